"""The exact search for sources with too many options to list, where they are many: column generation.

Idea: the options in hand give prices and a design. Every source is then asked for its best options at those prices,
which gives a Lagrangian bound. A better design holds only options whose reduced costs are within the gap between that
bound and the design, so the next round asks for those. Lists start narrow, so that a good design comes early, and widen
while the proof needs it. Where the LP splits a long series between two numbers of copies, each is searched on its own.
Invariant: the bound holds for every design, however far the lists were cut short.
"""

import math
from collections.abc import Mapping

from redalloc.knapsack.branch_and_bound import search
from redalloc.knapsack.control import Control, Stopped, StopReason
from redalloc.knapsack.incumbents import Best
from redalloc.knapsack.instance import Amounts, Floats
from redalloc.solvers.objectives import LeastLoss, Objective
from redalloc.solvers.options.block_source import BlockSource
from redalloc.solvers.options.catalogue import OptionLists
from redalloc.solvers.options.option_sets import OptionRequest, TooMany
from redalloc.solvers.options.pricing import Pricer, Round
from redalloc.solvers.options.top_level import Options, TooManyOptions

_BRANCH_FROM = 1  # Copies are branched on once the width at this place has failed. The first is only a trial.
_MOST_ROUNDS_AT_A_WIDTH = 8  # The prices settle within two or three, unless stand-ins keep being replaced.
_PLENTY = 20_000  # With more options, a curve's windows are slowed by more than a further round would cost.
_MOST_IN_ALL = 8_000_000  # The width times the number of sources, which bounds the memory.

Copies = Mapping[int, tuple[int, int]]


def column_generation(lists: OptionLists, objective: Objective, control: Control) -> None:
    _Rounds(lists, objective, control).run()


class Supply:
    """Options for a run of searches at nearby budgets. A round asks for more than it needs, to serve the next."""

    def __init__(self, lists: OptionLists) -> None:
        self._lists, self._generosity = lists, 6.0
        self._last: tuple[Round, Floats, Amounts] | None = None

    def options_below(self, budget: Amounts, cutoff: float, control: Control) -> Options | None:
        """They hold a match for every design with a loss below the cutoff. None if they are too many."""
        if self._last:
            found, prices, before = self._last
            if found.covered - float(prices @ (budget - before).astype(float)) >= cutoff * (1 + 1e-12):
                return found.options
        pricer = Pricer(self._lists, budget, control, {})
        for _ in range(5):
            prices, bound = pricer.prices()
            theta = math.inf if bound == math.inf else self._generosity * max(cutoff - bound, 0) + 1e-9 * cutoff
            try:
                found = pricer.round(prices, theta, control.tuning.pricing.widths[:3][-1])
            except (TooMany, TooManyOptions):
                break
            if found.thinned or len(found.options.count) > _PLENTY:
                self._generosity = max(self._generosity / 2, 1.3)
            if found.covered >= cutoff:
                self._last = found, prices, budget
                return found.options
            if found.thinned:
                break
        return None


class _Rounds:
    def __init__(self, lists: OptionLists, objective: Objective, control: Control) -> None:
        self._lists, self._objective, self._control = lists, objective, control
        # Each branch narrows the copies of some blocks, and has a bound on the loss. The last is the one in hand.
        self._open: list[tuple[float, Copies]] = [(objective.bound if objective.resource is None else 0.0, {})]
        self._given_up = math.inf  # The least bound of the branches that outgrew every width.

    def run(self) -> None:
        try:
            while self._open:
                branches = self._settle(self._open[-1][1])
                bound = self._open.pop()[0]
                self._open += [(bound, each) for each in branches]
        except (TooMany, TooManyOptions) as refusal:
            if self._objective.design is None and isinstance(refusal, ValueError):
                raise
            raise Stopped("memory") from None
        if self._given_up < self._objective.cutoff:
            raise Stopped("memory")
        self._objective.close()

    def _search(self, options: Options, pricer: Pricer, control: Control) -> tuple[float, bool, StopReason | None]:
        """The bound among these options, whether the best of them holds a stand-in, and why the search stopped."""
        objective, system = self._objective, self._lists.system
        if not isinstance(objective, LeastLoss):  # The budget falls, until no design within it is below the cutoff.
            stopped = objective.best_among(options, control)[1]
            return 0.0 if stopped else objective.cutoff, False, stopped
        incumbent, stood_in = Best(objective.cutoff, objective.any_will_do), False
        outcome = search(options.knapsack, objective.budget, incumbent, control)
        if incumbent.choice is not None:
            design, loss = options.design(incumbent.choice), incumbent.loss
            if system.mixed:
                losses = system.top_losses(design)
                loss, stood_in = math.fsum(losses.tolist()), pricer.deepen(losses)
            objective.take(design, loss, objective.budget)
        return outcome.bound, stood_in, outcome.stopped

    def _raise_bound(self, bound: float) -> bool:
        """Whether that closes the branch in hand."""
        before, copies = self._open[-1]
        self._open[-1] = max(before, bound), copies
        self._objective.raise_bound(min(self._given_up, *(each for each, _ in self._open)), 0, self._control)
        return self._open[-1][0] >= self._objective.cutoff

    def _settle(self, copies: Copies) -> list[Copies]:
        """Closes one branch, or gives the narrower ones that take its place."""
        control, objective, widths = self._control, self._objective, self._control.tuning.pricing.widths
        if self._raise_bound(0.0):
            return []
        pricer, effort = Pricer(self._lists, objective.budget, control, copies), control.tuning.effort.improving_search
        self._search(pricer.pooled(), pricer, control.limited(effort))
        # A round's bound can stay below the LP's, where a source gives only a bound on its least value. The next
        # round then has to look further by that much.
        lag = 0.0
        for place, width in enumerate(widths):
            if place and width * len(self._lists.waiting) > _MOST_IN_ALL:
                break
            stood_in = False
            for attempt in range(_MOST_ROUNDS_AT_A_WIDTH):
                if self._raise_bound(0.0):
                    return []
                control.check()
                if not stood_in:  # After a stand-in the prices stay, so that most sources can repeat their last answer.
                    prices, pooled = pricer.prices()
                gap = math.inf if pooled == math.inf else max(objective.cutoff - pooled, 0) + 1e-12 * objective.cutoff
                opening = not place and not attempt and pooled < math.inf
                found = pricer.round(prices, 0.0 if opening else 1.25 * (gap + lag), width, stand_ins=True)
                if self._raise_bound(found.floor):
                    return []
                if (row := objective.resource) is not None and not copies and prices[row] > 0:
                    # With less of the resource, the bound would rise by its price. So far it may still fall.
                    least = float(objective.budget[row]) - (objective.cutoff - found.floor) / prices[row] * (1 + 1e-9)
                    objective.raise_bound(0, least - 1, control)
                decisive, before = found.covered >= objective.cutoff, objective.value
                step = control.unwatched() if decisive else control.limited(effort * 3 ** (place + 1))
                among, stood_in, stopped = self._search(found.options, pricer, step)
                if self._raise_bound(min(among, found.covered)):
                    return []
                if stood_in and not (decisive and stopped):
                    continue
                if decisive:
                    raise Stopped(stopped or "memory")
                # New prices are worth another round at this width if they would close a tenth of the gap.
                moved = pooled < math.inf > objective.cutoff and (
                    pricer.prices()[1] < pooled - 0.1 * max(objective.cutoff - pooled, 0)
                )
                moved |= row is not None and objective.value < before
                lag = 0.0 if moved or found.thinned or pooled == math.inf else max(pooled - found.floor, 2 * lag)
                if found.thinned and not moved and not opening:
                    break
            if place >= _BRANCH_FROM and (branches := self._branches(copies, found.thinned)):
                return branches
        self._given_up = min(self._given_up, self._open[-1][0])
        return []

    def _branches(self, copies: Copies, thinned: list[int]) -> list[Copies]:
        """Three ranges of copies: more than the incumbent has, fewer, and as many, which is searched first."""
        for group in thinned:
            source, design = self._lists.waiting[group], self._objective.design
            if isinstance(source, BlockSource) and source.is_long_series(self._control):
                counts = source.counts(OptionRequest(self._control, 0, copies=copies))
                if len(counts) > 1:
                    held = counts[0] if design is None else design.item(source.slot)
                    held = held if held in counts else math.isqrt(counts[0] * counts[-1])
                    ranges = (held + 1, counts[-1]), (counts[0], held - 1), (held, held)
                    return [{**copies, source.node: each} for each in ranges if each[0] <= each[1]]
        return []
