"""Groups with just the same options, which differ only in how many of them take each."""

from typing import NamedTuple

import numpy as np

from redalloc.knapsack.instance import Floats, Ints, Knapsack, spans


class Classes(NamedTuple):
    """One group for each class of identical groups, by falling size. Its labels are options of the first of them."""

    knapsack: Knapsack
    weights: Ints  # How many groups each stands for.
    sizes: Floats
    of_group: Ints

    def choice(self, node: Knapsack, taken: Ints) -> Ints:
        """An option of the node for each of its groups, given how many groups take each option of a class."""
        options = np.arange(len(taken)).repeat(taken)
        choice = np.empty(node.size, np.intp)
        choice[self.of_group.argsort(kind="stable")] = options - self.knapsack.starts.take(
            self.knapsack.group.take(options)
        )
        return choice + node.starts


def classes_of(node: Knapsack, sizes: Floats, counted_from: int) -> Classes:
    """Fewer than `counted_from` identical groups stay apart, since counting them would cost more than it saves."""
    first = _first_identical(node)
    first = np.where(np.bincount(first).take(first) >= counted_from, first, np.arange(node.size))
    leaders = (first == np.arange(node.size)).nonzero()[0]
    leaders = leaders.take((-sizes.take(leaders)).argsort(kind="stable"))
    group, place = spans(np.diff(node.starts, append=len(node.loss)).take(leaders))
    options = node.starts.take(leaders).take(group) + place
    rank = np.zeros(node.size, np.intp)
    rank[leaders] = np.arange(len(leaders))
    knapsack = Knapsack(len(leaders), group, node.loss.take(options), node.use.take(options, 1), options)
    return Classes(knapsack, np.bincount(rank.take(first)), sizes.take(leaders), rank.take(first))


def _first_identical(node: Knapsack) -> Ints:
    lengths = np.diff(node.starts, append=len(node.loss))
    place = np.arange(len(node.loss)) - node.starts.take(node.group)
    key = np.add.reduceat((np.log(node.loss + 1e-300) + np.log1p(node.use.sum(0))) * (place + 1), node.starts)
    _, firsts, inverse = np.unique(key, return_index=True, return_inverse=True)
    if len(firsts) == node.size:
        return np.arange(node.size)
    first = np.where(lengths.take(firsts.take(inverse)) == lengths, firsts.take(inverse), np.arange(node.size))
    match = node.starts.take(first).take(node.group) + place
    same = (node.loss == node.loss.take(match)) & (node.use == node.use.take(match, 1)).all(0)
    return np.where(np.logical_and.reduceat(same, node.starts), first, np.arange(node.size))
