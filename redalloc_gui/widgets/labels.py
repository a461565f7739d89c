"""Labels, tooltips and messages in which the user's text stays text."""

import html
import re
from collections.abc import Callable, Mapping

from PySide6.QtCore import QLocale, QSize, Qt
from PySide6.QtGui import QFont, QIcon, QPainter, QPaintEvent, QPalette
from PySide6.QtWidgets import QDialogButtonBox, QFrame, QHBoxLayout, QLabel, QMessageBox, QSizePolicy, QWidget

from redalloc.errors import safe_text
from redalloc_gui.theme import icon, theme
from redalloc_gui.widgets.clipping import shortened


def decimal_mark() -> str:
    return "," if QLocale().decimalPoint() == "," else "."


def tip(text: str) -> str:
    """Qt guesses whether a tooltip is HTML, so it is always made so."""
    return f"<qt>{html.escape(safe_text(text[:2000]))}</qt>".replace("\n", "<br>") if text else ""


def without_flags(message: str) -> str:
    """Drops the hints in brackets that only the command line can use."""
    return re.sub(r' \((?:such as )?--(?:"[^"]*"|[^)])*\)', "", message)


def menu_text(text: str) -> str:
    return " ".join(safe_text(text).split()).replace("&", "&&")


def restyled(font: QFont, scale: float = 1.0, bold: bool = False) -> QFont:
    changed = QFont(font)
    changed.setPointSizeF(font.pointSizeF() * scale)
    changed.setBold(bold)
    return changed


def label(text: str = "", *, scale: float = 1.0, bold: bool = False, muted: bool = False, wrap: bool = False) -> QLabel:
    made = QLabel()
    made.setTextFormat(Qt.TextFormat.PlainText)
    made.setText(safe_text(text))
    made.setFont(restyled(made.font(), scale, bold))
    made.setWordWrap(wrap)
    if wrap:
        made.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        made.setMinimumWidth(50)  # A long name must not widen the window.
    if muted:
        made.setForegroundRole(QPalette.ColorRole.PlaceholderText)
    return made


def caption(text: str, buddy: QWidget) -> QLabel:
    """Names a control, on the screen and for screen readers."""
    made = label(text, muted=True)
    made.setBuddy(buddy)
    buddy.setAccessibleName(buddy.accessibleName() or text)
    return made


def row_of(*items: QWidget | None) -> QHBoxLayout:
    """None is a stretch."""
    layout = QHBoxLayout()
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setSpacing(6)
    for item in items:
        if item is None:
            layout.addStretch()
        else:
            layout.addWidget(item)
    return layout


def divider() -> QFrame:
    line = QFrame(frameShape=QFrame.Shape.HLine)
    line.setForegroundRole(QPalette.ColorRole.Mid)
    return line


def show_text(target: QLabel, text: str) -> None:
    target.setText(safe_text(text))
    target.setVisible(bool(text))


class ElidedLabel(QLabel):
    """One line, which never asks for more room."""

    def __init__(self) -> None:
        super().__init__()
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)

    def sizeHint(self) -> QSize:
        return QSize(20, self.fontMetrics().height())

    def minimumSizeHint(self) -> QSize:
        return self.sizeHint()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            text = shortened(" ".join(safe_text(self.text()).split()), self.fontMetrics(), self.width())
            painter.drawText(self.rect(), self.alignment(), text)


class Message(QWidget):
    """Sentences after a sign for their kind: proven, warning or error. It hides while it has none."""

    def __init__(self) -> None:
        super().__init__()
        self._sign, self.label, self.kind = QLabel(), label(wrap=True), ""
        layout = row_of()
        layout.addWidget(self._sign, 0, Qt.AlignmentFlag.AlignTop)
        layout.addWidget(self.label, 1)
        self.setLayout(layout)
        theme.changed.connect(self._paint_sign)
        self.hide()

    def say(self, kind: str, text: str) -> None:
        self.kind = kind
        self.label.setText(safe_text(text))
        self._paint_sign()
        self.setVisible(bool(text))

    def _paint_sign(self) -> None:
        self._sign.setVisible(bool(self.kind))
        if self.kind:
            colour = theme.colours.good if self.kind == "proven" else getattr(theme.colours, self.kind)
            self._sign.setPixmap(icon(self.kind, colour).pixmap(QSize(16, 16), self.devicePixelRatioF()))


class FaultLine(Message):
    """Explains a marked cell or field, unless `is_told` says that the window already shows that cause elsewhere."""

    def __init__(self) -> None:
        super().__init__()
        self.is_told: Callable[[str], bool] = lambda cause: False
        self._said = "", ""

    def explain(self, fault: str, warning: str = "") -> None:
        """The fault may begin with its field's name and a colon."""
        self._said = fault, warning
        self.reconsider()

    def reconsider(self) -> None:
        fault, warning = self._said
        fault = "" if fault and self.is_told(fault.partition(": ")[2] or fault) else fault[:1].upper() + fault[1:]
        self.say("error" if fault else "warning", f"{warning} {fault}".strip())


def message_box(parent: QWidget | None, kind: QMessageBox.Icon, heading: str, text: str) -> QMessageBox:
    box = QMessageBox(kind, "RedAlloc", "", QMessageBox.StandardButton.Ok, parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setText(safe_text(f"{heading}\n\n{text}"))
    return box


def drop_icons(box: QMessageBox | QDialogButtonBox) -> None:
    """Qt's own for its buttons do not suit the rest."""
    for each in box.buttons():
        each.setIcon(QIcon())


def run_dialog(box: QMessageBox) -> int:
    drop_icons(box)
    chosen = box.exec()
    box.deleteLater()
    return chosen


def warn(parent: QWidget | None, heading: str, text: str) -> None:
    run_dialog(message_box(parent, QMessageBox.Icon.Warning, heading, text))


def ask(parent: QWidget, heading: str, text: str, answers: Mapping[QMessageBox.StandardButton, str]) -> int:
    """Offers Cancel, and these buttons with their labels, of which the first is the default."""
    box = message_box(parent, QMessageBox.Icon.Question, heading, text)
    box.setStandardButtons(QMessageBox.StandardButton.Cancel)
    for answer, words in answers.items():
        box.addButton(answer).setText(words)
    box.setDefaultButton(next(iter(answers)))
    return run_dialog(box)


def confirm(parent: QWidget, heading: str, question: str) -> bool:
    box = message_box(parent, QMessageBox.Icon.Warning, heading, question)
    box.setStandardButtons(QMessageBox.StandardButton.Yes | QMessageBox.StandardButton.No)
    box.setDefaultButton(QMessageBox.StandardButton.No)
    return run_dialog(box) == QMessageBox.StandardButton.Yes
