"""The steps that say where the table is and which way it runs."""

import re
from typing import NamedTuple

from redalloc.errors import FileError, quoted
from redalloc.tables.cells.numbers import is_number
from redalloc.tables.cells.sheet import MAX_TABLE_COLUMNS, Cell, Row, Sheet, column_index, column_letter

_CORNER = r"\$?([A-Z]{1,3})?\$?([1-9][0-9]{0,6})?"
_RANGE = re.compile(rf"{_CORNER}(?::{_CORNER})?")
_FAR = 10**8


class Area(NamedTuple):
    """Row numbers and column indices, with both ends."""

    top: int
    left: int
    bottom: int = _FAR
    right: int = _FAR

    def __str__(self) -> str:
        end = column_letter(self.right) * (self.right < _FAR) + str(self.bottom) * (self.bottom < _FAR)
        return f"{column_letter(self.left)}{self.top}" + f":{end}" * bool(end)

    def holds(self, row: int, column: int) -> bool:
        return self.top <= row <= self.bottom and self.left <= column <= self.right


def area_of(text: str) -> Area:
    found = _RANGE.fullmatch(text.upper().replace(" ", ""))
    if not found or not (found[1] or found[2]):
        raise FileError(f"{quoted(text)} is not a range. Write it as A6:H60, or as A6:H to read down to the last row.")
    top, bottom = sorted((int(found[2] or 1), int(found[4] or _FAR)))
    left, right = sorted((column_index(found[1] or "A"), column_index(found[3]) if found[3] else _FAR))
    return Area(top, left, bottom, right)


def extent(sheet: Sheet, header: Row | None) -> Area:
    """Of the cells from the header down."""
    rows = [row for row in sheet.rows if not header or row.number >= header.number]
    used = {at for row in rows[:1000] for at, cell in enumerate(row.cells) if cell}
    return Area(rows[0].number, min(used), rows[-1].number, max(used))


def cut(sheet: Sheet, text: str, notes: list[str]) -> Sheet:
    """Only the cells of a range. They keep their numbers and letters."""
    area = area_of(text)
    padding: list[Cell] = [""] * min(area.left, MAX_TABLE_COLUMNS + 1)
    inside = ((row, row.cells[area.left : area.right + 1]) for row in sheet.rows if row.number >= area.top)
    filled = [Row(row.number, [*padding, *cells]) for row, cells in inside if any(cells)]
    rows = [row for row in filled if row.number <= area.bottom]
    if not rows:
        raise FileError(f"{sheet.place}: the range {area} is empty. The last row is {sheet.rows[-1].number}.")
    below = filled[len(rows) : len(rows) + 1]
    if below and below[0].number == area.bottom + 1 and any(map(is_number, below[0].cells)):
        notes.append(f"Row {below[0].number} has numbers too, but lies just below the range {area} (--range).")
    return sheet._replace(rows=rows)


def transposed(sheet: Sheet) -> Sheet:
    """Column C becomes row 3, and the rows that hold anything become the columns."""
    if len(sheet.rows) > MAX_TABLE_COLUMNS:
        cause = f"transposed, it would have more than the limit of {MAX_TABLE_COLUMNS} columns. Give a range."
        raise FileError(f"{sheet.place}: {cause}")
    used = sorted({at for row in sheet.rows for at, cell in enumerate(row.cells) if cell})
    rows = [Row(at + 1, [row.at(at) for row in sheet.rows]) for at in used]
    return sheet._replace(place=f"{sheet.place}, transposed", rows=rows)
