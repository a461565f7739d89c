"""Meets in the middle: finds the pairs of states that could make a design within theta of the bound."""

import itertools
from collections.abc import Iterator

import numpy as np

from redalloc.knapsack.instance import Amounts, Floats, Ints, spans
from redalloc.knapsack.states import COST, LOSS, USE, Half, Table, TooManyStates

Pairs = Iterator[tuple[Ints, Ints]]

_CHUNK, _QUERIES = 1 << 17, 1 << 14  # The pairs, and the states, of one batch. Cancel is heard between batches.
_MAX_AXES = 6  # Each resource in the grid can double the cells that a state must look into.
_HASH = (0x9E3779B1, 0x85EBCA77, 0xC2B2AE3D, 0x27D4EB2F, 0x165667B1, 0xD3A2646D)  # Odd, with their bits well mixed.


def all_pairs(low: Table, high: Table, slack: Amounts, max_loss: float) -> Pairs:
    """Every pair that fits and changes the loss by less than `max_loss`."""
    good = low[LOSS, :, None] < max_loss - high[LOSS]
    for row, left in enumerate(slack[:, None] - high[USE:]):
        good &= low[USE + row, :, None] <= left
    first, second = np.divmod(good.ravel().nonzero()[0], good.shape[1])
    yield first, second


def best_pairs(low: Half, high: Half, slack: Amounts) -> Pairs:
    """With one resource, each high state's best partner is the heaviest undominated low state that fits."""
    low.drop_dominated()
    partner = (-low.table[USE]).searchsorted(high.table[USE] - slack[0])
    second = (partner < len(low)).nonzero()[0]
    yield partner.take(second), second


def near_pairs(low: Table, high: Table, slack: Amounts, prices: Floats, theta: float, max_pairs: int) -> Pairs:
    """A superset of the pairs that fit and whose reduced costs and priced slack add up to theta or less.

    Such a pair leaves at most theta / price of each resource. So the low states are filed in a hashed grid of that
    width, by rising reduced cost, and each high state looks into the few cells where a partner could be.
    """
    points = low[USE:].astype(float, copy=False) * prices[:, None]
    targets = (slack[:, None] - high[USE:]).astype(float, copy=False) * prices[:, None]
    pad = 1e-12 * float(np.abs(points).max(initial=0) + np.abs(targets).max(initial=0)) + 1e-300
    width = theta + 3 * pad
    spread = np.ptp(points, axis=1) + np.ptp(targets, axis=1)
    axes = [axis for axis in np.argsort(-spread)[:_MAX_AXES] if spread[axis] > 3 * width]
    buckets = 1 << (4 * low.shape[1]).bit_length()

    bucket = np.zeros(low.shape[1], np.int64)
    for axis, factor in zip(axes, _HASH, strict=False):
        bucket += np.floor(points[axis] / width).astype(np.int64) * factor
    bucket = (bucket >> 7) & (buckets - 1)
    keys = bucket + np.minimum(low[COST].astype(float, copy=False) / width, 1.5) / 2
    order = keys.argsort()
    keys = np.append(keys.take(order), np.inf)
    sizes = np.bincount(bucket, minlength=buckets)
    starts = sizes.cumsum() - sizes

    radius = np.maximum(theta - high[COST].astype(float, copy=False), 0) + pad
    for begin in range(0, high.shape[1], _QUERIES):
        query = np.arange(begin, min(begin + _QUERIES, high.shape[1]))
        cell = np.zeros(len(query), np.int64)
        for axis, factor in zip(axes, _HASH, strict=False):
            target = targets[axis].take(query)
            upper = np.floor((target + pad) / width)
            also = (target - radius.take(query) < upper * width + pad).nonzero()[0]
            cell += upper.astype(np.int64) * factor
            cell = np.concatenate([cell, cell.take(also) - factor])
            query = np.concatenate([query, query.take(also)])
        cell = (cell >> 7) & (buckets - 1)
        limit = cell + radius.take(query) / width / 2
        start = starts.take(cell)
        hit = (keys.take(start) <= limit).nonzero()[0]
        start, query = start.take(hit), query.take(hit)
        lengths = keys.searchsorted(limit.take(hit), "right") - start
        ends = lengths.cumsum()
        total = int(ends[-1]) if len(ends) else 0
        max_pairs -= total
        if max_pairs < 0:
            raise TooManyStates
        cuts = [0, *ends.searchsorted(np.arange(_CHUNK, total, _CHUNK)).tolist(), len(ends)]
        for first, last in itertools.pairwise(cuts):
            run, place = spans(lengths[first:last])
            yield order.take(start[first:last].take(run) + place), query[first:last].take(run)
