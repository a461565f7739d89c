"""Lists the blends of unlike capacities that could meet a subsystem's demand."""

import math

import numpy as np

from redalloc.checks.checker import place_of
from redalloc.errors import Fault
from redalloc.evaluation.system import System
from redalloc.evaluation.uses import UseTable
from redalloc.knapsack.control import Control
from redalloc.knapsack.instance import Amounts, Floats, Ints
from redalloc.solvers.options.blend_enumeration import Blends, TooManyBlends, Worth
from redalloc.solvers.options.option_sets import OptionSet

_MOST_NUMBERS = 20_000_000  # In the distributions of all the blends in hand: 160 MB.


class CapacityMixer:
    """Takes what `Mixer` takes, and is asked in the same way. A blend that fails less often than `min_gain` is full."""

    def __init__(
        self, system: System, subsystem: int, use: UseTable, max_use: Amounts, reach: Ints, min_gain: float
    ) -> None:
        self._system, self._subsystem, self._table, self._max_use, self._min_gain = (
            system,
            subsystem,
            use,
            max_use,
            min_gain,
        )
        self._states, span = system.capacity_states[subsystem], system.span(subsystem)
        self._first, self._reach, self._cumulative_hazards = span.start, reach[span], system.cumulative_hazards()[span]
        self._low, self._high = system.low.item(subsystem), system.high.item(subsystem)

    def most_blends(self) -> int:
        kinds = len(self._reach)
        return min(math.prod(count + 1 for count in self._reach.tolist()), math.comb(self._high + kinds, kinds))

    def blends(self, control: Control, worth: Worth | None = None, most: float = math.inf) -> OptionSet:
        min_gain = max(self._min_gain, worth.enough if worth else 0)
        counts, use, losses = self.listed(self._system.state_needed(self._subsystem), min_gain, worth, control, most)
        kept = np.arange(counts.shape[1])
        if worth:
            kept = (losses[0] * worth.weight + worth.prices @ use.astype(float) <= worth.ceiling).nonzero()[0]
        blends = Blends(self._first, counts.take(kept, 1))
        return OptionSet(losses[0].take(kept), use.take(kept, 1), blends, np.arange(len(kept)))

    def listed(
        self, needed: Ints, min_gain: float, worth: Worth | None, control: Control, most: float
    ) -> tuple[Ints, Amounts, Floats]:
        """The counts, the uses, and the losses at each capacity state that is `needed`, with a column for each blend.

        Types are added one at a time, the largest first, and units one at a time, so blends share the work on what
        they have in common. Raises TooManyBlends past `most` or the memory.
        """
        states = self._states
        sizes = np.array(states.capacities, np.int64 if states.demand * max(states.capacities) < 2**40 else object)
        order = np.argsort(-sizes, kind="stable").tolist()
        counts: Ints = np.zeros((len(sizes), 1), np.intp)
        chances = states.nothing()
        use: Amounts = np.zeros((len(self._max_use), 1), self._table.dtype)
        for kind, following in zip(order, [*order[1:], None], strict=True):
            part, found, held = np.array([self._first + kind]), [], 0
            before = use
            for added in range(self._reach.item(kind) + 1):
                control.check()
                counts[kind], use = added, before + self._table.at(part, np.array([added]))
                total, installed = counts.sum(0), sizes @ counts.astype(sizes.dtype)
                fits = (use <= self._max_use[:, None]).all(0) & (total <= self._high)
                if worth:
                    fits &= worth.prices @ use.astype(float) <= worth.ceiling
                if following is None:
                    viable = (installed >= states.demand) & (total >= self._low)
                else:
                    viable = installed + (self._high - total).astype(sizes.dtype) * sizes[following] >= states.demand
                kept = (fits & viable).nonzero()[0]
                found.append((counts.take(kept, 1), use.take(kept, 1), chances.take(kept, 1)))
                if (held := held + len(kept)) > most or held * (len(chances) + len(sizes)) > _MOST_NUMBERS:
                    raise self._refusal()
                is_full = (
                    (chances[: needed[-1]].sum(0) <= min_gain / 2) & (installed >= states.demand) & (total >= self._low)
                )
                if not len(growing := (fits & ~is_full & (total < self._high)).nonzero()[0]):
                    break
                counts, before = counts.take(growing, 1), before.take(growing, 1)
                chances = states.plus(chances.take(growing, 1), kind, self._cumulative_hazards.item(kind))
            counts, use, chances = (np.hstack(each) for each in zip(*found, strict=True))
        return counts, use, states.losses(chances, needed)

    def _refusal(self) -> TooManyBlends:
        place = place_of("Subsystem", self._system.problem.subsystems[self._subsystem].name, self._subsystem)
        cause = (
            f"its blends take more than the limit of {_MOST_NUMBERS:,} numbers to list. "
            "Lower its max, remove some sizes, or turn mixing off."
        )
        return TooManyBlends([Fault(place, cause, "max", self._subsystem)])
