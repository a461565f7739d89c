"""Refuses a table whose columns cannot be read, and words an open question with the flags that settle it."""

import itertools
import re
from collections.abc import Sequence
from typing import NoReturn

from redalloc.errors import FileError, quoted
from redalloc.limits import MAX_RESOURCES
from redalloc.tables.cells.numbers import is_number
from redalloc.tables.cells.sheet import Row, column_letter
from redalloc.tables.meaning import headers
from redalloc.tables.meaning.choices import Choices, Question
from redalloc.tables.meaning.headers import FAILURE_ROLES, FIELDS
from redalloc.tables.meaning.layout import Column, Layout

_SPLIT_NUMBER = re.compile(r"\D{0,3}\d{1,3},\d{3}(\.\d+)?")
_SAFE = re.compile(r'(?!-)[^"$`!\\]{1,60}')  # A header that a shell passes on as it is.
_MOST_QUESTIONS = 30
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
            "Give each part a row, and say which column holds the failure data (--column HEADER=MEANING)."
        )
        _refuse(table, table.header, None, cause)
    header = table.header
    seen: dict[tuple[str, object], Column] = {}
    for column in table.with_role(
        *FIELDS,
        headers.RESOURCE,
        headers.REDUNDANCY,
        headers.MIXING,
        *headers.STRUCTURE_ROLES,
        *headers.TEXT_LABELS,
        headers.VOTING,
    ):
        meaning = column.meaning
        if meaning.role in FIELDS and meaning.scale is None and column.at not in table.unit_columns:
            _refuse(table, header, column, f"the unit {quoted(meaning.unit)} is not known. Give another.")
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


def as_error(table: Layout, questions: Sequence[Question]) -> str:
    """A line for each question, with the flags that give each answer."""
    lines = [_worded(table, each) for each in questions[:_MOST_QUESTIONS]]
    if len(questions) > len(lines):
        lines.append(f"{len(lines)} of {len(questions):,} questions are shown.")
    return "\n".join(lines)


def _worded(table: Layout, question: Question) -> str:
    text = question.text[0].lower() + question.text[1:]
    flags = " or ".join(_flags(table, each.choices) for each in question.answers)
    return f"{table.sheet.place}, {text.removesuffix('.')} ({flags})." if flags else f"{table.sheet.place}, {text}"


def _flags(table: Layout, after: Choices) -> str:
    before, titles = table.choices, [each.header for each in table.columns]
    plain = (each for each in table.columns if titles.count(each.header) == 1 and _SAFE.fullmatch(each.header))
    names = {column_letter(each.at): each.header for each in plain}
    flags = [
        f'--column "{key if key in titles else names.get(key, key)}={meaning}"'
        for key, meaning in after.columns.items()
        if before.columns.get(key) != meaning
    ]
    flags += [f"--rows {after.rows}"] * (after.rows != before.rows)
    flags += [f"--quantity {after.quantity}"] * (after.quantity != before.quantity)
    added = {"skip": after.skip_rows[len(before.skip_rows) :], "keep": after.keep_rows[len(before.keep_rows) :]}
    flags += [f"--{flag}-row {','.join(map(str, rows))}" for flag, rows in added.items() if rows]
    return " ".join(flags)
