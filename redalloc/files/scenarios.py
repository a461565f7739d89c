"""The scenarios of a project file.

A change's values are read and written as a project of that one row would be. So a scenario takes every key that a
project does, in the same form and with the same checks.
"""

import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from redalloc.errors import FileError, quoted
from redalloc.problem.definition import Problem, Resource, Subsystem
from redalloc.problem.scenarios.definition import (
    ACTIONS,
    ADD,
    BLOCK,
    COMPONENT,
    GOAL,
    MAX_SCENARIOS,
    ORDER,
    PROJECT,
    REMOVE,
    RESOURCE,
    SUBSYSTEM,
    Change,
    Scenario,
    name_fault,
)
from redalloc.problem.scenarios.rows import BY_RESOURCE, LISTS, TOP_KINDS, VALUE_KEYS, blank

ProjectReader = Callable[[dict[str, Any], str], Problem]  # From a project's parsed JSON and its name for messages.
ProjectWriter = Callable[[Problem], bytes]

_PLACES = {
    (): PROJECT,
    (GOAL,): GOAL,
    (RESOURCE,): RESOURCE,
    (SUBSYSTEM,): SUBSYSTEM,
    (BLOCK,): BLOCK,
    (COMPONENT, SUBSYSTEM): COMPONENT,
}


def read_scenarios(entries: Any, source: str, read_project: ProjectReader) -> tuple[Scenario, ...]:
    if entries is None:
        return ()
    if not isinstance(entries, list) or not all(isinstance(each, dict) for each in entries):
        raise FileError(f'{source}: "scenarios" must be a list of objects, each with a "name" and "changes".')
    if len(entries) > MAX_SCENARIOS:
        raise FileError(f"{source} has {len(entries):,} scenarios; the limit is {MAX_SCENARIOS}. Remove some.")
    scenarios: list[Scenario] = []
    for number, entry in enumerate(entries, 1):
        name, notes, changes = _name(entry.get("name")), entry.get("notes") or "", entry.get("changes") or []
        place = f"{source}: scenario {quoted(name) if name else number}"
        if unknown := entry.keys() - {"name", "notes", "changes"}:
            raise FileError(f'{place}: unknown key {quoted(min(unknown))}. It takes "name", "changes" and "notes".')
        if cause := name_fault(name, [each.name for each in scenarios]):
            raise FileError(f"{place}: {cause}")
        if not isinstance(notes, str) or not isinstance(changes, list):
            raise FileError(f'{place}: "changes" must be a list, and "notes" text.')
        read = [_read_change(each, f"{place}, change {at}", read_project) for at, each in enumerate(changes, 1)]
        scenarios.append(Scenario(name, tuple(read), notes=notes))
    return tuple(scenarios)


def _name(value: Any) -> str:
    return str(value) if isinstance(value, str | int) and not isinstance(value, bool) else ""


def _read_change(entry: Any, place: str, read_project: ProjectReader) -> Change:
    actions = [key for key in ACTIONS if key in entry] if isinstance(entry, dict) else []
    if len(actions) != 1:
        raise FileError(f'{place}: must be an object with one of "set", "add", "remove" and "order".')
    action, given = actions[0], entry[actions[0]]
    kind = _PLACES.get(tuple(sorted(entry.keys() - {action})))
    if kind is None or not all(
        entry[key] is True if key == GOAL else _name(entry[key]) for key in entry.keys() - {action}
    ):
        raise FileError(
            f'{place}: name one "resource", "subsystem" or "block", or a "subsystem" and its "component", '
            'or give "goal": true. With none of them, it changes the project\'s own settings.'
        )
    name = _name(entry.get(SUBSYSTEM if kind == COMPONENT else kind))
    change = Change(kind, name, component=_name(entry.get(COMPONENT)), action=action)
    if kind == PROJECT and action in (ADD, REMOVE):
        raise FileError(f"{place}: name the row to {action}.")
    if action == REMOVE:
        if given is not True:
            raise FileError(f'{place}: "remove" must be true.')
        return change
    if not isinstance(given, dict):
        raise FileError(f'{place}: "{action}" must be an object.')
    if action == ORDER:
        return replace(change, values=_read_order(kind, given, place))
    return replace(change, values=_read_values(change, given, place, read_project))


def _read_order(kind: str, given: dict[str, Any], place: str) -> dict[str, tuple[str, ...]]:
    known = {PROJECT: [LISTS[each] for each in TOP_KINDS], SUBSYSTEM: [LISTS[COMPONENT]]}.get(kind, [])
    if not all(key in known and isinstance(names, list) and all(map(_name, names)) for key, names in given.items()):
        raise FileError(
            f'{place}: "order" takes lists of names: the project\'s "resources", "subsystems" or "blocks", '
            'or a subsystem\'s "components".'
        )
    return {key: tuple(map(_name, names)) for key, names in given.items()}


def _read_values(change: Change, given: dict[str, Any], place: str, read_project: ProjectReader) -> dict[str, Any]:
    kind = change.kind
    allowed = [*VALUE_KEYS[kind], *(["components"] if kind == SUBSYSTEM and change.action == ADD else [])]
    if unknown := [key for key in given if key not in allowed]:
        raise FileError(f"{place}: a {kind} has no value {quoted(unknown[0])}. It has: {', '.join(allowed)}.")
    row = {key: value for key, value in given.items() if value is not None}
    cleared: dict[str, dict[str, None]] = {}
    for key in BY_RESOURCE:
        if kind == COMPONENT and isinstance(row.get(key), dict):
            cleared[key] = {name: None for name, amount in row[key].items() if amount is None}
            row[key] = {name: amount for name, amount in row[key].items() if amount is not None}
    project: dict[str, Any]
    if kind in (PROJECT, GOAL):
        project = row if kind == PROJECT else {GOAL: row}
    elif kind == COMPONENT:
        project = {"subsystems": [{"name": change.name, "components": [row]}]}
    else:
        project = {LISTS[kind]: [row | {"name": row.get("name") or change.name}]}
    parts = [row] if kind == COMPONENT else row.get("components")
    if isinstance(parts, list):
        uses = [part.get(key) for part in parts if isinstance(part, dict) for key in BY_RESOURCE]
        names = {name for use in uses if isinstance(use, dict) for name in use}
        project["resources"] = [{"name": name} for name in sorted(names)]
    read = _only_row(kind, read_project(project, place))
    values = {key: getattr(read, key) for key in given}
    if "name" in given:
        values["name"] = _name(given["name"])
    return values | {key: {**values[key], **names} for key, names in cleared.items()}


def _only_row(kind: str, problem: Problem) -> Any:
    if kind in (PROJECT, GOAL):
        return problem if kind == PROJECT else problem.goal or blank(GOAL)
    return problem.subsystems[0].components[0] if kind == COMPONENT else getattr(problem, LISTS[kind])[0]


def scenarios_json(scenarios: Sequence[Scenario], write_project: ProjectWriter) -> str:
    """The value of the key "scenarios", with a line for each change."""
    texts = []
    for scenario in scenarios:
        head = {"name": scenario.name} | ({"notes": scenario.notes} if scenario.notes else {})
        lines = [_json(_change_entry(change, write_project)) for change in scenario.changes]
        changes = "[\n      " + ",\n      ".join(lines) + "\n    ]" if lines else "[]"
        texts.append(f'{_json(head)[:-1]}, "changes": {changes}}}')
    return "[\n    " + ",\n    ".join(texts) + "\n  ]"


class _Digits(str):
    """A number, exactly as the project's writer wrote it."""


def _change_entry(change: Change, write_project: ProjectWriter) -> dict[str, Any]:
    entry: dict[str, Any] = {}
    if change.kind == COMPONENT:
        entry = {SUBSYSTEM: change.name, COMPONENT: change.component}
    elif change.kind != PROJECT:
        entry = {change.kind: True if change.kind == GOAL else change.name}
    if change.action in (REMOVE, ORDER):
        return entry | {change.action: True if change.action == REMOVE else change.values}
    return entry | {change.action: _written_values(change.kind, change.values, write_project)}


def _written_values(kind: str, values: Mapping[str, Any], write_project: ProjectWriter) -> dict[str, Any]:
    row = replace(blank(kind), **values)
    if kind == PROJECT:
        problem = row
    elif kind == COMPONENT:
        problem = Problem((Subsystem("", (row,)),))
    else:
        holder: dict[str, Any] = {GOAL: row} if kind == GOAL else {LISTS[kind]: (row,)}
        problem = Problem(**holder)
    parts = [part for subsystem in problem.subsystems for part in subsystem.components]
    if names := {name for part in parts for key in BY_RESOURCE for name in getattr(part, key)}:
        problem = replace(problem, resources=tuple(map(Resource, names)))
    written = json.loads(write_project(problem), parse_float=_Digits, parse_int=_Digits)
    if kind == COMPONENT:
        written = written["subsystems"][0]["components"][0]
    elif kind != PROJECT:
        written = written[GOAL] if kind == GOAL else written[LISTS[kind]][0]
    # The writer leaves out a value that is the default, and null stands for that here.
    return {
        key: {name: written.get(key, {}).get(name) for name in value} if key in BY_RESOURCE else written.get(key)
        for key, value in values.items()
    }


def _json(value: Any) -> str:
    if isinstance(value, _Digits):
        return value
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{_json(key)}: {_json(each)}" for key, each in value.items()) + "}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_json, value))}]"
    return json.dumps(value, ensure_ascii=False)
