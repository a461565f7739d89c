"""Today's design, the fixed baseline of every comparison. It is what `evaluate` gives for the base problem."""

from dataclasses import fields
from typing import NamedTuple

from redalloc.analyses.own_design import evaluate
from redalloc.errors import ProblemError
from redalloc.problem.definition import Block, Component, Problem, Subsystem
from redalloc.solvers.result import Result

_KEYS = {
    cls: [each.name for each in fields(cls) if each.name.startswith("own_")] for cls in (Subsystem, Component, Block)
}


class Today(NamedTuple):
    """If it cannot be worked out, it has no `result`, and `fault` says why."""

    problem: Problem
    result: Result | None
    fault: str = ""


def states_today(problem: Problem) -> bool:
    """Whether any row says what is fitted today."""
    rows = (*problem.items, *(part for each in problem.subsystems for part in each.components))
    return any(getattr(row, key) not in (None, "") for row in rows for key in _KEYS[type(row)])


def today_of(problem: Problem) -> Today | None:
    if not states_today(problem):
        return None
    try:
        return Today(problem, evaluate(problem))
    except ProblemError as error:
        fault = error.faults[0]
        return Today(problem, None, str(fault._replace(place=fault.place.removesuffix(", own_count"))))
