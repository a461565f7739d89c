"""A table of results in which no name or number is cut."""

import itertools
from functools import cached_property, partial

from PySide6.QtCore import QRect, QTimer
from PySide6.QtGui import QFontMetrics

from redalloc_gui.widgets.labels import restyled
from redalloc_gui.widgets.table_view import TableView
from redalloc_gui.widgets.tables import GridModel

_GRACE_MS = 120


class WholeColumnsView(TableView):
    """Its columns come in the order of their need. Those that do not fit lie wholly beyond the edge, a scroll away."""

    def __init__(self, model: GridModel, name: str) -> None:
        super().__init__(model, name)
        self._cells, self._dimming = model, QTimer(self, singleShot=True, interval=_GRACE_MS)
        self._dimming.timeout.connect(partial(model.dim, True))

    @cached_property
    def _bold(self) -> QFontMetrics:
        return QFontMetrics(restyled(self.font(), bold=True))

    def _cell_width(self, row: int, column: int) -> int:
        """Straight from the grid, since asking the model for each role of each cell would slow every edit."""
        model = self._cells
        shown, row = model.grid.columns[column], model.order[row]
        is_bold = shown.bold and shown.bold(row)
        measure = self._bold.horizontalAdvance if is_bold else self._text_width
        return max(map(measure, shown.cell(row)[:60].split("\n"))) + self.extra_width(row, column)

    def holds_easily(self, text: str, box: QRect) -> bool:
        """Columns here have little room to spare, and a closer look at each cell would slow every paint."""
        in_view = box.left() >= 0 and box.right() <= self.viewport().width()
        return in_view and not self._chosen and self._text_width(text) + 2 * self.padding + 8 <= box.width()

    def squeezed(self, widths: list[int]) -> list[int]:
        room = self.viewport().width()
        fitting = sum(edge <= room for edge in itertools.accumulate(widths))
        if fitting < min(3, len(widths)):  # A very long name must give way after all.
            first = max(room - sum(widths[1:3]), room // 3)
            widths = [min(widths[0], first), *widths[1:]]
            fitting = max(sum(edge <= room for edge in itertools.accumulate(widths)), 1)
        each, rest = divmod(max(room - sum(widths[:fitting]), 0), fitting)
        return [width + each * (at < fitting) + rest * (at == 0) for at, width in enumerate(widths)]

    def dim(self, dimmed: bool) -> None:
        """Greys the table as out of date, after a moment. Most answers are in by then, and spare it a whole paint."""
        if not dimmed:
            self._dimming.stop()
            self._cells.dim(False)
        elif not self._dimming.isActive():
            self._dimming.start()
