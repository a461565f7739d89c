"""The open project. Every edit goes through `edit`, and so can be undone."""

from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from redalloc import Problem

_UNDO_STEPS = 1000


class Origin(NamedTuple):
    """What a project is called, its file if it has one, and a digest of that file as it was last read or written."""

    name: str = "Untitled"
    path: Path | None = None
    digest: str = ""


class Document(QObject):
    """`changed` follows every change of the problem; `replaced` comes first when it is another project.

    `imported` says that a table has changed the problem since it was opened or saved. `selection` names the
    subsystems and blocks that are selected, in whichever pane, and `selected` follows its changes.
    """

    changed = Signal()
    replaced = Signal()
    renamed = Signal()
    selected = Signal()

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.problem = Problem()
        self.origin = Origin()
        self.imported = False
        self.selection: tuple[str, ...] = ()
        self.undo_stack = QUndoStack(self)
        self.undo_stack.setUndoLimit(_UNDO_STEPS)

    @property
    def project(self) -> Problem:
        return self.problem

    @property
    def name(self) -> str:
        return self.origin.name

    @property
    def path(self) -> Path | None:
        return self.origin.path

    @property
    def modified(self) -> bool:
        return not self.undo_stack.isClean()

    def select(self, names: Iterable[str]) -> None:
        if (names := tuple(names)) != self.selection:
            self.selection = names
            self.selected.emit()

    def edit(self, verb: str, problem: Problem) -> None:
        if problem is not self.problem:
            self.undo_stack.push(_Edit(verb, self, problem))

    def edit_whole(self, verb: str, problem: Problem, new_name: str | None) -> None:
        """An import, which can be undone. With a new name it is another project, which has no file yet."""
        self.undo_stack.push(_Edit(verb, self, problem, whole=True, new_name=new_name))

    def replace(
        self, problem: Problem, name: str, path: Path | None = None, digest: str = "", modified: bool = False
    ) -> None:
        self.undo_stack.clear()
        self.select(())
        self.problem, self.origin, self.imported = problem, Origin(name, path, digest), False
        if modified:
            self.undo_stack.resetClean()
        else:
            self.undo_stack.setClean()  # Clearing a stack that is already empty does not do this.
        self.replaced.emit()
        self.renamed.emit()
        self.changed.emit()

    def saved_as(self, path: Path, digest: str) -> None:
        self.origin, self.imported = Origin(path.stem, path, digest), False
        self.undo_stack.setClean()
        self.renamed.emit()


class _Edit(QUndoCommand):
    """Swaps the document's problem with the one that it holds. Problems are immutable, and share what is unchanged."""

    def __init__(
        self, verb: str, document: Document, problem: Problem, whole: bool = False, new_name: str | None = None
    ) -> None:
        super().__init__(verb)
        self._document, self._problem, self._whole = document, problem, whole
        self._imported = True
        self._origin = None if new_name is None else Origin(new_name)

    def redo(self) -> None:
        document = self._document
        document.problem, self._problem = self._problem, document.problem
        if self._origin:
            document.origin, self._origin = self._origin, document.origin
            document.renamed.emit()
        if self._whole:
            document.imported, self._imported = self._imported, document.imported
            document.replaced.emit()
        document.changed.emit()

    def undo(self) -> None:
        self.redo()
