"""How much of its demand a design delivers, and how often."""

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from redalloc.checks.load_levels import level_weights, output_shares
from redalloc.evaluation.system import System
from redalloc.knapsack.instance import Ints
from redalloc.problem.figures import HOURS_A_YEAR


class OutputLevel(NamedTuple):
    """A share of the peak demand, and the long-run chance that the system can deliver that much and no more."""

    share: float
    chance: float


class Output(NamedTuple):
    """What a repaired system delivers.

    Attributes:
        levels: Each level of output that can occur, from the whole peak demand down to nothing.
        shortfall: The expected share of the demand that is not delivered.
        hours_short: The expected hours a year in which the load is not met in full.
    """

    levels: tuple[OutputLevel, ...]
    shortfall: float
    hours_short: float


def output_of(system: System, design: Ints) -> Output | None:
    """None unless the study is of the long run, with known rates, and has demands, all in the system's own series."""
    items = system.model.structure.items
    demanding = [
        node for node, item in enumerate(items) if item.demand and (node < system.size or node in system.tree.slot)
    ]
    if not (system.measure.long_run and demanding and set(demanding) <= set(system.tree.top)) or system.rates:
        return None
    shares = sorted({Fraction(1)}.union(*(output_shares(items[node]) for node in demanding)))
    losses = system.top_losses_at(design, shares).sum(0)
    if not np.isfinite(losses).all():
        return None
    short = -np.expm1(-losses)
    # The output is just this share if it is delivered and the next is not, which needs no difference of the two.
    steps = np.diff(losses, prepend=0, append=np.inf)
    chances = np.exp(-np.append(0, losses)) * -np.expm1(-np.where(steps > 1e-13 * np.append(0, losses), steps, 0))
    levels = zip([0.0, *map(float, shares)], chances.tolist(), strict=True)
    by_output, by_time = (np.array(level_weights(system.problem, shares, side), float) for side in (True, False))
    return Output(
        tuple(OutputLevel(share, chance) for share, chance in levels if chance)[::-1],
        float(by_output @ short),
        float(by_time @ short) * HOURS_A_YEAR,
    )
