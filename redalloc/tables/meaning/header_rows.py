"""Finds a sheet's header, which may take two rows."""

import re

from redalloc.errors import FileError, quoted
from redalloc.problem import fields
from redalloc.problem.source import Recipe
from redalloc.tables.cells.numbers import is_blank, is_number, read_cell
from redalloc.tables.cells.sheet import MAX_TABLE_COLUMNS, Merged, Row, Sheet, column_letter
from redalloc.tables.meaning import headers
from redalloc.tables.meaning.blocks import is_arrangement
from redalloc.tables.meaning.headers import FAILURE_ROLES, FIELDS, header_score, meaning_of
from redalloc.tables.meaning.hints import is_resource_unit, names_a_resource
from redalloc.tables.meaning.labels import label_kind
from redalloc.tables.meaning.layout import Column, Layout
from redalloc.tables.meaning.units import spelled
from redalloc.tables.vocabulary import split_unit, words

_WITH_BUDGET = re.compile(r"(.{1,60}?)[ ,]*[(\[]?(?:[≤≦]|<=|\b(?i:max\.?|budget|limit))[ :=]*([^()\[\]]+)[)\]]?")
_NAMES = (headers.SUBSYSTEM, headers.COMPONENT, headers.NAME)


def _own(row: Row) -> Row:
    """Without the text that only reaches it from a merged cell above."""
    return row._replace(cells=["" if isinstance(cell, Merged) else cell for cell in row.cells])


def find_header(rows: list[Row]) -> tuple[int, int]:
    """The position of the row that looks most like a header, and its score."""
    scores = [header_score(_own(row).cells[:MAX_TABLE_COLUMNS]) for row in rows[:100]]
    best = max(scores, default=0)
    if best >= 3:
        return scores.index(best), best
    counts = [sum(map(is_number, row.cells)) for row in rows[:100]]
    first_data = next((at for least in (2, 1) for at, count in enumerate(counts) if count >= least), 0)
    # Failing that, it is the last row of several texts, and no numbers, before the first row of numbers.
    texts = [at for at, row in enumerate(rows[:first_data]) if sum(map(bool, row.cells)) >= 2]
    if plain := [at for at in texts if not any(map(is_number, rows[at].cells))]:
        return plain[-1], best
    return (texts[-1], best) if texts and not best else (scores.index(best), best) if best else (-1, 0)


def row_with(sheet: Sheet, key: str) -> int | None:
    """The position of the first row that has this header, as a table that is joined by it must."""
    found = (at for at, row in enumerate(sheet.rows[:100]) if words(key) in (words(str(cell)) for cell in row.cells))
    return next(found, None)


def headed(sheet: Sheet, recipe: Recipe | None = None, at: int | None = None, marks: int | None = None) -> Layout:
    """`at` is the position of the header, if that is known. `marks` is what `export_format` says of the file."""
    if not sheet.rows:
        raise FileError(f"{sheet.place} is empty.")
    at = find_header(sheet.rows)[0] if at is None else at
    header, above, body = sheet.rows[at] if at >= 0 else None, sheet.rows[: max(at, 0)], sheet.rows[at + 1 :]
    width = max(len(row.cells) for row in sheet.rows)
    if width > MAX_TABLE_COLUMNS:
        width = max(column for row in sheet.rows for column, cell in enumerate(row.cells) if cell) + 1
    if width > MAX_TABLE_COLUMNS:
        raise FileError(
            f"{sheet.place} has more than the limit of {MAX_TABLE_COLUMNS} columns. Give a range (--range)."
        )
    titles = [str(header.at(column)) if header else "" for column in range(width)]
    if header and body and _continues_header(_own(body[0]), titles):
        _check_units(titles, _own(body[0]), sheet)
        titles = _with_second_row(titles, _own(body.pop(0)))
    elif header and above and above[-1].number == header.number - 1 and _begins_header(above[-1]):
        joined = [_under(str(above[-1].at(column)), title) for column, title in enumerate(titles)]
        if joined != titles or _own(header) != header:
            titles, above = joined, above[:-1]
    exported = marks is not None and header is sheet.rows[0] and _heads_an_export(titles)
    for column, title in enumerate(titles):
        if (
            header
            and not exported
            and (found := _WITH_BUDGET.fullmatch(title))
            and names_a_resource(found[1])
            and is_number(found[2])
        ):
            titles[column] = found[1]
            above = [*above, Row(header.number, [*[""] * (column - 1), f"{split_unit(found[1])[0]} budget", found[2]])]
    columns = [Column(column, title, meaning_of(title)) for column, title in enumerate(titles)]
    return Layout(sheet, header, columns, recipe or Recipe(), exported, above, body, width, (marks or 0) * exported)


def _check_units(titles: list[str], row: Row, sheet: Sheet) -> None:
    for column, (title, cell) in enumerate(zip(titles, row.cells, strict=False)):
        upper, lower = split_unit(title)[1], _unbracketed(str(cell))
        if is_resource_unit(upper) and is_resource_unit(lower) and spelled(upper) != spelled(lower):
            place = f"{sheet.place}, row {row.number}, column {column_letter(column)} ({quoted(title)})"
            raise FileError(f"{place}: the header says {upper}, but this row says {lower}. Keep the unit that holds.")


def _heads_an_export(titles: list[str]) -> bool:
    first, second, *_ = (title for title in (*titles, "", "") if title != "Component")
    return first == "Subsystem" and split_unit(second)[0] in (each.label for each in fields.FAILURE_FIELDS)


def _begins_header(row: Row) -> bool:
    """Whether this is the upper of two header rows, as merged cells leave it."""
    filled = [cell for cell in row.cells if cell]
    return (
        len(filled) > 1 and not any(map(is_number, filled)) and not label_kind(filled[0]) and header_score(filled) > 0
    )


def _under(upper: str, title: str) -> str:
    """The upper row counts where the lower is empty, or where "Failure" above "probability" makes sense of it."""
    joined = f"{upper} {title}".strip() if upper != title else title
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
