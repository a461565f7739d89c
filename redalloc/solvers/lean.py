"""The lean design: the fewest units that come within 1% of the best failure figure."""

from dataclasses import replace
from decimal import Decimal

from redalloc.checks.checker import check
from redalloc.errors import ProblemError
from redalloc.evaluation.system import System
from redalloc.knapsack.control import Control
from redalloc.limits import MAX_RESOURCES
from redalloc.problem.definition import Problem, Resource
from redalloc.problem.figures import chance_text, plural
from redalloc.solvers.cheapest import cheapest_design
from redalloc.solvers.exact import best_design
from redalloc.solvers.found import Found
from redalloc.solvers.result import Result, describe, design_of

LEAN = "The lean design"  # How its message begins.
NEAR_ENOUGH = 0.01  # A smaller share of the failures is lost in the doubt about any real failure data.
_SMALLEST_LOSS = 1e-290  # A search compares losses strictly, so even a design that never fails needs a cutoff above 0.


def lean_result(problem: Problem, best: Result, control: Control) -> Result:
    """Of the designs with the fewest units, the one that fails least. It is `best` itself if none has fewer.

    With a goal, the design still meets the target, and uses no more of the goal's resource than `best` does.
    """
    if best.unreliability is None:
        return best
    if best.life_cycle:
        raise ProblemError("A life-cycle goal already weighs each unit against its price, so it has no lean design.")
    held = problem.with_budget(best.goal.minimize, best.goal.used) if best.goal else problem
    system = System(check(_counting_units(replace(held, goal=None))))
    row, design, measure = len(problem.resources), design_of(system, best), system.measure
    units = system.used(design)[row]
    cutoff = min(max(measure.loss_at(best.unreliability * (1 + NEAR_ENOUGH)), _SMALLEST_LOSS), 1e300)
    if best.goal:
        cutoff = min(cutoff, measure.cutoff_for(best.goal.target))
    if units == system.least_use(row):
        return best
    fewest = cheapest_design(system, row, units - 1, cutoff, control.share(0.8))
    if fewest.design is None:
        if not fewest.stopped:
            return best
        message = f"{best.message} It is not settled whether fewer units would do.".lstrip()
        return replace(best, status="feasible", stop_reason=fewest.stopped, message=message)
    in_hand = Found(fewest.design, system.loss(fewest.design))
    found = best_design(system, system.budgets_with(row, fewest.used), control, held=in_hand)
    design = fewest.design if found.design is None else found.design
    described = describe(System(check(problem)), design)[1]
    proven = not fewest.stopped and best.status == "optimal"
    least = "the fewest found" if fewest.stopped else "the fewest"
    figure = f"best {'possible' if best.status == 'optimal' else 'found'} {measure.failing}"
    message = (
        f"{LEAN}: {plural(system.used(design)[row], 'unit')} in place of {units:,}, "
        f"{least} that come within {NEAR_ENOUGH:.0%} of the {figure}, {chance_text(best.unreliability)}."
    )
    goal = best.goal and best.goal._replace(
        used=next(each.used for each in described["resources"] if each.name == best.goal.minimize)
    )
    reason = "lean" if proven else fewest.stopped or best.stop_reason
    return replace(best, status="feasible", stop_reason=reason, message=message, goal=goal, two_phase=None, **described)


def _counting_units(problem: Problem) -> Problem:
    """The problem with one more resource, of which every unit uses 1."""
    if len(problem.resources) >= MAX_RESOURCES:
        raise ProblemError(
            f"A lean design counts the units as one more resource, and there are {MAX_RESOURCES} already. Remove one."
        )
    name = "Units"
    while any(each.name == name for each in problem.resources):
        name += "'"
    subsystems = tuple(
        replace(each, components=tuple(replace(part, use={**part.use, name: Decimal(1)}) for part in each.components))
        for each in problem.subsystems
    )
    return replace(problem, subsystems=subsystems, resources=(*problem.resources, Resource(name)))
