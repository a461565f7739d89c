"""Keeps the subsystems' names in view while the system table is scrolled sideways."""

from PySide6.QtCore import QRect, Qt
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QTableView, QWidget

from redalloc_gui.editing.sheet_model import SheetModel
from redalloc_gui.editing.sheet_view import SheetView
from redalloc_gui.theme import theme
from redalloc_gui.widgets.clipping import shortened
from redalloc_gui.widgets.tables import LEFT, Index


class PinnedView(SheetView):
    def __init__(self, model: SheetModel, name: str) -> None:
        super().__init__(model, name)
        self.verticalHeader().show()
        self.pin = _Pin(self)
        for signal in (
            self.horizontalScrollBar().valueChanged,
            self.verticalScrollBar().valueChanged,
            self.horizontalHeader().geometriesChanged,
            self.verticalHeader().geometriesChanged,
            self.selectionModel().currentRowChanged,
            model.dataChanged,
        ):
            signal.connect(self._place_pin)
        self._place_pin()

    def _pin_width(self) -> int:
        return min(self.columnWidth(0), self.viewport().width() // 3)

    def covered(self) -> int:
        return self._pin_width() if self.horizontalScrollBar().value() else 0

    def _place_pin(self) -> None:
        port, top = self.viewport().geometry(), self.frameWidth()
        self.pin.setGeometry(port.left(), top, self._pin_width(), port.bottom() + 1 - top)
        self.pin.setVisible(self.horizontalScrollBar().value() > 0)
        self.pin.update()

    def scrollTo(self, index: Index, hint: QTableView.ScrollHint = QTableView.ScrollHint.EnsureVisible) -> None:
        super().scrollTo(index, hint)
        covered = self._pin_width() - self.columnViewportPosition(index.column())
        if index.column() > 0 and covered > 0:
            self.horizontalScrollBar().setValue(self.horizontalScrollBar().value() - covered)


class _Pin(QWidget):
    """A picture of the first column. A click goes to the real cell."""

    def __init__(self, view: PinnedView) -> None:
        super().__init__(view)
        self._view = view

    def paintEvent(self, event: QPaintEvent) -> None:
        view, colours, head = self._view, theme.colours, self._view.horizontalHeader().height()
        cells = []
        for row in range(max(view.rowAt(0), 0), view.sheet.rowCount()):
            box = QRect(0, head + view.rowViewportPosition(row), self.width(), view.rowHeight(row))
            if box.top() > self.height():
                break
            fill = colours.accent_tint if row == view.currentIndex().row() else colours.window
            cells.append((box, view.sheet.index(row, 0).data(), fill))
        title = view.sheet.headerData(0, Qt.Orientation.Horizontal)
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(colours.base))
            for box, text, fill in [*cells, (QRect(0, 0, self.width(), head), title, colours.window)]:
                painter.fillRect(box, QColor(colours.line))
                painter.fillRect(box.adjusted(0, 0, -2, -1), QColor(fill))
                shown = shortened(text, self.fontMetrics(), box.width() - 12)
                painter.drawText(box.adjusted(7, 0, 0, -1), LEFT, shown)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        row = self._view.rowAt(round(event.position().y()) - self._view.horizontalHeader().height())
        if row >= 0:
            self._view.go_to(row, 0)
            self._view.setFocus()
