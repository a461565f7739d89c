"""The tab with the staircase: its controls, its read-out, and picking a step."""

import bisect
from decimal import Decimal
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QEvent, QObject, QPointF, Qt, Signal
from PySide6.QtGui import QKeyEvent, QPalette
from PySide6.QtWidgets import QFrame, QPushButton

from redalloc import Problem, RedAllocError
from redalloc.analyses.answer import Answer
from redalloc.analyses.outlook import Outlook, outlook, usual_resource
from redalloc.problem import fields
from redalloc.problem.figures import amount_text, chance_text, plural, reliability_text
from redalloc.solvers.curves import CurvePoint
from redalloc_gui.panes.follower import CANCELLED, NO_DESIGN, Follower
from redalloc_gui.running.solver import Solver
from redalloc_gui.theme import frame_style, theme
from redalloc_gui.widgets.inputs import Choice, FieldEdit
from redalloc_gui.widgets.labels import ElidedLabel, caption, decimal_mark, row_of, tip

if TYPE_CHECKING:
    from redalloc_gui.drawing.staircase import StaircasePlot

_LISTED_COUNTS = 8


class CurvePane(Follower):
    """`picked` carries the step whose design is to be shown, or None; `adopted`, a resource and its new budget."""

    picked = Signal(object)
    adopted = Signal(str, object)

    def __init__(self, solver: Solver) -> None:
        super().__init__(solver)
        self.outlook: Outlook | None = None
        self._picked: int | None = None
        self._hovered: int | None = None
        self._note = self._minimized = ""  # The curve turns to a new goal's resource, but need not stay there.
        self.resource = Choice("Resource")
        self.resource.activated.connect(self._choose_resource)
        self.ends = FieldEdit(fields.BUDGET, 7), FieldEdit(fields.BUDGET, 7)
        for end, name in zip(self.ends, ("Start of the range", "End of the range"), strict=True):
            end.setAccessibleName(name)
            end.committed.connect(self.restart)
        self.scale = Choice("Scale", ["Nines", "Linear"])
        self.scale.setToolTip(
            tip("Nines: the failure probability on a logarithmic axis, so each further 9 is as high.")
        )
        self.scale.activated.connect(self._draw)
        self.plot: StaircasePlot | None = None
        self._frame = QFrame()
        self._frame.setBackgroundRole(QPalette.ColorRole.Base)
        self._frame.setAutoFillBackground(True)
        self._frame.setMinimumHeight(120)
        self._holder = row_of()
        self._frame.setLayout(self._holder)
        self.readout, self.adopt = ElidedLabel(), QPushButton("Adopt This Budget")
        self.adopt.clicked.connect(self._adopt)
        start, stop = self.ends
        self.tools = row_of(self.resource, caption("from", start), start, caption("to", stop), stop, None, self.scale)
        self.arrange(self._frame, self.tools, self._frame, row_of(self.readout, self.adopt), margin=6)
        self.worker.progressed.connect(self._grow)
        self.worker.done.connect(self._finish)
        self.worker.refused.connect(self._refuse)
        theme.changed.connect(self._recolour)
        self._drawn: tuple[Answer, Outlook, bool] | None = None
        self.start(None)

    def _make_plot(self) -> None:
        from redalloc_gui.drawing.staircase import StaircasePlot  # Its library would hold up the window's first paint.

        self.plot = plot = StaircasePlot()
        self._recolour()
        plot.setAccessibleName("Reliability against budget. The left and right keys pick a step.")
        plot.installEventFilter(self)
        plot.scene().sigMouseMoved.connect(self._hover)
        plot.scene().sigMouseClicked.connect(self._click)
        self._holder.addWidget(plot)
        self._frame.setFocusProxy(plot)
        self.setTabOrder(self.scale, plot)

    @property
    def nines(self) -> bool:
        return self.scale.currentIndex() == 0

    def request(self, problem: Problem) -> tuple[int, tuple[Decimal | None, Decimal | None]]:
        """The resource's row and the ends of the range, as the controls stand."""
        names, chosen = [resource.name for resource in problem.resources], self.resource.currentText()
        if chosen not in names or (problem.goal and problem.goal.minimize != self._minimized):
            return usual_resource(problem), (None, None)
        start, stop = (value if isinstance(value := end.value(), Decimal) else None for end in self.ends)
        return names.index(chosen), (start, stop)

    def start(self, answer: Answer | None) -> None:
        self.outlook = self._hovered = None
        self._pick(None)
        if answer is None or not answer.problem.resources:
            self.resource.offer([], -1)
            for end in self.ends:
                end.clear()
            self._clear("Add a resource to see what its budget buys." if answer else NO_DESIGN)
            return
        names, settings = [each.name for each in answer.problem.resources], self.solver.settings
        row, ends = self.request(answer.problem)
        for end in self.ends:
            end.show_value(end.value() if names[row] == self.resource.currentText() else None)
        self.resource.offer(names, row)
        self._minimized = answer.problem.goal.minimize if answer.problem.goal else ""
        self.dim(True)
        self._say("Finding the steps…")
        options: dict[str, Any] = {"offset": settings.offset, "time_limit": settings.time_limit}
        self.worker.start(lambda cancel, tell: outlook(*answer[:2], row, ends, cancel=cancel, progress=tell, **options))

    def dim(self, dimmed: bool) -> None:
        if self.plot:
            self.plot.dim(dimmed)
        if dimmed:
            self.outlook = self._hovered = None
            self._pick(None)
            self._say("Out of date." if self._drawn else "This appears once the solving is done.")

    def show_cancelled(self) -> None:
        self._clear(CANCELLED)

    def _recolour(self) -> None:
        if self.plot:
            self.plot.recolour(theme.colours, self.devicePixelRatioF())
            self.plot.setStyleSheet(frame_style("QGraphicsView"))
        self._draw()

    def _choose_resource(self) -> None:
        for end in self.ends:
            end.clear()
        self.restart()

    def _clear(self, note: str) -> None:
        self._drawn = None
        if self.plot:
            self.plot.blank()
        for end in self.ends:
            end.setPlaceholderText("")
        self._say(note)

    def _refuse(self, error: RedAllocError) -> None:
        self._clear(str(error))

    def _grow(self, found: Outlook, growing: bool = True) -> None:
        assert self.answer is not None
        self._drawn = self.answer, found, growing
        if self.plot is None:
            self._make_plot()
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
        if self.plot and self._drawn:
            answer, found, growing = self._drawn
            self.plot.draw(answer, found, self.nines, growing)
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
            self.plot.mark(*((step.budget, step.unreliability) if step else None for step in (picked, hovered)))
        self.adopt.setEnabled(picked is not None)
        if self.outlook and (step := hovered or picked):
            figures = f"{reliability_text(step.unreliability)} (fails {chance_text(step.unreliability)})"
            design = f", design {', '.join(map(str, step.counts))}" if len(step.counts) <= _LISTED_COUNTS else ""
            if design and 0 < len(step.blocks) <= _LISTED_COUNTS:
                design += f"; copies {', '.join(map(str, step.blocks))}"
            doubt = "" if step.proven else ", not proven"
            note = f"{self.outlook.curve.resource} {amount_text(step.budget)}: {figures}{design}{doubt}"
        self.readout.setText(note)
        self.readout.setToolTip(tip(note))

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
