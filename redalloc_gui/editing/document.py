"""The open project. Every edit goes through `edit`, and so can be undone."""

from collections.abc import Iterable
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from redalloc import Problem

_UNDO_STEPS = 1000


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
        self.path: Path | None = None
        self.name = "Untitled"
        self.imported = False
        self.selection: tuple[str, ...] = ()
        self.undo_stack = QUndoStack(self)
        self.undo_stack.setUndoLimit(_UNDO_STEPS)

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

    def replace(self, problem: Problem, name: str, path: Path | None = None, modified: bool = False) -> None:
        self.undo_stack.clear()
        self.select(())
        self.problem, self.name, self.path, self.imported = problem, name, path, False
        if modified:
            self.undo_stack.resetClean()
        self.replaced.emit()
        self.renamed.emit()
        self.changed.emit()

    def saved_as(self, path: Path) -> None:
        self.name, self.path, self.imported = path.stem, path, False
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
        self._identity: tuple[str, Path | None] | None = None if new_name is None else (new_name, None)

    def redo(self) -> None:
        document = self._document
        document.problem, self._problem = self._problem, document.problem
        if self._identity:
            (document.name, document.path), self._identity = self._identity, (document.name, document.path)
            document.renamed.emit()
        if self._whole:
            document.imported, self._imported = self._imported, document.imported
            document.replaced.emit()
        document.changed.emit()

    def undo(self) -> None:
        self.redo()
