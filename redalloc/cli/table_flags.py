"""The flags that say how a table is to be read."""

import argparse
from collections.abc import Iterable

from redalloc.cli.arguments import MARKS
from redalloc.cli.output import say
from redalloc.errors import quoted
from redalloc.files.formats import load
from redalloc.problem.definition import Problem
from redalloc.tables.meaning.choices import QUANTITY_READINGS, ROW_READINGS, is_caveat


def _column(text: str) -> tuple[str, str]:
    header, equals, meaning = text.rpartition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"write HEADER=MEANING, such as P=reliability, not {quoted(text)}.")
    return header, meaning


def _rows(text: str) -> list[int]:
    if not all(each.strip().isdecimal() for each in text.split(",")):
        raise argparse.ArgumentTypeError(f"write row numbers, such as 5 or 5,9, not {quoted(text)}.")
    return [int(each) for each in text.split(",")]


def add_table_flags(sub: argparse.ArgumentParser) -> None:
    add = sub.add_argument_group("for a table that leaves something open").add_argument
    add("--sheet", metavar="NAME", help="default: the first with failure data")
    add("--encoding", metavar="NAME", help="such as cp1250")
    add("--decimal", choices=MARKS, help="the decimal mark")
    meanings = 'what a column holds, such as "P=reliability" or "D=ignore"'
    add("--column", type=_column, action="append", default=[], metavar="HEADER=MEANING", help=meanings)
    add("--rows", choices=ROW_READINGS, help="what the rows under one name are")
    add("--quantity", choices=QUANTITY_READINGS, help="what a quantity counts; default: required")
    add("--skip-row", type=_rows, action="extend", default=[], metavar="N,N", help="rows to leave out")
    add("--keep-row", type=_rows, action="extend", default=[], metavar="N,N", help="rows that are parts")


def load_with_flags(options: argparse.Namespace, limited: Iterable[str], caveats: list[str] | None) -> Problem:
    """`limited` names the resources that are to get a budget. `caveats` gathers the notes that belong in a result."""

    def note(text: str) -> None:
        say(text)
        if caveats is not None and is_caveat(text):
            caveats.append(text)

    return load(
        options.file,
        **{key: getattr(options, key) for key in ("sheet", "encoding", "decimal", "rows", "quantity")},
        columns=dict(options.column),
        budgets=limited,
        skip_rows=options.skip_row,
        keep_rows=options.keep_row,
        note=note,
    )
