"""A subsystem that mixes its component types, as a source of options."""

import math

from redalloc.knapsack.instance import Amounts, Floats
from redalloc.solvers.options.blend_enumeration import Mixer, Worth
from redalloc.solvers.options.capacity_blends import CapacityMixer
from redalloc.solvers.options.option_sets import OptionRequest, OptionSet, union
from redalloc.solvers.options.pareto import pruned

_FEW_BLENDS = 3000


class BlendSource:
    """`singles` are its options of one type."""

    def __init__(
        self, mixer: Mixer | CapacityMixer, singles: OptionSet, room: Amounts, optional: bool, at_top: bool
    ) -> None:
        self._mixer, self._singles, self._room, self._most = mixer, singles, room, mixer.most_blends()
        self._optional, self._at_top = optional, at_top
        self._whole: OptionSet | None = None
        self._last: tuple[Floats, float, float, OptionSet] | None = None
        self._front: OptionSet | None = None

    def most_options(self) -> float:
        return self._most

    def offer(self, ask: OptionRequest) -> OptionSet:
        if ask.prices is None and self._front is not None:
            return self._front
        offer = self._blends(ask)
        offer = offer.or_absent() if self._optional else offer
        offer = offer if self._at_top else pruned(offer, self._room, ask)
        if ask.prices is None:
            self._front = offer
        return offer

    def _blends(self, ask: OptionRequest) -> OptionSet:
        many = self.most_options() > _FEW_BLENDS
        if many and ask.sketch:
            return self._singles
        if many and ask.prices is not None and ask.theta < math.inf and len(self._singles.loss):
            return self._priced(ask, ask.prices)
        if self._whole is None:
            most = math.inf if ask.prices is not None else max(100 * ask.width, 3 * _FEW_BLENDS)
            self._whole = self._mixer.blends(ask.control, most=most)
        return self._whole

    def _priced(self, ask: OptionRequest, prices: Floats) -> OptionSet:
        """Inside a block the loss may count for less, or for nothing, so only the spend is limited there."""
        if self._last:
            before, theta, enough, offer = self._last
            if (before == prices).all() and 0 < ask.theta <= theta and enough <= ask.enough:
                return offer
        least = float((self._singles.loss + self._singles.spend(prices)).min())
        better = self._mixer.blends(ask.control, Worth(prices, least * (1 + 1e-9)))
        least = float((better.loss + better.spend(prices)).min(initial=least))
        if self._at_top and not ask.theta:
            return union([better, self._singles])
        worth = Worth(prices, (least + ask.theta + ask.enough) * (1 + 1e-9), float(self._at_top), ask.enough)
        self._last = prices, ask.theta, ask.enough, self._mixer.blends(ask.control, worth)
        return self._last[-1]
