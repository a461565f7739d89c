"""A subsystem that mixes its component types, as a source of options."""

import math

from redalloc.knapsack.control import Control
from redalloc.knapsack.instance import Amounts, Floats
from redalloc.solvers.options.blend_enumeration import Mixer, Worth
from redalloc.solvers.options.capacity_blends import CapacityMixer
from redalloc.solvers.options.option_sets import OptionRequest, OptionSet, union
from redalloc.solvers.options.pareto import pruned
from redalloc.tuning import DEFAULT_TUNING


class BlendSource:
    """`singles` are its options of one type."""

    def __init__(
        self,
        mixer: Mixer | CapacityMixer,
        singles: OptionSet,
        max_use: Amounts,
        optional: bool,
        at_top: bool,
        is_endless: bool,
    ) -> None:
        """`is_endless` says that only the program's limit on units ends some type's count."""
        self._is_endless = is_endless
        self._mixer, self._singles, self._max_use, self._most = mixer, singles, max_use, mixer.most_blends()
        self._optional, self._at_top = optional, at_top
        self._whole: OptionSet | None = None
        self._last: tuple[Floats, float, float, OptionSet] | None = None
        self._front: OptionSet | None = None

    def most_options(self) -> float:
        return self._most

    def least_loss(self) -> float:
        if self._is_endless or self._most > DEFAULT_TUNING.listing.few_options:
            return 0.0
        return float(self._mixer.blends(Control()).loss.min(initial=math.inf))

    def options(self, request: OptionRequest) -> OptionSet:
        if request.prices is None and self._front is not None:
            return self._front
        option_set = self._blends(request)
        option_set = option_set.or_absent() if self._optional else option_set
        option_set = option_set if self._at_top else pruned(option_set, self._max_use, request)
        if request.prices is None:
            self._front = option_set
        return option_set

    def _blends(self, request: OptionRequest) -> OptionSet:
        few = request.control.tuning.listing.few_options
        many = self.most_options() > few
        if many and request.sample_only:
            return self._singles
        if many and request.prices is not None and request.theta < math.inf and len(self._singles.loss):
            return self._priced(request, request.prices)
        if self._whole is None:
            most = math.inf if request.prices is not None else max(100 * request.width, 3 * few)
            self._whole = self._mixer.blends(request.control, most=most)
        return self._whole

    def _priced(self, request: OptionRequest, prices: Floats) -> OptionSet:
        """Inside a block the loss may count for less, or for nothing, so only the spend is limited there."""
        if self._last:
            before, theta, enough, option_set = self._last
            if (before == prices).all() and 0 < request.theta <= theta and enough <= request.enough:
                return option_set
        least = float((self._singles.loss + self._singles.spend(prices)).min())
        better = self._mixer.blends(request.control, Worth(prices, least * (1 + 1e-9)))
        least = float((better.loss + better.spend(prices)).min(initial=least))
        if self._at_top and not request.theta:
            return union([better, self._singles])
        worth = Worth(
            prices, (least + request.theta + request.enough) * (1 + 1e-9), float(self._at_top), request.enough
        )
        self._last = prices, request.theta, request.enough, self._mixer.blends(request.control, worth)
        return self._last[-1]
