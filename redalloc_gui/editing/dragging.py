"""Moves rows of the tree with the mouse: by a row's number, or by a name that is already selected."""

from typing import NamedTuple

from PySide6.QtCore import QEvent, QObject, QPoint, QRect, Qt, QTimer, Signal
from PySide6.QtGui import QKeyEvent, QMouseEvent
from PySide6.QtWidgets import QApplication, QFrame, QWidget

from redalloc_gui.editing.branches import STEP
from redalloc_gui.editing.tree_view import TreeView
from redalloc_gui.theme import theme


class Drop(NamedTuple):
    """Into `holder`, or the top, ahead of `before` or else last. `mark` shows the place."""

    holder: int | None
    before: int | None
    mark: QRect


class Dragging(QObject):
    """`dropped` carries a Drop for the selected rows."""

    dropped = Signal(object)

    def __init__(self, view: TreeView) -> None:
        super().__init__(view)
        self._view, self._port, self._numbers = view, view.viewport(), view.verticalHeader().viewport()
        self._start: QPoint | None = None
        self._point, self._moving, self._given_up, self._by_number = QPoint(), False, False, False
        self._mark = QFrame(self._port)
        self._mark.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self._mark.hide()
        self._scroll = QTimer(self, interval=50)
        self._scroll.timeout.connect(self._scroll_on)
        self._numbers.setCursor(Qt.CursorShape.OpenHandCursor)
        for watched in (view, self._port, self._numbers):
            watched.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QKeyEvent) and self._moving and event.type() == QEvent.Type.KeyPress:
            if event.key() == Qt.Key.Key_Escape:
                self._stop()
                self._given_up = True
            return True
        if not isinstance(event, QMouseEvent) or not isinstance(watched, QWidget) or watched is self._view:
            return False
        self._point = self._port.mapFromGlobal(watched.mapToGlobal(event.position().toPoint()))
        if event.type() == QEvent.Type.MouseButtonPress:
            return self._press(event, watched is self._numbers)
        if self._start is None:
            return False
        if event.type() == QEvent.Type.MouseMove:
            far = (self._point - self._start).manhattanLength() >= QApplication.startDragDistance()
            if not self._given_up and (far or self._moving):
                self._show()
        elif event.type() == QEvent.Type.MouseButtonRelease:
            self._release(self._start)
        return event.type() != QEvent.Type.MouseButtonDblClick

    def _press(self, event: QMouseEvent, by_number: bool) -> bool:
        view, row = self._view, self._view.rowAt(self._point.y())
        self._stop()
        self._start, self._given_up, self._by_number = None, False, by_number
        if event.button() != Qt.MouseButton.LeftButton or event.modifiers() or not 0 <= row < len(view.tree.places):
            return False
        selected = view.selectionModel().isSelected(view.tree.index(row, 0))
        if not by_number and not (selected and view.columnAt(self._point.x()) == 0 and view.arrow_at(event) is None):
            return False
        view.commit()
        view.setFocus()
        if not selected:
            view.selectRow(row)
        self._start = self._point
        return True

    def _release(self, start: QPoint) -> None:
        view, moving, self._start = self._view, self._moving, None
        self._stop()
        if moving and (drop := self._drop()):
            self.dropped.emit(drop)
        elif not moving and not self._given_up:
            view.go_to(row := view.rowAt(start.y()), 0)
            if self._by_number:
                view.selectRow(row)

    def _stop(self) -> None:
        self._moving = False
        self._scroll.stop()
        self._mark.hide()
        self._port.unsetCursor()

    def _show(self) -> None:
        if not self._moving:
            self._moving = True
            self._scroll.start()
            self._port.setCursor(Qt.CursorShape.ClosedHandCursor)
            self._mark.setStyleSheet(f"border: 2px solid {theme.colours.accent}; background: transparent;")
        drop = self._drop()
        self._mark.setVisible(drop is not None)
        if drop:
            self._mark.setGeometry(drop.mark)

    def _scroll_on(self) -> None:
        y, bar = self._point.y(), self._view.verticalScrollBar()
        if beyond := min(y - 4, 0) or max(y + 4 - self._port.height(), 0):
            bar.setValue(bar.value() + beyond // 10 + (beyond > 0))
            self._show()

    def _drop(self) -> Drop | None:
        """The middle of a block's row is its inside. Any other half of a row is the place next to it, at its level."""
        view, tree, width = self._view, self._view.tree, self._port.width()
        if not -80 < self._point.x() < width + 20:
            return None
        y, structure = max(0, min(self._point.y(), self._port.height() - 1)), tree.lens.structure
        row = view.rowAt(y) if view.rowAt(y) >= 0 else len(tree.places)

        def line(above: int, indent: int) -> QRect:
            return QRect(STEP * indent, max(view.rowViewportPosition(above) - 2, 0), width - STEP * indent, 3)

        if row >= len(tree.places):
            return Drop(None, None, line(row, 0))
        (node, at), top, height = tree.places[row], view.rowViewportPosition(row), view.rowHeight(row)
        holder, down, is_block = structure.parent[node], (y - top) / height, structure.is_block(node)
        if not at and down < (0.25 if is_block else 0.5):
            return Drop(holder, node, line(row, tree.indent(row)))
        if is_block and down < 0.75:
            return Drop(node, None, QRect(0, top, width, height))
        if is_block and not tree.lens.is_folded(node):
            return Drop(node, next(iter(structure.members[node]), None), line(row + 1, tree.indent(row) + 1))
        below = row + 1
        while below < len(tree.places) and tree.places[below][1]:
            below += 1
        siblings = structure.top if holder is None else structure.members[holder]
        return Drop(holder, next(iter(siblings[siblings.index(node) + 1 :]), None), line(below, tree.indent(row)))
