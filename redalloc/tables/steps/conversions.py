"""The derived columns that the importer drafts by itself, for data that a project holds in another form."""

import re
from fractions import Fraction

from redalloc.problem import fields
from redalloc.problem.source import Recipe
from redalloc.tables.cells.numbers import read_cell
from redalloc.tables.meaning import headers
from redalloc.tables.meaning.figures import MTBF, MTTR, PROBABILITY, RATE
from redalloc.tables.meaning.headers import IGNORE, REPAIR_RATE, UNSURE, YEARLY_PROBABILITY
from redalloc.tables.meaning.hints import failure_hint
from redalloc.tables.meaning.layout import Layout
from redalloc.tables.meaning.units import is_yearly, scale_of
from redalloc.tables.steps.derived_columns import FORMS, derive_column, first_number, written_unit
from redalloc.tables.vocabulary import words


def draft_conversions(layout: Layout) -> None:
    """A repair rate gives an MTTR, and a yearly probability a failure rate, unless the table has those itself."""
    taken = {at for each in layout.columns for at in each.uses or ()}
    for column in layout.with_role(REPAIR_RATE, YEARLY_PROBABILITY, PROBABILITY):
        unit, is_repair = column.meaning.unit or written_unit(layout, column), column.meaning.role == REPAIR_RATE
        if column.meaning.role == PROBABILITY and not is_yearly(unit):
            continue
        if not first_number(layout, column):
            layout.assign(column, UNSURE)
            continue
        has_own = any(each.at != column.at for each in layout.with_role(*([MTTR] if is_repair else FORMS)))
        if column.at in taken or (has_own and not column.chosen):
            layout.assign(column, UNSURE)
            continue
        name = layout.operand(column)
        if not is_repair:
            is_percent = "%" in unit and not read_cell(first_number(layout, column))[0].percent
            step = f"Failure rate (per year)=-ln(1-{name}{'/100' * is_percent})"
        elif scale := _repair_scale(layout, unit):
            step = f"MTTR (h)={float(1 / scale):.15g}/{name}"
        else:
            units = [f"per {each}" for each in ("hour", "day", "year")]
            answers = [layout.answer(f"Repairs {each}", f"{REPAIR_RATE} ({each})", column) for each in units]
            layout.ask(column, "gives no unit that is known. Give one.", answers, layout.header)
            layout.assign(column, IGNORE)
            continue
        _draft(layout, step)
    halves = [each for each in layout.columns if re.fullmatch("(λ|lambda) ?s[du]", words(each.meaning.name))]
    roles = {meaning.role for each in layout.columns if (meaning := headers.detail_meaning(each.header))}
    is_wanted = fields.TEST_INTERVAL.key in roles and fields.LAMBDA_S.key not in roles
    if is_wanted and len({each.meaning.unit for each in halves}) == 1 < sum(not each.chosen for each in halves):
        terms = "+".join(f"default({layout.operand(each)}, 0)" for each in halves)
        _draft(layout, f"λS ({halves[0].meaning.unit})={terms}".replace(" ()", ""))


def _draft(layout: Layout, step: str) -> None:
    derive_column(layout, step)
    layout.drafted = layout.drafted.then(Recipe(derive=(step,)))
    layout.notes.append(f"Derived {step}.")


def _repair_scale(layout: Layout, unit: str) -> Fraction | None:
    """With no unit, it is per hour only if the failure data is in hours too."""
    hinted = (headers.Meaning(hint[0], "", hint[1]) for each in layout.columns if (hint := failure_hint(each.header)))
    if not unit and any(
        each.scale != 1 for each in (*hinted, *(each.meaning for each in layout.with_role(RATE, MTBF)))
    ):
        return None
    return scale_of(fields.FAILURE_RATE, unit)
