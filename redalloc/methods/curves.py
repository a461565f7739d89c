"""The staircase of reliability against one budget, with the other budgets held."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

import numpy as np

from redalloc.errors import ProblemError
from redalloc.limits import NEGLIGIBLE
from redalloc.methods.exact import best_design, design_below
from redalloc.methods.found import PROOF
from redalloc.methods.result import plain, unreliability_of
from redalloc.methods.rounds import Supply
from redalloc.methods.solve import DEFAULT_TIME_LIMIT, control_for, shortage
from redalloc.methods.target import cheapest_design
from redalloc.model import fields
from redalloc.model.checks import check
from redalloc.model.numbers import as_value, known, number_text
from redalloc.model.problem import Problem, resource_index
from redalloc.options.blocks import BlockSource
from redalloc.options.catalogue import Catalogue, level_for
from redalloc.options.system import System
from redalloc.search.control import Control, Stopped
from redalloc.search.incumbents import TIE, Staircase
from redalloc.search.knapsack import Ints
from redalloc.search.tree import search

MAX_STEPS = 5000
SAMPLES = 128
_STATES_IN_A_WINDOW = 500
_TOO_MANY = "Sampled, because the curve has too many steps to draw."
_OUT_OF_TIME = "Sampled, because the search stopped before it had found every step."


@dataclass(frozen=True)
class CurvePoint:
    """The best design for a budget. It is `proven` unless its search was stopped."""

    budget: Decimal
    unreliability: float
    proven: bool
    _design: Ints = field(repr=False, compare=False)
    _first: Ints = field(repr=False, compare=False)
    blocks: tuple[int, ...] = ()  # The copies of each block, in the file's order.

    @property
    def counts(self) -> tuple[int, ...]:
        """The number of units in each subsystem."""
        return tuple(np.add.reduceat(self._design, self._first).tolist())

    @property
    def components(self) -> tuple[tuple[int, ...], ...]:
        """For each subsystem, the count of each of its components."""
        return tuple(tuple(part.tolist()) for part in np.split(self._design, self._first[1:]))

    def to_dict(self) -> dict[str, Any]:
        keys = ("budget", "unreliability", "counts", "components", "blocks", "proven")
        return plain({key: getattr(self, key) for key in keys})


@dataclass(frozen=True)
class Curve:
    """Each budget from `start` to `stop` at which the best design improves. `before` holds until the first of them."""

    resource: str
    start: Decimal
    stop: Decimal
    complete: bool
    points: tuple[CurvePoint, ...]
    before: CurvePoint | None = None
    message: str = ""

    @property
    def steps(self) -> tuple[CurvePoint, ...]:
        """Every design that is the best somewhere in the range."""
        return self.points if self.before is None else (self.before, *self.points)

    def to_dict(self) -> dict[str, Any]:
        """What `redalloc curve --json` prints."""
        points = [point.to_dict() for point in self.points]
        return plain(vars(self) | {"points": None, "before": self.before and self.before.to_dict()}) | {
            "points": points
        }


def curve(
    problem: Problem,
    resource: str,
    start: Decimal | float | None = None,
    stop: Decimal | float | None = None,
    *,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    cancel: Callable[[], bool] | None = None,
    progress: Callable[[Curve], None] | None = None,
) -> Curve:
    """The range runs by default from the lightest design to the budget. `progress` hears the curve so far."""
    control = control_for(time_limit, cancel)
    row = resource_index(problem, resource)
    ends = as_value(start), as_value(stop)
    for label, value in zip(("start", "end"), ends, strict=True):
        if cause := fields.BUDGET.fault(value):
            raise ProblemError(f"The {label} of the range {cause}")
    system = System(check(problem if ends[1] is None else problem.with_budget(resource, known(ends[1]))))
    lightest = system.from_steps(row, system.least_use(row))
    last = system.model.resources[row].budget
    if last is None:
        found = best_design(system, system.budgets, control.share(0.2))
        last = lightest if found.design is None else system.from_steps(row, system.used(found.design)[row])
    first = min(lightest, last) if ends[0] is None else known(ends[0])
    if first > last:
        raise ProblemError(f"The range starts at {number_text(first)}, above its end at {number_text(last)}.")
    return _Tracer(system, row, first, last, control, progress).trace()


class _Tracer:
    def __init__(
        self,
        system: System,
        row: int,
        start: Decimal,
        stop: Decimal,
        control: Control,
        progress: Callable[[Curve], None] | None,
    ) -> None:
        self._system, self._row, self._start, self._stop = system, row, start, stop
        self._control, self._progress = control, progress
        self._end = system.to_steps(row, stop)
        self._catalogue = Catalogue(system, system.budgets_with(row, self._end))
        self._steps: list[tuple[int, float, CurvePoint]] = []
        self._gap: tuple[int, int] | None = None  # The budgets that a descent has not reached.

    def trace(self) -> Curve:
        system, row = self._system, self._row
        budgets = system.budgets_with(row, self._end)
        if message := shortage(system, budgets):
            return self._curve(True, message)
        best = best_design(system, budgets, self._control.share(0.1, at_most=1.0), self._catalogue)
        if best.design is None:
            return self._curve(not best.stopped, _OUT_OF_TIME if best.stopped else "No design meets all the budgets.")
        self._level = level_for(max(best.bound, best.loss * 1e-3), system)
        if not best.stopped:
            self._end = system.used(best.design)[row]  # Nothing improves beyond this.
        begin = min(max(system.to_steps(row, self._start), system.least_use(row)), self._end)
        try:
            begin = self._open(begin)
            message = "" if self._walk(begin, best.design, best.loss) else _TOO_MANY
        except Stopped:
            message = _OUT_OF_TIME
        if message:
            self._add(best.design, best.loss, best.bound >= best.loss * (1 - PROOF))
            reached = max([begin, *(step[0] for step in self._steps if step[1] > best.loss)])
            self._sample(*(self._gap or (reached, self._end)))
        if not message and 0 < best.loss <= NEGLIGIBLE * system.size:
            return self._curve(True, f"The curve ends where the failure probability falls to about {NEGLIGIBLE:g}.")
        return self._curve(not message, message)

    def _open(self, begin: int) -> int:
        """Finds the step that holds at the start of the range, or else the first one in it."""
        system, row, control = self._system, self._row, self._control.share(0.3)
        control.check()
        found = design_below(self._catalogue, system.budgets_with(row, begin), math.inf, self._level, control)
        if found.design is None and not found.stopped:
            lightest = cheapest_design(system, row, self._end, math.inf, control)
            begin = lightest.used
            found = design_below(self._catalogue, system.budgets_with(row, begin), math.inf, self._level, control)
            found = found._replace(stopped=found.stopped or lightest.stopped)
        if found.design is None or found.stopped:
            raise Stopped(found.stopped or "time_limit")
        # Of designs that tie, the lightest marks the step.
        design = found.design
        while (used := system.used(design)[row]) > system.least_use(row):
            tied = found.loss * (1 + TIE) + 1e-305
            lighter = design_below(
                self._catalogue, system.budgets_with(row, used - 1), tied, self._level, control, True
            )
            if lighter.design is None:
                break
            design = lighter.design
        self._add(design, found.loss, True)
        return begin

    def _walk(self, at: int, last_design: Ints, last_loss: float) -> bool:
        """Finds every step, a window of budgets at a time. False if there are too many."""
        system, catalogue, control = self._system, self._catalogue, self._control.share(0.7)
        axis = catalogue.limited.index(self._row)
        first_design = self._steps[0][2]._design
        units = int(np.abs(last_design[: len(first_design)] - first_design).sum())
        width = max(1, min((use for use in system.uses[self._row] if use), default=1) // system.size)
        stock = catalogue.stock(self._level, control)
        supply = Supply(stock)
        if [isinstance(each, BlockSource) and bool(each.block.wiring.diagram) for each in stock.waiting.values()] == [
            True
        ]:
            return self._descend(at, control)
        states = max(_STATES_IN_A_WINDOW, len(stock.options.count) // 2)
        while at < self._end and self._steps[-1][1] > max(last_loss * (1 + TIE), NEGLIGIBLE):
            # Each unit added makes a step at least, and the steps so far show how many more it tends to make.
            added = max(int(np.abs(self._steps[-1][2]._design - first_design).sum()), 1)
            pace = len(self._steps) / added if len(self._steps) > 400 else 0
            if max(len(self._steps), units * max(pace, 1) / 2) > MAX_STEPS:
                return False
            control.check()
            edge = min(at + width, self._end)
            budget = catalogue.budget(system.budgets_with(self._row, edge))
            incumbent = Staircase(self._steps[-1][1] * (1 - TIE), axis)
            options = supply.options_below(budget, incumbent.cutoff, control)
            if options is None:
                return self._descend(at, control)
            outcome = search(
                options.knapsack, budget, incumbent, control.share(1, at_most=0.25 if width > 1 else math.inf)
            )
            if outcome.stopped:
                if width == 1:
                    raise Stopped(outcome.stopped)
                width = max(1, width // 8)
                continue
            steps = incumbent.steps()
            self._steps += [self._step(options.design(choice), used, loss, True) for used, loss, choice in steps]
            self._report()
            at = edge
            if not steps or outcome.states < states / 2:
                width += max(1, width if len(steps) < 3 else width // 3)
            elif outcome.states > 2 * states and len(steps) > 2:
                width = max(1, width * 2 // 3)
        return True

    def _descend(self, floor: int, control: Control) -> bool:
        """Finds the steps above a budget one by one from the top, each by a search just below the one before."""
        system, row = self._system, self._row
        self._gap = floor, self._end
        found = design_below(self._catalogue, system.budgets_with(row, self._end), math.inf, self._level, control)
        while not found.stopped and found.design is not None and len(self._steps) < MAX_STEPS:
            self._add(found.design, found.loss, True)
            self._report()
            below = system.used(found.design)[row] - 1
            if below <= floor:
                return True
            self._gap = floor, below
            found = design_below(self._catalogue, system.budgets_with(row, below), math.inf, self._level, control)
        if found.stopped:
            raise Stopped(found.stopped)
        return False

    def _sample(self, begin: int, end: int) -> None:
        """Solves at evenly spread budgets, coarse first, so that a stop at any time leaves the whole range covered."""
        for done, share in enumerate(_halvings(SAMPLES)):
            if self._control.reason():
                return
            budgets = self._system.budgets_with(self._row, begin + (end - begin) * share // SAMPLES)
            control = self._control.share(1 / (SAMPLES - done), at_most=0.25)
            found = design_below(self._catalogue, budgets, math.inf, self._level, control)
            if found.design is not None:
                self._add(found.design, found.loss, not found.stopped)
                self._report()

    def _step(self, design: Ints, used: int, loss: float, proven: bool) -> tuple[int, float, CurvePoint]:
        system = self._system
        copies = tuple(count for _, count in sorted(system.tree.copies(design).items()))
        counts: Any = design[: len(system.parts)].astype(np.int32)  # Thousands of steps may each hold one.
        budget = system.from_steps(self._row, used)
        return used, loss, CurvePoint(budget, unreliability_of(loss), proven, counts, system.first, copies)

    def _add(self, design: Ints, loss: float, proven: bool) -> None:
        steps = [*self._steps, self._step(design, self._system.used(design)[self._row], loss, proven)]
        self._steps = []
        for step in sorted(steps, key=lambda step: step[:2]):
            if not self._steps or step[1] < self._steps[-1][1] * (1 - TIE):
                self._steps.append(step)

    def _report(self) -> None:
        if self._progress:
            self._progress(self._curve(False, ""))

    def _curve(self, complete: bool, message: str) -> Curve:
        points = [step[2] for step in self._steps]
        inside = next((index for index, point in enumerate(points) if point.budget >= self._start), len(points))
        at_start = inside < len(points) and points[inside].budget == self._start
        before = points[inside - 1] if inside and not at_start else None
        name = self._system.problem.resources[self._row].name
        return Curve(name, self._start, self._stop, complete, tuple(points[inside:]), before, message)


def _halvings(count: int) -> Iterator[int]:
    """0 to count - 1, each in the middle of the widest gap left. The count is a power of two."""
    yield 0
    gap = count
    while gap > 1:
        yield from range(gap // 2, count, gap)
        gap //= 2
