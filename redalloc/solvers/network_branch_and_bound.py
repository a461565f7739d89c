"""Branch and bound over the members of one network or vote at the top level, with the rest of the system as a front.

Idea: a state is a design of the first members, with the budget that it leaves and its chances over the nodes of the
diagram's next level. Its bound is the dot product of those chances with a table of `bound_tables`, read at that
budget. States are expanded depth first in batches, best first, so the first dive is a beam search. The table starts
coarse and is made finer when the search has cost more than that would.
Invariant: every design that could beat the incumbent extends a state on the stack.
"""

import math
from typing import NamedTuple

import numpy as np

from redalloc.evaluation.networks import at_root, branches, loss_at_end
from redalloc.knapsack.control import Control, Stopped
from redalloc.knapsack.incumbents import TIE
from redalloc.knapsack.instance import Amounts, Floats, Ints
from redalloc.models.formulas import copies_loss
from redalloc.solvers.found import Found, SearchRequest
from redalloc.solvers.options.block_source import BlockSource
from redalloc.solvers.options.bound_tables import least_failure_tables
from redalloc.solvers.options.catalogue import OptionLists
from redalloc.solvers.options.option_sets import OptionRequest, OptionSet, TooMany
from redalloc.solvers.options.pareto import merged

_FRONT = 4000  # The most options of a member, and of the rest of the system.
_MOST_GROUPS = 40
_MOST_COUNTS = 40
# Past _GUESS_FROM cells the search is a long one, and worth a head start and the bound from cuts.
_FIRST_CELLS, _GUESS_FROM, _MOST_NUMBERS = 1000, 30_000, 12_000_000
_FIRST_BATCH, _NUMBERS_IN_A_BATCH = 48, 300_000
_AXES = 4
_LEAST_WORK = 10_000_000


class _States(NamedTuple):
    """By rising bound. Each has a column in the arrays that have rows."""

    depth: int
    bound: Floats
    start: Ints  # Its option for the rest of the system, with its number of copies.
    left: Amounts
    chances: Floats
    choices: Ints

    def take(self, states: Ints | slice) -> "_States":
        rows = self.left[:, states], self.chances[:, states], self.choices[:, states]
        return _States(self.depth, self.bound[states], self.start[states], *rows)


def network_design(stock: OptionLists, request: SearchRequest, control: Control) -> Found | None:
    """None unless one network or vote is all that is large."""
    networks = [
        (group, source)
        for group, source in stock.waiting.items()
        if isinstance(source, BlockSource) and source.block.wiring.diagram
    ]
    size = stock.options.knapsack.size
    if not networks or size > _MOST_GROUPS:
        return None
    own, source = max(networks, key=lambda each: each[1].most_options())
    ask = OptionRequest(control, _FRONT)
    try:
        members = source.member_offers(ask)
        if not all(len(each.loss) for each in members):
            return Found(bound=request.cutoff)
        others = [
            stock.waiting[group].offer(ask) if group in stock.waiting else stock.options.of_group(group)
            for group in range(size)
            if group != own
        ]
        if not all(len(each.loss) for each in others):
            return Found(bound=request.cutoff)
        lightest = [each.use.min(1) for each in others]
        room = request.budget - sum(lightest) - source.counts().start * sum(each.use.min(1) for each in members)
        rest = OptionSet.of(np.zeros(1), np.zeros((len(room), 1), room.dtype))
        for offer, least in zip(others, lightest, strict=True):
            room = room + least
            rest = merged(rest, offer.take((offer.loss < request.cutoff).nonzero()[0]), np.add, room, ask)
    except TooMany:
        return None
    if len(source.counts()) > _MOST_COUNTS:
        return None
    return _Search(source, members, rest, request, control).run(stock.options.slots)


def _whole(amounts: Amounts) -> Amounts:
    """As integers, which divide far faster than floats."""
    return amounts if amounts.dtype == object else amounts.astype(np.int64)


class _Search:
    def __init__(
        self, source: BlockSource, members: list[OptionSet], rest: OptionSet, request: SearchRequest, control: Control
    ) -> None:
        assert source.block.wiring.diagram is not None
        self._source, self._diagram, self._members, self._rest = source, source.block.wiring.diagram, members, rest
        self._request, self._control, self._cutoff = request, control, request.cutoff
        self._extra = [_whole(each.use - each.use.min(1)[:, None]) for each in members]
        self._fails = [-np.expm1(-each.loss) for each in members]
        self._works = [np.exp(-each.loss) for each in members]
        counts = np.array(source.counts(), np.intp)
        option, copies = np.arange(len(rest.loss)).repeat(len(counts)), np.tile(counts, len(rest.loss))
        left = (request.budget[:, None] - rest.use.take(option, 1)) // copies
        left = left - np.sum([each.use.min(1) for each in members], 0)[:, None]
        fit = (left >= 0).all(0)
        self._most = np.sum([each.max(1) for each in self._extra], 0)
        self._option, self._copies, self._left = (
            option[fit],
            copies[fit],
            np.minimum(_whole(left[:, fit]), self._most[:, None]),
        )
        self._single = bool((counts == 1).all())
        self._nodes = [len(level.down) for level in self._diagram.levels]
        self._best: tuple[float, _States] | None = None
        self._stack: list[_States] = []

    def run(self, slots: int) -> Found:
        bound, stopped, cells, held = 0.0, None, _FIRST_CELLS, Found()
        most_cells = max(_MOST_NUMBERS // sum(self._nodes), 1)
        work_a_cell = sum(len(level.down) * len(self._fails[level.member]) for level in self._diagram.levels)
        try:
            while len(self._option):
                is_finest = self._tabulate(min(cells, most_cells)) or cells >= most_cells
                if self._explore(max(min(cells, most_cells) * work_a_cell, _LEAST_WORK)):
                    break
                bound, cells = max(bound, self._lowest()), cells * 5
                if (is_finest or cells > _GUESS_FROM) and (held := self._request.guess()).loss < self._cutoff:
                    self._best, self._cutoff = None, 0.0 if self._request.any_will_do else held.loss * (1 - TIE)
                if is_finest or not self._cutoff:
                    self._explore(math.inf, afresh=False)
                    break
            bound = self._cutoff
        except Stopped as stop:
            bound, stopped = max(bound, self._lowest() if self._stack else 0.0), stop.reason
        if self._best is None:
            return Found(held.design, held.loss, min(bound, held.loss), stopped)
        loss, state = self._best
        design = np.zeros(slots, np.intp)
        design[self._source.slot] = self._copies[state.start[0]]
        self._rest.write(design, self._option.item(state.start[0]))
        for level, choice in zip(self._diagram.levels, state.choices[:, 0].tolist(), strict=True):
            self._members[level.member].write(design, choice)
        return Found(design, loss, min(bound, loss), stopped)

    def _lowest(self) -> float:
        return min([self._cutoff, *(float(states.bound[0]) for states in self._stack)])

    def _tabulate(self, cells: int) -> bool:
        """Lays a grid over the tightest budgets. Returns whether it is exact."""
        spare = self._left.max(1)
        scarce = (self._left.min(1) < self._most).nonzero()[0].tolist()
        axes = sorted(scarce, key=lambda row: spare[row] / self._most[row])[:_AXES]
        axes.sort(key=spare.__getitem__)
        widths, shape, room = [], [], float(cells)
        for done, row in enumerate(axes):
            side = max(int(room ** (1 / (len(axes) - done))), 1)
            widths.append(int(spare[row]) // side + 1)
            shape.append(int(spare[row]) // widths[-1] + 1)
            room /= shape[-1]
        self._axes, self._widths = axes, np.array(widths, self._left.dtype).reshape(len(axes), 1)
        self._strides = np.array([math.prod(shape[at + 1 :]) for at in range(len(shape))], np.intp)
        steps = [np.minimum(each[axes] // self._widths, cells).astype(np.intp) for each in self._extra]
        tables = least_failure_tables(
            self._diagram, steps, self._fails, tuple(shape), self._control, cells > _GUESS_FROM
        )
        self._tables = [table.T for table in tables]
        return all(width == 1 for width in widths)

    def _cells(self, left: Amounts) -> Ints:
        cells = np.zeros(left.shape[1], np.intp)
        for axis, width, stride in zip(self._axes, self._widths[:, 0].tolist(), self._strides, strict=True):
            cells += (left[axis] // width).astype(np.intp, copy=False) * stride
        return cells

    def _system_loss(self, loss: Floats, start: Ints) -> Floats:
        if not self._single:
            loss = copies_loss(self._source.block.redundancy, loss, self._copies.take(start))
        return loss + self._rest.loss.take(self._option.take(start))

    def _bounds(self, fails: Floats, start: Ints) -> Floats:
        return self._system_loss(-np.log1p(-np.minimum(fails, 1) * (1 - 1e-13)), start)

    def _explore(self, most_work: float, afresh: bool = True) -> bool:
        """Whether it finished within that much work."""
        if afresh:
            every = np.arange(len(self._option))
            bound = self._bounds(self._tables[0][self._cells(self._left), self._diagram.root], every)
            chances, choices = at_root(self._diagram, len(every)), np.zeros((0, len(every)), np.intp)
            self._stack = [_States(0, bound, every, self._left, chances, choices).take(bound.argsort())]
        work = 0
        while self._stack and self._cutoff:
            self._control.check()
            if work > most_work:
                return False
            states = self._stack.pop()
            size = len(self._fails[self._diagram.levels[states.depth].member]) * (self._nodes[states.depth] + 4)
            batch = max(_NUMBERS_IN_A_BATCH // size, 1)
            batch = batch if work > size * _FIRST_BATCH * len(self._nodes) or self._best else min(batch, _FIRST_BATCH)
            useful = int(states.bound.searchsorted(self._cutoff))
            if useful > batch:
                self._stack.append(states.take(slice(batch, useful)))
            if useful:
                work += min(useful, batch) * size
                self._expand(states.take(slice(min(useful, batch))))
        return True

    def _expand(self, states: _States) -> None:
        level = self._diagram.levels[states.depth]
        extra, fails, works = (each[level.member] for each in (self._extra, self._fails, self._works))
        down, up = branches(level, states.chances)
        table = self._tables[states.depth + 1]
        # Two cheap sieves come first: the option as if it were free, and then as if it were perfect.
        allowed = self._cutoff - self._rest.loss.take(self._option.take(states.start))
        most = -np.expm1(-np.maximum(allowed, 0)) * (1 + 1e-12) if self._single else np.full(len(allowed), 2.0)
        free = table.take(self._cells(states.left), 0).T
        possible = (down * free).sum(0)[:, None] * fails + (up * free).sum(0)[:, None] * works <= most[:, None]
        for left, needed in zip(states.left, extra, strict=True):
            possible &= left[:, None] >= needed
        parent, option = np.divmod(possible.ravel().nonzero()[0], len(fails))
        left = states.left.take(parent, 1) - extra.take(option, 1)
        below = table.take(self._cells(left), 0)
        failure = np.einsum("ij,ij->i", below, up.T.take(parent, 0))
        near = (failure <= most.take(parent)).nonzero()[0]
        parent, option, left, below = parent.take(near), option.take(near), left.take(near, 1), below.take(near, 0)
        chances = down.take(parent, 1) * fails.take(option) + up.take(parent, 1) * works.take(option)
        start = states.start[parent]
        bound = np.maximum(self._bounds(np.einsum("ij,ji->i", below, chances), start), states.bound.take(parent))
        good = (bound < self._cutoff).nonzero()[0]
        if not len(good):
            return
        good = good.take(bound.take(good).argsort())
        choices = np.vstack([states.choices.take(parent.take(good), 1), option.take(good)])
        children = _States(
            states.depth + 1, bound.take(good), start.take(good), left.take(good, 1), chances.take(good, 1), choices
        )
        if children.depth < len(self._nodes):
            self._stack.append(children)
        else:
            self._finish(children)

    def _finish(self, designs: _States) -> None:
        rows = dict(zip((level.member for level in self._diagram.levels), designs.choices, strict=True))
        losses = [offer.loss.take(rows[member]) for member, offer in enumerate(self._members)]
        loss = self._system_loss(loss_at_end(self._diagram, designs.chances, losses), designs.start)
        best = loss.argmin(0, keepdims=True)
        if (least := loss.item(best[0])) < self._cutoff:
            self._best = least, designs.take(best)
            self._cutoff = 0.0 if self._request.any_will_do else least * (1 - TIE)
            if self._control.watch:
                self._control.watch(least, self._lowest())
