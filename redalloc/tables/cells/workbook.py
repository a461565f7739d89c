"""Workbooks: .xlsx, .xls and .ods. The libraries are imported late, because start-up does not need them."""

import contextlib
import datetime
import io
import re
import warnings
import zipfile
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterator
from typing import Any

from redalloc.disk.reading import TOO_LARGE
from redalloc.errors import FileError, RedAllocError
from redalloc.limits import MAX_FILE_BYTES, MAX_TABLE_CELLS
from redalloc.tables.cells import open_xml
from redalloc.tables.cells.multiples import settle_multiples
from redalloc.tables.cells.number_formats import shown
from redalloc.tables.cells.numbers import is_number
from redalloc.tables.cells.open_document import OpenDocument, is_open_document
from redalloc.tables.cells.sheet import Cell, Formula, Merge, Row, Sheet, Verbatim, gather, tidy, too_many_cells

_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_UNSAVED_FORMULA = re.compile(rb"</(?:\w+:)?f>\s*(?:<(?:\w+:)?v\s*/>|<(?:\w+:)?v></|</)")
_ZERO_FORMULA = re.compile(rb"</f><v>0</v>")
_MERGE = re.compile(rb'mergeCell ref="([A-Z]{1,3})(\d{1,7}):[A-Z]{1,3}(\d{1,7})"')


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _OLE))


class Workbook:
    """Reads a sheet only when it is asked for. `names` has the visible sheets first."""

    def __init__(self, data: bytes, source: str) -> None:
        self._source, self._data = source, data
        self._read: dict[str, Sheet] = {}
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

    def sheet(self, name: str) -> Sheet:
        if name not in self._read:
            place = f'{self._source}, sheet "{name}"'
            with self._guard():
                title = self._titles[name]
                rows = settle_multiples(gather(self._rows(title, place), place))
                self._read[name] = Sheet(place, _filled_down(rows, self._merged(title), place))
        return self._read[name]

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
        stream = io.BytesIO()
        with zipfile.ZipFile(io.BytesIO(self._data)) as archive, zipfile.ZipFile(stream, "w") as plain:
            if sum(entry.file_size for entry in archive.infolist()) > MAX_FILE_BYTES:
                raise FileError(f"{self._source}, once unzipped, is {TOO_LARGE}")
            for entry in archive.infolist():
                if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                    raise zipfile.BadZipFile("Workbooks use no other compression.")
                with archive.open(entry) as part:
                    plain.writestr(entry.filename, open_xml.readable(entry.filename, part.read(entry.file_size)))
        return stream.getvalue()

    def _xml(self, name: str) -> bytes:
        with zipfile.ZipFile(io.BytesIO(self._data)) as archive:
            return archive.read(self._book[name]._worksheet_path)

    def _merged(self, name: str) -> list[Merge]:
        if self._document:
            return self._document.sheets[name].merges
        if not self._modern:
            return [(top + 1, end, left) for top, end, left, _ in self._book.sheet_by_name(name).merged_cells]
        from openpyxl.utils import column_index_from_string

        found = _MERGE.findall(self._xml(name))  # The library's streaming mode does not give them.
        return [(int(top), int(end), column_index_from_string(left.decode()) - 1) for left, top, end in found]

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
        xml = self._xml(name)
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
    """A number in a cell that is merged over several rows holds for each of them."""
    numbers, visited = [row.number for row in rows], 0
    for top, end, column in merges:
        first, last = bisect_left(numbers, top), bisect_right(numbers, end)
        if last - first < 2 or numbers[first] != top or not is_number(cell := rows[first].at(column)):
            continue
        visited += (last - first) * max(column, len(rows[first].cells))
        if visited > 4 * MAX_TABLE_CELLS:
            raise too_many_cells(place)
        for at in range(first + 1, last):
            cells = [*rows[at].cells, *[""] * (column + 1 - len(rows[at].cells))]
            cells[column] = cell
            rows[at] = Row(numbers[at], cells)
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
        return shown(value, cell.number_format if cell.has_style else "", from_1904)
    return str(value)
