"""Sorts a sheet's rows into parts, budgets, settings, totals and captions."""

import math
import re

from redalloc.problem import fields
from redalloc.tables.cells.numbers import is_blank, is_number, read_cell
from redalloc.tables.cells.sheet import Cell, Row, Verbatim
from redalloc.tables.meaning import headers
from redalloc.tables.meaning.blocks import is_arrangement, structure_columns
from redalloc.tables.meaning.headers import FAILURE_ROLES, meaning_of
from redalloc.tables.meaning.hints import ABOUT, MODE, says
from redalloc.tables.meaning.layout import Column, Layout, Setting
from redalloc.tables.meaning.spelling import split_unit, words
from redalloc.tables.meaning.units import scale_of

BUDGET, TOTAL, TITLE, MISSION_TIME, MINIMIZE, TARGET = "budget", "total", "title", "mission_time", "minimize", "target"
SETTINGS = (TITLE, MISSION_TIME, MINIMIZE, TARGET)
NOTES, PROJECT_NOTES = "notes", "Project notes"
MISSING = "?"  # An empty cell would read as 0, or drop its row. This one is refused until it is filled in.
DITTO = {"-", "–", "—", '"', "〃", "ditto"}  # In place of a subsystem's name: the same as above.

_BUDGET_WORDS = (
    "budgets?|limits?|available|availability limit|allowed|allowance|capacity|cap|constraints?|max|maximum|ceiling|"
    "upper bound|rhs|limite|limites|disponible|grenze|obergrenze|verfugbar|presupuesto"
)
_LABELS = {
    BUDGET: rf"((total|resource|system|upper|max|maximum) )?({_BUDGET_WORDS})( (total|limits?|allowed|available|b))?",
    TOTAL: r"((grand|sub) ?)?(totals?|sum|summe|gesamt|somme|totaux|suma)( (used?|per unit|system))?|system total",
    TITLE: "title|project|project name",
    MISSION_TIME: r"mission( time| duration| length)?( (h|hours|hrs|days|years))?",
    MINIMIZE: "minimi[sz]e",
    TARGET: "target|target (reliability|availability)|reliability target",
}
_LABEL = re.compile("|".join(f"(?P<{kind}>{pattern})" for kind, pattern in _LABELS.items()))
_BUDGET_WORD = re.compile(rf"^({_BUDGET_WORDS})( (of|for))? | ({_BUDGET_WORDS})$")
_SUMMARY_WORD = re.compile(r"\b((sub)?totals?|sum|overall|system|average|mean)\b")
_RULE = re.compile(r"[-=_:+]{3,}")


def label_kind(cell: Cell) -> str | None:
    """What a row is, if it is labelled Budget, Total or the like."""
    if not isinstance(cell, str) or isinstance(cell, Verbatim) or len(cell) > 60:
        return None
    found = _LABEL.fullmatch(words(split_unit(cell)[0]))
    return found.lastgroup if found else None


def could_be_label(text: str) -> bool:
    """Whether a part's row might be taken for something else if it had this name."""
    name = words(split_unit(text)[0])
    marked = _BUDGET_WORD.search(name) or _SUMMARY_WORD.search(words(text)) or _RULE.fullmatch(text)
    return bool(marked or text in DITTO or label_kind(text) or label_kind(re.split("[:=]", text)[0]))


def sort_rows(layout: Layout, above: list[Row], body: list[Row]) -> None:
    failure = [column.at for column in layout.with_role(*FAILURE_ROLES)]
    resources = {words(column.meaning.name) for column in layout.with_role(headers.UNKNOWN, headers.RESOURCE)}
    naming = _naming_columns(layout)
    titles = list(layout.header.cells) if layout.header else None
    structure = structure_columns(layout)
    arranged = structure.get(headers.ARRANGEMENT, []) if structure.keys() & {headers.MEMBERS, headers.PARENT} else []
    modes = [each.at for each in layout.columns if says(each.header, MODE)]
    last = max((row.number for row in body if any(is_number(row.at(at)) for at in failure)), default=0)
    listing = False
    for position, row in enumerate([*above, *body]):
        is_above = position < len(above)
        filled = [(column, cell) for column, cell in enumerate(row.cells) if cell]
        has_failure = not is_above and any(not is_blank(row.at(column)) for column in failure)
        label = _label(row, [] if is_above else naming, min(failure) if has_failure else None)
        kind = label_kind(label)
        is_block = not (is_above or has_failure) and any(is_arrangement(row.at(each.at)) for each in arranged)
        if is_block and kind != BUDGET and (len(filled) > 2 or kind not in SETTINGS):
            layout.parts.append(row)  # Whatever it and its members are called.
        elif row.number in layout.choices.keep_rows and not is_above:
            layout.parts.append(row)
        elif setting := _project_notes(row, filled) or _setting(
            row,
            _without_remarks(layout, filled) if kind in SETTINGS else filled,
            resources,
            listing or is_above,
            is_above or has_failure,
        ):
            layout.settings.append(setting)
        elif kind == TOTAL and has_failure and row.number < last and any(row.at(at) == label for at in modes):
            layout.parts.append(row)  # One unit's total, which may hold more than the modes that are listed.
        elif kind == TOTAL or _totals_a_resource(label, resources):
            layout.totals.append(row)
        elif all(_is_text(cell) for _, cell in filled) and any(label_kind(cell) == BUDGET for _, cell in filled[:2]):
            listing = True  # A heading, such as "Resource, Budget".
        elif kind == BUDGET and not has_failure:
            layout.budgets.append(row)
        elif is_above:
            layout.captions.append(row)
        elif row.cells != titles and not all(_is_rule(cell) for _, cell in filled):  # Printed lists repeat the header.
            layout.parts.append(row)


def _without_remarks(layout: Layout, filled: list[tuple[int, Cell]]) -> list[tuple[int, Cell]]:
    """A setting's label, value and unit. Text further off, or in a column of remarks, is not its unit."""
    start = next(at for at, (_, cell) in enumerate(filled) if label_kind(cell) in SETTINGS)
    pair, rest = filled[start : start + 2], filled[start + 2 :]
    if len(pair) < 2 or not all(_is_text(cell) for _, cell in rest) or label_kind(pair[0][1]) == TITLE:
        return filled
    for column, cell in rest:
        title = layout.columns[column].header if column < len(layout.columns) else ""
        is_time = any(scale_of(fields.MISSION_TIME, word) for word in words(str(cell)).split() if word != "a")
        if is_time or (column == pair[1][0] + 1 and " " not in str(cell) and not says(title, ABOUT)):
            return [*pair, (column, cell)]
    return pair


def _naming_columns(layout: Layout) -> list[int]:
    return [each.at for role in (headers.SUBSYSTEM, headers.NAME, headers.COMPONENT) for each in layout.with_role(role)]


def _is_text(cell: Cell) -> bool:
    return isinstance(cell, str) and cell != "" and (isinstance(cell, Verbatim) or not is_number(cell))


def _is_rule(cell: Cell) -> bool:
    return isinstance(cell, str) and not isinstance(cell, Verbatim) and _RULE.fullmatch(cell) is not None


def _label(row: Row, naming: list[int], before: int | None) -> str:
    """The text that names a row: that in a column of names, or else the first, which must come before its data."""
    for column in naming:
        cell = row.at(column)
        if isinstance(cell, str) and _is_text(cell) and (cell not in DITTO or isinstance(cell, Verbatim)):
            return cell
    texts = (cell for cell in row.cells[:before] if isinstance(cell, str) and _is_text(cell))
    return next((text for text in texts if not is_blank(text)), "")


def _totals_a_resource(label: str, resources: set[str]) -> bool:
    """Such as "Total cost"."""
    if isinstance(label, Verbatim) or label[:5].lower() != "total":
        return False
    first, _, rest = words(split_unit(label)[0]).partition(" ")
    return first == "total" and rest in resources


def _project_notes(row: Row, filled: list[tuple[int, Cell]]) -> Setting | None:
    """With a number beside it, or the mark for a missing one, the label is a subsystem's name."""
    (_, label), *rest = filled
    if not rest or isinstance(label, Verbatim) or words(str(label)[:60]) != words(PROJECT_NOTES):
        return None
    is_note = all(_is_text(cell) and (cell != MISSING or isinstance(cell, Verbatim)) for _, cell in rest)
    return Setting(NOTES, row, *rest[0]) if is_note else None


def _setting(
    row: Row, filled: list[tuple[int, Cell]], resources: set[str], listing: bool, unaligned: bool
) -> Setting | None:
    """Reads "Mission time, 8760", "Mission time, 10, years", "Mission time: 8760 h" and "Cost budget, 56".

    `listing` is true in a list of budgets, where "Cost, 56" is one. `unaligned` is true where the value's column cannot
    be meant to say whose it is, so that "Budget, 56" names no resource.
    """
    column, label = filled[0]
    if len(filled) > 3 or not isinstance(label, str) or isinstance(label, Verbatim):
        return None
    if len(filled) == 3 and is_number(filled[2][1]):
        return None
    if len(filled) == 1:
        if not (split := re.fullmatch(r"[# ]*([^:=]{1,60}?) ?[:=] ?(.+)", label)):
            return None
        label, filled, unaligned = split[1], [filled[0], (column, split[2])], True
    kind, (at, value), (name, unit) = label_kind(label), filled[1], split_unit(label)
    unit = str(filled[2][1]) if len(filled) == 3 else unit
    if kind in SETTINGS:
        # A subsystem called Project, with its failure data, is no title.
        is_part = kind == TITLE and unaligned and not listing and at != column and not _is_text(value)
        return None if is_part else Setting(kind, row, at, value, unit or meaning_of(label).unit)
    if not is_number(value):
        return None
    resource, marked = _BUDGET_WORD.subn("", words(name))
    if resource in resources and resource and (marked or listing):
        return Setting(BUDGET, row, at, value, unit, resource)
    if unaligned and re.search(r"\b(budget|limit)\b", words(name)) and kind == BUDGET:
        return Setting(BUDGET, row, at, value, unit)
    return None


def set_aside_sums(layout: Layout) -> None:
    """A last row that adds up the others is a total if it is called System or the like, or has no name."""
    if len(layout.parts) < 3 or not (resources := layout.with_role(headers.RESOURCE)):
        return
    *parts, last = layout.parts
    if last.number in layout.choices.keep_rows:
        return
    names = [last.at(each.at) for each in layout.with_role(headers.SUBSYSTEM, headers.COMPONENT)]
    if name := next(filter(None, names), ""):
        if isinstance(name, Verbatim) or not _SUMMARY_WORD.search(words(str(name))):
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
