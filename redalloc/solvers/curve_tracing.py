"""Finds the steps of the budget curve.

Idea: a window of budgets at a time, the search keeps every design that none beats in both loss and use. A large system
first gets a coarse curve from the relaxation alone, and its windows start at the present budget. Where the steps turn
out too many or too slow to find, the curve is solved at evenly spread budgets, the nearest first.
Invariant: a step that is `proven` is the best design for its own use.
"""

import math
import time
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from redalloc.evaluation.system import System
from redalloc.knapsack.branch_and_bound import search
from redalloc.knapsack.control import Control, Stopped
from redalloc.knapsack.incumbents import TIE, Staircase
from redalloc.knapsack.instance import Amounts, Ints
from redalloc.limits import NEGLIGIBLE
from redalloc.solvers.cheapest import cheapest_design
from redalloc.solvers.choice import COLUMN_GENERATION, KNAPSACK, SURROGATE, choose_search
from redalloc.solvers.column_generation import Supply
from redalloc.solvers.conclusion import shortage
from redalloc.solvers.exact import best_design, design_below, rough_design
from redalloc.solvers.found import PROOF, Found
from redalloc.solvers.options.catalogue import Catalogue, min_gain_for
from redalloc.solvers.options.top_level import Options
from redalloc.solvers.surrogate.search import options_below

SAMPLES = 128  # About one for every five pixels of a plot.
_COARSE_POINTS = 16  # Enough to show the curve's shape, within a quarter of a second.
_LARGE = 60  # With more components, the whole curve takes long enough to want a coarse one first.
_STATES_IN_A_WINDOW = 500  # A window with fewer is mostly overhead, and one with more holds many beaten designs.
_PATIENCE = 1.0  # Seconds before the pace of the windows is judged against the time limit.
_MOST_COUNTS = 50_000_000  # In all the steps' designs, which then take 200 MB.

COARSE = "A coarse curve, not yet proven. It is being refined, nearest the budget first."
TOO_MANY = "Sampled, because the curve has too many steps to draw."
TOO_SLOW = "Sampled, because finding every step would take longer than the time limit."
OUT_OF_TIME = "Sampled, because the search stopped before it had found every step."


class Step(NamedTuple):
    used: int
    loss: float
    proven: bool
    design: Ints


class _GivenUp(Exception):
    pass


OptionsBelow = Callable[[Amounts, float, Control], Options | None]  # Given a budget and a cutoff. None if too many.


def _supply(catalogue: Catalogue, min_gain: float, control: Control) -> OptionsBelow | None:
    """What gives each window its options. None where no list does, so that the steps are found one by one."""
    chosen = choose_search(catalogue, min_gain, control).search
    if chosen not in (KNAPSACK, SURROGATE, COLUMN_GENERATION):
        return None
    lists = catalogue.option_lists(min_gain, control)
    if chosen is KNAPSACK:
        return lambda *_: lists.options
    return partial(options_below, lists) if chosen is SURROGATE else Supply(lists).options_below


class Tracer:
    """`marks` are the start of the range, the budget that matters most and the end, in steps of the resource."""

    def __init__(
        self,
        system: System,
        row: int,
        marks: tuple[int, int, int],
        control: Control,
        report: Callable[[list[Step], str], None] | None,
    ) -> None:
        self._system, self._row, self._control, self._tell = system, row, control, report
        start, self._focus, self._top = marks
        self._begin, self._end = min(max(start, system.least_use(row)), self._top), self._top
        self._catalogue = Catalogue(system, system.budgets_with(row, self._end), many_searches=True)
        self._most_steps = min(control.tuning.most_curve_steps, max(_MOST_COUNTS // system.slots, 2 * SAMPLES))
        self._best = Found()  # At the top of the range.
        self._steps: list[Step] = []
        self._coarse: dict[int, Step] = {}  # By the budget asked, until an exact answer takes its place.
        self._exact = range(0)  # The budgets for which every step is known.

    def trace(self) -> tuple[list[Step], bool, str]:
        """The steps by rising use, whether they are all there, and any explanation."""
        system, row = self._system, self._row
        budgets = system.budgets_with(row, self._end)
        if message := shortage(system, budgets):
            return [], True, message
        if large := len(system.parts) > _LARGE and self._tell is not None:
            self._draw_coarsely()
        best = best_design(
            system, budgets, self._control.limited(self._control.tuning.effort.curve_end), self._catalogue
        )
        if best.design is None and best.stopped:
            best = best_design(system, budgets, self._control.share(0.5), self._catalogue)
        if best.design is None:
            return self._all(), not best.stopped, OUT_OF_TIME if best.stopped else "No design meets all the budgets."
        self._min_gain = min_gain_for(max(best.bound, best.loss * 1e-3), system)
        if not best.stopped:
            self._end = system.used(best.design)[row]  # Nothing improves beyond this.
        self._begin = min(self._begin, self._end)
        self._best, self._started = best, time.monotonic()
        # A search that was stopped has proven only its bound, so the curve may go below its design.
        self._least_loss = max(best.bound if best.stopped else best.loss * (1 + TIE), NEGLIGIBLE)
        middle = (
            min(max(self._focus - (self._end - self._begin) // 16, self._begin), self._end) if large else self._begin
        )
        try:
            control = self._control.share(0.7)
            self._cover(middle, self._end, control)
            if middle > self._begin:
                self._cover(self._begin, middle, control)
            self._coarse.clear()
        except (Stopped, _GivenUp) as reason:
            message = str(reason) if isinstance(reason, _GivenUp) else OUT_OF_TIME
            self._steps.append(self._step(best.design, best.loss, best.bound >= best.loss * (1 - PROOF)))
            self._sample()
        steps = self._all()
        if not message and any(
            0 < loss <= NEGLIGIBLE * system.size for loss in (best.loss, *(each.loss for each in steps))
        ):
            return steps, True, f"The curve ends where the {system.measure.failing} falls to about {NEGLIGIBLE:g}."
        if not message and best.stopped and not all(step.proven for step in steps):
            message = OUT_OF_TIME
        return steps, not message, message

    def _budgets(self, count: int) -> list[int]:
        """Evenly spread, each in the middle of the widest gap left."""
        return list(
            dict.fromkeys(self._begin + (self._top - self._begin) * share // count for share in _halvings(count))
        )

    def _draw_coarsely(self) -> None:
        control = self._control.limited(self._control.tuning.effort.curve_window)
        for done, budget in enumerate([self._focus, self._top, *self._budgets(_COARSE_POINTS)]):
            if (control if done > 2 else self._control).reason():
                break
            found = rough_design(self._catalogue, self._system.budgets_with(self._row, budget), self._control)
            if found.design is not None:
                self._coarse[budget] = self._step(found.design, found.loss, False)
        self._report()

    def _solved(self, budget: int, control: Control, cutoff: float = math.inf, any_will_do: bool = False) -> Found:
        budgets = self._system.budgets_with(self._row, budget)
        return design_below(self._catalogue, budgets, cutoff, self._min_gain, control, any_will_do)

    def _cover(self, begin: int, end: int, control: Control) -> None:
        """Finds every step between these budgets."""
        begin, first = self._open(begin, control.share(0.4))
        self._steps.append(first)
        supply = _supply(self._catalogue, self._min_gain, control)
        reached = self._walk(begin, end, first, supply, control) if supply else begin
        if reached < end:
            self._descend(reached, end, control)
        self._exact = range(begin, self._top + 1)

    def _open(self, begin: int, control: Control) -> tuple[int, Step]:
        """Finds the step that holds at this budget, or else the first one above it."""
        system, row = self._system, self._row
        control.check()
        found = self._solved(begin, control)
        if found.design is None and not found.stopped:
            lightest = cheapest_design(system, row, self._end, math.inf, control)
            begin, found = lightest.used, self._solved(lightest.used, control)
            found = found._replace(stopped=found.stopped or lightest.stopped)
        if found.design is None or found.stopped:
            raise Stopped(found.stopped or "time_limit")
        # Of designs that tie, the lightest marks the step.
        design = found.design
        while (used := system.used(design)[row]) > system.least_use(row):
            lighter = self._solved(used - 1, control, found.loss * (1 + TIE) + 1e-305, any_will_do=True)
            if lighter.design is None and lighter.stopped:
                raise Stopped(lighter.stopped)
            if lighter.design is None:
                break
            design = lighter.design
        return begin, self._step(design, found.loss, True)

    def _walk(self, begin: int, end: int, first: Step, supply: OptionsBelow, control: Control) -> int:
        """Goes up a window at a time, and gives the budget reached. That is short of the end if options run out."""
        system, catalogue, row = self._system, self._catalogue, self._row
        axis, at, last, count = catalogue.limited.index(row), begin, first, 0
        assert self._best.design is not None
        units = int(np.abs(self._best.design - first.design).sum())
        width = max(1, min((use for use in system.uses[row] if use), default=1) // system.size)
        while at < end and last.loss > self._least_loss:
            # Each unit that the design gains makes a step at least. The steps so far show how many it tends to make.
            pace = count / max(int(np.abs(last.design - first.design).sum()), 1) if count > 400 else 0
            if max(len(self._steps), units * max(pace, 1) / 2) > self._most_steps:
                raise _GivenUp(TOO_MANY)
            self._judge_pace(at - begin + len(self._exact), control)
            edge = min(at + width, end)
            budget, staircase = catalogue.budget(system.budgets_with(row, edge)), Staircase(last.loss * (1 - TIE), axis)
            options = supply(budget, staircase.cutoff, control)
            if options is None:
                return at
            outcome = search(options.knapsack, budget, staircase, control.limited(control.tuning.effort.curve_window))
            steps = [self._step(options.design(choice), loss, True, used) for used, loss, choice in staircase.steps()]
            if outcome.stopped and width > 1:
                width = max(1, width // 8)
                continue
            if outcome.stopped:  # One budget holds one step at most, which the search for a best design finds sooner.
                found = self._solved(edge, control, staircase.cutoff)
                if found.stopped:
                    raise Stopped(found.stopped)
                steps = [] if found.design is None else [self._step(found.design, found.loss, True)]
            self._steps += steps
            at, last, count = edge, steps[-1] if steps else last, count + len(steps)
            self._coarse = {budget: step for budget, step in self._coarse.items() if not begin <= budget <= at}
            self._report()
            states = max(_STATES_IN_A_WINDOW, len(options.count) // 2)
            if not steps or outcome.states < states / 2:
                width += max(1, width if len(steps) < 3 else width // 3)
            elif outcome.states > 2 * states and len(steps) > 2:
                width = max(1, width * 2 // 3)
        return end

    def _judge_pace(self, covered: int, control: Control) -> None:
        """Gives up early if the rest would plainly not be done in the time, which the samples can use better."""
        control.check()
        spent = time.monotonic() - self._started
        if spent > _PATIENCE and spent * (self._end - self._begin - covered) > 5 * max(covered, 1) * control.remaining:
            raise _GivenUp(TOO_SLOW)

    def _descend(self, floor: int, budget: int, control: Control) -> None:
        """Finds the steps above a budget one by one from the top, each by a search just below the one before."""
        top = budget
        while budget > floor:
            if len(self._steps) > self._most_steps:
                raise _GivenUp(TOO_MANY)
            self._judge_pace(top - budget + floor - self._begin, control)
            found = self._solved(budget, control)
            if found.stopped or found.design is None:
                raise Stopped(found.stopped or "time_limit")
            self._steps.append(self._step(found.design, found.loss, True))
            self._report()
            budget = self._steps[-1].used - 1

    def _sample(self) -> None:
        """Coarse to fine, but with a coarse curve in hand, the budgets near the present one go sooner."""
        budgets = self._budgets(SAMPLES)
        if self._coarse:
            rank = {budget: at + 1 for at, budget in enumerate(budgets)}
            budgets.sort(key=lambda budget: rank[budget] * (abs(budget - self._focus) + 1))
            budgets.insert(0, self._focus)
        for done, budget in enumerate(budgets):
            if self._control.reason():
                return
            if budget not in self._exact and budget < self._end:
                control = self._control.share(min(3 / (len(budgets) - done), 1))
                found = self._solved(budget, control.limited(control.tuning.effort.curve_end))
                if found.design is not None:
                    self._steps.append(self._step(found.design, found.loss, not found.stopped))
            self._coarse.pop(budget, None)
            self._report()
        self._coarse.clear()

    def _step(self, design: Ints, loss: float, proven: bool, used: int | None = None) -> Step:
        # The lists' length was set by the loss at the curve's end. A step far below a guess at that may owe to them.
        proven &= not self._best.stopped or not loss or self._min_gain * 2 * self._system.size <= PROOF * loss
        small: Any = design.astype(np.int32)  # Thousands of steps may each hold one.
        return Step(self._system.used(design)[self._row] if used is None else used, loss, proven, small)

    def _all(self) -> list[Step]:
        steps: list[Step] = []
        for step in sorted(
            [*self._steps, *self._coarse.values()],
            key=lambda step: (step.used, step.loss * (1 + TIE * (not step.proven))),
        ):
            if not steps or step.loss < steps[-1].loss * (1 - TIE):
                steps.append(step)
        return steps

    def _report(self) -> None:
        if self._tell:
            self._tell(self._all(), COARSE if self._coarse else "")


def _halvings(count: int) -> Iterator[int]:
    """0 to count - 1, each in the middle of the widest gap left. The count is a power of two."""
    yield 0
    gap = count
    while gap > 1:
        yield from range(gap // 2, count, gap)
        gap //= 2
