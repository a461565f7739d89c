"""A block whose spare copies wait, and use none of some resource, as a source of options.

The searches over blocks take a use to grow with the copies. But a waiting copy is a series with no spares inside, so
it has few designs. They are all listed here, and to the searches the block is then no different from a subsystem.
"""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from redalloc.knapsack.instance import Amounts, Floats, Ints, spans
from redalloc.limits import MAX_UNITS
from redalloc.models.formulas import copies_loss, reach_of, units_of
from redalloc.models.rules import Redundancy
from redalloc.solvers.options.option_sets import OptionRequest, OptionSet, Slot, Source, TooMany
from redalloc.solvers.options.pareto import merged, pruned
from redalloc.solvers.options.top_level import TooManyOptions

_MOST_OPTIONS = 300_000  # More would take many seconds to prune.


class WaitingCopies:
    """`is_free` marks the limited resources that waiting copies do not use, and `max_use` is for all the copies."""

    def __init__(
        self,
        slot: Slot,
        rules: Redundancy,
        members: Sequence[Source],
        is_free: NDArray[np.bool_],
        max_use: Amounts,
        min_gain: float,
    ) -> None:
        self._slot, self._rules, self._members = slot, rules, members
        self._is_free, self._max_use, self._min_gain = is_free[:, None], max_use, min_gain
        self._listed: OptionSet | None = None

    def most_options(self) -> float:
        """It is always listed in full."""
        return 0

    def least_loss(self) -> float:
        loss = math.fsum(each.least_loss() for each in self._members)
        high = self._rules.high
        return float(copies_loss(self._rules, np.array([loss]), np.array([high]))[0]) if high else 0.0

    def options(self, request: OptionRequest) -> OptionSet:
        if self._listed is None:
            try:
                self._listed = self._list(OptionRequest(request.control, _MOST_OPTIONS))
            except TooMany:
                raise TooManyOptions(
                    f"A block in standby has more than the limit of {_MOST_OPTIONS:,} designs. Give it a lower max, or "
                    "its members fewer alternatives."
                ) from None
        return self._listed if request.prices is None else pruned(self._listed, self._max_use, request)

    def _list(self, request: OptionRequest) -> OptionSet:
        single, *others = (each.options(request) for each in self._members)
        for options in others:
            single = merged(single, options, np.add, self._max_use, request)
        lengths = self._most_copies(single.loss, single.use) - self._rules.low + 1
        if lengths.sum() > 10 * request.width:
            raise TooMany
        inner, count = spans(lengths)
        count += self._rules.low
        loss = copies_loss(self._rules, single.loss.take(inner), count)
        use = single.use.take(inner, 1) * np.where(self._is_free, self._rules.running, count)
        listed = pruned(OptionSet.of(loss, use, single.part(inner), (self._slot, count)), self._max_use, request)
        return listed.or_absent() if self._rules.optional else listed

    def _most_copies(self, loss: Floats, use: Amounts) -> Ints:
        """For each design of one copy, the count beyond which more do not fit or gain next to nothing."""
        low, high = np.full(len(loss), self._rules.low), self._rules.high or MAX_UNITS
        fitting = np.where((use > 0) & ~self._is_free, self._max_use[:, None] // np.maximum(use, 1), high)
        top = np.maximum(fitting.min(0, initial=high).astype(np.intp), low)
        return reach_of(units_of(self._rules, np.minimum(loss, 1e4)), low, top, self._min_gain)
