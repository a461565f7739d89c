"""A design row by row, with today's and any other beside it."""

from collections.abc import Callable, Sequence
from decimal import Decimal
from typing import NamedTuple

from redalloc.analyses.answer import Answer
from redalloc.problem.definition import Problem
from redalloc.problem.figures import amount_text, chance_text, interval_text, share_text
from redalloc.problem.scenarios.definition import TODAY
from redalloc.solvers.result import Result
from redalloc.text.differences import row_changes, step_text
from redalloc.text.fitting import NOT_FITTED, Fitting, fittings, margin_text
from redalloc.text.grids import Column, Grid, resource_label
from redalloc.text.outline import Outline, arrangement_text
from redalloc.text.verdict import differing_rows, has_parts, measure_in

RECOMMENDED = "Recommended"


class DesignColumns(NamedTuple):
    """The columns of a design's table in groups, the most needed first. Its rows are those of the `Outline`."""

    outline: Outline
    name: Column
    today: list[Column]
    design: list[Column]
    change: list[Column]
    figures: list[Column]
    phases: list[Column]
    uses: list[Column]

    def grid(self, *groups: Sequence[Column]) -> Grid:
        return Grid(len(self.outline.nodes), [self.name, *(column for group in groups for column in group)])


def design_name(answer: Answer) -> str:
    """A scenario with no budget yet is scored as it stands, but is not today's design."""
    return TODAY if answer.is_today else "As it stands" if answer.result.status == "evaluated" else RECOMMENDED


def design_columns(answer: Answer) -> DesignColumns:
    """The answer must hold a design."""
    problem, result = answer[:2]
    outline = Outline(problem, result)

    def name(row: int) -> str:
        kind = f" ({arrangement_text(outline.structure.block(outline.nodes[row]))})" if outline.is_block(row) else ""
        return outline.name(row) + kind

    names = Column("Name" if problem.blocks else "Subsystem", name, numeric=False, bold=outline.is_block)
    today, change = _today(answer, outline)
    design = _design(problem, design_name(answer), outline)
    figures = _figures(problem, result, outline)
    return DesignColumns(
        outline, names, today, design, change, figures, _phases(result, outline), _uses(answer, outline)
    )


def rival_column(outline: Outline, title: str, help: str, theirs: Sequence[Fitting]) -> Column:
    """Another design for the same problem. Where it differs, it is marked."""
    return Column(
        title,
        lambda row: theirs[outline.nodes[row]].full_words,
        help,
        numeric=False,
        differs=lambda row: theirs[outline.nodes[row]] != outline.fitting(row),
        key=lambda row: theirs[outline.nodes[row]].units,
    )


def _today(answer: Answer, outline: Outline) -> tuple[list[Column], list[Column]]:
    """Today's design, and the step from it. A scenario may have other rows than the base, so they go by name."""
    today = answer.today
    if today is None or today.result is None:
        return [], []
    theirs = {each.item.name: each for each in fittings(today.problem, today.result)}
    changes = {each.name: each for each in row_changes(today.problem, today.result, *answer[:2])}

    def cell(row: int) -> str:
        return fitting.full_words if (fitting := theirs.get(outline.at(row).name)) else NOT_FITTED

    def step(row: int) -> str:
        return step_text(change) if (change := changes.get(outline.at(row).name)) else ""

    def differs(row: int) -> bool:
        return outline.at(row).name in changes

    return (
        [Column(TODAY, cell, "What is fitted today. An empty cell of the system table means the minimum.", False)],
        [Column("Change", step, "From today's design to the recommended one.", False, differs, key=differs)],
    )


def _design(problem: Problem, name: str, outline: Outline) -> list[Column]:
    def column(title: str, help: str, cell: Callable[[Fitting], str], numeric: bool = True) -> Column:
        return Column(title, lambda row: cell(outline.fitting(row)), help, numeric)

    per_copy = ", in each copy of the block that holds it" if outline.has_copies else ""
    words = column(name, f"What to fit{per_copy}.", lambda each: each.words, numeric=False)
    columns = [words._replace(bold=lambda _: True, key=lambda row: outline.at(row).count)]
    if has_parts(problem):
        columns.append(column("Parts", "Which components, and how many of each.", lambda each: each.parts, False))
    if any(each.test_interval for each in outline.fittings):
        tests = "The time between proof tests."
        columns.append(column("Test every", tests, lambda each: interval_text(each.test_interval or Decimal(0))))
    if any(each.vote for each in outline.fittings):
        tolerance = "Hardware fault tolerance: how many channels may fail dangerously while the vote still acts."
        columns.append(column("HFT", tolerance, lambda each: str(each.spares)))
    if any(each.demand is not None for each in problem.items):
        margin = "How far the installed capacity lies above the peak demand."
        columns.append(column("Margin", margin, lambda each: margin_text(each.margin)))
    if outline.has_copies:
        in_all = "The units in all the copies together."
        columns.append(Column("In all", outline.total, in_all, key=lambda row: outline.totals[outline.nodes[row]]))
    return columns


def _figures(problem: Problem, result: Result, outline: Outline) -> list[Column]:
    measure, largest = measure_in(result), max((each.share for each in outline.figures), default=0) or 1
    blocks = " A block has the sum of its members'." * bool(problem.blocks)

    def if_fitted(cell: Callable[[int], str]) -> Callable[[int], str]:
        return lambda row: cell(row) if outline.at(row).count else ""

    return [
        Column(
            measure.failing_title,
            if_fitted(lambda row: chance_text(outline.at(row).unreliability)),
            f"The {measure.failing} of this row alone, with all its units or copies.",
            key=lambda row: outline.at(row).unreliability,
        ),
        Column(
            f"Share of {measure.failures}",
            if_fitted(lambda row: share_text(outline.at(row).share)),
            f"Its part of the system's {measure.failures}.{blocks}",
            key=lambda row: outline.at(row).share,
            bar=lambda row: outline.at(row).share / largest,
        ),
    ]


def _phases(result: Result, outline: Outline) -> list[Column]:
    if (steps := result.two_phase) is None:
        return []

    def column(title: str, values: Sequence[float], form: str, help: str) -> Column:
        def key(row: int) -> float:
            return 0 if outline.is_block(row) else values[outline.nodes[row]]

        return Column(title, lambda row: "" if outline.is_block(row) else format(key(row), form), help, key=key)

    columns = [
        column("x*", steps.x_star, ",.3f", "Phase I: the units, if parts of a unit could be bought."),
        column("x̄", steps.x_bar, ",", "x* rounded down, less the offset. Phase II starts here."),
        column("J", steps.J, ",", "The most extra units that Phase II may add here."),
        column("k", steps.k, ",", "The extra units that Phase II selected."),
    ]
    if differing := set(differing_rows(result)):
        design = column("Two-phase", steps.x, ",", "The two-phase design, x̄ + k. It is marked where it differs.")
        columns.append(design._replace(differs=lambda row: outline.nodes[row] in differing))
    return columns


def _uses(answer: Answer, outline: Outline) -> list[Column]:
    problem, usage = answer.problem, answer.usage
    if usage is None:
        return []

    def use(at: int) -> Column:
        return Column(
            resource_label(problem.resources[at]),
            lambda row: amount_text(usage.of(at, outline.nodes[row])) if outline.at(row).count else "",
            "What it uses in the whole system." + " A block has the sum of its members'." * bool(problem.blocks),
            key=lambda row: usage.steps(at, outline.nodes[row]),
        )

    return [use(at) for at in range(len(problem.resources))]


def resource_grid(problem: Problem, result: Result) -> Grid:
    rows = result.resources
    return Grid(
        len(rows),
        [
            Column("Resource", lambda row: resource_label(problem.resources[row]), numeric=False),
            Column("Budget", lambda row: amount_text(rows[row].budget) or "none"),
            Column("Used", lambda row: amount_text(rows[row].used)),
            Column("Slack", lambda row: amount_text(rows[row].slack)),
        ],
    )
