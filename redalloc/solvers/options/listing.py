"""Lists in full the options of each member of the top level, with a loss for every level of load.

The searches for a varying load and for a life-cycle cost need this, since their objectives are not sums of losses.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from redalloc.checks.checker import place_of
from redalloc.errors import Fault, ProblemError
from redalloc.evaluation.levels import losses_at, needed_at
from redalloc.knapsack.control import Control
from redalloc.knapsack.dominance import front_of
from redalloc.knapsack.instance import Floats, Ints
from redalloc.limits import MAX_OPTION_CELLS
from redalloc.problem.numbers import known
from redalloc.solvers.options.blend_enumeration import Blends
from redalloc.solvers.options.block_source import BlockSource
from redalloc.solvers.options.catalogue import Catalogue
from redalloc.solvers.options.option_sets import Counts, OptionRequest, OptionSet, Slot, TooMany
from redalloc.solvers.options.sources import Sources

MOST_OPTIONS = 300_000  # Of one block at any stage of its listing. More would take many seconds to prune.
_NUMBERS_AT_ONCE = 1_000_000  # A cancel is heard between batches of this size.


class TooManyToList(ProblemError):
    pass


class Group(NamedTuple):
    """The options of one member of the top level. `losses` has a row for each level of load, the highest last."""

    options: OptionSet
    losses: Floats

    def take(self, some: Ints) -> "Group":
        return Group(self.options.take(some), self.losses.take(some, 1))


class Listing(NamedTuple):
    """The options left out could lower a design's loss by no more than `shortfall`, at any level of load."""

    groups: list[Group]
    slots: int
    shortfall: float

    def design(self, choice: Sequence[int]) -> Ints:
        """Given the option that is taken of each group."""
        design = np.zeros(self.slots, np.intp)
        for group, option in zip(self.groups, choice, strict=True):
            group.options.write(design, option)
        return design


def list_options(catalogue: Catalogue, min_gain: float, control: Control, most_options: int = MOST_OPTIONS) -> Listing:
    """Those that gain more than `min_gain`. Raises TooManyToList for a member that has too many."""
    system, sources = catalogue.system, catalogue.sources(min_gain, control)
    load, groups, cells = system.model.load, [], 0
    for node in system.tree.top:
        control.check_late()
        try:
            if load.is_steady or system.model.structure.items[node].demand is None:
                options = sources.of(node).options(OptionRequest(control, most_options))
                group = Group(options, np.broadcast_to(options.loss, (len(load.shares), len(options.loss))))
            else:
                group = _with_demand(catalogue, sources, node, min_gain, control)
            if (cells := cells + group.losses.size) > 2 * MAX_OPTION_CELLS:
                raise TooMany
        except TooMany:
            raise _refusal(catalogue, node) from None
        groups.append(group.take((group.losses[-1] < np.inf).nonzero()[0]))
    return Listing(groups, system.slots, min_gain * (system.size + len(system.tree.slot)))


def _with_demand(catalogue: Catalogue, sources: Sources, node: int, min_gain: float, control: Control) -> Group:
    system = catalogue.system
    shares, item = system.model.load.shares, system.model.structure.items[node]
    if states := system.capacity_states.get(node):
        needed, rows = np.unique(states.states_for(shares), return_inverse=True)
        counts, use, losses = sources.capacity_mixer(node).listed(needed, min_gain, None, control, math.inf)
        if counts.shape[1] * len(shares) > 2 * MAX_OPTION_CELLS:
            raise TooMany
        blends = OptionSet(losses[-1], use, Blends(system.first.item(node), counts), np.arange(counts.shape[1]))
        return Group(blends, losses.take(rows, 0))
    if isinstance(source := sources.of(node), BlockSource):
        request = OptionRequest(control, MOST_OPTIONS)
        single = source.one_copy(request)
        single = single.take(np.flatnonzero(single.loss < np.inf))
        single = single.take(front_of(single.use, single.loss))
        inner, count = source.useful_counts(single, source.counts(), request)
        needed = needed_at(shares, known(item.demand), known(system.model.structure.block(node).capacity))
        losses = losses_at(system.tree.rules(node), needed, single.loss.take(inner), count)
        use = single.use.take(inner, 1) * count
        return Group(OptionSet.of(losses[-1], use, single.part(inner), (Slot(source.slot), count)), losses)
    singles = sources.single_types(node)
    assert isinstance(singles.recipe, Counts)
    parts, count = (each.take(singles.columns) for each in singles.recipe)
    if len(shares) * len(parts) > 2 * MAX_OPTION_CELLS:
        raise TooMany
    losses = np.empty((len(shares), len(parts)))
    for part in np.unique(parts).tolist():
        variant, at = system.parts[part], (parts == part).nonzero()[0]
        needed = needed_at(shares, known(item.demand), known(variant.given.capacity))
        for some in np.array_split(at, len(at) * (int(count[at].max()) + len(shares)) // _NUMBERS_AT_ONCE + 1):
            control.check_late()
            if len(some):
                losses[:, some] = losses_at(
                    variant.rules, needed, system.cumulative_hazards().take(parts[some]), count[some]
                )
    return Group(singles, losses)


def _refusal(catalogue: Catalogue, node: int) -> TooManyToList:
    structure = catalogue.system.model.structure
    place = place_of("Block" if structure.is_block(node) else "Subsystem", structure.items[node].name, node)
    cause = (
        "it has too many designs to list, as a varying load needs. "
        "Give it or its members a lower max, or fewer alternatives."
    )
    return TooManyToList([Fault(place, cause, "max")])
