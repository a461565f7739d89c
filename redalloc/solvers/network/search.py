"""Branch and bound over the members of one network or vote at the top level, with the rest of the system as a list.

Idea: a state is a design of the rest and of the first members, with the budget that it leaves and its chances over the
nodes of the diagram's next level. States are expanded depth first in batches, the best first, so the first dive is a
beam search. Two bounds prune them. The tables of `grid` are cheap, and settle a network with tight budgets at once. If
they have not, the search starts again with the dearest members first, and adds the cutting planes of `jensen`.
Invariant: every design that could beat the incumbent extends a state on the stack.
"""

import math
from typing import NamedTuple

import numpy as np

from redalloc.evaluation.networks import at_root, loss_at_end
from redalloc.knapsack.control import Control
from redalloc.knapsack.instance import Amounts, Floats, Ints
from redalloc.models.formulas import copies_loss
from redalloc.solvers.network.grid import GridBounds
from redalloc.solvers.network.jensen import JensenBounds
from redalloc.solvers.network.members import reordered, stages_of, whole
from redalloc.solvers.objectives import Objective
from redalloc.solvers.options.block_source import BlockSource
from redalloc.solvers.options.catalogue import OptionLists
from redalloc.solvers.options.option_sets import OptionRequest, OptionSet, Slot
from redalloc.solvers.options.pareto import merged
from redalloc.structure.bdd import FAILS, DecisionDiagram

_CHILDREN_A_STATE = 40  # A dive bounds this many times its width of children, the best by their parents' planes.
_UNDERFLOW = 1e-295  # More than the planes can overstate by taking a chance of 0 for a tiny one.


class _States(NamedTuple):
    """By rising bound. Each has a column in the arrays that have rows."""

    depth: int
    bound: Floats
    start: Ints  # Stands for its option of the rest of the system, with its number of copies of the network.
    spent: Amounts  # In one copy, beyond the least that the members can use.
    chances: Floats
    choices: Ints

    def take(self, states: Ints | slice) -> "_States":
        rows = self.spent[:, states], self.chances[:, states], self.choices[:, states]
        return _States(self.depth, self.bound[states], self.start[states], *rows)


def network_search(lists: OptionLists, objective: Objective, control: Control) -> None:
    """For lists in which one network of subsystems is all that is waiting, and the rest has few designs."""
    ((own, source),) = lists.waiting.items()
    assert isinstance(source, BlockSource)
    request, rest = OptionRequest(control, control.tuning.surrogate.most_blends), OptionSet.nothing(objective.budget)
    for group in range(lists.options.knapsack.size):
        if group != own:
            rest = merged(rest, lists.options.of_group(group), np.add, objective.budget, request)
    members = source.member_options(request)
    if all(len(each.loss) for each in (rest, *members)):
        NetworkSearch(source, members, rest, lists.options.slots, objective, control).run()
    objective.close()


class NetworkSearch:
    """No list may be empty. `slots` is the length of a design."""

    def __init__(
        self,
        source: BlockSource,
        members: list[OptionSet],
        rest: OptionSet,
        slots: int,
        objective: Objective,
        control: Control,
    ) -> None:
        assert source.block.wiring.diagram is not None
        self._source, self._members, self._rest, self._slots = source, members, rest, slots
        self._objective, self._control, self._tuning = objective, control, control.tuning.network
        self._use_diagram(source.block.wiring.diagram)
        counts = np.array(source.counts(), np.intp)
        self._option, self._copies = np.arange(len(rest.loss)).repeat(len(counts)), np.tile(counts, len(rest.loss))
        self._is_single = bool((counts == 1).all())
        self._least = np.sum([each.use.min(1) for each in members], 0)[:, None]
        self._most = np.sum([stage.extra.max(1) for stage in self._stages], 0)[:, None]
        self._share_out(objective.budget)
        self._grid: GridBounds | None = None
        self._jensen: JensenBounds | None = None

    def _use_diagram(self, diagram: DecisionDiagram) -> None:
        self._diagram, self._stages = diagram, stages_of(diagram, self._members)
        self._since_fit = [0] * len(self._stages)

    def _share_out(self, budget: Amounts) -> None:
        """What each start leaves of this budget for one copy of the network."""
        left = (budget[:, None] - self._rest.use.take(self._option, 1)) // self._copies
        self._budgets = np.minimum(whole(left - self._least), self._most)

    def run(self) -> None:
        """Gives the objective every design that it could want. Raises Stopped if the control does."""
        tuning, cells = self._tuning, self._tuning.first_cells
        while cells <= self._most_cells(self._is_near_proof) and not (self._grid and self._grid.is_exact):
            self._lay_grid(cells)
            if self._explore(max(2 * cells * self._work_a_cell, tuning.least_work)):
                return
            # Finer grids do little for a target, whose budget is still far too high, or for many starts.
            if self._objective.resource is not None or len(self._option) > tuning.few_starts:
                break
            cells *= 5
        self._improve()
        self._explore(math.inf)

    def good_designs(self) -> OptionSet:
        """Designs of the network alone that suit the rest. The rest may be only a sample, so no bound is drawn."""
        self._prepare_planes()
        designs = self._dive(self._tuning.dive_fits_every, with_bounds=False)
        parts = [stage.options.part(row) for stage, row in zip(self._stages, designs.choices, strict=True)]
        copies, loss = self._copies.take(designs.start), self._loss_of_a_copy(designs)
        loss = copies_loss(self._source.block.redundancy, loss, copies)
        use = ((designs.spent + self._least) * copies).astype(self._rest.use.dtype)
        return OptionSet.of(loss, use, *parts, (Slot(self._source.slot), copies))

    def _improve(self) -> None:
        """Looks for a good incumbent by the planes."""
        objective, row = self._objective, self._objective.resource
        self._prepare_planes()
        self._finish(self._dive(self._tuning.dive_fits_every, with_bounds=True))
        # A dive heads for the least loss, so for a target it is tried at ever better guesses of the least budget.
        short = 0
        for _ in range(self._tuning.target_dives if row is not None and objective.design is not None else 0):
            trial, before = objective.budget.copy(), objective.value
            trial[row] = (max(short, int(objective.bound)) + trial[row]) // 2
            self._share_out(trial)
            self._finish(self._dive(3 * self._tuning.dive_fits_every, with_bounds=False))
            short = int(trial[row]) if objective.value == before else short
        self._share_out(objective.budget)

    @property
    def _work_a_cell(self) -> int:
        return sum(stage.nodes * len(stage.fails) for stage in self._stages) // 100 + 1

    @property
    def _is_near_proof(self) -> bool:
        """A grid whose bound is already of the incumbent's order is worth refining much further."""
        return self._objective.bound * self._tuning.near_proof > self._objective.value

    def _most_cells(self, is_near_proof: bool = False) -> int:
        nodes, work = sum(stage.nodes for stage in self._stages), self._tuning.grid_work * (8 if is_near_proof else 1)
        return min(self._tuning.grid_numbers // nodes, work // self._work_a_cell)

    def _lay_grid(self, cells: int) -> None:
        fitting = (self._budgets >= 0).all(0).nonzero()[0]
        if len(fitting):
            self._control.charge(cells * self._work_a_cell)
            self._grid = GridBounds(self._diagram, self._stages, self._budgets.take(fitting, 1), cells, self._control)

    def _prepare_planes(self) -> None:
        """Branching on a dear member moves the bound most, and the cheap ones combine in many nearly equal ways."""
        fitting = (self._budgets >= 0).all(0).nonzero()[0]
        if len(self._stages) <= self._tuning.most_reordered and len(fitting) and self._diagram.root > 1:
            typical = self._budgets.take(fitting, 1).max(1)[:, None]
            prices = JensenBounds(self._stages, self._control).fit(0, at_root(self._diagram, 1), typical)[:, 0]
            spends = [each.spend(prices) for each in self._members]
            sizes = [spend[spend > 0].min(initial=np.inf) for spend in spends]
            diagram = reordered(self._diagram, np.argsort(sizes, kind="stable")[::-1].tolist())
            if sum(len(level.down) for level in diagram.levels) <= self._tuning.most_reordered_nodes:
                self._use_diagram(diagram)
        self._jensen = JensenBounds(self._stages, self._control)
        self._lay_grid(max(min(self._tuning.first_cells, self._most_cells()), 1))

    def _starts(self) -> _States:
        starts = (self._budgets >= 0).all(0).nonzero()[0]
        left, bound = self._budgets.take(starts, 1), np.zeros(len(starts))
        if self._grid:
            bound = self._system_bound(self._grid.least_failure(0, left)[:, self._diagram.root], starts)
        chances, choices = at_root(self._diagram, len(starts)), np.zeros((0, len(starts)), np.intp)
        return _States(0, bound, starts, left * 0, chances, choices).take(bound.argsort())

    def _explore(self, work: float) -> bool:
        """Searches afresh, down to the first design and then for so much work. True if that settled the question."""
        objective, control, tuning = self._objective, self._control, self._tuning
        stack, end, depth = [self._starts()], math.inf, -1
        while stack := [each for each in stack if len(each.bound)]:
            objective.raise_bound(min(float(each.bound[0]) for each in stack), 0, control)
            if objective.is_settled:
                break
            control.check()
            if stack[-1].depth <= depth:
                end = min(end, control.work + work)
            if control.work >= end:
                return False
            states = stack.pop()
            depth, stage = states.depth, self._stages[states.depth]
            batch = max(tuning.numbers_in_a_batch // (len(stage.fails) * (1 if self._jensen else stage.nodes + 4)), 1)
            if self._jensen:
                self._since_fit[depth] += min(int(states.bound.searchsorted(objective.cutoff)), batch)
                if self._since_fit[depth] >= tuning.states_a_fit and depth < len(self._stages) - 2:
                    states = self._fitted(states)
            elif objective.design is None and end == math.inf:
                batch = min(batch, tuning.first_batch)
            states = states.take(slice(int(states.bound.searchsorted(objective.cutoff))))
            batch = min(batch, len(states.bound), tuning.most_numbers // (stage.nodes + 4) + 1)
            parent, option, _ = self._candidates(states.take(slice(batch)))
            if len(parent) > (most := tuning.most_numbers // (stage.nodes + depth + 8) + 1):
                batch = max(parent.item(most), 1)
                parent, option = parent[parent < batch], option[parent < batch]
            stack.append(states.take(slice(batch, None)))
            children = self._children(states.take(slice(batch)), parent, option)
            if children.depth < len(self._stages):
                stack.append(children)
            else:
                self._finish(children)
        return True

    def _dive(self, fits_every: int, with_bounds: bool) -> _States:
        """A beam search for good designs, which leaves planes at every level."""
        assert self._jensen is not None
        states, width = self._starts(), self._tuning.dive_width
        for depth, planes in enumerate(self._jensen.planes):
            self._control.check()
            if not depth % fits_every and depth < len(self._stages) - 1:
                states = self._fitted(states)
            if with_bounds and not depth and len(states.bound):
                self._objective.raise_bound(states.bound.item(0), 0, self._control)
            parent, option, rough = self._candidates(states)
            best = rough.argsort()[: _CHILDREN_A_STATE * width]
            states = self._children(states, parent.take(best), option.take(best))
            if depth + 1 < len(self._stages) and len(planes := self._jensen.planes[depth + 1]):
                value, plane = planes.best(states.chances, self._left(states), self._control)
                likely = states.chances[FAILS] + np.exp(np.minimum(value + planes.optimism(states.chances, plane), 0))
                states = states.take(self._system_bound(likely, states.start).argsort()[:width])
            elif depth + 1 < len(self._stages):
                states = states.take(slice(width))
        return states

    def _left(self, states: _States) -> Amounts:
        return self._budgets.take(states.start, 1) - states.spent

    def _fitted(self, states: _States) -> _States:
        """Fits new planes to some of these states, the first ones most densely, and bounds them all again."""
        assert self._jensen is not None
        states = states.take(((states.bound < self._objective.cutoff) & (self._left(states) >= 0).all(0)).nonzero()[0])
        depth, count = states.depth, len(states.bound)
        if not count or self._stages[depth].nodes <= 2:
            return states
        self._since_fit[depth] = 0
        # A fit carries a number for each node and member, so a large diagram gets fewer planes.
        numbers = sum(stage.nodes for stage in self._stages[depth:]) * (len(self._stages) - depth)
        planes = min(self._tuning.planes_a_fit, self._tuning.most_numbers // numbers + 1)
        places = np.linspace(0, 1, planes) ** 2 * (count - 1)
        sample = states.take(np.unique(places.astype(np.intp)))
        self._jensen.fit(depth, sample.chances, self._left(sample))
        bound = np.maximum(states.bound, self._plane_bound(depth, states.chances, self._left(states), states.start))
        return states._replace(bound=bound).take(bound.argsort())

    def _plane_bound(self, depth: int, chances: Floats, left: Amounts, start: Ints) -> Floats:
        if not self._jensen or depth == len(self._stages) or not len(planes := self._jensen.planes[depth]):
            return np.zeros(len(start))
        value = planes.best(chances, left, self._control)[0]
        return self._system_bound(np.maximum(chances[FAILS] + np.exp(np.minimum(value, 0)) - _UNDERFLOW, 0), start)

    def _system_loss(self, loss: Floats, start: Ints) -> Floats:
        if not self._is_single:
            loss = copies_loss(self._source.block.redundancy, loss, self._copies.take(start))
        return loss + self._rest.loss.take(self._option.take(start))

    def _system_bound(self, fails: Floats, start: Ints) -> Floats:
        return self._system_loss(-np.log1p(-np.minimum(fails, 1) * (1 - 1e-13)), start)

    def _most_failure(self, start: Ints) -> Floats:
        """No less than the failure probability of one copy at which the system would reach the cutoff."""
        if self._is_single:
            allowed = self._objective.cutoff - self._rest.loss.take(self._option.take(start))
            return -np.expm1(-np.maximum(allowed + 1e-15 * self._objective.cutoff, 0)) * (1 + 1e-12)
        return np.full(len(start), 2.0)

    def _candidates(self, states: _States) -> tuple[Ints, Ints, Floats]:
        """The pairs of a state and an option that pass two cheap tests, by state, with a rough bound for each."""
        stage, left, most = self._stages[states.depth], self._left(states), self._most_failure(states.start)[:, None]
        if not len(states.bound):
            return states.start, states.start, states.bound
        assert self._grid is not None
        down, up = stage.branches(states.chances)
        as_if_free = self._grid.least_failure(states.depth + 1, np.maximum(left, 0)).T
        rough = (down * as_if_free).sum(0)[:, None] * stage.fails + (up * as_if_free).sum(0)[:, None] * stage.works
        if self._jensen and len(planes := self._jensen.planes[states.depth]):
            value, plane = planes.best(states.chances, left, self._control)
            by_plane = np.exp(np.minimum(value[:, None] + planes.reduced.take(plane, 0), 0))
            rough = np.maximum(rough, by_plane + (states.chances[FAILS, :, None] - _UNDERFLOW))
        possible = rough <= most
        for row, needed in zip(left, stage.extra, strict=True):
            possible &= row[:, None] >= needed
        self._control.charge(2000 + possible.size // 10)
        pairs = possible.ravel().nonzero()[0]
        return *np.divmod(pairs, len(stage.fails)), rough.ravel().take(pairs)

    def _children(self, states: _States, parent: Ints, option: Ints) -> _States:
        """Those of these pairs whose own bounds are below the cutoff."""
        stage, depth, cutoff = self._stages[states.depth], states.depth + 1, self._objective.cutoff
        self._control.charge(len(parent) * (stage.nodes + 10) // 10)
        down, up = stage.branches(states.chances)
        left = self._left(states).take(parent, 1) - stage.extra.take(option, 1)
        below = self._grid.least_failure(depth, left) if self._grid else np.zeros((0, len(up)))
        as_if_perfect = np.einsum("ij,ij->i", below, up.T.take(parent, 0))
        near = (as_if_perfect <= self._most_failure(states.start).take(parent)).nonzero()[0]
        parent, option, left, below = parent.take(near), option.take(near), left.take(near, 1), below.take(near, 0)
        chances = down.take(parent, 1) * stage.fails.take(option) + up.take(parent, 1) * stage.works.take(option)
        start = states.start.take(parent)
        bound = np.maximum(self._system_bound(np.einsum("ij,ji->i", below, chances), start), states.bound.take(parent))
        good = (bound < cutoff).nonzero()[0]
        if self._jensen:
            by_planes = self._plane_bound(depth, chances.take(good, 1), left.take(good, 1), start.take(good))
            bound[good] = np.maximum(bound.take(good), by_planes)
            good = good[bound.take(good) < cutoff]
        good = good.take(bound.take(good).argsort())
        parent, option = parent.take(good), option.take(good)
        spent = states.spent.take(parent, 1) + stage.extra.take(option, 1)
        choices = np.vstack([states.choices.take(parent, 1), option])
        return _States(depth, bound.take(good), start.take(good), spent, chances.take(good, 1), choices)

    def _loss_of_a_copy(self, designs: _States) -> Floats:
        rows = {stage.level.member: row for stage, row in zip(self._stages, designs.choices, strict=True)}
        losses = [options.loss.take(rows[member]) for member, options in enumerate(self._members)]
        return loss_at_end(self._diagram, designs.chances, losses)

    def _finish(self, designs: _States) -> None:
        if not len(designs.bound):
            return
        objective = self._objective
        loss = self._system_loss(self._loss_of_a_copy(designs), designs.start)
        of_rest, copies = self._option.take(designs.start), self._copies.take(designs.start)
        use = (designs.spent + self._least) * copies + self._rest.use.take(of_rest, 1)
        value = (
            loss if objective.resource is None else np.where(loss < objective.cutoff, use[objective.resource], np.inf)
        )
        best = int(value.argmin())
        design = np.zeros(self._slots, np.intp)
        design[self._source.slot] = copies[best]
        self._rest.write(design, of_rest.item(best))
        for stage, option in zip(self._stages, designs.choices[:, best].tolist(), strict=True):
            stage.options.write(design, option)
        objective.take(design, loss.item(best), use[:, best])
        if objective.resource is not None:
            self._share_out(objective.budget)
