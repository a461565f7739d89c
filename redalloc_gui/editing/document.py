"""The open project. Every edit goes through `edit`, and so can be undone."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from redalloc import Problem
from redalloc.problem.scenarios.applying import apply_scenario, find_scenario
from redalloc.problem.scenarios.definition import Scenario
from redalloc.problem.scenarios.following import follow_edit
from redalloc.problem.scenarios.recording import record_edit
from redalloc_gui.editing.baseline import Baseline

_UNDO_STEPS = 1000


class Origin(NamedTuple):
    """What a project is called, its file if it has one, and a digest of that file as it was last read or written."""

    name: str = "Untitled"
    path: Path | None = None
    digest: str = ""


class Document(QObject):
    """`project` is what is saved: the base, with its scenarios. `problem` is what the panes show and edit: the base,
    or what the chosen `scenario` makes of it. `baseline` then tells how the two differ.

    `changed` follows every change of either; `replaced` comes first when it is another project. `imported` says that a
    table has changed the project since it was opened or saved. `selection` names the subsystems and blocks that are
    selected, in whichever pane, and `selected` follows its changes.
    """

    changed = Signal()
    replaced = Signal()
    renamed = Signal()
    selected = Signal()

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.project = self.problem = Problem()
        self.scenario: str | None = None
        self.baseline: Baseline | None = None
        self.origin = Origin()
        self.imported = False
        self.selection: tuple[str, ...] = ()
        self.undo_stack = QUndoStack(self)
        self.undo_stack.setUndoLimit(_UNDO_STEPS)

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

    def choose_scenario(self, name: str | None) -> None:
        """None is the base. Choosing changes nothing that is saved, and so is no step to undo."""
        if name != self.scenario:
            self.hold(self.project, name)
            self.changed.emit()

    def edit(self, verb: str, problem: Problem) -> None:
        """`problem` is an edit of `self.problem`. While a scenario is chosen, it goes into that scenario."""
        if problem is self.problem:
            return
        if self.scenario is None:
            project = follow_edit(self.project, problem)
        else:
            project = record_edit(self.project, self.scenario, problem)
        self.undo_stack.push(_Edit(verb, self, project, self.scenario))

    def edit_scenarios(self, verb: str, scenarios: Iterable[Scenario], chosen: str | None) -> None:
        self.undo_stack.push(_Edit(verb, self, replace(self.project, scenarios=tuple(scenarios)), chosen))

    def edit_whole(self, verb: str, project: Problem, new_name: str | None) -> None:
        """An import, which can be undone. With a new name it is another project, which has no file yet."""
        if new_name is None and self.project.scenarios:
            project = follow_edit(self.project, replace(project, scenarios=self.project.scenarios))
        self.undo_stack.push(_Import(verb, self, project, new_name))

    def replace(
        self, project: Problem, name: str, path: Path | None = None, digest: str = "", modified: bool = False
    ) -> None:
        self.undo_stack.clear()
        self.select(())
        self.hold(project, None)
        self.origin, self.imported = Origin(name, path, digest), False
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

    def hold(self, project: Problem, scenario: str | None) -> None:
        """Sets the state, with no signal and no step to undo."""
        self.problem = project if scenario is None else apply_scenario(project, find_scenario(project, scenario))
        self.project, self.scenario = project, scenario
        self.baseline = None if scenario is None else Baseline(project, self.problem)


class _Edit(QUndoCommand):
    """Projects are immutable, and share what is unchanged. A step shows the scenario in which it was made."""

    def __init__(self, verb: str, document: Document, project: Problem, scenario: str | None) -> None:
        super().__init__(verb)
        self._document = document
        self._before, self._after = (document.project, document.scenario), (project, scenario)

    def redo(self) -> None:
        self._document.hold(*self._after)
        self._announce()

    def undo(self) -> None:
        self._document.hold(*self._before)
        self._announce()

    def _announce(self) -> None:
        self._document.changed.emit()


class _Import(_Edit):
    def __init__(self, verb: str, document: Document, project: Problem, new_name: str | None) -> None:
        super().__init__(verb, document, project, None)
        self._imported, self._origin = True, None if new_name is None else Origin(new_name)

    def _announce(self) -> None:
        document = self._document
        if self._origin:
            document.origin, self._origin = self._origin, document.origin
            document.renamed.emit()
        document.imported, self._imported = self._imported, document.imported
        document.replaced.emit()
        super()._announce()
