"""Builds the source of options for each subsystem and block."""

from typing import NamedTuple

import numpy as np

from redalloc.evaluation.system import System
from redalloc.evaluation.uses import UseTable
from redalloc.knapsack.instance import Amounts, Ints
from redalloc.limits import MAX_UNITS
from redalloc.solvers.options.blend_enumeration import Mixer
from redalloc.solvers.options.blend_source import BlendSource
from redalloc.solvers.options.block_source import BlockSource, Place
from redalloc.solvers.options.capacity_blends import CapacityMixer
from redalloc.solvers.options.option_sets import OptionRequest, OptionSet, Slot, Source
from redalloc.solvers.options.pareto import pruned
from redalloc.solvers.options.waiting_copies import WaitingCopies


class Allowances(NamedTuple):
    """For the limited resources: a column for each node, per copy of its parent."""

    least: Amounts
    spare: Amounts  # What the node can take beyond its least, while all else has its own.
    working: Amounts  # The least with which one copy of the node can work.

    def of(self, node: int) -> Amounts:
        return self.least[:, node] + self.spare[:, node]


class CountSource(NamedTuple):
    """A subsystem that holds units of one type."""

    counts: OptionSet
    max_use: Amounts

    def most_options(self) -> float:
        return len(self.counts.loss)

    def least_loss(self) -> float:
        return float(self.counts.loss.min(initial=np.inf))

    def options(self, request: OptionRequest) -> OptionSet:
        return (
            pruned(self.counts, self.max_use, request)
            if request.prices is not None or len(self.counts.loss) > 20
            else self.counts
        )


class Sources:
    """`singles` holds every subsystem's options of one type, in order, and `owner` the subsystem of each."""

    def __init__(
        self,
        system: System,
        singles: OptionSet,
        owner: Ints,
        use: UseTable,
        reach: Ints,
        max_uses: Allowances,
        min_gain: float,
    ) -> None:
        self._system, self._singles, self._use, self._reach = system, singles, use, reach
        self._allowances, self._min_gain = max_uses, min_gain
        self._edges = owner.searchsorted(np.arange(system.size + 1))

    def of(self, node: int, at_top: bool = True) -> Source:
        system, tree, max_uses = self._system, self._system.tree, self._allowances
        if node in tree.blocks:
            place = Place(
                max_uses.least[:, node], max_uses.spare[:, node], max_uses.working[:, node], self._min_gain, at_top
            )
            members = [self.of(member, False) for member in tree.members[node]]
            if (rules := tree.rules(node)).standby and self._use.running_only.any():
                slot = Slot(tree.slot[node])
                return WaitingCopies(slot, rules, members, self._use.running_only, max_uses.of(node), self._min_gain)
            least = max_uses.least.take(tree.members[node], 1)
            return BlockSource(node, tree.slot[node], tree.blocks[node], place, members, least)
        subsystem, max_use = system.model.subsystems[node], max_uses.of(node)
        singles = self.single_types(node)
        if subsystem.mixing:
            is_sized = node in system.capacity_states
            mixer = (
                self.capacity_mixer(node)
                if is_sized
                else Mixer(system, node, self._use, max_use, self._reach, self._min_gain)
            )
            is_endless = bool((self._reach[system.span(node)] == MAX_UNITS).any())
            return BlendSource(mixer, singles, max_use, subsystem.redundancy.optional, at_top, is_endless)
        return CountSource(singles.or_absent() if subsystem.redundancy.optional else singles, max_use)

    def single_types(self, subsystem: int) -> OptionSet:
        """Its options of one type, none of them pruned."""
        return self._singles.take(np.arange(self._edges[subsystem], self._edges[subsystem + 1]))

    def capacity_mixer(self, subsystem: int) -> CapacityMixer:
        return CapacityMixer(
            self._system, subsystem, self._use, self._allowances.of(subsystem), self._reach, self._min_gain
        )
