"""Keeps the scenarios pointing at the same rows while the base is edited."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from redalloc.problem.definition import Problem, Subsystem
from redalloc.problem.scenarios.definition import (
    ADD,
    BLOCK,
    COMPONENT,
    ORDER,
    RESOURCE,
    SET,
    SUBSYSTEM,
    Change,
)
from redalloc.problem.scenarios.rows import BY_RESOURCE, LISTS, TOP_KINDS, labelled, matches


def follow_edit(old: Problem, new: Problem) -> Problem:
    """The new base, with its scenarios following the rows that the edit renamed, or moved into or out of a block."""
    if not new.scenarios or new.scenarios != old.scenarios:
        return new
    edit = _Edit(old, new)
    scenarios = tuple(replace(each, changes=tuple(map(edit.follow, each.changes))) for each in new.scenarios)
    return new if scenarios == new.scenarios else replace(new, scenarios=scenarios)


def _new_labels(kind: str, old: Problem | Subsystem, new: Problem | Subsystem) -> dict[str, str]:
    before, after = labelled(kind, old), labelled(kind, new)
    found, names = matches(list(before.values()), list(after.values())), list(after)
    # When the first of two unnamed rows goes, the second takes its label, and must not inherit its changes.
    taken = {names[index] for index in found.values()}
    return {
        label: names[found[index]] if index in found else f"{label} (removed)" if label in taken else label
        for index, label in enumerate(before)
    }


class _Edit:
    def __init__(self, old: Problem, new: Problem) -> None:
        self._labels = {kind: _new_labels(kind, old, new) for kind in TOP_KINDS}
        self._items = self._labels[SUBSYSTEM] | self._labels[BLOCK]
        self._old = {kind: labelled(kind, old) for kind in (SUBSYSTEM, BLOCK)}
        self._new = {kind: labelled(kind, new) for kind in (SUBSYSTEM, BLOCK)}

    def follow(self, change: Change) -> Change:
        if change.action == ORDER:
            known = {LISTS[kind]: self._labels[kind] for kind in TOP_KINDS} | {"components": self._parts(change.name)}
            values = {key: _renamed(names, known[key]) for key, names in change.values.items()}
        else:
            values = {key: self._value(key, value) for key, value in change.values.items()}
        name, component = change.name, change.component
        if change.kind == COMPONENT:
            name = self._labels[SUBSYSTEM].get(name, name)
            if change.action != ADD:
                component = self._parts(change.name).get(component, component)
        elif change.kind in TOP_KINDS and change.action != ADD:
            name = self._labels[change.kind].get(name, name)
        if change.kind == BLOCK and change.action == SET and "members" in values:
            values["members"] = self._members(change.name, name, values["members"])
        return replace(change, name=name, component=component, values=values)

    def _parts(self, subsystem: str) -> dict[str, str]:
        old = self._old[SUBSYSTEM].get(subsystem)
        new = self._new[SUBSYSTEM].get(self._labels[SUBSYSTEM].get(subsystem, subsystem))
        return _new_labels(COMPONENT, old, new) if old and new else {}

    def _value(self, key: str, value: Any) -> Any:
        resources = self._labels[RESOURCE]
        if key in BY_RESOURCE:
            return {resources.get(name, name): amount for name, amount in value.items()}
        if key == "components":
            return tuple(
                replace(part, **{each: self._value(each, getattr(part, each)) for each in BY_RESOURCE})
                for part in value
            )
        if key == "minimize":
            return resources.get(value, value)
        return _renamed(value, self._items) if key in ("members", "paths", "links") else value

    def _members(self, old_name: str, new_name: str, members: tuple[str, ...]) -> tuple[str, ...]:
        """What joins or leaves a block in the base does so too in a scenario that lists that block's members."""
        old, new = self._old[BLOCK].get(old_name), self._new[BLOCK].get(new_name)
        if not (old and new):
            return members
        before = _renamed(old.members, self._items)
        joined = [name for name in new.members if name not in before and name not in members]
        return (*(name for name in members if name in new.members or name not in before), *joined)


def _renamed(names: Any, new_names: Mapping[str, str]) -> Any:
    """A name, or nested lists of names, with each that has a new name replaced."""
    return new_names.get(names, names) if isinstance(names, str) else tuple(_renamed(each, new_names) for each in names)
