"""A row's rules in a few words, and what an edit did to the blocks."""

from collections.abc import Collection, Iterator
from decimal import Decimal
from typing import Any

from redalloc import Block, Component, Problem, Subsystem
from redalloc.errors import quoted
from redalloc.models.redundancy import model_of
from redalloc.problem import fields
from redalloc.problem.figures import listed, plural
from redalloc.problem.numbers import EXACT, number_text
from redalloc.structure.hierarchy import Structure
from redalloc.text.outline import arrangement_text
from redalloc.text.typed_rules import counts_text
from redalloc_gui.rules import rule as rules
from redalloc_gui.rules.rule import Holder, Kind

_IN_THE_COUNTS = (rules.REQUIRED, rules.MIN, rules.MAX, rules.NEEDS)
_SAID = sorted(
    (rule for rule in rules.IN_PANEL if rule.kind is Kind.NUMBER and rule not in _IN_THE_COUNTS),
    key=lambda rule: rule in (rules.TEST_INTERVAL, rules.OWN_TEST_INTERVAL),  # Lists are long, and so come last.
)
_SHARES = {field.key for field in (*fields.SUBSYSTEM_FIELDS, *fields.COMPONENT_FIELDS) if field.is_probability}
_PHRASES = {  # Any other field goes by its label.
    fields.SWITCH_RELIABILITY.key: "switch {}",
    fields.COMMON_CAUSE.key: "β {}",
    fields.COMMON_CAUSE_DETECTED.key: "βD {}",
    fields.CREWS.key: "crews {}",
    fields.DUTY_CYCLE.key: "duty {}",
    fields.PROOF_TEST_COVERAGE.key: "coverage {}",
    fields.REPAIR_COST.key: "repair {}",
    fields.TEST_INTERVAL.key: "tested every {} h",
    fields.OWN_TEST_INTERVAL.key: "today every {} h",
}


def _share(value: Any, mark: str) -> str:
    if isinstance(value, Decimal) and value.is_finite():
        return number_text(value.scaleb(2, EXACT).normalize(EXACT), mark) + "%"
    return number_text(value, mark)


def _phrases(record: Any, holders: Collection[Holder], hidden: Collection[str], mark: str) -> Iterator[str]:
    for rule in _SAID:
        if rule.holder in holders and rule.key not in hidden and (value := rule.read(record)) is not None:
            text = _share(value, mark) if rule.key in _SHARES else number_text(value, mark)
            yield _PHRASES.get(rule.key, f"{rule.title[0].lower()}{rule.title[1:]} {{}}").format(text)


def rule_summary(
    item: Subsystem | Block | None, part: Component | None, mark: str = ".", hidden: Collection[str] = ()
) -> str:
    """Of a block, of a subsystem with its first component, or of a later one alone. `hidden` keys are left out."""
    words = [arrangement_text(item)] if isinstance(item, Block) else []
    if item is not None:
        words += [counts_text(item, mark), model_of(item).label.lower() * (item.redundancy != fields.ACTIVE)]
        own = Holder.BLOCK if isinstance(item, Block) else Holder.SUBSYSTEM
        words += [*_phrases(item, (Holder.ITEM, own), hidden, mark), "mixed" * getattr(item, "mixing", False)]
    if part is not None:
        words += _phrases(part, (Holder.COMPONENT,), hidden, mark)
    return ", ".join(filter(None, words))


def consequences(before: Problem, after: Problem, chosen: Collection[int]) -> str:
    """What an edit to the chosen nodes did besides."""
    left, structure, changes = {item.name: item for item in after.items}, Structure(before), []
    for node in structure.members:
        old = structure.block(node)
        name, new = quoted(old.name), left.get(old.name)
        if isinstance(new, Block):
            joined = set(new.members) - set(old.members)
            if new.needs != old.needs:
                changes.append(f"{name} now needs {new.needs}")
            elif new.arrangement == fields.NETWORK and joined:
                changes.append(f"{name} has new links, which the diagram shows")
        elif node not in chosen:
            if not any(above in chosen for above in structure.ancestors(node)):
                changes.append(f"{name} was removed, since nothing was left in it")
        elif lost := sum(structure.items[each].name not in left for each in structure.walk(node)) - 1:
            changes.append(f"{name} was deleted with the {plural(lost, 'row')} in it")
        elif old != Block(old.name, old.members):
            changes.append(
                f"{name} was removed with its rules ({rule_summary(old, None)}){' and notes' * bool(old.notes)}"
            )
    if len(changes) > 4:
        changes[3:] = [f"{len(changes) - 3:,} more blocks changed"]
    return f"The block {listed(changes)}. Undo brings back what was there." if changes else ""
