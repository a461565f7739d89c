"""A checked problem as arrays, with every resource in exact whole numbers."""

import copy
import math
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from operator import mul
from typing import Any

import numpy as np

from redalloc.limits import MAX_UNITS
from redalloc.model.checks import check
from redalloc.model.failure import failure_of
from redalloc.model.fields import COLD_STANDBY
from redalloc.model.numbers import from_fraction
from redalloc.model.problem import Problem
from redalloc.options.formulas import Survivors, Units, loss_of, strength_of
from redalloc.search.knapsack import Floats, Ints

# For each resource, in its steps; None where it is not limited.
Budgets = tuple[int | None, ...]

_ZERO = Decimal(0)


class System:
    """Components are numbered through the whole problem, and a design is the count of each."""

    def __init__(self, problem: Problem) -> None:
        check(problem)
        self.problem = problem
        subsystems: Sequence[Any] = problem.subsystems  # Once checked, no field is a draft.
        self.size = len(subsystems)
        self.parts: list[Any] = [part for subsystem in subsystems for part in subsystem.components]
        widths = np.array([len(subsystem.components) for subsystem in subsystems])
        self.owner: Ints = np.arange(self.size).repeat(widths)
        self.first: Ints = widths.cumsum() - widths
        self.low: Ints = np.array([subsystem.min or subsystem.required or 1 for subsystem in subsystems])
        self.high: Ints = np.array([subsystem.max or MAX_UNITS for subsystem in subsystems])
        self.mixed = [index for index, each in enumerate(subsystems) if each.mixing and len(each.components) > 1]
        self._failure = np.array([failure_of(part, problem.mission_time) for part in self.parts]).T
        self.units = self._units()

        # A resource's step is the largest amount that divides every use of it, so no design lies between two steps.
        self.steps: list[Fraction] = []
        self.uses: list[list[int]] = []
        for resource in problem.resources:
            ratios = [part.use.get(resource.name, _ZERO).as_integer_ratio() for part in self.parts]
            denominator = math.lcm(*{ratio[1] for ratio in ratios})
            uses = [above * (denominator // below) for above, below in ratios]
            common = math.gcd(*uses) or 1
            self.steps.append(Fraction(common, denominator))
            self.uses.append(uses if common == 1 else [use // common for use in uses])
        self.budgets: Budgets = tuple(
            self.to_steps(index, resource.budget) if isinstance(resource.budget, Decimal) else None
            for index, resource in enumerate(problem.resources)
        )

    def _units(self) -> Units:
        q, hazard = self._failure
        subsystems: Sequence[Any] = self.problem.subsystems
        required, shared, spares_used = np.ones(len(q), np.intp), np.zeros(len(q)), np.full(len(q), -1.0)
        special = [
            (self.span(index), each)
            for index, each in enumerate(subsystems)
            if each.redundancy == COLD_STANDBY or each.common_cause or (each.required or 1) > 1
        ]
        if special:
            q, hazard = q.copy(), hazard.copy()
        for span, subsystem in special:
            required[span] = subsystem.required or 1
            if subsystem.redundancy == COLD_STANDBY:
                switch = 1 if subsystem.switch_reliability is None else subsystem.switch_reliability
                shared[span] = required[span] * hazard[span] * float(1 - switch)
                spares_used[span] = required[span] * hazard[span] * float(switch)
            elif subsystem.common_cause:
                shared[span] = hazard[span] * float(subsystem.common_cause)
                hazard[span] *= float(1 - subsystem.common_cause)
                q[span] = -np.expm1(-hazard[span])
        return Units(q, hazard, strength_of(q, hazard), required, shared, spares_used, not special)

    def with_errors(self, components: Ints, factor: float) -> "System":
        """The system if the failure data of these components were off by this factor."""
        changed = copy.copy(self)
        changed._failure = self._failure.copy()
        for component in components.tolist():
            changed._failure[:, component] = failure_of(self.parts[component], self.problem.mission_time, factor)
        changed.units = changed._units()
        return changed

    def span(self, subsystem: int) -> slice:
        """The numbers of a subsystem's components."""
        first = self.first.item(subsystem)
        return slice(first, first + len(self.problem.subsystems[subsystem].components))

    def to_steps(self, resource: int, amount: Decimal) -> int:
        above, below = amount.as_integer_ratio()
        step = self.steps[resource]
        return above * step.denominator // (below * step.numerator)

    def from_steps(self, resource: int, steps: int) -> Decimal:
        return from_fraction(self.steps[resource] * steps)

    def budgets_with(self, resource: int, steps: int | None) -> Budgets:
        return (*self.budgets[:resource], steps, *self.budgets[resource + 1 :])

    def used(self, design: Ints) -> list[int]:
        counts = design.tolist()
        return [sum(map(mul, uses, counts)) for uses in self.uses]

    def fits(self, design: Ints, budgets: Budgets) -> bool:
        return all(budget is None or used <= budget for used, budget in zip(self.used(design), budgets, strict=True))

    def least_use(self, resource: int) -> int:
        """What the lightest design takes of one resource, whatever it takes of the others."""
        uses = self.uses[resource]
        if len(uses) > self.size:
            uses = np.minimum.reduceat(np.array(uses, object), self.first).tolist()
        return sum(map(mul, uses, self.low.tolist()))

    def totals(self, design: Ints) -> Ints:
        """The number of units in each subsystem."""
        return np.add.reduceat(design, self.first)

    def losses(self, design: Ints) -> Floats:
        """Each subsystem's -ln R. Each must hold its required units, and of one type unless it mixes."""
        present = design.nonzero()[0]
        losses = np.zeros(self.size)
        if not self.mixed:
            losses[self.owner.take(present)] = loss_of(self.units, present, design.take(present))
            return losses
        alone = np.bincount(self.owner[present])[self.owner[present]] == 1
        losses[self.owner[present[alone]]] = loss_of(self.units, present[alone], design[present[alone]])
        for subsystem in set(self.owner[present[~alone]].tolist()):
            span = self.span(subsystem)
            survivors = Survivors.of_nothing(self.units.required.item(span.start))
            for part in (span.start + design[span].nonzero()[0]).tolist():
                survivors = survivors.plus(design[[part]], self.units.hazard[part], self.units.strength[part])
            losses[subsystem] = survivors.loss()[0]
        return losses
