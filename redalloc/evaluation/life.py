"""How a design fares over time: R(t), MTTF and B10 for a mission, and its outages if it is repaired."""

import math
from typing import NamedTuple

import numpy as np

from redalloc.evaluation.sweep import Sweep
from redalloc.evaluation.system import System
from redalloc.knapsack.instance import Floats, Ints
from redalloc.models.failure_data import ageing_of, mean_rate
from redalloc.models.formulas import UNSURE_LOSS, copies_loss, copies_slope
from redalloc.models.quadrature import average
from redalloc.models.uncertain_rates import tally
from redalloc.problem.figures import HOURS_A_YEAR

# Steps in ln t from a time near the answer: close together there, and reaching 130 decades to either side.
_WIDE = np.sinh(np.linspace(-1, 1, 41) * math.asinh(300))
_MOST_POINTS = 1 << 15


class MissionLife(NamedTuple):
    """In hours. None stands for no finite figure, as with perfect parts, or field data that hold no failure."""

    mttf: float | None
    b10: float | None


class RepairLife(NamedTuple):
    """Times are in hours, and None if there are no outages."""

    outages_per_year: float
    mtbf: float | None
    mean_down_time: float | None


def life_of(system: System, design: Ints) -> MissionLife | RepairLife | None:
    """None if some component in use has no time data, or if the design cannot work."""
    if system.loss(design) == math.inf:
        return None
    cases = Sweep(system, design)
    if all(system.parts[part].given.mttr is not None for part in cases.parts.tolist()):
        return _outages(cases)
    survival = Survival.of(system, design)
    if survival is None:
        return None
    log_b10 = survival.log_time_at(-math.log(0.9))
    if log_b10 is None:
        return MissionLife(None, None)
    return MissionLife(survival.mean(log_b10), math.exp(log_b10) if log_b10 < 700 else None)


class Survival:
    """The expected R(t) of one design."""

    def __init__(self, cases: Sweep, ageing: list[tuple[float, float]]) -> None:
        self._cases = cases
        self._log_scale, self._shape = np.array(ageing).reshape(-1, 2).T[:, :, None]

    @classmethod
    def of(cls, system: System, design: Ints) -> "Survival | None":
        """None if some component in use has no time data."""
        cases = Sweep(system, design)
        ageing = [ageing_of(system.parts[part].given) for part in cases.parts.tolist()]
        return None if None in ageing or not ageing else cls(cases, [each for each in ageing if each])

    def losses(self, log_times: Floats) -> Floats:
        cases, found = self._cases, []
        for start in range(0, len(log_times), cases.batch):
            exponents = self._shape * (log_times[start : start + cases.batch] - self._log_scale)
            found.append(cases.system_losses(np.exp(np.minimum(exponents, 600)), cases.rates))
        return np.concatenate(found)

    def log_time_at(self, loss: float) -> float | None:
        """When the loss reaches this. None if it never does."""
        earliest = float(self._log_scale.min())
        if earliest == math.inf:
            return None
        times = earliest + _WIDE
        while True:
            losses = self.losses(times)
            after = int((losses >= loss).argmax())
            if not after:
                return None if losses[0] < loss else float(times[0])
            start, stop = times[after - 1 : after + 1].tolist()
            if stop - start < 1e-10 or losses[after] < 1.0001 * losses[after - 1]:
                low, high = np.log(np.maximum(losses[after - 1 : after + 1], 1e-300)).tolist()
                return start + (stop - start) * (math.log(loss) - low) / (high - low)
            times = np.linspace(start - 1e-12 * (1 + abs(start)), stop + 1e-12 * (1 + abs(stop)), 17)

    def mean(self, log_b10: float) -> float | None:
        """The integral of R(t), by the trapezoid rule after t = B10 exp(s - exp(-s)), so that both ends die away."""

        def heights(offsets: Floats) -> Floats:
            losses = self.losses(log_b10 + offsets)
            return np.where(losses > UNSURE_LOSS, 0, np.exp(offsets - losses))

        offsets = _WIDE[_WIDE >= 0]
        coarse = heights(offsets)
        last = int((coarse > 1e-13 * coarse.max()).nonzero()[0].max(initial=0))
        if last == len(offsets) - 1:
            return None
        start, span, points = -3.3, float(offsets[last + 1]) + 4, 32
        steps = start + span * np.arange(points) / points
        total = before = 0.0
        while points <= _MOST_POINTS and not (points > 64 and abs(total - 2 * before) <= 3e-7 * total):
            if total:
                steps, points = start + span * (np.arange(points) + 0.5) / points, 2 * points
            before, total = total, total + float(heights(steps - np.exp(-steps)) @ (1 + np.exp(-steps)))
        log_mean = log_b10 + math.log(total * span / points)
        return math.exp(log_mean) if log_mean < 700 else None


def _outages(cases: Sweep) -> RepairLife:
    """An outage starts when a unit fails while it is critical: at its failure rate times the slope of the loss."""
    system, design = cases.system, cases.design
    own, loss = system.losses(design), system.loss(design)
    slopes = system.tree.slopes(*system.tree.losses(own, design), design)
    rate = math.fsum(
        slopes[subsystem] * _failure_frequency(cases, row) * math.exp(min(own[subsystem], 700))
        for row, subsystem in enumerate(cases.owners.tolist())
    )
    if rate < 1e-300:
        return RepairLife(0.0, None, None)
    return RepairLife(rate * math.exp(-loss) * HOURS_A_YEAR, 1 / rate, min(math.expm1(min(loss, 700)) / rate, 1e308))


def _failure_frequency(cases: Sweep, row: int) -> float:
    """How often, in the long run, a failure of one of these units takes their subsystem down."""
    subsystem, count = cases.owners.item(row), cases.counts.item(row)
    rules = cases.system.tree.rules(subsystem)
    others = {each: cases.at_mission[[each]] for each in cases.rows_of(subsystem) if each != row}
    rest = cases.survivors(rules.required, others, cases.rates).exactly

    def critical(cumulative_hazard: Floats) -> Floats:
        if others:
            own = tally(rules.required, np.array([count - 1]), cumulative_hazard)[0]
            return np.asarray(count * np.exp(-cumulative_hazard) * (own * rest[::-1]).sum(0))
        counts = np.full(len(cumulative_hazard), count)
        return copies_slope(rules, cumulative_hazard, counts) * np.exp(-copies_loss(rules, cumulative_hazard, counts))

    cumulative_hazard, rate = cases.at_mission[[row]], cases.rates.get(row)
    share = (
        average(rate.spread, lambda z: np.exp(z) * critical(rate.cumulative_hazards(cumulative_hazard, z)[0]))
        if rate
        else critical(cumulative_hazard)[0]
    )
    return float(share) * float(mean_rate(cases.system.parts[cases.parts[row]].given))
