"""Which rows of the tree are in view, and in what order. None of this changes the system."""

import re
from collections import Counter
from collections.abc import Callable, Iterable
from typing import Any

from redalloc import Problem
from redalloc.structure.hierarchy import Structure
from redalloc_gui.editing.rows import Place

_DIGITS = re.compile(r"\d+")


def natural(text: str) -> str:
    """A key by which "S2" comes before "S10"."""
    return _DIGITS.sub(lambda digits: digits[0].zfill(12), text.casefold())


class Lens:
    """Folds, a filter and a sort. As in a spreadsheet, an edit does not apply them anew, so no row jumps away.

    `keys` tell the nodes apart from one edit to the next, and `renames` are the keys that the last edit changed.
    """

    def __init__(self) -> None:
        self.structure = Structure(Problem())
        self.keys: list[str] = []
        self.renames: dict[str, str] = {}
        self.folded: set[str] = set()
        self.hidden: set[str] = set()
        self.filtered = False
        self._folded_before: set[str] = set()
        self._ranks: dict[str, int] = {}

    def follow(self, structure: Structure) -> None:
        keys = [item.name.strip() for item in structure.items]
        if len(set(keys)) < len(keys):
            seen: Counter[str] = Counter()
            for node, name in enumerate(keys):
                keys[node] += f"\n{seen[name]}" if seen[name] else ""
                seen[name] += 1
        self.renames = {}
        if keys != self.keys and (len(keys), structure.first_block) == (len(self.keys), self.structure.first_block):
            gone, new = set(self.keys) - set(keys), set(keys) - set(self.keys)
            self.renames = {old: key for old, key in zip(self.keys, keys, strict=True) if old in gone and key in new}
        for old, key in self.renames.items():
            for marked in (self.folded, self._folded_before, self.hidden):
                (marked.add if old in marked else marked.discard)(key)
            if old in self._ranks:
                self._ranks[key] = self._ranks[old]
        for marked in (self.folded, self._folded_before, self.hidden):
            marked.intersection_update(keys)
        self.structure, self.keys = structure, keys

    def places(self) -> list[Place]:
        structure, keys, ranks = self.structure, self.keys, self._ranks

        def shown(nodes: list[int]) -> list[int]:
            nodes = [node for node in nodes if keys[node] not in self.hidden] if self.hidden else nodes
            return (sorted(nodes, key=lambda node: ranks.get(keys[node], len(ranks))) if ranks else nodes)[::-1]

        places, waiting = [], shown(structure.top)
        while waiting:
            places.append((node := waiting.pop(), 0))
            if node >= structure.first_block:
                waiting += () if keys[node] in self.folded else shown(structure.members[node])
            elif (count := len(getattr(structure.items[node], "components", ()))) > 1:
                places += [(node, at) for at in range(1, count)]
        return places

    def is_folded(self, node: int) -> bool:
        return self.structure.is_block(node) and self.keys[node] in self.folded

    def sort(self, value: Callable[[int], Any] | None, descending: bool = False) -> None:
        """Members stay under their blocks, and nodes whose value is None go last."""
        values = [] if value is None else list(map(value, range(len(self.keys))))
        filled = [node for node, each in enumerate(values) if each is not None]
        filled.sort(key=values.__getitem__, reverse=descending)
        nodes = [*filled, *(node for node, each in enumerate(values) if each is None)]
        self._ranks = {self.keys[node]: rank for rank, node in enumerate(nodes)}

    def filter(self, matches: Iterable[int] | None) -> None:
        """Keeps the matches, what they hold and what holds them. Folds open meanwhile, and come back afterwards."""
        if matches is None:
            self.folded, self.hidden = self._folded_before if self.filtered else self.folded, set()
            self.filtered, self._folded_before = False, set()
            return
        if not self.filtered:
            self.filtered, self._folded_before = True, self.folded
        kept, parent = set(matches), self.structure.parent
        nodes = list(self.structure.walk()) if self.structure.members else []
        kept.update(node for node in nodes if parent[node] in kept)
        kept.update(above for node in reversed(nodes) if node in kept and (above := parent[node]) is not None)
        self.folded, self.hidden = set(), {key for node, key in enumerate(self.keys) if node not in kept}

    def reveal(self, nodes: Iterable[int]) -> bool:
        """Whether any was out of view."""
        before = len(self.folded) + len(self.hidden)
        for node in nodes if before else ():
            above = [self.keys[each] for each in self.structure.ancestors(node)]
            self.folded.difference_update(above)
            self.hidden.difference_update([self.keys[node], *above])
        return len(self.folded) + len(self.hidden) < before

    def wholly_shown(self, places: Iterable[Place]) -> list[Place]:
        """Leaves out the blocks that hold something which the filter hides."""
        hidden = (node for node, key in enumerate(self.keys) if key in self.hidden)
        partial = {above for node in hidden for above in self.structure.ancestors(node)}
        return [place for place in places if place[0] not in partial]
