"""Results as tables of text, and those tables laid out for a terminal."""

import textwrap
import unicodedata
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from redalloc.analyses.answer import Answer
from redalloc.problem.definition import Problem, Resource
from redalloc.problem.figures import amount_text, chance_text, grouped, reliability_text, share_text
from redalloc.solvers.curves import Curve
from redalloc.solvers.result import Result
from redalloc.text.life import life_line, spares_line
from redalloc.text.outline import NOT_FITTED, Outline, arrangement_text
from redalloc.text.risk import risk_sentences, sources_line
from redalloc.text.verdict import differing_rows, has_parts, headline, parts_text, verdict


class Column(NamedTuple):
    title: str
    cell: Callable[[int], str]
    help: str = ""
    numeric: bool = True
    differs: Callable[[int], bool] | None = None
    bold: Callable[[int], bool] | None = None
    key: Callable[[int], Any] | None = None  # What a row sorts by, if not its text.
    bar: Callable[[int], float] | None = None  # From 0 to 1.


class Grid(NamedTuple):
    """Cells are written only when asked for, so a long table costs nothing until it is shown."""

    rows: int
    columns: Sequence[Column]


SHARE = "Share of failures"
DESIGN = "Design"
PHASES = ("x*", "x̄", "J", "k", "Two-phase")
_FLAT_HELP = "Of the subsystem, with these units.", "This subsystem's part of the system's failures."
_BLOCK_HELP = (
    "Of a subsystem with these units, or of a block with all its copies.",
    "Its part of the system's failures: the differential importance. A block has the sum of its members'.",
)


def resource_label(resource: Resource) -> str:
    return f"{resource.name} ({resource.unit})" if resource.unit else resource.name


def rival_column(
    problem: Problem, result: Result, title: str, help: str, design: Sequence[tuple[int, ...]], copies: Sequence[int]
) -> Column:
    """Another design, to stand beside the result's: the units of each subsystem, and the copies of each block."""
    outline, theirs = Outline(problem, result), [*design, *((count,) for count in copies)]
    ours = [*(each.components for each in result.subsystems), *((each.count,) for each in result.blocks)]

    def differs(row: int) -> bool:
        return theirs[outline.nodes[row]] != ours[outline.nodes[row]]

    def cell(row: int) -> str:
        node = outline.nodes[row]
        counts = theirs[node]
        if len(counts) > 1:
            return (parts_text(problem.subsystems[node], counts) or NOT_FITTED) + " (differs)" * differs(row)
        return (grouped(counts[0]) if counts[0] else NOT_FITTED) + f" ({counts[0] - ours[node][0]:+,})".replace(
            "-", "−"
        ) * differs(row)

    return Column(
        title,
        cell,
        f"{help} Brackets say how it differs from the design.",
        differs=differs,
        key=lambda row: sum(theirs[outline.nodes[row]]),
    )


def own_columns(answer: Answer) -> list[Column]:
    if not (own := answer.today and answer.today.result):
        return []
    design, copies = [each.components for each in own.subsystems], [each.count for each in own.blocks]
    return [rival_column(answer.problem, answer.result, "Own", "The design that you typed.", design, copies)]


def design_grid(problem: Problem, result: Result, rivals: Sequence[Column] = ()) -> Grid:
    """Its rows are those of the design's `Outline`."""
    outline, steps = Outline(problem, result), result.two_phase

    def of_subsystem(cell: Callable[[int], str]) -> Callable[[int], str]:
        return lambda row: "" if outline.is_block(row) else cell(outline.nodes[row])

    def value_of(values: Sequence[float]) -> Callable[[int], float]:
        return lambda row: 0 if outline.is_block(row) else values[outline.nodes[row]]

    def name(row: int) -> str:
        kind = f" ({arrangement_text(outline.structure.block(outline.nodes[row]))})" if outline.is_block(row) else ""
        return outline.name(row) + kind

    def if_fitted(cell: Callable[[int], str]) -> Callable[[int], str]:
        return lambda row: cell(row) if outline.at(row).count else ""

    columns = [Column("Name" if problem.blocks else "Subsystem", name, numeric=False, bold=outline.is_block)]
    if steps:
        phases = (
            ("x*", steps.x_star, ",.3f", "Phase I: the units, if parts of a unit could be bought."),
            ("x̄", steps.x_bar, ",", "x* rounded down, less the offset. Phase II starts here."),
            ("J", steps.J, ",", "The most extra units that Phase II may add here."),
            ("k", steps.k, ",", "The extra units that Phase II selected."),
        )
        columns += [
            Column(title, of_subsystem(_written(values, form)), help, key=value_of(values))
            for title, values, form, help in phases
        ]
        if differing_rows(result):
            design, copies = [(count,) for count in steps.x], [each.count for each in result.blocks]
            columns.append(rival_column(problem, result, "Two-phase", "The two-phase design, x̄ + k.", design, copies))
    per_copy = ", in each copy of the block that holds them" if outline.has_copies else ""
    columns.append(
        Column(DESIGN, outline.count, f"How many units to fit{per_copy}.", key=lambda row: outline.at(row).count)
    )
    if outline.has_copies:
        columns.append(
            Column("In all", outline.total, "The units in all the copies together.", key=value_of(outline.totals))
        )
    if has_parts(problem):
        parts = of_subsystem(lambda node: parts_text(problem.subsystems[node], result.subsystems[node].components))
        columns.append(Column("Parts", parts, "Which components to fit, and how many of each.", numeric=False))
    title = "Unavailability" if result.measure == "availability" else "Failure prob."
    chance, share = _BLOCK_HELP if problem.blocks else _FLAT_HELP
    largest = max((each.share for each in outline.figures), default=0) or 1
    columns += [
        *rivals,
        Column(
            title,
            if_fitted(lambda row: chance_text(outline.at(row).unreliability)),
            chance,
            key=lambda row: outline.at(row).unreliability,
        ),
        Column(
            SHARE,
            if_fitted(lambda row: share_text(outline.at(row).share)),
            share,
            key=lambda row: outline.at(row).share,
            bar=lambda row: outline.at(row).share / largest,
        ),
    ]
    return Grid(len(outline.nodes), columns)


def _written(values: Sequence[float], form: str) -> Callable[[int], str]:
    return lambda at: format(values[at], form)


def resource_grid(problem: Problem, result: Result) -> Grid:
    rows = result.resources
    names = [resource_label(each) for each in problem.resources]
    return Grid(
        len(rows),
        [
            Column("Resource", names.__getitem__, numeric=False),
            Column("Budget", lambda row: amount_text(rows[row].budget) or "none"),
            Column("Used", lambda row: amount_text(rows[row].used)),
            Column("Slack", lambda row: amount_text(rows[row].slack)),
        ],
    )


def curve_grid(curve: Curve) -> Grid:
    points = curve.steps
    columns = [
        Column(curve.resource, lambda row: amount_text(points[row].budget)),
        Column("Reliability", lambda row: reliability_text(points[row].unreliability)),
        Column("Failure prob.", lambda row: chance_text(points[row].unreliability, 4)),
        Column(DESIGN, lambda row: " ".join(map(str, points[row].counts)), numeric=False),
    ]
    if points and points[0].blocks:
        columns.append(Column("Copies of blocks", lambda row: " ".join(map(str, points[row].blocks)), numeric=False))
    return Grid(len(points), columns)


def two_phase_line(result: Result) -> str:
    steps = result.two_phase
    if not steps:
        return ""
    unfinished = "" if steps.finished else " Phase II was stopped early."
    return (
        f"Two-phase method: T = {steps.T:.6f}, offset {steps.offset}, "
        f"{result.measure} {reliability_text(steps.unreliability)}.{unfinished}"
    )


def _printable(text: str) -> str:
    return text if text.isprintable() else "".join(letter if letter.isprintable() else " " for letter in text)


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    return sum(0 if unicodedata.combining(each) else 1 + (unicodedata.east_asian_width(each) in "WF") for each in text)


def grid_text(grid: Grid) -> str:
    laid_out = []
    for column in grid.columns:
        cells = [_printable(cell) for cell in (column.title, *map(column.cell, range(grid.rows)))]
        width = max(map(_width, cells))
        pads = (" " * (width - _width(cell)) for cell in cells)
        laid_out.append([pad + cell if column.numeric else cell + pad for cell, pad in zip(cells, pads, strict=True)])
    return "\n".join("  ".join(cells).rstrip() for cells in zip(*laid_out, strict=True))


def result_text(problem: Problem, result: Result) -> str:
    summary = [problem.title, ", ".join(headline(result)), spares_line(problem, result), verdict(result)]
    summary += [life_line(result.life), two_phase_line(result), *result.remarks]
    blocks = ["\n".join(_printable(line) for line in summary if line), grid_text(design_grid(problem, result))]
    if result.resources:
        blocks.append(grid_text(resource_grid(problem, result)))
    if found := result.uncertainty:
        sentences = filter(None, [*risk_sentences(problem, result, found), sources_line(found)])
        blocks.append("\n".join(textwrap.fill(_printable(each), 100, break_on_hyphens=False) for each in sentences))
    return "\n\n".join(blocks)
