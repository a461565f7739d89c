"""A scenario's changes in words."""

from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from redalloc.problem import fields
from redalloc.problem.definition import Problem
from redalloc.problem.figures import grouped
from redalloc.problem.labels import FIELDS_BY_KEY
from redalloc.problem.numbers import Draft
from redalloc.problem.scenarios.applying import without_stale_changes
from redalloc.problem.scenarios.definition import (
    ADD,
    COMPONENT,
    GOAL,
    ORDER,
    PROJECT,
    REMOVE,
    SUBSYSTEM,
    Change,
    Scenario,
)
from redalloc.problem.scenarios.rows import BY_RESOURCE, all_rows

_LONGEST_VALUE = 60


def scenario_text(base: Problem, scenario: Scenario, most: int = 8) -> str:
    """Such as "Cost: budget 600 (base 704); Radio: MTBF 9,000 (base 7,000)"."""
    lines = change_lines(base, scenario)
    if len(lines) > most + 1:
        lines = [*lines[:most], f"and {len(lines) - most:,} more changes"]
    return "; ".join(lines) or "No changes from the base"


def change_lines(base: Problem, scenario: Scenario) -> list[str]:
    """One for each row that it changes, of those that the base still has."""
    rows, lines = all_rows(base), []
    for change in without_stale_changes(base, scenario).changes:
        name = "Goal" if change.kind == GOAL else change.name
        if change.kind == COMPONENT and (change.action == ADD or len(rows[SUBSYSTEM, name, ""].components) > 1):
            name += f" ({change.component})"
        if change.action == REMOVE and change.kind == GOAL:
            lines.append("Goal: the best design within the budgets")
        elif change.action == REMOVE:
            lines.append(f"{name}: removed")
        elif change.action == ADD and change.kind != GOAL:
            lines.append(f"{name}: added")
        elif change.action != ORDER and (values := ", ".join(_values(change, rows.get(change.row)))):
            lines.append(values[0].upper() + values[1:] if change.kind == PROJECT else f"{name}: {values}")
    return lines


def _values(change: Change, row: Any) -> Iterator[str]:
    for key, value in change.values.items():
        before, field = getattr(row, key, None), FIELDS_BY_KEY.get(key)
        label, unit = (field.label, field.unit.replace("_", " ")) if field else (key.replace("_", " "), "")
        label = label.lower() if label[1:].islower() else label
        if key in BY_RESOURCE:
            for name, amount in value.items():
                yield _pair(name if key == fields.USE.key else f"{name} ({label})", amount, (before or {}).get(name))
        elif key == "notes":
            yield "other notes"
        elif isinstance(value, bool):
            yield f"{label} {'on' if value else 'off'}"
        else:
            yield _pair(label, value, before, unit)


def _pair(label: str, value: Any, before: Any, unit: str = "") -> str:
    now, was = (text if len(text := _written(each)) <= _LONGEST_VALUE else "…" for each in (value, before))
    return (f"{label} {now} {unit}".rstrip() if now else f"no {label}") + (f" (base {was})" if was else "")


def _written(value: Any) -> str:
    if isinstance(value, tuple):
        return f"[{', '.join(map(_written, value))}]" if value else ""
    if isinstance(value, Decimal | int):
        return grouped(value)
    return value.text if isinstance(value, Draft) else (value or "").replace("_", " ")
