"""How a scenario refers to a row, and how the rows of a problem are recognised after an edit."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import fields, replace
from typing import Any

from redalloc.problem.definition import Block, Component, Goal, Problem, Resource, Subsystem
from redalloc.problem.scenarios.definition import BLOCK, COMPONENT, GOAL, PROJECT, RESOURCE, SUBSYSTEM

CLASSES: dict[str, Any] = {
    PROJECT: Problem,
    GOAL: Goal,
    RESOURCE: Resource,
    SUBSYSTEM: Subsystem,
    COMPONENT: Component,
    BLOCK: Block,
}
LISTS = {RESOURCE: "resources", SUBSYSTEM: "subsystems", BLOCK: "blocks", COMPONENT: "components"}
TOP_KINDS = (RESOURCE, SUBSYSTEM, BLOCK)
_NOT_VALUES = {*LISTS.values(), "goal", "scenarios"}
VALUE_KEYS = {
    kind: tuple(each.name for each in fields(cls) if each.name not in _NOT_VALUES) for kind, cls in CLASSES.items()
}
# A component's mappings, such as its `use`, are all by resource.
BY_RESOURCE = tuple(key for key in VALUE_KEYS[COMPONENT] if isinstance(getattr(Component(), key), Mapping))


def blank(kind: str) -> Any:
    """A row with nothing filled in."""
    return Problem() if kind == PROJECT else CLASSES[kind]("")


def labels(kind: str, rows: Sequence[Any]) -> list[str]:
    """A different label for each row: its name, unless it has none or shares it, as in unfinished work."""
    found, seen = [], Counter[str]()
    for number, row in enumerate(rows, 1):
        label = row.name or f"{'Type' if kind == COMPONENT else kind.capitalize()} {number}"
        seen[label] += 1
        found.append(label if seen[label] == 1 else f"{label} ({seen[label]})")
    return found


def labelled(kind: str, owner: Problem | Subsystem) -> dict[str, Any]:
    rows = getattr(owner, LISTS[kind])
    return dict(zip(labels(kind, rows), rows, strict=True))


def all_rows(problem: Problem) -> dict[tuple[str, str, str], Any]:
    """Every row, by the key that `Change.row` gives."""
    rows: dict[tuple[str, str, str], Any] = {(PROJECT, "", ""): problem}
    if problem.goal:
        rows[GOAL, "", ""] = problem.goal
    for kind in TOP_KINDS:
        for name, row in labelled(kind, problem).items():
            rows[kind, name, ""] = row
            if kind == SUBSYSTEM:
                rows |= {(COMPONENT, name, label): part for label, part in labelled(COMPONENT, row).items()}
    return rows


def matches(old: Sequence[Any], new: Sequence[Any]) -> dict[int, int]:
    """For each old row that is still there after an edit, its index among the new rows.

    A row is known by its name. Failing that, it is the same but for its name, or it has no name and holds its place.
    """
    found: dict[int, int] = {}
    free = dict(enumerate(new))
    old_names, new_names = Counter(row.name for row in old), Counter(row.name for row in new)
    by_name = {row.name: at for at, row in free.items()}
    for index, row in enumerate(old):
        if row.name and old_names[row.name] == new_names[row.name] == 1:
            found[index] = by_name[row.name]
            del free[found[index]]
    by_identity = {id(row): at for at, row in free.items()}
    for index, row in enumerate(old):
        if index not in found and (at := by_identity.get(id(row), -1)) in free:
            found[index] = at
            del free[at]
    for index, row in enumerate(old):
        if index in found or index not in free:
            continue
        other = free[index]
        if row.name == other.name or replace(row, name=other.name) == other:
            found[index] = index
            del free[index]
    return found
