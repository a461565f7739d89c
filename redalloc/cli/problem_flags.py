"""The file that a command works on, and the flags that change its problem."""

import argparse
from dataclasses import replace
from decimal import Decimal

from redalloc.cli.arguments import number_type
from redalloc.cli.table_flags import add_table_flags, load_with_flags
from redalloc.errors import ProblemError, quoted
from redalloc.problem import fields
from redalloc.problem.definition import Goal, Problem, resource_index
from redalloc.problem.scenarios.applying import apply_scenario, find_scenario
from redalloc.problem.scenarios.definition import BASE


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
    sub.add_argument(
        "--target", type=number_type(fields.TARGET), metavar="R", help="the figure to reach; for a PFDavg, 1 less it"
    )


def limited_names(options: argparse.Namespace) -> list[str]:
    """The resources that the flags limit, which a table's reader must take for resources."""
    names = [*(name for name, _ in options.budget), *(getattr(options, key, None) for key in ("minimize", "resource"))]
    return list(filter(None, names))


def problem_from(options: argparse.Namespace) -> Problem:
    return problems_from(options)[1]


def problems_from(options: argparse.Namespace) -> tuple[Problem, Problem]:
    """The base, and the problem to work on: that same base, or the scenario that was asked for."""
    base, name = load_with_flags(options, limited_names(options)), getattr(options, "scenario", None)
    if name is None or name.casefold() == BASE.casefold():
        base = changed_by_flags(base, options)
        return base, base
    return base, changed_by_flags(apply_scenario(base, find_scenario(base, name)), options)


def changed_by_flags(problem: Problem, options: argparse.Namespace) -> Problem:
    for name, budget in options.budget:
        problem = problem.with_budget(name, budget)
    if options.mission_time is not None:
        problem = replace(problem, mission_time=options.mission_time)
    minimize, target = getattr(options, "minimize", None), getattr(options, "target", None)
    if minimize is None and target is None:
        return problem
    goal = problem.goal or Goal("")
    minimize, target = minimize or goal.minimize, target or goal.target
    if not minimize or (target is None and not goal.is_life_cycle):
        raise ProblemError("--minimize NAME and --target R go together.")
    name = problem.resources[resource_index(problem, minimize)].name
    return replace(problem, goal=replace(goal, minimize=name, target=target))
