"""What differs between two problems, row by row and in words."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple, TypeVar

from redalloc.models import failure_data
from redalloc.models.redundancy import model_of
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
    settings = {
        "Title": problem.title,
        "Mission time (h)": number_text(problem.mission_time),
        "Measure": problem.measure or "",
        "Goal": f"least {problem.goal.minimize}" if problem.goal else "",
        **(_numbers(problem.goal, fields.GOAL_FIELDS) if problem.goal else {}),
        **_numbers(problem, (each for each in fields.PROJECT_FIELDS if each is not fields.MISSION_TIME)),
        "Load": ", ".join(" for ".join(map(number_text, level)) for level in problem.load),
        "Lean design": "yes" * problem.lean,
    }
    yield "project", ("The project", _given({**settings, "Notes": problem.notes}))
    for each in problem.resources:
        facts = {"Budget": number_text(each.budget), "Unit": each.unit, "Running only": "yes" * each.running_only}
        yield each.name, (f"Resource {each.name}", _given(facts))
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
    facts = {"Redundancy": model_of(item).label.lower() * (item.redundancy != fields.ACTIVE)}
    if isinstance(item, Subsystem):
        today = " ".join(filter(None, (item.own_vote, item.own_redundancy.replace("_", " "))))
        facts |= {"Votes": ", ".join(item.votes), "Today": today}
        return {**_numbers(item, fields.SUBSYSTEM_FIELDS), **facts, "Mixing": "on" * item.mixing}
    return {
        "Arrangement": item.arrangement,
        **_numbers(item, fields.BLOCK_FIELDS),
        **facts,
        "Wiring": wiring_text(item),
    }


def _data(part: Component) -> _Facts:
    facts = {}
    for field in (each for each in fields.COMPONENT_FIELDS if getattr(part, each.key) is not None):
        is_rate = field.unit == fields.PER_HOUR
        label = field.label + f" ({failure_data.RATE_WORDS.get(part.rate_unit)})" * is_rate
        value = failure_data.as_typed(part, field) if is_rate else getattr(part, field.key)
        facts[failure_data.form_of(part).label if field is fields.FAILURE_RATE else label] = (
            number_text(value) or "blank"
        )
    facts |= {f"Test use of {name}": number_text(use) or "blank" for name, use in part.test_use.items()}
    facts |= _given({"Channel": part.channel})
    uses = {f"Use of {name}" if name in facts else name: number_text(use) or "blank" for name, use in part.use.items()}
    return {**facts, **uses, **_given({"Part number": part.part_number, "Component notes": part.notes})}
