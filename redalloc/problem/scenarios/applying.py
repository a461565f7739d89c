"""The problem that a scenario stands for, and those of its changes that no longer apply."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from redalloc.errors import ProblemError, quoted
from redalloc.problem.definition import Problem, Subsystem
from redalloc.problem.scenarios.definition import (
    ADD,
    BASE,
    COMPONENT,
    GOAL,
    ORDER,
    PROJECT,
    REMOVE,
    RESOURCE,
    SET,
    SUBSYSTEM,
    Change,
    Scenario,
)
from redalloc.problem.scenarios.rows import BY_RESOURCE, LISTS, TOP_KINDS, all_rows, blank, labelled


def find_scenario(base: Problem, name: str) -> Scenario:
    """Finds a scenario by name, in any case."""
    for scenario in base.scenarios:
        if scenario.name.strip().casefold() == name.strip().casefold():
            return scenario
    known = ", ".join([BASE, *(each.name for each in base.scenarios)])
    raise ProblemError(f"There is no scenario {quoted(name)}. The scenarios are: {known}.")


def apply_scenario(base: Problem, scenario: Scenario) -> Problem:
    """The base with the scenario's changes, and with no scenarios. Changes whose row has gone are left out."""
    by_list: defaultdict[tuple[str, str], list[Change]] = defaultdict(list)
    problem, goal = base, base.goal
    for change in scenario.changes:
        if change.action == ORDER:
            for kind, key in LISTS.items():
                if key in change.values:
                    by_list[kind, change.name].append(change)
        elif change.kind == PROJECT:
            problem = _with_values(problem, change.values)
        elif change.kind != GOAL:
            by_list[change.kind, change.name if change.kind == COMPONENT else ""].append(change)
        elif change.action == ADD:
            goal = _with_values(blank(GOAL), change.values)
        else:
            goal = _with_values(goal, change.values) if goal and change.action == SET else None

    rows = {kind: labelled(kind, base) for kind in TOP_KINDS}
    for name, subsystem in rows[SUBSYSTEM].items():
        if changes := by_list.get((COMPONENT, name)):
            parts = _changed_rows(COMPONENT, labelled(COMPONENT, subsystem), changes)
            rows[SUBSYSTEM][name] = replace(subsystem, components=parts)
    lists: dict[str, Any] = {LISTS[kind]: _changed_rows(kind, rows[kind], by_list[kind, ""]) for kind in TOP_KINDS}
    resources = {each.name for each in lists["resources"]}
    lists["subsystems"] = tuple(_using_only(each, resources) for each in lists["subsystems"])
    return replace(problem, goal=goal, scenarios=(), **lists)


def stale_changes(base: Problem, scenario: Scenario) -> list[tuple[Change, str]]:
    """The changes, or the parts of them, that refer to something that the base no longer has, each with its name."""
    rows = all_rows(base)
    resources = {each.name for each in base.resources}
    resources |= {str(each.values.get("name", each.name)) for each in scenario.changes if each.kind == RESOURCE} - {
        each.name for each in scenario.changes if each.kind == RESOURCE and each.action != ADD
    }
    stale = []
    for change in scenario.changes:
        if change.action == ORDER:
            continue
        if change.kind == COMPONENT and (SUBSYSTEM, change.name, "") not in rows:
            stale.append((change, f"the subsystem {quoted(change.name)}"))
        elif change.action == ADD:
            continue
        elif change.row not in rows:
            stale.append((change, _row_text(change)))
        elif change.kind == COMPONENT:
            stale += [
                (replace(change, values={key: {name: amount}}), f"the resource {quoted(name)}")
                for key in BY_RESOURCE
                for name, amount in change.values.get(key, {}).items()
                if name not in resources
            ]
    return stale


def without_stale_changes(base: Problem, scenario: Scenario) -> Scenario:
    stale, changes = [change for change, _ in stale_changes(base, scenario)], []
    for change in scenario.changes:
        if change in stale:
            continue
        values = dict(change.values)
        for part in (each for each in stale if each.row == change.row and each.action == change.action):
            for key in values.keys() & part.values.keys():
                values[key] = {name: amount for name, amount in values[key].items() if name not in part.values[key]}
        changes.append(replace(change, values={key: value for key, value in values.items() if value != {}}))
    return replace(scenario, changes=tuple(changes))


def stale_remarks(base: Problem, scenario: Scenario) -> tuple[str, ...]:
    """A sentence for each row that the scenario changes and that has gone from the base."""
    return tuple(
        f"The scenario {quoted(scenario.name)} changes {gone}, which the base no longer has. "
        "That change is kept, but has no effect."
        for gone in dict.fromkeys(gone for _, gone in stale_changes(base, scenario))
    )


def _row_text(change: Change) -> str:
    if change.kind == COMPONENT:
        return f"the component {quoted(change.component)} of {quoted(change.name)}"
    return "the goal" if change.kind == GOAL else f"the {change.kind} {quoted(change.name)}"


def _changed_rows(kind: str, rows: dict[str, Any], changes: Sequence[Change]) -> tuple[Any, ...]:
    listed = list(rows.items())
    for change in changes:
        label = change.component if kind == COMPONENT else change.name
        if change.action == ADD:
            listed.append((label, _with_values(blank(kind), {"name": label, **change.values})))
        elif change.action == REMOVE:
            listed = [(each, row) for each, row in listed if each != label]
        elif change.action == SET:
            listed = [(each, _with_values(row, change.values) if each == label else row) for each, row in listed]
    for change in changes:
        if change.action == ORDER:
            listed = _in_order(listed, change.values[LISTS[kind]])
    return tuple(row for _, row in listed)


def _in_order(listed: list[tuple[str, Any]], order: Sequence[str]) -> list[tuple[str, Any]]:
    """A row that the order does not name, as one added to the base since, stays behind the row before it."""
    place = {label: index for index, label in enumerate(order)}
    ranks, rank = [], -1
    for label, _ in listed:
        rank = place.get(label, rank)
        ranks.append(rank)
    return [listed[index] for index in sorted(range(len(listed)), key=ranks.__getitem__)]


def _with_values(row: Any, values: Mapping[str, Any]) -> Any:
    if unknown := [key for key in values if key not in row.__dataclass_fields__]:
        raise ProblemError(f"A scenario changes {quoted(unknown[0])}, but a {type(row).__name__} has no such value.")
    merged = {key: {**getattr(row, key), **values[key]} for key in BY_RESOURCE if key in values}
    return replace(row, **{**values, **merged})


def _using_only(subsystem: Subsystem, resources: set[str]) -> Subsystem:
    if all(resources.issuperset(getattr(part, key)) for part in subsystem.components for key in BY_RESOURCE):
        return subsystem
    parts = []
    for part in subsystem.components:
        uses: dict[str, Any] = {
            key: {name: amount for name, amount in getattr(part, key).items() if name in resources}
            for key in BY_RESOURCE
        }
        parts.append(replace(part, **uses))
    return replace(subsystem, components=tuple(parts))
