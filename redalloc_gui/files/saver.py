"""Save and Save As. A file that has changed since it was read is never replaced unasked."""

import os
from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QMessageBox, QWidget

from redalloc import RedAllocError, save
from redalloc.disk.paths import is_same_file
from redalloc.disk.reading import read_bytes
from redalloc.files.formats import PROJECT_SUFFIXES
from redalloc.files.project import parse_project
from redalloc.files.saving import project_bytes
from redalloc_gui import storage
from redalloc_gui.editing.document import Document
from redalloc_gui.files import dialogs, versions
from redalloc_gui.widgets.labels import ask, warn

_Button = QMessageBox.StandardButton
_CONFLICT = (
    "Save a Copy leaves that file as it is, and saves your version under another name.\n"
    "Reload opens the file as it is now, and keeps your version beside it.\n"
    "Overwrite saves your version, and keeps the other beside it."
)


class Saver(QObject):
    """Each way of saving returns whether the work is now in a file.

    `reported` carries a line for the status bar, and `set_aside` a sentence and the file of a version that was kept.
    """

    reported = Signal(str)
    set_aside = Signal(str, object)

    def __init__(self, window: QWidget, document: Document, commit: Callable[[], None]) -> None:
        super().__init__(window)
        self._window, self._document, self._commit = window, document, commit

    def save(self) -> bool:
        path = self._document.path
        # A project that was opened under another suffix must not be written as a table.
        if not path or path.suffix.lower() not in PROJECT_SUFFIXES:
            return self.save_as()
        if not (self._document.imported and os.path.exists(path)):
            return self._write(path)
        heading, text = f"Replace {path.name}?", "The project has been updated from a table since it was last saved."
        chosen = ask(self._window, heading, text, {_Button.No: "Save &As…", _Button.Yes: "&Replace"})
        return self._write(path) if chosen == _Button.Yes else chosen == _Button.No and self.save_as()

    def save_as(self, ending: str = "") -> bool:
        document = self._document
        path = dialogs.ask_to_write(self._window, "Save As", document.name + ending, dialogs.PROJECTS, document.path)
        return path is not None and self._write(path)

    def save_copy(self) -> bool:
        return self.save_as(" (copy)")

    def _write(self, path: Path) -> bool:
        self._commit()
        _, own_path, digest = self._document.origin
        try:
            is_own = own_path is not None and is_same_file(str(path), str(own_path))
            theirs = versions.other_version(path, digest) if is_own else None
            if theirs is not None and theirs != project_bytes(self._document.project):
                return self._settle_conflict(path)
            self._store(path)
        except RedAllocError as error:
            warn(self._window, "The project was not saved.", f"{error} Save As can put it somewhere else.")
            return False
        return True

    def _store(self, path: Path) -> None:
        project = self._document.project
        save(project, path)
        self._document.saved_as(path, versions.digest_of(project_bytes(project)))
        storage.remember_file(path)
        self.reported.emit(f"Saved {path}.")

    def _settle_conflict(self, path: Path) -> bool:
        heading = f"{path.name} has been changed by another window or program since you opened or saved it."
        answers = {_Button.Save: "Save a &Copy…", _Button.Reset: "&Reload", _Button.Yes: "&Overwrite"}
        chosen = ask(self._window, heading, _CONFLICT, answers)
        if chosen == _Button.Save:
            return self.save_copy()
        if chosen not in answers:
            return False
        theirs = read_bytes(path)  # Only now, since it may have changed again while the question was open.
        if chosen == _Button.Yes:
            copy, kept = versions.keep_copy(path, theirs, "replaced"), "The version that you replaced"
            self._store(path)
        else:
            problem = parse_project(theirs, path.name)
            copy, kept = versions.keep_copy(path, project_bytes(self._document.project), "mine"), "Your version"
            storage.remember_file(copy)
            versions.adopt(self._document, problem, path, theirs)
        self.set_aside.emit(f"{kept} is kept as {copy}.", copy)
        return True
