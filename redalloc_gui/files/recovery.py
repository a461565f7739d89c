"""Keeps unsaved work in a separate place. Each running copy holds a lock on its own, so no other takes it."""

import contextlib
import os
import time
import uuid
from concurrent.futures import Future, ThreadPoolExecutor, wait
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import QLockFile, QObject, QTimer, Signal

from redalloc import FileError, Problem, load, save
from redalloc.disk.atomic import write_atomically
from redalloc_gui import storage
from redalloc_gui.editing.document import Document

_SOONEST_MS = 1000


class Slot(NamedTuple):
    """One copy's files: an ordinary project, a note of where it belongs, and the lock."""

    stem: Path
    lock: QLockFile

    @classmethod
    def claim(cls, stem: Path) -> "Slot | None":
        lock = QLockFile(str(stem.with_suffix(".lock")))
        lock.setStaleLockTime(0)  # A lock is stale only once its process has gone.
        return cls(stem, lock) if lock.tryLock(0) else None

    @property
    def project(self) -> Path:
        return self.stem.with_suffix(".redalloc")

    @property
    def saved_at(self) -> datetime:
        return datetime.fromtimestamp(self.project.stat().st_mtime)

    def origin(self) -> tuple[str, Path | None]:
        """The project's name, and its file unless it has none, or that has been saved since."""
        try:
            name, _, path = os.fsdecode(self.stem.with_suffix(".origin").read_bytes()).partition("\0")
        except (OSError, UnicodeError):
            return "Untitled", None
        with contextlib.suppress(OSError):
            if path and os.path.getmtime(path) > self.project.stat().st_mtime:
                return f"{name} (restored)", None
        return name, Path(path) if path else None

    def read(self) -> Problem:
        return load(self.project)

    def write(self, problem: Problem, name: str, path: Path | None) -> None:
        write_atomically(self.stem.with_suffix(".origin"), os.fsencode(f"{name}\0{path or ''}"))
        save(problem, self.project)

    def clear(self) -> None:
        for suffix in (".redalloc", ".origin"):
            with contextlib.suppress(OSError):
                self.stem.with_suffix(suffix).unlink()

    def discard(self) -> None:
        self.clear()
        self.lock.unlock()


def _folder() -> Path:
    return storage.folder() / "recovery"


def abandoned() -> list[Slot]:
    """Work left by copies that no longer run, newest first. Each stays claimed until it is unlocked."""
    found: list[tuple[datetime, Slot]] = []
    with contextlib.suppress(OSError):
        for path in list(_folder().glob("*.redalloc")):
            if slot := Slot.claim(path.with_suffix("")):
                try:
                    found.append((slot.saved_at, slot))
                except OSError:  # One that cannot be reached must not hide the others.
                    slot.lock.unlock()
    return [slot for _, slot in sorted(found, key=lambda each: each[0], reverse=True)]


class Autosave(QObject):
    """Writes on a thread, one copy at a time. Whatever clears the copy waits for that first."""

    failed = Signal(str)

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._document = document
        self._slot: Slot | None = None
        self._thread = ThreadPoolExecutor(1)
        self._writing: Future[bool] | None = None
        self._pause_ms = _SOONEST_MS
        self._timer = QTimer(self, singleShot=True)
        self._timer.timeout.connect(self.save_soon)
        document.changed.connect(self._schedule)
        document.renamed.connect(self._settle)

    def _schedule(self) -> None:
        if not self._timer.isActive():  # Steady typing must not put it off for ever.
            self._timer.start(self._pause_ms)

    def _finish(self) -> None:
        if self._writing:
            wait([self._writing])

    def _settle(self) -> None:
        if not self._document.modified and self._slot:
            self._finish()
            self._slot.clear()

    def save_soon(self) -> None:
        if self._writing and not self._writing.done():
            self._schedule()
            return
        if self._writing:
            last, self._writing = self._writing, None
            last.result()  # An unexpected error is raised here, where it is reported.
        self._start()

    def save_now(self) -> bool:
        """Waits for the copy, and says whether the work is now safe."""
        self._timer.stop()
        self._finish()
        return self._start() and (not self._document.modified or bool(self._writing and self._writing.result()))

    def _start(self) -> bool:
        document = self._document
        if not document.modified:
            self._settle()
            return True
        try:
            if self._slot is None:
                _folder().mkdir(parents=True, exist_ok=True)
                self._slot = Slot.claim(_folder() / uuid.uuid4().hex)
            if self._slot is None:
                raise FileError(f"Cannot write in {_folder()}.")
        except (OSError, FileError) as error:
            return self._fail(error)
        path = None if document.imported else document.path  # Restored, it would be saved over its file unasked.
        self._writing = self._thread.submit(self._write, self._slot, document.problem, document.name, path)
        return True

    def _write(self, slot: Slot, problem: Problem, name: str, path: Path | None) -> bool:
        start = time.monotonic()
        try:
            slot.write(problem, name, path)
        except (OSError, FileError) as error:
            return self._fail(error)
        # A large project is saved less often, so that saving never takes more than a fiftieth of the time.
        self._pause_ms = max(_SOONEST_MS, round((time.monotonic() - start) * 50_000))
        return True

    def _fail(self, error: Exception) -> bool:
        self.failed.emit(f"Autosave is not working, so save often. {error}")
        return False

    def shut_down(self) -> None:
        self._timer.stop()
        self._finish()
        if self._slot:
            self._slot.discard()
            self._slot = None
