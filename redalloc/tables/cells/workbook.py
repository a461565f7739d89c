"""Workbooks: .xlsx, .xls and .ods. The libraries are imported late, because start-up does not need them."""

import contextlib
import datetime
import io
import re
import warnings
import zipfile
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterator
from itertools import islice
from typing import Any

from redalloc.disk.reading import TOO_LARGE
from redalloc.errors import FileError, RedAllocError
from redalloc.limits import MAX_FILE_BYTES, MAX_TABLE_CELLS
from redalloc.tables.cells import open_xml
from redalloc.tables.cells.multiples import settle_multiples
from redalloc.tables.cells.number_formats import shown
from redalloc.tables.cells.numbers import is_number
from redalloc.tables.cells.open_document import OpenDocument, is_open_document
from redalloc.tables.cells.sheet import (
    Cell,
    Formula,
    Merge,
    Merged,
    Row,
    Sheet,
    Verbatim,
    column_index,
    gather,
    tidy,
    too_many_cells,
    too_many_rows,
)

_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_UNSAVED_FORMULA = re.compile(rb"</(?:\w+:)?f>\s*(?:<(?:\w+:)?v\s*/>|<(?:\w+:)?v></|</)")
_ZERO_FORMULA = re.compile(rb"</f><v>0</v>")
_MERGE = re.compile(rb"""mergeCell\s+ref\s*=\s*["']\$?([A-Z]{1,3})\$?(\d{1,7}):\$?[A-Z]{1,3}\$?(\d{1,7})["']""")
# The built-in formats of East Asian and Thai dates and times, which a file names only by number.
_LOCAL_DATES = {*range(27, 37), *range(50, 59), *range(71, 79), 80, 81}


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _OLE))


class Workbook:
    """Reads a sheet only when it is asked for. `names` has the visible sheets first."""

    def __init__(self, data: bytes, source: str) -> None:
        self._source, self._data = source, data
        self._read: dict[tuple[str, int | None], Sheet] = {}
        self._modern = data.startswith(_ZIP)
        self._document: OpenDocument | None = None
        self._text: Callable[[str], str] = str
        with self._guard():
            if self._modern:
                self._data = self._unzipped()
            if self._modern and is_open_document(self._data):
                self._document = OpenDocument(self._data)
                sheets = [(each.hidden, name) for name, each in self._document.sheets.items()]
            elif self._modern:
                self._book, self._text = self._open(values=True), open_xml.text_reader(self._data)
                sheets = [(each.sheet_state != "visible", each.title) for each in self._book.worksheets]
            else:
                import xlrd

                self._book = xlrd.open_workbook(file_contents=data, formatting_info=True, logfile=io.StringIO())
                sheets = [(bool(each.visibility), each.name) for each in self._book.sheets()]
        self._titles = {self._text(name): name for _, name in sorted(sheets, key=lambda sheet: sheet[0])}
        self.names = list(self._titles)
        if not self.names:
            raise FileError(f"{source} has no sheets.")

    def sheet(self, name: str, most_rows: int | None = None) -> Sheet:
        """With `most_rows`, only the top of the sheet may be read."""
        if (key := (name, most_rows)) not in self._read and (key := (name, None)) not in self._read:
            place = f'{self._source}, sheet "{name}"'
            with self._guard():
                title, key = self._titles[name], (name, most_rows)
                rows = settle_multiples(gather(islice(found := self._rows(title, place), most_rows), place))
                key = key if next(found, None) else (name, None)  # The top may be all of it.
                self._read[key] = Sheet(place, _filled_down(rows, self._merged(title), place), name=name)
        return self._read[key]

    def _rows(self, name: str, place: str) -> Iterator[tuple[int, list[Cell]]]:
        if self._document:
            return self._document.sheets[name].rows(place)
        return self._modern_rows(name, place) if self._modern else self._old_rows(name)

    @contextlib.contextmanager
    def _guard(self) -> Iterator[None]:
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # About styles and extensions, which play no part here.
                yield
        except RedAllocError:
            raise
        except Exception as error:  # A damaged workbook can raise nearly anything.
            cause = "damaged, password-protected or not an Excel workbook or .ods spreadsheet"
            raise FileError(f"{self._source} is {cause}. Save it again as .xlsx or .csv.") from error

    def _unzipped(self) -> bytes:
        """The archive without compression. No entry is inflated beyond the size that it declares."""
        parts = {}
        with zipfile.ZipFile(io.BytesIO(self._data)) as archive:
            if any(name.lower().endswith("workbook.bin") for name in archive.namelist()):
                raise FileError(f"{self._source} is a binary workbook (.xlsb). Open it in Excel, and save it as .xlsx.")
            if sum(entry.file_size for entry in archive.infolist()) > MAX_FILE_BYTES:
                raise FileError(f"{self._source}, once unzipped, is {TOO_LARGE}")
            for entry in archive.infolist():
                if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                    raise zipfile.BadZipFile("Workbooks use no other compression.")
                with archive.open(entry) as part:
                    name = entry.filename.replace("\\", "/")
                    parts[name] = open_xml.readable(name, part.read(entry.file_size))
        if {part for name, part in parts.items() if re.search(r"worksheets/[^/]+$", name)} == {open_xml.TOO_LONG}:
            raise too_many_rows(self._source)
        stream = io.BytesIO()
        with zipfile.ZipFile(stream, "w") as plain:
            for name, data in open_xml.with_usual_names(parts).items():
                plain.writestr(name, data)
        return stream.getvalue()

    def _xml(self, name: str) -> bytes:
        with zipfile.ZipFile(io.BytesIO(self._data)) as archive:
            return archive.read(self._book[name]._worksheet_path)

    def _merged(self, name: str) -> list[Merge]:
        if self._document:
            return self._document.sheets[name].merges
        if not self._modern:
            return [(top + 1, end, left) for top, end, left, _ in self._book.sheet_by_name(name).merged_cells]
        found = _MERGE.findall(self._xml(name))  # The library's streaming mode does not give them.
        return [(int(top), int(end), column_index(left.decode())) for left, top, end in found]

    def _open(self, values: bool) -> Any:
        import openpyxl

        book: Any = openpyxl.load_workbook(io.BytesIO(self._data), read_only=True, data_only=values, keep_links=False)
        book._date_formats = set()  # The library would take `0 years` for a date, and round durations.
        return book

    def _asks_to_calculate(self) -> bool:
        with zipfile.ZipFile(io.BytesIO(self._data)) as archive:
            books = (archive.read(each) for each in archive.namelist() if each.endswith("workbook.xml"))
            return any(re.search(rb'fullCalcOnLoad="(1|true)"', book) for book in books)

    def _modern_rows(self, name: str, place: str) -> Iterator[tuple[int, list[Cell]]]:
        if (xml := self._xml(name)) == open_xml.TOO_LONG:
            raise too_many_rows(place)
        # Programs that write formulas without working them out leave no value, or a 0 and a request to calculate.
        unsaved: tuple[int | None, ...] = (None,)
        if _ZERO_FORMULA.search(xml) and self._asks_to_calculate():
            unsaved = (None, 0)
        doubtful = len(unsaved) > 1 or _UNSAVED_FORMULA.search(xml)
        views = [self._book[name], *([self._open(values=False)[name]] if doubtful else [])]
        for view in views:
            view.reset_dimensions()  # Many programs write them wrongly.
        visited, from_1904 = 0, self._book.epoch.year == 1904
        for number, (row, *formulas) in enumerate(zip(*(view.iter_rows() for view in views), strict=True), 1):
            visited += len(row) + 1
            if visited > 4 * MAX_TABLE_CELLS:
                raise too_many_cells(place)
            cells = [_modern_cell(cell, self._text, from_1904) for cell in row]
            for column, cell in enumerate(formulas[0] if formulas else ()):
                if cell.data_type == "f" and row[column].value in unsaved and row[column].data_type == "n":
                    cells[column] = Formula(getattr(cell.value, "text", cell.value) or "=")
            while cells and not cells[-1]:
                cells.pop()
            yield number, cells

    def _old_rows(self, name: str) -> Iterator[tuple[int, list[Cell]]]:
        import xlrd

        book = self._book

        def read(cell: Any) -> Cell:
            if cell.ctype in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
                style = book.format_map.get(book.xf_list[cell.xf_index].format_key)
                unnamed = "yyyy-mm-dd" if cell.ctype == xlrd.XL_CELL_DATE else ""
                return shown(cell.value, (style and style.format_str) or unnamed, bool(book.datemode))
            if cell.ctype == xlrd.XL_CELL_ERROR:
                return xlrd.error_text_from_code.get(cell.value, "#ERROR")
            return str(bool(cell.value)) if cell.ctype == xlrd.XL_CELL_BOOLEAN else tidy(cell.value)

        for number, row in enumerate(book.sheet_by_name(name).get_rows(), 1):
            yield number, [read(cell) for cell in row]


def _filled_down(rows: list[Row], merges: list[Merge], place: str) -> list[Row]:
    """A cell that is merged over several rows holds for each of them."""
    numbers, visited = [row.number for row in rows], 0
    for top, end, column in merges:
        first, last = bisect_left(numbers, top), bisect_right(numbers, end)
        if last - first < 2 or numbers[first] != top or not (cell := rows[first].at(column)):
            continue
        visited += (last - first) * max(column, len(rows[first].cells))
        if visited > 4 * MAX_TABLE_CELLS:
            raise too_many_cells(place)
        cell = Merged(cell) if type(cell) is str and not is_number(cell) else cell
        for at in range(first + 1, last):
            rows[at] = rows[at].with_cell(column, cell)
    return rows


def _modern_cell(cell: Any, text: Callable[[str], str], from_1904: bool) -> Cell:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, str):
        return Verbatim(text(value)) if cell.has_style and cell.style_array.quotePrefix else tidy(text(value))
    if isinstance(value, datetime.time):  # Strict Open XML spells out times, where others count days.
        value = datetime.datetime.combine(datetime.date.min, value) - datetime.datetime.min
    if isinstance(value, datetime.timedelta):
        value = value / datetime.timedelta(days=1)
    if isinstance(value, int | float) and not isinstance(value, bool):
        code = cell.number_format if cell.has_style else ""
        is_date = code == "General" and cell.style_array.numFmtId in _LOCAL_DATES
        return shown(value, "yyyy-mm-dd" if is_date else code, from_1904)
    return str(value)
