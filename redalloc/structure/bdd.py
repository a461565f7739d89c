"""The states in which a network or a vote works, as a binary decision diagram.

The diagram asks after one member at each level. A node stands for all that the answers so far leave open, so members
that lie on many paths are counted once, and a probability is a sum of products with nothing subtracted. Its width
depends on the order of the members, which is chosen greedily for as long as that is cheap.
"""

from collections.abc import Callable, Hashable, Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from redalloc.limits import MAX_DIAGRAM_NODES, MAX_DIAGRAM_WORK

FAILS, WORKS = 0, 1  # The first two nodes of every level.
_GREEDY_WORK = 400_000

State = TypeVar("State", bound=Hashable)
Nodes = NDArray[np.intp]


class TooTangled(Exception):
    pass


class Level(NamedTuple):
    """For each node of this level, the node of the next that follows if the member is down, and if it is up."""

    member: int
    down: Nodes
    up: Nodes


class DecisionDiagram(NamedTuple):
    """Every member has a level. `root` is a node of the first, and below the last lie only FAILS and WORKS."""

    levels: tuple[Level, ...]
    root: int

    def idle_members(self) -> list[int]:
        """Those whose state never decides anything."""
        return sorted(level.member for level in self.levels if (level.down == level.up).all())

    def works(self, up: Sequence[bool]) -> bool:
        node = self.root
        for level in self.levels:
            node = (level.up if up[level.member] else level.down).item(node)
        return node == WORKS


def vote_nodes(members: int, needs: int) -> int:
    return needs * (members - needs + 1)


@lru_cache(256)
def of_vote(members: int, needs: int) -> DecisionDiagram:
    """A node is the number of members that must yet work."""

    def open_range(asked: int) -> tuple[int, int]:
        return max(needs - asked, 1), min(needs, members - asked)

    def numbered(wanted: Nodes, asked: int) -> Nodes:
        least, most = open_range(asked)
        return np.append(
            [FAILS, WORKS], np.where(wanted == 0, WORKS, np.where(wanted > most, FAILS, wanted - least + 2))
        )

    levels = []
    for member in range(members):
        least, most = open_range(member)
        wanted = np.arange(least, most + 1)
        levels.append(Level(member, numbered(wanted, member + 1), numbered(wanted - 1, member + 1)))
    return DecisionDiagram(tuple(levels), 2)


@lru_cache(256)
def of_paths(members: int, paths: tuple[int, ...]) -> DecisionDiagram | None:
    """Each path is a bit mask of members. None if the diagram would pass the limits."""
    work = _Work()

    def split(family: frozenset[int], member: int) -> tuple[frozenset[int] | int, frozenset[int] | int]:
        bit = 1 << member
        without = [path for path in family if not path & bit]
        shortened = [path ^ bit for path in family if path & bit]
        work.add(len(family) + len(without) * len(shortened) // 2)
        down = frozenset(without) or FAILS
        if 0 in shortened:
            return down, WORKS
        needed = [path for path in without if not any(path & short == short for short in shortened)]
        return down, frozenset(shortened + needed)

    try:
        minimal: list[int] = []
        for path in sorted(set(paths), key=int.bit_count):
            work.add(len(minimal) // 2)
            if not any(path & short == short for short in minimal):
                minimal.append(path)
        by_first_use = dict.fromkeys([*(member for path in minimal for member in _bits(path)), *range(members)])
        return _compile(frozenset(minimal), list(by_first_use), split, work)
    except TooTangled:
        return None


@lru_cache(256)
def of_links(members: int, links: tuple[tuple[int, int], ...]) -> DecisionDiagram | None:
    """`members` stands for "in" at a link's start and for "out" at its end. None if the diagram would pass the limits.

    A state gives, for each open member and last for "in", the bit mask of what it leads to through working members.
    """
    work, out = _Work(), 1 << members

    def tidied(leads: list[int]) -> tuple[int, ...] | int:
        """Drops the links that cannot matter, so that states which mean the same look the same."""
        work.add(4 * members)
        fed = leads[members]
        if fed & out:
            return WORKS
        leads = [out if to & out else to & ~fed & ~(1 << at) for at, to in enumerate(leads[:members])]
        reached = _spread(fed, leads)
        useful, grown = 0, out
        while grown != useful:
            useful = grown
            grown |= sum(1 << at for at in _bits(reached & ~useful) if leads[at] & useful)
        if not fed & useful:
            return FAILS
        return (*(to & useful if useful >> at & 1 else 0 for at, to in enumerate(leads)), fed & useful)

    def split(state: tuple[int, ...], member: int) -> tuple[tuple[int, ...] | int, tuple[int, ...] | int]:
        bit, onward = 1 << member, state[member]
        if not onward:
            return state, state
        down = [to & ~bit for to in state]
        up = [to & ~bit | onward if to & bit else to for to in state]
        down[member] = up[member] = 0
        return tidied(down), tidied(up)

    leads = [0] * (members + 1)
    for start, end in links:
        leads[start] |= 1 << end
    outwards = [members]
    for at in outwards:
        outwards += [each for each in _bits(leads[at] & ~out) if each not in outwards]
    try:
        return _compile(tidied(leads), list(dict.fromkeys([*outwards[1:], *range(members)])), split, work)
    except TooTangled:
        return None


def _spread(start: int, leads: Sequence[int]) -> int:
    reached, new = 0, start
    while new:
        reached |= new
        onward = 0
        for at in _bits(new):
            onward |= leads[at] if at < len(leads) else 0
        new = onward & ~reached
    return reached


def _bits(mask: int) -> Iterable[int]:
    while mask:
        lowest = mask & -mask
        yield lowest.bit_length() - 1
        mask ^= lowest


class _Work:
    """Counts steps, so that a network past the limit is refused soon, and alike on every machine."""

    def __init__(self) -> None:
        self.done = 0

    def add(self, steps: int) -> None:
        self.done += steps
        if self.done > MAX_DIAGRAM_WORK:
            raise TooTangled


def _compile(
    start: State | int, order: list[int], split: Callable[[State, int], tuple[State | int, State | int]], work: _Work
) -> DecisionDiagram:
    """`split` gives what is left of a state if a member is down, and if it is up. FAILS and WORKS are plain numbers."""
    states = [] if isinstance(start, int) else [start]
    levels, nodes = [], 0
    while order:
        best: tuple[int, list[tuple[State | int, State | int]], dict[State | int, None]] | None = None
        for member in order if work.done < _GREEDY_WORK else order[:1]:
            pairs = [split(state, member) for state in states]
            following = dict.fromkeys([FAILS, WORKS, *(each for pair in pairs for each in pair)])
            if best is None or len(following) < len(best[2]):
                best = member, pairs, following
            if work.done > 2 * _GREEDY_WORK:
                break
        assert best is not None
        member, pairs, following = best
        order.remove(member)
        number = {state: at for at, state in enumerate(following)}
        sides = np.array([(FAILS, FAILS), (WORKS, WORKS), *((number[down], number[up]) for down, up in pairs)])
        levels.append(Level(member, *sides.T))
        states = [state for state in following if not isinstance(state, int)]
        if (nodes := nodes + len(states)) > MAX_DIAGRAM_NODES:
            raise TooTangled
    return _reduced(levels, start if isinstance(start, int) else 2)


def _reduced(levels: list[Level], root: int) -> DecisionDiagram:
    """Merges, from the bottom up, the nodes that lead to the same places."""
    renumbered, merged = np.array([FAILS, WORKS]), []
    for member, down, up in reversed(levels):
        pairs = list(zip(renumbered[down].tolist(), renumbered[up].tolist(), strict=True))
        number = {pair: at for at, pair in enumerate(dict.fromkeys(pairs))}
        merged.append(Level(member, *np.array(list(number)).T.copy()))
        renumbered = np.array([number[pair] for pair in pairs])
    return DecisionDiagram(tuple(reversed(merged)), renumbered.item(root))
