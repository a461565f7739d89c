"""Gives a role to each column that its header leaves open, where there is evidence for one.

A column of numbers with none becomes UNSURE, and `questions` decides whether it could change the answer.
"""

import re

from redalloc.problem import fields
from redalloc.problem.numbers import currency_in
from redalloc.problem.votes import vote_in
from redalloc.tables.cells.numbers import ends_of, is_blank, is_number, is_totals, read_cell
from redalloc.tables.cells.sheet import Cell
from redalloc.tables.meaning import headers, hints
from redalloc.tables.meaning.headers import FAILURE_ROLES, FIELDS, RESOURCE, UNKNOWN, UNSURE, Meaning
from redalloc.tables.meaning.hints import says
from redalloc.tables.meaning.labels import BUDGET, MINIMIZE, resource_names
from redalloc.tables.meaning.layout import Column, Layout
from redalloc.tables.meaning.units import scale_of
from redalloc.tables.vocabulary import hint, split_unit, words

_SAMPLE = 400
_OPEN = (UNKNOWN, UNSURE)


def sample(layout: Layout, column: Column) -> list[Cell]:
    """Some of the column's filled cells, spread over the table."""
    rows = layout.parts
    cells = [cell for row in rows[:: len(rows) // _SAMPLE + 1] if not is_blank(cell := row.at(column.at))]
    return cells or [cell for row in rows if not is_blank(cell := row.at(column.at))][:_SAMPLE]


def is_numeric(cells: list[Cell]) -> bool:
    return 2 * sum(is_number(cell) or ends_of(cell) is not None for cell in cells) >= len(cells) > 0


def has_budget(layout: Layout, column: Column) -> bool:
    """From the table or from the user. To be minimized counts too."""
    if any(is_number(row.at(column.at)) for row in layout.budgets):
        return True
    name, names = words(column.meaning.name), resource_names([column])
    marked = (each for each in layout.with_role(RESOURCE) if each.header.startswith(headers.USE_PREFIX))
    if any(words(split_unit(each.meaning.name)[0]) == name for each in marked if each.at != column.at):
        return False
    return _user_budgets(layout, column) or any(
        (each.kind == BUDGET and each.name in names)
        or (each.kind == MINIMIZE and words(split_unit(str(each.value))[0]) in names)
        for each in layout.settings
    )


def _user_budgets(layout: Layout, column: Column) -> bool:
    return any(words(each) in resource_names([column]) for each in layout.recipe.budgets)


def claim_failure_data(layout: Layout) -> None:
    """Headers such as "lambda_DU", whose words leave no doubt."""
    has_data = bool(layout.with_role(*FAILURE_ROLES))
    for column in layout.with_role(*_OPEN):
        hint = hints.failure_hint(column.header)
        if hint and not has_budget(layout, column) and not (has_data and not is_numeric(sample(layout, column))):
            layout.columns[column.at] = column._replace(meaning=Meaning(hint[0], column.meaning.name, hint[1]))


def settle_columns(layout: Layout) -> list[int]:
    """Returns the columns that hold text."""
    text_columns = []
    for column in layout.columns:
        cells = sample(layout, column)
        numeric, role = is_numeric(cells), column.meaning.role
        if not numeric and role == UNKNOWN and column.header and not headers.structure_role(column.header):
            numeric = 2 * sum(is_number(cell) or is_totals(cell) for cell in cells) >= len(cells) > 0
        if cells and not numeric:
            text_columns.append(column.at)
        if column.chosen:
            continue
        if role in _OPEN and has_budget(layout, column):
            role = RESOURCE if column.header else UNSURE
        elif role in (headers.NUMBERING, headers.IGNORE) and numeric and _user_budgets(layout, column):
            role = RESOURCE
        elif role in (*_OPEN, headers.REDUNDANCY, fields.REQUIRED.key) and _holds_votes(column, cells):
            role = headers.VOTING
        elif role in _OPEN and cells:
            role = _numbers_role(layout, column, cells) if numeric else _text_role(layout, column, cells)
        elif role in _OPEN:
            role = UNKNOWN
        elif role == headers.NAME and numeric and _is_quantity(column.header):  # "Nombre" is French and Spanish.
            role = headers.QUANTITY
        elif role in FIELDS and _is_a_minimum(layout, column):
            column, role = column._replace(meaning=column.meaning._replace(unit="")), UNSURE
        elif numeric and _belies_its_header(layout, column, cells):
            role = UNSURE
        layout.assign(column, role)
    _give_a_lone_budget(layout)
    return text_columns


def _is_a_minimum(layout: Layout, column: Column) -> bool:
    """Beside "MTBF max", "MTBF min" is not in minutes."""
    stem, _, last = words(column.header).rpartition(" ")
    return last == "min" and any(words(each.header) == f"{stem} max" for each in layout.columns)


def _belies_its_header(layout: Layout, column: Column, cells: list[Cell]) -> bool:
    """Numbers that are no yes or no under Redundancy, or no running numbers under Number."""
    if column.meaning.role in (headers.REDUNDANCY, headers.MIXING):
        return not set(map(str, cells)) <= {"0", "1"} or any(counts_duty_units(layout, each) for each in layout.columns)
    is_run = _rises(cells) and (len(cells) > 3 or min(read_cell(cell)[0].point or 0 for cell in cells) == 1)
    if words(column.header) in ("#", "no", "nr", "n°"):  # To the right of the names, they may count.
        return column.at > 0 and not is_run and any(str(cell) in "123456789" for cell in cells)
    return words(column.header) in ("number", "num") and not (is_run if column.at else _rises(cells))


def _holds_votes(column: Column, cells: list[Cell]) -> bool:
    texts = [str(cell) for cell in cells]
    if says(column.header, "voting") or column.meaning.role == fields.REQUIRED.key:
        return any(vote_in(each) for each in texts if len(each) > 1)
    return not says(column.header, "about") and 2 * sum(map(_is_plainly_a_vote, texts)) >= len(texts) > 0


def _is_plainly_a_vote(text: str) -> bool:
    """Under any header. "2/3" could be a date, and "1 of 2" a page."""
    return vote_in(text) is not None and ("oo" in text.casefold() or "+" in text)


def _is_quantity(header: str) -> bool:
    return says(header, "quantity") and not says(header, "not_a_quantity")


def _numbers_role(layout: Layout, column: Column, cells: list[Cell]) -> str:
    header, all_ones = column.header, set(map(str, cells)) == {"1"}
    if words(column.meaning.name) in ("beta", "β") and layout.with_role(fields.WEIBULL_SCALE.key):
        return fields.WEIBULL_SHAPE.key
    if not header:
        return headers.NUMBERING if column.at == 0 and _rises(cells) else UNSURE
    if layout.exported and column.meaning.role == UNKNOWN:
        # An export names a resource with no budget as plainly as any other. A quantity must not pass for one.
        return UNSURE if is_doubtful_resource(header) and not all_ones else RESOURCE
    if words(header) in ("count", "units", "anzahl") and all_ones:
        return RESOURCE  # The paper's limit on the number of units.
    if says(header, "safety") and not says(header, "resource"):
        return UNSURE
    if _is_code(column, cells):
        return UNSURE
    if hints.names_a_resource(header) or any(_has_resource_unit(cell) for cell in cells):
        return RESOURCE
    if _is_quantity(header):
        if says(header, "required") and sum(_is_quantity(each.header) for each in layout.columns) > 1:
            return fields.REQUIRED.key
        return headers.QUANTITY
    if counts_duty_units(layout, column):
        return headers.QUANTITY
    if says(header, "level"):
        return headers.LEVEL
    if says(header, "parent"):
        return headers.ASSEMBLY
    is_before_options = any(says(each.header, "option") for each in layout.columns[column.at + 1 :][:1])
    if says(header, "outline") or _may_name(header) or (is_before_options and column.at == 0):
        return headers.NUMBERING
    return UNSURE


def counts_duty_units(layout: Layout, column: Column) -> bool:
    """Beside a column of standby units, Duty is the number that run."""
    is_beside = words(column.header) == "duty" and any(says(each.header, "extra_units") for each in layout.columns)
    return is_beside and all(re.fullmatch("[1-9]", str(cell)) for cell in sample(layout, column))


def _is_code(column: Column, cells: list[Cell]) -> bool:
    """A footprint such as 0402 is no area, and a power such as -6 no wattage."""
    texts = [str(cell) for cell in cells]
    if says(column.header, "inert") and not column.meaning.unit:
        is_code = any(re.fullmatch(r"0\d{3}|.*[A-Z]{3}.*\d", each) for each in texts)
        return is_code or set(texts) <= {"201", "402", "603", "805", "1206", "1210", "2512"}  # As a workbook has them.
    return are_exponents(cells)


def are_exponents(cells: list[Cell]) -> bool:
    return bool(cells) and all(re.fullmatch(r"[-−–](1[0-5]|0?[1-9])", str(cell)) for cell in cells)


def is_doubtful_resource(header: str) -> bool:
    """Whether a resource of this name, with no budget, could be taken for something that changes the answer."""
    is_meant = says(header, "safety", "level", "parent") or _is_quantity(header)
    return (is_meant and not hints.names_a_resource(header)) or hints.failure_hint(header) is not None


def _may_name(header: str) -> bool:
    text = hint("identifier").sub("", hints.phrase(header)).strip()
    found = (hint(each).search(text) for each in ("group", "option", "assembly"))
    return any(each and each.end() == len(text) for each in found) and not text.endswith("s")


def _has_resource_unit(cell: Cell) -> bool:
    return is_number(cell) and (hints.is_resource_unit(read_cell(cell)[1]) or bool(currency_in(str(cell))))


def _rises(cells: list[Cell]) -> bool:
    values = [read_cell(cell)[0].point for cell in cells]
    whole = [value for value in values if value is not None and value == value.to_integral_value()]
    return len(whole) == len(values) and whole == sorted(set(whole))


def _text_role(layout: Layout, column: Column, cells: list[Cell]) -> str:
    header = column.header
    if says(header, "mode") and not says(header, "about") and not layout.with_role(headers.MODE):
        return headers.MODE
    if says(header, "parent"):
        return headers.ASSEMBLY
    if says(header, "level") and any(each.isdigit() for cell in cells for each in str(cell)):
        return headers.LEVEL
    if _is_quantity(header) and not says(header, "inclusion") and words(header) != "units":
        return UNKNOWN if says(header, "installed") else headers.QUANTITY
    if {"unit", "units", "uom"} & set(words(header).split()):
        timed = [each for each in layout.with_role(*FAILURE_ROLES) if not FIELDS[each.meaning.role].is_probability]
        for each in sorted(timed, key=lambda each: (each.at > column.at, abs(each.at - column.at))):
            if any(scale_of(FIELDS[each.meaning.role], str(cell)) for cell in set(cells) if 1 < len(str(cell)) < 40):
                layout.unit_columns[each.at] = column.at
                return headers.UNIT
    return UNKNOWN


def _give_a_lone_budget(layout: Layout) -> None:
    """A budget that names no resource belongs to the only column that could be one."""
    unsure = [each for each in layout.with_role(UNSURE) if each.header and not says(each.header, "inert")]
    is_lone = any(each.kind == BUDGET and not each.name for each in layout.settings)
    if is_lone and len(unsure) == 1 and not layout.with_role(RESOURCE) and layout.with_role(*FAILURE_ROLES):
        layout.assign(unsure[0], RESOURCE)
