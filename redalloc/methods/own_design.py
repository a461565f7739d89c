"""A design of the user's own, worked out beside the best one."""

from typing import Any, NamedTuple

import numpy as np

from redalloc.errors import quoted
from redalloc.methods.result import ResourceResult, Result, SubsystemResult, describe
from redalloc.model.numbers import Draft
from redalloc.model.problem import Problem
from redalloc.options.system import System


class OwnDesign(NamedTuple):
    """`objections` are the limits on counts that it breaks. If it cannot be worked out at all, it has no figures."""

    objections: tuple[str, ...]
    unreliability: float | None = None
    reliability: float | None = None
    subsystems: tuple[SubsystemResult, ...] = ()
    resources: tuple[ResourceResult, ...] = ()


def own_design(problem: Problem, best: Result) -> OwnDesign | None:
    """Reads each component's `own_count`. A subsystem with none keeps the units of the best design."""
    if all(part.own_count is None for subsystem in problem.subsystems for part in subsystem.components):
        return None
    system = System(problem)
    design: list[int] = []
    objections = []
    subsystem: Any
    for index, subsystem in enumerate(problem.subsystems):
        given, name = [part.own_count for part in subsystem.components], quoted(subsystem.name)
        if all(count is None for count in given) and best.subsystems:
            given = list(best.subsystems[index].components)
        if any(isinstance(count, Draft) for count in given):
            return OwnDesign((f"{name} needs a whole number of units.",))
        counts = [count or 0 for count in given]
        if sum(counts) < (subsystem.required or 1):
            return OwnDesign((f"{name} needs at least {subsystem.required or 1} to work.",))
        if sum(map(bool, counts)) > 1 and not subsystem.mixing:
            return OwnDesign((f"{name} holds several types, but its mixing is off.",))
        if sum(counts) < system.low[index]:
            objections.append(f"{name} is below its min of {subsystem.min}.")
        elif subsystem.max and sum(counts) > subsystem.max:
            objections.append(f"{name} is above its max of {subsystem.max}.")
        design += counts
    figures = describe(system, np.array(design))[1]
    return OwnDesign(tuple(objections), *(figures[key] for key in OwnDesign._fields[1:]))
