"""`solve`: runs the chosen methods on a problem and says what they have proven."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from redalloc.errors import ProblemError, quoted
from redalloc.limits import MAX_UNITS, NEGLIGIBLE
from redalloc.methods.exact import best_design, priced_bound
from redalloc.methods.found import PROOF, Found
from redalloc.methods.result import GoalResult, Reason, Result, describe, design_of, unreliability_of
from redalloc.methods.target import cheapest_design, cutoff_for
from redalloc.methods.two_phase import OWN_PHASES, Phases, TwoPhase, obstacle, two_phase
from redalloc.methods.uncertainty import ByMeans
from redalloc.model.checked import CheckedGoal
from redalloc.model.checks import check
from redalloc.model.failure import measure_of
from redalloc.model.figures import amount_text, chance_text, reliability_text
from redalloc.model.numbers import EXACT, number_text
from redalloc.model.problem import Problem
from redalloc.options.designs import at_unit_limit, has_room, never_fails, underflowed
from redalloc.options.formulas import UNSURE_LOSS
from redalloc.options.system import Budgets, System
from redalloc.search.control import Control, StopReason
from redalloc.search.incumbents import TIE

METHODS = ("both", "two-phase", "exact")
OFFSETS = {"best": (0, 1), "0": (0,), "1": (1,)}
DEFAULT_TIME_LIMIT = 30.0
_TINIEST_LOSS = 1e-290
_QUICK_TO_BOUND = 5000  # With more subsystems, even the search's first bound would keep a cancel waiting.


class Progress(NamedTuple):
    """How far the exact search has got. `unreliability` is None until it holds a design."""

    unreliability: float | None
    unreliability_bound: float


def solve(
    problem: Problem,
    method: str = "both",
    *,
    offset: str | int = "best",
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    cancel: Callable[[], bool] | None = None,
    progress: Callable[[Progress], None] | None = None,
    highs: bool = False,
) -> Result:
    """Finds the best design for the problem's goal.

    `time_limit` is in seconds, or None for none. When it passes, or `cancel()` is true, the best design so far comes
    back with a bound. `highs` runs the two phases on the HiGHS solver. Raises ProblemError for an incomplete problem.
    """
    if method not in METHODS:
        raise ProblemError(f"The method must be one of {', '.join(METHODS)}, not {quoted(str(method))}.")
    if str(offset) not in OFFSETS:
        raise ProblemError(f"The offset must be best, 0 or 1, not {quoted(str(offset))}.")

    def watch(loss: float, bound: float) -> None:
        if progress:
            progress(Progress(None if loss == math.inf else unreliability_of(loss), unreliability_of(bound)))

    control = control_for(time_limit, cancel)
    control.watch = watch if progress else None
    system = System(check(problem))
    why_not = None if method == "exact" else obstacle(problem)
    if method == "two-phase" and why_not:
        raise ProblemError(f"{why_not} Use the exact search.")
    if message := shortage(system, system.budgets):
        return Result(status="infeasible", stop_reason="proven", message=message, measure=measure_of(system.problem))
    if method == "exact" or why_not:
        result = _searched(system, control)
        return _with_means(system, result, control) if system.estimates and result.subsystems else result
    phases = _highs_phases() if highs else OWN_PHASES
    steps = two_phase(system, OFFSETS[str(offset)], control.share(0.5 if method == "both" else 1), phases)
    return _after_two_phase(system, steps, control, search_too=method == "both")


def _searched(system: System, control: Control) -> Result:
    if system.model.goal:
        return _meet_target(system, system.model.goal, control)
    return _conclude(system, best_design(system, system.budgets, control))


def _with_means(system: System, result: Result, control: Control) -> Result:
    """Adds what the mean rates alone would have chosen, if there is time left to ask."""
    try:
        other = None if control.reason() else _searched(system.at_means(), control.share(1, at_most=5.0))
    except ProblemError:
        other = None
    if other is None or other.unreliability is None:
        return result
    counts = (
        other.counts,
        tuple(each.components for each in other.subsystems),
        tuple(each.count for each in other.blocks),
    )
    expected = unreliability_of(system.loss(design_of(system, other)))
    return replace(result, _by_means=ByMeans(*counts, other.unreliability, expected, other.status == "optimal"))


def _highs_phases() -> Phases:
    from redalloc.methods import highs_phases  # Its libraries are slow to import.

    return Phases(highs_phases.phase_one, highs_phases.phase_two)


def control_for(time_limit: float | None, cancel: Callable[[], bool] | None) -> Control:
    if time_limit is not None and not time_limit >= 0:
        raise ProblemError(f"The time limit must be 0 or more seconds, not {time_limit}.")
    return Control(time_limit, cancel)


def shortage(system: System, budgets: Budgets) -> str:
    """Says which budgets are too small for even the lightest design, and by how much."""
    sentences = []
    for row, (resource, budget) in enumerate(zip(system.model.resources, budgets, strict=True)):
        if budget is not None and budget < (least := system.least_use(row)):
            needed = system.from_steps(row, least)
            given = resource.budget if budget == system.budgets[row] else None
            given = system.from_steps(row, budget) if given is None else given
            sentences.append(
                f"{resource.name} is short by {amount_text(EXACT.subtract(needed, given), resource.unit)}: "
                f"the minimum design needs {amount_text(needed)} and the budget is {amount_text(given)}."
            )
    return " ".join(sentences)


def _after_two_phase(system: System, steps: TwoPhase, control: Control, search_too: bool) -> Result:
    design = np.array(steps.x)
    loss = system.loss(design)
    hurried = system.size > _QUICK_TO_BOUND and control.reason() == "cancelled"
    if not search_too:
        found = Found(design, loss, 0.0 if hurried else priced_bound(system, control))
        result = _conclude(system, found, steps, "negligible" if loss <= NEGLIGIBLE * system.size else "not_searched")
        return replace(result, status="feasible", stop_reason="not_searched")
    if hurried:
        return _conclude(system, Found(design, loss, 0.0, "cancelled"), steps)
    found = best_design(system, system.budgets, control)
    # On a tie the two-phase design stands, unless it only adds units that gain nothing.
    tie = abs(loss - found.loss) <= TIE * loss or found.loss <= NEGLIGIBLE * system.size
    padded = found.design is not None and tie and bool((design >= found.design).all())
    if found.design is None or (loss <= found.loss * (1 + TIE) and not padded):
        found = found._replace(design=design, loss=loss)
    return _conclude(system, found, steps)


def _conclude(system: System, found: Found, steps: TwoPhase | None = None, unproven: Reason = "negligible") -> Result:
    """`unproven` is the reason for a gap where the search was not stopped."""
    if found.design is None:
        return _no_design(system, found.stopped)
    loss, described = describe(system, found.design)
    if any(resource.slack and resource.slack < 0 for resource in described["resources"]):
        raise AssertionError("The search returned a design that breaks a budget.")
    bound, message = min(found.bound, loss), ""
    reason: Reason = "proven" if bound >= loss * (1 - PROOF) else found.stopped or unproven
    if full := at_unit_limit(system, found.design):
        reason, bound = "unit_limit", 0.0
        name = quoted(system.model.structure.items[full[0]].name)
        message = f"{name} stopped growing at the limit of {MAX_UNITS:,} units. Give it a max to have a proof."
    elif loss > UNSURE_LOSS and (lost := underflowed(system, found.design)):
        reason, bound = "underflow", min(bound, UNSURE_LOSS)
        name = quoted(system.model.structure.items[lost[0]].name)
        message = f"The reliability of {name} is too near 0 to compare designs by. Check its failure data."
    elif reason == "proven" and loss < _TINIEST_LOSS and not never_fails(system, found.design):
        reason, bound = "underflow", 0.0
        message = f"The failure probability is below {_TINIEST_LOSS:g}, too near 0 to compare designs by."
    elif reason == "negligible":
        message = (
            "The budgets are far above any need. The design stopped growing once each subsystem's failure "
            f"probability fell below {NEGLIGIBLE:g}."
        )
    elif reason == "proven" and not system.problem.goal and has_room(system, found.design, system.budgets):
        message = "Budget is left over: more units would lower the failure probability by less than a billionth of it."
    return Result(
        status="optimal" if reason == "proven" else "feasible",
        stop_reason=reason,
        message=message,
        unreliability_bound=unreliability_of(loss if reason == "proven" else bound),
        two_phase=steps,
        **described,
    )


def _no_design(system: System, stopped: StopReason | None) -> Result:
    if stopped:
        message = "The search stopped before it found a design or proved that there is none."
        return Result(status="unknown", stop_reason=stopped, message=message, measure=measure_of(system.problem))
    message = "Each budget could be met alone, but no choice of components meets them all. Raise one of them."
    return Result(status="infeasible", stop_reason="proven", message=message, measure=measure_of(system.problem))


def _meet_target(system: System, goal: CheckedGoal, control: Control) -> Result:
    row, cutoff = goal.resource, cutoff_for(goal.target)
    cheapest = cheapest_design(system, row, system.budgets[row], cutoff, control.share(0.8))
    if cheapest.design is None:
        best = best_design(system, system.budgets, control)
        if best.design is None:
            return _no_design(system, best.stopped)
        if best.loss >= cutoff:
            return _out_of_reach(system, goal, best, cheapest.stopped if best.bound < cutoff else None)
        cheapest = cheapest._replace(design=best.design, used=system.used(best.design)[row])
    assert cheapest.design is not None
    found = Found(None, math.inf, 0.0, "cancelled")
    if cheapest.stopped != "cancelled":
        found = best_design(system, system.budgets_with(row, cheapest.used), control)
    loss = system.loss(cheapest.design)
    if found.design is None or loss < found.loss * (1 - TIE) or found.loss >= cutoff:
        found = found._replace(design=cheapest.design, loss=loss)
    result = _conclude(system, found)
    used = result.resources[row].used
    least = min(system.from_steps(row, cheapest.bound), used)
    result = replace(result, goal=GoalResult(system.model.resources[row].name, goal.target, used, least))
    return result if least == used else replace(result, status="feasible", stop_reason=cheapest.stopped or "time_limit")


def _out_of_reach(system: System, goal: CheckedGoal, best: Found, stopped: StopReason | None) -> Result:
    failure, measure = unreliability_of(best.loss), measure_of(system.problem)
    reached = f"{reliability_text(failure, math.exp(-best.loss))} (failure probability {chance_text(failure)})"
    if stopped:
        message = f"The search stopped short of the target of {number_text(goal.target)}. The best found is {reached}."
    else:
        message = (
            f"The target of {number_text(goal.target)} is out of reach. The best {measure} "
            f"{'found' if best.stopped else 'reachable'} within the budgets and limits is {reached}."
        )
    return Result(
        status="unknown" if stopped else "infeasible",
        stop_reason=stopped or "proven",
        message=message,
        measure=measure,
        goal=GoalResult(system.model.resources[goal.resource].name, goal.target, None, None, failure),
    )
