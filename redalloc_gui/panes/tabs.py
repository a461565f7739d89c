"""The tabs under the result. A tab exists only in a study that gives it something to show."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMenu, QTabWidget

from redalloc import Problem
from redalloc.analyses import topics
from redalloc.models.measures import measure_for
from redalloc_gui.panes.compare import ComparePane
from redalloc_gui.panes.curve import CurvePane
from redalloc_gui.panes.diagram import DiagramPane
from redalloc_gui.panes.life import OverTimePane, RiskPane
from redalloc_gui.panes.pane import Pane
from redalloc_gui.panes.studies import LifeCyclePane, OutputPane
from redalloc_gui.panes.what_next import NextStepsPane, SensitivityPane
from redalloc_gui.running.solver import Solver
from redalloc_gui.running.worker import Worker
from redalloc_gui.widgets.commands import action


class _Tab(NamedTuple):
    pane: Pane
    title: str
    exists: Callable[[Problem], bool]


class AnswerTabs(QTabWidget):
    """`workers` holds the tabs' workers, each with what the status bar says while it runs."""

    def __init__(self, solver: Solver) -> None:
        super().__init__()
        self._document = document = solver.document
        self.compare, self.curve, self.diagram = ComparePane(solver), CurvePane(solver), DiagramPane(solver)
        self.over_time, self.risk = OverTimePane(solver), RiskPane(solver)
        self.next_steps, self.sensitivity = NextStepsPane(solver), SensitivityPane(solver)
        self.life_cycle, self.output = LifeCyclePane(solver), OutputPane(solver)
        self._tabs = [
            _Tab(self.compare, "Compare", lambda _: topics.has_comparison(document.project)),
            _Tab(self.life_cycle, "Life cycle", topics.has_life_cycle),
            _Tab(self.curve, "Budget curve", lambda each: topics.has_curve(each) and not topics.has_life_cycle(each)),
            _Tab(self.diagram, "Diagram", lambda _: True),
            _Tab(self.output, "Output", topics.has_output),
            _Tab(self.over_time, "Over time", topics.has_life),
            _Tab(self.next_steps, "Next steps", topics.has_next_steps),
            _Tab(self.sensitivity, "Sensitivity", topics.has_search),
            _Tab(self.risk, "Risk", topics.has_risk),
        ]
        self.workers: dict[Worker, str] = {
            self.compare.worker: "Solving the scenarios",
            self.compare.curve_worker: "Drawing the curves",
            self.curve.worker: "Drawing the curve",
            self.life_cycle.worker: "Working out the life-cycle costs",
            self.output.worker: "Working out the levels of output",
            self.diagram.worker: "",
            self.over_time.worker: "Working out the life figures",
            self.next_steps.worker: "Finding the next budgets",
            self.sensitivity.worker: "Working out the sensitivity",
            self.risk.worker: "Sampling the uncertain rates",
        }
        self._entries = [action(self, tab.title, partial(self.show_pane, tab.pane)) for tab in self._tabs]
        for tab in self._tabs:
            self.addTab(tab.pane, tab.title)
        self._wanted: Pane = self.curve
        self._following = self._is_new = False
        self.currentChanged.connect(self._note_choice)
        document.replaced.connect(self._note_new)
        document.changed.connect(self._follow)
        self._follow()

    @property
    def panes(self) -> list[Pane]:
        """Those that exist at present."""
        return [tab.pane for at, tab in enumerate(self._tabs) if self.isTabVisible(at)]

    def commands(self) -> dict[str, list[QAction | QMenu | None]]:
        return {"View": [*self._entries]}

    def show_pane(self, pane: Pane) -> None:
        self.setCurrentWidget(pane)
        self._wanted = pane
        pane.setFocus()

    def prefer(self, at: int) -> None:
        """Brings a tab to the front, now or as soon as it exists."""
        self._wanted = self._tabs[at].pane
        self._follow()

    def _note_choice(self, at: int) -> None:
        if not self._following:
            self._wanted = self._tabs[at].pane

    def _note_new(self) -> None:
        self._is_new = True

    def _follow(self) -> None:
        """A tab that goes for a moment, as while a budget is retyped, comes back to the front."""
        if self._is_new and self._document.project.scenarios:
            self._wanted = self.compare
        self._following, self._is_new, number = True, False, 0
        problem = self._document.problem
        for at, (tab, entry) in enumerate(zip(self._tabs, self._entries, strict=True)):
            exists = tab.exists(problem)
            number += exists
            if exists != self.isTabVisible(at):
                self.setTabVisible(at, exists)
            entry.setVisible(exists)
            entry.setShortcut(f"Ctrl+{number}" if exists else "")
        self.setTabText(self.indexOf(self.over_time), "Outages" if measure_for(problem).long_run else "Over time")
        panes = self.panes
        self.setCurrentWidget(
            next(each for each in (self._wanted, self.curve, self.life_cycle, self.diagram) if each in panes)
        )
        self._following = False
