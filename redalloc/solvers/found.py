"""What a search for the best design comes back with."""

import math
from collections.abc import Callable
from typing import NamedTuple

from redalloc.knapsack.branch_and_bound import search
from redalloc.knapsack.control import Control, StopReason
from redalloc.knapsack.incumbents import TIE, Best
from redalloc.knapsack.instance import Amounts, Ints
from redalloc.solvers.options.top_level import Options

# A design counts as proven optimal when its loss is within this share of the bound.
PROOF = 1e-9
SETTLED = 1e-11  # A search goes on until it is this near.


class Found(NamedTuple):
    """The best design below a cutoff, if one was found. No design has a loss below `bound`."""

    design: Ints | None = None
    loss: float = math.inf
    bound: float = 0.0
    stopped: StopReason | None = None


class SearchRequest(NamedTuple):
    """Asks for the best design within the budget whose loss is below the cutoff, or for any such design."""

    budget: Amounts
    cutoff: float
    any_will_do: bool = False
    guess: Callable[[], Found] = Found  # A design below the cutoff, for a search that turns out to be long.


def best_among(options: Options, request: SearchRequest, held: Found, control: Control) -> Found:
    """Keeps the design held unless these options beat it. The bound speaks of these options alone."""
    incumbent = Best(min(request.cutoff, held.loss * (1 - TIE)), request.any_will_do)
    outcome = search(options.knapsack, request.budget, incumbent, control)
    if incumbent.choice is None:
        return Found(held.design, held.loss, outcome.bound, outcome.stopped)
    return Found(options.design(incumbent.choice), incumbent.loss, outcome.bound, outcome.stopped)
