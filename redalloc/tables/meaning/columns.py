"""Finds a sheet's header, and what each column holds."""

from collections.abc import Mapping

from redalloc.errors import FileError, quoted
from redalloc.limits import MAX_BLOCKS, MAX_SUBSYSTEMS
from redalloc.problem import fields
from redalloc.tables.cells.numbers import is_blank, is_number, read_cell
from redalloc.tables.cells.sheet import Row, Sheet, column_letter
from redalloc.tables.meaning import headers
from redalloc.tables.meaning.blocks import claim_columns, is_arrangement, set_aside_blocks
from redalloc.tables.meaning.choices import Choices
from redalloc.tables.meaning.derived import FOR_LINE, settle_derived
from redalloc.tables.meaning.details import claim_details
from redalloc.tables.meaning.evidence import claim_failure_data, settle_columns
from redalloc.tables.meaning.figures import Figures
from redalloc.tables.meaning.headers import FAILURE_ROLES, FIELDS, Meaning, header_score, meaning_of
from redalloc.tables.meaning.hints import failure_hint
from redalloc.tables.meaning.items import find_items
from redalloc.tables.meaning.layout import Column, Layout
from redalloc.tables.meaning.names import choose_names
from redalloc.tables.meaning.outline import Indents
from redalloc.tables.meaning.products import drop_products
from redalloc.tables.meaning.quantities import ask_about_quantities
from redalloc.tables.meaning.questions import ask_about_columns
from redalloc.tables.meaning.rows import label_kind, set_aside_sums, sort_rows
from redalloc.tables.meaning.safety import ask_about_safety
from redalloc.tables.meaning.spelling import split_unit, words

MAX_COLUMNS = 500
TOO_MANY_SUBSYSTEMS = f"has more than the limit of {MAX_SUBSYSTEMS:,} subsystems. Split the system."
_SAMPLE = 400
_NAMES = (headers.SUBSYSTEM, headers.COMPONENT, headers.NAME)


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


def lay_out(sheet: Sheet, choices: Choices, marked: bool, indents: Indents, first_format: bool = False) -> Layout:
    """`marked` says whether the file has the marks of an export."""
    if not sheet.rows:
        raise FileError(f"{sheet.place} is empty.")
    at, _ = find_header(sheet.rows)
    header, body = sheet.rows[at] if at >= 0 else None, sheet.rows[at + 1 :]
    width = max(len(row.cells) for row in sheet.rows)
    if width > MAX_COLUMNS:
        width = max(column for row in sheet.rows for column, cell in enumerate(row.cells) if cell) + 1
    if width > MAX_COLUMNS:
        raise FileError(f"{sheet.place} has more than the limit of {MAX_COLUMNS} columns. Keep only the parts list.")
    above = sheet.rows[: max(at, 0)]
    titles = [str(header.at(column)) if header else "" for column in range(width)]
    if header and body and _continues_header(body[0], titles):
        titles = _with_second_row(titles, body.pop(0))
    elif header and above and above[-1].number == header.number - 1 and _begins_header(above[-1]):
        joined = [_under(str(above[-1].at(column)), title) for column, title in enumerate(titles)]
        if joined != titles:
            titles, above = joined, above[:-1]
    columns = [Column(column, title, meaning_of(title)) for column, title in enumerate(titles)]
    layout = Layout(sheet, header, columns, choices, marked and header is sheet.rows[0] and _heads_an_export(titles))
    if layout.exported and first_format:
        _claim_resources(layout)
    _apply_choices(layout, choices.columns)
    _refuse_far_too_many(layout, body)
    if not layout.with_role(*FAILURE_ROLES):
        claim_failure_data(layout)
    failure = [each.at for each in layout.with_role(*FAILURE_ROLES)]
    sort_rows(layout, above, body)
    claim_details(layout)
    claim_failure_data(layout)
    if failure != [each.at for each in layout.with_role(*FAILURE_ROLES)]:  # Failure data tells parts from other rows.
        layout = Layout(sheet, header, layout.columns, choices, layout.exported)
        sort_rows(layout, above, body)
    claim_columns(layout)
    choose_names(layout, settle_columns(layout))
    set_aside_blocks(layout)
    set_aside_sums(layout)
    figures = Figures(layout)
    drop_products(layout, figures)
    settle_derived(layout, figures)
    ask_about_safety(layout)
    ask_about_columns(layout, figures)
    ask_about_quantities(layout, figures)
    if not layout.questions and layout.with_role(*FAILURE_ROLES):
        find_items(layout, figures, indents)
    return layout


def _heads_an_export(titles: list[str]) -> bool:
    first, second, *_ = (title for title in (*titles, "", "") if title != "Component")
    return first == "Subsystem" and split_unit(second)[0] in (each.label for each in fields.FAILURE_FIELDS)


def _claim_resources(layout: Layout) -> None:
    """The first format had no quantities, duties or other details, so a column with such a name is a resource."""
    for column in layout.with_role(headers.UNKNOWN):
        if column.header:
            layout.columns[column.at] = column._replace(meaning=_chosen_meaning(column, headers.RESOURCE), chosen=True)


def _refuse_far_too_many(layout: Layout, body: list[Row]) -> None:
    """Spares the wait for the exact count, which comes only once remarks and totals are told from parts."""
    for column in layout.with_role(headers.SUBSYSTEM)[:1] or layout.with_role(headers.NAME)[:1]:
        if len({row.at(column.at) for row in body}) > MAX_SUBSYSTEMS + MAX_BLOCKS + _SAMPLE:
            raise FileError(f"{layout.sheet.place}: {TOO_MANY_SUBSYSTEMS}")


def _begins_header(row: Row) -> bool:
    """Whether this is the upper of two header rows, as merged cells leave it."""
    filled = [cell for cell in row.cells if cell]
    return (
        len(filled) > 1 and not any(map(is_number, filled)) and not label_kind(filled[0]) and header_score(filled) > 0
    )


def _under(upper: str, title: str) -> str:
    """The upper row counts where the lower is empty, or where "Failure" above "probability" makes sense of it."""
    joined = f"{upper} {title}".strip()
    return (
        joined if not title or (meaning_of(title).role not in FIELDS and meaning_of(joined).role in FIELDS) else title
    )


def _continues_header(row: Row, titles: list[str]) -> bool:
    """Whether this is a second header row, with the units of the first or the columns of its groups."""
    for cell, title in zip(row.cells, titles, strict=False):
        if is_blank(cell):
            continue
        meaning, unit = meaning_of(title), _unbracketed(str(cell))
        if meaning.role in FAILURE_ROLES:
            scale = meaning._replace(unit=unit).scale
            is_data = is_number(cell) and (row.cells[0] or not read_cell(cell)[1])  # "1000 h" can be a unit.
            if scale is None or is_data or (meaning.unit and scale != meaning.scale):
                return False
            continue
        is_name = meaning.role in _NAMES and unit == cell and words(unit) not in ("unit", "units")
        is_block = headers.structure_role(title) == headers.ARRANGEMENT and is_arrangement(cell)
        if is_name or is_block or len(unit) >= 20 or is_number(cell):
            return False
    return any(not is_blank(cell) and not is_number(cell) for cell in row.cells)


def _unbracketed(text: str) -> str:
    return text[1:-1] if text[:1] + text[-1:] in ("()", "[]") else text


def _with_second_row(titles: list[str], row: Row) -> list[str]:
    lower = ["" if is_blank(row.at(column)) else str(row.at(column)) for column in range(len(titles) + 1)]
    joined = []
    for column, (title, text) in enumerate(zip(titles, lower, strict=False)):
        unit, meaning = _unbracketed(text), meaning_of(title)
        heads_a_group = lower[column + 1] and not titles[column + 1] and meaning.role not in (*FIELDS, *_NAMES)
        if not text or meaning.unit == unit or (meaning.role in FIELDS and meaning.unit):
            joined.append(title)
        elif not title or heads_a_group or (meaning.role == headers.UNSURE and meaning_of(text).role in FAILURE_ROLES):
            joined.append(_under(title, text))
        else:
            joined.append(f"{split_unit(title)[0]} ({unit})")
    return joined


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
    if choice.casefold().startswith(FOR_LINE) and words(choice) != "total hours":
        return _chosen_meaning(column, choice[len(FOR_LINE) :])._replace(for_line=True)
    if words(choice).replace(" ", "_") in headers.LIST_LABELS:
        return Meaning(words(choice).replace(" ", "_"), column.header)
    if words(choice) in (headers.RESOURCE, headers.IGNORE):
        name, unit = split_unit(column.header.removeprefix(headers.USE_PREFIX))
        return Meaning(words(choice), name or f"Column {column_letter(column.at)}", unit)
    if role := headers.structure_role(choice):
        return Meaning(role, column.header)
    meaning = headers.detail_meaning(choice) or meaning_of(choice)
    if meaning.role in FIELDS:
        inherited = meaning._replace(unit=meaning.unit or (failure_hint(column.header) or column.meaning[1:3])[1])
        return inherited if inherited.scale is not None else meaning
    if meaning.role in (headers.SUBSYSTEM, headers.COMPONENT, headers.REDUNDANCY, headers.MIXING, *headers.TEXT_LABELS):
        return meaning
    raise FileError(
        f"{quoted(choice)} is not a meaning for a column. Use subsystem, component, resource, quantity, ignore, "
        'or a header such as failure_probability, "reliability (%)", "failure_rate (FIT)" or mtbf.'
    )
