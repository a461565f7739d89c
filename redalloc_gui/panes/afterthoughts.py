"""The lines that follow a result on a thread of their own: a leaner design, a max that binds, its life and its risk."""

import time
from collections.abc import Callable
from typing import NamedTuple

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QPushButton

from redalloc.analyses import topics
from redalloc.analyses.answer import Answer
from redalloc.analyses.second_thoughts import second_thoughts
from redalloc.solvers.result import work_out
from redalloc.text.decision import held_back_line, lean_line, lost_spares_line
from redalloc.text.life import life_figures, life_line
from redalloc.text.risk import risk_line
from redalloc_gui.panes.pane import Pane
from redalloc_gui.running.solver import Solver
from redalloc_gui.running.worker import Cancel, Worker
from redalloc_gui.widgets.labels import label, row_of, show_text, tip

_FEW, _PAUSES, _PAUSE = 20, 30, 0.01


class _Lines(NamedTuple):
    life: str = ""
    meanings: str = ""
    risk: str = ""
    lean: str = ""
    held_back: str = ""


class Afterthoughts(Pane):
    lean_wanted = Signal()

    def __init__(self, solver: Solver) -> None:
        super().__init__()
        self._solver, self.worker = solver, Worker(self)
        self._answer: Answer | None = None
        self.lean, self.held_back, self.life, self.risk = (label(wrap=True) for _ in range(4))
        self.use_lean = QPushButton("Use It")
        self.use_lean.setAccessibleName("Use the lean design")
        self.use_lean.clicked.connect(self.lean_wanted)
        offer = row_of(self.lean, self.use_lean)
        offer.setStretch(0, 1)
        self.arrange(self.life, offer, self.held_back, self.life, self.risk)
        self.worker.progressed.connect(self._show)
        self.worker.done.connect(self._show)
        solver.changed.connect(self._follow)
        solver.document.replaced.connect(self._clear)
        self._clear()

    def _clear(self) -> None:
        self._show(_Lines())

    def _follow(self) -> None:
        solver, current = self._solver, self._solver.current
        if current is not None and current is self._answer:
            return
        self._answer, limit = current, solver.settings.time_limit
        self.worker.drop()
        self.setEnabled(False)
        if current and current.has_design and not solver.cancelled:
            self.worker.start(lambda cancel, tell: _lines(current, limit, cancel, tell))
        elif current or solver.faults:
            self._clear()

    def _show(self, lines: _Lines) -> None:
        for key in ("lean", "held_back", "life", "risk"):
            show_text(getattr(self, key), getattr(lines, key))
        self.use_lean.setVisible(bool(lines.lean))
        self.life.setToolTip(tip(lines.meanings))
        self.setEnabled(True)
        self.setVisible(any(lines))


def _lines(answer: Answer, time_limit: float | None, cancel: Cancel, tell: Callable[[_Lines], None]) -> _Lines:
    """A large system first waits to see whether the user edits on, since this work would slow the next solve."""
    for _ in range(_PAUSES * (len(answer.problem.subsystems) > _FEW)):
        if not cancel():
            time.sleep(_PAUSE)
    result, lines = answer.result, _Lines()
    if topics.has_life(answer.problem) and work_out(result, "life", cancel):
        meanings = "\n".join(f"{each.name}: {each.meaning}" for each in life_figures(result.life))
        tell(lines := _Lines(life_line(result.life), meanings))
    if work_out(result, "uncertainty", cancel):
        tell(lines := lines._replace(risk=risk_line(result, result.uncertainty)))
    if cancel():
        return lines
    thoughts = second_thoughts(answer, time_limit, cancel)
    cautions = lost_spares_line(answer), held_back_line(answer, thoughts.lifts)
    return lines._replace(lean=lean_line(answer, thoughts.lean), held_back=" ".join(filter(None, cautions)))
