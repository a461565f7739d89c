"""A plot against a budget as plain data, and that plot painted for paper. `plot_view` shows it in the window."""

from collections.abc import Callable, Sequence
from enum import Enum
from typing import NamedTuple

from PySide6.QtCore import QLineF, QPointF, QRectF
from PySide6.QtGui import QColor, QFontMetricsF, QPainter, QPolygonF

from redalloc.problem.figures import amount_text
from redalloc_gui.drawing.axes import linear_ticks
from redalloc_gui.drawing.figure import LEFT, RIGHT, Figure, draw_text, figure_font, pen
from redalloc_gui.theme import LIGHT, Colours

Point = tuple[float, float]
Ticks = Callable[[float, float, float], dict[float, str]]  # From a range and its length in pixels, each tick's label.

# These follow the theme's accent, and stay apart from each other on both a light and a dark ground.
_FURTHER_COLOURS = ("#d9730d", "#9d5bd2", "#12a3a0", "#d6488c", "#8c9414", "#8a6a55", "#5f7f96")
_LEGEND_LINE, _SAMPLE = 17, 22


class Mark(Enum):
    LINE = "line"
    DASHES = "dashes"
    SMALL_DOT = "small dot"
    DOT = "dot"
    DIAMOND = "diamond"

    @property
    def is_line(self) -> bool:
        return self in (Mark.LINE, Mark.DASHES)


class Series(NamedTuple):
    """`colour` names one of the theme's, or numbers a scenario. A series with no name is left out of the legend."""

    name: str
    mark: Mark
    colour: str | int
    points: Sequence[Point]

    def colour_in(self, colours: Colours) -> str:
        if isinstance(self.colour, str):
            return str(getattr(colours, self.colour))
        return _FURTHER_COLOURS[(self.colour - 1) % len(_FURTHER_COLOURS)] if self.colour else colours.accent


class Band(NamedTuple):
    """A named range of heights, shaded behind the series."""

    name: str
    low: float
    high: float


class Plot(NamedTuple):
    series: tuple[Series, ...]
    across: Point
    up: Point
    across_title: str
    up_title: str
    up_ticks: Ticks
    bands: tuple[Band, ...] = ()

    def bands_in_view(self) -> list[tuple[Band, bool]]:
        """Each is cut to the plot's range, and every other one is shaded."""
        cut = (each._replace(low=max(each.low, self.up[0]), high=min(each.high, self.up[1])) for each in self.bands)
        return [(band, at % 2 == 0) for at, band in enumerate(cut) if band.low < band.high]


def plot_of(
    series: Sequence[Series], across: Point, titles: tuple[str, str], up_ticks: Ticks, bands: Sequence[Band] = ()
) -> Plot:
    """Its ranges hold every point, with a margin."""
    shown = tuple(each for each in series if each.points)
    xs, ys = [*across, *(x for each in shown for x, _ in each.points)], [y for each in shown for _, y in each.points]
    ranges = _widened(min(xs), max(xs), 0.02), _widened(min(ys, default=0), max(ys, default=0), 0.08)
    return Plot(shown, *ranges, titles[0][:90], titles[1][:90], up_ticks, tuple(bands))


def _widened(low: float, high: float, share: float) -> Point:
    margin = (high - low) * share if high - low > 1e-12 * abs(high) else abs(high) / 10 or 1
    return low - margin, high + margin


def amount_ticks(low: float, high: float, size: float, room: float = 0) -> dict[float, str]:
    """`room` is the pixels that a label needs; by default, those for its width."""
    room = room or max(70, 7 * len(f"{high:,.0f}") + 14)
    return {float(tick): amount_text(tick) for tick in linear_ticks(low, high, max(int(size / room), 2))}


def legend_places(plot: Plot, width: float) -> tuple[list[tuple[Series, QRectF]], float]:
    """Where each name goes, in as many lines as the width needs, and the height of them all."""
    metrics, places, x, y = QFontMetricsF(figure_font(11)), [], 0.0, 2.0
    for each in filter(lambda each: each.name, plot.series):
        room = min(metrics.horizontalAdvance(each.name[:90]) + _SAMPLE + 7, width)
        if x and x + room > width:
            x, y = 0, y + _LEGEND_LINE
        places.append((each, QRectF(x, y, room, _LEGEND_LINE)))
        x += room + 12
    return places, y + _LEGEND_LINE + 3


def paint_legend(painter: QPainter, places: Sequence[tuple[Series, QRectF]], colours: Colours) -> None:
    for each, box in places:
        offsets = (0, _SAMPLE - 4) if each.mark.is_line else (_SAMPLE / 2,)
        _paint_series(painter, each, [QPointF(box.left() + at, box.center().y()) for at in offsets], colours)
        draw_text(painter, box.adjusted(_SAMPLE + 2, 0, 0, 0), each.name, colours.text, figure_font(11), LEFT)


def _paint_series(painter: QPainter, series: Series, points: list[QPointF], colours: Colours) -> None:
    colour, mark = series.colour_in(colours), series.mark
    if mark.is_line:
        painter.setPen(pen(colour, 2 if mark is Mark.LINE else 1.5, dashed=mark is Mark.DASHES))
        painter.drawPolyline(QPolygonF(points))
        return
    radius = 2.5 if mark is Mark.SMALL_DOT else 6
    painter.setPen(pen(colour, 0.1) if mark is Mark.SMALL_DOT else pen(colours.base, 1.2))
    painter.setBrush(QColor(colour))
    for point in points:
        if mark is Mark.DIAMOND:
            painter.drawPolygon([point + QPointF(x, y) for x, y in ((0, -7.5), (7.5, 0), (0, 7.5), (-7.5, 0))])
        else:
            painter.drawEllipse(point, radius, radius)


class PlotFigure(Figure):
    """It needs no widget, and so can be painted on any thread."""

    def __init__(self, plot: Plot, width: float, height: float) -> None:
        super().__init__(width, height, LIGHT)
        self._plot, self.description = plot, f"{plot.up_title} against {plot.across_title}"

    def paint(self, painter: QPainter, area: QRectF) -> None:
        plot, colours, font = self._plot, self.colours, figure_font(11)
        metrics = QFontMetricsF(font)
        title_width = metrics.horizontalAdvance(plot.up_title) + 30
        legend, top = legend_places(plot, self.width - title_width - 20)
        ticks = plot.up_ticks(*plot.up, self.height - top - 44)
        left = max(map(metrics.horizontalAdvance, ticks.values()), default=0) + 14
        box = QRectF(left, top + 4, self.width - left - 26, self.height - top - 44)

        def place(x: float, y: float) -> QPointF:
            across, up = ((at - low) / (high - low) for at, (low, high) in ((x, plot.across), (y, plot.up)))
            return QPointF(box.left() + across * box.width(), box.bottom() - up * box.height())

        for band, shaded in plot.bands_in_view():
            strip = QRectF(place(plot.across[0], band.high), place(plot.across[1], band.low))
            if shaded:
                painter.fillRect(strip, QColor(colours.window))
            if strip.height() > 12:
                draw_text(painter, strip.adjusted(0, 0, -6, 0), band.name, colours.muted, font, RIGHT)
        for height, text in ticks.items():
            y = place(plot.across[0], height).y()
            painter.setPen(pen(colours.line))
            painter.drawLine(QLineF(box.left(), y, box.right(), y))
            draw_text(painter, QRectF(0, y - 8, left - 6, 16), text, colours.text, font, RIGHT)
        for budget, text in amount_ticks(*plot.across, box.width()).items():
            x = place(budget, plot.up[0]).x()
            painter.setPen(pen(colours.line))
            painter.drawLine(QLineF(x, box.top(), x, box.bottom()))
            draw_text(painter, QRectF(x - 90, box.bottom() + 3, 180, 16), text, colours.text, font)
        painter.setPen(pen(colours.muted))
        painter.drawPolyline(QPolygonF([box.topLeft(), box.bottomLeft(), box.bottomRight()]))
        draw_text(painter, QRectF(left, box.bottom() + 20, box.width(), 16), plot.across_title, colours.muted, font)
        draw_text(painter, QRectF(6, 2, title_width, _LEGEND_LINE), plot.up_title, colours.muted, font, LEFT)
        for each in plot.series:
            _paint_series(painter, each, [place(*point) for point in each.points], colours)
        painter.translate(box.right() - max((each.right() for _, each in legend), default=0), 0)
        paint_legend(painter, legend, colours)
