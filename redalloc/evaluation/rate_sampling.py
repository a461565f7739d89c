"""How far a design's failure probability could lie from its expectation, and which uncertain rates are the cause."""

import math

import numpy as np

from redalloc.evaluation.sweep import Sweep
from redalloc.knapsack.instance import Floats
from redalloc.models.quadrature import average, samples

SEED = 0
_MOST_SAMPLES, _FEWEST_SAMPLES, _NUMBERS = 20_000, 2_000, 4_000_000


def sampled_losses(cases: Sweep) -> Floats:
    """The system's loss, for rates drawn with a known seed."""
    count = min(max(_NUMBERS // len(cases.parts) // 1000 * 1000, _FEWEST_SAMPLES), _MOST_SAMPLES)
    draw, found = np.random.default_rng(SEED), []
    certain = np.array(
        [row for row in range(len(cases.parts)) if row not in cases.rates and not cases.blended[row]], np.intp
    )
    known = dict(zip(certain.tolist(), cases.single_type_losses(certain, cases.at_mission[certain, None]), strict=True))
    for start in range(0, count, cases.batch):
        cumulative_hazards = cases.at_mission[:, None].repeat(min(cases.batch, count - start), 1)
        for row, rate in cases.rates.items():
            drawn = samples(rate.spread, draw, cumulative_hazards.shape[1])
            cumulative_hazards[row] = rate.cumulative_hazards(cases.at_mission[[row]], drawn)[0]
            if not cases.blended[row]:
                known[row] = cases.subsystem_losses(cases.owners.item(row), {row: cumulative_hazards[row]}, ())
        found.append(cases.system_losses(cumulative_hazards, (), known=known))
    return np.concatenate(found)


def variance_shares(cases: Sweep) -> dict[int, float]:
    """By row, each uncertain rate's first-order (Sobol) part of the variance of the reliability, scaled to add up to 1.

    The reliability is linear in each subsystem's, so that part is the subsystem's variance times a slope squared.
    """
    system, design = cases.system, cases.design
    own = system.losses(design)
    slopes = system.tree.slopes(*system.tree.losses(own, design), design)
    deviations = {
        row: slopes[cases.owners[row]] * _deviation(cases, row, own[cases.owners[row]]) for row in cases.rates
    }
    whole = math.hypot(*deviations.values()) or 1.0
    return {row: float(each / whole) ** 2 for row, each in deviations.items()}


def _deviation(cases: Sweep, row: int, expected: float) -> float:
    """The standard deviation of a subsystem's reliability over its mean, if only this rate were learnt."""
    subsystem, rate = cases.owners.item(row), cases.rates[row]
    cumulative_hazards = {each: cases.at_mission[[each]] for each in cases.rows_of(subsystem)}

    def squares(z: Floats) -> Floats:
        varied = cumulative_hazards | {row: rate.cumulative_hazards(cumulative_hazards[row], z)[0]}
        losses = cases.subsystem_losses(subsystem, varied, cases.rates.keys() - {row})
        return np.expm1(np.minimum(expected - losses, 300)) ** 2

    return math.sqrt(average(rate.spread, squares))
