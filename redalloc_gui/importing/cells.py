"""A table's cells, with the numbers and letters by which messages name them."""

from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt, Signal
from PySide6.QtGui import QColor, QContextMenuEvent, QFont, QFontMetrics, QKeyEvent, QMouseEvent
from PySide6.QtWidgets import QMenu, QTableView

from redalloc.errors import FileError, safe_text
from redalloc.problem.source import Recipe
from redalloc.tables.cells.sheet import MAX_TABLE_COLUMNS, Row, Sheet, column_letter
from redalloc.tables.meaning import headers
from redalloc.tables.meaning.layout import Layout
from redalloc.tables.steps.ranges import Area, area_of
from redalloc_gui.theme import theme
from redalloc_gui.widgets.labels import restyled, tip
from redalloc_gui.widgets.table_view import table_style

_Index = QModelIndex | QPersistentModelIndex
_Role = Qt.ItemDataRole
_TOP = QModelIndex()
_MEASURED_ROWS, _MEASURED_COLUMNS, _WIDEST = 40, 100, 260


class _CellModel(QAbstractTableModel):
    """What is not read is greyed, and a range that the user has given is tinted."""

    def __init__(self, view: QTableView) -> None:
        super().__init__(view)
        self._bold: QFont = restyled(view.font(), bold=True)
        self.rows: list[Row] = []
        self.width = 0
        self.layout: Layout | None = None
        self.area: Area | None = None

    def rowCount(self, parent: _Index = _TOP) -> int:
        return len(self.rows)

    def columnCount(self, parent: _Index = _TOP) -> int:
        return self.width

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _Role.DisplayRole) -> Any:
        if role != _Role.DisplayRole:
            return None
        return column_letter(section) if orientation == Qt.Orientation.Horizontal else str(self.rows[section].number)

    def data(self, index: _Index, role: int = _Role.DisplayRole) -> Any:
        row, at, layout = self.rows[index.row()], index.column(), self.layout
        if role in (_Role.DisplayRole, _Role.ToolTipRole):
            text = safe_text(str(row.at(at))[:200], one_line=True)
            return text if role == _Role.DisplayRole else tip(text)
        is_inside = self.area is None or self.area.holds(row.number, at)
        if role == _Role.BackgroundRole and self.area and is_inside:
            return QColor(theme.colours.accent_tint)
        if role == _Role.FontRole and is_inside and layout and layout.header and row.number == layout.header.number:
            return self._bold
        if role == _Role.ForegroundRole:
            is_unused = layout and at < len(layout.columns) and layout.columns[at].final_role == headers.IGNORE
            if not is_inside or is_unused or (layout and row.number in layout.skipped):
                return QColor(theme.colours.muted)
        return None


class CellView(QTableView):
    """`answered` carries a step that the user has made on the cells. Only the source's cells give a range."""

    answered = Signal(object)

    def __init__(self, name: str, is_source: bool) -> None:
        super().__init__(wordWrap=False)
        self._is_source = is_source
        self.setTabKeyNavigation(False)
        self.setAccessibleName(name)
        self.setStyleSheet(table_style())
        self.setSelectionMode(QTableView.SelectionMode.ContiguousSelection)
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 9)
        self._model = _CellModel(self)
        self.setModel(self._model)

    def show_source(self, sheet: Sheet | None, layout: Layout | None, recipe: Recipe) -> None:
        try:
            self._model.area = area_of(recipe.range) if recipe.range else None
        except FileError:  # The dialog says why.
            self._model.area = None
        self._show(sheet.rows if sheet else [], None if recipe.transpose else layout)

    def show_result(self, layout: Layout | None) -> None:
        """The table after the steps that reshape it."""
        titles = [Row(layout.header.number, [c.header for c in layout.columns])] if layout and layout.header else []
        self._show([*titles, *layout.body] if layout else [], layout)

    def _show(self, rows: list[Row], layout: Layout | None) -> None:
        model = self._model
        model.layout = layout
        if rows is model.rows:  # The view stays where it is.
            self.viewport().update()
            return
        model.beginResetModel()
        model.rows, model.width = rows, min(max((len(row.cells) for row in rows), default=0), 2 * MAX_TABLE_COLUMNS)
        model.endResetModel()
        tabular = [row for row in rows[:_MEASURED_ROWS] if sum(map(bool, row.cells)) > 1]  # A title may overflow.
        for at in range(min(model.width, _MEASURED_COLUMNS)):
            texts = sorted({str(row.at(at))[:80] for row in tabular}, key=len)[-3:]
            widest = max(map(QFontMetrics(restyled(self.font(), bold=True)).horizontalAdvance, texts), default=0)
            self.setColumnWidth(at, min(widest + 22, _WIDEST))
            self.setColumnHidden(at, not (self._is_source or widest))

    def _selected(self) -> Area | None:
        if not (spans := self.selectionModel().selection().toList()):
            return None
        span, rows = spans[0], self._model.rows
        return Area(rows[span.top()].number, span.left(), rows[span.bottom()].number, span.right())

    def _take_range(self) -> bool:
        """A range down to the last row stays open there, for the rows that a later revision may add."""
        area = self._selected()
        if not (self._is_source and area and area.top < area.bottom and area.left < area.right):
            return False
        is_open = area.bottom == self._model.rows[-1].number
        self.clearSelection()
        self.answered.emit(Recipe(range=str(Area(area.top, area.left, right=area.right) if is_open else area)))
        return True

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        super().mouseReleaseEvent(event)
        if event.button() == Qt.MouseButton.LeftButton:
            self._take_range()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self._take_range()
        else:
            super().keyPressEvent(event)

    def row_menu(self) -> QMenu:
        menu, area = QMenu(self), self._selected()
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        if area and self._model.layout:
            numbers = tuple(
                dict.fromkeys(row.number for row in self._model.rows if area.top <= row.number <= area.bottom)
            )
            menu.addAction("&Leave Out These Rows", lambda: self.answered.emit(Recipe(skip_rows=numbers)))
            menu.addAction("These Rows Are &Parts", lambda: self.answered.emit(Recipe(keep_rows=numbers)))
            menu.addAction("These Rows Hold &Budgets", lambda: self.answered.emit(Recipe(budget_rows=numbers)))
        if area and self._is_source:
            menu.addAction("The &Header Starts Here", lambda: self.answered.emit(Recipe(range=str(Area(*area[:2])))))
        return menu

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        self.row_menu().popup(event.globalPos())
