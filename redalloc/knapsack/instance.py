"""The multiple-choice knapsack: take one option from each group, within the budgets, for the least total loss."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.intp]

# Whole numbers, always exact: held as floats while sums of them stay far below 2^53, and else as Python integers.
Amounts = NDArray[Any]
_FLOAT_SAFE = 2**46


def amounts_dtype(budgets: Sequence[int]) -> type:
    return float if max(budgets, default=0) < _FLOAT_SAFE else object


def spans(lengths: Ints) -> tuple[Ints, Ints]:
    """For runs of these lengths laid end to end: each element's run, and its place in that run."""
    run = np.arange(len(lengths)).repeat(lengths)
    return run, np.arange(len(run)) - (lengths.cumsum() - lengths).take(run)


class Knapsack:
    """Options in order of their group. `use` has a row for each resource; `label` numbers them for the caller."""

    def __init__(self, size: int, group: Ints, loss: Floats, use: Amounts, label: Ints | None = None) -> None:
        self.size, self.group, self.loss, self.use = size, group, loss, use
        self.label = np.arange(len(group)) if label is None else label
        edges = group.searchsorted(np.arange(size + 1))
        self.starts = edges[:-1]
        self.complete = bool((edges[1:] > self.starts).all())

    def subset(self, keep: Ints) -> "Knapsack":
        return Knapsack(
            self.size, self.group.take(keep), self.loss.take(keep), self.use.take(keep, 1), self.label.take(keep)
        )

    def least(self, values: NDArray[Any]) -> NDArray[Any]:
        """The least of the values in each group."""
        return np.minimum.reduceat(values, self.starts, axis=-1)

    def argleast(self, values: Floats) -> Ints:
        """The first option in each group with the least value."""
        hits = (values == self.least(values).take(self.group)).nonzero()[0]
        return hits if len(hits) == self.size else hits.take(hits.searchsorted(self.starts))

    def narrowed(self, budget: Amounts, cutoff: float, axis: int | None) -> tuple["Knapsack", Amounts] | None:
        """The same question, less the options that no design below the cutoff can hold. None if there is no design.

        Uses and budgets come back measured from each group's least use. Resources that cannot run out are dropped,
        except `axis`, which moves to the front.
        """
        knapsack = self
        while knapsack.complete:
            least = knapsack.least(knapsack.use)
            spare = budget - least.sum(1)
            extra = knapsack.use - least.take(knapsack.group, 1)
            useful = (extra <= spare[:, None]).all(0)
            if cutoff < np.inf:
                lowest = knapsack.least(knapsack.loss)
                useful &= knapsack.loss - lowest.take(knapsack.group) <= cutoff * (1 + 1e-14) - lowest.sum()
            if useful.all():
                binding = (np.maximum.reduceat(extra, knapsack.starts, axis=1).sum(1) > spare).tolist()
                rows = [row for row, binds in enumerate(binding) if binds and row != axis]
                rows = rows if axis is None else [axis, *rows]
                return Knapsack(self.size, knapsack.group, knapsack.loss, extra[rows], knapsack.label), spare[rows]
            knapsack = knapsack.subset(useful.nonzero()[0])
        return None
