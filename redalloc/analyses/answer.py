"""A problem together with all that one Solve finds out about it."""

from collections.abc import Callable
from dataclasses import replace
from decimal import Decimal
from functools import partial
from typing import Any, NamedTuple

from redalloc.analyses.own_design import evaluate
from redalloc.analyses.today import Today, today_of
from redalloc.analyses.usage import Usage
from redalloc.checks.checker import UNLIMITED, check
from redalloc.errors import ProblemError
from redalloc.evaluation.system import System
from redalloc.models.measures import measure_for
from redalloc.problem.definition import Goal, Problem, resource_index
from redalloc.problem.numbers import EXACT
from redalloc.solvers.binding_limits import HELD_BACK
from redalloc.solvers.conclusion import shortage
from redalloc.solvers.found import PROOF
from redalloc.solvers.result import Result
from redalloc.solvers.solve import DEFAULT_TIME_LIMIT, solve

FIRST_LOOK = 1.0  # Seconds.
_NEAR_ENOUGH = 1.01


class Settings(NamedTuple):
    offset: str = "best"
    highs: bool = False
    time_limit: float | None = DEFAULT_TIME_LIMIT


class Answer(NamedTuple):
    """`shortages` has a sentence for each resource whose budget is too small for the minimum design, by its row.

    Unlike that of `solve`, the result for a target that is out of reach holds the nearest design, and the result for a
    problem with no budget yet holds the system as it stands.
    """

    problem: Problem
    result: Result
    today: Today | None
    shortages: dict[int, str]
    usage: Usage | None = None
    of_scenario: bool = False

    @property
    def is_today(self) -> bool:
        """Whether the result is today's design itself."""
        return self.result.status == "evaluated" and not self.of_scenario

    @property
    def meets_goal(self) -> bool:
        return self.has_design and self.result.status != "infeasible"

    @property
    def has_searched_design(self) -> bool:
        return self.has_design and self.result.status != "evaluated"

    @property
    def has_design(self) -> bool:
        return bool(self.result.subsystems)


def lacks_budget(problem: Problem) -> bool:
    return problem.goal is None and all(each.budget is None for each in problem.resources)


def answer(
    problem: Problem,
    settings: Settings,
    cancel: Callable[[], bool] | None = None,
    progress: Callable[[Answer], None] | None = None,
    base: Problem | None = None,
) -> Answer:
    """If the search is a long one, `progress` first hears the design and the bound from a short one.

    Where the problem is a scenario, today's design is that of its `base`.
    """
    base = base or problem
    preview = (lambda first: progress(answer_of(problem, first, base))) if progress else None
    result = best_or_as_it_stands(problem, settings, cancel, preview)
    if result.status == "infeasible":
        result = _with_nearest_design(problem, result, settings.time_limit, cancel)
    return answer_of(problem, result, base)


def best_or_as_it_stands(
    problem: Problem,
    settings: Settings,
    cancel: Callable[[], bool] | None = None,
    progress: Callable[[Result], None] | None = None,
) -> Result:
    """What `solve` gives or, for a problem that has no budget yet, what `evaluate` does."""
    try:
        return _searched(problem, settings, cancel, progress)
    except ProblemError as error:
        if not (lacks_budget(problem) and any(each.cause.startswith(UNLIMITED) for each in error.faults)):
            raise
        return evaluate(problem)


def _searched(
    problem: Problem, settings: Settings, cancel: Callable[[], bool] | None, progress: Callable[[Result], None] | None
) -> Result:
    offset, highs, time_limit = settings
    search = partial(solve, problem, offset=offset, cancel=cancel, highs=highs)
    if progress is None or (time_limit is not None and time_limit <= FIRST_LOOK):
        return search(time_limit=time_limit)
    first = search(time_limit=FIRST_LOOK)
    unfinished = first.two_phase is not None and not first.two_phase.finished
    unexplained = first.status == "infeasible" and first.goal is not None and HELD_BACK not in first.message
    if first.stop_reason == "cancelled" or not (first.stop_reason == "time_limit" or unfinished or unexplained):
        return first
    if first.subsystems:
        progress(replace(first, stop_reason="searching"))
    final = search(time_limit=time_limit and time_limit - FIRST_LOOK)
    if final.stop_reason not in ("proven", "lean") and (first.stop_reason == "proven" or _rank(first) < _rank(final)):
        return first if first.stop_reason == "proven" else replace(first, stop_reason=final.stop_reason)
    return final


def _with_nearest_design(
    problem: Problem, result: Result, time_limit: float | None, cancel: Callable[[], bool] | None
) -> Result:
    """With no budget on the goal's resource, the very best design would pile up units that gain next to nothing."""
    goal = result.goal
    if goal is None or (best := goal.best_reachable_unreliability) is None:
        return result
    row = resource_index(problem, goal.minimize)
    boundless = problem.resources[row].budget is None
    allowed = min(best * (_NEAR_ENOUGH if boundless else 1 + PROOF), (1 + best) / 2)
    nearest = Goal(goal.minimize, EXACT.subtract(1, Decimal(f"{allowed:.12g}")))
    try:
        found = solve(replace(problem, goal=nearest), time_limit=time_limit, cancel=cancel)
    except ProblemError:  # The best is so near 0 or 1 that it cannot be a target.
        return result
    if found.unreliability is None:
        return result
    which = "reaches that best figure"
    if found.unreliability > best * (1 + 2 * PROOF):
        which = f"comes within 1% of that {measure_for(problem).failing}"
    least = f", for the least {goal.minimize}" * (found.status == "optimal")
    return replace(
        found,
        status=result.status,
        stop_reason=result.stop_reason,
        message=f"{result.message} The design shown {which}{least}.",
        unreliability_bound=None,
        goal=goal._replace(used=found.resources[row].used),
        _problem=problem,
        _by_means=None,
    )


def _rank(result: Result) -> tuple[Any, ...]:
    return (not result.subsystems, (result.goal and result.goal.used) or 0, result.unreliability or 0)


def answer_of(problem: Problem, result: Result, base: Problem) -> Answer:
    shortages = {}
    if result.status == "infeasible":
        system = System(check(problem))
        for row in range(len(problem.resources)):
            alone = tuple(budget if at == row else None for at, budget in enumerate(system.budgets))
            if sentence := shortage(system, alone):
                shortages[row] = sentence
    of_scenario = problem is not base
    today = today_of(base) if of_scenario or result.status != "evaluated" else None
    return Answer(problem, result, today, shortages, Usage(problem, result) if result.subsystems else None, of_scenario)
