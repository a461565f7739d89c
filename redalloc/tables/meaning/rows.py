"""Sorts a sheet's rows into parts, budgets, settings, totals and captions."""

import math
import re

from redalloc.problem import fields
from redalloc.tables.cells.numbers import is_blank, is_number, read_cell
from redalloc.tables.cells.sheet import Cell, Failed, Row, Verbatim
from redalloc.tables.meaning import headers
from redalloc.tables.meaning.blocks import is_arrangement, structure_columns
from redalloc.tables.meaning.headers import FAILURE_ROLES
from redalloc.tables.meaning.hints import says
from redalloc.tables.meaning.labels import (
    BUDGET,
    DITTO,
    RULE,
    SETTINGS,
    SUMMARY_WORD,
    TITLE,
    TOTAL,
    filled_in,
    is_foreign,
    is_text,
    label_kind,
    later_setting,
    may_head_a_setting,
    project_notes,
    resource_names,
    setting_in,
    without_signs,
)
from redalloc.tables.meaning.layout import Column, Layout, Setting
from redalloc.tables.meaning.units import scale_of
from redalloc.tables.vocabulary import split_unit, words


def sort_rows(layout: Layout) -> None:
    layout.parts, layout.budgets, layout.settings, layout.totals, layout.captions = [], [], [], [], []
    sorter = _Sorter(layout)
    for row in layout.above:
        sorter.sort(row, is_above=True)
    for row in layout.body:
        sorter.sort(row, is_above=False)


class _Sorter:
    def __init__(self, layout: Layout) -> None:
        self._layout, self._naming = layout, _naming_columns(layout)
        self._failure = [column.at for column in layout.with_role(*FAILURE_ROLES) if column.uses != ()]
        self._resources = resource_names(layout.with_role(headers.UNKNOWN, headers.RESOURCE))
        self._titles = filled_in(layout.header) if layout.header else None
        structure = structure_columns(layout)
        has_blocks = structure.keys() & {headers.MEMBERS, headers.PARENT}
        self._arranged = [each.at for each in structure.get(headers.ARRANGEMENT, []) if has_blocks]
        self._modes = [each.at for each in layout.columns if says(each.header, "mode")]
        self._last_part = next((row.number for row in reversed(layout.body) if self._has_figure(row)), 0)
        # In an export, the rows down to the first gap are parts and budgets, whatever they are called.
        run = enumerate(layout.body if layout.exported else (), 2)
        self._first_run = max((row.number for number, row in run if row.number == number), default=0)
        self._in_list = False  # Whether a heading such as "Resource, Budget" has begun a list of budgets.

    def _has_figure(self, row: Row) -> bool:
        return any(is_number(cell := row.at(at)) and type(cell) is not Failed for at in self._failure)

    def sort(self, row: Row, is_above: bool) -> None:
        layout, named = self._layout, label_kind(_label(row, self._naming, None))
        is_told = row.number in layout.recipe.budget_rows
        bare = without_signs(row) if is_told or named in (BUDGET, TOTAL) else row
        if is_told or (named == TOTAL and bare is not row and not self._has_figure(bare)):  # "Total, ≤ 56" is a limit.
            self._take_budgets(bare)
            return
        row = bare if named == BUDGET else row
        if not (filled := filled_in(row, layout.given_width)):
            return
        given = (row.at(at) for at in (() if is_above else self._failure))
        has_failure = any(not is_blank(cell) and type(cell) is not Failed for cell in given)
        label = _label(row, [] if is_above else self._naming, min(self._failure) if has_failure else None)
        kind = label_kind(label)
        is_listed = row.number <= self._first_run and not (layout.settings or layout.budgets)
        if not is_above and self._is_surely_a_part(row, filled, label, has_failure, is_listed):
            layout.parts.append(row)
        elif setting := self._setting(row, filled, kind, is_above, has_failure, is_listed):
            layout.settings += [setting] * (row.number not in layout.skipped)
        elif kind == TOTAL and has_failure and row.number < self._last_part and label in map(row.at, self._modes):
            layout.parts.append(row)  # One unit's total, which may hold more than the modes that are listed.
        elif kind == TOTAL or _totals_a_resource(label, self._resources):
            layout.totals.append(row)
        elif _heads_budgets(filled):
            self._in_list = True
        elif kind == BUDGET and not has_failure:
            layout.budgets += [row._replace(cells=row.cells[: layout.given_width])] * (row.number not in layout.skipped)
        elif is_above:
            layout.captions += [row] * (row.number not in layout.skipped)
        elif filled != self._titles and not all(
            _is_rule(cell) for _, cell in filled
        ):  # Printed lists repeat the header.
            layout.parts.append(row)

    def _take_budgets(self, row: Row) -> None:
        """Each stands under its resource, or else is the only number beside a label."""
        layout = self._layout
        numbers = [(at, cell) for at, cell in filled_in(row, layout.given_width) if is_number(cell)]
        label = words(" ".join(str(cell) for cell in row.cells if is_text(cell)))
        named = [each for each in self._resources if re.search(rf"\b{re.escape(each)}\b", label)]
        is_aligned = all(
            at < len(layout.columns) and resource_names([layout.columns[at]]) & self._resources for at, _ in numbers
        )
        if len(numbers) == 1 and (len(named) == 1 or not is_aligned):
            layout.settings.append(Setting(BUDGET, row, *numbers[0], name=named[0] if len(named) == 1 else ""))
        else:
            layout.budgets.append(row._replace(cells=row.cells[: layout.given_width]))

    def _is_surely_a_part(
        self, row: Row, filled: list[tuple[int, Cell]], label: str, has_failure: bool, is_listed: bool
    ) -> bool:
        kind = label_kind(label)
        if row.number in self._layout.kept:
            return True
        if not has_failure:  # A block, whatever it and its members are called.
            is_block = any(is_arrangement(row.at(at)) for at in self._arranged)
            return is_block and kind != BUDGET and (len(filled) > 2 or kind not in SETTINGS)
        if kind or label[:5].lower() == "total":
            return is_listed and is_foreign(label)
        return self._has_figure(row) and not may_head_a_setting(filled[0][1], self._resources)

    def _setting(
        self,
        row: Row,
        filled: list[tuple[int, Cell]],
        kind: str | None,
        is_above: bool,
        has_failure: bool,
        is_listed: bool,
    ) -> Setting | None:
        if kind is None and len(filled) < 4 and (bare := without_signs(row)) is not row:
            budget = setting_in(bare, filled_in(bare), self._resources, True, False)  # Such as "Cost, ≤ 56".
            if budget and budget.kind == BUDGET:
                return budget
        later = later_setting(row, filled, self._layout) if len(filled) < 4 and not is_listed else None
        pair = _without_remarks(self._layout, filled) if kind in SETTINGS else filled
        in_list, unaligned = self._in_list or is_above, is_above or has_failure
        return later or project_notes(row, filled) or setting_in(row, pair, self._resources, in_list, unaligned)


def _heads_budgets(filled: list[tuple[int, Cell]]) -> bool:
    """A gap after the label, or a digit, shows a row of budgets that are not written as numbers."""
    is_plain = all(is_text(cell) and not re.search(r"\d", str(cell)) for _, cell in filled)
    has_gap = label_kind(filled[0][1]) == BUDGET and len(filled) > 1 and filled[1][0] > filled[0][0] + 1
    is_blank_row = all(is_blank(cell) for _, cell in filled[1:])
    return is_plain and (is_blank_row or not has_gap) and any(label_kind(cell) == BUDGET for _, cell in filled[:2])


def _without_remarks(layout: Layout, filled: list[tuple[int, Cell]]) -> list[tuple[int, Cell]]:
    """A setting's label, value and unit. Text further off, or in a column of remarks, is not its unit."""
    start = next((at for at, (_, cell) in enumerate(filled) if label_kind(cell) in SETTINGS), 0)
    pair, rest = filled[start : start + 2], filled[start + 2 :]
    if len(pair) < 2 or not all(is_text(cell) for _, cell in rest) or label_kind(pair[0][1]) == TITLE:
        return filled
    for column, cell in rest:
        title = layout.columns[column].header if column < len(layout.columns) else ""
        is_time = any(scale_of(fields.MISSION_TIME, word) for word in words(str(cell)).split() if word != "a")
        if is_time or (column == pair[1][0] + 1 and " " not in str(cell) and not says(title, "about")):
            return [*pair, (column, cell)]
    return pair


def _naming_columns(layout: Layout) -> list[int]:
    return [each.at for role in (headers.SUBSYSTEM, headers.NAME, headers.COMPONENT) for each in layout.with_role(role)]


def _is_rule(cell: Cell) -> bool:
    return isinstance(cell, str) and not isinstance(cell, Verbatim) and RULE.fullmatch(cell) is not None


def _label(row: Row, naming: list[int], before: int | None) -> str:
    """The text that names a row: that in a column of names, or else the first, which must come before its data."""
    for column in naming:
        cell = row.at(column)
        if isinstance(cell, str) and is_text(cell) and (cell not in DITTO or isinstance(cell, Verbatim)):
            return cell
    texts = (cell for cell in row.cells[:before] if isinstance(cell, str) and is_text(cell))
    return next((text for text in texts if not is_blank(text)), "")


def _totals_a_resource(label: str, resources: set[str]) -> bool:
    """Such as "Total cost"."""
    if isinstance(label, Verbatim) or label[:5].lower() != "total":
        return False
    first, _, rest = words(split_unit(label)[0]).partition(" ")
    return first == "total" and rest in resources


def set_aside_sums(layout: Layout) -> None:
    """A last row that adds up the others is a total if it is called System or the like, or has no name."""
    if len(layout.parts) < 3 or not (resources := layout.with_role(headers.RESOURCE)):
        return
    *parts, last = layout.parts
    if last.number in layout.kept:
        return
    names = [last.at(each.at) for each in layout.with_role(headers.SUBSYSTEM, headers.COMPONENT)]
    if name := next(filter(None, names), ""):
        if isinstance(name, Verbatim) or not SUMMARY_WORD.search(words(str(name))):
            return
        checked, averaged = resources, bool(re.search("average|mean", str(name), re.IGNORECASE))
    else:  # It could be an alternative part, so its failure data must add up too.
        checked = [*resources, *layout.with_role(*FAILURE_ROLES)] if names else []
        averaged = False
    given = [column for column in checked if not is_blank(last.at(column.at))]
    if given and all(_adds_up(column, parts, last, averaged) for column in given):
        layout.totals.append(layout.parts.pop())


def _adds_up(column: Column, parts: list[Row], last: Row, averaged: bool) -> bool:
    for mark in (0, 1):
        *values, total = (float(read_cell(row.at(column.at))[0][mark] or 0) for row in (*parts, last))
        totals = [sum(values) / (len(values) if averaged else 1)]
        totals += [math.prod(values)] if column.meaning.role == fields.RELIABILITY.key else []
        if total and any(math.isclose(total, each, rel_tol=0.01 if averaged else 1e-3) for each in totals):
            return True
    return False
