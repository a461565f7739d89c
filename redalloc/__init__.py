"""Redundancy allocation for series systems. The names in `__all__` are the public interface; the rest may change."""

from redalloc.errors import FileError, ProblemError, RedAllocError
from redalloc.files.formats import load, save
from redalloc.methods.curves import Curve, curve
from redalloc.methods.result import Result
from redalloc.methods.solve import solve
from redalloc.model.problem import Component, Goal, Problem, Resource, Subsystem
from redalloc.version import __version__

__all__ = [
    "Component",
    "Curve",
    "FileError",
    "Goal",
    "Problem",
    "ProblemError",
    "RedAllocError",
    "Resource",
    "Result",
    "Subsystem",
    "__version__",
    "curve",
    "load",
    "save",
    "solve",
]
