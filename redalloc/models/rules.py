"""The rules of one subsystem or block, complete with their defaults."""

from decimal import Decimal
from typing import NamedTuple

_ZERO, _ONE = Decimal(0), Decimal(1)


class Redundancy(NamedTuple):
    """How many units of a subsystem, or copies of a block, there may be, and how they back each other up."""

    required: int = 1
    low: int = 1  # The fewest, if there are any.
    high: int | None = None  # None where only the budgets limit it.
    optional: bool = False
    standby: bool = False
    switch_reliability: Decimal = _ONE
    common_cause: Decimal = _ZERO

    @property
    def plain(self) -> bool:
        """Whether the units are active and independent, and one is enough."""
        return self.required == 1 and not self.standby and not self.common_cause
