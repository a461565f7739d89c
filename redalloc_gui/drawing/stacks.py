"""A subsystem in the diagram: its name, its stack of units, and the notes under it."""

import bisect
import itertools

from PySide6.QtCore import QLineF, QPointF, QRectF
from PySide6.QtGui import QColor, QFontMetricsF, QPainter

from redalloc.analyses.answer import Answer
from redalloc.problem.definition import Problem, component_name
from redalloc.problem.figures import percent_text, plural
from redalloc.text.advice import single_points, weakest
from redalloc.text.fitting import NOT_FITTED, fittings
from redalloc_gui.drawing.figure import draw_text, figure_font, pen
from redalloc_gui.drawing.shapes import Kind, Shape
from redalloc_gui.theme import Colours

NARROWEST, _WIDEST, _LONGEST = 98, 260, 420
_UNIT, _PITCH, _MOST_UNITS = 15, 19, 7
_LINE, _PLAIN = 15, 14


class Stacks:
    """Without an answer, each subsystem is one plain box."""

    def __init__(self, problem: Problem, answer: Answer | None, colours: Colours) -> None:
        self._problem, self._rows, self._colours = problem, answer.result.subsystems if answer else (), colours
        self._fittings = fittings(problem, answer.result) if answer else []
        self._weak = set(weakest(answer.result) if answer else ())
        self._alone = set(single_points(problem, answer.result) if answer else ())
        self._head = 20 if problem.blocks else 24
        bold, small = QFontMetricsF(figure_font(11, bold=True)), QFontMetricsF(figure_font(10))
        plain = QFontMetricsF(figure_font(11))
        self._widths = [bold.horizontalAdvance(each.name[:90]) + (12 if answer else 28) for each in problem.subsystems]
        for index, row in enumerate(self._rows):
            if self._fittings[index].vote and (unit := self._units(index)[0]):
                self._widths[index] = max(self._widths[index], small.horizontalAdvance(unit[0][:90]) + 56)
            if not row.count:
                self._widths[index] = max(self._widths[index], small.horizontalAdvance(NOT_FITTED) + 56)
            for part in itertools.compress(problem.subsystems[index].components, row.components):
                if part.name:
                    self._widths[index] = max(self._widths[index], small.horizontalAdvance(part.name[:90]) + 56)
            if index in self._weak or sum(map(bool, row.components)) > 1 or self._fittings[index].vote:
                notes = (plain.horizontalAdvance(text[:90]) + 8 for text, _ in self._notes(index))
                self._widths[index] = max([self._widths[index], *notes])

    def room_for_names(self) -> float:
        return min(max([NARROWEST, *self._widths]), _WIDEST)

    def shape(self, index: int, least: float, room: float) -> Shape:
        """It is as wide as its names need, if there is room."""
        width = max(least, min(self._widths[index], _LONGEST, max(room, _WIDEST)))
        if not self._rows:
            return Shape(width, _PLAIN + 5, _PLAIN + 5, Kind.SUBSYSTEM, index)
        reach = _PITCH * min(self._rows[index].count or 1, _MOST_UNITS) / 2
        return Shape(width, self._head + reach, reach + _LINE * len(self._notes(index)) + 5, Kind.SUBSYSTEM, index)

    def edge_and_fill(self, index: int) -> tuple[str, str]:
        colours = self._colours
        if not self._rows or not self._rows[index].count:
            return colours.muted, colours.base
        if index in self._alone:
            return colours.error, colours.error_tint
        return (colours.warning, colours.warning_tint) if index in self._weak else (colours.accent, colours.accent_tint)

    def _paint_plain(self, painter: QPainter, index: int, place: QRectF, y: float) -> None:
        colours, box = self._colours, QRectF(place.left() + 8, y - _PLAIN, place.width() - 16, 2 * _PLAIN)
        painter.setPen(pen(colours.muted, 1.2))
        painter.drawLine(QLineF(place.left(), y, place.right(), y))
        painter.setBrush(QColor(colours.base))
        painter.drawRoundedRect(box, 3, 3)
        name = self._problem.subsystems[index].name
        draw_text(painter, box.adjusted(2, 0, -2, 0), name, colours.text, figure_font(11, bold=True))

    def _notes(self, index: int) -> list[tuple[str, str]]:
        """The lines under a subsystem, with their colours. Among blocks, where room is short, none is a bare count."""
        fitting, row, colours = self._fittings[index], self._rows[index], self._colours
        if not row.count:
            return []
        is_bare_count, notes = fitting.size == f"{row.count:,}", []
        if not is_bare_count or row.count > _MOST_UNITS or not self._problem.blocks:
            notes.append((plural(row.count, "unit") if is_bare_count else fitting.size, colours.text))
        if sum(map(bool, row.components)) > 1 and is_bare_count:
            notes += [(each, colours.muted) for each in fitting.parts.split(" + ", 2)]
        marks = (
            (fitting.rule, fitting.rule, colours.muted),
            (fitting.testing, fitting.testing, colours.muted),
            (fitting.item.common_cause and row.count > 1, "common cause", colours.muted),
            (index in self._weak, f"▲ weakest, {percent_text(row.share)}", colours.warning),
            (index in self._alone, "● single point", colours.error),
        )
        return notes + [(text, colour) for applies, text, colour in marks if applies]

    def _units(self, index: int) -> list[tuple[str, bool] | None]:
        """The name of each unit drawn, and whether it is a waiting spare. None stands for those left out."""
        subsystem, row = self._problem.subsystems[index], self._rows[index]
        if not row.count:
            return [(NOT_FITTED, True)]
        ends, named, fitting = (
            list(itertools.accumulate(row.components)),
            len(row.components) > 1,
            self._fittings[index],
        )
        running = row.count - fitting.spares * fitting.model.waits
        drawn = range(row.count) if row.count <= _MOST_UNITS else [*range(_MOST_UNITS - 2), None, row.count - 1]

        def unit(number: int) -> tuple[str, bool]:
            name = component_name(subsystem, bisect.bisect(ends, number)) if named else subsystem.components[0].name
            name = fitting.parts if fitting.vote else name
            return name or f"{number + 1:,}", number >= running

        return [None if number is None else unit(number) for number in drawn]

    def paint(self, painter: QPainter, index: int, place: QRectF, y: float) -> None:
        """`y` is the height of the wire."""
        if not self._rows:
            self._paint_plain(painter, index, place, y)
            return
        colours, fitted = self._colours, self._rows[index].count > 0
        ink = colours.text if fitted else colours.muted
        box = QRectF(place.left() + 3, place.top() + 3, place.width() - 6, _LINE + 2)
        draw_text(painter, box, self._rows[index].name, ink, figure_font(11, bold=True))
        box.moveTop(2 * y - place.top() - self._head + 2)
        for text, colour in self._notes(index):
            draw_text(painter, box, text, colour, figure_font(11))
            box.translate(0, _LINE)

        units, fitting = self._units(index), self._fittings[index]
        heights = [y + (at - (len(units) - 1) / 2) * _PITCH for at in range(len(units))]
        left, right = place.left() + 13, place.right() - 13
        painter.setPen(pen(colours.muted, 1.2))
        wires = [QLineF(place.left(), y, left, y), QLineF(right, y, place.right(), y)]
        wires += [QLineF(x, heights[0], x, heights[-1]) for x in (left, right) if len(units) > 1]
        painter.drawLines(
            wires + [QLineF(left, at, right, at) for at, unit in zip(heights, units, strict=True) if unit]
        )
        edge, fill = self.edge_and_fill(index)
        for at, unit in zip(heights, units, strict=True):
            box = QRectF(left + 11, at - _UNIT / 2, right - left - 22, _UNIT)
            name, spare = unit or (f"{self._rows[index].count - _MOST_UNITS + 1:,} more", False)
            if unit:
                painter.setPen(pen(edge, 1.1, dashed=spare))
                painter.setBrush(QColor(colours.base if spare else fill))
                painter.drawRoundedRect(box, 2.5, 2.5)
            draw_text(painter, box.adjusted(2, 0, -2, 0), name, ink, figure_font(10))
        if fitting.model.waits and fitting.spares:
            paint_ring(painter, QPointF(left, y), "S", colours)
        if fitted and fitting.required not in (None, 1):
            paint_ring(painter, QPointF(right, y), str(fitting.required), colours)


def paint_ring(painter: QPainter, centre: QPointF, text: str, colours: Colours) -> None:
    painter.setPen(pen(colours.text, 1.1))
    painter.setBrush(QColor(colours.base))
    painter.drawEllipse(centre, 8.5, 8.5)
    box = QRectF(centre.x() - 10, centre.y() - 10, 20, 20)
    draw_text(painter, box, text if len(text) < 3 else "k", colours.text, figure_font(10, bold=True))
