"""Asks the sources that have too many options for those that are worth their price: column generation.

Idea: at any prices, a design's loss is at least the sum of its groups' least values less the priced budgets. A design
that holds an option more than theta above its group's least value has a loss more than theta above that floor.
A blend with a slight loss stands in, with a loss of 0, for the countless ones that hold it and more. That keeps every
bound valid, and those are listed only if a best design turns out to want it.
"""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from redalloc.knapsack.control import Control
from redalloc.knapsack.dominance import front_of, undominated
from redalloc.knapsack.instance import Amounts, Floats, Knapsack
from redalloc.knapsack.prices import relax
from redalloc.solvers.options.blend_source import BlendSource
from redalloc.solvers.options.block_source import BlockSource
from redalloc.solvers.options.catalogue import OptionLists
from redalloc.solvers.options.option_sets import OptionRequest, OptionSet, union
from redalloc.solvers.options.top_level import Options, check_size

_DEEPER = 1e-7  # A stand-in that a best design wanted is replaced by blends this much more reliable.
_SLIGHT = 1e-150  # A price at which no option is yet too dear.


class Round(NamedTuple):
    """No design has a loss below `floor`, and `options` hold a match for each design with a loss below `covered`."""

    options: Options
    floor: float
    covered: float
    thinned: list[int]  # The groups whose lists had to be cut short.


class Pricer:
    """`copies` narrows the copies of some blocks. Without that, the options found are kept for later searches."""

    def __init__(
        self, lists: OptionLists, budget: Amounts, control: Control, copies: Mapping[int, tuple[int, int]]
    ) -> None:
        self._lists, self._budget, self._control, self._copies = lists, budget, control, copies
        self._tuning = control.tuning.pricing
        self._pool = {} if copies else lists.pool
        self._depth: dict[int, float] = {}  # By group: the share of its least value below which a loss counts as 0.
        self._enough: dict[int, float] = {}
        self._scale = 1 / np.maximum(budget.astype(float), 1)

    def pooled(self) -> Options:
        """All the options found so far. A block that has not been priced yet gives a sample of its options."""
        self._sample(self._scale, [group for group in self._lists.waiting if group not in self._pool])
        return self._lists.options.joined(self._pool)

    def _sample(self, prices: Floats, groups: list[int]) -> None:
        for group in groups:
            if isinstance(source := self._lists.waiting[group], BlockSource):
                request = OptionRequest(
                    self._control,
                    self._tuning.sample_width,
                    prices * _SLIGHT,
                    0.0,
                    sample_only=True,
                    copies=self._copies,
                )
                self._add(group, source.options(request))

    def _add(self, group: int, option_set: OptionSet) -> None:
        option_set = union([self._pool[group], option_set]) if group in self._pool else option_set
        self._pool[group] = option_set.take(undominated(option_set.use, option_set.loss))

    def prices(self) -> tuple[Floats, float]:
        """The LP's prices over what is in hand, and its bound there. That is infinite if no blend of it fits."""
        if found := self._relaxed():
            return found
        for alone in np.diag(self._scale):
            self._sample(alone + self._scale * 1e-3, list(self._lists.waiting))
        return self._relaxed() or (self._scale * _SLIGHT, math.inf)

    def _relaxed(self) -> tuple[Floats, float] | None:
        # Options that break a budget on their own stay in, since the sources' least values are taken over them too.
        knapsack = self.pooled().knapsack
        if not knapsack.complete:
            return None
        least = knapsack.least(knapsack.use)
        spare = self._budget - least.sum(1)
        extra = Knapsack(knapsack.size, knapsack.group, knapsack.loss, knapsack.use - least.take(knapsack.group, 1))
        relaxation = relax(extra, spare, self._control) if (spare >= 0).all() else None
        return relaxation and (relaxation.prices, relaxation.bound)

    def deepen(self, losses: Floats) -> bool:
        """Given each group's true loss in a design: whether any was a stand-in. Those groups go further next time."""
        groups = [group for group, enough in self._enough.items() if 0 < losses[group] <= 1.001 * enough]
        for group in groups:
            self._depth[group] *= _DEEPER * losses[group] / self._enough[group]
        return bool(groups)

    def round(self, prices: Floats, theta: float, width: int, stand_ins: bool = False) -> Round:
        listed = self._lists.options.knapsack
        least = np.full(listed.size, np.inf)
        np.minimum.at(least, listed.group, listed.loss + prices @ listed.use.astype(float, copy=False))
        option_sets, thinned, reach, size = {}, [], theta, len(listed.loss)
        for group, source in self._lists.waiting.items():
            request = OptionRequest(self._control, width, prices, theta, copies=self._copies)
            if stand_ins and isinstance(source, BlendSource) and least[group] < np.inf and 0 < theta < np.inf:
                request.enough = float(least[group]) * self._depth.setdefault(group, self._tuning.first_depth)
            self._enough[group] = request.enough
            self._control.check(3000)
            option_set = source.options(request)
            value = option_set.loss + option_set.spend(prices)
            lowest = min(float(value.min(initial=np.inf)), least[group])
            least[group] = (lowest if request.floor is None else min(request.floor, lowest)) / (1 + request.error)
            if request.theta < theta or request.error:
                thinned.append(group)
            reach = min(reach, request.theta)
            ranking = value.argsort()
            if request.enough:
                self._add(group, option_set.take(ranking[: self._tuning.pooled]))
                option_set = option_set._replace(loss=option_set.loss * (option_set.loss > request.enough))
                option_sets[group] = option_set.take(front_of(option_set.use, option_set.loss))
                least[group] = min(least[group], (option_set.loss + option_set.spend(prices)).min(initial=np.inf))
                check_size(2 * (size := size + len(option_sets[group].loss)), len(prices))
                continue
            self._add(group, option_set.take(ranking[: self._tuning.pooled]))
            within = int(value.take(ranking).searchsorted((lowest + theta) * (1 + 1e-12), "right"))
            option_sets[group] = union([self._pool[group], option_set.take(ranking[self._tuning.pooled : within])])
            size += len(option_sets[group].loss)
            check_size(2 * size, len(prices))
        total, priced = math.fsum(least.tolist()), float(prices @ self._budget.astype(float))
        floor = total * (1 - 2e-14) - priced * (1 + 2e-15)
        return Round(self._lists.options.joined(option_sets), floor, floor + reach, thinned)
