"""Lists the blends of component types that a mixing subsystem could hold, pruned only by valid bounds and dominance."""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from redalloc.checks.checker import place_of
from redalloc.errors import Fault, ProblemError
from redalloc.evaluation.system import System
from redalloc.evaluation.uses import UseTable
from redalloc.knapsack.control import Control
from redalloc.knapsack.dominance import undominated
from redalloc.knapsack.instance import Amounts, Floats, Ints, spans
from redalloc.models.blends import Mixtures
from redalloc.models.formulas import loss_of, reach_of, units_of
from redalloc.models.units import loss_from_tails
from redalloc.solvers.options.option_sets import OptionSet, Recipe, TooMany

_MOST_NUMBERS = 8_000_000  # In one subsystem's list of blends, which then takes about 64 MB.
_PRODUCTS_AT_ONCE = 30  # Times the numbers of a batch: a bank's convolution does many products on each number.
_MOST_TRIED = 30_000_000  # Blends for one type. More would take minutes.


class Blends(NamedTuple):
    first: int  # The number of the subsystem's first component.
    counts: Ints  # A row for each type, a column for each blend.

    def write(self, design: Ints, column: int) -> Sequence[tuple[Recipe, int]]:
        design[self.first : self.first + len(self.counts)] = self.counts[:, column]
        return ()


class Worth(NamedTuple):
    """Asks only for blends whose loss times `weight`, plus their priced use, is at most `ceiling`.

    One that fails less often than `enough` takes no more units.
    """

    prices: Floats
    ceiling: float
    weight: float = 1.0
    enough: float = 0.0


class TooManyBlends(TooMany, ProblemError):
    pass


@lru_cache(64)
def _compositions(kinds: int, low: int, high: int) -> Ints:
    """Every way to share from `low` to `high` units among the types, a column for each."""
    counts = np.zeros((0, 1), np.intp)
    for _ in range(kinds):
        parent, added = spans(high + 1 - counts.sum(0))
        counts = np.vstack([counts.take(parent, 1), added])
    return counts[:, counts.sum(0) >= low]


class Mixer:
    """`use` and `max_use` cover the limited resources, and `reach` is the most units of each type that could be of use.

    A blend that fails less often than `min_gain` takes no more units.
    """

    def __init__(
        self, system: System, subsystem: int, use: UseTable, max_use: Amounts, reach: Ints, min_gain: float
    ) -> None:
        self._system, self._subsystem, self._max_use, self._min_gain = system, subsystem, max_use, min_gain
        span = system.span(subsystem)
        self._table, self._first, self._reach = use, span.start, reach[span]
        self._use, self._strength = use.least_each[:, span], system.units.strength[span].copy()
        unusual, uncertain = use.is_listed[span].copy(), False
        for kind in range(len(unusual)) if system.estimates else ():
            if estimate := system.estimates.get(span.start + kind):
                unusual[kind], self._strength[kind], uncertain = True, estimate.strength(), True
        self._required = system.units.required.item(span.start)
        self._low, self._high = system.low.item(subsystem), system.high.item(subsystem)
        # A type that is no better than another, and takes no less of anything, is never needed. That holds only where
        # a unit's use and its chance of failing do not depend on how many others there are.
        usual = (~unusual).nonzero()[0]
        usual = usual.take(undominated(self._use.take(usual, 1), system.units.cumulative_hazard[span].take(usual)))
        self._types = [*usual.tolist(), *unusual.nonzero()[0].tolist()]
        self._is_plain = self._required == 1 and not unusual.any()
        self._most = self._most_units(uncertain) if self._required > 1 else self._high

    def _most_that_fit(self) -> int:
        amounts = zip(self._max_use.tolist(), self._use.min(1).tolist(), strict=True)
        return min([self._high, *(int(most // least) for most, least in amounts if least)])

    def _most_units(self, uncertain: bool) -> int:
        """No blend is of use that has more than fit, or more than would be enough if all were of the worst type."""
        most = min(self._most_that_fit(), int(self._reach[self._types].sum()))
        if uncertain or most <= self._low:
            return most
        cumulative_hazard = self._system.units.cumulative_hazard[self._first + np.array(self._types)].max(keepdims=True)
        worst, low, top = (
            units_of(self._system.tree.rules(self._subsystem), cumulative_hazard),
            np.array([self._low]),
            np.array([most]),
        )
        enough = reach_of(worst, low, top, self._min_gain / 2)
        return enough.item() if loss_of(worst, np.zeros(1, np.intp), enough)[0] <= self._min_gain else most

    def most_blends(self) -> int:
        reach, kinds = self._reach[self._types].tolist(), len(self._types)
        most = min(self._most, self._most_that_fit())
        by_total = math.comb(max(most, 0) + kinds, kinds) - math.comb(self._low - 1 + kinds, kinds)
        return max(min(math.prod(count + 1 for count in reach), by_total), 0)

    def blends(self, control: Control, worth: Worth | None = None, most: float = math.inf) -> OptionSet:
        """Adds one type at a time, to a run of blends at a time. Raises TooManyBlends past `most` or the memory."""
        kinds, tuning = len(self._types), control.tuning.listing
        if self._is_plain and not worth and math.comb(self._most + kinds, kinds) <= min(tuning.plain_blends, most):
            return self._all_at_once()
        blends = self._system.no_units(self._subsystem, self._most)
        use, rows = np.zeros((len(self._use), 1), self._use.dtype), len(blends.tally.exactly)
        numbers = len(self._reach) // 2 + len(use) + rows + 3
        at_once = max(tuning.numbers_at_once // max(numbers, rows**2 // _PRODUCTS_AT_ONCE), 1)
        for done, kind in enumerate(self._types, 1):
            later = self._types[done:]
            fewest = np.maximum(self._low - blends.total - self._reach[later].sum(), 0)
            lengths = np.maximum(self._most_to_add(kind, blends.total, use, worth) - fewest + 1, 0)
            ends = lengths.cumsum()
            size = int(ends[-1]) if len(ends) else 0
            if size > min(most, _MOST_TRIED) or rows * int((fewest + lengths).max(initial=0)) > _MOST_NUMBERS:
                raise self._refusal()
            runs, uses, held = [], [], 0
            for start in range(0, max(size, 1), at_once):
                control.check(2000 + min(at_once, size) * numbers // 4)
                places = np.arange(start, min(start + at_once, size))
                parent = ends.searchsorted(places, "right")
                added = places - (ends - lengths - fewest).take(parent)
                run = blends.take(parent).plus(kind, added)
                run_use = use.take(parent, 1) + self._table.at(np.array([self._first + kind]), added)
                kept = self._promising(run, run_use, parent, later, worth)
                runs.append(run.take(kept))
                uses.append(run_use.take(kept, 1))
                if (held := held + len(kept)) * numbers > _MOST_NUMBERS:
                    run, run_use = self._thinned(Mixtures.joined(runs), np.hstack(uses), later, tuning.thin_from)
                    runs, uses, held = [run], [run_use], len(run.total)
                    if 2 * held * numbers > _MOST_NUMBERS:
                        raise self._refusal()
            blends, use = self._thinned(Mixtures.joined(runs), np.hstack(uses), later, tuning.thin_from)
        loss = blends.losses()
        kept = np.arange(len(loss))
        if worth:
            kept = (loss * worth.weight + worth.prices @ use.astype(float) <= worth.ceiling).nonzero()[0]
        return OptionSet(
            loss.take(kept), use.take(kept, 1), Blends(self._first, blends.counts.take(kept, 1)), np.arange(len(kept))
        )

    def _all_at_once(self) -> OptionSet:
        """For a low max, where one unit is enough and each type's use and chance of failing are the same for all."""
        own, strength = _compositions(len(self._types), self._low, self._most), self._strength[self._types]
        use, exponent = self._use[:, self._types] @ own.astype(self._use.dtype), strength @ own
        weakest = np.where(own > 0, strength[:, None], np.inf).min(0)
        needed = (np.exp(weakest - exponent) > self._min_gain / 2) | (own.sum(0) == self._low)
        within = (own <= self._reach[self._types, None]).all(0) & (use <= self._max_use[:, None]).all(0)
        kept = (needed & within).nonzero()[0]
        counts = np.zeros((len(self._reach), len(kept)), np.intp)
        counts[self._types], exponent = own.take(kept, 1), exponent.take(kept)
        loss = loss_from_tails(np.exp(-exponent), -np.expm1(-exponent))
        return OptionSet(loss, use.take(kept, 1), Blends(self._first, counts), np.arange(len(kept)))

    def _promising(self, run: Mixtures, use: Amounts, parent: Ints, later: list[int], worth: Worth | None) -> Ints:
        fails = run.tails()[0]
        keep = np.ones(len(parent), bool)
        keep[1:] = (
            (parent[1:] != parent[:-1])
            | (fails[:-1] > max(self._min_gain, worth.enough if worth else 0) / 2)
            | (run.total[:-1] < self._low)
        )
        if later and self._low > 1:
            use = use + self._use[:, later].min(1)[:, None] * np.maximum(self._low - run.total, 0)
            keep &= (use <= self._max_use[:, None]).all(0)
        if worth:  # The use of the units that min still needs was counted above, so their gain must be too.
            fails = np.where(run.total < self._low, 0, fails) if later and self._low > 1 else fails
            keep &= self._least_value(fails * worth.weight, use, later, worth.prices) <= worth.ceiling
        return keep.nonzero()[0]

    def _thinned(self, blends: Mixtures, use: Amounts, later: list[int], thin_from: int) -> tuple[Mixtures, Amounts]:
        """Where several units must work, a part-built blend is not summed up by its chance of failing."""
        if len(blends.total) <= thin_from or (later and self._required > 1):
            return blends, use
        kept = undominated(self._claims(blends.total, use) if later else use, blends.losses())
        return blends.take(kept), use.take(kept, 1)

    def _most_to_add(self, kind: int, total: Ints, use: Amounts, worth: Worth | None) -> Ints:
        most = np.minimum(self._most - total, self._reach[kind])
        most = np.minimum(most, self._table.most(np.array([self._first + kind]), self._max_use[:, None] - use))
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
            f"its blends take more than the limit of {_MOST_NUMBERS:,} numbers to list. "
            "Lower its max, remove some components, or turn mixing off."
        )
        return TooManyBlends([Fault(place, cause, "max", self._subsystem)])
