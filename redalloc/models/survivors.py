"""How many work of a set of active units of several types, kept as a distribution."""

import math
from typing import NamedTuple

import numpy as np

from redalloc.knapsack.instance import Floats, Ints
from redalloc.models.units import loss_from_tails


class Survivors(NamedTuple):
    """For several sets of active units: the chances that exactly 0, 1, ... work, up to the chance that enough do."""

    exactly: Floats  # A row for each number below `required`, a column for each set.
    enough: Floats

    @classmethod
    def of_nothing(cls, required: int) -> "Survivors":
        return cls(np.eye(required, 1), np.zeros(1))

    def take(self, sets: Ints) -> "Survivors":
        return Survivors(self.exactly.take(sets, 1), self.enough.take(sets))

    def plus(self, added: Ints, cumulative_hazard: float, strength: float) -> "Survivors":
        """With this many more units of one type in each set: a convolution with the binomial distribution."""
        required = len(self.exactly)
        if required == 1:
            exponent = added * -strength
            return Survivors(self.exactly * np.exp(exponent), self.enough - self.exactly[0] * np.expm1(exponent))
        count, working = np.arange(added.max(initial=0) + 1), np.arange(required)[:, None]
        log_ways = np.zeros((required, len(count)))
        log_ways[1:] = np.log(np.maximum(count - working[:-1], 1) / working[1:]).cumsum(0)
        chance = np.exp(log_ways - working * cumulative_hazard - np.maximum(count - working, 0) * strength) * (
            working <= count
        )
        # More than j work if some unit is the (j + 1)th to work, which sums without any subtraction.
        more_than = np.zeros_like(chance)
        more_than[:, 1:] = chance[:, :-1].cumsum(1) * math.exp(-cumulative_hazard)
        return self.joined(chance.take(added, 1), more_than.take(added, 1))

    def joined(self, chance: Floats, more_than: Floats) -> "Survivors":
        """With other units, given their chances that exactly j work and that more do, for each j below `required`."""
        exactly = self.exactly * chance[0]
        for shift in range(1, len(exactly)):
            exactly[shift:] += self.exactly[:-shift] * chance[shift]
        return Survivors(exactly, self.enough + (self.exactly * more_than[::-1]).sum(0))

    def loss(self) -> Floats:
        return loss_from_tails(self.exactly.sum(0), self.enough)
