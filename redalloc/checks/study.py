"""Checks what belongs to the study as a whole: its measure, its load and its goal."""

from collections.abc import Iterator
from dataclasses import fields as dataclass_fields
from functools import cache

from redalloc.errors import Fault, quoted
from redalloc.limits import MAX_LOAD_LEVELS
from redalloc.models.measures import MEASURES, Measure
from redalloc.problem import fields
from redalloc.problem.definition import Goal, Problem
from redalloc.problem.numbers import Draft

# What takes the place of a key in the studies that lack it.
_INSTEAD = {
    "required": "votes",
    "min": "votes",
    "max": "votes",
    "failure_cost": "downtime_cost",
    "downtime_cost": "failure_cost",
}


@cache
def _foreign_keys(kind: type, measure: Measure) -> tuple[tuple[str, object], ...]:
    """Each with its default. A duty cycle has a cause of its own in the studies that take ordinary failure data."""
    keys = (each for each in dataclass_fields(kind) if not measure.takes(each.name))
    return tuple(
        (each.name, each.default_factory() if callable(each.default_factory) else each.default)
        for each in keys
        if each.name != fields.DUTY_CYCLE.key or measure.additive
    )


def foreign_faults(record: object, measure: Measure) -> Iterator[tuple[str, str]]:
    """The key and the cause of each value that the record holds but the study has no use for."""
    for key, default in _foreign_keys(type(record), measure):  # type: ignore[arg-type]
        if getattr(record, key) != default:
            homes = " or ".join(f'"{each.key}"' for each in MEASURES.values() if each.takes(key))
            instead = f" and give {_INSTEAD[key]}" if key in _INSTEAD and measure.takes(_INSTEAD[key]) else ""
            yield key, f'has no meaning when the measure is "{measure.key}". Clear it{instead}, or choose {homes}.'


def study_faults(problem: Problem, measure: Measure) -> Iterator[Fault]:
    if problem.measure is not None and problem.measure not in MEASURES:
        yield Fault("Measure", f"must be one of {', '.join(MEASURES)}, not {quoted(str(problem.measure))}.", "measure")
    labels = {"load": "Load", **{field.key: field.label for field in fields.PROJECT_FIELDS}}
    for key, cause in foreign_faults(problem, measure):
        yield Fault(labels[key], cause, key)
    for field in fields.PROJECT_FIELDS:
        if fault := field.fault(getattr(problem, field.key)):
            yield Fault(field.label, fault, field.key)
    yield from _load_faults(problem)


def _load_faults(problem: Problem) -> Iterator[Fault]:
    if len(problem.load) > MAX_LOAD_LEVELS:
        cause = f"has {len(problem.load):,} levels; the limit is {MAX_LOAD_LEVELS:,}. Merge levels that are near."
        yield Fault("Load", cause, "load")
        return
    faults = []
    for level, pair in enumerate(problem.load, 1):
        for field, value in zip((fields.LOAD_SHARE, fields.LOAD_WEIGHT), pair, strict=True):
            if fault := field.fault(value):
                faults.append(Fault(f"Load, level {level}, {field.key}", fault, "load"))
    yield from faults
    if problem.load and not faults and not any(share and weight for share, weight in problem.load):
        empty = "share with a weight" if any(weight for _, weight in problem.load) else "weight"
        yield Fault("Load", f"every {empty} is 0. Give some level of load a weight, or clear the load.", "load")


def goal_faults(problem: Problem, goal: Goal, measure: Measure) -> Iterator[Fault]:
    if all(each.name != goal.minimize for each in problem.resources):
        yield Fault("Goal", f"there is no resource {quoted(goal.minimize)} to minimize.", "minimize")
    for key, cause in foreign_faults(goal, measure):
        yield Fault(f"Goal, {key}", cause, key)
    for field in fields.GOAL_FIELDS:
        value = getattr(goal, field.key)
        needed = field is fields.TARGET and not goal.is_life_cycle
        if fault := field.fault(Draft() if needed and value is None else value):
            yield Fault(f"Goal, {field.key}", fault, field.key)
    if goal.is_life_cycle and goal.years is None:
        parts = (part for each in problem.subsystems for part in each.components)
        if goal.downtime_cost is not None or any(part.yearly_cost or part.repair_cost for part in parts):
            cause = "needs a value, since downtime and upkeep are paid for over a life. Give the life in years."
            yield Fault("Goal, years", cause, "years")
