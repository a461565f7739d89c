"""Writes text into cells of the system table, as one edit however many there are."""

import operator
from collections.abc import Iterable
from dataclasses import replace

from redalloc import Component, Problem, ProblemError, Subsystem
from redalloc.errors import quoted
from redalloc.model import restructure
from redalloc_gui.editing.columns import NAME, Column
from redalloc_gui.editing.rows import Namer, blank_like, with_subsystems

Write = tuple[int, Column, str]


def write_cells(problem: Problem, writes: Iterable[Write], first_part: Component, regroup: bool) -> Problem:
    """Rows past the end are added; `first_part` is the model for the first of all.

    A name on an alternative's row starts a subsystem there. With `regroup`, as in a pasted block, a blank name under
    another row of the block makes its row an alternative.
    """
    heads: list[Subsystem | None] = [
        None if at else each for each in problem.subsystems for at in range(len(each.components))
    ]
    parts = [part for each in problem.subsystems for part in each.components]
    old_heads, namer, top = heads[:], Namer(each.name for each in problem.items), None
    for row, column, text in writes:
        top = row if top is None else top
        while row >= len(parts):
            heads.append(Subsystem(namer.take(f"S{len(namer.taken) - len(problem.blocks) + 1}")))
            parts.append(blank_like(parts[-1] if parts else first_part))
        head = heads[row]
        if column.write is None:
            continue
        if not column.of_subsystem:
            if column.read(parts[row]) != text:
                parts[row] = column.write(parts[row], text)
        elif column is NAME and not text and regroup and row > top:
            heads[row] = None
        elif column is NAME and text and head is None:
            heads[row] = Subsystem(text)
        elif head is not None:
            heads[row] = head if column.read(head) == text else column.write(head, text)
        elif text:
            owner = next(each for above in range(row, -1, -1) if (each := heads[above]) is not None)
            if column.write(owner, text) != owner:
                cause = (
                    f"{column.title} belongs to all of {quoted(owner.name)}, so it goes in that subsystem's first row"
                )
                raise ProblemError(f"Nothing was changed: {cause}.")
    subsystems = _grouped(heads, parts)
    same = len(subsystems) == len(problem.subsystems) and all(map(operator.is_, subsystems, problem.subsystems))
    if same:
        return problem
    successors = {old.name: new.name for old, new in zip(old_heads, heads, strict=False) if old and new}
    after = restructure.follow_names(problem, with_subsystems(problem, subsystems), successors)
    # The copies in a design of one's own have no cell, so they go with the last count that has one.
    cleared = after.blocks and _has_own_counts(problem) and not _has_own_counts(after)
    return restructure.without_own_copies(after) if cleared else after


def _has_own_counts(problem: Problem) -> bool:
    return any(part.own_count is not None for each in problem.subsystems for part in each.components)


def _grouped(heads: list[Subsystem | None], parts: list[Component]) -> list[Subsystem]:
    starts = [(row, head) for row, head in enumerate(heads) if head is not None]
    subsystems = []
    for (start, head), (end, _) in zip(starts, [*starts[1:], (len(parts), None)], strict=False):
        held = parts[start:end]
        unchanged = len(held) == len(head.components) and all(map(operator.is_, held, head.components))
        subsystems.append(head if unchanged else replace(head, components=tuple(held)))
    return subsystems
