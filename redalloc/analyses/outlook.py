"""The curve as it is plotted: over a range round the present design, with the two-phase designs beside it."""

import copy
from collections.abc import Callable
from decimal import ROUND_UP, Context, Decimal
from typing import Any, NamedTuple

from redalloc.checks.checker import check
from redalloc.evaluation.system import System
from redalloc.knapsack.control import Control
from redalloc.problem.definition import Problem
from redalloc.problem.numbers import EXACT
from redalloc.solvers.curves import Curve, curve
from redalloc.solvers.result import Result
from redalloc.solvers.solve import OFFSETS
from redalloc.solvers.two_phase import obstacle, two_phase

_MOST_TWO_PHASE_POINTS = 70
# How far the usual range reaches from the design, in units of the mean use. More makes too many steps to tell apart.
_UNITS_BELOW, _UNITS_ABOVE = 75, 40


class Outlook(NamedTuple):
    """`two_phase` holds a budget and that method's failure probability, at some or all of the curve's steps."""

    curve: Curve
    two_phase: tuple[tuple[Decimal, float], ...] = ()


def usual_resource(problem: Problem) -> int:
    """The row of the goal's resource, or else of the first with a budget."""
    if problem.goal and problem.goal.minimize in (names := [resource.name for resource in problem.resources]):
        return names.index(problem.goal.minimize)
    return next((row for row, resource in enumerate(problem.resources) if resource.budget is not None), 0)


def usual_range(system: System, result: Result, row: int) -> tuple[Decimal, Decimal]:
    least, budget = system.least_use(row), system.budgets[row]
    uses = [use for use in system.uses[row] if use] or [1]
    mean = max(sum(uses) // len(uses), 1)
    used = system.to_steps(row, result.resources[row].used) if result.resources else max(least, budget or 0)
    # A budget far above what is used would leave the steps in one corner.
    centre = budget if budget is not None and used < budget <= used + min(used, _UNITS_ABOVE * mean) else used
    reach = min(max(centre // 4, 2 * max(uses)), max(_UNITS_ABOVE * mean, max(uses)))
    margin = Context(prec=2, rounding=ROUND_UP).plus(system.from_steps(row, reach))
    start = system.from_steps(row, max(least, used - _UNITS_BELOW * mean))
    return start, EXACT.add(system.from_steps(row, centre), margin)


def outlook(
    problem: Problem,
    result: Result,
    row: int,
    ends: tuple[Decimal | None, Decimal | None] = (None, None),
    *,
    offset: str = "best",
    time_limit: float | None,
    cancel: Callable[[], bool] | None = None,
    progress: Callable[[Outlook], None] = lambda _: None,
) -> Outlook:
    """An end of the range that is None takes its usual value."""
    if result.status == "evaluated":  # The curve shows what a first budget would buy.
        problem = problem.with_budget(problem.resources[row].name, result.resources[row].used)
    system, control = System(check(problem)), Control(time_limit, cancel)
    usual = usual_range(system, result, row)
    start, stop = ends
    if stop is None:
        stop = usual[1] if start is None or start < usual[1] else EXACT.add(start, usual[1] - usual[0])
    if start is None:
        start = usual[0] if usual[0] < stop else min(system.from_steps(row, system.least_use(row)), stop)
    limit = None if time_limit is None else time_limit * 0.8
    name = problem.resources[row].name
    present = problem.with_budget(name, result.resources[row].used) if result.resources else problem
    found = curve(
        present, name, start, stop, time_limit=limit, cancel=cancel, progress=lambda so: progress(Outlook(so))
    )
    progress(Outlook(found))
    series: list[Any] = []
    for point in () if obstacle(problem) else found.points[:: len(found.points) // _MOST_TWO_PHASE_POINTS + 1]:
        if control.reason():
            break
        moved = copy.copy(system)
        moved.budgets = system.budgets_with(row, system.to_steps(row, point.budget))
        steps = two_phase(moved, OFFSETS[offset], control.share(0.1))
        if steps.finished:
            series.append((point.budget, steps.unreliability))
    return Outlook(found, tuple(series))
