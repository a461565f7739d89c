"""Reliability against one budget: what the plot holds, and that plot for paper."""

import math
from typing import NamedTuple

from PySide6.QtCore import QLineF, QPointF, QRectF
from PySide6.QtGui import QColor, QFontMetricsF, QPainter, QPolygonF

from redalloc.analyses.answer import Answer
from redalloc.analyses.outlook import Outlook
from redalloc.problem.definition import resource_index
from redalloc.problem.figures import amount_text
from redalloc.problem.numbers import EXACT
from redalloc.text.grids import resource_label
from redalloc_gui.drawing.axes import linear_ticks, log_ticks, reliability_label
from redalloc_gui.drawing.figure import LEFT, RIGHT, Figure, draw_text, figure_font, pen
from redalloc_gui.theme import LIGHT

Point = tuple[float, float]


def height_of(unreliability: float, nines: bool) -> float:
    """-q or -log q rather than 1 - q, which would round to 1."""
    return -math.log10(max(unreliability, 1e-305)) if nines else -unreliability


def height_ticks(low: float, high: float, size: float, nines: bool) -> dict[float, str]:
    most = max(int(size / 34), 2)
    if nines:
        least, greatest = (10 ** -min(max(end, 0), 305) for end in (high, low))
        chances = log_ticks(least, greatest, most)
    else:
        chances = linear_ticks(max(-high, 0), min(-low, 1), most)
    return {height_of(float(chance), nines): reliability_label(chance) for chance in chances}


def budget_ticks(low: float, high: float, size: float) -> dict[float, str]:
    room = max(70, 7 * len(f"{high:,.0f}") + 14)
    return {float(tick): amount_text(tick) for tick in linear_ticks(low, high, max(int(size / room), 2))}


class Staircase(NamedTuple):
    """`series` holds the steps, the two-phase designs, the target and this design, each with its name."""

    nines: bool
    series: tuple[tuple[str, list[Point]], ...]
    across: Point
    up: Point
    budget_title: str
    measure: str


def staircase(answer: Answer, outlook: Outlook, nines: bool, growing: bool = False) -> Staircase:
    """While the curve is `growing`, its last step is not drawn on to the end of the range."""
    curve, (problem, result) = outlook.curve, answer[:2]
    row, points = resource_index(problem, curve.resource), curve.steps
    nines = nines and all(point.unreliability for point in points)  # Perfection has no logarithm.
    start, stop = float(curve.start), float(curve.stop)
    xs = [max(float(point.budget), start) for point in points]
    ends = [*xs[1:], *(xs[-1:] if growing or not xs else [stop])]
    steps = [(x, point.unreliability) for point, *both in zip(points, xs, ends, strict=True) for x in both]
    here = [] if result.unreliability is None else [(float(result.resources[row].used), result.unreliability)]
    target = [(x, float(EXACT.subtract(1, result.goal.target))) for x in (start, stop)] if result.goal else []
    title = "Best design" if curve.complete or growing else "Best design, sampled"
    named = (
        ("Coarse, not proven" if growing and curve.message else title, steps),
        ("Two-phase design", [(float(x), q) for x, q in outlook.two_phase]),
        ("Target", target),
        ("This design", [(x, q) for x, q in here if start <= x <= stop]),
    )
    series = tuple((name, [(x, height_of(q, nines)) for x, q in each]) for name, each in named)
    heights = [y for _, each in series for _, y in each]
    ranges = _widened(start, stop, 0.02), _widened(min(heights, default=0), max(heights, default=0), 0.07)
    budget_title = f"Budget of {resource_label(problem.resources[row])}"[:90]
    return Staircase(nines, series, *ranges, budget_title, result.measure.capitalize())


def _widened(low: float, high: float, share: float) -> Point:
    margin = (high - low) * share if high - low > 1e-12 * abs(high) else abs(high) / 10 or 1
    return low - margin, high + margin


class StaircaseFigure(Figure):
    """It needs no widget, and so can be painted on any thread."""

    description = "Reliability against budget"

    def __init__(self, answer: Answer, outlook: Outlook, nines: bool, width: int, height: int) -> None:
        super().__init__(width, height, LIGHT)
        self._plot = staircase(answer, outlook, nines)

    def paint(self, painter: QPainter, area: QRectF) -> None:
        plot, colours, font = self._plot, self.colours, figure_font(11)
        metrics, ticks = QFontMetricsF(font), height_ticks(*plot.up, self.height - 68, plot.nines)
        left = max(map(metrics.horizontalAdvance, ticks.values()), default=0) + 14
        box = QRectF(left, 28, self.width - left - 26, self.height - 68)

        def place(x: float, y: float) -> QPointF:
            across, up = ((at - low) / (high - low) for at, (low, high) in ((x, plot.across), (y, plot.up)))
            return QPointF(box.left() + across * box.width(), box.bottom() - up * box.height())

        for height, text in ticks.items():
            y = place(plot.across[0], height).y()
            painter.setPen(pen(colours.line))
            painter.drawLine(QLineF(box.left(), y, box.right(), y))
            draw_text(painter, QRectF(0, y - 8, left - 6, 16), text, colours.text, font, RIGHT)
        for budget, text in budget_ticks(*plot.across, box.width()).items():
            x = place(budget, plot.up[0]).x()
            painter.setPen(pen(colours.line))
            painter.drawLine(QLineF(x, box.top(), x, box.bottom()))
            draw_text(painter, QRectF(x - 90, box.bottom() + 3, 180, 16), text, colours.text, font)
        painter.setPen(pen(colours.muted))
        painter.drawPolyline(QPolygonF([box.topLeft(), box.bottomLeft(), box.bottomRight()]))
        draw_text(painter, QRectF(left, box.bottom() + 20, box.width(), 16), plot.budget_title, colours.muted, font)
        draw_text(painter, QRectF(6, 5, 120, 16), plot.measure, colours.muted, font, LEFT)
        shown = [(kind, name, points) for kind, (name, points) in enumerate(plot.series) if points]
        x = box.right() - sum(metrics.horizontalAdvance(name) + 40 for _, name, _ in shown) + 14
        for kind, name, points in shown:
            self._series(painter, kind, [place(*point) for point in points])
            self._series(painter, kind, [QPointF(x + at, 13) for at in ((12,) if kind % 2 else (0, 20))])
            draw_text(painter, QRectF(x + 25, 5, 200, 16), name, colours.text, font, LEFT)
            x += metrics.horizontalAdvance(name) + 40

    def _series(self, painter: QPainter, kind: int, points: list[QPointF]) -> None:
        """Lines and dots take turns."""
        colour = (self.colours.accent, self.colours.warning_fill, self.colours.good, self.colours.text)[kind]
        if not kind % 2:
            painter.setPen(pen(colour, 1.5 if kind else 2, dashed=bool(kind)))
            painter.drawPolyline(QPolygonF(points))
            return
        radius = 2.5 if kind == 1 else 6
        painter.setPen(pen(self.colours.base, radius / 5))
        painter.setBrush(QColor(colour))
        for point in points:
            painter.drawEllipse(point, radius, radius)
