"""How long a design lasts, or how often it is out, in words."""

from typing import NamedTuple

from redalloc.analyses.topics import is_one_shot
from redalloc.errors import quoted
from redalloc.evaluation.life import MissionLife, RepairLife
from redalloc.models.redundancy import model_of
from redalloc.problem.definition import Problem, component_name
from redalloc.problem.figures import duration_text, listed, plural, rounded_text
from redalloc.solvers.result import Result
from redalloc.text.fitting import fittings
from redalloc.text.verdict import measure_in


class LifeFigure(NamedTuple):
    name: str
    value: str
    meaning: str


def life_figures(life: MissionLife | RepairLife | None) -> list[LifeFigure]:
    def time(hours: float | None) -> str:
        return "not finite" if hours is None else duration_text(hours)

    if life is None:
        return []
    if isinstance(life, MissionLife):
        endless = " Parts that cannot fail, or a rate that may be near 0, leave it no bound." * (life.mttf is None)
        return [
            LifeFigure(
                "MTTF", time(life.mttf), f"The system's mean time to failure, from new and unrepaired.{endless}"
            ),
            LifeFigure("B10 life", time(life.b10), "The time by which one system in ten has failed."),
        ]
    outages = LifeFigure("Outages a year", rounded_text(life.outages_per_year), "How often the system goes down.")
    if life.mtbf is None:
        return [outages]
    return [
        outages,
        LifeFigure("System MTBF", time(life.mtbf), "The mean time up between outages."),
        LifeFigure("Mean down time", time(life.mean_down_time), "How long an outage lasts."),
    ]


def life_line(life: MissionLife | RepairLife | None) -> str:
    return " · ".join(f"{each.name} {each.value}" for each in life_figures(life))


def over_time_note(problem: Problem, result: Result) -> str:
    """Which parts the curve over time holds constant, or why there is no curve."""
    measure = measure_in(result)
    curve = "These are long-run averages, so there is no curve." * (measure.long_run or measure.additive)
    fitted = (
        (subsystem, at)
        for subsystem, row in zip(problem.subsystems, result.subsystems, strict=False)
        for at, count in enumerate(row.components)
        if count
    )
    names = [
        quoted(f"{each.name}: {component_name(each, at)}" if len(each.components) > 1 else each.name)
        for each, at in fitted
        if is_one_shot(each.components[at])
    ]
    if not names:
        return curve
    lack = f"{listed(names)} {'has' if len(names) == 1 else 'have'} only a probability"
    if curve:
        return f"{lack}. The outages need an MTBF and an MTTR for every part."
    return f"{lack}, which is held constant over time, as for a one-shot part. An MTTF needs time data for every part."


def spares_line(problem: Problem, result: Result) -> str:
    """The answer to a spares question, which is a system of nothing but rows whose spares wait unrepaired."""
    if problem.blocks or not result.subsystems or not all(model_of(each).waits for each in problem.subsystems):
        return ""
    rows = fittings(problem, result)
    if measure_in(result).long_run or not all(each.model is model_of(each.item) for each in rows):
        return ""
    stocks = [f"{plural(each.spares, 'spare')} for {each.item.name} ({each.required:,} in service)" for each in rows]
    return f"Hold {listed(stocks)}."
