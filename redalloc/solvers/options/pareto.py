"""Drops the options of a part that no good design can hold, wherever in the structure the part lies.

Idea: swap option A of a part for option B. The priced use of whatever holds the part falls by at least A's spend less
B's. Its loss rises by no more than B's loss less A's, per copy, and not at all if B's is the lower. So A's reduced cost
is at least its excess over B: spend(A) - spend(B) - max(loss(B) - loss(A), 0). An option whose excess over any other is
above theta can be dropped. A leader is an option with no excess over any other.
Invariant: each of the whole source's options with a reduced cost up to `request.theta` survives or is dominated.
"""

import math
from collections.abc import Callable

import numpy as np

from redalloc.knapsack.dominance import front_of, undominated
from redalloc.knapsack.instance import Amounts, Floats, Ints
from redalloc.solvers.options.option_sets import OptionRequest, OptionSet, TooMany

_ROUNDING = 1e-13  # Of a sum of losses or of spends.


def excess_over(loss: Floats, spend: Floats) -> Callable[[Floats, Floats], Floats]:
    """The excess of any loss and spend over the best of these options to swap in. It errs low."""
    order = loss.argsort()
    loss, spend = loss.take(order), spend.take(order) * (1 + _ROUNDING)
    better = np.append(np.inf, np.minimum.accumulate(spend))
    worse = np.append(np.minimum.accumulate((loss * (1 + _ROUNDING) + spend)[::-1])[::-1], np.inf)

    def excess(their_loss: Floats, their_spend: Floats) -> Floats:
        at = loss.searchsorted(their_loss, "right")
        return their_spend - np.minimum(better.take(at), worse.take(at) - np.minimum(their_loss, 1e300))

    return excess


def worth_keeping(loss: Floats, use: Amounts, max_use: Amounts, request: OptionRequest) -> Ints:
    """The options to keep. `max_use` is the most that one can use and still leave the rest its minimum."""
    if request.prices is None:
        kept = np.flatnonzero((use <= max_use[:, None]).all(0))
        kept = kept.take(front_of(use.take(kept, 1), loss.take(kept)))
        if len(kept) > request.width:
            raise TooMany
        return kept
    order = loss.argsort()
    if len(order) < 2:
        return order
    ranked, spend = loss.take(order), (request.prices @ use.astype(float, copy=False)).take(order)
    better = np.minimum.accumulate(spend)
    worse = np.minimum.accumulate((ranked + spend)[::-1])[::-1] - np.minimum(ranked, 1e300) * (1 - _ROUNDING)
    excess = spend * (1 - _ROUNDING) - np.minimum(better, worse)
    # A leader may give the least value, on which the bound rests, so it stays even if it does not fit.
    leads = excess <= 0
    leads[1:] &= spend[1:] < better[:-1]
    kept = (leads | (excess <= request.theta)).nonzero()[0]
    kept = kept[leads.take(kept) | (use.take(order.take(kept), 1) <= max_use[:, None]).all(0)]
    if len(kept) > min(request.control.tuning.listing.dominance_from, request.width) and request.theta:
        kept = np.sort(kept.take(undominated(use.take(order.take(kept), 1), ranked.take(kept))))
        kept = np.union1d(kept, leads.nonzero()[0])
    if len(kept) > request.width:
        kept = _thinned(kept, leads, excess, spend, request)
    return order.take(kept)


def _thinned(kept: Ints, leads: np.ndarray, excess: Floats, spend: Floats, request: OptionRequest) -> Ints:
    leaders = leads.nonzero()[0]
    if len(leaders) <= request.width:
        ranking = np.where(leads.take(kept), -np.inf, excess.take(kept))
        order = ranking.argpartition(request.width)
        request.theta = min(request.theta, max(float(ranking[order[request.width]]), 0.0))
        return kept.take(order[: request.width])
    # Even the leaders are too many. Each one that is dropped has a neighbour with a lower loss that spends only a
    # small share more, and that share is the error of the bound.
    logs = np.log(spend.take(leaders[:-1]))
    step = max(float(logs[0] - logs[-1]) / max(request.width - 2, 1), 1e-15)
    firsts = np.unique(np.floor((logs[0] - logs) / step), return_index=True)[1]
    request.widen_error(math.expm1(min(step, 50)))
    return np.append(leaders.take(firsts), leaders[-1])


def pruned(option_set: OptionSet, max_use: Amounts, request: OptionRequest) -> OptionSet:
    return option_set.take(worth_keeping(option_set.loss, option_set.use, max_use, request))


def merged(
    first: OptionSet,
    second: OptionSet,
    join: Callable[[Floats, Floats], Floats],
    max_use: Amounts,
    request: OptionRequest,
) -> OptionSet:
    """The options of two parts as one, whose loss `join` gives."""
    rows, across = len(first.loss), len(second.loss)
    if request.prices is None and rows * across > 60 * request.width:
        raise TooMany
    loss, use, pairs = first.loss[:0], first.use[:, :0], np.zeros(0, np.intp)
    batch = max(request.control.tuning.listing.numbers_at_once // 5 // max(across, 1), 1)
    for start in range(0, rows, batch):
        some = slice(start, start + batch)
        count = len(first.loss[some])
        request.control.check(1000 + count * across)
        new = (
            join(first.loss[some].repeat(across), np.tile(second.loss, count)),
            (first.use[:, some, None] + second.use[:, None]).reshape(len(use), count * across),
            np.arange(start * across, (start + count) * across),
        )
        if start:
            new = np.append(loss, new[0]), np.hstack([use, new[1]]), np.append(pairs, new[2])
        kept = worth_keeping(new[0], new[1], max_use, request)
        loss, use, pairs = new[0].take(kept), new[1].take(kept, 1), new[2].take(kept)
    left, right = np.divmod(pairs, max(across, 1))
    return OptionSet.of(loss, use, first.part(left), second.part(right))
