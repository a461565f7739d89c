"""One design's loss in many cases at once: at other times, or with other failure rates."""

from collections.abc import Callable, Collection, Mapping

import numpy as np

from redalloc.checks.variants import USUAL
from redalloc.evaluation.system import System
from redalloc.knapsack.instance import Floats, Ints
from redalloc.models.formulas import copies_loss, loss_of, units_of, units_with
from redalloc.models.quadrature import average
from redalloc.models.survivors import Survivors
from redalloc.models.uncertain_rates import expected_loss, tally

_NUMBERS_AT_ONCE = 400_000
_ROWS_AVERAGED = 32


class Sweep:
    """`parts` are the variants in use. A table of cumulative hazards has a row for each, and a column a case."""

    def __init__(self, system: System, design: Ints, check_stop: Callable[[], None] = lambda: None) -> None:
        """`check_stop` is called often, and may raise to stop the work."""
        self.system, self.design, self.check_stop = system, design, check_stop
        self.parts: Ints = design[: len(system.parts)].nonzero()[0]
        self.counts: Ints = design.take(self.parts)
        self.owners: Ints = system.owner.take(self.parts)
        self.at_mission: Floats = np.array([system.parts[part].cumulative_hazard for part in self.parts.tolist()])
        self.rates = {row: system.rates[part] for row, part in enumerate(self.parts.tolist()) if part in system.rates}
        self.batch = max(_NUMBERS_AT_ONCE // (system.size + len(system.tree.blocks) + len(self.parts)), 1)
        self.blended = np.bincount(self.owners).take(self.owners) > 1

    def rows_of(self, subsystem: int) -> range:
        return range(*self.owners.searchsorted([subsystem, subsystem + 1]).tolist())

    def system_losses(
        self,
        cumulative_hazards: Floats,
        averaged: Collection[int],
        times: Floats | None = None,
        known: Mapping[int, Floats] | None = None,
    ) -> Floats:
        """`averaged` are the uncertain rows that are given at the mean rate. `times` are multiples of the mission.

        `known` holds, by row, the losses of subsystems that need not be worked out.
        """
        self.check_stop()
        cases, system = cumulative_hazards.shape[1], self.system
        own, one_by_one = np.full((system.size, cases), np.inf), self.blended.copy()
        one_by_one[list(averaged)] = True
        in_bulk = ~one_by_one
        for row, losses in (known or {}).items():
            own[self.owners[row]], one_by_one[row], in_bulk[row] = losses, False, False
        rows = in_bulk.nonzero()[0]
        own[self.owners.take(rows)] = self.single_type_losses(rows, cumulative_hazards.take(rows, 0), times)
        for subsystem in set(self.owners[one_by_one].tolist()):
            own[subsystem] = self.subsystem_losses(
                subsystem, {row: cumulative_hazards[row] for row in self.rows_of(subsystem)}, averaged
            )
        return system.tree.system_losses(own, self.design)

    def single_type_losses(self, rows: Ints, cumulative_hazards: Floats, times: Floats | None = None) -> Floats:
        """The losses of the subsystems of these rows, each of which is alone in its subsystem."""
        cases, counts = cumulative_hazards.shape[1], self.counts.take(rows)
        if self.system.units.plain:
            units = units_of(USUAL, cumulative_hazards.ravel())
        else:
            rules = self.system.rules.take(self.parts.take(rows).repeat(cases))
            if times is not None:
                repairs = rules.terms.repairs * np.tile(times, len(rows))
                rules = rules._replace(terms=rules.terms._replace(repairs=repairs))
            units = units_with(rules, cumulative_hazards.ravel())
        return loss_of(units, np.arange(len(units.q)), counts.repeat(cases)).reshape(len(rows), cases)

    def subsystem_losses(
        self, subsystem: int, cumulative_hazards: dict[int, Floats], averaged: Collection[int]
    ) -> Floats:
        """`cumulative_hazards` holds the rows of its components. One of a single case stands for all the cases."""
        self.check_stop()
        rules = self.system.parts[self.parts[next(iter(cumulative_hazards))]].rules
        if len(cumulative_hazards) > 1 and (states := self.system.capacity_states.get(subsystem)):
            chances = self._capacity_chances(subsystem, cumulative_hazards)
            return states.losses(chances, self.system.state_needed(subsystem))[0]
        if len(cumulative_hazards) > 1:
            return self.survivors(rules.required, cumulative_hazards, averaged).loss()
        ((row, cumulative_hazard),) = cumulative_hazards.items()
        if row not in averaged:
            return copies_loss(rules, cumulative_hazard, np.full(len(cumulative_hazard), self.counts[row]))
        return np.concatenate(
            [expected_loss(self.rates[row], rules, self.counts[[row]], some) for some in _runs(cumulative_hazard)]
        )

    def _capacity_chances(self, subsystem: int, cumulative_hazards: dict[int, Floats]) -> Floats:
        span = self.system.span(subsystem)
        table = np.zeros((span.stop - span.start, max(map(len, cumulative_hazards.values()))))
        for row, values in cumulative_hazards.items():
            table[self.parts[row] - span.start] = values
        return self.system.capacity_states[subsystem].of_blend(self.design[span].tolist(), table)

    def survivors(self, required: int, cumulative_hazards: dict[int, Floats], averaged: Collection[int]) -> Survivors:
        survivors = Survivors.of_nothing(required)
        for row, cumulative_hazard in cumulative_hazards.items():
            if row in averaged:
                chances = np.concatenate(
                    [self._expected_tally(required, row, some) for some in _runs(cumulative_hazard)], -1
                )
            else:
                chances = tally(required, self.counts[[row]], cumulative_hazard)
            survivors = survivors.joined(*chances)
        return survivors

    def _expected_tally(self, required: int, row: int, cumulative_hazard: Floats) -> Floats:
        rate = self.rates[row]
        return average(
            rate.spread, lambda z: tally(required, self.counts[[row]], rate.cumulative_hazards(cumulative_hazard, z))
        )


def _runs(cumulative_hazards: Floats) -> list[Floats]:
    """Cases that lie far apart need different stretches of the rate, so a few are averaged at a time."""
    return [
        cumulative_hazards[start : start + _ROWS_AVERAGED]
        for start in range(0, len(cumulative_hazards), _ROWS_AVERAGED)
    ]
