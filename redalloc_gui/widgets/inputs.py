"""Controls for one value."""

from collections.abc import Sequence
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QAction, QFocusEvent, QKeyEvent, QWheelEvent
from PySide6.QtWidgets import QComboBox, QLineEdit

from redalloc.errors import safe_text
from redalloc.problem.fields import Field
from redalloc.problem.numbers import number_text
from redalloc_gui.theme import icon, theme
from redalloc_gui.widgets.labels import decimal_mark, tip

_STEPPING_KEYS = [
    Qt.Key[f"Key_{name}"] for name in ("Up", "Down", "Left", "Right", "PageUp", "PageDown", "Home", "End")
]


class LineEdit(QLineEdit):
    """Reports text once the user has finished it, and only if they changed it."""

    committed = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self.editingFinished.connect(self.commit)
        self._mark: QAction | None = None

    def mark(self, faulty: bool) -> None:
        if faulty and self._mark is None:
            self._mark = QAction(self)
            self.addAction(self._mark, QLineEdit.ActionPosition.LeadingPosition)
        if self._mark is not None:
            self._mark.setIcon(icon("error", theme.colours.error))
            self._mark.setVisible(faulty)

    def commit(self) -> None:
        if self.isModified():
            self.setModified(False)
            self.committed.emit(self.text())

    def focusOutEvent(self, event: QFocusEvent) -> None:
        """Text that is longer than the box shows its start again."""
        super().focusOutEvent(event)
        if event.reason() not in (Qt.FocusReason.PopupFocusReason, Qt.FocusReason.ActiveWindowFocusReason):
            self.setCursorPosition(0)

    def show_text(self, text: str) -> None:
        if text != self.text() and not self.isModified():
            self.setText(text)
            self.setCursorPosition(0)


class FieldEdit(LineEdit):
    """One number of a field. Text that will not do stays, marked with the reason."""

    def __init__(self, field: Field, digits: int = 10) -> None:
        super().__init__()
        self._field = field
        self.setAlignment(Qt.AlignmentFlag.AlignRight)
        self.setFixedWidth(self.fontMetrics().horizontalAdvance("0" * digits) + 14)
        self.setAccessibleName(field.label)
        self.setToolTip(tip(field.help))

    def value(self) -> Any:
        return self._field.read(self.text(), decimal_mark())

    def show_value(self, value: Any, required: bool = False) -> None:
        self.show_text(number_text(value, decimal_mark()))
        cause = "needs a value." if value is None and required else self._field.fault(value)
        self.mark(bool(cause))
        self.setToolTip(tip(f"{self._field.label}: {cause}" if cause else self._field.help))


class Choice(QComboBox):
    """A list whose items may be the user's own names, however long."""

    def __init__(self, name: str, items: Sequence[str] = ()) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.setMaximumWidth(self.fontMetrics().averageCharWidth() * 36)
        self.setMinimumWidth(70)
        self.offer(items, 0)

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()  # Scrolling past must not change the project.

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Keys open the list rather than step through it, since each step would be an edit."""
        if event.key() in _STEPPING_KEYS or (event.text().strip() and event.text().isprintable()):
            self.showPopup()
            self.view().keyboardSearch(event.text().strip())
        else:
            super().keyPressEvent(event)

    def offer(self, items: Sequence[str], chosen: int) -> None:
        items = [safe_text(each, one_line=True) for each in items]
        if items != [self.itemText(at) for at in range(self.count())]:
            self.clear()
            self.addItems(items)
        self.setCurrentIndex(chosen)
