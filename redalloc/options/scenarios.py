"""One design's loss in many cases at once: at other times, or with other failure rates."""

from collections.abc import Collection

import numpy as np

from redalloc.options.averages import average
from redalloc.options.estimates import expected_loss, tally
from redalloc.options.formulas import Survivors, copies_loss, loss_of, units_with
from redalloc.options.system import System
from redalloc.search.knapsack import Floats, Ints

_NUMBERS_AT_ONCE = 400_000
_ROWS_AVERAGED = 32


class Scenarios:
    """`parts` are the components in use. A table of hazards has a row for each, and a column for each case."""

    def __init__(self, system: System, design: Ints) -> None:
        self.system, self.design = system, design
        self.parts: Ints = design[: len(system.parts)].nonzero()[0]
        self.counts: Ints = design.take(self.parts)
        self.owners: Ints = system.owner.take(self.parts)
        self.at_mission: Floats = np.array([system.parts[part].hazard for part in self.parts.tolist()])
        self.rates = {row: system.rates[part] for row, part in enumerate(self.parts.tolist()) if part in system.rates}
        self.batch = max(_NUMBERS_AT_ONCE // (system.size + len(system.tree.blocks) + len(self.parts)), 1)
        self._blended = np.bincount(self.owners).take(self.owners) > 1

    def rows_of(self, subsystem: int) -> range:
        return range(*self.owners.searchsorted([subsystem, subsystem + 1]).tolist())

    def system_losses(self, hazards: Floats, averaged: Collection[int]) -> Floats:
        """`averaged` are the uncertain rows whose hazards are only those at the mean rate."""
        cases, system = hazards.shape[1], self.system
        own, one_by_one = np.full((system.size, cases), np.inf), self._blended.copy()
        one_by_one[list(averaged)] = True
        rows = (~one_by_one).nonzero()[0]
        units = units_with(system.shares.take(self.parts.take(rows), 1).repeat(cases, 1), hazards.take(rows, 0).ravel())
        losses = loss_of(units, np.arange(len(units.q)), self.counts.take(rows).repeat(cases))
        own[self.owners.take(rows)] = losses.reshape(len(rows), cases)
        for subsystem in set(self.owners[one_by_one].tolist()):
            own[subsystem] = self.subsystem_losses(
                subsystem, {row: hazards[row] for row in self.rows_of(subsystem)}, averaged
            )
        return system.tree.system_losses(own, self.design)

    def subsystem_losses(self, subsystem: int, hazards: dict[int, Floats], averaged: Collection[int]) -> Floats:
        """`hazards` holds the rows of its components. One of a single case stands for all the cases."""
        rules = self.system.tree.rules(subsystem)
        if len(hazards) > 1:
            return self.survivors(rules.required, hazards, averaged).loss()
        ((row, hazard),) = hazards.items()
        if row not in averaged:
            return copies_loss(rules, hazard, np.full(len(hazard), self.counts[row]))
        return np.concatenate(
            [expected_loss(self.rates[row], rules, self.counts[[row]], some) for some in _runs(hazard)]
        )

    def survivors(self, required: int, hazards: dict[int, Floats], averaged: Collection[int]) -> Survivors:
        survivors = Survivors.of_nothing(required)
        for row, hazard in hazards.items():
            if row in averaged:
                chances = np.concatenate([self._expected_tally(required, row, some) for some in _runs(hazard)], -1)
            else:
                chances = tally(required, self.counts[[row]], hazard)
            survivors = survivors.joined(*chances)
        return survivors

    def _expected_tally(self, required: int, row: int, hazard: Floats) -> Floats:
        rate = self.rates[row]
        return average(rate.spread, lambda z: tally(required, self.counts[[row]], rate.hazards(hazard, z)))


def _runs(hazards: Floats) -> list[Floats]:
    """Cases that lie far apart need different stretches of the rate, so a few are averaged at a time."""
    return [hazards[start : start + _ROWS_AVERAGED] for start in range(0, len(hazards), _ROWS_AVERAGED)]
