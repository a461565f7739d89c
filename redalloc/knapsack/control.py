"""The time limit, cancellation, progress and tuning of one run."""

import copy
import math
import time
from collections.abc import Callable
from typing import Literal

from redalloc.tuning import DEFAULT_TUNING, Tuning

StopReason = Literal["time_limit", "cancelled", "memory"]
_WORK_A_CHECK = 300  # About what a dozen calls of NumPy cost, so that every loop counts for something.


class Stopped(Exception):
    def __init__(self, reason: StopReason) -> None:
        self.reason = reason


class Control:
    """Tells a search when to stop. `watch` hears the best loss so far and the bound on it.

    Only the user's time limit is measured by the clock. The effort that one step of a search is worth is measured by
    counting its work, so that the search takes the same path on every machine, however busy.
    """

    def __init__(
        self,
        seconds: float | None = None,
        cancel: Callable[[], bool] | None = None,
        watch: Callable[[float, float], None] | None = None,
        tuning: Tuning = DEFAULT_TUNING,
    ) -> None:
        self._deadline = math.inf if seconds is None else time.monotonic() + seconds
        self._cancel, self.watch, self.tuning = cancel, watch, tuning
        self._whole, self._stopped_at = self, math.inf
        self._work, self._work_limit = 0, math.inf

    @property
    def remaining(self) -> float:
        return self._deadline - time.monotonic()

    @property
    def work(self) -> int:
        """All that the run has been charged so far."""
        return self._whole._work

    def charge(self, work: int) -> None:
        """Counts work, in units of about one state of a dynamic programme. Ten million take about a second."""
        self._whole._work += work

    def reason(self) -> StopReason | None:
        """Why the search must stop, if it must. A step that has used up its work is told "time_limit" as well."""
        if self._cancel and self._cancel():
            return "cancelled"
        return "time_limit" if self._whole._work > self._work_limit or self.remaining <= 0 else None

    def check(self, work: int = 0) -> None:
        """Charges this work, and raises Stopped if the search must stop."""
        self._whole._work += work + _WORK_A_CHECK
        if reason := self.reason():
            raise Stopped(reason)

    def is_late(self) -> StopReason | None:
        """Work without which there is no design may run on for a moment after the whole run is stopped."""
        whole, now = self._whole, time.monotonic()
        if reason := whole.reason():
            whole._stopped_at = min(whole._stopped_at, whole._deadline, now)
        return reason if now > whole._stopped_at + self.tuning.effort.grace else None

    def check_late(self) -> None:
        if reason := self.is_late():
            raise Stopped(reason)

    def with_shortfall(self, shortfall: float, held: float = math.inf) -> "Control":
        """The same control, for a search whose bounds may be too high by so much, and with a loss already in hand."""
        watch, same = self.watch, copy.copy(self)
        if watch:
            same.watch = lambda loss, bound: watch(min(loss, held), max(bound - shortfall, 0.0))
        return same

    def unwatched(self) -> "Control":
        """The same control, for a search whose bounds say nothing of the user's question."""
        same = copy.copy(self)
        same.watch = None
        return same

    def limited(self, work: float) -> "Control":
        """An unwatched control for a step that is worth only so much work."""
        step = self.unwatched()
        step._work_limit = min(self._work_limit, self.work + work)
        return step

    def after_stop(self, work: float) -> "Control":
        """An unwatched control for so much work, which ignores a stop until the grace after it is over."""
        return Control(cancel=lambda: bool(self.is_late()), tuning=self.tuning).limited(work)

    def share(self, fraction: float, at_most: float = math.inf) -> "Control":
        """An unwatched control with a part of the time that is left, for one of several questions."""
        step = self.unwatched()
        step._deadline = time.monotonic() + min(self.remaining * fraction, at_most)
        return step
