"""Edits that keep the blocks in step with what they hold. Each takes any problem, however unfinished."""

import itertools
from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace

from redalloc.errors import ProblemError, quoted
from redalloc.problem.definition import Block, Problem
from redalloc.problem.fields import IN, OUT

Link = tuple[str, str]
_MOST_STEPS = 20_000


def mentioned(block: Block) -> set[str]:
    """Every name in a block's members, paths and links."""
    linked = {name.strip() for link in block.links for name in link} - {IN, OUT}
    return linked | {name.strip() for names in (block.members, *block.paths) for name in names}


def _with_blocks(problem: Problem, blocks: Iterable[Block]) -> Problem:
    changed = tuple(blocks)
    return problem if changed == problem.blocks else replace(problem, blocks=changed)


def follow_names(before: Problem, after: Problem, successors: Mapping[str, str]) -> Problem:
    """Brings the blocks of `after` into line with its subsystems, which were edited from those of `before`.

    `successors` gives the name that now stands where an old one stood. A name that is still in use keeps its block,
    wherever it has moved to. One that gave way to a new name was renamed, and any other that is gone was deleted.
    Raises ProblemError for a name that is taken, or that would leave a block in doubt about what it holds.
    """
    old, new = (Counter(item.name.strip() for item in each.items) for each in (before, after))
    if old == new:
        return after
    holders = {name: block for block in after.blocks for name in mentioned(block)}
    if taken := [name for name in new if name and new[name] > max(old[name], 1)]:
        raise _taken(taken[0])
    following, names = {key.strip(): name.strip() for key, name in successors.items()}, {}
    gone = {name for name in old if name not in new and name in holders}
    for name in sorted(gone & following.keys()):
        successor, block = following[name], holders[name]
        if not successor:
            raise ProblemError(f"Nothing was changed: {quoted(name)} is in {quoted(block.name)}, so it needs a name.")
        if block.links and successor in (IN, OUT):
            raise ProblemError(f'Nothing was changed: "{successor}" names an end of the network {quoted(block.name)}.')
        if new[successor] > 1 or (successor in holders and successor not in old):
            raise _taken(successor)
        if successor not in old:
            names[name] = successor
    return taken_out(renamed(after, names), gone - names.keys())


def _taken(name: str) -> ProblemError:
    return ProblemError(f"Nothing was changed: the name {quoted(name)} is taken. Choose another.")


def renamed(problem: Problem, names: Mapping[str, str]) -> Problem:
    """Carries new names into the members, paths and links."""
    return _with_blocks(problem, (with_names(block, names) for block in problem.blocks))


def with_names(block: Block, names: Mapping[str, str]) -> Block:
    def follow(old: Iterable[str], kept: Collection[str] = ()) -> tuple[str, ...]:
        return tuple(name if name.strip() in kept else names.get(name.strip(), name) for name in old)

    if not any(name in names for name in mentioned(block)):
        return block
    links = tuple(follow(link, (IN, OUT)) for link in block.links)
    return replace(block, members=follow(block.members), paths=tuple(map(follow, block.paths)), links=links)


def taken_out(problem: Problem, names: Collection[str]) -> Problem:
    """Takes members out of their blocks. A block that is left empty is removed, and a vote's need is lowered to fit."""
    blocks = dict(enumerate(problem.blocks))
    holders: dict[str, list[int]] = {}
    for index, block in blocks.items():
        for name in mentioned(block):
            holders.setdefault(name, []).append(index)
    waiting = {name.strip() for name in names}
    while waiting:
        gone, waiting = waiting, set()
        for index in {index for name in gone for index in holders.get(name, ())} & blocks.keys():
            blocks[index] = without(blocks[index], gone)
            if not blocks[index].members:
                waiting.add(blocks.pop(index).name.strip())
    return _with_blocks(problem, blocks.values())


def without(block: Block, gone: set[str]) -> Block:
    """A network loses the ways through a member. If there is no other way, the gap is closed, as in a series."""
    members = tuple(name for name in block.members if name.strip() not in gone)
    paths, links = block.paths, block.links
    for name in sorted(gone & mentioned(block)) if paths or links else ():
        others = tuple(path for path in paths if name not in map(str.strip, path))
        closed = (tuple(each for each in path if each.strip() != name) for path in paths)
        paths = others or tuple(filter(None, closed))
        links = _unlinked(links, name)
    needs = min(block.needs, len(members)) if isinstance(block.needs, int) and members else block.needs
    return replace(block, members=members, paths=paths, links=links, needs=needs)


def _unlinked(links: tuple[tuple[str, ...], ...], name: str) -> tuple[tuple[str, ...], ...]:
    kept = tuple(link for link in links if name not in map(str.strip, link))
    if _leads_through(kept):
        return kept
    pairs = _pairs(links)
    starts, ends = [start for start, end in pairs if end == name], [end for start, end in pairs if start == name]
    joins = (link for link in itertools.product(starts, ends) if name not in link and link[0] != link[1])
    return tuple(dict.fromkeys([*kept, *(link for link in joins if link != (IN, OUT))]))


def _pairs(links: Iterable[tuple[str, ...]]) -> list[Link]:
    return [(link[0].strip(), link[1].strip()) for link in links if len(link) == 2]


def _leads_through(links: Iterable[tuple[str, ...]]) -> bool:
    pairs, reached = _pairs(links), {IN}
    while further := {end for start, end in pairs if start in reached} - reached:
        reached |= further
    return OUT in reached


def with_twins(problem: Problem, twins: Mapping[str, str]) -> Problem:
    """Puts each new name in the block of the old one that it is keyed by. In a network it is wired the same."""
    twins = {old.strip(): new for old, new in twins.items()}
    return _with_blocks(problem, (twinned(block, twins) for block in problem.blocks))


def twinned(block: Block, twins: Mapping[str, str]) -> Block:
    def doubled(routes: tuple[tuple[str, ...], ...], old: str) -> tuple[tuple[str, ...], ...]:
        through = (route for route in routes if old in map(str.strip, route))
        return (*routes, *(tuple(twins[old] if name.strip() == old else name for name in route) for route in through))

    copied = [name.strip() for name in block.members if name.strip() in twins]
    if not copied:
        return block
    paths, links = block.paths, block.links
    for old in copied:
        paths, links = doubled(paths, old), doubled(links, old)
        if len(paths) > _MOST_STEPS:
            raise ProblemError(f"That would give {quoted(block.name)} over {_MOST_STEPS:,} paths. Copy fewer rows.")
    after = 1 + max(at for at, name in enumerate(block.members) if name.strip() in twins)
    members = (*block.members[:after], *(twins[old] for old in copied), *block.members[after:])
    return replace(block, members=members, paths=paths, links=links)


def links_of(block: Block) -> list[Link] | None:
    """A sound network's links, or links that work exactly when its paths do. None if no such links are found."""
    if block.links:
        return list(dict.fromkeys(_pairs(block.links)))
    paths = [list(dict.fromkeys(map(str.strip, path))) for path in block.paths]
    if not paths or {IN, OUT} & mentioned(block):
        return None
    # A path is a set, so it may be listed in any order. The shortest ones hint at which members lie at the ends.
    shortest = min(map(len, paths))
    along = {name: (at + 0.5) / shortest for path in paths if len(path) == shortest for at, name in enumerate(path)}
    for routes in (paths, [sorted(path, key=lambda name: along.get(name, 0.5)) for path in paths]):
        links = list(dict.fromkeys(link for path in routes for link in itertools.pairwise([IN, *path, OUT])))
        if _adds_no_way(links, [frozenset(path) for path in paths]):
            return links
    return None


def _adds_no_way(links: list[Link], paths: list[frozenset[str]]) -> bool:
    waiting: list[tuple[str, frozenset[str]]] = [(IN, frozenset())]
    for _ in range(10 * _MOST_STEPS // (len(paths) + len(links))):
        if not waiting:
            return True
        here, passed = waiting.pop()
        if any(path <= passed for path in paths):
            continue
        if here == OUT:
            return False
        waiting += [(end, passed | {end}) for start, end in links if start == here and end not in passed]
    return False


def without_own_copies(problem: Problem) -> Problem:
    return _with_blocks(problem, (replace(block, own_count=None) for block in problem.blocks))
