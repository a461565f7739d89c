"""Examines every design whose loss is within theta of a relaxation's bound.

Idea: such a design departs from the LP's base design by moves whose reduced costs add up to theta or less.
Invariant: for each of those designs, the incumbent is offered it or one that is as good.
"""

import contextlib
from collections.abc import Callable

import numpy as np

from redalloc.knapsack import pairing
from redalloc.knapsack.control import Control
from redalloc.knapsack.incumbents import Incumbent
from redalloc.knapsack.instance import Ints, Knapsack
from redalloc.knapsack.prices import Relaxation
from redalloc.knapsack.states import COST, LOSS, USE, TooManyStates, build_halves, stages_of


def search_core(
    knapsack: Knapsack,
    relaxation: Relaxation,
    theta: float,
    incumbent: Incumbent,
    offer: Callable[[Ints], None],
    max_states: int,
    control: Control,
) -> int:
    """Offers the best designs within theta, and any better ones met nearby. Returns the states in the larger half."""
    base, tuning = relaxation.base, control.tuning.core
    options = (relaxation.reduced <= theta).nonzero()[0]
    own = base.take(knapsack.group.take(options))
    moves = np.empty((USE + len(knapsack.use), len(options)), knapsack.use.dtype)
    moves[COST] = relaxation.reduced.take(options)
    moves[LOSS] = knapsack.loss.take(options) - knapsack.loss.take(own)
    moves[USE:] = knapsack.use.take(options, 1) - knapsack.use.take(own, 1)

    # A resource that these moves cannot exhaust is left out. So is a move that saves neither loss nor another resource.
    binding = np.maximum(moves[USE:], 0).sum(1) > relaxation.slack
    binding[: incumbent.axis is not None] = True
    slack, prices = relaxation.slack[binding], relaxation.prices[binding]
    if len(slack) < len(binding):
        moves = moves[[COST, LOSS, *(USE + binding.nonzero()[0])]]
    useful = np.flatnonzero((moves[LOSS:] < 0).any(0))
    options = options.take(useful)
    stages = stages_of(moves.take(useful, 1), options, knapsack.group.take(options), theta, tuning.bundle_from)
    low, high = build_halves(stages, slack, prices, theta, max_states, control)
    size = max(len(low), len(high))
    if not (len(low) and len(high)):
        return 1
    base_loss = float(knapsack.loss.take(base).sum())

    def max_change() -> float:
        return incumbent.cutoff - base_loss * (1 - 1e-14)

    def examine(pairs: pairing.Pairs) -> None:
        for first, second in pairs:
            if max(size, len(first)) > 2000:
                control.check(len(first))
            if len(first) > 2000:
                for row, left in enumerate(slack):
                    fit = (low.table[USE + row].take(first) + high.table[USE + row].take(second) <= left).nonzero()[0]
                    first, second = first.take(fit), second.take(fit)
            joined = low.columns(first) + high.columns(second)
            good = ((joined[USE:] <= slack[:, None]).all(0) & (joined[LOSS] < max_change())).nonzero()[0]
            if len(good):
                joined = joined.take(good, 1)
                for pair in good.take(incumbent.shortlist(joined[LOSS].astype(float), joined[USE:])).tolist():
                    taken = low.options_of(first.item(pair)) + high.options_of(second.item(pair))
                    choice = base.copy()
                    choice[knapsack.group.take(taken)] = taken
                    offer(choice)

    if len(low) * len(high) <= tuning.all_pairs:
        examine(pairing.all_pairs(low.table, high.table, slack, max_change()))
    elif len(slack) == 1 and incumbent.axis is None:
        examine(pairing.best_pairs(low, high, slack))
    else:
        # The halves hold many good designs beyond theta. Finding one now spares later rounds from overshooting.
        wide = min(incumbent.cutoff - relaxation.bound, 1.6 * theta)
        if wide > theta:
            with contextlib.suppress(TooManyStates):
                examine(pairing.near_pairs(low.table, high.table, slack, prices, wide, 20 * size + 50_000))
                return size
        examine(pairing.near_pairs(low.table, high.table, slack, prices, theta, 40 * max_states))
    return size
