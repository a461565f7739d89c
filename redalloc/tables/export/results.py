"""A result or a curve as rows."""

import math
from collections.abc import Mapping

from redalloc.problem.definition import Problem
from redalloc.solvers.curves import Curve
from redalloc.solvers.result import Result
from redalloc.structure.hierarchy import Structure
from redalloc.tables.export.spreadsheet import Entry, Rows
from redalloc.text.verdict import bound_scope, parts_text, verdict
from redalloc.version import __version__

_LIFE_LABELS = {
    "mttf": "MTTF (h)",
    "b10": "B10 life (h)",
    "outages_per_year": "Outages per year",
    "mtbf": "Mean time between outages (h)",
    "mean_down_time": "Mean down time (h)",
}


def result_sheets(problem: Problem, result: Result) -> dict[str, Rows]:
    """The numbers in full, for further work. The result must hold a design."""
    steps = result.two_phase
    design: list[list[Entry]] = [["Subsystem", "Units", "Parts", "Failure probability", "Share of failures"]]
    for subsystem, row in zip(problem.subsystems, result.subsystems, strict=True):
        design.append([row.name, row.count, parts_text(subsystem, row.components), row.unreliability, row.share])
    if steps:
        design[0] += ["x*", "x_bar", "J", "k", "Two-phase units"]
        for cells, *extra in zip(design[1:], steps.x_star, steps.x_bar, steps.J, steps.k, steps.x, strict=True):
            cells += extra
    resources: list[list[Entry]] = [["Resource", "Unit", "Budget", "Used", "Slack"]]
    for resource, use in zip(problem.resources, result.resources, strict=True):
        resources.append([use.name, resource.unit, use.budget, use.used, use.slack])
    scope = bound_scope(result)
    summary: Rows = [
        ["Result", problem.title],
        [result.measure.capitalize(), result.reliability],
        ["Failure probability", result.unreliability],
        [f"No design {scope} is below", result.unreliability_bound],
        ["Status", result.status],
        ["Verdict", verdict(result)],
        ["Program", f"RedAlloc {__version__}"],
    ]
    sheets: Mapping[str, Rows] = _with_blocks(problem, result, design) if problem.blocks else {"Design": design}
    return {
        **sheets,
        "Resources": resources,
        "Summary": summary,
        **_life_sheet(result),
        **_uncertainty_sheets(problem, result),
    }


def _life_sheet(result: Result) -> dict[str, Rows]:
    if result.life is None:
        return {}
    figures = result.life._asdict().items()
    rows: Rows = [[_LIFE_LABELS[key], "no finite value" if value is None else value] for key, value in figures]
    return {"Life": [["Life figure", "Value"], *rows]}


def _uncertainty_sheets(problem: Problem, result: Result) -> dict[str, Rows]:
    doubt = result.uncertainty
    if doubt is None:
        return {}
    figures: list[list[Entry]] = [
        ["Uncertainty", "Value"],
        ["Expected failure probability", result.unreliability],
        ["Failure probability, 5th percentile (sampled)", doubt.unreliability_5],
        ["Failure probability, 95th percentile (sampled)", doubt.unreliability_95],
        ["Chance of meeting the target (sampled)", doubt.chance_of_target],
        ["Samples", doubt.samples],
        ["Seed", doubt.seed],
    ]
    sheets: dict[str, Rows] = {"Sources of doubt": [["Subsystem", "Component", "Share of variance"], *doubt.sources]}
    if means := doubt.by_means:
        figures += [
            ["Design by mean rates: promised failure probability", means.promised_unreliability],
            ["Design by mean rates: expected failure probability", means.unreliability],
            ["Design by mean rates: proven", "yes" if means.proven else "no"],
        ]
        chosen: list[list[Entry]] = [["Subsystem or block", "Count by mean rates", "Parts"]]
        for subsystem, count, parts in zip(problem.subsystems, means.counts, means.components, strict=True):
            chosen.append([subsystem.name, count, parts_text(subsystem, parts)])
        chosen += [[block.name, count] for block, count in zip(problem.blocks, means.blocks, strict=True)]
        sheets["By mean rates"] = chosen
    return {"Uncertainty": [row for row in figures if row[1] is not None], **sheets}


def _with_blocks(problem: Problem, result: Result, design: list[list[Entry]]) -> dict[str, Rows]:
    """A count is for one copy of the block that holds it, so each row also names that block and gives the total."""
    blocks: list[list[Entry]] = [["Block", "Copies", "Arrangement", "Failure probability", "Share of failures"]]
    for block, row in zip(problem.blocks, result.blocks, strict=True):
        blocks.append([row.name, row.count, block.arrangement, row.unreliability, row.share])
    structure, counts = Structure(problem), [*result.counts, *(row.count for row in result.blocks)]
    for node, cells in enumerate([*design[1:], *blocks[1:]]):
        holders = list(structure.ancestors(node))
        total = counts[node] * math.prod(counts[each] for each in holders)
        cells += [structure.items[holders[0]].name if holders else None, total]
    design[0] += ["In block", "Units in all"]
    blocks[0] += ["In block", "Copies in all"]
    return {"Design": design, "Blocks": blocks}


def curve_rows(problem: Problem, curve: Curve) -> Rows:
    names = [subsystem.name for subsystem in problem.subsystems]
    names += [f"{block.name} (copies)" for block in problem.blocks]
    rows: list[list[Entry]] = [[curve.resource, "Reliability", "Failure probability", "Proven", *names]]
    for point in curve.steps:
        figures = (point.budget, 1 - point.unreliability, point.unreliability)
        rows.append([*figures, "yes" if point.proven else "no", *point.counts, *point.blocks])
    return rows if curve.complete else [*rows, [], [curve.message]]
