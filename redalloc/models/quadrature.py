"""Averages over an uncertain rate, to full relative precision even where only a far tail contributes.

Idea: in the logarithm of the rate every integrand here is smooth and dies away on both sides, so the trapezoid rule
gains digits exponentially. A coarse look over all that a float can hold finds where
the mass lies, and the step is halved until half of the points give the same sum.
"""

import math
from collections.abc import Callable
from functools import lru_cache

import numpy as np

from redalloc.knapsack.instance import Floats
from redalloc.models.failure_data import Spread

_DEVIATES = np.linspace(-38, 38, 77)
_AGREEMENT = 1e-7  # The error of the finer sum is about the square of this.
_MOST_POINTS = 40_000


def average(spread: Spread, values: Callable[[Floats], Floats], sharpness: float = 0.0) -> Floats:
    """`values` takes logarithms of the rate over its mean, and gives numbers of 0 or more with those as the last axis.

    `sharpness` guesses the curvature that they add to the integrand's logarithm. It only saves time.
    """
    coarse, coarse_density = _coarse(spread)
    terms = (values(coarse) * coarse_density).reshape(-1, len(coarse))
    (matter,) = (terms > 1e-17 * terms.max(1, keepdims=True)).any(0).nonzero()
    first, last = (max(matter[0] - 1, 0), min(matter[-1] + 1, len(coarse) - 1)) if len(matter) else (0, 1)
    start, span = coarse[first], coarse[last] - coarse[first]
    step = 0.42 / math.sqrt((spread.shape or spread.sigma**-2) + sharpness + 3)
    intervals = 2 * math.ceil(min(span / step, _MOST_POINTS) / 2)
    points = np.linspace(start, start + span, intervals + 1)
    terms = values(points) * _density(spread, points)
    total, before = terms.sum(-1), 2 * terms[..., ::2].sum(-1)
    while intervals < _MOST_POINTS and (np.abs(total - before) > _AGREEMENT * total + 1e-300).any():
        points = start + (np.arange(intervals) + 0.5) * (span / intervals)
        total, before, intervals = total + values(points) @ _density(spread, points), 2 * total, 2 * intervals
    return np.asarray(total * (span / intervals))


@lru_cache(256)
def lattice(spread: Spread, sharpness: float, slight: float) -> tuple[float, Floats, Floats]:
    """A step, the points at that step wherever the density is above `slight`, and their weights in an average."""
    coarse, density = _coarse(spread)
    (matter,) = (density > slight).nonzero()
    step = 0.3 / math.sqrt((spread.shape or spread.sigma**-2) + sharpness + 3)
    points = np.arange(coarse[matter[0] - 1], coarse[matter[-1] + 1], step)
    return step, points, _density(spread, points) * step


def samples(spread: Spread, draw: "np.random.Generator", count: int) -> Floats:
    """Logarithms of the rate over its mean."""
    if spread.shape:
        return np.log(np.maximum(draw.gamma(spread.shape, 1 / spread.shape, count), 1e-300))
    return draw.normal(-(spread.sigma**2) / 2, spread.sigma, count)


def _density(spread: Spread, z: Floats) -> Floats:
    if not (shape := spread.shape):
        return np.exp(-((z / spread.sigma + spread.sigma / 2) ** 2) / 2) / (spread.sigma * math.sqrt(2 * math.pi))
    # Stirling's series spares a large shape the difference of two large logarithms.
    if shape > 100:
        log_height = (
            math.log(shape / (2 * math.pi)) / 2 - 1 / (12 * shape) + 1 / (360 * shape**3) - 1 / (1260 * shape**5)
        )
    else:
        log_height = shape * math.log(shape) - shape - math.lgamma(shape)
    return np.exp(log_height - shape * _bend(z))


def _bend(z: Floats) -> Floats:
    """e^z - 1 - z."""
    series = z * z / 2 * (1 + z / 3 * (1 + z / 4 * (1 + z / 5 * (1 + z / 6 * (1 + z / 7)))))
    return np.where(np.abs(z) < 0.01, series, np.expm1(z) - z)


@lru_cache(256)
def _coarse(spread: Spread) -> tuple[Floats, Floats]:
    """Points at which the density has fallen as the normal's does at each whole deviate, and the density there."""
    if spread.shape:
        bend = _DEVIATES**2 / (2 * spread.shape)
        z = np.where(_DEVIATES < 0, -np.sqrt(2 * bend) - bend, np.log1p(np.sqrt(2 * bend) + bend))
        for _ in range(6):
            z -= (_bend(z) - bend) / np.where(z == 0, 1, np.expm1(z))
    else:
        z = spread.sigma * (_DEVIATES - spread.sigma / 2)
    return z, _density(spread, z)
