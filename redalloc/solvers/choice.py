"""Picks the exact search that suits a system, and says why."""

import math
from collections.abc import Callable
from typing import NamedTuple

from redalloc.knapsack.control import Control, Stopped
from redalloc.solvers.column_generation import column_generation
from redalloc.solvers.network.search import network_search
from redalloc.solvers.objectives import LeastLoss, NeedsBisection, Objective
from redalloc.solvers.options.block_source import BlockSource
from redalloc.solvers.options.catalogue import Catalogue, OptionLists
from redalloc.solvers.options.option_sets import TooMany
from redalloc.solvers.surrogate.search import surrogate_search
from redalloc.solvers.varying_load import design_under_varying_load

Run = Callable[[Catalogue, float, Objective, Control], None]


class Search(NamedTuple):
    """`run` settles the objective, among the options that gain more than a given amount.

    It raises Stopped if the control does, and TooMany if its lists outgrow their limits.
    """

    name: str
    run: Run


def _on_lists(search: Callable[[OptionLists, Objective, Control], None]) -> Run:
    """The options that were not listed lower every bound that the search reports."""

    def run(catalogue: Catalogue, min_gain: float, objective: Objective, control: Control) -> None:
        lists = catalogue.option_lists(min_gain, control)
        objective.shortfall = lists.options.shortfall
        search(lists, objective, control.with_shortfall(objective.shortfall, objective.value))

    return run


def _knapsack(lists: OptionLists, objective: Objective, control: Control) -> None:
    objective.search(lists.options, control, complete=True)


def _varying_load(catalogue: Catalogue, min_gain: float, objective: Objective, control: Control) -> None:
    if not isinstance(objective, LeastLoss):
        raise NeedsBisection
    budgets = catalogue.budgets_of(objective.budget)
    found = design_under_varying_load(catalogue, budgets, objective.cutoff, min_gain, control, objective.any_will_do)
    if found.design is not None:
        objective.take(found.design, found.loss, objective.budget)
    objective.raise_bound(found.bound, 0, control)
    if found.stopped:
        raise Stopped(found.stopped)


KNAPSACK = Search("the knapsack search", _on_lists(_knapsack))
NETWORK = Search("branch and bound over a network", _on_lists(network_search))
SURROGATE = Search("the surrogate search", _on_lists(surrogate_search))
COLUMN_GENERATION = Search("column generation", _on_lists(column_generation))
VARYING_LOAD = Search("the search for a varying load", _varying_load)


class Choice(NamedTuple):
    """A `rival` may turn out to suit the system better, and takes turns with the search if that is slow."""

    search: Search
    reason: str
    rival: Search | None = None


def choose_search(catalogue: Catalogue, min_gain: float, control: Control) -> Choice:
    """Lists what is quick to list, and looks at what is left. Raises Stopped if the control does meanwhile.

    Most searches end in knapsacks, and each knapsack picks its own method once it knows its prices.
    """
    if not catalogue.system.model.load.is_steady:
        return Choice(VARYING_LOAD, "Under a varying load, the loss is not a sum over the subsystems.")
    lists, tuning = catalogue.option_lists(min_gain, control), control.tuning
    waiting = list(lists.waiting.values())
    blocks = [source for source in waiting if isinstance(source, BlockSource)]
    if not waiting:
        return Choice(KNAPSACK, "Every subsystem and block has few enough options to list.")
    if not blocks:
        return Choice(COLUMN_GENERATION, "Some subsystems have too many blends to list.")
    # That count is rough, and takes in the many blends that others beat.
    if any(each.most_options() > 30 * tuning.surrogate.most_blends for each in waiting if each not in blocks):
        return Choice(COLUMN_GENERATION, "A subsystem has too many blends for the other searches to list.")
    if len(waiting) == 1 and blocks[0].is_network_of_subsystems:
        designs_of_the_rest = math.prod(lists.options.list_lengths().clip(1)[:64].tolist())
        if designs_of_the_rest * len(blocks[0].counts()) <= tuning.network.few_starts:
            return Choice(NETWORK, "The system is one network or vote, with little beside it.")
    size, groups, limits = lists.system.size, lists.options.knapsack.size, tuning.surrogate
    if (
        size <= min(limits.few_subsystems, limits.most_subsystems)
        and groups <= limits.few_groups
        and len(blocks) <= limits.few_blocks
    ):
        return Choice(SURROGATE, "A few blocks have too many options to list.", COLUMN_GENERATION)
    rival = SURROGATE if size <= limits.most_subsystems else None
    return Choice(COLUMN_GENERATION, "The system has so many parts that the LP's bound is tight.", rival)


def run_search(catalogue: Catalogue, min_gain: float, objective: Objective, control: Control) -> None:
    """Each turn starts from the incumbent and the bound so far. A search that runs out of room drops out."""
    search, _, rival = choose_search(catalogue, min_gain, control)
    searches, work = [search, rival] if rival else [search], control.tuning.effort.first_turn
    while len(searches) > 1:
        turn = control.limited(work)
        turn.watch, search = control.watch, searches.pop(0)
        try:
            return search.run(catalogue, min_gain, objective, turn)
        except TooMany:
            break
        except Stopped as stop:
            control.check()
            searches += [search] * (stop.reason != "memory")
        work *= 4 if search is rival else 1
    try:
        return searches[0].run(catalogue, min_gain, objective, control)
    except TooMany:
        if searches[0] is NETWORK:  # Its members' blends were too many after all. Column generation needs no full list.
            return COLUMN_GENERATION.run(catalogue, min_gain, objective, control)
        if searches[0] is SURROGATE:
            raise Stopped("memory") from None
        raise
