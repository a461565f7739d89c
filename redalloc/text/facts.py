"""The figures of a design that belong to its kind of study, each with its name."""

from decimal import Decimal
from typing import NamedTuple

from redalloc.problem.definition import Problem
from redalloc.problem.figures import HOURS_A_YEAR, chance_text, rounded_text
from redalloc.problem.numbers import number_text
from redalloc.solvers.result import Result
from redalloc.text.grids import Column, Grid, capitalised
from redalloc.text.verdict import cost_text, cost_unit, measure_in, priced_text


class Fact(NamedTuple):
    label: str
    value: float | Decimal | str | None
    text: str
    is_input: bool = False


def main_facts(problem: Problem, result: Result) -> list[Fact]:
    """Those by which designs are compared. The result must hold a design."""
    measure, figure, facts = measure_in(result), result.unreliability or 0.0, []
    if costs := result.life_cycle:
        unit = f" ({cost_unit(problem)})" * bool(cost_unit(problem))
        parts = {"Life-cycle cost": costs.total, f"Cost of {measure.failures}": costs.failures, "Upkeep": costs.upkeep}
        facts += [Fact(label + unit, cost, cost_text(cost, costs.total)) for label, cost in parts.items() if cost]
    headed = figure if measure.additive else result.reliability
    facts.append(Fact(measure.label, headed, measure.text(figure, result.reliability)))
    if safety := result.safety:
        reduction, trips = safety.risk_reduction, safety.spurious_trips_per_year
        facts.append(Fact("Risk reduction", reduction, "no limit" if reduction is None else rounded_text(reduction)))
        facts.append(Fact("SIL band", safety.sil, f"SIL {safety.sil}" if safety.sil else "below SIL 1"))
        facts.append(Fact("Spurious trips a year", trips, rounded_text(trips)))
    elif measure.long_run:
        hours = figure * HOURS_A_YEAR
        label = "Hours a year short" if problem.load else f"{capitalised(measure.failures)} (h a year)"
        facts.append(
            Fact("Lost output (full hours a year)" if measure.by_output else label, hours, rounded_text(hours))
        )
    else:
        facts.append(Fact(capitalised(measure.failing), figure, chance_text(figure)))
    return facts


def study_lines(problem: Problem, result: Result) -> list[str]:
    """The sentences that stand under the headline in a life-cycle study or a safety function."""
    lines = []
    if costs := result.life_cycle:
        parts = {"purchase": costs.purchase, "upkeep": costs.upkeep, measure_in(result).failures: costs.failures}
        terms = " + ".join(f"{name} {cost_text(cost, costs.total)}" for name, cost in parts.items() if cost)
        total, *shown = (
            Decimal(cost_text(each, costs.total).replace(",", "")) for each in (costs.total, *parts.values())
        )
        sign = "=" if sum(shown) == total else "≈"  # Rounded parts may not add up to the rounded whole.
        lines.append(f"{capitalised(terms or 'nothing')} {sign} {priced_text(problem, costs.total)} over the life.")
    if (safety := result.safety) and (trips := safety.spurious_trips_per_year):
        limit = problem.max_spurious_trips
        allowed = "" if limit is None else f"; the limit is {number_text(limit)}"
        lines.append(
            f"{rounded_text(trips)} spurious trips a year, or one in {rounded_text(1 / trips)} years{allowed}."
        )
    return lines


def output_line(result: Result) -> str:
    if (output := result.output) is None:
        return ""
    return (
        f"The load is not met in full for {rounded_text(output.hours_short)} hours a year, and the expected shortfall "
        f"is {rounded_text(100 * output.shortfall)}% of the demand."
    )


def output_grid(result: Result) -> Grid:
    """The chance of each level of output, from the whole peak demand down."""
    levels = result.output.levels if result.output else ()
    below = [0.0] * len(levels)
    for row in reversed(range(len(levels) - 1)):
        below[row] = below[row + 1] + levels[row + 1].chance
    delivers = "The share of the peak demand that the system can deliver."
    return Grid(
        len(levels),
        [
            Column("Output", lambda row: f"{rounded_text(100 * levels[row].share, 4)}%", delivers),
            Column("Chance", lambda row: chance_text(levels[row].chance), "That it can deliver this and no more."),
            Column("Hours a year", lambda row: rounded_text(levels[row].chance * HOURS_A_YEAR), "At this level."),
            Column("Chance of less", lambda row: chance_text(below[row]), "That it cannot deliver this much."),
        ],
    )
