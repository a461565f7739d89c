"""What the import preview works out on a thread: first the table's reading, and then the project that results."""

from dataclasses import replace
from typing import NamedTuple

from redalloc import Problem, RedAllocError
from redalloc.problem.numbers import Value
from redalloc.tables.meaning.layout import Layout
from redalloc.tables.table import Choices, Reading, Table
from redalloc.tables.update import Update, update
from redalloc.text.preview import Preview, Tree, change_tree, preview


class Attempt(NamedTuple):
    """A table that is refused may still have a layout, by which the user can say what its columns hold."""

    table: Table | None
    layout: Layout | None
    reading: Reading | None
    error: str = ""


class Outcome(NamedTuple):
    problem: Problem
    preview: Preview
    update: Update | None
    changes: Tree | None


def attempt(table: Table | None, data: bytes, source: str, choices: Choices, *_: object) -> Attempt:
    try:
        table = table or Table(data, source)
        reading = table.read(choices, lenient=True)
    except RedAllocError as error:
        return Attempt(table, _layout(table, choices) if table else None, None, str(error))
    return Attempt(table, reading.layout, reading)


def _layout(table: Table, choices: Choices) -> Layout | None:
    try:
        return table.layout(choices)
    except RedAllocError:
        return None


def outcome(problem: Problem, layout: Layout, old: Problem | None, remove: bool, time: Value, *_: object) -> Outcome:
    """`old` is the project to update, if any, and `time` a mission time that the user has typed."""
    if time is not None:
        problem = replace(problem, mission_time=time)
    if old is None:
        return Outcome(problem, preview(problem), None, None)
    merged = update(old, problem, {each.meaning.role for each in layout.columns}, remove)
    changes = change_tree(merged.changes, [] if remove else merged.lacking)
    return Outcome(merged.problem, preview(merged.problem), merged, changes)
