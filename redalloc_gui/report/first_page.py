"""The report's first page, from which a manager can decide: the recommendation, the way to it, and the alternatives."""

import datetime
from collections.abc import Iterator, Sequence

from redalloc.analyses.review import Review
from redalloc.problem.scenarios.definition import BASE
from redalloc.text import comparison, decision, inputs
from redalloc.text.design import RECOMMENDED, resource_grid
from redalloc.text.differences import RowChange, step_text
from redalloc.text.facts import study_lines
from redalloc.text.grids import Grid, capitalised, text_grid
from redalloc.text.life import spares_line
from redalloc.text.risk import risk_line
from redalloc.text.verdict import answer_headline, answer_verdict, measure_in, remarks_line
from redalloc_gui.report.content import PROGRAM, Block, Text, View
from redalloc_gui.widgets.labels import without_flags

SIDES_IN_A_TABLE = 5
_MOST_CHANGES, _MOST_REMARKS = 8, 4


def first_page(review: Review, view: View, name: str) -> Iterator[Block]:
    answer, scenarios = review.answer, review.comparison.base.scenarios
    problem, result = answer[:2]
    yield Text("title", problem.title or name)
    author, revision = view.author and f"by {view.author}", view.revision and f"revision {view.revision}"
    facts = ("Redundancy allocation report", name, revision, author, datetime.date.today().isoformat(), PROGRAM)
    yield Text("note", " · ".join(filter(None, facts)))
    figure, meaning = answer_headline(answer)
    recommends = answer.meets_goal and answer.has_searched_design
    yield Text("figure", f"{RECOMMENDED}: {figure}" if recommends else figure)
    source = "the base" if review.chosen == BASE else f"the scenario “{review.chosen}”"
    yield from _body(
        f"{meaning and capitalised(meaning) + '. '}{answer_verdict(answer)}",
        spares_line(problem, result) if answer.meets_goal else "",
        " ".join(study_lines(problem, result)),
        " ".join(
            [
                *([f"This is the answer for {source}."] if scenarios else []),
                *([] if result.status == "evaluated" else [f"Goal: {inputs.goal_line(problem)}"]),
            ]
        ),
    )
    if answer.today:
        yield Text("label", "Changes from today")
        yield from _body(f"{decision.today_line(answer)} {decision.against_today(answer)}")
        yield from _changes(decision.changes_from_today(answer))
    sides = comparison.sides_of(review.comparison)
    if len(sides) > 1:
        yield Text("label", "Scenarios" if scenarios else "What it costs and buys")
        yield from _alternatives(sides, review.chosen if scenarios else RECOMMENDED)
    elif result.resources:
        yield resource_grid(problem, result)
    points = [
        decision.price_line(answer, review.thoughts.prices) if result.life_cycle and recommends else "",
        decision.cheaper_scenario_line(review),
        decision.lost_spares_line(answer),
        risk_line(result, result.uncertainty),
        decision.lean_line(answer, review.thoughts.lean),
        decision.held_back_line(answer, review.thoughts.lifts),
        without_flags(remarks_line(result.remarks, _MOST_REMARKS)),
        measure_in(result).caveat,
    ]
    if any(points):
        yield Text("label", "Before you decide")
        yield from (Text("point", each) for each in points if each)


def _body(*lines: str) -> Iterator[Text]:
    return (Text("body", line.strip()) for line in lines if line.strip())


def _changes(changes: list[RowChange]) -> Iterator[Block]:
    changes = [each for each in changes if not each.with_block]
    rows = [
        (each.name, each.before_words, each.after_words, step_text(each) + " in each copy" * each.in_copies)
        for each in changes[:_MOST_CHANGES]
    ]
    if rows:
        yield text_grid(("What", "Today", RECOMMENDED, "Change"), rows)
    if len(changes) > len(rows):
        yield Text(
            "note", f"These are {len(rows)} of {len(changes):,} changes. The section Design goes through every row."
        )


def _alternatives(sides: Sequence[comparison.Side], chosen: str) -> Iterator[Block]:
    """Where there are too many for one table, today's and the chosen one are among those shown."""
    first = sorted(range(len(sides)), key=lambda at: not (sides[at].is_today or sides[at].name == chosen))
    shown = sorted(first[: SIDES_IN_A_TABLE + 1])
    grid = comparison.side_by_side(sides, comparison.figure_lines(sides), chosen)
    yield Grid(grid.rows, [grid.columns[0], *(grid.columns[at + 1] for at in shown)])
    scenarios = [sides[at] for at in shown if sides[at].is_scenario]
    yield from (Text("note", f"{each.name} – {each.description}.") for each in scenarios)
    notes = comparison.side_notes([sides[at] for at in shown if sides[at].name != chosen or sides[at].fault])
    yield from (Text("note", each) for each in notes)
    if len(shown) < len(sides):
        yield Text("note", f"The section Scenarios side by side has {len(sides) - len(shown)} more.")
