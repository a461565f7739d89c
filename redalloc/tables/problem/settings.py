"""A table's budgets, mission time, goal and title."""

import re
from collections.abc import Callable
from typing import Any

from redalloc.errors import quoted
from redalloc.problem import fields
from redalloc.problem.definition import Goal, Resource
from redalloc.problem.numbers import number_text
from redalloc.tables.cells.numbers import is_number, read_cell
from redalloc.tables.cells.sheet import Cell, Row, Verbatim
from redalloc.tables.meaning import headers, rows
from redalloc.tables.meaning.headers import FIELDS
from redalloc.tables.meaning.layout import Column, Layout, Setting
from redalloc.tables.meaning.spelling import split_unit, words
from redalloc.tables.meaning.units import TIME_FIELDS
from redalloc.tables.problem.values import CellReader

_LONG_UNITS = re.compile(r"\b(a|y|yrs?|years?|annum|d|days?|weeks?|months?)\b")


def resources_of(table: Layout, reader: CellReader) -> tuple[Resource, ...]:
    _check_budget_rows(table, reader)
    resources = []
    for column in table.with_role(headers.RESOURCE):
        cells = _budget_cells(table, column)
        unit, budget = reader.resource_unit(column, cells), None
        for row, at, cell, _ in cells:
            value = reader.number(row, at, cell, fields.BUDGET, unit)
            if value is not None and budget not in (None, value):
                reader.refuse(row, at, f"another row gives {number_text(budget)} as this budget. Keep one.")
            budget = budget if value is None else value
        resources.append(Resource(column.meaning.name, budget, unit))
    return tuple(resources)


def _budget_cells(table: Layout, column: Column) -> list[tuple[Row, int, Cell, str]]:
    """Each place that gives this resource's budget, with the unit that is written beside it."""
    cells = []
    for row in table.budgets:
        label = next((str(cell) for cell in row.cells if rows.label_kind(cell) == rows.BUDGET), "")
        unit = split_unit(label)[1] if sum(map(is_number, row.cells)) == 1 else ""
        cells.append((row, column.at, row.at(column.at), "" if rows.label_kind(unit) else unit))
    for each in table.settings:
        if each.kind == rows.BUDGET and each.name in ("", words(column.meaning.name)):
            cells.append((each.row, each.column, each.value, each.unit))
    return cells


def _check_budget_rows(table: Layout, reader: CellReader) -> None:
    """A budget that reaches no resource must not be lost in silence."""
    names = [words(column.meaning.name) for column in table.with_role(headers.RESOURCE)]
    for each in table.settings:
        if each.kind == rows.BUDGET and (each.name not in names if each.name else len(names) != 1):
            cause = 'this budget belongs to no one resource. Name a column of numbers, as in "Cost budget".'
            reader.refuse(each.row, each.column, cause)
    for row in table.budgets:
        for column in table.with_role(headers.UNSURE, *FIELDS):
            if is_number(row.at(column.at)):
                reader.refuse(row, column.at, "has a budget, but is not a resource. Name it as one, or clear the cell.")
    if not table.budgets and all(each.kind != rows.BUDGET for each in table.settings):
        for column in table.with_role(headers.SUBSYSTEM):
            for row in table.parts:
                is_label = rows.label_kind(name := row.at(column.at)) == rows.BUDGET and words(str(name)) != "cap"
                if is_label and row.number not in table.choices.keep_rows:
                    cause = "looks like the budgets, but has failure data. Clear that cell, or rename the row."
                    reader.refuse(row, column.at, cause)


def mission_time_of(table: Layout, reader: CellReader) -> Any:
    times = [each for each in table.settings if each.kind == rows.MISSION_TIME]
    for column in table.with_role(fields.MISSION_TIME.key):
        at, unit = column.at, column.meaning.unit
        times += [Setting(rows.MISSION_TIME, row, at, row.at(at), unit) for row in (*table.parts, *table.blocks)]
    timed = table.with_role(fields.FAILURE_RATE.key, *(each.key for each in TIME_FIELDS))
    # Beside an MTBF in years, a bare mission time of 10 is more likely years than hours.
    other = next((each for each in timed if _LONG_UNITS.search(words(each.meaning.unit))), None)
    for each in times:
        if other and is_number(each.value) and not (each.unit or read_cell(each.value)[1]):
            cause = f"the mission time needs a unit, such as h or years, since {other.label} is not in hours."
            reader.refuse(each.row, each.column, cause)
            break
    return _agreed(times, reader, fields.MISSION_TIME)


def _agreed(settings: list[Setting], reader: CellReader, field: fields.Field) -> Any:
    first = None
    for each in settings:
        value = reader.number(each.row, each.column, each.value, field, each.unit)
        if value is not None and first not in (None, value):
            reader.refuse(
                each.row, each.column, f"differs from the {field.label.lower()} above. A project has only one."
            )
        first = first or value
    return first


def goal_of(table: Layout, reader: CellReader, note: Callable[[str], None]) -> Goal | None:
    minimize, targets = (
        [each for each in table.settings if each.kind == kind] for kind in (rows.MINIMIZE, rows.TARGET)
    )
    if not (minimize and targets):
        for lone in minimize or targets:
            note(f"Left out row {lone.row.number}: a goal needs both a Minimize row and a Target row.")
        return None
    for each in minimize[1:]:
        reader.refuse(each.row, each.column, "only one resource can be minimized. Keep one such row.")
    names = [column.meaning.name for column in table.with_role(headers.RESOURCE)]
    wanted = str(minimize[0].value)
    alike = [wanted] if wanted in names else [name for name in names if words(name) == words(split_unit(wanted)[0])]
    if len(alike) != 1:
        reader.refuse(minimize[0].row, minimize[0].column, f"there is no resource {quoted(wanted)} to minimize.")
    return Goal(alike[0] if alike else "", _agreed(targets, reader, fields.TARGET))


def notes_of(table: Layout) -> str:
    return "\n".join(str(each.value) for each in table.settings if each.kind == rows.NOTES)


def title_of(table: Layout) -> tuple[str, list[Row]]:
    """The title, and the other rows above the header."""
    if title := next((each for each in table.settings if each.kind == rows.TITLE), None):
        return str(title.value), table.captions
    if table.captions and len(filled := [cell for cell in table.captions[0].cells if cell]) == 1:
        text = str(filled[0])
        return text if isinstance(filled[0], Verbatim) else text.lstrip("# "), table.captions[1:]
    return "", table.captions
