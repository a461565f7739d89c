"""The reliability of many blends of one subsystem's component types at once, built up a type at a time.

A subsystem that needs k of n units fails if fewer than k work, or equally if more than n - k fail. Whichever count is
the smaller is the one that is tracked, so a bank that needs 500 of 540 cells costs no more than one that needs 41.
"""

import math
from typing import NamedTuple

import numpy as np

from redalloc.knapsack.instance import Floats, Ints
from redalloc.models.survivors import Survivors
from redalloc.models.uncertain_rates import Estimate
from redalloc.models.units import UNSURE_LOSS, loss_from_tails

MOST_SPARES_IN_LOGS = 60


class Types(NamedTuple):
    required: int
    cumulative_hazard: Floats
    strength: Floats
    estimates: dict[int, Estimate]  # By type, for those whose rate is uncertain.


class Mixtures(NamedTuple):
    """`counts` has a row for each type and a column for each blend."""

    types: Types
    counts: Ints
    total: Ints
    tally: Survivors
    of_failures: bool

    @classmethod
    def of_nothing(cls, types: Types, most: int) -> "Mixtures":
        """No blend may come to have more than `most` units."""
        fatal = max(most - types.required + 1, 1)
        of_failures = fatal < types.required and not types.estimates
        tally = Survivors.of_nothing(fatal if of_failures else types.required)
        return cls(
            types, np.zeros((len(types.cumulative_hazard), 1), np.int32), np.zeros(1, np.intp), tally, of_failures
        )

    @classmethod
    def joined(cls, runs: list["Mixtures"]) -> "Mixtures":
        if len(runs) == 1:
            return runs[0]
        tally = Survivors(
            np.hstack([each.tally.exactly for each in runs]), np.hstack([each.tally.enough for each in runs])
        )
        counts, total = np.hstack([each.counts for each in runs]), np.hstack([each.total for each in runs])
        return runs[0]._replace(counts=counts, total=total, tally=tally)

    def take(self, blends: Ints) -> "Mixtures":
        return Mixtures(
            self.types, self.counts.take(blends, 1), self.total.take(blends), self.tally.take(blends), self.of_failures
        )

    def plus(self, kind: int, added: Ints) -> "Mixtures":
        """With units of a type that none holds yet. The counts change in place."""
        cumulative_hazard, strength = self.types.cumulative_hazard.item(kind), self.types.strength.item(kind)
        if estimate := self.types.estimates.get(kind):
            tally = self.tally.joined(*estimate.tallies(added))
        else:
            tally = self.tally.plus(
                added, *((strength, cumulative_hazard) if self.of_failures else (cumulative_hazard, strength))
            )
        self.counts[kind] = added
        return Mixtures(self.types, self.counts, self.total + added, tally, self.of_failures)

    def tails(self) -> tuple[Floats, Floats]:
        """The chances that each blend fails, and that it works."""
        exactly, beyond = self.tally
        if not self.of_failures:
            return exactly.sum(0), beyond
        bearable = np.arange(len(exactly))[:, None] <= self.total - self.types.required
        return exactly.sum(0, where=~bearable) + beyond, exactly.sum(0, where=bearable)

    def losses(self) -> Floats:
        loss, spares = loss_from_tails(*self.tails()), self.total - self.types.required
        lost = ((loss > UNSURE_LOSS) & (spares >= 0) & (spares <= MOST_SPARES_IN_LOGS)).nonzero()[0]
        if len(lost) and not self.types.estimates:
            loss[lost] = _losses_in_logs(self.types, self.counts.take(lost, 1), spares.take(lost))
        return loss


def _losses_in_logs(types: Types, counts: Ints, spares: Ints) -> Floats:
    """For blends whose reliability is too small for a float."""
    failures = np.arange(spares.max() + 1)[:, None]
    logs = np.where(failures == 0, np.zeros(len(spares)), -math.inf)
    for kind in np.flatnonzero(counts.any(1)).tolist():
        count = counts[kind].astype(float)
        ways = np.log(np.maximum(count - failures + 1, 1) / np.maximum(failures, 1)) * (failures > 0)
        own = ways.cumsum(0) - failures * types.strength[kind] - (count - failures) * types.cumulative_hazard[kind]
        own[failures > count] = -math.inf
        logs = np.array([np.logaddexp.reduce(logs[: each + 1] + own[each::-1]) for each in range(len(own))])
    return -np.logaddexp.reduce(np.where(failures <= spares, logs, -math.inf))
