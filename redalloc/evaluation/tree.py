"""A problem's blocks as the search sees them, and what they make of their subsystems' losses and uses.

Nodes are numbered as in `Structure`. A block that only groups part of a series is dissolved into that series, so
grouping rows changes neither the answer nor the method. Every other block has a slot in a design, for its copies.
"""

from collections.abc import Sequence

import numpy as np

from redalloc.checks.checked import CheckedBlock, CheckedProblem
from redalloc.evaluation.networks import wired_loss, wired_slopes
from redalloc.knapsack.instance import Floats, Ints
from redalloc.limits import MAX_UNITS
from redalloc.models.formulas import copies_loss, copies_slope, either_loss
from redalloc.models.rules import Redundancy
from redalloc.structure.bdd import WORKS


class Tree:
    """`top` and `members` hold no dissolved block. `blocks` has all blocks by node, each before its members."""

    def __init__(self, model: CheckedProblem, first_slot: int, own_copies: bool = False) -> None:
        structure = model.structure
        self._model, self.parent, self.first_block = model, structure.parent, structure.first_block
        self.blocks: dict[int, CheckedBlock] = {
            node: model.blocks[node - self.first_block]
            for node in (structure.walk() if model.blocks else ())
            if structure.is_block(node)
        }
        kept = [
            node
            for node, block in self.blocks.items()
            if not (block.only_groups and self._in_series(node))
            or (own_copies and structure.block(node).own_count not in (None, 1))
        ]
        self.slot = {node: slot for slot, node in enumerate(kept, first_slot)}
        self.members = {node: self._undissolved(self.blocks[node].members) for node in kept}
        self.top = sorted(self._undissolved(structure.top)) if self.blocks else structure.top
        self.flat = not kept

    def _in_series(self, node: int) -> bool:
        parent = self.parent[node]
        return parent is None or self.blocks[parent].wiring.in_series

    def _undissolved(self, nodes: Sequence[int]) -> list[int]:
        found = []
        for node in nodes:
            dissolved = node in self.blocks and node not in self.slot
            found += self._undissolved(self.blocks[node].members) if dissolved else [node]
        return found

    def rules(self, node: int) -> Redundancy:
        return (self.blocks.get(node) or self._model.subsystems[node]).redundancy

    def copies(self, design: Ints) -> dict[int, int]:
        """Of each block, per copy of its parent."""
        copies: dict[int, int] = {}
        for node in self.blocks:
            parent = self.parent[node]
            copies[node] = (
                design.item(self.slot[node]) if node in self.slot else int(parent is None or copies[parent] > 0)
            )
        return copies

    def times(self, copies: dict[int, int]) -> list[int]:
        """For each node, the product of these numbers over the blocks that hold it."""
        times = [1] * len(self.parent)
        for node, block in self.blocks.items():
            for member in block.members:
                times[member] = times[node] * copies[node]
        return times

    def paying(self, copies: dict[int, int], running_only: bool) -> dict[int, int]:
        """How many of these copies of each block use a resource. Those that wait may use none of it."""
        if not running_only:
            return copies
        rules = ((node, count, self.rules(node)) for node, count in copies.items())
        return {node: min(count, each.running) if each.standby else count for node, count, each in rules}

    def most_copies(self) -> dict[int, int]:
        return {node: block.redundancy.high or MAX_UNITS for node, block in self.blocks.items()}

    def losses(self, own: Floats, design: Ints) -> tuple[Floats, dict[int, float]]:
        """Every node's loss, given the subsystems', and the loss of one copy of each block."""
        losses, copies, single = np.append(own, np.full(len(self.blocks), np.inf)), self.copies(design), {}
        for node, block in reversed(self.blocks.items()):
            single[node] = float(_single_loss(block, losses.take(block.members)[:, None])[0])
            if copies[node] == 1:
                losses[node] = single[node]
            elif copies[node]:
                losses[node] = copies_loss(block.redundancy, np.array([single[node]]), np.array([copies[node]]))[0]
        return losses, single

    def system_losses(self, own: Floats, design: Ints) -> Floats:
        """The system's loss in each of several cases, given a row for each subsystem and a column for each case."""
        losses, copies = np.vstack([own, np.full((len(self.blocks), own.shape[1]), np.inf)]), self.copies(design)
        for node, block in reversed(self.blocks.items()):
            if node in self.slot and copies[node]:
                single = _single_loss(block, losses.take(self.members[node], 0))
                losses[node] = copies_loss(block.redundancy, single, np.full(len(single), copies[node]))
        return losses.take(self.top, 0).sum(0)

    def slopes(self, losses: Floats, single: dict[int, float], design: Ints) -> Floats:
        """How fast the system's loss rises with each node's. Nothing inside a block that cannot work matters."""
        slopes, copies = np.ones(len(losses)), self.copies(design)
        for node, block in self.blocks.items():
            slope, members = slopes[node] * (losses[node] < np.inf), list(block.members)
            if slope and copies[node] > 1:
                slope *= copies_slope(block.redundancy, np.array([single[node]]), np.array([copies[node]]))[0]
            slopes[members] = slope * _member_slopes(block, losses[members], single[node]) if slope else 0
        return slopes

    def unprotected(self, losses: Floats, design: Ints) -> list[bool]:
        """For each node, whether the system stops if that node fails in just one copy of what holds it."""
        alone, copies = [True] * len(losses), self.copies(design)
        for node, block in self.blocks.items():
            up = (losses.take(block.members) < np.inf).tolist()
            exposed, diagram = alone[node] and copies[node] == block.redundancy.required, block.wiring.diagram
            if block.wiring.in_series or not exposed:
                vital = [exposed] * len(up)
            elif diagram:
                vital = [not diagram.works([*up[:at], False, *up[at + 1 :]]) for at in range(len(up))]
            else:
                vital = [sum(up) == 1] * len(up)
            for member, is_vital, is_up in zip(block.members, vital, up, strict=True):
                alone[member] = is_vital and is_up
        return alone

    def least_uses(self, own: Sequence[int], running_only: bool) -> tuple[list[int], list[int]]:
        """Given what each subsystem takes at its min: each node's least use, and the least with which it can work."""
        return self._lightest(own, running_only)[:2]

    def lightest_nodes(self, own: Sequence[int]) -> list[bool]:
        """Which nodes are present in that lightest system."""
        ways = self._lightest(own)[2]
        present, needed = [True] * len(self.parent), set(self.top)
        for node, block in self.blocks.items():
            needed.update(ways[node] if node in needed else ())
            for member in block.members:
                present[member] = present[node] and (member in needed or not self.rules(member).optional)
        return present

    def _lightest(
        self, own: Sequence[int], running_only: bool = False
    ) -> tuple[list[int], list[int], dict[int, list[int]]]:
        working, ways = [*own, *[0] * len(self.blocks)], {}
        least = [0 if self.rules(node).optional else use for node, use in enumerate(working)]
        fewest = self.paying({node: block.redundancy.low for node, block in self.blocks.items()}, running_only)
        for node, block in reversed(self.blocks.items()):
            rules, base = block.redundancy, sum(least[member] for member in block.members)
            extra = [working[member] - least[member] for member in block.members]
            way = _lightest_way(block, extra)
            ways[node] = [block.members[at] for at in way]
            least[node] = 0 if rules.optional else fewest[node] * base
            working[node] = fewest[node] * (base + sum(extra[at] for at in way))
        return least, working, ways


def _single_loss(block: CheckedBlock, losses: Floats) -> Floats:
    """Of one copy, given a row for each member."""
    if block.wiring.diagram:
        return wired_loss(block.wiring.diagram, list(losses))
    if block.wiring.in_series:
        return losses.sum(0)
    while len(losses) > 1:
        half = len(losses) // 2
        pairs = either_loss(losses[:half].ravel(), losses[half : 2 * half].ravel())
        losses = np.vstack([pairs.reshape(half, -1), losses[2 * half :]])
    return losses[0]


def _member_slopes(block: CheckedBlock, losses: Floats, single: float) -> Floats:
    if block.wiring.diagram:
        return wired_slopes(block.wiring.diagram, losses)
    if block.wiring.in_series:
        return np.ones(len(losses))
    fails = -np.expm1(-losses)
    others_fail = np.append(1, fails.cumprod()[:-1]) * np.append(fails[::-1].cumprod()[::-1][1:], 1)
    return others_fail * np.exp(np.minimum(single - losses, 0))


def _lightest_way(block: CheckedBlock, extra: list[int]) -> list[int]:
    """The members that make one copy work for the least, given what it takes to make each of them work."""
    diagram = block.wiring.diagram
    if diagram is None:
        return list(range(len(extra))) if block.wiring.in_series else [extra.index(min(extra))]
    costs = [np.full(2, sum(extra) + 1, object)]
    costs[0][WORKS] = 0
    for level in reversed(diagram.levels):
        costs.append(np.minimum(costs[-1][level.down], costs[-1][level.up] + extra[level.member]))
    way, node = [], diagram.root
    for level, below in zip(diagram.levels, costs[-2::-1], strict=True):
        down, up = level.down.item(node), level.up.item(node)
        node = down if below[down] <= below[up] + extra[level.member] else up
        way += [level.member] * (node != down)
    return way
