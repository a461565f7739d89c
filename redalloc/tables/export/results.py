"""A result or a curve as rows, with the numbers in full for further work."""

from collections.abc import Callable

from redalloc.analyses.answer import Answer
from redalloc.analyses.review import Review
from redalloc.models.measures import measure_for
from redalloc.problem.definition import Block, Problem
from redalloc.solvers.curves import Curve
from redalloc.solvers.result import Result
from redalloc.tables.export.spreadsheet import Entry, Rows
from redalloc.text import comparison, decision
from redalloc.text.advice import weak_places
from redalloc.text.design import RECOMMENDED, design_columns, design_name
from redalloc.text.differences import change_sentence
from redalloc.text.facts import main_facts, study_lines
from redalloc.text.fitting import parts_text
from redalloc.text.grids import Column, capitalised, resource_label
from redalloc.text.life import spares_line
from redalloc.text.scenarios import change_lines
from redalloc.text.verdict import answer_headline, bound_scope, measure_in, two_phase_line, verdict
from redalloc.version import __version__

_LIFE_LABELS = {
    "mttf": "MTTF (h)",
    "b10": "B10 life (h)",
    "outages_per_year": "Outages per year",
    "mtbf": "Mean time between outages (h)",
    "mean_down_time": "Mean down time (h)",
}


def result_sheets(review: Review) -> dict[str, Rows]:
    """All that the result shows. The review's answer must hold a design."""
    problem, result = review.answer[:2]
    resources: list[list[Entry]] = [["Resource", "Unit", "Budget", "Used", "Slack"]]
    for resource, use in zip(problem.resources, result.resources, strict=True):
        resources.append([use.name, resource.unit, use.budget, use.used, use.slack])
    return {
        **_design_sheets(review.answer),
        "Resources": resources,
        "Summary": _summary(review),
        **_comparison_sheets(review),
        **_output_sheet(result),
        **_life_sheet(result),
        **_uncertainty_sheets(problem, result),
    }


def _summary(review: Review) -> Rows:
    answer = review.answer
    (problem, result), measure = answer[:2], measure_in(answer.result)
    priced = result.life_cycle and answer.has_searched_design
    facts = {each.label: each.value for each in main_facts(problem, result)}
    rows: list[tuple[str, Entry]] = [
        *({capitalised(measure.failing): result.unreliability} | facts).items(),
        (f"No design {bound_scope(result)} is below", result.unreliability_bound),
        ("Status", result.status),
        ("Verdict", verdict(result)),
        ("Answer", ", ".join(answer_headline(answer))),
        ("Scenario", review.chosen * bool(review.comparison.base.scenarios)),
        ("Spares", spares_line(problem, result)),
        *(("Note", line) for line in study_lines(problem, result)),
        ("Today", decision.today_line(answer)),
        ("Against today", decision.against_today(answer)),
        ("Spares given up", decision.lost_spares_line(answer)),
        ("Lean design", decision.lean_line(answer, review.thoughts.lean)),
        ("Held back", decision.held_back_line(answer, review.thoughts.lifts)),
        ("Price", decision.price_line(answer, review.thoughts.prices) if priced else ""),
        ("Weak places", weak_places(problem, result)),
        *(("Remark", remark) for remark in result.remarks),
        ("Two-phase method", two_phase_line(result)),
        ("Caveat", measure.caveat),
        ("Program", f"RedAlloc {__version__}"),
    ]
    return [["Result", problem.title], *(row for row in rows if row[1] not in (None, ""))]


def _design_sheets(answer: Answer) -> dict[str, Rows]:
    """A count is for one copy of the block that holds it, so each row also names that block and gives the total."""
    (problem, result), usage, columns = answer[:2], answer.usage, design_columns(answer)
    outline, measure, steps = columns.outline, measure_in(result), result.two_phase
    structure, fits, row_of = outline.structure, outline.fittings, {node: row for row, node in enumerate(outline.nodes)}
    assert usage is not None

    def shown(column: Column) -> Callable[[int], Entry]:
        return lambda node: column.cell(row_of[node])

    def use(resource: int) -> Callable[[int], Entry]:
        return lambda node: usage.of(resource, node)

    def holder(node: int) -> str | None:
        return None if (parent := structure.parent[node]) is None else structure.items[parent].name

    def sheet(kind: str, unit: str, third: str, nodes: range) -> list[list[Entry]]:
        cells: list[tuple[str, Callable[[int], Entry]]] = [
            (kind, lambda node: fits[node].item.name),
            (unit, lambda node: fits[node].units),
            (third, lambda node: item.arrangement if isinstance(item := fits[node].item, Block) else fits[node].parts),
            (capitalised(measure.failing), lambda node: outline.figures[node].unreliability),
            (f"Share of {measure.failures}", lambda node: outline.figures[node].share),
        ]
        if steps and nodes.start == 0:
            titles, values = (
                ("x*", "x_bar", "J", "k", "Two-phase units"),
                (steps.x_star, steps.x_bar, steps.J, steps.k, steps.x),
            )
            cells += [(title, each.__getitem__) for title, each in zip(titles, values, strict=True)]
        if problem.blocks:
            cells += [("In block", holder), (f"{unit} in all", outline.totals.__getitem__)]
        cells += [(each.title, shown(each)) for each in columns.today]
        cells.append((design_name(answer), lambda node: fits[node].words))
        cells += [(each.title, shown(each)) for each in columns.change]
        cells += [("Required", lambda node: fits[node].required), ("Redundancy", lambda node: fits[node].model.label)]
        if any(each.vote for each in fits):
            cells.append(("Test interval (h)", lambda node: fits[node].test_interval))
            cells.append(("Hardware fault tolerance", lambda node: fits[node].spares))
        if any(each.installed is not None for each in fits):
            cells += [("Installed", lambda node: fits[node].installed), ("Margin", lambda node: fits[node].margin)]
        cells += [(resource_label(each), use(at)) for at, each in enumerate(problem.resources)]
        return [[title for title, _ in cells], *([cell(node) for _, cell in cells] for node in nodes)]

    sheets: dict[str, Rows] = {"Design": sheet("Subsystem", "Units", "Parts", range(structure.first_block))}
    if problem.blocks:
        sheets["Blocks"] = sheet("Block", "Copies", "Arrangement", range(structure.first_block, len(fits)))
    return sheets


def _comparison_sheets(review: Review) -> dict[str, Rows]:
    found, sheets = review.comparison, dict[str, Rows]()
    if changes := decision.changes_from_today(review.answer):
        rows = [[each.name, each.before_words, each.after_words, change_sentence(each)] for each in changes]
        sheets["Changes from today"] = [["Name", "Today", RECOMMENDED, "Change"], *rows]
    sides = comparison.sides_of(found)
    if len(sides) > 1:
        head: list[Entry] = [*(side.name for side in sides)]
        designs = [
            [line.label, *line.values, ", ".join(x.name for x, marked in zip(sides, line.marks, strict=True) if marked)]
            for line in comparison.design_lines(sides)
        ]
        sheets["Comparison"] = [
            ["Figure", *head],
            *([line.label, *line.values] for line in comparison.figure_lines(sides)),
            [],
            ["Design", *head, f"Differs from {next(side.name for side in sides if side.design)} in"],
            *designs,
            [],
            *([note] for note in comparison.side_notes(sides)),
        ]
    if found.base.scenarios:
        lines = [
            [case.name, line]
            for case in found.cases
            if case.scenario
            for line in (*change_lines(found.base, case.scenario), *case.stale, *case.scenario.notes.splitlines())
        ]
        sheets["Scenarios"] = [["Scenario", "Change from the base"], *lines]
    return sheets


def _output_sheet(result: Result) -> dict[str, Rows]:
    if (output := result.output) is None:
        return {}
    totals: Rows = [[], ["Expected shortfall", output.shortfall], ["Hours a year short", output.hours_short]]
    return {"Output": [["Share of the peak demand", "Chance"], *output.levels, *totals]}


def _life_sheet(result: Result) -> dict[str, Rows]:
    if result.life is None:
        return {}
    figures = result.life._asdict().items()
    rows: Rows = [[_LIFE_LABELS[key], "no finite value" if value is None else value] for key, value in figures]
    return {"Life": [["Life figure", "Value"], *rows]}


def _uncertainty_sheets(problem: Problem, result: Result) -> dict[str, Rows]:
    doubt, failing = result.uncertainty, measure_in(result).failing
    if doubt is None:
        return {}
    figures: list[list[Entry]] = [
        ["Uncertainty", "Value"],
        [f"Expected {failing}", result.unreliability],
        [f"{capitalised(failing)}, 5th percentile (sampled)", doubt.unreliability_5],
        [f"{capitalised(failing)}, 95th percentile (sampled)", doubt.unreliability_95],
        ["Chance of meeting the target (sampled)", doubt.chance_of_target],
        ["Samples", doubt.samples],
        ["Seed", doubt.seed],
    ]
    sheets: dict[str, Rows] = {"Sources of doubt": [["Subsystem", "Component", "Share of variance"], *doubt.sources]}
    if means := doubt.by_means:
        figures += [
            [f"Design by mean rates: promised {failing}", means.promised_unreliability],
            [f"Design by mean rates: expected {failing}", means.unreliability],
            ["Design by mean rates: proven", "yes" if means.proven else "no"],
        ]
        chosen: list[list[Entry]] = [["Subsystem or block", "Count by mean rates", "Parts"]]
        for subsystem, count, parts in zip(problem.subsystems, means.counts, means.components, strict=True):
            chosen.append([subsystem.name, count, parts_text(subsystem, parts)])
        chosen += [[block.name, count] for block, count in zip(problem.blocks, means.blocks, strict=True)]
        sheets["By mean rates"] = chosen
    return {"Uncertainty": [row for row in figures if row[1] is not None], **sheets}


def curve_rows(problem: Problem, curve: Curve) -> Rows:
    names, measure = [subsystem.name for subsystem in problem.subsystems], measure_for(problem)
    names += [f"{block.name} (copies)" for block in problem.blocks]
    complement = f"1 − {measure.label}" if measure.additive else measure.label
    rows: list[list[Entry]] = [[curve.resource, complement, capitalised(measure.failing), "Proven", *names]]
    for point in curve.steps:
        figures = (point.budget, 1 - point.unreliability, point.unreliability)
        rows.append([*figures, "yes" if point.proven else "no", *point.counts, *point.blocks])
    return rows if curve.complete else [*rows, [], [curve.message]]
