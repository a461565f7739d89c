"""How long a design lasts, or how often it is out, in words."""

from typing import NamedTuple

from redalloc.evaluation.life import MissionLife, RepairLife
from redalloc.problem import fields
from redalloc.problem.definition import Problem
from redalloc.problem.figures import duration_text, listed, plural, rounded_text
from redalloc.solvers.result import Result

NO_TIME_DATA = (
    "Life figures need time data for every component in use: a rate, an MTBF, Weibull data, or failures in test hours."
)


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


def spares_line(problem: Problem, result: Result) -> str:
    """The answer to a spares question, which is a system of nothing but cold-standby rows."""
    if problem.blocks or not result.subsystems or any(x.redundancy != fields.COLD_STANDBY for x in problem.subsystems):
        return ""
    stocks = []
    for subsystem, count in zip(problem.subsystems, result.counts, strict=True):
        running = subsystem.required if isinstance(subsystem.required, int) else 1
        stocks.append(f"{plural(count - running, 'spare')} for {subsystem.name} ({running:,} in service)")
    return f"Hold {listed(stocks)}."
