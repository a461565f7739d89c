"""A block diagram that is too small to read: plain boxes, and the names of the outer blocks that have room."""

from collections.abc import Sequence

from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor, QFontMetricsF, QPainter

from redalloc.structure.hierarchy import Structure
from redalloc_gui.drawing.figure import LEFT, draw_text, figure_font, pen
from redalloc_gui.drawing.layout import Placed
from redalloc_gui.drawing.shapes import SIDE, Kind
from redalloc_gui.drawing.stacks import Stacks
from redalloc_gui.theme import Colours

_MOST_WIRED, _LEAST_TITLE = 3000, 40


def paint_overview(
    painter: QPainter, shown: Sequence[Placed], structure: Structure, stacks: Stacks, colours: Colours
) -> None:
    frames, titles, boxes = [], [], dict[tuple[str, str], list[QRectF]]()
    for x, y, top, bottom, shape, node in shown:
        if node is not None and shape.kind is Kind.BLOCK:
            frames.append(QRectF(x + SIDE, top + 2, shape.width - 2 * SIDE, bottom - top - 4))
            if not structure.depth[node]:
                titles.append((painter.transform().mapRect(frames[-1]), structure.items[node].name))
        elif node is not None and shape.kind is Kind.SUBSYSTEM:
            boxes.setdefault(stacks.edge_and_fill(node), []).append(QRectF(x + 14, y - 14, shape.width - 28, 28))
    painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
    painter.setPen(pen(colours.line, 0))
    painter.setBrush(QColor(colours.window))
    painter.drawRects(frames)
    painter.setPen(pen(colours.muted, 0))
    for each in shown if len(shown) <= _MOST_WIRED else ():
        across = [[(0, 0), (each.shape.width, 0)]] if each.shape.kind not in (Kind.GROUP, Kind.BLOCK) else []
        for points in (*across, *(wire.points for wire in each.shape.wires)):
            painter.drawPolyline([QPointF(each.x + x, each.y + y) for x, y in points])
    for (edge, fill), alike in boxes.items():
        painter.setPen(pen(edge, 0))
        painter.setBrush(QColor(fill))
        painter.drawRects(alike)
    painter.resetTransform()
    font = figure_font(9)
    for frame, name in titles:
        if frame.width() > _LEAST_TITLE:
            width = min(QFontMetricsF(font).horizontalAdvance(name[:90]) + 2, frame.width())
            box = QRectF(frame.left() + 1, frame.top() - 5, width, 10)
            painter.fillRect(box, QColor(colours.base))
            draw_text(painter, box, name, colours.text, font, LEFT)
