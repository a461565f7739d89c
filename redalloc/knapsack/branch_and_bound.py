"""The exact search: price the resources, search an ever wider core, and branch if its states grow too many.

Idea: at the LP's prices, a design's loss is the bound plus its reduced costs plus its priced slack. So all designs
within theta of the bound are made of options whose reduced costs are at most theta: the core.
Where the groups' sizes spread over decades, or many groups are identical, `largest_first` takes the core's place.
Invariant: no design that the incumbent was not offered has a loss below the least bound of the open nodes.
"""

import heapq
import itertools
import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from redalloc.knapsack.control import Control, Stopped, StopReason
from redalloc.knapsack.core import search_core
from redalloc.knapsack.greedy import greedy_design
from redalloc.knapsack.incumbents import Incumbent
from redalloc.knapsack.instance import Amounts, Floats, Ints, Knapsack
from redalloc.knapsack.largest_first import LargestFirst
from redalloc.knapsack.prices import Relaxation, relax
from redalloc.knapsack.states import TooManyStates

_SLOW_FROM = 20_000  # With more options, even one pass over them is long enough to look for a stop after it.
_WIDTH_ON_TRIAL = 6000  # The widest pass of `largest_first` where it only stands in for a core that overflowed.
_OUTSIZED = 6  # An option that changes the use this many times as much as a typical one does is worth a branch.


class Outcome(NamedTuple):
    bound: float  # No design that the incumbent was not offered has a lower loss.
    stopped: StopReason | None
    states: int  # A measure of the work done.


def search(knapsack: Knapsack, budget: Amounts, incumbent: Incumbent, control: Control) -> Outcome:
    """Offers the incumbent every design that it could want. If stopped, it has still been offered a greedy one."""
    outcome = _Tree(knapsack, budget, incumbent, control).run()
    # The first pricing is charged last. Else a search with limited work would get no prices for a large knapsack.
    control.charge(_work_to_price(knapsack))
    return outcome


def _work_to_price(node: Knapsack) -> int:
    return 5000 + 5 * node.use.size


class _Tree:
    def __init__(self, knapsack: Knapsack, budget: Amounts, incumbent: Incumbent, control: Control) -> None:
        self._whole, self._budget, self._incumbent, self._control = knapsack, budget, incumbent, control
        self._tuning, self._order = control.tuning.core, itertools.count()
        self._waiting: list[tuple[float, int, Ints]] = []
        self._waiting_options = 0
        self._bound = 0.0  # Of the node in hand.
        self._states = 0
        self._branched = False

    def run(self) -> Outcome:
        try:
            self._visit(self._whole)
            while self._waiting and self._waiting[0][0] < self._incumbent.cutoff:
                self._bound, _, options = heapq.heappop(self._waiting)
                self._control.check()
                if self._waiting_options > self._tuning.most_waiting_options:
                    raise Stopped("memory")
                self._waiting_options -= len(options)
                node = self._whole.subset(options)
                self._control.charge(_work_to_price(node))
                self._visit(node)
        except Stopped as stop:
            if self._lowest() < self._incumbent.cutoff:
                return Outcome(self._lowest(), stop.reason, self._states)
        return Outcome(self._incumbent.cutoff, None, self._states)

    def _lowest(self) -> float:
        return min(self._bound, self._waiting[0][0] if self._waiting else math.inf, self._incumbent.cutoff)

    def _postpone(self, options: Ints) -> None:
        self._waiting_options += len(options)
        heapq.heappush(self._waiting, (self._bound, -next(self._order), options))

    def _visit(self, node: Knapsack) -> None:
        incumbent = self._incumbent
        narrowed = node.narrowed(self._budget, incumbent.cutoff, incumbent.axis)
        if len(node.loss) > _SLOW_FROM:
            self._control.check_late()
        relaxation = narrowed and relax(*narrowed, self._control)
        if not narrowed or not relaxation:
            return
        node, budget = narrowed
        self._bound = max(self._bound, float(node.least(node.loss).sum()) * (1 - 1e-14), relaxation.bound)

        def offer(choice: Ints | None) -> None:
            if choice is not None:
                incumbent.offer(self._whole, node.label.take(choice))

        if len(node.loss) > _SLOW_FROM:
            self._control.check_late()
        opening, crowded, settled = self._bound, False, False
        usual = incumbent.axis is None and len(budget) and budget.dtype != object and self._bound < incumbent.cutoff
        try:
            self._control.check()
            passes = LargestFirst(node, budget, relaxation, self._control.tuning.largest_first) if usual else None
            if passes and passes.suits():
                settled = self._passes(passes, passes.most_states, offer)
                crowded = not settled
            else:
                settled = self._widen(node, budget, relaxation, offer, passes if not self._branched else None)
        except Stopped:
            offer(greedy_design(node, budget, relaxation))
            raise
        except TooManyStates:
            crowded = True
        finally:
            if imprecise := not settled and self._is_imprecise(node, relaxation):
                self._bound = opening
        if imprecise:
            self._postpone(node.label)
        elif crowded:
            self._branch(node, relaxation)

    def _is_imprecise(self, node: Knapsack, relaxation: Relaxation) -> bool:
        """Whether rounding may have hidden a better design.

        States hold their loss as a difference from the base design's. If that is far larger than the best loss, the
        difference has too few digits. The node is then visited again, and the lower cutoff removes the poor options.
        """
        return float(node.loss.take(relaxation.base).max()) > 30 * self._incumbent.cutoff > 0

    def _passes(self, passes: LargestFirst, most_states: int, offer: Callable[[Ints | None], None]) -> bool:
        """Runs ever wider passes of `largest_first`. True if one of them proved that the node holds nothing better."""

        def lower(choice: Ints) -> float:
            offer(choice)
            return self._incumbent.cutoff

        tuning = self._control.tuning.largest_first
        for width, reach in tuning.passes:
            for each in _reaches(reach / passes.classes.knapsack.size, tuning.reach_growth):
                found = passes.run(self._incumbent.cutoff, min(width, most_states), each, lower, self._control)
                if found.choice is not None or self._incumbent.cutoff < math.inf:
                    break
            offer(found.choice)
            self._states += found.states
            if found.dropped_bound >= self._incumbent.cutoff:
                return True
            self._bound = max(self._bound, found.dropped_bound)
            if self._control.watch:
                self._control.watch(self._incumbent.cutoff, self._lowest())
            if width >= most_states and reach == math.inf:
                break
        return False

    def _widen(
        self,
        node: Knapsack,
        budget: Amounts,
        relaxation: Relaxation,
        offer: Callable[[Ints | None], None],
        passes: LargestFirst | None,
    ) -> bool:
        """Searches ever wider cores. If they overflow, `passes` get a try; returns whether those settled the node."""
        incumbent = self._incumbent
        # No design loses more than this, which ends the search where none fits.
        ceiling = float(np.maximum.reduceat(node.loss, node.starts).sum()) * (1 + 1e-9) + 1e-300
        first_theta = _first_theta(node, relaxation, self._tuning.first_moves)
        theta = max(first_theta, 1e-7 * self._bound, 1.1 * (self._bound - relaxation.bound), 1e-300)
        if incumbent.axis is not None:
            theta = math.inf  # A staircase's cutoff never falls, so narrow cores would save nothing.
        max_states, tried_greedy = self._tuning.states_before_branching, False
        while (goal := min(incumbent.cutoff, ceiling)) > self._bound:
            self._control.check()
            gap = goal - relaxation.bound
            theta = gap if gap < 1.15 * theta else theta
            try:
                states = search_core(node, relaxation, theta, incumbent, offer, max_states, self._control)
            except TooManyStates:
                self._states += max_states
                outsized = _outsized_move(node, relaxation, max(theta, first_theta)) is not None
                if passes and (outsized or 2 * passes.classes.knapsack.size <= node.size):
                    if self._passes(passes, min(_WIDTH_ON_TRIAL, passes.most_states), offer):
                        return True
                    passes, theta = None, max(theta, 1.1 * (self._bound - relaxation.bound))
                if not tried_greedy:
                    offer(greedy_design(node, budget, relaxation))
                    tried_greedy = True
                if max_states > self._tuning.states_before_branching or outsized:
                    raise
                max_states = max(self._tuning.most_numbers // (2 + len(budget)), max_states + 1)
                continue
            self._states += states
            if theta >= gap:
                break
            self._bound = max(self._bound, relaxation.bound + theta)
            if self._control.watch:
                self._control.watch(incumbent.cutoff, self._lowest())
            # The logarithm of the number of states grows about as the root of theta. Aim at five times as many.
            theta = max(theta * (1 + 1.6 / math.log(states + 1)) ** 2, 1e-9 * gap * (states == 1))
        return False

    def _branch(self, node: Knapsack, relaxation: Relaxation) -> None:
        """Splits the options of one group, and of those identical to it, in two by their loss."""
        self._branched = True
        gap = self._incumbent.cutoff - relaxation.bound
        alive = relaxation.reduced <= gap
        first_theta = _first_theta(node, relaxation, self._tuning.first_moves)
        option = _outsized_move(node, relaxation, max(2 * (self._bound - relaxation.bound), first_theta))
        if option is None or not alive[option]:
            moves = alive.copy()
            moves[relaxation.base] = False
            candidates = moves.nonzero()[0]
            if not len(candidates):
                self._postpone(node.label[alive])
                return
            size = _sizes(node, relaxation, candidates)
            option = int(candidates[(size / (relaxation.reduced[candidates] + 1e-3 * size.max() + 1e-300)).argmax()])
        group = node.group[option]
        alike = _identical_groups(node, alive, group)
        own = alike[node.group[alike[:, 0]] == group][0]
        ranking = np.argsort(-node.loss[own], kind="stable")
        alike, members = alike[:, ranking], own[ranking].tolist()
        at_base, at_option = members.index(relaxation.base[group]), members.index(option)
        cut = (at_option + at_base + 1) // 2
        # Identical groups can swap options, so all that matters is whether `count` of them lie beyond the cut.
        count = int(np.isin(alike[:, cut:], relaxation.base).sum()) + (at_base < cut)
        for excluded in (alike[:count, :cut], alike[count - 1 :, cut:]):
            child = alive.copy()
            child[excluded] = False
            self._postpone(node.label[child])


def _reaches(first: float, growth: float) -> Iterator[float]:
    """A pass that leaves out too many options finds no design that fits. It is then run again, and looks further."""
    reach = first
    while reach < math.inf:
        yield reach
        reach = reach * growth if reach < 1 else math.inf
    yield math.inf


def _identical_groups(node: Knapsack, alive: NDArray[np.bool_], group: int) -> Ints:
    """The living options of this group and of each that is just like it, a row for each group."""
    living = alive.nonzero()[0]
    edges = node.group.take(living).searchsorted(np.arange(node.size + 1))
    own = living[edges[group] : edges[group + 1]]
    rows = living[edges[:-1][np.diff(edges) == len(own), None] + np.arange(len(own))]
    rows = rows[(node.loss[rows] == node.loss[own]).all(1)]
    return rows[(node.use[:, rows] == node.use[:, None, own]).all((0, 2))]


def _first_theta(node: Knapsack, relaxation: Relaxation, moves: int) -> float:
    """The reduced cost that lets this many options into the core, beside the base design's own."""
    rank = min(node.size + moves, len(node.loss)) - 1
    return float(np.partition(relaxation.reduced, rank)[rank])


def _sizes(node: Knapsack, relaxation: Relaxation, options: Ints) -> Floats:
    """How far each option lies from its group's base, in priced resources."""
    change = node.use[:, options] - node.use[:, relaxation.base[node.group[options]]]
    return relaxation.prices @ np.abs(change.astype(float))


def _outsized_move(node: Knapsack, relaxation: Relaxation, theta: float) -> int | None:
    """A move of the LP that dwarfs most others near the bound, if there is one.

    Small moves then combine in countless ways, while fixing the large one and pricing again settles them at once.
    """
    split = np.array([option for option in relaxation.split if relaxation.base[node.group[option]] != option], np.intp)
    near = relaxation.reduced <= theta
    near[relaxation.base] = False
    if not len(split) or not near.any():
        return None
    sizes = _sizes(node, relaxation, split)
    typical = np.quantile(_sizes(node, relaxation, near.nonzero()[0]), 0.3)
    return int(split[sizes.argmax()]) if sizes.max() > _OUTSIZED * typical else None
