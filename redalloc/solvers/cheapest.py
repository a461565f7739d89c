"""The least use of one resource that brings the loss below a cutoff, by one search or by bisection."""

import math
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from redalloc.errors import ProblemError
from redalloc.evaluation.system import Budgets, System
from redalloc.knapsack.branch_and_bound import search
from redalloc.knapsack.control import Control, Stopped, StopReason
from redalloc.knapsack.incumbents import Best
from redalloc.knapsack.instance import Ints, Knapsack
from redalloc.limits import NEGLIGIBLE
from redalloc.problem.numbers import EXACT
from redalloc.solvers.exact import design_below
from redalloc.solvers.found import Found
from redalloc.solvers.options.catalogue import Catalogue, level_for

_TRIALS_BEFORE_NO_LIMIT = 3
_LOSS_STEPS = 2.0**45
_MOST_STEPS = 2.0**36  # With more, the rounding of a bound could hide a step.


class Cheapest(NamedTuple):
    """No design below the cutoff uses less than `bound`. With no design and no stop, there is none."""

    design: Ints | None
    used: int
    bound: int
    stopped: StopReason | None


def cheapest_design(system: System, resource: int, budget: int | None, cutoff: float, control: Control) -> Cheapest:
    """The other budgets hold; `budget` replaces this resource's own."""
    level = level_for(max(min(cutoff, 1.0), NEGLIGIBLE**2), system)
    if budget is None and (system.estimates or not system.tree.flat):
        return _with_no_budget(system, resource, cutoff, level, control)
    if budget is None:
        # No count past its reach is of use, so this much is as good as no limit.
        reach = Catalogue(system, system.budgets_with(resource, None)).reach(level)
        budget = sum(system.resource_uses[resource].by_part(reach.tolist()))
    budgets: Budgets = system.budgets_with(resource, budget)
    catalogue = Catalogue(system, budgets)
    if system.model.load.is_steady and (
        cheapest := _by_one_search(catalogue, budgets, resource, cutoff, level, control)
    ):
        return cheapest
    found = design_below(catalogue, budgets, cutoff, level, control, any_will_do=True)
    bound = system.least_use(resource)
    if found.design is None:
        return Cheapest(None, budget, bound, found.stopped)
    design, used = found.design, system.used(found.design)[resource]
    # A trial that runs out of time steers the bisection, but proves nothing.
    low, misses, stopped = bound, 0, None
    while low < used and not control.reason():
        # On a fine grid the design in hand is often the answer long before the range has closed.
        trial = used - 1 if misses == 3 else (low + used) // 2
        try:
            found = design_below(
                catalogue, system.budgets_with(resource, trial), cutoff, level, control.share(0.25), True
            )
        except ProblemError:  # Too many options.
            found = Found(stopped="memory")
        if found.design is not None:
            design, used, misses = found.design, system.used(found.design)[resource], 0
        else:
            low, misses = trial + 1, misses + 1
            if found.stopped:
                stopped = found.stopped
            else:
                bound = low
    return Cheapest(design, used, bound, (control.reason() or stopped) if bound < used else None)


def _by_one_search(
    catalogue: Catalogue, budgets: Budgets, resource: int, cutoff: float, level: float, control: Control
) -> Cheapest | None:
    """The same knapsack with the roles swapped: the use is minimised, and the loss is a resource with a budget.

    Losses are rounded down to whole steps, so the bound holds. None where the options are not all listed, or in the
    rare case that the design owes its place to that rounding.
    """
    system, budget, row = catalogue.system, catalogue.budget(budgets), catalogue.limited.index(resource)
    if not 1e-250 < cutoff < math.inf or budget.dtype == object or budget[row] > _MOST_STEPS:
        return None
    try:
        stock = catalogue.stock(level, control)
    except Stopped:
        return None
    if stock.waiting:
        return None
    options = stock.options.knapsack
    options = options.subset((options.loss < cutoff).nonzero()[0])
    use, limits = options.use.copy(), budget.copy()
    use[row], limits[row] = np.floor(options.loss * (_LOSS_STEPS / cutoff)), _LOSS_STEPS
    incumbent = Best(budget[row] + 0.02, whole=True)
    outcome = search(Knapsack(options.size, options.group, options.use[row], use), limits, incumbent, control.share(1))
    bound = max(math.ceil(outcome.bound - 0.01), system.least_use(resource))
    if incumbent.choice is None:
        return None if outcome.stopped else Cheapest(None, int(budget[row]), system.least_use(resource), None)
    design, used = stock.options.design(options.label.take(incumbent.choice)), int(incumbent.loss)
    if system.loss(design) >= cutoff:
        return None
    return Cheapest(design, used, min(bound, used), outcome.stopped if bound < used else None)


def _with_no_budget(system: System, resource: int, cutoff: float, level: float, control: Control) -> Cheapest:
    """Tries ever larger budgets, since a small budget makes a small search."""
    least = system.least_use(resource)
    trial, enough = max(least, 1), None
    attempt = -1
    while True:
        attempt += 1
        if enough is None and (attempt == _TRIALS_BEFORE_NO_LIMIT or control.reason()):
            unlimited = system.budgets_with(resource, None)
            found = design_below(Catalogue(system, unlimited), unlimited, cutoff, level, control, any_will_do=True)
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


def cutoff_for(target: Decimal) -> float:
    """A design that meets the target exactly must count, though its loss is rounded."""
    unreliability, reliability = float(EXACT.subtract(1, target)), float(target)
    return (-math.log1p(-unreliability) if unreliability < 0.5 else -math.log(reliability)) * (1 + 1e-12)
