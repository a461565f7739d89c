"""The most reliable design within given budgets, by the exact search."""

import contextlib
import math
from functools import cache
from typing import NamedTuple

import numpy as np

from redalloc.errors import ProblemError
from redalloc.evaluation.designs import can_grow, has_room, lightest_design
from redalloc.evaluation.system import Budgets, System
from redalloc.knapsack.control import Control, Stopped
from redalloc.knapsack.greedy import greedy_design
from redalloc.knapsack.incumbents import TIE
from redalloc.knapsack.instance import Amounts, Knapsack
from redalloc.knapsack.prices import Relaxation, relax
from redalloc.limits import NEGLIGIBLE
from redalloc.solvers.column_generation import priced_design
from redalloc.solvers.found import PROOF, SETTLED, Found, SearchRequest, best_among
from redalloc.solvers.head_start import head_start
from redalloc.solvers.network_branch_and_bound import network_design
from redalloc.solvers.options.catalogue import Catalogue, level_for
from redalloc.solvers.options.option_sets import Counts
from redalloc.solvers.options.top_level import TooManyOptions
from redalloc.solvers.varying_load import design_under_varying_load

_COARSER, _FEW_MIXED = 1000, 2000
_COARSEST = 1e-4
_ROUGH = 1e-5
_NOTHING = Found()
_MANY_BLOCKS = 200  # Merely listing their options then takes long enough to want a design first.


def best_design(
    system: System, budgets: Budgets, control: Control, catalogue: Catalogue | None = None, held: Found = _NOTHING
) -> Found:
    """A design that is `held` stands unless one is better."""
    catalogue = catalogue or Catalogue(system, budgets)
    likely = catalogue.likely_loss()
    if likely <= NEGLIGIBLE and system.units.q.any():
        design = catalogue.saturated_design(NEGLIGIBLE)
        loss = system.loss(design)
        more = can_grow(system, design)
        if 0 < loss <= NEGLIGIBLE * system.size and more.any() and system.fits(design + more, budgets):
            return Found(design, loss, 0.0)
    level, cutoff = level_for(min(likely, held.loss), system), held.loss * (1 - TIE)
    if system.tree.flat and system.mixed and system.size < _FEW_MIXED and catalogue.has_many_blends():
        # Blends multiply with the counts that are tried, so a close guess pays, and so does using up the tolerance.
        with contextlib.suppress(TooManyOptions):
            likely = _singles_bound(catalogue, budgets, level, control)
        level = _COARSER * level_for(min(likely, held.loss), system) if likely else level
    while True:
        try:
            found = design_below(catalogue, budgets, cutoff, level, control.less(0.0, held.loss))
        except ProblemError as refusal:
            if held.design is None and isinstance(refusal, TooManyOptions) and level * system.size < _COARSEST:
                level *= 1e4  # Fewer counts still give a design, and a bound that allows for those left out.
                continue
            if held.design is None:
                raise
            return held._replace(stopped="memory")
        if held.loss < found.loss and (found.stopped or found.design is None):
            found = held._replace(bound=max(held.bound, found.bound), stopped=found.stopped)
        needed = level_for(found.loss, system)
        if found.stopped or found.design is None or found.bound >= found.loss * (1 - PROOF / 3) or needed >= level:
            return found
        if not system.tree.flat and found.loss <= NEGLIGIBLE and has_room(system, found.design, budgets):
            return found._replace(bound=0.0)
        level, held = needed / 1000, found  # The guess was too high, so the counts stopped too soon.


def priced_bound(system: System, control: Control) -> float:
    """The relaxation's bound, with no search. For a flat system with no mixing whose minimum design fits."""
    catalogue = Catalogue(system, system.budgets)
    if (likely := catalogue.likely_loss()) <= NEGLIGIBLE:
        return 0.0
    level = level_for(likely, system)
    return max(_singles_bound(catalogue, system.budgets, level, control) - level * system.size, 0.0)


class _Singles(NamedTuple):
    """The relaxation of a flat system's options of one type. The knapsack's labels are places in `counts`."""

    knapsack: Knapsack
    budget: Amounts
    relaxation: Relaxation
    counts: Counts


def _relaxed_singles(catalogue: Catalogue, budgets: Budgets, level: float, control: Control) -> _Singles | None:
    singles, counts, group = catalogue.singles(level)
    knapsack = Knapsack(catalogue.system.size, group, singles.loss, singles.use)
    narrowed = knapsack.narrowed(catalogue.budget(budgets), math.inf, None)
    relaxation = narrowed and relax(*narrowed, control)
    return _Singles(*narrowed, relaxation, counts) if narrowed and relaxation else None


def _singles_bound(catalogue: Catalogue, budgets: Budgets, level: float, control: Control) -> float:
    """The relaxation's bound for a flat system in which no subsystem mixes."""
    singles = _relaxed_singles(catalogue, budgets, level, control)
    return singles.relaxation.bound if singles else 0.0


def rough_design(catalogue: Catalogue, budgets: Budgets, control: Control) -> Found:
    """A fair design at once, with no search and no bound."""
    system, level = catalogue.system, _ROUGH * catalogue.likely_loss() / catalogue.system.size
    if not system.model.load.is_steady:
        return Found()
    if not system.tree.flat:
        return head_start(catalogue, budgets, level, control.share(1, at_most=0.05))
    singles = _relaxed_singles(catalogue, budgets, level, control)
    if singles is None or (choice := greedy_design(singles.knapsack, singles.budget, singles.relaxation)) is None:
        return Found()
    design, chosen = np.zeros(system.slots, np.intp), singles.knapsack.label.take(choice)
    design[singles.counts.component.take(chosen)] = singles.counts.units.take(chosen)
    return Found(design, float(singles.knapsack.loss.take(choice).sum()))


def design_below(
    catalogue: Catalogue, budgets: Budgets, cutoff: float, level: float, control: Control, any_will_do: bool = False
) -> Found:
    """Searches the options that gain more than `level`."""
    system = catalogue.system
    if not system.model.load.is_steady:
        try:
            return design_under_varying_load(catalogue, budgets, cutoff, level, control, any_will_do)
        except Stopped as stop:
            return Found(stopped=stop.reason)

    @cache
    def guess() -> Found:
        found = Found() if system.tree.flat else head_start(catalogue, budgets, level, control)
        return found if found.loss < cutoff else Found()

    request = SearchRequest(catalogue.budget(budgets), cutoff, any_will_do, guess)
    held = guess() if len(system.tree.slot) > _MANY_BLOCKS else Found()
    if any_will_do and held.design is not None:
        return held
    try:
        stock = catalogue.stock(level, control)
        control = control.less(stock.options.shortfall)
        if stock.waiting:
            found = network_design(stock, request, control) or priced_design(system, stock, request, control)
        else:
            found = best_among(stock.options, request, Found(), control)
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
