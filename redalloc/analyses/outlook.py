"""The curve as it is plotted: over a range round the present design, with the two-phase designs beside it."""

import copy
from collections.abc import Callable
from decimal import ROUND_UP, Context, Decimal
from typing import Any, NamedTuple

from redalloc.analyses.answer import Answer
from redalloc.analyses.today import unlike
from redalloc.checks.checker import check
from redalloc.evaluation.system import System
from redalloc.knapsack.control import Control
from redalloc.problem.definition import Problem
from redalloc.problem.numbers import EXACT
from redalloc.solvers.curves import Curve, curve
from redalloc.solvers.result import Result
from redalloc.solvers.solve import OFFSETS
from redalloc.solvers.two_phase import obstacle, two_phase

_STILL_BINDS = 0.1  # A curve stays on a budget until more than this share of it is left over.
_MOST_TWO_PHASE_POINTS, _MOST_TO_REACH_TODAY = 70, 60
# How far the usual range reaches from the design, in units of the mean use. More makes too many steps to tell apart.
_UNITS_BELOW, _UNITS_ABOVE = 75, 40


class Outlook(NamedTuple):
    """`two_phase` holds a budget and that method's failure figure, at some or all of the curve's steps."""

    curve: Curve
    two_phase: tuple[tuple[Decimal, float], ...] = ()
    usual_range: bool = True  # False if the user gave an end of it.


class CurveRequest(NamedTuple):
    """The curve that was last shown. `minimized` is the goal's resource at that time."""

    resource: str = ""
    ends: tuple[Decimal | None, Decimal | None] = (None, None)
    minimized: str = ""
    by_hand: bool = False

    def for_answer(self, answer: Answer) -> tuple[int, tuple[Decimal | None, Decimal | None]]:
        """The resource's row and the ends of the range. A new goal's resource, or a budget that binds, takes over."""
        problem, result = answer[:2]
        names, usual = [resource.name for resource in problem.resources], usual_resource(problem, result)
        if self.resource not in names or (problem.goal and problem.goal.minimize != self.minimized):
            return usual, (None, None)
        row = names.index(self.resource)
        stays = self.by_hand or self.ends != (None, None) or problem.goal or spare_share(result, row) <= _STILL_BINDS
        return (row, self.ends) if stays else (usual, (None, None))


def spare_share(result: Result, row: int) -> float:
    """The share of a budget that the design leaves unused. It is above 1 where there is no budget."""
    use = result.resources[row] if result.resources else None
    return 2.0 if use is None or use.slack is None else float(use.slack / use.budget) if use.budget else 0.0


def usual_resource(problem: Problem, result: Result) -> int:
    """The row of the goal's resource, or else of the budget that binds most tightly."""
    if problem.goal and problem.goal.minimize in (names := [resource.name for resource in problem.resources]):
        return names.index(problem.goal.minimize)
    rows = range(len(problem.resources))
    return min(rows, key=lambda row: (spare_share(result, row), problem.resources[row].budget is None))


def todays_use(answer: Answer, resource: str) -> Decimal | None:
    """What today's design uses of a resource, if it can be set against this answer."""
    today = answer.today
    if today is None or today.result is None or unlike(today.problem, answer.problem):
        return None
    return next((each.used for each in today.result.resources if each.name == resource), None)


def _plotted(answer: Answer, row: int) -> Problem:
    """With no budget yet, the curve shows what a first one would buy."""
    problem, result = answer[:2]
    if result.status == "evaluated":
        return problem.with_budget(problem.resources[row].name, result.resources[row].used)
    return problem


def range_for(answer: Answer, row: int) -> tuple[Decimal, Decimal]:
    """Round the design, and as far as today's unless the system is so large that this would take long."""
    system = System(check(_plotted(answer, row)))
    start, stop = _range_round(system, answer.result, row)
    today = todays_use(answer, answer.problem.resources[row].name)
    return (
        (start, stop) if today is None or system.size > _MOST_TO_REACH_TODAY else (min(start, today), max(stop, today))
    )


def _range_round(system: System, result: Result, row: int) -> tuple[Decimal, Decimal]:
    least, budget = system.least_use(row), system.budgets[row]
    uses = [use for use in system.uses[row] if use] or [1]
    mean = max(sum(uses) // len(uses), 1)
    used = system.to_steps(row, result.resources[row].used) if result.resources else max(least, budget or 0)
    # A budget far above what is used would leave the steps in one corner.
    centre = budget if budget is not None and used < budget <= used + min(used, _UNITS_ABOVE * mean) else used
    reach = min(max(centre // 4, 2 * max(uses)), max(_UNITS_ABOVE * mean, max(uses)))
    if system.measure.additive:  # There each use is that of a whole vote with all its tests.
        reach = min(reach, max(centre // 2, 1))
    margin = Context(prec=2, rounding=ROUND_UP).plus(system.from_steps(row, reach))
    start = system.from_steps(row, max(least, used - _UNITS_BELOW * mean))
    return start, EXACT.add(system.from_steps(row, centre), margin)


def outlook(
    answer: Answer,
    row: int,
    ends: tuple[Decimal | None, Decimal | None] = (None, None),
    *,
    offset: str | None = "best",
    time_limit: float | None,
    cancel: Callable[[], bool] | None = None,
    progress: Callable[[Outlook], None] = lambda _: None,
) -> Outlook:
    """An end of the range that is None takes its usual value. With no `offset`, there are no two-phase designs."""
    problem, result, is_usual = _plotted(answer, row), answer.result, ends == (None, None)
    system, control = System(check(problem)), Control(time_limit, cancel)
    usual = range_for(answer, row)
    start, stop = ends
    if stop is None:
        stop = usual[1] if start is None or start < usual[1] else EXACT.add(start, usual[1] - usual[0])
    if start is None:
        start = usual[0] if usual[0] < stop else min(system.from_steps(row, system.least_use(row)), stop)
    limit = None if time_limit is None else time_limit * 0.8
    name = problem.resources[row].name
    present = problem.with_budget(name, result.resources[row].used) if result.resources else problem

    def tell(so_far: Curve) -> None:
        progress(Outlook(so_far, (), is_usual))

    tell(found := curve(present, name, start, stop, time_limit=limit, cancel=cancel, progress=tell))
    if offset is None or obstacle(problem):
        return Outlook(found, (), is_usual)
    series: list[Any] = []
    for point in found.points[:: len(found.points) // _MOST_TWO_PHASE_POINTS + 1]:
        if control.reason():
            break
        moved = copy.copy(system)
        moved.budgets = system.budgets_with(row, system.to_steps(row, point.budget))
        steps = two_phase(moved, OFFSETS[offset], control.share(0.1))
        if steps.finished:
            series.append((point.budget, steps.unreliability))
    return Outlook(found, tuple(series), is_usual)
