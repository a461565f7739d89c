"""Seeded random work in the window: edits, grouping, wiring, scenarios, undos and cancels, with little waiting."""

import random
from collections import Counter

from PySide6.QtCore import QEvent, Qt, QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from redalloc_gui.editing import columns
from redalloc_gui.rules.rule import Kind
from redalloc_gui.widgets.tables import CHOICES
from tests.gui.test_scenario_editing import named
from tests.gui.test_tree import drag

_ODD = ("", "abc", "-1", "1e400", "nan", "<b>x</b>", "=1+1", "0", "1", "1,5", "150%")
_COMMANDS = ("Insert", "Add Alternative", "Duplicate", "Delete Rows", "Delete Rows", "Move Up", "Move Down", "Cut")
_GROUPINGS = ("Group in Series", "Group in Parallel", "Group as a Network", "Group as a Network", "Ungroup", "Ungroup")
_RULES = {"max": "3", "min": "1", "common_cause": "1%", "switch_reliability": "0.99", "needs": "1", "notes": "n"}


class Soak:
    def __init__(self, user, seed):
        self._user, self._window, self._draw = user, user.window, random.Random(seed)
        self.answers = 0
        self.edits = Counter()  # How often each kind of step changed the problem.
        user.window.solver.worker.done.connect(self._count)

    def _count(self):
        self.answers += 1

    def run(self, steps):
        draw, user = self._draw, self._user
        moves = [self._good_edit] * 8 + [self._budget] * 3 + [self._undo] * 2
        moves += [self._odd_edit, self._command, self._paste, self._look, self._goal]
        moves += [lambda: user.choose("Solve"), self._window.cancel, lambda: user.choose("Redo")]
        moves += [self._group, self._group, self._link, self._link, self._drag, self._fill, self._rule, self._rule]
        moves += [self._sort, self._filter, self._fold, self._scenario, self._scenario, self._today]
        for step in range(steps):
            self._window.setUpdatesEnabled((steps - step) % 10 == 1)  # Painting would take most of the time.
            before, move = self._window.document.project, draw.choice(moves)
            move()
            edited = self._window.document.project is not before
            self.edits[move.__name__] += edited
            self.edits["in a scenario"] += edited and self._window.document.scenario is not None
            QApplication.processEvents()
            QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
            if draw.random() < 0.15:
                self.back_to_solvable()

    def back_to_solvable(self):
        """Without this, the first bad cell would end all solving."""
        user, solver = self._user, self._window.solver
        while True:
            user.qtbot.waitUntil(lambda: not solver.busy, timeout=120_000)
            if not (solver.faults or sum(len(each.components) for each in user.problem.subsystems) > 9):
                return
            assert self._window.document.undo_stack.canUndo()
            user.choose("Undo")

    def _cell(self, placeholder=False):
        view, model = self._window.system.view, self._window.system.model
        view.setFocus()
        view.go_to(self._draw.randrange(len(model.places) + placeholder or 1), self._draw.randrange(len(model.columns)))
        return model.columns[view.currentIndex().column()]

    def _good_edit(self):
        draw, column = self._draw, self._cell()
        values = {
            "first_value": f"0.{draw.randint(1, 40):02}",
            "use": f"{draw.uniform(0.5, 5):.1f}",
            "name": f"N{draw.randrange(999)}",
            "max": str(draw.randint(3, 8)),
            "common_cause": "2%",
            "switch_reliability": "0.99",
        }
        choices = self._window.system.view.currentIndex().data(CHOICES)
        self._user.type((draw.choice(choices[:2])[0] if choices else values.get(column.key, "2")) + draw.choice("\n\t"))

    def _odd_edit(self):
        self._cell(placeholder=True)
        self._user.type(self._draw.choice(_ODD) + self._draw.choice(["\n", "\t", ""]))

    def _budget(self):
        self._window.commit()
        self._user.budget(self._draw.randrange(2), str(self._draw.randint(10, 70)))

    def _undo(self):
        self._user.choose("Undo")

    def _command(self):
        self._cell()
        self._user.choose(self._draw.choice(_COMMANDS))

    def _paste(self):
        self._draw.choice([self._cell, self._rows])()
        self._user.choose("Copy")
        self._cell(placeholder=True)
        # A copy of the whole table has its header, and so opens the import's preview, which waits for an answer.
        closer = QTimer(interval=20)
        closer.timeout.connect(lambda: (dialog := QApplication.activeModalWidget()) and dialog.reject())
        closer.start()
        self._user.choose("Paste")
        closer.stop()

    def _look(self):
        self._window.show_tab(self._draw.randrange(len(self._window.tabs.panes)))
        self._user.choose(self._draw.choice(list(columns.OPTIONAL.values())).replace("&", ""))

    def _goal(self):
        goal = self._window.budgets.goal
        self._user.pick(goal, goal.itemText(self._draw.choice([0, 0, 1])))

    def _rows(self):
        self._window.commit()
        view, count = self._window.system.view, len(self._window.system.model.places) or 1
        view.setFocus()
        view.select_rows(sorted(self._draw.sample(range(count), min(count, self._draw.randint(2, 3)))), 0)

    def _group(self):
        self._rows()
        self._user.choose(self._draw.choice(_GROUPINGS))

    def _link(self):
        window, canvas = self._window, self._window.diagram.canvas
        window.commit()
        networks = [each for each in self._user.problem.blocks if each.links and len(each.members) > 1]
        if not networks:
            self._rows()
            self._user.choose("Group as a Network")
            return
        window.tabs.setCurrentWidget(window.diagram)
        canvas.figure()
        self._user.qtbot.waitUntil(lambda: not window.diagram.worker.busy, timeout=120_000)
        ends, before = self._draw.sample(self._draw.choice(networks).members, 2), self._user.problem
        if (spots := canvas.spots()) and all(name in spots.nodes for name in ends) and self._draw.random() < 0.5:
            QTest.mousePress(canvas.viewport(), Qt.MouseButton.LeftButton, pos=canvas.point_of(ends[0]))
            QTest.mouseMove(canvas.viewport(), canvas.point_of(ends[1]))
            QTest.mouseRelease(canvas.viewport(), Qt.MouseButton.LeftButton, pos=canvas.point_of(ends[1]))
        else:
            window.document.select(ends)
            self._user.choose("Link Members")
        self.edits["link"] += self._user.problem is not before

    def _drag(self):
        self._cell()
        count, draw = self._window.system.model.rowCount(), self._draw
        drag(self._user, draw.randrange(count), draw.randrange(count), draw.random())

    def _fill(self):
        self._window.commit()
        self._cell()
        self._user.press(Qt.Key.Key_Down, Qt.KeyboardModifier.ShiftModifier)
        self._user.choose(self._draw.choice(["Fill Down", "Fill Selection"]))

    def _rule(self):
        self._draw.choice([self._cell, self._rows])()
        self._user.choose("Edit Rules")
        form = self._window.rules.form
        if not form.in_use():  # No row is selected.
            return
        rule = self._draw.choice(list(form.in_use()))
        control = form.controls[rule]
        control.setFocus()
        if rule.kind is Kind.CHOICE:
            self._user.pick(control, control.itemText(self._draw.randrange(min(control.count(), 3))))
        elif rule.kind is Kind.TICK:
            control.click()
        elif control.hasFocus():
            control.selectAll()
            self._user.type(_RULES.get(rule.key, "1") + "\n")

    def _scenario(self):
        document, draw = self._window.document, self._draw
        self._window.commit()
        if len(document.project.scenarios) < 3 and draw.random() < 0.5:
            entry = draw.choice(
                ["New Scenario", "Copy Scenario", "Rename Scenario"] if document.scenario else ["New Scenario"]
            )
            named(self._user, entry, f"Case {sum(self.edits.values())}-{draw.randrange(10**6)}")
        else:
            self._user.choose(draw.choice(["Next Scenario"] * 4 + ["Delete Scenario", "Lean Design"]))

    def _today(self):
        self._window.commit()
        self._user.choose("Enter Today")
        self._user.type(f"{self._draw.randint(1, 3)}\n")

    def _sort(self):
        self._cell()
        self._user.choose(self._draw.choice(["Sort by This Column", "Show All"]))

    def _filter(self):
        self._user.choose("Find")
        self._user.press(Qt.Key.Key_Delete)
        self._user.type(self._draw.choice(["", "", "s", "n", "1", "up to"]) + "\n")

    def _fold(self):
        self._user.choose(self._draw.choice(["Fold All", "Unfold All"]))
