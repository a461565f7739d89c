"""The reliability of a network or a vote, by passing probabilities down its decision diagram."""

from collections.abc import Sequence

import numpy as np

from redalloc.knapsack.instance import Floats
from redalloc.models.units import loss_from_tails
from redalloc.structure.bdd import FAILS, WORKS, DecisionDiagram, Level

_DENSE = 64  # Up to this many nodes, a product of matrices is quicker than a scatter.


def at_root(diagram: DecisionDiagram, designs: int) -> Floats:
    """The chance of each node of the first level: a row for each node, a column for each design."""
    chances = np.zeros((len(diagram.levels[0].down), designs))
    chances[diagram.root] = 1
    return chances


def branches(level: Level, chances: Floats) -> tuple[Floats, Floats]:
    """The chances of the next level's nodes if this level's member is down, and if it is up."""
    width = int(max(level.down.max(), level.up.max())) + 1
    if len(chances) <= _DENSE:
        nodes = np.arange(width)[:, None]
        return (level.down == nodes) @ chances, (level.up == nodes) @ chances
    down, up = np.zeros((2, width, chances.shape[1]))
    np.add.at(down, level.down, chances)
    np.add.at(up, level.up, chances)
    return down, up


def loss_at_end(diagram: DecisionDiagram, chances: Floats, losses: Sequence[Floats]) -> Floats:
    """From the chances below the last level. It is infinite only where the members present give no way through."""
    loss = loss_from_tails(chances[FAILS], chances[WORKS])
    if len(doubtful := (chances[WORKS] == 0).nonzero()[0]):
        node = np.full(len(doubtful), diagram.root)
        for level in diagram.levels:
            node = np.where(losses[level.member][doubtful] < np.inf, level.up[node], level.down[node])
        loss[doubtful[node == FAILS]] = np.inf
    return loss


def wired_loss(diagram: DecisionDiagram, losses: Sequence[Floats]) -> Floats:
    """`losses` holds, for each member, its loss in each of several designs."""
    chances = at_root(diagram, len(losses[0]))
    for level in diagram.levels:
        down, up = branches(level, chances)
        chances = down * -np.expm1(-losses[level.member]) + up * np.exp(-losses[level.member])
    return loss_at_end(diagram, chances, losses)


def wired_slopes(diagram: DecisionDiagram, losses: Floats) -> Floats:
    """How fast the loss rises with each member's: its Birnbaum importance, times its reliability over the whole's."""
    fails, works = -np.expm1(-losses), np.exp(-losses)
    ends = [np.eye(2)]  # For each level from the last up, the chances of ending in FAILS and in WORKS from each node.
    for level in reversed(diagram.levels):
        ends.append(ends[-1][level.down] * fails[level.member] + ends[-1][level.up] * works[level.member])
    failure, success = ends.pop()[diagram.root]
    smaller = FAILS if failure < success else WORKS
    slopes, chances = np.zeros(len(losses)), at_root(diagram, 1)
    for level in diagram.levels:
        below = ends.pop()[:, smaller]
        slopes[level.member] = chances[:, 0] @ np.abs(below[level.down] - below[level.up])
        down, up = branches(level, chances)
        chances = down * fails[level.member] + up * works[level.member]
    return slopes * works / max(success, 1e-308)
