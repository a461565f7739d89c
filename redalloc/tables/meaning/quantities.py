"""Asks about quantities that may not count the units that must work."""

from dataclasses import replace

from redalloc.errors import quoted
from redalloc.problem import fields
from redalloc.problem.figures import listed
from redalloc.problem.source import INSTALLED, READINGS, REQUIRED, Recipe
from redalloc.problem.votes import vote_in
from redalloc.tables.cells.numbers import loose_count
from redalloc.tables.meaning import headers
from redalloc.tables.meaning.figures import Figures
from redalloc.tables.meaning.headers import FAILURE_ROLES, QUANTITY
from redalloc.tables.meaning.hints import says
from redalloc.tables.meaning.layout import Answer, Layout
from redalloc.tables.vocabulary import words


def ask_about_quantities(layout: Layout, figures: Figures) -> None:
    if not layout.with_role(*FAILURE_ROLES):
        return
    _ask_about_reading(layout, figures)
    for column in layout.with_role(QUANTITY):
        if not (loose := [row for row in layout.parts if loose_count(row.at(column.at)) is not None]):
            continue
        cells = listed([quoted(each) for each in dict.fromkeys(str(row.at(column.at)) for row in loose)])
        if column.chosen:
            layout.notes.append(f"Took only the number from {cells} in {column.label}.")
            continue
        text = (
            f"holds more than a plain count: {cells}. Write 1 where a row's failure data is for all of them. "
            "If it is for each, say that these numbers count units."
        )
        answers = [layout.answer("The numbers count units", QUANTITY, column)]
        naming = layout.with_role(headers.SUBSYSTEM, headers.COMPONENT)
        if totals := [row for row in loose if any("total" in words(str(row.at(each.at))).split() for each in naming)]:
            text = "is no plain count, and the row is called a total. Write 1 if its failure data is for all the units."
            answers = []
        layout.ask(column, text, answers, (totals or loose)[0])


def _ask_about_reading(layout: Layout, figures: Figures) -> None:
    """A quantity must work, unless the table itself speaks against that."""
    columns, votes, recipe = layout.with_role(QUANTITY), layout.with_role(headers.VOTING), layout.recipe
    if recipe.quantity or layout.with_role(fields.REQUIRED.key):
        return
    readings = [Answer(READINGS["quantity"][each], Recipe(quantity=each)) for each in (REQUIRED, INSTALLED)]
    if len(columns) == 1 and not votes:
        several, at = [row for row in layout.parts if figures.quantity(row) > 1], layout.column_of(headers.REDUNDANCY)
        if several and (says(columns[0].header, "installed") or any(row.at(at) for row in several)):
            layout.ask(columns[0], "could count the spares too. Say whether all these units must work.", readings)
    elif votes and not columns:
        for row in layout.parts:
            if (vote := vote_in(str(row.at(votes[0].at)))) and vote.required is None:
                text = "no column gives N. Write the number, as in 3+1, or say that N is 1."
                layout.ask(votes[0], text, [replace(readings[0], label="N is 1")], row)
                break
