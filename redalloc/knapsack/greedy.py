"""A quick design with no proof, so that the search always has something to show."""

import numpy as np

from redalloc.knapsack.instance import Amounts, Ints, Knapsack
from redalloc.knapsack.prices import Relaxation

# Each stage makes a few moves from among the cheapest, since it must be quick enough to run after a cancel.
_MOVES = 200
_CANDIDATES = 2000


def greedy_design(knapsack: Knapsack, budget: Amounts, relaxation: Relaxation) -> Ints | None:
    """Repairs the relaxation's design until it fits, then spends what is left. None if that finds nothing."""
    scale = np.maximum(budget.astype(float), 1.0)[:, None]
    draft = _Draft(knapsack, budget, relaxation, relaxation.base.copy())
    for _ in range(_MOVES):
        if draft.fits():
            break
        excess = np.maximum(-draft.slack.astype(float) / scale, 0).sum()
        relief = excess - np.maximum((draft.change - draft.slack).astype(float) / scale, 0).sum(0)
        helpful = (relief > excess * 1e-9).nonzero()[0]
        if not len(helpful):
            break
        draft.move(helpful[(draft.cost[helpful] / relief[helpful]).argmin()])
    if not draft.fits():
        draft = _Draft(knapsack, budget, relaxation, _lightened(knapsack, budget, relaxation))
        if not draft.fits():
            return None
    for _ in range(_MOVES):
        cost = draft.cost * (draft.change <= draft.slack).all(0)
        if cost.min() >= 0:
            break
        draft.move(cost.argmin())
    return draft.choice


class _Draft:
    """A design and its slack, as a column, with what each candidate option would add to its loss and its use."""

    def __init__(self, knapsack: Knapsack, budget: Amounts, relaxation: Relaxation, choice: Ints) -> None:
        self._knapsack, self.choice = knapsack, choice
        self._options = np.arange(len(knapsack.loss))
        if len(self._options) > knapsack.size + _CANDIDATES:
            reduced = relaxation.reduced.copy()
            reduced[choice] = np.inf
            self._options = reduced.argpartition(_CANDIDATES)[:_CANDIDATES]
        self._groups = knapsack.group.take(self._options)
        held = choice.take(self._groups)
        self.slack = (budget - knapsack.use.take(choice, 1).sum(1))[:, None]
        self.cost = knapsack.loss.take(self._options) - knapsack.loss.take(held)
        self.change = knapsack.use.take(self._options, 1) - knapsack.use.take(held, 1)

    def fits(self) -> bool:
        return bool((self.slack >= 0).all())

    def move(self, candidate: np.intp) -> None:
        group, option, step = self._groups[candidate], self._options[candidate], self.change[:, [candidate]]
        siblings = (self._groups == group).nonzero()[0]
        self.choice[group] = option
        self.slack -= step
        self.change[:, siblings] -= step
        self.cost[siblings] = self._knapsack.loss[self._options[siblings]] - self._knapsack.loss[option]


def _lightened(knapsack: Knapsack, budget: Amounts, relaxation: Relaxation) -> Ints:
    """Raises the prices of the broken budgets until the cheapest options fit, or else takes the lightest options."""
    scale = np.maximum(budget.astype(float), 1.0)
    use = knapsack.use.astype(float, copy=False)
    prices = relaxation.prices * scale
    rise = 0.01 * max(float(prices.max()), float(knapsack.loss[relaxation.base].sum()))
    for _ in range(12):
        choice = knapsack.argleast(knapsack.loss + (prices / scale) @ use)
        broken = knapsack.use.take(choice, 1).sum(1) > budget
        if not broken.any():
            return choice
        prices = prices + rise * broken
        rise *= 3
    return knapsack.argleast((1 / scale) @ use)
