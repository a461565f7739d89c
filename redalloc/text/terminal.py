"""Results laid out for a terminal."""

import textwrap
from collections.abc import Iterable, Sequence

from redalloc.analyses.answer import Answer
from redalloc.analyses.second_thoughts import SecondThoughts
from redalloc.errors import safe_text
from redalloc.models.measures import measure_for
from redalloc.problem.definition import Problem
from redalloc.problem.figures import amount_text, chance_text
from redalloc.solvers.curves import Curve, CurvePoint
from redalloc.text import comparison, decision
from redalloc.text.design import design_columns, resource_grid
from redalloc.text.differences import changes_line
from redalloc.text.facts import output_grid, output_line, study_lines
from redalloc.text.fitting import parts_text
from redalloc.text.grids import Column, Grid, grid_text
from redalloc.text.life import life_line, spares_line
from redalloc.text.risk import risk_sentences, sources_line
from redalloc.text.verdict import headline, measure_in, two_phase_line, verdict

_WIDTH, _MOST_LEVELS, _NONE = 110, 12, SecondThoughts()


def _lines(sentences: Iterable[str]) -> str:
    return "\n".join(safe_text(each, one_line=True) for each in sentences if each)


def _paragraphs(sentences: Iterable[str]) -> str:
    return "\n".join(textwrap.fill(line, _WIDTH, break_on_hyphens=False) for line in _lines(sentences).split("\n"))


def answer_text(answer: Answer, thoughts: SecondThoughts = _NONE) -> str:
    """The answer must hold a design."""
    problem, result = answer[:2]
    summary = [problem.title, ", ".join(headline(result)), spares_line(problem, result), verdict(result)]
    summary += study_lines(problem, result)
    summary += [life_line(result.life), two_phase_line(result), *result.remarks]
    changes = changes_line(decision.changes_from_today(answer), 5)
    lean = decision.lean_line(answer, thoughts.lean)
    columns = design_columns(answer)
    change = [each._replace(differs=None) for each in columns.change]  # It needs no star.
    blocks = [
        _lines(summary),
        _lines(
            [decision.today_line(answer), decision.against_today(answer), changes, decision.lost_spares_line(answer)]
        ),
        grid_text(columns.grid(columns.phases, columns.today, columns.design, change, columns.figures)),
        grid_text(resource_grid(problem, result)) if result.resources else "",
        _paragraphs([lean and f"{lean} Ask for it with --lean.", decision.held_back_line(answer, thoughts.lifts)]),
    ]
    if result.life_cycle and answer.has_searched_design:
        blocks.append(_paragraphs([decision.price_line(answer, thoughts.prices)]))
    if result.output:
        levels = output_grid(result)
        rest = f"The first {_MOST_LEVELS} of {levels.rows:,} levels; --json has all." * (levels.rows > _MOST_LEVELS)
        table = grid_text(levels._replace(rows=min(levels.rows, _MOST_LEVELS)))
        blocks.append("\n".join(filter(None, [_paragraphs([output_line(result)]), table, rest])))
    if found := result.uncertainty:
        blocks.append(_paragraphs([*risk_sentences(problem, result, found), sources_line(found)]))
    return "\n\n".join(filter(None, [*blocks, _paragraphs([measure_in(result).caveat])]))


def comparison_text(sides: Sequence[comparison.Side]) -> str:
    designs, rest = comparison.differing_lines(sides)
    table = grid_text(comparison.side_by_side(sides, [*comparison.figure_lines(sides), *designs]))
    remarks = dict.fromkeys(x for side in sides if side.result for x in side.result.remarks if x not in side.fault)
    caveats = dict.fromkeys(measure_for(side.problem).caveat for side in sides)
    notes = [rest.replace("Marked designs", "Designs with a *"), *comparison.side_notes(sides), *remarks, *caveats]
    described = [f"{side.name} – {side.description}." for side in sides if side.description]
    return "\n\n".join(filter(None, [table, _paragraphs(described), _paragraphs(notes)]))


def _step_design(problem: Problem, point: CurvePoint) -> str:
    """For each subsystem, its units or its vote and test interval, and its parts where there was a choice."""
    rows = []
    for subsystem, count, held, chosen in zip(
        problem.subsystems, point.counts, point.components, point.choices, strict=True
    ):
        parts = parts_text(subsystem, held) if len(held) > 1 else ""
        vote = chosen.vote and f"{chosen.vote} {amount_text(chosen.test_interval, 'h')}"
        rows.append(" ".join(filter(None, (vote, parts))) or str(count))
    return (" " if all(map(str.isdigit, rows)) else ", ").join(rows)


def curve_text(problem: Problem, curve: Curve) -> str:
    points, measure = curve.steps, measure_for(problem)
    columns = [Column(curve.resource, lambda row: amount_text(points[row].budget))]
    if not measure.additive:
        columns.append(Column(measure.label, lambda row: measure.text(points[row].unreliability)))
    columns += [
        Column(measure.failing_title, lambda row: chance_text(points[row].unreliability, 4)),
        Column("Design", lambda row: _step_design(problem, points[row]), numeric=False),
    ]
    if problem.blocks:
        columns.append(Column("Copies of blocks", lambda row: " ".join(map(str, points[row].blocks)), numeric=False))
    return grid_text(Grid(len(points), columns))
