"""Carries a component's details over an update from a table that has no column for them."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import replace

from redalloc.errors import quoted
from redalloc.models import failure_data
from redalloc.problem import fields
from redalloc.problem.definition import Component, Problem, Subsystem
from redalloc.problem.figures import listed
from redalloc.tables.meaning import headers

# By key: the role of its column, and what to call it.
_DETAILS = {
    **{
        each.key: (each.key, each.label.lower())
        for each in fields.COMPONENT_FIELDS
        if each not in (*fields.FAILURE_FIELDS, fields.OWN_COUNT)
    },
    "test_use": (headers.TEST_USE, "use of a test"),
    "channel": (headers.CHANNEL, "channel"),
    "part_number": (headers.PART_NUMBER, "part number"),
    "notes": (headers.COMPONENT_NOTES, "component notes"),
}
_Place = tuple[str, str, int]


def with_details(new: Problem, old: Problem, note: Callable[[str], None], roles: Collection[str]) -> Problem:
    """Components are matched by name, and those of one name in their order."""
    after = {place: part for each in new.subsystems for place, part in _places(each)}
    lacking = [
        key
        for key, (role, _) in _DETAILS.items()
        if role not in roles and not any(_has(p, key) for p in after.values())
    ]
    kept: dict[_Place, Component] = {}
    lost: dict[tuple[str, str], list[str]] = {}
    for place, before in _matched(old, new):
        name, part = quoted(" / ".join(filter(None, place[:2]))), after.get(place)
        for key in (key for key in lacking if _has(before, key)):
            if part and _takes(part, key):
                part = kept[place] = replace(part, **{key: getattr(before, key)})
            else:
                cause = "the table's failure data cannot take one" if part else "the table has no such row"
                lost.setdefault((_DETAILS[key][1], cause), []).append(name)
        if part and before.failures is not None and part.failures is None:
            lost.setdefault(("failures and test hours", "the table gives other failure data"), []).append(name)
        lists = [resource for resource, use in before.use.items() if isinstance(use, tuple)]
        if part and any(not isinstance(part.use.get(resource), tuple) for resource in lists):
            lost.setdefault(("listed totals", "the table gives no list"), []).append(name)
    for (what, cause), names in lost.items():
        note(f"Did not keep the {what} of {listed(names)}: {cause}.")
    subsystems = tuple(
        replace(each, components=tuple(kept.get(place, part) for place, part in _places(each)))
        for each in new.subsystems
    )
    return replace(new, subsystems=subsystems)


def _matched(old: Problem, new: Problem) -> Iterator[tuple[_Place, Component]]:
    """The old components, each with its place in the table. An only component need not be named on both sides."""
    only = {each.name.strip(): each.components[0].name.strip() for each in new.subsystems if len(each.components) == 1}
    for subsystem in old.subsystems:
        for (owner, name, at), part in _places(subsystem):
            is_same = len(subsystem.components) == 1 and owner in only and not (name and only[owner])
            yield (owner, only[owner] if is_same else name, at), part


def _places(subsystem: Subsystem) -> Iterator[tuple[_Place, Component]]:
    names = [part.name.strip() for part in subsystem.components]
    for at, part in enumerate(subsystem.components):
        yield (subsystem.name.strip(), names[at], names[:at].count(names[at])), part


def _has(part: Component, key: str) -> bool:
    return getattr(part, key) not in (None, "", {})


def _takes(part: Component, key: str) -> bool:
    if key == fields.DUTY_CYCLE.key:
        return failure_data.form_of(part).needs_mission_time
    return key != fields.ERROR_FACTOR.key or part.failure_rate is not None or part.mtbf is not None
