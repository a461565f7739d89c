"""Branch and bound over the subsystems, within one set of ranges after another."""

import itertools
import math
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from redalloc.evaluation.system import Budgets
from redalloc.knapsack.control import Control, Stopped
from redalloc.knapsack.incumbents import TIE
from redalloc.knapsack.instance import Amounts, Floats, Ints
from redalloc.solvers.found import Found
from redalloc.solvers.options.catalogue import Catalogue
from redalloc.solvers.options.listing import Listing, list_options
from redalloc.solvers.total_cost import CostAnswer, CostQuestion
from redalloc.solvers.varying_load.chords import Chords, chord_slope
from redalloc.solvers.varying_load.rest_tables import RestTables

_BEAM = 24  # Partial designs kept by a quick dive, whose only task is to narrow the ranges.
_NUMBERS_AT_ONCE = 400_000  # Batches of this size stay in the processor's cache.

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


class _Search:
    def __init__(self, question: CostQuestion, weights: Floats, control: Control, any_will_do: bool) -> None:
        self._question, self._weights, self._control, self._any_will_do = question, weights, control, any_will_do
        self._price, self._cutoff, self._best = question.price, question.ceiling, CostAnswer()
        self._chords = Chords(question, weights)  # Those in hand.
        self._stack: list[_States] = []

    def run(self) -> CostAnswer:
        waiting = [self._chords]
        try:
            while waiting and self._cutoff > 0:
                waiting.sort(key=lambda each: -each.bound)
                self._chords, self._stack = waiting.pop(), []
                if self._chords.bound < self._cutoff and not self._settle():
                    waiting += self._chords.halves()
        except Stopped as stop:
            lowest = max(min((float(each.bound[0]) for each in self._stack), default=0.0), self._chords.bound)
            bound = min(lowest, self._cutoff, *(each.bound for each in waiting))
            return self._best._replace(bound=bound, stopped=stop.reason)
        return self._best._replace(bound=self._cutoff)

    def _settle(self) -> bool:
        """Searches the ranges in hand. False if that is slow, and shorter chords would help."""
        chords, control = self._chords, self._control
        while self._cutoff > 0 and chords.prepare(self._cutoff, control):
            before, self._rest = self._cutoff, RestTables(chords, self._price, control)
            # Of like subsystems, only the designs that take their options in order are tried.
            pairs = itertools.pairwise(chords.stages)
            self._repeats = [False, *(all(map(np.array_equal, one[2:], other[2:])) for one, other in pairs)]
            self._explore(_BEAM, math.inf)
            if self._cutoff > 0.98 * before or self._cutoff == before:  # The ranges would hardly narrow any more.
                return self._explore(None, math.inf if chords.are_close else control.tuning.effort.first_design // 20)
        return True

    def _explore(self, beam: int | None, most_work: float) -> bool:
        """Depth first, the best states first. A `beam` keeps only so many at each depth, and proves nothing.

        False if it gave up after that much work.
        """
        start = np.zeros(1)
        stack = [
            _States(
                0,
                start,
                start,
                start,
                self._chords.spare[:, None],
                self._chords.base[:, None],
                np.zeros((0, 1), np.intp),
            )
        ]
        self._stack = [] if beam else stack
        last_work = self._control.work + most_work
        while stack and self._cutoff > 0:
            if self._control.work > last_work:
                return False
            (self._control.check_late if beam else self._control.check)()
            states = stack.pop()
            batch = max(_NUMBERS_AT_ONCE // (len(self._chords.stages[states.depth].cost) * (len(self._weights) + 4)), 1)
            useful = int(states.bound.searchsorted(self._cutoff))
            if useful > batch and not beam:
                stack.append(states.take(slice(batch, useful)))
            children = self._expand(states.take(slice(min(useful, batch, beam or batch))))
            if len(children.bound) and children.depth < len(self._chords.stages):
                stack.append(children)
            elif len(children.bound):
                self._finish(children)
        return True

    def _expand(self, states: _States) -> _States:
        stage, depth = self._chords.stages[states.depth], states.depth + 1
        allowed = np.asarray((states.left[:, :, None] >= stage.use[:, None]).all(0))
        if self._repeats[states.depth]:
            allowed &= states.choices[-1][:, None] <= np.arange(len(stage.cost))
        parent, option = allowed.nonzero()
        self._control.charge(1000 + len(parent))
        left = states.left.take(parent, 1) - stage.use.take(option, 1)
        cost, linear = states.cost.take(parent) + stage.cost.take(option), states.linear[parent] + stage.linear[option]
        cells = self._rest.cells(left)
        bound = self._bounds(cost, self._chords.failing + linear, *self._rest.least(depth, cells, np.ones(len(cells))))
        near = (bound < self._cutoff).nonzero()[0]
        parent, option, cells = parent[near], option[near], cells[near]
        cost, linear, bound = cost[near], linear[near], bound[near]
        losses = states.losses.take(parent, 1) + stage.losses.take(option, 1)
        start = np.maximum(losses, self._chords.low[:, None])
        slopes = chord_slope(start, self._chords.high[:, None])
        rest = self._rest.least(
            depth, cells, np.minimum((slopes / np.maximum(self._chords.slope, 1e-300)[:, None]).min(0), 1)
        )
        bound = np.maximum(bound, self._bounds(cost, self._chords.on_chords(losses, start, slopes), *rest))
        choices = np.vstack([states.choices.take(parent, 1), option])
        children = _States(depth, bound, cost, linear, left.take(near, 1), losses, choices)
        good = (bound < self._cutoff).nonzero()[0]
        return children.take(good.take(bound.take(good).argsort(kind="stable")))

    def _bounds(self, cost: Floats, failing: Floats, rest: Floats, rest_failing: Floats) -> Floats:
        bound = (cost + self._price * failing + rest) * (1 - 1e-14)
        return np.where(
            ((failing + rest_failing) * (1 - 1e-14) < self._chords.most_failing) & (rest < 1e250), bound, np.inf
        )

    def _finish(self, designs: _States) -> None:
        failing = self._weights @ -np.expm1(-designs.losses)
        totals = np.where(failing < self._chords.most_failing, designs.cost + self._price * failing, np.inf)
        best = int(totals.argmin())
        if (total := totals.item(best)) < self._cutoff:
            taken = {
                stage.group: stage.option.item(at)
                for stage, at in zip(self._chords.stages, designs.choices[:, best], strict=True)
            }
            self._best = CostAnswer(self._question.listing.design([taken[group] for group in sorted(taken)]), total)
            self._cutoff = 0.0 if self._any_will_do else total * (1 - TIE)
