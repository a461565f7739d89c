"""Finds the combinations of several members' options that keep a spend limit, without trying them all.

Idea: each member's options, by rising loss, are cut into runs. A box holds one run of each member, and is judged by its
best corner: the first loss and the least spend of each run. A block's loss rises with every member's, so a box whose
corner breaks the limit holds nothing of use. The runs of the boxes that are left are halved, a member at a time.
"""

import heapq
import math
from collections.abc import Callable, Sequence

import numpy as np

from redalloc.knapsack.control import Control
from redalloc.knapsack.instance import Floats, Ints
from redalloc.solvers.surrogate.envelopes import Points, SpendLimit

BlockLoss = Callable[[Sequence[Floats]], Floats]  # Given each member's loss in several designs.


class Boxes:
    """`runs` has a row for each member, and like `loss` and `spend` a column for each box.

    Each pair of `twins` are members that could swap designs, so only those in which the first loses no more are kept.
    """

    def __init__(
        self,
        members: Sequence[Points],
        block_loss: BlockLoss,
        limit: SpendLimit,
        twins: Sequence[tuple[int, int]],
        control: Control,
    ) -> None:
        self._members, self._block_loss, self._limit, self._control = members, block_loss, limit, control
        self._twins = twins
        self._lengths, self._to_halve = _coarsened(members, control.tuning.surrogate.first_boxes)
        self._least = [self._least_spends(at) for at in range(len(members))]
        self.runs: Ints = np.indices([each.shape[1] for each in self._least]).reshape(len(members), -1)
        self.spend: Floats = self._least[0]
        for least in self._least[1:]:
            self.spend = (self.spend[:, :, None] + least[:, None]).reshape(len(least), -1)
        self.loss = self._corner_loss(self.runs)
        self._prune()

    @property
    def are_points(self) -> bool:
        """Whether every run is a single option."""
        return not self._to_halve or not len(self.loss)

    def keep(self, boxes: Ints) -> None:
        self.runs, self.loss, self.spend = self.runs.take(boxes, 1), self.loss.take(boxes), self.spend.take(boxes, 1)

    def halve(self) -> None:
        """Halves the runs of the member whose runs are the coarsest."""
        self._control.check()
        member = self._to_halve.pop()
        others = self.spend - self._least[member].take(self.runs[member], 1)
        self._lengths[member] //= 2
        self._least[member] = least = self._least_spends(member)
        self.runs[member] *= 2
        parents = (self.runs[member] + 1 < least.shape[1]).nonzero()[0]
        second = self.runs.take(parents, 1)
        second[member] += 1
        self.runs, self.loss = np.hstack([self.runs, second]), np.append(self.loss, self._corner_loss(second))
        self.spend = np.hstack([others, others.take(parents, 1)])
        self.spend += least.take(self.runs[member], 1)
        self._prune()

    def _prune(self) -> None:
        useful = self._limit.slack(self.loss, self.spend) >= 0
        for first, second in self._twins:
            lowest = self._members[first].loss[:: self._lengths[first]]
            highest = np.append(self._members[second].loss[:: self._lengths[second]][1:], np.inf) * (1 + 1e-12)
            useful &= lowest.take(self.runs[first]) <= highest.take(self.runs[second])
        self.keep(useful.nonzero()[0])

    def member_limits(self, limit: SpendLimit) -> list[SpendLimit]:
        """For each member, the most that it can spend while some box keeps this limit on the block."""
        slack = limit.at(self.loss) - self.spend
        alive = (slack.min(0) >= 0).nonzero()[0]
        slack, limits = slack.take(alive, 1), []
        for member, length, least, runs in zip(self._members, self._lengths, self._least, self.runs, strict=True):
            most = greatest_by_column(slack, runs.take(alive), least.shape[1])
            limits.append(SpendLimit.over(member.loss[::length], most + least))
        return limits

    def _least_spends(self, member: int) -> Floats:
        spend, length = self._members[member].spend, self._lengths[member]
        return spend if length == 1 else np.minimum.reduceat(spend, np.arange(0, spend.shape[1], length), axis=1)

    def _corner_loss(self, runs: Ints) -> Floats:
        self._control.charge(runs.size)
        corners = zip(self._members, self._lengths, runs, strict=True)
        return self._block_loss([member.loss[::length].take(run) for member, length, run in corners])


def greatest_by_column(values: Floats, columns: Ints, count: int) -> Floats:
    """Gathers the columns of `values` into `count` new ones, each the greatest of those that are sent to it."""
    greatest = np.full(len(values) * count, -np.inf)
    np.maximum.at(greatest, (columns + count * np.arange(len(values))[:, None]).ravel(), values.ravel())
    return greatest.reshape(len(values), count)


def _coarsened(members: Sequence[Points], most: int) -> tuple[list[int], list[int]]:
    """Each member's length of run for about `most` boxes, and the members to halve from there, the first one last.

    The members whose spend differs least from one run to the next get the longest runs.
    """
    sizes, lengths = [len(each.loss) for each in members], [1] * len(members)
    doubled: list[int] = []
    boxes = math.prod(sizes)
    if boxes <= most:
        return lengths, doubled
    steps = [(float(np.ptp(each.spend, axis=1).sum()) / len(each.loss), at) for at, each in enumerate(members)]
    heapq.heapify(steps)
    while boxes > most and steps:
        step, at = heapq.heappop(steps)
        if sizes[at] > 1:
            boxes = boxes // sizes[at] * ((sizes[at] + 1) // 2)
            sizes[at], lengths[at] = (sizes[at] + 1) // 2, 2 * lengths[at]
            doubled.append(at)
            heapq.heappush(steps, (2 * step, at))
    return lengths, doubled
