"""The commands that ask something of a problem: solve, evaluate and curve."""

import argparse
import json
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace

from redalloc.analyses.own_design import evaluate
from redalloc.checks.checker import UNLIMITED
from redalloc.cli.output import NO_DESIGN, say
from redalloc.cli.problem_flags import problem_from
from redalloc.disk.streams import write_line
from redalloc.errors import Fault, ProblemError
from redalloc.problem.definition import Problem
from redalloc.solvers.curves import curve
from redalloc.solvers.result import Result
from redalloc.solvers.solve import solve
from redalloc.text.grids import curve_grid, grid_text, result_text


@contextmanager
def _cancel_key() -> Iterator[Callable[[], bool]]:
    """Ctrl+C ends the search and keeps the best so far."""
    pressed = threading.Event()
    if threading.current_thread() is not threading.main_thread():
        yield pressed.is_set
        return
    before = signal.signal(signal.SIGINT, lambda *_: pressed.set())
    try:
        yield pressed.is_set
    finally:
        signal.signal(signal.SIGINT, before)


def run_solve(options: argparse.Namespace) -> int:
    caveats: list[str] = []
    problem, limit = problem_from(options, caveats), float(options.time_limit)
    try:
        with _cancel_key() as cancel:
            result = solve(
                problem, options.method, offset=options.offset, time_limit=limit, cancel=cancel, highs=options.highs
            )
    except ProblemError as error:
        unlimited = [each for each in error.faults if each.cause.startswith(UNLIMITED)]
        if not unlimited or problem.goal or any(each.budget is not None for each in problem.resources):
            raise
        advice = 'There is no budget to solve for. To score the design as it stands, run "redalloc evaluate" instead.'
        others = [each for each in error.faults if not each.cause.startswith(UNLIMITED)]
        raise ProblemError([unlimited[0], *others[:8], Fault("", advice)]) from None
    return _show(problem, result, caveats, options.json)


def run_evaluate(options: argparse.Namespace) -> int:
    caveats: list[str] = []
    problem = problem_from(options, caveats)
    return _show(problem, evaluate(problem), caveats, options.json)


def _show(problem: Problem, result: Result, caveats: list[str], as_json: bool) -> int:
    result = replace(result, remarks=(*result.remarks, *caveats))
    if as_json:
        write_line(json.dumps(result.to_dict(), allow_nan=False))
    elif result.subsystems:
        write_line(result_text(problem, result))
    if not result.subsystems:
        say(result.message)
    return 0 if result.subsystems else NO_DESIGN


def run_curve(options: argparse.Namespace) -> int:
    problem, limit = problem_from(options), float(options.time_limit)
    with _cancel_key() as cancel:
        found = curve(problem, options.resource, options.start, options.stop, time_limit=limit, cancel=cancel)
    if options.json:
        write_line(json.dumps(found.to_dict(), allow_nan=False))
    elif found.steps:
        write_line(grid_text(curve_grid(found)))
    if found.message:
        say(found.message)
    return 0 if found.steps else NO_DESIGN
