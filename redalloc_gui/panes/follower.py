"""A tab that shows something about the answer, and works it out only while it is in view."""

from PySide6.QtGui import QShowEvent

from redalloc.analyses.answer import Answer
from redalloc_gui.panes.pane import Pane
from redalloc_gui.running.solver import Solver
from redalloc_gui.running.worker import Worker
from redalloc_gui.widgets.labels import row_of

NO_DESIGN = "This appears once there is a design."
WORKING = "Working it out…"
CANCELLED = "Cancelled. Press F5 to solve again."


class Follower(Pane):
    """`answer` is what the tab is about. It stays, dimmed, while the project has moved on."""

    def __init__(self, solver: Solver) -> None:
        super().__init__()
        self.solver, self.worker = solver, Worker(self)
        self.answer: Answer | None = None
        self.tools = row_of()
        solver.changed.connect(self._follow)

    def start(self, answer: Answer | None) -> None:
        raise NotImplementedError

    def dim(self, dimmed: bool) -> None:
        raise NotImplementedError

    @property
    def is_current(self) -> bool:
        return self.answer is not None and self.answer is self.solver.current

    def restart(self) -> None:
        if self.is_current:
            self.start(self.answer)

    def show_cancelled(self) -> None:
        """Says that the tab's work was not begun."""

    def showEvent(self, event: QShowEvent) -> None:
        self._follow(asked_for=True)

    def _follow(self, asked_for: bool = False) -> None:
        current = self.solver.current
        if self.is_current:
            return
        self.worker.drop()
        self.dim(True)
        if self.solver.answer is None or (current is not None and self.isVisible()):
            self.answer = current
            self.start(current)
            if current and self.solver.cancelled and self.worker.busy and not asked_for:
                self.worker.drop()  # Cancel means that the machine should stop working.
                self.answer = None
                self.show_cancelled()
