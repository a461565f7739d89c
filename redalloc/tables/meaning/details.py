"""Finds the columns of a component's details: field data, duty cycle, capacity, safety rates, notes and the like.

Their headers mean other things in many parts lists: Failures can be a rate, and Duty or Test hours a resource. So a
header only makes a column a candidate, and the rest of the table decides.
"""

from redalloc.models.measures import MEASURES, PFD, Measure
from redalloc.problem import fields
from redalloc.tables.cells.numbers import is_blank, is_number, is_totals, read_cell
from redalloc.tables.cells.sheet import Cell, Verbatim
from redalloc.tables.meaning import headers
from redalloc.tables.meaning.evidence import counts_duty_units, has_budget
from redalloc.tables.meaning.headers import FAILURE_ROLES, FIELDS, Meaning, detail_meaning
from redalloc.tables.meaning.labels import MEASURE, TABLE_FORMAT
from redalloc.tables.meaning.layout import Column, Layout
from redalloc.tables.vocabulary import words

_FAILURES, _HOURS = fields.FAILURES.key, fields.TEST_HOURS.key


def claim_details(layout: Layout) -> None:
    """Gives those columns their roles. The rows must be sorted, since a column with a budget is a resource."""
    found = [each for column in layout.columns if (each := _candidate(layout, column))]
    found = _in_context(layout, found)
    counts, hours = ([each for each in found if each.meaning.role == role] for role in (_FAILURES, _HOURS))
    if not _is_field_data(layout, counts, hours):
        found = [each for each in found if each.chosen or each.meaning.role not in (_FAILURES, _HOURS)]
    for column in found:
        if column.meaning.role == _FAILURES and not hours and _is_labelled(column):  # Chosen, as a word for a rate.
            column = column._replace(meaning=Meaning(fields.FAILURE_RATE.key, unit=column.meaning.unit))
        elif column.meaning.role in headers.TEXT_LABELS and not column.chosen and layout.with_role(column.meaning.role):
            continue
        layout.columns[column.at] = column


def _in_context(layout: Layout, found: list[Column]) -> list[Column]:
    """Less the columns of format 3 that the rest of the table gives no use for. An export says that it has them."""
    settings = {each.kind: words(str(each.value)) for each in layout.settings}
    if settings.get(TABLE_FORMAT) == "3":
        layout.table_format = 3
    roles = {each.meaning.role for each in (*found, *layout.columns)}
    told = {each.meaning.role for each in layout.columns if each.chosen}
    has_rates = bool(roles & {fields.LAMBDA_DU.key, fields.LAMBDA_D.key})
    layout.is_safety = layout.table_format != 2 and (
        (has_rates and fields.TEST_INTERVAL.key in roles)
        or bool(told & headers.SAFETY_ROLES & FAILURE_ROLES)
        or measure_called(settings.get(MEASURE, "")) is PFD
    )
    if layout.table_format:
        return [each for each in found if layout.table_format > 2 or each.meaning.role not in headers.LATER_ROLES]
    is_priced = bool(settings.keys() & {each.key for each in fields.LIFE_CYCLE_FIELDS})

    def is_wanted(column: Column) -> bool:
        role = column.meaning.role
        if role in headers.SAFETY_ROLES:
            return layout.is_safety
        if role in headers.COSTS and not is_priced and (layout.exported or not _is_labelled(column)):
            return False
        return headers.COMPANIONS.get(role, role) in roles

    return [each for each in found if is_wanted(each)]


def measure_called(text: str) -> Measure | None:
    return next(
        (each for each in MEASURES.values() if words(text) in map(words, (each.key, each.label, each.study))), None
    )


def _candidate(layout: Layout, column: Column) -> Column | None:
    if column.chosen:
        return column if column.meaning.role in (_FAILURES, _HOURS) else None
    meaning = detail_meaning(column.header)
    if meaning is None:
        return None
    candidate = column._replace(meaning=meaning)
    if meaning.role == headers.PART_NUMBER:  # In an export, a header that is no known one is a resource.
        return None if layout.exported and column.meaning.role == headers.UNKNOWN else candidate
    if has_budget(layout, column) or counts_duty_units(layout, column):
        return None
    cells = _cells(layout, column)
    if meaning.role == headers.COMPONENT_NOTES:
        numeric = cells and all(is_number(cell) and not isinstance(cell, Verbatim) for cell in cells)
        named = layout.with_role(headers.SUBSYSTEM, headers.NAME, headers.COMPONENT)
        return candidate if named and not numeric else None
    if meaning.role in headers.WORD_LABELS:
        return candidate if not any(map(is_number, cells)) or meaning.role == headers.CHANNEL else None
    if meaning.role in headers.LATER_ROLES and any(is_number(cell) or is_totals(cell) for cell in cells):
        return candidate
    if meaning.role in (_FAILURES, _HOURS) or _is_labelled(candidate):
        return candidate
    # A pump's Duty may be "continuous", or 15 kW.
    return candidate if any(is_number(cell) and not read_cell(cell)[1] for cell in cells) else None


def _cells(layout: Layout, column: Column) -> list[Cell]:
    return [cell for row in layout.parts if not is_blank(cell := row.at(column.at))]


def _is_labelled(column: Column) -> bool:
    """Whether it goes by the field's own name, not by one of the other spellings."""
    return words(column.meaning.name) == words(FIELDS[column.meaning.role].label)


def _is_field_data(layout: Layout, counts: list[Column], hours: list[Column]) -> bool:
    if not (counts and hours):
        return False
    count = counts[0]
    if any(each.chosen for each in (*counts, *hours)):
        return True
    if _is_labelled(count):  # Beside mere Hours, a column of fractions is a rate.
        readings = (read_cell(cell)[0] for cell in _cells(layout, count) if is_number(cell))
        whole = all(any(each is not None and each == each.to_integral_value() for each in r[:2]) for r in readings)
        return whole or any(map(_is_labelled, hours))
    # Where every row has other failure data, the counts only show where that came from.
    others = [each.at for each in layout.with_role(*FAILURE_ROLES)]
    return any(not is_blank(row.at(count.at)) and all(is_blank(row.at(at)) for at in others) for row in layout.parts)
