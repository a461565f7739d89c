"""The plot of reliability against one budget."""

import html
from collections.abc import Callable
from decimal import Decimal
from functools import partial
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QBrush, QColor

from redalloc.analyses.answer import Answer
from redalloc.analyses.outlook import Outlook
from redalloc_gui.drawing.figure import figure_font
from redalloc_gui.drawing.steps import budget_ticks, height_of, height_ticks, staircase
from redalloc_gui.theme import LIGHT, Colours


class _Axis(pg.AxisItem):  # type: ignore[misc]
    """`ticks` takes the ends of the range and the length in pixels, and gives the label at each place."""

    def __init__(self, side: str, ticks: Callable[[float, float, float], dict[float, str]]) -> None:
        super().__init__(side)
        self.ticks = ticks
        self._labels: dict[float, str] = {}

    def tickValues(self, low: float, high: float, size: float) -> list[tuple[float, list[float]]]:
        self._labels = self.ticks(low, high, size)
        return [(1.0, list(self._labels))]

    def tickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        return [self._labels.get(value, "") for value in values]


class StaircasePlot(pg.PlotWidget):  # type: ignore[misc]
    def __init__(self) -> None:
        axis = _Axis("left", partial(height_ticks, nines=True))
        super().__init__(axisItems={"left": axis, "bottom": _Axis("bottom", budget_ticks)}, enableMenu=False)
        self._axis, self._nines = axis, True
        plot = self.getPlotItem()
        plot.setMouseEnabled(False, False)
        plot.hideButtons()
        plot.disableAutoRange()
        plot.showGrid(x=True, y=True, alpha=0.14)
        plot.layout.setContentsMargins(4, 24, 22, 4)
        self.steps = pg.PlotCurveItem()
        self.two_phase = pg.ScatterPlotItem(symbol="o", size=5, pen=None)
        self.target = pg.PlotCurveItem()
        self.design = pg.ScatterPlotItem(symbol="o", size=12)
        self._picked = pg.ScatterPlotItem(symbol="s", size=12, brush=None)
        self._hovered = pg.ScatterPlotItem(symbol="+", size=12, pen=None)
        for item in (self.steps, self.two_phase, self.target, self.design, self._picked, self._hovered):
            plot.addItem(item)
        self._legend = pg.LegendItem(colCount=4, horSpacing=4, labelTextSize="8.5pt")
        self._legend.layout.setContentsMargins(0, 0, 0, 0)
        self._legend.setParentItem(plot)
        self._legend.anchor((1, 0), (1, 0), (-22, 1))  # In the margin above the plot, where it covers nothing.
        self._legend.setEnabled(False)  # A click on it would hide a series.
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
        plot = staircase(answer, outlook, nines, growing)
        self._nines, self._axis.ticks = plot.nines, partial(height_ticks, nines=plot.nines)
        self._axis.picture = None
        self.getPlotItem().show()
        series = list(zip((self.steps, self.two_phase, self.target, self.design), plot.series, strict=True))
        for item, (_, points) in series:
            item.setData([x for x, _ in points], [y for _, y in points])
        self.setRange(xRange=plot.across, yRange=plot.up, padding=0)
        self.getAxis("bottom").setLabel(html.escape(plot.budget_title))
        self.getAxis("left").setLabel(plot.measure)
        self._list([(item, name) for item, (name, points) in series if points])

    def _list(self, entries: list[tuple[Any, str]]) -> None:
        if entries != self._listed:
            self._listed = entries
            self._legend.clear()
            for item, name in entries:
                self._legend.addItem(item, name)

    def mark(self, picked: tuple[Decimal, float] | None, hovered: tuple[Decimal, float] | None) -> None:
        """Each is a budget and a failure probability."""
        for item, point in ((self._picked, picked), (self._hovered, hovered)):
            item.setData(*(([float(point[0])], [height_of(point[1], self._nines)]) if point else ([], [])))

    def budget_at(self, position: QPointF) -> float | None:
        box = self.getViewBox()
        return box.mapSceneToView(position).x() if box.sceneBoundingRect().contains(position) else None
