"""What units of unlike capacities deliver together. All sums are exact, so three of 0.1 meet a demand of 0.3."""

import heapq
import math
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache

import numpy as np

from redalloc.knapsack.instance import Floats, Ints
from redalloc.limits import MAX_CAPACITY_SUMS
from redalloc.models.units import loss_from_tails


def units_for(demand: Decimal, capacity: Decimal, share: Fraction = Fraction(1)) -> int:
    """How many units of one capacity deliver this share of the demand."""
    return math.ceil(share * Fraction(demand) / Fraction(capacity))


class TooManySums(Exception):
    pass


class CapacityStates:
    """The totals that working units can add up to: each one below the demand, rising, and last the demand or more.

    A distribution has a row for each state, and a column for each blend or case. This is the capacity outage table of
    power engineers, and the universal generating function of the literature on multi-state systems.
    """

    def __init__(self, capacities: tuple[Decimal, ...], demand: Decimal) -> None:
        exact = [Fraction(each) for each in (*capacities, demand)]
        scale = math.lcm(*(each.denominator for each in exact))
        *self.capacities, self.demand = (int(each * scale) for each in exact)
        self.sums, waiting, seen = [], [0], {0}
        while waiting:
            self.sums.append(total := heapq.heappop(waiting))
            for more in {total + each for each in self.capacities if total + each < self.demand} - seen:
                seen.add(more)
                heapq.heappush(waiting, more)
            if len(seen) > MAX_CAPACITY_SUMS:
                raise TooManySums
        place = {total: state for state, total in enumerate(self.sums)}
        # For each type, where one more working unit leads from each state that it leaves below the demand.
        self.following: list[Ints] = [
            np.array([place[total + each] for total in self.sums if total + each < self.demand], np.intp)
            for each in self.capacities
        ]
        self.sums.append(self.demand)

    @property
    def shares(self) -> list[Fraction]:
        """The share of the demand that each state delivers."""
        return [Fraction(total, self.demand) for total in self.sums]

    def states_for(self, shares: Sequence[Fraction]) -> Ints:
        """The first state that delivers each share of the demand."""
        needed = [-(-share.numerator * self.demand // share.denominator) for share in shares]
        return np.array(self.sums, object).searchsorted(np.array(needed, object))

    def nothing(self, cases: int = 1) -> Floats:
        """The distribution with no units."""
        chances = np.zeros((len(self.sums), cases))
        chances[0] = 1
        return chances

    def plus(self, chances: Floats, kind: int, cumulative_hazard: Floats | float) -> Floats:
        """The distribution with one more unit of this type."""
        following, moving = self.following[kind], chances * np.exp(-cumulative_hazard)
        more = chances * -np.expm1(-cumulative_hazard)
        more[following] += moving[: len(following)]
        more[-1] += moving[len(following) :].sum(0)
        return more

    def of_blend(self, counts: Sequence[int], cumulative_hazards: Floats) -> Floats:
        """`cumulative_hazards` has a row for each type, and a column for each case."""
        chances = self.nothing(cumulative_hazards.shape[1])
        for kind, count in enumerate(counts):
            for _ in range(count):
                chances = self.plus(chances, kind, cumulative_hazards[kind])
        return chances

    @staticmethod
    def losses(chances: Floats, states: Ints) -> Floats:
        """-ln of the chance of reaching each of these states, none of which is the first, with a row for each."""
        if len(states) == 1:
            return loss_from_tails(chances[: states[0]].sum(0), chances[states[0] :].sum(0))[None]
        return loss_from_tails(chances.cumsum(0)[states - 1], chances[::-1].cumsum(0)[::-1][states])

    def least_use(self, uses: Sequence[int], low: int, high: int) -> int:
        """The least that a blend of `low` to `high` units takes to install the demand, given what each unit takes."""
        beyond = max(uses) * high + 1
        least = np.full(len(self.sums), beyond, np.int64 if beyond < 2**61 else object)
        least[0], best = 0, beyond
        for units in range(1, high + 1):
            after = np.full_like(least, beyond)
            for following, use in zip(self.following, uses, strict=True):
                after[following] = np.minimum(after[following], least[: len(following)] + use)
                after[-1] = min(after[-1], least[len(following) :].min() + use)
            least = after
            best = min(best, int(least[-1]) + max(low - units, 0) * min(uses))
            if least.min() >= best or least[:-1].min() >= beyond:
                break
        return best


capacity_states = lru_cache(256)(CapacityStates)
