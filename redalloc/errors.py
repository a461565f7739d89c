"""One family of errors, each naming the place and the cause."""

from collections.abc import Sequence
from typing import NamedTuple

_FAULTS_LISTED = 10


class RedAllocError(Exception):
    """Anything that the user can put right. The message is written for them."""


class FileError(RedAllocError):
    """A file could not be read or written. The message names the file, the cause and any place in it."""


class Fault(NamedTuple):
    """One thing wrong with a problem. The indices and the field's key let an editor mark the cell."""

    place: str
    cause: str
    field: str = ""
    subsystem: int | None = None
    component: int | None = None
    resource: int | None = None

    def __str__(self) -> str:
        return f"{self.place}: {self.cause}" if self.place else self.cause


class ProblemError(RedAllocError, ValueError):
    """The problem, or the question asked of it, is incomplete, contradictory or past a limit.

    Args:
        faults: Each thing that is wrong, or one sentence. The message lists the first ten.

    Attributes:
        faults: All of them, each with a `place` and a `cause`.
    """

    def __init__(self, faults: str | Sequence[Fault]) -> None:
        self.faults = (Fault("", faults),) if isinstance(faults, str) else tuple(faults)
        lines = [str(fault) for fault in self.faults[:_FAULTS_LISTED]]
        if len(self.faults) > _FAULTS_LISTED:
            lines.append(f"... and {len(self.faults) - _FAULTS_LISTED:,} more.")
        super().__init__("\n".join(lines))


def quoted(text: str) -> str:
    """The user's text in quotes, on one line and short enough for a message."""
    line = " ".join(text.split())
    return f'"{line}"' if len(line) <= 60 else f'"{line[:57]}..."'
