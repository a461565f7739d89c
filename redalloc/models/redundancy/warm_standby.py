"""Warm standby: a spare ages while it waits, at a share of a running unit's failure rate.

With w spares left, the next is lost at the rate (c p + w d) λ, where c units run, p is the switch's reliability and d
is the dormancy. That is the rate at which c p / d + w active units would fail at d λ each, so the number lost is
binomial with a count that need not be whole, and its tail is an incomplete beta function.
"""

from decimal import Decimal

import numpy as np

from redalloc.knapsack.instance import Floats, Ints
from redalloc.models.redundancy.cold_standby import ColdStandby
from redalloc.models.rules import RedundancyModel
from redalloc.models.units import Terms, log_factorial
from redalloc.problem.definition import Block, Subsystem
from redalloc.problem.fields import DORMANCY, START_FAILURE, SWITCH_RELIABILITY

_AS_COLD = 1e-25  # A lower dormancy changes no digit, and 0 cannot be divided by.
_COLD = ColdStandby()


class WarmStandby(RedundancyModel):
    key, label = "warm_standby", "Warm standby"
    spellings = "warm"
    help = "Only the required units run. A spare can fail while it waits, at a lower rate."
    fields, needed, component_fields, waits = (SWITCH_RELIABILITY, DORMANCY), (DORMANCY,), (START_FAILURE,), True
    assumption = (
        "A warm spare fails while it waits, at the dormancy times a running unit's constant rate. Such a failure is "
        "noticed, so that spare is never called."
    )

    def waiting_rate(self, item: Subsystem | Block) -> Decimal:
        return item.dormancy if isinstance(item.dormancy, Decimal) else Decimal(0)

    def tail(self, terms: Terms, cumulative_hazard: Floats, count: Ints | Floats, of_failing: bool) -> Floats:
        from scipy import special  # Slow to import, and plain systems never need it.

        running, ageing = _as_active(terms, cumulative_hazard)
        losses, failed = count - terms.required + 1, -np.expm1(-ageing)
        # Whichever of a spare's two chances is the smaller has all its digits.
        early = (special.betainc if of_failing else special.betaincc)(losses, running, failed)
        late = (special.betaincc if of_failing else special.betainc)(running, losses, np.exp(-ageing))
        tail = np.where(failed < 0.5, early, late)
        if (is_cold := terms.waiting_rate < _AS_COLD).any():
            tail = np.where(is_cold, _COLD.tail(terms, cumulative_hazard, count, of_failing), tail)
        return tail

    def log_no_spare_left(self, terms: Terms, cumulative_hazard: Floats, count: Ints) -> Floats:
        running, ageing = _as_active(terms, cumulative_hazard)
        spares = (count - terms.required).astype(np.intp)
        # The product (running + 1) ... (running + spares), where a ratio of gamma functions would lose its digits.
        rising = np.append(0, np.log(running + np.arange(1, spares.max(initial=0) + 1)).cumsum()).take(spares)
        return (
            rising - log_factorial(spares) + spares * np.log(np.maximum(-np.expm1(-ageing), 1e-320)) - running * ageing
        )


def _as_active(terms: Terms, cumulative_hazard: Floats) -> tuple[Floats, Floats]:
    """The number of spares that the running units fail as fast as, and a spare's cumulative hazard."""
    dormancy = np.maximum(terms.waiting_rate, _AS_COLD)
    return np.maximum(terms.required * terms.switch / dormancy, 1e-300), cumulative_hazard * dormancy
