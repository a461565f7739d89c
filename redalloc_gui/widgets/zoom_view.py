"""Shows a figure that can be zoomed and panned."""

from PySide6.QtCore import QEvent, QPoint, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QNativeGestureEvent, QResizeEvent, QTransform, QWheelEvent
from PySide6.QtWidgets import QAbstractScrollArea

from redalloc_gui.theme import frame_style, theme

STEP, _MOST, _LEAST, _MARGIN = 1.25, 4.0, 0.2, 10


class ZoomView(QAbstractScrollArea):
    """`zoomed` follows each change of `zoom`. `by_hand` says that the user chose it."""

    zoomed = Signal()
    resized = Signal()

    def __init__(self, name: str) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.zoom, self.by_hand = 1.0, False
        self._extent = 1.0, 1.0
        theme.changed.connect(self._restyle)
        self._restyle()

    def _restyle(self) -> None:
        self.setStyleSheet(frame_style("ZoomView"))

    def room(self) -> tuple[float, float]:
        """With no scroll bars, so that their coming and going changes nothing."""
        size = self.maximumViewportSize()
        return max(size.width() - 2, 50), max(size.height() - 2, 50)

    def fitting(self) -> tuple[float, float]:
        """The zooms at which the width fits beside a scroll bar, and at which it all does."""
        (width, height), (across, down) = self._extent, self.room()
        return (across - self.verticalScrollBar().sizeHint().width()) / width, min(across / width, down / height)

    def set_extent(self, width: float, height: float) -> None:
        self._extent = width, height
        self._set_ranges()

    def set_zoom(self, zoom: float) -> None:
        self.zoom = zoom
        self._set_ranges()
        self.zoomed.emit()

    def zoom_by(self, factor: float, about: QPointF | None = None) -> None:
        """What lies at `about` stays there."""
        about = QRectF(self.viewport().rect()).center() if about is None else about
        held, self.by_hand = self.in_figure(about), True
        self.set_zoom(min(max(self.zoom * factor, min(_LEAST, self.fitting()[1])), _MOST))
        self.pan((self.transform().map(held) - about).toPoint())

    def _set_ranges(self) -> None:
        for _ in range(2):  # One scroll bar takes room from the other.
            pages = self.viewport().width(), self.viewport().height()
            fits = self.zoom <= self.fitting()[1]
            for bar, length, page in zip(
                (self.horizontalScrollBar(), self.verticalScrollBar()), self._extent, pages, strict=True
            ):
                bar.setRange(0, 0 if fits else max(int(length * self.zoom - page), 0))
                bar.setPageStep(page)
                bar.setSingleStep(30)
        self.viewport().update()

    def transform(self) -> QTransform:
        """From the figure to the viewport. A figure with room to spare lies in the middle."""
        (width, height), port = self._extent, self.viewport()
        x = max(port.width() - width * self.zoom, 0) // 2 - self.horizontalScrollBar().value()
        y = max(port.height() - height * self.zoom, 0) // 2 - self.verticalScrollBar().value()
        return QTransform(self.zoom, 0, 0, self.zoom, x, y)

    def in_figure(self, point: QPointF) -> QPointF:
        return self.transform().inverted()[0].map(point)

    def pan(self, by: QPoint) -> None:
        for bar, step in ((self.horizontalScrollBar(), by.x()), (self.verticalScrollBar(), by.y())):
            bar.setValue(bar.value() + step)

    def reveal(self, place: QRectF) -> None:
        box, port = self.transform().mapRect(place), self.viewport()
        x = min(max(0, box.right() + _MARGIN - port.width()), box.left() - _MARGIN)
        y = min(max(0, box.bottom() + _MARGIN - port.height()), box.top() - _MARGIN)
        self.pan(QPointF(x, y).toPoint())

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._set_ranges()
        self.resized.emit()

    def wheelEvent(self, event: QWheelEvent) -> None:
        """A wheel zooms, or with Shift scrolls. Two fingers on a touchpad pan."""
        turn, held = event.angleDelta(), event.modifiers()
        if held & Qt.KeyboardModifier.ShiftModifier:
            self.pan(QPoint(0, -(turn.y() or turn.x())))
        elif event.phase() != Qt.ScrollPhase.NoScrollPhase and not held & Qt.KeyboardModifier.ControlModifier:
            self.pan(-(turn if event.pixelDelta().isNull() else event.pixelDelta()))
        elif turn.y():
            self.zoom_by(STEP ** (turn.y() / 120), event.position())
        else:
            self.pan(-turn)

    def viewportEvent(self, event: QEvent) -> bool:
        if isinstance(event, QNativeGestureEvent) and event.gestureType() == Qt.NativeGestureType.ZoomNativeGesture:
            self.zoom_by(1 + event.value(), event.position())
            return True
        return super().viewportEvent(event)
