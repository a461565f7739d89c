"""The tornado chart: how far each component's doubtful data can move the system's failure probability."""

import bisect
import itertools
import math

from PySide6.QtCore import QLineF, QPointF, QRectF
from PySide6.QtGui import QColor, QFontMetricsF, QPainter

from redalloc import Problem
from redalloc.analyses.sensitivity import Sensitivity, Swing
from redalloc.models.measures import measure_for
from redalloc.problem.figures import chance_text
from redalloc.text.advice import is_settled, swing_effect, swing_name, swing_sentence
from redalloc.text.grids import capitalised
from redalloc_gui.drawing.axes import chance_label, log_ticks
from redalloc_gui.drawing.figure import LEFT, RIGHT, Figure, draw_text, figure_font, pen, wrapped
from redalloc_gui.theme import Colours

_TOP, _ROW, _FOOT, _EFFECTS, _VALUE, _LINE = 44, 18, 22, 112, 54, 14
_FEWEST_ROWS = 6  # On either side of a page's end.


class Tornado(Figure):
    description = "Tornado chart"
    head = _TOP

    def __init__(self, problem: Problem, found: Sensitivity, width: float, colours: Colours) -> None:
        width, metrics = max(width, 460), QFontMetricsF(figure_font(bold=True))
        names = [swing_name(problem, swing) for swing in found.swings]
        self._names = min(max(metrics.horizontalAdvance(name[:200]) for name in names) + 14, width * 0.36)
        self._lines = [wrapped(name, metrics, self._names - 12) for name in names]
        self._tops = list(itertools.accumulate((_ROW + _LINE * (len(each) - 1) for each in self._lines), initial=_TOP))
        super().__init__(width, self._tops[-1] + _FOOT, colours)
        self._problem, self._found = problem, found
        self._effects = _EFFECTS * any(map(is_settled, found.swings))
        self._left, self._right = self._names + _VALUE, self.width - max(self._effects, 30) - _VALUE - 8
        now = max(found.unreliability, 1e-300)
        self._low = max(min(now / 1.05, *(swing.better for swing in found.swings)), 1e-305)
        self._high = max(min(now * 1.05, 1), *(swing.worse for swing in found.swings))
        self.breaks = [*self._tops[_FEWEST_ROWS:-_FEWEST_ROWS]]

    def _x(self, chance: float) -> float:
        low, high, at = (math.log(each) for each in (self._low, self._high, max(chance, self._low)))
        return self._left + (self._right - self._left) * (at - low) / (high - low)

    def _swing_at(self, point: QPointF) -> Swing | None:
        row = bisect.bisect(self._tops, point.y()) - 1
        return self._found.swings[row] if 0 <= row < len(self._found.swings) else None

    def subsystem_at(self, point: QPointF) -> int | None:
        return swing.subsystem if (swing := self._swing_at(point)) else None

    def tip_at(self, point: QPointF) -> str:
        return swing_sentence(self._problem, swing) if (swing := self._swing_at(point)) else ""

    def _paint_axis(self, painter: QPainter, area: QRectF, now: float, effects: float) -> None:
        """Words outside the area are left out, since a search of a PDF would find them although they are hidden."""
        colours, bold, bottom = self.colours, figure_font(11, bold=True), self.height - _FOOT
        headed, factor, x = area.top() < _TOP, f"{self._found.factor:g}×", -math.inf
        for tick in log_ticks(self._low, self._high, max(int((self._right - self._left) / 45), 3)):
            if self._x(float(tick)) < x + 48:  # Even steps crowd together on a logarithmic axis.
                continue
            x = self._x(float(tick))
            painter.setPen(pen(colours.line))
            painter.drawLine(QLineF(x, _TOP - 2, x, bottom))
            if headed:
                draw_text(
                    painter, QRectF(x - 40, _TOP - 18, 80, 14), chance_label(tick), colours.muted, figure_font(10)
                )
        if headed:
            draw_text(painter, QRectF(now - 116, 6, 110, 16), f"◂ {factor} better", colours.accent, bold, RIGHT)
            draw_text(painter, QRectF(now + 6, 6, 110, 16), f"{factor} worse ▸", colours.warning, bold, LEFT)
        if headed and self._effects:
            draw_text(painter, QRectF(effects, _TOP - 20, _EFFECTS, 16), "Recommendation", colours.text, bold, LEFT)
        if area.bottom() > bottom:
            axis = QRectF(self._left - 80, bottom + 2, self._right - self._left + 160, 14)
            title = f"{capitalised(measure_for(self._problem).failing)} of the system"
            draw_text(painter, axis, title, colours.muted, figure_font(11))

    def paint(self, painter: QPainter, area: QRectF) -> None:
        colours, small = self.colours, figure_font(10)
        now, effects, bottom = self._x(self._found.unreliability), self.width - _EFFECTS - 4, self.height - _FOOT
        self._paint_axis(painter, area, now, effects)
        for row, swing in enumerate(self._found.swings):
            start, end = self._tops[row : row + 2]
            if end <= area.top() or start >= area.bottom():
                continue
            font, top = figure_font(12, bold=swing.subsystem == self.selected), (start + end - _ROW) / 2
            for at, line in enumerate(self._lines[row]):
                draw_text(painter, QRectF(6, start + at * _LINE, self.width, _ROW), line, colours.text, font, LEFT)
            changes = any(swing.changes)
            colour, box = colours.text if changes else colours.muted, QRectF(effects, top, _EFFECTS, _ROW)
            if self._effects:
                draw_text(painter, box, swing_effect(swing), colour, figure_font(11), LEFT)
            if not swing.fitted:
                draw_text(painter, QRectF(now + 6, top, 70, _ROW), "not fitted", colours.muted, small, LEFT)
                continue
            left, right = self._x(swing.better), self._x(swing.worse)
            painter.fillRect(QRectF(left, top + 4, now - left, _ROW - 8), QColor(colours.accent))
            painter.fillRect(QRectF(now, top + 4, right - now, _ROW - 8), QColor(colours.warning_fill))
            for x, chance, side in ((left - _VALUE - 4, swing.better, RIGHT), (right + 4, swing.worse, LEFT)):
                draw_text(painter, QRectF(x, top, _VALUE, _ROW), chance_text(chance), colours.text, small, side)
        painter.setPen(pen(colours.text))
        painter.drawLine(QLineF(now, _TOP - 2, now, bottom))
