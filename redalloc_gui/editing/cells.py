"""Writes text into cells of the system table, as one edit however many there are."""

import operator
from collections.abc import Iterable, Sequence
from dataclasses import replace

from redalloc import Block, Component, Problem, ProblemError, Subsystem
from redalloc.errors import quoted
from redalloc.structure.editing import membership
from redalloc_gui.editing.columns import NAME, Column
from redalloc_gui.editing.failure_forms import blank_like
from redalloc_gui.editing.rows import Namer, Place, with_subsystems

Write = tuple[int, Column, str]


def write_cells(
    problem: Problem, places: Sequence[Place], writes: Iterable[Write], first_part: Component, regroup: bool
) -> Problem:
    """`places` are the rows in view. Rows past their end are added; `first_part` is the model for the first of all.

    A name on an alternative's row starts a subsystem there. With `regroup`, as in a pasted block, a blank name under
    another row of the block makes its row an alternative.
    """
    sheet, top = _Sheet(problem, places, first_part), None
    for row, column, text in writes:
        top = row if top is None else top
        sheet.write(row, column, text, regroup and row > top)
    after = sheet.finished()
    # A folded block may hide today's count of its copies, so those are cleared with the last count of units.
    cleared = after.blocks and _has_own_counts(problem) and not _has_own_counts(after)
    return membership.without_own_copies(after) if cleared else after


def _has_own_counts(problem: Problem) -> bool:
    return any(part.own_count is not None for each in problem.subsystems for part in each.components)


class _Sheet:
    """A row has a head if a subsystem or a block starts there, and a part unless it is a block's."""

    def __init__(self, problem: Problem, places: Sequence[Place], first_part: Component) -> None:
        self._problem, self._places, items = problem, places, problem.items
        self._heads: list[Subsystem | Block | None] = [None if at else items[node] for node, at in places]
        self._old_heads, count = self._heads[:], len(problem.subsystems)
        self._parts = [problem.subsystems[node].components[at] if node < count else None for node, at in places]
        self._last_part = next(filter(None, reversed(self._parts)), first_part)
        self._row_writes: dict[int, tuple[Column, str]] = {}  # They wait until the subsystems are known.
        self._namer = Namer(each.name for each in items)

    def write(self, row: int, column: Column, text: str, may_join: bool) -> None:
        heads, parts = self._heads, self._parts
        while row >= len(parts):
            heads.append(Subsystem(self._namer.take(f"S{len(self._namer.taken) - len(self._problem.blocks) + 1}")))
            parts.append(blank_like((parts[-1] if parts else None) or self._last_part))
        head, part = heads[row], parts[row]
        if column.write is None:
            return
        # Rule overlaps the columns of single rules, so a cell that is as it was must not undo one that has changed.
        old = self._old_heads[row] if row < len(self._old_heads) else None
        if column.of_subsystem and old and (part or column.of_block) and text and column.read(old) == text:
            return
        if part is None:
            assert head is not None
            if column.of_block and column.read(head) != text:
                heads[row] = column.write(head, text)
            elif text and not column.of_block:
                cause = f"{quoted(head.name)} is a block, and has no {column.title} of its own"
                raise ProblemError(f"Nothing was changed: {cause}. Select as many subsystems as there are lines.")
        elif column.of_row:
            self._row_writes[row] = column, text
        elif not column.of_subsystem:
            if column.read(part) != text:
                parts[row] = column.write(part, text)
        elif column is NAME and not text and may_join and parts[row - 1] is not None:
            heads[row] = None
        elif column is NAME and text and head is None:
            heads[row] = Subsystem(text)
        elif head is not None:
            heads[row] = head if column.read(head) == text else column.write(head, text)
        elif text:
            owner = next(each for above in range(row, -1, -1) if (each := heads[above]) is not None)
            if column.write(owner, text) != owner:
                cause = f"belongs to all of {quoted(owner.name)}, so it goes in that subsystem's first row"
                raise ProblemError(f"Nothing was changed: {column.title} {cause}.")

    def _with_row_writes(self, subsystem: Subsystem, start: int) -> Subsystem:
        for at in range(len(subsystem.components)) if self._row_writes else ():
            column, text = self._row_writes.get(start + at, (None, ""))
            if column and column.write and column.read((subsystem, at)) != text:
                subsystem = column.write((subsystem, at), text)
        return subsystem

    def finished(self) -> Problem:
        """What starts in a subsystem's rows takes its place in the system, whatever the order of the view."""
        problem, count = self._problem, len(self._problem.subsystems)
        blocks, twins = list(problem.blocks), []
        standing: dict[int, list[Subsystem]] = {node: [] for node, _ in self._places if node < count}
        starts = [(row, head) for row, head in enumerate(self._heads) if head is not None]
        for (start, head), (end, _) in zip(starts, [*starts[1:], (len(self._parts), None)], strict=False):
            node, at = self._places[start] if start < len(self._places) else (count, 0)
            if isinstance(head, Block):
                if not head.name and head.name != blocks[node - count].name:
                    raise ProblemError(
                        f"Nothing was changed: the block {quoted(blocks[node - count].name)} needs a name."
                    )
                blocks[node - count] = head
                continue
            held = tuple(filter(None, self._parts[start:end]))
            whole = head if _same(held, head.components) else replace(head, components=held)
            standing.setdefault(node, []).append(self._with_row_writes(whole, start))
            if at and len(standing[node]) > 1:
                twins.append({standing[node][-2].name: head.name})
        subsystems = [
            each for node in range(count + 1) for each in standing.get(node, problem.subsystems[node : node + 1])
        ]
        if _same(subsystems, problem.subsystems) and _same(blocks, problem.blocks):
            return problem
        pairs = zip(self._old_heads, self._heads, strict=False)
        after = replace(with_subsystems(problem, subsystems), blocks=tuple(blocks))
        after = membership.follow_names(problem, after, {old.name: new.name for old, new in pairs if old and new})
        for twin in twins if blocks else ():
            after = membership.with_twins(after, twin)
        return after


def _same(these: Sequence[object], those: Sequence[object]) -> bool:
    return len(these) == len(those) and all(map(operator.is_, these, those))
