"""Finds the assembly that each row is a part of: by a level, an outline number, an indent or a column of parents."""

import re
from collections.abc import Callable, Mapping

from redalloc.tables.cells.numbers import is_blank
from redalloc.tables.cells.sheet import Cell, Row, Verbatim
from redalloc.tables.meaning import headers
from redalloc.tables.meaning.figures import ADDITIVE, Figures
from redalloc.tables.meaning.hints import says
from redalloc.tables.meaning.layout import Column, Layout
from redalloc.tables.vocabulary import words

Indents = Callable[[int], Mapping[int, int]]  # For a column, each row's indent by its number.
Parents = dict[int, Row | str]  # By a row's number, its assembly's row, or just the name if that has none.
_BULLET = re.compile(r"[.·•>|│├└─+*–— -]+(?=[^\W\d])")
_OUTLINE = re.compile(r"\d+(\.\d+)*\.?")


def bullet_width(cell: Cell) -> int:
    """The dots or dashes that indent a name."""
    found = None if isinstance(cell, Verbatim) else _BULLET.match(str(cell))
    return found.end() if found else 0


def find_parents(layout: Layout, figures: Figures, indents: Indents) -> Parents:
    named_by = layout.column_of(headers.SUBSYSTEM)
    if named_by is None or layout.blocks:
        return {}
    for column in layout.with_role(headers.ASSEMBLY, headers.LEVEL):
        is_level = column.meaning.role == headers.LEVEL
        if parents := _by_level(layout, column) if is_level else _by_name(layout, column, named_by):
            return parents
        layout.assign(column, headers.IGNORE)
    if layout.exported:
        return {}
    for column in layout.with_role(headers.IGNORE):
        is_number = headers.meaning_of(column.header).role in (headers.NUMBERING, headers.NAME)
        is_outline = not column.chosen and (is_number or says(column.header, "outline"))
        if is_outline and (parents := _by_number(layout, column)):
            layout.assign(column, headers.LEVEL)
            return parents
    return _by_indent(layout, figures, named_by, indents)


def _nested(depths: list[tuple[Row, int]]) -> Parents:
    parents: Parents = {}
    above: list[tuple[Row, int]] = []
    for row, depth in depths:
        while above and above[-1][1] >= depth:
            above.pop()
        if above:
            parents[row.number] = above[-1][0]
        above.append((row, depth))
    return parents


def _by_level(layout: Layout, column: Column) -> Parents:
    texts = [(row, str(row.at(column.at))) for row in layout.parts]
    if any(re.fullmatch(r"[1-9]\d*(\.\d+)+", text) for _, text in texts) and (parents := _by_number(layout, column)):
        return parents
    depths: list[tuple[Row, int]] = []
    for row, text in texts:
        found = re.search(r"(\d{1,4})\D*$", text.removesuffix(".0"))  # Such as "..2" or "L2".
        depths.append((row, int(found[1]) if found else depths[-1][1] if depths else 0))
    return _nested(depths)


def _by_number(layout: Layout, column: Column) -> Parents:
    """1.2 is a part of 1, which may be written 1.0."""
    seen: dict[str, Row] = {}
    parents: Parents = {}
    for row in layout.parts:
        if _OUTLINE.fullmatch(text := str(row.at(column.at))):
            text = re.sub(r"(\.0+)*\.?$", "", text)
            if above := seen.get(text.rpartition(".")[0]):
                parents[row.number] = above
            seen[text] = row
    return parents


def _by_name(layout: Layout, column: Column, named_by: int) -> Parents:
    wanted = {str(cell) for row in layout.parts if not is_blank(cell := row.at(column.at))}
    keys = [named_by, *(each.at for each in layout.with_role(headers.IGNORE, headers.PART_NUMBER, headers.COMPONENT))]
    key = max(keys, key=lambda at: len(wanted & {str(row.at(at)) for row in layout.parts}))
    rows = {str(row.at(key)): row for row in reversed(layout.parts)}
    is_stated = words(layout.columns[named_by].header).startswith("subsystem")
    if is_stated and not column.chosen and not wanted & rows.keys():
        return {}  # Subsystems keep their own spares, wherever they are.
    parents: Parents = {}
    for row in layout.parts:
        name = str(row.at(column.at))
        if name in wanted and name != str(row.at(key)) and (name in rows or name not in ("0", "-1")):
            parents[row.number] = rows.get(name, name)
        rows[str(row.at(key))] = row  # Of two assemblies with one name, the nearest above is meant.
    return parents


def _by_indent(layout: Layout, figures: Figures, named_by: int, indents: Indents) -> Parents:
    if not all(row.at(named_by) for row in layout.parts):
        return {}
    spaces = indents(named_by)
    if not any(spaces.values()) and not any(bullet_width(row.at(named_by)) for row in layout.parts):
        return {}
    depths = {row.number: spaces.get(row.number, 0) + bullet_width(row.at(named_by)) for row in layout.parts}
    parents = _nested([(row, depths[row.number]) for row in layout.parts])
    children: dict[int, list[Row]] = {}
    for row in layout.parts:
        if isinstance(parent := parents.get(row.number), Row):
            children.setdefault(parent.number, []).append(row)
    data, additive = layout.with_role(*headers.FAILURE_ROLES), layout.with_role(*ADDITIVE)

    def is_assembly(row: Row) -> bool:
        inside = children[row.number]
        sums = (len(inside) > 1 and figures.combines(row, each, *figures.loads(inside, each)) for each in additive)
        return all(is_blank(row.at(each.at)) for each in data) or any(sums)

    # A stray space is no outline, and neither are names padded to the right edge.
    heads = [row for row in layout.parts if row.number in children]
    steps = {depths[each.number] - depths[row.number] for row in heads for each in children[row.number]}
    is_plain = len(steps) == 1 and min(steps) > 1 and len(parents) > len(heads)
    return parents if is_plain or all(map(is_assembly, heads)) else {}
