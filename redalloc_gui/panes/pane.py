"""What the panes of the answer are built from."""

from PySide6.QtCore import QEvent, QSize, Qt
from PySide6.QtGui import QFocusEvent, QResizeEvent
from PySide6.QtWidgets import QLayout, QScrollArea, QSizePolicy, QVBoxLayout, QWidget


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


class Sentences(QScrollArea):
    """Wrapped text that is as high as it needs to be, up to its maximum height, and then scrolls."""

    def __init__(self, *lines: QWidget) -> None:
        super().__init__(widgetResizable=True)
        self._page = Pane()
        self._page.arrange(self._page, *lines)
        self.setWidget(self._page)
        self.setFrameShape(QScrollArea.Shape.NoFrame)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        for each in (self.viewport(), self._page):
            each.setAutoFillBackground(False)

    def sizeHint(self) -> QSize:
        return QSize(0, max(self._page.heightForWidth(self.width()), 0))

    def minimumSizeHint(self) -> QSize:
        return QSize(0, 0)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self.updateGeometry()

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.LayoutRequest:
            self.updateGeometry()
        return super().event(event)


def keep_room(widget: QWidget) -> None:
    """For a control that comes and goes, so that what is round it stays in place."""
    policy = widget.sizePolicy()
    policy.setRetainSizeWhenHidden(True)
    widget.setSizePolicy(policy)
