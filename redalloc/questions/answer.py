"""A problem together with all that one Solve finds out about it."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from redalloc.methods.conclusion import shortage
from redalloc.methods.result import Result
from redalloc.methods.solve import DEFAULT_TIME_LIMIT, solve
from redalloc.model.checks import check
from redalloc.model.problem import Problem
from redalloc.options.system import System
from redalloc.questions.own_design import OwnDesign, own_design

FIRST_LOOK = 1.0  # Seconds.


class Settings(NamedTuple):
    offset: str = "best"
    highs: bool = False
    time_limit: float | None = DEFAULT_TIME_LIMIT


class Answer(NamedTuple):
    """`shortages` has a sentence for each resource whose budget is too small for the minimum design, by its row."""

    problem: Problem
    result: Result
    own: OwnDesign | None
    shortages: dict[int, str]

    @property
    def has_design(self) -> bool:
        return bool(self.result.subsystems)


def answer(
    problem: Problem,
    settings: Settings,
    cancel: Callable[[], bool] | None = None,
    progress: Callable[[Answer], None] | None = None,
) -> Answer:
    """If the search is a long one, `progress` first hears the design and the bound from a short one."""
    offset, highs, time_limit = settings
    search = partial(solve, problem, offset=offset, cancel=cancel, highs=highs)
    if progress is None or (time_limit is not None and time_limit <= FIRST_LOOK):
        return _completed(problem, search(time_limit=time_limit))
    first = search(time_limit=FIRST_LOOK)
    unfinished = first.two_phase is not None and not first.two_phase.finished
    if first.stop_reason == "cancelled" or not (first.stop_reason == "time_limit" or unfinished):
        return _completed(problem, first)
    if first.subsystems:
        progress(_completed(problem, replace(first, stop_reason="searching")))
    final = search(time_limit=time_limit and time_limit - FIRST_LOOK)
    if final.stop_reason != "proven" and (first.stop_reason == "proven" or _rank(first) < _rank(final)):
        final = first if first.stop_reason == "proven" else replace(first, stop_reason=final.stop_reason)
    return _completed(problem, final)


def _rank(result: Result) -> tuple[Any, ...]:
    return (not result.subsystems, (result.goal and result.goal.used) or 0, result.unreliability or 0)


def _completed(problem: Problem, result: Result) -> Answer:
    shortages = {}
    if result.status == "infeasible":
        system = System(check(problem))
        for row in range(len(problem.resources)):
            alone = tuple(budget if at == row else None for at, budget in enumerate(system.budgets))
            if sentence := shortage(system, alone):
                shortages[row] = sentence
    return Answer(problem, result, own_design(problem, result), shortages)
