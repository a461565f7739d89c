"""A block as a source of options: its members' options joined, and then copied."""

import math
from collections.abc import Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np

from redalloc.checks.checked import CheckedBlock
from redalloc.evaluation.networks import wired_loss
from redalloc.knapsack.control import Control
from redalloc.knapsack.instance import Amounts, Floats, Ints, spans
from redalloc.limits import MAX_OPTION_CELLS, MAX_UNITS
from redalloc.models.formulas import copies_loss, either_loss, reach_of, units_of
from redalloc.solvers.options.long_series import long_series_options
from redalloc.solvers.options.network_options import network_options
from redalloc.solvers.options.option_sets import OptionRequest, OptionSet, Slot, Source, TooMany, union
from redalloc.solvers.options.pareto import merged, pruned

_MOST_LONG_COUNTS = 16  # A long series is priced once for each number of copies, so only if there are few.


class Place(NamedTuple):
    """Where a source stands in the system. Amounts are per copy of its parent."""

    least: Amounts
    spare: Amounts  # What it can take beyond that, while all else has its least.
    working: Amounts  # The least with which one copy can work.
    min_gain: float  # A gain in its loss that is too small to matter.
    at_top: bool


class BlockSource:
    def __init__(
        self, node: int, slot: int, block: CheckedBlock, place: Place, members: Sequence[Source], least: Amounts
    ) -> None:
        """`least` has a column for each member."""
        self.node, self.slot, self.block, self.members = node, slot, block, members
        self._place, self._least, self._rules = place, least, block.redundancy
        self._max_use = place.least + place.spare
        self._spare = place.spare // self._rules.low  # In one copy.

    @property
    def is_network_of_subsystems(self) -> bool:
        return self.block.wiring.diagram is not None and not any(isinstance(each, BlockSource) for each in self.members)

    def is_long_series(self, control: Control) -> bool:
        return (
            self._place.at_top and self.block.wiring.in_series and len(self.members) >= control.tuning.pricing.long_from
        )

    def least_loss(self) -> float:
        """With every member at its best, and as many copies as could fit."""
        members, wiring, counts = [each.least_loss() for each in self.members], self.block.wiring, self.counts()
        if not counts:
            return math.inf
        if wiring.diagram:
            loss = wired_loss(wiring.diagram, list(np.array(members)[:, None]))
        else:
            loss = reduce(either_loss, np.array(members)[:, None]) if wiring.any_one else np.array([sum(members)])
        if self._rules.high is None and counts[-1] == MAX_UNITS:  # Only the program's limit ends the copies.
            return 0.0
        return float(copies_loss(self._rules, loss, np.array([counts[-1]]))[0])

    def most_options(self) -> float:
        inside = math.prod(min(member.most_options(), 1e9) for member in self.members[:30])
        return inside * min(len(self.counts()), 30)

    def counts(self, request: OptionRequest | None = None) -> range:
        """The numbers of copies that are allowed and that could fit."""
        allowed = self._rules.low, self._rules.high or MAX_UNITS
        low, high = request.copies.get(self.node, allowed) if request else allowed
        amounts = self._max_use, self._least.sum(1), self._place.working
        for max_use, least, working in zip(*(each.tolist() for each in amounts), strict=True):
            high = min(high, int(max_use // least)) if least else high
            high = min(high, max(int(max_use // working), self._rules.low)) if working else high  # Else none can work.
        return range(low, high + 1)

    def member_options(self, request: OptionRequest) -> list[OptionSet]:
        """The options of a member that can never matter are compared by their use alone."""
        idle = self.block.wiring.diagram.idle_members() if self.block.wiring.diagram else ()
        return [
            self.lightest_options(at, request) if at in idle else each.options(request)
            for at, each in enumerate(self.members)
        ]

    def lightest_options(self, member: int, request: OptionRequest) -> OptionSet:
        """The options of a member that can never matter, each with a loss of 0."""
        source = self.members[member]
        options = source._lightest(request) if isinstance(source, BlockSource) else source.options(request)
        options = options._replace(loss=np.zeros(len(options.loss)))
        return pruned(options, self._least[:, member] + self._spare, request)

    def _lightest(self, request: OptionRequest) -> OptionSet:
        """Where the block can never matter, nor can its members, and it has as few copies as it may."""
        single = OptionSet.nothing(self._max_use)
        if self._rules.optional:
            return single
        for at in range(len(self.members)):
            single = merged(single, self.lightest_options(at, request), np.add, self._max_use, request)
        every, count = np.arange(len(single.loss)), self._rules.low
        return OptionSet.of(single.loss, single.use * count, single.part(every), (Slot(self.slot), every * 0 + count))

    def member_sizes(self) -> list[float]:
        """The least that each member takes, as shares of what the block may take, summed over the resources."""
        sizes: list[float] = ((1 / np.maximum(self._max_use.astype(float), 1)) @ self._least.astype(float)).tolist()
        return sizes

    def useful_copies(self, loss: Floats, most: Ints) -> Ints:
        """For copies with each of these losses, the number up to `most` beyond which more gain next to nothing."""
        low = np.full(len(loss), self._rules.low)
        most = np.where(loss < np.inf, most, low)
        if most.max(initial=0) - self._rules.low < 4:
            return most
        return reach_of(units_of(self._rules, np.minimum(loss, 1e4)), low, most, self._place.min_gain)

    def options(self, request: OptionRequest) -> OptionSet:
        option_sets, counts = self.member_options(request), self.counts(request)
        if not counts or not all(len(each.loss) for each in option_sets):
            option_set = option_sets[0].take(np.zeros(0, np.intp))
        elif self.is_long_series(request.control) and request.prices is not None and len(counts) <= _MOST_LONG_COUNTS:
            return long_series_options(option_sets, self._rules, counts, Slot(self.slot), self._max_use, request)
        else:
            option_set = self._copied(self._joined(option_sets, request), counts, request)
        return option_set.or_absent() if self._rules.optional else option_set

    def _joined(self, option_sets: list[OptionSet], request: OptionRequest) -> OptionSet:
        """The options for one copy."""
        wiring = self.block.wiring
        if wiring.diagram:
            alone = self._place.at_top and self._rules.high == 1
            return network_options(wiring.diagram, option_sets, self._least.sum(1) + self._spare, request, alone)
        max_uses = self._least.cumsum(1) + self._spare[:, None]
        joined = option_sets[0]
        for at, option_set in enumerate(option_sets[1:], 1):
            joined = merged(joined, option_set, either_loss if wiring.any_one else np.add, max_uses[:, at], request)
        return joined

    def one_copy(self, request: OptionRequest) -> OptionSet:
        members = self.member_options(request)
        is_possible = self.counts() and all(len(each.loss) for each in members)
        return self._joined(members, request) if is_possible else members[0].take(np.zeros(0, np.intp))

    def useful_counts(self, single: OptionSet, counts: range, request: OptionRequest) -> tuple[Ints, Ints]:
        """Each option of one copy, with each number of copies of it that could be of use."""
        lengths = self._most_copies(single, counts, request) - counts.start + 1 if counts else single.columns * 0
        if lengths.sum() > request.width:
            raise TooMany
        inner, count = spans(lengths)
        return inner, count + counts.start

    def _copied(self, single: OptionSet, counts: range, request: OptionRequest) -> OptionSet:
        if counts == range(1, 2):
            every = np.arange(len(single.loss))
            return OptionSet.of(single.loss, single.use, single.part(every), (Slot(self.slot), np.ones_like(every)))
        lengths = self._most_copies(single, counts, request) - counts.start + 1
        if lengths.sum() > (60 * request.width if request.prices is None else MAX_OPTION_CELLS):
            raise TooMany
        batch = request.control.tuning.listing.numbers_at_once // 5 + 1
        cuts = lengths.cumsum().searchsorted(np.arange(batch, lengths.sum(), batch))
        batches = []
        for some in np.split(np.arange(len(lengths)), cuts):
            run, count = spans(lengths.take(some))
            request.control.check(1000 + 3 * len(run))
            inner, count = some.take(run), count + counts.start
            loss, use = copies_loss(self._rules, single.loss.take(inner), count), single.use.take(inner, 1) * count
            batches.append(
                pruned(OptionSet.of(loss, use, single.part(inner), (Slot(self.slot), count)), self._max_use, request)
            )
        return batches[0] if len(batches) == 1 else pruned(union(batches), self._max_use, request)

    def _most_copies(self, single: OptionSet, counts: range, request: OptionRequest) -> Ints:
        """For each option of one copy, the count beyond which more copies are of no use."""
        low, top = np.full(len(single.loss), counts.start), np.where(single.loss < np.inf, counts[-1], counts.start)
        if len(counts) <= 4:
            return top
        if request.prices is None:
            fitting = np.where(single.use > 0, self._max_use[:, None] // np.maximum(single.use, 1), top)
            top = np.clip(fitting.min(0, initial=MAX_UNITS).astype(np.intp), low, top)
        top = self.useful_copies(single.loss, top)
        if request.prices is None:
            return top
        spend = single.spend(request.prices)
        tried = [np.minimum(low * times, top) for times in (1, 2, 4, 16)] + [top]
        known = min(
            (copies_loss(self._rules, single.loss, count) + spend * count).min(initial=np.inf) for count in tried
        )
        with np.errstate(over="ignore", divide="ignore"):
            affordable = ((known + request.theta) * (1 + 1e-9) + 1e-300) / spend
        return np.clip(affordable, low, top).astype(np.intp)
