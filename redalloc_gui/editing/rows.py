"""Edits to whole rows of the system table. Each returns the new problem and the rows to select in it."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from redalloc import Problem, ProblemError, Subsystem
from redalloc.errors import quoted
from redalloc.limits import MAX_COMPONENTS, MAX_SUBSYSTEMS
from redalloc.models.safety import channels_of
from redalloc.problem.fields import ARRANGEMENT_LABELS
from redalloc.problem.spelling import folded
from redalloc.structure.editing.grouping import Tree
from redalloc_gui.editing.failure_forms import blank_like

Place = tuple[int, int]  # A node of the structure and, if it is a subsystem, one of its components.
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


def _finished(tree: Tree, places: Iterable[Place]) -> Edited:
    problem, numbers = tree.finished()
    return problem, [(numbers[node], at) for node, at in places if node in numbers]


def _nodes(places: Iterable[Place]) -> list[int]:
    return [node for node, _ in places]


def _firsts(nodes: Iterable[int]) -> list[Place]:
    return [(node, 0) for node in nodes]


def insert(problem: Problem, places: list[Place]) -> Edited:
    """Above the first of the places, or last in it if it is a block."""
    tree, count = Tree(problem), len(problem.subsystems)
    node = places[0][0] if places else None
    name = Namer(each.name for each in problem.items).take(f"S{count + 1}")
    neighbour = problem.subsystems[max(min(count if node is None else node, count) - 1, 0)] if count else None
    subsystem = Subsystem(name, (blank_like(neighbour.components[0] if neighbour else None),))
    holder, before = (node, None) if node is None or node >= count else (tree.parent[node], node)
    return _finished(tree, [(tree.insert(subsystem, holder, before), 0)])


def add_alternative(problem: Problem, places: list[Place]) -> Edited:
    """To the last subsystem if none is selected."""
    subsystems = list(problem.subsystems)
    if not subsystems:
        raise ProblemError("Add a subsystem first.")
    index = places[0][0] if places else len(subsystems) - 1
    if index >= len(subsystems):
        raise ProblemError("A block has no alternatives. Select a subsystem's row.")
    parts = subsystems[index].components
    subsystems[index] = replace(subsystems[index], components=(*parts, blank_like(parts[-1])))
    return with_subsystems(problem, subsystems), [(index, len(parts))]


def add_channel_part(problem: Problem, places: list[Place]) -> Edited:
    """A further part for the channel of the selected row, just after that channel's last."""
    if not places or places[0][0] >= len(problem.subsystems):
        raise ProblemError("Select the row of a part of the channel first.")
    (index, at), subsystems = places[0], list(problem.subsystems)
    parts = list(subsystems[index].components)
    channel = parts[at].channel.strip() or Namer(folded(part.channel).capitalize() for part in parts).take("Channel 1")
    parts[at] = replace(parts[at], channel=channel)
    after = 1 + next(places[-1] for places in channels_of(subsystems[index]) if at in places)
    parts.insert(after, replace(blank_like(parts[at]), channel=channel))
    subsystems[index] = replace(subsystems[index], components=tuple(parts))
    return with_subsystems(problem, subsystems), [(index, after)]


def duplicate(problem: Problem, places: list[Place]) -> Edited:
    """A block's row, or a subsystem's first, stands for all of it; a later row, for that component alone."""
    subsystems, whole, selected = list(problem.subsystems), [], []
    for node, ats in _by_subsystem(places).items():
        if ats[0] == 0:
            whole.append(node)
        else:
            parts = subsystems[node].components
            subsystems[node] = replace(subsystems[node], components=(*parts, *(parts[at] for at in ats)))
            selected += [(node, len(parts) + more) for more in range(len(ats))]
    tree = Tree(with_subsystems(problem, subsystems))
    for copy in tree.duplicate(whole, Namer(each.name.strip() for each in problem.items).take):
        item = tree.items[copy]
        selected += [(copy, at) for at in range(len(item.components) if isinstance(item, Subsystem) else 1)]
    return _finished(tree, selected)


def delete(problem: Problem, places: list[Place]) -> Edited:
    """Deleting a subsystem's last component deletes the subsystem. Deleting a block deletes all that it holds."""
    tree, whole = Tree(problem), []
    for node, ats in _by_subsystem(places).items():
        item = tree.items[node]
        if isinstance(item, Subsystem) and len(ats) < len(item.components):
            tree.items[node] = _without_parts(item, ats)
        else:
            whole.append(node)
    tree.delete(whole)
    return _finished(tree, [])


def _without_parts(subsystem: Subsystem, deleted: list[int]) -> Subsystem:
    """A channel that is cut down to one part loses its name, since there is nothing left for the name to join."""
    parts = list(subsystem.components)
    for places in channels_of(subsystem):
        left = [at for at in places if at not in deleted]
        if len(left) == 1 < len(places):
            parts[left[0]] = replace(parts[left[0]], channel="")
    return replace(subsystem, components=tuple(part for at, part in enumerate(parts) if at not in deleted))


def group(problem: Problem, places: list[Place], arrangement: str) -> Edited:
    tree, name = (
        Tree(problem),
        Namer(each.name.strip() for each in problem.items).take(f"{ARRANGEMENT_LABELS[arrangement]} 1"),
    )
    return _finished(tree, [(tree.group(_nodes(places), name, arrangement), 0)])


def ungroup(problem: Problem, places: list[Place]) -> Edited:
    """The selected blocks, or else the blocks that hold the selected rows."""
    tree, nodes = Tree(problem), _nodes(places)
    blocks = [node for node in nodes if node in tree.held]
    blocks = blocks or [holder for node in nodes if (holder := tree.parent[node]) is not None]
    if not blocks:
        raise ProblemError("Select a block to ungroup.")
    return _finished(tree, _firsts([member for node in tree.outermost(blocks) for member in tree.ungroup(node)]))


def move_to(problem: Problem, places: list[Place], holder: int | None, before: int | None) -> Edited:
    tree = Tree(problem)
    tree.move(_nodes(places), holder, before)
    return _finished(tree, places)


def move_out(problem: Problem, places: list[Place]) -> Edited:
    """To just after the block that holds the first of them."""
    tree = Tree(problem)
    inner = [node for node in tree.outermost(_nodes(places)) if tree.parent[node] is not None]
    if not inner or (block := tree.parent[inner[0]]) is None:
        raise ProblemError("These rows are in no block.")
    beside = tree.held[tree.parent[block]]
    tree.move(inner, tree.parent[block], next(iter(beside[beside.index(block) + 1 :]), None))
    return _finished(tree, places)


def move(problem: Problem, places: list[Place], step: int) -> Edited:
    """Up or down by one, within their blocks. Later rows of one subsystem move within it."""
    groups = _by_subsystem(places)
    index, ats = next(iter(groups.items()))
    if len(groups) == 1 and ats[0] > 0:
        subsystems = list(problem.subsystems)
        parts = list(subsystems[index].components)
        if not _shift(parts, ats, step):
            return problem, places
        subsystems[index] = replace(subsystems[index], components=tuple(parts))
        return with_subsystems(problem, subsystems), [(index, at + step) for at in ats]
    tree = Tree(problem)
    moved = set(tree.outermost(groups))
    for holder in {tree.parent[node] for node in moved}:
        held = tree.held[holder][:]
        if not _shift(held, [at for at, node in enumerate(held) if node in moved], step):
            return problem, places
        tree.reorder(holder, held)
    return _finished(tree, places)


def _shift(items: list[Any], positions: list[int], step: int) -> bool:
    if positions[0] + step < 0 or positions[-1] + step >= len(items):
        return False
    for at in positions[::-step]:
        items[at], items[at + step] = items[at + step], items[at]
    return True
