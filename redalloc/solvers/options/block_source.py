"""A block as a source of options: its members' options joined, and then copied."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from redalloc.checks.checked import CheckedBlock
from redalloc.knapsack.instance import Amounts, Ints, spans
from redalloc.limits import MAX_OPTION_CELLS, MAX_UNITS
from redalloc.models.formulas import copies_loss, either_loss, reach_of, units_of
from redalloc.solvers.options.long_series import long_series_offer
from redalloc.solvers.options.network_options import network_offer
from redalloc.solvers.options.option_sets import OptionRequest, OptionSet, Slot, Source, TooMany, union
from redalloc.solvers.options.pareto import merged, pruned

_LONG_FROM = 8  # Members of a series.
_MOST_LONG_COUNTS = 16
_COPIES_AT_ONCE = 200_000


class Place(NamedTuple):
    """Where a source stands in the system. Amounts are per copy of its parent."""

    least: Amounts
    spare: Amounts  # What it can take beyond that, while all else has its least.
    working: Amounts  # The least with which one copy can work.
    level: float  # A gain in its loss that is too small to matter.
    at_top: bool


class BlockSource:
    def __init__(
        self, node: int, slot: int, block: CheckedBlock, place: Place, members: Sequence[Source], least: Amounts
    ) -> None:
        """`least` has a column for each member."""
        self.node, self.slot, self.block, self.members = node, slot, block, members
        self._place, self._least, self._rules = place, least, block.redundancy
        self._room = place.least + place.spare
        self._spare = place.spare // self._rules.low  # In one copy.
        self.is_long = place.at_top and block.wiring.in_series and len(members) >= _LONG_FROM

    def most_options(self) -> float:
        inside = math.prod(min(member.most_options(), 1e9) for member in self.members[:30])
        return inside * min(len(self.counts()), 30)

    def counts(self, ask: OptionRequest | None = None) -> range:
        """The numbers of copies that are allowed and that could fit."""
        allowed = self._rules.low, self._rules.high or MAX_UNITS
        low, high = ask.copies.get(self.node, allowed) if ask else allowed
        amounts = self._room, self._least.sum(1), self._place.working
        for room, least, working in zip(*(each.tolist() for each in amounts), strict=True):
            high = min(high, int(room // least)) if least else high
            high = min(high, max(int(room // working), self._rules.low)) if working else high  # Else none can work.
        return range(low, high + 1)

    def member_offers(self, ask: OptionRequest) -> list[OptionSet]:
        """A member that can never matter is offered by its use alone."""
        offers = [member.offer(ask) for member in self.members]
        rooms = self._least + self._spare[:, None]
        for idle in self.block.wiring.diagram.idle_members() if self.block.wiring.diagram else ():
            offers[idle] = pruned(offers[idle]._replace(loss=np.zeros(len(offers[idle].loss))), rooms[:, idle], ask)
        return offers

    def offer(self, ask: OptionRequest) -> OptionSet:
        offers, counts = self.member_offers(ask), self.counts(ask)
        if not counts or not all(len(each.loss) for each in offers):
            offer = offers[0].take(np.zeros(0, np.intp))
        elif self.is_long and ask.prices is not None and len(counts) <= _MOST_LONG_COUNTS:
            return long_series_offer(offers, self._rules, counts, Slot(self.slot), self._room, ask)
        else:
            offer = self._copied(self._joined(offers, ask), counts, ask)
        return offer.or_absent() if self._rules.optional else offer

    def _joined(self, offers: list[OptionSet], ask: OptionRequest) -> OptionSet:
        """The options for one copy."""
        wiring = self.block.wiring
        if wiring.diagram:
            alone = self._place.at_top and self._rules.high == 1
            return network_offer(wiring.diagram, offers, self._least.sum(1) + self._spare, ask, alone)
        rooms = self._least.cumsum(1) + self._spare[:, None]
        joined = offers[0]
        for at, offer in enumerate(offers[1:], 1):
            joined = merged(joined, offer, either_loss if wiring.any_one else np.add, rooms[:, at], ask)
        return joined

    def one_copy(self, ask: OptionRequest) -> OptionSet:
        members = self.member_offers(ask)
        is_possible = self.counts() and all(len(each.loss) for each in members)
        return self._joined(members, ask) if is_possible else members[0].take(np.zeros(0, np.intp))

    def useful_counts(self, single: OptionSet, counts: range, ask: OptionRequest) -> tuple[Ints, Ints]:
        """Each option of one copy, with each number of copies of it that could be of use."""
        lengths = self._most_copies(single, counts, ask) - counts.start + 1 if counts else single.columns * 0
        if lengths.sum() > ask.width:
            raise TooMany
        inner, count = spans(lengths)
        return inner, count + counts.start

    def _copied(self, single: OptionSet, counts: range, ask: OptionRequest) -> OptionSet:
        if counts == range(1, 2):
            every = np.arange(len(single.loss))
            return OptionSet.of(single.loss, single.use, single.part(every), (Slot(self.slot), np.ones_like(every)))
        lengths = self._most_copies(single, counts, ask) - counts.start + 1
        if lengths.sum() > (60 * ask.width if ask.prices is None else MAX_OPTION_CELLS):
            raise TooMany
        cuts = lengths.cumsum().searchsorted(np.arange(_COPIES_AT_ONCE, lengths.sum(), _COPIES_AT_ONCE))
        batches = []
        for some in np.split(np.arange(len(lengths)), cuts):
            ask.control.check()
            run, count = spans(lengths.take(some))
            inner, count = some.take(run), count + counts.start
            loss, use = copies_loss(self._rules, single.loss.take(inner), count), single.use.take(inner, 1) * count
            batches.append(
                pruned(OptionSet.of(loss, use, single.part(inner), (Slot(self.slot), count)), self._room, ask)
            )
        return batches[0] if len(batches) == 1 else pruned(union(batches), self._room, ask)

    def _most_copies(self, single: OptionSet, counts: range, ask: OptionRequest) -> Ints:
        """For each option of one copy, the count beyond which more copies are of no use."""
        low, top = np.full(len(single.loss), counts.start), np.where(single.loss < np.inf, counts[-1], counts.start)
        if len(counts) <= 4:
            return top
        if ask.prices is None:
            fitting = np.where(single.use > 0, self._room[:, None] // np.maximum(single.use, 1), top)
            top = np.clip(fitting.min(0, initial=MAX_UNITS).astype(np.intp), low, top)
        top = reach_of(units_of(self._rules, np.minimum(single.loss, 1e4)), low, top, self._place.level)
        if ask.prices is None:
            return top
        spend = single.spend(ask.prices)
        tried = [np.minimum(low * times, top) for times in (1, 2, 4, 16)] + [top]
        known = min(
            (copies_loss(self._rules, single.loss, count) + spend * count).min(initial=np.inf) for count in tried
        )
        with np.errstate(over="ignore", divide="ignore"):
            affordable = ((known + ask.theta) * (1 + 1e-9) + 1e-300) / spend
        return np.clip(affordable, low, top).astype(np.intp)
