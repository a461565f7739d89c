"""The tabs on what to do next: the next budgets, and the data on which the design hangs."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QDoubleSpinBox, QPushButton, QTableView

from redalloc.analyses.answer import Answer
from redalloc.analyses.next_steps import WORTH_HAVING, NextStep, next_steps
from redalloc.analyses.sensitivity import USUAL_FACTOR, Sensitivity, sensitivity
from redalloc.text.advice import (
    next_step_grid,
    next_step_text,
    next_steps_caption,
    sensitivity_caption,
    swing_sentence,
    weak_places,
)
from redalloc.text.grids import Grid
from redalloc_gui.drawing.tornado import Tornado
from redalloc_gui.panes.follower import CANCELLED, NO_DESIGN, Follower
from redalloc_gui.running.solver import Solver
from redalloc_gui.widgets.canvas import Canvas
from redalloc_gui.widgets.labels import caption, label, row_of, show_text
from redalloc_gui.widgets.table_view import TableView
from redalloc_gui.widgets.tables import GridModel

_NO_BUDGET = "This appears once there is a budget or a target."


class NextStepsPane(Follower):
    adopted = Signal(str, object)

    def __init__(self, solver: Solver) -> None:
        super().__init__(solver)
        self._steps: Sequence[NextStep] = ()
        self.summary = label(wrap=True)
        self.model = GridModel()
        self.view = TableView(self.model, "The next budget of each resource", stretch=-1)
        self.view.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        self.view.setSelectionMode(QTableView.SelectionMode.SingleSelection)
        self.view.selectionModel().currentRowChanged.connect(self._offer)
        self.view.activated.connect(self._adopt)
        self.change = label(wrap=True)
        self.adopt = QPushButton("Adopt This Budget")
        self.adopt.clicked.connect(self._adopt)
        self._heading = label(muted=True, wrap=True)
        self.arrange(self.view, self.summary, self._heading, self.view, self.change, row_of(None, self.adopt), margin=6)
        self.worker.done.connect(self._finish)

    def start(self, answer: Answer | None) -> None:
        if answer is None or not answer.has_searched_design:
            self.summary.setText(_NO_BUDGET if answer and answer.has_design else NO_DESIGN)
            self.model.show(Grid(0, []))
            return
        self.summary.setText(weak_places(*answer[:2]))
        self.summary.setEnabled(True)
        self._heading.setText(next_steps_caption(answer.result))
        limit = self.solver.settings.time_limit
        self.worker.start(lambda cancel, _: next_steps(answer.problem, answer.result, limit, cancel, WORTH_HAVING))

    def dim(self, dimmed: bool) -> None:
        self._steps = ()
        self.model.dim(dimmed)
        self.summary.setEnabled(not dimmed)
        self._offer()

    def show_cancelled(self) -> None:
        self.summary.setText(CANCELLED)

    def _finish(self, steps: Sequence[NextStep]) -> None:
        assert self.answer is not None
        self.dim(False)
        self._steps = steps
        self.model.show(next_step_grid(self.answer, steps))
        if steps and not self.view.currentIndex().isValid():
            self.view.selectRow(next((row for row, step in enumerate(steps) if step.budget is not None), 0))
        self._offer()

    def _chosen(self) -> NextStep | None:
        row = self.view.currentIndex().row()
        return self._steps[row] if 0 <= row < len(self._steps) and self._steps[row].budget is not None else None

    def _offer(self) -> None:
        step = self._chosen()
        self.adopt.setEnabled(step is not None)
        show_text(self.change, next_step_text(self.answer, step, 12) if step and self.answer else "")

    def _adopt(self) -> None:
        if (step := self._chosen()) and self.answer:
            self.view.setFocus()
            self.adopted.emit(self.answer.problem.resources[step.resource].name, step.budget)


class SensitivityPane(Follower):
    def __init__(self, solver: Solver) -> None:
        super().__init__(solver)
        self.factor = QDoubleSpinBox(decimals=1, minimum=1.1, maximum=1000, singleStep=0.5, value=USUAL_FACTOR)
        self.factor.setKeyboardTracking(False)
        self.factor.valueChanged.connect(self.restart)
        self.canvas, self.key = Canvas("Tornado chart"), label(muted=True, wrap=True)
        self.tools = row_of(caption("If one component's failure data is off by a factor of", self.factor))
        self.tools.addWidget(self.factor)
        self.tools.addStretch()
        self.arrange(self.canvas, self.tools, self.canvas, self.key, margin=6)
        self.worker.done.connect(self._finish)
        self.canvas.chosen.connect(self._choose)
        solver.document.selected.connect(self._follow_selection)

    def _choose(self, node: int) -> None:
        if self.answer and self.is_current:
            self.solver.document.select([self.answer.problem.subsystems[node].name])

    def _follow_selection(self) -> None:
        names = set(self.solver.document.selection)
        subsystems = self.answer.problem.subsystems if self.answer else ()
        self.canvas.select(next((node for node, each in enumerate(subsystems) if each.name in names), -1))

    def start(self, answer: Answer | None) -> None:
        self.dim(True)
        if answer is None or not answer.has_searched_design:
            self.canvas.show_figure(None, _NO_BUDGET if answer and answer.has_design else NO_DESIGN)
            self.key.clear()
            return
        factor, limit = self.factor.value(), self.solver.settings.time_limit
        if self.canvas.maker is None:
            self.canvas.show_figure(None, "Drawing the chart…")
        self.key.setText("Solving again for each component…")
        self.worker.start(lambda cancel, _: sensitivity(answer.problem, answer.result, factor, limit, cancel))

    def dim(self, dimmed: bool) -> None:
        self.canvas.dim(dimmed)
        self.key.setEnabled(not dimmed)

    def show_cancelled(self) -> None:
        if self.canvas.maker is None:
            self.canvas.show_figure(None)
        self.key.setText(CANCELLED)

    def _finish(self, found: Sensitivity) -> None:
        assert self.answer is not None
        self.dim(False)
        problem = self.answer.problem
        self.canvas.show_figure(partial(Tornado, problem, found))
        self.canvas.setAccessibleDescription(" ".join(swing_sentence(problem, swing) for swing in found.swings))
        self.key.setText(sensitivity_caption(problem, found))
        self._follow_selection()
