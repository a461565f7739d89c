"""Rows of values as CSV or XLSX. Text stays text: no spreadsheet will take a name for a formula or a value."""

import csv
import io
import re
import zipfile
from collections.abc import Mapping, Sequence
from decimal import Decimal
from pathlib import Path
from typing import Any

from redalloc.disk.atomic import PathLike, write_atomically
from redalloc.errors import FileError, quoted
from redalloc.problem.numbers import number_text, readings
from redalloc.tables.cells.delimited import text_cell
from redalloc.tables.cells.open_xml import ESCAPED, escaped
from redalloc.tables.cells.origin import TABLE_FORMAT
from redalloc.tables.cells.sheet import Verbatim, tidy
from redalloc.tables.export.lookalikes import looks_like_a_value

Entry = str | int | float | Decimal | None
Rows = Sequence[Sequence[Entry]]

TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx")
_EXCEL_COLUMNS, _EXCEL_TEXT = 16_384, 32_767
_NOT_IN_WORKBOOK = re.compile(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]")
_NOT_IN_TEXT = re.compile(r"[\x00-\x08\x0e-\x19\ud800-\udfff]|\r\r\n")


class NumberText(str):
    """Text that was typed as a number, so that a spreadsheet is right to take it for one."""


def write_sheets(path: PathLike, sheets: Mapping[str, Rows], decimal_mark: str = ".") -> None:
    """A text file gets the sheets one below the other. With a comma as `decimal_mark`, a .csv has semicolons."""
    suffix = Path(path).suffix.lower()
    if suffix not in TABLE_SUFFIXES:
        raise FileError(f"Cannot write {path}: its name must end in {', '.join(TABLE_SUFFIXES)}.")
    if suffix == ".xlsx":
        if any(len(row) > _EXCEL_COLUMNS for rows in sheets.values() for row in rows):
            raise FileError(f"Cannot write {path}: a workbook holds {_EXCEL_COLUMNS:,} columns. Write a .csv.")
        data = _workbook(sheets)
    else:
        rows = [row for sheet in sheets.values() for row in (*sheet, ())][:-1]
        data = _text_file(rows, suffix, decimal_mark).encode("utf-8-sig", "replace")
    write_atomically(path, data)


def _is_mistakable(entry: Entry) -> bool:
    return isinstance(entry, str) and not isinstance(entry, NumberText) and looks_like_a_value(entry)


def _text_file(rows: Rows, suffix: str, decimal_mark: str) -> str:
    """Unlike a workbook's cells, those of a text file have no type but the one that their text suggests."""
    rows = [[Verbatim(each) if _is_mistakable(each) else each for each in row] for row in rows]
    if decimal_mark == ",":
        rows = [[unmistakable(each) if isinstance(each, Decimal) else each for each in row] for row in rows]
        return delimited_text(rows, ";" if suffix == ".csv" else "\t", decimal_mark)
    return delimited_text(rows, ",") if suffix == ".csv" else delimited_text(_with_evident_point(rows), "\t")


def altered_text(rows: Rows, suffix: str) -> str | None:
    """Why some text would not read back as it is from this kind of file, or None if all would."""
    is_book = suffix == ".xlsx"
    for text in (entry for row in rows for entry in row if isinstance(entry, str)):
        if len(escaped(text) if is_book else text) > _EXCEL_TEXT:
            return f"{quoted(text)} is longer than the {_EXCEL_TEXT:,} characters that a cell holds. Shorten it."
        if found := (_NOT_IN_WORKBOOK if is_book else _NOT_IN_TEXT).search(text):
            shown = quoted(_NOT_IN_WORKBOOK.sub(" ", text))
            return f"{shown} holds the character U+{ord(found[0][0]):04X}, which this kind of file cannot. Remove it."
        if not is_book and text.endswith("'") and needs_guard(text) and text_cell(f"'{text}") != text:
            return f"{quoted(text)} would be read as a word in quotes. Drop its last apostrophe, or write an .xlsx."
    return None


def _with_evident_point(rows: Rows) -> Rows:
    """Between tabs 1.200 could be read as 1200. Unless another number shows the decimal mark, it becomes 1.2000."""
    if any(isinstance(each, Decimal) and readings(number_text(each)).comma is None for row in rows for each in row):
        return rows
    return [[unmistakable(each) if isinstance(each, Decimal) else each for each in row] for row in rows]


def unmistakable(value: Decimal) -> Decimal:
    """The same number, with one more zero if its point could be taken to part thousands."""
    if readings(number_text(value)).comma in (None, value):
        return value
    sign, digits, exponent = value.as_tuple()
    return Decimal((sign, (*digits, 0), int(exponent) - 1))


def needs_guard(text: str) -> bool:
    """Whether text needs the leading apostrophe that tells spreadsheets to take it as it is."""
    return isinstance(text, Verbatim) or text.startswith(("=", "+", "-", "@", "'")) or tidy(text) != text


def delimited_text(rows: Rows, separator: str, decimal_mark: str = ".") -> str:
    def text(entry: Entry) -> str:
        if isinstance(entry, str):
            return f"'{entry}" if entry and needs_guard(entry) else entry
        return (repr(entry) if isinstance(entry, float) else number_text(entry)).replace(".", decimal_mark)

    stream = io.StringIO()
    csv.writer(stream, delimiter=separator).writerows([text(entry) for entry in row] for row in rows)
    return stream.getvalue()


def _workbook(sheets: Mapping[str, Rows]) -> bytes:
    import openpyxl
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    book = openpyxl.Workbook()
    book.remove(book.active)
    book.properties.creator = "RedAlloc"
    book.properties.keywords = TABLE_FORMAT
    bold = Font(bold=True)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        widths: dict[int, int] = {}
        for number, row in enumerate(rows, 1):
            for column, entry in enumerate(row, 1):
                if entry is None or entry == "":
                    continue
                cell = sheet.cell(number, column)
                if isinstance(entry, Decimal) and Decimal(f"{float(entry):.15g}") != entry:
                    entry = number_text(entry)  # A numeric cell would round it.
                if isinstance(entry, str):
                    cell.value = escaped(text := _NOT_IN_WORKBOOK.sub(" ", entry[:_EXCEL_TEXT]))
                    if cell.value != text:
                        book.properties.keywords = f"{TABLE_FORMAT}, {ESCAPED}"
                    cell.data_type = "s"
                    if needs_guard(entry):
                        cell.quotePrefix = True
                else:
                    cell.value = float(entry) if isinstance(entry, Decimal) else entry
                if number == 1:
                    cell.font = bold
                widths[column] = max(widths.get(column, 8), min(len(str(entry)), 40))
        for column, width in widths.items():
            sheet.column_dimensions[get_column_letter(column)].width = width + 2
        sheet.freeze_panes = "A2"
    return _saved(book)


def _saved(book: Any) -> bytes:
    """In memory. By itself the library writes each sheet to a temporary file, and fails badly on a full disk."""
    from openpyxl.drawing.spreadsheet_drawing import SpreadsheetDrawing
    from openpyxl.worksheet._writer import WorksheetWriter
    from openpyxl.writer.excel import ExcelWriter

    def write_worksheet(sheet: Any) -> None:
        sheet_writer = WorksheetWriter(sheet, io.BytesIO())
        sheet_writer.write()
        sheet._drawing, sheet._rels = SpreadsheetDrawing(), sheet_writer._rels
        archive.writestr(sheet.path[1:], sheet_writer.read())
        writer.manifest.append(sheet)

    with zipfile.ZipFile(stream := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        writer = ExcelWriter(book, archive)
        writer.write_worksheet = write_worksheet
        writer.save()
    return stream.getvalue()
