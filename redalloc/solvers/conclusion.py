"""Says what a search has proven, and no more."""

from redalloc.errors import quoted
from redalloc.evaluation.designs import at_unit_limit, has_room, never_fails, underflowed
from redalloc.evaluation.system import Budgets, System
from redalloc.knapsack.control import Control, StopReason
from redalloc.limits import MAX_UNITS, NEGLIGIBLE
from redalloc.models.measures import measure_for
from redalloc.models.units import UNSURE_LOSS
from redalloc.problem.definition import Problem
from redalloc.problem.figures import amount_text, rounded_text
from redalloc.problem.numbers import EXACT
from redalloc.solvers.found import PROOF, Found
from redalloc.solvers.result import Reason, Result, describe
from redalloc.solvers.two_phase import TwoPhase
from redalloc.solvers.unit_limit import past_the_limit

_TINIEST_LOSS = 1e-290  # Below this, the margins that the searches allow for rounding would underflow.


def shortage(system: System, budgets: Budgets) -> str:
    """Says which budgets are too small for even the lightest design, and by how much."""
    sentences = []
    for row, (resource, budget) in enumerate(zip(system.model.resources, budgets, strict=True)):
        if budget is not None and budget < (least := system.least_use(row)):
            needed = system.from_steps(row, least)
            given = resource.budget if budget == system.budgets[row] else None
            given = system.from_steps(row, budget) if given is None else given
            if resource.setting:
                sentences.append(
                    f"No design meets the limit of {amount_text(given)} spurious trips a year: the fewest is "
                    f"{rounded_text(float(needed))}. Raise the limit, allow other votes, or lower the common cause."
                )
                continue
            sentences.append(
                f"{resource.name} is short by {amount_text(EXACT.subtract(needed, given), resource.unit)}: "
                f"the minimum design needs {amount_text(needed)} and the budget is {amount_text(given)}."
            )
    return " ".join(sentences)


def conclude(
    system: System,
    found: Found,
    control: Control,
    steps: TwoPhase | None = None,
    unproven: Reason = "negligible",
    budgets: Budgets | None = None,
) -> Result:
    """`unproven` is the reason for a gap where the search was not stopped. `budgets` are those searched within."""
    if found.design is None:
        return no_design(system.problem, found.stopped)
    loss, described = describe(system, found.design)
    if any(resource.slack and resource.slack < 0 for resource in described["resources"]):
        raise AssertionError("The search returned a design that breaks a budget.")
    bound, message, failing = min(found.bound, loss), "", system.measure.failing
    reason: Reason = "proven" if bound >= loss * (1 - PROOF) else found.stopped or unproven
    held_back = next(iter(at_unit_limit(system, found.design)), None)
    if held_back is None and reason == "proven" and loss > _TINIEST_LOSS:
        held_back = past_the_limit(system, budgets or system.budgets, loss * (1 - PROOF), control)
    if held_back is not None:
        reason, bound, message = "unit_limit", 0.0, limit_message(system, held_back)
    elif loss > UNSURE_LOSS and (lost := underflowed(system, found.design)):
        reason, bound = "underflow", min(bound, UNSURE_LOSS)
        name = quoted(system.model.structure.items[lost[0]].name)
        message = f"The reliability of {name} is too near 0 to compare designs by. Check its failure data."
    elif reason == "proven" and loss < _TINIEST_LOSS and not never_fails(system, found.design):
        reason, bound = "underflow", 0.0
        message = f"The {failing} is below {_TINIEST_LOSS:g}, too near 0 to compare designs by."
    elif reason == "negligible":
        message = (
            "The budgets are far above any need. The design stopped growing once each subsystem's "
            f"{failing} fell below {NEGLIGIBLE:g}."
        )
    elif reason == "proven" and not system.problem.goal and has_room(system, found.design, system.budgets):
        message = f"Budget is left over: more units would lower the {failing} by less than a billionth of it."
    return Result(
        status="optimal" if reason == "proven" else "feasible",
        stop_reason=reason,
        message=message,
        unreliability_bound=system.measure.figure_of(loss if reason == "proven" else bound),
        two_phase=steps,
        **described,
    )


def limit_message(system: System, node: int) -> str:
    name = quoted(system.model.structure.items[node].name)
    limit = system.unit_limit[system.span(node)].min() if node < system.size else MAX_UNITS
    return f"{name} might do better with more than the limit of {limit:,} units. Give it a max to have a proof."


def no_design(problem: Problem, stopped: StopReason | None) -> Result:
    if stopped:
        message = "The search stopped before it found a design or proved that there is none."
        return Result(status="unknown", stop_reason=stopped, message=message, measure=measure_for(problem).key)
    message = "Each budget could be met alone, but no choice of components meets them all. Raise one of them."
    return Result(status="infeasible", stop_reason="proven", message=message, measure=measure_for(problem).key)
