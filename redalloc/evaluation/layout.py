"""How the counts of a design, which are by variant, become the counts of components and the choices that users see."""

import itertools
from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from redalloc.checks.checked import CheckedProblem
from redalloc.checks.variants import Variant
from redalloc.knapsack.instance import Ints
from redalloc.problem import fields


class Choice(NamedTuple):
    """What was chosen for one subsystem, beyond its units.

    Attributes:
        redundancy: The key of the model, such as "cold_standby". It is never "either".
        required: How many units must work at the peak load, or None for a blend of unlike capacities.
        vote: In a safety function, such as "2oo3".
        test_interval: In a safety function, the hours between proof tests.
    """

    redundancy: str
    required: int | None
    vote: str | None = None
    test_interval: Decimal | None = None


def choice_of(variant: Variant) -> Choice:
    if variant.vote:
        return Choice(fields.ACTIVE, variant.vote.required, str(variant.vote), variant.test_interval)
    return Choice(variant.rules.model.key, variant.rules.running)


class Layout:
    """Variants and components are each numbered through the whole problem. `edges` part the variants by subsystem."""

    def __init__(self, model: CheckedProblem, variants: Sequence[Variant], edges: list[int]) -> None:
        self._subsystems, self._variants, self.edges = model.given.subsystems, variants, edges
        self.component_edges = [0, *itertools.accumulate(len(each.components) for each in self._subsystems)]
        # Where variants and components are one and the same, as in most problems, nothing needs converting.
        self.is_direct = edges == self.component_edges and not model.measure.additive
        if self.is_direct and len(variants) > len(self._subsystems):
            places = (place for start, end in itertools.pairwise(edges) for place in range(end - start))
            self.is_direct = all(each.places[0] == place for each, place in zip(variants, places, strict=True))

    def units_of_each(self) -> Ints:
        """How many units one count of each variant stands for."""
        return np.array([each.vote.channels if each.vote else 1 for each in self._variants])

    def counts(self, design: Ints) -> tuple[int, ...]:
        """The units in each subsystem. A channel of several parts is one unit."""
        counts = design[: len(self._variants)]
        return tuple(
            np.add.reduceat(counts if self.is_direct else counts * self.units_of_each(), self.edges[:-1]).tolist()
        )

    def components(self, design: Ints) -> tuple[tuple[int, ...], ...]:
        """For each subsystem, the count of each of its components."""
        counts = design[: len(self._variants)].tolist()
        if not self.is_direct:
            counts = [0] * self.component_edges[-1]
            for subsystem, numbers in enumerate(self._fitted(design)):
                for number in numbers:
                    variant = self._variants[number]
                    units = design.item(number) * (variant.vote.channels if variant.vote else 1)
                    for place in variant.places:
                        counts[self.component_edges[subsystem] + place] = units
        return tuple([tuple(counts[start:end]) for start, end in itertools.pairwise(self.component_edges)])

    def choices(self, design: Ints) -> tuple[Choice, ...]:
        """A subsystem that is not fitted has those of its first variant."""
        found = []
        for subsystem, start, numbers in zip(self._subsystems, self.edges, self._fitted(design), strict=False):
            choice = choice_of(self._variants[numbers[0] if numbers else start])
            is_unlike = (
                len(numbers) > 1 and subsystem.demand and len({self._variants[n].given.capacity for n in numbers}) > 1
            )
            found.append(choice._replace(required=None) if is_unlike else choice)
        return tuple(found)

    def _fitted(self, design: Ints) -> list[list[int]]:
        """For each subsystem, the variants in use."""
        numbers = design[: len(self._variants)].nonzero()[0]
        cuts, fitted = numbers.searchsorted(self.edges).tolist(), numbers.tolist()
        return [fitted[start:end] for start, end in itertools.pairwise(cuts)]

    def variant_counts(self, components: Sequence[tuple[int, ...]], choices: Sequence[Choice]) -> list[int]:
        """The way back, from each subsystem's components and choice."""
        if self.is_direct:
            return [count for counts in components for count in counts]
        found = []
        for (start, end), counts, choice in zip(itertools.pairwise(self.edges), components, choices, strict=True):
            for variant in self._variants[start:end]:
                count = counts[variant.places[0]]
                is_chosen = count and choice_of(variant)._replace(required=choice.required) == choice
                found.append((1 if variant.vote else count) if is_chosen else 0)
        return found
