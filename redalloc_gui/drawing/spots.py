"""What can be pointed at in a diagram: subsystems, blocks, the ends of networks, and links."""

import itertools
import math
from collections.abc import Iterable
from typing import NamedTuple

from PySide6.QtCore import QPointF, QRectF

from redalloc.problem import fields
from redalloc.structure.editing.links import both_ways, has_way_through
from redalloc.structure.editing.membership import Link
from redalloc_gui.drawing.diagram import Diagram, box_of
from redalloc_gui.drawing.layout import Placed
from redalloc_gui.drawing.shapes import Kind, Point, Wire


class Port(NamedTuple):
    """Where a link can start or end: a member of a network, or its "in" or "out". `network` is a node."""

    network: int
    name: str


class Strand(NamedTuple):
    """A link as it is drawn."""

    network: int
    link: Link
    placed: Placed
    wire: Wire

    @property
    def links(self) -> list[Link]:
        return both_ways(self.link) if self.wire.both else [self.link]

    @property
    def text(self) -> str:
        return (" ↔ " if self.wire.both else " → ").join(self.link)


class Spots:
    """`nodes` goes by name. `ports` has the box of each, and `strands` the links of each network."""

    def __init__(self, figure: Diagram) -> None:
        self.figure, self.structure = figure, figure.structure
        self.nodes: dict[str, int] = {}
        self.ports: dict[Port, QRectF] = {}
        self.strands: dict[int, list[Strand]] = {}
        for node, item in enumerate(self.structure.items):
            self.nodes.setdefault(item.name.strip(), node)
        for each in figure.layout.placed:
            if (owner := each.owner) is None:
                continue
            if each.shape.kind is Kind.END:
                self.ports[Port(owner, each.shape.text)] = box_of(each)
            elif each.shape.kind in (Kind.SUBSYSTEM, Kind.BLOCK) and (port := self.port_of(owner)):
                self.ports[port] = box_of(each)
            for wire in each.shape.wires:
                if wire.link:
                    self.strands.setdefault(owner, []).append(Strand(owner, wire.link, each, wire))
        networks = (port.network for port in self.ports if port.name == fields.IN and not figure.answer)
        self.unwired = [node for node in networks if not has_way_through(self.structure.block(node))]

    def is_like(self, other: "Spots") -> bool:
        return self.nodes == other.nodes and self.figure.problem.blocks == other.figure.problem.blocks

    def name(self, node: int) -> str:
        return self.structure.items[node].name.strip()

    def nodes_of(self, names: Iterable[str]) -> list[int]:
        """Those that are drawn."""
        found = (self.nodes.get(name.strip()) for name in names)
        return [node for node in found if node is not None and node in self.figure.layout.nodes]

    def port_of(self, node: int) -> Port | None:
        parent = self.structure.parent[node]
        if parent is None or self.structure.block(parent).arrangement != fields.NETWORK:
            return None
        return Port(parent, self.name(node))

    def ports_in(self, network: int) -> dict[Port, QRectF]:
        return {port: box for port, box in self.ports.items() if port.network == network}

    def port_at(self, point: QPointF, network: int | None = None, reach: float = 0) -> Port | None:
        """The innermost, or that of a given network."""
        ports = self.ports if network is None else self.ports_in(network)
        for margin in (0, reach):
            for port, box in reversed(ports.items()):
                if box.adjusted(-margin, -margin, margin, margin).contains(point):
                    return port
        return None

    def strand_at(self, point: QPointF, reach: float) -> Strand | None:
        def distance(strand: Strand) -> float:
            here = point.x() - strand.placed.x, point.y() - strand.placed.y
            return min(_distance(here, *step) for step in itertools.pairwise(strand.wire.points))

        node = self.figure.subsystem_at(point)
        nearest = min(self.strands.get(node, ()) if node is not None else (), key=distance, default=None)
        return nearest if nearest and distance(nearest) <= reach else None

    def next_node(self, node: int, way: Point) -> int | None:
        """Left and right follow the order of the tree. Up and down go to the nearest subsystem that way."""
        drawn = self.figure.layout.nodes
        if way[0]:
            order = [each for each in self.structure.walk() if each in drawn]
            at = order.index(node) + int(way[0])
            return order[at] if 0 <= at < len(order) else None
        centres = {
            other: (each.x + each.shape.width / 2, each.y)
            for other, each in drawn.items()
            if other is not None and (other == node or not self.structure.is_block(other))
        }
        here = centres[node]
        beyond = (other for other, (_, y) in centres.items() if (y - here[1]) * way[1] > 1)
        return min(beyond, key=lambda other: math.dist(here, centres[other]), default=None)

    def next_port(self, port: Port, step: int) -> Port:
        """Goes round a network: "in", the members in their order, and "out"."""
        names = [fields.IN, *map(self.name, self.structure.members[port.network]), fields.OUT]
        return Port(port.network, names[(names.index(port.name) + step) % len(names)])


def _distance(point: Point, start: Point, end: Point) -> float:
    (x, y), (dx, dy) = (point[0] - start[0], point[1] - start[1]), (end[0] - start[0], end[1] - start[1])
    along = min(max((x * dx + y * dy) / (dx * dx + dy * dy or 1), 0), 1)
    return math.hypot(x - along * dx, y - along * dy)
