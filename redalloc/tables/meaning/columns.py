"""Finds a sheet's header, and what each column holds."""

from collections.abc import Mapping

from redalloc.errors import FileError, quoted
from redalloc.limits import MAX_BLOCKS, MAX_SUBSYSTEMS
from redalloc.model import fields
from redalloc.tables.cells.numbers import is_blank, is_number, is_totals, read_cell
from redalloc.tables.cells.sheet import Cell, Row, Sheet, column_letter
from redalloc.tables.meaning import headers
from redalloc.tables.meaning.blocks import claim_columns, is_arrangement, set_aside_blocks
from redalloc.tables.meaning.details import claim_details
from redalloc.tables.meaning.headers import FAILURE_ROLES, FIELDS, Meaning, header_score, meaning_of, split_unit, words
from redalloc.tables.meaning.layout import Column, Layout
from redalloc.tables.meaning.rows import label_kind, set_aside_sums, sort_rows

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
    above = sheet.rows[: max(at, 0)]
    titles = [str(header.at(column)) if header else "" for column in range(width)]
    if header and body and _continues_header(body[0], titles):
        titles = _with_second_row(titles, body.pop(0))
    elif header and above and above[-1].number == header.number - 1 and _begins_header(above[-1]):
        joined = [_under(str(above[-1].at(column)), title) for column, title in enumerate(titles)]
        if joined != titles:
            titles, above = joined, above[:-1]
    layout = Layout(sheet, header, [Column(column, title, meaning_of(title)) for column, title in enumerate(titles)])
    _apply_choices(layout, choices)
    _refuse_far_too_many(layout, body)
    sort_rows(layout, above, body)
    failure = [each.at for each in layout.with_role(*FAILURE_ROLES)]
    claim_details(layout)
    if failure != [each.at for each in layout.with_role(*FAILURE_ROLES)]:  # Failure data tells parts from other rows.
        layout = Layout(sheet, header, layout.columns)
        sort_rows(layout, above, body)
    claim_columns(layout)
    _settle_columns(layout)
    set_aside_blocks(layout)
    set_aside_sums(layout)
    return layout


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
    if words(choice) in (headers.RESOURCE, headers.IGNORE):
        name, unit = split_unit(column.header.removeprefix(headers.USE_PREFIX))
        return Meaning(words(choice), name or f"Column {column_letter(column.at)}", unit)
    if role := headers.structure_role(choice):
        return Meaning(role, column.header)
    meaning = headers.detail_meaning(choice) or meaning_of(choice)
    if meaning.role in FIELDS:
        inherited = meaning._replace(unit=meaning.unit or column.meaning.unit)
        return inherited if inherited.scale is not None else meaning
    if meaning.role in (headers.SUBSYSTEM, headers.COMPONENT, headers.REDUNDANCY, headers.MIXING, *headers.TEXT_LABELS):
        return meaning
    raise FileError(
        f"{quoted(choice)} is not a meaning for a column. Use subsystem, component, resource, ignore, or a header such "
        'as failure_probability, "reliability (%)", "failure_rate (FIT)" or mtbf.'
    )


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
        if not numeric and role == headers.UNKNOWN and column.header and not headers.structure_role(column.header):
            numeric = 2 * sum(is_number(cell) or is_totals(cell) for cell in cells) >= len(cells) > 0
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
