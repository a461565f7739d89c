"""Finds a sheet's header, and what each column and each row is."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from redalloc.errors import FileError, quoted
from redalloc.model import fields
from redalloc.tables import headers
from redalloc.tables.cells import Cell, Row, Sheet, Verbatim, column_letter
from redalloc.tables.headers import FAILURE_ROLES, FIELDS, Meaning, header_score, meaning_of, split_unit, words
from redalloc.tables.values import is_blank, is_number, read_cell

BUDGET, TOTAL, TITLE, MISSION_TIME, MINIMIZE, TARGET = "budget", "total", "title", "mission_time", "minimize", "target"
SETTINGS = (TITLE, MISSION_TIME, MINIMIZE, TARGET)
MAX_COLUMNS = 500

_BUDGET_WORDS = (
    "budgets?|limits?|available|availability limit|allowed|allowance|capacity|cap|constraints?|max|maximum|ceiling|"
    "upper bound|rhs|limite|limites|disponible|grenze|obergrenze|verfugbar|presupuesto"
)
_LABELS = {
    BUDGET: rf"((total|resource|system|upper|max|maximum) )?({_BUDGET_WORDS})( (total|limits?|allowed|available|b))?",
    TOTAL: r"((grand|sub) ?)?(totals?|sum|summe|gesamt|somme|totaux|suma)( (used|use|per unit))?|system total",
    TITLE: "title|project|project name",
    MISSION_TIME: r"mission( time| duration| length)?( (h|hours|hrs|days|years))?",
    MINIMIZE: "minimi[sz]e",
    TARGET: "target|target (reliability|availability)|reliability target",
}
_LABEL = re.compile("|".join(f"(?P<{kind}>{pattern})" for kind, pattern in _LABELS.items()))
_BUDGET_WORD = re.compile(rf"^({_BUDGET_WORDS})( (of|for))? | ({_BUDGET_WORDS})$")
_SAMPLE = 400


class Column(NamedTuple):
    at: int
    header: str
    meaning: Meaning
    chosen: bool = False  # By the user.

    @property
    def label(self) -> str:
        return f"column {column_letter(self.at)}" + (f" ({quoted(self.header)})" if self.header else "")


class Setting(NamedTuple):
    """A labelled value outside the table proper. For a budget, `name` is the resource."""

    kind: str
    row: Row
    column: int
    value: Cell
    unit: str = ""
    name: str = ""


@dataclass
class Layout:
    sheet: Sheet
    header: Row | None
    columns: list[Column]
    parts: list[Row] = field(default_factory=list)
    budgets: list[Row] = field(default_factory=list)
    settings: list[Setting] = field(default_factory=list)
    totals: list[Row] = field(default_factory=list)
    captions: list[Row] = field(default_factory=list)  # Other rows above the header.

    def with_role(self, *roles: str) -> list[Column]:
        return [column for column in self.columns if column.meaning.role in roles]

    def place(self, row: Row | None, column: int | None = None) -> str:
        places = [self.sheet.place, row and f"row {row.number}"]
        if column is not None:
            places.append(
                self.columns[column].label if column < len(self.columns) else f"column {column_letter(column)}"
            )
        return ", ".join(filter(None, places))


def label_kind(cell: Cell) -> str | None:
    """What a row is, if its first text is a label such as Budget or Total."""
    if not isinstance(cell, str) or isinstance(cell, Verbatim) or len(cell) > 60:
        return None
    found = _LABEL.fullmatch(words(split_unit(cell)[0]))
    return next(kind for kind in _LABELS if found[kind]) if found else None


def could_be_label(text: str) -> bool:
    """Whether a part's row might be taken for something else if it began with this name."""
    return bool(
        label_kind(re.split("[:=]", text)[0]) or label_kind(text) or _BUDGET_WORD.search(words(split_unit(text)[0]))
    )


def find_header(rows: list[Row]) -> tuple[int, int]:
    """The position of the row that looks most like a header, and its score."""
    scores = [header_score(row.cells[:MAX_COLUMNS]) for row in rows[:100]]
    best = max(scores, default=0)
    if best >= 3:
        return scores.index(best), best
    first_data = next((at for at, row in enumerate(rows[:100]) if sum(map(is_number, row.cells)) >= 2), 0)
    if first_data and sum(map(bool, rows[first_data - 1].cells)) >= 2:
        return first_data - 1, best
    return (scores.index(best), best) if best else (-1, 0)


def lay_out(sheet: Sheet, choices: Mapping[str, str]) -> Layout:
    """`choices` gives the user's own word on some columns, by header or by letter."""
    if not sheet.rows:
        raise FileError(f"{sheet.place} is empty.")
    at, _ = find_header(sheet.rows)
    header, body = sheet.rows[at] if at >= 0 else None, sheet.rows[at + 1 :]
    width = max(len(row.cells) for row in sheet.rows)
    if width > MAX_COLUMNS:
        width = max(column for row in sheet.rows for column, cell in enumerate(row.cells) if cell) + 1
    if width > MAX_COLUMNS:
        raise FileError(f"{sheet.place} has more than the limit of {MAX_COLUMNS} columns. Keep only the parts list.")
    titles = [str(header.at(column)) if header else "" for column in range(width)]
    if header and body and _holds_units(body[0], titles):
        units, *body = body
        titles = [
            f"{title} ({unit})" if (unit := str(units.at(column)).strip("()[]- ")) and title else title
            for column, title in enumerate(titles)
        ]
    layout = Layout(sheet, header, [Column(column, title, meaning_of(title)) for column, title in enumerate(titles)])
    _apply_choices(layout, choices)
    _sort_rows(layout, sheet.rows[: max(at, 0)], body)
    _settle_columns(layout)
    return layout


def _holds_units(row: Row, titles: list[str]) -> bool:
    """Whether this is a second header row, with the units of the first."""
    filled = [(cell, meaning_of(title)) for cell, title in zip(row.cells, titles, strict=False) if cell]
    names = (headers.SUBSYSTEM, headers.COMPONENT, headers.NAME)
    return all(
        isinstance(cell, str)
        and len(cell) < 20
        and not is_number(cell)
        and (meaning.role not in names or is_blank(cell) or words(cell) in ("unit", "units"))
        and (meaning.role not in FAILURE_ROLES or meaning._replace(unit=cell.strip("()[]")).scale is not None)
        for cell, meaning in filled
    )


def _apply_choices(layout: Layout, choices: Mapping[str, str]) -> None:
    for key, choice in choices.items():
        tests = (
            [each for each in layout.columns if each.header == key],
            [each for each in layout.columns if column_letter(each.at) == key],
            [each for each in layout.columns if words(key) in (words(each.header), words(each.meaning.name))],
        )
        matches = next(filter(None, tests), [])
        if len(matches) != 1:
            known = ", ".join(each.header or column_letter(each.at) for each in layout.columns)
            cause = f"no one column is called {quoted(key)}. Name it by its letter. There are: {known}."
            raise FileError(f"{layout.sheet.place}: {cause}")
        column = matches[0]
        layout.columns[column.at] = column._replace(meaning=_chosen_meaning(column, choice), chosen=True)


def _chosen_meaning(column: Column, choice: str) -> Meaning:
    if words(choice) in (headers.RESOURCE, headers.IGNORE):
        name, unit = split_unit(column.header.removeprefix(headers.USE_PREFIX))
        return Meaning(words(choice), name or f"Column {column_letter(column.at)}", unit)
    meaning = meaning_of(choice)
    if meaning.role in FIELDS:
        inherited = meaning._replace(unit=meaning.unit or column.meaning.unit)
        return inherited if inherited.scale is not None else meaning
    if meaning.role in (headers.SUBSYSTEM, headers.COMPONENT, headers.REDUNDANCY, headers.MIXING):
        return meaning
    raise FileError(
        f"{quoted(choice)} is not a meaning for a column. Use subsystem, component, resource, ignore, or a header such "
        'as failure_probability, "reliability (%)", "failure_rate (FIT)" or mtbf.'
    )


def _setting(row: Row) -> Setting | None:
    """Reads "Mission time, 8760", "Mission time, 10, years" and "Mission time: 8760 h"."""
    filled = [(column, cell) for column, cell in enumerate(row.cells) if cell]
    column, label = filled[0]
    if not isinstance(label, str) or isinstance(label, Verbatim) or len(filled) > 3:
        return None
    if len(filled) == 1 and (split := re.fullmatch(r"[# ]*(.+?) ?[:=] ?(.+)", label)):
        label, filled = split[1], [filled[0], (column, split[2])]
    kind = label_kind(label)
    if kind not in SETTINGS or len(filled) < 2 or (len(filled) == 3 and is_number(filled[2][1])):
        return None
    unit = str(filled[2][1]) if len(filled) == 3 else meaning_of(label).unit or split_unit(label)[1]
    return Setting(kind, row, *filled[1], unit)


def _lone_budget(row: Row, resources: set[str], listing: bool) -> Setting | None:
    """Reads "Cost budget, 56", or "Cost, 56" in a list of budgets."""
    filled = [(column, cell) for column, cell in enumerate(row.cells) if cell]
    if len(filled) != 2 or not isinstance(label := filled[0][1], str) or isinstance(label, Verbatim):
        return None
    name, marked = _BUDGET_WORD.subn("", words(split_unit(label)[0]))
    wanted = name in resources and (marked or listing) and is_number(filled[1][1])
    return Setting(BUDGET, row, *filled[1], name=name) if wanted else None


def _sort_rows(layout: Layout, above: list[Row], body: list[Row]) -> None:
    failure = [column.at for column in layout.with_role(*FAILURE_ROLES)]
    resources = {words(column.meaning.name) for column in layout.with_role(headers.UNKNOWN, headers.RESOURCE)}
    titles = list(layout.header.cells) if layout.header else None
    listing = False
    for position, row in enumerate([*above, *body]):
        texts = [cell for cell in row.cells[:4] if isinstance(cell, str) and cell and not cell[0].isdigit()]
        kind = label_kind(texts[0]) if texts else None
        has_failure = position >= len(above) and any(not is_blank(row.at(column)) for column in failure)
        if setting := _setting(row) or _lone_budget(row, resources, listing or position < len(above)):
            layout.settings.append(setting)
        elif kind == TOTAL:
            layout.totals.append(row)
        elif BUDGET in map(label_kind, texts[:2] if len(texts) == sum(map(bool, row.cells)) else ()):
            listing = True  # A heading, such as "Resource, Budget".
        elif kind == BUDGET and not has_failure:
            layout.budgets.append(row)
        elif position < len(above):
            layout.captions.append(row)
        elif row.cells != titles:  # A header that is repeated on each page is passed over.
            layout.parts.append(row)


def _settle_columns(layout: Layout) -> None:
    """Decides by their contents the columns that their headers leave open."""
    sample = layout.parts[:: len(layout.parts) // _SAMPLE + 1]
    has_scale = bool(layout.with_role(fields.WEIBULL_SCALE.key))
    text_columns = []
    for column in layout.columns:
        cells = [cell for row in sample if not is_blank(cell := row.at(column.at))]
        cells = cells or [cell for row in layout.parts if not is_blank(cell := row.at(column.at))][:_SAMPLE]
        numeric = 2 * sum(map(is_number, cells)) >= len(cells) > 0
        role = column.meaning.role
        if cells and not numeric:
            text_columns.append(column.at)
        if column.chosen:
            continue
        if role == headers.UNSURE and has_scale and words(column.meaning.name) in ("beta", "β"):
            role = fields.WEIBULL_SHAPE.key
        elif role in (headers.UNKNOWN, headers.UNSURE):
            budgeted = any(is_number(row.at(column.at)) for row in layout.budgets)
            if not column.header and column.at == 0 and numeric and _counts_up(cells):
                role = headers.NUMBERING
            elif budgeted or numeric:
                role = headers.RESOURCE if column.header and (budgeted or role == headers.UNKNOWN) else headers.UNSURE
            else:
                role = headers.UNKNOWN
        elif role in (headers.REDUNDANCY, headers.MIXING) and numeric and not set(map(str, cells)) <= {"0", "1"}:
            role = headers.UNSURE
        layout.columns[column.at] = column._replace(meaning=column.meaning._replace(role=role))
    _choose_names(layout, text_columns)


def _counts_up(cells: list[Cell]) -> bool:
    values = [read_cell(cell)[0].point for cell in cells]
    whole = [value for value in values if value is not None and value == value.to_integral_value()]
    return len(whole) == len(values) and whole == sorted(set(whole))


def _choose_names(layout: Layout, text_columns: list[int]) -> None:
    """One column names the subsystems and at most one the components; other text is left out."""
    order = (headers.SUBSYSTEM, headers.NAME, headers.COMPONENT, headers.UNKNOWN, headers.NUMBERING)
    candidates = [
        column
        for column in layout.with_role(*order)
        if column.chosen
        or (column.at in text_columns if column.meaning.role == headers.UNKNOWN else _is_used(layout, column))
    ]

    def rank(column: Column) -> tuple[bool, bool, int]:
        role = column.meaning.role
        just_numbers = role != headers.SUBSYSTEM and column.at not in text_columns
        return not column.chosen, just_numbers, order.index(role)

    candidates.sort(key=rank)
    subsystem = next((each for each in candidates if not (each.chosen and each.meaning.role != order[0])), None)
    others = [each for each in candidates if each is not subsystem]
    component = next((each for each in others if each.meaning.role == headers.COMPONENT), None)
    if component is None and subsystem and subsystem.meaning.role == headers.SUBSYSTEM:
        component = next((each for each in others if words(each.header) in ("name", "item")), None)
    for column in layout.with_role(*order):
        role = (
            headers.SUBSYSTEM if column is subsystem else headers.COMPONENT if column is component else headers.IGNORE
        )
        layout.columns[column.at] = column._replace(meaning=column.meaning._replace(role=role))


def _is_used(layout: Layout, column: Column) -> bool:
    return any(row.at(column.at) for row in layout.parts)
