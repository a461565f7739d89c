"""Every option that could be part of a best design within given budgets, laid out for the search."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from redalloc.evaluation.system import Budgets, System
from redalloc.evaluation.uses import UseTable
from redalloc.knapsack.control import Control
from redalloc.knapsack.instance import Amounts, Floats, Ints, Knapsack, spans
from redalloc.limits import MAX_OPTION_CELLS, MAX_UNITS, NEGLIGIBLE
from redalloc.models.formulas import reach_of, units_of
from redalloc.solvers.options.block_source import BlockSource
from redalloc.solvers.options.option_sets import Counts, OptionRequest, OptionSet, Source, TooMany
from redalloc.solvers.options.sources import Allowances, Sources
from redalloc.solvers.options.top_level import Options, check_size

# Counts stop where the most that further units could gain, over all subsystems, is this share of the loss.
_WORTHLESS = 1e-13
_FEW_BLOCKS = 8  # With more at the top level, trying to list each of them would waste more than it could save.
_MOST_LISTED = 3_000_000  # Numbers, over all the lists of blends and blocks.
# The first guess at the loss of a system of blocks. Too high a guess costs a second search, and too low a one only
# longer lists, which matters more where there are large blends or very many subsystems.
_LIKELY_WITH_BLOCKS, _LIKELY_WHERE_LISTS_ARE_DEAR = 1e-24, 1e-7


@dataclass
class OptionLists:
    """The options listed in full, and by group the sources with too many, which must be asked at a price."""

    system: System
    min_gain: float
    options: Options
    waiting: dict[int, Source]
    pool: dict[int, OptionSet] = field(default_factory=dict)  # The best options that those have given so far.


def min_gain_for(loss: float, system: System) -> float:
    """The gain in one subsystem that is too small to matter to a design of this loss."""
    return max(_WORTHLESS * loss / system.size, 1e-305)


class Catalogue:
    """Serves these budgets and any lower ones. For `many_searches`, it tries harder to list each block."""

    def __init__(self, system: System, budgets: Budgets, many_searches: bool = False) -> None:
        self.system, self._many_searches = system, many_searches
        self.limited = [index for index, budget in enumerate(budgets) if budget is not None]
        # Clipping keeps the numbers small, and changes nothing about what fits.
        self._tops = [min(budgets[row] or 0, system.most_use(row)) for row in self.limited]
        self._table = UseTable([system.resource_uses[row] for row in self.limited], self._tops, len(system.parts))
        self._allowances = self._find_allowances()
        self._low, high = system.part_low, system.part_high
        max_use = (self._allowances.least + self._allowances.spare).take(system.owner, 1)
        self._cap: Ints = np.minimum(self._table.most(np.arange(len(system.parts)), max_use), high)
        self._every = np.arange(len(system.parts))
        self._lists: OptionLists | None = None

    def _find_allowances(self) -> Allowances:
        system, tree = self.system, self.system.tree
        if tree.flat and not self._table.is_listed.any() and not system.capacity_states:
            least = np.minimum.reduceat(self._table.least_each * system.part_low, system.first, axis=1)
            return Allowances(least, (np.array(self._tops, self._table.dtype) - least.sum(1))[:, None], least)
        rows = [system.least_by_node(row) for row in self.limited]
        size = system.size if tree.flat else len(tree.parent)  # Blocks that only group rows have no figures.
        fewest, spare, working = {node: block.redundancy.low for node, block in tree.blocks.items()}, [], []
        for row, by_node, top in zip(self.limited, rows, self._tops, strict=True):
            running_only, left = system.resource_uses[row].running_only, top - sum(by_node[node] for node in tree.top)
            spare.append([max(left, -1) // copies for copies in tree.times(tree.paying(fewest, running_only))[:size]])
            # A copy that waits can work without any of a resource that only running ones use.
            rules = zip(system.least_by_node(row, working=True), map(tree.rules, range(size)), strict=True)
            working.append([0 if running_only and each.standby else use // each.low for use, each in rules])
        return Allowances(*(self._table.clipped(each, size) for each in (rows, spare, working)))

    def budget(self, budgets: Budgets) -> Amounts:
        tops = zip(self.limited, self._tops, strict=True)
        return np.array([min(budgets[row] or 0, top) for row, top in tops], self._table.dtype)

    def budgets_of(self, budget: Amounts) -> Budgets:
        """The way back from `budget`."""
        by_row = dict(zip(self.limited, map(int, budget.tolist()), strict=True))
        return tuple(map(by_row.get, range(len(self.system.budgets))))

    @property
    def least_use_of_a_unit(self) -> Floats:
        """A column for each component."""
        return self._table.least_each.astype(float)

    def use_by_subsystem(self, design: Ints) -> Amounts:
        """Per copy of its parent, for a design that fits."""
        return np.add.reduceat(self._table.at(self._every, design[: len(self._every)]), self.system.first, axis=1)

    def least_loss(self, min_gain: float) -> float:
        """With every subsystem and block at the best that fits on its own. No design has a lower loss."""
        singles, _, owner = self.singles(min_gain)
        sources = self._sources(singles, owner, np.minimum(self.reach(min_gain), self._cap), min_gain)
        return math.fsum(sources.of(node).least_loss() for node in self.system.tree.top)

    def likely_loss(self) -> float:
        """A guess that errs low, after Lemma 2: every subsystem as strong as the weakest can be made."""
        system = self.system
        if not system.tree.flat:
            large_blends = (self._cap[np.isin(system.owner, system.mixed)] > 8).any()
            return _LIKELY_WHERE_LISTS_ARE_DEAR if large_blends or system.size > 100 else _LIKELY_WITH_BLOCKS
        per_strength = np.minimum.reduceat(
            self._table.least_each.astype(float) / system.units.strength, system.first, axis=1
        )
        needs = zip(self._tops, per_strength.sum(1).tolist(), strict=True)
        strength = min((top / need for top, need in needs if need), default=math.inf)
        floors = system.least_losses(np.maximum(self._cap, self._low))
        floor = 0.0 if system.mixed else float(np.minimum.reduceat(floors, system.first).sum())
        return max(math.exp(-strength), floor, NEGLIGIBLE)

    def reach(self, min_gain: float, check_stop: Callable[[], None] = lambda: None) -> Ints:
        """For each component, the count beyond which its subsystem's loss falls by no more than `min_gain`."""
        return self.system.reach(np.maximum(self._cap, self._low), min_gain, check_stop)

    def has_many_blends(self, control: Control) -> bool:
        system = self.system
        most = np.minimum(np.maximum.reduceat(self._cap, system.first), 20).take(system.mixed).tolist()
        kinds = np.diff(system.first, append=len(system.parts)).take(system.mixed).tolist()
        return any(
            math.comb(units + types, types) > 10 * control.tuning.listing.few_options
            for units, types in set(zip(most, kinds, strict=True))
        )

    def saturated_design(self, min_gain: float) -> Ints:
        """For a flat system, each subsystem's best type, with all the units that gain more than `min_gain`.

        It may break a budget.
        """
        reach = self.reach(min_gain)
        loss = np.maximum(self.system.loss_of(self._every, reach), min_gain)
        loss[self._low > self.system.part_high] = np.inf
        best = np.lexsort((reach, loss, self.system.owner)).take(self.system.first)
        design = np.zeros(len(reach), np.intp)
        design[best] = reach[best]
        return design

    def option_lists(self, min_gain: float, control: Control) -> OptionLists:
        """Holds the options that gain more than `min_gain`. Raises Stopped if the control does meanwhile."""
        if self._lists is None or min_gain < self._lists.min_gain:
            self._lists = self._build(min_gain, control)
        return self._lists

    def singles(self, min_gain: float) -> tuple[OptionSet, Counts, Ints]:
        """Every subsystem's options of one type, in order, with their counts and the subsystem of each."""
        return self._singles(np.minimum(self.reach(min_gain), self._cap))

    def _singles(self, reach: Ints, most_cells: int = MAX_OPTION_CELLS) -> tuple[OptionSet, Counts, Ints]:
        lengths = np.maximum(reach - self._low + 1, 0)
        check_size(int(lengths.sum()), len(self.limited), most_cells)
        component, count = spans(lengths)
        count += self._low.take(component)
        loss, use = self.system.loss_of(component, count), self._table.at(component, count)
        counts = Counts(component, count)
        return OptionSet(loss, use, counts, np.arange(len(loss))), counts, self.system.owner.take(component)

    def _build(self, min_gain: float, control: Control) -> OptionLists:
        system, tree = self.system, self.system.tree
        # Where several copies must work, a gain inside one counts that many times.
        inner_min_gain = (
            min_gain / max(tree.times({node: each.redundancy.required for node, each in tree.blocks.items()}))
            if tree.slot
            else min_gain
        )
        inner_min_gain = max(inner_min_gain, 1e-305)
        reach = np.minimum(self.reach(inner_min_gain, control.check_late), self._cap)
        singles, (component, count), group = self._singles(reach, control.tuning.listing.most_cells)
        if len(group) > 20_000:
            control.check_late()
        loss, use = singles.loss, singles.use
        cut_short = np.count_nonzero((reach < self._cap) & (system.units.q > 0)) + len(system.mixed)
        shortfall = min_gain * (min(system.size, int(cut_short)) + len(tree.slot))
        if tree.flat and not system.mixed:
            return OptionLists(
                system,
                min_gain,
                Options(Knapsack(system.size, group, loss, use), component, count, {}, system.slots, shortfall),
                {},
            )
        option_sets, waiting = self._listed(self._sources(singles, group, reach, inner_min_gain), control)
        in_bulk = np.full(system.size, -1)
        for at, node in enumerate(tree.top):
            if node < system.size and at not in option_sets:
                in_bulk[node] = at
        kept = (in_bulk.take(group) >= 0).nonzero()[0]
        knapsack = Knapsack(len(tree.top), in_bulk.take(group.take(kept)), loss.take(kept), use.take(kept, 1))
        options = Options(knapsack, component.take(kept), count.take(kept), {}, system.slots, shortfall)
        return OptionLists(system, min_gain, options.joined(option_sets), waiting)

    def _sources(self, singles: OptionSet, owner: Ints, reach: Ints, min_gain: float) -> Sources:
        max_uses = self._allowances._replace(
            spare=np.broadcast_to(self._allowances.spare, self._allowances.least.shape)
        )
        return Sources(self.system, singles, owner, self._table, reach, max_uses, min_gain)

    def _listed(self, sources: Sources, control: Control) -> tuple[dict[int, OptionSet], dict[int, Source]]:
        tree, mixed = self.system.tree, set(self.system.mixed)
        option_sets, waiting = {}, {}
        few = control.tuning.listing.few_options
        patient = self._many_searches and sum(node in tree.blocks for node in tree.top) <= _FEW_BLOCKS
        numbers_left = _MOST_LISTED // (len(self.limited) + 5)
        for group, node in enumerate(tree.top):
            if node in mixed or node in tree.blocks:
                control.check_late()
                source = waiting[group] = sources.of(node)
                is_block = isinstance(source, BlockSource)
                if numbers_left > 0 and (source.most_options() <= few or (patient and is_block)):
                    try:
                        # A few blends are listed even after a stop, since there would else be no design at all.
                        request = OptionRequest(control if is_block else Control(tuning=control.tuning), few)
                        option_sets[group] = source.options(request)
                    except TooMany:
                        continue
                    numbers_left -= len(option_sets[group].loss)
                    del waiting[group]
        return option_sets, waiting

    def sources(self, min_gain: float, control: Control) -> Sources:
        """For listing every option that gains more than `min_gain`."""
        tree = self.system.tree
        min_gain = max(
            min_gain / max(tree.times({node: each.redundancy.required for node, each in tree.blocks.items()})), 1e-305
        )
        reach = np.minimum(self.reach(min_gain, control.check_late), self._cap)
        singles, _, group = self._singles(reach)
        max_uses = self._allowances._replace(
            spare=np.broadcast_to(self._allowances.spare, self._allowances.least.shape)
        )
        return Sources(self.system, singles, group, self._table, reach, max_uses, min_gain)

    def held_back(self, min_gain: float) -> tuple[list[int], list[int]]:
        """The components, and the blocks, that might still gain from more than the limit on units allows."""
        system, tree, max_uses = self.system, self.system.tree, self._allowances
        parts = system.held_by_limit(self.reach(min_gain))
        worst = np.maximum.reduceat(system.units.cumulative_hazard * system.part_low, system.first)
        blocks = []
        for node in tree.slot:
            rules, max_use = tree.rules(node), max_uses.of(node)
            if rules.high is None and (max_uses.working[:, node] * MAX_UNITS <= max_use).all():
                inside = [each for each in system.model.structure.walk(node) if each < system.size]
                unit = units_of(rules, worst[inside].sum(keepdims=True))
                if reach_of(unit, np.array([rules.low]), np.array([MAX_UNITS]), min_gain)[0] == MAX_UNITS:
                    blocks.append(node)
        return parts, blocks
