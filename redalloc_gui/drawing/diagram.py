"""The reliability block diagram: paints a design where its layout says. The system wraps like lines of text."""

import math

from PySide6.QtCore import QLineF, QPointF, QRectF
from PySide6.QtGui import QColor, QFontMetricsF, QPainter

from redalloc.analyses.answer import Answer
from redalloc.problem import fields
from redalloc.problem.definition import Problem
from redalloc.problem.figures import chance_text, percent_text, plural
from redalloc.structure.editing.membership import links_of
from redalloc.structure.hierarchy import Structure
from redalloc.text.advice import single_points, weakest
from redalloc.text.fitting import NOT_FITTED, copies_text, fittings
from redalloc.text.grids import capitalised
from redalloc.text.outline import Outline, arrangement_text
from redalloc.text.verdict import measure_in
from redalloc_gui.drawing.figure import LEFT, Figure, draw_text, figure_font, pen
from redalloc_gui.drawing.layout import MARGIN, Layout, Placed
from redalloc_gui.drawing.overview import paint_overview
from redalloc_gui.drawing.shapes import CARD, SIDE, TITLE, Kind, Shape, Wire
from redalloc_gui.drawing.stacks import NARROWEST, Stacks, paint_ring
from redalloc_gui.theme import Colours

_USUAL_CELL, _MOST_CARDS, _TERMINAL, _TITLE_GAP = 170, 3, 8, 8
EASY, _FEW = 0.75, 40  # The least scale at which the text is still easy to read, and the nodes of a small system.
LARGEST, READABLE = 1.6, 0.62  # The scales between which a diagram fits itself to a pane.
_SCALES = LARGEST, 1.3, 1.1, 0.95, 0.82, 0.72, READABLE
_BLURRED, _MOST_IN_DETAIL, _BAR = 0.3, 500, 20


class Diagram(Figure):
    """A design, or with no more than a problem, its structure. Subsystems and blocks go by their nodes.

    What is too wide shrinks to `least_scale`, and then takes more width. With a `pane`, which is a width and a height,
    it is for the editor: at full scale, and wrapped to fill that pane. It then wraps at `width`, unless that is 0.
    `whole` wraps it to be seen at once, however small that makes it. `held` is an earlier diagram of the same rows
    with other links, whose boxes stay where they are.
    """

    description = "Reliability block diagram"

    def __init__(
        self,
        source: Answer | Problem,
        width: float,
        colours: Colours,
        least_scale: float = EASY,
        pane: tuple[float, float] | None = None,
        whole: bool = False,
        held: "Diagram | None" = None,
    ) -> None:
        self.answer = source if isinstance(source, Answer) else None
        self.problem = source.problem if isinstance(source, Answer) else source
        self._outline = Outline(self.problem, self.answer.result) if self.answer else None
        self.structure = self._outline.structure if self._outline else Structure(self.problem)
        self._stacks, self._bold = Stacks(self.problem, self.answer, colours), QFontMetricsF(figure_font(11, bold=True))
        self.steady, self.cell, self._scale = pane is not None, float(NARROWEST), 1.0
        self.layout: Layout
        if held:
            self.cell, self.layout = held.cell, held.layout.relinked(self.structure)
        elif pane:
            self.layout = self._at(width) if width else self._filling(*pane, whole)
        else:
            width = max(width, NARROWEST + 2 * MARGIN)
            self.layout = self._laid_out(width)
            self._scale = max(width / self.layout.width, least_scale)
        super().__init__(self.layout.width * self._scale, self.layout.height * self._scale, colours)
        self.breaks = [] if pane else [each * self._scale for each in self.layout.breaks(self._scale)]

    def _at(self, width: float) -> Layout:
        self.cell = self._cell_width(max(width - 2 * MARGIN, NARROWEST))
        return Layout(self.structure, self, width, tight=self.steady)

    def _filling(self, width: float, height: float, whole: bool) -> Layout:
        def scale(layout: Layout) -> float:
            return min(width / layout.width, height / layout.height, LARGEST)

        def merit(layout: Layout) -> float:
            return scale(layout) * (1 if layout.wraps else 1.25)  # One line is worth being a little smaller.

        usual = self._at(width / 0.9)
        if usual.width > usual.asked:  # What cannot wrap has widened it, so the rest may as well use that room.
            usual = self._at(min(usual.width, (width - _BAR) / EASY))
        hoped = math.sqrt(width * height / (usual.width * usual.height))
        if hoped > READABLE * 0.7 and len(self.structure.items) < _MOST_IN_DETAIL:
            best = max((self._at(width / each) for each in _SCALES), key=merit)
            if whole or scale(best) >= READABLE:
                return best
        return max((self._at(width / hoped * each) for each in (0.85, 1, 1.15)), key=scale) if whole else usual

    def _laid_out(self, width: float) -> Layout:
        """A few blocks read better a little smaller on one line than wrapped."""
        structure, layout = self.structure, self._at(width)
        if layout.wraps and self.problem.blocks and len(structure.items) <= _FEW:
            wider = Layout(structure, self, width / EASY)
            if not wider.wraps:
                return Layout(structure, self, max(wider.needed, width))
        return self._at(layout.width) if layout.wraps and layout.width > width else layout

    def _cell_width(self, room: float) -> float:
        """A plain series shares the room evenly among its lines."""
        if self.problem.blocks:
            return NARROWEST
        count, needed = len(self.problem.subsystems), self._stacks.room_for_names()
        lines = -(-count // max(int(room // needed), 1))
        across = -(-count // lines)
        return min(room / across, max(needed, _USUAL_CELL))

    def subsystem(self, node: int, room: float) -> Shape:
        return self._stacks.shape(node, self.cell, room)

    def title_width(self, node: int) -> float:
        return self._bold.horizontalAdvance(self.structure.items[node].name[:90] + self._words(node)) + 3 * _TITLE_GAP

    def _count(self, node: int) -> int:
        return self._outline.figures[node].count if self._outline else 1

    def cards(self, node: int) -> int:
        return min(max(self._count(node) - 1, 0), _MOST_CARDS)

    def _words(self, node: int) -> str:
        block = self.structure.block(node)
        vote = arrangement_text(block) if block.needs not in (None, 1) else ""
        copies = ""
        if self._outline and (fitting := self._outline.fittings[node]).units != 1:
            copies = fitting.words + ", common cause" * bool(block.common_cause and fitting.units)
        return "; ".join(filter(None, [copies, vote]))

    def place_of(self, subsystem: int) -> QRectF | None:
        if (placed := self.layout.nodes.get(subsystem)) is None:
            return None
        box = box_of(placed)
        return QRectF(box.topLeft() * self._scale, box.size() * self._scale)

    def subsystem_at(self, point: QPointF) -> int | None:
        return self.layout.node_at(point.x() / self._scale, point.y() / self._scale)

    def tip_at(self, point: QPointF) -> str:
        if (node := self.subsystem_at(point)) is None:
            return ""
        structure = self.structure
        if not (self._outline and self.answer):
            kind = arrangement_text(structure.block(node)).capitalize() if structure.is_block(node) else ""
            return "\n".join(filter(None, [structure.items[node].name, kind, structure.items[node].notes]))
        row, total = self._outline.figures[node], self._outline.totals[node]
        if not row.count:
            return f"{row.name}\n{NOT_FITTED.capitalize()}"
        if structure.is_block(node):
            parts = f"{arrangement_text(structure.block(node)).capitalize()}, {copies_text(row.count)}"
        else:
            parts = self._outline.fittings[node].parts or plural(row.count, "unit")
        if total != row.count:
            parts += f" in each copy, {total:,} in all"
        chance, share = chance_text(row.unreliability), percent_text(row.share)
        figures = f"{capitalised(measure_in(self.answer.result).failing)} {chance}, {share} of the system's"
        lines = row.name, parts, figures, structure.items[node].notes
        return "\n".join(filter(None, lines))

    def paint(self, painter: QPainter, area: QRectF) -> None:
        top, bottom = area.top() / self._scale, area.bottom() / self._scale
        painter.scale(self._scale, self._scale)
        left, right = area.left() / self._scale, area.right() / self._scale
        shown = self.layout.between(top + 0.5, bottom - 0.5)
        shown = [each for each in shown if each.x <= right and each.x + each.shape.width >= left]
        zoom = painter.transform().m11()
        if self.steady and (zoom < _BLURRED or sum(each.shape.node is not None for each in shown) > _MOST_IN_DETAIL):
            paint_overview(painter, shown, self.structure, self._stacks, self.colours)
            return
        for each in shown:
            if each.shape.kind is Kind.BLOCK:
                self._paint_frame(painter, each)
        for each in shown:
            self._paint_wires(painter, each, top, bottom)
            if each.shape.kind is Kind.SUBSYSTEM and each.owner is not None:
                self._stacks.paint(painter, each.owner, box_of(each), each.y)
            elif each.shape.text:
                self._paint_echo(painter, each)
        for each in shown:
            for (x, y), needs in each.shape.rings:
                paint_ring(painter, QPointF(each.x + x, each.y + y), str(needs), self.colours)
        painter.setPen(pen(self.colours.muted, 1.2))
        painter.setBrush(QColor(self.colours.muted))
        for (x, y), outwards in zip(self.layout.ends, (-_TERMINAL, _TERMINAL), strict=True):
            painter.drawLine(QLineF(x, y, x + outwards, y))
            painter.drawEllipse(QPointF(x + outwards, y), 3, 3)

    def _paint_frame(self, painter: QPainter, placed: Placed) -> None:
        node, colours = placed.owner, self.colours
        assert node is not None
        text, count, cards = self.structure.items[node].name, self._count(node), self.cards(node)
        frame = box_of(placed).adjusted(SIDE, 2, -SIDE - CARD * cards, -CARD * cards - 1)
        edge = QColor(colours.muted)
        edge.setAlpha(255 if cards else 130)
        outline = pen(colours.muted, 1, dashed=not count)
        outline.setColor(edge)
        painter.setPen(outline)
        painter.setBrush(QColor(colours.base if self.structure.depth[node] % 2 else colours.window))
        for behind in range(cards, -1, -1):
            painter.drawRoundedRect(frame.translated(CARD * behind, CARD * behind), 6, 6)
        title, words = QRectF(frame.left() + _TITLE_GAP, frame.top() + 1, frame.width() - 12, TITLE), self._words(node)
        beside = min(self._bold.horizontalAdvance(words) + _TITLE_GAP, title.width() * 0.7) if words else 0
        name = QRectF(title)
        name.setWidth(min(self._bold.horizontalAdvance(text[:300]) + 2, title.width() - beside))
        draw_text(painter, name, text, colours.text if count else colours.muted, figure_font(11, True), LEFT)
        title.setLeft(name.right() + _TITLE_GAP - 2)
        draw_text(painter, title, words, colours.accent if count else colours.muted, figure_font(11), LEFT)

    def _paint_wires(self, painter: QPainter, placed: Placed, top: float, bottom: float) -> None:
        for wire in placed.shape.wires:
            heights = [y for _, y in wire.points]
            if placed.y + max(heights) >= top - 5 and placed.y + min(heights) <= bottom + 5:
                paint_wire(painter, placed, wire, self.colours.muted)

    def _paint_echo(self, painter: QPainter, placed: Placed) -> None:
        box, colours = box_of(placed), self.colours
        is_end = placed.shape.kind is Kind.END
        inner = box if is_end else box.adjusted(8, 3, -8, -3)
        painter.setPen(pen(colours.muted, 1.2))
        painter.drawLine(QLineF(box.left(), placed.y, box.right(), placed.y))
        painter.setBrush(QColor(colours.base))
        painter.drawRoundedRect(inner, 9, 9)
        text = f"= {placed.shape.text}" if placed.shape.kind is Kind.ECHO else placed.shape.text
        draw_text(painter, inner.adjusted(2, 0, -2, 0), text, colours.text, figure_font(10, bold=is_end))


def paint_wire(painter: QPainter, placed: Placed, wire: Wire, colour: str, width: float = 1.2) -> None:
    corners = [QPointF(placed.x + x, placed.y + y) for x, y in wire.points]
    painter.setPen(pen(colour, width))
    painter.drawPolyline(corners)
    if wire.link:
        paint_head(painter, QLineF(corners[-1], corners[-2]), colour)
    if wire.both:
        paint_head(painter, QLineF(corners[0], corners[1]), colour)


def paint_head(painter: QPainter, back: QLineF, colour: str, set_back: float = 0.2) -> None:
    """`back` runs from where the arrow points. The head is set back, to keep clear of others that end there."""
    tip = back.pointAt(set_back) if back.length() > 30 else back.p1()
    painter.setBrush(QColor(colour))
    painter.drawPolygon([tip, *(tip + QLineF.fromPolar(6, back.angle() + turn).p2() for turn in (-22, 22))])


def box_of(placed: Placed) -> QRectF:
    return QRectF(placed.x, placed.top, placed.shape.width, placed.bottom - placed.top)


def diagram_key(answer: Answer) -> str:
    """Explains those marks that this diagram has."""
    problem, result = answer[:2]
    subsystems = fittings(problem, result)[: len(problem.subsystems)]
    linked = {links_of(block) is not None for block in problem.blocks if block.arrangement == fields.NETWORK}
    numbers = [*(each.required for each in subsystems), *(block.needs for block in problem.blocks)]
    marks = (
        (True, "Stacked units are in parallel."),
        (any(each.count > 1 for each in result.blocks), "Stacked frames are copies of a block, all alike."),
        (True in linked, "Links run the way of their arrows."),
        (False in linked, "= marks a member that is drawn above, and shared by this path."),
        (any(each not in (None, 1) for each in numbers), "A ringed number says how many must work."),
        (any(each.model.waits and each.spares for each in subsystems), "S switches to the dashed spares, which wait."),
        (weakest(result), f"▲ has the largest share of the {measure_in(result).failures}."),
        (single_points(problem, result), "● has no spare, so one failure stops the system."),
    )
    return " ".join(text for applies, text in marks if applies)
