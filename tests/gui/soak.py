"""Seeded random work in the window: edits, undos, solves and cancels, without waiting for any of them."""

import random

from PySide6.QtCore import QEvent
from PySide6.QtWidgets import QApplication

from redalloc_gui.editing import columns
from redalloc_gui.widgets.tables import CHOICES

_ODD = ("", "abc", "-1", "1e400", "nan", "<b>x</b>", "=1+1", "0", "1", "1,5", "150%")
_COMMANDS = ("Insert", "Add Alternative", "Duplicate", "Delete Rows", "Delete Rows", "Move Up", "Move Down", "Cut")


class Soak:
    def __init__(self, user, seed):
        self._user, self._window, self._draw = user, user.window, random.Random(seed)
        self.answers = 0
        user.window.solver.worker.done.connect(self._count)

    def _count(self):
        self.answers += 1

    def run(self, steps):
        draw, user = self._draw, self._user
        moves = [self._good_edit] * 8 + [self._budget] * 3 + [self._undo] * 2
        moves += [self._odd_edit, self._command, self._paste, self._look, self._goal]
        moves += [lambda: user.choose("Solve"), self._window.cancel, lambda: user.choose("Redo")]
        for _ in range(steps):
            draw.choice(moves)()
            QApplication.processEvents()
            QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
            if draw.random() < 0.15:
                self.back_to_solvable()

    def back_to_solvable(self):
        """Without this, the first bad cell would end all solving."""
        user, solver = self._user, self._window.solver
        while True:
            user.qtbot.waitUntil(lambda: not solver.busy, timeout=120_000)
            if not (solver.faults or len(self._window.system.model.places) > 12):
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
        self._cell()
        self._user.choose("Copy")
        self._cell(placeholder=True)
        self._user.choose("Paste")

    def _look(self):
        self._window.show_tab(self._draw.randrange(self._window.tabs.count()))
        self._user.choose(self._draw.choice(list(columns.OPTIONAL.values())).replace("&", ""))

    def _goal(self):
        goal = self._window.budgets.goal
        self._user.pick(goal, goal.itemText(self._draw.choice([0, 0, 1])))
