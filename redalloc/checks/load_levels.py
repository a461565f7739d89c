"""The levels of load that a study must tell apart, and the weight of each in its figure.

The chance A(d) that the system delivers the share d of its demand changes only where d passes a total that some
subsystem's units can add up to. So a load curve of any length, and the integral that gives a throughput, both come
down to a weighted sum of A at those totals.
"""

import bisect
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from redalloc.knapsack.instance import Floats
from redalloc.models.capacity import capacity_states, units_for
from redalloc.models.measures import Measure
from redalloc.problem.definition import Block, Problem, Subsystem
from redalloc.problem.numbers import known

_WHOLE = Fraction(1)


class LoadLevels(NamedTuple):
    """The failure figure is the sum of each weight times 1 - A(share). Shares rise. Time at no load has no level."""

    shares: tuple[Fraction, ...]
    weights: Floats
    is_steady: bool  # Whether one level has all the weight, so that each subsystem has one loss.


PEAK = LoadLevels((_WHOLE,), np.ones(1), True)


def output_shares(item: Subsystem | Block) -> set[Fraction]:
    """The shares of its demand, above 0 and below 1, that a checked subsystem or block can deliver."""
    if item.demand is None:
        return set()
    demand = known(item.demand)
    capacities = tuple(known(each.capacity) for each in ((item,) if isinstance(item, Block) else item.components))
    if isinstance(item, Subsystem) and item.mixing:
        return set(capacity_states(capacities, demand).shares[1:-1])
    steps = ((Fraction(each) / Fraction(demand), units_for(demand, each)) for each in capacities)
    return {step * units for step, needed in steps for units in range(1, needed)}


def load_levels(problem: Problem, measure: Measure) -> LoadLevels:
    """For a problem that has passed its checks."""
    if not problem.load and not measure.by_output:
        return PEAK
    shares = sorted({_WHOLE}.union(*map(output_shares, problem.items)))
    weights = level_weights(problem, shares, measure.by_output)
    kept = [level for level, weight in enumerate(weights) if weight]
    steady = len(kept) == 1 and weights[kept[0]] == 1
    return LoadLevels(tuple(shares[level] for level in kept), np.array([float(weights[each]) for each in kept]), steady)


def level_weights(problem: Problem, shares: list[Fraction], by_output: bool) -> list[Fraction]:
    """For rising shares that end in 1, the weight of all d above the share before and up to each.

    That is the share of the time for which the load lies there or, `by_output`, the share of the whole demand that is
    asked for there.
    """
    load = [(Fraction(known(share)), Fraction(known(weight))) for share, weight in problem.load] or [(_WHOLE, _WHOLE)]
    time, output = [Fraction(0)] * len(shares), [Fraction(0)] * len(shares)
    edges, rounded = [Fraction(0), *shares], [float(each) for each in shares]
    for share, weight in load:
        if share and weight:
            # Rounding keeps the order, so only the shares that round to the same float need an exact look.
            near = bisect.bisect_left(rounded, float(share)), bisect.bisect_right(rounded, float(share))
            level = bisect.bisect_left(shares, share, *near)
            time[level] += weight
            if by_output:
                output[level] += weight * (share - edges[level])
    if not by_output:
        whole = sum(weight for _, weight in load)
        return [each / whole for each in time]
    above = Fraction(0)
    for level in reversed(range(len(shares))):
        output[level] += above * (edges[level + 1] - edges[level])
        above += time[level]
    demanded = sum(output)
    return [each / demanded for each in output]
