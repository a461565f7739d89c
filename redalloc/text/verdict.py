"""What a result amounts to, in sentences: first what was asked for, and then what is proven about it."""

import math
from decimal import Decimal

from redalloc.analyses.answer import Answer
from redalloc.models.measures import MEASURES, Measure
from redalloc.problem.definition import Problem, resource_index
from redalloc.problem.figures import amount_text, chance_text, listed, percent_text, plural, rounded_text
from redalloc.solvers.found import PROOF
from redalloc.solvers.lean import LEAN
from redalloc.solvers.result import Result
from redalloc.solvers.target_goal import out_of_reach

_STOPS = {
    "time_limit": "The search reached its time limit.",
    "cancelled": "The search was cancelled.",
    "memory": "The search reached its memory limit.",
    "searching": "The search goes on.",
    "not_searched": "The exact search was not run.",
}
_PHASE_SOLVERS = {
    "highs": "HiGHS solved Phase {}.",
    "fallback": "HiGHS gave no answer for Phase {}, so RedAlloc's own solver did.",
}


def measure_in(result: Result) -> Measure:
    return MEASURES[result.measure]


def figure_text(result: Result) -> str:
    """Such as "reliability 0.997726", for use within a sentence. The result must hold a design."""
    measure = measure_in(result)
    return f"{measure.noun} {measure.text(result.unreliability or 0, result.reliability)}"


def cost_unit(problem: Problem) -> str:
    """That of the resource which the goal minimizes."""
    return problem.resources[resource_index(problem, problem.goal.minimize)].unit if problem.goal else ""


def cost_text(cost: float, total: float) -> str:
    """A part of a life-cycle cost, with the decimals that give the total at least five digits."""
    return f"{cost:,.{min(max(4 - math.floor(math.log10(total)), 0), 12) if total else 0}f}"


def priced_text(problem: Problem, cost: float, total: float | None = None) -> str:
    """A life-cycle cost, or a part of this total, with its unit."""
    return f"{cost_text(cost, cost if total is None else total)} {cost_unit(problem)}".rstrip()


def headline(result: Result) -> tuple[str, str]:
    """Such as "Reliability 0.997726" and "fails 1 in 440 (2.27e-3)"."""
    if result.unreliability is None:
        return "No design" if result.status == "infeasible" else "No design yet", ""
    measure = measure_in(result)
    figure = measure.text(result.unreliability, result.reliability)
    return f"{measure.label} {figure}", measure.meaning(result.unreliability)


def answer_headline(answer: Answer) -> tuple[str, str]:
    """Such as "Cost 58,240 k$" and "the least that reaches 99.9%", when the goal is the least cost."""
    problem, result = answer[:2]
    goal, (figure, meaning) = result.goal, headline(result)
    if (costs := result.life_cycle) and answer.meets_goal and answer.has_searched_design:
        wanted, least = (
            problem.goal and problem.goal.target,
            "the least possible" if result.status == "optimal" else "the least found",
        )
        reaching = f" that reaches {measure_in(result).target_text(wanted)}" if isinstance(wanted, Decimal) else ""
        return f"Life-cycle cost {priced_text(problem, costs.total)}", least + reaching
    if goal is None or goal.used is None:
        which = "as it stands, " if result.status == "evaluated" else "the lean design, " * is_lean(result)
        which = "today's design, " if answer.is_today else which
        return figure, which + meaning
    target = measure_in(result).target_text(goal.target)
    if not answer.meets_goal:
        return f"{target[0].upper()}{target[1:]} is out of reach", f"the nearest design has {figure_text(result)}"
    return f"{goal.minimize} {amount_text(goal.used, cost_unit(problem))}", f"{_least(result)} that reaches {target}"


def answer_verdict(answer: Answer) -> str:
    """What goes under `answer_headline`."""
    result = answer.result
    if result.status == "evaluated":
        wish = "Set a budget or a target" if result.resources else "Add a resource and its budget"
        return f"There is no budget yet. {wish} to get a recommendation. {result.message}".rstrip()
    if (result.goal or result.life_cycle) and answer.meets_goal:
        return verdict(result, "{}, {}.".format(*headline(result)))
    return verdict(result).removeprefix(out_of_reach(result.goal.target) if result.goal and answer.has_design else "")


def is_lean(result: Result) -> bool:
    return result.message.startswith(LEAN)


def _least(result: Result) -> str:
    return "the least" if result.goal and result.goal.used == result.goal.used_bound else "the least found"


def differing_rows(result: Result) -> list[int]:
    """The subsystems in which the design differs from the two-phase one."""
    if not result.two_phase:
        return []
    return [
        row for row, (ours, theirs) in enumerate(zip(result.counts, result.two_phase.x, strict=True)) if ours != theirs
    ]


def bound_scope(result: Result) -> str:
    """The designs that `unreliability_bound` speaks of."""
    return f"that uses no more {result.goal.minimize}" if result.goal else "within the budgets"


def over_budget(result: Result) -> str:
    """Such as "Cost by 21 and Mass by 3". Empty if it meets every budget."""
    broken = [each for each in result.resources if each.slack is not None and each.slack < 0]
    return listed([f"{each.name} by {amount_text(each.slack and each.slack.copy_negate())}" for each in broken], 20)


def _as_it_stands(result: Result) -> str:
    limited, broken = any(each.budget is not None for each in result.resources), over_budget(result)
    budgets = f"It is over budget in {broken}." if broken else "It meets every budget." * limited
    return " ".join(filter(None, ["The design as it stands; no better one was sought.", budgets, result.message]))


def remarks_line(remarks: tuple[str, ...], most: int = 3) -> str:
    if len(remarks) > most + 1:
        remarks = (*remarks[:most], f"There are {len(remarks) - most:,} more like these.")
    return " ".join(remarks)


def verdict(result: Result, reached: str = "") -> str:
    """`reached` takes the place of the sentence on the goal, where a headline has said that already."""
    if result.status == "evaluated":
        return _as_it_stands(result)
    if result.unreliability is None or result.status == "infeasible":
        return result.message
    sentences = []
    goal, measure = result.goal, measure_in(result)
    if result.status == "optimal":
        sentences.append("Proven optimal.")
    elif result.stop_reason in _STOPS:
        sentences += [_gap(result, result.unreliability, result.unreliability_bound or 0), _STOPS[result.stop_reason]]
    if goal:
        least = f"{goal.minimize} {amount_text(goal.used)} is {_least(result)}"
        sentences.append(reached or f"{least} that reaches {measure.target_text(goal.target)}.")
    elif reached:
        sentences.append(reached)
    if result.message:
        sentences.append(result.message)
    elif result.two_phase and result.stop_reason != "not_searched":
        sentences.append(_against_two_phase(result, result.unreliability, result.two_phase.unreliability))
    return " ".join(sentences)


def _gap(result: Result, figure: float, bound: float) -> str:
    goal, failing = result.goal, measure_in(result).failing
    if costs := result.life_cycle:
        lowest = cost_text(costs.total_bound or 0, costs.total)
        return f"Not proven: no design has a life-cycle cost below {lowest}."
    if goal and goal.used and goal.used_bound is not None and goal.used_bound < goal.used:
        return f"Within {percent_text(float(1 - goal.used_bound / goal.used))} of the least possible {goal.minimize}."
    if bound < figure / 2 or not bound:
        return f"Not proven: no design {bound_scope(result)} has its {failing} below {chance_text(bound)}."
    return f"Within {percent_text(figure / bound - 1)} of the best possible {failing}."


def _against_two_phase(result: Result, ours: float, theirs: float) -> str:
    rows, measure = len(differing_rows(result)), measure_in(result)
    if not rows:
        return "The two-phase design is the best." if result.status == "optimal" else "It is the two-phase design."
    if ours < 1 and measure.loss_at(theirs) <= measure.loss_at(ours) * (1 + PROOF):
        return "The two-phase design is as good."
    if ours == theirs:
        return f"It beats the two-phase design, and differs in {plural(rows, 'row')}."
    return (
        f"It beats the two-phase design ({measure.noun} {measure.text(theirs)}): it differs in "
        f"{plural(rows, 'row')}, and has {gain_text(measure, theirs, ours)}."
    )


def gain_text(measure: Measure, before: float, after: float) -> str:
    """Such as "12% fewer failures" or "2.8 times less downtime", between two failure figures."""
    what = measure.failures
    less, more = ("lower", "higher") if measure.additive else ("fewer" if what.endswith("s") else "less", "more")
    if abs(after - before) <= PROOF * before:
        return f"the same {what}"
    if not (before and after):
        return f"{more} {what}" if after else f"no {what}"
    ratio, way = max(before, after) / min(before, after), less if after < before else more
    if ratio < 2:
        return f"{percent_text(abs(after / before - 1))} {way} {what}"
    return f"{rounded_text(min(ratio, 1e300), 2 if ratio < 10 else 3)} times {way} {what}"


def two_phase_line(result: Result) -> str:
    steps, measure = result.two_phase, measure_in(result)
    if not steps:
        return ""
    solvers = {"I": steps.phase_one_solver, "II": steps.phase_two_solver}
    said = [_PHASE_SOLVERS[solver].format(phase) for phase, solver in solvers.items() if solver in _PHASE_SOLVERS]
    sentences = [
        f"Two-phase method: T = {steps.T:.6f}, offset {steps.offset}, "
        f"{measure.noun} {measure.text(steps.unreliability)}.",
        *(["HiGHS solved both phases."] if set(solvers.values()) == {"highs"} else said),
        *([] if steps.finished else ["Phase II was stopped early."]),
    ]
    return " ".join(sentences)


def has_parts(problem: Problem) -> bool:
    return any(len(each.components) > 1 or each.components[0].name for each in problem.subsystems)
