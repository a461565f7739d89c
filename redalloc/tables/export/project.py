"""A project as rows that read back as the same problem."""

from typing import Any

from redalloc.models import failure_data
from redalloc.problem import fields
from redalloc.problem.definition import Component, Problem, Resource
from redalloc.problem.numbers import Draft, number_text
from redalloc.tables.cells.numbers import is_blank, is_number
from redalloc.tables.cells.sheet import Verbatim
from redalloc.tables.export.blocks import LIST_HEADERS, STRUCTURE_HEADERS, block_records, redundancy_text
from redalloc.tables.export.spreadsheet import Entry, NumberText, Rows, needs_guard, unmistakable
from redalloc.tables.meaning import headers
from redalloc.tables.meaning.evidence import is_doubtful_resource
from redalloc.tables.meaning.labels import (
    FIELD_SETTINGS,
    LEAN,
    LOAD,
    MEASURE,
    MISSING,
    PROJECT_NOTES,
    RUNNING_ONLY,
    TABLE_FORMAT,
    WORD_SETTINGS,
    could_be_label,
    label_kind,
)
from redalloc.tables.vocabulary import split_unit

_RATE_HEADERS = {"per_hour": "per hour", "per_million_hours": "per million hours", "FIT": "FIT"}
_DETAILS = [each for each in fields.COMPONENT_FIELDS if each not in (*fields.FAILURE_FIELDS, fields.OWN_COUNT)]
_Column = tuple[str, list[Any]]


def _entry(value: Any) -> Entry:
    if isinstance(value, tuple):  # A list is text in every kind of file, so it must show its own decimal mark.
        return number_text(
            tuple(Draft(str(_entry(each))) if isinstance(each, Draft) else unmistakable(each) for each in value)
        )
    if not isinstance(value, Draft):
        return value
    text = value.text.strip() or MISSING
    return NumberText(text) if is_number(text) else text


def _name(text: str) -> str:
    return Verbatim(text) if could_be_label(text) else _text(text)


def _text(text: str) -> str:
    return Verbatim(text) if is_number(text) else text


def _free_text(text: str | None) -> str | None:
    """A note or a list, which must pass neither for a number, nor for a label, nor for an empty cell."""
    if not text:
        return None
    return Verbatim(text) if text == MISSING or is_blank(text) or label_kind(text) else _text(text)


def has_blocks_or_notes(problem: Problem) -> bool:
    """A component's notes and its part number count too."""
    parts = (part for each in problem.subsystems for part in each.components)
    return _is_structured(problem) or any(part.notes or part.part_number or part.channel for part in parts)


def _is_structured(problem: Problem) -> bool:
    return bool(problem.blocks or problem.notes or any(each.notes for each in problem.subsystems))


def _passes_for_detail(header: str, resource: Resource, problem: Problem, titles: list[str], is_later: bool) -> bool:
    """Whether a resource such as Duty would be read as a component's detail, beside the columns with these titles."""
    detail = headers.detail_meaning(header)
    if detail is None:
        return False
    is_limited = resource.budget is not None or (problem.goal and problem.goal.minimize == resource.name)
    if detail.role in headers.LATER_ROLES:
        return is_later or not (is_limited or detail.role in headers.COSTS or detail.role in headers.CAPACITIES)
    if (headers.TEXT_LABELS.get(detail.role) or headers.FIELDS[detail.role].label) in titles:
        return True
    if detail.role not in (fields.DUTY_CYCLE.key, fields.ERROR_FACTOR.key):
        return False
    return not is_limited


def _resource_header(resource: Resource, values: list[Any], problem: Problem, titles: list[str], is_later: bool) -> str:
    name, unit = resource.name, resource.unit
    header = name
    if unit or split_unit(name)[0] != name:
        header = f"{name} [{unit}]" if set(unit) & set("()（）") else f"{name} ({unit})"
    numeric = any(each is not None for each in values) and not any(isinstance(each, Draft) for each in values)
    plain = numeric and headers.meaning_of(header)[:3] == (headers.UNKNOWN, name, unit) and name[:1].isalpha()
    if headers.structure_role(header) or headers.detail_meaning(header):  # Under such a header, a list is text.
        plain = plain and not any(isinstance(each, tuple) for each in values)
    plain = plain and not (_is_structured(problem) and headers.structure_role(header))
    plain = plain and not _passes_for_detail(header, resource, problem, titles, is_later)
    is_limited = resource.budget is not None or (problem.goal and problem.goal.minimize == resource.name)
    plain = plain and bool(is_limited or not is_doubtful_resource(header))
    return header if plain and not needs_guard(header) else headers.USE_PREFIX + header


def _in_use(columns: list[_Column]) -> list[_Column]:
    return [(title, values) for title, values in columns if any(value is not None for value in values)]


def _failure_columns(parts: list[Component]) -> list[_Column]:
    columns: list[_Column] = []
    for field in fields.FAILURE_FIELDS:
        for unit in fields.RATE_UNITS if field.unit == fields.PER_HOUR else [None]:
            shown = _RATE_HEADERS[unit] if unit else field.unit * (field is not fields.TEST_HOURS)
            values = [failure_data.as_typed(part, field) if unit in (None, part.rate_unit) else None for part in parts]
            columns.append((f"{field.label} ({shown})" if shown else field.label, values))
    used = {title for title, _ in _in_use(columns)}
    pair = {field.label for field in failure_data.FIELD_DATA.fields}
    if used & pair:  # Failures alone would read as a rate.
        used |= pair
    columns = [column for column in columns if column[0] in used] or columns[:1]
    for at, part in enumerate(parts):
        if not failure_data.forms_of(part):
            columns[0][1][at] = MISSING
    return columns


def _detail_columns(parts: list[Component], wanted: list[fields.Field]) -> list[_Column]:
    return [(_title(field), [getattr(part, field.key) for part in parts]) for field in wanted]


def _title(field: fields.Field) -> str:
    return f"{field.label} ({field.unit})" if field.unit else field.label


def _later_columns(problem: Problem, parts: list[Component]) -> list[_Column]:
    """The keys of format 3, but for failure data."""
    firsts = [None if at else each for each in problem.subsystems for at in range(len(each.components))]
    columns = _detail_columns(parts, [each for each in _DETAILS if each.version > 2])
    for field in (each for each in fields.SUBSYSTEM_FIELDS if each.version > 2):
        columns.append((_title(field), [each and getattr(each, field.key) for each in firsts]))
    for key, label in headers.WORD_LABELS.items():
        values = [getattr(each, key, None) for each in (parts if hasattr(Component, key) else firsts)]
        columns.append((label, [_free_text("; ".join(each) if isinstance(each, tuple) else each) for each in values]))
    for name in dict.fromkeys(name for part in parts for name in part.test_use):
        columns.append((headers.TEST_USE_PREFIX + name, [part.test_use.get(name) for part in parts]))
    return columns


def _later_settings(problem: Problem) -> list[list[Entry]]:
    """Those of format 3."""
    rows: list[list[Entry]] = [[WORD_SETTINGS[MEASURE], problem.measure]] * bool(problem.measure)
    for key, field in FIELD_SETTINGS.items():
        value = getattr(problem.goal if field in fields.GOAL_FIELDS else problem, key, None)
        rows += [[field.label, _entry(value)]] * (value is not None)
    rows += [[WORD_SETTINGS[LOAD], *map(_entry, level)] for level in problem.load]
    rows += [[WORD_SETTINGS[RUNNING_ONLY], _text(each.name)] for each in problem.resources if each.running_only]
    return rows + [[WORD_SETTINGS[LEAN], "yes"]] * problem.lean


def _is_later(problem: Problem, parts: list[Component]) -> bool:
    """Whether it has columns that an earlier export would have held resources under."""
    numbers = (getattr(part, each.key) for part in parts for each in fields.FAILURE_FIELDS if each.version > 2)
    copies = (getattr(block, each.key) for block in problem.blocks for each in fields.BLOCK_FIELDS if each.version > 2)
    has_numbers = any(each is not None for each in (*numbers, *copies))
    return bool(has_numbers or _in_use(_later_columns(problem, parts)) or _later_settings(problem))


def _text_columns(parts: list[Component]) -> list[_Column]:
    return [
        (headers.TEXT_LABELS[headers.PART_NUMBER], [_free_text(part.part_number) for part in parts]),
        (headers.TEXT_LABELS[headers.COMPONENT_NOTES], [_free_text(part.notes) for part in parts]),
    ]


def _subsystem_columns(problem: Problem) -> list[_Column]:
    """What belongs to a whole subsystem goes in its first row."""
    firsts = [None if at else each for each in problem.subsystems for at in range(len(each.components))]
    columns: list[_Column] = [
        (field.label, [each and getattr(each, field.key) for each in firsts])
        for field in fields.SUBSYSTEM_FIELDS
        if field.version <= 2
    ]
    standby = [each and redundancy_text(each) for each in firsts]
    return [*columns, ("Redundancy", standby), ("Mixing", ["yes" if each and each.mixing else None for each in firsts])]


def _notes_column(problem: Problem) -> _Column:
    notes = [
        None if at else _free_text(each.notes) for each in problem.subsystems for at in range(len(each.components))
    ]
    return "Notes" if problem.blocks else headers.SUBSYSTEM_NOTES, notes


def _with_blocks(problem: Problem, of_parts: list[_Column], rules: list[_Column], notes: _Column) -> list[_Column]:
    """Adds the blocks' rows below the parts. They share the columns of `rules` and `notes`."""
    rows = [(_name(block.name), record) for block in problem.blocks for record in block_records(block)]
    (title, names), *others = of_parts

    def continued(header: str, values: list[Any]) -> _Column:
        below = [record.get(header) for _, record in rows]
        return header, [*values, *(map(_free_text, below) if header in (*LIST_HEADERS, "Notes") else below)]

    structure = [(header, [None] * len(names)) for header in STRUCTURE_HEADERS]
    return [
        (title, names + [name for name, _ in rows]),
        *((header, values + [None] * len(rows)) for header, values in others),
        *_in_use([continued(*column) for column in (*rules, *structure, notes)]),
    ]


def project_rows(problem: Problem) -> Rows:
    """The structure must be finished."""
    structured = _is_structured(problem)
    parts = [part for subsystem in problem.subsystems for part in subsystem.components]
    names = [_name(each.name) or MISSING for each in problem.subsystems for _ in each.components]
    columns = [("Subsystem", names), *_in_use([("Component", [_name(part.name) or None for part in parts])])]
    columns += _failure_columns(parts) + _in_use(
        _detail_columns(parts, [each for each in _DETAILS if each.version <= 2])
    )
    is_later = _is_later(problem, parts)
    texts = _in_use(_text_columns(parts))
    titles = [title for title, _ in (*columns, *texts)]
    budgets: list[Entry] = ["Budget", *[None] * (len(columns) - 1)]
    for resource in problem.resources:
        values = [part.use.get(resource.name) for part in parts]
        columns.append((_resource_header(resource, values, problem, titles, is_later), values))
        budgets.append(_entry(resource.budget))
    columns += texts
    rules = [*_subsystem_columns(problem), (fields.OWN_COUNT.label, [part.own_count for part in parts])]
    rules += _later_columns(problem, parts)
    if problem.blocks:
        columns = _with_blocks(problem, columns, rules, _notes_column(problem))
    else:  # The column of notes also marks the header, so that no line of the project's notes is taken for it.
        columns += _in_use(rules) + [_notes_column(problem)] * structured
    rows: list[list[Entry]] = [[title for title, _ in columns]]
    rows += [[_entry(value) for value in row] for row in zip(*(values for _, values in columns), strict=True)]
    if any(resource.budget is not None for resource in problem.resources):
        rows.append(budgets)
    settings: list[tuple[str, Entry]] = [
        ("Title", _text(problem.title) or None),
        ("Mission time (h)", _entry(problem.mission_time)),
    ]
    if problem.goal:
        target = _entry(problem.goal.target) or (None if problem.goal.is_life_cycle else MISSING)
        settings += [("Minimize", _text(problem.goal.minimize)), ("Target", target)]
    settings.append((PROJECT_NOTES, _free_text(problem.notes)))
    given: list[list[Entry]] = [[label, value] for label, value in settings if value is not None]
    given += [*_later_settings(problem), [WORD_SETTINGS[TABLE_FORMAT], 3]] * is_later
    if given:
        rows += [[], *given]
    return [row + [None] * (max(len(columns), 3 * bool(problem.load)) - len(row)) for row in rows]
