"""A quick design with no proof, so that the search always has something to show."""

import numpy as np

from redalloc.search.knapsack import Amounts, Ints, Knapsack
from redalloc.search.prices import Relaxation

_WORK = 5_000_000  # Numbers that each stage may look at; it must be quick enough to run after a cancel.


def greedy_design(knapsack: Knapsack, budget: Amounts, relaxation: Relaxation) -> Ints | None:
    """Repairs the relaxation's design until it fits, then spends what is left. None if that finds nothing."""
    scale = np.maximum(budget.astype(float), 1.0)[:, None]
    rounds = min(200, 2 + _WORK // (knapsack.use.size + len(knapsack.loss)))
    choice = relaxation.base.copy()
    for _ in range(rounds):
        slack, change = _moves(knapsack, budget, choice)
        if (slack >= 0).all():
            break
        excess = np.maximum(-slack.astype(float) / scale, 0).sum()
        relief = excess - np.maximum((change - slack).astype(float) / scale, 0).sum(0)
        helpful = (relief > excess * 1e-9).nonzero()[0]
        if not len(helpful):
            break
        cost = knapsack.loss[helpful] - knapsack.loss[choice[knapsack.group[helpful]]]
        option = helpful[(cost / relief[helpful]).argmin()]
        choice[knapsack.group[option]] = option
    if (knapsack.use[:, choice].sum(1) > budget).any():
        choice = _lightened(knapsack, budget, relaxation)
        if (knapsack.use[:, choice].sum(1) > budget).any():
            return None
    for _ in range(rounds):
        slack, change = _moves(knapsack, budget, choice)
        gain = (knapsack.loss[choice[knapsack.group]] - knapsack.loss) * (change <= slack).all(0)
        option = gain.argmax()
        if gain[option] <= 0:
            break
        choice[knapsack.group[option]] = option
    return choice


def _moves(knapsack: Knapsack, budget: Amounts, choice: Ints) -> tuple[Amounts, Amounts]:
    """The slack of a design, as a column, and what each option would add to its use."""
    held = knapsack.use[:, choice]
    return (budget - held.sum(1))[:, None], knapsack.use - held.take(knapsack.group, 1)


def _lightened(knapsack: Knapsack, budget: Amounts, relaxation: Relaxation) -> Ints:
    """Raises the prices of the broken budgets until the cheapest options fit, or else takes the lightest options."""
    scale = np.maximum(budget.astype(float), 1.0)
    use = knapsack.use.astype(float, copy=False) / scale[:, None]
    prices = relaxation.prices * scale
    rise = 0.01 * max(float(prices.max()), float(knapsack.loss[relaxation.base].sum()))
    for _ in range(12):
        choice = knapsack.argleast(knapsack.loss + prices @ use)
        broken = knapsack.use[:, choice].sum(1) > budget
        if not broken.any():
            return choice
        prices = prices + rise * broken
        rise *= 3
    return knapsack.argleast(use.sum(0))
