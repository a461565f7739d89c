"""The tabs on a design's life and on its uncertain rates."""

from typing import cast

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QPushButton, QScrollArea, QVBoxLayout

from redalloc.analyses.answer import Answer
from redalloc.analyses.over_time import OverTime, over_time
from redalloc.evaluation.life import MissionLife, RepairLife
from redalloc.solvers.result import work_out
from redalloc.solvers.uncertainty import Uncertainty
from redalloc.text.advice import doubt_grid, life_grid
from redalloc.text.design import design_name
from redalloc.text.grids import Grid
from redalloc.text.life import life_line, over_time_note
from redalloc.text.risk import risk_sentences
from redalloc_gui.drawing.survival import SurvivalFigure
from redalloc_gui.panes.follower import CANCELLED, NO_DESIGN, WORKING, Follower
from redalloc_gui.running.solver import Solver
from redalloc_gui.running.worker import Cancel
from redalloc_gui.widgets.canvas import Canvas
from redalloc_gui.widgets.labels import label
from redalloc_gui.widgets.table_view import TableView
from redalloc_gui.widgets.tables import GridModel

_Found = tuple[MissionLife | RepairLife | None, OverTime | None]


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
        self.key.setText(WORKING)

        def work(cancel: Cancel, _: object) -> _Found | None:
            curves = over_time(answer, cancel)
            return (answer.result.life, curves) if work_out(answer.result, "life", cancel) and not cancel() else None

        self.worker.start(work)

    def dim(self, dimmed: bool) -> None:
        self.canvas.dim(dimmed)
        self.model.dim(dimmed)
        self.key.setEnabled(not dimmed)

    def show_cancelled(self) -> None:
        self.key.setText(CANCELLED)

    def _finish(self, found: _Found | None) -> None:
        if not found:
            self.show_cancelled()
            return
        life, curves = found
        repaired = isinstance(life, RepairLife)
        name, note = (design_name(self.answer), over_time_note(*self.answer[:2])) if self.answer else ("", "")
        self.dim(False)
        self.model.show(life_grid(life))
        self.view.setVisible(repaired)
        self.canvas.setVisible(not repaired)
        self.setFocusProxy(self.view if repaired else self.canvas)
        self.canvas.show_figure(
            curves and (lambda *look: SurvivalFigure(curves, name, max(self.canvas.viewport().height(), 170), *look)),
            note,
        )
        for save in self.findChildren(QPushButton):
            save.setVisible(curves is not None)
        self.canvas.setAccessibleDescription(life_line(life))
        self.key.setText(note if repaired else (note or life_line(life)) if curves else "")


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
            self._show(None)
            self.summary.setText(NO_DESIGN)
            return
        self.summary.setText(self.summary.text() if self.model.grid.rows else WORKING)
        self.worker.start(lambda cancel, _: work_out(answer.result, "uncertainty", cancel))

    def dim(self, dimmed: bool) -> None:
        self.model.dim(dimmed)
        self.summary.setEnabled(not dimmed)

    def show_cancelled(self) -> None:
        self.summary.setText(CANCELLED)

    def _finish(self, worked_out: bool) -> None:
        if worked_out and self.answer:
            self._show(self.answer.result.uncertainty)
        else:
            self.show_cancelled()

    def _show(self, found: Uncertainty | None) -> None:
        self.dim(False)
        self.view.setVisible(bool(found and found.sources))
        if found is None or self.answer is None:
            self.summary.clear()
            self.model.show(Grid(0, []))
            return
        self.summary.setText("\n\n".join(risk_sentences(*self.answer[:2], found)))
        self.model.show(doubt_grid(found))
