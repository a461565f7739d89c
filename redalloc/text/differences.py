"""The way from one design to another: what to add, remove or swap."""

from dataclasses import fields
from operator import attrgetter
from typing import NamedTuple

from redalloc.problem.definition import Block, Component, Problem, component_name
from redalloc.solvers.result import Result
from redalloc.text.fitting import NOT_FITTED, Fitting
from redalloc.text.outline import Outline

_ORDINALS = ("a second", "a third", "a fourth", "a fifth", "a sixth", "a seventh", "an eighth", "a ninth", "a tenth")
# A new price or note does not make it another part.
_INCIDENTAL = ("own_count", "notes", "use", "test_use", "repair_cost", "yearly_cost", "rate_unit")
_data = attrgetter(*(each.name for each in fields(Component) if each.name not in _INCIDENTAL))


class RowChange(NamedTuple):
    """A subsystem or block that differs. It is None in a design that does not fit it.

    `added` counts the units or copies that come, or less those that go. It is 0 where something else changes too.
    """

    name: str
    before: Fitting | None
    after: Fitting | None
    added: int
    in_copies: bool  # Whether the change is made in each of several copies of a block.
    with_block: bool  # Whether it only comes or goes because a block round it does.

    @property
    def before_words(self) -> str:
        return self.before.full_words if self.before else NOT_FITTED

    @property
    def after_words(self) -> str:
        words = self.after.full_words if self.after else NOT_FITTED
        return words + ", other data" * (words == self.before_words)


def row_changes(old_problem: Problem, old: Result, new_problem: Problem, new: Result) -> list[RowChange]:
    """In the new design's order. The problems may differ, as a scenario does from its base, so rows go by name."""
    outlines = Outline(old_problem, old), Outline(new_problem, new)
    before, after = ({each.item.name: each for each in outline.fittings if each.units} for outline in outlines)
    changes, seen = [], set()
    for outline in reversed(outlines):
        structure = outline.structure
        for node in outline.nodes:
            name = structure.items[node].name
            was, now = before.get(name), after.get(name)
            if name in seen or (now is None and outline is outlines[1]) or _contents(was) == _contents(now):
                continue
            seen.add(name)
            holders = [structure.items[each].name for each in structure.ancestors(node)]
            with_block = not (was and now) and any((each in before) != (each in after) for each in holders)
            in_copies = outline.totals[node] > outline.figures[node].count
            changes.append(RowChange(name, was, now, _added(was, now), in_copies, with_block))
    return changes


def _kinds(fitting: Fitting) -> list[tuple[str, object, int]]:
    """The name, the data and the count of each kind of unit that is fitted."""
    item = fitting.item
    if isinstance(item, Block):
        return [("", item.capacity, fitting.units)]
    return [
        (component_name(item, at), _data(part), count)
        for at, (part, count) in enumerate(zip(item.components, fitting.counts, strict=True))
        if count
    ]


def _contents(fitting: Fitting | None) -> object:
    return fitting and (_kinds(fitting), fitting.words, fitting.test_interval)


def _added(before: Fitting | None, after: Fitting | None) -> int:
    if before is None or after is None:
        return after.units if after else -before.units if before else 0
    old, new = _kinds(before), _kinds(after)
    same_kind = len(old) == len(new) == 1 and old[0][:2] == new[0][:2]
    same_rule = before.required == after.required and (
        before.model is after.model or not (before.spares and after.spares)
    )
    return after.units - before.units if same_kind and same_rule and not after.vote else 0


def step_text(change: RowChange) -> str:
    """For a narrow column, such as "add 1"."""
    if change.added:
        return f"{'add' if change.added > 0 else 'remove'} {abs(change.added):,}"
    before, after = change.before, change.after
    if before and after and before.full_words == after.full_words:
        return "other data"
    same_parts = before and after and [each[:2] for each in _kinds(before)] == [each[:2] for each in _kinds(after)]
    return "change" if same_parts else "swap"


def change_sentence(change: RowChange) -> str:
    """Such as "Add a third Pump", "Remove one Computer" or "Radio: 2 × Vendor B in place of 1 × Standard"."""
    name, added, before, after = change.name, change.added, change.before, change.after
    each = " in each copy" * change.in_copies
    if not added:
        if before and after and before.full_words == after.full_words:
            return f"{name} as the scenario has it"
        old, new = (fitting.phrases if fitting else [NOT_FITTED] for fitting in (before, after))
        if len(old) == len(new):  # What stays the same goes without saying.
            old, new = [x for x in old if x not in new], [x for x in new if x not in old]
        return f"{name}: {', '.join(new)} in place of {', '.join(old).removeprefix('tested ')}{each}"
    if after is None:
        return f"Remove {name}"
    if before is None:
        plain = after.units == 1 and not after.has_choice_of_parts
        return f"Add {name}{'' if plain else f' ({after.full_words})'}{each}"
    if added < 0:
        verb, count, rule = "remove", "one" if added == -1 else f"{-added:,} ×", ""
    else:
        verb, count = (
            "add",
            _ORDINALS[before.units - 1] if added == 1 and before.units <= len(_ORDINALS) else f"{added:,} ×",
        )
        rule = f" ({after.rule})" * bool(after.rule and not before.rule)
    if name.endswith("s"):  # Not "Remove one Pumps".
        return f"{name}: {verb} {count.removesuffix(' ×')}{rule}{each}"
    return f"{verb.capitalize()} {count} {name}{rule}{each}"


def changes_line(changes: list[RowChange], most: int = 3) -> str:
    """What is added comes first, and what is removed last."""
    shown = sorted(
        (each for each in changes if not each.with_block), key=lambda each: (each.added <= 0, each.added < 0)
    )
    sentences = [change_sentence(each) for each in shown[: most + 1]]
    if len(shown) > most + 1:
        sentences[most:] = [f"{len(shown) - most:,} more changes"]
    return " · ".join(sentences)
