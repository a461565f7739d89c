"""Refuses a table whose columns cannot be read."""

import itertools
import re
from typing import NoReturn

from redalloc.errors import FileError, quoted
from redalloc.limits import MAX_RESOURCES, MAX_SUBSYSTEMS
from redalloc.tables.cells.numbers import is_number
from redalloc.tables.cells.sheet import Row
from redalloc.tables.meaning import headers
from redalloc.tables.meaning.headers import FAILURE_ROLES, FIELDS
from redalloc.tables.meaning.layout import Column, Layout

_SPLIT_NUMBER = re.compile(r"\D{0,3}\d{1,3},\d{3}(\.\d+)?")
TOO_MANY_SUBSYSTEMS = f"has more than the limit of {MAX_SUBSYSTEMS:,} subsystems. Split the system."
_TOO_WIDE = "has more cells than the header. Put quotes round any cell that holds the separator."


def _refuse(table: Layout, row: Row | None, column: Column | None, cause: str) -> NoReturn:
    raise FileError(f"{table.place(row, column.at if column else None)}: {cause}")


def check_columns(table: Layout) -> None:
    if len(table.columns) == 1 and table.sheet.separator:
        _refuse(table, None, None, "has only one column. Part the cells with commas, semicolons or tabs.")
    _check_widths(table)
    if table.questions:
        return
    if not table.with_role(*FAILURE_ROLES):
        cause = (
            "no column is headed Failure probability, Reliability, Failure rate, MTBF or Weibull scale. "
            "Say which column holds the failure data (--column HEADER=MEANING), where the table is (--range A6:H60), "
            "or which library of rates to join (--join FILE:KEY)."
        )
        _refuse(table, table.header, None, cause)
    header = table.header
    for column in table.with_role(*FIELDS):
        if column.meaning.scale is None and column.at not in table.unit_columns:
            _refuse(table, header, column, f"the unit {quoted(column.meaning.unit)} is not known. Give another.")
    if (count := len(table.with_role(headers.RESOURCE))) > MAX_RESOURCES:
        _refuse(table, header, None, f"{count} columns are resources; the limit is {MAX_RESOURCES}. Leave some out.")


def _check_widths(table: Layout) -> None:
    """A separator inside a number, as in an unquoted 1,200, pushes the rest of its row to the right."""
    if not (table.sheet.separator and table.header):
        return
    width = len(table.header.cells)
    numbers = {row.number for row in (*table.parts, *table.blocks, *table.budgets)} - table.skipped
    rows = [row for row in table.sheet.rows if row.number in numbers]
    blocks = {row.number for row in table.blocks}
    usual = min((len(row.cells) for row in rows), default=0)
    for row in rows:
        if len(row.cells) <= width:
            continue
        if row.number in blocks and any(row.cells[width:]):  # A list without its quotes.
            _refuse(table, row, None, _TOO_WIDE)
        pairs = (table.sheet.separator.join(map(str, pair)) for pair in itertools.pairwise(row.cells))
        if any(map(is_number, row.cells[width:])) or (
            len(row.cells) > usual and any(map(_SPLIT_NUMBER.fullmatch, pairs))
        ):
            _refuse(table, row, None, _TOO_WIDE)
