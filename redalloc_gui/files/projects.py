"""New, Open, Import and Restore. Whatever fails leaves the open project as it was."""

import contextlib
import os
from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtWidgets import QMenu, QMessageBox, QWidget

from redalloc import Problem, RedAllocError, Resource, load
from redalloc.bundled import resource_path
from redalloc.disk.reading import read_bytes
from redalloc.errors import quoted
from redalloc.files.formats import is_project, source_of
from redalloc.files.project import parse_project
from redalloc_gui import storage
from redalloc_gui.editing.document import Document
from redalloc_gui.files import dialogs, recovery, versions
from redalloc_gui.files.saver import Saver
from redalloc_gui.widgets.commands import action
from redalloc_gui.widgets.labels import menu_text, message_box, run_dialog, warn, without_flags
from redalloc_gui.widgets.notice import Notice

_Button = QMessageBox.StandardButton
_BLANK = Problem(resources=(Resource("Cost"),))


def examples() -> list[Path]:
    return sorted(resource_path("examples").glob("*.redalloc"), key=lambda path: int(path.stem.partition("-")[0]))


def _numbered(number: int) -> str:
    """With its last digit as the key."""
    return f"{number // 10 or ''}&{number % 10}"


def _is_gone(path: Path) -> bool:
    """A file that is only out of reach may come back. Windows calls it missing if its whole drive or share is."""
    try:
        path.stat()
    except OSError as error:
        return isinstance(error, FileNotFoundError) and os.path.isdir(path.anchor)
    return False


class Projects(QObject):
    """`commit` takes in whatever is still being typed. `reported` carries a line for the status bar."""

    reported = Signal(str)

    def __init__(self, window: QWidget, document: Document, commit: Callable[[], None]) -> None:
        super().__init__(window)
        self._window, self._document, self._commit = window, document, commit
        self.autosave = recovery.Autosave(document)
        self.autosave.failed.connect(self.reported)
        self.saver = Saver(window, document, commit)
        self.saver.reported.connect(self.reported)
        self.saver.set_aside.connect(self._offer_version)
        self.notice, self.recovery_notice = Notice(), Notice()
        document.changed.connect(self.notice.hide)
        self._mark = versions.OpenMark()
        # Queued, so that the notice comes after the change that would hide it.
        document.renamed.connect(self._mark_open, Qt.ConnectionType.QueuedConnection)
        self._abandoned: list[recovery.Slot] = []
        self.recent_menu, self.examples_menu = QMenu("Open &Recent", window), QMenu("E&xamples", window)
        self.recent_menu.aboutToShow.connect(self._list_recent)
        self.examples_menu.aboutToShow.connect(self._list_examples)

    def start(self, path: Path | None) -> None:
        """With the file, or else with the last project, or else with the first example."""
        if path is not None:
            self._document.replace(_BLANK, "Untitled")
            self.open(path)
        elif last := storage.last_project():
            self._resume(last)
        else:
            self.open_example(examples()[0])
        self._abandoned = recovery.abandoned()
        self._offer_recovery()

    def _resume(self, path: Path) -> None:
        storage.forget_last_project()  # Until it has opened, so that no file can spoil every start.
        try:
            problem = parse_project(data := read_bytes(path), path.name)
        except RedAllocError as error:
            self.open_example(examples()[0])
            offers = [(each.stem, partial(self.open, each)) for each in storage.recent_files()[1:3]]
            text = f"Your last project could not be opened, so this is an example. {str(error).splitlines()[0][:300]}"
            self.notice.offer(text, [("Try Again", partial(self.open, path)), *offers])
        else:
            versions.adopt(self._document, problem, path, data)

    def _mark_open(self) -> None:
        if self._mark.move_to(path := self._document.path) and path:
            text = "is also open in another window. If both change it, the second to save will be asked what to keep."
            self.notice.offer(f"{path.name} {text}", [("Save a Copy…", self.saver.save_copy)])

    def shut_down(self) -> None:
        self._mark.move_to(None)
        self.autosave.shut_down()
        for slot in self._abandoned:
            slot.lock.unlock()

    def may_leave(self) -> bool:
        """Whether the open project may be closed, once the user has been asked about unsaved work."""
        self._commit()
        if not self._document.modified:
            return True
        heading = f"Save the changes to {quoted(self._document.name)}?"
        box = message_box(self._window, QMessageBox.Icon.Question, heading, "They will be lost otherwise.")
        box.setStandardButtons(_Button.Save | _Button.Discard | _Button.Cancel)
        box.setDefaultButton(_Button.Save)
        chosen = run_dialog(box)
        return self.saver.save() if chosen == _Button.Save else chosen == _Button.Discard

    def new(self) -> None:
        if self.may_leave():
            self._document.replace(_BLANK, "Untitled")

    def open_example(self, path: Path) -> None:
        if self.may_leave():
            self._document.replace(load(path), f"Example {path.stem.partition('-')[0]}")

    def choose(self, projects_too: bool = True) -> None:
        if path := dialogs.ask_to_read(self._window, "Open" if projects_too else "Import a Table", projects_too):
            self.open(path)

    def open(self, path: Path) -> None:
        """A project replaces the open one, and a table is imported."""
        with contextlib.suppress(OSError):  # The working folder may have gone.
            path = path.absolute()
        try:
            data = read_bytes(path)
            problem = parse_project(data, path.name) if is_project(path, data) else None
        except RedAllocError as error:
            if path in storage.recent_files() and _is_gone(path):
                storage.remember_file(path, keep=False)
            warn(self._window, f"{path.name} was not opened.", str(error))
            return
        if problem is None:
            self.import_table(data, path)
            return
        origin = self._document.origin
        if not self.may_leave():
            return
        if self._document.origin is origin:
            versions.adopt(self._document, problem, path, data)
        else:  # The save just now may have replaced what was read.
            self.open(path)

    def import_table(self, data: bytes, path: Path | None, refresh: bool = False) -> None:
        """Unless the user chooses to update the open project, a table is a new one, with no file to be saved over.

        A table with no path was pasted.
        """
        from redalloc_gui.importing.dialog import ImportDialog  # Start-up does not need it.

        self._commit()
        document, source = self._document, path.name if path else "the pasted block"
        dialog = ImportDialog(data, source, document.project, document.name, self._window, not path, path, refresh)
        if dialog.exec() and dialog.problem is not None:
            if dialog.updating.isChecked():
                document.edit_whole("Update", dialog.problem, None)
                self.reported.emit(f"Updated the project from {source}.")
            elif self.may_leave():
                document.edit_whole("Import", dialog.problem, path.stem if path else "Untitled")
                self.reported.emit(f"Imported {source}.")
        dialog.deleteLater()

    def import_text(self, text: str) -> None:
        self.import_table(text.encode("utf-8-sig", "replace"), None)

    def refresh(self) -> None:
        """Runs the project's recipe on the table that it remembers, and shows the changes first."""
        try:
            path = Path(source_of(self._document.project, self._document.path))
            data = read_bytes(path)
        except RedAllocError as error:
            warn(self._window, "The project was not refreshed.", without_flags(str(error)))
            return
        self.import_table(data, path, refresh=True)

    def _offer_version(self, text: str, path: Path) -> None:
        self.notice.offer(text, [("Open It", partial(self.open, path))])

    def _list_recent(self) -> None:
        menu = self.recent_menu
        menu.clear()
        for number, path in enumerate(storage.recent_files(), 1):
            menu.addAction(action(menu, f"&{number}  {menu_text(path.name)}", partial(self.open, path), tip=str(path)))
        if menu.isEmpty():
            menu.addAction("No recent projects").setEnabled(False)

    def _list_examples(self) -> None:
        menu = self.examples_menu
        for number, path in enumerate(examples() if menu.isEmpty() else (), 1):
            menu.addAction(
                action(menu, f"{_numbered(number)}  {menu_text(load(path).title)}", partial(self.open_example, path))
            )

    def _offer_recovery(self) -> None:
        if self._abandoned:
            slot, when = self._abandoned[0], ""
            with contextlib.suppress(OSError):
                when = f" from {slot.saved_at:%Y-%m-%d %H:%M}"
            text = f"RedAlloc did not close properly. It kept unsaved work on {quoted(slot.origin().name)}{when}."
            self.recovery_notice.offer(text, [("Restore", self.restore), ("Discard", self._discard)], "Later")

    def restore(self) -> None:
        if not self._abandoned:
            self.reported.emit("There is no unsaved work to restore.")
            return
        slot = self._abandoned[0]
        try:
            problem = slot.read()
        except RedAllocError as error:
            warn(self._window, "The unsaved work could not be restored.", str(error))
        else:
            if self.may_leave():
                self._document.replace(problem, *slot.origin(), modified=True)
                self.recovery_notice.hide()
                if self.autosave.save_now():  # The old copy goes only once the new one is safe.
                    slot.discard()
                self._abandoned.pop(0)
        self._offer_recovery()

    def _discard(self) -> None:
        self._abandoned.pop(0).discard()
        self._offer_recovery()
