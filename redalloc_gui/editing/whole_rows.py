"""Whole rows on the clipboard. Beside the text goes a small project, with all that the columns in view leave out."""

import atexit
from dataclasses import replace

from PySide6.QtCore import QMimeData
from PySide6.QtGui import QGuiApplication

from redalloc import Problem, ProblemError, RedAllocError, Subsystem
from redalloc.errors import quoted
from redalloc.files.project import parse_project
from redalloc.files.saving import project_bytes
from redalloc.limits import MAX_RESOURCES
from redalloc.problem.figures import listed
from redalloc.structure.editing import membership
from redalloc.structure.hierarchy import Structure
from redalloc_gui.editing.rows import Namer, Place, with_subsystems

_ROWS, _FIRST_COLUMN = "application/x-redalloc-rows", "application/x-redalloc-column"


def excerpt(problem: Problem, places: list[Place]) -> Problem:
    """These rows, in this order. A block brings all that it holds."""
    structure, chosen = Structure(problem), set(places)
    inside = {each for node, _ in places if structure.is_block(node) for each in structure.walk(node)}
    subsystems, blocks = [], []
    for node in dict.fromkeys(each for start, _ in places for each in structure.walk(start)):
        if isinstance(item := structure.items[node], Subsystem):
            parts = (part for at, part in enumerate(item.components) if node in inside or (node, at) in chosen)
            subsystems.append(replace(item, components=tuple(parts)))
        else:
            blocks.append(item)
    resources = tuple(replace(each, budget=None) for each in problem.resources)
    return Problem(subsystems=tuple(subsystems), resources=resources, blocks=tuple(blocks))


def put(text: str, rows: Problem, first_column: str) -> None:
    data = QMimeData()
    data.setText(text)
    data.setData(_ROWS, project_bytes(rows))
    data.setData(_FIRST_COLUMN, first_column.encode())
    QGuiApplication.clipboard().setMimeData(data)


@atexit.register
def _leave_only_text() -> None:
    """Qt would free data that Python made after Python has gone."""
    if QGuiApplication.instance() and (data := QGuiApplication.clipboard().mimeData()) and data.hasFormat(_ROWS):
        clipboard = QGuiApplication.clipboard()
        if clipboard.ownsClipboard() or QGuiApplication.platformName() == "offscreen":
            clipboard.setText(data.text())


def held() -> tuple[Problem, str] | None:
    """The rows on the clipboard, and the key of the column where their copy began."""
    data = QGuiApplication.clipboard().mimeData()
    if not data or not data.hasFormat(_ROWS):
        return None
    try:
        rows = parse_project(bytes(data.data(_ROWS).data()), "The clipboard")
    except RedAllocError:
        return None
    return rows, bytes(data.data(_FIRST_COLUMN).data()).decode(errors="replace")


def _with_resources(problem: Problem, rows: Problem) -> tuple[Problem, str]:
    units = {each.name: each.unit for each in problem.resources}
    used = {name for each in rows.subsystems for part in each.components for name in (*part.use, *part.test_use)}
    needed = [each for each in rows.resources if each.name in used]
    for each in needed:
        if each.unit and units.get(each.name) not in (None, "", each.unit):
            raise ProblemError(
                f"Nothing was pasted: the rows give {quoted(each.name)} in {each.unit}, "
                f"and this project in {units[each.name]}."
            )
    new = [each for each in needed if each.name not in units]
    if len(units) + len(new) > MAX_RESOURCES:
        raise ProblemError(f"That would pass the limit of {MAX_RESOURCES} resources.")
    words = f"Budgets now also lists {listed([quoted(each.name) for each in new])}, with no limit." if new else ""
    return replace(problem, resources=(*problem.resources, *new)), words


def appended(problem: Problem, rows: Problem, named: bool) -> tuple[Problem, str]:
    """The problem with these rows at its end, and the words for what else changed.

    If they were copied with their names, one that is taken is refused.
    """
    problem, words = _with_resources(problem, rows)
    here, coming = ([item.name.strip() for item in each.items] for each in (problem, rows))
    namer, taken = Namer([*here, *coming]), set(here) - {""}
    clashes = [name for name in coming if name in taken]
    if clashes and named:
        raise ProblemError(f"Nothing was pasted: the name {quoted(clashes[0])} is taken. Use Duplicate Rows.")
    names = {name: namer.take(name) for name in clashes}
    rows = membership.renamed(rows, names)
    subsystems = (replace(each, name=names.get(each.name.strip(), each.name)) for each in rows.subsystems)
    blocks = (replace(each, name=names.get(each.name.strip(), each.name)) for each in rows.blocks)
    after = replace(with_subsystems(problem, [*problem.subsystems, *subsystems]), blocks=(*problem.blocks, *blocks))
    if names:
        words += f" Copies whose names were taken have new ones, such as {quoted(names[clashes[0]])}."
    return after, words.strip()


def written_over(problem: Problem, rows: Problem, places: list[Place]) -> tuple[Problem, str] | None:
    """None unless the places are whole subsystems, each with as many rows as the one that would replace it."""
    nodes, subsystems = list(dict.fromkeys(node for node, _ in places)), list(problem.subsystems)
    if rows.blocks or len(nodes) != len(rows.subsystems) or max(nodes) >= len(subsystems):
        return None
    pairs = list(zip(nodes, rows.subsystems, strict=True))
    whole = [(node, at) for node in nodes for at in range(len(subsystems[node].components))]
    if places != whole or any(len(subsystems[node].components) != len(new.components) for node, new in pairs):
        return None
    successors = {subsystems[node].name: new.name for node, new in pairs}
    for node, new in pairs:
        subsystems[node] = new
    after, words = _with_resources(with_subsystems(problem, subsystems), rows)
    return membership.follow_names(problem, after, successors), words
