"""The window's two sides."""

from collections.abc import Callable

from PySide6.QtCore import QByteArray, Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QSplitter, QWidget

_LEAST_WIDTH = 440  # Less than their controls ask for, so that the window fits 960 pixels.
_LARGEST_SHARE = 0.58


class Sides(QSplitter):
    """Halves, but the left side grows to the width that it has `wanted`, until the user drags the handle."""

    def __init__(self, left: QWidget, right: QWidget, wanted: Callable[[], int]) -> None:
        super().__init__(Qt.Orientation.Horizontal, childrenCollapsible=False, handleWidth=10)
        self._wanted, self._by_hand = wanted, False
        for side in (left, right):
            side.setMinimumWidth(_LEAST_WIDTH)
            self.addWidget(side)
        self.splitterMoved.connect(self._note_drag)

    def _note_drag(self) -> None:
        self._by_hand = True

    def fit(self) -> None:
        room = self.width() - self.handleWidth()
        left = max(room // 2, min(self._wanted(), round(room * _LARGEST_SHARE)))
        if not self._by_hand and self.sizes()[0] != left:
            self.setSizes([left, room - left])

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self.fit()

    def saveState(self) -> QByteArray:
        return super().saveState() if self._by_hand else QByteArray()

    def restoreState(self, state: QByteArray | bytes | bytearray | memoryview) -> bool:
        self._by_hand = super().restoreState(state)
        return self._by_hand
