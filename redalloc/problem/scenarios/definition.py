"""A scenario and its changes, immutable. They refer to the rows of the base problem by name."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

from redalloc.errors import ProblemError
from redalloc.problem.numbers import as_value

BASE, TODAY = "Base", "Today"  # These stand beside the scenarios in a comparison, so none may take their names.
MAX_SCENARIOS = 50

PROJECT, GOAL = "project", "goal"
RESOURCE, SUBSYSTEM, COMPONENT, BLOCK = "resource", "subsystem", "component", "block"
SET, ADD, REMOVE, ORDER = "set", "add", "remove", "order"
ACTIONS, _KINDS = (SET, ADD, REMOVE, ORDER), (PROJECT, GOAL, RESOURCE, SUBSYSTEM, COMPONENT, BLOCK)


def _frozen(value: Any) -> Any:
    """As elsewhere in a problem, a float means the decimal that it prints as."""
    if isinstance(value, Mapping):
        return {key: _frozen(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return tuple(map(_frozen, value))
    return as_value(value) if isinstance(value, float) else value


@dataclass(frozen=True, slots=True)
class Change:
    """One difference from the base problem.

    Args:
        kind: What is changed: the "project", the "goal", or a "resource", "subsystem", "component" or "block".
        name: That of the resource, subsystem or block. For a component, that of its subsystem.
        values: The new values, by the keywords of the row's class. A mapping such as `use` changes only the resources
            that it names, and None clears one.
        component: The component's name, or "Type 1" and so on if it has none.
        action: "set" the values, "add" a row that has them, or "remove" the row. With "order", the values give the
            names in their new order, under "resources", "subsystems", "blocks" or "components".
    """

    kind: str
    name: str = ""
    values: Mapping[str, Any] = field(default_factory=dict)
    _: KW_ONLY
    component: str = ""
    action: str = SET

    def __post_init__(self) -> None:
        if self.kind not in _KINDS or self.action not in ACTIONS:
            raise ProblemError(
                f"A change's kind is one of {', '.join(_KINDS)}, and its action one of {', '.join(ACTIONS)}."
            )
        object.__setattr__(self, "values", _frozen(self.values))

    @property
    def row(self) -> tuple[str, str, str]:
        return self.kind, self.name, self.component


@dataclass(frozen=True, slots=True)
class Scenario:
    """A named set of changes to the problem that holds it. Whatever it does not change follows that base problem.

    Args:
        name: Unique among the scenarios, and neither "Base" nor "Today".
        changes: Its differences from the base.
        notes: Any text.
    """

    name: str
    changes: tuple[Change, ...] = ()
    _: KW_ONLY
    notes: str = ""

    def __post_init__(self) -> None:
        object.__setattr__(self, "changes", tuple(self.changes))


def name_fault(name: str, taken: list[str]) -> str | None:
    """Why a scenario cannot have this name beside those that are taken, or None if it can."""
    folded = name.strip().casefold()
    if not folded:
        return "needs a name."
    if folded in (BASE.casefold(), TODAY.casefold()):
        return f'"{BASE}" and "{TODAY}" already stand in every comparison. Choose another name.'
    if folded in (each.strip().casefold() for each in taken):
        return "another scenario has this name. Give each its own."
    return None
