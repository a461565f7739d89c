"""The goal, the budget table and, in a study with a demand, the load curve."""

from PySide6.QtWidgets import QSizePolicy

from redalloc import Problem
from redalloc.errors import Fault, quoted
from redalloc.problem import fields
from redalloc.problem.figures import listed, plural
from redalloc.solvers.goals import goal_of
from redalloc_gui.editing import budget_model, load_model
from redalloc_gui.editing.budget_model import BudgetModel, without_resources
from redalloc_gui.editing.document import Document
from redalloc_gui.editing.load_model import LoadModel, without_levels
from redalloc_gui.editing.sheet_view import SheetView
from redalloc_gui.editing.study import Study
from redalloc_gui.panes.goal import GoalBar
from redalloc_gui.panes.pane import Pane
from redalloc_gui.running.solver import Solver
from redalloc_gui.widgets.labels import FaultLine, row_of

_MOST_ROWS_IN_VIEW = 5


class BudgetPane(Pane):
    """It is as tall as its rows need, and leaves the rest to the system's tree."""

    def __init__(self, document: Document, solver: Solver) -> None:
        super().__init__()
        self._document, self._solver = document, solver
        self.goals = GoalBar(document)
        self.goal, self.target = self.goals.kind, self.goals.boxes[fields.TARGET]
        self.model, levels = BudgetModel(document), LoadModel(document)
        self.view, self.load = SheetView(self.model, "Budgets", budget_model.SHARE), SheetView(levels, "Load curve")
        self.load.setFixedWidth(32 * self.fontMetrics().averageCharWidth())
        self.load.takes_headers = True
        self.message = FaultLine()
        self._warning = ""  # It stays until the next edit.
        for view in (self.view, self.load):
            view.selectionModel().currentChanged.connect(self._explain)
            view.sheet.refused.connect(self._warn)
        levels.noted.connect(self._warn)
        self.arrange(self.view, self.goals, row_of(self.view, self.load), self.message)
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Maximum)
        document.changed.connect(self._refresh)
        document.replaced.connect(self._start_afresh)
        solver.changed.connect(self._show_answer)
        self._refresh()

    def commit(self) -> None:
        for each in (self.view, self.load, self.goals):
            each.commit()

    def _start_afresh(self) -> None:
        self.view.reset()
        self.load.reset()

    def _refresh(self) -> None:
        problem, study = self._document.problem, Study(self._document.problem)
        has_load = bool(problem.load) or (study.takes("load") and study.has_demand)
        self.load.setVisible(has_load)
        if has_load != self.view.isColumnHidden(budget_model.SHARE):  # The bars give way to the load curve.
            self.view.setColumnHidden(budget_model.SHARE, has_load)
            self.view.fit_columns()
        rows = min(1 + max(len(problem.resources), len(problem.load)), _MOST_ROWS_IN_VIEW)
        for view in (self.view, self.load):
            view.setFixedHeight(view.height_for(rows))
        self._warning = ""
        self._explain()

    def _show_answer(self) -> None:
        self.model.show_answer(self._solver.answer)
        self.view.fit_columns()
        self.view.viewport().update()
        self._explain()

    def _current(self) -> SheetView:
        return self.load if self.load.isAncestorOf(self.window().focusWidget()) else self.view

    def _explain(self) -> None:
        self.message.explain(self._current().current_cause(), self._warning)

    def _warn(self, text: str) -> None:
        self._warning = text
        self._explain()

    def show_fault(self, fault: Fault) -> bool:
        """Goes to the cell or the control at fault. False if that is not in this pane."""
        if fault.subsystem is not None:
            return False
        if fault.field == "load":
            levels = range(self.load.sheet.rowCount())
            cells = ((row, at) for row in levels for at in (load_model.SHARE, load_model.WEIGHT))
            self.load.go_to(*next((cell for cell in cells if self.load.sheet.cause(*cell)), (0, load_model.WEIGHT)))
            self.load.setFocus()
        elif fault.resource is not None:
            self.view.go_to(fault.resource, self.model.column_of(fault.field))
            self.view.setFocus()
        else:
            return self.goals.show_fault(fault)
        return True

    def start_budget(self) -> None:
        """Puts the cursor where a first budget is typed."""
        if not self._document.problem.resources:
            self.model.write("Add Resource", [(0, budget_model.NAME, "Cost")])
        self.view.go_to(0, budget_model.BUDGET)
        self.view.setFocus()

    def add_resource(self) -> None:
        row = len(self._document.problem.resources)
        if self.model.write("Add Resource", [(row, budget_model.NAME, "")]):
            self.view.go_to(row, budget_model.NAME)
            self.view.setFocus()
            self.view.edit(self.view.currentIndex())

    def delete_rows(self) -> None:
        view, before = self._current(), self._document.problem
        if view is self.load:
            self._document.edit("Delete Levels of Load", without_levels(before, view.selected_cells()[0]))
            return
        after = without_resources(before, view.selected_cells()[0])
        self._document.edit("Delete Resources", after)
        self._warn(_what_else_went(before, after))


def _what_else_went(before: Problem, after: Problem) -> str:
    gone = [each.name for each in before.resources if each not in after.resources]
    users = sum(any(name in part.use for part in each.components for name in gone) for each in before.subsystems)
    said = [f"The uses of {listed([*map(quoted, gone)])} went too, from {plural(users, 'subsystem')}."] * bool(users)
    if before.goal and not after.goal:
        now = goal_of(after).label(Study(after).measure)
        said.append(f"The goal was the least {quoted(before.goal.minimize)}, and is now the {now[0].lower()}{now[1:]}.")
    return " ".join([*said, "Undo brings it all back."]) if said else ""
