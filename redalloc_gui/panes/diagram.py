"""The tab with the block diagram. It draws the structure at once, and adds the design when there is one."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import QPoint, QRect, Qt, QTimer
from PySide6.QtGui import QAction, QResizeEvent, QShowEvent, QStatusTipEvent
from PySide6.QtWidgets import QApplication, QMenu

from redalloc import Problem
from redalloc.analyses.answer import Answer
from redalloc.problem.fields import IN, OUT
from redalloc_gui.drawing.diagram import EASY, LARGEST, READABLE, Diagram, diagram_key
from redalloc_gui.drawing.spots import Spots
from redalloc_gui.panes.pane import Pane
from redalloc_gui.running.solver import Solver
from redalloc_gui.running.worker import Worker
from redalloc_gui.theme import Colours, theme
from redalloc_gui.widgets.commands import action, button, fill
from redalloc_gui.widgets.labels import label, menu_text, row_of, tip
from redalloc_gui.widgets.zoom_view import STEP
from redalloc_gui.wiring.marks import hint
from redalloc_gui.wiring.view import DiagramView

_MOST_AT_ONCE = 120  # More rows, links and paths than this are laid out on the worker.
_SETTLE_MS, _MOST_LISTED = 150, 30
_NO_DESIGN = "This is the structure. The units appear once there is a design."
_HELD = "The boxes stay where they are while you link. Click the background to tidy up and see the design."


def _drawn(
    source: Answer | Problem,
    width: float,
    colours: Colours,
    room: tuple[float, float],
    whole: bool,
    held: Diagram | None,
) -> tuple[Spots, str]:
    figure = Diagram(source, width, colours, pane=room, whole=whole, held=held)
    return Spots(figure), _HELD if held else diagram_key(figure.answer) if figure.answer else _NO_DESIGN


def _unlinked(problem: Problem) -> tuple[object, ...]:
    return problem.subsystems, [replace(block, links=(), paths=()) for block in problem.blocks]


class DiagramPane(Pane):
    """`shared` holds the commands of other panes that act on the selection, for the context menu."""

    def __init__(self, solver: Solver) -> None:
        super().__init__()
        document = solver.document
        self._document, self._solver, self.worker = document, solver, Worker(self)
        self.canvas, self.key = DiagramView(document), label(wrap=True)
        self._linker = self.canvas.linker
        self.shared: list[QAction | QMenu | None] = []
        self._source: Answer | Problem | None = None
        self._room, self._legend = (0.0, 0.0), ""
        self._due, self._whole, self._steady, self._link_waits = True, False, False, False
        self._soon, self._settled = (QTimer(self, singleShot=True, interval=each) for each in (0, _SETTLE_MS))
        self._make_tools()
        self.arrange(self.canvas, self.canvas, self.tools, margin=6)
        for signal, slot in (
            (document.replaced, self._forget),
            (document.changed, self._outdate),
            (solver.changed, self._outdate),
            (theme.changed, self._redraw),
            (self._soon.timeout, self._catch_up),
            (self._settled.timeout, self._redraw),
            (self.worker.done, self._take),
            (self.canvas.needed, self._catch_up),
            (self.canvas.resized, self._resize),
            (self.canvas.fit_wanted, self.fit),
            (self.canvas.menu_wanted, self._show_menu),
            (self._linker.changed, self._say),
            (self._linker.rewiring, self._hold),
            (self.canvas.done_linking, self._let_go),
        ):
            signal.connect(slot)

    def _make_tools(self) -> None:
        links = "Link the selected members of a network, in the order in which they were selected."
        self.link = action(self, "Lin&k Members", self._link, "Ctrl+K", tip=links)
        self._zooms = [
            action(self, "Zoom &Out\t-", partial(self.canvas.zoom_by, 1 / STEP), tip="Zoom out (−, or the wheel)"),
            action(self, "Zoom &In\t+", partial(self.canvas.zoom_by, STEP), tip="Zoom in (+, or the wheel)"),
            action(self, "&Fit\t0", self.fit, tip="Show the whole diagram (0)"),
        ]
        self._size_key()
        self.key.setTextInteractionFlags(Qt.TextInteractionFlag.NoTextInteraction)
        self.tools = row_of()
        self.tools.addWidget(self.key, 1)
        for entry, text, width in zip(self._zooms, ("−", "+", "Fit"), (2, 2, 3), strict=True):
            entry.setIconText(text)
            self.tools.addWidget(made := button(entry))
            made.setFixedWidth(width * self.fontMetrics().height())
            made.setAccessibleName(entry.statusTip())

    def commands(self) -> dict[str, list[QAction | QMenu | None]]:
        return {"Structure": [self.link]}

    def _link(self) -> None:
        """It also serves a selection in the tree, while the diagram is out of view."""
        self._catch_up(asked_for=True)
        self._link_waits = self.worker.busy
        if self._link_waits:
            return
        if self.isVisible():
            self.canvas.setFocus()
        self._linker.link_selected()
        if not self.isVisible():
            lone = "Select two members or more to link them, or open the diagram." if self._linker.source else ""
            QApplication.sendEvent(self.window(), QStatusTipEvent(self._linker.refusal or lone))
            self._linker.clear()

    def fit(self) -> None:
        self.canvas.by_hand, self._whole, self._steady = False, True, False
        self._redraw()

    def _hold(self) -> None:
        """While a network is being linked in view, its boxes and the zoom stay as they are."""
        self._steady = self.isVisible()

    def _let_go(self) -> None:
        if self._steady:
            self._steady = False
            self._redraw()

    def _forget(self) -> None:
        self.canvas.by_hand = self._whole = self._steady = self._link_waits = False
        self._linker.clear()
        self.canvas.show_spots(None)
        self._redraw()

    def _redraw(self) -> None:
        self._source = None
        self._outdate()

    def _outdate(self) -> None:
        self._due = True
        self._soon.start()

    def showEvent(self, event: QShowEvent) -> None:
        self._soon.start()

    def _resize(self) -> None:
        """The picture is scaled at once, and wrapped anew only when the resizing has stopped."""
        if self.canvas.room() != self._room and not (self.canvas.by_hand or self._steady):
            self._room = self.canvas.room()
            self._scale()
            self._settled.start()

    def _wanted(self) -> Answer | Problem:
        """While only figures have changed, the last design stays, dimmed, until the next is found."""
        problem, solver = self._document.problem, self._solver
        answer = solver.answer
        if answer is None or not answer.has_design or solver.faults:
            return problem
        if not solver.outdated:
            return answer
        names = [[each.name for each in one.subsystems] for one in (problem, answer.problem)]
        return answer if solver.busy and problem.blocks == answer.problem.blocks and names[0] == names[1] else problem

    def _catch_up(self, asked_for: bool = False) -> None:
        if not self._due or not (asked_for or self.isVisible()):
            return
        problem, shown, canvas = self._document.problem, self._linker.spots, self.canvas
        self._steady = self._steady and shown is not None and _unlinked(shown.figure.problem) == _unlinked(problem)
        self._due, source = False, problem if self._steady else self._wanted()
        canvas.dimmed = isinstance(source, Answer) and self._solver.outdated
        canvas.viewport().update()
        if source is self._source:
            return
        self.worker.drop()
        self._source, self._room = source, canvas.room()
        self._settled.stop()
        if not problem.items:
            canvas.note, self._legend = "The diagram appears once the system has a subsystem.", ""
            canvas.show_spots(None)
            return
        width = shown.figure.layout.asked if shown and canvas.by_hand else 0
        held = shown.figure if shown and self._steady else None
        draw = partial(_drawn, source, width, theme.colours, self._room, self._whole, held)
        size = len(problem.items) + sum(len(block.links) + len(block.paths) for block in problem.blocks)
        if size <= _MOST_AT_ONCE:
            self._take(draw())
        else:
            canvas.note = "Drawing the diagram…"
            self.worker.start(lambda *_: draw())

    def _take(self, drawn: tuple[Spots, str]) -> None:
        first = self._linker.spots is None
        spots, self._legend = drawn
        self.canvas.show_spots(spots)
        self._scale()
        if first:
            self.canvas.reveal_selection()
        if self._link_waits:
            self._link_waits = False
            self._link()

    def _scale(self) -> None:
        """All of it is shown if it can then be read, or if Fit asked for that. Otherwise its width is."""
        canvas = self.canvas
        if not (canvas.by_hand or self._steady):
            across, whole = canvas.fitting()
            zoom = min(whole, LARGEST) if self._whole or whole >= READABLE else min(max(across, EASY), 1)
            canvas.set_zoom(zoom)

    def _say(self) -> None:
        refusal = self._linker.refusal
        self._size_key()
        text = refusal or hint(self._linker) or self._legend
        if self._steady and not (refusal or self._linker.source or self._linker.strand) and text != _HELD:
            text = text if self._linker.spots and self._linker.spots.unwired else _HELD
        colour = theme.colours.error if refusal else theme.colours.muted if text == self._legend else theme.colours.text
        self.key.setStyleSheet(f"QLabel {{ color: {colour}; }}")
        self.key.setText(text)
        self.key.setToolTip(tip(text))
        self.canvas.setAccessibleDescription(text)

    def menu(self) -> QMenu:
        """What applies to the selection."""
        menu, linker = QMenu(self), self._linker
        entries: list[QAction | QMenu | None] = []
        if strand := linker.strand:
            entries.append(action(menu, "&Delete Link\tDel", partial(linker.remove, [strand])))
            if linker.can_turn():
                ways = "Make One-&Way\tT" if strand.wire.both else "Make Two-&Way\tT"
                entries.append(action(menu, ways, linker.switch_ways))
                entries += [] if strand.wire.both else [action(menu, "&Reverse\tR", linker.reverse)]
            return fill(menu, entries)
        if linker.selected_ports():
            entries += [self.link, action(menu, f'Link from "{IN}"\tI', partial(linker.link_to_end, IN))]
            entries.append(action(menu, f'Link to "{OUT}"\tO', partial(linker.link_to_end, OUT)))
        if strands := linker.selected_strands():
            each = [action(menu, menu_text(one.text), partial(linker.remove, [one])) for one in strands[:_MOST_LISTED]]
            entries.append(fill(QMenu("&Delete Link", menu), each))
            entries.append(action(menu, "Unlink All\tU", linker.unlink_selected))
        if self._document.selection:
            entries += [None, *(each for each in self.shared if each is None or each.isEnabled())]
        return fill(menu, [*entries, None, *self._zooms])

    def _show_menu(self, position: QPoint) -> None:
        menu = self.menu()
        menu.aboutToHide.connect(menu.deleteLater)
        menu.popup(position)

    def _size_key(self) -> None:
        """To hold the legend. A new hint must not move the diagram."""
        if self._steady:
            return
        metrics, room = self.key.fontMetrics(), QRect(0, 0, self.key.width(), 0)
        needed = metrics.boundingRect(room, Qt.TextFlag.TextWordWrap, self._legend).height()
        self.key.setFixedHeight(min(max(needed, 2 * metrics.lineSpacing()), 4 * metrics.lineSpacing()) + 2)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._size_key()
