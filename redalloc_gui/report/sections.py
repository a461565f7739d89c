"""What the report says, in order, whatever it is printed on."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from redalloc.models.measures import measure_for
from redalloc.models.safety import EQUATIONS
from redalloc.problem.figures import chance_text, plural
from redalloc.problem.scenarios.definition import BASE
from redalloc.text import advice, comparison, inputs
from redalloc.text.assumptions import assumptions
from redalloc.text.design import design_columns, design_name, resource_grid
from redalloc.text.facts import output_grid, output_line
from redalloc.text.grids import Column, Grid, text_grid
from redalloc.text.life import over_time_note
from redalloc.text.risk import risk_sentences
from redalloc.text.scenarios import change_lines
from redalloc.text.verdict import bound_scope, differing_rows, measure_in, two_phase_line, verdict
from redalloc.text.working import working_grids
from redalloc_gui.drawing.diagram import Diagram, diagram_key
from redalloc_gui.drawing.figure import Figure
from redalloc_gui.drawing.plot import PlotFigure
from redalloc_gui.drawing.steps import budget_plot, overlay_plot
from redalloc_gui.drawing.survival import SurvivalFigure
from redalloc_gui.drawing.tornado import Tornado
from redalloc_gui.drawing.totals import totals_plot
from redalloc_gui.report.content import PHASE_ROWS, SECTIONS, WIDTH, Block, Findings, Text
from redalloc_gui.report.first_page import SIDES_IN_A_TABLE, first_page
from redalloc_gui.theme import LIGHT
from redalloc_gui.widgets.labels import without_flags

_MOST_DRAWN, _RESOURCES_IN_A_TABLE, _COLUMNS_IN_A_TABLE = 500, 3, 8
_MOST_LOADS = 100
_TALL_DIAGRAM = 990  # A page.
_SHORT_TABLE = 25  # A design of more rows goes to the end.


def blocks(findings: Findings, name: str) -> Iterator[Block]:
    """The first is the title. The decision, the diagram and the curve lead, and the long tables come last."""
    problem, order = findings.answer.problem, list(SECTIONS)
    if len(problem.items) > _SHORT_TABLE:
        order.remove("design")
        order.insert(order.index("two_phase"), "design")
    writers = {
        "scenarios": _scenarios,
        "life_cycle": _life_cycle,
        "output": _output,
        "working": _working,
        "diagram": _diagram,
        "curve": _budget,
        "design": _design,
        "life": _life,
        "risk": _risk,
        "sensitivity": _sensitivity,
        "proof": _proof,
        "assumptions": _assumptions,
        "two_phase": _two_phase,
        "inputs": _inputs,
    }
    life = "Outages" if measure_for(problem).long_run else "Life over time"
    sections = {key: list(writers[key](findings)) for key in order if key in findings.view.sections}
    if any(isinstance(each, Figure) and each.height > _TALL_DIAGRAM for each in sections.get("diagram", ())):
        leading = {key: sections.get(key, []) for key in ("scenarios", "curve")}
        sections = leading | sections  # Pages of diagram would bury the curve.
    yield from first_page(findings.review, findings.view, name)
    for key, content in sections.items():
        if content:
            yield Text("heading", life if key == "life" else SECTIONS[key])
            yield from content


def _in_parts(rows: int, name: Column, columns: Sequence[Column], most: int) -> Iterator[Grid]:
    """Columns that would not fit across the page go on in further tables, all about as wide."""
    each = -(-len(columns) // -(-len(columns) // most))
    return (Grid(rows, [name, *columns[at : at + each]]) for at in range(0, len(columns), each))


def _scenarios(findings: Findings) -> Iterator[Block]:
    found, chosen = findings.review.comparison, findings.review.chosen
    if not found.base.scenarios:
        return
    if findings.overlay and (plot := overlay_plot(found, findings.overlay)):
        yield Text("note", "The best for each budget in each scenario. A dot marks that scenario's design.")
        yield PlotFigure(plot, WIDTH, 250)
    sides = comparison.sides_of(found)
    lines, rest = comparison.differing_lines(sides)
    if len(sides) > SIDES_IN_A_TABLE + 1:  # The first page had no room for them all.
        lines = [*comparison.figure_lines(sides), *lines]
    yield Text("note", rest)
    if lines:
        grid = comparison.side_by_side(sides, lines, chosen)
        yield from _in_parts(grid.rows, grid.columns[0], grid.columns[1:], SIDES_IN_A_TABLE + 1)
    rows = [
        (case.name, "\n".join([*change_lines(found.base, case.scenario), *case.stale, case.scenario.notes]).strip())
        for case in found.cases
        if case.scenario
    ]
    yield text_grid(("Scenario", "Changes from the base"), [(name, text or "None") for name, text in rows])


def _life_cycle(findings: Findings) -> Iterator[Block]:
    if findings.totals:
        yield Text("note", "Each small dot is the design that fails least for its purchase cost.")
        yield PlotFigure(totals_plot(findings.answer, findings.totals), WIDTH, 250)


def _output(findings: Findings) -> Iterator[Block]:
    if line := output_line(findings.answer.result):
        yield Text("body", line)
        yield output_grid(findings.answer.result)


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
    (problem, result), columns = answer[:2], design_columns(answer)
    size = f"{plural(columns.outline.units, 'unit')} in {plural(sum(map(bool, result.counts)), 'subsystem')}"
    yield Text("body", f"{size}. {advice.weak_places(problem, result)}")
    chosen, figures = [*columns.today, *columns.design, *columns.change], [*columns.figures, *columns.uses]
    rows = len(columns.outline.nodes)
    if len(chosen) + len(figures) < _COLUMNS_IN_A_TABLE:
        yield columns.grid(chosen, figures)
    else:
        yield columns.grid(chosen)
        yield from _in_parts(rows, columns.name, figures, _COLUMNS_IN_A_TABLE - 2)
    if result.resources and (answer.today or findings.review.comparison.base.scenarios):  # Else the first page has it.
        yield resource_grid(problem, result)


def _working(findings: Findings) -> Iterator[Block]:
    if findings.answer.result.safety:
        yield from (Text("point", equation) for equation in EQUATIONS)
        yield Text("note", "For one channel of each subsystem, with its parts summed. The inputs give each MTTR.")
        yield from working_grids(*findings.answer[:2])


def _assumptions(findings: Findings) -> Iterator[Block]:
    yield from (Text("point", sentence) for sentence in assumptions(findings.answer.problem))


def _inputs(findings: Findings) -> Iterator[Block]:
    problem = findings.answer.problem
    if findings.review.chosen != BASE:
        yield Text("body", f"These are the inputs of the scenario “{findings.review.chosen}”.")
    yield from (Text("body", line) for line in problem.notes.splitlines() if line.strip())
    if not findings.answer.has_design and problem.resources:
        yield inputs.budget_grid(problem)
    if problem.blocks:
        yield inputs.structure_grid(problem)
    yield from inputs.input_grids(problem, _RESOURCES_IN_A_TABLE)
    if (load := inputs.load_grid(problem)).rows:
        cut = f" These are the first {_MOST_LOADS} of {load.rows:,} levels." * (load.rows > _MOST_LOADS)
        yield Text("note", f"The load, as shares of every peak demand.{cut}")
        yield load._replace(rows=min(load.rows, _MOST_LOADS))
    if (notes := inputs.notes_grid(problem)).rows:
        yield notes
    if problem.source and (problem.source.path or problem.source.notes):
        yield Text("label", f"How the table {Path(problem.source.path).name} was read".replace("  ", " "))
        yield from (Text("point", without_flags(note)) for note in problem.source.notes)


def _sensitivity(findings: Findings) -> Iterator[Block]:
    if findings.sensitivity:
        yield Text("note", advice.sensitivity_caption(findings.answer.problem, findings.sensitivity))
        yield Tornado(findings.answer.problem, findings.sensitivity, WIDTH, LIGHT)


def _life(findings: Findings) -> Iterator[Block]:
    problem, result = findings.answer[:2]
    if findings.over_time:
        if note := over_time_note(problem, result):
            yield Text("note", note)
        yield SurvivalFigure(findings.over_time, design_name(findings.answer), 270, WIDTH, LIGHT)
    if result.life:
        yield advice.life_grid(result.life)


def _risk(findings: Findings) -> Iterator[Block]:
    if found := findings.answer.result.uncertainty:
        yield from (Text("body", sentence) for sentence in risk_sentences(*findings.answer[:2], found))
        if found.sources:
            yield advice.doubt_grid(found)


def _budget(findings: Findings) -> Iterator[Block]:
    if (found := findings.outlook) is None:
        return
    yield Text("note", found.curve.message or "Every step in this range is exact. The other budgets are held.")
    if found.curve.steps:
        yield PlotFigure(budget_plot(findings.answer, found, findings.view.nines), WIDTH, 250)
    if findings.steps:
        yield Text("note", f"{advice.next_steps_caption(findings.answer.result)}:")
        yield advice.next_step_grid(findings.answer, findings.steps)


def _proof(findings: Findings) -> Iterator[Block]:
    result = findings.answer.result
    if result.status not in ("optimal", "feasible"):
        return
    failing = measure_in(result).failing
    if result.status == "optimal":
        rivals = f"has a lower {failing}"
        if result.life_cycle:
            goal = findings.answer.problem.goal
            rivals = "that reaches the target " * bool(goal and goal.target) + "has a lower life-cycle cost"
        elif result.goal:
            rivals = f"that reaches the target uses less {result.goal.minimize}, and none that uses as little {rivals}"
        yield Text(
            "body",
            f"An exact search has proven that no design within the budgets and limits {rivals}, to a relative 1e-9. "
            "The design's use of each resource was checked in exact decimal arithmetic.",
        )
        return
    if result.life_cycle:
        yield Text("body", f"The design meets every budget. {verdict(result)}")
        return
    bound, figure = (chance_text(each or 0, 6) for each in (result.unreliability_bound, result.unreliability))
    claim = "is the lean one, and not the best" if result.stop_reason == "lean" else "is not proven the best"
    yield Text(
        "body",
        f"The design meets every budget, but it {claim}. No design {bound_scope(result)} has its {failing} below "
        f"{bound}; this one's is {figure}.",
    )


def _two_phase(findings: Findings) -> Iterator[Block]:
    result = findings.answer.result
    if not result.two_phase:
        return
    columns = design_columns(findings.answer)
    grid, differing = columns.grid(columns.phases, columns.design[:1]), set(differing_rows(result))
    yield Text("body", two_phase_line(result))
    yield from (Text("point", f"{column.title} – {column.help}") for column in columns.phases)
    if grid.rows <= PHASE_ROWS or findings.view.all_phases:
        yield grid
        return
    ranked = sorted(range(grid.rows), key=lambda row: columns.outline.nodes[row] not in differing)
    yield Text(
        "note",
        f"These are {PHASE_ROWS} of {grid.rows:,} rows, with those that differ from the recommendation before any "
        "other. The exported workbook has all, and so can the report.",
    )
    yield grid.only(sorted(ranked[:PHASE_ROWS]))
