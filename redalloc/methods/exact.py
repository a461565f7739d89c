"""The most reliable design within given budgets, by the exact search."""

import math
from functools import cache

from redalloc.limits import NEGLIGIBLE
from redalloc.methods.found import SETTLED, Found, Quest, best_among
from redalloc.methods.head_start import head_start
from redalloc.methods.network_search import network_design
from redalloc.methods.rounds import priced_design
from redalloc.options.catalogue import Catalogue, level_for
from redalloc.options.designs import can_grow, has_room, lightest_design
from redalloc.options.system import Budgets, System
from redalloc.search.control import Control, Stopped
from redalloc.search.prices import relax

_MANY_BLOCKS = 200  # Merely listing their options then takes long enough to want a design first.


def best_design(system: System, budgets: Budgets, control: Control, catalogue: Catalogue | None = None) -> Found:
    catalogue = catalogue or Catalogue(system, budgets)
    likely = catalogue.likely_loss()
    if likely <= NEGLIGIBLE and system.units.q.any():
        design = catalogue.saturated_design(NEGLIGIBLE)
        loss = system.loss(design)
        more = can_grow(system, design)
        if 0 < loss <= NEGLIGIBLE * system.size and more.any() and system.fits(design + more, budgets):
            return Found(design, loss, 0.0)
    level, held = level_for(likely, system), Found()
    while True:
        found = design_below(catalogue, budgets, math.inf, level, control.less(0.0, held.loss))
        if found.stopped and held.loss < found.loss:
            return held._replace(bound=max(held.bound, found.bound), stopped=found.stopped)
        needed = level_for(found.loss, system)
        if found.stopped or found.design is None or found.bound >= found.loss * (1 - SETTLED) or needed >= level:
            return found
        if not system.tree.flat and found.loss <= NEGLIGIBLE and has_room(system, found.design, budgets):
            return found._replace(bound=0.0)
        level, held = needed / 1000, found  # The guess was too high, so the counts stopped too soon.


def priced_bound(system: System, control: Control) -> float:
    """The relaxation's bound, with no search. For a flat system with no mixing whose minimum design fits."""
    catalogue = Catalogue(system, system.budgets)
    if (likely := catalogue.likely_loss()) <= NEGLIGIBLE:
        return 0.0
    options = catalogue.stock(level_for(likely, system), control).options
    narrowed = options.knapsack.narrowed(catalogue.budget(system.budgets), math.inf, None)
    relaxation = narrowed and relax(*narrowed, control)
    return max(relaxation.bound - options.shortfall, 0.0) if relaxation else 0.0


def design_below(
    catalogue: Catalogue, budgets: Budgets, cutoff: float, level: float, control: Control, any_will_do: bool = False
) -> Found:
    """Searches the options that gain more than `level`."""
    system = catalogue.system

    @cache
    def guess() -> Found:
        found = Found() if system.tree.flat else head_start(catalogue, budgets, level, control)
        return found if found.loss < cutoff else Found()

    quest = Quest(catalogue.budget(budgets), cutoff, any_will_do, guess)
    held = guess() if len(system.tree.slot) > _MANY_BLOCKS else Found()
    if any_will_do and held.design is not None:
        return held
    try:
        stock = catalogue.stock(level, control)
        control = control.less(stock.options.shortfall)
        if stock.waiting:
            found = network_design(stock, quest, control) or priced_design(stock, quest, control)
        else:
            found = best_among(stock.options, quest, Found(), control)
        found = found._replace(bound=max(found.bound - stock.options.shortfall, 0.0))
    except Stopped as stop:
        found = Found(stopped=stop.reason)
    if held.loss < found.loss * (1 - SETTLED):
        return found._replace(design=held.design, loss=held.loss)
    if found.stopped and found.design is None:
        design = lightest_design(system, budgets)
        if system.fits(design, budgets) and (loss := system.loss(design)) < cutoff:
            return found._replace(design=design, loss=loss)
    return found
