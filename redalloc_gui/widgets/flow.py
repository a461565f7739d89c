"""Captioned controls that wrap like words, so that a pane takes only the lines that it needs."""

from PySide6.QtCore import QEvent, QSize
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QLabel, QSizePolicy, QWidget

from redalloc_gui.widgets.labels import caption

_ACROSS, _AFTER_CAPTION, _DOWN = 12, 5, 4
_GROWS = QSizePolicy.Policy.MinimumExpanding


class Flow(QWidget):
    """Each control takes the width that it asks for. One that expands also takes the rest of its line."""

    def __init__(self) -> None:
        super().__init__()
        self.captions: dict[QWidget, QLabel | None] = {}
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)

    def add(self, control: QWidget, text: str = "") -> None:
        """It stays hidden until it is offered. The Tab key goes in the order of adding."""
        self.captions[control] = named = caption(text, control) if text else None
        for each in filter(None, (named, control)):
            each.setParent(self)
            each.hide()

    def offer(self, control: QWidget, shown: bool, text: str = "") -> None:
        if named := self.captions[control]:
            named.setText(text or named.text())
            named.setVisible(shown)
        control.setVisible(shown)

    def sizeHint(self) -> QSize:
        return QSize(200, self.minimumHeight())

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.LayoutRequest:  # A control has come, gone, or wants another size.
            self.lay_out()
        return super().event(event)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.lay_out()

    def _lead(self, control: QWidget) -> int:
        named = self.captions[control]
        return named.sizeHint().width() + _AFTER_CAPTION if named else 0

    def _lines(self) -> list[dict[QWidget, int]]:
        """The controls of each line, with their widths."""
        lines: list[dict[QWidget, int]] = []
        used = self.width()
        for control in (each for each in self.captions if not each.isHidden()):
            lead = self._lead(control)
            width = min(control.sizeHint().width(), control.maximumWidth(), self.width() - lead)
            if used + lead + width > self.width():
                lines.append({})
                used = 0
            lines[-1][control] = width
            used += lead + width + _ACROSS
        return lines

    def lay_out(self) -> None:
        y = 0
        for line in self._lines():
            heights = [each.sizeHint().height() for each in line]
            first = max((height for height in heights if height < 2 * self.fontMetrics().height()), default=heights[0])
            growing = [each for each in line if each.sizePolicy().horizontalPolicy() == _GROWS]
            spare = self.width() + _ACROSS - sum(self._lead(each) + width + _ACROSS for each, width in line.items())
            x = 0
            for (control, width), height in zip(line.items(), heights, strict=True):
                width += spare // len(growing) if control in growing else 0
                if named := self.captions[control]:
                    named.setGeometry(x, y, self._lead(control), min(first, self.fontMetrics().height() + 9))
                x += self._lead(control)
                control.setGeometry(x, y + max(first - height, 0) // 2, width, height)
                x += width + _ACROSS
            y += max(heights) + _DOWN
        self.setFixedHeight(max(y - _DOWN, 0))
