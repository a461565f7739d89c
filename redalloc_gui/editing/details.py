"""The edit that needs more room than a cell: a use that is not the same for every unit."""

from PySide6.QtWidgets import QWidget

from redalloc import Problem
from redalloc.problem.definition import component_name
from redalloc_gui.editing.rows import Place
from redalloc_gui.editing.system_model import SystemModel
from redalloc_gui.editing.use_dialog import UseDialog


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
