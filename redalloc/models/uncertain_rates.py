"""The expected reliability of units that share one uncertain failure rate."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from redalloc.knapsack.instance import Floats, Ints
from redalloc.limits import MAX_UNITS
from redalloc.models.failure_data import MAX_CUMULATIVE_HAZARD, Spread
from redalloc.models.formulas import terms_of
from redalloc.models.quadrature import average
from redalloc.models.redundancy.active import exactly_working
from redalloc.models.rules import Redundancy
from redalloc.models.units import loss_from_tails, strength_of

# Up to this many spares, each count is integrated. Beyond, ln(loss) is smooth in ln(spares), and is interpolated.
_NODES = 22
_ANGLES = np.pi * (np.arange(_NODES) + 0.5) / _NODES
_TO_COEFFICIENTS = np.cos(np.arange(_NODES)[:, None] * _ANGLES) * np.append(1, np.full(_NODES - 1, 2))[:, None] / _NODES
_NOISE = 2e-12


class Rate(NamedTuple):
    spread: Spread
    repairable: bool

    def cumulative_hazards(self, at_mean: Floats, z: Floats) -> Floats:
        """A unit's hazard if its rate is e^z times the mean: a row for each hazard at the mean, a column for each z."""
        scaled = np.expm1(at_mean) if self.repairable else at_mean
        scaled = np.exp(np.minimum(np.log(np.maximum(scaled, 1e-320))[:, None] + z, 600)) * (scaled > 0)[:, None]
        return np.log1p(scaled) if self.repairable else scaled


def tally(required: int, count: Ints | Floats, cumulative_hazard: Floats) -> Floats:
    """For active units, the chances that exactly j work and that more do, for each j below `required`.

    The counts and the hazards are broadcast together, and follow those two axes.
    """
    cumulative_hazard = np.minimum(cumulative_hazard, MAX_CUMULATIVE_HAZARD)
    exactly = exactly_working(required, count, cumulative_hazard)
    if required == 1:
        return np.array(
            [exactly, -np.expm1(count * -strength_of(-np.expm1(-cumulative_hazard), cumulative_hazard))[None]]
        )
    from scipy import special

    working = np.arange(required).reshape(-1, *[1] * (exactly.ndim - 1))
    return np.array(
        [
            exactly,
            special.betainc(working + 1, np.maximum(count - working, 1), np.exp(-cumulative_hazard))
            * (count > working),
        ]
    )


def tail_of(rules: Redundancy, count: Ints | Floats, cumulative_hazard: Floats, of_failing: bool) -> Floats:
    """The chance that a subsystem fails, or that it works. The counts need not be whole."""
    terms = terms_of(rules)
    own = cumulative_hazard * terms.independent
    tail = rules.model.tail(terms, own if rules.standby else np.minimum(own, MAX_CUMULATIVE_HAZARD), count, of_failing)
    if not (shared := terms.shared.item()):
        return tail
    return tail * np.exp(cumulative_hazard * -shared) - of_failing * np.expm1(cumulative_hazard * -shared)


def expected_loss(rate: Rate, rules: Redundancy, count: Ints | Floats, cumulative_hazard: Floats) -> Floats:
    """-ln E[R], for several counts with one hazard at the mean, or for one count with several."""
    sharpness = min(float(count.max()), 30.0)
    fails = average(
        rate.spread,
        lambda z: tail_of(rules, count[:, None], rate.cumulative_hazards(cumulative_hazard, z), True),
        sharpness,
    )
    works = 1 - fails
    if len(weak := (fails >= 0.5).nonzero()[0]):
        counts, cumulative_hazards = (
            count if len(count) == 1 else count[weak],
            cumulative_hazard if len(cumulative_hazard) == 1 else cumulative_hazard[weak],
        )
        works[weak] = average(
            rate.spread,
            lambda z: tail_of(rules, counts[:, None], rate.cumulative_hazards(cumulative_hazards, z), False),
            sharpness,
        )
    return loss_from_tails(fails, works)


class Estimate:
    """One uncertain component in its subsystem. It keeps the losses that it has worked out, by the number of spares."""

    def __init__(self, rate: Rate, rules: Redundancy, cumulative_hazard: float) -> None:
        self.rate, self._rules, self._hazard = rate, rules, np.array([cumulative_hazard])
        self._losses = np.zeros(0)
        self._tallies = np.zeros((2, rules.required, 0))

    def losses(self, count: Ints) -> Floats:
        spares = count - self._rules.required
        while len(self._losses) <= spares.max(initial=0):
            self._extend()
        return self._losses.take(spares)

    def reach(self, low: int, top: int, level: float) -> int:
        """The count from `low` to `top` beyond which the loss falls by no more than `level`, or than its own noise."""
        required, floor = self._rules.required, 0.0
        if shared := terms_of(self._rules).shared.item():
            floor = float(self._shared_loss(shared)[0])
        while not len(enough := (self._losses <= floor * (1 + _NOISE) + level).nonzero()[0]):
            if len(self._losses) > top - required:
                return top
            self._extend()
        return min(max(required + int(enough[0]), low), top)

    def strength(self) -> float:
        """-ln E[q]. No n units all fail less often than e^(-n times this)."""
        fails = max(self.tallies(np.ones(1, np.intp))[0, 0, 0], 1e-320)
        return max(-math.log(fails), 1e-15)  # E[q] may round to 1, and to overstate the strength is safe.

    def tallies(self, count: Ints) -> Floats:
        """The expected `tally`, for a blend."""
        required = self._rules.required
        if required == 1:
            loss = np.where(count > 0, self.losses(np.maximum(count, 1)), np.inf)
            return np.array([-np.expm1(-loss)[None], np.exp(-loss)[None]])
        while (done := self._tallies.shape[-1]) <= count.max(initial=0):
            if (spares := done - required) < _NODES:
                more = self._expected_tallies(np.arange(spares, spares + max(32 // required, 2)))
            else:
                more = _between(self._expected_tallies, spares, _next_stop(spares))
            self._tallies = np.concatenate([self._tallies, more], -1)
        return self._tallies.take(count, -1)

    def _expected_tallies(self, spares: Ints | Floats) -> Floats:
        required = self._rules.required

        def expected(counts: Ints | Floats) -> Floats:
            return average(
                self.rate.spread, lambda z: tally(required, counts, self.rate.cumulative_hazards(self._hazard, z))
            )

        counts, run = spares[:, None] + required, max(32 // required, 2)
        return np.concatenate([expected(counts[start : start + run]) for start in range(0, len(counts), run)], -1)

    def _expected_losses(self, spares: Ints | Floats) -> Floats:
        return expected_loss(self.rate, self._rules, spares + self._rules.required, self._hazard)

    def _shared_loss(self, share: float) -> Floats:
        """What no number of spares removes."""

        def tails(z: Floats) -> Floats:
            shared = share * self.rate.cumulative_hazards(self._hazard, z)
            return np.array([-np.expm1(-shared), np.exp(-shared)])

        return loss_from_tails(*average(self.rate.spread, tails))

    def _extend(self) -> None:
        start = len(self._losses)
        more = _between(self._expected_losses, start, _next_stop(start))
        self._losses = np.minimum.accumulate(np.append(self._losses, more))


def _next_stop(start: int) -> int:
    return min(max(5 * start, _NODES), max(MAX_UNITS + 1, start + 1))


def _between(values: Callable[[Ints | Floats], Floats], start: int, stop: int) -> Floats:
    """The values for each number of spares in this range, which is their last axis."""
    if stop - start <= _NODES:
        return values(np.arange(start, stop))
    middle, half = math.log(start * stop) / 2, math.log(stop / start) / 2
    logs = np.log(np.maximum(values(np.exp(middle + half * np.cos(_ANGLES))), 1e-300))
    coefficients = np.moveaxis(logs @ _TO_COEFFICIENTS.T, -1, 0)
    if np.abs(coefficients[-3:]).max() > _NOISE:
        cut = math.isqrt(start * stop)
        return np.concatenate([_between(values, start, cut), _between(values, cut, stop)], -1)
    return np.exp(np.polynomial.chebyshev.chebval((np.log(np.arange(start, stop)) - middle) / half, coefficients))
