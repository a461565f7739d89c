"""What to do next, in words: the weak places, the next budgets, doubtful data, and a design of one's own."""

from collections.abc import Sequence

from redalloc.analyses.answer import Answer
from redalloc.analyses.next_steps import WORTH_HAVING, NextStep
from redalloc.analyses.sensitivity import Sensitivity, Swing
from redalloc.checks.checker import check
from redalloc.errors import quoted
from redalloc.evaluation import designs
from redalloc.evaluation.life import MissionLife, RepairLife
from redalloc.evaluation.system import System
from redalloc.models.failure_data import is_repairable
from redalloc.problem.definition import Problem, component_name
from redalloc.problem.figures import (
    amount_text,
    chance_text,
    listed,
    percent_text,
    plural,
    reliability_text,
    share_text,
)
from redalloc.solvers.found import PROOF
from redalloc.solvers.result import Result, design_of
from redalloc.solvers.uncertainty import Uncertainty
from redalloc.text.design import change_text
from redalloc.text.grids import Column, Grid, resource_label
from redalloc.text.life import life_figures
from redalloc.text.risk import source_name


def weakest(result: Result) -> list[int]:
    """About a tenth of the subsystems and at most five, of those with more than an even share of the failures."""
    rows = result.subsystems
    ranked = sorted(range(len(rows)), key=lambda row: -rows[row].share)[: min(len(rows) // 10 + 1, 5)]
    return [row for row in ranked if rows[row].share * len(rows) > 1.001]


def single_points(problem: Problem, result: Result) -> list[int]:
    """The subsystems in which one failure stops the system."""
    system = System(check(problem, for_search=False), own_copies=True)
    return designs.single_points(system, design_of(system, result))


def weak_places(problem: Problem, result: Result) -> str:
    rows, sentences = result.subsystems, []
    if weak := weakest(result):
        names = [f"{quoted(rows[row].name)} ({percent_text(rows[row].share)})" for row in weak]
        sentences.append(f"The largest share of the failures comes from {listed(names)}.")
    if alone := [quoted(rows[row].name) for row in single_points(problem, result)]:
        sentences.append(f"One failure stops the system in {listed(alone)}.")
    elif problem.blocks:
        shared = any(item.common_cause for item in problem.items)
        sentences.append(f"No single failure stops the system{', unless it has a common cause' if shared else ''}.")
    else:
        sentences.append("Every subsystem that can fail has a spare.")
    return " ".join(sentences)


def next_step_grid(answer: Answer, steps: Sequence[NextStep]) -> Grid:
    def change(row: int) -> str:
        step = steps[row]
        if step.saved is None:
            little = f"Alone, no gain of {WORTH_HAVING:.0%} or more"
            return little if step.proven else "Not settled: no better design was found in time"
        return change_text(answer.problem, answer.result, step) + " (not proven the nearest)" * (not step.proven)

    def saved(row: int) -> str:
        share = steps[row].saved
        return "" if share is None else f"−{percent_text(share)}".replace("−over ", "over −")

    def reached(row: int) -> str:
        unreliability = steps[row].unreliability
        return "" if unreliability is None else reliability_text(unreliability)

    resources = answer.problem.resources
    return Grid(
        len(steps),
        [
            Column("Resource", lambda row: resource_label(resources[steps[row].resource]), numeric=False),
            Column("Next", lambda row: amount_text(steps[row].budget), "The least budget that buys a real gain."),
            Column(
                "More", lambda row: amount_text(steps[row].extra), "Above the budget, or what the goal's design uses."
            ),
            Column("Failures", saved, "The change in the failure probability."),
            Column(answer.result.measure.capitalize(), reached, "At the next budget, with the others held."),
            Column("What it buys", change, numeric=False),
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
    return f"{name}: {span}." + f" The best design: {swing_effect(swing)}." * is_settled(swing)


def is_settled(swing: Swing) -> bool:
    """Whether anything is known of its effect on the best design."""
    return swing.changes != (None, None)


def swing_measure(problem: Problem) -> str:
    return "unavailability" if is_repairable(problem) else "failure probability"


def sensitivity_caption(problem: Problem, found: Sensitivity) -> str:
    rest = f" {plural(found.left_out, 'further component')} not shown." if found.left_out else ""
    return (
        f"The {swing_measure(problem)}, now {chance_text(found.unreliability)}, if one component's failure data "
        f"is {found.factor:g} times better or worse and the design is kept.{rest}"
    )


def own_design_line(answer: Answer) -> str:
    if answer.today is None:
        return ""
    own, best = answer.today.result, answer.result
    if own is None or own.unreliability is None:
        return f"Your design: {answer.today.fault}"
    line = f"Your design: {best.measure} {reliability_text(own.unreliability, own.reliability)}"
    if best.unreliability:
        ratio = own.unreliability / best.unreliability
        if abs(ratio - 1) <= PROOF:
            line += ", the same"
        elif ratio >= 2:
            line += f", {float(f'{ratio:.3g}'):,g} times the failures"
        else:
            line += f", {percent_text(abs(ratio - 1))} {'more' if ratio > 1 else 'fewer'} failures"
    uses = [
        f"{each.name} {amount_text(each.used)}"
        + (f" ({amount_text(each.slack.copy_negate())} over budget)" if each.slack and each.slack < 0 else "")
        for each in own.resources
    ]
    return " ".join([f"{line}.", *([f"It uses {listed(uses, 20)}."] if uses else []), own.message]).rstrip()
