"""What each column and each row of a sheet was taken to be."""

from dataclasses import dataclass, field
from typing import NamedTuple

from redalloc.errors import quoted
from redalloc.tables.cells.sheet import Cell, Row, Sheet, column_letter
from redalloc.tables.meaning.headers import Meaning


class Column(NamedTuple):
    at: int
    header: str
    meaning: Meaning
    chosen: bool = False  # By the user.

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


@dataclass
class Layout:
    sheet: Sheet
    header: Row | None
    columns: list[Column]
    parts: list[Row] = field(default_factory=list)
    blocks: list[Row] = field(default_factory=list)
    budgets: list[Row] = field(default_factory=list)
    settings: list[Setting] = field(default_factory=list)
    totals: list[Row] = field(default_factory=list)
    captions: list[Row] = field(default_factory=list)  # Other rows above the header.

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
