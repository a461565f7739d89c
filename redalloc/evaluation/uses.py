"""What any number of a component's units take of the resources, in exact whole steps."""

import itertools
import math
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from operator import mul

import numpy as np

from redalloc.checks.variants import Variant
from redalloc.knapsack.instance import Amounts, Ints, amounts_dtype
from redalloc.limits import MAX_UNITS

_ZERO = Decimal(0)
_MOST_SPLIT = 200


class ResourceUse:
    """On one resource. Its step is the largest amount that divides every use, so no design lies between two steps.

    `each` is what a unit of each component takes. Where `listed` has the totals for 0, 1, 2... units, `each` is
    only the largest step between them.
    """

    def __init__(self, name: str, parts: Sequence[Variant], running_only: bool = False) -> None:
        self.running_only = running_only  # Waiting units are already left out of the uses, but not waiting copies.
        given = [part.use.get(name, _ZERO) for part in parts]
        lists = {at: use for at, use in enumerate(given) if isinstance(use, tuple)}
        ratios = [(0, 1) if isinstance(use, tuple) else use.as_integer_ratio() for use in given]
        ratios += [total.as_integer_ratio() for totals in lists.values() for total in totals]
        denominator = math.lcm(*{ratio[1] for ratio in ratios})
        uses = [above * (denominator // below) for above, below in ratios]
        common = math.gcd(*uses) or 1
        uses = uses if common == 1 else [use // common for use in uses]
        self.step, self.each, start = Fraction(common, denominator), uses[: len(parts)], len(parts)
        self.listed: dict[int, list[int]] = {}
        for part, totals in lists.items():
            self.listed[part] = steps = [0, *uses[start : (start := start + len(totals))]]
            self.each[part] = max(after - before for before, after in itertools.pairwise(steps))

    @classmethod
    def of_steps(cls, step: Fraction, each: list[int], listed: dict[int, list[int]]) -> "ResourceUse":
        """For a quantity that is already in whole steps."""
        use = cls("", ())
        use.step, use.each, use.listed = step, each, listed
        for part, totals in listed.items():
            each[part] = max(after - before for before, after in itertools.pairwise(totals))
        return use

    def of(self, part: int, count: int) -> int:
        totals = self.listed.get(part)
        if totals is None:
            return self.each[part] * count
        return (
            totals[count] if count < len(totals) else totals[-1] + (totals[-1] - totals[-2]) * (count + 1 - len(totals))
        )

    def by_part(self, counts: Sequence[int]) -> list[int]:
        uses = list(map(mul, self.each, counts))
        for part in self.listed:
            uses[part] = self.of(part, counts[part])
        return uses

    def least_each(self, part: int) -> int:
        """No number of units takes less than this for each."""
        totals = self.listed.get(part)
        if totals is None:
            return self.each[part]
        return min(totals[-1] - totals[-2], *(total // count for count, total in enumerate(totals) if count))

    def least_blend(self, parts: range, count: int) -> int:
        """No blend of this many units takes less. A first unit may be cheaper than a second, so types can combine."""
        if count > _MOST_SPLIT:
            return count * min(map(self.least_each, parts))
        least = [self.of(parts[0], units) for units in range(count + 1)]
        for part in parts[1:]:
            own = [self.of(part, units) for units in range(count + 1)]
            least = [min(least[units - taken] + own[taken] for taken in range(units + 1)) for units in range(count + 1)]
        return least[count]


class UseTable:
    """The limited resources as arrays, a row for each. Amounts are clipped just above `tops`, to keep them small."""

    def __init__(self, resource_uses: Sequence[ResourceUse], tops: list[int], parts: int) -> None:
        self._tops, self.dtype = tops, amounts_dtype(tops)
        self.running_only = np.array([each.running_only for each in resource_uses], bool)
        self.least_each = self._slope = self.clipped([resource_use.each for resource_use in resource_uses], parts)
        self.is_listed = np.zeros(parts, bool)
        self._any_listed = any(resource_use.listed for resource_use in resource_uses)
        if not self._any_listed:
            return
        self.least_each, self._slope = self._slope.copy(), self._slope.copy()
        self._start, self._length = np.zeros((2, len(tops), parts), np.intp)
        totals = [0]
        for row, (resource_use, top) in enumerate(zip(resource_uses, tops, strict=True)):
            for part, listed in resource_use.listed.items():
                self.is_listed[part] = True
                self._start[row, part], self._length[row, part] = len(totals), len(listed) - 1
                self._slope[row, part] = min(listed[-1] - listed[-2], top + 1)
                self.least_each[row, part] = min(resource_use.least_each(part), top + 1)
                totals += [min(total, top + 1) for total in listed]
        self._totals: Amounts = np.array(totals, self.dtype)

    def clipped(self, rows: list[list[int]], width: int) -> Amounts:
        rows = [
            row if max(row) <= top else [min(use, top + 1) for use in row]
            for row, top in zip(rows, self._tops, strict=True)
        ]
        return np.array(rows, self.dtype).reshape(len(rows), width)

    def at(self, parts: Ints, count: Ints) -> Amounts:
        """For one component and many counts, or a count of each."""
        if not self._any_listed:
            return self._slope.take(parts, 1) * count
        listed = np.minimum(self._length.take(parts, 1), count)
        return self._totals.take(self._start.take(parts, 1) + listed) + self._slope.take(parts, 1) * (count - listed)

    def most(self, parts: Ints, room: Amounts) -> Ints:
        """The most units that fit in each column of `room`, of one component or of one for each. None is 0."""
        least = self.least_each.take(parts, 1)
        top = np.where(least > 0, room // np.maximum(least, 1), MAX_UNITS).min(0, initial=MAX_UNITS)
        top = np.maximum(top, 0).astype(np.intp)
        if not (self._any_listed and self.is_listed.take(parts).any()):
            return top
        fitting = np.zeros_like(top)
        while (fitting < top).any():
            middle = (fitting + top + 1) // 2
            fits = (self.at(parts, middle) <= room).all(0)
            fitting, top = np.where(fits, middle, fitting), np.where(fits, top, np.maximum(middle - 1, fitting))
        return fitting
