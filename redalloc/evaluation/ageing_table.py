"""The expected loss of an uncertain subsystem at many times, from one convolution.

On a logarithmic axis, a later time and a higher rate are the same shift. So the expected chance of failing is the
chance at a known rate convolved with the rate's density, and one set of formula values serves every time. Between the
points of the lattice the logarithms of the two chances are interpolated.
"""

import math

import numpy as np

from redalloc.knapsack.instance import Floats
from redalloc.models.quadrature import lattice
from redalloc.models.rules import Redundancy
from redalloc.models.uncertain_rates import Rate, tail_of
from redalloc.models.units import loss_from_tails

SLIGHT = 1e-25  # The density is cut off here, so this is the absolute error of a chance.
_MOST_UNITS = 30  # With more, the chance of failing may rise too sharply for the lattice.
_MOST_POINTS = 4000  # A narrow spread needs a fine lattice. Past this, averaging at each time is quicker.
_STENCIL = np.arange(-4, 6)
_WEIGHTS = np.array([(-1) ** k * math.comb(9, k) for k in range(10)], float)  # Of barycentric interpolation.


class AgeingTable:
    """For cumulative hazards, at the mean rate, whose logarithms lie between `start` and `stop`."""

    def __init__(self, logs: Floats, first: float, step: float) -> None:
        self._logs, self._first, self._step = logs, first, step

    @classmethod
    def of(cls, rate: Rate, rules: Redundancy, count: int, start: float, stop: float) -> "AgeingTable | None":
        """None where a lattice does not suit."""
        step, shifts, weights = lattice(rate.spread, count, SLIGHT)
        size = math.ceil((stop - start) / step) + 2 * len(_STENCIL)
        if count > _MOST_UNITS or size + len(shifts) > _MOST_POINTS or not -500 < start < stop < 500:
            return None
        first = start - len(_STENCIL) * step
        cumulative_hazards = np.exp(first + shifts[0] + step * np.arange(size + len(shifts) - 1))
        tails = (tail_of(rules, np.array([count]), cumulative_hazards, side) for side in (True, False))
        return cls(np.log(np.array([np.correlate(tail, weights) for tail in tails]) + SLIGHT), first, step)

    def losses(self, log_cumulative_hazards: Floats) -> Floats:
        place = (log_cumulative_hazards - self._first) / self._step
        points = place.astype(np.intp)[:, None] + _STENCIL
        weights = _WEIGHTS / (place[:, None] - points + 1e-30)
        fails, works = np.exp((self._logs[:, points] * weights).sum(2) / weights.sum(1))
        return loss_from_tails(fails, works)
