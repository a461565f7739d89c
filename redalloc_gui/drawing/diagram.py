"""The reliability block diagram: subsystems in series from left to right, wrapping like lines of text."""

import bisect
import heapq
import itertools

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QPainter

from redalloc.model import fields
from redalloc.model.figures import chance_text, percent_text, plural
from redalloc.model.problem import component_name
from redalloc.questions.answer import Answer
from redalloc.text.advice import single_points, weakest
from redalloc.text.verdict import parts_text
from redalloc_gui.drawing.figure import Figure, draw_text, figure_font, pen
from redalloc_gui.theme import Colours

_CELL, _USUAL_CELL, _WIDEST_CELL, _MARGIN = 98, 170, 260, 18
_UNIT, _PITCH, _MOST_UNITS = 15, 19, 7
_HEAD, _LINE, _FOOT = 24, 15, 16


class Diagram(Figure):
    description = "Reliability block diagram"

    def __init__(self, answer: Answer, width: float, colours: Colours) -> None:
        super().__init__(max(width, _CELL + 2 * _MARGIN), 0, colours)
        self._problem, self._rows = answer.problem, answer.result.subsystems
        self._weak, self._alone = set(weakest(answer.result)), set(single_points(answer.problem, answer.result))
        count, room = len(self._rows), self.width - 2 * _MARGIN
        needed = self._room_for_names()
        lines = -(-count // max(int(room // needed), 1))
        self._across = -(-count // lines)
        self._cell = min(room / self._across, max(needed, _USUAL_CELL))
        self._left = (self.width - self._across * self._cell) / 2
        self._stacks, self._tops = [], [8.0]
        for first in range(0, count, self._across):
            held = range(first, min(first + self._across, count))
            self._stacks.append(_PITCH * min(max(self._rows[index].count for index in held), _MOST_UNITS))
            notes = max(len(self._notes(index)) for index in held)
            self._tops.append(self._tops[-1] + _HEAD + self._stacks[-1] + _LINE * notes + 4 + _FOOT)
        self.height, self.breaks = self._tops[-1], self._tops[1:-1]

    def _room_for_names(self) -> float:
        bold, small = QFontMetricsF(figure_font(11, bold=True)), QFontMetricsF(figure_font(10))
        subsystems = heapq.nlargest(20, (row.name for row in self._rows), key=len)
        pairs = zip(self._problem.subsystems, self._rows, strict=True)
        fitted = (part.name for each, row in pairs for part in itertools.compress(each.components, row.components))
        widths = [bold.horizontalAdvance(name[:60]) + 10 for name in subsystems]
        widths += [small.horizontalAdvance(name[:60]) + 54 for name in heapq.nlargest(20, fitted, key=len)]
        return min(max(_CELL, *widths), _WIDEST_CELL)

    def _notes(self, index: int) -> list[tuple[str, str]]:
        """The lines under a subsystem, with their colours."""
        subsystem, row, colours = self._problem.subsystems[index], self._rows[index], self.colours
        required, standby = subsystem.required or 1, subsystem.redundancy == fields.COLD_STANDBY
        notes = [(f"{required} of {row.count:,}" if required != 1 else plural(row.count, "unit"), colours.text)]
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
        ends, named = list(itertools.accumulate(row.components)), len(row.components) > 1
        running = subsystem.required or 1 if subsystem.redundancy == fields.COLD_STANDBY else row.count
        drawn = range(row.count) if row.count <= _MOST_UNITS else [*range(_MOST_UNITS - 2), None, row.count - 1]

        def unit(number: int) -> tuple[str, bool]:
            name = component_name(subsystem, bisect.bisect(ends, number)) if named else subsystem.components[0].name
            return name or f"{number + 1:,}", not isinstance(running, int) or number >= running

        return [None if number is None else unit(number) for number in drawn]

    def place_of(self, subsystem: int) -> QRectF | None:
        if not 0 <= subsystem < len(self._rows):
            return None
        line, across = divmod(subsystem, self._across)
        top, bottom = self._tops[line : line + 2]
        return QRectF(self._left + across * self._cell, top, self._cell, bottom - top - _FOOT + 2)

    def subsystem_at(self, point: QPointF) -> int | None:
        index = (bisect.bisect(self._tops, point.y()) - 1) * self._across + int((point.x() - self._left) // self._cell)
        return index if (place := self.place_of(index)) and place.contains(point) else None

    def tip_at(self, point: QPointF) -> str:
        if (index := self.subsystem_at(point)) is None:
            return ""
        row = self._rows[index]
        parts = parts_text(self._problem.subsystems[index], row.components) or plural(row.count, "unit")
        chance, share = chance_text(row.unreliability), percent_text(row.share)
        return f"{row.name}\n{parts}\nFailure probability {chance}, {share} of the system's"

    def _wire_height(self, line: int) -> float:
        return self._tops[line] + _HEAD + self._stacks[line] / 2

    def paint(self, painter: QPainter, area: QRectF) -> None:
        first = max(bisect.bisect(self._tops, area.top() + 0.5) - 1, 0)
        for line in range(first, min(bisect.bisect_left(self._tops, area.bottom() - 0.5), len(self._stacks))):
            held = range(line * self._across, min((line + 1) * self._across, len(self._rows)))
            for index in held:
                self._paint_subsystem(painter, index, line)
            self._paint_ends(painter, line, self._left + len(held) * self._cell)

    def _paint_ends(self, painter: QPainter, line: int, right: float) -> None:
        """A terminal at each end of the system, and between lines the wire that leads back to the left."""
        y, left, right = self._wire_height(line), self._left - 8, right + 8
        painter.setPen(pen(self.colours.muted, 1.2))
        painter.setBrush(QColor(self.colours.muted))
        painter.drawLines([QLineF(left, y, left + 8, y), QLineF(right - 8, y, right, y)])
        if line:
            painter.drawLine(QLineF(left, self._tops[line], left, y))
        else:
            painter.drawEllipse(QPointF(left, y), 3, 3)
        if line + 1 < len(self._stacks):
            bottom = self._tops[line + 1]
            corners = ((right, y), (right, bottom - 8), (left, bottom - 8), (left, bottom))
            painter.drawPolyline([QPointF(*corner) for corner in corners])
        else:
            painter.drawEllipse(QPointF(right, y), 3, 3)

    def _paint_subsystem(self, painter: QPainter, index: int, line: int) -> None:
        colours, place, y = self.colours, self.place_of(index), self._wire_height(line)
        assert place is not None
        if index == self.selected:
            painter.setPen(pen(colours.accent, 1.5))
            painter.setBrush(Qt.BrushStyle.NoBrush)
            painter.drawRoundedRect(place.adjusted(1, 1, -1, -1), 5, 5)
        box = QRectF(place.left() + 3, place.top() + 3, place.width() - 6, _LINE + 2)
        draw_text(painter, box, self._rows[index].name, colours.text, figure_font(11, bold=True))
        box.moveTop(y + self._stacks[line] / 2 + 2)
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
        if index in self._alone:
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
            draw_text(painter, box.adjusted(2, 0, -2, 0), name, colours.text, figure_font(10))
        if subsystem.redundancy == fields.COLD_STANDBY and len(units) > 1:
            self._paint_node(painter, QPointF(left, y), "S")
        if subsystem.required not in (None, 1):
            self._paint_node(
                painter, QPointF(right, y), str(subsystem.required) if len(str(subsystem.required)) < 3 else "k"
            )

    def _paint_node(self, painter: QPainter, centre: QPointF, text: str) -> None:
        painter.setPen(pen(self.colours.text, 1.1))
        painter.setBrush(QColor(self.colours.base))
        painter.drawEllipse(centre, 8.5, 8.5)
        box = QRectF(centre.x() - 10, centre.y() - 10, 20, 20)
        draw_text(painter, box, text, self.colours.text, figure_font(10, bold=True))


def diagram_key(answer: Answer) -> str:
    """Explains those marks that this diagram has."""
    subsystems = answer.problem.subsystems
    marks = (
        (True, "Stacked units are in parallel."),
        (any(each.required not in (None, 1) for each in subsystems), "A ringed number says how many must work."),
        (any(each.redundancy != fields.ACTIVE for each in subsystems), "S switches to the dashed cold spares."),
        (weakest(answer.result), "▲ has the largest share of the failures."),
        (single_points(answer.problem, answer.result), "● has no spare, so one failure stops the system."),
    )
    return " ".join(text for applies, text in marks if applies)
