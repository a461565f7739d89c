"""The usual ways in which a use is not the same for every unit, as lists of totals."""

from decimal import Decimal
from typing import NamedTuple

from redalloc.problem.numbers import EXACT, Use

SAME, EXTRA, LATER_PRICE, ALL_PRICE = "same", "extra", "later_price", "all_price"


class Pattern(NamedTuple):
    """Each unit takes `each`. From unit `start`, `amount` is added once, or is the price of later units or of all."""

    kind: str
    each: Decimal
    amount: Decimal = Decimal(0)
    start: int = 2

    def total(self, count: int) -> Decimal:
        plain = EXACT.multiply(self.each, count)
        if self.kind == SAME or count < self.start:
            return plain
        if self.kind == EXTRA:
            return EXACT.add(plain, self.amount)
        if self.kind == ALL_PRICE:
            return EXACT.multiply(self.amount, count)
        return EXACT.fma(EXACT.subtract(self.amount, self.each), count - self.start + 1, plain)

    def use(self) -> Use:
        """A list is just long enough for its last step to be the one that repeats."""
        if self.kind == SAME:
            return self.each
        return tuple(map(self.total, range(1, self.start + 1 + (self.kind != LATER_PRICE))))


def totals_of(use: Use, most: int) -> list[Decimal]:
    """The totals for 0 to `most` units, of a use without faults."""
    totals = [Decimal(0), *(each for each in (use if isinstance(use, tuple) else (use,)) if isinstance(each, Decimal))]
    step = EXACT.subtract(totals[-1], totals[-2]) if len(totals) > 1 else Decimal(0)
    while len(totals) <= most:
        totals.append(EXACT.add(totals[-1], step))
    return totals[: most + 1]


def pattern_of(use: Use) -> Pattern | None:
    """The pattern that gives a use without faults, if any does."""
    count = len(use) if isinstance(use, tuple) else 1
    totals = totals_of(use, count)
    each, step = totals[1], EXACT.subtract(totals[-1], totals[-2])
    candidates = [Pattern(SAME, each), Pattern(LATER_PRICE, each, step, max(count, 2))]
    if count > 2:
        extra = EXACT.subtract(totals[-1], EXACT.multiply(each, count))
        candidates += [Pattern(EXTRA, each, extra, count - 1), Pattern(ALL_PRICE, each, step, count - 1)]
    return next((one for one in candidates if one.amount >= 0 and totals_of(one.use(), count) == totals), None)
