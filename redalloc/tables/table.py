"""A table file or a pasted block, from its bytes to a problem."""

from collections.abc import Callable
from dataclasses import dataclass

from redalloc.errors import FileError, quoted
from redalloc.model import fields
from redalloc.model.figures import listed
from redalloc.model.problem import Problem
from redalloc.tables.cells.delimited import decode, text_sheet
from redalloc.tables.cells.numbers import COMMA, POINT
from redalloc.tables.cells.sheet import Sheet
from redalloc.tables.cells.workbook import Workbook, is_workbook
from redalloc.tables.meaning.choices import QUANTITY_READINGS, ROW_READINGS, Answer, Choices, Question
from redalloc.tables.meaning.columns import find_header, lay_out
from redalloc.tables.meaning.headers import header_score
from redalloc.tables.meaning.layout import Layout
from redalloc.tables.problem.parts import build

__all__ = ["MEANINGS", "QUANTITY_READINGS", "ROW_READINGS", "Answer", "Choices", "Question", "Reading", "Table"]

DECIMAL_MARKS = (POINT, COMMA)


# What a user can say that a column holds, as `Choices.columns` takes it, with its label.
MEANINGS = {
    "ignore": "Leave out",
    "subsystem": "Subsystem",
    "component": "Component",
    "resource": "Resource",
    **{each.key: each.label for each in (*fields.COMPONENT_FIELDS, *fields.SUBSYSTEM_FIELDS)},
}


@dataclass(frozen=True)
class Reading:
    """`problem` is None while a question is open. The last two say whether `Choices.rows` and `.quantity` apply."""

    layout: Layout
    problem: Problem | None
    questions: tuple[Question, ...]
    notes: tuple[str, ...]
    repeats_names: bool
    has_quantity: bool


class Table:
    """Holds the data, so that it can be read again under other choices. `sheet` and `encoding` are those last used."""

    def __init__(self, data: bytes, source: str) -> None:
        self.source, self._data = source, data
        self._book = Workbook(data, source) if is_workbook(data) else None
        self.sheet_names = self._book.names if self._book else []
        self.sheet = self.encoding = ""
        self._remarks: list[str] = []

    def read(self, choices: Choices, lenient: bool = False) -> Reading:
        """If `lenient`, bad or empty cells come in as drafts, with a note. Other faults raise FileError."""
        layout = self.layout(choices)
        notes: list[str] = []
        problem = self.problem(layout, choices, notes.append)
        return Reading(layout, problem, (), tuple(notes), False, False)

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
