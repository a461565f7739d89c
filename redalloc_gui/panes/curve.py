"""The tab with the staircase: its controls, its read-out, and picking a step."""

import bisect
from decimal import Decimal
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QEvent, QObject, QPointF, Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QPushButton

from redalloc import RedAllocError
from redalloc.analyses.answer import Answer
from redalloc.analyses.outlook import CurveRequest, Outlook, outlook
from redalloc.problem import fields
from redalloc.problem.figures import amount_text, plural
from redalloc.solvers.curves import CurvePoint
from redalloc.text.advice import step_line
from redalloc_gui.drawing.steps import budget_plot, has_logarithm, height_of
from redalloc_gui.panes.follower import CANCELLED, NO_DESIGN, Follower
from redalloc_gui.panes.pane import keep_room
from redalloc_gui.panes.plot_frame import PlotFrame
from redalloc_gui.running.solver import Solver
from redalloc_gui.widgets.inputs import Choice, FieldEdit
from redalloc_gui.widgets.labels import ElidedLabel, caption, decimal_mark, row_of, tip

if TYPE_CHECKING:
    from redalloc_gui.drawing.plot_view import PlotView


class CurvePane(Follower):
    """`picked` carries the step whose design is to be shown, or None; `adopted`, a resource and its new budget."""

    picked = Signal(object)
    adopted = Signal(str, object)

    def __init__(self, solver: Solver) -> None:
        super().__init__(solver)
        self.outlook: Outlook | None = None
        self._picked: int | None = None
        self._hovered: int | None = None
        self._note = self._minimized = ""
        self._by_hand, self._in_nines = False, True
        self.resource = Choice("Resource")
        self.resource.activated.connect(self._choose_resource)
        self.ends = FieldEdit(fields.BUDGET, 7), FieldEdit(fields.BUDGET, 7)
        for end, name in zip(self.ends, ("Start of the range", "End of the range"), strict=True):
            end.setAccessibleName(name)
            end.committed.connect(self.restart)
        self.scale = Choice("Scale", ["Logarithmic", "Linear"])
        self.scale.setToolTip(tip("On a logarithmic axis, each factor of ten in the failure figure is as high."))
        self.scale.activated.connect(self._draw)
        self._frame = PlotFrame("The design against a budget. The left and right keys pick a step.")
        self._frame.made.connect(self._watch_plot)
        self.readout, self.adopt = ElidedLabel(), QPushButton("Adopt This Budget")
        keep_room(self.adopt)
        self.adopt.clicked.connect(self._adopt)
        start, stop = self.ends
        self.tools = row_of(self.resource, caption("from", start), start, caption("to", stop), stop, None, self.scale)
        self.arrange(self._frame, self.tools, self._frame, row_of(self.readout, self.adopt), margin=6)
        self.worker.progressed.connect(self._grow)
        self.worker.done.connect(self._finish)
        self.worker.refused.connect(self._refuse)
        self._drawn: tuple[Answer, Outlook, bool] | None = None
        self.start(None)

    @property
    def plot(self) -> "PlotView | None":
        return self._frame.plot

    def _watch_plot(self, plot: "PlotView") -> None:
        plot.installEventFilter(self)
        plot.scene().sigMouseMoved.connect(self._hover)
        plot.scene().sigMouseClicked.connect(self._click)
        self.setTabOrder(self.scale, plot)

    @property
    def nines(self) -> bool:
        return self.scale.currentIndex() == 0

    @property
    def request(self) -> CurveRequest:
        start, stop = (value if isinstance(value := end.value(), Decimal) else None for end in self.ends)
        return CurveRequest(self.resource.currentText(), (start, stop), self._minimized, self._by_hand)

    def start(self, answer: Answer | None) -> None:
        self.outlook = self._hovered = None
        self._pick(None)
        if answer is None or not answer.problem.resources:
            self.resource.offer([], -1)
            self._by_hand = False
            for end in self.ends:
                end.clear()
            self._clear("Add a resource to see what its budget buys." if answer else NO_DESIGN)
            return
        names, settings = [each.name for each in answer.problem.resources], self.solver.settings
        row, ends = self.request.for_answer(answer)
        for end in self.ends:
            end.show_value(end.value() if names[row] == self.resource.currentText() else None)
        self.resource.offer(names, row)
        self._minimized = answer.problem.goal.minimize if answer.problem.goal else ""
        self.dim(True)
        self._say("Finding the steps…")
        options: dict[str, Any] = {"offset": settings.offset, "time_limit": settings.time_limit}
        self.worker.start(lambda cancel, tell: outlook(answer, row, ends, cancel=cancel, progress=tell, **options))

    def dim(self, dimmed: bool) -> None:
        self._frame.dim(dimmed)
        if dimmed:
            self.outlook = self._hovered = None
            self._pick(None)
            self._say("Out of date." if self._drawn else "This appears once the solving is done.")

    def show_cancelled(self) -> None:
        self._clear(CANCELLED)

    def _choose_resource(self) -> None:
        self._by_hand = True
        for end in self.ends:
            end.clear()
        self.restart()

    def _clear(self, note: str) -> None:
        self._drawn = None
        self._frame.draw(None)
        for end in self.ends:
            end.setPlaceholderText("")
        self._say(note)

    def _refuse(self, error: RedAllocError) -> None:
        self._clear(str(error))

    def _grow(self, found: Outlook, growing: bool = True) -> None:
        assert self.answer is not None
        self._drawn = self.answer, found, growing
        self.dim(False)
        if growing and found.curve.message:
            self._say(found.curve.message)
        self._draw()
        for end, value in zip(self.ends, (found.curve.start, found.curve.stop), strict=True):
            end.setPlaceholderText(amount_text(value, decimal_mark=decimal_mark()))

    def _finish(self, found: Outlook) -> None:
        self.outlook = found
        self._grow(found, growing=False)
        steps = plural(len(found.curve.points), "step")
        self._say(found.curve.message or f"{steps}, all exact. Click one to see its design.")

    def _draw(self) -> None:
        if self._drawn:
            answer, found, growing = self._drawn
            self._in_nines = has_logarithm(answer, [found.curve]) and self.nines
            self._frame.draw(budget_plot(answer, found, self.nines, growing))
            self._say(self._note)

    def _steps(self) -> tuple[CurvePoint, ...]:
        return self.outlook.curve.steps if self.outlook else ()

    def _step_at(self, position: QPointF) -> int | None:
        """A step begins a few pixels early, so that its corner is easy to hit."""
        assert self.plot is not None
        steps, budget = self._steps(), self.plot.budget_at(position)
        if not steps or budget is None:
            return None
        at = max(bisect.bisect(steps, budget, key=lambda step: float(step.budget)) - 1, 0)
        if at + 1 < len(steps):
            behind, ahead = budget - float(steps[at].budget), float(steps[at + 1].budget) - budget
            return at + (ahead < min(behind, 4 * self.plot.getViewBox().viewPixelSize()[0]))
        return at

    def _hover(self, position: QPointF) -> None:
        self._hovered = self._step_at(position)
        self._say(self._note)

    def _click(self, event: Any) -> None:
        at = self._step_at(event.scenePos())
        self._pick(None if at == self._picked else at)

    def _pick(self, at: int | None) -> None:
        changed, self._picked = at != self._picked, at
        self._say(self._note)
        if changed:
            self.picked.emit(None if at is None else self._steps()[at])

    def _say(self, note: str) -> None:
        """The read-out gives the step under the mouse, or else the picked one, or else the note."""
        self._note, steps = note, self._steps()
        picked, hovered = (steps[at] if steps and at is not None else None for at in (self._picked, self._hovered))
        if self.plot:
            self.plot.mark(self._place_of(picked), self._place_of(hovered))
        self.adopt.setVisible(picked is not None)
        if self.outlook and self.answer and (step := hovered or picked):
            note = step_line(self.answer, self.outlook.curve.resource, step)
        self.readout.setText(note)
        self.readout.setToolTip(tip(note))

    def _place_of(self, step: CurvePoint | None) -> tuple[float, float] | None:
        return (float(step.budget), height_of(step.unreliability, self._in_nines)) if step else None

    def _adopt(self) -> None:
        if self.outlook and self._picked is not None:
            self.setFocus()
            self.adopted.emit(self.outlook.curve.resource, self._steps()[self._picked].budget)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Leave:
            self._hovered = None
            self._say(self._note)
        if event.type() != QEvent.Type.KeyPress or not isinstance(event, QKeyEvent) or not (steps := self._steps()):
            return False
        move = (event.key() == Qt.Key.Key_Right) - (event.key() == Qt.Key.Key_Left)
        if move and self.answer:
            now = (self.answer.result.unreliability or 1) * (1 + 1e-9)
            here = next((at for at, step in enumerate(steps) if step.unreliability <= now), len(steps) - 1)
            self._hovered = None
            self._pick(min(max((here if self._picked is None else self._picked) + move, 0), len(steps) - 1))
        elif event.key() == Qt.Key.Key_Escape:
            self._pick(None)
        elif event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self._adopt()
        else:
            return False
        return True
