"""Facts about a whole design that need no search."""

import numpy as np
from numpy.typing import NDArray

from redalloc.checks.variants import Variant
from redalloc.evaluation.system import Budgets, System
from redalloc.knapsack.instance import Ints
from redalloc.limits import MAX_UNITS
from redalloc.models.blends import MOST_SPARES_IN_LOGS
from redalloc.models.units import UNSURE_LOSS


def lightest_design(system: System, budgets: Budgets, everything: bool = False) -> Ints:
    """The least that works, with each use measured against its budget. It may break one of several budgets.

    With `everything`, no optional member is left out.
    """
    weights, low = np.zeros(len(system.parts)), system.part_low.tolist()
    for resource_use, budget in zip(system.resource_uses, budgets, strict=True):
        if budget is not None:
            weights += np.array(resource_use.by_part(low), float) / float(min(budget + 1, 10**300))
    weights[system.part_low > system.part_high] = np.inf
    order = np.argsort(weights, kind="stable")
    lightest = order.take(np.unique(system.owner.take(order), return_index=True)[1])
    design, tree = np.zeros(system.slots, np.intp), system.tree
    present = (
        [True] * system.size
        if tree.flat
        else tree.lightest_nodes([int(min(each, 1e9) * 2**60) for each in weights.take(lightest).tolist()])
    )
    present = [everything or each for each in present]
    design[lightest] = system.part_low.take(lightest) * present[: system.size]
    for node, slot in tree.slot.items():
        design[slot] = tree.rules(node).low * present[node]
    return design


def can_grow(system: System, design: Ints) -> NDArray[np.bool_]:
    """The components in use that can fail, in subsystems below their max."""
    below_max = (system.totals(design) < system.high).take(system.owner)
    return (design[: len(system.parts)] > 0) & (system.units.q > 0) & below_max


def has_room(system: System, design: Ints, budgets: Budgets) -> bool:
    """Whether one more unit of some fallible component would fit, or one more copy of a block with no max."""
    tree, parts = system.tree, can_grow(system, design).nonzero()[0].tolist()
    copies = tree.copies(design)
    times, owners = tree.times(copies), system.owner.tolist()
    for resource_use, used, budget in zip(system.resource_uses, system.used(design), budgets, strict=True):
        if budget is not None:
            slack, uses = budget - used, list(resource_use.each)
            for part in resource_use.listed:
                uses[part] = resource_use.of(part, design.item(part) + 1) - resource_use.of(part, design.item(part))
            parts = [part for part in parts if uses[part] * times[owners[part]] <= slack]
    unlimited = [slot for node, slot in tree.slot.items() if tree.rules(node).high is None and copies[node]]
    grown = (design + (np.arange(len(design)) == slot) for slot in unlimited[:20])
    return bool(parts) or any(system.fits(each, budgets) and system.loss(each) > 0 for each in grown)


def at_unit_limit(system: System, design: Ints) -> list[int]:
    """The subsystems and blocks, as nodes, that only the program's limit on units holds back."""
    full = (system.totals(design) == MAX_UNITS).nonzero()[0].tolist()
    full += [node for node, slot in system.tree.slot.items() if design[slot] == MAX_UNITS]
    chains = system.owner.take(system.held_by_limit(design[: len(system.parts)])).tolist() if system.has_chains else []
    return [node for node in full if system.tree.rules(node).high is None] + chains


def underflowed(system: System, design: Ints) -> list[int]:
    """The members of the top level whose reliability is too small to be worked out."""
    tree, spares = system.tree, system.totals(design) - system.units.required.take(system.first)
    unsure = {each for each in system.mixed if spares[each] > MOST_SPARES_IN_LOGS}
    unsure.update(system.owner.take(list(system.rates)).tolist(), tree.blocks, system.capacity_states)
    unsure.update(at for at, part in _fitted(system, design) if not part.rules.formula.keeps_far_tail)
    losses = zip(tree.top, system.top_losses(design).tolist(), strict=True)
    return [node for node, loss in losses if loss > UNSURE_LOSS and node in unsure]


def _fitted(system: System, design: Ints) -> list[tuple[int, Variant]]:
    """Each variant in use, after its subsystem."""
    return [(system.owner.item(part), system.parts[part]) for part in design[: len(system.parts)].nonzero()[0].tolist()]


def _are_enough(system: System, counts: Ints, less_the_largest: bool) -> NDArray[np.bool_]:
    """Whether these units of each subsystem are enough, or would be if the largest of them failed."""
    required = np.maximum.reduceat(np.where(counts > 0, system.units.required, 1), system.first)
    enough = system.totals(counts) - less_the_largest >= required
    for subsystem, states in system.capacity_states.items():
        sizes = [
            (count, size)
            for count, size in zip(counts[system.span(subsystem)].tolist(), states.capacities, strict=True)
            if count
        ]
        total = sum(count * size for count, size in sizes) - less_the_largest * max(
            (size for _, size in sizes), default=0
        )
        enough[subsystem] = total >= states.sums[system.state_needed(subsystem).item()]
    for subsystem, part in _fitted(system, counts) if less_the_largest and system.measure.additive else ():
        enough[subsystem] = part.vote is not None and part.vote.channels > part.vote.required
    return enough


def never_fails(system: System, design: Ints) -> bool:
    """Whether perfect units alone keep the system working. A loss of 0 may else be an underflow."""
    perfect = design[: len(system.parts)] * np.array([part.cumulative_hazard == 0 for part in system.parts])
    own = np.where(_are_enough(system, perfect, False), 0, np.inf)
    return not system.tree.losses(own, design)[0].take(system.tree.top).any()


def single_points(system: System, design: Ints) -> list[int]:
    """The subsystems in which the failure of one unit stops the system."""
    own = system.losses(design)
    alone = system.tree.unprotected(system.tree.losses(own, design)[0], design)
    bare = ~_are_enough(system, design[: len(system.parts)], True) & (own > 0) & (own < np.inf)
    return [row for row in bare.nonzero()[0].tolist() if alone[row]]
