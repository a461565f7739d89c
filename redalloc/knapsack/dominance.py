"""Drops points that another point beats in loss and in every resource."""

import itertools

import numpy as np

from redalloc.knapsack.instance import Amounts, Floats, Ints

_FEW_POINTS = 50  # So few are quickest compared all with all.
_BATCH, _MOST_COMPARED = 256, 3000  # Exact comparison takes the square of the front's size, so it ends at this size.
_MAX_GRID_CELLS = 1 << 21  # 8 MB, which the processor's cache still holds.
_PROJECTION = np.sqrt(np.arange(2.5, 40))  # Irrational weights, so that unequal uses seldom have the same sum.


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
    if len(order) <= _FEW_POINTS:
        first_as_light = (use[:, :, None] <= use[:, None]).all(0).argmax(0)
        return order[first_as_light == np.arange(len(order))]
    keep, exact = _unbeaten_on_grid(use)
    if not exact:
        keep &= _first_of_equals(use)
    return order[keep]


def front_of(use: Amounts, loss: Floats) -> Ints:
    """As `undominated`, but with no beaten point left among the first few thousand. For lists that are used often."""
    order = undominated(use, loss)
    if len(use) < 2 or len(loss) <= _FEW_POINTS:
        return order
    kept = order[:0]
    for start in range(0, len(order), _BATCH):
        if len(kept) > _MOST_COMPARED:
            return np.append(kept, order[start:])
        both = np.append(kept, order[start : start + _BATCH])
        rows = use.take(both, 1)
        as_light = rows[0, len(kept) :, None] >= rows[0]
        for row in rows[1:]:
            as_light &= row[len(kept) :, None] >= row
        kept = np.append(kept, both[len(kept) :][as_light.argmax(1) == np.arange(len(kept), len(both))])
    return kept


def _unbeaten_on_grid(use: Amounts) -> tuple[np.ndarray, bool]:
    """Each point marks the grid corner above it with its rank, and looks for a better rank at the corner below."""
    count = use.shape[1]
    offset = use - use.min(1)[:, None]
    extent = [int(value) for value in offset.max(1)]
    cells = float(min(_MAX_GRID_CELLS, 16 * count + 1024))
    width = [1] * len(use)
    for done, row in enumerate(sorted(range(len(use)), key=extent.__getitem__)):
        side = int(cells ** (1 / (len(use) - done)))
        if side <= min(2, extent[row]):  # Too coarse to tell anything apart.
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
    for side in shape.tolist():
        grid = _running_least(grid.reshape(side, -1)).T.ravel()  # Brings the next axis to the front.
    return grid.take(np.ravel_multi_index(tuple(below), shape)) >= rank, exact


def _running_least(rows: np.ndarray) -> np.ndarray:
    """Down each column, in place. NumPy's own walks one column at a time, which is slow for long rows."""
    if rows.shape[1] < 256:
        return np.minimum.accumulate(rows, out=rows)
    for previous, row in itertools.pairwise(rows):
        np.minimum(previous, row, out=row)
    return rows


def _first_of_equals(use: Amounts) -> np.ndarray:
    key = np.zeros(use.shape[1])
    for row, factor in zip(use, _PROJECTION, strict=False):
        key += row.astype(float, copy=False) * factor
    order = key.argsort()
    key = key.take(order)
    alike = (key[1:] == key[:-1]).nonzero()[0]
    opens_run = np.ones(len(order), bool)
    opens_run[alike + 1] = (use.take(order.take(alike), 1) != use.take(order.take(alike + 1), 1)).any(0)
    keep = np.zeros(len(order), bool)
    keep[np.minimum.reduceat(order, opens_run.nonzero()[0])] = True
    return keep
