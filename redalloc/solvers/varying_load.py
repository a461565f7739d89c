"""The exact search under a load that varies, where the failure figure is a weighted sum of products.

With a loss L at each level of load, the figure is U = Σ weight × (1 - exp(-L)). Each term is concave, so it lies above
its chord over the range that L can have in a design worth finding. The chords make a sum over the subsystems. Its
linear relaxation drops most options, and a dynamic programme over a grid of budgets bounds what the subsystems still
to be chosen must add. Branch and bound then chooses one subsystem at a time, with the true U of those chosen so far.
Where failures are frequent the chords are long, and that search would be slow. The range of one level's loss is then
cut in two, and each half is searched with chords of its own.

The objective is a cost plus a price times U. That covers the best design, where there is no cost, and the least
life-cycle cost.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from redalloc.evaluation.system import Budgets
from redalloc.knapsack.control import Control, Stopped
from redalloc.knapsack.dominance import undominated
from redalloc.knapsack.incumbents import TIE
from redalloc.knapsack.instance import Amounts, Floats, Ints, Knapsack, spans
from redalloc.knapsack.prices import relax
from redalloc.solvers.found import Found
from redalloc.solvers.options.catalogue import Catalogue
from redalloc.solvers.options.listing import Listing, list_options
from redalloc.solvers.total_cost import CostAnswer, CostQuestion

_CELLS = 8192  # Of the grid. Each subsystem's use is rounded down to a cell, which weakens the bound by so little.
_BEAM = 24  # Partial designs kept by a quick dive, whose only task is to narrow the ranges.
_NUMBERS_AT_ONCE = 400_000
_MOST_COMPARED = 30_000_000  # Numbers, in the search for beaten options. Past that it costs more than it saves.
_MOST_ROUNDS = 12  # Of narrowing the ranges and dropping options. Most problems settle in three or four.
_CLOSE_ENOUGH = 1e-3  # Chords that err by less than this share of U are not worth shortening.
_MULTIPLIERS = (0.1, 0.25, 0.5, 1.0)  # As shares of a range's width for the whole gap.
_SLOPE_SHARES = np.array([0.0, 0.6, 0.9, 1.0])  # At which the grid is tabulated, where there is also a cost.

_listings: WeakKeyDictionary[Catalogue, tuple[float, Listing]] = WeakKeyDictionary()


def design_under_varying_load(
    catalogue: Catalogue, budgets: Budgets, cutoff: float, min_gain: float, control: Control, any_will_do: bool
) -> Found:
    """Answers `design_below`. A target and a curve ask one catalogue many times, so its listing is kept."""
    system, measure = catalogue.system, catalogue.system.measure
    if min_gain < _listings.get(catalogue, (math.inf,))[0]:
        _listings[catalogue] = min_gain, list_options(catalogue, min_gain, control)
    listing = _listings[catalogue][1]
    costs = [np.zeros(len(each.options.loss)) for each in listing.groups]
    ceiling = measure.figure_of(cutoff) if cutoff < math.inf else math.inf
    question = CostQuestion(listing, costs, catalogue.budget(budgets), 1.0, ceiling)
    found = least_expected_cost(question, system.model.load.weights, control, any_will_do)
    bound = min(measure.loss_at(max(found.bound - listing.shortfall, 0.0)), cutoff)
    if found.design is None or (loss := system.loss(found.design)) >= cutoff:
        return Found(bound=bound, stopped=found.stopped)
    return Found(found.design, loss, min(bound, loss), found.stopped)


def least_expected_cost(
    question: CostQuestion, weights: Floats, control: Control, any_will_do: bool = False
) -> CostAnswer:
    """`weights` are those of the levels of load."""
    return _Search(question, weights, control, any_will_do).run()


class _Stage(NamedTuple):
    """The options of one group that are still in question. Uses and losses are those above the group's least."""

    group: int
    option: Ints
    cost: Floats
    use: Amounts
    losses: Floats
    linear: Floats  # What each adds to U, along the chords.


class _States(NamedTuple):
    """Partial designs of the first `depth` stages, by rising bound. Each has a column in the arrays that have rows."""

    depth: int
    bound: Floats
    cost: Floats
    linear: Floats
    left: Amounts
    losses: Floats
    choices: Ints

    def take(self, some: Ints | slice) -> "_States":
        rows = self.left[:, some], self.losses[:, some], self.choices[:, some]
        return _States(self.depth, self.bound[some], self.cost[some], self.linear[some], *rows)


class _Ranges(NamedTuple):
    """The designs whose loss at each level lies between these, of the options that are still open in each group."""

    bound: float
    low: Floats
    high: Floats
    open: list[Ints]


def _chord_slope(low: Floats, high: Floats) -> Floats:
    """Of 1 - exp(-L) between these two."""
    width = np.maximum(high - low, 1e-200)
    return np.exp(-low) * (-np.expm1(-width) / width)


class _Search:
    def __init__(self, question: CostQuestion, weights: Floats, control: Control, any_will_do: bool) -> None:
        self._question, self._weights, self._control, self._any_will_do = question, weights, control, any_will_do
        self._groups, self._price, self._cutoff = question.listing.groups, question.price, question.ceiling
        self._most_failing = -math.expm1(-question.loss_cutoff) if question.loss_cutoff < math.inf else math.inf
        self._open = [np.arange(len(each)) for each in question.costs]
        self._has_costs = any(each.any() for each in question.costs)
        self._best, self._bound = CostAnswer(), 0.0
        self._stack: list[_States] = []
        self._stages: list[_Stage] = []
        # Every design worth finding has its loss at each level within these.
        self._low, self._high = np.zeros(len(weights)), np.full(len(weights), np.inf)

    def run(self) -> CostAnswer:
        waiting = [_Ranges(0.0, self._low, self._high, self._open)]
        try:
            while waiting and self._cutoff > 0:
                waiting.sort(key=lambda each: -each.bound)
                self._bound, self._low, self._high, self._open = waiting.pop()
                self._stack = []
                if self._bound < self._cutoff and not self._settle():
                    waiting += self._halves()
        except Stopped as stop:
            lowest = max(min((float(each.bound[0]) for each in self._stack), default=0.0), self._bound)
            return self._best._replace(
                bound=min(lowest, self._cutoff, *(each.bound for each in waiting)), stopped=stop.reason
            )
        return self._best._replace(bound=self._cutoff)

    def _settle(self) -> bool:
        """Searches the ranges in hand. False if that is slow, and shorter chords would help."""
        while self._cutoff > 0 and self._prepare():
            before = self._cutoff
            self._explore(_BEAM, math.inf)
            if self._cutoff > 0.98 * before or self._cutoff == before:  # The ranges would hardly narrow any more.
                is_close = self._chord_errors().sum() <= _CLOSE_ENOUGH * (self._weights @ -np.expm1(-self._high))
                return self._explore(None, math.inf if is_close else self._control.tuning.effort.first_design // 20)
        return True

    def _chord_errors(self) -> Floats:
        """For each level, about the most by which its chord falls short in U."""
        middle = (self._low + self._high) / 2
        return self._weights * (np.expm1(-self._low) - np.expm1(-middle) - self._slope * (middle - self._low))

    def _halves(self) -> list[_Ranges]:
        """A cut at one level also limits the others, since a higher load has no lower a loss."""
        level, low, high = int(self._chord_errors().argmax()), self._low.copy(), self._high.copy()
        cut = min((low[level] + high[level]) / 2, low[level] + 1)
        low[level:], high[: level + 1] = np.maximum(low[level:], cut), np.minimum(high[: level + 1], cut)
        return [_Ranges(self._bound, self._low, high, self._open), _Ranges(self._bound, low, self._high, self._open)]

    def _prepare(self) -> bool:
        """Drops the options that no design below the cutoff can hold, and tabulates the bounds. False if none can."""
        is_last = False
        for rounds_left in reversed(range(_MOST_ROUNDS)):
            self._control.check_late()
            if not all(map(len, self._open)) or not self._find_ranges():
                return False
            before = sum(map(len, self._open)), self._weights @ (self._high - self._low)
            # The stages must keep the chords that they were made with, so the last round leaves the ranges alone.
            if not self._narrow(may_tighten=bool(rounds_left) and not is_last):
                return False
            if is_last:
                break
            is_last = (
                sum(map(len, self._open)) > 0.9 * before[0]
                and self._weights @ (self._high - self._low) >= 0.9 * before[1]
            )
        self._stages = sorted(map(_unbeaten, self._stages), key=self._rank)
        pairs = zip(self._stages, self._stages[1:], strict=False)
        # Of like subsystems, only the designs that take their options in order are tried.
        self._repeats = [False, *(all(map(np.array_equal, one[2:], other[2:])) for one, other in pairs)]
        self._tabulate()
        return True

    def _rank(self, stage: _Stage) -> tuple[float, float]:
        """The subsystems that can fail most come first, since the chords err only on those still to be chosen."""
        return -float(stage.linear.max()), float(stage.cost.sum())

    def _find_ranges(self) -> bool:
        """A higher load has no lower a loss, so a level's loss counts for all the weight from that level up."""
        losses = [group.losses.take(some, 1) for group, some in zip(self._groups, self._open, strict=True)]
        least = [each.min(1) for each in losses]
        self._base = np.sum(least, 0)
        self._low = np.maximum(self._low, self._base)
        self._high = np.minimum(self._high, np.sum([each.max(1) for each in losses], 0))
        self._losses = [each - lowest[:, None] for each, lowest in zip(losses, least, strict=True)]
        cheapest = math.fsum(cost.take(some).min() for cost, some in zip(self._question.costs, self._open, strict=True))
        most = min(self._most_failing, (self._cutoff * (1 + TIE) - cheapest) / self._price if self._price else math.inf)
        at_least = self._weights * -np.expm1(-self._low)
        if at_least.sum() > most:
            return False
        allowed = (most - (at_least.cumsum() - at_least)) / self._weights[::-1].cumsum()[::-1] * (1 + 1e-9)
        limits = np.where(allowed < 1, -np.log1p(-np.clip(allowed, 0, 1 - 1e-16)), np.inf)
        self._high = np.minimum(self._high, np.minimum.accumulate(limits[::-1])[::-1])
        if (self._low > self._high * (1 + 1e-9)).any():
            return False
        self._high = np.maximum(self._high, self._low)
        self._slope = _chord_slope(self._low, self._high)
        self._failing = float(self._on_chords(self._base[:, None], self._low[:, None], self._slope[:, None])[0])
        return True

    def _on_chords(self, losses: Floats, start: Floats, slopes: Floats) -> Floats:
        """U for each column of losses, along the chords that begin at `start`."""
        return self._weights @ (-np.expm1(-start) + slopes * (losses - start))

    def _tighten_ranges(self, losses: Floats, reduced: Floats, knapsack: Knapsack, gap: float) -> None:
        """The reduced costs of a design worth finding add up to the gap at most, which limits its loss both ways.

        For any multiplier m, a sum of values is at least the sum of each group's least value + m × reduced cost, less
        m × gap.
        """
        if not 0 < gap < math.inf or losses.size > _NUMBERS_AT_ONCE:
            return
        for share in _MULTIPLIERS:
            penalty = (self._high - self._low)[:, None] * share
            rise, fall = (
                knapsack.least(each + penalty * (reduced / gap)).sum(1) - penalty[:, 0] for each in (losses, -losses)
            )
            margin = 1e-12 * (self._high + penalty[:, 0])
            self._low = np.maximum(self._low, self._base + rise - margin)
            self._high = np.maximum(np.minimum(self._high, self._base - fall + margin), self._low)

    def _narrow(self, may_tighten: bool) -> bool:
        """By the linear relaxation of the chords' knapsack, which also prices the budgets."""
        question, opened = self._question, self._open
        group = spans(np.array([len(each) for each in opened]))[0]
        linear = np.concatenate([(self._weights * self._slope) @ each for each in self._losses])
        cost = np.concatenate([each.take(some) for each, some in zip(question.costs, opened, strict=True)])
        use = np.hstack([each.options.use.take(some, 1) for each, some in zip(self._groups, opened, strict=True)])
        in_range = np.concatenate(
            [(each <= (self._high - self._base)[:, None] + 1e-12 * self._high[:, None]).all(0) for each in self._losses]
        )
        fixed = self._price * self._failing
        knapsack = Knapsack(len(opened), group, cost + self._price * linear, use).subset(in_range.nonzero()[0])
        room = self._cutoff * (1 + TIE) - fixed
        narrowed = knapsack.narrowed(question.budget, room, None)
        relaxation = narrowed and relax(*narrowed, self._control)
        if not narrowed or not relaxation:
            return False
        knapsack, self._spare = narrowed
        self._bound, self._prices = max(self._bound, min(fixed + relaxation.bound, self._cutoff)), relaxation.prices
        worth_trying = (relaxation.bound + relaxation.reduced <= room).nonzero()[0]
        knapsack = knapsack.subset(worth_trying)
        if not knapsack.complete:
            return False
        starts, self._stages = np.append(0, np.cumsum([len(each) for each in opened])), []
        for at, kept in enumerate(np.split(np.arange(len(knapsack.label)), knapsack.starts[1:])):
            label = knapsack.label.take(kept)
            option, losses = opened[at].take(label - starts[at]), self._losses[at].take(label - starts[at], 1)
            self._stages.append(_Stage(at, option, cost[label], knapsack.use.take(kept, 1), losses, linear[label]))
        self._open = [each.option for each in self._stages]
        if may_tighten:
            losses, reduced = np.hstack([each.losses for each in self._stages]), relaxation.reduced.take(worth_trying)
            self._tighten_ranges(losses, reduced, knapsack, room - relaxation.bound)
        return True

    def _tabulate(self) -> None:
        """For each depth and each cell of the priced budget that is left, the least that the later stages add."""
        spare = self._spare.astype(float)
        weights = self._prices if self._prices.any() else 1 / np.maximum(spare, 1)
        self._to_cells = weights * (_CELLS - 1) / max(float(weights @ spare), 1e-300)
        if len(spare) == 1 and spare[0] < _CELLS:
            self._to_cells = np.ones(1)
        size = int(self._cells(self._spare[:, None])[0]) + 1
        self._failure_tables = self._tables([each.linear for each in self._stages], size)
        if self._has_costs:
            values = (
                [each.cost + self._price * share * each.linear for each in self._stages] for share in _SLOPE_SHARES
            )
            self._cost_tables = np.stack([self._tables(each, size) for each in values], 1)

    def _cells(self, left: Amounts) -> Ints:
        return (self._to_cells @ left.astype(float) * (1 + 1e-12)).astype(np.intp)

    def _tables(self, values: Sequence[Floats], size: int) -> Floats:
        tables = np.full((len(values) + 1, size), np.inf)
        tables[-1] = 0
        for depth in reversed(range(len(values))):
            self._control.check_late()
            cells = np.floor(self._to_cells @ self._stages[depth].use.astype(float))
            front, table, after = undominated(cells[None], values[depth]), tables[depth], tables[depth + 1]
            for taken, value in zip(cells[front].astype(np.intp).tolist(), values[depth][front].tolist(), strict=True):
                if taken < size:
                    np.minimum(table[taken:], after[: size - taken] + value, out=table[taken:])
        return np.minimum(tables, 1e300)

    def _rest(self, depth: int, cells: Ints, share: Floats) -> tuple[Floats, Floats]:
        """The least that the later stages add to the objective and to U, if their slopes are this share of the chords'.

        The former is concave in the share, so a line between two of its tables lies below it.
        """
        failing = share * self._failure_tables[depth].take(cells)
        if not self._has_costs:
            return np.minimum(self._price * failing, 1e300), failing
        above = np.clip(_SLOPE_SHARES.searchsorted(share), 1, len(_SLOPE_SHARES) - 1)
        way = (share - _SLOPE_SHARES[above - 1]) / np.diff(_SLOPE_SHARES)[above - 1]
        tables = self._cost_tables[depth]
        return tables[above - 1, cells] * (1 - way) + tables[above, cells] * way, failing

    def _explore(self, beam: int | None, most_work: float) -> bool:
        """Depth first, the best states first. A `beam` keeps only so many at each depth, and proves nothing.

        False if it gave up after that much work.
        """
        start = np.zeros(1)
        stack = [_States(0, start, start, start, self._spare[:, None], self._base[:, None], np.zeros((0, 1), np.intp))]
        self._stack = [] if beam else stack
        last_work = self._control.work + most_work
        while stack and self._cutoff > 0:
            if self._control.work > last_work:
                return False
            (self._control.check_late if beam else self._control.check)()
            states = stack.pop()
            batch = max(_NUMBERS_AT_ONCE // (len(self._stages[states.depth].cost) * (len(self._weights) + 4)), 1)
            useful = int(states.bound.searchsorted(self._cutoff))
            if useful > batch and not beam:
                stack.append(states.take(slice(batch, useful)))
            children = self._expand(states.take(slice(min(useful, batch, beam or batch))))
            if len(children.bound) and children.depth < len(self._stages):
                stack.append(children)
            elif len(children.bound):
                self._finish(children)
        return True

    def _expand(self, states: _States) -> _States:
        stage, depth = self._stages[states.depth], states.depth + 1
        allowed = np.asarray((states.left[:, :, None] >= stage.use[:, None]).all(0))
        if self._repeats[states.depth]:
            allowed &= states.choices[-1][:, None] <= np.arange(len(stage.cost))
        parent, option = allowed.nonzero()
        self._control.charge(1000 + len(parent))
        left = states.left.take(parent, 1) - stage.use.take(option, 1)
        cost, linear = states.cost.take(parent) + stage.cost.take(option), states.linear[parent] + stage.linear[option]
        cells = self._cells(left)
        bound = self._bounds(cost, self._failing + linear, *self._rest(depth, cells, np.ones(len(cells))))
        near = (bound < self._cutoff).nonzero()[0]
        parent, option, cells = parent[near], option[near], cells[near]
        cost, linear, bound = cost[near], linear[near], bound[near]
        losses = states.losses.take(parent, 1) + stage.losses.take(option, 1)
        start = np.maximum(losses, self._low[:, None])
        slopes = _chord_slope(start, self._high[:, None])
        rest = self._rest(depth, cells, np.minimum((slopes / np.maximum(self._slope, 1e-300)[:, None]).min(0), 1))
        bound = np.maximum(bound, self._bounds(cost, self._on_chords(losses, start, slopes), *rest))
        choices = np.vstack([states.choices.take(parent, 1), option])
        children = _States(depth, bound, cost, linear, left.take(near, 1), losses, choices)
        good = (bound < self._cutoff).nonzero()[0]
        return children.take(good.take(bound.take(good).argsort(kind="stable")))

    def _bounds(self, cost: Floats, failing: Floats, rest: Floats, rest_failing: Floats) -> Floats:
        bound = (cost + self._price * failing + rest) * (1 - 1e-14)
        return np.where(((failing + rest_failing) * (1 - 1e-14) < self._most_failing) & (rest < 1e250), bound, np.inf)

    def _finish(self, designs: _States) -> None:
        failing = self._weights @ -np.expm1(-designs.losses)
        totals = np.where(failing < self._most_failing, designs.cost + self._price * failing, np.inf)
        best = int(totals.argmin())
        if (total := totals.item(best)) < self._cutoff:
            taken = {
                stage.group: stage.option.item(at)
                for stage, at in zip(self._stages, designs.choices[:, best], strict=True)
            }
            self._best = CostAnswer(self._question.listing.design([taken[group] for group in sorted(taken)]), total)
            self._cutoff = 0.0 if self._any_will_do else total * (1 - TIE)


def _unbeaten(stage: _Stage) -> _Stage:
    """Less the options that another matches in cost, in every use and at every level."""
    order = np.lexsort((*stage.use.astype(float), stage.cost, stage.linear))
    steps = np.append(True, (stage.losses[1:] != stage.losses[:-1]).any(1))
    rows = [row.take(order) for row in (stage.cost, *stage.use, *stage.losses[steps])]
    kept, waiting, work = [], np.arange(len(order)), 0
    while len(waiting) and work < _MOST_COMPARED:
        kept.append(leaders := waiting[:16])
        as_good = np.ones((len(leaders), len(waiting)), bool)
        for row in rows:
            as_good &= row[leaders, None] <= row[waiting]
        beaten = np.asarray(np.triu(as_good, 1).any(0))
        kept[-1], waiting = leaders[~beaten[: len(leaders)]], waiting[len(leaders) :][~beaten[len(leaders) :]]
        work += as_good.size * len(rows)
    chosen = order.take(np.concatenate([*kept, waiting]))
    use, losses = stage.use[:, chosen], stage.losses[:, chosen]
    return _Stage(stage.group, stage.option[chosen], stage.cost[chosen], use, losses, stage.linear[chosen])
