"""Drops points that another point beats in loss and in every resource."""

import numpy as np

from redalloc.search.knapsack import Amounts, Floats, Ints

_MAX_GRID_CELLS = 1 << 21
_PROJECTION = np.sqrt(np.arange(2.5, 40))


def undominated(use: Amounts, loss: Floats) -> Ints:
    """Indices of the points to keep, by rising loss. With several resources, some beaten points may remain."""
    order = loss.argsort()
    if len(use) == 0 or len(order) < 2:
        return order[:1]
    use = use.take(order, 1)
    if len(use) == 1:
        keep = np.ones(len(order), bool)
        keep[1:] = use[0, 1:] < np.minimum.accumulate(use[0])[:-1]
        return order[keep]
    keep, exact = _unbeaten_on_grid(use)
    if not exact:
        keep &= _first_of_equals(use)
    return order[keep]


def _unbeaten_on_grid(use: Amounts) -> tuple[np.ndarray, bool]:
    """Each point marks the grid corner above it with its rank, and looks for a better rank at the corner below."""
    count = use.shape[1]
    offset = use - use.min(1)[:, None]
    extent = [int(value) for value in offset.max(1)]
    cells = float(min(_MAX_GRID_CELLS, 16 * count + 1024))
    width = [1] * len(use)
    for done, row in enumerate(sorted(range(len(use)), key=extent.__getitem__)):
        side = int(cells ** (1 / (len(use) - done)))
        if side < 2 and extent[row]:
            return np.ones(count, bool), False
        width[row] = max(1, -(-extent[row] // max(side - 1, 1)))
        cells /= -(-extent[row] // width[row]) + 1
    widths = np.array(width, use.dtype)[:, None]
    exact = max(width) == 1
    below = (offset if exact else offset // widths).astype(np.intp)
    above = below if exact else below + (below * widths < offset)
    shape = above.max(1) + 1
    rank = np.arange(count, dtype=np.int32)
    grid = np.full(int(shape.prod()), count, np.int32)
    np.minimum.at(grid, np.ravel_multi_index(tuple(above), shape), rank)
    cube = grid.reshape(shape)
    for axis in range(len(shape)):
        np.minimum.accumulate(cube, axis=axis, out=cube)
    return cube[tuple(below)] >= rank, exact


def _first_of_equals(use: Amounts) -> np.ndarray:
    key = (use.astype(float) * _PROJECTION[: len(use), None]).sum(0)
    order = key.argsort(kind="stable")
    ranked = use.take(order, 1)
    keep = np.ones(len(order), bool)
    keep[order[1:]] = (ranked[:, 1:] != ranked[:, :-1]).any(0)
    return keep
