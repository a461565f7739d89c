"""The losses of subsystems and blocks at several levels of load, and the figure that they add up to."""

import math
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction

import numpy as np

from redalloc.knapsack.instance import Floats, Ints
from redalloc.models import chain
from redalloc.models.formulas import loss_of, units_of
from redalloc.models.rules import Redundancy


def needed_at(shares: Sequence[Fraction], demand: Decimal, capacity: Decimal) -> Ints:
    """How many units of one capacity deliver each share of the demand."""
    above, below = (Fraction(demand) / Fraction(capacity)).as_integer_ratio()
    return np.array([-(-share.numerator * above // (share.denominator * below)) for share in shares])


def losses_at(rules: Redundancy, needed: Ints, loss: Floats, count: Ints) -> Floats:
    """A row for each number `needed`, and a column for each count of units that have this finite loss on their own."""
    numbers, rows = np.unique(needed, return_inverse=True)
    every = np.arange(len(count))
    if rules.chain is chain.LONG_RUN:  # One solution of the chain serves every level.
        units = units_of(rules, loss)
        assert units.rules is not None
        return (units.shared + chain.long_run_losses_at(units.rules.terms, units.cumulative_hazard, count, numbers))[
            rows
        ]
    return np.array([loss_of(units_of(rules._replace(required=k), loss), every, count) for k in numbers.tolist()])[rows]


def weighted_loss(weights: Floats, losses: Floats) -> float:
    """-ln of 1 less the failure figure, given the loss at each level. Weight that no level has is time at no load."""
    fails = float(weights @ -np.expm1(-losses))
    if fails < 0.5:
        return -math.log1p(-fails)
    idle = 1 - math.fsum(weights.tolist())
    works = float(weights @ np.exp(-losses)) + (idle if idle > 1e-15 else 0.0)
    return -math.log(works) if works else float(losses.min())
