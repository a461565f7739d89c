"""Results as tables of text, and those tables laid out for a terminal."""

import unicodedata
from collections.abc import Callable, Sequence
from typing import NamedTuple

from redalloc.methods.curves import Curve
from redalloc.methods.result import Result
from redalloc.model.figures import amount_text, chance_text, reliability_text, share_text
from redalloc.model.problem import Problem, Resource
from redalloc.questions.answer import Answer
from redalloc.text.verdict import differing_rows, has_parts, headline, parts_text, verdict


class Column(NamedTuple):
    title: str
    cell: Callable[[int], str]
    help: str = ""
    numeric: bool = True
    differs: Callable[[int], bool] | None = None


class Grid(NamedTuple):
    """Cells are written only when asked for, so a long table costs nothing until it is shown."""

    rows: int
    columns: Sequence[Column]


SHARE = "Share of failures"
DESIGN = "Design"


def resource_label(resource: Resource) -> str:
    return f"{resource.name} ({resource.unit})" if resource.unit else resource.name


def rival_column(problem: Problem, result: Result, title: str, help: str, design: Sequence[tuple[int, ...]]) -> Column:
    """Another design, to stand beside the result's."""

    def differs(row: int) -> bool:
        return design[row] != result.subsystems[row].components

    def cell(row: int) -> str:
        counts = design[row]
        if len(counts) > 1:
            return parts_text(problem.subsystems[row], counts) + " (differs)" * differs(row)
        return str(counts[0]) + f" ({counts[0] - result.subsystems[row].count:+})".replace("-", "−") * differs(row)

    return Column(title, cell, f"{help} Brackets say how it differs from the design.", differs=differs)


def own_columns(answer: Answer) -> list[Column]:
    if not answer.own or not answer.own.subsystems:
        return []
    design = [subsystem.components for subsystem in answer.own.subsystems]
    return [rival_column(answer.problem, answer.result, "Own", "The design that you typed.", design)]


def design_grid(problem: Problem, result: Result, rivals: Sequence[Column] = ()) -> Grid:
    rows, steps = result.subsystems, result.two_phase
    columns = [Column("Subsystem", lambda row: rows[row].name, numeric=False)]
    if steps:
        columns += [
            Column(
                "x*", lambda row: f"{steps.x_star[row]:.3f}", "Phase I: the units, if parts of a unit could be bought."
            ),
            Column("x̄", lambda row: str(steps.x_bar[row]), "x* rounded down, less the offset. Phase II starts here."),
            Column("J", lambda row: str(steps.J[row]), "The most extra units that Phase II may add here."),
            Column("k", lambda row: str(steps.k[row]), "The extra units that Phase II selected."),
        ]
        if differing_rows(result):
            design = [(count,) for count in steps.x]
            columns.append(rival_column(problem, result, "Two-phase", "The two-phase design, x̄ + k.", design))
    columns.append(Column(DESIGN, lambda row: str(rows[row].count), "How many units to fit."))
    if has_parts(problem):
        columns.append(
            Column(
                "Parts",
                lambda row: parts_text(problem.subsystems[row], rows[row].components),
                "Which components to fit, and how many of each.",
                numeric=False,
            )
        )
    title = "Unavailability" if result.measure == "availability" else "Failure prob."
    columns += [
        *rivals,
        Column(title, lambda row: chance_text(rows[row].unreliability), "Of the subsystem, with these units."),
        Column(SHARE, lambda row: share_text(rows[row].share), "This subsystem's part of the system's failures."),
    ]
    return Grid(len(rows), columns)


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
    return Grid(
        len(points),
        [
            Column(curve.resource, lambda row: amount_text(points[row].budget)),
            Column("Reliability", lambda row: reliability_text(points[row].unreliability)),
            Column("Failure prob.", lambda row: chance_text(points[row].unreliability, 4)),
            Column(DESIGN, lambda row: " ".join(map(str, points[row].counts)), numeric=False),
        ],
    )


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
    summary = [problem.title, ", ".join(headline(result)), verdict(result), two_phase_line(result)]
    blocks = ["\n".join(_printable(line) for line in summary if line), grid_text(design_grid(problem, result))]
    if result.resources:
        blocks.append(grid_text(resource_grid(problem, result)))
    return "\n\n".join(blocks)
