"""The least use of one resource that brings the loss below a cutoff, by bisection over exact searches."""

import math
from decimal import Decimal
from typing import NamedTuple

from redalloc.limits import MAX_UNITS, NEGLIGIBLE
from redalloc.methods.exact import design_below
from redalloc.model.numbers import EXACT
from redalloc.options.catalogue import Catalogue, level_for
from redalloc.options.system import Budgets, System
from redalloc.search.control import Control, StopReason
from redalloc.search.knapsack import Ints

_TRIALS_BEFORE_NO_LIMIT = 3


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
        budget = system.used(reach.clip(max=MAX_UNITS))[resource]
    budgets: Budgets = system.budgets_with(resource, budget)
    catalogue = Catalogue(system, budgets)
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
        found = design_below(catalogue, system.budgets_with(resource, trial), cutoff, level, control.share(0.25), True)
        if found.design is not None:
            design, used, misses = found.design, system.used(found.design)[resource], 0
        else:
            low, misses = trial + 1, misses + 1
            if found.stopped:
                stopped = found.stopped
            else:
                bound = low
    return Cheapest(design, used, bound, (control.reason() or stopped) if bound < used else None)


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
