"""Lower bounds on a network's failure probability, for each node of its diagram and each cell of a grid of budgets.

Idea: let every node choose the later members' options for itself. No real design can do that, so none does better.
With loose budgets this is far too kind, since each way of failing then spends the whole budget on itself. So the node
at which nothing has failed yet is also bounded by its nearest cut, in series with all that lies beyond, and those two
must share the budget. No other node of the level is better off than that one.
"""

import operator
from collections.abc import Callable, Sequence

import numpy as np

from redalloc.knapsack.control import Control
from redalloc.knapsack.dominance import undominated
from redalloc.knapsack.instance import Floats, Ints
from redalloc.structure.bdd import FAILS, WORKS, DecisionDiagram


def least_failure_tables(
    diagram: DecisionDiagram,
    steps: Sequence[Ints],
    fails: Sequence[Floats],
    shape: tuple[int, ...],
    control: Control,
    with_cuts: bool,
) -> list[Floats]:
    """For each level, and for the end: the least chance of failing from each node, with each cell's budget left.

    For each member, `steps` has a row for each axis of the grid and a column for each option: its use in whole cells,
    rounded down. A table has a row for each node, and the cells laid out flat.
    """
    ends = np.zeros((*shape, 2))
    ends[..., FAILS] = 1
    tables, sound = [ends] * (len(diagram.levels) + 1), [diagram.root]
    for level in diagram.levels:
        sound.append(level.up.item(sound[-1]))
    for depth, level in reversed(list(enumerate(diagram.levels))):
        table = tables[depth + 1]
        up = table.take(level.up[2:], -1)
        best = _best_option(steps[level.member], fails[level.member], up, table.take(level.down[2:], -1), control.check)
        if with_cuts and shape and sound[depth] > WORKS:
            cut, end = _nearest_cut(diagram, depth, sound[depth])
            whole = np.ones((*shape, 1))
            for member in cut:
                whole = _best_option(steps[member], fails[member], np.zeros_like(whole), whole, control.check)
            corners = _corners(whole[..., 0])
            beyond = tables[end][..., sound[end], None]
            both = _best_option(corners, whole[(*corners, 0)], beyond, np.ones_like(beyond), control.check)
            best = np.maximum(best, both)
        tables[depth] = np.concatenate([ends, best], -1)
    return [each.reshape(-1, each.shape[-1]).T for each in tables]


def _best_option(steps: Ints, fails: Floats, up: Floats, down: Floats, check: Callable[[], None]) -> Floats:
    """The least over a member's options of its chances times the tables that follow if it is up, and if it is down."""
    shape, risk = up.shape[:-1], np.maximum(down - up, 0)
    best, useful = np.ones(up.shape), undominated(steps, fails)
    for done, (step, q) in enumerate(zip(steps.T[useful].tolist(), fails[useful].tolist(), strict=True)):
        if not done % 32:
            check()
        if all(map(operator.lt, step, shape)):
            source = tuple(map(slice, map(operator.sub, shape, step)))
            target, failure = best[tuple(slice(taken, None) for taken in step)], risk[source] * q
            failure += up[source]
            np.minimum(target, failure, out=target)
    return best


def _nearest_cut(diagram: DecisionDiagram, depth: int, start: int) -> tuple[list[int], int]:
    """Members whose failure alone leads from this node to FAILS, and the level by which it has."""

    def reached(down: set[int], end: int) -> int:
        node = start
        for level in diagram.levels[depth:end]:
            node = (level.down if level.member in down else level.up).item(node)
        return node

    end, node = depth, start
    while node != FAILS:
        end, node = end + 1, diagram.levels[end].down.item(node)
    cut = {level.member for level in diagram.levels[depth:end]}
    for level in diagram.levels[depth:end] if end - depth <= 32 else ():
        if reached(cut - {level.member}, end) == FAILS:
            cut.remove(level.member)
    return sorted(cut), end


def _corners(table: Floats) -> Ints:
    """The cells that do better than each neighbour with less budget, a column for each."""
    better = np.ones(table.shape, bool)
    for axis in range(table.ndim):
        better &= np.diff(table, axis=axis, prepend=np.inf) < 0
    return np.array(better.nonzero())
