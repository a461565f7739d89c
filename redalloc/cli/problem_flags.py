"""The file that a command works on, and the flags that change its problem."""

import argparse
from dataclasses import replace
from decimal import Decimal

from redalloc.cli.arguments import number_type
from redalloc.cli.table_flags import add_table_flags, load_with_flags
from redalloc.errors import ProblemError, quoted
from redalloc.problem import fields
from redalloc.problem.definition import Goal, Problem, resource_index


def _budget(text: str) -> tuple[str, Decimal | None]:
    name, equals, value = text.rpartition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"write NAME=VALUE, such as Cost=60, not {quoted(text)}.")
    return name, None if value.lower() == "none" else number_type(fields.BUDGET)(value)


def add_problem_flags(sub: argparse.ArgumentParser) -> None:
    sub.add_argument("file", metavar="FILE", help="a project, or a table (.csv, .tsv, .txt, .xlsx, .xls, .ods)")
    add = sub.add_argument_group("changes to the problem").add_argument
    add("--budget", type=_budget, action="append", default=[], metavar="NAME=VALUE", help='a budget, or "none"')
    add("--mission-time", type=number_type(fields.MISSION_TIME), metavar="HOURS", help="for rates, MTBFs and Weibull")
    add_table_flags(sub)


def add_goal_flags(sub: argparse.ArgumentParser) -> None:
    sub.add_argument("--minimize", metavar="NAME", help="use the least of this resource that reaches --target")
    sub.add_argument("--target", type=number_type(fields.TARGET), metavar="R", help="the reliability to reach")


def problem_from(options: argparse.Namespace, caveats: list[str] | None = None) -> Problem:
    """`caveats` gathers the notes on a table that belong in its result."""

    minimize, target = getattr(options, "minimize", None), getattr(options, "target", None)
    limited = [*(name for name, _ in options.budget), minimize, getattr(options, "resource", None)]
    problem = load_with_flags(options, filter(None, limited), caveats)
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
