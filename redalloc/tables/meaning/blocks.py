"""Finds the rows that are blocks, and the columns that hold structure and notes.

Headers such as Parent, Links and Notes mean other things in many parts lists. So they count only in a table that has
a block's row: one with no failure data, which lists members or gives an arrangement for the rows that name it.
"""

from redalloc.problem import fields
from redalloc.tables.cells.numbers import is_blank, is_number
from redalloc.tables.cells.sheet import Cell, Row, Verbatim
from redalloc.tables.meaning import headers
from redalloc.tables.meaning.headers import ARRANGEMENT, LINKS, MEMBERS, NEEDS, NOTES, PARENT, PATHS, Meaning
from redalloc.tables.meaning.layout import Column, Layout
from redalloc.tables.vocabulary import spellings, words

ARRANGEMENTS = {each: key for key in fields.ARRANGEMENT_LABELS for each in spellings("cells", key)}
BLOCKS_ONLY = (ARRANGEMENT, MEMBERS, NEEDS, PATHS, LINKS)


def gives(cell: Cell) -> bool:
    """Whether a cell holds something. Marked as text, even "n/a" does."""
    return not is_blank(cell) or (isinstance(cell, Verbatim) and cell != "")


def is_arrangement(cell: Cell) -> bool:
    return bool(cell) and words(str(cell)) in ARRANGEMENTS


def block_name(columns: tuple[int | None, ...], row: Row) -> str:
    """Given the columns of names and of parents. A row that fills only the second stands for that block itself."""
    return next((str(row.at(at)) for at in columns if gives(row.at(at))), "")


def structure_columns(layout: Layout) -> dict[str, list[Column]]:
    """By role, the columns that would hold structure if the table had blocks."""
    found: dict[str, list[Column]] = {}
    for column in layout.columns:
        budgeted = any(is_number(row.at(column.at)) for row in layout.budgets)
        role = column.meaning.role if column.chosen else "" if budgeted else headers.structure_role(column.header)
        if role in headers.STRUCTURE_ROLES:
            found.setdefault(role, []).append(column)
    if MEMBERS not in found and PARENT not in found:
        groups = [each for each in layout.columns if not each.chosen and words(each.header) in headers.GROUP_WORDS]
        others = [each for each in layout.with_role(headers.SUBSYSTEM, headers.NAME) if each not in groups]
        # Beside Name or Item, a Block column names the subsystems.
        if groups and any(each.meaning.role == headers.SUBSYSTEM or not groups[0].meaning.role for each in others):
            found[PARENT] = groups[:1]
    return found


def claim_columns(layout: Layout) -> None:
    """Gives the columns of structure and notes their roles, before the others are settled by their contents."""
    found = structure_columns(layout)
    claimed = {column.at for columns in found.values() for column in columns}
    roles = (headers.SUBSYSTEM, headers.NAME, headers.COMPONENT)
    named_by = next((each.at for role in roles for each in layout.with_role(role) if each.at not in claimed), None)
    if named_by is None:
        return
    if not _has_blocks(layout, found, named_by):
        found = {NOTES: [each for each in found.get(NOTES, ()) if _holds_subsystem_notes(layout, each)]}
    for role, columns in found.items():
        for column in columns:
            layout.columns[column.at] = column._replace(meaning=Meaning(role, column.header))


def _holds_subsystem_notes(layout: Layout, column: Column) -> bool:
    cells = [cell for row in layout.parts if (cell := row.at(column.at))]
    numeric = cells and all(not isinstance(cell, Verbatim) and (is_blank(cell) or is_number(cell)) for cell in cells)
    return words(column.header) == words(headers.SUBSYSTEM_NOTES) and not numeric


def _has_blocks(layout: Layout, found: dict[str, list[Column]], named_by: int) -> bool:
    if any(each.chosen for role in (*BLOCKS_ONLY, PARENT) for each in found.get(role, ())):
        return True
    arrangement, members, parent = (
        found[role][0].at if role in found else None for role in (ARRANGEMENT, MEMBERS, PARENT)
    )
    if members is None and (parent is None or arrangement is None):
        return False
    failure = [each.at for each in layout.with_role(*headers.FAILURE_ROLES)]
    bare = [row for row in layout.parts if all(is_blank(row.at(at)) for at in failure)]
    if not failure or not bare:
        return False
    names = {str(row.at(named_by)) for row in layout.parts} - {""}
    parents = {str(row.at(parent)) for row in layout.parts if gives(row.at(parent)) and gives(row.at(named_by))}
    below = dict(zip((row.number for row in layout.parts), layout.parts[1:], strict=False))
    for row in bare:
        name, listed = block_name((named_by, parent), row), row.at(members)
        if gives(listed) and (arrangement is not None or _mentions(str(listed), names)):
            return True
        # Otherwise it could be the heading of a subsystem's alternatives.
        heads = row.number in below and below[row.number].at(named_by) in ("", row.at(named_by))
        is_named = gives(row.at(named_by)) and not heads
        if (name in parents and gives(row.at(arrangement))) or (is_named and is_arrangement(row.at(arrangement))):
            return True
    return False


def _mentions(listed: str, names: set[str]) -> bool:
    return any(each.strip(' "') in names for each in listed.replace(";", ",").split(","))


def set_aside_blocks(layout: Layout) -> None:
    """Moves the blocks' rows out of the parts. One that has failure data stays, to be refused."""
    own = [each.at for each in layout.with_role(*BLOCKS_ONLY)]
    named_by, parent = layout.column_of(headers.SUBSYSTEM), layout.column_of(PARENT)
    if not own and parent is None:
        return
    failure = [each.at for each in layout.with_role(*headers.FAILURE_ROLES)]
    parents = {str(row.at(parent)) for row in layout.parts} - {""}
    rows, layout.parts = layout.parts, []
    for row in rows:
        marked = any(gives(row.at(at)) for at in own) or str(row.at(named_by)) in parents
        (layout.blocks if marked and all(is_blank(row.at(at)) for at in failure) else layout.parts).append(row)
