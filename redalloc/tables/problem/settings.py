"""What a table says of the whole project: its budgets, mission time, measure, goal and title."""

import re
from typing import Any

from redalloc.errors import quoted
from redalloc.models.failure_data import form_of
from redalloc.models.measures import AVAILABILITY, MEASURES, PFD
from redalloc.problem import fields
from redalloc.problem.definition import Goal, Resource, Subsystem
from redalloc.problem.numbers import number_text
from redalloc.tables.cells.numbers import is_number, read_cell
from redalloc.tables.cells.sheet import Cell, Row, Verbatim
from redalloc.tables.meaning import headers, labels
from redalloc.tables.meaning.details import measure_called
from redalloc.tables.meaning.headers import FIELDS
from redalloc.tables.meaning.hints import says
from redalloc.tables.meaning.layout import Column, Layout, Setting
from redalloc.tables.meaning.units import spelled
from redalloc.tables.problem.values import YES_OR_NO, CellReader
from redalloc.tables.vocabulary import spellings, split_unit, words

_LONG_UNITS = {each for key in ("days", "weeks", "months", "years") for each in spellings("units", key)}


def resources_of(table: Layout, reader: CellReader) -> tuple[Resource, ...]:
    _check_budget_rows(table, reader)
    resources, running = [], {_resource_called(table, reader, each) for each in _given(table, labels.RUNNING_ONLY)}
    for column in table.with_role(headers.RESOURCE):
        cells = _budget_cells(table, column)
        unit, budget = reader.resource_unit(column, cells), None
        for row, at, cell, _ in cells:
            value = reader.number(row, at, cell, fields.BUDGET, unit)
            if value is not None and budget not in (None, value):
                reader.refuse(row, at, f"another row gives {number_text(budget)} as this budget. Keep one.")
            budget = budget if value is None else value
        resources.append(Resource(column.meaning.name, budget, unit, running_only=column.meaning.name in running))
    return tuple(resources)


def _given(table: Layout, kind: str) -> list[Setting]:
    return [each for each in table.settings if each.kind == kind]


def _resource_called(table: Layout, reader: CellReader, setting: Setting) -> str:
    names, wanted = [column.meaning.name for column in table.with_role(headers.RESOURCE)], str(setting.value)
    alike = [wanted] if wanted in names else [name for name in names if words(name) == words(split_unit(wanted)[0])]
    if len(alike) != 1 and not reader.faults:
        purpose = " to minimize" * (setting.kind == labels.MINIMIZE)
        reader.refuse(setting.row, setting.column, f"there is no resource {quoted(wanted)}{purpose}.")
    return alike[0] if alike else ""


def check_own_units(table: Layout, reader: CellReader) -> None:
    """Nothing is converted, so a demand must be in the unit of the capacities, and all costs in that of the goal."""
    minimized = [_resource_called(table, reader, each) for each in _given(table, labels.MINIMIZE)[:1]]
    priced = [each for each in table.with_role(headers.RESOURCE) if each.meaning.name in minimized]
    prices = [each for kind in (fields.FAILURE_COST, fields.DOWNTIME_COST) for each in _given(table, kind.key)]
    for columns, settings in (
        (table.with_role(*headers.CAPACITIES), []),
        (priced + table.with_role(*headers.COSTS), prices),
    ):
        if len(columns) + len(settings) < 2:
            continue
        units = [(table.header, each.at, reader.resource_unit(each, ())) for each in columns]
        units += [(each.row, each.column, read_cell(each.value)[1] or each.unit) for each in settings]
        units = [(row, at, re.split(r" ?/|\bper ", unit)[0].strip() if priced else unit) for row, at, unit in units]
        units = [each for each in units if each[2] or any(unit == "%" for _, _, unit in units)]
        for row, at, unit in units[1:]:
            if spelled(unit) != spelled(units[0][2]):
                cause = f"is in {unit or 'no unit'}, but {table.columns[units[0][1]].label} is not. Give both one unit."
                reader.refuse(row, at, cause)


def settings_of(table: Layout, reader: CellReader, subsystems: list[Subsystem]) -> dict[str, Any]:
    """The problem's own keys."""
    numbers = {key: _agreed(_given(table, key), reader, field) for key, field in labels.FIELD_SETTINGS.items()}
    life_cycle = {each.key: numbers.pop(each.key) for each in fields.LIFE_CYCLE_FIELDS}
    settings = {"mission_time": _mission_time(table, reader), "goal": _goal(table, reader, life_cycle), **numbers}
    for each in _given(table, labels.TABLE_FORMAT):
        if table.table_format != 3:
            reader.refuse(each.row, each.column, "this table is from a later RedAlloc. Update RedAlloc to read it.")
    for each in _given(table, labels.LEAN):
        if (lean := YES_OR_NO.get(words(str(each.value)))) is None:
            reader.refuse(each.row, each.column, f"must be yes or no, not {quoted(str(each.value))}.")
        settings[labels.LEAN] = bool(lean)
    levels = [_load_level(reader, each) for each in _given(table, labels.LOAD)]
    return settings | {
        labels.LOAD: [each for each in levels if None not in each],
        labels.MEASURE: _measure(table, reader, subsystems),
    }


def _load_level(reader: CellReader, setting: Setting) -> tuple[Any, Any]:
    row = setting.row
    at = next((at for at, cell in enumerate(row.cells) if cell and at > setting.column), None)
    if at is None:
        reader.refuse(row, setting.column + 1, "needs this level's weight, such as its hours, beside its share.")
    share = reader.number(row, setting.column, setting.value, fields.LOAD_SHARE, setting.unit)
    return share, at and reader.number(row, at, row.at(at), fields.LOAD_WEIGHT)


def _measure(table: Layout, reader: CellReader, subsystems: list[Subsystem]) -> str | None:
    """The one that is stated, or else the one that the columns leave no doubt of, if that is not the default."""
    for each in _given(table, labels.MEASURE)[-1:]:
        if (measure := measure_called(str(each.value))) is None:
            reader.refuse(each.row, each.column, f"must be {' or '.join(MEASURES)}, not {quoted(str(each.value))}.")
        return measure.key if measure else None
    if table.table_format > 2:
        return None
    if table.is_safety:
        return PFD.key
    chances = table.with_role(fields.RELIABILITY.key, fields.FAILURE_PROBABILITY.key)
    is_named = bool(chances) and all(says(each.header, "availability") for each in chances)
    fits = (
        all(form_of(part) in AVAILABILITY.forms for each in subsystems for part in each.components)
        if is_named
        else False
    )
    return AVAILABILITY.key if fits and all(each.redundancy == fields.ACTIVE for each in subsystems) else None


def _budget_cells(table: Layout, column: Column) -> list[tuple[Row, int, Cell, str]]:
    """Each place that gives this resource's budget, with the unit that is written beside it."""
    cells = []
    for row in table.budgets:
        label = next((str(cell) for cell in row.cells if labels.label_kind(cell) == labels.BUDGET), "")
        unit = split_unit(label)[1] if sum(map(is_number, row.cells)) == 1 else ""
        cells.append((row, column.at, row.at(column.at), "" if labels.label_kind(unit) else unit))
    for each in table.settings:
        if each.kind == labels.BUDGET and each.name in ("", words(column.meaning.name)):
            cells.append((each.row, each.column, each.value, each.unit))
    return cells


def _check_budget_rows(table: Layout, reader: CellReader) -> None:
    """A budget that reaches no resource must not be lost in silence."""
    names = [words(column.meaning.name) for column in table.with_role(headers.RESOURCE)]
    for each in table.settings:
        if each.kind == labels.BUDGET and (each.name not in names if each.name else len(names) != 1):
            cause = 'this budget belongs to no one resource. Name a column of numbers, as in "Cost budget".'
            reader.refuse(each.row, each.column, cause)
    for row in table.budgets:
        for column in table.with_role(headers.UNSURE, *FIELDS):
            if is_number(row.at(column.at)):
                reader.refuse(row, column.at, "has a budget, but is not a resource. Name it as one, or clear the cell.")
    if not table.budgets and all(each.kind != labels.BUDGET for each in table.settings):
        for column in table.with_role(headers.SUBSYSTEM):
            for row in table.parts:
                if labels.is_budget_label(row.at(column.at)) and row.number not in table.kept:
                    cause = "looks like the budgets, but has failure data. Clear that cell, or rename the row."
                    reader.refuse(row, column.at, cause)


def _mission_time(table: Layout, reader: CellReader) -> Any:
    times = [each for each in table.settings if each.kind == labels.MISSION_TIME]
    for column in table.with_role(fields.MISSION_TIME.key):
        at, unit = column.at, column.meaning.unit
        times += [Setting(labels.MISSION_TIME, row, at, row.at(at), unit) for row in (*table.parts, *table.blocks)]
    timed = table.with_role(*(key for key, each in FIELDS.items() if each.unit in (fields.HOURS, fields.PER_HOUR)))
    # Beside an MTBF in years, a bare mission time of 10 is more likely years than hours.
    other = next((each for each in timed if not _LONG_UNITS.isdisjoint(words(each.meaning.unit).split())), None)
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
        first = value if first is None else first
    return first


def _goal(table: Layout, reader: CellReader, life_cycle: dict[str, Any]) -> Goal | None:
    minimize, targets = _given(table, labels.MINIMIZE), _given(table, labels.TARGET)
    costs = [each for key in life_cycle for each in _given(table, key)]
    if costs and not minimize:
        cause = 'belongs to a life-cycle cost, which needs a row such as "Minimize, Cost". Add one.'
        reader.refuse(costs[0].row, costs[0].column, cause)
    if not (minimize and (targets or costs)):
        for lone in minimize or targets:
            table.caveats.append(f"Left out row {lone.row.number}: a goal needs both a Minimize row and a Target row.")
        return None
    for each in minimize[1:]:
        reader.refuse(each.row, each.column, "only one resource can be minimized. Keep one such row.")
    return Goal(_resource_called(table, reader, minimize[0]), _agreed(targets, reader, fields.TARGET), **life_cycle)


def notes_of(table: Layout) -> str:
    return "\n".join(str(each.value) for each in table.settings if each.kind == labels.NOTES)


def title_of(table: Layout) -> tuple[str, list[Row]]:
    """The title, and the other rows above the header."""
    if title := next((each for each in table.settings if each.kind == labels.TITLE), None):
        return str(title.value), table.captions
    if table.captions and len(filled := [cell for cell in table.captions[0].cells if cell]) == 1:
        text = str(filled[0])
        return text if isinstance(filled[0], Verbatim) else text.lstrip("# "), table.captions[1:]
    return "", table.captions
