"""What a redundancy model must know, and the rules of one subsystem or block, complete with their defaults."""

from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

from redalloc.knapsack.instance import Floats, Ints
from redalloc.models.units import Formula, Terms, loss_from_tails
from redalloc.problem.definition import Block, Subsystem
from redalloc.problem.fields import Field

_ZERO, _ONE = Decimal(0), Decimal(1)


class RedundancyModel:
    """A way in which spare units back up those that run. Files, tables, text and the window are built from these.

    Attributes:
        key: Its `redundancy` in a project file and in Python.
        label: Its name on screen and in tables. In a sentence it is written in lower case.
        spellings: What else a table may call it, in lower case and parted by "|".
        help: One sentence for someone who is choosing a model.
        version: That of the project file in which it first appeared.
        fields: Those of `fields.MODEL_FIELDS` that it takes.
        needed: Those of them that must be given.
        component_fields: The fields of a component that only such a model takes.
        waits: Whether spares may wait rather than run. Such units must be alike, and fail at a constant rate.
        for_copies: Whether the copies of a block can follow it.
        assumption: What a report says of it.
    """

    key: str
    label: str
    spellings = ""
    help: str
    version = 3
    fields: tuple[Field, ...] = ()
    needed: tuple[Field, ...] = ()
    component_fields: tuple[Field, ...] = ()
    waits = False
    for_copies = True
    assumption: str

    def __init__(self) -> None:
        # The losses given here do not keep the far tail. A model that gives its own must.
        self.formula = Formula(self.losses, keeps_far_tail=type(self).losses is not RedundancyModel.losses)

    def __repr__(self) -> str:
        return self.key

    def words(self, item: Subsystem | Block) -> str:
        """The rule as it stands after a count, as in "3, cold standby". Empty for what goes without saying."""
        return self.label.lower()

    def faults(self, item: Subsystem | Block) -> Iterator[tuple[str, str]]:
        """The key and the cause of whatever it refuses, beyond what follows from its attributes."""
        return iter(())

    def ways(self, item: Subsystem | Block) -> tuple["RedundancyModel", ...]:
        """The models that the search chooses among."""
        return (self,)

    def waiting_rate(self, item: Subsystem | Block) -> Decimal:
        """A spare's failure rate as a share of a running unit's. It is all that the Markov chain needs to know."""
        return _ONE

    def tail(self, terms: Terms, cumulative_hazard: Floats, count: Ints | Floats, of_failing: bool) -> Floats:
        """With no repair, the chance that the spares run out, or that they do not. The counts need not be whole.

        It is conditional on no common cause and no failed switch-over, which `terms.shared` counts apart.
        """
        raise NotImplementedError

    def log_no_spare_left(self, terms: Terms, cumulative_hazard: Floats, count: Ints) -> Floats:
        """On the same condition, ln of the chance that just the required number work at the end."""
        raise NotImplementedError

    def losses(self, terms: Terms, cumulative_hazard: Floats, count: Ints) -> Floats:
        """-ln of the chance that the spares do not run out."""
        return loss_from_tails(*self.tails(terms, cumulative_hazard, count))

    def tails(self, terms: Terms, cumulative_hazard: Floats, count: Ints) -> tuple[Floats, Floats]:
        """The chances of failing and of working, of which the smaller has all its digits."""
        fails = self.tail(terms, cumulative_hazard, count, True)
        works = 1 - fails
        if len(at := (fails >= 0.5).nonzero()[0]):
            works[at] = self.tail(terms.take(at), cumulative_hazard[at], count[at], False)
        return fails, works


class Redundancy(NamedTuple):
    """How many units of a subsystem, or copies of a block, there may be, and how they back each other up."""

    model: RedundancyModel
    required: int = 1
    low: int = 1  # The fewest, if there are any.
    high: int | None = None  # None where only the budgets limit it.
    optional: bool = False
    switch_reliability: Decimal = _ONE
    common_cause: Decimal = _ZERO
    waiting_rate: Decimal = _ONE
    running: int = 1  # How many must work at the peak load. Below the peak, `required` is lower.
    start_failure: Decimal = _ZERO
    crews: int | None = None
    repairs: float = 0.0  # The mission time over the MTTR, where units are repaired during the mission.
    chain: Formula | None = None  # The Markov chain, where the model's own formula does not cover these rules.

    @property
    def standby(self) -> bool:
        return self.model.waits

    @property
    def formula(self) -> Formula:
        return self.chain or self.model.formula
