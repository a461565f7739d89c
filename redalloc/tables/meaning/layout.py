"""What each column and each row of a sheet was taken to be."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from redalloc.errors import FileError, quoted
from redalloc.limits import MAX_TABLE_CELLS
from redalloc.problem.figures import listed, plural
from redalloc.problem.source import READINGS, Recipe
from redalloc.tables.cells.sheet import MAX_TABLE_COLUMNS, Cell, Row, Sheet, column_letter
from redalloc.tables.meaning.headers import COMPONENT_NOTES, IGNORE, RESOURCE, Meaning, label_of, meaning_of
from redalloc.tables.vocabulary import spellings, words

FOR_LINE = "total "  # Before a meaning, says that the column holds the total for the row's quantity.
_PLAIN = re.compile(r'(?!-)[^"$`!\\]{1,60}')  # A header that a shell passes on as it is.


@dataclass(frozen=True)
class Answer:
    """`steps` are what it adds to the recipe."""

    label: str
    steps: Recipe


@dataclass(frozen=True)
class Question:
    """`column` is the index of the column that it is about, if it is about one. The likeliest answer comes first."""

    column: int | None
    text: str
    answers: tuple[Answer, ...]


class Column(NamedTuple):
    at: int
    header: str
    meaning: Meaning
    chosen: bool = False  # By the user.
    reason: str = ""  # Why it is left out, where that is worth saying.
    origin: str = ""  # The library that it was joined from.
    uses: tuple[int, ...] | None = None  # If it is derived, the columns of its formula.

    @property
    def letter(self) -> str:
        return column_letter(self.at)

    @property
    def final_role(self) -> str:
        """A column of remarks gives no figures, but its text is kept as the components' notes."""
        is_unused = self.meaning.role == IGNORE and not self.chosen
        return (
            COMPONENT_NOTES if is_unused and words(self.header) in spellings("cells", "remarks") else self.meaning.role
        )

    @property
    def label(self) -> str:
        whence = ", derived" if self.uses is not None else f" from {quoted(self.origin)}" * bool(self.origin)
        return f"column {self.letter}" + f" ({quoted(self.header)}{whence})" * bool(self.header)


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
    is_channel: bool = False  # Whether the units are the parts of a safety function's channel.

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
    recipe: Recipe = field(default_factory=Recipe)
    exported: bool = False  # Whether it has the marks and the headers of this program's exports.
    above: list[Row] = field(default_factory=list)  # The rows before the header, and those after it.
    body: list[Row] = field(default_factory=list)
    given_width: int = 0  # The columns from here on are derived.
    table_format: int = 0  # That of an export, where it is known.
    is_safety: bool = False
    drafted: Recipe = field(default_factory=Recipe)  # The steps that were taken without being asked for.
    unmatched: dict[int, tuple[int, str]] = field(default_factory=dict)  # By row: a join's key column, and its fault.
    filtered: set[int] = field(default_factory=set)  # The columns by which rows were chosen.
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
    is_mark_unsettled: bool = False
    questions: list[Question] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    caveats: list[str] = field(default_factory=list)  # The notes that say what a result means.

    def __post_init__(self) -> None:
        self.skipped, self.kept = set(self.recipe.skip_rows), set(self.recipe.keep_rows)

    @property
    def roles(self) -> set[str]:
        return {column.meaning.role for column in self.columns}

    def with_role(self, *roles: str) -> list[Column]:
        return [column for column in self.columns if column.meaning.role in roles]

    def column_of(self, role: str) -> int | None:
        return next((column.at for column in self.columns if column.meaning.role == role), None)

    def find(self, name: str) -> Column:
        """By its header, its letter, or the words of its header. Raises LookupError with the cause."""
        tests = (
            [each for each in self.columns if each.header == name],
            [each for each in self.columns if each.letter == name],
            [each for each in self.columns if words(name) in (words(each.header), words(each.meaning.name))],
        )
        matches = next(filter(None, tests), [])
        if len(matches) == 1 or (matches and matches[-1].uses is not None):  # A derived column hides its namesake.
            return matches[-1]
        known = ", ".join(each.header or each.letter for each in self.columns[:60])
        raise LookupError(f"no one column is called {quoted(name)}. Name it by its letter. There are: {known}.")

    def add_columns(
        self,
        titles: list[str],
        cells: Callable[[Row], Sequence[Cell]],
        origin: str = "",
        uses: tuple[int, ...] | None = None,
    ) -> list[Column]:
        """To the right of all the others. `cells` gives what they hold in a row."""
        width = len(self.columns)
        if width + len(titles) > MAX_TABLE_COLUMNS or (width + len(titles)) * len(self.body) > 2 * MAX_TABLE_CELLS:
            raise FileError(f"{self.sheet.place}: the recipe makes more columns or cells than a table may have.")
        self.body = [
            Row(row.number, [*row.cells[:width], *[""] * (width - len(row.cells)), *cells(row)], row.shift)
            for row in self.body
        ]
        added = [Column(at, each, meaning_of(each), origin=origin, uses=uses) for at, each in enumerate(titles, width)]
        self.columns += added
        return added

    def place(self, row: Row | None, column: int | None = None) -> str:
        places = [(row and row.place) or self.sheet.place, row and f"row {row.number}"]
        if column is not None and column < len(self.columns) and not (row and row.place):
            named = self.columns[column]
            places.append(named._replace(at=column + row.shift).label if row and not named.origin else named.label)
        elif column is not None:
            places.append(f"column {column_letter(column)}")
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
        """`text` goes on from the place, as an error's cause does. A column has one question at a time."""
        at = column.at if column else None
        if column and any(each.column == at for each in self.questions):
            return
        place = self.place(row, at).removeprefix(self.sheet.place).removeprefix(", ")
        text = f"{place}: {text}" if place else text
        self.questions.append(Question(at, text[0].upper() + text[1:], tuple(answers)))

    def key(self, column: Column) -> str:
        """How a recipe names it: by its header, which outlasts a new revision of the table, or else by its letter."""
        letter, headers = column.letter, [each.header for each in self.columns]
        is_plain = headers.count(column.header) == 1 and _PLAIN.fullmatch(column.header)
        return column.header if is_plain or (column.header and letter in headers) else letter

    def operand(self, column: Column) -> str:
        """How a formula names it."""
        return f"[{column.letter if set('[]') & set(column.header) else self.key(column)}]"

    def answer(self, label: str, meaning: str, *columns: Column) -> Answer:
        """That these columns have this meaning."""
        return Answer(label, Recipe(columns={self.key(each): meaning for each in columns}))

    def ask_meaning(self, column: Column, text: str, meanings: Iterable[str], first: Iterable[Answer] = ()) -> None:
        """`meanings` are the likely ones, and `first` any likelier answers."""
        self.ask(column, text, [*first, *(self.answer(label_of(each), each, column) for each in meanings)], self.header)

    def ask_for_decimal_mark(self, row: Row, column: int, text: str) -> None:
        self.is_mark_unsettled = True
        answers = [Answer(label, Recipe(decimal=mark)) for mark, label in READINGS["decimal"].items()]
        self.ask(self.columns[column] if column < len(self.columns) else None, text, answers, row)

    def for_whole_quantity(self, column: Column) -> Answer:
        role, unit = column.meaning.role, column.meaning.unit
        meaning = role if role == RESOURCE or not unit else f"{role} ({unit})"
        return self.answer("Each is for the row's whole quantity", FOR_LINE + meaning, column)

    def as_budgets(self, row: Row) -> Answer:
        return Answer("It gives the budgets", Recipe(budget_rows=(row.number,)))

    def leave_out(self, *columns: Column) -> Answer:
        return self.answer("Leave it out" if len(columns) == 1 else "Leave them out", IGNORE, *columns)

    def row_answers(self, rows: list[Row], skip: str, keep: str) -> list[Answer]:
        numbers = tuple(row.number for row in rows)
        return [Answer(skip, Recipe(skip_rows=numbers)), Answer(keep, Recipe(keep_rows=numbers))]
