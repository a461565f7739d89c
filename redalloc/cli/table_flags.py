"""The flags that say how a table is to be read: the steps of its recipe."""

import argparse
from collections.abc import Iterable
from dataclasses import fields

from redalloc.cli.output import say
from redalloc.errors import quoted
from redalloc.files.formats import Request, load_as
from redalloc.problem.definition import Problem
from redalloc.problem.source import READINGS, Recipe
from redalloc.tables.recipes import rows_in


def _column(text: str) -> tuple[str, str]:
    header, equals, meaning = text.rpartition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"write HEADER=MEANING, such as P=reliability, not {quoted(text)}.")
    return header, meaning


def _rows(text: str) -> list[int]:
    try:
        return rows_in(text)
    except ValueError as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def add_table_flags(sub: argparse.ArgumentParser) -> None:
    add = sub.add_argument_group("the recipe for a table").add_argument

    def choice(key: str, help: str) -> None:
        add(f"--{key}", choices=READINGS[key], help=help)

    def several(key: str, metavar: str, help: str) -> None:
        add(f"--{key}", action="append", default=[], metavar=metavar, help=help)

    add("--sheet", metavar="NAME", help="default: the first with failure data")
    add("--encoding", metavar="NAME", help="such as cp1250")
    choice("decimal", "the decimal mark")
    add("--range", metavar="A6:H60", help="where the table is; its first row is the header")
    add("--transpose", action="store_true", help="the parts run across the top")
    add("--stack", action="store_true", help="groups of columns side by side are alternatives")
    several("join", "SHEET:KEY", 'add the columns of another sheet or file, such as "Rates:MPN"')
    several("settings", "SHEET", "read budgets and settings from another sheet or file")
    several("derive", "HEADER=FORMULA", 'work out a column, such as "MTTR (h)=1/[Repair rate]"')
    several("where", "HEADER=VALUE", 'keep only some parts, such as "Zone=North" or "Fitted!=DNP"')
    meanings = 'what a column holds, such as "P=reliability" or "D=ignore"'
    add("--column", dest="columns", type=_column, action="append", default=[], metavar="HEADER=MEANING", help=meanings)
    choice("ranges", "which value of a cell such as 6-20 to take")
    choice("rows", "what the rows under one name are")
    choice("quantity", "what a quantity counts; default: required")
    choice("spares", "what spares may be in a list of assemblies; default: assemblies")
    for key, help in (("skip", "rows to leave out"), ("keep", "rows that are parts"), ("budget", "rows of budgets")):
        add(f"--{key}-row", dest=f"{key}_rows", type=_rows, action="extend", default=[], metavar="5,9-20", help=help)
    add("--recipe", metavar="FILE", help="start from a saved recipe")
    add("--save-recipe", metavar="FILE", help="save the recipe")
    add("--remember", action="store_true", help="keep the table's path in a project, for --refresh")
    add("--refresh", action="store_true", help="update a project from the table that it remembers")


def request_from(options: argparse.Namespace, limited: Iterable[str]) -> Request:
    """`limited` names the resources that are to get a budget."""
    given = {each.name: getattr(options, each.name) for each in fields(Recipe) if each.name != "budgets"}
    recipe = Recipe.from_dict(given | {"columns": dict(options.columns), "budgets": list(limited)}, "The flags")
    return Request(recipe, options.recipe, options.save_recipe, options.remember, options.refresh)


def load_with_flags(options: argparse.Namespace, limited: Iterable[str]) -> Problem:
    return load_as(options.file, request_from(options, limited), say)
