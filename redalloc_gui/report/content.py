"""What the report says, in order, whatever it is printed on."""

import datetime
from collections.abc import Callable, Iterator
from decimal import Decimal
from typing import NamedTuple

from redalloc import ProblemError, __version__
from redalloc.methods.two_phase import obstacle
from redalloc.methods.uncertainty import Uncertainty
from redalloc.model.figures import chance_text, plural
from redalloc.options.life import MissionLife, RepairLife
from redalloc.questions.answer import Answer, Settings
from redalloc.questions.next_steps import NextStep, next_steps
from redalloc.questions.outlook import Outlook, outlook, usual_resource
from redalloc.questions.over_time import OverTime, over_time
from redalloc.questions.sensitivity import USUAL_FACTOR, Sensitivity, sensitivity
from redalloc.text import advice, grids, inputs
from redalloc.text.grids import Grid
from redalloc.text.life import life_line, spares_line
from redalloc.text.outline import Outline
from redalloc.text.risk import risk_line, risk_sentences
from redalloc.text.verdict import bound_scope, headline, remarks_line, verdict
from redalloc_gui.drawing.diagram import Diagram, diagram_key
from redalloc_gui.drawing.figure import Figure
from redalloc_gui.drawing.staircase import StaircaseFigure
from redalloc_gui.drawing.survival import SurvivalFigure
from redalloc_gui.drawing.tornado import Tornado
from redalloc_gui.theme import LIGHT

WIDTH = 660  # Of an A4 page's text, in pixels at 96 to the inch.
PROGRAM = f"RedAlloc {__version__}"
_MOST_DRAWN, _RESOURCES_IN_A_TABLE, _SECONDS_FOR_EACH_PART = 500, 3, 20.0
_PHASE_COLUMNS = ("x*", "x̄", "J", "k", "Two-phase")


class Text(NamedTuple):
    """`style` is title, figure, heading, body, point or note."""

    style: str
    text: str


Block = Text | Grid | Figure


class View(NamedTuple):
    """The user's choices in the window, which the report follows."""

    row: int | None = None
    ends: tuple[Decimal | None, Decimal | None] = (None, None)
    nines: bool = True
    factor: float = USUAL_FACTOR


class Findings(NamedTuple):
    answer: Answer
    outlook: Outlook | None
    steps: list[NextStep]
    sensitivity: Sensitivity | None
    nines: bool
    life: MissionLife | RepairLife | None = None
    over_time: OverTime | None = None
    uncertainty: Uncertainty | None = None


def gather(answer: Answer, settings: Settings, view: View, cancel: Callable[[], bool] | None = None) -> Findings:
    """The slow part, which touches no widget and so can run on a thread."""
    (problem, result), limit = answer[:2], min(settings.time_limit or _SECONDS_FOR_EACH_PART, _SECONDS_FOR_EACH_PART)
    curve = None
    if problem.resources:
        row = usual_resource(problem) if view.row is None else view.row
        try:
            curve = outlook(problem, result, row, view.ends, offset=settings.offset, time_limit=limit, cancel=cancel)
        except ProblemError as error:
            raise ProblemError(f"The curve cannot be drawn. {error}") from error
    if not answer.has_design:
        return Findings(answer, curve, [], None, view.nines)
    swings = sensitivity(problem, result, view.factor, limit, cancel)
    steps = next_steps(problem, result, limit, cancel)
    return Findings(answer, curve, steps, swings, view.nines, result.life, over_time(answer), result.uncertainty)


def blocks(findings: Findings, name: str) -> Iterator[Block]:
    """The first is the title."""
    answer = findings.answer
    problem, result = answer[:2]
    yield Text("title", problem.title or name)
    yield Text("note", f"Redundancy allocation report · {name} · {datetime.date.today().isoformat()} · {PROGRAM}")
    yield Text("figure", ", ".join(filter(None, headline(result))))
    summary = (
        spares_line(problem, result),
        verdict(result),
        life_line(findings.life),
        risk_line(result, findings.uncertainty),
    )
    yield from (Text("body", line) for line in summary if line)
    yield Text("body", f"Goal: {inputs.goal_line(problem)}")
    yield from (Text("body", line) for line in (remarks_line(result, 20), *problem.notes.splitlines()) if line.strip())
    if answer.has_design:
        yield from _design(answer)
        yield from _life(findings)
    if findings.outlook:
        yield from _budget(findings, findings.outlook)
    if findings.sensitivity:
        yield Text("heading", "Sensitivity to the failure data")
        yield Text("note", advice.sensitivity_caption(findings.sensitivity))
        yield Tornado(problem, findings.sensitivity, WIDTH, LIGHT)
    if answer.has_design:
        yield from _method(answer)
    yield Text("heading", "Assumptions")
    yield from (Text("point", sentence) for sentence in inputs.assumptions(problem))
    yield Text("heading", "Inputs")
    if not answer.has_design and problem.resources:
        yield inputs.budget_grid(problem)
    if problem.blocks:
        yield inputs.structure_grid(problem)
    yield from inputs.input_grids(problem, _RESOURCES_IN_A_TABLE)
    if (notes := inputs.notes_grid(problem)).rows:
        yield notes


def _design(answer: Answer) -> Iterator[Block]:
    problem, result = answer[:2]
    if problem.resources:
        yield Text("heading", "Budgets and slack")
        yield grids.resource_grid(problem, result)
    yield Text("heading", "Design")
    size = f"{plural(Outline(problem, result).units, 'unit')} in {plural(sum(map(bool, result.counts)), 'subsystem')}."
    yield Text("body", f"{size} {advice.weak_places(problem, result)}")
    if answer.own and answer.own.subsystems:
        yield Text("body", advice.own_design_line(answer))
    grid = grids.design_grid(problem, result, grids.own_columns(answer))
    yield Grid(grid.rows, [column for column in grid.columns if column.title not in _PHASE_COLUMNS])
    yield Text("heading", "Reliability block diagram")
    if len(problem.subsystems) > _MOST_DRAWN:
        yield Text("body", f"A report draws up to {_MOST_DRAWN} subsystems. The window saves larger diagrams as SVG.")
    else:
        yield Text("note", diagram_key(answer))
        yield Diagram(answer, WIDTH, LIGHT, least_scale=0)


def _life(findings: Findings) -> Iterator[Block]:
    if findings.life:
        yield Text("heading", "Outages" if isinstance(findings.life, RepairLife) else "Life over time")
        if findings.over_time:
            yield SurvivalFigure(findings.over_time, 270, WIDTH, LIGHT)
        yield advice.life_grid(findings.life)
    if found := findings.uncertainty:
        yield Text("heading", "Risk from uncertain failure rates")
        yield from (Text("body", sentence) for sentence in risk_sentences(*findings.answer[:2], found))
        if found.sources:
            yield advice.doubt_grid(found)


def _budget(findings: Findings, found: Outlook) -> Iterator[Block]:
    yield Text("heading", "What more budget would buy")
    yield Text("note", found.curve.message or "Every step in this range is exact. The other budgets are held.")
    if found.curve.steps:
        yield StaircaseFigure(findings.answer, found, findings.nines, WIDTH, 270)
    if findings.steps:
        yield Text("note", "The next budget of each resource that buys a better design:")
        yield advice.next_step_grid(findings.answer, findings.steps)


def _method(answer: Answer) -> Iterator[Block]:
    problem, result = answer[:2]
    yield Text("heading", "Proof status")
    if result.status == "optimal":
        rivals = (
            f"that reaches the target uses less {result.goal.minimize}, and none that uses as little fails less often"
            if result.goal
            else "fails less often"
        )
        yield Text(
            "body",
            f"An exact search has proven that no design within the budgets and limits {rivals}, to a relative 1e-9 on "
            "−ln R. The design's use of each resource was checked in exact decimal arithmetic.",
        )
    else:
        scope = bound_scope(result)
        bound = chance_text(result.unreliability_bound or 0, 6)
        yield Text(
            "body",
            f"The design meets every budget, but it is not proven the best. No design {scope} has a failure "
            f"probability below {bound}; this one's is {chance_text(result.unreliability or 0, 6)}.",
        )
    yield Text("heading", "Two-phase steps")
    yield Text("body", grids.two_phase_line(result) or obstacle(problem) or "")
    if result.two_phase:
        grid = grids.design_grid(problem, result)
        columns = [column for column in grid.columns if column.title in _PHASE_COLUMNS]
        yield from (Text("point", f"{column.title} – {column.help}") for column in columns)
        yield Grid(
            grid.rows, [grid.columns[0], *columns, *(each for each in grid.columns if each.title == grids.DESIGN)]
        )
