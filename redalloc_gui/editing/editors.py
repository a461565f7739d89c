"""The editors that open in a cell."""

from PySide6.QtCore import (
    QAbstractItemModel,
    QEvent,
    QObject,
    QRect,
    Qt,
    Signal,
)
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QComboBox, QLineEdit, QStyleOptionViewItem, QWidget

from redalloc_gui.widgets import tables
from redalloc_gui.widgets.table_view import CellDelegate
from redalloc_gui.widgets.tables import Index

ENTER_KEYS = (Qt.Key.Key_Return, Qt.Key.Key_Enter)


class Editors(CellDelegate):
    """A list for a cell with choices, and plain text for the rest, so that no editor rounds or rejects anything."""

    entered = Signal(bool)  # Enter, and whether with Shift.
    filled = Signal()  # Ctrl+Enter.
    list_clicked = Signal()

    def createEditor(self, parent: QWidget, option: QStyleOptionViewItem, index: Index) -> QWidget:
        if choices := index.data(tables.CHOICES):
            box = QComboBox(parent)
            box.addItems(choices)
            box.view().setMinimumWidth(box.view().sizeHintForColumn(0) + 24)
            box.view().pressed.connect(self.list_clicked)
            return box
        line = QLineEdit(parent)
        line.setFrame(False)
        line.setAlignment(Qt.AlignmentFlag(index.data(tables.ALIGNMENT)))
        return line

    def updateEditorGeometry(self, editor: QWidget, option: QStyleOptionViewItem, index: Index) -> None:
        """At least wide enough to read, even if that covers the next cell."""
        wanted = editor.sizeHint().width() if isinstance(editor, QComboBox) else option.fontMetrics.height() * 5
        box, port = QRect(option.rect), editor.parentWidget()
        box.setWidth(max(box.width(), wanted))
        box.moveRight(min(box.right(), max(port.width() - 1 if port else 0, option.rect.right())))
        editor.setGeometry(box)

    def setEditorData(self, editor: QWidget, index: Index) -> None:
        if isinstance(editor, QComboBox):
            editor.setCurrentIndex(editor.findText(index.data(tables.EDIT)))
        elif isinstance(editor, QLineEdit) and not editor.isModified():
            editor.setText(index.data(tables.EDIT))
            editor.selectAll()

    def setModelData(self, editor: QWidget, model: QAbstractItemModel, index: Index) -> None:
        if isinstance(editor, QComboBox):
            model.setData(index, editor.currentText())
        elif isinstance(editor, QLineEdit):
            model.setData(index, editor.text())

    def eventFilter(self, editor: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.KeyPress and isinstance(event, QKeyEvent) and event.key() in ENTER_KEYS:
            if event.modifiers() & Qt.KeyboardModifier.ControlModifier:
                self.filled.emit()
            else:
                self.entered.emit(bool(event.modifiers() & Qt.KeyboardModifier.ShiftModifier))
            return True
        return super().eventFilter(editor, event)
