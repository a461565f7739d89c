"""A network's diagram and its members' options, laid out level by level for the search."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from redalloc.evaluation.networks import branches
from redalloc.knapsack.instance import Amounts, Floats, Ints
from redalloc.solvers.options.option_sets import OptionSet
from redalloc.structure.bdd import FAILS, WORKS, DecisionDiagram, Level

_DENSE = 100  # Up to this many nodes in a level, a product of matrices moves chances faster than a scatter.


def whole(amounts: Amounts) -> Amounts:
    """As integers, which divide far faster than floats."""
    return amounts if amounts.dtype == object else amounts.astype(np.int64)


class Stage:
    """One level of the diagram with the options of its member. `extra` is their use beyond the member's least."""

    def __init__(self, level: Level, options: OptionSet) -> None:
        self.level, self.options, self.nodes = level, options, len(level.down)
        self.extra = whole(options.use - options.use.min(1)[:, None])
        self.fails, self.works = -np.expm1(-options.loss), np.exp(-options.loss)
        self.matters = (level.down != level.up)[:, None]  # The nodes at which the member's state decides anything.
        self._targets = np.append(level.down, level.up)

    @cached_property
    def _matrix(self) -> Floats:
        return (self._targets == np.arange(self._targets.max() + 1)[:, None]).astype(float)

    def branches(self, chances: Floats) -> tuple[Floats, Floats]:
        """The chances of the next level's nodes if the member is down, and if it is up."""
        if self.nodes > _DENSE:
            return branches(self.level, chances)
        return self._matrix[:, : self.nodes] @ chances, self._matrix[:, self.nodes :] @ chances

    def passed_on(self, down_and_up: Floats) -> Floats:
        """What reaches each node of the next level, given a row for each node's down arc and then for each up arc."""
        if self.nodes <= _DENSE:
            return self._matrix @ down_and_up
        order = self._targets.argsort(kind="stable")
        firsts = np.flatnonzero(np.diff(self._targets.take(order), prepend=-1))
        return np.add.reduceat(down_and_up.take(order, 0), firsts)


def stages_of(diagram: DecisionDiagram, members: Sequence[OptionSet]) -> list[Stage]:
    return [Stage(level, members[level.member]) for level in diagram.levels]


def reordered(diagram: DecisionDiagram, order: Sequence[int]) -> DecisionDiagram:
    """The same network with its members asked in this order. It goes through all 2^n states of the members."""
    states, nodes = np.arange(2 ** len(order)), np.full(2 ** len(order), diagram.root)
    bit = {member: len(order) - 1 - place for place, member in enumerate(order)}
    for level in diagram.levels:
        nodes = np.where(states >> bit[level.member] & 1, level.up.take(nodes), level.down.take(nodes))
    levels = []
    for member in reversed(order):
        width = int(nodes.max(initial=WORKS)) + 1
        pairs: Ints = np.append([FAILS * width + FAILS, WORKS * width + WORKS], nodes[::2] * width + nodes[1::2])
        # The two ends keep the first two numbers.
        distinct, numbers = np.unique(np.where(pairs == pairs[1], 1, 2 * pairs), return_inverse=True)
        distinct = np.append(pairs[:2], distinct[2:] // 2)
        levels.append(Level(member, distinct // width, distinct % width))
        nodes = numbers[2:]
    return DecisionDiagram(tuple(reversed(levels)), nodes.item(0))
