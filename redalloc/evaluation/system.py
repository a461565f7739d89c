"""A checked problem as arrays, with every resource in exact whole numbers."""

import copy
import math
from collections.abc import Callable, Iterable
from decimal import Decimal
from functools import cached_property
from operator import mul

import numpy as np

from redalloc.checks.checked import CheckedProblem, interruptible
from redalloc.evaluation.tree import Tree
from redalloc.evaluation.uses import ResourceUse
from redalloc.knapsack.instance import Floats, Ints
from redalloc.limits import MAX_UNITS
from redalloc.models.blends import Mixtures, Types
from redalloc.models.failure_data import failure_of
from redalloc.models.formulas import Units, loss_of, shares_of, strength_of, units_with
from redalloc.models.rules import Redundancy
from redalloc.models.uncertain_rates import Estimate, Rate
from redalloc.problem.numbers import from_fraction

# For each resource, in its steps; None where it is not limited.
Budgets = tuple[int | None, ...]


class System:
    """A design is the count of each component, numbered through the whole problem, and then the blocks' copies.

    Each count is per copy of the block that holds it.
    """

    def __init__(
        self, model: CheckedProblem, own_copies: bool = False, check_stop: Callable[[], None] = lambda: None
    ) -> None:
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
        self._failure = np.array([[part.q for part in self.parts], [part.cumulative_hazard for part in self.parts]])
        self.rates = {
            at: Rate(part.spread, part.given.mttr is not None) for at, part in enumerate(self.parts) if part.spread
        }
        self.units, self.estimates = self._units(), self._estimates(self.rates)
        self._endless: list[int] = []
        self.resource_uses = [
            ResourceUse(resource.name, self.parts)
            for resource in interruptible(model.resources, check_stop, 1 if len(self.parts) > 5000 else 20)
        ]
        self.steps = [demand.step for demand in self.resource_uses]
        self.uses = [demand.each for demand in self.resource_uses]
        self.budgets: Budgets = tuple(
            None if resource.budget is None else self.to_steps(index, resource.budget)
            for index, resource in enumerate(model.resources)
        )

    @cached_property
    def shares(self) -> Floats:
        """The rows of `shares_of`, with a column for each component."""
        known: dict[Redundancy, tuple[float, ...]] = {}
        columns = [
            known.get(rules := each.redundancy) or known.setdefault(rules, shares_of(rules))
            for each in self.model.subsystems
        ]
        return np.array(columns).take(self.owner, 0).T

    def _units(self) -> Units:
        q, cumulative_hazard = self._failure
        size = len(q)
        if all(each.redundancy.plain for each in self.model.subsystems):
            return Units(
                q,
                cumulative_hazard,
                strength_of(q, cumulative_hazard),
                np.ones(size, np.intp),
                np.zeros(size),
                np.full(size, -1.0),
                True,
            )
        units = units_with(self.shares, cumulative_hazard)
        q = np.where(self.shares[1] == 1, q, units.q)  # As exact as it was given.
        return units._replace(q=q, strength=strength_of(q, units.cumulative_hazard))

    def _estimates(self, parts: Iterable[int]) -> dict[int, Estimate]:
        return {
            part: Estimate(self.rates[part], self.tree.rules(self.owner.item(part)), self._failure.item(1, part))
            for part in parts
            if part in self.rates
        }

    def with_errors(self, components: Ints, factor: float) -> "System":
        """The system if the failure data of these components were off by this factor."""
        changed = copy.copy(self)
        changed._failure = self._failure.copy()
        for component in components.tolist():
            changed._failure[:, component] = failure_of(self.parts[component].given, self.model.mission_time, factor)
        changed.units, changed.estimates = changed._units(), self.estimates | changed._estimates(components.tolist())
        return changed

    def at_means(self) -> "System":
        """The system if every uncertain rate were known to be its mean."""
        changed = copy.copy(self)
        changed.rates, changed.estimates = {}, {}
        return changed

    def past_the_limit(self, parts: list[int]) -> "System":
        """The system if, for these components, the limit on units did as well as any larger number could."""
        changed = copy.copy(self)
        changed._endless = parts
        return changed

    def loss_of(self, parts: Ints, count: Ints) -> Floats:
        """The loss of a subsystem that holds `count` units of each of these components, which come in rising order."""
        loss = self._expected_loss(parts, count)
        if self._endless:
            at = ((count == MAX_UNITS) & np.isin(parts, self._endless)).nonzero()[0]
            loss[at] = np.where(np.isin(parts[at], list(self.estimates)), 0, self.units.shared.take(parts[at]))
        return loss

    def _expected_loss(self, parts: Ints, count: Ints) -> Floats:
        if not self.estimates:
            return loss_of(self.units, parts, count)
        loss, certain = np.empty(len(parts)), np.ones(len(parts), bool)
        edges = parts.searchsorted([list(self.estimates), [part + 1 for part in self.estimates]]).T.tolist()
        for estimate, (start, stop) in zip(self.estimates.values(), edges, strict=True):
            if start < stop:
                loss[start:stop], certain[start:stop] = estimate.losses(count[start:stop]), False
        loss[certain] = loss_of(self.units, parts[certain], count[certain])
        return loss

    def no_units(self, subsystem: int, most: int) -> Mixtures:
        """The start for blends of up to `most` units."""
        span = self.span(subsystem)
        estimates = {
            part - span.start: self.estimates[part] for part in range(span.start, span.stop) if part in self.estimates
        }
        types = Types(
            self.units.required.item(span.start),
            self.units.cumulative_hazard[span],
            self.units.strength[span],
            estimates,
        )
        return Mixtures.of_nothing(types, most)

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
        uses = [demand.by_part(counts) for demand in self.resource_uses]
        if self.tree.flat:
            return list(map(sum, uses))
        by_node = self.tree.times(self.tree.copies(design))
        times = [by_node[owner] for owner in self.owner.tolist()]
        return [sum(map(mul, row, times)) for row in uses]

    def fits(self, design: Ints, budgets: Budgets) -> bool:
        return all(budget is None or used <= budget for used, budget in zip(self.used(design), budgets, strict=True))

    @cached_property
    def _least(self) -> list[tuple[list[int], list[int]]]:
        found = []
        for demand in self.resource_uses:
            own = demand.by_part(self.low.take(self.owner).tolist())
            if len(own) > self.size:
                own = np.minimum.reduceat(np.array(own, np.int64 if max(own) < 2**62 else object), self.first).tolist()
            for index in {self.owner.item(part) for part in demand.listed}.intersection(self.mixed):
                own[index] = demand.least_blend(range(len(self.parts))[self.span(index)], self.low.item(index))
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
        return math.fsum(self.top_losses(design).tolist())

    def top_losses(self, design: Ints) -> Floats:
        """The -ln R of each member of the top level, in the order of `tree.top`."""
        losses = self.losses(design)
        return losses if self.tree.flat else self.tree.losses(losses, design)[0].take(self.tree.top)

    def losses(self, design: Ints) -> Floats:
        """Each subsystem's -ln R. Each must hold no units or those required, and of one type unless it mixes."""
        present = design[: len(self.parts)].nonzero()[0]
        losses = np.full(self.size, np.inf)
        if not self.mixed:
            losses[self.owner.take(present)] = self.loss_of(present, design.take(present))
            return losses
        alone = np.bincount(self.owner[present])[self.owner[present]] == 1
        losses[self.owner[present[alone]]] = self.loss_of(present[alone], design[present[alone]])
        for subsystem in set(self.owner[present[~alone]].tolist()):
            counts = design[self.span(subsystem)]
            blend = self.no_units(subsystem, int(counts.sum()))
            for kind in counts.nonzero()[0].tolist():
                blend = blend.plus(kind, counts[[kind]])
            losses[subsystem] = blend.losses()[0]
        return losses
