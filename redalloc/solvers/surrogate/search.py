"""The exact search for a few large blocks: nested trees, votes of trains and small networks.

Idea: with a single resource, a part's best options form a short staircase, and a block's follows from its members'. So
the resources are summed with weights, in several ways at once. Going up the tree gives the least that each part must
spend for a given loss. Coming down again gives the most that it may spend if the system is to beat the incumbent. Only
the options within those limits are listed, and the knapsack search chooses among those of the top level.
Each round has a better incumbent and tighter limits than the last, and so finer envelopes and shorter lists. The search
ends when no list had to be cut short.
"""

import contextlib
from functools import partial

import numpy as np

from redalloc.knapsack.control import Control
from redalloc.knapsack.instance import Amounts, Floats
from redalloc.solvers.network.search import NetworkSearch
from redalloc.solvers.objectives import AllOptions, Objective
from redalloc.solvers.options.block_source import BlockSource
from redalloc.solvers.options.catalogue import OptionLists
from redalloc.solvers.options.option_sets import OptionSet, TooMany
from redalloc.solvers.options.top_level import Options
from redalloc.solvers.surrogate.envelopes import SpendLimit
from redalloc.solvers.surrogate.parts import Network, Part, Pass, in_series, listed_part, part_of

_ROUNDING = 1e-12  # Of a surrogate budget, each of which is 1 at most.
_MOST_ALONE = 4  # Resources that are also surrogates on their own. More would slow every step, and seldom prune.
_BOXES_AN_OPTION = 8  # Most boxes turn out dominated, so a list needs several times its length of them.


def surrogate_search(lists: OptionLists, objective: Objective, control: Control) -> None:
    """Raises TooMany if a list outgrows the last round, or a block has too many numbers of copies."""
    _Search(lists, objective, control).run()


def options_below(lists: OptionLists, budget: Amounts, cutoff: float, control: Control) -> Options | None:
    """They hold a match for every design with a loss below the cutoff. None if they are too many."""
    listing = AllOptions(budget, cutoff)
    try:
        surrogate_search(lists, listing, control)
    except TooMany:
        return None
    return listing.options or lists.options.only({})


class _Search:
    def __init__(self, lists: OptionLists, objective: Objective, control: Control) -> None:
        self._lists, self._objective, self._control = lists, objective, control
        self._tuning, self._draw, self._draws = control.tuning.surrogate, np.random.default_rng(0), 0
        self._scale = 1 / np.maximum(objective.budget.astype(float), 1)
        self._shares = self._first_shares(len(objective.budget))
        self._top = [
            part_of(lists.waiting[group], len(self._shares), control)
            if group in lists.waiting
            else listed_part(lists.options.of_group(group), len(self._shares))
            for group in range(lists.options.knapsack.size)
        ]
        self._root = self._in_series(self._top)
        self._rest: Part | None = None  # All but the one large network, once that is all that is not listed.

    def _in_series(self, parts: list[Part]) -> Part:
        sizes = [
            1.0 if part.listed is None else float((self._scale @ part.listed.use.astype(float)).min(initial=1))
            for part in parts
        ]
        return in_series(parts, sizes, len(self._shares))

    def _first_shares(self, resources: int) -> Floats:
        """The share of each budget in each surrogate. A resource that is minimised is the first, on its own."""
        if resources <= 1:
            return np.ones((1, resources))
        alone = np.argsort(np.arange(resources) != self._objective.resource, kind="stable")[:_MOST_ALONE]
        mixed = self._draw.dirichlet(np.full(resources, 1.5), self._tuning.mixed_surrogates)
        mixed[0] = 1 / resources
        return np.vstack([np.eye(resources)[alone], mixed])

    def _pass(self, width: int, boxes: int) -> Pass:
        return Pass(self._shares * self._scale, width, boxes, self._control)

    def run(self) -> None:
        objective, control = self._objective, self._control
        for done, (steps, boxes, width) in enumerate(self._tuning.rounds):
            if done >= self._tuning.polish_from:
                objective.polish(control)
            group, network = self._last_network(done)
            # The second walk's envelopes span only what the first has left, so they are much finer.
            for second in (False, True) if done or network else (False,):
                if second and network and len(network.members) >= control.tuning.network.many_members:
                    network.fit_planes(self._pass(steps, boxes))
                if not self._tighten(self._pass(steps, boxes), redraw=second or not network):
                    return objective.close()
            if network:
                if self._hand_over(group, network, width):
                    return objective.close()
                continue
            walk = self._pass(width, _BOXES_AN_OPTION * width)
            lists = {group: part.options(walk) for group, part in enumerate(self._top)}
            complete = all(part.listed is not None for part in self._top)
            objective.search(self._lists.options.only(lists), control, complete)
            if complete or objective.is_settled:
                return None
        raise TooMany

    def _tighten(self, walk: Pass, redraw: bool) -> bool:
        """Goes up the tree and down again. False if that shows that no design beats the incumbent."""
        objective, root = self._objective, self._root
        budgets = walk.spend(objective.budget) + _ROUNDING
        # The margin on the cutoff covers the rounding of losses that are summed in another order.
        cutoff = min(objective.cutoff * (1 + 1e-13), np.finfo(float).max)
        root.limit = SpendLimit(np.array([cutoff]), np.column_stack([budgets, np.full(len(budgets), -np.inf)]))
        envelope = root.envelope(walk)
        if not len(envelope.loss):
            return False
        least = envelope.spend[:, -1]
        use = 0.0 if objective.resource is None else (least[0] - _ROUNDING) / self._scale[objective.resource]
        objective.raise_bound(envelope.loss.item(0) * (1 - 1e-13), use, self._control)
        root.restrict(root.limit)
        if redraw and objective.cutoff < np.inf:
            self._redraw(budgets - least)
        return not objective.is_settled

    def _redraw(self, slack: Floats) -> None:
        """Replaces the mixed surrogates that have the most slack with new ones, ever nearer the one with the least."""
        first = len(slack) - self._tuning.mixed_surrogates
        if len(self._scale) <= 1:
            return
        self._draws += 1
        replaced = first + (-slack[first:]).argsort()[: self._tuning.mixed_surrogates // 2]
        centre = self._shares[slack.argmin()]
        step = self._draw.dirichlet(np.full(len(centre), 0.5), len(replaced)) - centre
        self._shares[replaced] = centre + step * self._draw.uniform(0.15, 1, (len(replaced), 1)) / self._draws**0.7
        for part in self._root.walk():
            # A loss that is ruled out at any spend stays so. Otherwise nothing is known of a new surrogate.
            part.limit.spend[replaced] = np.where(part.limit.spend[replaced] > -np.inf, np.inf, -np.inf)

    def _last_network(self, rounds_done: int) -> tuple[int, Network | None]:
        """A network and its group, if all else is listed and it is time to leave it to the branch and bound."""
        tuning = self._control.tuning.network
        unlisted = [group for group, part in enumerate(self._top) if part.listed is None]
        if len(unlisted) != 1 or isinstance(self._objective, AllOptions):
            return 0, None
        part = self._top[unlisted[0]]
        (network,) = part.members
        if not isinstance(network, Network) or not network.has_listed_members:
            return 0, None
        if rounds_done < tuning.handover_round - len(network.members) // tuning.many_members:
            return 0, None
        if self._rest is None:
            nothing = listed_part(OptionSet.nothing(self._objective.budget), len(self._shares))
            self._rest = self._in_series([each for each in self._top if each is not part] or [nothing])
            self._root = self._in_series([part, self._rest])
        return unlisted[0], network

    def _hand_over(self, group: int, network: Network, width: int) -> bool:
        """Lets the branch and bound finish, since it bounds a network far better. True if it could.

        While the rest has too many designs, a sample of them still gives a better incumbent, which leaves fewer.
        """
        source, control, objective = self._lists.waiting[group], self._control, self._objective
        assert self._rest is not None and isinstance(source, BlockSource)
        most = control.tuning.network.starts_an_option * width // max(len(source.counts()), 1) + 1
        if objective.cutoff < np.inf:
            with contextlib.suppress(TooMany):
                self._rest.options(self._pass(most, _BOXES_AN_OPTION * most)._replace(may_sample=False))
        walk = self._pass(width, _BOXES_AN_OPTION * width)
        rest, *members = (part.options(walk) for part in (self._rest, *network.members))
        is_complete = self._rest.listed is not None
        if not all(len(each.loss) for each in (rest, *members)):
            return is_complete
        search = partial(NetworkSearch, source, members, rest, self._lists.options.slots)
        if is_complete:
            search(objective, control).run()
            return True
        # With no cutoff, since a design of the network may do much better beside a rest that is not in the sample.
        designs = search(AllOptions(objective.budget, np.inf), control).good_designs()
        lists = {at: part.options(walk) for at, part in enumerate(self._top) if at != group}
        objective.search(self._lists.options.only(lists | {group: designs}), control)
        return False
