"""Asks the sources that have too many options for those that are worth their price: column generation.

Idea: at any prices, a design's loss is at least the sum of its groups' least values less the priced budgets. A design
that holds an option more than theta above its group's least value has a loss more than theta above that floor.
A blend with a slight loss stands in, with a loss of 0, for the countless ones that hold it and more. That keeps every
bound valid, and those are listed only if a best design turns out to want it.
Source: Dantzig and Wolfe (1960); the listing within the gap follows Baldacci, Christofides and Mingozzi (2008).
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

_SKETCH_WIDTH = 24
_POOLED = 48  # Of each round's options for one group.
_FIRST_DEPTH, _DEEPER = 1e-3, 1e-7
_SLIGHT = 1e-150  # A price at which no option is yet too dear.


class Round(NamedTuple):
    """No design has a loss below `floor`, and `options` hold a match for each design with a loss below `covered`."""

    options: Options
    floor: float
    covered: float
    thinned: list[int]  # The groups that could not offer all that was asked.


class Pricer:
    """`copies` narrows the copies of some blocks. Without that, what is found stays in the stock for the next time."""

    def __init__(
        self, stock: OptionLists, budget: Amounts, control: Control, copies: Mapping[int, tuple[int, int]]
    ) -> None:
        self._stock, self._budget, self._control, self._copies = stock, budget, control, copies
        self._pool = {} if copies else stock.pool
        self._depth: dict[int, float] = {}  # By group: the share of its least value below which a loss counts as 0.
        self._enough: dict[int, float] = {}
        self._scale = 1 / np.maximum(budget.astype(float), 1)

    def pooled(self) -> Options:
        """All that is in hand. A block that has not been asked yet gives a sketch of its options."""
        self._sketch(self._scale, [group for group in self._stock.waiting if group not in self._pool])
        return self._stock.options.joined(self._pool)

    def _sketch(self, prices: Floats, groups: list[int]) -> None:
        for group in groups:
            if isinstance(source := self._stock.waiting[group], BlockSource):
                ask = OptionRequest(
                    self._control, _SKETCH_WIDTH, prices * _SLIGHT, 0.0, sketch=True, copies=self._copies
                )
                self._add(group, source.offer(ask))

    def _add(self, group: int, offer: OptionSet) -> None:
        offer = union([self._pool[group], offer]) if group in self._pool else offer
        self._pool[group] = offer.take(undominated(offer.use, offer.loss))

    def prices(self) -> tuple[Floats, float]:
        """The LP's prices over what is in hand, and its bound there. That is infinite if no blend of it fits."""
        if found := self._relaxed():
            return found
        for alone in np.diag(self._scale):
            self._sketch(alone + self._scale * 1e-3, list(self._stock.waiting))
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
        listed = self._stock.options.knapsack
        least = np.full(listed.size, np.inf)
        np.minimum.at(least, listed.group, listed.loss + prices @ listed.use.astype(float, copy=False))
        offers, thinned, reach, size = {}, [], theta, len(listed.loss)
        for group, source in self._stock.waiting.items():
            ask = OptionRequest(self._control, width, prices, theta, copies=self._copies)
            if stand_ins and isinstance(source, BlendSource) and least[group] < np.inf and 0 < theta < np.inf:
                ask.enough = float(least[group]) * self._depth.setdefault(group, _FIRST_DEPTH)
            self._enough[group] = ask.enough
            self._control.check()
            offer = source.offer(ask)
            value = offer.loss + offer.spend(prices)
            lowest = min(float(value.min(initial=np.inf)), least[group])
            least[group] = (lowest if ask.floor is None else min(ask.floor, lowest)) / (1 + ask.error)
            if ask.theta < theta or ask.error:
                thinned.append(group)
            reach = min(reach, ask.theta)
            ranking = value.argsort()
            if ask.enough:
                self._add(group, offer.take(ranking[:_POOLED]))
                offer = offer._replace(loss=offer.loss * (offer.loss > ask.enough))
                offers[group] = offer.take(front_of(offer.use, offer.loss))
                least[group] = min(least[group], (offer.loss + offer.spend(prices)).min(initial=np.inf))
                check_size(2 * (size := size + len(offers[group].loss)), len(prices))
                continue
            self._add(group, offer.take(ranking[:_POOLED]))
            within = int(value.take(ranking).searchsorted((lowest + theta) * (1 + 1e-12), "right"))
            offers[group] = union([self._pool[group], offer.take(ranking[_POOLED:within])])
            size += len(offers[group].loss)
            check_size(2 * size, len(prices))
        total, priced = math.fsum(least.tolist()), float(prices @ self._budget.astype(float))
        floor = total * (1 - 2e-14) - priced * (1 + 2e-15)
        return Round(self._stock.options.joined(offers), floor, floor + reach, thinned)
