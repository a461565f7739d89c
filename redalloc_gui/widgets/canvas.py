"""Shows a figure that fits itself to the width, and scrolls."""

from collections.abc import Callable

from PySide6.QtCore import QEvent, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QHelpEvent, QKeyEvent, QMouseEvent, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QAbstractScrollArea, QToolTip

from redalloc_gui.drawing.figure import Figure
from redalloc_gui.theme import Colours, frame_style, theme
from redalloc_gui.widgets.labels import tip

Maker = Callable[[float, Colours], Figure]


class Canvas(QAbstractScrollArea):
    """`chosen` carries the node that the user has picked, by mouse or with the left and right keys."""

    chosen = Signal(int)

    def __init__(self, name: str) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)  # Its coming would change the width.
        self.verticalScrollBar().setSingleStep(24)
        self.maker: Maker | None = None
        self._figure: Figure | None = None
        self._selected: int | None = None
        self._note, self._dimmed = "", False
        theme.changed.connect(self._restyle)
        self._restyle()

    def _restyle(self) -> None:
        self.setStyleSheet(frame_style("Canvas"))
        self._discard()

    def show_figure(self, maker: Maker | None, note: str = "") -> None:
        """`note` is shown while there is no figure."""
        self.maker, self._note = maker, note
        self._discard()

    def dim(self, dimmed: bool) -> None:
        self._dimmed = dimmed
        self.viewport().update()

    def _discard(self) -> None:
        self._figure = None
        self.viewport().update()

    def figure(self) -> Figure | None:
        if self._figure is None:
            self._figure = self.maker(self.viewport().width(), theme.colours) if self.maker else None
            self._set_ranges()
        return self._figure

    def _set_ranges(self) -> None:
        size, port = self._figure or Figure(0, 0, theme.colours), self.viewport()
        for bar, extra, page in (
            (self.verticalScrollBar(), size.height - port.height(), port.height()),
            (self.horizontalScrollBar(), size.width - port.width(), port.width()),
        ):
            bar.setRange(0, max(round(extra), 0))
            bar.setPageStep(page)

    def _origin(self) -> QPointF:
        return QPointF(self.horizontalScrollBar().value(), self.verticalScrollBar().value())

    def select(self, subsystem: int | None) -> None:
        self._selected = subsystem
        figure = self.figure() if self.isVisible() else None
        if figure and subsystem is not None and (place := figure.place_of(subsystem)):
            bar = self.verticalScrollBar()
            bar.setValue(round(min(max(bar.value(), place.bottom() + 8 - bar.pageStep()), place.top() - 8)))
            bar = self.horizontalScrollBar()
            bar.setValue(round(min(max(bar.value(), place.right() + 8 - bar.pageStep()), place.left() - 8)))
        self.viewport().update()

    def resizeEvent(self, event: QResizeEvent) -> None:
        if event.size().width() != event.oldSize().width():
            self._discard()
        elif self._figure:
            self._set_ranges()

    def paintEvent(self, event: QPaintEvent) -> None:
        figure, whole = self.figure(), self.viewport().rect()
        with QPainter(self.viewport()) as painter:
            painter.fillRect(whole, QColor(theme.colours.base))
            if figure is None:
                painter.setPen(QColor(theme.colours.muted))
                painter.drawText(whole, Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap, self._note)
                return
            figure.selected = self._selected
            painter.setOpacity(0.35 if self._dimmed else 1)
            painter.translate(-self._origin())
            figure.render(painter, QRectF(whole).translated(self._origin()))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if (figure := self.figure()) and (index := figure.subsystem_at(event.position() + self._origin())) is not None:
            self.chosen.emit(index)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        step = (event.key() == Qt.Key.Key_Right) - (event.key() == Qt.Key.Key_Left)
        wanted = 0 if self._selected is None else self._selected + step
        if step and (figure := self.figure()) and figure.place_of(wanted):
            self.chosen.emit(wanted)
        else:
            super().keyPressEvent(event)

    def viewportEvent(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and (figure := self.figure()):
            QToolTip.showText(event.globalPos(), tip(figure.tip_at(QPointF(event.pos()) + self._origin())), self)
            return True
        return super().viewportEvent(event)
