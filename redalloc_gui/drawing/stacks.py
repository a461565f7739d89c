"""A subsystem in the diagram: its name, its stack of units, and the notes under it."""

import bisect
import heapq
import itertools

from PySide6.QtCore import QLineF, QPointF, QRectF
from PySide6.QtGui import QColor, QFontMetricsF, QPainter

from redalloc.model import fields
from redalloc.model.figures import percent_text, plural
from redalloc.model.problem import component_name
from redalloc.questions.answer import Answer
from redalloc.text.advice import single_points, weakest
from redalloc.text.outline import NOT_FITTED
from redalloc.text.verdict import parts_text
from redalloc_gui.drawing.figure import draw_text, figure_font, pen
from redalloc_gui.drawing.shapes import Kind, Shape
from redalloc_gui.theme import Colours

NARROWEST, _WIDEST = 98, 260
_UNIT, _PITCH, _MOST_UNITS = 15, 19, 7
_LINE = 15


class Stacks:
    def __init__(self, answer: Answer, colours: Colours) -> None:
        self._problem, self._rows, self._colours = answer.problem, answer.result.subsystems, colours
        self._weak, self._alone = set(weakest(answer.result)), set(single_points(answer.problem, answer.result))
        self._head = 20 if answer.problem.blocks else 24

    def room_for_names(self) -> float:
        bold, small = QFontMetricsF(figure_font(11, bold=True)), QFontMetricsF(figure_font(10))
        subsystems = heapq.nlargest(20, (row.name for row in self._rows), key=len)
        pairs = zip(self._problem.subsystems, self._rows, strict=True)
        fitted = (part.name for each, row in pairs for part in itertools.compress(each.components, row.components))
        widths = [bold.horizontalAdvance(name[:60]) + 10 for name in subsystems]
        widths += [small.horizontalAdvance(name[:60]) + 54 for name in heapq.nlargest(20, fitted, key=len)]
        return min(max(NARROWEST, *widths), _WIDEST)

    def shape(self, index: int, width: float) -> Shape:
        reach = _PITCH * min(self._rows[index].count or 1, _MOST_UNITS) / 2
        return Shape(width, self._head + reach, reach + _LINE * len(self._notes(index)) + 5, Kind.SUBSYSTEM, index)

    def _notes(self, index: int) -> list[tuple[str, str]]:
        """The lines under a subsystem, with their colours. Among blocks, where room is short, none is a bare count."""
        subsystem, row, colours = self._problem.subsystems[index], self._rows[index], self._colours
        if not row.count:
            return []
        required, standby = subsystem.required or 1, subsystem.redundancy == fields.COLD_STANDBY
        notes = []
        if required != 1 or row.count > _MOST_UNITS or not self._problem.blocks:
            notes.append((f"{required} of {row.count:,}" if required != 1 else plural(row.count, "unit"), colours.text))
        if sum(map(bool, row.components)) > 1:
            notes += [(each, colours.muted) for each in parts_text(subsystem, row.components).split(" + ", 2)]
        marks = (
            (standby, "cold standby", colours.muted),
            (subsystem.common_cause, "common cause", colours.muted),
            (index in self._weak, f"▲ weakest, {percent_text(row.share)}", colours.warning),
            (index in self._alone, "● single point", colours.error),
        )
        return notes + [(text, colour) for applies, text, colour in marks if applies]

    def _units(self, index: int) -> list[tuple[str, bool] | None]:
        """The name of each unit drawn, and whether it is a cold spare. None stands for those left out."""
        subsystem, row = self._problem.subsystems[index], self._rows[index]
        if not row.count:
            return [(NOT_FITTED, True)]
        ends, named = list(itertools.accumulate(row.components)), len(row.components) > 1
        running = subsystem.required or 1 if subsystem.redundancy == fields.COLD_STANDBY else row.count
        drawn = range(row.count) if row.count <= _MOST_UNITS else [*range(_MOST_UNITS - 2), None, row.count - 1]

        def unit(number: int) -> tuple[str, bool]:
            name = component_name(subsystem, bisect.bisect(ends, number)) if named else subsystem.components[0].name
            return name or f"{number + 1:,}", not isinstance(running, int) or number >= running

        return [None if number is None else unit(number) for number in drawn]

    def paint(self, painter: QPainter, index: int, place: QRectF, y: float) -> None:
        """`y` is the height of the wire."""
        colours, fitted = self._colours, self._rows[index].count > 0
        ink = colours.text if fitted else colours.muted
        box = QRectF(place.left() + 3, place.top() + 3, place.width() - 6, _LINE + 2)
        draw_text(painter, box, self._rows[index].name, ink, figure_font(11, bold=True))
        box.moveTop(2 * y - place.top() - self._head + 2)
        for text, colour in self._notes(index):
            draw_text(painter, box, text, colour, figure_font(11))
            box.translate(0, _LINE)

        units, subsystem = self._units(index), self._problem.subsystems[index]
        heights = [y + (at - (len(units) - 1) / 2) * _PITCH for at in range(len(units))]
        left, right = place.left() + 13, place.right() - 13
        painter.setPen(pen(colours.muted, 1.2))
        wires = [QLineF(place.left(), y, left, y), QLineF(right, y, place.right(), y)]
        wires += [QLineF(x, heights[0], x, heights[-1]) for x in (left, right) if len(units) > 1]
        painter.drawLines(
            wires + [QLineF(left, at, right, at) for at, unit in zip(heights, units, strict=True) if unit]
        )
        edge, fill = colours.accent, colours.accent_tint
        if not fitted:
            edge = colours.muted
        elif index in self._alone:
            edge, fill = colours.error, colours.error_tint
        elif index in self._weak:
            edge, fill = colours.warning, colours.warning_tint
        for at, unit in zip(heights, units, strict=True):
            box = QRectF(left + 11, at - _UNIT / 2, right - left - 22, _UNIT)
            name, spare = unit or (f"{self._rows[index].count - _MOST_UNITS + 1:,} more", False)
            if unit:
                painter.setPen(pen(edge, 1.1, dashed=spare))
                painter.setBrush(QColor(colours.base if spare else fill))
                painter.drawRoundedRect(box, 2.5, 2.5)
            draw_text(painter, box.adjusted(2, 0, -2, 0), name, ink, figure_font(10))
        if subsystem.redundancy == fields.COLD_STANDBY and len(units) > 1:
            paint_ring(painter, QPointF(left, y), "S", colours)
        if fitted and subsystem.required not in (None, 1):
            paint_ring(painter, QPointF(right, y), str(subsystem.required), colours)


def paint_ring(painter: QPainter, centre: QPointF, text: str, colours: Colours) -> None:
    painter.setPen(pen(colours.text, 1.1))
    painter.setBrush(QColor(colours.base))
    painter.drawEllipse(centre, 8.5, 8.5)
    box = QRectF(centre.x() - 10, centre.y() - 10, 20, 20)
    draw_text(painter, box, text if len(text) < 3 else "k", colours.text, figure_font(10, bold=True))
