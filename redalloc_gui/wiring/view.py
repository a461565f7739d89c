"""The diagram under the mouse and the keyboard."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QEvent, QPoint, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import (
    QColor,
    QContextMenuEvent,
    QFocusEvent,
    QHelpEvent,
    QKeyEvent,
    QMouseEvent,
    QPainter,
    QPaintEvent,
)
from PySide6.QtWidgets import QApplication, QToolTip

from redalloc.problem.fields import IN, OUT
from redalloc_gui.drawing.diagram import Diagram
from redalloc_gui.drawing.spots import Port, Spots, Strand
from redalloc_gui.editing.document import Document
from redalloc_gui.theme import theme
from redalloc_gui.widgets.labels import tip
from redalloc_gui.widgets.zoom_view import STEP, ZoomView
from redalloc_gui.wiring.linker import Linker
from redalloc_gui.wiring.marks import paint_marks

_Key, _Held, _Button = Qt.Key, Qt.KeyboardModifier, Qt.MouseButton
_WAYS: dict[int, tuple[int, int]] = {
    _Key.Key_Left: (-1, 0),
    _Key.Key_Right: (1, 0),
    _Key.Key_Up: (0, -1),
    _Key.Key_Down: (0, 1),
}
_REACH, _EDGE, _PAN = 7, 16, 60  # In pixels on the screen.


class DiagramView(ZoomView):
    """A drag from a member of a network draws a link, and any other drag pans. `needed` comes before each use."""

    needed = Signal()
    done_linking = Signal()
    fit_wanted = Signal()
    menu_wanted = Signal(QPoint)

    def __init__(self, document: Document) -> None:
        super().__init__("Reliability block diagram")
        self._document, self.linker = document, Linker(document, self)
        self.note, self.dimmed = "", False
        self._pressed: QPointF | None = None
        self._grabbed: Port | None = None
        self._dragging = self._selecting = False
        self._pointer: QPointF | None = None
        self._hover: Port | Strand | None = None
        self.viewport().setMouseTracking(True)
        self.linker.changed.connect(self.viewport().update)
        document.selected.connect(self._follow_selection)

    def spots(self) -> Spots | None:
        self.needed.emit()
        return self.linker.spots

    def figure(self) -> Diagram | None:
        return spots.figure if (spots := self.spots()) else None

    def point_of(self, name: str) -> QPoint:
        """Where a subsystem, or the first network's "in" or "out", lies in the viewport."""
        spots = self.spots()
        assert spots
        ends = (box for port, box in spots.ports.items() if port.name == name)
        box = next(ends, None) or spots.figure.place_of(spots.nodes[name])
        assert box
        return self.transform().map(box.center()).toPoint()

    def show_spots(self, spots: Spots | None) -> None:
        self._hover = None
        if not (spots and self.linker.spots and spots.is_like(self.linker.spots)):
            self._grabbed = None
        self.linker.show(spots)
        self.set_extent(*((spots.figure.width, spots.figure.height) if spots else (1, 1)))

    def _follow_selection(self) -> None:
        self.linker.clear()
        if not self._selecting:
            self.reveal_selection()

    def reveal_selection(self) -> None:
        if (spots := self.linker.spots) and (nodes := spots.nodes_of(self._document.selection[-1:])):
            self.reveal(spots.figure.place_of(nodes[0]) or QRectF())

    def _select(self, *names: str) -> None:
        """The view stays still under the mouse."""
        self._selecting = True
        self.linker.clear()
        self._document.select(names)
        self._selecting = False

    def paintEvent(self, event: QPaintEvent) -> None:
        figure, whole, colours = self.figure(), self.viewport().rect(), theme.colours
        with QPainter(self.viewport()) as painter:
            painter.fillRect(whole, QColor(colours.base))
            if figure is None:
                painter.setPen(QColor(colours.muted))
                painter.drawText(whole, Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap, self.note)
                return
            painter.setTransform(self.transform())
            painter.setOpacity(0.5 if self.dimmed else 1)
            figure.render(painter, self.transform().inverted()[0].mapRect(QRectF(whole)))
            painter.setOpacity(1)
            paint_marks(painter, self.linker, colours, self._hover, self._pointer)

    def _under(self, position: QPointF) -> Port | Strand | None:
        if not (spots := self.spots()):
            return None
        point, reach = self.in_figure(position), _REACH / self.zoom
        port = spots.port_at(point)
        return port if port and port.name in (IN, OUT) else spots.strand_at(point, reach) or port

    def _click(self, position: QPointF, adding: bool = False, keeping: bool = False) -> None:
        if not (spots := self.spots()):
            return
        node, names = spots.figure.subsystem_at(self.in_figure(position)), self._document.selection
        if isinstance(under := self._under(position), Strand):
            self._select(spots.name(under.network))
            self.linker.choose(under)
        elif node is None:
            self._select(*(names if adding else ()))
        elif node not in spots.nodes_of(names):
            self._select(*(names if adding else ()), spots.name(node))
        elif adding:
            self._select(*(name for name in names if name.strip() != spots.name(node)))
        else:
            self._select(*(names if keeping else [spots.name(node)]))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == _Button.RightButton:
            self._let_go()
            self.linker.clear()
            return
        under = self._under(event.position()) if event.button() == _Button.LeftButton else None
        self._pressed, self._dragging = event.position(), False
        self._grabbed = under if isinstance(under, Port) else None

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        position, linker = event.position(), self.linker
        if self._pressed is None:
            self._show_hover(self._under(position))
            return
        if not self._dragging:
            if (position - self._pressed).manhattanLength() < QApplication.startDragDistance():
                return
            self._dragging = True
            if self._grabbed:
                linker.begin(self._grabbed)
        if not self._grabbed:
            self.viewport().setCursor(Qt.CursorShape.ClosedHandCursor)
            self.pan((self._pressed - position).toPoint())
            self._pressed = position
        elif linker.source and linker.spots:
            self._pointer = self.in_figure(position)
            linker.aim(linker.spots.port_at(self._pointer, linker.source.network, _REACH / self.zoom))
            if not self.viewport().rect().adjusted(_EDGE, _EDGE, -_EDGE, -_EDGE).contains(position.toPoint()):
                self.reveal(QRectF(self._pointer, self._pointer))
        else:
            self.viewport().setCursor(Qt.CursorShape.ForbiddenCursor)

    def _show_hover(self, under: Port | Strand | None) -> None:
        shapes = {Port: Qt.CursorShape.CrossCursor, Strand: Qt.CursorShape.PointingHandCursor}
        self.viewport().setCursor(shapes[type(under)] if under else Qt.CursorShape.ArrowCursor)
        if under != self._hover:
            self._hover = under
            self.viewport().update()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        pressed, dragged, linker, held = self._pressed, self._dragging, self.linker, event.modifiers()
        self._let_go()
        if pressed is None or event.button() != _Button.LeftButton:
            return
        if linker.source and linker.spots:
            linker.aim(
                linker.spots.port_at(self.in_figure(event.position()), linker.source.network, _REACH / self.zoom)
            )
            linker.finish(both=bool(held & _Held.ShiftModifier))
        elif not dragged:
            self._click(pressed, adding=bool(held & (_Held.ControlModifier | _Held.ShiftModifier)))
            if not self._under(pressed):
                self.done_linking.emit()

    def _let_go(self) -> None:
        self._pressed = self._pointer = self._grabbed = None
        self._show_hover(None)

    def focusOutEvent(self, event: QFocusEvent) -> None:
        if self.linker.source:
            self._cancel()
        if event.reason() not in (Qt.FocusReason.PopupFocusReason, Qt.FocusReason.ActiveWindowFocusReason):
            self.done_linking.emit()
        super().focusOutEvent(event)

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        if event.reason() == QContextMenuEvent.Reason.Mouse:
            self._click(QPointF(event.pos()), keeping=True)
        self.menu_wanted.emit(event.globalPos())

    def _cancel(self) -> None:
        self._let_go()
        self.linker.clear()

    def _finish(self) -> None:
        self._select()
        self.done_linking.emit()

    def _step(self, way: tuple[int, int], adding: bool) -> None:
        if not (spots := self.spots()):
            return
        if self.linker.source:
            self.linker.aim_next(sum(way))
            if self.linker.target:
                self.reveal(spots.ports[self.linker.target])
            return
        names = self._document.selection
        here = spots.nodes_of(names[-1:])
        if (node := spots.next_node(here[0], way) if here else spots.structure.top[0]) is not None:
            kept = [name for name in names if name.strip() != spots.name(node)] if adding else []
            self._document.select([*kept, spots.name(node)])

    def _command(self, event: QKeyEvent) -> Callable[[], object] | None:
        key, linker = event.key(), self.linker
        shift, control = (bool(event.modifiers() & each) for each in (_Held.ShiftModifier, _Held.ControlModifier))
        if event.modifiers() & (_Held.AltModifier | _Held.MetaModifier):
            return None
        if way := _WAYS.get(key):
            return partial(self.pan, QPoint(*way) * _PAN) if control else partial(self._step, way, shift)
        keys: dict[int, Callable[[], object]] = {
            _Key.Key_Plus: partial(self.zoom_by, STEP),
            _Key.Key_Equal: partial(self.zoom_by, STEP),
            _Key.Key_Minus: partial(self.zoom_by, 1 / STEP),
            _Key.Key_0: self.fit_wanted.emit,
        }
        if not control:
            keys[_Key.Key_1] = partial(self.zoom_by, 1 / self.zoom)
            keys[_Key.Key_L], keys[_Key.Key_K] = linker.link_selected, partial(linker.choose_next, -1 if shift else 1)
            keys[_Key.Key_I], keys[_Key.Key_O] = (partial(linker.link_to_end, end) for end in (IN, OUT))
            keys[_Key.Key_U] = linker.unlink_selected
            keys[_Key.Key_R], keys[_Key.Key_T] = linker.reverse, linker.switch_ways
            keys[_Key.Key_Escape] = self._cancel if linker.source or linker.strand or linker.refusal else self._finish
        if linker.strand:
            keys[_Key.Key_Delete] = keys[_Key.Key_Backspace] = partial(linker.remove, [linker.strand])
        if linker.source:
            keys[_Key.Key_Return] = keys[_Key.Key_Enter] = partial(linker.finish, shift)
        return keys.get(key)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        self.needed.emit()
        if command := self._command(event):
            command()
        else:
            super().keyPressEvent(event)

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QKeyEvent) and event.type() == QEvent.Type.ShortcutOverride and self._command(event):
            event.accept()  # Here Ctrl+- zooms out, and must not delete rows.
            return True
        return super().event(event)

    def tip_at(self, position: QPointF) -> str:
        under, figure = self._under(position), self.figure()
        if isinstance(under, Strand):
            return under.text
        if under and under.name in (IN, OUT):
            return "Drag from here to a member." if under.name == IN else "Drag from a member to here."
        return figure.tip_at(self.in_figure(position)) if figure else ""

    def viewportEvent(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and event.type() == QEvent.Type.ToolTip:
            QToolTip.showText(event.globalPos(), tip(self.tip_at(QPointF(event.pos()))), self)
            return True
        if event.type() == QEvent.Type.Leave:
            self._show_hover(None)
        return super().viewportEvent(event)
