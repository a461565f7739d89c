"""Reads how a block's members are wired: its arrangement, with its `needs`, `paths` or `links`."""

from typing import NamedTuple

from redalloc.errors import quoted
from redalloc.limits import MAX_DIAGRAM_NODES, MAX_NETWORK_MEMBERS
from redalloc.problem import fields
from redalloc.problem.definition import Block
from redalloc.problem.fields import IN, NETWORK, OUT, PARALLEL
from redalloc.structure import bdd
from redalloc.structure.bdd import DecisionDiagram

_TANGLED = (
    "the network is too tangled to work out exactly. Group the members that are in series or in parallel as blocks."
)


class Miswired(Exception):
    def __init__(self, key: str, cause: str) -> None:
        self.key, self.cause = key, cause


class Wiring(NamedTuple):
    """With no diagram, one copy works if all the members do, or with `any_one` if one does."""

    any_one: bool = False
    diagram: DecisionDiagram | None = None

    @property
    def in_series(self) -> bool:
        return not self.any_one and self.diagram is None


def wiring_of(block: Block) -> Wiring:
    """For a block that has members. Raises Miswired with the key and the cause."""
    if block.arrangement not in fields.ARRANGEMENT_LABELS:
        choices = ", ".join(fields.ARRANGEMENT_LABELS)
        raise Miswired("arrangement", f"must be one of {choices}, not {quoted(str(block.arrangement))}.")
    if block.needs is not None and block.arrangement != PARALLEL:
        raise Miswired("needs", "applies only to a parallel block. Clear it, or make the block parallel.")
    if (block.paths or block.links) and block.arrangement != NETWORK:
        key = "paths" if block.paths else "links"
        raise Miswired(key, "only a network has them. Clear them, or make the block a network.")
    if block.arrangement == NETWORK:
        return Wiring(diagram=_network(block))
    return _vote(block) if block.arrangement == PARALLEL else Wiring()


def _vote(block: Block) -> Wiring:
    if cause := fields.NEEDS.fault(block.needs):
        raise Miswired("needs", cause)
    needs, members = block.needs if isinstance(block.needs, int) else 1, len(block.members)
    if needs > members:
        raise Miswired("needs", f"{needs} members must work, but there are only {members}. Lower it, or add members.")
    if needs in (1, members):
        return Wiring(any_one=needs < members)
    if bdd.vote_nodes(members, needs) > MAX_DIAGRAM_NODES:
        raise Miswired(
            "needs",
            f"a vote of {needs:,} among {members:,} unlike members has more states than the limit of "
            f"{MAX_DIAGRAM_NODES:,}. Make like members one subsystem with several required.",
        )
    return Wiring(diagram=bdd.of_vote(members, needs))


def _network(block: Block) -> DecisionDiagram:
    count = len(block.members)
    if count > MAX_NETWORK_MEMBERS:
        cause = f"there are {count:,}; the limit for a network is {MAX_NETWORK_MEMBERS}. Group some as blocks."
        raise Miswired("members", cause)
    if block.paths and block.links:
        raise Miswired("paths", "links are given too. Give only one of the two.")
    if not block.paths and not block.links:
        raise Miswired("links", f'there is no way through. Give paths, or links from "{IN}" to "{OUT}".')
    position = {name.strip(): at for at, name in enumerate(block.members)}
    key = "paths" if block.paths else "links"
    found = (
        bdd.of_paths(count, _paths(block, position)) if block.paths else bdd.of_links(count, _links(block, position))
    )
    if found is None:
        raise Miswired(key, _TANGLED)
    if found.root == bdd.FAILS:
        raise Miswired(
            key, f'there is no way through from "{IN}" to "{OUT}". Each link runs one way; add the missing one.'
        )
    return found


def _paths(block: Block, position: dict[str, int]) -> tuple[int, ...]:
    masks = []
    for number, path in enumerate(block.paths, 1):
        if not path:
            raise Miswired("paths", f"path {number} is empty. Give it members, or remove it.")
        if unknown := [name for name in path if name.strip() not in position]:
            raise Miswired("paths", f"{quoted(unknown[0])} on path {number} is not a member of this block.")
        masks.append(sum({1 << position[name.strip()] for name in path}))
    return tuple(masks)


def _links(block: Block, position: dict[str, int]) -> tuple[tuple[int, int], ...]:
    if taken := [end for end in (IN, OUT) if end in position]:
        raise Miswired("members", f'"{taken[0]}" names an end of the network. Give that member another name.')
    starts, ends = position | {IN: len(block.members)}, position | {OUT: len(block.members)}
    pairs = []
    for number, link in enumerate(block.links, 1):
        if len(link) != 2:
            raise Miswired("links", f"link {number} must hold two names: where it starts and where it ends.")
        start, end = (name.strip() for name in link)
        if start == OUT or end == IN:
            raise Miswired("links", f'link {number} runs backwards: no link starts at "{OUT}" or ends at "{IN}".')
        if start not in starts or end not in ends:
            unknown = quoted(end if start in starts else start)
            raise Miswired("links", f'{unknown} in link {number} is not a member of this block, "{IN}" or "{OUT}".')
        if (start, end) == (IN, OUT):
            raise Miswired("links", f'link {number} joins "{IN}" to "{OUT}", so the block could never fail. Remove it.')
        pairs.append((starts[start], ends[end]))
    return tuple(pairs)
