"""What the subsystems that are still to be chosen must add, by a dynamic programme over a grid of budgets."""

from collections.abc import Sequence

import numpy as np

from redalloc.knapsack.control import Control
from redalloc.knapsack.dominance import undominated
from redalloc.knapsack.instance import Amounts, Floats, Ints
from redalloc.solvers.varying_load.chords import Chords

_CELLS = 8192  # Of the grid. Each subsystem's use is rounded down to a cell, which weakens the bound by so little.
_SLOPE_SHARES = np.array([0.0, 0.6, 0.9, 1.0])  # At which the grid is tabulated, where there is also a cost.


class RestTables:
    """For each depth and each cell of the priced budget that is left, the least that the later stages add."""

    def __init__(self, chords: Chords, price: float, control: Control) -> None:
        self._stages, self._price, self._control = chords.stages, price, control
        self._has_costs = any(each.cost.any() for each in chords.stages)
        spare = chords.spare.astype(float)
        weights = chords.prices if chords.prices.any() else 1 / np.maximum(spare, 1)
        self._to_cells = weights * (_CELLS - 1) / max(float(weights @ spare), 1e-300)
        if len(spare) == 1 and spare[0] < _CELLS:
            self._to_cells = np.ones(1)
        size = int(self.cells(chords.spare[:, None])[0]) + 1
        self._failure_tables = self._tables([each.linear for each in self._stages], size)
        if self._has_costs:
            values = (
                [each.cost + self._price * share * each.linear for each in self._stages] for share in _SLOPE_SHARES
            )
            self._cost_tables = np.stack([self._tables(each, size) for each in values], 1)

    def cells(self, left: Amounts) -> Ints:
        return (self._to_cells @ left.astype(float) * (1 + 1e-12)).astype(np.intp)

    def _tables(self, values: Sequence[Floats], size: int) -> Floats:
        tables = np.full((len(values) + 1, size), np.inf)
        tables[-1] = 0
        for depth in reversed(range(len(values))):
            self._control.check_late()
            cells = np.floor(self._to_cells @ self._stages[depth].use.astype(float))
            front, table, after = undominated(cells[None], values[depth]), tables[depth], tables[depth + 1]
            for taken, value in zip(cells[front].astype(np.intp).tolist(), values[depth][front].tolist(), strict=True):
                if taken < size:
                    np.minimum(table[taken:], after[: size - taken] + value, out=table[taken:])
        return np.minimum(tables, 1e300)

    def least(self, depth: int, cells: Ints, share: Floats) -> tuple[Floats, Floats]:
        """The least that the later stages add to the objective and to U, if their slopes are this share of the chords'.

        The former is concave in the share, so a line between two of its tables lies below it.
        """
        failing = share * self._failure_tables[depth].take(cells)
        if not self._has_costs:
            return np.minimum(self._price * failing, 1e300), failing
        above = np.clip(_SLOPE_SHARES.searchsorted(share), 1, len(_SLOPE_SHARES) - 1)
        way = (share - _SLOPE_SHARES[above - 1]) / np.diff(_SLOPE_SHARES)[above - 1]
        tables = self._cost_tables[depth]
        return tables[above - 1, cells] * (1 - way) + tables[above, cells] * way, failing
