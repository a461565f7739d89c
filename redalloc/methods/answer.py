"""A problem together with all that one Solve finds out about it."""

from collections.abc import Callable
from typing import NamedTuple

from redalloc.methods.own_design import OwnDesign, own_design
from redalloc.methods.result import Result
from redalloc.methods.solve import DEFAULT_TIME_LIMIT, Progress, shortage, solve
from redalloc.model.problem import Problem
from redalloc.options.system import System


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
    progress: Callable[[Progress], None] | None = None,
) -> Answer:
    offset, highs, time_limit = settings
    result = solve(problem, offset=offset, time_limit=time_limit, cancel=cancel, progress=progress, highs=highs)
    shortages = {}
    if result.status == "infeasible":
        system = System(problem)
        for row in range(len(problem.resources)):
            alone = tuple(budget if at == row else None for at, budget in enumerate(system.budgets))
            if sentence := shortage(system, alone):
                shortages[row] = sentence
    return Answer(problem, result, own_design(problem, result), shortages)
