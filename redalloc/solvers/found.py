"""What a search for the best design comes back with."""

import math
from typing import NamedTuple

from redalloc.knapsack.control import StopReason
from redalloc.knapsack.instance import Ints

# A design counts as proven optimal when its loss is within this share of the bound.
PROOF = 1e-9
SETTLED = 1e-10  # A search goes on until it is this near, which leaves room for the options that were not listed.


class Found(NamedTuple):
    """The best design below a cutoff, if one was found. No design has a loss below `bound`.

    If the search was `stopped`, only the bound is proven: a better design may exist, even where none was found.
    """

    design: Ints | None = None
    loss: float = math.inf
    bound: float = 0.0
    stopped: StopReason | None = None
