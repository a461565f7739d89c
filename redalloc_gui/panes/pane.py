from PySide6.QtGui import QFocusEvent
from PySide6.QtWidgets import QLayout, QVBoxLayout, QWidget


class Pane(QWidget):
    """A column of widgets, in which `main` takes the spare room and the keyboard."""

    def arrange(self, main: QWidget, *items: QWidget | QLayout, margin: int = 0) -> None:
        layout = QVBoxLayout(self)
        layout.setContentsMargins(margin, margin, margin, margin)
        layout.setSpacing(5)
        for item in items:
            if isinstance(item, QLayout):
                layout.addLayout(item)
            else:
                layout.addWidget(item, int(item is main))
        self._main = main

    def focusInEvent(self, event: QFocusEvent) -> None:
        """Unlike a focus proxy, this leaves the order of the Tab key as it is on the screen."""
        self._main.setFocus(event.reason())
