"""What uncertain failure rates mean for a design."""

from collections.abc import Callable
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from redalloc.evaluation.rate_sampling import SEED, sampled_losses, variance_shares
from redalloc.evaluation.sweep import Sweep
from redalloc.evaluation.system import System
from redalloc.knapsack.instance import Ints
from redalloc.problem import fields
from redalloc.problem.definition import component_name


class Doubt(NamedTuple):
    """One uncertain component in use, and its share of the variance. `component` is empty where there is only one."""

    subsystem: str
    component: str
    share: float


class ByMeans(NamedTuple):
    """The design that the mean rates alone would choose, the failure probability they promise, and the expected one."""

    counts: tuple[int, ...]
    components: tuple[tuple[int, ...], ...]
    blocks: tuple[int, ...]
    promised_unreliability: float
    unreliability: float
    proven: bool


class Uncertainty(NamedTuple):
    """The 5th and 95th percentiles of the true failure probability, and the chance that it meets the goal's target.

    Those three come from `samples` draws with a fixed seed. `sources` has the largest share first.
    """

    unreliability_5: float
    unreliability_95: float
    chance_of_target: float | None
    samples: int
    seed: int
    sources: tuple[Doubt, ...]
    by_means: ByMeans | None


def uncertainty_of(
    system: System, design: Ints, by_means: ByMeans | None, check_stop: Callable[[], None] = lambda: None
) -> Uncertainty | None:
    """None if no rate of the problem is uncertain."""
    if not system.rates or system.loss(design) == np.inf:
        return None
    cases, goal = Sweep(system, design, check_stop), system.problem.goal
    losses = sampled_losses(cases)
    low, high = (0.0 - np.expm1(-np.quantile(losses, [0.05, 0.95]))).tolist()
    chance = None
    if goal and isinstance(goal.target, Decimal) and not fields.TARGET.fault(goal.target):
        chance = float((losses < system.measure.cutoff_for(goal.target)).mean())
    sources = []
    for row, share in sorted(variance_shares(cases).items(), key=lambda each: -each[1]):
        subsystem = system.problem.subsystems[cases.owners[row]]
        position = system.parts[cases.parts[row]].places[0]
        name = component_name(subsystem, position) if len(subsystem.components) > 1 else ""
        sources.append(Doubt(subsystem.name, name, share))
    return Uncertainty(low, high, chance, len(losses), SEED, tuple(sources), by_means)
