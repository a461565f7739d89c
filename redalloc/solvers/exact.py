"""The most reliable design within given budgets, by the exact search."""

import contextlib
import math
from functools import partial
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
from redalloc.solvers.choice import COLUMN_GENERATION, SURROGATE, choose_search, run_search
from redalloc.solvers.found import PROOF, Found
from redalloc.solvers.local_search import first_design, improved
from redalloc.solvers.objectives import LeastLoss
from redalloc.solvers.options.catalogue import Catalogue, min_gain_for
from redalloc.solvers.options.option_sets import Counts
from redalloc.solvers.options.top_level import TooManyOptions
from redalloc.solvers.strength_bound import strength_bound

# With a close guess at the loss, lists of blends can end this much sooner and still leave room for a proof.
_COARSER = 1000
_FEW_MIXED = 2000  # With more subsystems, that guess would itself take too long.
_COARSEST = 1e-4  # Lists that do not fit in memory are shortened until they leave out this much loss.
_ROUGH = 1e-5  # The share of the loss that a rough design's lists may leave out.
_MANY_BLOCKS = 200  # Merely listing their options then takes long enough to want a design first.
_MOST_POLISHED = 10_000  # With more components, one step of a polish would keep a cancel waiting.
_NOTHING = Found()


def best_design(
    system: System, budgets: Budgets, control: Control, catalogue: Catalogue | None = None, held: Found = _NOTHING
) -> Found:
    """A design that is `held` stands unless one is better. A search that is stopped ends with a polish."""
    catalogue, work_before = catalogue or Catalogue(system, budgets), control.work
    found = _best_design(catalogue, budgets, control, held)
    if not found.stopped or found.design is None or found.bound >= found.loss * (1 - PROOF):
        return found
    if not system.model.load.is_steady:  # The loss is then no sum over the top level, as both steps below assume.
        return found
    # A search that had hardly begun is not held up for long.
    polish = control.after_stop(min(control.tuning.effort.polish, control.work - work_before))
    design, min_gain = found.design, _ROUGH * found.loss / system.size
    with contextlib.suppress(TooManyOptions):
        if not found.bound and not polish.reason():
            found = found._replace(bound=strength_bound(catalogue, budgets, min_gain_for(found.loss, system)))
        if control.tuning.effort.polish and len(system.parts) <= _MOST_POLISHED and not polish.reason():
            polished = improved(catalogue, budgets, min_gain, design, polish)
            found = found._replace(design=polished.design, loss=polished.loss) if polished.loss < found.loss else found
    return found


def _best_design(catalogue: Catalogue, budgets: Budgets, control: Control, held: Found) -> Found:
    """Lists end where more units gain next to nothing. They are extended if the loss is lower than was guessed."""
    system = catalogue.system
    likely = catalogue.likely_loss()
    if likely <= NEGLIGIBLE and system.units.q.any():
        design = catalogue.saturated_design(NEGLIGIBLE)
        loss = system.loss(design)
        more = can_grow(system, design)
        if 0 < loss <= NEGLIGIBLE * system.size and more.any() and system.fits(design + more, budgets):
            return Found(design, loss, 0.0)
    min_gain, cutoff = min_gain_for(min(likely, held.loss), system), held.loss * (1 - TIE)
    if system.tree.flat and system.mixed and system.size < _FEW_MIXED and catalogue.has_many_blends(control):
        # The number of blends grows fast with the counts that are listed, so here the LP gives a closer guess.
        with contextlib.suppress(TooManyOptions):
            likely = _singles_bound(catalogue, budgets, min_gain, control)
        min_gain = _COARSER * min_gain_for(min(likely, held.loss), system) if likely else min_gain
    while True:
        try:
            found = design_below(catalogue, budgets, cutoff, min_gain, control.with_shortfall(0.0, held.loss))
        except ProblemError as refusal:
            if held.design is None and isinstance(refusal, TooManyOptions) and min_gain * system.size < _COARSEST:
                min_gain *= 1e4  # Fewer counts still give a design, and a bound that allows for those left out.
                continue
            if held.design is None:
                raise
            return held._replace(stopped="memory")
        best = held if held.loss < found.loss else found
        found = best._replace(bound=max(held.bound, found.bound), stopped=found.stopped)
        # If longer lists could lower the loss much further, they are made long enough for that too.
        needed = min_gain_for(found.loss, system) * (100 if found.bound > found.loss / 2 else 1e-3)
        needed = max(needed, min_gain_for(0.0, system))
        if found.stopped or found.design is None or found.bound >= found.loss * (1 - PROOF / 3) or needed >= min_gain:
            return found
        if not system.tree.flat and found.loss <= NEGLIGIBLE and has_room(system, found.design, budgets):
            return found._replace(bound=0.0)
        min_gain, held, cutoff = needed, found, found.loss * (1 - TIE)


def priced_bound(system: System, control: Control) -> float:
    """The relaxation's bound, with no search. For a flat system with no mixing whose minimum design fits."""
    catalogue = Catalogue(system, system.budgets)
    if (likely := catalogue.likely_loss()) <= NEGLIGIBLE:
        return 0.0
    min_gain = min_gain_for(likely, system)
    return max(_singles_bound(catalogue, system.budgets, min_gain, control) - min_gain * system.size, 0.0)


class _Singles(NamedTuple):
    """The relaxation of a flat system's options of one type. The knapsack's labels are places in `counts`."""

    knapsack: Knapsack
    budget: Amounts
    relaxation: Relaxation
    counts: Counts


def _relaxed_singles(catalogue: Catalogue, budgets: Budgets, min_gain: float, control: Control) -> _Singles | None:
    singles, counts, group = catalogue.singles(min_gain)
    knapsack = Knapsack(catalogue.system.size, group, singles.loss, singles.use)
    narrowed = knapsack.narrowed(catalogue.budget(budgets), math.inf, None)
    relaxation = narrowed and relax(*narrowed, control)
    return _Singles(*narrowed, relaxation, counts) if narrowed and relaxation else None


def _singles_bound(catalogue: Catalogue, budgets: Budgets, min_gain: float, control: Control) -> float:
    """The relaxation's bound for a flat system in which no subsystem mixes."""
    singles = _relaxed_singles(catalogue, budgets, min_gain, control)
    return singles.relaxation.bound if singles else 0.0


def rough_design(catalogue: Catalogue, budgets: Budgets, control: Control) -> Found:
    """A fair design at once, with no search and no bound."""
    system, min_gain = catalogue.system, _ROUGH * catalogue.likely_loss() / catalogue.system.size
    if not system.model.load.is_steady:
        return Found()
    if not system.tree.flat:
        return first_design(catalogue, budgets, min_gain, control.limited(control.tuning.effort.first_design // 5))
    singles = _relaxed_singles(catalogue, budgets, min_gain, control)
    if singles is None or (choice := greedy_design(singles.knapsack, singles.budget, singles.relaxation)) is None:
        return Found()
    design, chosen = np.zeros(system.slots, np.intp), singles.knapsack.label.take(choice)
    design[singles.counts.component.take(chosen)] = singles.counts.units.take(chosen)
    return Found(design, float(singles.knapsack.loss.take(choice).sum()))


def design_below(
    catalogue: Catalogue, budgets: Budgets, cutoff: float, min_gain: float, control: Control, any_will_do: bool = False
) -> Found:
    """The best design whose loss is below the cutoff, among the options that gain more than `min_gain`."""
    system, stopped = catalogue.system, None
    objective = LeastLoss(
        catalogue.budget(budgets), cutoff, any_will_do, partial(improved, catalogue, budgets, min_gain)
    )
    few_blocks = 0 < len(system.tree.slot) <= _MANY_BLOCKS and system.model.load.is_steady
    if any_will_do and few_blocks and catalogue.least_loss(min_gain) >= cutoff:
        return Found(bound=cutoff * (1 - PROOF / 3))  # No budget would help, as often where a target is out of reach.
    try:
        if _wants_first_design(catalogue, min_gain, control):
            first = first_design(catalogue, budgets, min_gain, control.limited(control.tuning.effort.first_design))
            if first.design is not None:
                objective.take(first.design, first.loss, objective.budget)
        if objective.design is None or not any_will_do:
            run_search(catalogue, min_gain, objective, control)
    except Stopped as stop:
        stopped = None if objective.is_settled else stop.reason
    found = Found(objective.design, objective.value, max(objective.bound - objective.shortfall, 0.0), stopped)
    if found.stopped and found.design is None:
        design = lightest_design(system, budgets)
        if system.fits(design, budgets) and (loss := system.loss(design)) < cutoff:
            return found._replace(design=design, loss=loss)
    return found


def _wants_first_design(catalogue: Catalogue, min_gain: float, control: Control) -> bool:
    """Column generation over blocks is slow to find a good design, and so is the surrogate search on a huge network."""
    system, tuning = catalogue.system, control.tuning
    if system.tree.flat or not system.model.load.is_steady or not tuning.effort.first_design:
        return False
    if len(system.tree.slot) > _MANY_BLOCKS:
        return True
    search = choose_search(catalogue, min_gain, control).search
    widest = max((len(each.members) for each in system.tree.blocks.values() if each.wiring.diagram), default=0)
    return search is COLUMN_GENERATION or (search is SURROGATE and widest >= 2 * tuning.network.many_members)
