"""The result's table: a row for each subsystem and block. It sorts, and it shares the selection."""

import re
from typing import Any

from PySide6.QtCore import QItemSelection, QItemSelectionModel
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QTableView

from redalloc.text.grids import Column, Grid
from redalloc.text.outline import Outline
from redalloc_gui.editing.document import Document
from redalloc_gui.panes.whole_columns import WholeColumnsView
from redalloc_gui.theme import theme
from redalloc_gui.widgets import tables
from redalloc_gui.widgets.labels import restyled
from redalloc_gui.widgets.tables import GridModel

_ROOMY = 5  # With more columns, their titles take two lines.


class DesignTable(WholeColumnsView):
    """A click on a header sorts by it, a second one turns the order round, and a third brings back the system's."""

    def __init__(self, model: GridModel, document: Document) -> None:
        super().__init__(model, "Design")
        self._project = document
        self._grid, self._following = Grid(0, []), False
        self._outline: Outline | None = None
        self._names: list[str] = []
        self._sorted_by, self._clicks = "", 0
        self.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        self.horizontalHeader().sectionPressed.disconnect()  # It would select the column.
        self.horizontalHeader().sectionClicked.connect(self.sort_by)
        self.selectionModel().selectionChanged.connect(self._share_selection)
        document.selected.connect(self._follow_selection)

    def show_design(self, outline: Outline | None, grid: Grid) -> None:
        self._grid, self._outline = grid, outline
        self._show_sorted()

    def extra_width(self, row: int, column: int) -> int:
        return 30 * bool(self._cells.grid.columns[column].bar)

    def sort_by(self, column: int) -> None:
        title = self._grid.columns[column].title
        self._clicks = (self._clicks + 1) % 3 if title == self._sorted_by else 1
        self._sorted_by = title
        self._show_sorted()

    def _show_sorted(self) -> None:
        outline, columns, order = self._outline, list(self._grid.columns), []
        at = next((at for at, each in enumerate(columns) if each.title == self._sorted_by), None)
        if outline and at is not None and self._clicks:
            column = columns[at]
            descending = (self._clicks == 1) == (column.key is not None)  # The largest number first, but A before Z.
            order = outline.sorted_rows(column.key or (lambda row: _natural(column, row)), descending)
            columns[at] = column._replace(title=f"{column.title} {'▾' if descending else '▴'}")
        if len(columns) > _ROOMY:
            columns = [each._replace(title=_in_two_lines(each.title)) for each in columns]
        bold = restyled(self.font(), bold=True)

        def style(row: int, at: int, role: int) -> Any:
            column, fitted = columns[at], outline and outline.at(row).count
            if role == tables.FONT and fitted and column.bold and column.bold(row):
                return bold
            if role == tables.FOREGROUND and not fitted and not (column.differs and column.differs(row)):
                return QColor(theme.colours.muted)
            if role == tables.BACKGROUND and column.differs and column.differs(row):
                return QColor(theme.colours.warning_tint)
            return None

        self._following = True  # Rows that go take their selection with them.
        self._cells.show(Grid(self._grid.rows, columns), style, order)
        self._names = [outline.at(row).name for row in self._cells.order] if outline else []
        self._following = False
        self._follow_selection(scroll=False)

    def _selected_rows(self) -> list[int]:
        return self.selected_cells()[0] if self.selectionModel().hasSelection() else []

    def _share_selection(self) -> None:
        if not self._following:
            self._following = True
            self._project.select(self._names[row] for row in self._selected_rows())
            self._following = False

    def _follow_selection(self, scroll: bool = True) -> None:
        wanted = set(self._project.selection)
        rows = [row for row, name in enumerate(self._names) if name in wanted]
        if self._following or rows == self._selected_rows():
            return
        self._following, selection, model, held = True, QItemSelection(), self._cells, set(rows)
        starts, ends = ([row for row in rows if row + step not in held] for step in (-1, 1))
        for start, end in zip(starts, ends, strict=True):
            selection.select(model.index(start, 0), model.index(end, model.columnCount() - 1))
        if rows and scroll:
            self.selectionModel().setCurrentIndex(model.index(rows[0], 0), QItemSelectionModel.SelectionFlag.NoUpdate)
        self.selectionModel().select(selection, QItemSelectionModel.SelectionFlag.ClearAndSelect)
        self._following = False


def _in_two_lines(title: str) -> str:
    words = title.split(" ")
    ways = (f"{' '.join(words[:at])}\n{' '.join(words[at:])}" for at in range(1, len(words)) if len(words[at]) > 1)
    return min(ways, key=lambda way: max(map(len, way.splitlines())), default=title)


def _natural(column: Column, row: int) -> list[str]:
    """So that "Pump 2" comes before "Pump 10"."""
    return [
        each.zfill(20) if each.isdigit() else each for each in re.split(r"(\d+)", column.cell(row).strip().casefold())
    ]
