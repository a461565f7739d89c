"""A control for each kind of rule. Each shows a value or that values are mixed, and emits what the user has `given`."""

from collections.abc import Mapping
from typing import Any

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtGui import QFocusEvent, QKeyEvent, QPalette
from PySide6.QtWidgets import QCheckBox, QPlainTextEdit, QSizePolicy

from redalloc.problem.numbers import number_text
from redalloc_gui.rules.rule import Kind, Rule
from redalloc_gui.rules.scope import MIXED
from redalloc_gui.theme import outline
from redalloc_gui.widgets.inputs import Choice, LineEdit, tint
from redalloc_gui.widgets.labels import decimal_mark

_MIXED_TEXT = "mixed"
_CLEARING_KEYS = (Qt.Key.Key_Delete, Qt.Key.Key_Backspace)
_NEW_LINE = Qt.KeyboardModifier.ShiftModifier | Qt.KeyboardModifier.AltModifier
_Policy = QSizePolicy.Policy


class Line(LineEdit):
    given = Signal(object)

    def __init__(self, rule: Rule) -> None:
        super().__init__()
        self._digits = 5 if rule.kind is Kind.NUMBER else 10
        self.committed.connect(lambda text: self.given.emit(text))
        self._empty = rule.empty

    def sizeHint(self) -> QSize:
        return self.size_for(self._digits)

    def show_value(self, value: Any, empty: str, faulty: bool, changed: bool) -> None:
        self._empty = empty
        if not self.isModified():
            self.setPlaceholderText(_MIXED_TEXT if value is MIXED else empty)
        text = "" if value is MIXED else value if isinstance(value, str) else number_text(value, decimal_mark())
        self.show_text(text)
        self.mark(faulty, changed)

    def forget(self) -> None:
        self.setModified(False)

    def focusOutEvent(self, event: QFocusEvent) -> None:
        super().focusOutEvent(event)
        if event.reason() != Qt.FocusReason.PopupFocusReason:
            self.commit()  # Qt reports nothing if the text is as it was, as it is when mixed values are cleared.

    def keyPressEvent(self, event: QKeyEvent) -> None:
        super().keyPressEvent(event)
        if event.key() in _CLEARING_KEYS and self.placeholderText() == _MIXED_TEXT:  # So that all can be cleared.
            self.setModified(True)
            self.setPlaceholderText(self._empty)


class Text(QPlainTextEdit):
    """Enter finishes the text, and Shift+Enter or Alt+Enter starts a new line."""

    given = Signal(object)

    def __init__(self, rule: Rule) -> None:
        super().__init__(tabChangesFocus=True)
        self.document().setDocumentMargin(2)
        self.setSizePolicy(_Policy.MinimumExpanding, _Policy.Fixed)
        self._shown: str | None = ""
        self._empty = rule.empty

    def sizeHint(self) -> QSize:
        """One line while the text is short. Longer text takes the panel's width, and two lines if it needs them."""
        metrics, text = self.fontMetrics(), (self._shown or self.placeholderText())[:400]
        width = max(metrics.size(0, text).width() + 16, 18 * metrics.averageCharWidth())
        lines = 1 + ("\n" in text or width > 55 * metrics.averageCharWidth())
        return QSize(width, lines * metrics.lineSpacing() + 8)

    def show_value(self, value: Any, empty: str, faulty: bool, changed: bool) -> None:
        self._empty, text = empty, "" if value is MIXED else value
        if not self.document().isModified():
            self.setPlaceholderText(_MIXED_TEXT if value is MIXED else empty)
            if text != self._shown:
                self._shown = text
                self.setPlainText(text)
                self.document().setModified(False)
        tint(self, faulty, changed)

    def commit(self) -> None:
        """The box alters some spaces and line ends, so text that was not touched is left alone."""
        if self.document().isModified():
            self.document().setModified(False)
            self._shown = self.toPlainText()
            self.given.emit(self._shown)

    def forget(self) -> None:
        if self.document().isModified():
            self.document().setModified(False)
            self._shown = None

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() not in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            super().keyPressEvent(event)
        elif event.modifiers() & _NEW_LINE:
            self.insertPlainText("\n")
        else:
            self.commit()
        if event.key() in _CLEARING_KEYS and self.placeholderText() == _MIXED_TEXT:
            self.document().setModified(True)
            self.setPlaceholderText(self._empty)

    def focusOutEvent(self, event: QFocusEvent) -> None:
        super().focusOutEvent(event)
        if event.reason() != Qt.FocusReason.PopupFocusReason:
            self.commit()


class Pick(Choice):
    given = Signal(object)
    fits_choice = True

    def __init__(self, rule: Rule) -> None:
        super().__init__(rule.label)
        self._values: list[Any] = []
        self.activated.connect(lambda at: self.given.emit(self._values[at]))

    def list_choices(self, choices: Mapping[Any, str]) -> None:
        self._values = list(choices)
        self.offer(list(choices.values()), -1)

    def show_value(self, value: Any, empty: str, faulty: bool, changed: bool) -> None:
        self.setPlaceholderText(_MIXED_TEXT if value is MIXED else "" if value in self._values else str(value))
        self.setCurrentIndex(self._values.index(value) if value in self._values else -1)
        tint(self, faulty, changed, QPalette.ColorRole.Button)


class Tick(QCheckBox):
    given = Signal(object)

    def __init__(self, rule: Rule) -> None:
        super().__init__(rule.label)
        self.clicked.connect(lambda: self.given.emit(self.isChecked()))

    def nextCheckState(self) -> None:
        """Mixed is a state that is shown, but cannot be chosen."""
        ticked = self.checkState() == Qt.CheckState.Checked
        self.setCheckState(Qt.CheckState.Unchecked if ticked else Qt.CheckState.Checked)

    def show_value(self, value: Any, empty: str, faulty: bool, changed: bool) -> None:
        state = Qt.CheckState
        self.setCheckState(state.PartiallyChecked if value is MIXED else state.Checked if value else state.Unchecked)
        tint(self, faulty, changed)
        outline(self)


Control = Line | Text | Pick | Tick
_CONTROLS: dict[Kind, type[Control]] = {
    Kind.NUMBER: Line,
    Kind.LINE: Line,
    Kind.TEXT: Text,
    Kind.CHOICE: Pick,
    Kind.TICK: Tick,
}


def control_for(rule: Rule) -> Control:
    return _CONTROLS[rule.kind](rule)
