"""How a design fares over time: R(t), MTTF and B10 for a mission, and its outages if it is repaired."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from redalloc.evaluation.ageing_table import SLIGHT, AgeingTable
from redalloc.evaluation.sweep import Sweep
from redalloc.evaluation.system import System
from redalloc.knapsack.instance import Floats, Ints
from redalloc.models import chain
from redalloc.models.failure_data import ageing_of, mean_rate
from redalloc.models.formulas import copies_loss, copies_slope, terms_of
from redalloc.models.quadrature import average
from redalloc.models.uncertain_rates import tally
from redalloc.models.units import UNSURE_LOSS
from redalloc.problem.figures import HOURS_A_YEAR
from redalloc.problem.numbers import known

# Steps in ln t from a time near the answer: close together there, and reaching 130 decades to either side.
_WIDE = np.sinh(np.linspace(-1, 1, 41) * math.asinh(300))
_MOST_POINTS = 1 << 15
# The range of ln t, from the B10 life at the mean rates, for which uncertain rates are tabulated.
_TABULATED = -14.0, 30.0


class MissionLife(NamedTuple):
    """To the first outage, in hours. None stands for no finite figure, as with perfect parts."""

    mttf: float | None
    b10: float | None


class RepairLife(NamedTuple):
    """Times are in hours, and None if there are no outages."""

    outages_per_year: float
    mtbf: float | None
    mean_down_time: float | None


def life_of(
    system: System, design: Ints, check_stop: Callable[[], None] = lambda: None
) -> MissionLife | RepairLife | None:
    """None if some component in use has no time data, if the design cannot work, or if the load varies."""
    if not system.model.load.is_steady or system.loss(design) == math.inf:
        return None
    cases = Sweep(system, design, check_stop)
    if system.measure.long_run:
        repaired = all(system.parts[part].given.mttr is not None for part in cases.parts.tolist())
        return _outages(cases) if repaired else None
    survival = Survival.of(system, design, check_stop=check_stop)
    if survival is None:
        return None
    log_b10 = survival.log_time_at(-math.log(0.9))
    if log_b10 is None:
        return MissionLife(None, None)
    return MissionLife(survival.mean(log_b10), math.exp(log_b10) if log_b10 < 700 else None)


class Survival:
    """The expected R(t) of one design."""

    def __init__(self, cases: Sweep, ageing: list[tuple[float, float] | None]) -> None:
        self._cases, self._constant = cases, [row for row, each in enumerate(ageing) if each is None]
        self._log_scale, self._shape = np.array([each or (math.inf, 1.0) for each in ageing]).T[:, :, None]
        self._log_mission = math.log(known(cases.system.model.mission_time))
        self._tables: dict[int, AgeingTable] = {}
        self._centre: float | None = None
        if cases.rates:
            self._tabulate(Survival(Sweep(cases.system.at_means(), cases.design, cases.check_stop), ageing))

    def _tabulate(self, at_means: "Survival") -> None:
        cases, self._centre = self._cases, at_means.log_time_at(-math.log(0.9), closely=False)
        for row, rate in cases.rates.items():
            cases.check_stop()
            if self._centre is not None and not cases.blended[row]:
                start, stop = (self._centre + each - self._log_scale.item(row) for each in _TABULATED)
                rules = cases.system.parts[cases.parts[row]].rules
                if table := AgeingTable.of(rate, rules, cases.counts.item(row), start, stop):
                    self._tables[row] = table

    @classmethod
    def of(
        cls, system: System, design: Ints, hold_constant: bool = False, check_stop: Callable[[], None] = lambda: None
    ) -> "Survival | None":
        """None unless the study is of a mission, and every component in use has time data.

        With `hold_constant`, a component with a plain probability has it at all times, if some other has time data.
        """
        if system.measure.long_run or system.measure.additive:
            return None
        cases = Sweep(system, design, check_stop)
        ageing = [ageing_of(system.parts[part].given) for part in cases.parts.tolist()]
        return cls(cases, ageing) if any(ageing) and (hold_constant or all(ageing)) else None

    def losses(self, log_times: Floats, far_tail: bool = True) -> Floats:
        """Without `far_tail`, a loss below about 1e-15 need not keep its digits."""
        if self._centre is None or not self._tables:
            return self._losses(log_times, {})
        losses, offsets = np.zeros(len(log_times)), log_times - self._centre
        inside = (_TABULATED[0] <= offsets) & (offsets <= _TABULATED[1])
        losses[inside] = self._losses(log_times[inside], self._tables)
        unsure = ~inside | (far_tail & (losses < 1e12 * SLIGHT))
        losses[unsure] = self._losses(log_times[unsure], {})
        return losses

    def _losses(self, log_times: Floats, tables: dict[int, AgeingTable]) -> Floats:
        cases, found = self._cases, [np.zeros(0)]
        for start in range(0, len(log_times), cases.batch):
            some = log_times[start : start + cases.batch]
            cumulative_hazards = np.exp(np.minimum(self._shape * (some - self._log_scale), 600))
            cumulative_hazards[self._constant] = cases.at_mission[self._constant, None]
            times = np.exp(np.minimum(some - self._log_mission, 400))
            tabulated = {row: table.losses(some - self._log_scale[row]) for row, table in tables.items()}
            found.append(cases.system_losses(cumulative_hazards, cases.rates, times, tabulated))
        return np.concatenate(found)

    def log_time_at(self, loss: float, closely: bool = True) -> float | None:
        """When the loss reaches this, to a relative 1e-9 or else roughly. None if it never does."""
        earliest = float(self._log_scale.min())
        if earliest == math.inf:
            return None
        times = earliest + _WIDE
        if self._centre is not None:
            near = self._centre + np.linspace(-12, 12, 25)
            times = near if (ends := self.losses(near[[0, -1]], False))[0] < loss <= ends[1] else times
        while True:
            losses = self.losses(times, False)
            after = int((losses >= loss).argmax())
            if not after:
                return None if losses[0] < loss else float(times[0])
            start, stop = times[after - 1 : after + 1].tolist()
            if stop - start < (1e-10 if closely else 2) or losses[after] < 1.0001 * losses[after - 1]:
                low, high = np.log(np.maximum(losses[after - 1 : after + 1], 1e-300)).tolist()
                return start + (stop - start) * (math.log(loss) - low) / (high - low)
            times = np.linspace(start - 1e-12 * (1 + abs(start)), stop + 1e-12 * (1 + abs(stop)), 17)

    def mean(self, log_b10: float) -> float | None:
        """The integral of R(t), by the trapezoid rule after t = B10 exp(s - exp(-s)), so that both ends die away."""

        def heights(offsets: Floats) -> Floats:
            # Before the table starts, R(t) is so near 1, and for so short a time, that its value there will do.
            earliest = -math.inf if self._centre is None else min(self._centre + _TABULATED[0], log_b10 - 10) + 1e-9
            losses = self.losses(np.maximum(log_b10 + offsets, earliest), False)
            return np.where(losses > UNSURE_LOSS, 0, np.exp(offsets - losses))

        offsets = _WIDE[_WIDE >= 0]
        coarse = heights(offsets[offsets < 15])
        if coarse[-1] > 1e-16 * coarse.max():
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
        slopes[subsystem] * _outage_rate(cases, row, own.item(subsystem))
        for row, subsystem in enumerate(cases.owners.tolist())
    )
    if rate < 1e-300:
        return RepairLife(0.0, None, None)
    return RepairLife(rate * math.exp(-loss) * HOURS_A_YEAR, 1 / rate, min(math.expm1(min(loss, 700)) / rate, 1e308))


def _outage_rate(cases: Sweep, row: int, loss: float) -> float:
    """How often a failure of one of these units takes their subsystem down, for each hour that it is up."""
    part = cases.system.parts[cases.parts[row]]
    if part.rules.chain is None:
        return _failure_frequency(cases, row) * math.exp(min(loss, 700))
    terms = terms_of(part.rules)
    outages = chain.long_run(terms, cases.at_mission[[row]] * terms.independent, cases.counts[[row]]).outages
    return float(mean_rate(part.given)) * (terms.shared + terms.independent * outages).item()


def _critical_capacity(cases: Sweep, row: int) -> float:
    """The chance that a given unit of a blend of capacities works, and that the demand is not met without it."""
    system, subsystem, others = cases.system, cases.owners.item(row), cases.design.copy()
    others[cases.parts[row]] -= 1
    states, kind = system.capacity_states[subsystem], cases.parts.item(row) - system.first.item(subsystem)
    needed = states.sums[system.state_needed(subsystem).item()]
    is_critical = np.array([needed - states.capacities[kind] <= total < needed for total in states.sums])
    return float(system.capacity_chances(subsystem, others)[is_critical].sum()) * math.exp(-cases.at_mission[row])


def _failure_frequency(cases: Sweep, row: int) -> float:
    """How often, in the long run, a failure of one of these units takes their subsystem down."""
    subsystem, count = cases.owners.item(row), cases.counts.item(row)
    part = cases.system.parts[cases.parts[row]]
    rules = part.rules
    others = {each: cases.at_mission[[each]] for each in cases.rows_of(subsystem) if each != row}
    if others and subsystem in cases.system.capacity_states:
        return count * _critical_capacity(cases, row) * float(mean_rate(part.given))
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
    return float(share) * float(mean_rate(part.given))
