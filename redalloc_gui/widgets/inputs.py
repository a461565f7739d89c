"""Controls for one value."""

from collections.abc import Sequence
from typing import Any

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtGui import QAction, QColor, QFocusEvent, QKeyEvent, QPalette, QWheelEvent
from PySide6.QtWidgets import QComboBox, QLineEdit, QSizePolicy, QWidget

from redalloc.errors import safe_text
from redalloc.problem.fields import Field
from redalloc.problem.numbers import number_text
from redalloc_gui.theme import icon, theme
from redalloc_gui.widgets.labels import decimal_mark, tip

_STEPPING_KEYS = [
    Qt.Key[f"Key_{name}"] for name in ("Up", "Down", "Left", "Right", "PageUp", "PageDown", "Home", "End")
]


def tint(widget: QWidget, faulty: bool, changed: bool, role: QPalette.ColorRole = QPalette.ColorRole.Base) -> None:
    """Marks a fault, or else a value that the chosen scenario has changed."""
    palette = QPalette()
    if faulty or changed:
        palette.setColor(role, QColor(theme.colours.error_tint if faulty else theme.colours.warning_tint))
    widget.setPalette(palette)


class LineEdit(QLineEdit):
    """Reports text once the user has finished it, and only if they changed it."""

    committed = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self.editingFinished.connect(self.commit)
        self._mark = QAction(self)

    def size_for(self, digits: int) -> QSize:
        """Wide enough for so many digits, and for the whole of a longer value."""
        texts = "0" * digits, self.placeholderText(), self.text()[:40]
        sign = 24 if self.actions() else 0
        return QSize(
            max(map(self.fontMetrics().horizontalAdvance, texts)) + 14 + sign, QLineEdit.sizeHint(self).height()
        )

    def mark(self, faulty: bool, changed: bool = False) -> None:
        tint(self, faulty, changed)
        self.updateGeometry()
        if faulty:
            self._mark.setIcon(icon("error", theme.colours.error))
        if faulty and not self.actions():
            self.addAction(self._mark, QLineEdit.ActionPosition.LeadingPosition)
        elif not faulty:
            self.removeAction(self._mark)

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
        self.field, self.help, self._digits = field, field.help, digits
        self.setPlaceholderText(field.empty)
        self.setAlignment(Qt.AlignmentFlag.AlignRight)
        self.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Fixed)
        self.setAccessibleName(field.label)
        self.setToolTip(tip(field.help))

    def sizeHint(self) -> QSize:
        return self.size_for(self._digits)

    def value(self) -> Any:
        return self.field.read(self.text(), decimal_mark())

    def show_value(self, value: Any, required: bool = False, change: str = "", cause: str = "") -> None:
        """`change` says how the scenario has changed it. `cause` is a fault that its field alone would not find."""
        self.show_text(number_text(value, decimal_mark()))
        cause = "needs a value." if value is None and required else self.field.fault(value) or cause
        self.mark(bool(cause), bool(change))
        self.setToolTip(tip(f"{self.field.label}: {cause}" if cause else change or self.help))


class Choice(QComboBox):
    """A list whose items may be the user's own names, however long.

    With `fits_choice` it is only as wide as the chosen item, and not as the longest.
    """

    fits_choice = False

    def __init__(self, name: str, items: Sequence[str] = ()) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.setMaximumWidth(self.fontMetrics().averageCharWidth() * 48)
        self.setMinimumWidth(70)
        self.offer(items, 0)

    def sizeHint(self) -> QSize:
        size, metrics = super().sizeHint(), self.fontMetrics()
        if self.fits_choice:
            size.setWidth(
                min(size.width(), metrics.horizontalAdvance(self.currentText() or self.placeholderText()) + 34)
            )
        return size

    def showPopup(self) -> None:
        self.view().setMinimumWidth(min(self.view().sizeHintForColumn(0) + 30, 500))
        super().showPopup()

    def mark(self, changed: bool) -> None:
        tint(self, False, changed, QPalette.ColorRole.Button)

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
