"""Time limit, cancellation and progress for one run."""

import copy
import math
import time
from collections.abc import Callable
from typing import Literal

StopReason = Literal["time_limit", "cancelled", "memory"]


class Stopped(Exception):
    def __init__(self, reason: StopReason) -> None:
        self.reason = reason


class Control:
    """`watch` hears the best loss so far and the bound on it."""

    def __init__(
        self,
        seconds: float | None = None,
        cancel: Callable[[], bool] | None = None,
        watch: Callable[[float, float], None] | None = None,
    ) -> None:
        self._deadline = math.inf if seconds is None else time.monotonic() + seconds
        self._cancel = cancel
        self.watch = watch

    @property
    def remaining(self) -> float:
        return self._deadline - time.monotonic()

    def reason(self) -> StopReason | None:
        if self._cancel and self._cancel():
            return "cancelled"
        return "time_limit" if self.remaining <= 0 else None

    def check(self) -> None:
        if reason := self.reason():
            raise Stopped(reason)

    def less(self, shortfall: float, held: float = math.inf) -> "Control":
        """The same control, for a search whose bounds may be too high by so much, and with a loss already in hand."""
        watch, same = self.watch, copy.copy(self)
        if watch:
            same.watch = lambda loss, bound: watch(min(loss, held), max(bound - shortfall, 0.0))
        return same

    def share(self, fraction: float, at_most: float = math.inf) -> "Control":
        """An unwatched control for one step, with a part of the time that is left."""
        return Control(min(self.remaining * fraction, at_most), self._cancel)
