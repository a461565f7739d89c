"""The exact search where some sources have too many options to list: price, ask, search, and go round again.

Idea: the options in hand give prices and a design. The gap between that design and the prices' floor says how far
from its least value each source must look. Lists start narrow, so that a good design comes early, and widen while
the proof needs it. Where the LP splits a long series between two numbers of copies, each is searched on its own.
Invariant: `bound` holds for every design, whatever has been thinned.
"""

import math
from collections.abc import Mapping

from redalloc.evaluation.system import System
from redalloc.knapsack.control import Control, Stopped
from redalloc.knapsack.instance import Amounts, Floats
from redalloc.solvers.found import SETTLED, Found, SearchRequest, best_among
from redalloc.solvers.options.block_source import BlockSource
from redalloc.solvers.options.catalogue import OptionLists
from redalloc.solvers.options.option_sets import OptionRequest, TooMany
from redalloc.solvers.options.pricing import Pricer, Round
from redalloc.solvers.options.top_level import Options, TooManyOptions

_WIDTHS = (150, 1200, 10_000, 80_000, 400_000)
_BRANCH_FROM = 1  # The place in that list.
_MOST_ROUNDS_AT_A_WIDTH = 8
_PLENTY = 20_000
_MOST_IN_ALL = 8_000_000  # The width times the number of sources.

Copies = Mapping[int, tuple[int, int]]


def priced_design(system: System, stock: OptionLists, request: SearchRequest, control: Control) -> Found:
    return _Rounds(system, stock, request, control).run()


class Supply:
    """Options for a run of searches at nearby budgets. A round asks for more than it needs, to serve the next."""

    def __init__(self, stock: OptionLists) -> None:
        self._stock, self._generosity = stock, 6.0
        self._last: tuple[Round, Floats, Amounts] | None = None

    def options_below(self, budget: Amounts, cutoff: float, control: Control) -> Options | None:
        """They hold a match for every design with a loss below the cutoff. None if they are too many."""
        if not self._stock.waiting:
            return self._stock.options
        if self._last:
            found, prices, before = self._last
            if found.covered - float(prices @ (budget - before).astype(float)) >= cutoff * (1 + 1e-12):
                return found.options
        pricer = Pricer(self._stock, budget, control, {})
        for _ in range(5):
            prices, bound = pricer.prices()
            theta = math.inf if bound == math.inf else self._generosity * max(cutoff - bound, 0) + 1e-9 * cutoff
            try:
                found = pricer.round(prices, theta, _WIDTHS[min(2, len(_WIDTHS) - 1)])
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
    def __init__(self, system: System, stock: OptionLists, request: SearchRequest, control: Control) -> None:
        self._system, self._stock, self._request, self._control = system, stock, request, control
        self._held = request.guess()
        self._open: list[tuple[float, Copies]] = [(0.0, {})]  # The last is the one in hand.
        self._given_up = math.inf  # The least bound of those that outgrew every width.

    @property
    def _goal(self) -> float:
        return min(self._request.cutoff, self._held.loss * (1 - SETTLED / 2))

    def _bound(self) -> float:
        return min(self._goal, self._given_up, *(bound for bound, _ in self._open))

    def run(self) -> Found:
        try:
            while self._open and not self._satisfied():
                branches = self._settle(self._open[-1][1])
                bound = self._open.pop()[0]
                self._open += [(bound, each) for each in branches]
        except Stopped as stop:
            return self._held._replace(bound=self._bound(), stopped=stop.reason)
        except (TooMany, TooManyOptions) as refusal:
            if self._held.design is None and isinstance(refusal, ValueError):
                raise
            return self._held._replace(bound=self._bound(), stopped="memory")
        if self._satisfied():
            return self._held._replace(bound=0.0, stopped=None)
        return self._held._replace(bound=self._bound(), stopped="memory" if self._given_up < self._goal else None)

    def _satisfied(self) -> bool:
        return self._request.any_will_do and self._held.design is not None

    def _search(self, options: Options, pricer: Pricer, control: Control) -> tuple[float, bool]:
        """The bound among these options, and whether the best of them holds a stand-in."""
        system, held = self._system, self._held
        self._held = found = best_among(options, self._request, held, control)
        if found.design is None or found.design is held.design or not system.mixed:
            return found.bound, False
        losses = system.top_losses(found.design)
        loss = math.fsum(losses.tolist())
        self._held = (
            found._replace(loss=loss)
            if loss < min(held.loss, self._request.cutoff)
            else held._replace(stopped=found.stopped)
        )
        return found.bound, pricer.deepen(losses)

    def _raise_bound(self, bound: float) -> bool:
        """Whether that closes the branch in hand."""
        before, copies = self._open[-1]
        self._open[-1] = max(before, bound), copies
        if self._control.watch:
            self._control.watch(self._held.loss, self._bound())
        return self._satisfied() or self._open[-1][0] >= self._goal

    def _settle(self, copies: Copies) -> list[Copies]:
        """Closes one branch, or gives the narrower ones that take its place."""
        control = self._control
        if self._open[-1][0] >= self._goal:
            return []
        pricer = Pricer(self._stock, self._request.budget, control, copies)
        self._search(pricer.pooled(), pricer, control.share(0.2, at_most=0.05))
        widths = [each for each in _WIDTHS if each * len(self._stock.waiting) <= _MOST_IN_ALL or each == _WIDTHS[0]]
        shortfall = 0.0  # How far the last floor lay below the LP's bound, for reasons that new prices will not mend.
        for place, width in enumerate(widths):
            stood_in = False
            for attempt in range(_MOST_ROUNDS_AT_A_WIDTH):
                if self._satisfied():
                    return []
                control.check()
                if not stood_in:  # Else the same prices let most sources repeat their offers.
                    prices, pooled = pricer.prices()
                gap = math.inf if pooled == math.inf else max(self._goal - pooled, 0) + 1e-12 * self._goal
                opening = not place and not attempt and pooled < math.inf
                found = pricer.round(prices, 0.0 if opening else 1.25 * (gap + shortfall), width, stand_ins=True)
                if self._raise_bound(found.floor):
                    return []
                decisive = found.covered >= self._goal
                among, stood_in = self._search(
                    found.options, pricer, control.share(1) if decisive else control.share(0.2, at_most=0.1 * 3**place)
                )
                if self._raise_bound(min(among, found.covered)):
                    return []
                if stood_in and not (decisive and self._held.stopped):
                    continue
                if decisive:
                    raise Stopped(self._held.stopped or "memory")
                moved = (
                    pricer.prices()[1] < pooled - 0.1 * max(self._goal - pooled, 0)
                    if pooled < math.inf > self._goal
                    else False
                )
                shortfall = (
                    0.0 if moved or found.thinned or pooled == math.inf else max(pooled - found.floor, 2 * shortfall)
                )
                if found.thinned and not moved and not opening:
                    break
            if place >= _BRANCH_FROM and (branches := self._branches(copies, found.thinned)):
                return branches
        self._given_up = min(self._given_up, self._open[-1][0])
        return []

    def _branches(self, copies: Copies, thinned: list[int]) -> list[Copies]:
        """Fewer copies than the design in hand has, more, and last, to be searched first, as many."""
        for group in thinned:
            source = self._stock.waiting[group]
            if isinstance(source, BlockSource) and source.is_long:
                counts = source.counts(OptionRequest(self._control, 0, copies=copies))
                if len(counts) > 1:
                    held = counts[0] if self._held.design is None else self._held.design.item(source.slot)
                    held = held if held in counts else math.isqrt(counts[0] * counts[-1])
                    ranges = (held + 1, counts[-1]), (counts[0], held - 1), (held, held)
                    return [{**copies, source.node: each} for each in ranges if each[0] <= each[1]]
        return []
