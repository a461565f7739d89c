"""The reliability block diagram: paints a design where its layout says. The system wraps like lines of text."""

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QPainter

from redalloc.model import fields
from redalloc.model.figures import chance_text, percent_text, plural
from redalloc.model.restructure import links_of
from redalloc.questions.answer import Answer
from redalloc.text.advice import single_points, weakest
from redalloc.text.outline import NOT_FITTED, Outline, arrangement_text, block_design_text, copies_text
from redalloc.text.verdict import parts_text
from redalloc_gui.drawing.figure import LEFT, Figure, draw_text, figure_font, pen
from redalloc_gui.drawing.layout import MARGIN, Layout, Placed
from redalloc_gui.drawing.shapes import CARD, SIDE, TITLE, Kind, Shape
from redalloc_gui.drawing.stacks import NARROWEST, Stacks, paint_ring
from redalloc_gui.theme import Colours

_USUAL_CELL, _MOST_CARDS, _TERMINAL, _TITLE_GAP = 170, 3, 8, 8
_SMALLEST, _FEW = 0.75, 40  # The least scale at which the text is still easy to read, and the nodes of a small system.


class Diagram(Figure):
    """Subsystems and blocks go by their nodes. What is too wide shrinks to `least_scale`, and then takes more width."""

    description = "Reliability block diagram"

    def __init__(self, answer: Answer, width: float, colours: Colours, least_scale: float = _SMALLEST) -> None:
        self._problem, self._outline = answer.problem, Outline(answer.problem, answer.result)
        self._rows = answer.result.subsystems
        self._stacks, self._bold = Stacks(answer, colours), QFontMetricsF(figure_font(11, bold=True))
        width = max(width, NARROWEST + 2 * MARGIN)
        self.cell = self._cell_width(width - 2 * MARGIN)
        self.layout = self._laid_out(width)
        self._scale = max(width / self.layout.width, least_scale)
        super().__init__(self.layout.width * self._scale, self.layout.height * self._scale, colours)
        self.breaks = [each * self._scale for each in self.layout.breaks(self._scale)]

    def _laid_out(self, width: float) -> Layout:
        """A few blocks read better a little smaller on one line than wrapped."""
        structure = self._outline.structure
        layout = Layout(structure, self, width)
        if layout.wraps and self._problem.blocks and len(structure.items) <= _FEW:
            wider = Layout(structure, self, width / _SMALLEST)
            if not wider.wraps:
                return Layout(structure, self, max(wider.needed, width))
        return layout

    def _cell_width(self, room: float) -> float:
        """A plain series shares the room evenly among its lines."""
        count, needed = len(self._problem.subsystems), self._stacks.room_for_names()
        if self._problem.blocks:
            return min(needed + 4, _USUAL_CELL)
        lines = -(-count // max(int(room // needed), 1))
        across = -(-count // lines)
        return min(room / across, max(needed, _USUAL_CELL))

    def subsystem(self, node: int) -> Shape:
        return self._stacks.shape(node, self.cell)

    def title_width(self, node: int) -> float:
        return self._bold.horizontalAdvance(self._outline.figures[node].name[:60] + self._words(node)) + 3 * _TITLE_GAP

    def cards(self, node: int) -> int:
        return min(max(self._outline.figures[node].count - 1, 0), _MOST_CARDS)

    def _words(self, node: int) -> str:
        block = self._outline.structure.block(node)
        vote = arrangement_text(block) if block.needs not in (None, 1) else ""
        return "; ".join(filter(None, [block_design_text(block, self._outline.figures[node].count), vote]))

    def place_of(self, subsystem: int) -> QRectF | None:
        if (placed := self.layout.nodes.get(subsystem)) is None:
            return None
        box = _box(placed)
        return QRectF(box.topLeft() * self._scale, box.size() * self._scale)

    def subsystem_at(self, point: QPointF) -> int | None:
        return self.layout.node_at(point.x() / self._scale, point.y() / self._scale)

    def tip_at(self, point: QPointF) -> str:
        if (node := self.subsystem_at(point)) is None:
            return ""
        structure, row, total = self._outline.structure, self._outline.figures[node], self._outline.totals[node]
        if not row.count:
            return f"{row.name}\n{NOT_FITTED.capitalize()}"
        if structure.is_block(node):
            parts = f"{arrangement_text(structure.block(node)).capitalize()}, {copies_text(row.count)}"
        else:
            parts = parts_text(self._problem.subsystems[node], self._rows[node].components) or plural(row.count, "unit")
        if total != row.count:
            parts += f" in each copy, {total:,} in all"
        chance, share = chance_text(row.unreliability), percent_text(row.share)
        lines = row.name, parts, f"Failure probability {chance}, {share} of the system's", structure.items[node].notes
        return "\n".join(filter(None, lines))

    def paint(self, painter: QPainter, area: QRectF) -> None:
        top, bottom = area.top() / self._scale, area.bottom() / self._scale
        painter.scale(self._scale, self._scale)
        shown = self.layout.between(top + 0.5, bottom - 0.5)
        for each in shown:
            if each.shape.kind is Kind.BLOCK:
                self._paint_frame(painter, each)
        for each in shown:
            self._paint_wires(painter, each, top, bottom)
            if each.shape.kind is Kind.SUBSYSTEM and each.owner is not None:
                self._stacks.paint(painter, each.owner, _box(each), each.y)
            elif each.shape.text:
                self._paint_echo(painter, each)
        for each in shown:
            for (x, y), needs in each.shape.rings:
                paint_ring(painter, QPointF(each.x + x, each.y + y), str(needs), self.colours)
            if self.selected is not None and each.shape.node == self.selected:
                painter.setPen(pen(self.colours.accent, 1.5))
                painter.setBrush(Qt.BrushStyle.NoBrush)
                painter.drawRoundedRect(_box(each).adjusted(1, 1, -1, -1), 5, 5)
        painter.setPen(pen(self.colours.muted, 1.2))
        painter.setBrush(QColor(self.colours.muted))
        for (x, y), outwards in zip(self.layout.ends, (-_TERMINAL, _TERMINAL), strict=True):
            painter.drawLine(QLineF(x, y, x + outwards, y))
            painter.drawEllipse(QPointF(x + outwards, y), 3, 3)

    def _paint_frame(self, painter: QPainter, placed: Placed) -> None:
        node, colours = placed.owner, self.colours
        assert node is not None
        row, cards = self._outline.figures[node], self.cards(node)
        frame = _box(placed).adjusted(SIDE, 2, -SIDE - CARD * cards, -CARD * cards - 1)
        edge = QColor(colours.muted)
        edge.setAlpha(255 if cards else 130)
        outline = pen(colours.muted, 1, dashed=not row.count)
        outline.setColor(edge)
        painter.setPen(outline)
        painter.setBrush(QColor(colours.base if self._outline.structure.depth[node] % 2 else colours.window))
        for behind in range(cards, -1, -1):
            painter.drawRoundedRect(frame.translated(CARD * behind, CARD * behind), 6, 6)
        title, words = QRectF(frame.left() + _TITLE_GAP, frame.top() + 1, frame.width() - 12, TITLE), self._words(node)
        beside = min(self._bold.horizontalAdvance(words) + _TITLE_GAP, title.width() * 0.7) if words else 0
        name = QRectF(title)
        name.setWidth(min(self._bold.horizontalAdvance(row.name[:300]) + 2, title.width() - beside))
        draw_text(painter, name, row.name, colours.text if row.count else colours.muted, figure_font(11, True), LEFT)
        title.setLeft(name.right() + _TITLE_GAP - 2)
        draw_text(painter, title, words, colours.accent if row.count else colours.muted, figure_font(11), LEFT)

    def _paint_wires(self, painter: QPainter, placed: Placed, top: float, bottom: float) -> None:
        for points, link in placed.shape.wires:
            heights = [y for _, y in points]
            if placed.y + max(heights) < top - 5 or placed.y + min(heights) > bottom + 5:
                continue
            corners = [QPointF(placed.x + x, placed.y + y) for x, y in points]
            painter.setPen(pen(self.colours.muted, 1.2))
            painter.drawPolyline(corners)
            if link:
                last = QLineF(corners[-1], corners[-2])
                tip = last.pointAt(0.25) if last.length() > 30 else last.p1()
                painter.setBrush(QColor(self.colours.muted))
                painter.drawPolygon([tip, *(tip + QLineF.fromPolar(6, last.angle() + turn).p2() for turn in (-22, 22))])

    def _paint_echo(self, painter: QPainter, placed: Placed) -> None:
        box, colours = _box(placed), self.colours
        inner = box.adjusted(8, 3, -8, -3)
        painter.setPen(pen(colours.muted, 1.2))
        painter.drawLine(QLineF(box.left(), placed.y, box.right(), placed.y))
        painter.setBrush(QColor(colours.base))
        painter.drawRoundedRect(inner, 9, 9)
        text = f"= {placed.shape.text}" if placed.shape.kind is Kind.ECHO else placed.shape.text
        draw_text(painter, inner.adjusted(3, 0, -3, 0), text, colours.text, figure_font(10))


def _box(placed: Placed) -> QRectF:
    return QRectF(placed.x, placed.top, placed.shape.width, placed.bottom - placed.top)


def diagram_key(answer: Answer) -> str:
    """Explains those marks that this diagram has."""
    problem, result = answer[:2]
    subsystems = problem.subsystems
    linked = {links_of(block) is not None for block in problem.blocks if block.arrangement == fields.NETWORK}
    numbers = [*(each.required for each in subsystems), *(block.needs for block in problem.blocks)]
    marks = (
        (True, "Stacked units are in parallel."),
        (any(each.count > 1 for each in result.blocks), "Stacked frames are copies of a block, all alike."),
        (True in linked, "Links run the way of their arrows."),
        (False in linked, "= marks a member that is drawn above, and shared by this path."),
        (any(each not in (None, 1) for each in numbers), "A ringed number says how many must work."),
        (any(each.redundancy != fields.ACTIVE for each in subsystems), "S switches to the dashed cold spares."),
        (weakest(result), "▲ has the largest share of the failures."),
        (single_points(problem, result), "● has no spare, so one failure stops the system."),
    )
    return " ".join(text for applies, text in marks if applies)
