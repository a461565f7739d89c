"""The `redalloc` command. Exit status: 0 with a design, 2 for bad input, 3 when there is no design."""

import argparse
from collections.abc import Callable, Sequence

from redalloc.cli.arguments import MARKS, number_type
from redalloc.cli.convert import run_convert
from redalloc.cli.inspect import run_inspect
from redalloc.cli.output import BAD_INPUT, say
from redalloc.cli.problem_flags import add_goal_flags, add_problem_flags
from redalloc.cli.questions import run_compare, run_curve, run_evaluate, run_solve
from redalloc.disk.streams import ArgumentParser, prepare_streams
from redalloc.errors import RedAllocError
from redalloc.problem import fields
from redalloc.solvers.solve import DEFAULT_TIME_LIMIT, METHODS, OFFSETS
from redalloc.version import __version__

_SECONDS = fields.Field("time_limit", "Time limit", "")


def main(arguments: Sequence[str] | None = None) -> int:
    prepare_streams()
    options = _parser().parse_args(arguments)
    try:
        status: int = options.run(options)
    except RedAllocError as error:
        say(str(error))
        return BAD_INPUT
    except KeyboardInterrupt:
        return 130
    except Exception as error:
        say(f"unexpected {type(error).__name__}: {error}")
        return 1
    return status


def _parser() -> argparse.ArgumentParser:
    parser = ArgumentParser(
        prog="redalloc", description="Finds how many redundant components to put where, with proof.", epilog=__doc__
    )
    parser.add_argument("--version", action="version", version=f"RedAlloc {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    def command(name: str, run: Callable[[argparse.Namespace], int], summary: str) -> argparse.ArgumentParser:
        sub = commands.add_parser(
            name, help=summary, description=f"{summary[0].upper()}{summary[1:]}.", allow_abbrev=False
        )
        sub.set_defaults(run=run)
        add_problem_flags(sub)
        return sub

    solver = command("solve", run_solve, "find the best design")
    scorer = command(
        "evaluate", run_evaluate, "score today's design: each count that is given for it, or else the minimum"
    )
    tracer = command("curve", run_curve, "list each budget at which the best design improves")
    comparer = command("compare", run_compare, "set the scenarios of a project, or several projects, side by side")
    inspector = command("inspect", run_inspect, "show how a table is read, with its open questions")
    add_goal_flags(inspector)
    converter = command("convert", run_convert, "write a project, a table, or the models P2 and P3")
    solver.add_argument("--method", choices=METHODS, default="both", help="default: both")
    solver.add_argument("--highs", action="store_true", help="run the two phases on the HiGHS solver")
    solver.add_argument("--lean", action="store_true", help="the fewest units within 1%% of the best failure figure")
    comparer.add_argument("more_files", nargs="*", metavar="FILE", help="further projects or tables")
    tracer.add_argument("--resource", required=True, metavar="NAME", help="the budget to vary")
    tracer.add_argument("--from", dest="start", type=number_type(fields.BUDGET), metavar="A", help="default: the least")
    tracer.add_argument("--to", dest="stop", type=number_type(fields.BUDGET), metavar="B", help="default: the budget")
    converter.add_argument("out", metavar="OUT", help=".redalloc, .csv, .tsv, .xlsx, .lp or .mps")
    marks = "the decimal mark of a .csv or .tsv; a comma gives a .csv semicolons; default: point"
    converter.add_argument("--out-decimal", choices=MARKS, default="point", help=marks)
    for sub in (solver, converter):
        sub.add_argument("--offset", choices=OFFSETS, default="best", help="of Phase II; default: best")
    for sub in (solver, comparer, converter):
        add_goal_flags(sub)
    for sub in (solver, scorer, tracer, converter):
        sub.add_argument("--scenario", metavar="NAME", help="work on this scenario of the project; default: the base")
    for sub in (solver, tracer, comparer):
        limit = f"then give the best so far; default: {DEFAULT_TIME_LIMIT:g}"
        sub.add_argument(
            "--time-limit", type=number_type(_SECONDS), default=DEFAULT_TIME_LIMIT, metavar="SECONDS", help=limit
        )
    for sub in (solver, scorer, tracer, comparer, inspector):
        sub.add_argument("--json", action="store_true", help="print one JSON object")
    return parser
