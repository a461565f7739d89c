"""What each column and each row of a sheet was taken to be."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from redalloc.errors import quoted
from redalloc.problem.figures import listed, plural
from redalloc.tables.cells.sheet import Cell, Row, Sheet, column_letter
from redalloc.tables.meaning.choices import Answer, Choices, Question
from redalloc.tables.meaning.headers import IGNORE, Meaning


class Column(NamedTuple):
    at: int
    header: str
    meaning: Meaning
    chosen: bool = False  # By the user.
    reason: str = ""  # Why it is left out, where that is worth saying.

    @property
    def label(self) -> str:
        return f"column {column_letter(self.at)}" + (f" ({quoted(self.header)})" if self.header else "")

    def flags(self, *meanings: str) -> str:
        """The command-line flags that would say what this column holds."""
        return " or ".join(f'--column "{self.header or column_letter(self.at)}={each}"' for each in meanings)


class Setting(NamedTuple):
    """A labelled value outside the table proper. For a budget, `name` is the resource, or empty if none is named."""

    kind: str
    row: Row
    column: int
    value: Cell
    unit: str = ""
    name: str = ""


@dataclass(slots=True)
class Item:
    """A subsystem, or with `members` an assembly.

    `units` has the rows of each alternative: one, or one for each failure mode. `headings` give only settings. An
    assembly's `units` hold its own row, and `own` the columns in which that row adds to the members' figures.
    """

    name: str
    units: list[list[Row]] = field(default_factory=list)
    headings: list[Row] = field(default_factory=list)
    members: list["Item"] = field(default_factory=list)
    own: tuple[int, ...] = ()

    @property
    def rows(self) -> list[Row]:
        return self.headings + [row for rows in self.units for row in rows]

    @property
    def start(self) -> int:
        """The number of its first row."""
        if self.units:
            return self.units[0][0].number
        return self.members[0].start if self.members else self.headings[0].number


@dataclass
class Layout:
    sheet: Sheet
    header: Row | None
    columns: list[Column]
    choices: Choices = field(default_factory=Choices)
    exported: bool = False  # Whether it has the marks and the headers of this program's exports.
    parts: list[Row] = field(default_factory=list)
    blocks: list[Row] = field(default_factory=list)
    budgets: list[Row] = field(default_factory=list)
    settings: list[Setting] = field(default_factory=list)
    totals: list[Row] = field(default_factory=list)
    captions: list[Row] = field(default_factory=list)  # Other rows above the header.
    items: list[Item] = field(default_factory=list)
    unit_columns: dict[int, int] = field(default_factory=dict)  # For a column, the one that gives each row's unit.
    restated: list[tuple[int, int]] = field(default_factory=list)  # A column, and one that it yields to on any row.
    repeats_names: bool = False
    is_outline: bool = False
    questions: list[Question] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def with_role(self, *roles: str) -> list[Column]:
        return [column for column in self.columns if column.meaning.role in roles]

    def column_of(self, role: str) -> int | None:
        return next((column.at for column in self.columns if column.meaning.role == role), None)

    def place(self, row: Row | None, column: int | None = None) -> str:
        places = [self.sheet.place, row and f"row {row.number}"]
        if column is not None:
            places.append(
                self.columns[column].label if column < len(self.columns) else f"column {column_letter(column)}"
            )
        return ", ".join(filter(None, places))

    def unit(self, row: Row, column: Column) -> str:
        at = self.unit_columns.get(column.at)
        return column.meaning.unit if at is None else str(row.at(at)) or column.meaning.unit

    def assign(self, column: Column, role: str, reason: str = "") -> None:
        self.columns[column.at] = column._replace(meaning=column.meaning._replace(role=role), reason=reason)

    def left_out(self, reason: str, rows: list[Row]) -> str:
        labels = [f"{row.number} ({quoted(str(next(filter(None, row.cells))))})" for row in rows]
        return f"Left out {plural(len(rows), 'row')} {reason}: {listed(labels)}."

    def drop(self, reason: str, rows: list[Row]) -> None:
        if rows:
            self.notes.append(self.left_out(reason, rows))
            numbers = {row.number for row in rows}
            self.parts = [row for row in self.parts if row.number not in numbers]

    def ask(self, column: Column | None, text: str, answers: Iterable[Answer], row: Row | None = None) -> None:
        """`text` goes on from the place, as an error's cause does."""
        at = column.at if column else None
        place = self.place(row, at).removeprefix(self.sheet.place).removeprefix(", ")
        text = f"{place}: {text}" if place else text
        self.questions.append(Question(at, text[0].upper() + text[1:], tuple(answers)))

    def answer(self, label: str, meaning: str, *columns: Column) -> Answer:
        """That these columns have this meaning."""
        given = dict(self.choices.columns)
        for column in columns:
            letter = column_letter(column.at)
            given.pop(column.header, None)
            is_taken = column.header and any(each.header == letter for each in self.columns)
            given[column.header if is_taken else letter] = meaning
        return Answer(label, replace(self.choices, columns=given))

    def leave_out(self, *columns: Column) -> Answer:
        return self.answer("Leave it out" if len(columns) == 1 else "Leave them out", IGNORE, *columns)

    def row_answers(self, rows: list[Row], skip: str, keep: str) -> list[Answer]:
        choices, numbers = self.choices, tuple(row.number for row in rows)
        return [
            Answer(skip, replace(choices, skip_rows=choices.skip_rows + numbers)),
            Answer(keep, replace(choices, keep_rows=choices.keep_rows + numbers)),
        ]
