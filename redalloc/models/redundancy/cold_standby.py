"""Cold standby: a spare cannot fail while it waits. The number of switch-overs that are called for is Poisson."""

from decimal import Decimal

import numpy as np

from redalloc.knapsack.instance import Floats, Ints
from redalloc.models.rules import RedundancyModel
from redalloc.models.units import UNDERFLOW, Terms, log_factorial, log_series, loss_from_tails
from redalloc.problem.definition import Block, Subsystem
from redalloc.problem.fields import START_FAILURE, SWITCH_RELIABILITY


class ColdStandby(RedundancyModel):
    key, label, version = "cold_standby", "Cold standby", 1
    spellings = "cold|standby|duty standby|duty/standby"
    help = "Only the required units run. A spare cannot fail while it waits."
    fields, component_fields, waits = (SWITCH_RELIABILITY,), (START_FAILURE,), True
    assumption = "A cold spare cannot fail while it waits, and a running unit fails at a constant rate."

    def waiting_rate(self, item: Subsystem | Block) -> Decimal:
        return Decimal(0)

    def tail(self, terms: Terms, cumulative_hazard: Floats, count: Ints | Floats, of_failing: bool) -> Floats:
        from scipy import special  # Slow to import, and plain systems never need it.

        poisson_tail = special.gammainc if of_failing else special.gammaincc
        return poisson_tail(count - terms.required + 1, _switch_overs(terms, cumulative_hazard))

    def log_no_spare_left(self, terms: Terms, cumulative_hazard: Floats, count: Ints) -> Floats:
        mean, spares = _switch_overs(terms, cumulative_hazard), count - terms.required
        return spares * np.log(np.maximum(mean, 1e-320)) - mean - log_factorial(spares)

    def losses(self, terms: Terms, cumulative_hazard: Floats, count: Ints) -> Floats:
        fails, works = self.tails(terms, cumulative_hazard, count)
        loss = loss_from_tails(fails, works)
        if len(at := (works < UNDERFLOW).nonzero()[0]):
            terms, cumulative_hazard, count = terms.take(at), cumulative_hazard[at], count[at]
            mean, spares = _switch_overs(terms, cumulative_hazard), count - terms.required
            last = self.log_no_spare_left(terms, cumulative_hazard, count)
            loss[at] = -last - log_series(lambda j: np.maximum(spares - j, 0) / mean)
        return loss


def _switch_overs(terms: Terms, cumulative_hazard: Floats) -> Floats:
    """The mean number that would succeed, if the spares never ran out."""
    return cumulative_hazard * (terms.required * terms.switch)
