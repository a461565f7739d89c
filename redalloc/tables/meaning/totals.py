"""Checks the reading against the table's own totals."""

import math
from collections.abc import Iterator
from dataclasses import replace

from redalloc.problem import fields
from redalloc.problem.source import INSTALLED, Recipe
from redalloc.tables.cells.sheet import Row
from redalloc.tables.meaning import headers
from redalloc.tables.meaning.assemblies import load_of
from redalloc.tables.meaning.figures import ADDITIVE, MTBF, PROBABILITY, RATE, RELIABILITY, Figure, Figures
from redalloc.tables.meaning.headers import RESOURCE
from redalloc.tables.meaning.hints import says
from redalloc.tables.meaning.layout import Answer, Column, Layout

# Beside these, a total may be that of a design with redundancy, which is no sum of the rows.
_DESIGN = (
    headers.VOTING,
    headers.REDUNDANCY,
    *headers.SPARES,
    fields.REQUIRED.key,
    fields.OWN_COUNT.key,
    fields.MIN.key,
)
_NO_ACCOUNT = "takes no account of the quantities, so the figures may include them already. Say whether they do."


def check_totals(layout: Layout, figures: Figures, rows: list[Row]) -> None:
    """`rows` are all that could be parts, with those that were left out. The first disagreement is a question."""
    numbers = sorted(row.number for row in layout.totals)
    rows = [row for row in rows if row.number not in set(numbers)] if numbers else []
    for total in layout.totals[-50:]:
        if total.number in layout.skipped or any(says(str(cell), "average") for cell in total.cells[:3]):
            continue
        before = max((each for each in numbers if each < total.number), default=0)
        after = min((each for each in numbers if each > total.number), default=math.inf)
        spans = [layout.parts, rows, [row for row in rows if before < row.number < total.number]]
        spans += [[row for row in rows if total.number < row.number < after], list(_under_its_name(layout, total))]
        for column in layout.with_role(*ADDITIVE, RESOURCE):
            if (found := figures.of(total, column)) and found.value and _asks(layout, figures, total, column, spans):
                return


def notice_line_totals(layout: Layout, figures: Figures) -> None:
    """A row that is no labelled total may still show, as a rate or an MTBF, that the quantities are counted already."""
    columns = [each for each in layout.with_role(RATE, MTBF) if not each.meaning.for_line]
    if len(columns) != 1 or not layout.with_role(headers.QUANTITY):
        return
    column, by_number = columns[0], {row.number: row for row in (*layout.captions, *layout.parts)}

    def shows_it(row: Row) -> bool:
        counted, plain = figures.loads((each for each in layout.parts if each.number != row.number), column)
        written = (figures.of(row, each._replace(meaning=headers.Meaning(headers.UNSURE))) for each in layout.columns)
        sums = (plain / float(column.meaning.scale or 1), plain, plain * 1e6, plain * 1e9, 1 / (plain or 1))
        fits = any(each and math.isclose(each.value, total, rel_tol=0.005) for each in written for total in sums)
        return fits and not math.isclose(counted, plain, rel_tol=0.02)

    for at, question in enumerate(layout.questions[:5]):
        steps = next((each.steps for each in question.answers if len(each.steps.skip_rows) == 1), None)
        if steps and (row := by_number.get(steps.skip_rows[0])) and shows_it(row):
            meaning = layout.for_whole_quantity(column).steps
            answer = Answer("It is a total, and each figure is for the row's whole quantity", steps.then(meaning))
            layout.questions[at] = replace(question, answers=(answer, *question.answers))
    loose = [row for row in layout.totals if not figures.of(row, column) and row.number not in layout.skipped]
    named = (
        row
        for row in (*layout.captions[:20], *loose[-3:])
        if says(str(next(filter(None, row.cells))), "total", "rate", "life")
    )
    if not layout.questions and (row := next(filter(shows_it, named), None)):
        answers = [layout.for_whole_quantity(column), Answer("Each is for one unit", Recipe(skip_rows=(row.number,)))]
        layout.ask(None, f"its total of {column.label} {_NO_ACCOUNT}", answers, row)


def _under_its_name(layout: Layout, total: Row) -> Iterator[Row]:
    """The rows of the subsystem or the assembly that comes last before a subtotal."""
    for item in [each for each in layout.items if (each.units or each.members) and each.start < total.number][-1:]:
        rows = [row for each in (item, *item.members) for row in each.rows]
        yield from rows if len(rows) > 1 else ()


def _asks(layout: Layout, figures: Figures, total: Row, column: Column, spans: list[list[Row]]) -> bool:
    role, found = column.meaning.role, figures.of(total, column)
    assert found is not None
    sums = [_sums(layout, figures, span, column) for span in spans]
    whole = sum(load_of(figures, item, column) for item in layout.items if item.units or item.members)
    slack = sum(each.step * figures.quantity(row) for row in spans[0] if (each := figures.of(row, column))) / 2

    def agrees(load: float) -> bool:
        is_rounded = role in (RATE, RESOURCE) and abs(found.value - load) <= min(slack, 0.02 * load)
        return is_rounded or figures.combines(total, column, load, roughly=True)

    if not whole or agrees(whole) or any(agrees(load) for counted, _, _ in sums for load in counted):
        return False
    name = f"the total of {total.at(column.at)}"
    answers = [Answer("The total is not to be trusted", Recipe(skip_rows=(total.number,)))]
    if role in (RATE, MTBF, RESOURCE) and not column.meaning.for_line and any(agrees(plain) for _, plain, _ in sums):
        answers = [
            layout.for_whole_quantity(column),
            Answer("Each is for one unit", answers[0].steps),
        ]
        text = f"{name} {_NO_ACCOUNT}"
    elif role in (MTBF, RELIABILITY, PROBABILITY) and any(found.is_near(each) for _, _, raw in sums for each in raw):
        return False  # A plain sum or a mean of these says nothing about the system.
    elif layout.blocks or layout.with_role(*_DESIGN) or layout.recipe.quantity == INSTALLED:
        return False
    else:
        if role == RESOURCE and found.value > whole and not layout.budgets:
            answers.insert(0, layout.as_budgets(total))
        ours = _as_written(figures, total, column, whole, found)
        text = f"{name} is not what the rows come to, which is {ours:.6g}. A row may be missing, or read wrongly."
        # It may be for any choice among alternatives, or for another grouping than the one that the user has named.
        if layout.recipe.rows or any(len(item.units) > 1 for item in layout.items):
            layout.caveats.append(f"In row {total.number}, {column.label}, {text}")
            return True
    layout.ask(column, text, answers, total)
    return True


def _sums(
    layout: Layout, figures: Figures, rows: list[Row], column: Column
) -> tuple[list[float], float, tuple[float, float]]:
    """The loads with the quantities, the load without them, and the plain sum and the mean of the figures."""
    counted, plain, *chances = figures.loads(rows, column)
    factors = layout.with_role(headers.FACTOR) if column.meaning.role != RESOURCE else []
    weights = [math.prod(found.value for each in factors if (found := figures.of(row, each))) for row in rows]
    weighted = sum(figures.load(row, column) * weight for row, weight in zip(rows, weights, strict=True))
    values = [found.value for row in rows if (found := figures.of(row, column))]
    loads = [counted, *chances, *((weighted, weighted / 100) if factors else ())]
    return loads, plain, (sum(values), sum(values) / (len(values) or 1))


def _as_written(figures: Figures, total: Row, column: Column, load: float, found: Figure) -> float:
    """A load in the unit of the column."""
    role, bare = column.meaning.role, figures.of(total, column._replace(meaning=headers.Meaning(headers.UNSURE)))
    value = {MTBF: 1 / load, RELIABILITY: math.exp(-load), PROBABILITY: -math.expm1(-load)}.get(role, load)
    return value * (bare.value / found.value if bare else 1)
