"""A checked problem as arrays, with every resource in exact whole numbers."""

import copy
import math
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from operator import mul

import numpy as np

from redalloc.limits import MAX_UNITS
from redalloc.model.checked import CheckedProblem, Redundancy
from redalloc.model.failure import failure_of
from redalloc.model.numbers import from_fraction
from redalloc.options.formulas import Survivors, Units, loss_of, strength_of, units_of
from redalloc.options.tree import Tree
from redalloc.search.knapsack import Floats, Ints

# For each resource, in its steps; None where it is not limited.
Budgets = tuple[int | None, ...]

_ZERO = Decimal(0)


class System:
    """A design is the count of each component, numbered through the whole problem, and then the blocks' copies.

    Each count is per copy of the block that holds it.
    """

    def __init__(self, model: CheckedProblem, own_copies: bool = False) -> None:
        """With `own_copies`, a block that only groups still has a slot if the user's design gives it copies."""
        self.model, self.problem = model, model.given
        subsystems = model.subsystems
        self.size = len(subsystems)
        self.parts = [part for subsystem in subsystems for part in subsystem.components]
        self.tree = Tree(model, len(self.parts), own_copies)
        self.slots = len(self.parts) + len(self.tree.slot)
        widths = np.array([len(subsystem.components) for subsystem in subsystems])
        self.owner: Ints = np.arange(self.size).repeat(widths)
        self.first: Ints = widths.cumsum() - widths
        self.low: Ints = np.array([each.redundancy.low for each in subsystems])
        self.high: Ints = np.array([each.redundancy.high or MAX_UNITS for each in subsystems])
        self.mixed = [index for index, each in enumerate(subsystems) if each.mixing]
        self._failure = np.array([[part.q for part in self.parts], [part.hazard for part in self.parts]])
        self.units = self._units()

        # A resource's step is the largest amount that divides every use of it, so no design lies between two steps.
        self.steps: list[Fraction] = []
        self.uses: list[list[int]] = []
        for resource in model.resources:
            ratios = [part.use.get(resource.name, _ZERO).as_integer_ratio() for part in self.parts]
            denominator = math.lcm(*{ratio[1] for ratio in ratios})
            uses = [above * (denominator // below) for above, below in ratios]
            common = math.gcd(*uses) or 1
            self.steps.append(Fraction(common, denominator))
            self.uses.append(uses if common == 1 else [use // common for use in uses])
        self.budgets: Budgets = tuple(
            None if resource.budget is None else self.to_steps(index, resource.budget)
            for index, resource in enumerate(model.resources)
        )

    def _units(self) -> Units:
        q, hazard = self._failure
        size = len(q)
        units = Units(
            q, hazard, strength_of(q, hazard), np.ones(size, np.intp), np.zeros(size), np.full(size, -1.0), True
        )
        special: dict[Redundancy, list[int]] = {}
        for index, each in enumerate(self.model.subsystems):
            if not each.redundancy.plain:
                span = self.span(index)
                special.setdefault(each.redundancy, []).extend(range(span.start, span.stop))
        if special:
            units = units._replace(q=q.copy(), hazard=hazard.copy(), plain=False)
        for rules, parts in special.items():
            own = units_of(rules, hazard[parts])
            for key in Units._fields[0 if rules.common_cause else 3 : -1]:  # Else q stays as exact as it was given.
                getattr(units, key)[parts] = getattr(own, key)
        return units

    def with_errors(self, components: Ints, factor: float) -> "System":
        """The system if the failure data of these components were off by this factor."""
        changed = copy.copy(self)
        changed._failure = self._failure.copy()
        for component in components.tolist():
            changed._failure[:, component] = failure_of(self.parts[component].given, self.model.mission_time, factor)
        changed.units = changed._units()
        return changed

    def span(self, subsystem: int) -> slice:
        """The numbers of a subsystem's components."""
        first = self.first.item(subsystem)
        return slice(first, first + len(self.model.subsystems[subsystem].components))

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
        if not self.tree.flat:
            times = self.tree.times(self.tree.copies(design))
            counts = [count * times[owner] for count, owner in zip(counts, self.owner.tolist(), strict=False)]
        return [sum(map(mul, uses, counts)) for uses in self.uses]

    def fits(self, design: Ints, budgets: Budgets) -> bool:
        return all(budget is None or used <= budget for used, budget in zip(self.used(design), budgets, strict=True))

    @cached_property
    def _least(self) -> list[tuple[list[int], list[int]]]:
        found = []
        for uses in self.uses:
            if len(uses) > self.size:
                uses = np.minimum.reduceat(np.array(uses, object), self.first).tolist()
            own = list(map(mul, uses, self.low.tolist()))
            found.append((own, own) if self.tree.flat else self.tree.least_uses(own))
        return found

    @cached_property
    def _least_in_all(self) -> list[int]:
        return [
            sum(working if self.tree.flat else map(working.__getitem__, self.tree.top)) for _, working in self._least
        ]

    def least_use(self, resource: int) -> int:
        """What the lightest design that can work takes of one resource, whatever it takes of the others."""
        return self._least_in_all[resource]

    def least_by_node(self, resource: int, working: bool = False) -> list[int]:
        """The least that each subsystem and block can take, per copy of its parent, at all or so as to work."""
        return self._least[resource][working]

    def most_use(self, resource: int) -> int:
        """No design takes more."""
        if self.tree.flat:
            return sum(self.uses[resource]) * MAX_UNITS
        times, high = self.tree.times(self.tree.most_copies()), self.high.tolist()
        return sum(use * times[at] * high[at] for use, at in zip(self.uses[resource], self.owner.tolist(), strict=True))

    def totals(self, design: Ints) -> Ints:
        """The number of units in each subsystem."""
        return np.add.reduceat(design[: len(self.parts)], self.first)

    def loss(self, design: Ints) -> float:
        """The system's -ln R."""
        losses = self.losses(design)
        if not self.tree.flat:
            losses = self.tree.losses(losses, design)[0].take(self.tree.top)
        return math.fsum(losses.tolist())

    def losses(self, design: Ints) -> Floats:
        """Each subsystem's -ln R. Each must hold no units or those required, and of one type unless it mixes."""
        present = design[: len(self.parts)].nonzero()[0]
        losses = np.full(self.size, np.inf)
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
