"""The exact search for uses that spread over decades, and for many identical groups.

Idea: one set of prices leaves a gap as wide as the largest options, within which the small ones combine in countless
ways. So the groups are settled one at a time, the largest first, and each state is bounded by the best of many sets of
prices. The gap then shrinks with the options that are left. Identical groups are settled together, by how many take
each option. A pass keeps only so many states, as a beam search does, and is a proof if all that it dropped were beaten.
Invariant: each design below the cutoff extends a state in hand, or is dominated, or loses at least `dropped_bound`.
"""

import copy
import math
from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from redalloc.knapsack.control import Control
from redalloc.knapsack.dominance import undominated
from redalloc.knapsack.identical import Classes, classes_of
from redalloc.knapsack.instance import Amounts, Floats, Ints, Knapsack, spans
from redalloc.knapsack.price_cloud import prices_near
from redalloc.knapsack.prices import Relaxation
from redalloc.tuning import LargestFirstTuning

_CENTRES = 3  # New prices are drawn round this many of the old ones: for the best states, the middling and the worst.
_SHARE_OF_STAGES = 0.06  # With very many groups, prices are drawn about 16 times in all.
_BURST, _BIG_STAGE = 3, 20_000  # Prices are drawn early if the states have tripled, or would have this many children.
_DIVE_GROWTH, _DIVE_SHARE = 3, 30  # A dive follows each tripling of the states, and takes one in thirty of them.
_CULLED = 0.75  # Another draw is worth its cost while each leaves less than this share of the states.
_SIFTED = 3  # The rough bound lets through this many times the children that the beam has room for.
_MOST_NUMBERS = 6_000_000  # In the table of bounds, which is the largest array.
_MOST_STEPS_BACK = 12_000_000  # States in the trail back to their options. Past this the beam narrows, to save memory.
_MANY_GROUPS = 12  # With fewer, the core copes even if they are all identical.

TakeDesign = Callable[[Ints], float]  # Gives the cutoff that holds once the incumbent has seen this design.


class Pass(NamedTuple):
    choice: Ints | None  # The best design below the cutoff that it met.
    dropped_bound: float  # No design that it missed has a lower loss.
    states: int


class LargestFirst:
    """Searches a narrowed knapsack whose amounts are floats."""

    def __init__(self, node: Knapsack, budget: Amounts, relaxation: Relaxation, tuning: LargestFirstTuning) -> None:
        self.node, self.budget, self.relaxation, self._tuning = node, budget, relaxation, tuning
        priced = relaxation.prices * budget
        floor = 0.05 * float(priced.max()) or float(node.loss.mean()) or 1.0
        self.scale = np.maximum(priced, floor) / np.maximum(budget, 1)  # A resource with no price may yet run short.
        # A group's size is the most that one of its options saves against the base option, in loss and priced use.
        # An option with a high reduced cost counts for less, since no good design is likely to hold it.
        base = relaxation.base.take(node.group)
        freed = node.use.take(base, 1) - node.use
        saving = relaxation.prices @ np.maximum(freed, 0) + np.maximum(node.loss.take(base) - node.loss, 0)
        size = saving + (self.scale - relaxation.prices) @ np.abs(freed)
        self._sizes = np.maximum.reduceat(size * np.sqrt(saving / (saving + relaxation.reduced + 1e-300)), node.starts)
        self.most_states = max(_MOST_NUMBERS // (3 * self._tuning.prices * len(budget) + 8), 1)

    @cached_property
    def classes(self) -> Classes:
        return classes_of(self.node, self._sizes, self._tuning.counted_from)

    def suits(self) -> bool:
        """Whether the groups' sizes spread widely, or most groups are identical to others."""
        node = self.node
        if node.size >= _MANY_GROUPS and 4 * len(set(node.loss.take(node.starts).tolist())) <= node.size:
            return 4 * self.classes.knapsack.size <= node.size or self._sizes_spread()
        return self._sizes_spread()

    def _sizes_spread(self) -> bool:
        sizes = np.sort(self._sizes[self._sizes > 0])
        large, small = (sizes[-len(sizes) // 8], sizes[len(sizes) // 8]) if len(sizes) > 3 else (1, 1)
        return bool(large > self._tuning.spread * small)

    def run(self, cutoff: float, width: int, reach: float, offer: TakeDesign, control: Control) -> Pass:
        """It leaves out options that lift a bound by more than `reach` times the largest group left."""
        return _Pass(self, cutoff, width, reach, offer, control).run()


def _product(tall: Floats, small: Floats) -> Floats:
    """In pieces too small for the linear algebra library to share among threads, which would only slow it."""
    result, rows = np.empty((len(tall), small.shape[1])), max(200_000 // small.size, 1)
    for start in range(0, len(tall), rows):
        np.matmul(tall[start : start + rows], small, out=result[start : start + rows])
    return result


class _Pass:
    """`_table` has a row for each state: its loss, and its use less the budget.

    `_bounds` has a row for each state and `_reduced` one for each option left, with a column for each set of prices.
    """

    def __init__(
        self, search: LargestFirst, cutoff: float, width: int, reach: float, offer: TakeDesign, control: Control
    ) -> None:
        self._tuning = control.tuning.largest_first
        self._offer, self._dive_at = offer, float(self._tuning.dive_from)
        self._search, self._cutoff, self._width, self._reach, self._control = search, cutoff, width, reach, control
        whole, relaxation = search.classes.knapsack, search.relaxation
        self._rest, self._weights = Knapsack(whole.size, whole.group, whole.loss, whole.use), search.classes.weights
        self._limit, self._dropped_bound, self._resources = cutoff, math.inf, len(search.budget)
        self._prices: Floats = relaxation.prices[None]
        self._table: Floats = np.append(0, -search.budget)[None]
        self._bounds: Floats = np.full((1, 1), relaxation.bound)
        self._reduced: Floats = relaxation.reduced.take(whole.label)[:, None]
        # While a class of identical groups is being settled: how many of them each state has still to give an option.
        self._unplaced: Ints = np.zeros(0, np.intp)
        self._fixed: list[tuple[Ints, Ints]] = []  # Options that every state takes, and how often.
        self._trail: list[tuple[Ints, Ints, Ints | None]] = []  # For each stage's states: parent, option, count.
        self._states, self._draws = 0, width

    def run(self) -> Pass:
        while len(self._table) and self._fix():
            self._control.charge(10_000 + 50 * len(self._table))
            self._control.check()
            self._draws += 1
            # Inside a class the prices in hand rule out most options, so new ones are drawn less often there.
            if (
                not len(self._unplaced)
                or self._rest.group.searchsorted(1) <= self._resources + 3
                or not self._draws % 3
            ):
                self._reprice()
                while len(self._table) > self._tuning.redraw_from and self._cull() and self._fix():
                    self._control.check()
                    self._draws += 1
                    self._reprice()
                if not (len(self._table) and self._rest.size):
                    break
            if len(self._table) > self._dive_at and self._dive():
                continue
            if self._weights[0] > 1:
                self._count()
            else:
                self._choose()
            if self._states > _MOST_STEPS_BACK:
                self._width = min(self._width, self._tuning.many_states)
        return Pass(self._best(), self._dropped_bound, self._states)

    def _fix(self) -> bool:
        """Drops the options that no state can afford, and settles the groups left with one. False if that is all."""
        rest, classes = self._rest, self._search.classes
        if not rest.size:
            return False
        best, bound = self._bounds.argmax(1), self._bounds.max(1)
        leader = int(bound.argmin())
        drift = max(float((self._prices[best[leader]] / self._search.scale).max()), 1.0)
        size = classes.sizes[classes.knapsack.group[rest.label[0]]] * drift * self._resources**0.5
        limit = bound[leader] + max(self._reach * max(size, 1e-300), 1e-9 * abs(bound[leader]), 1e-300)
        self._limit = min(self._cutoff, limit)
        self._dropped_bound = min(self._dropped_bound, limit)
        gap = np.full(len(self._prices), -np.inf)
        np.maximum.at(gap, best, self._limit - bound)
        used = (gap > 0).nonzero()[0]
        alive = (self._reduced.take(used, 1) < gap.take(used)).any(1)
        choices = np.add.reduceat(alive, rest.starts, dtype=np.intp)
        if not choices.all():
            self._table = self._table[:0]
            return False
        free = choices > 1
        free[0] |= bool(len(self._unplaced))
        settled, kept = (alive & ~free.take(rest.group)).nonzero()[0], (alive & free.take(rest.group)).nonzero()[0]
        times = self._weights.take(rest.group.take(settled))
        self._fixed.append((rest.label.take(settled), times))
        self._table = self._table + np.append(rest.loss.take(settled) @ times, rest.use.take(settled, 1) @ times)
        if len(self._unplaced):
            self._bounds = self._bounds + times @ self._reduced.take(settled, 0)
            self._reduced = self._reduced.take(kept, 0)
        self._shrink(kept, free)
        return bool(self._rest.size)

    def _dive(self) -> bool:
        """Takes the best few states to the end, since a crowd of states hints at a better design. True if one came."""
        crowd, dive = len(self._table), copy.copy(self)
        dive._width, dive._dive_at = max(crowd // _DIVE_SHARE, self._tuning.dive_width), math.inf
        dive._trail, dive._fixed, dive._reduced = list(self._trail), list(self._fixed), self._reduced.copy()
        dive._keep(self._bounds.max(1).argpartition(dive._width)[: dive._width])
        choice = dive.run().choice
        self._dive_at = _DIVE_GROWTH * crowd
        if choice is None:
            return False
        self._cutoff = self._offer(choice)
        self._cull()
        self._dive_at = max(_DIVE_GROWTH * len(self._table), self._tuning.dive_from)
        return True

    def _cull(self) -> bool:
        """Drops the states that new prices have ruled out. True if they were so many that more prices should pay."""
        kept, before = (self._bounds.max(1) < self._cutoff).nonzero()[0], len(self._table)
        self._keep(kept)
        self._dive_at = (
            max(min(self._dive_at, _DIVE_GROWTH * len(kept)), self._tuning.dive_from)
            if self._dive_at < math.inf
            else math.inf
        )
        return self._tuning.redraw_from // 2 < len(kept) < _CULLED * before

    def _keep(self, states: Ints) -> None:
        self._table, self._bounds = self._table.take(states, 0), self._bounds.take(states, 0)
        self._unplaced = self._unplaced.take(states) if len(self._unplaced) else self._unplaced
        parent, option, count = self._trail.pop()
        self._trail.append((parent.take(states), option.take(states), None if count is None else count.take(states)))

    def _shrink(self, options: Ints, groups: NDArray[np.bool_]) -> None:
        rest, rank = self._rest, groups.cumsum() - 1
        self._weights = self._weights[groups]
        parts = rest.loss.take(options), rest.use.take(options, 1), rest.label.take(options)
        self._rest = Knapsack(len(self._weights), rank.take(rest.group.take(options)), *parts)

    def _reprice(self) -> None:
        rest, scale, many = self._rest, self._search.scale, len(self._table) > self._tuning.many_states
        count = min(self._tuning.prices * self._resources * (1 + many), max(_MOST_NUMBERS // len(rest.loss) // 3, 2))
        best, bound = self._bounds.argmax(1), self._bounds.max(1)
        leading = best.take(bound.argsort()[:: len(bound) // 400 + 1]).tolist()
        served = np.array(list(dict.fromkeys(leading))[: count // 2 + 1])
        centres = served[:: -(-len(served) // (_CENTRES * (1 + 2 * many)))]
        new = prices_near(
            self._prices[centres], rest, self._weights, scale, count, self._draws, bool(self._weights.max() > 1)
        )
        # A very high price on one resource rules out the states that leave too little of it.
        self._prices = np.vstack([self._prices[served], new, np.diag(scale * 1e7)[:count]])
        factors, weights = np.vstack([np.ones(len(self._prices)), self._prices.T]), self._weights.astype(float)
        self._reduced = _product(np.vstack([rest.loss, rest.use]).T, factors)
        least = np.minimum.reduceat(self._reduced, rest.starts)
        self._reduced -= least.take(rest.group, 0)
        rounding = 4e-15 * (self._prices @ self._search.budget + weights @ least)
        self._bounds = _product(self._table, factors)
        if len(self._unplaced):
            weights[0] = 0
            self._bounds += self._unplaced[:, None] * least[0]
        self._bounds += weights @ least - rounding

    def _choose(self) -> None:
        """Settles some groups that stand alone, a stage for each."""
        rest, done, before = self._rest, 0, max(len(self._table), 40)
        thinning = True
        stages = min(rest.size, max(self._tuning.stages, int(self._search.node.size * _SHARE_OF_STAGES)))
        edges = [*rest.starts[: stages + 1].tolist(), len(rest.loss)]
        moves = np.vstack([rest.loss[: edges[stages]], rest.use[:, : edges[stages]]]).T
        while done < stages and self._weights[done] == 1 and len(self._table):
            crowded = (
                len(self._table) > _BURST * before or len(self._table) * (edges[done + 1] - edges[done]) > _BIG_STAGE
            )
            if done > 1 and crowded:
                break
            parent, option = self._children(self._reduced[edges[done] : edges[done + 1]])
            option += edges[done]
            done += 1
            self._table = self._table.take(parent, 0) + moves.take(option, 0)
            if len(parent) > self._tuning.dominance_from and (thinning or not done % 3):
                # States are compared only on the slack that the groups left could still use.
                most = np.maximum.reduceat(rest.use, rest.starts, axis=1)[:, done:] @ self._weights[done:]
                kept = undominated(np.maximum(self._table[:, 1:], -most).T, self._table[:, 0])
                thinning = len(kept) < 0.85 * len(parent)
                self._table, self._bounds = self._table.take(kept, 0), self._bounds.take(kept, 0)
                parent, option = parent.take(kept), option.take(kept)
            self._trail.append((parent, rest.label.take(option), None))
            self._states += len(parent)
        self._reduced = self._reduced[edges[done] :]
        self._shrink(np.arange(edges[done], len(rest.loss)), np.arange(rest.size) >= done)

    def _children(self, reduced: Floats) -> tuple[Ints, Ints]:
        """The parent and the option of each child worth keeping. `_bounds` becomes theirs."""
        parents = self._bounds
        if parents.size * len(reduced) <= self._tuning.direct:
            bounds = (parents[:, None] + reduced).reshape(-1, reduced.shape[1])
            kept = self._select(bounds.max(1), self._width)
            self._bounds = bounds.take(kept, 0)
            return np.divmod(kept, len(reduced))
        # The parent's best prices sift the children first.
        states = (
            self._select(parents.max(1), max(_MOST_NUMBERS // len(reduced), 1))
            if len(parents) * len(reduced) > _MOST_NUMBERS
            else np.arange(len(parents))
        )
        best = parents.argmax(1).take(states)
        rough = (parents[states, best, None] + reduced.T.take(best, 0)).ravel()
        place, option = np.divmod(self._select(rough, _SIFTED * self._width), len(reduced))
        parent = states.take(place)
        kept = self._sift(len(parent), lambda some: parents.take(parent[some], 0) + reduced.take(option[some], 0))
        return parent.take(kept), option.take(kept)

    def _count(self) -> None:
        """Settles how many groups of the first class take its least likely option."""
        rest, parents = self._rest, self._bounds
        stop = rest.starts.item(1) if rest.size > 1 else len(rest.loss)
        unplaced = self._unplaced if len(self._unplaced) else np.full(len(self._table), self._weights[0])
        best, bound = parents.argmax(1), parents.max(1)
        option = int(np.lexsort((rest.loss[:stop], self._reduced[:stop, best[bound.argsort()[:20]]].sum(1)))[-1])
        own = other = self._reduced[option]
        self._reduced = np.delete(self._reduced, option, 0)
        parent, count = np.arange(len(unplaced)), unplaced
        if stop > 1:
            other = self._reduced[: stop - 1].min(0)
            self._reduced[: stop - 1] -= other
            with np.errstate(over="ignore"):
                most = np.minimum((self._limit - bound) / np.maximum(own.take(best), 1e-300), unplaced)
            lengths = np.floor(np.maximum(most, -1)).astype(np.intp) + 1
            if lengths.sum() > _MOST_NUMBERS // 4:
                order = bound.argsort()
                dropped = order[max(lengths.take(order).cumsum().searchsorted(_MOST_NUMBERS // 4), 1) :]
                self._dropped_bound, lengths[dropped] = bound.take(dropped).min(initial=self._dropped_bound), 0
            parent, count = spans(lengths)
        left, both = unplaced.take(parent) - count, np.array([own, other])
        kept = self._sift(
            len(parent),
            lambda some: parents.take(parent[some], 0) + _product(np.array([count[some], left[some]], float).T, both),
        )
        parents_kept, counts = parent.take(kept), count.take(kept)
        move = np.append(rest.loss[option], rest.use[:, option])
        self._table = self._table.take(parents_kept, 0) + counts[:, None] * move
        self._trail.append((parents_kept, np.full(len(kept), rest.label[option]), counts))
        self._states += len(kept)
        self._unplaced = left.take(kept) if stop > 1 else left[:0]
        self._shrink(np.delete(np.arange(len(rest.loss)), option), np.arange(rest.size) >= (stop == 1))

    def _select(self, bound: Floats, most: int) -> Ints:
        kept = (bound < self._cutoff).nonzero()[0]
        if len(kept) > most:
            order = bound.argpartition(most)
            self._dropped_bound, kept = min(self._dropped_bound, bound.item(order[most])), order[:most]
        return kept

    def _sift(self, count: int, bounds_of: Callable[[Ints | slice], Floats]) -> Ints:
        """Keeps the best of many children, whose bounds are worked out a batch at a time."""
        batch = max(self._tuning.numbers_at_once // len(self._prices), 1)
        if count <= batch:
            bounds = bounds_of(slice(None))
            kept = self._select(bounds.max(1), self._width)
            self._bounds = bounds.take(kept, 0)
            return kept
        bound = np.empty(count)
        for start in range(0, count, batch):
            self._control.check()
            bound[start : start + batch] = bounds_of(slice(start, start + batch)).max(1)
        kept = self._select(bound, self._width)
        self._bounds = bounds_of(kept)
        return kept

    def _best(self) -> Ints | None:
        loss = np.where((self._table[:, 1:] <= 0).all(1), self._table[:, 0], np.inf)
        if not len(loss) or loss.min() >= self._cutoff * (1 + 1e-13):
            return None
        state, classes = int(loss.argmin()), self._search.classes
        taken = np.zeros(len(classes.knapsack.loss), np.intp)
        for options, times in self._fixed:
            taken[options] = times
        for parent, option, count in reversed(self._trail):
            taken[option[state]] = 1 if count is None else count[state]
            state = parent.item(state)
        return classes.choice(self._search.node, taken)
