"""A plot in the window. Its library is slow to import, so a pane imports this only when it has a plot to show."""

import html
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QBrush, QColor, QPainter, QPaintEvent, QResizeEvent

from redalloc.errors import safe_text
from redalloc_gui.drawing.figure import figure_font
from redalloc_gui.drawing.plot import Mark, Plot, Point, Series, Ticks, amount_ticks, legend_places, paint_legend
from redalloc_gui.theme import frame_style, theme

_SYMBOLS = {Mark.SMALL_DOT: ("o", 5), Mark.DOT: ("o", 12), Mark.DIAMOND: ("d", 17)}
_SIDE = 22


class _Axis(pg.AxisItem):  # type: ignore[misc]
    def __init__(self, side: str) -> None:
        super().__init__(side)
        self.ticks: Ticks = amount_ticks
        self._labels: dict[float, str] = {}

    def tickValues(self, low: float, high: float, size: float) -> list[tuple[float, list[float]]]:
        self._labels = self.ticks(low, high, size)
        return [(1.0, list(self._labels))]

    def tickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        return [self._labels.get(value, "") for value in values]


class PlotView(pg.PlotWidget):  # type: ignore[misc]
    """`shown` is the plot that it shows. The legend stands in the margin above, where it covers nothing."""

    def __init__(self) -> None:
        super().__init__(axisItems={"left": _Axis("left"), "bottom": _Axis("bottom")}, enableMenu=False)
        self.shown: Plot | None = None
        self.legend: list[Any] = []
        self._dimmed = False
        self._lines: list[Any] = []
        self._dots: list[Any] = []
        self._bands: list[tuple[Any, Any]] = []
        item = self.getPlotItem()
        item.setMouseEnabled(False, False)
        item.hideButtons()
        item.disableAutoRange()
        item.showGrid(x=True, y=True, alpha=0.14)
        self._picked = self._added(pg.ScatterPlotItem(symbol="s", size=12, brush=None), 3)
        self._hovered = self._added(pg.ScatterPlotItem(symbol="+", size=12, pen=None), 3)
        for side in ("left", "bottom"):
            item.getAxis(side).enableAutoSIPrefix(False)
            item.getAxis(side).setStyle(tickFont=figure_font(11), maxTickLevel=0)
            item.getAxis(side).label.setFont(figure_font())
        theme.changed.connect(self._recolour)
        self._recolour()

    def _added(self, item: Any, layer: int) -> Any:
        item.setZValue(layer)
        self.getPlotItem().addItem(item)
        return item

    def _recolour(self) -> None:
        colours = theme.colours
        self.setStyleSheet(frame_style("QGraphicsView"))
        self.setBackground(colours.base)
        for side in ("left", "bottom"):
            self.getAxis(side).setPen(colours.muted)
            self.getAxis(side).setTextPen(colours.text)
        self._picked.setPen(pg.mkPen(colours.text, width=2))
        self._hovered.setBrush(colours.text)
        self.dim(self._dimmed)
        self.draw(self.shown)

    def dim(self, dimmed: bool) -> None:
        self._dimmed, veil = dimmed, QColor(theme.colours.base)
        veil.setAlpha(165)
        self.setForegroundBrush(QBrush(veil) if dimmed else QBrush())

    def draw(self, plot: Plot | None) -> None:
        """The library's items are kept and filled anew, since making them is slow."""
        self.shown = plot
        self.getPlotItem().setVisible(plot is not None)
        self._place_legend()
        if plot is None:
            return
        for items, kind, layer in ((self._lines, pg.PlotCurveItem, 1), (self._dots, pg.ScatterPlotItem, 2)):
            series = [each for each in plot.series if each.mark.is_line == (items is self._lines)]
            items += [self._added(kind(), layer) for _ in series[len(items) :]]
            for at, item in enumerate(items):
                item.setVisible(at < len(series))
                if at < len(series):
                    self._fill(item, series[at])
        self._draw_bands(plot)
        axis = self.getAxis("left")
        axis.ticks, axis.picture = plot.up_ticks, None
        self.setRange(xRange=plot.across, yRange=plot.up, padding=0)
        self.getAxis("bottom").setLabel(html.escape(safe_text(plot.across_title)))
        axis.setLabel(html.escape(safe_text(plot.up_title)))

    def _fill(self, item: Any, series: Series) -> None:
        xs, ys = [x for x, _ in series.points], [y for _, y in series.points]
        colour, mark = series.colour_in(theme.colours), series.mark
        if mark.is_line:  # The library gives the width of a line in device pixels.
            width, style = (2, Qt.PenStyle.SolidLine) if mark is Mark.LINE else (1.5, Qt.PenStyle.DashLine)
            item.setData(xs, ys, pen=pg.mkPen(colour, width=width * self.devicePixelRatioF(), style=style))
        else:
            symbol, size = _SYMBOLS[mark]
            edge = None if mark is Mark.SMALL_DOT else pg.mkPen(theme.colours.base, width=1.5)
            item.setData(xs, ys, symbol=symbol, size=size, brush=colour, pen=edge)

    def _draw_bands(self, plot: Plot) -> None:
        bands, colours = plot.bands_in_view(), theme.colours
        for _ in bands[len(self._bands) :]:
            strip = pg.LinearRegionItem(orientation="horizontal", movable=False, pen=pg.mkPen(None))
            name = pg.TextItem(anchor=(1, 0.5))
            name.setFont(figure_font(11))
            self._bands.append((self._added(strip, -10), self._added(name, 0)))
        for strip, name in self._bands:
            strip.hide()
            name.hide()
        shade = QColor(colours.muted)
        shade.setAlpha(28)
        for (strip, name), (band, shaded) in zip(self._bands, bands, strict=False):
            strip.setRegion((band.low, band.high))
            strip.setBrush(shade)
            strip.setVisible(shaded)
            name.setText(band.name, colours.muted)
            name.setPos(plot.across[1], (band.low + band.high) / 2)
            name.setVisible(band.high - band.low > (plot.up[1] - plot.up[0]) / 12)

    def _place_legend(self) -> None:
        self.legend, height = legend_places(self.shown, self.width() - 2 * _SIDE) if self.shown else ([], 0)
        self.getPlotItem().layout.setContentsMargins(4, height + 2, _SIDE, 4)
        self.viewport().update()

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        super().resizeEvent(event)
        if "shown" in vars(self):  # The library resizes it once before it is made.
            self._place_legend()

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        with QPainter(self.viewport()) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setOpacity(0.35 if self._dimmed else 1)
            painter.translate(self.width() - _SIDE - max((box.right() for _, box in self.legend), default=0), 0)
            paint_legend(painter, self.legend, theme.colours)

    def mark(self, picked: Point | None, hovered: Point | None) -> None:
        for item, point in ((self._picked, picked), (self._hovered, hovered)):
            item.setData(*(([point[0]], [point[1]]) if point else ([], [])))

    def budget_at(self, position: QPointF) -> float | None:
        box = self.getViewBox()
        return box.mapSceneToView(position).x() if box.sceneBoundingRect().contains(position) else None
