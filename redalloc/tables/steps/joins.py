"""The steps that read another sheet or file: a library's columns by a key, or its budgets and settings."""

from collections.abc import Callable
from itertools import islice

from redalloc.errors import FileError, quoted
from redalloc.problem.figures import listed, plural
from redalloc.tables.cells.numbers import is_blank, is_number
from redalloc.tables.cells.sheet import Cell, Row, Sheet
from redalloc.tables.meaning.header_rows import headed, row_with
from redalloc.tables.meaning.headers import FIELDS
from redalloc.tables.meaning.labels import filled_in, is_budget_label, resource_names, setting_in, without_signs
from redalloc.tables.meaning.layout import Column, Layout, Setting
from redalloc.tables.recipes import rows_text
from redalloc.tables.vocabulary import split_unit, words

Opener = Callable[[str], Sheet]  # Gives a sheet by its name, or by that of its file.


def key_of(cell: Cell) -> str:
    return str(cell).strip().casefold()


def parts_of(step: str) -> tuple[str, str, str]:
    """A join's sheet or file, the list's key column and the library's."""
    name, _, keys = step.rpartition(":")
    ours, _, theirs = keys.partition("=")
    if not (name.strip() and ours.strip()):
        raise FileError(f'The join {quoted(step)} needs a sheet or a file, and a key column, as in "Rates:MPN".')
    return name.strip(), ours.strip(), (theirs or ours).strip()


def join(layout: Layout, opener: Opener) -> None:
    for name, ours, theirs in map(parts_of, layout.recipe.join):
        library = headed(sheet := opener(name), at=row_with(sheet, theirs))
        _join(layout, _key_column(layout, ours), library, _key_column(library, theirs), name)


def _key_column(table: Layout, name: str) -> Column:
    try:
        return table.find(name)
    except LookupError as error:
        raise FileError(f"{table.sheet.place}: cannot be joined, since {error}") from None


def _join(layout: Layout, key: Column, library: Layout, their_key: Column, name: str) -> None:
    columns = [each for each in library.columns if each.at != their_key.at and each.header]
    entries: dict[str, list[Row]] = {}
    for row in library.body:
        entries.setdefault(key_of(row.at(their_key.at)), []).append(row)
    matches: dict[str, list[Cell]] = {}
    for row in layout.body:
        if is_blank(cell := row.at(key.at)) or key_of(cell) in matches:
            continue
        if len(found := entries.get(key_of(cell), [])) == 1:
            matches[key_of(cell)] = [found[0].at(each.at) for each in columns]
        else:
            rows = f"rows {listed([str(each.number) for each in found[:20]])}" if found else "no row"
            layout.unmatched[row.number] = key.at, f"{quoted(str(cell))} matches {rows} of {quoted(name)}"
    added = layout.add_columns(
        [each.header for each in columns], lambda row: matches.get(key_of(row.at(key.at)), ()), origin=name
    )
    layout.given_width = len(layout.columns)
    for column in added:
        _fill_namesake(layout, column)
    unused = len(entries.keys() - matches.keys() - {""})
    rest = f", and left out {plural(unused, 'row')} of it that no part uses" * bool(unused)
    layout.notes.append(f"Joined {quoted(name)} by {key.label}{rest}.")


def _fill_namesake(layout: Layout, joined: Column) -> None:
    """A column that the list has too fills its gaps. If their numbers differ, both stay, to be asked about."""
    own = next((each for each in layout.columns if each.header == joined.header and not each.origin), None)
    pairs = [(row.at(own.at), row.at(joined.at)) for row in layout.body] if own else []
    if own is None or any(is_number(a) and is_number(b) and str(a) != str(b) for a, b in pairs):
        return
    layout.body = [
        row.with_cell(own.at, row.at(own.at) or row.at(joined.at)).with_cell(joined.at, "") for row in layout.body
    ]
    layout.columns[joined.at] = Column(joined.at, "", joined.meaning._replace(role=""), origin=joined.origin)


def ask_about_unmatched(layout: Layout) -> None:
    settled = layout.skipped | layout.kept
    if rows := [row for row in layout.parts if row.number in layout.unmatched and row.number not in settled]:
        by_cause: dict[str, list[int]] = {}
        for row in rows:
            at, cause = layout.unmatched[row.number]
            by_cause.setdefault(cause, []).append(row.number)
        causes = [f"in row {rows_text(numbers[:20])}, {cause}" for cause, numbers in islice(by_cause.items(), 10)]
        more = [f"and so on, in {len(rows):,} rows in all"] * (len(by_cause) > 10)
        answers = layout.row_answers(rows, "Leave out these parts", "Keep them, with empty cells to fill in")
        text = f"{'; '.join([*causes, *more])}. Each part needs exactly one match."
        layout.ask(layout.columns[at], text, answers)


def settings_in(sheet: Sheet, layout: Layout, is_list: bool = False) -> list[Setting]:
    """Those of a sheet that lists them, as "Cost, 56", or that has a row of budgets under the resources' names."""
    resources = resource_names(each for each in layout.columns if each.meaning.role not in FIELDS)
    is_list |= all(words(split_unit(str(filled_in(row)[0][1]))[0]) in resources for row in sheet.rows)
    is_list |= any(is_budget_label(each) for each in (sheet.name, *(c for r in sheet.rows[:3] for c in r.cells)))
    settings: list[Setting] = []
    above = Row(0, ())
    for row in (each._replace(place=sheet.place) for each in sheet.rows):
        if not (filled := filled_in(row := without_signs(row))):
            continue
        under = [[(at, above.at(at)), (at, cell)] for at, cell in filled if is_number(cell)]
        is_row = is_budget_label(filled[0][1]) or (is_list and len(under) == len(filled))
        found = [setting_in(row, pair, resources, True, False) for pair in under] if is_row else []
        settings += filter(None, found if any(found) else [setting_in(row, filled[:3], resources, is_list, True)])
        above = row
    return settings


def read_settings(layout: Layout, opener: Opener) -> None:
    """The table's own sheet is always read, so naming it says that no other is to be."""
    for name in (each for each in layout.recipe.settings if each != layout.sheet.name):
        if not (found := settings_in(sheet := opener(name), layout, True)):
            raise FileError(f'{sheet.place} has no budgets or settings. Give each a row, as in "Cost budget, 56".')
        layout.settings += found
        read = {each.row.number for each in found}
        layout.captions += [row._replace(place=sheet.place) for row in sheet.rows[1:] if row.number not in read]
