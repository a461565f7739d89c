"""The loss -ln R of a subsystem of identical units. No tail is ever found as 1 minus something near 1."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from redalloc.knapsack.instance import Floats, Ints
from redalloc.limits import MAX_UNITS
from redalloc.models.failure_data import MAX_CUMULATIVE_HAZARD
from redalloc.models.rules import Redundancy

# Stands in for -ln 0. Its exponential is exactly 0, and it can be multiplied by 0.
PERFECT = 1e4
_UNDERFLOW = 1e-280
# A loss above this may have been cut off where a reliability underflowed. It is then too low, never too high.
UNSURE_LOSS = 600.0


class Units(NamedTuple):
    """One entry for each component, as its subsystem uses it."""

    q: Floats  # Of independent failure, that is, without the common-cause share.
    cumulative_hazard: Floats  # -ln(1 - q)
    strength: Floats  # -ln q
    required: Ints
    shared: Floats  # The loss that no number of units removes: common cause, or failed switch-overs.
    spares_used: Floats  # In cold standby, the mean number of successful switch-overs; else -1.
    plain: bool  # Whether all are active and need one unit.


def strength_of(q: Floats, cumulative_hazard: Floats) -> Floats:
    with np.errstate(divide="ignore"):
        return np.minimum(np.where(q < 0.5, -np.log(q), -np.log1p(-np.exp(-cumulative_hazard))), PERFECT)


def shares_of(rules: Redundancy) -> tuple[float, float, float, float]:
    """The units required, and the multiples of a unit's hazard that are independent, shared, and met by cold spares."""
    if rules.standby:
        switch = rules.switch_reliability
        return rules.required, 1.0, rules.required * float(1 - switch), rules.required * float(switch)
    return rules.required, float(1 - rules.common_cause), float(rules.common_cause), -1.0


def units_with(shares: Floats, loss: Floats) -> Units:
    """Units with these finite losses. `shares` has the four rows of `shares_of`, and one column or one for each."""
    required, own, shared, spared = shares
    cumulative_hazard = np.minimum(loss * own, MAX_CUMULATIVE_HAZARD)
    q, plain = -np.expm1(-cumulative_hazard), bool(((required == 1) & (shared == 0) & (spared < 0)).all())
    needed = np.broadcast_to(required.astype(np.intp), q.shape)
    return Units(
        q,
        cumulative_hazard,
        strength_of(q, cumulative_hazard),
        needed,
        loss * shared,
        np.where(spared < 0, -1, loss * spared),
        plain,
    )


def units_of(rules: Redundancy, loss: Floats) -> Units:
    """Units that each have one of these finite losses, under these rules. A copy of a block is such a unit."""
    return units_with(np.array(shares_of(rules))[:, None], loss)


def copies_loss(rules: Redundancy, loss: Floats, count: Ints) -> Floats:
    """The loss of `count` copies that each have this loss. Copies that cannot work have an infinite one."""
    # With no spare, each copy's own failures count, but a common cause counts only once.
    result = loss * float(rules.required - (rules.required - 1) * rules.common_cause)
    if len(spared := ((count > rules.required) & (loss < np.inf)).nonzero()[0]):
        result[spared] = loss_of(units_of(rules, loss[spared]), np.arange(len(spared)), count[spared])
    return result


def copies_slope(rules: Redundancy, loss: Floats, count: Ints) -> Floats:
    """How fast `copies_loss` rises with a copy's finite loss. It never falls, and is at most `required`."""
    units, k, spares = units_of(rules, loss), rules.required, count - rules.required
    own = loss_of(units._replace(shared=np.zeros(len(loss))), np.arange(len(loss)), count)
    log_factorial = np.vectorize(lambda n: math.lgamma(n + 1), otypes=[float])
    # The share of the working states that have no spare left, in which a failure is the last.
    if rules.standby:
        share, shared = float(rules.switch_reliability), k * float(1 - rules.switch_reliability)
        last = spares * np.log(np.maximum(units.spares_used, 1e-320)) - units.spares_used - log_factorial(spares)
    else:
        share, shared = float(1 - rules.common_cause), float(rules.common_cause)
        last = log_factorial(count) - math.lgamma(k + 1) - log_factorial(spares)
        last += -k * units.cumulative_hazard - spares * units.strength
    return shared + k * share * np.where(spares > 0, np.exp(np.minimum(last + own, 0)), 1.0)


def reach_of(units: Units, low: Ints, top: Ints, level: float) -> Ints:
    """For each unit, the count from `low` to `top` beyond which the loss falls by no more than `level`."""
    needed = math.log(2 / min(level, 0.5))
    guess = np.ceil(needed / np.maximum(units.strength, needed / MAX_UNITS)).astype(np.intp)
    if units.plain:
        return np.minimum(np.maximum(guess, low), top)
    floor = loss_of(units, np.arange(len(top)), top)
    lowest, highest = low.copy(), top.copy()
    probe = np.clip(guess + units.required, lowest, highest)
    while len(unsettled := (lowest < highest).nonzero()[0]):
        count = probe[unsettled]
        enough = loss_of(units, unsettled, count) - floor[unsettled] <= level
        highest[unsettled[enough]], lowest[unsettled[~enough]] = count[enough], count[~enough] + 1
        probe = np.minimum((lowest + highest) // 2, 2 * lowest)
    return highest


def either_loss(first: Floats, second: Floats) -> Floats:
    """The loss of two independent parts in parallel. An absent part has an infinite loss."""
    fails_first = -np.expm1(-first)
    fails = fails_first * -np.expm1(-second)
    loss = -np.log1p(-np.minimum(fails, 0.5))
    if len(weak := (fails > 0.5).nonzero()[0]):
        loss[weak] = -np.logaddexp(-first[weak], np.log(fails_first[weak]) - second[weak])
    return loss


def loss_of(units: Units, component: Ints, count: Ints) -> Floats:
    """The loss of `count` units of each of these components."""
    loss = _parallel(units.strength.take(component) * count, units.q.take(component), count)
    if not units.plain:
        required, mean = units.required.take(component), units.spares_used.take(component)
        if len(at := ((required > 1) & (mean < 0)).nonzero()[0]):
            parts = component[at]
            loss[at] = _k_out_of_n(units.q[parts], units.cumulative_hazard[parts], required[at], count[at])
        if len(at := (mean >= 0).nonzero()[0]):
            loss[at] = _standby(mean[at], count[at] - required[at])
        loss += units.shared.take(component)
    return loss


def _parallel(exponent: Floats, q: Floats, count: Ints) -> Floats:
    loss = -np.log1p(-np.minimum(q**count, 0.75))
    if len(weak := ((exponent < 0.7) | (q > 0.9)).nonzero()[0]):
        exponent = exponent[weak]
        loss[weak] = loss_from_tails(np.exp(-exponent), -np.expm1(-exponent))
    return loss


def loss_from_tails(fails: Floats, works: Floats) -> Floats:
    """The loss, from whichever of the two probabilities is the smaller."""
    return np.where(fails < 0.5, -np.log1p(-np.minimum(fails, 0.5)), -np.log(np.maximum(works, 1e-308)))


def _k_out_of_n(q: Floats, cumulative_hazard: Floats, k: Ints, n: Ints) -> Floats:
    from scipy import special  # Slow to import, and plain systems never need it.

    r = np.exp(-cumulative_hazard)
    small = q < 0.5
    fails = np.where(small, special.betainc(n - k + 1, k, q), special.betaincc(k, n - k + 1, r))
    works = np.where(small, special.betaincc(n - k + 1, k, q), special.betainc(k, n - k + 1, r))
    loss = loss_from_tails(fails, works)
    if len(at := (works < _UNDERFLOW).nonzero()[0]):
        k, n, odds = k[at], n[at], r[at] / q[at]
        first = -np.log(n + 1) - special.betaln(n - k + 1, k + 1) - k * cumulative_hazard[at] + (n - k) * np.log(q[at])
        loss[at] = -first - _log_series(lambda j: np.maximum(n - k - j, 0) / (k + j + 1) * odds)
    return loss


def _standby(mean: Floats, spares: Ints) -> Floats:
    """The loss from needing more switch-overs than there are spares: a Poisson tail."""
    from scipy import special

    works = special.gammaincc(spares + 1, mean)
    loss = loss_from_tails(special.gammainc(spares + 1, mean), works)
    if len(at := (works < _UNDERFLOW).nonzero()[0]):
        mean, spares = mean[at], spares[at]
        first = spares * np.log(mean) - mean - special.gammaln(spares + 1)
        loss[at] = -first - _log_series(lambda j: np.maximum(spares - j, 0) / mean)
    return loss


def _log_series(ratio: Callable[[int], Floats]) -> Floats:
    """ln(1 + ratio(0) + ratio(0) ratio(1) + ...), for a tail so far out that its terms underflow."""
    term = ratio(0)
    total, index = 1 + term, 1
    while term.max() > 1e-17:
        term = term * ratio(index)
        total, index = total + term, index + 1
    return np.log(total)


class Survivors(NamedTuple):
    """For several sets of active units: the chances that exactly 0, 1, ... work, up to the chance that enough do."""

    exactly: Floats  # A row for each number below `required`, a column for each set.
    enough: Floats

    @classmethod
    def of_nothing(cls, required: int) -> "Survivors":
        return cls(np.eye(required, 1), np.zeros(1))

    def take(self, sets: Ints) -> "Survivors":
        return Survivors(self.exactly.take(sets, 1), self.enough.take(sets))

    def plus(self, added: Ints, cumulative_hazard: float, strength: float) -> "Survivors":
        """With this many more units of one type in each set: a convolution with the binomial distribution."""
        required = len(self.exactly)
        if required == 1:
            exponent = added * -strength
            return Survivors(self.exactly * np.exp(exponent), self.enough - self.exactly[0] * np.expm1(exponent))
        count, working = np.arange(added.max(initial=0) + 1), np.arange(required)[:, None]
        log_ways = np.zeros((required, len(count)))
        log_ways[1:] = np.log(np.maximum(count - working[:-1], 1) / working[1:]).cumsum(0)
        chance = np.exp(log_ways - working * cumulative_hazard - np.maximum(count - working, 0) * strength) * (
            working <= count
        )
        # More than j work if some unit is the (j + 1)th to work, which sums without any subtraction.
        more_than = np.zeros_like(chance)
        more_than[:, 1:] = chance[:, :-1].cumsum(1) * math.exp(-cumulative_hazard)
        return self.joined(chance.take(added, 1), more_than.take(added, 1))

    def joined(self, chance: Floats, more_than: Floats) -> "Survivors":
        """With other units, given their chances that exactly j work and that more do, for each j below `required`."""
        exactly = self.exactly * chance[0]
        for shift in range(1, len(exactly)):
            exactly[shift:] += self.exactly[:-shift] * chance[shift]
        return Survivors(exactly, self.enough + (self.exactly * more_than[::-1]).sum(0))

    def loss(self) -> Floats:
        return loss_from_tails(self.exactly.sum(0), self.enough)
