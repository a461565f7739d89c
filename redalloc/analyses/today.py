"""Today's design, the fixed baseline of every comparison. It is what `evaluate` gives for the base problem."""

from collections.abc import Sequence
from dataclasses import fields
from decimal import Decimal
from operator import attrgetter
from typing import NamedTuple

from redalloc.analyses.own_design import evaluate
from redalloc.errors import ProblemError
from redalloc.models.measures import measure_for
from redalloc.problem.definition import Block, Component, Problem, Subsystem
from redalloc.problem.fields import TARGET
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
    rows: dict[type, Sequence[object]] = {
        Block: problem.blocks,
        Subsystem: problem.subsystems,
        Component: [part for each in problem.subsystems for part in each.components],
    }
    return any(set(map(attrgetter(key), rows[cls])) - {None, ""} for cls, keys in _KEYS.items() for key in keys)


def today_of(problem: Problem) -> Today | None:
    if not states_today(problem):
        return None
    try:
        return Today(problem, evaluate(problem))
    except ProblemError as error:
        fault = error.faults[0]
        return Today(problem, None, str(fault._replace(place=fault.place.removesuffix(", own_count"))))


def unlike(base: Problem, scenario: Problem) -> str:
    """What makes the figures of two problems answer different questions, such as "mission time". Empty if nothing."""
    measure = measure_for(base)
    if measure is not measure_for(scenario):
        return "measure"
    if measure.time_label and not measure.additive and base.mission_time != scenario.mission_time:
        return "mission time"
    return "load" if base.load != scenario.load else ""


def meets_target(problem: Problem, result: Result) -> bool | None:
    """Whether a design reaches the problem's target. None with no target or no design."""
    target, measure = problem.goal and problem.goal.target, measure_for(problem)
    if not isinstance(target, Decimal) or TARGET.fault(target) or result.unreliability is None:
        return None
    if result.unreliability > 0.5 and not measure.additive:  # There the complement holds more digits.
        return (result.reliability or 0) >= float(target) * (1 - 1e-12)
    return measure.loss_at(result.unreliability) < measure.cutoff_for(target)
