"""The state of wiring a network, and its edits, whether they come by mouse, by key or from a menu."""

import itertools
from collections.abc import Sequence

from PySide6.QtCore import QObject, Signal

from redalloc import ProblemError
from redalloc.errors import quoted
from redalloc.problem.fields import IN, OUT
from redalloc.structure.editing.links import both_ways, directed, editable_links, link_fault, relinked
from redalloc.structure.editing.membership import Link
from redalloc_gui.drawing.spots import Port, Spots, Strand
from redalloc_gui.editing.document import Document

_NOT_MEMBERS = "Only members of one network can be linked. Select the rows, and group them as a network first."


class Linker(QObject):
    """A link is being drawn from `source`, now at `target`. It can end at any of `open`.

    `strand` is the selected link. `refusal` says why the last thing asked for was not done.
    """

    changed = Signal()
    rewiring = Signal()

    def __init__(self, document: Document, parent: QObject) -> None:
        super().__init__(parent)
        self.document = document
        self.spots: Spots | None = None
        self.source: Port | None = None
        self.target: Port | None = None
        self.open: set[Port] = set()
        self.strand: Strand | None = None
        self.refusal = ""

    def show(self, spots: Spots | None) -> None:
        """A link stays selected if it is still there. One that is being drawn lasts while the structure does."""
        before, self.spots = self.spots, spots
        if strand := self.strand:
            alike = spots.strands.get(strand.network, ()) if spots else ()
            self.strand = next((each for each in alike if set(each.link) == set(strand.link)), None)
        if not (before and spots and before.is_like(spots)):
            self.source = self.target = None
        self.changed.emit()

    def clear(self) -> None:
        self.source = self.target = self.strand = None
        self.refuse("")

    def refuse(self, reason: str) -> None:
        self.refusal = reason
        self.changed.emit()

    def choose(self, strand: Strand) -> None:
        self.clear()
        self.strand = strand
        self.changed.emit()

    def selected_ports(self) -> list[Port]:
        """Empty unless all that is selected lies in one network."""
        if not (spots := self.spots):
            return []
        ports = [spots.port_of(node) for node in spots.nodes_of(self.document.selection)]
        found = [port for port in ports if port]
        return found if len(found) == len(ports) and len({port.network for port in found}) == 1 else []

    def selected_strands(self) -> list[Strand]:
        """The links of the selected members, or of the selected network."""
        if not (spots := self.spots):
            return []
        if ports := self.selected_ports():
            names = {port.name for port in ports}
            return [each for each in spots.strands.get(ports[0].network, ()) if not names.isdisjoint(each.link)]
        return [each for node in spots.nodes_of(self.document.selection[:1]) for each in spots.strands.get(node, ())]

    def choose_next(self, step: int) -> None:
        if strands := self.selected_strands():
            links = [each.link for each in strands]
            at = links.index(self.strand.link) + step if self.strand and self.strand.link in links else min(step, 0)
            self.choose(strands[at % len(strands)])

    def begin(self, source: Port) -> None:
        assert self.spots
        self.clear()
        block = self.spots.structure.block(source.network)
        try:
            there = set(editable_links(block))
        except ProblemError as error:
            self.refuse(str(error))
            return
        links = {port: directed(source.name, port.name) for port in self.spots.ports_in(source.network)}
        self.open = {port for port, link in links.items() if link not in there and not link_fault(block, link)}
        self.source = source
        self.changed.emit()

    def aim(self, target: Port | None) -> None:
        self.target = target
        self.changed.emit()

    def aim_next(self, step: int) -> None:
        assert self.spots and self.source
        port = self.target or self.source
        for _ in self.spots.ports_in(port.network):
            if (port := self.spots.next_port(port, step)) in self.open:
                self.aim(port)
                return

    def finish(self, both: bool = False) -> None:
        source, target = self.source, self.target
        self.clear()
        if source and target and source != target:
            link = directed(source.name, target.name)
            self._edit("Link", source.network, both_ways(link) if both else [link])

    def link_selected(self) -> None:
        """Several are linked in the order in which they were selected. One alone starts a link."""
        ports = self.selected_ports()
        if len(ports) == 1:
            self.begin(ports[0])
            if self.source:
                self.aim_next(1)
        elif ports:
            self._edit("Link", ports[0].network, list(itertools.pairwise(port.name for port in ports)))
        else:
            self.refuse(_NOT_MEMBERS)

    def link_to_end(self, end: str) -> None:
        if ports := self.selected_ports():
            self._edit("Link", ports[0].network, [directed(port.name, end) for port in ports])
        else:
            self.refuse(_NOT_MEMBERS)

    def remove(self, strands: Sequence[Strand]) -> None:
        if strands:
            gone = [link for each in strands for link in each.links]
            self._edit("Delete Link" if len(strands) == 1 else "Delete Links", strands[0].network, [], gone)

    def unlink_selected(self) -> None:
        self.remove(self.selected_strands())

    def can_turn(self) -> bool:
        return self.strand is not None and not {IN, OUT} & set(self.strand.link)

    def reverse(self) -> None:
        if (strand := self.strand) and self.can_turn() and not strand.wire.both:
            self._edit("Reverse Link", strand.network, both_ways(strand.link)[1:], [strand.link])

    def switch_ways(self) -> None:
        if (strand := self.strand) and self.can_turn():
            back = both_ways(strand.link)[1:]
            if strand.wire.both:
                self._edit("Make Link One-Way", strand.network, [], back)
            else:
                self._edit("Make Link Two-Way", strand.network, back)

    def _edit(self, verb: str, network: int, add: Sequence[Link], remove: Sequence[Link] = ()) -> None:
        problem = self.document.problem
        assert self.spots
        names, name = [block.name.strip() for block in problem.blocks], self.spots.name(network)
        if names.count(name) != 1:  # A large diagram may be a moment behind the document.
            self.refuse(f"There must be just one block named {quoted(name)} for its links to be changed.")
            return
        try:
            edited = relinked(problem, names.index(name), add, remove)
        except ProblemError as error:
            self.refuse(str(error))
            return
        if edited is problem:
            self.refuse(f"{quoted(add[0][0])} is already linked to {quoted(add[0][1])}." if add else "")
            return
        self.refuse("")
        self.rewiring.emit()
        self.document.edit(verb, edited)
