"""A table of results in which no name or number is cut."""

import itertools
from functools import cached_property
from typing import cast

from PySide6.QtGui import QFontMetrics

from redalloc_gui.widgets.labels import restyled
from redalloc_gui.widgets.table_view import TableView
from redalloc_gui.widgets.tables import GridModel


class WholeColumnsView(TableView):
    """Its columns come in the order of their need. Those that do not fit lie wholly beyond the edge, a scroll away."""

    @cached_property
    def _bold(self) -> QFontMetrics:
        return QFontMetrics(restyled(self.font(), bold=True))

    def _cell_width(self, row: int, column: int) -> int:
        """Straight from the grid, since asking the model for each role of each cell would slow every edit."""
        model = cast(GridModel, self.model())
        shown, row = model.grid.columns[column], model.order[row]
        is_bold = shown.bold and shown.bold(row)
        measure = self._bold.horizontalAdvance if is_bold else self._text_width
        return max(map(measure, shown.cell(row)[:60].split("\n"))) + self.extra_width(row, column)

    def squeezed(self, widths: list[int]) -> list[int]:
        room = self.viewport().width()
        fitting = sum(edge <= room for edge in itertools.accumulate(widths))
        if fitting < min(3, len(widths)):  # A very long name must give way after all.
            first = max(room - sum(widths[1:3]), room // 3)
            widths = [min(widths[0], first), *widths[1:]]
            fitting = max(sum(edge <= room for edge in itertools.accumulate(widths)), 1)
        each, rest = divmod(max(room - sum(widths[:fitting]), 0), fitting)
        return [width + each * (at < fitting) + rest * (at == 0) for at, width in enumerate(widths)]
