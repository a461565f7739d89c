"""A result or a curve as rows."""

import math
from collections.abc import Mapping

from redalloc.methods.curves import Curve
from redalloc.methods.result import Result
from redalloc.model.problem import Problem
from redalloc.model.structure import Structure
from redalloc.tables.export.spreadsheet import Entry, Rows
from redalloc.text.verdict import bound_scope, parts_text, verdict
from redalloc.version import __version__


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
    return {**sheets, "Resources": resources, "Summary": summary}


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
