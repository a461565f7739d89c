"""The least total of a cost and a price for failure, under a steady load.

The total is cost + price × (1 - exp(-L)), where both the cost and the loss L are sums over the subsystems. It is
concave in L, so over any range of L it lies above its chord, and the chord makes an ordinary knapsack. The range is
split at the loss of each knapsack's best design, where both new chords are exact, until no range can hold a better
design.
"""

import heapq
import math
from typing import NamedTuple

import numpy as np

from redalloc.knapsack.branch_and_bound import search
from redalloc.knapsack.control import Control, StopReason
from redalloc.knapsack.incumbents import Best
from redalloc.knapsack.instance import Amounts, Floats, Ints, Knapsack, spans
from redalloc.solvers.found import SETTLED
from redalloc.solvers.options.listing import Listing

_LOSS_STEPS = 2.0**45  # A target is a budget of this many whole steps of loss.


class CostQuestion(NamedTuple):
    """Asks for the design within the budget that has the least cost + price × failure figure.

    Attributes:
        costs: For each group of the listing, the cost of each option.
        ceiling: Only a lower total is of interest.
        loss_cutoff: Only a lower loss meets the target.
    """

    listing: Listing
    costs: list[Floats]
    budget: Amounts
    price: float
    ceiling: float
    loss_cutoff: float = math.inf


class CostAnswer(NamedTuple):
    """The best design below the ceiling, if one was found. No design has a total below `bound`."""

    design: Ints | None = None
    total: float = math.inf
    bound: float = 0.0
    stopped: StopReason | None = None


def least_total(question: CostQuestion, control: Control) -> CostAnswer:
    knapsack, cost, budget = _knapsack(question)
    price, best, ceiling = question.price, CostAnswer(), question.ceiling
    if not knapsack.complete:
        return CostAnswer(bound=ceiling)
    cheapest, least_loss = float(knapsack.least(cost).sum()), float(knapsack.least(knapsack.loss).sum())
    most_loss = min(-float(knapsack.least(-knapsack.loss).sum()), question.loss_cutoff)
    ranges, unsettled = [(cheapest, least_loss, most_loss)], math.inf
    while ranges and ranges[0][0] < ceiling * (1 - SETTLED):
        bound, low, high = heapq.heappop(ranges)
        if ceiling - cheapest < price:  # With a higher loss, the failures alone would cost too much.
            high = min(high, -math.log1p(-max(ceiling - cheapest, 0) / price))
        if high < low * (1 - 1e-12):
            continue
        width = max(high - low, 1e-200)
        slope = price * math.exp(-low) * -math.expm1(-width) / width
        offset = price * -math.expm1(-low) - slope * low
        chord = Knapsack(knapsack.size, knapsack.group, cost + slope * knapsack.loss, knapsack.use)
        incumbent = Best(max(ceiling * (1 - SETTLED) - offset, 0.0))
        outcome = search(chord, budget, incumbent, control.unwatched())
        bound = max(bound, outcome.bound + offset)
        if incumbent.choice is not None:
            loss = math.fsum(knapsack.loss.take(incumbent.choice).tolist())
            total = math.fsum(cost.take(incumbent.choice).tolist()) + price * -math.expm1(-loss)
            if total < ceiling and loss < question.loss_cutoff * (1 + 1e-10):
                choice = knapsack.label.take(incumbent.choice).tolist()
                best, ceiling = CostAnswer(question.listing.design(choice), total), total
        if outcome.stopped:
            return best._replace(bound=min(bound, ceiling, *(each[0] for each in ranges)), stopped=outcome.stopped)
        if incumbent.choice is not None and low < loss < high:
            heapq.heappush(ranges, (bound, low, loss))
            heapq.heappush(ranges, (bound, loss, high))
        else:  # Outside its range a chord lies above the curve, so this design is as good as any inside.
            unsettled = min(unsettled, bound)
    return best._replace(bound=min(ceiling * (1 - SETTLED), unsettled))


def _knapsack(question: CostQuestion) -> tuple[Knapsack, Floats, Amounts]:
    """Its labels are the places of the options in their groups. With a target, the loss is one more resource."""
    groups, budget, cutoff = question.listing.groups, question.budget, question.loss_cutoff
    group, place = spans(np.array([len(each) for each in question.costs]))
    loss, use = np.concatenate([each.losses[0] for each in groups]), np.hstack([each.options.use for each in groups])
    if cutoff < math.inf:
        steps = np.floor(np.minimum(loss / cutoff, 2) * _LOSS_STEPS).astype(np.int64).astype(use.dtype)
        use, budget = np.vstack([use, steps]), np.append(budget, np.array([int(_LOSS_STEPS)], budget.dtype))
    return Knapsack(len(groups), group, loss, use, place), np.concatenate(question.costs), budget
