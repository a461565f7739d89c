"""Whether the program's own limit on units, and not the user's budgets and limits, is what decided an answer."""

import numpy as np

from redalloc.evaluation.system import Budgets, System
from redalloc.knapsack.control import Control
from redalloc.solvers.exact import design_below
from redalloc.solvers.options.catalogue import Catalogue, min_gain_for
from redalloc.solvers.options.top_level import TooManyOptions


def past_the_limit(system: System, budgets: Budgets, cutoff: float, control: Control) -> int | None:
    """A subsystem or block, as a node, with more units of which some design might have a loss below the cutoff.

    For when none within the limit has. The limit is credited with all that any larger number could gain.
    """
    endless_copies = any(system.tree.rules(node).high is None for node in system.tree.slot)
    if not cutoff or not (endless_copies or system.may_need_many_units()):
        return None
    min_gain = min_gain_for(min(cutoff, 1.0), system)
    parts, blocks = Catalogue(system, budgets).held_back(min_gain)
    owners = system.owner.take(parts).tolist()
    if not (parts or blocks):
        return None
    credited = Catalogue(system.past_the_limit(parts), budgets)
    if system.model.load.is_steady and credited.least_loss(min_gain) >= cutoff:  # Something else holds the system back.
        return None
    if doubtful := blocks + sorted(set(owners).intersection(system.mixed)):
        return doubtful[0]
    try:
        found = design_below(credited, budgets, cutoff, min_gain, control, True)
    except TooManyOptions:
        return int(owners[0])
    if found.design is None:
        return owners[0] if found.stopped else None
    return int(owners[np.argmax(found.design.take(parts))])
