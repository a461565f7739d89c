"""What a sheet holds, whichever kind of file it came from."""

import unicodedata
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import NamedTuple

from redalloc.errors import FileError
from redalloc.limits import MAX_TABLE_CELLS, MAX_TABLE_ROWS
from redalloc.problem.numbers import EXACT, number_text

MAX_TABLE_COLUMNS = 500


class Number(NamedTuple):
    """A workbook's numeric cell. One shown as 20% holds 0.2."""

    value: Decimal
    percent: bool = False

    def __str__(self) -> str:
        return f"{number_text(self.value.scaleb(2, EXACT))}%" if self.percent else number_text(self.value)


class Verbatim(str):
    """Text that a spreadsheet's leading apostrophe marks as nothing but text: never a label such as Total."""


class Formula(str):
    """A formula that was saved without its value."""


class Shown(str):
    """A workbook's number with the unit or currency that its format shows, such as "10 years" or "$850"."""

    value: Decimal
    unit: str  # Empty for a currency that is read as part of a number.


class Unclear(str):
    """A workbook's number that its format shows as another number."""

    @property
    def cause(self) -> str:
        return f"the cell holds {self}, which shows another number. Give it a plain number format."


class Failed(Unclear):
    """A derived cell whose formula has no value. The text says why."""

    @property
    def cause(self) -> str:
        return str(self)


class Merged(str):
    """Text that holds for this row because its cell is merged with the one above."""


Cell = str | Number  # An empty cell is "".


class Row(NamedTuple):
    number: int
    cells: Sequence[Cell]
    shift: int = 0  # How far to the right its cells stood, before columns were stacked.
    place: str = ""  # That of its sheet, if it is not the table's own.

    def at(self, column: int | None) -> Cell:
        return self.cells[column] if column is not None and column < len(self.cells) else ""

    def with_cell(self, column: int, cell: Cell) -> "Row":
        cells = [*self.cells, *[""] * (column + 1 - len(self.cells))]
        cells[column] = cell
        return self._replace(cells=cells)


Merge = tuple[int, int, int]  # The numbers of the first and last rows, and the index of the first column.


class Sheet(NamedTuple):
    """The rows that hold anything. `place` names the file and sheet in messages."""

    place: str
    rows: list[Row]
    separator: str = ""  # Empty for a workbook.
    name: str = ""  # Empty for a text file.


_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060\u00ad\x1a\0"))


def tidy(text: str) -> str:
    """On one line, without the differences that people cannot see: stray spaces, and accents stored apart."""
    if text.isascii() and text.isprintable():
        return " ".join(text.split())
    visible = text if text.isprintable() else text.translate(_INVISIBLE)
    return unicodedata.normalize("NFC", " ".join(visible.split()))


def gather(rows: Iterable[tuple[int, list[Cell]]], place: str) -> list[Row]:
    """Drops what is empty, and stops at the limit before the rest is read."""
    kept: list[Row] = []
    size = 0
    for number, cells in rows:
        if any(cells):
            size += len(cells)
            if size > MAX_TABLE_CELLS:
                raise too_many_cells(place)
            if len(kept) == MAX_TABLE_ROWS:
                raise too_many_rows(place)
            kept.append(Row(number, cells))
    return kept


def too_many_rows(place: str) -> FileError:
    return FileError(f"{place} has more than the limit of {MAX_TABLE_ROWS:,} rows. Split the system.")


def too_many_cells(place: str) -> FileError:
    return FileError(f"{place} has more than the limit of {MAX_TABLE_CELLS:,} cells. Keep only the parts list.")


def column_index(letters: str) -> int:
    return sum((ord(each) - 64) * 26**place for place, each in enumerate(reversed(letters))) - 1


def column_letter(index: int) -> str:
    return (column_letter(index // 26 - 1) if index >= 26 else "") + chr(65 + index % 26)
