"""What the report says, in order, whatever it is printed on."""

import datetime
from collections.abc import Callable, Iterator
from decimal import Decimal
from typing import NamedTuple

from redalloc import Problem, ProblemError, __version__
from redalloc.analyses.answer import Answer, Settings, lacks_budget
from redalloc.analyses.next_steps import WORTH_HAVING, NextStep, next_steps
from redalloc.analyses.outlook import Outlook, outlook, usual_resource
from redalloc.analyses.over_time import OverTime, over_time
from redalloc.analyses.sensitivity import USUAL_FACTOR, Sensitivity, sensitivity
from redalloc.evaluation.life import MissionLife, RepairLife
from redalloc.models import failure_data
from redalloc.problem.figures import chance_text, plural
from redalloc.solvers.two_phase import obstacle
from redalloc.solvers.uncertainty import Uncertainty
from redalloc.text import advice, grids, inputs
from redalloc.text.design import answer_grid, answer_headline, answer_verdict
from redalloc.text.grids import PHASES, Grid
from redalloc.text.life import life_line, spares_line
from redalloc.text.outline import Outline
from redalloc.text.risk import risk_line, risk_sentences
from redalloc.text.verdict import bound_scope, remarks_line
from redalloc_gui.drawing.diagram import Diagram, diagram_key
from redalloc_gui.drawing.figure import Figure
from redalloc_gui.drawing.steps import StaircaseFigure
from redalloc_gui.drawing.survival import SurvivalFigure
from redalloc_gui.drawing.tornado import Tornado
from redalloc_gui.theme import LIGHT

WIDTH = 660  # Of an A4 page's text, in pixels at 96 to the inch.
PROGRAM = f"RedAlloc {__version__}"
_MOST_DRAWN, _RESOURCES_IN_A_TABLE, _SECONDS_FOR_EACH_PART = 500, 3, 20.0
_TALL_DIAGRAM = 990  # A page.
_SHORT_TABLE = 25  # A design of more rows goes to the end.
SECTIONS = {
    "diagram": "Reliability block diagram",
    "curve": "What more budget would buy",
    "design": "Design",
    "life": "Life over time, or outages",
    "risk": "Risk from uncertain failure rates",
    "sensitivity": "Sensitivity to the failure data",
    "proof": "Proof status",
    "assumptions": "Assumptions",
    "two_phase": "Two-phase steps",
    "inputs": "Inputs",
}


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
    author: str = ""
    revision: str = ""
    sections: tuple[str, ...] = tuple(SECTIONS)


class Findings(NamedTuple):
    answer: Answer
    outlook: Outlook | None
    steps: list[NextStep]
    sensitivity: Sensitivity | None
    view: View
    life: MissionLife | RepairLife | None = None
    over_time: OverTime | None = None
    uncertainty: Uncertainty | None = None


def sections_for(problem: Problem) -> list[str]:
    """Those that can apply to it."""
    parts = [part for each in problem.subsystems for part in each.components]
    searched = not lacks_budget(problem) or all(each.max is not None for each in problem.subsystems)
    applies = {
        "curve": bool(problem.resources),
        "life": any(
            failure_data.form_of(part) not in (failure_data.PROBABILITY, failure_data.RELIABILITY) for part in parts
        ),
        "risk": any(map(failure_data.is_uncertain, parts)),
        "two_phase": searched and not obstacle(problem),
    }
    return [key for key in SECTIONS if applies.get(key, True)]


def gather(answer: Answer, settings: Settings, view: View, cancel: Callable[[], bool] | None = None) -> Findings:
    """The searches that the chosen sections need."""
    (problem, result), limit = answer[:2], min(settings.time_limit or _SECONDS_FOR_EACH_PART, _SECONDS_FOR_EACH_PART)
    curve, wanted, searched = None, view.sections, answer.has_searched_design
    if problem.resources and "curve" in wanted:
        row = usual_resource(problem) if view.row is None else view.row
        try:
            curve = outlook(problem, result, row, view.ends, offset=settings.offset, time_limit=limit, cancel=cancel)
        except ProblemError as error:
            if result.status != "evaluated":  # There, one budget alone may not be enough to limit every count.
                raise ProblemError(f"The curve cannot be drawn. {error}") from error
    if not answer.has_design:
        return Findings(answer, curve, [], None, view)
    swings = sensitivity(problem, result, view.factor, limit, cancel) if searched and "sensitivity" in wanted else None
    steps = next_steps(problem, result, limit, cancel, WORTH_HAVING) if searched and curve else []
    lives = over_time(answer) if "life" in wanted else None
    return Findings(answer, curve, steps, swings, view, result.life, lives, result.uncertainty)


def blocks(findings: Findings, name: str) -> Iterator[Block]:
    """The first is the title. The answer, the diagram and the curve lead, and the long tables come last."""
    problem, order = findings.answer.problem, list(SECTIONS)
    if len(problem.items) > _SHORT_TABLE:
        order.remove("design")
        order.insert(order.index("two_phase"), "design")
    writers = {
        "diagram": _diagram,
        "curve": _budget,
        "design": _design,
        "life": _life,
        "risk": _risk,
        "sensitivity": _sensitivity,
        "proof": _proof,
        "assumptions": lambda _: (Text("point", sentence) for sentence in inputs.assumptions(problem)),
        "two_phase": _two_phase,
        "inputs": _inputs,
    }
    life = "Outages" if isinstance(findings.life, RepairLife) else "Life over time"
    sections = {key: list(writers[key](findings)) for key in order if key in findings.view.sections}
    if any(isinstance(each, Figure) and each.height > _TALL_DIAGRAM for each in sections.get("diagram", ())):
        sections = {"curve": sections.get("curve", []), **sections}  # Pages of diagram would bury the curve.
    yield from _answer(findings, name)
    for key, content in sections.items():
        if content:
            yield Text("heading", life if key == "life" else SECTIONS[key])
            yield from content


def _answer(findings: Findings, name: str) -> Iterator[Block]:
    answer, view = findings.answer, findings.view
    problem, result = answer[:2]
    yield Text("title", problem.title or name)
    author, revision = view.author and f"by {view.author}", view.revision and f"revision {view.revision}"
    facts = ("Redundancy allocation report", name, revision, author, datetime.date.today().isoformat(), PROGRAM)
    yield Text("note", " · ".join(filter(None, facts)))
    figure, meaning = answer_headline(answer)
    yield Text("figure", figure)
    summary = [
        meaning and f"{meaning[0].upper()}{meaning[1:]}.",
        spares_line(problem, result) if answer.meets_goal else "",
        answer_verdict(answer),
        life_line(findings.life),
        risk_line(result, findings.uncertainty),
        "" if result.status == "evaluated" else f"Goal: {inputs.goal_line(problem)}",
    ]
    if answer.has_design:
        size = (
            f"{plural(Outline(problem, result).units, 'unit')} in {plural(sum(map(bool, result.counts)), 'subsystem')}"
        )
        summary.append(f"{size}. {advice.weak_places(problem, result)}")
    summary += [remarks_line(result, 20), *problem.notes.splitlines()]
    yield from (Text("body", line) for line in summary if line.strip())
    if result.resources:
        yield grids.resource_grid(problem, result)


def _diagram(findings: Findings) -> Iterator[Block]:
    answer = findings.answer
    if answer.has_design and len(answer.problem.subsystems) > _MOST_DRAWN:
        yield Text("body", f"A report draws up to {_MOST_DRAWN} subsystems. The window saves larger diagrams as SVG.")
    elif answer.has_design:
        yield Text("note", diagram_key(answer))
        drawn = Diagram(answer, WIDTH, LIGHT, least_scale=0)
        # A long one is drawn wider, and so printed smaller, to fill fewer pages.
        yield drawn if drawn.height < 2 * _TALL_DIAGRAM else Diagram(answer, WIDTH * 1.6, LIGHT, least_scale=0)


def _design(findings: Findings) -> Iterator[Block]:
    answer = findings.answer
    if not answer.has_design:
        return
    if answer.today:
        yield Text("body", advice.own_design_line(answer))
    grid, count = answer_grid(answer, grids.own_columns(answer), phases=False), len(answer.problem.resources)
    leading, uses, chances = grid.columns[: -2 - count], grid.columns[-2 - count : -2], grid.columns[-2:]
    yield Grid(grid.rows, [*leading, *uses[:_RESOURCES_IN_A_TABLE], *chances])
    for at in range(_RESOURCES_IN_A_TABLE, count, 2 * _RESOURCES_IN_A_TABLE):
        yield Grid(grid.rows, [leading[0], *uses[at : at + 2 * _RESOURCES_IN_A_TABLE]])


def _inputs(findings: Findings) -> Iterator[Block]:
    problem = findings.answer.problem
    if not findings.answer.has_design and problem.resources:
        yield inputs.budget_grid(problem)
    if problem.blocks:
        yield inputs.structure_grid(problem)
    yield from inputs.input_grids(problem, _RESOURCES_IN_A_TABLE)
    if (notes := inputs.notes_grid(problem)).rows:
        yield notes


def _sensitivity(findings: Findings) -> Iterator[Block]:
    if findings.sensitivity:
        yield Text("note", advice.sensitivity_caption(findings.answer.problem, findings.sensitivity))
        yield Tornado(findings.answer.problem, findings.sensitivity, WIDTH, LIGHT)


def _life(findings: Findings) -> Iterator[Block]:
    if findings.life:
        if findings.over_time:
            yield SurvivalFigure(findings.over_time, 270, WIDTH, LIGHT)
        yield advice.life_grid(findings.life)


def _risk(findings: Findings) -> Iterator[Block]:
    if found := findings.uncertainty:
        yield from (Text("body", sentence) for sentence in risk_sentences(*findings.answer[:2], found))
        if found.sources:
            yield advice.doubt_grid(found)


def _budget(findings: Findings) -> Iterator[Block]:
    if (found := findings.outlook) is None:
        return
    yield Text("note", found.curve.message or "Every step in this range is exact. The other budgets are held.")
    if found.curve.steps:
        yield StaircaseFigure(findings.answer, found, findings.view.nines, WIDTH, 250)
    if findings.steps:
        yield Text("note", f"The next budget of each resource that saves at least {WORTH_HAVING:.0%} of the failures:")
        yield advice.next_step_grid(findings.answer, findings.steps)


def _proof(findings: Findings) -> Iterator[Block]:
    result = findings.answer.result
    if result.status not in ("optimal", "feasible"):
        return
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


def _two_phase(findings: Findings) -> Iterator[Block]:
    problem, result = findings.answer[:2]
    if result.two_phase:
        yield Text("body", grids.two_phase_line(result))
        grid = grids.design_grid(problem, result)
        columns = [column for column in grid.columns if column.title in PHASES]
        yield from (Text("point", f"{column.title} – {column.help}") for column in columns)
        yield Grid(
            grid.rows, [grid.columns[0], *columns, *(each for each in grid.columns if each.title == grids.DESIGN)]
        )
