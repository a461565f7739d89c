"""Refuses a table whose columns leave their meaning in doubt, and names the flag that settles it."""

import itertools
import re
from typing import NoReturn

from redalloc.errors import FileError, quoted
from redalloc.limits import MAX_RESOURCES
from redalloc.model import fields
from redalloc.tables.cells.numbers import is_number, read_cell
from redalloc.tables.cells.sheet import Row, column_letter
from redalloc.tables.meaning import headers
from redalloc.tables.meaning.headers import FAILURE_ROLES, FIELDS, words
from redalloc.tables.meaning.layout import Column, Layout
from redalloc.tables.meaning.units import PERCENT

_SPLIT_NUMBER = re.compile(r"\D{0,3}\d{1,3},\d{3}(\.\d+)?")
_TOO_WIDE = "has more cells than the header. Put quotes round any cell that holds the separator."


def _refuse(table: Layout, row: Row | None, column: Column | None, cause: str) -> NoReturn:
    raise FileError(f"{table.place(row, column.at if column else None)}: {cause}")


def check_columns(table: Layout) -> None:
    if len(table.columns) == 1 and table.sheet.separator:
        _refuse(table, None, None, "has only one column. Part the cells with commas, semicolons or tabs.")
    _check_widths(table)
    _check_failure_data(table)
    header = table.header
    seen: dict[tuple[str, object], Column] = {}
    for column in table.with_role(
        *FIELDS, headers.RESOURCE, headers.REDUNDANCY, headers.MIXING, *headers.STRUCTURE_ROLES, *headers.TEXT_LABELS
    ):
        meaning = column.meaning
        if meaning.role in FIELDS and meaning.scale is None:
            flag = column.flags(meaning.role + {"failure_rate": " (FIT)", "mtbf": " (h)"}.get(meaning.role, ""))
            _refuse(table, header, column, f"the unit {quoted(meaning.unit)} is not known. Give one (such as {flag}).")
        kind = meaning.name if meaning.role == headers.RESOURCE else meaning.role in FAILURE_ROLES and meaning.scale
        if (twin := seen.setdefault((meaning.role, kind), column)) is not column:
            flag = f'--column "{column_letter(column.at)}=ignore"'
            _refuse(table, header, column, f"means the same as {twin.label}. Leave one out ({flag}).")
    if (count := len(table.with_role(headers.RESOURCE))) > MAX_RESOURCES:
        _refuse(table, header, None, f"{count} columns are resources; the limit is {MAX_RESOURCES}. Leave some out.")


def _check_widths(table: Layout) -> None:
    """A separator inside a number, as in an unquoted 1,200, pushes the rest of its row to the right."""
    if not (table.sheet.separator and table.header):
        return
    width = len(table.header.cells)
    rows = [*table.parts, *table.blocks, *table.budgets]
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


def _check_failure_data(table: Layout) -> None:
    has_failure = bool(table.with_role(*FAILURE_ROLES))
    for column in table.with_role(headers.UNSURE):
        if words(column.meaning.name) in ("beta", "β"):
            cause = f"could be a common-cause share. Say so ({column.flags('common_cause')})."
            _refuse(table, table.header, column, cause)
        detail = headers.detail_meaning(column.header)
        if not has_failure and detail and detail.role == fields.FAILURES.key:
            cause = "counts failures, so it needs the hours in which they were seen. Head that column Test hours."
            _refuse(table, table.header, column, cause)
        if not has_failure:
            flags = column.flags("failure_probability", "reliability")
            _refuse(table, table.header, column, f"could be failure probability or reliability. Say which ({flags}).")
    if not has_failure:
        example = (table.with_role(headers.RESOURCE) or table.columns[-1:])[0].flags("failure_probability")
        cause = (
            "no column is headed Failure probability, Reliability, Failure rate, MTBF or Weibull scale. "
            f"Give each part a row, and say which column holds the failure data (such as {example})."
        )
        _refuse(table, table.header, None, cause)


def with_evident_percent(table: Layout, column: Column) -> tuple[Column, str]:
    """The column, in per cent if its values can mean nothing else, and what to tell the user about that."""
    if not FIELDS[column.meaning.role].is_probability or column.chosen:
        return column, ""
    found = [read_cell(row.at(column.at)) for row in table.parts]
    bare = [
        min(value for value in each[:2] if value is not None)
        for each, unit in found
        if any(each[:2]) and not each.percent and not unit
    ]
    role = column.meaning.role
    is_share = role in (fields.RELIABILITY.key, fields.DUTY_CYCLE.key)
    if bare and is_share and column.meaning.scale == PERCENT and max(bare) <= 1:
        flags = column.flags(f"{role} (0-1)", f"{role} (%)")
        _refuse(table, table.header, column, f"says per cent, but no value is above 1. Say which ({flags}).")
    if bare and role == fields.RELIABILITY.key and not column.meaning.unit and min(bare) > 50 and max(bare) <= 100:
        remark = f"Read {column.label} as per cent, since all its values lie between 50 and 100."
        return column._replace(meaning=column.meaning._replace(unit="%")), remark
    if bare and not column.meaning.unit and any(each.percent for each, _ in found):
        return column, f"Only some values in {column.label} are in per cent. Took the others as fractions of 1."
    return column, ""
