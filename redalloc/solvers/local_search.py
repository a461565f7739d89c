"""Improves a design with no proof: to give an exact search a design to beat, and to polish that of a stopped one.

Idea: with the copies held, weigh each subsystem's loss by its importance, which is the slope of the system's loss, and
solve that flat knapsack. Members that back each other up would then all be weakened at once, since each looks
unimportant while the others are strong. So a step either raises their losses to a power, which overstates the harm, or
leaves half of them as they are. A step stands only if the true loss falls.
"""

import math

import numpy as np
from numpy.typing import NDArray

from redalloc.evaluation.designs import lightest_design
from redalloc.evaluation.system import Budgets, System
from redalloc.knapsack.branch_and_bound import search
from redalloc.knapsack.control import Control
from redalloc.knapsack.incumbents import Best
from redalloc.knapsack.instance import Ints, Knapsack
from redalloc.solvers.found import Found
from redalloc.solvers.options.catalogue import Catalogue

_POWERS = (1.0, 1.4, 2.0, 1.0, 1.0)  # Of successive steps. The last two leave half of the members as they are.
_PATIENCE = 3 * len(_POWERS)  # Steps in a row that gain nothing.


def first_design(catalogue: Catalogue, budgets: Budgets, min_gain: float, control: Control) -> Found:
    """Grows the lightest design. Even a search that is stopped takes one step, so that it has something to show."""
    system = catalogue.system
    starts = (lightest_design(system, budgets, everything) for everything in (True, False))
    design = next((each for each in starts if system.fits(each, budgets)), None)
    return Found() if design is None else improved(catalogue, budgets, min_gain, design, control, weigh_first=False)


def improved(
    catalogue: Catalogue, budgets: Budgets, min_gain: float, design: Ints, control: Control, weigh_first: bool = True
) -> Found:
    """From a design that fits. A blend either stays as it is, or gives way to units of one type."""
    system, draw = catalogue.system, np.random.default_rng(0)
    tree, loss = system.tree, system.loss(design)
    singles, counts, owner = catalogue.singles(min_gain)
    present = system.totals(design) > 0
    times = np.array([min(each, 1 << 40) for each in tree.times(tree.copies(design))[: system.size]], singles.use.dtype)
    # Each subsystem's first option is what it holds at the start, which has no place among the singles.
    kept = present.take(owner).nonzero()[0]
    order = np.append(present.nonzero()[0], owner.take(kept)).argsort(kind="stable")
    single = np.append(np.full(int(present.sum()), -1), kept).take(order)
    subsystem = np.append(present.nonzero()[0], owner.take(kept)).take(order)
    use = np.hstack([catalogue.use_by_subsystem(design)[:, present], singles.use.take(kept, 1)]).take(order, 1)
    option_loss = np.append(system.losses(design)[present], singles.loss.take(kept)).take(order)
    use, group, start = use * times.take(subsystem), (present.cumsum() - 1).take(subsystem), design
    backed_up, weights = _backed_up(system).take(subsystem), option_loss
    step = misses = 0
    while misses < _PATIENCE and not (control.reason() if step else control.is_late()):
        if step or weigh_first:
            if not 0 < loss < math.inf or (step and not backed_up.any()):
                break
            control.charge(500 * len(tree.blocks))
            own = system.losses(design)
            slope = tree.slopes(*tree.losses(own, design), design).take(subsystem)
            now = np.maximum(own.take(subsystem), 1e-280)
            ratio, power = np.minimum(option_loss / now, 1e12), np.where(backed_up, _POWERS[step % len(_POWERS)], 1.0)
            weights = np.minimum(slope * now * ratio**power / power, 100 * loss)
            if step % len(_POWERS) > 2:
                held = backed_up & (draw.random(system.size) < 0.5).take(subsystem)
                weights = np.where(held, np.where(ratio == 1, 0, 100 * loss), weights)
        incumbent, effort = Best(), control.tuning.effort.improving_search
        work = Control(tuning=control.tuning).limited(effort)
        search(Knapsack(int(present.sum()), group, weights, use), catalogue.budget(budgets), incumbent, work)
        control.charge(work.work)
        step, misses = step + 1, misses + 1
        if incumbent.choice is not None:
            changed = incumbent.choice[single.take(incumbent.choice) >= 0]
            trial, chosen = start.copy(), single.take(changed)
            trial[: len(system.parts)][np.isin(system.owner, subsystem.take(changed))] = 0
            trial[counts.component.take(chosen)] = counts.units.take(chosen)
            if (trial_loss := system.loss(trial)) < loss * (1 - 1e-9):
                design, loss, misses = trial, trial_loss, 0
    return Found(design, loss) if loss < math.inf else Found()


def _backed_up(system: System) -> NDArray[np.bool_]:
    """For each subsystem, whether something other than its own spares can stand in for it."""
    tree = system.tree
    others = tree.times(
        {node: 1 if block.wiring.in_series and block.redundancy.low == 1 else 0 for node, block in tree.blocks.items()}
    )
    return np.array(others[: system.size]) == 0
