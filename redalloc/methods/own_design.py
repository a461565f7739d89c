"""A design of the user's own, worked out beside the best one."""

from typing import Any, NamedTuple

import numpy as np

from redalloc.errors import quoted
from redalloc.methods.result import ResourceResult, Result, SubsystemResult, describe
from redalloc.model.fields import OWN_COUNT
from redalloc.model.problem import Problem, Subsystem
from redalloc.options.system import System


class OwnDesign(NamedTuple):
    """`objections` are the limits on counts that it breaks. If it cannot be worked out at all, it has no figures."""

    objections: tuple[str, ...]
    unreliability: float | None = None
    reliability: float | None = None
    subsystems: tuple[SubsystemResult, ...] = ()
    resources: tuple[ResourceResult, ...] = ()


def own_fault(subsystem: Subsystem) -> str | None:
    """Why the units typed for a subsystem cannot work."""
    counts: list[Any] = [part.own_count for part in subsystem.components if part.own_count is not None]
    if cause := next(filter(None, map(OWN_COUNT.fault, counts)), None):
        return cause
    required = subsystem.required if isinstance(subsystem.required, int) else 1
    if counts and sum(counts) < required:
        return f"needs at least {required} to work."
    return "holds several types, but mixing is off." if sum(map(bool, counts)) > 1 and not subsystem.mixing else None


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
        if cause := own_fault(subsystem):
            return OwnDesign((f"{name}: {cause}",))
        counts = [count or 0 for count in given]
        if not any(counts):
            return OwnDesign((f"{name}: needs a number of units.",))
        if sum(counts) < system.low[index]:
            objections.append(f"{name} is below its min of {subsystem.min}.")
        elif subsystem.max and sum(counts) > subsystem.max:
            objections.append(f"{name} is above its max of {subsystem.max}.")
        design += counts
    figures = describe(system, np.array(design))[1]
    return OwnDesign(tuple(objections), *(figures[key] for key in OwnDesign._fields[1:]))
