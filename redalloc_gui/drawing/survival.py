"""R(t) of the designs, twice: over their whole life, and over the mission on a scale of nines."""

import itertools
import math
from collections.abc import Callable
from typing import NamedTuple

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QFontMetricsF, QPainter, QPen, QPolygonF

from redalloc.analyses.over_time import OverTime
from redalloc.problem.figures import rounded_text
from redalloc.problem.scenarios.definition import TODAY
from redalloc_gui.drawing.axes import linear_ticks, log_ticks, reliability_label
from redalloc_gui.drawing.figure import LEFT, RIGHT, Figure, draw_text, figure_font, pen
from redalloc_gui.theme import Colours

_TOP, _BOTTOM = 48, 40


class _Trace(NamedTuple):
    name: str
    chances: tuple[float, ...]
    pen: QPen


class _Scale(NamedTuple):
    """`depth` takes a failure probability to 0 at the top of a panel and 1 at its foot."""

    title: str
    end: float
    depth: Callable[[float], float]
    ticks: list[tuple[float, str]]


class SurvivalFigure(Figure):
    description = "Reliability over time"

    def __init__(self, found: OverTime, name: str, height: float, width: float, colours: Colours) -> None:
        super().__init__(width, height, colours)
        self._found = found
        dotted = pen(colours.warning_fill, 2.5)
        dotted.setStyle(Qt.PenStyle.DotLine)
        designs = (
            (name, found.chosen, pen(colours.accent, 2.2)),
            ("Minimum design", found.minimum, pen(colours.muted, 1.6, dashed=True)),
            (TODAY, found.today, dotted),
        )
        self.traces = [_Trace(name, chances, stroke) for name, chances, stroke in designs if chances]

    def scales(self) -> list[_Scale]:
        found, most = self._found, max(int((self.height - _TOP - _BOTTOM) / 28), 2)
        ticks = [(float(tick), reliability_label(tick)) for tick in linear_ticks(0, 1, most)]
        scales = [_Scale("Over the life", found.hours[-1], lambda chance: chance, ticks)]
        at = found.hours.index(found.mission_time)
        if ends := [trace.chances[at] for trace in self.traces if trace.chances[at] > 1e-290]:
            low, high = min(ends) / 100, min(max(ends) * 3, 1)
            top, span = math.log(low), math.log(high) - math.log(low)
            ticks = [(float(tick), reliability_label(tick)) for tick in log_ticks(low, high, most)]

            def depth(chance: float) -> float:
                return max((math.log(max(chance, 1e-305)) - top) / span, -5)

            scales.append(_Scale("Over the mission, in nines", found.mission_time * 1.15, depth, ticks))
        return scales

    def paint(self, painter: QPainter, area: QRectF) -> None:
        font, left = figure_font(11), 12.0
        metrics = QFontMetricsF(font)
        mission = f"Mission, {rounded_text(self._found.mission_time, 6)} h"
        for name, stroke in [*((each.name, each.pen) for each in self.traces), (mission, self._mission_pen())]:
            painter.setPen(stroke)
            painter.drawLine(QPointF(left, 13), QPointF(left + 22, 13))
            room = metrics.horizontalAdvance(name) + 4
            draw_text(painter, QRectF(left + 27, 5, room, 16), name, self.colours.text, font, LEFT)
            left += room + 38
        scales = self.scales()
        width = self.width / len(scales)
        for at, scale in enumerate(scales):
            margin = max((metrics.horizontalAdvance(text) for _, text in scale.ticks), default=0) + 16
            box = QRectF(at * width + margin, _TOP, max(width - margin - 24, 10), self.height - _TOP - _BOTTOM)
            self._axes(painter, box, scale)
            self._curves(painter, box, scale)

    def _mission_pen(self) -> QPen:
        return pen(self.colours.good, 1.4)

    def _axes(self, painter: QPainter, box: QRectF, scale: _Scale) -> None:
        colours, font = self.colours, figure_font(11)
        title = QRectF(box.left(), box.top() - 21, box.width() + 20, 16)
        draw_text(painter, title, f"R(t) {scale.title.lower()}", colours.text, figure_font(11, bold=True), LEFT)
        for chance, text in scale.ticks:
            y = box.top() + scale.depth(chance) * box.height()
            painter.setPen(pen(colours.line))
            painter.drawLine(QPointF(box.left(), y), QPointF(box.right(), y))
            draw_text(painter, QRectF(box.left() - 126, y - 8, 120, 16), text, colours.text, font, RIGHT)
        for hours in map(float, linear_ticks(0, scale.end, max(int(box.width() / 48), 2))):
            x = box.left() + hours / scale.end * box.width()
            painter.setPen(pen(colours.line))
            painter.drawLine(QPointF(x, box.top()), QPointF(x, box.bottom()))
            draw_text(painter, QRectF(x - 45, box.bottom() + 3, 90, 16), rounded_text(hours), colours.text, font)
        draw_text(painter, QRectF(box.left(), box.bottom() + 20, box.width(), 16), "Time (h)", colours.muted, font)
        painter.setPen(pen(colours.muted))
        painter.drawPolyline(QPolygonF([box.topLeft(), box.bottomLeft(), box.bottomRight()]))

    def _curves(self, painter: QPainter, box: QRectF, scale: _Scale) -> None:
        x = box.left() + self._found.mission_time / scale.end * box.width()
        painter.setPen(self._mission_pen())
        painter.drawLine(QPointF(x, box.top()), QPointF(x, box.bottom()))
        for trace in (*self.traces[:1], *self.traces[:0:-1]):
            points = [
                (hours / scale.end, scale.depth(chance))
                for hours, chance in zip(self._found.hours, trace.chances, strict=True)
            ]
            painter.setPen(trace.pen)
            shown = (QPointF(box.left() + x * box.width(), box.top() + y * box.height()) for x, y in _inside(points))
            painter.drawPolyline(QPolygonF(list(shown)))


def _inside(points: list[tuple[float, float]]) -> list[tuple[float, float]]:
    """The part of a rising line that lies in the unit square. Not every viewer of SVG honours a clip."""
    kept: list[tuple[float, float]] = []
    for (x0, y0), (x1, y1) in itertools.pairwise(points):
        enters = 0.0 if y0 >= 0 else -y0 / (y1 - y0) if y1 > y0 else 2.0
        leaves = min(1.0, (1 - x0) / (x1 - x0), (1 - y0) / (y1 - y0) if y1 > y0 else 1.0)
        if enters <= leaves and y0 <= 1:
            kept += [(x0 + part * (x1 - x0), y0 + part * (y1 - y0)) for part in (enters, leaves)[bool(kept) :]]
    return kept
