"""Keeps an answer to the open project, and knows whether it still is one."""

from PySide6.QtCore import QObject, QTimer, Signal

from redalloc import ProblemError, RedAllocError
from redalloc.analyses.answer import Answer, Settings, answer
from redalloc.errors import Fault
from redalloc_gui.editing.document import Document
from redalloc_gui.running.worker import Worker


class Solver(QObject):
    """`answer` is the last one found, and `faults` are why the project as it stands has none."""

    changed = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.document = document
        self.answer: Answer | None = None
        self.faults: tuple[Fault, ...] = ()
        self.settings, self.automatic = Settings(), True
        self._stale, self._previewing = True, False
        self.worker = Worker(self)
        self.worker.done.connect(self._take)
        self.worker.progressed.connect(self._preview)
        self.worker.refused.connect(self._refuse)
        self._soon = QTimer(self, singleShot=True, interval=0)  # So that the edit is painted first.
        self._soon.timeout.connect(self.solve)
        document.replaced.connect(self._forget)
        document.changed.connect(self._outdate)

    @property
    def current(self) -> Answer | None:
        return None if self._stale else self.answer

    @property
    def outdated(self) -> bool:
        """Whether `answer` is to an earlier question, rather than a first or a final one to this."""
        return self._stale and not self._previewing

    @property
    def cancelled(self) -> bool:
        """Whether the user stopped the last solve, even if it had its proof by then. Nothing should follow unasked."""
        return self.worker.was_cancelled

    @property
    def busy(self) -> bool:
        return self._soon.isActive() or self.worker.busy

    def solve(self) -> None:
        self._soon.stop()
        problem, base, settings = self.document.problem, self.document.project, self.settings
        self._stale, self._previewing = True, False
        self.worker.start(lambda cancel, progress: answer(problem, settings, cancel, progress, base))
        self.changed.emit()

    def configure(self, settings: Settings) -> None:
        if settings != self.settings:
            self.settings = settings
            self._outdate()

    def set_automatic(self, automatic: bool) -> None:
        self.automatic = automatic
        if automatic and self._stale and not self.busy:
            self.solve()

    def shut_down(self) -> None:
        self._soon.stop()
        self.worker.shut_down()

    def _forget(self) -> None:
        self.answer = None

    def _outdate(self) -> None:
        self._stale, self._previewing, self.faults = True, False, ()
        self.worker.drop()
        if self.automatic and self.worker.is_quick:
            # A quick answer is in before the next paint, so that the result does not flash grey at each edit.
            self.solve()
            self.worker.wait_briefly()
            return
        if self.automatic:
            self._soon.start()
        self.changed.emit()

    def _preview(self, found: Answer) -> None:
        self.answer, self._previewing = found, True
        self.changed.emit()

    def _take(self, found: Answer) -> None:
        self.answer, self.faults, self._stale = found, (), False
        self.changed.emit()

    def _refuse(self, error: RedAllocError) -> None:
        self.faults = error.faults if isinstance(error, ProblemError) else (Fault("", str(error)),)
        self.changed.emit()
