"""Units and the rules that they work under, as arrays, so that a formula takes many subsystems at once."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from redalloc.knapsack.instance import Floats, Ints

# Stands in for -ln 0. Its exponential is exactly 0, and it can be multiplied by 0.
PERFECT = 1e4
UNDERFLOW = 1e-280  # A smaller reliability is worked out in logarithms, where a formula can.
# A loss above this may have been cut off where a reliability underflowed. It is then too low, never too high.
UNSURE_LOSS = 600.0


class Terms(NamedTuple):
    """The numbers that say how units back each other up. Each is an array with an entry for each case."""

    required: Floats  # How many must work.
    running: Floats  # How many run while there are spares. It is more than `required` only below the peak load.
    independent: Floats  # The share of the failure rate that has no common cause.
    shared: Floats  # The multiple of a unit's cumulative hazard that no spare can meet.
    switch: Floats  # The chance that a switch-over succeeds.
    waiting_rate: Floats  # A spare's failure rate, as a share of a running unit's.
    start_failure: Floats
    crews: Floats
    repairs: Floats  # The mission time over the MTTR, or 0 with no repair during the mission.

    def take(self, cases: Ints) -> "Terms":
        return Terms(*(each.take(cases) for each in self))


class Formula(NamedTuple):
    """One way to work out the loss from running out of spares.

    Attributes:
        losses: From the terms, each unit's cumulative hazard without its common cause, and the number of units.
        most_spares: For a Markov chain, whose work grows with the spares, the most for which it is solved.
        may_level_off: Whether some loss of its own can remain however many spares there are.
        keeps_far_tail: Whether a loss is right also where the reliability is too small for a float.
    """

    losses: Callable[[Terms, Floats, Ints], Floats]
    most_spares: int | None = None
    may_level_off: bool = False
    keeps_far_tail: bool = True


class Rules(NamedTuple):
    """The terms of each case, and the place of its formula among `formulas`."""

    terms: Terms
    formula: Ints
    formulas: tuple[Formula, ...]

    def take(self, cases: Ints) -> "Rules":
        return Rules(self.terms.take(cases), self.formula.take(cases), self.formulas)


class Units(NamedTuple):
    """One entry for each kind of unit, as its subsystem uses it."""

    q: Floats  # Of independent failure, that is, without the common-cause share.
    cumulative_hazard: Floats  # -ln(1 - q)
    strength: Floats  # -ln q
    required: Ints
    shared: Floats  # The loss that no number of units removes: common cause, or failed switch-overs.
    rules: Rules | None  # None if all are active and independent, and one unit is enough.

    @property
    def plain(self) -> bool:
        return self.rules is None


def strength_of(q: Floats, cumulative_hazard: Floats) -> Floats:
    with np.errstate(divide="ignore"):
        return np.minimum(np.where(q < 0.5, -np.log(q), -np.log1p(-np.exp(-cumulative_hazard))), PERFECT)


def loss_from_tails(fails: Floats, works: Floats) -> Floats:
    """The loss, from whichever of the two probabilities is the smaller."""
    return np.where(fails < 0.5, -np.log1p(-np.minimum(fails, 0.5)), -np.log(np.maximum(works, 1e-308)))


def log_factorial(numbers: Ints | Floats) -> Floats:
    return np.array([math.lgamma(each + 1) for each in numbers.tolist()])


def log_series(ratio: Callable[[int], Floats]) -> Floats:
    """ln(1 + ratio(0) + ratio(0) ratio(1) + ...), for a tail so far out that its terms underflow."""
    term = ratio(0)
    total, index = 1 + term, 1
    while term.max() > 1e-17:
        term = term * ratio(index)
        total, index = total + term, index + 1
    return np.log(total)
