"""The least use of one resource that brings the loss below a cutoff, by one search or by bisection."""

import math
from typing import NamedTuple

from redalloc.errors import ProblemError
from redalloc.evaluation.system import Budgets, System
from redalloc.knapsack.control import Control, Stopped, StopReason
from redalloc.knapsack.instance import Ints
from redalloc.limits import NEGLIGIBLE
from redalloc.solvers.choice import run_search
from redalloc.solvers.exact import design_below
from redalloc.solvers.found import Found
from redalloc.solvers.objectives import MOST_STEPS, LeastUse, NeedsBisection
from redalloc.solvers.options.catalogue import Catalogue, min_gain_for

_TRIALS_BEFORE_NO_LIMIT = 3  # After 27 times the least use, the target is probably out of reach at any budget.


class Cheapest(NamedTuple):
    """No design below the cutoff uses less than `bound`. With no design and no stop, there is none."""

    design: Ints | None
    used: int
    bound: int
    stopped: StopReason | None


def cheapest_design(system: System, resource: int, budget: int | None, cutoff: float, control: Control) -> Cheapest:
    """The other budgets hold; `budget` replaces this resource's own."""
    min_gain = min_gain_for(max(min(cutoff, 1.0), NEGLIGIBLE**2), system)
    if budget is None and (system.estimates or system.has_chains or not system.tree.flat):
        return _with_no_budget(system, resource, cutoff, min_gain, control)
    if budget is None:
        # No count past its reach is of use, so this much is as good as no limit.
        reach = Catalogue(system, system.budgets_with(resource, None)).reach(min_gain)
        budget = sum(system.resource_uses[resource].by_part(reach.tolist()))
    budgets: Budgets = system.budgets_with(resource, budget)
    catalogue = Catalogue(system, budgets)
    cheapest, is_final = _by_one_search(catalogue, budgets, resource, cutoff, min_gain, control)
    return cheapest if is_final else _by_bisection(catalogue, resource, cheapest, cutoff, min_gain, control)


def _by_one_search(
    catalogue: Catalogue, budgets: Budgets, resource: int, cutoff: float, min_gain: float, control: Control
) -> tuple[Cheapest, bool]:
    """Minimises the use directly. Also says whether that was possible. If not, a bisection can go on from there."""
    system, budget, row = catalogue.system, catalogue.budget(budgets), catalogue.limited.index(resource)
    nothing = Cheapest(None, int(budget[row]), system.least_use(resource), None)
    if not 1e-250 < cutoff < math.inf or budget.dtype == object or budget[row] > MOST_STEPS:
        return nothing, False
    objective, stopped, is_final = LeastUse(system, budget, cutoff, row), None, True
    try:
        run_search(catalogue, min_gain, objective, control.unwatched())
    except Stopped as stop:
        # With no design yet, the bisection's first search still looks for a greedy one.
        stopped, is_final = stop.reason, objective.design is not None
    except NeedsBisection:
        is_final = False
    if objective.design is None:
        return nothing, is_final
    used = int(objective.value)
    bound = min(max(math.ceil(objective.bound - 0.01), nothing.bound), used)
    return Cheapest(objective.design, used, bound, stopped if bound < used else None), is_final


def _by_bisection(
    catalogue: Catalogue, resource: int, start: Cheapest, cutoff: float, min_gain: float, control: Control
) -> Cheapest:
    """Every trial shares the catalogue, and so the options that the trials before it have priced."""
    system, (design, used, bound, _) = catalogue.system, start
    if design is None:
        found = design_below(
            catalogue, system.budgets_with(resource, used), cutoff, min_gain, control, any_will_do=True
        )
        if found.design is None:
            return Cheapest(None, used, bound, found.stopped)
        design, used = found.design, system.used(found.design)[resource]
    # A trial that is stopped steers the bisection, but proves nothing, so `low` may run ahead of `bound`.
    low, misses, effort, may_finish = bound, 0, control.tuning.effort.first_trial, True
    while bound < used and not (reason := control.reason()):
        if low >= used:
            if not may_finish:
                return Cheapest(design, used, bound, "memory")
            low, effort = used - 1, 4 * effort
        # On a fine grid the design in hand is often the answer long before the range has closed.
        trial = used - 1 if misses == 3 else (low + used) // 2
        try:
            budgets = system.budgets_with(resource, trial)
            found = design_below(catalogue, budgets, cutoff, min_gain, control.limited(effort), any_will_do=True)
        except ProblemError:  # Too many options.
            found = Found(stopped="memory")
        if found.design is not None:
            design, used, misses = found.design, system.used(found.design)[resource], 0
            low = low if low < used else bound
        else:
            low, misses, may_finish = trial + 1, misses + 1, found.stopped != "memory"
            bound = bound if found.stopped else low
    return Cheapest(design, used, min(bound, used), reason if bound < used else None)


def _with_no_budget(system: System, resource: int, cutoff: float, min_gain: float, control: Control) -> Cheapest:
    """Tries ever larger budgets, since a small budget makes a small search."""
    least = system.least_use(resource)
    trial, enough = max(least, 1), None
    attempt = -1
    while True:
        attempt += 1
        if enough is None and (attempt == _TRIALS_BEFORE_NO_LIMIT or control.reason()):
            unlimited = system.budgets_with(resource, None)
            found = design_below(Catalogue(system, unlimited), unlimited, cutoff, min_gain, control, any_will_do=True)
            if found.design is None:
                return Cheapest(None, 0, least, found.stopped)
            enough = Cheapest(found.design, system.used(found.design)[resource], least, found.stopped)
        if enough and (reason := control.reason()):
            return enough._replace(stopped=reason)
        trial = min(3 * trial, enough.used) if enough else 3 * trial
        if (cheapest := cheapest_design(system, resource, trial, cutoff, control)).design is not None:
            return cheapest
        if enough and trial == enough.used:
            return enough._replace(stopped=cheapest.stopped or "memory")
