"""A table file or a pasted block, from its bytes to a problem."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from redalloc.errors import FileError, quoted
from redalloc.model.figures import listed
from redalloc.model.problem import Problem
from redalloc.tables.cells.delimited import decode, text_sheet
from redalloc.tables.cells.numbers import COMMA, POINT
from redalloc.tables.cells.sheet import Sheet
from redalloc.tables.cells.workbook import Workbook, is_workbook
from redalloc.tables.meaning.columns import find_header, lay_out
from redalloc.tables.meaning.headers import header_score
from redalloc.tables.meaning.layout import Layout
from redalloc.tables.problem.parts import build

DECIMAL_MARKS = (POINT, COMMA)


@dataclass(frozen=True)
class Choices:
    """The user's word on what a table leaves open. `columns` maps a header or a letter to a meaning."""

    sheet: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)


class Table:
    """Holds the data, so that it can be read again under other choices. `sheet` and `encoding` are those last used."""

    def __init__(self, data: bytes, source: str) -> None:
        self.source, self._data = source, data
        self._book = Workbook(data, source) if is_workbook(data) else None
        self.sheet_names = self._book.names if self._book else []
        self.sheet = self.encoding = ""
        self._remarks: list[str] = []

    def layout(self, choices: Choices) -> Layout:
        self._remarks = []
        sheet = self._workbook_sheet(self._book, choices.sheet) if self._book else self._text_sheet(choices.encoding)
        return lay_out(sheet, choices.columns)

    def problem(self, layout: Layout, choices: Choices, note: Callable[[str], None]) -> Problem:
        if choices.decimal not in (None, *DECIMAL_MARKS):
            raise FileError(f'The decimal mark must be "point" or "comma", not {quoted(str(choices.decimal))}.')
        for remark in self._remarks:
            note(remark)
        return build(layout, choices.decimal, note)

    def _text_sheet(self, encoding: str | None) -> Sheet:
        text, self.encoding, remark = decode(self._data, self.source, encoding)
        if remark:
            self._remarks.append(remark)
        return text_sheet(text, self.source, header_score)

    def _workbook_sheet(self, book: Workbook, wanted: str | None) -> Sheet:
        if wanted is None:
            scores = {}
            for name in book.names:
                rows = book.sheet(name).rows
                scores[name] = (min(find_header(rows)[1], 5), bool(rows))
                if scores[name][0] == 5:  # Failure data and names, so the rest need not be read.
                    break
            self.sheet = max(scores, key=scores.__getitem__)
            if others := [quoted(name) for name in book.names if name != self.sheet]:
                self._remarks.append(f"Read the sheet {quoted(self.sheet)}, not {listed(others)} (--sheet).")
        else:
            alike = [name for name in book.names if name.strip().casefold() == wanted.strip().casefold()]
            if not alike:
                raise FileError(f"{self.source} has no sheet {quoted(wanted)}. It has: {', '.join(book.names)}.")
            self.sheet = alike[0]
        return book.sheet(self.sheet)
