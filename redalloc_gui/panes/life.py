"""The tabs on a design's life and on its uncertain rates, and the lines on them that stand under the headline."""

import time
from typing import cast

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QPushButton, QScrollArea, QVBoxLayout

from redalloc.analyses.answer import Answer
from redalloc.analyses.over_time import OverTime, over_time
from redalloc.evaluation.life import MissionLife, RepairLife
from redalloc.models import failure_data
from redalloc.solvers.uncertainty import Uncertainty
from redalloc.text.advice import doubt_grid, life_grid
from redalloc.text.grids import Grid
from redalloc.text.life import NO_TIME_DATA, life_figures, life_line
from redalloc.text.risk import NO_DOUBT, risk_line, risk_sentences
from redalloc_gui.drawing.survival import SurvivalFigure
from redalloc_gui.panes.follower import CANCELLED, NO_DESIGN, Follower
from redalloc_gui.panes.pane import Pane
from redalloc_gui.running.solver import Solver
from redalloc_gui.running.worker import Cancel, Worker
from redalloc_gui.widgets.canvas import Canvas
from redalloc_gui.widgets.labels import label, show_text, tip
from redalloc_gui.widgets.table_view import TableView
from redalloc_gui.widgets.tables import GridModel

_WORKING = "Working it out…"
_FEW, _PAUSES, _PAUSE = 20, 30, 0.01


class LifeLines(Pane):
    """They follow the result on a thread of their own, and so never hold it up."""

    def __init__(self, solver: Solver) -> None:
        super().__init__()
        self._solver, self.worker = solver, Worker(self)
        self._answer: Answer | None = None
        self.life, self.risk = label(wrap=True), label(wrap=True)
        self.arrange(self.life, self.life, self.risk)
        self.worker.done.connect(self._show)
        solver.changed.connect(self._follow)
        self._show(("", "", ""))

    def _follow(self) -> None:
        solver, current = self._solver, self._solver.current
        if current is not None and current is self._answer:
            return
        self._answer = current
        self.worker.drop()
        self.setEnabled(False)
        if current and current.has_design and current.result.stop_reason != "cancelled" and _has_times(current):
            self.worker.start(lambda cancel, _: _lines(current, cancel))
        elif current or solver.faults or solver.answer is None:
            self._show(("", "", ""))

    def _show(self, lines: tuple[str, str, str]) -> None:
        life, meanings, risk = lines
        show_text(self.life, life)
        show_text(self.risk, risk)
        self.life.setToolTip(tip(meanings))
        self.setEnabled(True)
        self.setVisible(bool(life or risk))


def _has_times(answer: Answer) -> bool:
    parts = (part for each in answer.problem.subsystems for part in each.components)
    return any(failure_data.form_of(part) not in (failure_data.PROBABILITY, failure_data.RELIABILITY) for part in parts)


def _lines(answer: Answer, cancel: Cancel) -> tuple[str, str, str]:
    """The figures cannot be stopped once begun, so a large system first waits to see whether the user edits on."""
    for _ in range(_PAUSES * (len(answer.problem.subsystems) > _FEW)):
        if not cancel():
            time.sleep(_PAUSE)
    life = None if cancel() else answer.result.life
    meanings = "\n".join(f"{each.name}: {each.meaning}" for each in life_figures(life))
    return life_line(life), meanings, risk_line(answer.result, None if cancel() else answer.result.uncertainty)


class OverTimePane(Follower):
    """An availability has no R(t), so its outages stand in the plot's place."""

    def __init__(self, solver: Solver) -> None:
        super().__init__(solver)
        self.canvas, self.key = Canvas("Reliability over time"), label(muted=True, wrap=True)
        self.model = GridModel()
        self.view = TableView(self.model, "Outages", stretch=-1)
        self.view.hide()
        self.tools.addWidget(self.key, 1)
        self.arrange(self.canvas, self.canvas, self.view, self.tools, margin=6)
        self.worker.done.connect(self._finish)

    def start(self, answer: Answer | None) -> None:
        if answer is None or not answer.has_design:
            self._finish((None, None))
            self.canvas.show_figure(None, NO_DESIGN)
            return
        self.key.setText(_WORKING)
        self.worker.start(lambda *_: (answer.result.life, over_time(answer)))

    def dim(self, dimmed: bool) -> None:
        self.canvas.dim(dimmed)
        self.model.dim(dimmed)
        self.key.setEnabled(not dimmed)

    def show_cancelled(self) -> None:
        self.key.setText(CANCELLED)

    def _finish(self, found: tuple[MissionLife | RepairLife | None, OverTime | None]) -> None:
        life, curves = found
        repaired = isinstance(life, RepairLife)
        self.dim(False)
        self.model.show(life_grid(life))
        self.view.setVisible(repaired)
        self.canvas.setVisible(not repaired)
        self.setFocusProxy(self.view if repaired else self.canvas)
        self.canvas.show_figure(
            curves and (lambda *look: SurvivalFigure(curves, max(self.canvas.viewport().height(), 170), *look)),
            NO_TIME_DATA,
        )
        for save in self.findChildren(QPushButton):
            save.setVisible(curves is not None)
        self.canvas.setAccessibleDescription(life_line(life))
        self.key.setText("These are long-run averages, so there is no curve." if repaired else life_line(life))


class RiskPane(Follower):
    def __init__(self, solver: Solver) -> None:
        super().__init__(solver)
        self.summary = label(wrap=True)
        self.summary.setAlignment(Qt.AlignmentFlag.AlignTop)
        page = QScrollArea(widgetResizable=True)  # So that long sentences never take room from the result.
        page.setFrameShape(QScrollArea.Shape.NoFrame)
        page.setWidget(self.summary)
        for each in (page.viewport(), self.summary):
            each.setAutoFillBackground(False)
        page.setAccessibleName("Risk")
        self.model = GridModel()
        self.view = TableView(self.model, "Where the doubt comes from", stretch=-1)
        self.arrange(page, page, self.view, margin=6)
        cast(QVBoxLayout, self.layout()).setStretchFactor(self.view, 1)
        self.worker.done.connect(self._finish)

    def start(self, answer: Answer | None) -> None:
        if answer is None or not answer.has_design:
            self._finish(None)
            self.summary.setText(NO_DESIGN)
            return
        self.summary.setText(self.summary.text() if self.model.grid.rows else _WORKING)
        self.worker.start(lambda *_: answer.result.uncertainty)

    def dim(self, dimmed: bool) -> None:
        self.model.dim(dimmed)
        self.summary.setEnabled(not dimmed)

    def show_cancelled(self) -> None:
        self.summary.setText(CANCELLED)

    def _finish(self, found: Uncertainty | None) -> None:
        self.dim(False)
        self.view.setVisible(bool(found and found.sources))
        if found is None or self.answer is None:
            self.summary.setText(NO_DOUBT)
            self.model.show(Grid(0, []))
            return
        self.summary.setText("\n\n".join(risk_sentences(*self.answer[:2], found)))
        self.model.show(doubt_grid(found))
