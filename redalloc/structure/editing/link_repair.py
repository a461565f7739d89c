"""Keeps a network's links or paths whole as members join it, merge or come apart, and mends a block that is broken."""

import itertools
from collections.abc import Collection, Sequence
from dataclasses import replace

from redalloc.errors import quoted
from redalloc.problem import fields
from redalloc.problem.definition import Block, Problem
from redalloc.problem.fields import IN, NETWORK, OUT, PARALLEL, SERIES
from redalloc.problem.figures import listed
from redalloc.structure.editing import membership
from redalloc.structure.hierarchy import Structure
from redalloc.structure.wiring import Miswired, wiring_of

Routes = tuple[tuple[str, ...], ...]


def _chain(names: Sequence[str]) -> Routes:
    return tuple(itertools.pairwise([IN, *names, OUT]))


def _tidy(routes: Routes) -> Routes:
    return tuple(tuple(name.strip() for name in route) for route in routes)


def extended(block: Block, names: Sequence[str]) -> Block:
    """New members of a network follow the rest in a chain, so that every way through passes them."""
    if block.arrangement != NETWORK or not names:
        return block
    if block.paths:
        return replace(block, paths=tuple((*path, *names) for path in block.paths))
    if not block.links:
        return replace(block, links=_chain([*block.members, *names]))
    links = tuple((link[0], names[0]) if link[1:] == (OUT,) else link for link in _tidy(block.links))
    return replace(block, links=(*links, *_chain(names)[1:]))


def merged(block: Block, names: Collection[str], name: str) -> Block:
    """One member takes over the links or the paths of several."""
    block = membership.with_names(block, dict.fromkeys(names, name))
    paths = dict.fromkeys(tuple(dict.fromkeys(path)) for path in block.paths)
    links = dict.fromkeys(link for link in block.links if link != (name, name))
    return replace(block, paths=tuple(paths), links=tuple(links))


def opened(block: Block, inner: Block) -> Block:
    """Wires the members of `inner` where it stood: side by side if it was parallel, and else as they were linked."""
    name, side_by_side = inner.name.strip(), inner.arrangement == PARALLEL
    if block.paths:
        ways = tuple((each,) for each in inner.members) if side_by_side else inner.paths or _ways(inner)
        paths = (
            (*path[: path.index(name)], *way, *path[path.index(name) + 1 :]) if name in path else path
            for path in _tidy(block.paths)
            for way in ways
        )
        return replace(block, paths=tuple(dict.fromkeys(paths)))
    inside = tuple(membership.links_of(inner) or _chain(inner.members))
    if side_by_side:
        inside = tuple(link for each in inner.members for link in _chain([each]))
    firsts, lasts = [end for start, end in inside if start == IN], [start for start, end in inside if end == OUT]
    links: list[tuple[str, ...]] = []
    for link in _tidy(block.links):
        if len(link) == 2 and name in link:
            links += itertools.product(lasts if link[0] == name else link[:1], firsts if link[1] == name else link[1:])
        else:
            links.append(link)
    links += [link for link in inside if links and link[0] != IN and link[1] != OUT]
    return replace(block, links=tuple(dict.fromkeys(links)))


def _ways(block: Block) -> Routes:
    """The ways through a block's links. One with none, or with too many to list, counts as a series."""
    links, ways = _tidy(block.links), []
    waiting: list[tuple[str, ...]] = [(IN,)]
    for _ in range(2_000):
        if not waiting:
            break
        route = waiting.pop()
        ends = [link[-1] for link in links if link[:1] == route[-1:] and link[-1] not in route]
        ways += [route[1:]] * (OUT in ends)
        waiting += [(*route, end) for end in ends if end != OUT]
    return tuple(ways) if ways and not waiting else (block.members,)


def mended(problem: Problem, index: int) -> tuple[Problem, str]:
    """Makes the least change that gives a block sound members and wiring, and says what it was: "" if none helps."""
    structure, block, done = Structure(problem), problem.blocks[index], []
    members = tuple(structure.items[node].name.strip() for node in structure.members[structure.first_block + index])
    others = problem.blocks[:index], problem.blocks[index + 1 :]
    if not members:
        after = replace(problem, blocks=(*others[0], *others[1]))
        shared = any(item.name.strip() == block.name.strip() for item in after.items)
        return after if shared else membership.taken_out(after, [block.name]), "was removed, as it held nothing"
    if strays := membership.mentioned(block) - set(members):
        block = membership.without(block, strays)
        done.append(f"no longer lists {listed([quoted(name) for name in sorted(strays)][:5])}")
    if len(block.members) > len(members):
        block = replace(block, members=members)
        done.append("lists each member once")
    while key := _miswired(block):
        changed, words = _rewired(block, key)
        if changed == block:
            break
        block = changed
        done.append(words)
    return (replace(problem, blocks=(*others[0], block, *others[1])), listed(done)) if done else (problem, "")


def _miswired(block: Block) -> str:
    try:
        wiring_of(block)
    except Miswired as fault:
        return fault.key
    return ""


def _rewired(block: Block, key: str) -> tuple[Block, str]:
    if key == "arrangement":
        return replace(block, arrangement=SERIES), "is now a series"
    if key == "needs" and block.arrangement != PARALLEL:
        return replace(block, needs=None), "no longer has a number of members needed"
    if key == "needs" and fields.NEEDS.fault(block.needs):
        return replace(block, needs=None), "now needs 1 member"
    if key == "needs" and isinstance(block.needs, int):
        return replace(block, needs=min(block.needs, len(block.members))), "now needs all its members"
    if key == "members":
        return block, ""
    if block.arrangement != NETWORK:
        return replace(block, paths=(), links=()), "no longer has links or paths"
    if block.paths and block.links:
        return replace(block, paths=()), "keeps its links and not its paths"
    links = tuple(x for x in _tidy(block.links) if len(x) == 2 and x[0] != OUT and x[1] != IN and x != (IN, OUT))
    sound = replace(block, links=links, paths=tuple(filter(None, block.paths)))
    if not _miswired(sound):
        return sound, "no longer has the links or paths that could not be followed"
    return replace(block, paths=(), links=_chain(block.members)), "now links its members in a chain"
