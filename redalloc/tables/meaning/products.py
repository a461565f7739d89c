"""Columns that are a rate times its factors, its quantity or both."""

import itertools
import math

from redalloc.problem.figures import listed
from redalloc.tables.meaning import headers, hints
from redalloc.tables.meaning.figures import RATE, Figures
from redalloc.tables.meaning.headers import IGNORE, UNSURE
from redalloc.tables.meaning.hints import says
from redalloc.tables.meaning.layout import Column, Layout
from redalloc.tables.vocabulary import hint

_MOST_COLUMNS, _MOST_FACTORS = 12, 7


def drop_products(layout: Layout, figures: Figures) -> None:
    """A rate that the table itself multiplies out also shows that its factors are factors."""
    for target in layout.with_role(UNSURE, RATE)[::-1][:_MOST_COLUMNS]:
        if target.chosen or says(target.header, "safety") or _is_factor(target):
            continue
        others = [each for each in layout.with_role(UNSURE, RATE, headers.FACTOR) if each.at != target.at]
        factors = [each for each in others if _is_factor(each)][:_MOST_FACTORS]
        rates = [each for each in others if _is_rate(each)][:_MOST_COLUMNS]
        subsets = [each for size in range(len(factors) + 1) for each in itertools.combinations(factors, size)]
        for rate, used, counted in itertools.product(rates, subsets, (True, False)):
            if not used and not (counted and target.meaning.role == rate.meaning.role == UNSURE):
                continue  # A known rate's total is found with the other totals.
            if _is_product(layout, figures, target, [rate, *used], counted):
                layout.assign(target, IGNORE, f"which follows from {listed([each.label for each in (rate, *used)])}")
                for each in used if _is_rate(target) and rate.meaning.role == RATE else ():
                    layout.assign(each, headers.FACTOR)
                break


def _is_factor(column: Column) -> bool:
    if column.meaning.role != UNSURE:
        return column.meaning.role == headers.FACTOR
    is_named = says(column.header, "factor") and not says(column.header, "safety")
    return is_named and not hint("rate").match(hints.phrase(column.header))


def _is_rate(column: Column) -> bool:
    return column.meaning.role == RATE or (says(column.header, "rate") and not _is_factor(column))


def _is_product(layout: Layout, figures: Figures, target: Column, terms: list[Column], counted: bool) -> bool:
    """By the numbers as they are written, on every row with a rate, and not just by multiplying by 1."""
    target, *terms = (each._replace(meaning=headers.Meaning(UNSURE)) for each in (target, *terms))
    differs = False
    for row in layout.parts:
        found, rate = figures.of(row, target), figures.of(row, terms[0])
        if found and not rate and _is_rate(target):
            return False
        if not (found and rate):
            continue
        times = math.prod(each.value for column in terms[1:] if (each := figures.of(row, column)))
        times *= figures.quantity(row) if counted else 1
        if not found.is_near(rate.value * times):
            return False
        differs = differs or not found.is_near(rate.value)
    return differs
