"""Reads a block of cells that has been copied from a spreadsheet."""

import csv
import io

from redalloc.problem.numbers import number_text
from redalloc.tables.cells.numbers import COMMA, marks_in, read_cell
from redalloc.tables.export.lookalikes import looks_like_a_value
from redalloc.tables.export.spreadsheet import needs_guard
from redalloc_gui.editing.sheet_model import Cells
from redalloc_gui.widgets.labels import decimal_mark


def clipboard_rows(text: str) -> list[list[str]]:
    """A block as a spreadsheet copies it, less the apostrophes that keep text from being taken for a value."""
    try:
        rows = list(csv.reader(io.StringIO(text, newline=""), delimiter="\t", strict=True))
    except csv.Error:  # Quotes that belong to the text.
        rows = [line.split("\t") for line in text.splitlines()]
    return [[" ".join(_unmarked(cell).split()) for cell in row or [""]] for row in rows]


def _unmarked(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and (needs_guard(cell[1:]) or looks_like_a_value(cell[1:])) else cell


def with_one_decimal_mark(cells: Cells, numeric: set[int]) -> Cells:
    """Beside 2,5 in the same block, 1,250 is no thousand, whatever the locale."""
    marks = marks_in(text for _, column, text in cells if column in numeric)

    def settled(text: str) -> str:
        point, comma, _ = read_cell(text)[0]
        doubtful = None not in (point, comma) and point != comma and not read_cell(text)[1]
        return number_text(comma if COMMA in marks else point, decimal_mark()) if doubtful else text

    if len(marks) != 1:
        return cells
    return [(row, column, settled(text) if column in numeric else text) for row, column, text in cells]


def has_header(text: str) -> bool:
    """A row of words that names a kind of failure data, above other rows."""
    from redalloc.tables.meaning.headers import header_score  # Start-up does not need it.

    lines = text[:20_000].strip().splitlines()
    return any(
        header_score([cell.strip('" ') for cell in line.split(separator)]) >= 2 + (separator != "\t")
        and not any(cell.strip()[:1].isdigit() for cell in line.split(separator))
        for line in lines[:-1][:10]
        for separator in "\t;,"
    )
