"""The commands that ask something of a problem: solve, evaluate, curve and compare."""

import argparse
import json
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from redalloc.analyses.answer import Answer, answer_of, lacks_budget
from redalloc.analyses.comparison import Comparison, cases_of, compare
from redalloc.analyses.own_design import evaluate
from redalloc.analyses.second_thoughts import second_thoughts
from redalloc.analyses.today import today_of
from redalloc.checks.checker import UNLIMITED
from redalloc.cli.output import NO_DESIGN, say
from redalloc.cli.problem_flags import problem_from, problems_from
from redalloc.disk.streams import write_line
from redalloc.errors import Fault, ProblemError
from redalloc.knapsack.control import Control
from redalloc.problem.definition import Problem
from redalloc.problem.scenarios.applying import find_scenario, stale_remarks
from redalloc.problem.scenarios.definition import BASE
from redalloc.solvers.curves import curve
from redalloc.solvers.result import Result
from redalloc.solvers.solve import solve
from redalloc.text.comparison import Side, sides_of
from redalloc.text.terminal import answer_text, comparison_text, curve_text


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


def _write_json(value: Any) -> None:
    write_line(json.dumps(value, allow_nan=False))


def run_solve(options: argparse.Namespace) -> int:
    base, problem = problems_from(options)
    problem = replace(problem, lean=True) if options.lean else problem
    limit = float(options.time_limit)
    with _cancel_key() as cancel:
        clock = Control(limit)
        result = _with_stale_remarks(options, base, _solved(problem, options, limit, cancel))
        if options.json or not result.subsystems:
            return _report(result, options.json)
        found = answer_of(problem, result, base)
        write_line(answer_text(found, second_thoughts(found, max(clock.remaining, 0), cancel)))
    return 0


def _solved(problem: Problem, options: argparse.Namespace, limit: float, cancel: Callable[[], bool]) -> Result:
    try:
        return solve(
            problem, options.method, offset=options.offset, time_limit=limit, cancel=cancel, highs=options.highs
        )
    except ProblemError as error:
        unlimited = [each for each in error.faults if each.cause.startswith(UNLIMITED)]
        if not unlimited or not lacks_budget(problem):
            raise
        advice = 'There is no budget to solve for. To score the design as it stands, run "redalloc evaluate" instead.'
        others = [each for each in error.faults if not each.cause.startswith(UNLIMITED)]
        raise ProblemError([unlimited[0], *others[:8], Fault("", advice)]) from None


def _with_stale_remarks(options: argparse.Namespace, base: Problem, result: Result) -> Result:
    if not options.scenario or options.scenario.casefold() == BASE.casefold():
        return result
    return replace(result, remarks=(*result.remarks, *stale_remarks(base, find_scenario(base, options.scenario))))


def _report(result: Result, as_json: bool) -> int:
    if as_json:
        _write_json(result.to_dict())
    if not result.subsystems:
        say(result.message)
    return 0 if result.subsystems else NO_DESIGN


def run_evaluate(options: argparse.Namespace) -> int:
    base, problem = problems_from(options)
    result = _with_stale_remarks(options, base, evaluate(problem))
    if not options.json:
        write_line(answer_text(answer_of(problem, result, base)))
    return _report(result, options.json)


def run_curve(options: argparse.Namespace) -> int:
    problem, limit = problem_from(options), float(options.time_limit)
    with _cancel_key() as cancel:
        found = curve(problem, options.resource, options.start, options.stop, time_limit=limit, cancel=cancel)
    if options.json:
        _write_json(found.to_dict())
    elif found.steps:
        write_line(curve_text(problem, found))
    if found.message:
        say(found.message)
    return 0 if found.steps else NO_DESIGN


def run_compare(options: argparse.Namespace) -> int:
    """Today's design is that of the first file. It fails only if no scenario has a design."""
    files: list[str] = [options.file, *options.more_files]
    bases = [problem_from(argparse.Namespace(**vars(options) | {"file": each})) for each in files]
    sides: list[Side] = []
    with _cancel_key() as cancel:
        for at, (base, title) in enumerate(zip(bases, _titles(files), strict=True)):
            try:
                found = _compared(base, float(options.time_limit), cancel, with_today=not at)
            except ProblemError as error:
                if len(files) == 1:
                    raise
                placed = [x._replace(place=", ".join(filter(None, (files[at], x.place)))) for x in error.faults]
                raise ProblemError(placed) from None
            sides += sides_of(found, title if len(files) > 1 else BASE)
    solved = [each for each in sides if not each.is_today]
    if options.json:
        today = sides[0].result if sides[0].is_today else None
        scenarios = [{"name": each.name, **each.result.to_dict()} for each in solved if each.result]
        _write_json({"today": today and today.to_dict(), "scenarios": scenarios})
    else:
        write_line(comparison_text(sides))
    return 0 if any(each.design for each in solved) else NO_DESIGN


def _compared(base: Problem, limit: float, cancel: Callable[[], bool], with_today: bool) -> Comparison:
    results = compare(base, time_limit=limit, cancel=cancel)
    cases = (case._replace(answer=Answer(case.problem, results[case.name], None, {})) for case in cases_of(base))
    return Comparison(base, today_of(base) if with_today else None, tuple(cases))


def _titles(files: list[str]) -> list[str]:
    """The shortest names that tell the files apart."""
    for names in ([Path(each).stem for each in files], [Path(each).name for each in files], files):
        if len(set(names)) == len(files):
            return names
    return [f"{each} ({number})" for number, each in enumerate(files, 1)]
