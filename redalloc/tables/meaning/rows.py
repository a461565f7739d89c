"""Sorts a sheet's rows into parts, budgets, settings, totals and captions."""

import math
import re
from collections.abc import Iterable

from redalloc.problem import fields
from redalloc.tables.cells.numbers import is_blank, is_number, read_cell
from redalloc.tables.cells.sheet import Cell, Failed, Row, Verbatim
from redalloc.tables.meaning import headers
from redalloc.tables.meaning.blocks import is_arrangement, structure_columns
from redalloc.tables.meaning.headers import FAILURE_ROLES, meaning_of
from redalloc.tables.meaning.hints import says
from redalloc.tables.meaning.layout import Column, Layout, Setting
from redalloc.tables.meaning.units import scale_of
from redalloc.tables.vocabulary import choices, hint, spellings, split_unit, words

BUDGET, TOTAL, TITLE, MISSION_TIME, MINIMIZE, TARGET = "budget", "total", "title", "mission_time", "minimize", "target"
SETTINGS = (TITLE, MISSION_TIME, MINIMIZE, TARGET)
# The settings since format 3: those that hold a word, and those that hold a field's number.
MEASURE, LOAD, LEAN, RUNNING_ONLY, TABLE_FORMAT = "measure", "load", "lean", "running_only", "table_format"
WORD_SETTINGS = {
    MEASURE: "Measure",
    LOAD: "Load level",
    LEAN: "Lean design",
    RUNNING_ONLY: "Running only",
    TABLE_FORMAT: "Table format",
}
FIELD_SETTINGS = {each.key: each for each in (*fields.GOAL_FIELDS, *fields.PROJECT_FIELDS) if each.version > 2}
NOTES, PROJECT_NOTES = "notes", "Project notes"
MISSING = "?"  # An empty cell would read as 0, or drop its row. This one is refused until it is filled in.
DITTO = {"-", "–", "—", '"', "〃", "ditto"}  # In place of a subsystem's name: the same as above.

_BUDGET_WORDS = choices("labels", BUDGET)


def _labels(language: str = "") -> re.Pattern[str]:
    found = {kind: choices("labels", kind, language=language) for kind in (BUDGET, TOTAL, *SETTINGS)}
    before, after = "total|resource|system|upper|max|maximum", "total|limits?|allowed|available|b"
    found[BUDGET] = f"(({before}) )?({found[BUDGET]})( ({after}))?"
    return re.compile("|".join(f"(?P<{kind}>{pattern})" for kind, pattern in found.items()))


_LABEL, _ENGLISH_LABEL = _labels(), _labels("en")
_LATER_LABELS = {
    **{each: kind for kind in WORD_SETTINGS for each in spellings("labels", kind)},
    **{
        words(each): key
        for key, f in FIELD_SETTINGS.items()
        for each in (key, f.label, *f.spellings.split("|"))
        if each
    },
}
_AT_MOST = re.compile(r"(?:≤|<=?|=<|max\.?|up to) ?(?=\W{0,2}\d|$)", re.IGNORECASE)
_BUDGET_WORD = re.compile(rf"^({_BUDGET_WORDS})( (of|for))? | ({_BUDGET_WORDS})$")
_SUMMARY_WORD = re.compile(r"\b((sub)?totals?|sum|overall|system|average|mean)\b")
_RULE = re.compile(r"[-=_:+]{3,}")


def label_kind(cell: Cell) -> str | None:
    """What a row is, if it is labelled Budget, Total or the like."""
    if not isinstance(cell, str) or isinstance(cell, Verbatim) or len(cell) > 60:
        return None
    found = _LABEL.fullmatch(words(split_unit(cell)[0]))
    return found.lastgroup if found else None


def is_budget_label(cell: Cell) -> bool:
    """Without doubt, for a Cap is as often a capacitor."""
    return label_kind(cell) == BUDGET and words(str(cell)) != "cap"


def is_foreign(label: Cell) -> bool:
    """Whether a label is one only in another language, so that it may well be a part's name."""
    return label_kind(label) is not None and not _ENGLISH_LABEL.fullmatch(words(split_unit(str(label))[0]))


def could_be_label(text: str) -> bool:
    """Whether a part's row might be taken for something else if it had this name."""
    name = words(split_unit(text)[0])
    marked = _BUDGET_WORD.search(name) or _SUMMARY_WORD.search(words(text)) or _RULE.fullmatch(text)
    return bool(marked or text in DITTO or label_kind(text) or label_kind(re.split("[:=]", text)[0]))


def resource_names(columns: Iterable[Column]) -> set[str]:
    """The words by which a budget may name one of these columns."""
    names = {words(column.meaning.name) for column in columns}
    return (names | {hint("per_unit").sub("", name).strip() for name in names}) - {""}


def filled_in(row: Row, width: int | None = None) -> list[tuple[int, Cell]]:
    return [(column, cell) for column, cell in enumerate(row.cells[:width]) if cell]


def without_signs(row: Row) -> Row:
    """A budget may be written as "≤ 10"."""
    first = next((at for at, cell in enumerate(row.cells) if cell), 0)
    signs = ((at, _AT_MOST.match(cell)) for at, cell in enumerate(row.cells) if at > first and type(cell) is str)
    for at, sign in [each for each in signs if each[1]]:
        row = row.with_cell(at, str(row.at(at))[sign.end() :]) if sign else row
    return row


def sort_rows(layout: Layout) -> None:
    above, body = layout.above, layout.body
    layout.parts, layout.budgets, layout.settings, layout.totals, layout.captions = [], [], [], [], []
    failure = [column.at for column in layout.with_role(*FAILURE_ROLES) if column.uses != ()]
    resources = resource_names(layout.with_role(headers.UNKNOWN, headers.RESOURCE))
    naming = _naming_columns(layout)
    titles = filled_in(layout.header) if layout.header else None
    structure = structure_columns(layout)
    arranged = structure.get(headers.ARRANGEMENT, []) if structure.keys() & {headers.MEMBERS, headers.PARENT} else []
    modes = [each.at for each in layout.columns if says(each.header, "mode")]
    last = max((row.number for row in body if any(is_number(row.at(at)) for at in failure)), default=0)
    listing = False
    # In an export, the rows down to the first gap are parts and budgets, whatever they are called.
    run = enumerate(body if layout.exported else (), 2)
    first_run = max((row.number for number, row in run if row.number == number), default=0)
    for position, row in enumerate([*above, *body]):
        is_above = position < len(above)
        filled = filled_in(row, layout.given_width)
        has_failure = not is_above and any(not is_blank(c := row.at(at)) and type(c) is not Failed for at in failure)
        label = _label(row, [] if is_above else naming, min(failure) if has_failure else None)
        kind = label_kind(label)
        is_block = not (is_above or has_failure) and any(is_arrangement(row.at(each.at)) for each in arranged)
        is_listed = row.number <= first_run and not (layout.settings or layout.budgets)
        if kind == BUDGET:
            filled = filled_in(row := without_signs(row), layout.given_width)
        elif kind is None and len(filled) < 4 and (bare := without_signs(row)) is not row:
            budget = setting_in(bare, filled_in(bare), resources, True, False)  # Such as "Cost, ≤ 56".
            if budget and budget.kind == BUDGET:
                layout.settings += [budget] * (row.number not in layout.skipped)
                continue
        if is_listed and has_failure and is_foreign(label):
            layout.parts.append(row)
        elif row.number in layout.skipped and (is_above or kind not in (None, TOTAL)) and not has_failure:
            continue
        elif is_block and kind != BUDGET and (len(filled) > 2 or kind not in SETTINGS):
            layout.parts.append(row)  # Whatever it and its members are called.
        elif row.number in layout.kept and not is_above:
            layout.parts.append(row)
        elif len(filled) < 4 and not is_listed and (later := _later_setting(row, filled)):
            layout.settings += [later] * (row.number not in layout.skipped)
        elif setting := _project_notes(row, filled) or setting_in(
            row,
            _without_remarks(layout, filled) if kind in SETTINGS else filled,
            resources,
            listing or is_above,
            is_above or has_failure,
        ):
            layout.settings += [setting] * (row.number not in layout.skipped)
        elif kind == TOTAL and has_failure and row.number < last and any(row.at(at) == label for at in modes):
            layout.parts.append(row)  # One unit's total, which may hold more than the modes that are listed.
        elif kind == TOTAL or _totals_a_resource(label, resources):
            layout.totals.append(row)
        elif _heads_budgets(filled):
            listing = True  # A heading, such as "Resource, Budget".
        elif kind == BUDGET and not has_failure:
            layout.budgets.append(row._replace(cells=row.cells[: layout.given_width]))
        elif is_above:
            layout.captions.append(row)
        elif filled != titles and not all(_is_rule(cell) for _, cell in filled):  # Printed lists repeat the header.
            layout.parts.append(row)


def _heads_budgets(filled: list[tuple[int, Cell]]) -> bool:
    """A gap after the label, or a digit, shows a row of budgets that are not written as numbers."""
    is_text = all(_is_text(cell) and not re.search(r"\d", str(cell)) for _, cell in filled)
    has_gap = label_kind(filled[0][1]) == BUDGET and len(filled) > 1 and filled[1][0] > filled[0][0] + 1
    is_blank_row = all(is_blank(cell) for _, cell in filled[1:])
    return is_text and (is_blank_row or not has_gap) and any(label_kind(cell) == BUDGET for _, cell in filled[:2])


def _later_setting(row: Row, filled: list[tuple[int, Cell]]) -> Setting | None:
    """Such as "Discount rate, 7%", "Measure, availability" or "Load level, 0.8, 788"."""
    if len(filled) < 2 or type(label := filled[0][1]) is not str or len(label) > 60:
        return None
    (name, unit), (at, value) = split_unit(label), filled[1]
    kind = _LATER_LABELS.get(words(name))
    if kind is None or (kind in (MEASURE, LEAN, RUNNING_ONLY) and not _is_text(value)):
        return None
    if len(filled) == 3 and kind != LOAD:
        if not _is_text(filled[2][1]):
            return None
        unit = unit or str(filled[2][1])
    return Setting(kind, row, at, value, unit)


def _without_remarks(layout: Layout, filled: list[tuple[int, Cell]]) -> list[tuple[int, Cell]]:
    """A setting's label, value and unit. Text further off, or in a column of remarks, is not its unit."""
    start = next(at for at, (_, cell) in enumerate(filled) if label_kind(cell) in SETTINGS)
    pair, rest = filled[start : start + 2], filled[start + 2 :]
    if len(pair) < 2 or not all(_is_text(cell) for _, cell in rest) or label_kind(pair[0][1]) == TITLE:
        return filled
    for column, cell in rest:
        title = layout.columns[column].header if column < len(layout.columns) else ""
        is_time = any(scale_of(fields.MISSION_TIME, word) for word in words(str(cell)).split() if word != "a")
        if is_time or (column == pair[1][0] + 1 and " " not in str(cell) and not says(title, "about")):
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


def setting_in(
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
        if not (split := re.fullmatch(r"[# ]*([^:=≤<]{1,60}?) ?(?:[:=] ?(≤|<=)?|(≤|<=)) ?(.+)", label)):
            return None
        listing = listing or bool(split[2] or split[3])
        label, filled, unaligned = split[1], [filled[0], (column, split[4])], True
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
    if last.number in layout.kept:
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
