"""The main window: it holds the panes and joins them up."""

from dataclasses import replace
from decimal import Decimal
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QByteArray, Qt, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QApplication, QMainWindow, QSplitter, QVBoxLayout, QWidget

from redalloc.errors import Fault
from redalloc_gui import storage
from redalloc_gui.editing.document import Document
from redalloc_gui.editing.sheet_view import SheetView
from redalloc_gui.files.projects import Projects
from redalloc_gui.menus import Commands
from redalloc_gui.panes.activity import Activity
from redalloc_gui.panes.budgets import BudgetPane
from redalloc_gui.panes.pane import Pane
from redalloc_gui.panes.result import ResultPane
from redalloc_gui.panes.system import SystemPane
from redalloc_gui.panes.tabs import AnswerTabs
from redalloc_gui.rules.panel import RulesPanel
from redalloc_gui.running.solver import Solver
from redalloc_gui.scenarios import Scenarios
from redalloc_gui.theme import icon
from redalloc_gui.widgets.labels import confirm, divider
from redalloc_gui.widgets.sides import Sides
from redalloc_gui.widgets.table_view import TableView

if TYPE_CHECKING:
    from redalloc_gui.files.exports import Exports


_LAYOUT = "layout2"  # Sizes stored for another set of panes would not suit these, so each set has its own key.


class MainWindow(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        self.document = Document(self)
        self.solver = Solver(self.document)
        self.projects = Projects(self, self.document, self.commit)
        self.scenarios = Scenarios(self, self.document, self.commit)
        self.system, self.budgets = SystemPane(self.document), BudgetPane(self.document, self.solver)
        self.rules = RulesPanel(self.document)
        self.result, self.tabs = ResultPane(self.solver), AnswerTabs(self.solver)
        self.curve, self.diagram, self.next_steps = self.tabs.curve, self.tabs.diagram, self.tabs.next_steps
        self.sensitivity, self.over_time, self.risk = self.tabs.sensitivity, self.tabs.over_time, self.tabs.risk
        self.activity = Activity()
        self.activity.watch(self.solver.worker, "Solving")
        self.activity.watch(self.result.lines.worker, "Checking the design")
        self.statusBar().addPermanentWidget(self.activity)
        for worker, doing in self.tabs.workers.items():
            self.activity.watch(worker, doing)
        panes = [self.system, self.rules, self.budgets, self.result, self.diagram, self.tabs]
        self.commands = Commands(frame=self, window=self, panes=[self.scenarios, *panes])
        self._arrange()
        self._connect()
        self.setWindowIcon(icon("redalloc"))
        self.setAcceptDrops(True)
        self._retitle()
        self.system.setFocus()

    def _arrange(self) -> None:
        left = Pane()
        left.arrange(self.system, self.scenarios.strip, self.system, self.rules, divider(), self.budgets)
        right = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False, handleWidth=10)
        for pane in (self.result, self.tabs):
            right.addWidget(pane)
        right.setSizes([4800, 5200])
        whole = Sides(left, right, self.system.view.least_width)
        self.system.model.rearranged.connect(whole.fit)
        self._splitters = {"right": right, "sides": whole}
        self.setCentralWidget(centre := QWidget())
        layout = QVBoxLayout(centre)
        layout.setContentsMargins(8, 6, 8, 0)
        layout.addWidget(self.projects.recovery_notice)
        layout.addWidget(self.projects.notice)
        layout.addWidget(whole, 1)
        room, stored = self.screen().availableGeometry(), storage.settings()
        self.resize(min(1440, room.width()), min(860, room.height() - 30))
        if isinstance(geometry := stored.value("layout/window"), QByteArray):
            self.restoreGeometry(geometry)
        for name, splitter in self._splitters.items():
            if isinstance(state := stored.value(f"{_LAYOUT}/{name}"), QByteArray):
                splitter.restoreState(state)
        titles = [self.tabs.tabText(at) for at in range(self.tabs.count())]
        if (tab := stored.value(f"{_LAYOUT}/tab")) in titles and storage.last_project():
            self.tabs.prefer(titles.index(tab))

    def _connect(self) -> None:
        self.document.renamed.connect(self._retitle)
        self.document.undo_stack.cleanChanged.connect(self._retitle)
        self.document.replaced.connect(self.system.setFocus)
        self.document.changed.connect(self.statusBar().clearMessage)
        self.projects.reported.connect(self._report)
        for pane in (self.system, self.budgets):
            pane.view.table_pasted.connect(self.projects.import_text)
        for line in (self.system.message, self.rules.message, self.budgets.message):
            line.is_told = self._is_told
            self.solver.changed.connect(line.reconsider)
        self.rules.left.connect(self.system.view.setFocus)
        self.system.view.rules_wanted.connect(self.rules.enter)
        self.system.component_chosen.connect(self._follow_alternative)
        self.diagram.shared = self.system.commands()["Structure"]
        self.result.fault_chosen.connect(self._show_fault)
        self.result.budget_wanted.connect(self.budgets.start_budget)
        self.curve.picked.connect(self.result.show_step)
        self.curve.adopted.connect(self._adopt)
        self.next_steps.adopted.connect(self._adopt)
        self.tabs.compare.scenario_wanted.connect(self.new_scenario)
        self.activity.busy_changed.connect(self.commands.cancel.setEnabled)
        self.commands.cancel.setEnabled(False)

    def _is_told(self, cause: str) -> bool:
        """An error is shown once: by the result, if that names it or is about to."""
        return self.solver.busy or cause in self.result.verdict.label.text()

    def _follow_alternative(self, at: int) -> None:
        """The selection names whole subsystems, so only the tree knows which of a subsystem's rows is meant."""
        if len(self.document.selection) == 1 and (places := self.system.view.selected_places()):
            self.rules.choose_component(at if len(places) == 1 else None)

    def _retitle(self) -> None:
        self.setWindowTitle(f"{self.document.name.replace('[*]', '[*][*]')}[*] – RedAlloc")
        self.setWindowModified(self.document.modified)

    def _report(self, message: str) -> None:
        self.statusBar().showMessage(message, 15_000)

    def commit(self) -> None:
        """Takes in whatever is still being typed."""
        self.system.commit()
        self.rules.commit()
        self.budgets.commit()
        for end in self.curve.ends:
            end.commit()

    def add_resource(self) -> None:
        self.commit()  # A new column would move another under an open editor.
        self.budgets.add_resource()

    def new_scenario(self) -> None:
        self.scenarios.add()

    def solve(self) -> None:
        self.commit()
        self.solver.solve()

    def cancel(self) -> None:
        for worker in self.activity.workers:
            worker.cancel()
        if self._is_exporting():
            self.exports.worker.drop()
            self._report("The export was cancelled.")

    def _is_exporting(self) -> bool:
        return "exports" in vars(self) and self.exports.worker.busy

    @cached_property
    def exports(self) -> "Exports":
        from redalloc_gui.files.exports import Exports  # Start-up does not need it.

        exports = Exports(self, self.solver, self.tabs)
        exports.reported.connect(self._report)
        self.activity.watch(exports.worker, "Exporting")
        return exports

    def export(self, what: str) -> None:
        self.commit()
        getattr(self.exports, what)()

    def _adopt(self, resource: str, budget: Decimal) -> None:
        """A goal to use the least would ignore the budget, so it gives way."""
        problem = self.document.problem
        self.document.edit("Adopt Budget", replace(problem.with_budget(resource, budget), goal=None))
        if problem.goal:
            self._report("The goal is now the most that this budget buys. Undo brings back the target.")

    def start_own_design(self) -> None:
        self.commit()
        self.system.start_own_design()

    def _show_fault(self, fault: Fault) -> None:
        if not any(part.show_fault(fault) for part in (self.budgets, self.system.study, self.rules)):
            self.system.show_fault(fault)

    def use_clipboard(self, command: str) -> None:
        """Cuts, copies or pastes in whatever has the keyboard. A paste with nowhere to go is for the system table."""
        focused = self.focusWidget()
        if command == "paste" and not hasattr(focused, command):
            focused = self.system.view
        if isinstance(focused, SheetView) or not isinstance(focused, TableView) or command == "copy":
            getattr(focused, command, lambda: None)()

    def delete_rows(self) -> None:
        self.commit()
        (self.budgets if self.budgets.isAncestorOf(self.focusWidget()) else self.system).delete_rows()

    def show_tab(self, at: int) -> None:
        self.tabs.show_pane(self.tabs.panes[at])

    def focus_next_pane(self, step: int) -> None:
        notices = (self.projects.recovery_notice, self.projects.notice)
        system, budgets, result = self.system, self.budgets, self.result
        # Where the keyboard stops in each area. An area that lies within another comes after it.
        stops: dict[QWidget, QWidget] = {system: system.title, system.view: system.view, self.rules: self.rules}
        stops |= {budgets: budgets.goal, budgets.view: budgets.view, budgets.load: budgets.load}
        stops |= {result: result.fix if result.fix.isVisible() else result.view, self.tabs: self.tabs.currentWidget()}
        stops |= {notice: notice.buttons[0] for notice in notices if notice.buttons}
        areas = [area for area in stops if area.isVisible()]
        focused = QApplication.focusWidget() or self.focusWidget()
        here = max((at for at, area in enumerate(areas) if area is focused or area.isAncestorOf(focused)), default=0)
        if (stop := stops[areas[(here + step) % len(areas)]]) is self.rules:
            self.rules.enter()
        else:
            stop.setFocus(Qt.FocusReason.TabFocusReason)
        self.setAttribute(Qt.WidgetAttribute.WA_KeyboardFocusChange)  # Or lists and buttons show no focus until a Tab.

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.setDropAction(Qt.DropAction.CopyAction)
            event.accept()

    def dropEvent(self, event: QDropEvent) -> None:
        if paths := [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]:
            event.setDropAction(Qt.DropAction.CopyAction)
            event.accept()
            QTimer.singleShot(0, self, partial(self.projects.open, paths[0]))  # A dialog now would hold up the source.

    def closeEvent(self, event: QCloseEvent) -> None:
        gives_up = not self._is_exporting() or confirm(self, "An export is under way.", "Close without finishing it?")
        if not (gives_up and self.projects.may_leave()):
            event.ignore()
            return
        self.solver.shut_down()
        for worker in self.activity.workers:
            worker.drop()
        for worker in self.activity.workers:
            worker.shut_down()
        self.projects.shut_down()
        self.document.undo_stack.blockSignals(True)  # It would signal from its destructor.
        stored = storage.settings()
        stored.setValue("layout/window", self.saveGeometry())
        for name, splitter in self._splitters.items():
            stored.setValue(f"{_LAYOUT}/{name}", splitter.saveState())
        stored.setValue(f"{_LAYOUT}/tab", self.tabs.tabText(self.tabs.currentIndex()))
        event.accept()
