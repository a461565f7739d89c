"""The labels that make a row a budget, a total or a setting, and how such a row is read."""

import re
from collections.abc import Iterable
from functools import lru_cache

from redalloc.problem import fields
from redalloc.tables.cells.numbers import is_number
from redalloc.tables.cells.sheet import Cell, Row, Verbatim
from redalloc.tables.meaning.headers import meaning_of
from redalloc.tables.meaning.layout import Column, Layout, Setting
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
_AT_MOST = re.compile(r"(?:[≤≦⩽]|<=?|=<) ?(?=\W{0,2}\d|$)|(?:max\.?|up to) ?(?=\W{0,2}\d)", re.IGNORECASE)
_BUDGET_WORD = re.compile(rf"^({_BUDGET_WORDS})( (of|for))? | ({_BUDGET_WORDS})$")
SUMMARY_WORD = re.compile(r"\b((sub)?totals?|sum|overall|system|average|mean)\b")
RULE = re.compile(r"[-=_:+]{3,}")


def label_kind(cell: Cell) -> str | None:
    """What a row is, if it is labelled Budget, Total or the like."""
    return _kind_of(cell) if isinstance(cell, str) and not isinstance(cell, Verbatim) and len(cell) <= 60 else None


@lru_cache(65_536)
def _kind_of(text: str) -> str | None:
    found = _LABEL.fullmatch(words(split_unit(text)[0]))
    return found.lastgroup if found else None


def may_head_a_setting(cell: Cell, resources: set[str]) -> bool:
    """A quick test, which nearly all parts fail."""
    name = words(split_unit(str(cell)[:80])[0])
    return bool(
        label_kind(cell)
        or name == words(PROJECT_NOTES)
        or name in resources
        or name in _LATER_LABELS
        or _BUDGET_WORD.search(name)
    )


def is_budget_label(cell: Cell) -> bool:
    """Without doubt, for a Cap is as often a capacitor."""
    return label_kind(cell) == BUDGET and words(str(cell)) != "cap"


def is_foreign(label: Cell) -> bool:
    """Whether a label is one only in another language, so that it may well be a part's name."""
    return label_kind(label) is not None and not _ENGLISH_LABEL.fullmatch(words(split_unit(str(label))[0]))


def could_be_label(text: str) -> bool:
    """Whether a part's row might be taken for something else if it had this name."""
    name = words(split_unit(text)[0])
    marked = _BUDGET_WORD.search(name) or SUMMARY_WORD.search(words(text)) or RULE.fullmatch(text)
    return bool(marked or text in DITTO or label_kind(text) or label_kind(re.split("[:=]", text)[0]))


def resource_names(columns: Iterable[Column]) -> set[str]:
    """The words by which a budget may name one of these columns."""
    names = {words(column.meaning.name) for column in columns}
    return (names | {hint("per_unit").sub("", name).strip() for name in names}) - {""}


def filled_in(row: Row, width: int | None = None) -> list[tuple[int, Cell]]:
    return [(column, cell) for column, cell in enumerate(row.cells[:width]) if cell]


def without_signs(row: Row) -> Row:
    """A budget may be written as "≤ 10"."""
    for at, cell in enumerate(row.cells):
        if (
            type(cell) is str
            and (sign := _AT_MOST.match(cell))
            and (cell[sign.end() :] or sum(map(bool, row.cells)) > 1)
        ):
            row = row.with_cell(at, cell[sign.end() :])
    return row


def later_setting(row: Row, filled: list[tuple[int, Cell]], layout: Layout) -> Setting | None:
    """Such as "Discount rate, 7%", "Measure, availability" or "Load level, 0.8, 788"."""
    if len(filled) < 2 or type(label := filled[0][1]) is not str or len(label) > 60:
        return None
    (name, unit), (at, value) = split_unit(label), filled[1]
    kind = _LATER_LABELS.get(words(name))
    if kind is None or (kind in (MEASURE, LEAN, RUNNING_ONLY) and not is_text(value)):
        return None
    labels = (label_kind(next(filter(None, each.cells), "")) for each in (*layout.above, *layout.body[-50:]))
    if kind == fields.YEARS.key and MINIMIZE not in labels:  # So plain a word is a setting only beside a goal.
        return None
    if len(filled) == 3 and kind != LOAD:
        if not is_text(filled[2][1]):
            return None
        unit = unit or str(filled[2][1])
    return Setting(kind, row, at, value, unit)


def is_text(cell: Cell) -> bool:
    return isinstance(cell, str) and cell != "" and (isinstance(cell, Verbatim) or not is_number(cell))


def project_notes(row: Row, filled: list[tuple[int, Cell]]) -> Setting | None:
    """With a number beside it, or the mark for a missing one, the label is a subsystem's name."""
    (_, label), *rest = filled
    if not rest or isinstance(label, Verbatim) or words(str(label)[:60]) != words(PROJECT_NOTES):
        return None
    is_note = all(is_text(cell) and (cell != MISSING or isinstance(cell, Verbatim)) for _, cell in rest)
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
        is_part = kind == TITLE and unaligned and not listing and at != column and not is_text(value)
        return None if is_part else Setting(kind, row, at, value, unit or meaning_of(label).unit)
    if not is_number(value):
        return None
    resource, marked = _BUDGET_WORD.subn("", words(name))
    if resource in resources and resource and (marked or listing):
        return Setting(BUDGET, row, at, value, unit, resource)
    if unaligned and re.search(r"\b(budget|limit)\b", words(name)) and kind == BUDGET:
        return Setting(BUDGET, row, at, value, unit)
    return None
