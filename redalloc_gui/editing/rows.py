"""Edits to whole rows of the system table. Each returns the new problem and the rows to select in it."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from redalloc import Component, Problem, ProblemError, Subsystem
from redalloc.errors import quoted
from redalloc.limits import MAX_COMPONENTS, MAX_SUBSYSTEMS
from redalloc.model import failure, restructure
from redalloc.model.numbers import Draft

Place = tuple[int, int]  # A subsystem, and one of its components.
Edited = tuple[Problem, list[Place]]


class Namer:
    """Hands out names that are not yet in use."""

    def __init__(self, taken: Iterable[str]) -> None:
        self.taken = set(taken)
        self._last: dict[str, int] = {}  # Of each series, so that thousands of copies do not each count from the start.

    def take(self, wanted: str) -> str:
        """The name itself if it is free; else a later one in its series, as "Pump 2" follows "Pump"."""
        stem, digits = re.split(r"(\d{1,9})$|$", wanted, maxsplit=1)[:2]
        stem, name = stem if digits else f"{stem} ", wanted
        while name in self.taken:
            self._last[stem] = max(self._last.get(stem, 0), int(digits or 1)) + 1
            name = f"{stem}{self._last[stem]}"
        self.taken.add(name)
        return name


def blank_like(component: Component | None) -> Component:
    """An empty component that takes its failure data in the same form."""
    form = failure.form_of(component or Component())
    if form is failure.PROBABILITY:
        return Component()
    return Component(rate_unit=form.rate_unit, **{field.key: Draft() for field in form.fields})  # type: ignore[arg-type]


def with_subsystems(problem: Problem, subsystems: Sequence[Subsystem]) -> Problem:
    """Refuses what could be saved but not opened again."""
    if len(subsystems) > MAX_SUBSYSTEMS:
        raise ProblemError(f"That would pass the limit of {MAX_SUBSYSTEMS:,} subsystems. Split the system.")
    for subsystem in subsystems:
        if len(subsystem.components) > MAX_COMPONENTS:
            raise ProblemError(f"{quoted(subsystem.name)} would pass the limit of {MAX_COMPONENTS} components.")
    return replace(problem, subsystems=tuple(subsystems))


def _by_subsystem(places: Iterable[Place]) -> dict[int, list[int]]:
    groups: dict[int, list[int]] = {}
    for index, at in sorted(places):
        groups.setdefault(index, []).append(at)
    return groups


def insert(problem: Problem, places: list[Place]) -> Edited:
    subsystems = list(problem.subsystems)
    index = places[0][0] if places else len(subsystems)
    name = Namer(each.name for each in problem.items).take(f"S{len(subsystems) + 1}")
    neighbour = subsystems[max(index - 1, 0)].components[0] if subsystems else None
    subsystems.insert(index, Subsystem(name, (blank_like(neighbour),)))
    return with_subsystems(problem, subsystems), [(index, 0)]


def add_alternative(problem: Problem, places: list[Place]) -> Edited:
    """To the last subsystem if none is selected."""
    subsystems = list(problem.subsystems)
    if not subsystems:
        raise ProblemError("Add a subsystem first.")
    index = places[0][0] if places else len(subsystems) - 1
    parts = subsystems[index].components
    subsystems[index] = replace(subsystems[index], components=(*parts, blank_like(parts[-1])))
    return with_subsystems(problem, subsystems), [(index, len(parts))]


def duplicate(problem: Problem, places: list[Place]) -> Edited:
    """A subsystem's first row stands for all of it; a later row, for that component alone."""
    subsystems, namer = list(problem.subsystems), Namer(each.name for each in problem.items)
    copies, selected, twins = [], [], {}
    for index, ats in _by_subsystem(places).items():
        subsystem = subsystems[index]
        if ats[0] == 0:
            copies.append(replace(subsystem, name=namer.take(subsystem.name)))
            twins[subsystem.name] = copies[-1].name
        else:
            parts = subsystem.components
            subsystems[index] = replace(subsystem, components=(*parts, *(parts[at] for at in ats)))
            selected += [(index, len(parts) + more) for more in range(len(ats))]
    after = max(places)[0] + 1
    subsystems[after:after] = copies
    selected += [(after + more, at) for more, copy in enumerate(copies) for at in range(len(copy.components))]
    return restructure.with_twins(with_subsystems(problem, subsystems), twins), selected


def delete(problem: Problem, places: list[Place]) -> Edited:
    """A subsystem goes with its last component."""
    doomed, subsystems = _by_subsystem(places), []
    for index, subsystem in enumerate(problem.subsystems):
        if index not in doomed:
            subsystems.append(subsystem)
        elif kept := [part for at, part in enumerate(subsystem.components) if at not in doomed[index]]:
            subsystems.append(replace(subsystem, components=tuple(kept)))
    after = restructure.follow_names(problem, with_subsystems(problem, subsystems), {})
    return after, [(min(min(places)[0], len(subsystems) - 1), 0)] if subsystems else []


def move(problem: Problem, places: list[Place], step: int) -> Edited:
    """Up or down by one. Later rows of one subsystem move within it; otherwise whole subsystems move."""
    subsystems, groups = list(problem.subsystems), _by_subsystem(places)
    index, ats = next(iter(groups.items()))
    if len(groups) == 1 and ats[0] > 0:
        parts = list(subsystems[index].components)
        if not _shift(parts, ats, step):
            return problem, places
        subsystems[index] = replace(subsystems[index], components=tuple(parts))
        return with_subsystems(problem, subsystems), [(index, at + step) for at in ats]
    if not _shift(subsystems, list(groups), step):
        return problem, places
    after = restructure.in_row_order(
        with_subsystems(problem, subsystems), [problem.subsystems[at].name for at in groups]
    )
    return after, [(index + step, at) for index, at in places]


def _shift(items: list[Any], positions: list[int], step: int) -> bool:
    if positions[0] + step < 0 or positions[-1] + step >= len(items):
        return False
    for at in positions[::-step]:
        items[at], items[at + step] = items[at + step], items[at]
    return True
