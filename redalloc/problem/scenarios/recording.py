"""Records an edit of a scenario's problem as that scenario's changes."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from redalloc.problem.definition import Problem, Subsystem
from redalloc.problem.scenarios.applying import apply_scenario, find_scenario, stale_changes
from redalloc.problem.scenarios.definition import (
    ADD,
    COMPONENT,
    GOAL,
    ORDER,
    PROJECT,
    REMOVE,
    SET,
    SUBSYSTEM,
    Change,
    Scenario,
)
from redalloc.problem.scenarios.rows import (
    BY_RESOURCE,
    LISTS,
    TOP_KINDS,
    VALUE_KEYS,
    all_rows,
    blank,
    labelled,
    labels,
    matches,
)


def record_edit(base: Problem, name: str, edited: Problem) -> Problem:
    """The base, with the named scenario changed so that it stands for `edited`.

    The title and today's design belong to the whole project, so an edit of them goes to the base. Changes whose row
    has gone are kept, and so are those that happen to agree with the base for now.
    """
    scenario = find_scenario(base, name)
    changes = list(differences(base, edited))
    shared = [replace(each, values=values) for each in changes if (values := _shared_values(each))]
    updated = apply_scenario(base, Scenario(name, tuple(shared))) if shared else base
    if shared:
        changes = list(differences(updated, edited))
    rows = all_rows(base)
    changed = {each.row: each for each in changes if each.action != ORDER}
    for old in scenario.changes:
        new = changed.get(old.row, replace(old, values={}))
        if old.action == new.action == SET and old.row in rows and (kept := _agreeing(old.values, rows[old.row])):
            changed[old.row] = replace(new, values=_merged(kept, new.values))
    orders = [each for each in changes if each.action == ORDER]
    stale = [change for change, _ in stale_changes(base, scenario)]
    recorded = replace(scenario, changes=(*changed.values(), *orders, *stale))
    return replace(updated, scenarios=tuple(recorded if each is scenario else each for each in base.scenarios))


def differences(base: Problem, other: Problem) -> Iterator[Change]:
    """The changes that turn the base into the other problem."""
    resources = {each.name for each in other.resources}
    if values := _changed_values(PROJECT, base, other, resources):
        yield Change(PROJECT, "", values)
    if other.goal is None:
        if base.goal:
            yield Change(GOAL, action=REMOVE)
    elif other.goal != base.goal:
        values = _changed_values(GOAL, base.goal or blank(GOAL), other.goal, resources)
        yield Change(GOAL, "", values, action=SET if base.goal else ADD)
    for kind in TOP_KINDS:
        yield from _list_differences(kind, base, other, "", resources)


def _list_differences(
    kind: str, base: Problem | Subsystem, other: Problem | Subsystem, owner: str, resources: set[str]
) -> Iterator[Change]:
    def change(label: str, values: Mapping[str, Any], action: str) -> Change:
        if kind == COMPONENT:
            return Change(kind, owner, values, component=label, action=action)
        return Change(kind, label, values, action=action)

    old, new = labelled(kind, base), getattr(other, LISTS[kind])
    found = matches(list(old.values()), new)
    order: dict[int, str] = {}
    for index, (label, row) in enumerate(old.items()):
        if index not in found:
            yield change(label, {}, REMOVE)
            continue
        order[found[index]], now = label, new[found[index]]
        if now is not row:
            if values := _changed_values(kind, row, now, resources):
                yield change(label, values, SET)
            if kind == SUBSYSTEM:
                yield from _list_differences(COMPONENT, row, now, label, resources)
    for index, (own_label, row) in enumerate(zip(labels(kind, new), new, strict=True)):
        if index not in order:
            label = own_label
            while label in old or label in order.values():
                label += " (added)"
            order[index] = label
            values = _changed_values(kind, replace(blank(kind), name=label), row, resources)
            yield change(label, values | ({"components": row.components} if kind == SUBSYSTEM else {}), ADD)
    if list(order) != sorted(order):
        names = tuple(order[index] for index in sorted(order))
        yield Change(SUBSYSTEM if kind == COMPONENT else PROJECT, owner, {LISTS[kind]: names}, action=ORDER)


def _changed_values(kind: str, old: Any, new: Any, resources: set[str]) -> dict[str, Any]:
    values = {}
    for key in VALUE_KEYS[kind]:
        before, after = getattr(old, key), getattr(new, key)
        if key not in BY_RESOURCE:
            if before != after:
                values[key] = after
            continue
        names = [name for name in {**before, **after} if name in resources and before.get(name) != after.get(name)]
        if names:
            values[key] = {name: after.get(name) for name in names}
    return values


def _shared_values(change: Change) -> dict[str, Any]:
    if change.action != SET:
        return {}
    return {key: value for key, value in change.values.items() if key == "title" or key.startswith("own_")}


def _agreeing(values: Mapping[str, Any], row: Any) -> dict[str, Any]:
    """Those of the values that the row has too."""
    found = {}
    for key, value in values.items():
        if key not in BY_RESOURCE:
            if getattr(row, key) == value:
                found[key] = value
        elif amounts := {name: each for name, each in getattr(row, key).items() if value.get(name) == each}:
            found[key] = amounts
    return found


def _merged(first: Mapping[str, Any], second: Mapping[str, Any]) -> dict[str, Any]:
    both = {key: {**first[key], **second[key]} for key in BY_RESOURCE if key in first and key in second}
    return {**first, **second, **both}
