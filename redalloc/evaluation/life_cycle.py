"""What a design costs over its life: its purchase, its upkeep, and its failures."""

import math
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from redalloc.checks.study import goal_faults
from redalloc.evaluation.system import System
from redalloc.knapsack.instance import Floats, Ints
from redalloc.models import chain
from redalloc.problem.definition import Goal, resource_index
from redalloc.problem.figures import HOURS_A_YEAR
from redalloc.problem.numbers import Value, known


class LifeCycle(NamedTuple):
    """Present values, in the unit of the resource that is minimized.

    Attributes:
        total: The sum of the next three.
        purchase: What the design uses of the resource.
        upkeep: Its repairs and yearly costs.
        failures: The expected cost of its downtime, or of a failed mission.
        total_bound: No design within the budgets that meets any target has a lower total. None if none was sought.
    """

    total: float
    purchase: float
    upkeep: float
    failures: float
    total_bound: float | None = None


def _number(value: Value) -> float:
    return 0.0 if value is None else float(known(value))


def discounted_hours(goal: Goal) -> float:
    """The hours of the life, each at its present value, as in a spreadsheet's PV."""
    years, rate = _number(goal.years), _number(goal.discount_rate)
    return HOURS_A_YEAR * (-math.expm1(-years * math.log1p(rate)) / rate if rate else years)


class Costs:
    """The prices in a life-cycle goal that has passed its checks.

    Attributes:
        price: The goal's cost of a failed mission, or of an hour down.
        failing: What a failure figure of 1 would cost over the life.
        in_chain: For each variant, whether its repairs depend on a Markov chain, and so not in proportion on its units.
    """

    def __init__(self, system: System, goal: Goal) -> None:
        self._system, self.row, hours = system, resource_index(system.problem, goal.minimize), discounted_hours(goal)
        self.price = _number(goal.failure_cost) + _number(goal.downtime_cost)
        self.exposure = 1.0 if goal.downtime_cost is None else hours  # What the price is multiplied by.
        self.failing = self.price * self.exposure
        given = [part.given for part in system.parts]
        self._yearly = np.array([_number(part.yearly_cost) for part in given]) * (hours / HOURS_A_YEAR)
        # What the repairs would cost of a unit that ran all the time.
        self._repairs = hours * np.array(
            [_number(part.repair_cost) / _number(part.mtbf or Decimal(1)) for part in given]
        )
        self._repairs *= system.rate_factors
        self.in_chain = np.array([part.rules.chain is chain.LONG_RUN for part in system.parts]) & (self._repairs > 0)
        self.has_upkeep = bool(self._yearly.any() or self._repairs.any())

    @classmethod
    def of(cls, system: System) -> "Costs | None":
        """None unless the problem has a complete life-cycle goal."""
        goal = system.problem.goal
        if goal is None or not goal.is_life_cycle or next(goal_faults(system.problem, goal, system.measure), None):
            return None
        return cls(system, goal)

    def upkeep(self, parts: Ints, count: Ints) -> Floats:
        """Of `count` units of each variant. A common cause changes when units fail, and not how many do."""
        cumulative_hazard = self._system.cumulative_hazards().take(parts)
        running = count * np.exp(-cumulative_hazard)
        if len(at := self.in_chain.take(parts).nonzero()[0]):
            terms = self._system.rules.terms.take(parts[at])
            running[at] = chain.long_run(terms, cumulative_hazard[at], count[at]).repairs
        return self._yearly.take(parts) * count + self._repairs.take(parts) * running

    def total(self, design: Ints) -> float:
        return self.life_cycle(design, self._system.measure.figure_of(self._system.loss(design))).total

    def life_cycle(self, design: Ints, unreliability: float) -> LifeCycle:
        system = self._system
        parts = design[: len(system.parts)].nonzero()[0]
        times = np.array(system.tree.times(system.tree.copies(design)), float).take(system.owner.take(parts))
        upkeep = math.fsum((self.upkeep(parts, design.take(parts)) * times).tolist())
        purchase = float(system.from_steps(self.row, system.used(design)[self.row]))
        failures = self.failing * unreliability
        return LifeCycle(purchase + upkeep + failures, purchase, upkeep, failures)
