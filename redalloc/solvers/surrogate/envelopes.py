"""The two bounds that the surrogate search keeps for each part of a system, as step functions of the part's loss.

A surrogate resource is a weighted sum of the real ones. A design that keeps every budget also keeps the same
weighted sum of the budgets. A part's `spend` is its use of each surrogate resource, with a row for each.
"""

from typing import NamedTuple

import numpy as np

from redalloc.knapsack.instance import Floats


class Points(NamedTuple):
    """Losses in rising order, each with a column of spends."""

    loss: Floats
    spend: Floats


def lower_envelope(loss: Floats, spend: Floats, steps: int) -> Points:
    """A staircase of about `steps` steps below these points, which come by rising loss.

    Every point spends at least as much as the last step whose loss is not above its own.
    """
    if not len(loss):
        return Points(loss, spend)
    least = np.minimum.accumulate(spend, axis=1)
    height = least.sum(0)
    if len(loss) > steps and height[0] > height[-1]:
        # Copies multiply a spend, and its error with it, so the steps are even in its logarithm.
        height = np.log(height + 0.01 * height[0])
        height = np.floor((height - height[-1]) * (steps / (height[0] - height[-1])))
    ends = np.append((height[1:] != height[:-1]).nonzero()[0], len(loss) - 1)
    return Points(loss.take(np.append(0, ends[:-1] + 1)), least.take(ends, 1))


class SpendLimit(NamedTuple):
    """The most that a part may spend, given its loss, if the system is to beat the incumbent.

    The higher its loss, the more the rest of the system needs, and so the limit falls at each of the `edges`.
    """

    edges: Floats
    spend: Floats  # One more column than there are edges.

    @classmethod
    def unlimited(cls, surrogates: int) -> "SpendLimit":
        return cls(np.zeros(0), np.full((surrogates, 1), np.inf))

    @classmethod
    def over(cls, loss: Floats, spend: Floats) -> "SpendLimit":
        """From a limit for each of these rising losses, which holds up to the next of them."""
        return cls(loss[1:], np.maximum.accumulate(spend[:, ::-1], axis=1)[:, ::-1].copy())

    def at(self, loss: Floats) -> Floats:
        return self.spend.take(self.edges.searchsorted(loss, "right"), 1)

    def slack(self, loss: Floats, spend: Floats) -> Floats:
        """By how much each point keeps the tightest of its limits. It is negative if the point breaks one."""
        slack = self.at(loss)
        slack -= spend
        return slack.min(0)
