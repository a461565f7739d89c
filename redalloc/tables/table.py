"""A table file or a pasted block, from its bytes to a problem."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from redalloc.errors import FileError, quoted
from redalloc.problem.definition import Problem
from redalloc.problem.figures import listed
from redalloc.tables.cells.delimited import decode, text_sheet
from redalloc.tables.cells.numbers import COMMA, POINT
from redalloc.tables.cells.origin import is_export, is_first_format, text_indents, workbook_indents
from redalloc.tables.cells.sheet import Sheet
from redalloc.tables.cells.workbook import Workbook, is_workbook
from redalloc.tables.meaning import headers
from redalloc.tables.meaning.choices import QUANTITY_READINGS, ROW_READINGS, Answer, Choices, Question
from redalloc.tables.meaning.columns import find_header, lay_out
from redalloc.tables.meaning.doubts import as_error, check_columns
from redalloc.tables.meaning.headers import header_score
from redalloc.tables.meaning.layout import Layout
from redalloc.tables.problem.parts import build

__all__ = ["MEANINGS", "QUANTITY_READINGS", "ROW_READINGS", "Answer", "Choices", "Question", "Reading", "Table"]

DECIMAL_MARKS = (POINT, COMMA)


# What a user can say that a column holds, as `Choices.columns` takes it, with its label.
MEANINGS = {
    headers.IGNORE: "Leave out",
    headers.SUBSYSTEM: "Subsystem",
    headers.COMPONENT: "Component",
    headers.RESOURCE: "Resource",
    **headers.LIST_LABELS,
    **{key: each.label for key, each in headers.FIELDS.items()},
    headers.REDUNDANCY: "Redundancy",
    headers.MIXING: "Mixing",
    **headers.TEXT_LABELS,
    **{role: role.capitalize() for role in headers.STRUCTURE_ROLES},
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
        check_columns(layout)
        problem, notes = (None, layout.notes) if layout.questions else build(layout, lenient)
        has_quantity, questions = bool(layout.with_role(headers.QUANTITY)), tuple(layout.questions)
        return Reading(layout, problem, questions, (*self._remarks, *notes), layout.repeats_names, has_quantity)

    def layout(self, choices: Choices) -> Layout:
        for what, choice, known in (
            ("The decimal mark", choices.decimal, DECIMAL_MARKS),
            ("Rows", choices.rows, ROW_READINGS),
            ("A quantity", choices.quantity, QUANTITY_READINGS),
        ):
            if choice not in (None, *known):
                raise FileError(f"{what} must be {' or '.join(map(quoted, known))}, not {quoted(str(choice))}.")
        self._remarks = []
        if self._book:
            sheet = self._workbook_sheet(self._book, choices.sheet)
            indents = partial(workbook_indents, self._data, self.sheet)
        else:
            text, sheet = self._text_sheet(choices.encoding)
            indents = partial(text_indents, text, sheet)
        return lay_out(sheet, choices, is_export(self._data), indents, is_first_format(self._data))

    def problem(self, choices: Choices, note: Callable[[str], None]) -> Problem:
        """Raises FileError for the open questions, with the flag for each answer. `note` hears nothing then."""
        reading = self.read(choices)
        if reading.problem is None:
            raise FileError(as_error(reading.layout, reading.questions))
        for remark in reading.notes:
            note(remark)
        return reading.problem

    def _text_sheet(self, encoding: str | None) -> tuple[str, Sheet]:
        text, self.encoding, remark = decode(self._data, self.source, encoding)
        if remark:
            self._remarks.append(remark)
        return text, text_sheet(text, self.source, header_score)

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
