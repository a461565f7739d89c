"""The design that reaches a target for the least of one resource."""

from dataclasses import replace
from decimal import Decimal

from redalloc.checks.checked import CheckedGoal
from redalloc.evaluation.system import System
from redalloc.knapsack.control import Control
from redalloc.problem.figures import chance_text
from redalloc.problem.numbers import known, number_text
from redalloc.solvers.binding_limits import binding_limits
from redalloc.solvers.cheapest import cheapest_design
from redalloc.solvers.conclusion import conclude, limit_message, no_design
from redalloc.solvers.exact import best_design
from redalloc.solvers.found import Found
from redalloc.solvers.result import GoalResult, Reason, Result
from redalloc.solvers.unit_limit import past_the_limit


def meet_target(system: System, goal: CheckedGoal, control: Control) -> Result:
    target = known(goal.target)
    row, cutoff = goal.resource, system.measure.cutoff_for(target)
    cheapest = cheapest_design(system, row, system.budgets[row], cutoff, control)
    if cheapest.design is None:
        best = best_design(system, system.budgets, control)
        if best.design is None:
            return no_design(system.problem, best.stopped)
        if best.loss >= cutoff:
            return _short_of_target(system, goal, best, cheapest.stopped if best.bound < cutoff else None, control)
        cheapest = cheapest._replace(design=best.design, used=system.used(best.design)[row])
    assert cheapest.design is not None
    budgets = system.budgets_with(row, cheapest.used)
    found = Found(cheapest.design, system.loss(cheapest.design), 0.0, "cancelled")
    if cheapest.stopped != "cancelled":
        found = best_design(system, budgets, control, held=found._replace(stopped=None))
    result = conclude(system, found, control, budgets=budgets)
    if result.stop_reason != "unit_limit" and cheapest.used > system.least_use(row):
        node = past_the_limit(system, system.budgets_with(row, cheapest.used - 1), cutoff, control)
        if node is not None:
            result = replace(result, status="feasible", stop_reason="unit_limit", message=limit_message(system, node))
    if result.stop_reason == "unit_limit":
        cheapest = cheapest._replace(bound=system.least_use(row))
    used = result.resources[row].used
    least = min(system.from_steps(row, cheapest.bound), used)
    result = replace(result, goal=GoalResult(system.model.resources[row].name, target, used, least))
    settled = least == used or result.stop_reason == "unit_limit"
    return result if settled else replace(result, status="feasible", stop_reason=cheapest.stopped or "time_limit")


def out_of_reach(target: Decimal) -> str:
    """How the message for such a target begins."""
    return f"The target of {number_text(target)} is out of reach. "


def _short_of_target(
    system: System, goal: CheckedGoal, best: Found, stopped: Reason | None, control: Control
) -> Result:
    measure, target = system.measure, known(goal.target)
    failure, cutoff = measure.figure_of(best.loss), measure.cutoff_for(target)
    reached = measure.text(failure, measure.complement_of(best.loss))
    reached += "" if measure.additive else f" ({measure.failing} {chance_text(failure)})"
    if not stopped and (node := past_the_limit(system, system.budgets, cutoff, control)) is not None:
        stopped = "unit_limit"
        message = f"The best found is {reached}, short of the target. {limit_message(system, node)}"
    elif stopped:
        message = f"The search stopped short of the target of {number_text(target)}. The best found is {reached}."
    else:
        message = (
            f"{out_of_reach(target)}The best {measure.noun} "
            f"{'found' if best.stopped else 'reachable'} within the budgets and limits is {reached}."
        )
        assert best.design is not None
        message = f"{message} {binding_limits(system, best.design, cutoff, control)}".rstrip()
    return Result(
        status="unknown" if stopped else "infeasible",
        stop_reason=stopped or "proven",
        message=message,
        measure=measure.key,
        goal=GoalResult(system.model.resources[goal.resource].name, target, None, None, failure),
    )
