"""Time limit, cancellation and progress for one run."""

import copy
import math
import time
from collections.abc import Callable
from typing import Literal

StopReason = Literal["time_limit", "cancelled", "memory"]
_GRACE = 0.3  # Seconds.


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
        self._whole, self._stopped_at = self, math.inf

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

    def is_late(self) -> StopReason | None:
        """Work without which there is no design may run on for a moment after the whole run is stopped."""
        whole, now = self._whole, time.monotonic()
        if reason := whole.reason():
            whole._stopped_at = min(whole._stopped_at, whole._deadline, now)
        return reason if now > whole._stopped_at + _GRACE else None

    def check_late(self) -> None:
        if reason := self.is_late():
            raise Stopped(reason)

    def less(self, shortfall: float, held: float = math.inf) -> "Control":
        """The same control, for a search whose bounds may be too high by so much, and with a loss already in hand."""
        watch, same = self.watch, copy.copy(self)
        if watch:
            same.watch = lambda loss, bound: watch(min(loss, held), max(bound - shortfall, 0.0))
        return same

    def share(self, fraction: float, at_most: float = math.inf) -> "Control":
        """An unwatched control for one step, with a part of the time that is left."""
        part = Control(min(self.remaining * fraction, at_most), self._cancel)
        part._whole = self._whole
        return part
