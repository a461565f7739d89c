"""The records that the panel is editing, in one state of the problem."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cached_property
from typing import Any

from redalloc import Block, Component, Problem, Subsystem
from redalloc.analyses.answer import lacks_budget
from redalloc.checks.checker import UNLIMITED, Checker
from redalloc.errors import Fault, quoted
from redalloc.problem import fields
from redalloc.problem.figures import plural
from redalloc_gui.editing.baseline import Baseline, change_note
from redalloc_gui.editing.causes import cause_of
from redalloc_gui.editing.study import Study
from redalloc_gui.rules import wiring_text
from redalloc_gui.rules.rule import Holder, Rule

MIXED = object()  # In place of a value on which the records differ.
_MOST_CHECKED = 100  # Past these, faults are left to the tree and the result.
_COMPONENT_KEYS = {field.key for field in fields.COMPONENT_FIELDS}


class Scope:
    """`component` picks one alternative of a lone subsystem. With None, or several subsystems, all are meant."""

    def __init__(
        self, study: Study, checker: Checker, baseline: Baseline | None, names: Iterable[str], component: int | None
    ) -> None:
        self.problem = problem = study.problem
        self.study, self._checker, self._baseline = study, checker, baseline
        wanted = {name.strip() for name in names}
        self.subsystems = {at: each for at, each in enumerate(problem.subsystems) if each.name.strip() in wanted}
        self.blocks = {at: each for at, each in enumerate(problem.blocks) if each.name.strip() in wanted}
        self.items: list[Subsystem | Block] = [*self.subsystems.values(), *self.blocks.values()]
        self.lone = next(iter(self.subsystems.values()), None) if len(self.items) == 1 else None
        self.component = None if component is None or not self.lone else min(component, len(self.lone.components) - 1)

    @cached_property
    def parts(self) -> list[Component]:
        parts = [part for each in self.subsystems.values() for part in each.components]
        return parts if self.component is None else [parts[self.component]]

    def records(self, holder: Holder) -> list[Any]:
        """A rule is on offer only if everything selected has it, so this is empty otherwise."""
        if holder is Holder.PROJECT:
            return [] if self.items else [self.problem]
        if holder is not Holder.ITEM and (self.subsystems if holder is Holder.BLOCK else self.blocks):
            return []
        return self.parts if holder is Holder.COMPONENT else self.items

    def value(self, rule: Rule) -> Any:
        values = map(rule.read, self.records(rule.holder))
        first = next(values, None)
        return first if all(each == first for each in values) else MIXED

    def change(self, rule: Rule) -> str:
        """How the scenario has changed the first of the records that it has changed."""
        if (baseline := self._baseline) is None:
            return ""
        old: list[Any] = [baseline.base]
        if rule.holder is Holder.COMPONENT:
            old = [part for at in self.subsystems for part in baseline.parts(at)]
            old = old if self.component is None else [old[self.component]]
        elif self.items:
            old = [baseline.items[node] for node in self._nodes()]
        pairs = zip(old, self.records(rule.holder), strict=True)
        return next(filter(None, (change_note(was, rule.text(now), rule.text) for was, now in pairs if was)), "")

    def edited(self, rule: Rule, given: Any) -> Problem:
        """The same problem, if that changes nothing."""
        if not self.records(rule.holder):
            return self.problem
        if rule.holder is Holder.PROJECT:
            changed: Problem = rule.write(self.problem, given)
            return changed
        subsystems, blocks = list(self.problem.subsystems), list(self.problem.blocks)
        same = True
        for held, chosen in ((subsystems, self.subsystems), (blocks, self.blocks)):
            for at, item in chosen.items():
                held[at] = self._written(item, rule, given)
                same &= held[at] is item
        return self.problem if same else replace(self.problem, subsystems=tuple(subsystems), blocks=tuple(blocks))

    def _written(self, item: Any, rule: Rule, given: Any) -> Any:
        if rule.holder is not Holder.COMPONENT:
            return rule.write(item, given)
        old = item.components
        new = tuple(rule.write(part, given) if self.component in (None, at) else part for at, part in enumerate(old))
        return item if all(a is b for a, b in zip(old, new, strict=True)) else replace(item, components=new)

    def _nodes(self) -> list[int]:
        return [*self.subsystems, *(len(self.problem.subsystems) + at for at in self.blocks)]

    def _parents(self) -> Iterator[Block | None]:
        structure = self._checker.structure
        for node in self._nodes():
            parent = structure.parent[node]
            yield None if parent is None else structure.block(parent)

    def may_be_optional(self) -> bool:
        parents = self._parents() if self.problem.blocks else [None]
        return all(parent is not None and parent.arrangement != fields.SERIES for parent in parents)

    def heading(self) -> tuple[str, str]:
        """A name for what is selected, and a few words on it."""
        if not self.items:
            return "Project", "Select rows to edit their rules."
        if len(self.items) > 1:
            counts = ((len(self.subsystems), "subsystem"), (len(self.blocks), "block"))
            return " and ".join(plural(*each) for each in counts if each[0]), "A change applies to all of them."
        item, parent = self.items[0], next(self._parents()) if self.problem.blocks else None
        kind = f"Block of {plural(len(item.members), 'member')}" if isinstance(item, Block) else "Subsystem"
        return item.name, kind + (f" in {quoted(parent.name)}" if parent else "")

    def causes(self) -> dict[str, tuple[str, str]]:
        """By the field's key, the name of the first row that has a fault there, and its cause."""
        found: dict[str, tuple[str, str]] = {}
        for item, fault in self._faults():
            # With no budget at all, the result shows the system as it stands, and invites one.
            if not (fault.cause.startswith(UNLIMITED) and lacks_budget(self.problem)):
                found.setdefault(fault.field, (item.name, cause_of(self.problem, fault)))
        return found

    def _faults(self) -> Iterator[tuple[Subsystem | Block, Fault]]:
        for at, subsystem in list(self.subsystems.items())[:_MOST_CHECKED]:
            for fault in self._checker.subsystem_faults(at):
                if fault.field not in _COMPONENT_KEYS or self.component in (None, fault.component):
                    yield subsystem, fault
        for at, block in list(self.blocks.items())[:_MOST_CHECKED]:
            for key in (wiring_text.LINKS, wiring_text.PATHS):
                if cause := wiring_text.reading_fault(block, key):
                    yield block, Fault("", cause, key)
            yield from ((block, fault) for fault in self._checker.block_faults(at))

    def remarks(self) -> list[str]:
        """What a lone block allows but probably does not mean."""
        return self._checker.block_remarks(next(iter(self.blocks))) if len(self.items) == len(self.blocks) == 1 else []
