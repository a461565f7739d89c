"""Keeps unsaved work in a separate place. Each running copy holds a lock on its own, so no other takes it."""

import contextlib
import os
import time
import uuid
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import QLockFile, QObject, QTimer, Signal

from redalloc import FileError, Problem, load, save
from redalloc.disk.atomic import write_atomically
from redalloc_gui import storage
from redalloc_gui.editing.document import Document, Origin
from redalloc_gui.files.versions import claim_lock
from redalloc_gui.running.worker import Worker

_SOONEST_MS = 1000


class Slot(NamedTuple):
    """One copy's files: an ordinary project, a note of where it belongs, and the lock."""

    stem: Path
    lock: QLockFile

    @classmethod
    def claim(cls, stem: Path) -> "Slot | None":
        lock = claim_lock(stem.with_suffix(".lock"))
        return cls(stem, lock) if lock else None

    @property
    def project(self) -> Path:
        return self.stem.with_suffix(".redalloc")

    @property
    def saved_at(self) -> datetime:
        return datetime.fromtimestamp(self.project.stat().st_mtime)

    def origin(self) -> Origin:
        """With the file's digest, so that saving the restored work notices whatever has been written there since."""
        try:
            name, path, digest, *_ = *os.fsdecode(self.stem.with_suffix(".origin").read_bytes()).split("\0"), "", ""
        except (OSError, UnicodeError):
            return Origin()
        return Origin(name, Path(path) if path else None, digest)

    def read(self) -> Problem:
        return load(self.project)

    def write(self, project: Problem, origin: Origin) -> None:
        note = "\0".join((origin.name, str(origin.path or ""), origin.digest))
        write_atomically(self.stem.with_suffix(".origin"), os.fsencode(note))
        save(project, self.project)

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
    """Writes on a worker, one copy at a time. Whatever clears the copy waits for that first.

    A plain thread would not do: Python could collect a Qt object there, and a timer that dies so ends the process.
    """

    failed = Signal(str)

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._document = document
        self._slot: Slot | None = None
        self._worker = Worker(self)
        self._worker.done.connect(self._pace)
        self._worker.refused.connect(self._fail)
        self._pause_ms = _SOONEST_MS
        self._timer = QTimer(self, singleShot=True)
        self._timer.timeout.connect(self.save_soon)
        document.changed.connect(self._schedule)
        document.renamed.connect(self._settle)

    def _schedule(self) -> None:
        if not self._timer.isActive():  # Steady typing must not put it off for ever.
            self._timer.start(self._pause_ms)

    def _pace(self, seconds: float) -> None:
        """A large project is saved less often, so that saving never takes more than a fiftieth of the time."""
        self._pause_ms = max(_SOONEST_MS, round(seconds * 50_000))

    def _settle(self) -> None:
        if not self._document.modified and self._slot:
            self._worker.shut_down()
            self._slot.clear()

    def save_soon(self) -> None:
        if self._worker.busy:
            self._schedule()
        else:
            self._save(wait=False)

    def save_now(self) -> bool:
        """Waits for the copy, and says whether the work is now safe."""
        self._timer.stop()
        self._worker.shut_down()
        return self._save(wait=True)

    def _save(self, wait: bool) -> bool:
        document = self._document
        if not document.modified:
            self._settle()
            return True
        # Once restored, an import would be saved over its file unasked.
        project, origin = document.project, Origin(document.name) if document.imported else document.origin
        try:
            slot = self._own_slot()

            def write(*_: object) -> float:
                start = time.monotonic()
                slot.write(project, origin)
                return time.monotonic() - start

            if wait:
                write()
            else:
                self._worker.start(write)
        except (OSError, FileError) as error:
            self._fail(error)
            return False
        return True

    def _own_slot(self) -> Slot:
        if self._slot is None:
            _folder().mkdir(parents=True, exist_ok=True)
            self._slot = Slot.claim(_folder() / uuid.uuid4().hex)
        if self._slot is None:
            raise FileError(f"Cannot write in {_folder()}.")
        return self._slot

    def _fail(self, error: Exception) -> None:
        self.failed.emit(f"Autosave is not working, so save often. {error}")

    def shut_down(self) -> None:
        self._timer.stop()
        self._worker.shut_down()
        if self._slot:
            self._slot.discard()
            self._slot = None
