"""What a result amounts to, in sentences."""

from redalloc.problem.definition import Problem, Subsystem, component_name
from redalloc.problem.figures import (
    amount_text,
    chance_text,
    downtime_text,
    listed,
    odds_text,
    percent_text,
    reliability_text,
)
from redalloc.problem.numbers import number_text
from redalloc.solvers.found import PROOF
from redalloc.solvers.result import Result, loss_from

_STOPS = {
    "time_limit": "The search reached its time limit.",
    "cancelled": "The search was cancelled.",
    "memory": "The search reached its memory limit.",
    "searching": "The search goes on.",
    "not_searched": "The exact search was not run.",
}


def headline(result: Result) -> tuple[str, str]:
    """Such as "Reliability 0.997726" and "fails 1 in 440 (2.27e-3)"."""
    if result.unreliability is None:
        return "No design" if result.status == "infeasible" else "No design yet", ""
    meaning = downtime_text if result.measure == "availability" else odds_text
    figure = reliability_text(result.unreliability, result.reliability)
    return f"{result.measure.capitalize()} {figure}", meaning(result.unreliability)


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


def _as_it_stands(result: Result) -> str:
    limited = [(each.name, each.slack) for each in result.resources if each.slack is not None]
    broken = [f"{name} by {amount_text(slack.copy_negate())}" for name, slack in limited if slack < 0]
    budgets = f"It is over budget in {listed(broken, 20)}." if broken else "It meets every budget." * bool(limited)
    return " ".join(filter(None, ["The design as it stands; no better one was sought.", budgets, result.message]))


def remarks_line(result: Result, most: int = 3) -> str:
    remarks = result.remarks
    if len(remarks) > most + 1:
        remarks = (*remarks[:most], f"There are {len(remarks) - most:,} more like these.")
    return " ".join(remarks)


def verdict(result: Result, reached: str = "") -> str:
    """`reached` takes the place of the sentence on the goal, where a headline has said that already."""
    if result.status == "evaluated":
        return _as_it_stands(result)
    if result.unreliability is None or result.unreliability_bound is None:
        return result.message
    sentences = []
    goal = result.goal
    if result.status == "optimal":
        sentences.append("Proven optimal.")
    elif result.stop_reason in _STOPS:
        if goal and goal.used and goal.used_bound is not None and goal.used_bound < goal.used:
            within = percent_text(float(1 - goal.used_bound / goal.used))
            sentences.append(f"Within {within} of the least possible {goal.minimize}.")
        elif result.unreliability_bound < result.unreliability / 2:
            sentences.append(
                f"Not proven: no design {bound_scope(result)} is below {chance_text(result.unreliability_bound)}."
            )
        else:
            within = percent_text(result.unreliability / result.unreliability_bound - 1)
            sentences.append(f"Within {within} of the best possible failure probability.")
        sentences.append(_STOPS[result.stop_reason])
    if goal:
        least = "the least" if goal.used == goal.used_bound else "the least found"
        sentences.append(
            reached or f"{goal.minimize} {amount_text(goal.used)} is {least} that reaches {number_text(goal.target)}."
        )
    if result.message:
        sentences.append(result.message)
    elif result.two_phase and result.stop_reason != "not_searched":
        sentences.append(_against_two_phase(result, result.unreliability, result.two_phase.unreliability))
    return " ".join(sentences)


def _against_two_phase(result: Result, ours: float, theirs: float) -> str:
    rows = len(differing_rows(result))
    if not rows:
        return "The two-phase design is the best." if result.status == "optimal" else "It is the two-phase design."
    if ours < 1 and loss_from(theirs) <= loss_from(ours) * (1 + PROOF):
        return "The two-phase design is as good."
    where = f"in {rows:,} row{'s' if rows > 1 else ''}"
    if ours == theirs:
        return f"It beats the two-phase design, and differs {where}."
    return (
        f"It beats the two-phase design ({chance_text(theirs)}): it differs {where} and saves "
        f"{chance_text(theirs - ours)} in failure probability ({percent_text(1 - ours / theirs)})."
    )


def parts_text(subsystem: Subsystem, counts: tuple[int, ...]) -> str:
    """Such as "2 × Standard + 1 × Sealed". Empty where there was no choice and no name."""
    if len(counts) == 1 and not subsystem.components[0].name:
        return ""
    return " + ".join(f"{count} × {component_name(subsystem, at)}" for at, count in enumerate(counts) if count)


def has_parts(problem: Problem) -> bool:
    return any(len(each.components) > 1 or each.components[0].name for each in problem.subsystems)
