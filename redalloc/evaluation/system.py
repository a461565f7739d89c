"""A checked problem as arrays, with every resource in exact whole numbers."""

import copy
import math
from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from operator import mul

import numpy as np

from redalloc.checks.checked import CheckedProblem, interruptible
from redalloc.checks.checker import place_of
from redalloc.checks.variants import USUAL, failure_if_off
from redalloc.errors import Fault, ProblemError
from redalloc.evaluation.layout import Layout
from redalloc.evaluation.levels import losses_at, needed_at, weighted_loss
from redalloc.evaluation.tree import Tree
from redalloc.evaluation.uses import ResourceUse
from redalloc.knapsack.instance import Floats, Ints
from redalloc.limits import MAX_UNITS
from redalloc.models.blends import Mixtures, Types
from redalloc.models.capacity import CapacityStates, capacity_states
from redalloc.models.formulas import (
    is_plain,
    least_losses,
    loss_of,
    most_spares,
    plain_units,
    reach_of,
    rules_of,
    units_with,
)
from redalloc.models.uncertain_rates import Estimate, Rate
from redalloc.models.units import Rules, Units, strength_of
from redalloc.problem.definition import Block
from redalloc.problem.numbers import from_fraction, known

# For each resource, in its steps; None where it is not limited.
Budgets = tuple[int | None, ...]


class System:
    """A design is the count of each variant, numbered through the whole problem, and then the blocks' copies.

    Each count is per copy of the block that holds it. The variants are called `parts` here, since in most problems
    each is one component. `low` and `high` limit the units of each subsystem, and `part_low` and `part_high` those of
    a variant that stands alone in its subsystem. In a blend of capacities, some variants may be unable to.
    """

    def __init__(
        self, model: CheckedProblem, own_copies: bool = False, check_stop: Callable[[], None] = lambda: None
    ) -> None:
        """With `own_copies`, a block that only groups still has a slot if the user's design gives it copies."""
        self.model, self.problem, self.measure = model, model.given, model.measure
        subsystems = model.subsystems
        self.size = len(subsystems)
        self.parts = [part for subsystem in subsystems for part in subsystem.variants]
        self.tree = Tree(model, len(self.parts), own_copies)
        self.slots = len(self.parts) + len(self.tree.slot)
        widths = np.array([len(subsystem.variants) for subsystem in subsystems])
        self.owner: Ints = np.arange(self.size).repeat(widths)
        self.first: Ints = widths.cumsum() - widths
        self.low: Ints = np.array([each.redundancy.low for each in subsystems])
        self.high: Ints = np.array([each.redundancy.high or MAX_UNITS for each in subsystems])
        self.part_low: Ints = np.array([part.rules.low for part in self.parts])
        self.mixed = [index for index, each in enumerate(subsystems) if each.mixing]
        # By subsystem, for those that blend capacities to meet a demand.
        self.capacity_states: dict[int, CapacityStates] = {
            index: capacity_states(tuple(known(part.capacity) for part in given.components), known(given.demand))
            for index in self.mixed
            if (given := self.problem.subsystems[index]).demand
        }
        self._failure = np.array([[part.q for part in self.parts], [part.cumulative_hazard for part in self.parts]])
        self.rates = {
            at: Rate(part.spread, part.given.mttr is not None) for at, part in enumerate(self.parts) if part.spread
        }
        self.units, self.estimates = self._units(), self._estimates(self.rates)
        # The program's own limit on the units of each variant. That of a Markov chain is far below the usual one.
        self.unit_limit: Ints = np.minimum(self.units.required + most_spares(self.units), MAX_UNITS)
        self.part_high: Ints = np.minimum(self.high.take(self.owner), self.unit_limit)
        self.has_chains = bool((self.unit_limit < MAX_UNITS).any())
        self.check_spares(self.part_low)
        self._endless: list[int] = []
        self.rate_factors = np.ones(len(self.parts))  # By which `with_errors` has taken each rate to be off.
        self.resource_uses = [
            ResourceUse(resource.name, self.parts, resource.running_only)
            for resource in interruptible(model.resources, check_stop, 1 if len(self.parts) > 5000 else 20)
        ]
        self.steps = [use.step for use in self.resource_uses]
        self.uses = [use.each for use in self.resource_uses]
        self.budgets: Budgets = tuple(
            None if resource.budget is None else self.to_steps(index, resource.budget)
            for index, resource in enumerate(model.resources)
        )

    @cached_property
    def layout(self) -> Layout:
        return Layout(self.model, self.parts, [*self.first.tolist(), len(self.parts)])

    @cached_property
    def rules(self) -> Rules:
        """Those of each variant, as arrays."""
        return rules_of([part.rules for part in self.parts])

    def _units(self) -> Units:
        q, cumulative_hazard = self._failure
        if all(part.rules is USUAL or is_plain(part.rules) for part in self.parts):
            return plain_units(q, cumulative_hazard)
        units = units_with(self.rules, cumulative_hazard)
        q = np.where(self.rules.terms.independent == 1, q, units.q)  # As exact as it was given.
        return units._replace(q=q, strength=np.maximum(strength_of(q, units.cumulative_hazard), 1e-300))

    def _estimates(self, parts: Iterable[int]) -> dict[int, Estimate]:
        return {
            part: Estimate(self.rates[part], self.parts[part].rules, self._failure.item(1, part))
            for part in parts
            if part in self.rates
        }

    def with_errors(self, components: Ints, factor: float) -> "System":
        """The system if the data of these components, numbered through the whole problem, were off by this factor."""
        changed, edges, parts = copy.copy(self), self.layout.component_edges, []
        changed._failure, factors = self._failure.copy(), dict[int, dict[int, float]]()
        for component, after in zip(
            components.tolist(), np.searchsorted(edges, components, "right").tolist(), strict=True
        ):
            factors.setdefault(after - 1, {})[component - edges[after - 1]] = factor
        changed.rate_factors = self.rate_factors.copy()
        for subsystem, off in factors.items():
            for part in range(len(self.parts))[self.span(subsystem)]:
                if not off.keys().isdisjoint(self.parts[part].places):
                    parts.append(part)
                    changed.rate_factors[part] = factor
                    changed._failure[:, part] = failure_if_off(
                        self.problem.subsystems[subsystem], self.parts[part], self.measure, self.model.mission_time, off
                    )
        changed.units, changed.estimates = changed._units(), self.estimates | changed._estimates(parts)
        return changed

    def cumulative_hazards(self) -> Floats:
        """Of one unit of each variant on its own, common cause included."""
        return self._failure[1]

    def at_means(self) -> "System":
        """The system if every uncertain rate were known to be its mean."""
        changed = copy.copy(self)
        changed.rates, changed.estimates = {}, {}
        return changed

    def with_resource(self, use: ResourceUse) -> "System":
        """The system with one more resource, which has no budget of its own."""
        changed = copy.copy(self)
        changed.resource_uses, changed.budgets = [*self.resource_uses, use], (*self.budgets, None)
        changed.steps, changed.uses = [*self.steps, use.step], [*self.uses, use.each]
        for cached in ("_least", "_least_in_all"):
            vars(changed).pop(cached, None)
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
            at = ((count == self.unit_limit.take(parts)) & np.isin(parts, self._endless)).nonzero()[0]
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

    def least_losses(self, top: Ints) -> Floats:
        """For each variant with a known rate, a loss that no count up to `top` is below."""
        return least_losses(self.units, top)

    def reach(self, top: Ints, level: float, check_stop: Callable[[], None] = lambda: None) -> Ints:
        """For each variant, the count up to `top` beyond which its subsystem's loss falls by no more than `level`."""
        reach = reach_of(self.units, self.part_low, top, level)
        for part, estimate in interruptible(list(self.estimates.items()), check_stop, 4):
            reach[part] = estimate.reach(self.part_low.item(part), top.item(part), level)
        return reach

    def check_spares(self, counts: Ints) -> None:
        """Refuses counts of the variants for which a Markov chain would take too long."""
        if self.has_chains and len(over := (counts > self.unit_limit).nonzero()[0]):
            subsystem, limit = self.owner.item(over[0]), self.unit_limit.item(over[0])
            spares = limit - self.units.required.item(over[0])
            cause = f"this model is solved for up to {spares:,} spares. State no more than {limit:,} units."
            place = place_of("Subsystem", self.problem.subsystems[subsystem].name, subsystem)
            raise ProblemError([Fault(place, cause, "min", subsystem)])

    def held_by_limit(self, counts: Ints) -> list[int]:
        """The variants that these counts bring to the program's limit on units, where the user would allow more."""
        full = (counts == self.unit_limit).nonzero()[0].tolist()
        return [part for part in full if (self.parts[part].rules.high or math.inf) > self.unit_limit[part]]

    def may_need_many_units(self) -> bool:
        """Whether any variant with no max gains so slowly that the program's own limit on units could matter."""
        units = self.units
        slow = (units.strength < 0.05) | (units.required > 100) | (units.required * units.cumulative_hazard > 1e4)
        return bool(
            ((slow | (self.unit_limit < MAX_UNITS)) & (self.part_high == self.unit_limit)).any() or self.estimates
        )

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
        return slice(first, first + len(self.model.subsystems[subsystem].variants))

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
        uses = [use.by_part(counts) for use in self.resource_uses]
        if self.tree.flat:
            return list(map(sum, uses))
        copies, owners, times = self.tree.copies(design), self.owner.tolist(), {}
        for kind in {each.running_only for each in self.resource_uses}:
            by_node = self.tree.times(self.tree.paying(copies, kind))
            times[kind] = [by_node[owner] for owner in owners]
        return [
            sum(map(mul, row, times[each.running_only])) for row, each in zip(uses, self.resource_uses, strict=True)
        ]

    def fits(self, design: Ints, budgets: Budgets) -> bool:
        return all(budget is None or used <= budget for used, budget in zip(self.used(design), budgets, strict=True))

    @cached_property
    def _least(self) -> list[tuple[list[int], list[int]]]:
        found = []
        for use in self.resource_uses:
            own = use.by_part(self.part_low.tolist())
            if len(own) > self.size:
                own = np.minimum.reduceat(np.array(own, np.int64 if max(own) < 2**62 else object), self.first).tolist()
            for index in {self.owner.item(part) for part in use.listed}.intersection(self.mixed):
                own[index] = use.least_blend(range(len(self.parts))[self.span(index)], self.low.item(index))
            for index, states in self.capacity_states.items():
                uses = [use.least_each(part) for part in range(len(self.parts))[self.span(index)]]
                own[index] = states.least_use(uses, self.low.item(index), self.high.item(index))
            found.append((own, own) if self.tree.flat else self.tree.least_uses(own, use.running_only))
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
        """The system's -ln R, or its PFDavg. Under a load that varies, it is -ln of 1 less the failure figure."""
        if not (load := self.model.load).is_steady:
            return weighted_loss(load.weights, self.top_losses_at(design, load.shares).sum(0))
        return math.fsum(self.top_losses(design).tolist())

    def top_losses(self, design: Ints) -> Floats:
        """The -ln R of each member of the top level, in the order of `tree.top`."""
        losses = self.losses(design)
        return losses if self.tree.flat else self.tree.losses(losses, design)[0].take(self.tree.top)

    def top_losses_at(self, design: Ints, shares: Sequence[Fraction]) -> Floats:
        """A row for each member of the top level, and a column for each share of its demand that it must deliver."""
        every, single = self.tree.losses(self.losses(design), design)
        found = every.take(self.tree.top)[:, None].repeat(len(shares), 1)
        for row, node in enumerate(self.tree.top):
            item = self.model.structure.items[node]
            if item.demand is None or every[node] == np.inf:
                continue
            if states := self.capacity_states.get(node):
                found[row] = states.losses(self.capacity_chances(node, design), states.states_for(shares))[:, 0]
                continue
            if isinstance(item, Block):
                rules, capacity, loss = self.tree.rules(node), item.capacity, single[node]
                count = self.tree.copies(design)[node]
            else:
                part = self.first.item(node) + int(design[self.span(node)].argmax())
                rules, capacity, loss = self.parts[part].rules, self.parts[part].given.capacity, self._failure[1, part]
                count = design.item(part)
            needed = needed_at(shares, known(item.demand), known(capacity))
            found[row] = losses_at(rules, needed, np.array([loss]), np.array([count]))[:, 0]
        return found

    def capacity_chances(self, subsystem: int, design: Ints) -> Floats:
        """The distribution of what a blend of capacities delivers, as one column."""
        span = self.span(subsystem)
        return self.capacity_states[subsystem].of_blend(design[span].tolist(), self._failure[1, span, None])

    def state_needed(self, subsystem: int) -> Ints:
        """The capacity state that a blend must reach: that of the steady load, or else of the peak."""
        load = self.model.load
        return self.capacity_states[subsystem].states_for(load.shares if load.is_steady else [Fraction(1)])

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
            if subsystem in self.capacity_states:
                chances = self.capacity_chances(subsystem, design)
                losses[subsystem] = CapacityStates.losses(chances, self.state_needed(subsystem)).item()
                continue
            counts = design[self.span(subsystem)]
            blend = self.no_units(subsystem, int(counts.sum()))
            for kind in counts.nonzero()[0].tolist():
                blend = blend.plus(kind, counts[[kind]])
            losses[subsystem] = blend.losses()[0]
        return losses
