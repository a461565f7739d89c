"""The range that the loss at each level of load can have, the chords over those ranges, and the options they leave."""

import copy
import math
from typing import NamedTuple

import numpy as np

from redalloc.knapsack.control import Control
from redalloc.knapsack.incumbents import TIE
from redalloc.knapsack.instance import Amounts, Floats, Ints, Knapsack, spans
from redalloc.knapsack.prices import relax
from redalloc.solvers.total_cost import CostQuestion

_MOST_NUMBERS = 400_000  # With more losses than this, narrowing the ranges would cost more than it saves.
_MOST_COMPARED = 30_000_000  # Numbers, in the search for beaten options. Past that it costs more than it saves.
_MOST_ROUNDS = 12  # Of narrowing the ranges and dropping options. Most problems settle in three or four.
_CLOSE_ENOUGH = 1e-3  # Chords that err by less than this share of U are not worth shortening.
_MULTIPLIERS = (0.1, 0.25, 0.5, 1.0)  # As shares of a range's width for the whole gap.


class Stage(NamedTuple):
    """The options of one group that are still in question. Uses and losses are those above the group's least."""

    group: int
    option: Ints
    cost: Floats
    use: Amounts
    losses: Floats
    linear: Floats  # What each adds to U, along the chords.


def chord_slope(low: Floats, high: Floats) -> Floats:
    """Of 1 - exp(-L) between these two."""
    width = np.maximum(high - low, 1e-200)
    return np.exp(-low) * (-np.expm1(-width) / width)


class Chords:
    """The designs whose loss at each level lies between `low` and `high`. None has an objective below `bound`.

    Attributes:
        most_failing: The U that a design must stay below to meet the target.
        stages: After `prepare`, the options that are left, in the order in which the groups are best chosen.
        base: At each level, the sum of the groups' least losses.
        slope: That of each level's chord.
        failing: U along the chords at `base`.
        spare: What each budget that can run out leaves, beyond the groups' least uses.
        prices: Those of these budgets in the linear relaxation.
    """

    def __init__(self, question: CostQuestion, weights: Floats) -> None:
        self._question, self._weights = question, weights
        self._groups, self._price = question.listing.groups, question.price
        self.most_failing = -math.expm1(-question.loss_cutoff) if question.loss_cutoff < math.inf else math.inf
        self._open = [np.arange(len(each)) for each in question.costs]
        self.low, self.high, self.bound = np.zeros(len(weights)), np.full(len(weights), np.inf), 0.0
        self.stages: list[Stage] = []

    @property
    def are_close(self) -> bool:
        return bool(self._chord_errors().sum() <= _CLOSE_ENOUGH * (self._weights @ -np.expm1(-self.high)))

    def _chord_errors(self) -> Floats:
        """For each level, about the most by which its chord falls short in U."""
        middle = (self.low + self.high) / 2
        return self._weights * (np.expm1(-self.low) - np.expm1(-middle) - self.slope * (middle - self.low))

    def halves(self) -> list["Chords"]:
        """A cut at one level also limits the others, since a higher load has no lower a loss."""
        level, low, high = int(self._chord_errors().argmax()), self.low.copy(), self.high.copy()
        cut = min((low[level] + high[level]) / 2, low[level] + 1)
        low[level:], high[: level + 1] = np.maximum(low[level:], cut), np.minimum(high[: level + 1], cut)
        halves = copy.copy(self), copy.copy(self)
        halves[0].high, halves[1].low = high, low
        return list(halves)

    def prepare(self, cutoff: float, control: Control) -> bool:
        """Drops the options that no design below the cutoff can hold, and narrows the ranges. False if none can."""
        self._cutoff, self._control = cutoff, control
        is_last = False
        for rounds_left in reversed(range(_MOST_ROUNDS)):
            self._control.check_late()
            if not all(map(len, self._open)) or not self._find_ranges():
                return False
            before = sum(map(len, self._open)), self._weights @ (self.high - self.low)
            # The stages must keep the chords that they were made with, so the last round leaves the ranges alone.
            if not self._narrow(may_tighten=bool(rounds_left) and not is_last):
                return False
            if is_last:
                break
            is_last = (
                sum(map(len, self._open)) > 0.9 * before[0]
                and self._weights @ (self.high - self.low) >= 0.9 * before[1]
            )
        self.stages = sorted(map(_unbeaten, self.stages), key=_rank)
        return True

    def _find_ranges(self) -> bool:
        """A higher load has no lower a loss, so a level's loss counts for all the weight from that level up."""
        losses = [group.losses.take(some, 1) for group, some in zip(self._groups, self._open, strict=True)]
        least = [each.min(1) for each in losses]
        self.base = np.sum(least, 0)
        self.low = np.maximum(self.low, self.base)
        self.high = np.minimum(self.high, np.sum([each.max(1) for each in losses], 0))
        self._losses = [each - lowest[:, None] for each, lowest in zip(losses, least, strict=True)]
        cheapest = math.fsum(cost.take(some).min() for cost, some in zip(self._question.costs, self._open, strict=True))
        most = min(self.most_failing, (self._cutoff * (1 + TIE) - cheapest) / self._price if self._price else math.inf)
        at_least = self._weights * -np.expm1(-self.low)
        if at_least.sum() > most:
            return False
        allowed = (most - (at_least.cumsum() - at_least)) / self._weights[::-1].cumsum()[::-1] * (1 + 1e-9)
        limits = np.where(allowed < 1, -np.log1p(-np.clip(allowed, 0, 1 - 1e-16)), np.inf)
        self.high = np.minimum(self.high, np.minimum.accumulate(limits[::-1])[::-1])
        if (self.low > self.high * (1 + 1e-9)).any():
            return False
        self.high = np.maximum(self.high, self.low)
        self.slope = chord_slope(self.low, self.high)
        self.failing = float(self.on_chords(self.base[:, None], self.low[:, None], self.slope[:, None])[0])
        return True

    def on_chords(self, losses: Floats, start: Floats, slopes: Floats) -> Floats:
        """U for each column of losses, along the chords that begin at `start`."""
        return self._weights @ (-np.expm1(-start) + slopes * (losses - start))

    def _tighten_ranges(self, losses: Floats, reduced: Floats, knapsack: Knapsack, gap: float) -> None:
        """The reduced costs of a design worth finding add up to the gap at most, which limits its loss both ways.

        For any multiplier m, a sum of values is at least the sum of each group's least value + m × reduced cost, less
        m × gap.
        """
        if not 0 < gap < math.inf or losses.size > _MOST_NUMBERS:
            return
        for share in _MULTIPLIERS:
            penalty = (self.high - self.low)[:, None] * share
            rise, fall = (
                knapsack.least(each + penalty * (reduced / gap)).sum(1) - penalty[:, 0] for each in (losses, -losses)
            )
            margin = 1e-12 * (self.high + penalty[:, 0])
            self.low = np.maximum(self.low, self.base + rise - margin)
            self.high = np.maximum(np.minimum(self.high, self.base - fall + margin), self.low)

    def _narrow(self, may_tighten: bool) -> bool:
        """By the linear relaxation of the chords' knapsack, which also prices the budgets."""
        question, opened = self._question, self._open
        group = spans(np.array([len(each) for each in opened]))[0]
        linear = np.concatenate([(self._weights * self.slope) @ each for each in self._losses])
        cost = np.concatenate([each.take(some) for each, some in zip(question.costs, opened, strict=True)])
        use = np.hstack([each.options.use.take(some, 1) for each, some in zip(self._groups, opened, strict=True)])
        in_range = np.concatenate(
            [(each <= (self.high - self.base)[:, None] + 1e-12 * self.high[:, None]).all(0) for each in self._losses]
        )
        fixed = self._price * self.failing
        knapsack = Knapsack(len(opened), group, cost + self._price * linear, use).subset(in_range.nonzero()[0])
        room = self._cutoff * (1 + TIE) - fixed
        narrowed = knapsack.narrowed(question.budget, room, None)
        relaxation = narrowed and relax(*narrowed, self._control)
        if not narrowed or not relaxation:
            return False
        knapsack, self.spare = narrowed
        self.bound, self.prices = max(self.bound, min(fixed + relaxation.bound, self._cutoff)), relaxation.prices
        worth_trying = (relaxation.bound + relaxation.reduced <= room).nonzero()[0]
        knapsack = knapsack.subset(worth_trying)
        if not knapsack.complete:
            return False
        starts, self.stages = np.append(0, np.cumsum([len(each) for each in opened])), []
        for at, kept in enumerate(np.split(np.arange(len(knapsack.label)), knapsack.starts[1:])):
            label = knapsack.label.take(kept)
            option, losses = opened[at].take(label - starts[at]), self._losses[at].take(label - starts[at], 1)
            self.stages.append(Stage(at, option, cost[label], knapsack.use.take(kept, 1), losses, linear[label]))
        self._open = [each.option for each in self.stages]
        if may_tighten:
            losses, reduced = np.hstack([each.losses for each in self.stages]), relaxation.reduced.take(worth_trying)
            self._tighten_ranges(losses, reduced, knapsack, room - relaxation.bound)
        return True


def _rank(stage: Stage) -> tuple[float, float]:
    """The subsystems that can fail most come first, since the chords err only on those still to be chosen."""
    return -float(stage.linear.max()), float(stage.cost.sum())


def _unbeaten(stage: Stage) -> Stage:
    """Less the options that another matches in cost, in every use and at every level."""
    order = np.lexsort((*stage.use.astype(float), stage.cost, stage.linear))
    steps = np.append(True, (stage.losses[1:] != stage.losses[:-1]).any(1))
    rows = [row.take(order) for row in (stage.cost, *stage.use, *stage.losses[steps])]
    kept, waiting, work = [], np.arange(len(order)), 0
    while len(waiting) and work < _MOST_COMPARED:
        kept.append(leaders := waiting[:16])
        as_good = np.ones((len(leaders), len(waiting)), bool)
        for row in rows:
            as_good &= row[leaders, None] <= row[waiting]
        beaten = np.asarray(np.triu(as_good, 1).any(0))
        kept[-1], waiting = leaders[~beaten[: len(leaders)]], waiting[len(leaders) :][~beaten[len(leaders) :]]
        work += as_good.size * len(rows)
    chosen = order.take(np.concatenate([*kept, waiting]))
    use, losses = stage.use[:, chosen], stage.losses[:, chosen]
    return Stage(stage.group, stage.option[chosen], stage.cost[chosen], use, losses, stage.linear[chosen])
