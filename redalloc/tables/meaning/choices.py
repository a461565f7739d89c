"""What a user can say about a table, and what a table can ask."""

from collections.abc import Mapping
from dataclasses import dataclass, field

ALTERNATIVES, PARTS, MODES = "alternatives", "parts", "modes"
ROW_READINGS = {
    ALTERNATIVES: "Alternatives to choose from",
    PARTS: "Parts that must all work",
    MODES: "Failure modes of one unit",
}
REQUIRED, POSITIONS, INSTALLED = "required", "positions", "installed"
QUANTITY_READINGS = {
    REQUIRED: "This many must work",
    POSITIONS: "Each position gets its own spares",
    INSTALLED: "This many are installed today",
}
SAFETY_CAVEAT = "Proof tests and diagnostic coverage are not modelled, so the result is no PFDavg and supports no SIL."


def is_caveat(note: str) -> bool:
    """Whether a note on a table says what a result means, and so belongs in the result too."""
    return note == SAFETY_CAVEAT or note.endswith("(--quantity).")


@dataclass(frozen=True)
class Choices:
    """The user's word on what a table leaves open.

    `columns` maps a header or a letter to a meaning. `rows` is a key of ROW_READINGS, and `quantity` one of
    QUANTITY_READINGS. `budgets` are the names that the user gives a budget or minimizes, which makes them resources.
    `skip_rows` and `keep_rows` number the rows whose figures are to be left out, and those that are parts.
    """

    sheet: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    rows: str | None = None
    quantity: str | None = None
    budgets: tuple[str, ...] = ()
    skip_rows: tuple[int, ...] = ()
    keep_rows: tuple[int, ...] = ()


@dataclass(frozen=True)
class Answer:
    """`choices` are the whole choices that result from picking it."""

    label: str
    choices: Choices


@dataclass(frozen=True)
class Question:
    """`column` is the index of the column that it is about, if it is about one."""

    column: int | None
    text: str
    answers: tuple[Answer, ...]
