"""A rough bound on the loss that takes no search, for a search that was stopped before it had a better one.

Idea: Hsieh's Phase I, carried through the blocks. A part's strength is −ln of its failure probability, and each unit
of strength has a least cost in a resource. A series is no stronger than its weakest member, so the members' costs add.
Any other block fails if all its members do, so its cost is at least its cheapest member's. Active copies change
nothing. The top level then shares the budget as if strength could be bought in any amount at those costs.
"""

import numpy as np

from redalloc.evaluation.system import Budgets
from redalloc.knapsack.instance import Floats
from redalloc.solvers.options.catalogue import Catalogue


def strength_bound(catalogue: Catalogue, budgets: Budgets, min_gain: float) -> float:
    """Lowered by what the options that were not listed could gain. If that is too much, the lists are made longer."""
    tree = catalogue.system.tree
    times = max(tree.times({node: each.redundancy.required for node, each in tree.blocks.items()}))
    gains = times * catalogue.system.size
    if 0 < (bound := _among_listed(catalogue, budgets, min_gain)) < 10 * min_gain * gains:
        min_gain = max(1e-6 * bound / gains, 1e-305)
        bound = _among_listed(catalogue, budgets, min_gain)
    return max(bound * (1 - 1e-9) - min_gain * gains, 0.0)


def _among_listed(catalogue: Catalogue, budgets: Budgets, min_gain: float) -> float:
    system, tree = catalogue.system, catalogue.system.tree
    singles, _, owner = catalogue.singles(min_gain)
    budget = catalogue.budget(budgets).astype(float)
    if not len(budget):
        return 0.0
    weights = np.vstack([np.eye(len(budget)), np.full(len(budget), 1 / len(budget))]) / np.maximum(budget, 1)
    with np.errstate(divide="ignore"):
        strength = np.maximum(-np.log(-np.expm1(-singles.loss)), 1e-9)
    costs = np.full((len(tree.parent), len(weights)), 1e30)
    np.minimum.at(costs, owner, (weights @ singles.use.astype(float) / strength).T)
    if system.mixed:
        # A blend fails if all its units do. That is a product only of known rates, and else no cost is assumed.
        by_unit = np.minimum.reduceat(weights @ catalogue.least_use_of_a_unit / system.units.strength, system.first, 1)
        costs[system.mixed] = by_unit.T[system.mixed]
        costs[np.intersect1d(system.owner.take(list(system.estimates)), system.mixed).astype(np.intp)] = 0
    for node in reversed(tree.members):
        block, members = tree.blocks[node], costs[tree.members[node]]
        costs[node] = 0 if block.redundancy.standby else members.sum(0) if block.wiring.in_series else members.min(0)
    return max(map(_least_loss, costs[tree.top].T, (weights @ budget).tolist()))


def _least_loss(costs: Floats, budget: float) -> float:
    """The least sum of failure probabilities. Where it is least, each is the same multiple of its part's cost."""
    costs = costs[costs > 1e-200]
    logs, too_low, enough = np.log(costs), -1500.0, 1500.0

    def strengths(log_multiple: float) -> Floats:
        return np.maximum(-log_multiple - logs, 0)

    for _ in range(50):
        middle = (too_low + enough) / 2
        too_low, enough = (middle, enough) if costs @ strengths(middle) >= budget else (too_low, middle)
    return float(np.exp(-strengths(too_low)).sum())
