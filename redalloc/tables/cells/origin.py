"""What a file shows beyond its cells' contents: how they are indented, and whether this program wrote it."""

import codecs
import csv
import io
import re
import warnings
import zipfile

from redalloc.tables.cells.sheet import Sheet

TABLE_FORMAT = "RedAlloc table 2"  # Among the keywords of an exported workbook.
_INDENTED = re.compile(rb'indent="[1-9]|<t(?: [^<>]*)?>(?: |\xc2\xa0|&#160;)')
_STEP = 2  # A workbook's step of indent counts as this many spaces.


def export_format(data: bytes) -> int | None:
    """None if the file lacks the marks that every export has. A spreadsheet's own UTF-8 text has them too.

    For a workbook that no spreadsheet has saved since, it is the format that its keywords give, and otherwise 0.
    """
    if data.startswith(codecs.BOM_UTF8):
        return 0 if b"\r\n" in data else None
    if b">RedAlloc<" not in (found := _properties(data)):
        return None
    if re.search(rb"<(\w+:)?lastModifiedBy(?![^<>]*>RedAlloc<)", found):
        return 0
    return 2 if TABLE_FORMAT.encode() in found else 1


def _properties(data: bytes) -> bytes:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            return archive.read("docProps/core.xml")
    except Exception:  # No workbook, or one with a damaged part that its cells do not need.
        return b""


def _spaces(text: str) -> int:
    return len(text[: len(text) - len(text.lstrip())].expandtabs(4))


def text_indents(text: str, sheet: Sheet, column: int) -> dict[int, int]:
    """By row number, the spaces that a column's cells begin with."""
    text = re.sub(r'\A"?sep=.*\n', "", text.replace("\r\r\n", "\n"), flags=re.IGNORECASE)
    records = csv.reader(io.StringIO(text, newline=""), delimiter=sheet.separator or ",")
    try:
        return {number: _spaces(cells[column]) for number, cells in enumerate(records, 1) if len(cells) > column}
    except csv.Error:
        return {}


def workbook_indents(data: bytes, name: str, column: int) -> dict[int, int]:
    """The same for an .xlsx sheet, where a cell's format can indent it too. Other workbooks give none."""
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            parts = (each for each in archive.namelist() if re.match(r"xl/(styles|sharedStrings|worksheets/)", each))
            if not any(_INDENTED.search(archive.read(each)) for each in parts):
                return {}
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            book[name].reset_dimensions()
            return {
                cell.row: _spaces(str(cell.value)) + _STEP * int(cell.alignment.indent)
                for (cell,) in book[name].iter_rows(min_col=column + 1, max_col=column + 1)
                if cell.value is not None
            }
    except Exception:  # The cells were read by other means, and openpyxl's faults have no common class.
        return {}
