"""What to do next, in words: the weak places, the next budgets, and doubtful data."""

from collections.abc import Sequence

from redalloc.analyses.answer import Answer
from redalloc.analyses.next_steps import WORTH_HAVING, NextStep
from redalloc.analyses.sensitivity import Sensitivity, Swing
from redalloc.errors import quoted
from redalloc.evaluation import designs
from redalloc.evaluation.life import MissionLife, RepairLife
from redalloc.models.measures import measure_for
from redalloc.problem.definition import Problem, component_name
from redalloc.problem.figures import (
    amount_text,
    chance_text,
    listed,
    percent_text,
    plural,
    share_text,
)
from redalloc.solvers.curves import CurvePoint
from redalloc.solvers.result import Result, result_for, system_and_design
from redalloc.solvers.uncertainty import Uncertainty
from redalloc.text.differences import changes_line, row_changes
from redalloc.text.grids import Column, Grid, capitalised, resource_label
from redalloc.text.life import life_figures
from redalloc.text.risk import source_name
from redalloc.text.verdict import figure_text, measure_in


def weakest(result: Result) -> list[int]:
    """About a tenth of the subsystems and at most five, of those with more than an even share of the failures."""
    rows = result.subsystems
    ranked = sorted(range(len(rows)), key=lambda row: -rows[row].share)[: min(len(rows) // 10 + 1, 5)]
    return [row for row in ranked if rows[row].share * len(rows) > 1.001]


def single_points(problem: Problem, result: Result) -> list[int]:
    """The subsystems in which one failure stops the system."""
    return designs.single_points(*system_and_design(problem, result))


def weak_places(problem: Problem, result: Result) -> str:
    rows, measure, sentences = result.subsystems, measure_in(result), []
    if weak := weakest(result):
        names = [f"{quoted(rows[row].name)} ({percent_text(rows[row].share)})" for row in weak]
        sentences.append(f"The largest share of the {measure.failures} comes from {listed(names)}.")
    if alone := [quoted(rows[row].name) for row in single_points(problem, result)]:
        sentences.append(f"One failure stops the system in {listed(alone)}.")
    elif problem.blocks:
        shared = any(item.common_cause for item in problem.items)
        sentences.append(f"No single failure stops the system{', unless it has a common cause' if shared else ''}.")
    else:
        sentences.append("Every subsystem that can fail has a spare.")
    return " ".join(sentences)


def next_steps_caption(result: Result) -> str:
    saving = f"saves at least {WORTH_HAVING:.0%} of the {measure_in(result).failures}"
    return f"The next budget of each resource that {saving}, with the other budgets held"


def next_step_text(answer: Answer, step: NextStep, most: int = 3) -> str:
    """What to change, to get the design at that budget."""
    if step.budget is None:
        little = f"Alone, no gain of {WORTH_HAVING:.0%} or more"
        return little if step.proven else "Not settled: no better design was found in time"
    found = result_for(answer.problem, step.components, step.copies, step.choices)
    changes = row_changes(*answer[:2], answer.problem, found)
    return changes_line(changes, most) + " (not proven the nearest)" * (not step.proven)


def step_line(answer: Answer, resource: str, step: CurvePoint) -> str:
    """A step of the curve, and how its design differs from the answer's."""
    problem, result = answer[:2]
    found = result_for(problem, step.components, step.blocks, step.choices)
    changes = changes_line(row_changes(problem, result, problem, found)) if answer.has_design else ""
    figures = f"{resource} {amount_text(step.budget)}: {figure_text(found)}{', not proven' * (not step.proven)}"
    return f"{figures}. {changes}".rstrip()


def next_step_grid(answer: Answer, steps: Sequence[NextStep]) -> Grid:
    measure = measure_in(answer.result)

    def saved(row: int) -> str:
        share = steps[row].saved
        return "" if share is None else f"−{percent_text(share)}".replace("−over ", "over −")

    def reached(row: int) -> str:
        unreliability = steps[row].unreliability
        return "" if unreliability is None else measure.text(unreliability)

    resources = answer.problem.resources
    changes = [next_step_text(answer, step) for step in steps]
    return Grid(
        len(steps),
        [
            Column("Resource", lambda row: resource_label(resources[steps[row].resource]), numeric=False),
            Column(
                "Next budget", lambda row: amount_text(steps[row].budget), "The least budget that buys a real gain."
            ),
            Column(
                "More", lambda row: amount_text(steps[row].extra), "Above the budget, or what the goal's design uses."
            ),
            Column(capitalised(measure.failures), saved, f"The change in the {measure.failing}."),
            Column("Then" if measure.additive else measure.label, reached, "At the next budget, with the others held."),
            Column("What it buys", changes.__getitem__, numeric=False),
        ],
    )


def life_grid(life: MissionLife | RepairLife | None) -> Grid:
    rows = life_figures(life)
    return Grid(
        len(rows),
        [
            Column("Figure", lambda row: rows[row].name, numeric=False),
            Column("Value", lambda row: rows[row].value, numeric=False),
            Column("Meaning", lambda row: rows[row].meaning, numeric=False),
        ],
    )


def doubt_grid(found: Uncertainty) -> Grid:
    rows, help = found.sources, "Its part of the variance of the result. Better data on the largest helps most."
    names = Column("Uncertain component", lambda row: source_name(rows[row]), numeric=False)
    return Grid(
        len(rows),
        [
            names,
            Column(
                "Share of the doubt", lambda row: share_text(rows[row].share), help, bar=lambda row: rows[row].share
            ),
        ],
    )


def swing_name(problem: Problem, swing: Swing) -> str:
    subsystem = problem.subsystems[swing.subsystem]
    several = len(subsystem.components) > 1
    return f"{subsystem.name}: {component_name(subsystem, swing.component)}" if several else subsystem.name


def swing_effect(swing: Swing) -> str:
    if not swing.fitted:
        return "chosen if better"
    if cases := [case for case, changes in zip(("better", "worse"), swing.changes, strict=True) if changes]:
        return "changes either way" if len(cases) == 2 else f"changes if {cases[0]}"
    return "not settled" if None in swing.changes else "holds"


def swing_sentence(problem: Problem, swing: Swing) -> str:
    name = swing_name(problem, swing)
    if not swing.fitted:
        return f"{name} is not fitted, but another design would be the best if it were that much better."
    span = f"{chance_text(swing.better)} if better, {chance_text(swing.worse)} if worse"
    return f"{name}: {span}." + f" The recommendation: {swing_effect(swing)}." * is_settled(swing)


def is_settled(swing: Swing) -> bool:
    """Whether anything is known of its effect on the recommendation."""
    return swing.changes != (None, None)


def sensitivity_caption(problem: Problem, found: Sensitivity) -> str:
    rest = f" {plural(found.left_out, 'further component')} not shown." if found.left_out else ""
    return (
        f"The {measure_for(problem).failing}, now {chance_text(found.unreliability)}, if one component's failure data "
        f"is {found.factor:g} times better or worse and the design is kept.{rest}"
    )
