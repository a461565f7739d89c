"""Runs one kind of job on a thread. Only the latest question gets an answer."""

import gc
import threading
import time
from collections.abc import Callable
from typing import Any, ClassVar

from PySide6.QtCore import QObject, QThread, QTimer, Signal

from redalloc import RedAllocError

Cancel = Callable[[], bool]
Work = Callable[[Cancel, Callable[[Any], None]], Any]
_PROGRESS_MS, _QUICK_MS = 100, 25


class _Job(QThread):
    """It only leaves values behind, and the main thread collects them."""

    def __init__(self, work: Work) -> None:
        super().__init__()
        self._work = work
        self.cancelled, self.wanted = threading.Event(), True
        self.progress: Any = None
        self.value: Any = None
        self.error: BaseException | None = None
        self.seconds = 0.0

    def run(self) -> None:
        start = time.monotonic()
        try:
            self.value = self._work(self.cancelled.is_set, self._hear)
        except Exception as error:
            self.error = error
        self.seconds = time.monotonic() - start

    def _hear(self, progress: Any) -> None:
        self.progress = progress


class Worker(QObject):
    """`refused` carries an error that is the user's to put right. Any other is raised again on the main thread."""

    done = Signal(object)
    refused = Signal(object)
    progressed = Signal(object)
    busy_changed = Signal()
    _running: ClassVar[set[_Job]] = set()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._job: _Job | None = None
        self._waiting: _Job | None = None
        self.is_quick = self.was_cancelled = False  # Of the last job that was delivered.
        self._poll = QTimer(self, interval=_PROGRESS_MS)
        self._poll.timeout.connect(self._pass_progress)

    @property
    def busy(self) -> bool:
        return self._waiting is not None or (self._job is not None and self._job.wanted)

    def start(self, work: Work) -> None:
        """`work` gets a function that says whether to stop, and one to tell its progress to."""
        self.drop()
        self._waiting = _Job(work)
        if self._job is None:
            self._start_waiting()
        self.busy_changed.emit()

    def wait_briefly(self) -> None:
        if self._job:
            self._job.wait(_QUICK_MS)

    def cancel(self) -> None:
        """Stops the work, and still delivers what it has."""
        for job in filter(None, (self._job, self._waiting)):
            job.cancelled.set()

    def drop(self) -> None:
        """Stops the work, and delivers nothing."""
        was_busy, self._waiting = self.busy, None
        if self._job:
            self._job.wanted = False
            self._job.cancelled.set()
        if was_busy:
            self.busy_changed.emit()

    def shut_down(self) -> None:
        self.drop()
        if self._job:
            self._job.finished.disconnect(self._collect)
            self._release(self._job)

    def _start_waiting(self) -> None:
        job, self._waiting = self._waiting, None
        if job is not None:
            # A collection on the job's thread could destroy widgets there, which Qt does not survive.
            gc.disable()
            self._running.add(job)
            self._job = job
            job.finished.connect(self._collect)
            job.start()
            self._poll.start()

    def _release(self, job: _Job) -> None:
        job.wait()
        self._job = None
        self._poll.stop()
        self._running.discard(job)
        if not self._running:
            gc.enable()

    def _pass_progress(self) -> None:
        if (job := self._job) and job.wanted and (progress := job.progress) is not None:
            job.progress = None
            self.progressed.emit(progress)

    def _collect(self) -> None:
        if (job := self._job) is None:
            return
        self._release(job)
        self._start_waiting()
        if not job.wanted:
            return
        self.is_quick, self.was_cancelled = job.seconds * 1000 < _QUICK_MS, job.cancelled.is_set()
        error, job.error = job.error, None
        if error is None:
            self.done.emit(job.value)
        elif isinstance(error, RedAllocError):
            self.refused.emit(error.with_traceback(None))
        self.busy_changed.emit()
        if error is not None and not isinstance(error, RedAllocError):
            raise error
