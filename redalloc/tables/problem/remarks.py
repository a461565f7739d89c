"""What the user is told about a table that was read: what was left out, and what was assumed."""

from redalloc.errors import Fault
from redalloc.problem import fields
from redalloc.problem.definition import Problem
from redalloc.problem.figures import listed, plural
from redalloc.problem.source import INSTALLED, POSITIONS, REQUIRED
from redalloc.tables.cells.numbers import is_blank, read_cell
from redalloc.tables.cells.sheet import Row
from redalloc.tables.meaning import headers
from redalloc.tables.meaning.blocks import gives
from redalloc.tables.meaning.layout import Item, Layout
from redalloc.tables.problem.components import note_columns

_ASSUMED_UNITS = {fields.PER_HOUR: "failures per hour", fields.HOURS: "hours"}
_QUANTITIES = {
    REQUIRED: "the number of units that must work",
    POSITIONS: "a number of positions, each with its own spares",
    INSTALLED: "the number of units installed today",
}


def quantity_remarks(table: Layout, readings: set[str]) -> list[str]:
    """These stay in the project's notes, so that its report says them too."""
    told = [text for reading, text in _QUANTITIES.items() if reading in readings]
    where = ", where no vote states it" * bool(table.with_role(headers.VOTING))
    return [f"Took {column.label} as {each}{where}." for column in table.with_role(headers.QUANTITY) for each in told]


def _units(items: list[Item]) -> list[list[Row]]:
    return [rows for item in items for rows in (_units(item.members) if item.members else item.units)]


def remarks_on(table: Layout, problem: Problem, bare: list[Row], captions: list[Row], drafts: list[Fault]) -> list[str]:
    notes = []
    if drafts:
        places = " ".join(str(each).replace(f"{table.sheet.place}, row", "Row", 1) for each in drafts[:3])
        notes.append(f"Marked {plural(len(drafts), 'cell')} to be mended before solving. {places}")
    for reason, rows in (("with no numbers", bare), ("above the header", captions), ("of totals", table.totals)):
        notes += [table.left_out(reason, rows)] if rows else []
    kept = note_columns(table)
    unused = [each for each in table.with_role(headers.IGNORE, headers.UNSURE) if each not in kept]
    unused = [each for each in unused if any(row.at(each.at) for row in (*table.parts, *table.blocks))]
    if labels := [each.label for each in unused if not each.reason]:
        notes.append(f"Left out {listed(labels, 20)}.")
    notes += [f"Left out {each.label}, {each.reason}." for each in unused if each.reason]
    notes += [f"Left out {table.columns[at].label} where it only restates other data." for at, _ in table.restated]
    units = _units(table.items)
    parts = [row for rows in units for row in rows]
    numbers = {row.number for row in parts}
    others = [row for row in (*table.parts, *table.blocks) if row.number not in numbers]
    for column in (*table.with_role(headers.PART_NUMBER), *kept):
        if count := sum(gives(row.at(column.at)) for row in others):
            notes.append(f"Left out {column.label} in {plural(count, 'row')} with no component.")
    for column in table.with_role(headers.RESOURCE, headers.QUANTITY):
        if count := sum(is_blank(rows[0].at(column.at)) for rows in units):
            value = int(column.meaning.role == headers.QUANTITY)
            notes.append(f"Took {plural(count, 'empty cell')} in {column.label} as {value}.")
    notes += [f"Took {each.label} as the total for each quantity." for each in table.columns if each.meaning.for_line]
    notes += [f"Multiplied the failure rates by {each.label}." for each in table.with_role(headers.FACTOR)]
    for column in table.with_role(headers.VOTING):
        notes.append(f"Took {column.label} as the units that must work, out of those in today's design.")
    for column in table.with_role(*headers.FAILURE_ROLES, fields.TEST_INTERVAL.key):
        unit = "hours" not in column.header.casefold() and _ASSUMED_UNITS.get(headers.FIELDS[column.meaning.role].unit)
        cells = (row.at(column.at) for row in parts if not table.unit(row, column))
        if unit and not column.meaning.unit and any(not is_blank(cell) and not read_cell(cell)[1] for cell in cells):
            notes.append(f"Took {column.label} as {unit}, since it gives no unit.")
    if problem.resources and all(each.budget is None for each in problem.resources) and not table.recipe.budgets:
        notes.append("The table gives no budgets. A row called Budget would.")
    return notes
