"""The edits that need more room than a cell: a use that is not the same for every unit, and notes of many lines."""

from dataclasses import replace

from PySide6.QtWidgets import QDialog, QDialogButtonBox, QPlainTextEdit, QVBoxLayout, QWidget

from redalloc import Problem
from redalloc.model.problem import component_name
from redalloc_gui.editing.rows import Place
from redalloc_gui.editing.system_model import SystemModel
from redalloc_gui.editing.use_dialog import UseDialog
from redalloc_gui.widgets.labels import caption, drop_icons


def _part_name(problem: Problem, place: Place) -> str:
    subsystem = problem.subsystems[place[0]]
    return subsystem.name + f": {component_name(subsystem, place[1])}" * (len(subsystem.components) > 1)


def edit_use(parent: QWidget, problem: Problem, model: SystemModel, row: int, column: int) -> None:
    if not problem.resources or not 0 <= row < len(model.places) or model.block_at(row) is not None:
        model.refused.emit("Select a subsystem's row first." if problem.resources else "Add a resource first.")
        return
    index, at = model.places[row]
    part = problem.subsystems[index].components[at]
    uses = [(resource, part.use.get(resource.name)) for resource in problem.resources]
    dialog = UseDialog(parent, _part_name(problem, (index, at)), uses, model.columns[column].resource or 0)
    if dialog.exec():
        target = [each.resource for each in model.columns].index(dialog.resource.currentIndex())
        model.write("Change Use", [(row, target, dialog.text)])
    dialog.deleteLater()


class NotesDialog(QDialog):
    """A box for the project's notes, and for those of the subsystem and the component at `place`."""

    def __init__(self, parent: QWidget, problem: Problem, place: Place | None) -> None:
        super().__init__(parent)
        self.setWindowTitle("Notes")
        self._problem, self._place = problem, place
        notes = [("The project", problem.notes)]
        if place:
            subsystem = problem.subsystems[place[0]]
            notes.append((f"The subsystem {subsystem.name[:60]}", subsystem.notes))
            notes.append((f"The component of {_part_name(problem, place)[:60]}", subsystem.components[place[1]].notes))
        layout, self.boxes = QVBoxLayout(self), []
        self._before = [text for _, text in notes]
        for title, text in notes:
            box = QPlainTextEdit(tabChangesFocus=True)
            box.setPlainText(text)
            layout.addWidget(caption(title.replace("&", "&&"), box))
            layout.addWidget(box)
            self.boxes.append(box)
        self._shown = [box.toPlainText() for box in self.boxes]
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel)
        layout.addWidget(buttons)
        drop_icons(buttons)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self.resize(520, 440)

    def edited(self) -> Problem:
        """A box alters some spaces and line ends, so text that was not touched is kept as it was."""
        boxes = zip((box.toPlainText() for box in self.boxes), self._shown, self._before, strict=True)
        texts = [before if now == shown else now for now, shown, before in boxes]
        if texts == self._before:
            return self._problem
        subsystems = list(self._problem.subsystems)
        if self._place:
            index, at = self._place
            parts = list(subsystems[index].components)
            parts[at] = replace(parts[at], notes=texts[2])
            subsystems[index] = replace(subsystems[index], notes=texts[1], components=tuple(parts))
        return replace(self._problem, notes=texts[0], subsystems=tuple(subsystems))
