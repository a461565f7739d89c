"""What the models of all the tables share: their roles, and changes of shape without a reset."""

import sys
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt, QTimer
from PySide6.QtGui import QColor

from redalloc.text.grids import Grid
from redalloc_gui.theme import theme
from redalloc_gui.widgets.labels import tip

Index = QModelIndex | QPersistentModelIndex
ROOT = QModelIndex()
Role = Qt.ItemDataRole
# Plain numbers, because the views ask for thousands of cells and comparing enumerations is slow.
DISPLAY, EDIT, TOOLTIP, ALIGNMENT = (
    int(each) for each in (Role.DisplayRole, Role.EditRole, Role.ToolTipRole, Role.TextAlignmentRole)
)
FOREGROUND, BACKGROUND, DECORATION, FONT, DESCRIPTION = (
    int(each)
    for each in (
        Role.ForegroundRole,
        Role.BackgroundRole,
        Role.DecorationRole,
        Role.FontRole,
        Role.AccessibleDescriptionRole,
    )
)
BAR, CHOICES, CHANGED = (int(Role.UserRole) + each for each in range(3))
LEFT = int(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter)
RIGHT = int(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)


class TableModel(QAbstractTableModel):
    """Grows and shrinks at its ends, so that the cursor, the selection and the scroll position stay where they are."""

    _height = _width = 0

    def rowCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else self._height

    def columnCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else self._width

    def cell(self, index: Index, role: int) -> Any:
        raise NotImplementedError

    def data(self, index: Index, role: int = DISPLAY) -> Any:
        try:
            return self.cell(index, role) if index.isValid() else None
        except Exception as error:  # Raised through a view that is painting, it would end the process.
            QTimer.singleShot(0, partial(sys.excepthook, type(error), error, error.__traceback__))
            return None

    def reshape(self, height: int, width: int, swap: Callable[[], None]) -> None:
        """`swap` puts the new content in place, at the moment when both the old and the new cover every cell."""
        if height < self._height:
            self.beginRemoveRows(ROOT, height, self._height - 1)
            self._height = height
            self.endRemoveRows()
        if width < self._width:
            self.beginRemoveColumns(ROOT, width, self._width - 1)
            self._width = width
            self.endRemoveColumns()
        swap()
        if width > self._width:
            self.beginInsertColumns(ROOT, self._width, width - 1)
            self._width = width
            self.endInsertColumns()
        if height > self._height:
            self.beginInsertRows(ROOT, self._height, height - 1)
            self._height = height
            self.endInsertRows()
        if width:
            self.headerDataChanged.emit(Qt.Orientation.Horizontal, 0, width - 1)
        self.repaint()

    def repaint(self, first_column: int = 0) -> None:
        if self._height and self._width:
            self.dataChanged.emit(self.index(0, first_column), self.index(self._height - 1, self._width - 1))


class GridModel(TableModel):
    """A grid of text to read. `styles` may answer for other roles, by the grid's row and column.

    `order` holds the grid's row for each row that is shown.
    """

    def __init__(self) -> None:
        super().__init__()
        self.grid = Grid(0, [])
        self._styles: Callable[[int, int, int], Any] | None = None
        self._dimmed = False
        self.order: Sequence[int] = ()

    def show(self, grid: Grid, styles: Callable[[int, int, int], Any] | None = None, order: Sequence[int] = ()) -> None:
        def swap() -> None:
            self.grid, self._styles, self.order = grid, styles, order or range(grid.rows)

        self.reshape(grid.rows, len(grid.columns), swap)

    def dim(self, dimmed: bool) -> None:
        if dimmed != self._dimmed:
            self._dimmed = dimmed
            self.repaint()

    def cell(self, index: Index, role: int) -> Any:
        column, row = self.grid.columns[index.column()], self.order[index.row()]
        if role == DISPLAY:
            return column.cell(row)
        if role == ALIGNMENT:
            return RIGHT if column.numeric else LEFT
        if role == TOOLTIP:
            return tip("\n".join(filter(None, (column.cell(row).strip(), column.help))))
        if self._dimmed and role in (FOREGROUND, BACKGROUND, BAR):
            return QColor(theme.colours.muted) if role == FOREGROUND else None
        if role == BAR and column.bar:
            return column.bar(row)
        return self._styles(row, index.column(), role) if self._styles else None

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = DISPLAY) -> Any:
        if orientation == Qt.Orientation.Vertical or not 0 <= section < len(self.grid.columns):
            return None
        column = self.grid.columns[section]
        return header_data(role, column.title, column.help, column.numeric)


def header_data(role: int, title: str, help: str, numeric: bool) -> Any:
    if role == TOOLTIP:
        return tip(help or title)
    return {DISPLAY: title, DESCRIPTION: help, ALIGNMENT: RIGHT if numeric else LEFT}.get(role)
