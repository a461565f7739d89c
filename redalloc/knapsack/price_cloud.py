"""Many sets of prices at once, so that each part-built design can be bounded by prices near its own LP's.

Idea: new prices scatter round those that have served best so far, by small and large factors, so that no state can hide
in a gap between them. Where many groups are identical the bound has sharp corners, at which some options tie or some
prices are 0, so some of the new prices are points where such planes meet.
Invariant: no price is negative, which is all that a valid bound needs.
"""

import contextlib
from functools import lru_cache

import numpy as np

from redalloc.knapsack.instance import Floats, Ints, Knapsack

_PLANES = 3  # For each resource, the nearest planes whose meeting points are tried.
_CORNERS = 0.5  # The share of the new prices that are such points.
_LOW, _HIGH = 0.07, 6.0  # The logarithms of the factors span this range: from 7% to 400 times.
# Added to each system of planes, so that parallel ones do not make the whole batch singular.
_NUDGE = 1e-12 * np.sin(np.arange(1024.0) ** 2).reshape(32, 32)


def prices_near(
    centres: Floats, rest: Knapsack, weights: Ints, scale: Floats, count: int, draw: int, sharp: bool
) -> Floats:
    """About `count` sets of prices, a row for each. `scale` is a typical price of each resource."""
    corners = int(count * _CORNERS * sharp) // len(centres)
    found = [_corners(centre, rest, weights, scale, corners, draw) for centre in centres] if corners else []
    factors, rises = _scatter(count - corners * len(centres), len(scale), draw % 8)
    around = centres.take(np.arange(len(factors)), 0, mode="wrap")
    found.append(around * factors + np.maximum(around / scale, 0.05).max(1)[:, None] * rises * scale)
    return np.clip(np.concatenate(found), 0, scale * 1e8)


def _corners(centre: Floats, rest: Knapsack, weights: Ints, scale: Floats, count: int, draw: int) -> Floats:
    resources, value = len(scale), rest.loss + centre @ rest.use
    best = rest.argleast(value).take(rest.group)
    normals, reduced = (rest.use - rest.use.take(best, 1)) * scale[:, None], value - value.take(best)
    size = np.abs(normals).sum(0)
    # A large option's plane bends the bound the most, and a near one the soonest.
    merit = size * weights.take(rest.group) * (size / (reduced + 0.05 * size + 1e-300)) ** 2
    planes = min(_PLANES * resources + 3, len(merit))
    near = (-merit).argpartition(planes - 1)[:planes]
    near = near[merit.take(near) > 0]
    rows = np.vstack([(normals.take(near, 1) / size.take(near)).T, np.eye(resources)])
    sides = np.concatenate([-reduced.take(near) / size.take(near), -centre / scale])
    picks = _subsets(len(rows), resources, count, draw % 8)
    with contextlib.suppress(np.linalg.LinAlgError):
        return (
            centre
            + np.linalg.solve(rows[picks] + _NUDGE[:resources, :resources], sides[picks][..., None])[..., 0] * scale
        )
    return centre[None]


@lru_cache(2048)
def _subsets(planes: int, size: int, count: int, seed: int) -> Ints:
    draws = np.random.default_rng(seed).random((2 * count, planes)).argsort(1)[:, :size]
    draws.sort(1)
    return draws[np.sort(np.unique(draws, axis=0, return_index=True)[1])[:count]]


@lru_cache(2048)
def _scatter(count: int, resources: int, seed: int) -> tuple[Floats, Floats]:
    """Factors on each price, and shares of the dearest to add, without which a price of 0 would stay 0."""
    draw = np.random.default_rng(seed)
    reach = np.geomspace(_LOW, _HIGH, count)[:, None]
    steps = draw.normal(size=(count, resources))
    steps *= reach / np.abs(steps).max(1, keepdims=True)
    return np.exp(steps), np.maximum(np.expm1(steps), 0) * draw.random((count, resources)) ** 4 * 0.3
