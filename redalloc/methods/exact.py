"""The most reliable design within given budgets, by the exact search."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from redalloc.limits import MAX_UNITS, NEGLIGIBLE
from redalloc.options.catalogue import Catalogue, Options, level_for
from redalloc.options.system import Budgets, System
from redalloc.search.control import Control, Stopped, StopReason
from redalloc.search.keepers import Best
from redalloc.search.knapsack import Ints
from redalloc.search.prices import relax
from redalloc.search.tree import search

# A design counts as proven optimal when its loss is within this share of the bound.
PROOF = 1e-9


class Found(NamedTuple):
    """The best design below a cutoff, if one was found. No design has a loss below `bound`."""

    design: Ints | None
    loss: float
    bound: float
    stopped: StopReason | None = None


def best_design(system: System, budgets: Budgets, control: Control, catalogue: Catalogue | None = None) -> Found:
    catalogue = catalogue or Catalogue(system, budgets)
    likely = catalogue.likely_loss()
    if likely <= NEGLIGIBLE and system.units.q.any():
        design = catalogue.saturated_design(NEGLIGIBLE)
        loss = float(system.losses(design).sum())
        more = can_grow(system, design)
        if 0 < loss <= NEGLIGIBLE * system.size and more.any() and system.fits(design + more, budgets):
            return Found(design, loss, 0.0)
    level = level_for(likely, system)
    while True:
        found = design_below(catalogue, budgets, math.inf, level, control)
        needed = level_for(found.loss, system)
        if found.stopped or found.loss == 0 or found.bound >= found.loss * (1 - 1e-11) or needed >= level:
            return found
        level = needed / 1000  # The guess was too high, so the counts stopped too soon.


def priced_bound(system: System, control: Control) -> float:
    """The relaxation's bound on the loss, with no search. For a system with no mixing whose minimum design fits."""
    catalogue = Catalogue(system, system.budgets)
    if (likely := catalogue.likely_loss()) <= NEGLIGIBLE:
        return 0.0
    options, _ = catalogue.options(level_for(likely, system))
    narrowed = options.knapsack.narrowed(catalogue.budget(system.budgets), math.inf, None)
    relaxation = narrowed and relax(*narrowed, control)
    return max(relaxation.bound - options.shortfall, 0.0) if relaxation else 0.0


def can_grow(system: System, design: Ints) -> NDArray[np.bool_]:
    """The components in use that can fail, in subsystems below their max."""
    return (design > 0) & (system.units.q > 0) & (system.totals(design) < system.high).take(system.owner)


def design_below(
    catalogue: Catalogue, budgets: Budgets, cutoff: float, level: float, control: Control, any_will_do: bool = False
) -> Found:
    """Searches the options that gain more than `level`."""
    budget = catalogue.budget(budgets)

    def run(options: Options, held: Found, control: Control) -> Found:
        keeper = Best(min(cutoff, held.loss), any_will_do)
        outcome = search(options.knapsack, budget, keeper, control)
        bound = max(outcome.bound - options.shortfall, 0.0)
        if keeper.choice is None:
            return Found(held.design, held.loss, bound, outcome.stopped)
        return Found(options.design(catalogue.system, keeper.choice), keeper.loss, bound, outcome.stopped)

    options, complete = catalogue.options(level)
    found = Found(None, math.inf, 0.0)
    if complete:
        return run(options, found, control)
    # A design with few blends is quick to find, and then rules out all but a few of the rest.
    found = run(options, found, control.share(0.2, at_most=1.0))
    if any_will_do and found.design is not None:
        return found._replace(bound=0.0, stopped=None)
    try:
        return run(catalogue.with_blends(budget, min(cutoff, found.loss), control), found, control)
    except Stopped as stop:
        return found._replace(bound=0.0, stopped=stop.reason)


def at_unit_limit(system: System, design: Ints) -> list[int]:
    """The subsystems that only the program's limit on units holds back."""
    full = (system.totals(design) == MAX_UNITS).nonzero()[0].tolist()
    return [index for index in full if system.problem.subsystems[index].max is None]
