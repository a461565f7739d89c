"""Where everything in a block diagram lies: a box for each node, and the wires. Nothing here paints."""

import bisect
import copy
import itertools
from collections.abc import Iterator, Set
from dataclasses import replace
from typing import NamedTuple, Protocol

from redalloc.problem import fields
from redalloc.problem.definition import Block
from redalloc.problem.figures import plural
from redalloc.structure.editing.links import link_fault
from redalloc.structure.editing.membership import Link, links_of
from redalloc.structure.hierarchy import Structure
from redalloc_gui.drawing import shapes
from redalloc_gui.drawing.network import curved_wires, network
from redalloc_gui.drawing.shapes import Kind, Point, Shape

MARGIN = 18
_TOP, _MOST_PATHS, _ECHO = 8, 16, 12
_DEEPEST, _MOST_LINKED, _MOST_LINKS = 60, 150, 1500  # More than can be solved, or read.
_SHORT_SLICE, _TALLEST_SLICE = 200, 800


class Sizes(Protocol):
    """How much room the contents need."""

    cell: float
    steady: bool

    def subsystem(self, node: int, room: float) -> Shape: ...
    def title_width(self, node: int) -> float: ...
    def cards(self, node: int) -> int: ...


class Placed(NamedTuple):
    """A shape, with its origin in the diagram. `owner` is its node, or else that of the nearest block round it."""

    x: float
    y: float
    top: float
    bottom: float
    shape: Shape
    owner: int | None


def drawn_links(block: Block, members: Set[str]) -> list[Link] | None:
    """Those of a network's links that make sense. None if it cannot be drawn as links."""
    if len(members) > _MOST_LINKED or len(block.links) > _MOST_LINKS or not members.isdisjoint((fields.IN, fields.OUT)):
        return None
    if (links := links_of(block) if block.links or block.paths else []) is None:
        return None
    known = {*members, fields.IN, fields.OUT}
    return [link for link in links if known.issuperset(link) and not link_fault(block, link)]


class Layout:
    """`placed` has each shape before those within it, and `nodes` the place of each subsystem and block.

    The width is what was asked for, unless something that cannot wrap needs more, or it is `tight` and needs less.
    Any problem that has a row can be laid out, however unfinished.
    """

    def __init__(self, structure: Structure, sizes: Sizes, width: float, tight: bool = False) -> None:
        self._structure, self._sizes = structure, sizes
        room = width - 2 * MARGIN
        whole, end = shapes.wrapped([self._shape(node, room) for node in structure.top], room)
        self.needed, self.wraps = whole.width + 2 * MARGIN, bool(whole.breaks)
        self.asked, self.width = width, self.needed if tight else max(width, self.needed)
        self.height = whole.above + whole.below + 3 * _TOP
        x, y = (self.width - whole.width) / 2, _TOP + whole.above
        self.ends: tuple[Point, Point] = (x, y), (x + end[0], y + end[1])
        self.placed: list[Placed] = []
        self._place(whole, x, y, None)
        self.nodes = {each.owner: each for each in self.placed if each.shape.kind in (Kind.SUBSYSTEM, Kind.BLOCK)}
        self._lines = [0, *(y + each for each in whole.breaks), self.height]

    def _shape(self, node: int, room: float) -> Shape:
        structure, sizes = self._structure, self._sizes
        if not structure.is_block(node):
            return sizes.subsystem(node, room)
        block, members, cards = structure.block(node), structure.members[node], sizes.cards(node)
        room -= 2 * (shapes.SIDE + shapes.PAD) + shapes.CARD * cards
        if not members or structure.depth[node] >= _DEEPEST:
            inner = self._note(plural(len(members), "member") if members else "no members")
        elif block.arrangement == fields.NETWORK:
            inner = self._network(block, members, room)
        elif block.arrangement == fields.PARALLEL:
            rows = [self._shape(member, shapes.room_in_parallel(room)) for member in members]
            inner = shapes.parallel(rows, block.needs if isinstance(block.needs, int) else 1)
        else:
            inner = shapes.series([self._shape(member, room) for member in members], room)
        return shapes.framed(node, inner, min(sizes.title_width(node), max(room, sizes.cell)), cards)

    def _network(self, block: Block, members: list[int], room: float) -> Shape:
        """Paths that no links can stand for are drawn one above another, with a member in full only once."""
        nodes = {self._structure.items[member].name.strip(): member for member in members}
        unused = {name: self._shape(node, room / 2) for name, node in nodes.items()}
        if (links := drawn_links(block, nodes.keys())) is not None:
            return network(unused, links, room, self._sizes.steady)
        rows = []
        for path in block.paths[:_MOST_PATHS]:
            row = [
                unused.pop(name, Shape(self._sizes.cell, _ECHO, _ECHO, Kind.ECHO, nodes.get(name), name))
                for name in dict.fromkeys(map(str.strip, path))
            ]
            rows.append(shapes.series(row or [self._note("an empty path")], shapes.room_in_parallel(room)))
        if (more := len(block.paths) - _MOST_PATHS) > 0:
            rows.append(self._note(plural(more, "more path")))
        wired = shapes.parallel(rows or [self._note("links not drawn")])
        return shapes.with_loose(wired, shapes.tray(list(unused.values()), room))

    def _note(self, text: str) -> Shape:
        return Shape(self._sizes.cell, _ECHO, _ECHO, Kind.NOTE, text=text)

    def _place(self, shape: Shape, x: float, y: float, owner: int | None) -> None:
        owner = owner if shape.node is None else shape.node
        self.placed.append(Placed(x, y, y - shape.above, y + shape.below, shape, owner))
        for across, down, part in shape.parts:
            self._place(part, x + across, y + down, owner)

    def relinked(self, structure: Structure) -> "Layout":
        """For a structure that differs only in its links. Every box stays where it is, and the wires go round."""
        held = copy.copy(self)
        held._structure, held.placed = structure, self.placed[:]
        for node in structure.members:
            if structure.block(node) != self._structure.block(node):
                held._rewire(node)
        return held

    def _rewire(self, node: int) -> None:
        structure, frame = self._structure, self.nodes[node]
        ports = {structure.items[member].name.strip(): self.nodes[member] for member in structure.members[node]}
        links = drawn_links(structure.block(node), ports.keys()) or []
        own = [(at, each) for at, each in enumerate(self.placed) if each.owner == node and each is not frame]
        ports |= {each.shape.text: each for _, each in own if each.shape.kind is Kind.END}
        kept: set[Link] = set()
        for at, each in own:
            wires = [
                wire._replace(both=wire.link[::-1] in links) if wire.link else wire
                for wire in each.shape.wires
                if wire.link is None or wire.link in links
            ]
            kept.update(wire.link for wire in wires if wire.link)
            self.placed[at] = each._replace(shape=replace(each.shape, wires=wires))
        boxes = {name: (each.x - frame.x, each.y - frame.y, each.shape) for name, each in ports.items()}
        if wires := curved_wires(links, kept, boxes, frame.shape):
            self.placed.append(frame._replace(shape=replace(frame.shape, kind=Kind.GROUP, node=None, wires=wires)))

    def between(self, top: float, bottom: float) -> list[Placed]:
        return [each for each in self.placed if each.top <= bottom and each.bottom >= top]

    def node_at(self, x: float, y: float) -> int | None:
        """The innermost."""
        boxes = (each for each in reversed(self.between(y, y)) if each.shape.node is not None)
        hits = (each for each in boxes if each.x <= x < each.x + each.shape.width)
        return next((each.owner for each in hits), None)

    def breaks(self, scale: float) -> Iterator[float]:
        """Where a page may end: between lines, and within a line too tall for a page, where least is cut."""
        tallest, gaps = _TALLEST_SLICE / scale, None
        for top, bottom in itertools.pairwise(self._lines):
            if top:
                yield top
            tall = bottom - top > tallest
            while tall and bottom - top > 2 * _SHORT_SLICE:
                gaps = gaps or self._gaps()
                gap = gaps[bisect.bisect(gaps, top + _SHORT_SLICE)]
                if (top := min(gap, top + tallest)) >= bottom - _TOP:
                    break
                yield top

    def _gaps(self) -> list[float]:
        """The heights that cut through no subsystem, and part no title from what follows it."""
        gaps, reached = [], 0.0
        for top, bottom in sorted(
            (each.top, each.top + shapes.TITLE + 10 if each.shape.kind is Kind.BLOCK else each.bottom)
            for each in self.placed
            if each.shape.kind is not Kind.GROUP
        ):
            if top >= reached:
                gaps.append(top)
            reached = max(reached, bottom)
        return [*gaps, self.height]
