"""Active redundancy: all units run, and any k of the n are enough. The number that work is binomial."""

import numpy as np

from redalloc.knapsack.instance import Floats, Ints
from redalloc.models.rules import RedundancyModel
from redalloc.models.units import UNDERFLOW, Terms, log_factorial, log_series, loss_from_tails, strength_of
from redalloc.problem import fields
from redalloc.problem.definition import Block, Subsystem

_FEW_REQUIRED = 6  # Up to this many, adding up the terms is quicker than the incomplete beta function.


class Active(RedundancyModel):
    key, label, version = fields.ACTIVE, "Active", 1
    spellings = "hot|hot standby|parallel"
    help = "All units run, and fail at the same rate."
    assumption = (
        "In active redundancy all units run from the start, and the subsystem works while the required number do "
        "(one, unless stated)."
    )

    def words(self, item: Subsystem | Block) -> str:
        return ""

    def tail(self, terms: Terms, cumulative_hazard: Floats, count: Ints | Floats, of_failing: bool) -> Floats:
        k = int(terms.required.item())
        if of_failing and k <= _FEW_REQUIRED:
            return exactly_working(k, count, cumulative_hazard).sum(0)
        if k == 1:
            return -np.expm1(count * -strength_of(-np.expm1(-cumulative_hazard), cumulative_hazard))
        from scipy import special  # Slow to import, and plain systems never need it.

        if of_failing:
            return special.betainc(count - k + 1, k, -np.expm1(-cumulative_hazard))
        return special.betainc(k, count - k + 1, np.exp(-cumulative_hazard))

    def log_no_spare_left(self, terms: Terms, cumulative_hazard: Floats, count: Ints) -> Floats:
        k, strength = terms.required, strength_of(-np.expm1(-cumulative_hazard), cumulative_hazard)
        ways = log_factorial(count) - log_factorial(k) - log_factorial(count - k)
        return ways - k * cumulative_hazard - (count - k) * strength

    def losses(self, terms: Terms, cumulative_hazard: Floats, count: Ints) -> Floats:
        q = -np.expm1(-cumulative_hazard)
        loss = parallel_losses(q, strength_of(q, cumulative_hazard), count)
        if len(at := (terms.required > 1).nonzero()[0]):
            loss[at] = _k_out_of_n(q[at], cumulative_hazard[at], terms.required[at], count[at])
        return loss


def parallel_losses(q: Floats, strength: Floats, count: Ints) -> Floats:
    """Where one unit is enough."""
    loss, exponent = -np.log1p(-np.minimum(q**count, 0.75)), strength * count
    if len(weak := ((exponent < 0.7) | (q > 0.9)).nonzero()[0]):
        exponent = exponent[weak]
        loss[weak] = loss_from_tails(np.exp(-exponent), -np.expm1(-exponent))
    return loss


def exactly_working(required: int, count: Ints | Floats, cumulative_hazard: Floats) -> Floats:
    """The chances that exactly 0, 1, ... work, with a row for each number below `required`."""
    strength = strength_of(-np.expm1(-cumulative_hazard), cumulative_hazard)
    rows, log_ways = [np.exp(count * -strength)], np.zeros(np.shape(count))
    for working in range(1, required):
        log_ways = log_ways + np.log(np.maximum(count - working + 1, 1e-300) / working)
        exponent = log_ways - working * cumulative_hazard - np.maximum(count - working, 0) * strength
        rows.append(np.exp(exponent) * (count >= working))
    return np.array(rows)


def _k_out_of_n(q: Floats, cumulative_hazard: Floats, k: Floats, n: Ints) -> Floats:
    from scipy import special

    r = np.exp(-cumulative_hazard)
    fails = special.betainc(n - k + 1, k, q)
    works = 1 - fails
    # Whichever of q and r is the smaller has all its digits, and so has whichever tail is the smaller.
    if len(at := (q >= 0.5).nonzero()[0]):
        fails[at] = special.betaincc(k[at], n[at] - k[at] + 1, r[at])
        works[at] = special.betainc(k[at], n[at] - k[at] + 1, r[at])
    if len(at := ((q < 0.5) & (fails >= 0.5)).nonzero()[0]):
        works[at] = special.betaincc(n[at] - k[at] + 1, k[at], q[at])
    loss = loss_from_tails(fails, works)
    if len(at := (works < UNDERFLOW).nonzero()[0]):
        k, n, odds = k[at], n[at], r[at] / q[at]
        first = -np.log(n + 1) - special.betaln(n - k + 1, k + 1) - k * cumulative_hazard[at] + (n - k) * np.log(q[at])
        loss[at] = -first - log_series(lambda j: np.maximum(n - k - j, 0) / (k + j + 1) * odds)
    return loss
