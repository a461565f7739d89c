"""A table's blocks: their rows, the rows that name them as parent, and the faults of the structure."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import Any

from redalloc.errors import quoted
from redalloc.limits import MAX_BLOCKS
from redalloc.problem import fields
from redalloc.problem.definition import Block, Problem
from redalloc.tables.cells import lists
from redalloc.tables.cells.numbers import is_blank
from redalloc.tables.cells.sheet import Row, Verbatim
from redalloc.tables.meaning import headers
from redalloc.tables.meaning.blocks import BLOCKS_ONLY, block_name, gives
from redalloc.tables.meaning.headers import ARRANGEMENT, LINKS, MEMBERS, NEEDS, PARENT, PATHS
from redalloc.tables.meaning.labels import DITTO
from redalloc.tables.meaning.layout import Layout
from redalloc.tables.problem.values import CellReader
from redalloc.tables.soundness import structure_faults

_LISTS: dict[str, Callable[[str], list[Any]]] = {
    MEMBERS: lists.read_members,
    PATHS: lists.read_paths,
    LINKS: lists.read_links,
}
_VALUES = (ARRANGEMENT, headers.REDUNDANCY, *(each.key for each in fields.BLOCK_FIELDS))


def with_blocks(problem: Problem, table: Layout, reader: CellReader, rows_of: Mapping[str, list[Row]]) -> Problem:
    """`rows_of` gives each subsystem's rows. The faults go to the reader."""
    if not table.with_role(*BLOCKS_ONLY, PARENT):
        return problem
    _check_cells(table, reader)
    groups = _groups(table, reader)
    for name in groups.keys() & rows_of.keys():
        cause = f"{quoted(name)} is also the subsystem in row {rows_of[name][0].number}. Give each its own name."
        reader.refuse(groups[name][0], table.column_of(headers.SUBSYSTEM), cause)
    children = _children(table, reader, [*rows_of.items(), *groups.items()], groups)
    blocks = tuple(_block(table, reader, name, rows, children[name]) for name, rows in groups.items())
    problem = replace(problem, blocks=blocks + problem.blocks)
    if not reader.faults:  # A cell that could not be read would make false ones.
        for index, key, cause in structure_faults(problem):
            rows = groups.get(problem.blocks[index].name) or table.parts
            at = table.column_of(key)
            reader.refuse(next((row for row in rows if row.at(at)), rows[0]), at, cause)
    return problem


def _check_cells(table: Layout, reader: CellReader) -> None:
    for column in table.with_role(*BLOCKS_ONLY):
        remedy = "Give the block a row of its own, with no failure data, or clear the cell."
        if column.meaning.role in (NEEDS, ARRANGEMENT):
            remedy += " A subsystem's own units take Required and Redundancy."
        for row in table.parts:
            if gives(row.at(column.at)):
                reader.refuse(row, column.at, f"is only for a block, but this row has failure data. {remedy}")
    of_parts = (headers.RESOURCE, headers.COMPONENT, headers.MIXING, headers.VOTING, headers.QUANTITY, headers.TEST_USE)
    others = headers.FIELDS.keys() - {*_VALUES, fields.MISSION_TIME.key}
    for column in table.with_role(*of_parts, *headers.SPARES, *headers.WORD_LABELS, *others):
        for row in table.blocks:
            if not is_blank(cell := row.at(column.at)) and (column.meaning.role, str(cell)) != (headers.QUANTITY, "1"):
                cause = "is only for a subsystem, but this row is a block. Move it to a member, or clear the cell."
                reader.refuse(row, column.at, cause)


def _groups(table: Layout, reader: CellReader) -> dict[str, list[Row]]:
    """The rows of each block. A further row, with the same name or none, goes on with its lists."""
    named_by, parent = table.column_of(headers.SUBSYSTEM), table.column_of(PARENT)
    numbers = {row.number for row in table.blocks}
    read = [
        each.at
        for each in table.columns
        if each.meaning.role not in (headers.IGNORE, headers.UNSURE, *headers.TEXT_LABELS)
    ]
    groups: dict[str, list[Row]] = {}
    above = ""  # The block in the row above.
    for row in sorted([*table.parts, *table.blocks], key=lambda row: row.number):
        cell = row.at(named_by)
        unnamed = not cell or (cell in DITTO and not isinstance(cell, Verbatim))
        if row.number not in numbers:
            if unnamed and all(is_blank(row.at(at)) for at in read):  # A remark.
                continue
            if above and unnamed:
                reader.refuse(row, named_by, "needs the name of a subsystem, since the row above is a block.")
            above = ""
        elif above := (block_name((parent,), row) or above if unnamed else str(cell)):
            groups.setdefault(above, []).append(row)
        else:
            reader.refuse(row, named_by, "needs the name of a block.")
    if len(groups) > MAX_BLOCKS:
        reader.refuse(None, None, f"has more than the limit of {MAX_BLOCKS:,} blocks. Split the system.")
    return groups


def _children(
    table: Layout, reader: CellReader, items: list[tuple[str, list[Row]]], blocks: Iterable[str]
) -> dict[str, list[str]]:
    """For each block, the items that name it as their parent, in the order of their rows."""
    named_by, at = table.column_of(headers.SUBSYSTEM), table.column_of(PARENT)
    children: dict[str, list[str]] = {name: [] for name in blocks}
    for name, rows in sorted(items, key=lambda item: item[1][0].number):
        naming = [row for row in rows if gives(row.at(at)) and (name not in children or gives(row.at(named_by)))]
        if not naming:
            continue
        parent = str(naming[0].at(at))
        if other := next((row for row in naming if str(row.at(at)) != parent), None):
            cause = f"{quoted(name)} is in {quoted(parent)} in row {naming[0].number}, and can have only one parent."
            reader.refuse(other, at, f"{cause} Give unlike subsystems their own names.")
        elif parent not in children:
            cause = f"there is no block named {quoted(parent)}. Give it a row with an arrangement, or correct the name."
            reader.refuse(naming[0], at, cause)
        else:
            children[parent].append(name)
    return children


def _block(table: Layout, reader: CellReader, name: str, rows: list[Row], children: list[str]) -> Block:
    values = reader.agreed(name, rows, table.with_role(*_VALUES), reader.block_value)
    listed: dict[str, list[Any]] = {role: [] for role in _LISTS}
    for column in table.with_role(*_LISTS):
        role = column.meaning.role
        for row in rows:
            try:
                listed[role] += _LISTS[role](str(row.at(column.at))) if gives(row.at(column.at)) else []
            except ValueError as error:
                reader.refuse(row, column.at, str(error))
    members = {each.strip() for each in listed[MEMBERS]}
    listed[MEMBERS] += [each for each in children if each.strip() not in members]
    members.update(children)

    def end(text: str) -> str:
        """Spreadsheets make a capital of a cell's first letter."""
        return text.lower() if text.lower() in (fields.IN, fields.OUT) and text not in members else text

    values |= listed | {LINKS: [tuple(map(end, link)) for link in listed[LINKS]]}
    return Block(name, **values, notes=reader.notes(rows))
