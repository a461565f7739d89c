"""The `redalloc` command. Exit status: 0 with a design, 2 for bad input, 3 when there is no design."""

import argparse
import json
import signal
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from decimal import Decimal
from pathlib import Path

from redalloc.disk.paths import is_same_file
from redalloc.disk.streams import prepare_streams, write_line
from redalloc.errors import Fault, FileError, ProblemError, RedAllocError, quoted
from redalloc.files.formats import PROJECT_SUFFIXES, load, save
from redalloc.files.solver_models import MODEL_SUFFIXES, write_models
from redalloc.methods.curves import curve
from redalloc.methods.result import Result
from redalloc.methods.solve import DEFAULT_TIME_LIMIT, METHODS, OFFSETS, solve
from redalloc.model import fields
from redalloc.model.checks import UNLIMITED
from redalloc.model.numbers import readings
from redalloc.model.problem import Goal, Problem, resource_index
from redalloc.questions.own_design import evaluate
from redalloc.tables.export.project_file import write_project
from redalloc.tables.export.spreadsheet import TABLE_SUFFIXES
from redalloc.tables.meaning.choices import QUANTITY_READINGS, ROW_READINGS, is_caveat
from redalloc.text.grids import curve_grid, grid_text, result_text
from redalloc.version import __version__

BAD_INPUT, NO_DESIGN = 2, 3
_OUT_SUFFIXES = (*PROJECT_SUFFIXES, *TABLE_SUFFIXES, *MODEL_SUFFIXES)
_MARKS = {"point": ".", "comma": ","}
_SECONDS = fields.Field("time_limit", "Time limit", "")


def main(arguments: Sequence[str] | None = None) -> int:
    prepare_streams()
    options = _parser().parse_args(arguments)
    try:
        status: int = options.run(options)
    except RedAllocError as error:
        _say(str(error))
        return BAD_INPUT
    except KeyboardInterrupt:
        return 130
    except Exception as error:
        _say(f"unexpected {type(error).__name__}: {error}")
        return 1
    return status


def _say(message: str) -> None:
    write_line(f"redalloc: {message}", to_errors=True)


def _number(field: fields.Field) -> Callable[[str], Decimal]:
    def read(text: str) -> Decimal:
        point, comma, _ = readings(text)
        value = comma if point is None else point
        if value is None:
            raise argparse.ArgumentTypeError(f"{quoted(text)} is not a number.")
        if "," in text and comma is not None and comma != value:
            raise argparse.ArgumentTypeError(f"{quoted(text)} could mean {value} or {comma}; write one of those.")
        if cause := field.fault(value):
            raise argparse.ArgumentTypeError(cause)
        return value

    return read


def _budget(text: str) -> tuple[str, Decimal | None]:
    name, equals, value = text.rpartition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"write NAME=VALUE, such as Cost=60, not {quoted(text)}.")
    return name, None if value.lower() == "none" else _number(fields.BUDGET)(value)


def _column(text: str) -> tuple[str, str]:
    header, equals, meaning = text.rpartition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"write HEADER=MEANING, such as P=reliability, not {quoted(text)}.")
    return header, meaning


def _rows(text: str) -> list[int]:
    if not all(each.strip().isdecimal() for each in text.split(",")):
        raise argparse.ArgumentTypeError(f"write row numbers, such as 5 or 5,9, not {quoted(text)}.")
    return [int(each) for each in text.split(",")]


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="redalloc", description="Finds how many redundant components to put where, with proof.", epilog=__doc__
    )
    parser.add_argument("--version", action="version", version=f"RedAlloc {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    def command(name: str, run: Callable[[argparse.Namespace], int], summary: str) -> argparse.ArgumentParser:
        sub = commands.add_parser(
            name, help=summary, description=f"{summary[0].upper()}{summary[1:]}.", allow_abbrev=False
        )
        sub.set_defaults(run=run)
        sub.add_argument("file", metavar="FILE", help="a project, or a table (.csv, .tsv, .txt, .xlsx, .xls, .ods)")
        add = sub.add_argument_group("changes to the problem").add_argument
        add("--budget", type=_budget, action="append", default=[], metavar="NAME=VALUE", help='a budget, or "none"')
        add("--mission-time", type=_number(fields.MISSION_TIME), metavar="HOURS", help="for rates, MTBFs and Weibull")
        add = sub.add_argument_group("for a table that leaves something open").add_argument
        add("--sheet", metavar="NAME", help="default: the first with failure data")
        add("--encoding", metavar="NAME", help="such as cp1250")
        add("--decimal", choices=_MARKS, help="the decimal mark")
        meanings = 'what a column holds, such as "P=reliability" or "D=ignore"'
        add("--column", type=_column, action="append", default=[], metavar="HEADER=MEANING", help=meanings)
        add("--rows", choices=ROW_READINGS, help="what the rows under one name are")
        add("--quantity", choices=QUANTITY_READINGS, help="what a quantity counts; default: required")
        add("--skip-row", type=_rows, action="extend", default=[], metavar="N,N", help="rows to leave out")
        add("--keep-row", type=_rows, action="extend", default=[], metavar="N,N", help="rows that are parts")
        return sub

    solver = command("solve", _solve, "find the best design")
    scorer = command("evaluate", _evaluate, "score a design as it stands: each own count, or else the minimum")
    tracer = command("curve", _curve, "list each budget at which the best design improves")
    converter = command("convert", _convert, "write a project, a table, or the models P2 and P3")
    solver.add_argument("--method", choices=METHODS, default="both", help="default: both")
    solver.add_argument("--highs", action="store_true", help="run the two phases on the HiGHS solver")
    tracer.add_argument("--resource", required=True, metavar="NAME", help="the budget to vary")
    tracer.add_argument("--from", dest="start", type=_number(fields.BUDGET), metavar="A", help="default: the least")
    tracer.add_argument("--to", dest="stop", type=_number(fields.BUDGET), metavar="B", help="default: the budget")
    converter.add_argument("out", metavar="OUT", help=".redalloc, .csv, .tsv, .xlsx, .lp or .mps")
    marks = "the decimal mark of a .csv or .tsv; a comma gives a .csv semicolons; default: point"
    converter.add_argument("--out-decimal", choices=_MARKS, default="point", help=marks)
    for sub in (solver, converter):
        sub.add_argument("--offset", choices=OFFSETS, default="best", help="of Phase II; default: best")
        sub.add_argument("--minimize", metavar="NAME", help="use the least of this resource that reaches --target")
        sub.add_argument("--target", type=_number(fields.TARGET), metavar="R", help="the reliability to reach")
    for sub in (solver, tracer):
        limit = f"then give the best so far; default: {DEFAULT_TIME_LIMIT:g}"
        sub.add_argument(
            "--time-limit", type=_number(_SECONDS), default=DEFAULT_TIME_LIMIT, metavar="SECONDS", help=limit
        )
    for sub in (solver, scorer, tracer):
        sub.add_argument("--json", action="store_true", help="print one JSON object")
    return parser


def _problem(options: argparse.Namespace, caveats: list[str] | None = None) -> Problem:
    """`caveats` gathers the notes on a table that belong in its result."""

    def note(text: str) -> None:
        _say(text)
        if caveats is not None and is_caveat(text):
            caveats.append(text)

    minimize, target = getattr(options, "minimize", None), getattr(options, "target", None)
    limited = [*(name for name, _ in options.budget), minimize, getattr(options, "resource", None)]
    problem = load(
        options.file,
        **{key: getattr(options, key) for key in ("sheet", "encoding", "decimal", "rows", "quantity")},
        columns=dict(options.column),
        budgets=filter(None, limited),
        skip_rows=options.skip_row,
        keep_rows=options.keep_row,
        note=note,
    )
    for name, budget in options.budget:
        problem = problem.with_budget(name, budget)
    if options.mission_time is not None:
        problem = replace(problem, mission_time=options.mission_time)
    if minimize is not None or target is not None:
        if problem.goal:
            minimize, target = minimize or problem.goal.minimize, target or problem.goal.target
        if minimize is None or target is None:
            raise ProblemError("--minimize NAME and --target R go together.")
        problem = replace(problem, goal=Goal(problem.resources[resource_index(problem, minimize)].name, target))
    return problem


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


def _solve(options: argparse.Namespace) -> int:
    caveats: list[str] = []
    problem, limit = _problem(options, caveats), float(options.time_limit)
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


def _evaluate(options: argparse.Namespace) -> int:
    caveats: list[str] = []
    problem = _problem(options, caveats)
    return _show(problem, evaluate(problem), caveats, options.json)


def _show(problem: Problem, result: Result, caveats: list[str], as_json: bool) -> int:
    result = replace(result, remarks=(*result.remarks, *caveats))
    if as_json:
        write_line(json.dumps(result.to_dict(), allow_nan=False))
    elif result.subsystems:
        write_line(result_text(problem, result))
    if not result.subsystems:
        _say(result.message)
    return 0 if result.subsystems else NO_DESIGN


def _curve(options: argparse.Namespace) -> int:
    problem, limit = _problem(options), float(options.time_limit)
    with _cancel_key() as cancel:
        found = curve(problem, options.resource, options.start, options.stop, time_limit=limit, cancel=cancel)
    if options.json:
        write_line(json.dumps(found.to_dict(), allow_nan=False))
    elif found.steps:
        write_line(grid_text(curve_grid(found)))
    if found.message:
        _say(found.message)
    return 0 if found.steps else NO_DESIGN


def _convert(options: argparse.Namespace) -> int:
    suffix = Path(options.out).suffix.lower()
    if suffix not in _OUT_SUFFIXES:
        raise FileError(f"Cannot write {options.out}: its name must end in {', '.join(_OUT_SUFFIXES)}.")
    problem = _problem(options)
    if suffix in TABLE_SUFFIXES and is_same_file(options.file, options.out):
        raise FileError(f"Writing over {options.file} would lose whatever was left out of it. Give another name.")
    if suffix in MODEL_SUFFIXES:
        p2, p3 = write_models(problem, options.out, options.offset)
        _say(f"wrote P2 to {p2} and P3 to {p3}.")
    elif suffix in TABLE_SUFFIXES:
        write_project(problem, options.out, _MARKS[options.out_decimal])
    else:
        save(problem, options.out)
    return 0
