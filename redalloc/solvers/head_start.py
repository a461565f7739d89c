"""A good design for a system of blocks, soon and with no proof, for the exact search to beat or to fall back on.

Idea: with the copies held, weigh each subsystem's loss by the slope of the system's, and solve that flat knapsack.
Members that back each other up would all give way at once, so a step either bends their losses upwards, which makes
the model an overestimate, or holds half of them still. A step stands only if the true loss falls.
"""

import math

import numpy as np
from numpy.typing import NDArray

from redalloc.evaluation.designs import lightest_design
from redalloc.evaluation.system import Budgets, System
from redalloc.knapsack.branch_and_bound import search
from redalloc.knapsack.control import Control
from redalloc.knapsack.incumbents import Best
from redalloc.knapsack.instance import Knapsack
from redalloc.solvers.found import Found
from redalloc.solvers.options.catalogue import Catalogue

_SECONDS, _SECONDS_A_STEP = 0.3, 0.03
_POWERS = (1.0, 1.4, 2.0, 1.0, 1.0)  # The last two steps hold half of the members.
_PATIENCE = 15


def head_start(catalogue: Catalogue, budgets: Budgets, level: float, control: Control) -> Found:
    system, control = catalogue.system, control.share(0.4, at_most=_SECONDS)
    starts = (lightest_design(system, budgets, everything) for everything in (True, False))
    design = next((each for each in starts if system.fits(each, budgets)), None)
    if design is None:
        return Found()
    tree, loss, draw = system.tree, system.loss(design), np.random.default_rng(0)
    singles, counts, group = catalogue.singles(level)
    present = system.totals(design) > 0
    times = np.array([min(each, 1 << 40) for each in tree.times(tree.copies(design))[: system.size]], singles.use.dtype)
    kept = present.take(group).nonzero()[0]
    group, place = group.take(kept), present.cumsum() - 1
    use, own_loss = singles.use.take(kept, 1) * times.take(group), singles.loss.take(kept)
    backed_up, weights = _backed_up(system).take(group), own_loss
    step = misses = 0
    while misses < _PATIENCE and not (step and control.reason()):
        incumbent = Best()
        knapsack = Knapsack(int(present.sum()), place.take(group), weights, use)
        if control.is_late():
            break
        search(knapsack, catalogue.budget(budgets), incumbent, Control(_SECONDS_A_STEP))
        misses += 1
        if incumbent.choice is not None:
            trial, chosen = design.copy(), kept.take(incumbent.choice)
            trial[: len(system.parts)] = 0
            trial[counts.component.take(chosen)] = counts.units.take(chosen)
            if (trial_loss := system.loss(trial)) < loss * (1 - 1e-6):
                design, loss, misses = trial, trial_loss, 0
        if not 0 < loss < math.inf or not backed_up.any():
            break
        own = system.losses(design)
        slope = tree.slopes(*tree.losses(own, design), design).take(group)
        now = np.maximum(own.take(group), 1e-280)
        ratio, power = np.minimum(own_loss / now, 1e12), np.where(backed_up, _POWERS[step % len(_POWERS)], 1.0)
        weights = np.minimum(slope * now * ratio**power / power, 100 * loss)
        if step % len(_POWERS) > 2:
            held = backed_up & (draw.random(system.size) < 0.5).take(group)
            weights = np.where(held, np.where(ratio == 1, 0, 100 * loss), weights)
        step += 1
    return Found(design, loss) if loss < math.inf else Found()


def _backed_up(system: System) -> NDArray[np.bool_]:
    """For each subsystem, whether something other than its own spares can stand in for it."""
    tree = system.tree
    others = tree.times(
        {node: 1 if block.wiring.in_series and block.redundancy.low == 1 else 0 for node, block in tree.blocks.items()}
    )
    return np.array(others[: system.size]) == 0
