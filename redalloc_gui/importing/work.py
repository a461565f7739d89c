"""What the import preview works out on a thread: first the table's reading, and then the project that results."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from redalloc import Problem, RedAllocError
from redalloc.problem.numbers import Value
from redalloc.problem.source import Recipe
from redalloc.tables.cells.sheet import Sheet
from redalloc.tables.meaning.layout import Layout
from redalloc.tables.outcomes import outcomes
from redalloc.tables.table import Reading, Table
from redalloc.tables.update import Update, update
from redalloc.text.preview import Preview, Tree, change_tree, preview
from redalloc_gui.running.worker import Cancel

Figures = dict[int, str]  # By the id of an answer, the figure that it would give.


class Attempt(NamedTuple):
    """A table that is refused may still have cells to choose a range in, and columns to give a meaning."""

    table: Table | None = None
    sheet: Sheet | None = None
    reading: Reading | None = None
    error: str = ""

    @property
    def layout(self) -> Layout | None:
        return self.reading.layout if self.reading else None

    @property
    def is_cut_short(self) -> bool:
        """Whether a step failed before the columns were understood, as one does while it is being typed."""
        return bool(self.error and self.layout and not self.layout.parts)


class Outcome(NamedTuple):
    problem: Problem
    preview: Preview
    update: Update | None
    changes: Tree | None


def attempt(table: Table | None, opener: Callable[[], Table], recipe: Recipe, *_: object) -> Attempt:
    sheet = None
    try:
        table = table or opener()
        sheet = table.sheet(recipe, [])
        reading = table.read(recipe, interactive=True)
    except RedAllocError as error:
        return Attempt(table, sheet, None, str(error))
    return Attempt(table, sheet, reading, reading.error)


def figures(table: Table, reading: Reading, time: Value, cancel: Cancel, tell: Callable[[Figures], None]) -> Figures:
    """`time` is a mission time that the user has typed."""
    found: Figures = {}
    for _, answer, each in outcomes(table, reading, lambda p: replace(p, mission_time=time or p.mission_time)):
        if cancel():
            break
        tell(found := {**found, id(answer): each.text})
    return found


def outcome(problem: Problem, layout: Layout, old: Problem | None, remove: bool, time: Value, *_: object) -> Outcome:
    """`old` is the project to update, if any, and `time` a mission time that the user has typed."""
    if time is not None:
        problem = replace(problem, mission_time=time)
    if old is None:
        return Outcome(problem, preview(problem), None, None)
    merged = update(old, problem, layout.roles, remove)
    changes = change_tree(merged.changes, [] if remove else merged.lacking)
    return Outcome(merged.problem, preview(merged.problem), merged, changes)
