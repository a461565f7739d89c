"""A row's rules in a few words, and what an edit did to the blocks."""

from collections.abc import Collection
from decimal import Decimal
from typing import Any

from redalloc import Block, Component, Problem, Subsystem
from redalloc.errors import quoted
from redalloc.problem import fields
from redalloc.problem.figures import listed, plural
from redalloc.problem.numbers import EXACT, number_text
from redalloc.structure.hierarchy import Structure
from redalloc.text.outline import arrangement_text


def _counts(item: Subsystem | Block, mark: str) -> str:
    low, high = number_text(item.min, mark), item.max if isinstance(item.max, str) else number_text(item.max, mark)
    optional, low = "optional, " * (item.min == 0), low * (item.min != 0)
    if isinstance(item, Block):
        least = low or number_text(item.required, mark) or "1"
        span = f"{least} or more" if high == fields.ANY else least if high in ("", least) else f"{least} to {high}"
        return (optional + f"{span} copies" * (span != "1")).rstrip(", ")
    if high:
        return optional + (f"exactly {high}" if low == high else f"{low} to {high}" if low else f"up to {high}")
    return (optional + f"at least {low}" * bool(low)).rstrip(", ")


def _share(value: Any, mark: str) -> str:
    if isinstance(value, Decimal) and value.is_finite():
        return number_text(value.scaleb(2, EXACT).normalize(EXACT), mark) + "%"
    return number_text(value, mark)


def rule_summary(item: Subsystem | Block | None, part: Component | None, mark: str = ".") -> str:
    """Of a block, of a subsystem with its first component, or of a later component alone."""
    words = [arrangement_text(item)] if isinstance(item, Block) else []
    if item is not None:
        if item.required not in (None, 1):
            words.append(f"{number_text(item.required, mark)} needed")
        if item.redundancy != fields.ACTIVE:
            words.append("cold standby")
        if item.min is not None or item.max is not None or item.required is not None:
            words.append(_counts(item, mark))
        if item.switch_reliability is not None:
            words.append(f"switch {_share(item.switch_reliability, mark)}")
        if item.common_cause is not None:
            words.append(f"common cause {_share(item.common_cause, mark)}")
        if isinstance(item, Subsystem) and item.mixing:
            words.append("mixed")
    if part is not None and part.duty_cycle is not None:
        words.append(f"duty {_share(part.duty_cycle, mark)}")
    if part is not None and part.error_factor is not None:
        words.append(f"error factor {number_text(part.error_factor, mark)}")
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
                changes.append(f"{name} went with its last member")
        elif lost := sum(structure.items[each].name not in left for each in structure.walk(node)) - 1:
            changes.append(f"{name} went with the {plural(lost, 'row')} in it")
        elif old != Block(old.name, old.members):
            changes.append(f"{name} went with its rules ({rule_summary(old, None)}){' and notes' * bool(old.notes)}")
    if len(changes) > 4:
        changes[3:] = [f"{len(changes) - 3:,} more blocks changed"]
    return f"The block {listed(changes)}. Undo brings back what was there." if changes else ""
