"""A table as an update of a project: what the table lacks is kept, and what cannot be kept is told."""

from collections.abc import Callable, Collection
from dataclasses import replace
from typing import TypeVar

from redalloc.errors import quoted
from redalloc.model.figures import listed
from redalloc.model.problem import Block, Problem, Subsystem
from redalloc.tables.update_details import with_details
from redalloc.text.grids import resource_label

_Item = TypeVar("_Item", Subsystem, Block)
_Note = Callable[[str], None]


def completed(new: Problem, old: Problem, note: _Note, roles: Collection[str] = ()) -> Problem:
    """`roles` are those of the table's columns, which tell a column that was emptied from one that is missing."""
    new = with_details(new, old, note, roles)
    return _with_notes(_with_blocks(_with_settings(new, old, note), old, note), old, note)


def _with_settings(new: Problem, old: Problem, note: _Note) -> Problem:
    """A budget carries over to the resource of the same name, unless the table gives that another unit."""
    resources = {each.name: each for each in new.resources}
    for before in old.resources:
        after = resources.get(before.name)
        if before.budget is None or (after and after.budget is not None):
            continue
        if after and after.unit in ("", before.unit):
            resources[before.name] = before
        else:
            note(f"The budget of {resource_label(before)} is not kept: the table has no such column.")
    goal = new.goal or old.goal
    if goal and goal.minimize not in resources:
        note(f"The target is not kept: the table has no column {goal.minimize}.")
        goal = None
    title, time = new.title or old.title, new.mission_time or old.mission_time
    return replace(new, resources=tuple(resources.values()), goal=goal, title=title, mission_time=time)


def _with_blocks(new: Problem, old: Problem, note: _Note) -> Problem:
    """A table with blocks gives the whole structure. One without leaves the project's as it is."""
    if not old.blocks:
        return new
    names = {item.name.strip() for item in new.items}
    if new.blocks:
        if gone := [quoted(each.name) for each in old.blocks if each.name.strip() not in names]:
            note(f"The table's blocks replace the project's, and these are not among them: {listed(gone)}.")
        return new
    optional = {each.name.strip() for each in old.subsystems if each.min == 0}
    subsystems = tuple(
        replace(each, min=0) if each.min is None and each.name.strip() in optional else each for each in new.subsystems
    )
    note("Kept the project's blocks and optional members, since the table has no blocks.")
    names.update(each.name.strip() for each in old.blocks)
    if missing := [quoted(name) for each in old.blocks for name in each.members if name.strip() not in names]:
        note(
            f"The blocks hold {listed(missing)}, which the table lacks, so the project cannot be solved. "
            "Add those rows, or import the table as a new project."
        )
    return replace(new, subsystems=subsystems, blocks=old.blocks)


def _with_notes(new: Problem, old: Problem, note: _Note) -> Problem:
    notes = {item.name.strip(): item.notes for item in old.items if item.notes}
    names = {item.name.strip() for item in new.items}
    if lost := [quoted(name) for name in notes if name not in names]:
        note(f"The notes on {listed(lost)} are not kept: the table has no such row.")

    def noted(items: tuple[_Item, ...]) -> tuple[_Item, ...]:
        return tuple(
            replace(each, notes=text) if not each.notes and (text := notes.get(each.name.strip())) else each
            for each in items
        )

    return replace(new, subsystems=noted(new.subsystems), blocks=noted(new.blocks), notes=new.notes or old.notes)
