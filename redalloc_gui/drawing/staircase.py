"""The plot of reliability against one budget."""

import html
import math
from decimal import Decimal
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QPainter

from redalloc.model.numbers import EXACT
from redalloc.model.problem import resource_index
from redalloc.questions.answer import Answer
from redalloc.questions.outlook import Outlook
from redalloc.text.grids import resource_label
from redalloc_gui.drawing.axes import linear_ticks, log_ticks, reliability_label
from redalloc_gui.drawing.figure import Figure, figure_font
from redalloc_gui.theme import LIGHT, Colours


class _ReliabilityAxis(pg.AxisItem):  # type: ignore[misc]
    """Its coordinate is -q or -log q rather than 1 - q, which would round to 1. Its labels are reliabilities."""

    def __init__(self) -> None:
        super().__init__("left")
        self.nines = True
        self._labels: dict[float, str] = {}

    def height_of(self, unreliability: float) -> float:
        return -math.log10(max(unreliability, 1e-305)) if self.nines else -unreliability

    def tickValues(self, low: float, high: float, size: float) -> list[tuple[float, list[float]]]:
        most = max(int(size / 34), 2)
        if self.nines:
            least, greatest = (10 ** -min(max(end, 0), 305) for end in (high, low))
            chances = log_ticks(least, greatest, most)
        else:
            chances = linear_ticks(max(-high, 0), min(-low, 1), most)
        self._labels = {self.height_of(float(chance)): reliability_label(chance) for chance in chances}
        return [(1.0, list(self._labels))]

    def tickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        return [self._labels.get(value, "") for value in values]


class _BudgetAxis(pg.AxisItem):  # type: ignore[misc]
    def tickValues(self, low: float, high: float, size: float) -> list[tuple[float, list[float]]]:
        return [(1.0, [float(tick) for tick in linear_ticks(low, high, max(int(size / 70), 2))])]

    def tickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        return [f"{value:,.15g}".replace(",", "\u202f") for value in values]


class StaircasePlot(pg.PlotWidget):  # type: ignore[misc]
    def __init__(self) -> None:
        axis = _ReliabilityAxis()
        super().__init__(axisItems={"left": axis, "bottom": _BudgetAxis("bottom")}, enableMenu=False)
        self._axis = axis
        plot = self.getPlotItem()
        plot.setMouseEnabled(False, False)
        plot.hideButtons()
        plot.disableAutoRange()
        plot.showGrid(x=True, y=True, alpha=0.14)
        plot.layout.setContentsMargins(4, 10, 16, 4)
        self.steps = pg.PlotCurveItem()
        self.two_phase = pg.ScatterPlotItem(symbol="o", size=5, pen=None)
        self.target = pg.PlotCurveItem()
        self.design = pg.ScatterPlotItem(symbol="o", size=12)
        self._picked = pg.ScatterPlotItem(symbol="s", size=12, brush=None)
        self._hovered = pg.ScatterPlotItem(symbol="+", size=12, pen=None)
        for item in (self.steps, self.two_phase, self.target, self.design, self._picked, self._hovered):
            plot.addItem(item)
        self._legend = pg.LegendItem(offset=(-8, -8), verSpacing=-4)
        self._legend.setParentItem(plot.getViewBox())
        self._legend.setEnabled(False)  # Clicks go to the steps behind it.
        self._listed: list[tuple[Any, str]] = []
        self._colours, self._dimmed = LIGHT, False
        for side in ("left", "bottom"):
            plot.getAxis(side).enableAutoSIPrefix(False)
            plot.getAxis(side).setStyle(tickFont=figure_font(11), maxTickLevel=0)
            plot.getAxis(side).label.setFont(figure_font())

    def recolour(self, colours: Colours, pixel: float = 1.0) -> None:
        """The library gives the width of a line in device pixels, of which `pixel` make one of ours."""
        self._colours, self._listed = colours, []
        self._legend.clear()
        self.setBackground(colours.base)
        for side in ("left", "bottom"):
            self.getAxis(side).setPen(colours.muted)
            self.getAxis(side).setTextPen(colours.text)
        self.steps.setPen(pg.mkPen(colours.accent, width=2 * pixel))
        self.target.setPen(pg.mkPen(colours.good, width=1.5 * pixel, style=Qt.PenStyle.DashLine))
        self.two_phase.setBrush(colours.warning_fill)
        self.design.setPen(pg.mkPen(colours.base, width=1.5))
        self.design.setBrush(colours.text)
        self._picked.setPen(pg.mkPen(colours.text, width=2))
        self._hovered.setBrush(colours.text)
        self._legend.setLabelTextColor(colours.text)
        self.dim(self._dimmed)

    def dim(self, dimmed: bool) -> None:
        self._dimmed, veil = dimmed, QColor(self._colours.base)
        veil.setAlpha(165)
        self.setForegroundBrush(QBrush(veil) if dimmed else QBrush())

    def blank(self) -> None:
        for item in (self.steps, self.two_phase, self.target, self.design, self._picked, self._hovered):
            item.setData([], [])
        self._list([])
        self.getPlotItem().hide()

    def draw(self, answer: Answer, outlook: Outlook, nines: bool, growing: bool = False) -> None:
        """While the curve is `growing`, its last step is not drawn on to the end of the range."""
        curve, (problem, result) = outlook.curve, answer[:2]
        row, points = resource_index(problem, curve.resource), curve.steps
        self._axis.nines = nines and all(point.unreliability for point in points)  # Perfection has no logarithm.
        self._axis.picture = None
        self.getPlotItem().show()
        height = self._axis.height_of
        start, stop = float(curve.start), float(curve.stop)
        xs, ys = [max(float(point.budget), start) for point in points], [height(each.unreliability) for each in points]
        corners = [x for x in xs for _ in range(2)][1:] + (xs[-1:] if growing or not xs else [stop])
        self.steps.setData(corners, [y for y in ys for _ in range(2)])
        self.two_phase.setData([float(x) for x, _ in outlook.two_phase], [height(q) for _, q in outlook.two_phase])
        here: list[Any] = [(float(result.resources[row].used), result.unreliability)] if answer.has_design else []
        here = [(x, height(q)) for x, q in here if start <= x <= stop]
        self.design.setData([x for x, _ in here], [y for _, y in here])
        goal = [height(float(EXACT.subtract(1, result.goal.target)))] * 2 if result.goal else []
        self.target.setData([start, stop][: len(goal)], goal)
        heights = ys + goal + [y for _, y in here] + [height(q) for _, q in outlook.two_phase]
        self.setXRange(*_widened(start, stop), padding=0.02)
        self.setYRange(*_widened(min(heights, default=0), max(heights, default=0)), padding=0.07)
        self.getAxis("bottom").setLabel(html.escape(f"Budget of {resource_label(problem.resources[row])}"[:90]))
        self.getAxis("left").setLabel(result.measure.capitalize())
        title = "Best design" if curve.complete or growing else "Best design, sampled"
        entries = (
            (True, self.steps, "Coarse, not proven" if growing and curve.message else title),
            (outlook.two_phase, self.two_phase, "Two-phase design"),
            (goal, self.target, "Target"),
            (here, self.design, "This design"),
        )
        self._list([(item, name) for shown, item, name in entries if shown])

    def _list(self, entries: list[tuple[Any, str]]) -> None:
        if entries != self._listed:
            self._listed = entries
            self._legend.clear()
            for item, name in entries:
                self._legend.addItem(item, name)

    def mark(self, picked: tuple[Decimal, float] | None, hovered: tuple[Decimal, float] | None) -> None:
        """Each is a budget and a failure probability."""
        for item, point in ((self._picked, picked), (self._hovered, hovered)):
            item.setData(*(([float(point[0])], [self._axis.height_of(point[1])]) if point else ([], [])))

    def budget_at(self, position: QPointF) -> float | None:
        box = self.getViewBox()
        return box.mapSceneToView(position).x() if box.sceneBoundingRect().contains(position) else None


def _widened(low: float, high: float) -> tuple[float, float]:
    margin = 0 if high - low > 1e-12 * abs(high) else abs(high) / 10 or 1
    return low - margin, high + margin


class StaircaseFigure(Figure):
    """The same plot for paper: light, and at a size of its own."""

    description = "Reliability against budget"

    def __init__(self, answer: Answer, outlook: Outlook, nines: bool, width: int, height: int) -> None:
        super().__init__(width, height, LIGHT)
        self._arguments = answer, outlook, nines

    def paint(self, painter: QPainter, area: QRectF) -> None:
        plot, whole = StaircasePlot(), QRectF(0, 0, self.width, self.height)
        scale = painter.transform().m11()
        plot.setAttribute(Qt.WidgetAttribute.WA_DontShowOnScreen)
        plot.recolour(LIGHT, scale)
        plot.resize(whole.size().toSize())
        plot.show()
        plot.draw(*self._arguments)
        for _ in range(2):  # An axis learns its width by being painted.
            plot.grab()
            plot.getPlotItem().layout.activate()
        for item in plot.scene().items():
            item.setFlag(item.GraphicsItemFlag.ItemIgnoresTransformations, False)  # Else the legend would not scale.
            if hasattr(item, "setExportMode"):
                item.setExportMode(True, {"antialias": True, "resolutionScale": scale})  # Symbols as shapes.
        plot.scene().render(painter, whole, plot.mapToScene(plot.viewport().rect()).boundingRect())
        plot.close()
        plot.deleteLater()
