"""What a design fits in one subsystem or block, as engineers say it: "2 of 4, cold standby", "3 × 50%" or "2oo3"."""

from decimal import Decimal
from typing import NamedTuple

from redalloc.checks.variants import redundancy_of
from redalloc.models.redundancy import MODELS, model_of
from redalloc.models.rules import RedundancyModel
from redalloc.models.safety import channels_of
from redalloc.problem.definition import Block, Component, Problem, Subsystem, component_name
from redalloc.problem.figures import grouped, interval_text, rounded_text
from redalloc.solvers.result import Result

NOT_FITTED = "not fitted"


class Fitting(NamedTuple):
    """`counts` has the units of each component, or a block's copies. `required` is None for a mix of capacities."""

    item: Subsystem | Block
    counts: tuple[int, ...]
    units: int  # Or copies, or the channels of a vote.
    required: int | None
    model: RedundancyModel
    vote: str | None = None
    test_interval: Decimal | None = None

    @property
    def spares(self) -> int:
        return max(self.units - (self.required or self.units), 0)

    @property
    def size(self) -> str:
        """Such as "3", "2 of 4", "2 copies", "3 × 50%" or "2oo3"."""
        if not self.units:
            return NOT_FITTED
        if self.vote:
            return self.vote
        if isinstance(demand := self.item.demand, Decimal):
            return " + ".join(f"{count:,} × {_percent(capacity / demand)}" for count, capacity in self._capacities())
        count = copies_text(self.units) if isinstance(self.item, Block) else grouped(self.units)
        return count if self.required in (None, 1) else f"{self.required:,} of {count}"

    @property
    def rule(self) -> str:
        """How the spares back up the others. Empty with no spare, and for what goes without saying."""
        if not self.spares or self.vote:
            return ""
        was_chosen = self.model is not model_of(self.item)
        return self.model.words(self.item) or self.model.label.lower() * was_chosen

    @property
    def words(self) -> str:
        return ", ".join(filter(None, (self.size, self.rule)))

    @property
    def parts(self) -> str:
        """Such as "2 × Standard + 1 × Sealed". For a vote it is what one channel holds, such as "Solenoid + Valve"."""
        if isinstance(self.item, Block):
            return ""
        if self.vote and len(self.counts) > 1:
            return " + ".join(component_name(self.item, at) for at, count in enumerate(self.counts) if count)
        return self.item.components[0].name if self.vote else parts_text(self.item, self.counts)

    @property
    def has_choice_of_parts(self) -> bool:
        return len(channels_of(self.item) if self.vote and isinstance(self.item, Subsystem) else self.counts) > 1

    @property
    def phrases(self) -> list[str]:
        """All that the search chose, such as "4 × Sealed", or "1oo2", "Radar" and "tested every year"."""
        if not self.units:
            return [NOT_FITTED]
        size, parts = self.size, self.parts * self.has_choice_of_parts
        if parts and self.item.demand is not None:
            share = size.partition(" × ")[2]
            size, parts = "", parts if " + " in size or share in parts else f"{parts} ({share})"
        elif parts and size == grouped(self.units):
            size = ""
        elif parts and not self.vote and sum(map(bool, self.counts)) == 1:
            size, parts = f"{size} {parts.partition(' × ')[2]}", ""
        return list(filter(None, (size, parts, self.rule, self.testing)))

    @property
    def full_words(self) -> str:
        return ", ".join(self.phrases)

    @property
    def testing(self) -> str:
        return f"tested every {interval_text(self.test_interval).removeprefix('1 ')}" if self.test_interval else ""

    @property
    def installed(self) -> Decimal | None:
        """The capacity of all its units, if it has a demand to meet."""
        if self.item.demand is None or not self.units:
            return None
        return sum((count * capacity for count, capacity in self._capacities()), Decimal(0))

    @property
    def margin(self) -> float | None:
        """How far the installed capacity lies above the demand, as a share of the demand."""
        installed, demand = self.installed, self.item.demand
        return float(installed / demand - 1) if installed is not None and isinstance(demand, Decimal) else None

    def _capacities(self) -> list[tuple[int, Decimal]]:
        holders: tuple[Block | Component, ...] = (self.item,) if isinstance(self.item, Block) else self.item.components
        pairs = zip(self.counts, holders, strict=True)
        return [(count, each.capacity) for count, each in pairs if count and isinstance(each.capacity, Decimal)]


def fittings(problem: Problem, result: Result) -> list[Fitting]:
    """By node: the subsystems, and then the blocks. The result must hold a design."""
    found = [
        Fitting(item, row.components, row.count, chosen.required, MODELS[chosen.redundancy], *chosen[2:])
        for item, row, chosen in zip(problem.subsystems, result.subsystems, result.choices, strict=True)
    ]
    for block, copies in zip(problem.blocks, result.blocks, strict=True):
        rules = redundancy_of(block)
        found.append(Fitting(block, (copies.count,), copies.count, rules.running, model_of(block)))
    return found


def parts_text(subsystem: Subsystem, counts: tuple[int, ...]) -> str:
    """Such as "2 × Standard + 1 × Sealed". Empty where there was no choice and no name."""
    if len(counts) == 1 and not subsystem.components[0].name:
        return ""
    return " + ".join(f"{count} × {component_name(subsystem, at)}" for at, count in enumerate(counts) if count)


def copies_text(count: int) -> str:
    return f"{count:,} {'copy' if count == 1 else 'copies'}"


def margin_text(margin: float | None) -> str:
    return "" if margin is None else f"+{rounded_text(100 * margin)}%" if margin else "none"


def _percent(share: Decimal) -> str:
    """A unit that falls short of the whole demand never reads as 100%."""
    text = rounded_text(float(100 * share))
    return f"{'99.9' if share < 1 and text == '100' else text}%"
