"""What the editor adds to the diagram: the selection, the link being drawn, and a hint in words."""

from PySide6.QtCore import QLineF, QPointF, QRectF
from PySide6.QtGui import QColor, QPainter

from redalloc.errors import quoted
from redalloc.problem.fields import IN, OUT
from redalloc.structure.editing.links import directed
from redalloc_gui.drawing.diagram import box_of, paint_head, paint_wire
from redalloc_gui.drawing.figure import pen
from redalloc_gui.drawing.shapes import SIDE, Kind
from redalloc_gui.drawing.spots import Port, Strand
from redalloc_gui.theme import Colours
from redalloc_gui.wiring.linker import Linker

_MOST_ROUNDED = 200


def _outline(painter: QPainter, boxes: list[QRectF], colour: str, tint: int, dashed: bool = False) -> None:
    edge, fill = pen(colour, 1.0 if dashed else 2.0, dashed), QColor(colour)
    edge.setCosmetic(True)
    fill.setAlpha(tint)
    painter.setPen(edge)
    painter.setBrush(fill)
    if len(boxes) > _MOST_ROUNDED:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
        painter.setPen(pen(colour, 0))
        painter.drawRects(boxes)
        return
    for box in boxes:
        painter.drawRoundedRect(box.adjusted(1, 1, -1, -1), 5, 5)


def _edge(box: QRectF, towards: QPointF) -> QPointF:
    """Where a line from the middle of a box comes near its edge, clear of the name."""
    way = towards - box.center()
    return box.center() + way / max(abs(way.x()) / (box.width() / 2 - 4), abs(way.y()) / (box.height() / 2 - 4), 1)


def paint_marks(
    painter: QPainter, linker: Linker, colours: Colours, hover: Port | Strand | None, pointer: QPointF | None
) -> None:
    """`pointer` is the loose end of a link that is being dragged."""
    spots, source, target = linker.spots, linker.source, linker.target
    assert spots
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    if source and source in spots.ports:
        start = spots.ports[source]
        _outline(painter, [spots.ports[port] for port in linker.open], colours.good, 18, dashed=True)
        _outline(painter, [start], colours.accent, 24)
        colour = colours.accent
        if target and target != source:
            colour = colours.good if target in linker.open else colours.error
            _outline(painter, [spots.ports[target]], colour, 45)
            pointer = _edge(spots.ports[target], start.center())
        if pointer is not None and not start.contains(pointer):
            line = QLineF(_edge(start, pointer), pointer)
            painter.setPen(pen(colour, 2))
            painter.drawLine(line)
            backwards = source.name == OUT or (target and target.name == IN)
            paint_head(painter, line if backwards else QLineF(line.p2(), line.p1()), colour, set_back=0)
        return
    if isinstance(hover, Strand):
        paint_wire(painter, hover.placed, hover.wire, colours.text, 1.8)
    elif hover in spots.ports:
        box = spots.ports[hover]
        _outline(painter, [box], colours.accent, 0, dashed=True)
    if linker.strand:
        paint_wire(painter, linker.strand.placed, linker.strand.wire, colours.accent, 2.6)
    placed = [spots.figure.layout.nodes[node] for node in spots.nodes_of(linker.document.selection)]
    frames = [box_of(each).adjusted(SIDE - 1, 1, 1 - SIDE, 0) for each in placed if each.shape.kind is Kind.BLOCK]
    boxes = [box_of(each) for each in placed if each.shape.kind is not Kind.BLOCK]
    for some, tint in ((frames, 0), (boxes, 16)):
        _outline(painter, some, colours.accent, tint, dashed=bool(linker.strand))


def hint(linker: Linker) -> str:
    """What can be done next. Empty if nothing of a network is in hand."""
    spots, source, target = linker.spots, linker.source, linker.target
    if not spots:
        return ""
    if source and target and target in linker.open:
        link = " → ".join(directed(source.name, target.name))
        return f"Link {link}: let go or press Enter, with Shift for both ways. Arrow keys pick another, Esc cancels."
    if source:
        return f"{quoted(source.name)} can be linked to anything outlined in green. Esc cancels."
    if linker.strand:
        turns = ", R reverses it, and T switches between one way and two" if linker.can_turn() else ""
        return f"Link {linker.strand.text}: Delete removes it{turns}."
    if spots.unwired:
        name = quoted(spots.name(spots.unwired[0]))
        return f'{name} has no way through yet. Drag from "{IN}" to a member, on to the next, and last to "{OUT}".'
    if linker.selected_ports():
        return f'Drag to another member to link them. Keys: L links, I links from "{IN}", O to "{OUT}", K picks a link.'
    if linker.selected_strands():
        return "Drag between members to link them. Click a link and press Delete, or right-click for Unlink All."
    return ""
