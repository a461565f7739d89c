"""A project's file may also be changed by another window, program or person. Neither version is ever lost."""

import contextlib
import hashlib
import itertools
import os
import uuid
from datetime import datetime
from pathlib import Path

from PySide6.QtCore import QLockFile

from redalloc import FileError, Problem
from redalloc.disk.atomic import write_atomically
from redalloc.disk.paths import real_path
from redalloc.disk.reading import read_bytes
from redalloc.files.formats import PROJECT_SUFFIX
from redalloc_gui import storage
from redalloc_gui.editing.document import Document

_LONGEST_STEM = 50  # Letters of up to four bytes each, so that a copy's name stays within the usual 255 bytes.


def digest_of(data: bytes) -> str:
    """Contents are compared, since a clock or a synchronised folder can make a file's time say anything."""
    return hashlib.sha256(data).hexdigest()


def adopt(document: Document, project: Problem, path: Path, data: bytes) -> None:
    """Opens the project that was read from these bytes of a file."""
    document.replace(project, path.stem, path, digest_of(data))
    storage.remember_file(path)


def other_version(path: Path, digest: str) -> bytes | None:
    """What the file holds, if it exists and is no longer the version with this digest."""
    if not os.path.isfile(path):
        return None
    data = read_bytes(path)
    return None if digest_of(data) == digest else data


def keep_copy(path: Path, data: bytes, remark: str) -> Path:
    """Writes a version under a free name beside the file or, if that cannot be done, in the program's own folder."""
    stem = f"{path.stem[:_LONGEST_STEM]} ({remark} {datetime.now():%Y-%m-%d %H.%M})"

    def write_in(folder: Path) -> Path:
        names = (f"{stem}{f' {number}' if number > 1 else ''}{PROJECT_SUFFIX}" for number in itertools.count(1))
        copy = next(folder / name for name in names if not os.path.lexists(folder / name))
        write_atomically(copy, data)
        return copy

    try:
        return write_in(path.parent)
    except FileError:
        own = storage.folder() / "versions"
        with contextlib.suppress(OSError):  # Writing then gives the reason.
            own.mkdir(parents=True, exist_ok=True)
        return write_in(own)


def claim_lock(path: Path) -> QLockFile | None:
    """None if a program that is still running holds it, or if it cannot be made."""
    lock = QLockFile(str(path))
    lock.setStaleLockTime(0)  # A lock is stale only once its process has gone.
    return lock if lock.tryLock(0) else None


class OpenMark:
    """Tells this user's other windows which file this one has open. It stops none of them from opening it too."""

    def __init__(self) -> None:
        self._path: Path | None = None
        self._lock: QLockFile | None = None

    def move_to(self, path: Path | None) -> bool:
        """Marks this file instead of the last. Returns whether it is a new one that another window has open."""
        if path == self._path:
            return False
        if self._lock:
            self._lock.unlock()
        self._path, self._lock = path, None
        if path is None:
            return False
        folder, key = storage.folder() / "open", digest_of(os.fsencode(os.path.normcase(real_path(path))))[:32]
        try:
            folder.mkdir(parents=True, exist_ok=True)
            others = list(folder.glob(f"{key}-*.lock"))
        except OSError:  # A save still notices what another window has written.
            return False
        self._lock = claim_lock(folder / f"{key}-{uuid.uuid4().hex}.lock")
        claimed = [claim_lock(each) for each in others]
        for left_by_a_crash in filter(None, claimed):
            left_by_a_crash.unlock()
        return None in claimed
