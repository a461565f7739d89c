"""What differs between two problems, row by row and in words."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple, TypeVar

from redalloc.models import failure_data
from redalloc.problem import fields
from redalloc.problem.definition import Block, Component, Problem, Subsystem, component_name
from redalloc.problem.numbers import number_text
from redalloc.text.outline import wiring_text

ADDED, CHANGED, REMOVED = "Added", "Changed", "Removed"
_Named = TypeVar("_Named", bound=Subsystem | Block | Component)
_Facts = Mapping[str, str]


class Change(NamedTuple):
    kind: str
    name: str
    detail: str


def keyed(items: Iterable[_Named]) -> Iterator[tuple[tuple[str, int], _Named]]:
    """Each with its name, and the number of those before it that have the same."""
    seen: Counter[str] = Counter()
    for item in items:
        name = item.name.strip()
        yield (name, seen[name]), item
        seen[name] += 1


def changes(old: Problem, new: Problem) -> list[Change]:
    listing = {each.name.strip() for each in (*old.subsystems, *new.subsystems) if len(each.components) > 1}
    before, after = dict(_rows(old, listing)), dict(_rows(new, listing))
    found = []
    for key, (name, facts) in after.items():
        if key not in before:
            found.append(Change(ADDED, name, _stated(facts)))
        elif (earlier := before[key][1]) != facts:
            differing = (each for each in {**earlier, **facts} if earlier.get(each) != facts.get(each))
            steps = (f"{each} {earlier.get(each, 'none')} → {facts.get(each, 'none')}" for each in differing)
            found.append(Change(CHANGED, name, "; ".join(steps)))
    return found + [Change(REMOVED, name, _stated(facts)) for key, (name, facts) in before.items() if key not in after]


def _stated(facts: _Facts) -> str:
    return "; ".join(f"{label} {text}" for label, text in facts.items())


def _rows(problem: Problem, listing: set[str]) -> Iterator[tuple[object, tuple[str, _Facts]]]:
    """The subsystems named in `listing` have a row for each component."""
    goal = problem.goal and f"least {problem.goal.minimize} to reach {number_text(problem.goal.target)}"
    settings = {"Title": problem.title, "Mission time (h)": number_text(problem.mission_time), "Goal": goal or ""}
    yield "project", ("The project", _given({**settings, "Notes": problem.notes}))
    for each in problem.resources:
        yield each.name, (f"Resource {each.name}", _given({"Budget": number_text(each.budget), "Unit": each.unit}))
    holders = {name.strip(): block.name for block in problem.blocks for name in block.members}
    for key, item in keyed(problem.items):
        facts = _given({**_rules(item), "Block": holders.get(key[0], ""), "Notes": item.notes})
        if isinstance(item, Block):
            yield key, (item.name, facts)
        elif key[0] in listing:
            yield key, (item.name, facts)
            for at, (place, part) in enumerate(keyed(item.components)):
                yield (key, place), (f"{item.name} / {component_name(item, at)}", _data(part))
        else:
            part = item.components[0]
            yield key, (item.name, {**_given({"Component": part.name}), **_data(part), **facts})


def _given(facts: _Facts) -> dict[str, str]:
    return {label: text for label, text in facts.items() if text}


def _numbers(record: object, wanted: Iterable[fields.Field]) -> dict[str, str]:
    values = ((each.label, getattr(record, each.key)) for each in wanted)
    return {label: v if isinstance(v, str) else number_text(v) or "blank" for label, v in values if v is not None}


def _rules(item: Subsystem | Block) -> _Facts:
    facts = {"Redundancy": "cold standby" * (item.redundancy == fields.COLD_STANDBY)}
    if isinstance(item, Subsystem):
        return {**_numbers(item, fields.SUBSYSTEM_FIELDS), **facts, "Mixing": "on" * item.mixing}
    return {
        "Arrangement": item.arrangement,
        **_numbers(item, fields.BLOCK_FIELDS),
        **facts,
        "Wiring": wiring_text(item),
    }


def _data(part: Component) -> _Facts:
    facts = _numbers(part, (each for each in fields.COMPONENT_FIELDS if each is not fields.FAILURE_RATE))
    if part.failure_rate is not None:
        rate = number_text(failure_data.as_typed(part, fields.FAILURE_RATE)) or "blank"
        facts = {failure_data.form_of(part).label: rate, **facts}
    uses = {f"Use of {name}" if name in facts else name: number_text(use) or "blank" for name, use in part.use.items()}
    return {**facts, **uses, **_given({"Part number": part.part_number, "Component notes": part.notes})}
