"""The blends of component types that a mixing subsystem could hold, pruned only by valid bounds and dominance."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from redalloc.errors import Fault, ProblemError
from redalloc.limits import MAX_OPTION_CELLS
from redalloc.model.checks import place_of
from redalloc.options.formulas import Survivors
from redalloc.options.offers import Ask, Offer, Recipe, TooMany, union
from redalloc.options.pruning import pruned
from redalloc.options.system import System
from redalloc.options.uses import UseTable
from redalloc.search.control import Control
from redalloc.search.dominance import undominated
from redalloc.search.knapsack import Amounts, Floats, Ints, spans

_THIN_FROM = 1500
_FEW_BLENDS = 3000


class Blends(NamedTuple):
    first: int  # The number of the subsystem's first component.
    counts: Ints  # A row for each type, a column for each blend.

    def write(self, design: Ints, column: int) -> Sequence[tuple[Recipe, int]]:
        design[self.first : self.first + len(self.counts)] = self.counts[:, column]
        return ()


class Worth(NamedTuple):
    """Asks only for blends whose loss times `weight`, plus their priced use, is at most `ceiling`."""

    prices: Floats
    ceiling: float
    weight: float = 1.0


class TooManyBlends(TooMany, ProblemError):
    pass


class BlendSource:
    """A subsystem that mixes. `singles` are its options of one type, and `level` is a gain too small to matter."""

    def __init__(
        self, mixer: "Mixer", singles: Offer, room: Amounts, level: float, optional: bool, at_top: bool
    ) -> None:
        self._mixer, self._singles, self._room, self._level = mixer, singles, room, level
        self._optional, self._at_top = optional, at_top
        self._whole: Offer | None = None
        self._front: Offer | None = None

    def most_options(self) -> float:
        return self._mixer.most_blends()

    def offer(self, ask: Ask) -> Offer:
        if ask.prices is None and self._front is not None:
            return self._front
        offer = self._blends(ask)
        offer = offer.or_absent() if self._optional else offer
        offer = offer if self._at_top else pruned(offer, self._room, ask)
        if ask.prices is None:
            self._front = offer
        return offer

    def _blends(self, ask: Ask) -> Offer:
        many = self.most_options() > _FEW_BLENDS
        if many and ask.sketch:
            return self._singles
        if many and ask.prices is not None and ask.theta < math.inf and len(self._singles.loss):
            return self._priced(ask, ask.prices)
        if self._whole is None:
            most = None if ask.prices is not None else max(100 * ask.width, 3 * _FEW_BLENDS)
            self._whole = self._mixer.blends(self._level, ask.control, most=most)
        return self._whole

    def _priced(self, ask: Ask, prices: Floats) -> Offer:
        """Inside a block the loss may count for less, or for nothing, so only the spend is limited there."""
        least = float((self._singles.loss + self._singles.spend(prices)).min())
        better = self._mixer.blends(self._level, ask.control, Worth(prices, least * (1 + 1e-9)))
        least = float((better.loss + better.spend(prices)).min(initial=least))
        if self._at_top and not ask.theta:
            return union([better, self._singles])
        worth = Worth(prices, (least + ask.theta) * (1 + 1e-9), float(self._at_top))
        return self._mixer.blends(self._level, ask.control, worth)


class Mixer:
    """`use` and `room` cover the limited resources; `reach` is the most units of each type that could be of use."""

    def __init__(self, system: System, subsystem: int, use: UseTable, room: Amounts, reach: Ints) -> None:
        self._system, self._subsystem, self._room = system, subsystem, room
        span = system.span(subsystem)
        self._table, self._first, self._reach = use, span.start, reach[span]
        self._use, self._strength = use.least_each[:, span], system.units.strength[span].copy()
        unusual = use.is_listed[span].copy()
        for kind in range(len(unusual)) if system.estimates else ():
            if estimate := system.estimates.get(span.start + kind):
                unusual[kind], self._strength[kind] = True, estimate.strength()
        self._required = system.units.required.item(span.start)
        self._low, self._high = system.low.item(subsystem), system.high.item(subsystem)
        # A type that is no better than another, and takes no less of anything, is never needed. That holds only where
        # a unit's use and its chance of failing do not depend on how many others there are.
        usual = (~unusual).nonzero()[0]
        usual = usual.take(undominated(self._use.take(usual, 1), system.units.hazard[span].take(usual)))
        self._types = sorted([*usual.tolist(), *unusual.nonzero()[0].tolist()])

    def most_blends(self) -> int:
        reach = self._reach[self._types].tolist()
        return min(math.prod(count + 1 for count in reach), math.comb(self._high + len(reach), len(reach)))

    def blends(
        self, level: float, control: Control | None = None, worth: Worth | None = None, most: int | None = None
    ) -> Offer:
        """Adds one type at a time. A blend that fails less often than `level` takes no more units."""
        counts, total = np.zeros((len(self._reach), 1), np.intp), np.zeros(1, np.intp)
        use = np.zeros((len(self._use), 1), self._use.dtype)
        survivors = Survivors.of_nothing(self._required)
        for done, kind in enumerate(self._types, 1):
            if control:
                control.check()
            lengths = self._most_to_add(kind, total, use, worth) + 1
            size = int(lengths.sum())
            if size * (len(counts) + len(use) + 3 * self._required + 6) > MAX_OPTION_CELLS or (most and size > most):
                raise self._refusal()
            parent, added = spans(lengths)
            survivors = self._system.with_units(survivors.take(parent), self._first + kind, added)
            total, use = (
                total.take(parent) + added,
                use.take(parent, 1) + self._table.at(np.array([self._first + kind]), added),
            )
            fails = survivors.exactly.sum(0)
            keep = np.ones(len(added), bool)
            keep[1:] = (added[1:] == 0) | (fails[:-1] > level / 2) | (total[:-1] < self._low)
            if worth:
                keep &= self._least_value(fails * worth.weight, use, self._types[done:], worth.prices) <= worth.ceiling
            kept = keep.nonzero()[0]
            if self._required == 1 and len(kept) > _THIN_FROM and done < len(self._types):
                kept = kept[undominated(self._claims(total[kept], use[:, kept]), survivors.take(kept).loss())]
            counts = counts.take(parent.take(kept), 1)
            counts[kind] = added.take(kept)
            total, use, survivors = total.take(kept), use.take(kept, 1), survivors.take(kept)
        loss = survivors.loss()
        keep = total >= self._low
        if worth:
            keep &= loss * worth.weight + worth.prices @ use.astype(float) <= worth.ceiling
        kept = keep.nonzero()[0]
        if len(kept) > _THIN_FROM:
            kept = kept[undominated(use[:, kept], loss[kept])]
        recipe = Blends(self._system.first.item(self._subsystem), counts.take(kept, 1))
        return Offer(loss.take(kept), use.take(kept, 1), recipe, np.arange(len(kept)))

    def _most_to_add(self, kind: int, total: Ints, use: Amounts, worth: Worth | None) -> Ints:
        most = np.minimum(self._high - total, self._reach[kind])
        most = np.minimum(most, self._table.most(np.array([self._first + kind]), self._room[:, None] - use))
        if worth and (price := float(worth.prices @ self._use[:, kind].astype(float))) > 0:
            with np.errstate(over="ignore"):
                most = np.minimum(most, np.floor((worth.ceiling - worth.prices @ use.astype(float)) / price))
        return np.maximum(most, 0).astype(np.intp)

    def _claims(self, total: Ints, use: Amounts) -> Amounts:
        """A part-built blend beats another only if it also leaves as much room below max, and is as near to min."""
        rows = [use]
        if self._reach.sum() > self._high:
            rows.append(total[None].astype(use.dtype))
        if self._low > 1:
            rows.append(np.maximum(self._low - total, 0)[None].astype(use.dtype))
        return np.concatenate(rows)

    def _least_value(self, fails: Floats, use: Amounts, later: list[int], prices: Floats) -> Floats:
        """No completion has a lower priced value: it fails at least when this part does and all the rest do too."""
        spent = prices @ use.astype(float)
        if not later:
            return spent + fails
        rate = float((prices @ self._use[:, later].astype(float) / self._strength[later]).min())
        if rate <= 0:
            return spent
        return spent + np.where(fails > rate, rate * (1 + np.log(np.maximum(fails, rate)) - math.log(rate)), fails)

    def _refusal(self) -> TooManyBlends:
        place = place_of("Subsystem", self._system.problem.subsystems[self._subsystem].name, self._subsystem)
        cause = (
            f"mixing gives more blends than the limit of {MAX_OPTION_CELLS:,} numbers in memory holds. "
            "Lower its max, remove some components, or turn mixing off."
        )
        return TooManyBlends([Fault(place, cause, "max", self._subsystem)])
