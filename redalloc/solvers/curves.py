"""The staircase of reliability against one budget, with the other budgets held."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from decimal import Decimal
from typing import Any

from redalloc.checks.checker import check
from redalloc.errors import ProblemError
from redalloc.evaluation.layout import Choice, Layout
from redalloc.evaluation.system import System
from redalloc.knapsack.control import Stopped
from redalloc.knapsack.instance import Ints
from redalloc.models.measures import measure_for
from redalloc.problem import fields
from redalloc.problem.definition import Problem, resource_index
from redalloc.problem.numbers import as_value, known, number_text
from redalloc.solvers.curve_tracing import OUT_OF_TIME, Step, Tracer
from redalloc.solvers.exact import best_design
from redalloc.solvers.result import plain
from redalloc.solvers.solve import DEFAULT_TIME_LIMIT, control_for
from redalloc.tuning import DEFAULT_TUNING, Tuning

_ENDS_EARLY = (
    "The search for the best design was stopped, so the curve may go on beyond this range. Give the range an end."
)


@dataclass(frozen=True)
class CurvePoint:
    """The best design for a budget.

    Attributes:
        budget: What the design uses of the curve's resource, and so the least budget that buys it.
        unreliability: The system's failure figure, such as its failure probability or its unavailability.
        proven: False if its search was stopped, so that a better design may exist.
        blocks: The copies of each block, in the problem's order.
    """

    budget: Decimal
    unreliability: float
    proven: bool
    _design: Ints = field(repr=False, compare=False)
    _layout: Layout = field(repr=False, compare=False)
    blocks: tuple[int, ...] = ()

    @property
    def counts(self) -> tuple[int, ...]:
        """The number of units in each subsystem."""
        return self._layout.counts(self._design)

    @property
    def components(self) -> tuple[tuple[int, ...], ...]:
        """For each subsystem, the count of each of its components."""
        return self._layout.components(self._design)

    @property
    def choices(self) -> tuple[Choice, ...]:
        """For each subsystem, what was chosen besides its units, as in a `Result`."""
        return self._layout.choices(self._design)

    def to_dict(self) -> dict[str, Any]:
        keys = ("budget", "unreliability", "counts", "components", "blocks", "proven")
        return plain({key: getattr(self, key) for key in (keys if self._layout.is_direct else (*keys, "choices"))})


@dataclass(frozen=True)
class Curve:
    """The best reliability against one budget, which rises in steps.

    Attributes:
        resource: The name of the resource whose budget varies.
        start: The lowest budget of the range.
        stop: The highest.
        complete: False if steps may be missing, because the curve was sampled or stopped.
        points: Each budget in the range at which the best design improves, rising.
        before: The design that holds from `start` to the first point, if there is one.
        message: Any explanation, such as why the curve is not complete.
        measure: What the figures are, as in a `Result`.
    """

    resource: str
    start: Decimal
    stop: Decimal
    complete: bool
    points: tuple[CurvePoint, ...]
    before: CurvePoint | None = None
    message: str = ""
    measure: str = "reliability"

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
    tuning: Tuning = DEFAULT_TUNING,
) -> Curve:
    """Finds each budget of one resource at which the best design improves, with the other budgets held.

    Args:
        problem: The system and its budgets. A goal's target plays no part.
        resource: The name of the resource whose budget varies.
        start: The lowest budget; by default, the least that a design can use.
        stop: The highest; by default the resource's budget or, if it has none, what the best design uses.
        time_limit: In seconds, or None for none. A curve that would take longer is sampled, and is not `complete`.
        cancel: Called often. Once it returns true, the curve so far comes back.
        progress: Called with the curve so far. For a large system that is first a coarse one of the whole range,
            which is refined nearest the budget first.
        tuning: For the program's own tests and benchmarks. It may change in any release.

    Raises:
        ProblemError: The problem is incomplete, it has no such resource, or the range is not valid.
    """
    control = control_for(time_limit, cancel, tuning)
    row = resource_index(problem, resource)
    ends = as_value(start), as_value(stop)
    for label, value in zip(("start", "end"), ends, strict=True):
        if cause := fields.BUDGET.fault(value):
            raise ProblemError(f"The {label} of the range {cause}")
    asked = problem if ends[1] is None else problem.with_budget(resource, known(ends[1]))
    try:
        system = System(check(asked, check_stop=control.check_late), check_stop=control.check_late)
    except Stopped:
        first, last = (each if isinstance(each, Decimal) else Decimal(0) for each in ends)
        return Curve(problem.resources[row].name, first, last, False, (), None, OUT_OF_TIME, measure_for(problem).key)
    lightest = system.from_steps(row, system.least_use(row))
    budget = system.model.resources[row].budget
    ends_early = False
    if budget is None:
        found = best_design(system, system.budgets, control.share(0.2))
        ends_early = found.stopped is not None
        budget = lightest if found.design is None else system.from_steps(row, system.used(found.design)[row])
    first, last = min(lightest, budget) if ends[0] is None else known(ends[0]), budget
    if first > last:
        raise ProblemError(f"The range starts at {number_text(first)}, above its end at {number_text(last)}.")
    points: dict[int, tuple[Step, CurvePoint]] = {}

    def as_curve(steps: list[Step], complete: bool, message: str) -> Curve:
        for step in steps:
            if id(step) not in points:
                points[id(step)] = step, _point(system, row, step)
        found = _within(
            system.model.resources[row].name, first, last, [points[id(step)][1] for step in steps], complete, message
        )
        return replace(found, measure=system.measure.key)

    now = problem.resources[row].budget
    focus = now if isinstance(now, Decimal) and now.is_finite() and first <= now <= last else last
    report = (lambda steps, message: progress(as_curve(steps, False, message))) if progress else None
    marks = system.to_steps(row, first), system.to_steps(row, focus), system.to_steps(row, last)
    tracer = Tracer(system, row, marks, control, report)
    steps, complete, message = tracer.trace()
    return as_curve(steps, False, _ENDS_EARLY) if complete and ends_early else as_curve(steps, complete, message)


def _point(system: System, row: int, step: Step) -> CurvePoint:
    copies = tuple(count for _, count in sorted(system.tree.copies(step.design).items()))
    budget, counts = system.from_steps(row, step.used), step.design[: len(system.parts)]
    return CurvePoint(budget, system.measure.figure_of(step.loss), step.proven, counts, system.layout, copies)


def _within(name: str, start: Decimal, stop: Decimal, points: list[CurvePoint], complete: bool, message: str) -> Curve:
    inside = next((index for index, point in enumerate(points) if point.budget >= start), len(points))
    at_start = inside < len(points) and points[inside].budget == start
    before = points[inside - 1] if inside and not at_start else None
    return Curve(name, start, stop, complete, tuple(points[inside:]), before, message)
