"""Edits to a network's links. Each takes any problem, however unfinished, and raises ProblemError to refuse."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from redalloc.errors import ProblemError, quoted
from redalloc.problem.definition import Block, Problem
from redalloc.problem.fields import IN, NETWORK, OUT
from redalloc.structure.editing.membership import Link, links_of


def editable_links(block: Block) -> list[Link]:
    """The links that a network has, or that mean just what its paths do."""
    name, members = quoted(block.name), {each.strip() for each in block.members}
    if block.arrangement != NETWORK:
        raise ProblemError(f"{name} is not a network, so it has no links.")
    if taken := sorted(members & {IN, OUT}):
        raise ProblemError(f'"{taken[0]}" names an end of the network {name}. Give that member another name first.')
    if block.paths and block.links:
        raise ProblemError(f"{name} has both paths and links. Clear one of the two in its rules first.")
    if any(len(link) != 2 for link in block.links):
        raise ProblemError(f"A link of {name} does not hold two names. Correct it in the block's rules first.")
    if not all(path and members.issuperset(map(str.strip, path)) for path in block.paths):
        raise ProblemError(f"A path of {name} is empty or names no member. Correct it in the block's rules first.")
    links = links_of(block) if block.paths or block.links else []
    if links is None:
        raise ProblemError(
            f"{name} stays as paths: no links were found that open just the same ways through. "
            "Edit its paths in the block's rules."
        )
    return links


def directed(one: str, other: str) -> Link:
    """From the first to the second, except that a link always leaves "in" and reaches "out"."""
    return (other, one) if one == OUT or other == IN else (one, other)


def link_fault(block: Block, link: Link) -> str:
    """Why a network cannot have this link. Empty if it can."""
    members = {each.strip() for each in block.members}
    if link == (IN, OUT):
        return f'A link from "{IN}" straight to "{OUT}" would mean that the block could never fail.'
    if link[0] == link[1]:
        return "A link joins two different members."
    if link[0] == OUT or link[1] == IN:
        return f'No link starts at "{OUT}" or ends at "{IN}".'
    if strangers := [name for name in link if name not in members and name not in (IN, OUT)]:
        return f"{quoted(strangers[0])} is not a member of {quoted(block.name)}."
    return ""


def both_ways(link: Link) -> list[Link]:
    """A link at an end of the network has only one way."""
    return [link] if {IN, OUT} & set(link) else [link, (link[1], link[0])]


def relinked(problem: Problem, index: int, add: Sequence[Link] = (), remove: Iterable[Link] = ()) -> Problem:
    """Changes the links of the block at `index`. Its paths become links only if something does change."""
    block, gone = problem.blocks[index], set(remove)
    before = editable_links(block)
    for link in add:
        if fault := link_fault(block, link):
            raise ProblemError(fault)
    after = list(dict.fromkeys([*(link for link in before if link not in gone), *add]))
    if set(after) == set(before):
        return problem
    edited = replace(block, paths=(), links=tuple(after))
    return replace(problem, blocks=(*problem.blocks[:index], edited, *problem.blocks[index + 1 :]))


def distances(links: Sequence[Link], start: str) -> dict[str, int]:
    """The fewest links from `start` to each name that it leads to."""
    found, steps = {start: 0}, 0
    while further := {end for begin, end in links if begin in found and end not in found}:
        steps += 1
        found |= dict.fromkeys(further, steps)
    return found


def has_way_through(block: Block) -> bool:
    return bool(block.paths) or OUT in distances(links_of(block) or [], IN)
