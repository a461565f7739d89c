"""The budget table, and the goal."""

from dataclasses import replace
from decimal import Decimal

from redalloc import Goal, Problem
from redalloc.errors import Fault, quoted
from redalloc.models import failure_data
from redalloc.problem import fields
from redalloc.problem.figures import listed, plural
from redalloc.problem.numbers import Value
from redalloc_gui.editing import budget_model
from redalloc_gui.editing.budget_model import BudgetModel, without_resources
from redalloc_gui.editing.document import Document
from redalloc_gui.editing.sheet_view import SheetView
from redalloc_gui.panes.pane import Pane
from redalloc_gui.running.solver import Solver
from redalloc_gui.widgets.inputs import Choice, FieldEdit
from redalloc_gui.widgets.labels import Message, caption, label, row_of

_FIRST_TARGET = Decimal("0.99")


class BudgetPane(Pane):
    def __init__(self, document: Document, solver: Solver) -> None:
        super().__init__()
        self._document, self._solver = document, solver
        self.model = BudgetModel(document)
        self.view = SheetView(self.model, "Budgets", stretch=budget_model.SHARE)
        self.view.selectionModel().currentChanged.connect(self._explain)
        self.message = Message()
        self.model.refused.connect(self._warn)
        self._warning = ""  # It stays until the next edit.
        self._last_target: Value = _FIRST_TARGET
        self.goal = Choice("Goal")
        self.goal.activated.connect(self._choose_goal)
        self.target = FieldEdit(fields.TARGET, 11)
        self.target.committed.connect(self._set_target)
        head = row_of(label("Budgets", bold=True), None, caption("Goal", self.goal), self.goal, self.target)
        self.arrange(self.view, head, self.view, self.message)
        document.changed.connect(self._refresh)
        document.replaced.connect(self._start_afresh)
        solver.changed.connect(self._show_answer)
        self._refresh()

    def commit(self) -> None:
        self.view.commit()
        self.target.commit()

    def _start_afresh(self) -> None:
        self._last_target = _FIRST_TARGET
        self.view.reset()

    def _refresh(self) -> None:
        problem = self._document.problem
        names, goal = [resource.name for resource in problem.resources], problem.goal
        self._warning = ""
        if goal and goal.target is not None:
            self._last_target = goal.target
        if goal and goal.minimize not in names:
            names.append(goal.minimize)
        measure = failure_data.measure_of(problem)
        goals = [f"Highest {measure}", *(f"Least {name} to reach" for name in names)]
        self.goal.offer(goals, names.index(goal.minimize) + 1 if goal else 0)
        self.target.setVisible(goal is not None)
        self.target.show_value(goal and goal.target, required=True)
        self._explain()

    def _show_answer(self) -> None:
        self.model.show_answer(self._solver.answer)
        self.view.fit_columns()
        self.view.viewport().update()
        self._explain()

    def _explain(self) -> None:
        cause = self.view.current_cause()
        self.message.say("error" if cause else "warning", f"{self._warning} {cause}".strip())

    def _warn(self, text: str) -> None:
        self._warning = text
        self._explain()

    def _choose_goal(self, at: int) -> None:
        self.commit()
        problem = self._document.problem
        if at <= len(problem.resources):
            target = problem.goal.target if problem.goal else self._last_target
            goal = Goal(problem.resources[at - 1].name, target) if at else None
            if goal != problem.goal:
                self._document.edit("Change Goal", replace(problem, goal=goal))
            if goal:
                self.target.setFocus()
                self.target.selectAll()

    def _set_target(self) -> None:
        problem = self._document.problem
        if problem.goal:
            goal = replace(problem.goal, target=self.target.value())
            self._document.edit("Change Target", replace(problem, goal=goal))

    def show_fault(self, fault: Fault) -> None:
        if fault.resource is None:
            (self.target if fault.field == fields.TARGET.key else self.goal).setFocus()
        else:
            self.view.go_to(fault.resource, budget_model.BUDGET if fault.field == "budget" else budget_model.NAME)
            self.view.setFocus()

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
        self.commit()
        before = self._document.problem
        after = without_resources(before, self.view.selected_cells()[0])
        self._document.edit("Delete Resources", after)
        self._warn(_what_else_went(before, after))


def _what_else_went(before: Problem, after: Problem) -> str:
    gone = [each.name for each in before.resources if each not in after.resources]
    users = sum(any(name in part.use for part in each.components for name in gone) for each in before.subsystems)
    said = [f"The uses of {listed([*map(quoted, gone)])} went too, from {plural(users, 'subsystem')}."] * bool(users)
    if before.goal and not after.goal:
        measure = failure_data.measure_of(after)
        said.append(f"The goal was the least {quoted(before.goal.minimize)}, and is now the highest {measure}.")
    return " ".join([*said, "Undo brings it all back."]) if said else ""
