"""The options of one copy of a network or a vote, from its members' options.

Few combinations are simply all tried. Of many, only those worth their price are sought, a member at a time.
Idea: a table gives, for each node of the diagram and each spend, the least failure probability if every node could
choose the later members' options for itself. A part-built design is dropped if, even so, it cannot come within theta
of the designs that a greedy pass has found.
Invariant: as in `pareto`.
"""

import math
from collections.abc import Callable, Sequence

import numpy as np

from redalloc.evaluation.networks import at_root, branches, loss_at_end, wired_loss
from redalloc.knapsack.instance import Amounts, Floats, Ints
from redalloc.solvers.options.bound_tables import least_failure_tables
from redalloc.solvers.options.option_sets import OptionRequest, OptionSet, TooMany, union
from redalloc.solvers.options.pareto import excess_over, pruned
from redalloc.structure.bdd import DecisionDiagram

_MOST_NUMBERS = 8_000_000  # In one array of chances.


def network_options(
    diagram: DecisionDiagram, option_sets: Sequence[OptionSet], max_use: Amounts, request: OptionRequest, alone: bool
) -> OptionSet:
    """`alone` says that this one copy is a source of the top level, so that its value is its loss plus its spend."""
    nodes = max(len(level.down) for level in diagram.levels)
    combinations = math.prod(len(each.loss) for each in option_sets)
    if combinations <= min(
        max(request.control.tuning.pricing.few_combinations, 4 * request.width),
        _MOST_NUMBERS // max(nodes, len(option_sets)),
    ):
        choices = np.zeros((0, 1), np.intp)
        for each in option_sets:
            size = len(each.loss)
            choices = np.vstack([choices.repeat(size, 1), np.tile(np.arange(size), choices.shape[1])])
        return pruned(_designs(diagram, option_sets, choices), max_use, request)
    if request.prices is None:
        raise TooMany
    return _Priced(diagram, option_sets, max_use, request, request.prices, nodes).options(alone)


def _designs(
    diagram: DecisionDiagram, option_sets: Sequence[OptionSet], choices: Ints, chances: Floats | None = None
) -> OptionSet:
    """`choices` has a row for each member."""
    losses = [each.loss.take(row) for each, row in zip(option_sets, choices, strict=True)]
    loss = wired_loss(diagram, losses) if chances is None else loss_at_end(diagram, chances, losses)
    use = np.sum([each.use.take(row, 1) for each, row in zip(option_sets, choices, strict=True)], 0)
    return OptionSet.of(loss, use, *(each.part(row) for each, row in zip(option_sets, choices, strict=True)))


class _Priced:
    def __init__(
        self,
        diagram: DecisionDiagram,
        option_sets: Sequence[OptionSet],
        max_use: Amounts,
        request: OptionRequest,
        prices: Floats,
        nodes: int,
    ) -> None:
        self._diagram, self._option_sets, self._max_use, self._request, self._prices = (
            diagram,
            option_sets,
            max_use,
            request,
            prices,
        )
        self._tuning = request.control.tuning.pricing
        spends = [each.spend(prices) for each in option_sets]
        self._base = sum(float(each.min()) for each in spends)
        self._extra = [each - each.min() for each in spends]
        self._fails = [-np.expm1(-each.loss) for each in option_sets]
        self._works = [np.exp(-each.loss) for each in option_sets]
        self._width = max(min(request.width, _MOST_NUMBERS // (nodes + len(option_sets))), 2)
        self._cells = max(min(self._tuning.cells, _MOST_NUMBERS // sum(len(level.down) for level in diagram.levels)), 2)
        self._span = max(sum(float(each.max()) for each in self._extra), 1e-300)

    def options(self, alone: bool) -> OptionSet:
        request = self._request
        known = self._greedy()
        if not request.sample_only:
            # No design that spends more than this is worth it, so the table can be finer.
            worth = float((known.loss + known.spend(self._prices)).min()) + request.theta - self._base
            if 0 < worth < self._span / 2:
                self._span = worth * (1 + 1e-9)
                known = union([known, self._greedy()])
            value = float((known.loss + known.spend(self._prices)).min()) * (1 + 1e-13)
            excess = excess_over(known.loss, known.spend(self._prices))
            if alone and value < np.inf:
                known = union([known, self._within(lambda loss, spend: loss + spend - value)])
            else:
                known = union([known, self._within(excess)])
            if self._lost < 0 and alone and value < np.inf:  # A design that was dropped may have had the least value.
                request.floor = max(value + self._lost, self._base)
            elif self._lost < 0:
                request.widen_error(-self._lost / max(self._base, -self._lost * 1e-100))
            request.theta = min(request.theta, max(self._lost, 0.0))
        return pruned(known, self._max_use, request)

    def _greedy(self) -> OptionSet:
        """For each of a range of spends, the design that follows the table's best option at every level."""
        self._cell = self._span / (self._cells - 1)
        steps = [
            np.minimum(extra / self._cell * (1 - 1e-12), self._cells).astype(np.intp)[None] for extra in self._extra
        ]
        self._tables = least_failure_tables(
            self._diagram,
            steps,
            self._fails,
            (self._cells,),
            self._request.control,
            len(self._option_sets) >= self._tuning.cuts_from,
        )
        left = np.linspace(0, self._span * (1 + 1e-9), min(self._cells, 64))
        chances, choices = at_root(self._diagram, len(left)), np.zeros((len(self._option_sets), len(left)), np.intp)
        designs = np.arange(len(left))[:, None]
        for level, table in zip(self._diagram.levels, self._tables[1:], strict=True):
            member, (down, up) = level.member, branches(level, chances)
            after = left[:, None] - self._extra[member]
            cell = np.clip(after / self._cell, 0, self._cells - 1).astype(np.intp)
            fails = (down.T @ table)[designs, cell] * self._fails[member] + (up.T @ table)[designs, cell] * self._works[
                member
            ]
            choices[member] = picked = np.where(after >= 0, fails, np.inf).argmin(1)
            chances = down * self._fails[member].take(picked) + up * self._works[member].take(picked)
            left = left - self._extra[member].take(picked)
        return _designs(self._diagram, self._option_sets, choices, chances)

    def _within(self, excess: Callable[[Floats, Floats], Floats]) -> OptionSet:
        """Notes in `_lost` the least excess that a design dropped for want of room could have."""
        chances, spent = at_root(self._diagram, 1), np.full(1, self._base)
        choices, self._lost = np.zeros((len(self._option_sets), 1), np.intp), math.inf
        light = np.sum([each.use.min(1) for each in self._option_sets], 0)
        use = light[:, None]
        # A design that ends in a cell spends at least that cell's lower edge.
        edges = np.arange(self._cells) * self._cell
        firsts = np.arange(0, self._cells, self._tuning.cells_in_a_run)
        runs = np.minimum(firsts + self._tuning.cells_in_a_run, self._cells) - 1, firsts
        for level, table in zip(self._diagram.levels, self._tables[1:], strict=True):
            member, (down, up) = level.member, branches(level, chances)
            fails, works, extra, option_set = (
                self._fails[member],
                self._works[member],
                self._extra[member],
                self._option_sets[member],
            )
            added = option_set.use - option_set.use.min(1)[:, None]
            scores, pairs = np.zeros(0), np.zeros(0, np.intp)
            batch = max(self._request.control.tuning.listing.numbers_at_once // (self._cells * len(extra)), 1)
            for start in range(0, len(spent), batch):
                self._request.control.check(min(batch, len(spent)) * len(extra) * 5)
                some = slice(start, start + batch)
                fits = (use[:, some, None] + added[:, None] <= self._max_use[:, None, None]).all(0)
                parent, option = np.divmod(np.arange(fits.size), len(extra))
                if_down, if_up = down[:, some].T @ table, up[:, some].T @ table
                # A first look takes each run of cells at its best: the last one's failure, for the first one's spend.
                for ends, starts in (runs, (slice(None), slice(None))):
                    least = (
                        if_down[:, ends][parent] * fails[option, None] + if_up[:, ends][parent] * works[option, None]
                    )
                    spend = (spent[some][parent] + extra[option])[:, None] + edges[starts]
                    score = excess(-np.log1p(-least * (1 - 1e-13)), spend).min(1)
                    self._request.control.charge(least.size // 2)
                    good = (score < 0) | (score <= self._request.theta) & fits[parent, option]
                    parent, option, score = parent[good], option[good], score[good]
                scores = np.append(scores, score)
                pairs = np.append(pairs, (start + parent) * len(extra) + option)
                if len(scores) > self._width:
                    order = scores.argpartition(self._width)
                    self._lost = min(self._lost, float(scores[order[self._width]]))
                    scores, pairs = scores[order[: self._width]], pairs[order[: self._width]]
            parent, option = np.divmod(pairs, len(extra))
            chances = down.take(parent, 1) * fails.take(option) + up.take(parent, 1) * works.take(option)
            spent, use = spent.take(parent) + extra.take(option), use.take(parent, 1) + added.take(option, 1)
            choices = choices.take(parent, 1)
            choices[member] = option
        return _designs(self._diagram, self._option_sets, choices, chances)
