"""The open project. Every edit goes through `edit`, and so can be undone."""

from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from redalloc import Problem

_UNDO_STEPS = 1000


class Document(QObject):
    """`changed` follows every change of the problem; `replaced` comes first when it is another project."""

    changed = Signal()
    replaced = Signal()
    renamed = Signal()

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.problem = Problem()
        self.path: Path | None = None
        self.name = "Untitled"
        self.undo_stack = QUndoStack(self)
        self.undo_stack.setUndoLimit(_UNDO_STEPS)

    @property
    def modified(self) -> bool:
        return not self.undo_stack.isClean()

    def edit(self, verb: str, problem: Problem) -> None:
        if problem is not self.problem:
            self.undo_stack.push(_Edit(verb, self, problem))

    def replace(self, problem: Problem, name: str, path: Path | None = None, modified: bool = False) -> None:
        self.undo_stack.clear()
        self.problem, self.name, self.path = problem, name, path
        if modified:
            self.undo_stack.resetClean()
        self.replaced.emit()
        self.renamed.emit()
        self.changed.emit()

    def saved_as(self, path: Path) -> None:
        self.name, self.path = path.stem, path
        self.undo_stack.setClean()
        self.renamed.emit()

    def _become(self, problem: Problem) -> None:
        self.problem = problem
        self.changed.emit()


class _Edit(QUndoCommand):
    """Problems are immutable and share what they have in common, so a step keeps both whole."""

    def __init__(self, verb: str, document: Document, after: Problem) -> None:
        super().__init__(verb)
        self._document, self._before, self._after = document, document.problem, after

    def redo(self) -> None:
        self._document._become(self._after)

    def undo(self) -> None:
        self._document._become(self._before)
