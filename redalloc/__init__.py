"""Redundancy allocation, with proof. The names in `__all__` are the public interface; the rest may change.

`load` a `Problem`, or build one from `Subsystem`, `Component`, `Block`, `Resource` and `Goal`. Then `solve` it for the
best design, `evaluate` a design as it stands, trace the `curve` of reliability against a budget, or
`compare` its scenarios.
"""

from redalloc.analyses.comparison import compare
from redalloc.analyses.own_design import evaluate
from redalloc.errors import FileError, ProblemError, RedAllocError
from redalloc.files.formats import load, save
from redalloc.problem.definition import Block, Component, Goal, Problem, Resource, Subsystem
from redalloc.problem.scenarios.definition import Change, Scenario
from redalloc.solvers.curves import Curve, curve
from redalloc.solvers.result import Result
from redalloc.solvers.solve import solve
from redalloc.version import __version__

__all__ = [
    "Block",
    "Change",
    "Component",
    "Curve",
    "FileError",
    "Goal",
    "Problem",
    "ProblemError",
    "RedAllocError",
    "Resource",
    "Result",
    "Scenario",
    "Subsystem",
    "__version__",
    "compare",
    "curve",
    "evaluate",
    "load",
    "save",
    "solve",
]
