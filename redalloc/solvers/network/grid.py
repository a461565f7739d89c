"""The tables of `options.bound_tables`, laid over a grid of the budgets that a network's members can run out of."""

import math
from collections.abc import Sequence

import numpy as np

from redalloc.knapsack.control import Control
from redalloc.knapsack.instance import Amounts, Floats
from redalloc.solvers.network.members import Stage
from redalloc.solvers.options.bound_tables import least_failure_tables
from redalloc.structure.bdd import DecisionDiagram


class GridBounds:
    """`left` has a column for each budget that the network could be given. The grid has about `cells` cells."""

    def __init__(
        self, diagram: DecisionDiagram, stages: Sequence[Stage], left: Amounts, cells: int, control: Control
    ) -> None:
        spare, most = left.max(1), np.sum([stage.extra.max(1) for stage in stages], 0)
        scarce = (left.min(1) < most).nonzero()[0].tolist()
        self._axes = sorted(scarce, key=lambda row: spare[row] / most[row])[: control.tuning.network.grid_axes]
        self._axes.sort(key=spare.__getitem__)
        self._widths, shape, cells_left = [], [], float(cells)
        for done, row in enumerate(self._axes):
            side = max(int(cells_left ** (1 / (len(self._axes) - done))), 1)
            self._widths.append(int(spare[row]) // side + 1)
            shape.append(int(spare[row]) // self._widths[-1] + 1)
            cells_left /= shape[-1]
        self._strides = [math.prod(shape[at + 1 :]) for at in range(len(shape))]
        self.is_exact = all(width == 1 for width in self._widths)
        widths = np.array(self._widths, left.dtype).reshape(len(shape), 1)
        by_member = sorted(stages, key=lambda stage: stage.level.member)
        steps = [np.minimum(stage.extra[self._axes] // widths, cells).astype(np.intp) for stage in by_member]
        fails = [stage.fails for stage in by_member]
        tables = least_failure_tables(diagram, steps, fails, tuple(shape), control, with_cuts=False)
        self._tables = [table.T for table in tables]

    def least_failure(self, depth: int, left: Amounts) -> Floats:
        """A row for each of these budgets, and a column for each node of this level."""
        cells = np.zeros(left.shape[1], np.intp)
        for axis, width, stride in zip(self._axes, self._widths, self._strides, strict=True):
            cells += (left[axis] // width).astype(np.intp, copy=False) * stride
        return self._tables[depth].take(cells, 0)
