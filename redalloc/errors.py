"""One family of errors, each naming the place and the cause, and the user's text made safe to show."""

import re
from collections.abc import Sequence
from typing import NamedTuple

_FAULTS_LISTED = 10
_LINE_BREAK = re.compile(r"\r\n|[\r\v\f\x85\u2028\u2029]")
_DIRECTION_CONTROL = re.compile(r"[\u202a-\u202e\u2066-\u2069]")
_UNSHOWABLE = re.compile(r"[\x00-\x08\x0e-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


class RedAllocError(Exception):
    """Anything that the user can put right. The message is written for them."""

    def __str__(self) -> str:
        return safe_text(super().__str__())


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
        return safe_text(f"{self.place}: {self.cause}" if self.place else self.cause)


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


def safe_text(text: str, *, one_line: bool = False) -> str:
    """The user's text as a terminal, a label or a report can show it.

    A control character, such as ESC or NUL, becomes the replacement mark. The controls that embed, isolate or override
    a direction are dropped, since they could reverse the figures that follow. Everything else stays, including the
    joiners that Persian and emoji need. With `one_line`, each tab and line break becomes a space.
    """
    if text.isprintable():
        return text
    text = _UNSHOWABLE.sub("\ufffd", _DIRECTION_CONTROL.sub("", _LINE_BREAK.sub("\n", text)))
    return text.replace("\n", " ").replace("\t", " ") if one_line else text


def quoted(text: str) -> str:
    """The user's text in quotes, on one line and short enough for a message."""
    line = " ".join(safe_text(text).split())
    return f'"{line}"' if len(line) <= 60 else f'"{line[:57]}..."'
