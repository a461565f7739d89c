"""Lower bounds on a network's failure probability, for each node of its diagram and each cell of a grid of budgets."""

from collections.abc import Sequence

import numpy as np

from redalloc.model.diagram import FAILS, Diagram
from redalloc.search.control import Control
from redalloc.search.dominance import undominated
from redalloc.search.knapsack import Floats, Ints


def least_failure_tables(
    diagram: Diagram,
    steps: Sequence[Ints],
    fails: Sequence[Floats],
    works: Sequence[Floats],
    shape: tuple[int, ...],
    control: Control,
) -> list[Floats]:
    """For each level, and for the end: the least chance of failing from each node, with each cell's budget left.

    Every node may choose the later members' options for itself, which no real design can do, so none does better.
    For each member, `steps` has a row for each axis of the grid and a column for each option: its use in whole cells,
    rounded down. A table has a row for each node, and the cells laid out flat.
    """
    table = np.zeros((*shape, 2))
    table[..., FAILS] = 1
    tables = [table]
    for level in reversed(diagram.levels):
        control.check()
        member = level.member
        down, up = table.take(level.down[2:], -1), table.take(level.up[2:], -1)
        down, up = np.ascontiguousarray(down), np.ascontiguousarray(up)
        best = np.ones(down.shape)
        useful = undominated(steps[member], fails[member])
        for step, q, r in zip(
            steps[member].T[useful].tolist(),
            fails[member][useful].tolist(),
            works[member][useful].tolist(),
            strict=True,
        ):
            if all(taken < side for taken, side in zip(step, shape, strict=True)):
                source = tuple(slice(side - taken) for taken, side in zip(step, shape, strict=True))
                target = best[tuple(slice(taken, None) for taken in step)]
                np.minimum(target, q * down[source] + r * up[source], out=target)
        table = np.concatenate([tables[0], best], -1)
        tables.append(table)
    return [each.reshape(-1, each.shape[-1]).T for each in reversed(tables)]
