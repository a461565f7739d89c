"""Questions whose answer is a step: that the table is transposed, or that another sheet belongs with it."""

from collections.abc import Iterable

from redalloc.errors import FileError, quoted
from redalloc.problem.figures import listed
from redalloc.problem.source import Recipe
from redalloc.tables.cells.numbers import is_number
from redalloc.tables.cells.sheet import Sheet
from redalloc.tables.meaning.header_rows import headed
from redalloc.tables.meaning.headers import FAILURE_ROLES, NAMES_AND_DATA, YEARLY_PROBABILITY, header_score
from redalloc.tables.meaning.hints import failure_hint, says
from redalloc.tables.meaning.labels import BUDGET, resource_names
from redalloc.tables.meaning.layout import Answer, Column, Layout
from redalloc.tables.steps.joins import key_of, parts_of, settings_in
from redalloc.tables.vocabulary import words

_MOST_COLUMNS, _MOST_LABELS = 40, 100


def _has_failure_data(table: Layout) -> bool:
    return bool(table.with_role(*FAILURE_ROLES, YEARLY_PROBABILITY)) or any(
        failure_hint(each.header) for each in table.columns
    )


def ask_about_transposing(layout: Layout) -> None:
    rows, recipe = layout.sheet.rows, layout.recipe
    if recipe.transpose or recipe.columns or recipe.derive or recipe.join or len(rows) > _MOST_LABELS:
        return
    left = min(next(at for at, cell in enumerate(row.cells) if cell) for row in rows)
    down = max(header_score([row.at(at) for row in rows]) for at in (left, left + 1))
    if down >= NAMES_AND_DATA - 1 and not _has_failure_data(layout):
        text = "the labels run down the side, so the parts seem to run across the top. Say whether they do."
        layout.ask(None, text, [Answer("The parts run across the top", Recipe(transpose=True))])


def ask_about_join(layout: Layout, others: Iterable[Sheet]) -> None:
    """A library of rates is no system, and a list of parts without its library has no failure data."""
    is_library = _has_failure_data(layout)
    recipe = layout.recipe
    if layout.exported or recipe.join or recipe.columns or recipe.derive:
        return
    if is_library and (recipe.sheet or recipe.range or _counts_parts(layout)):
        return
    for other in filter(None, map(_headed, others)):
        parts, library = (other, layout) if is_library else (layout, other)
        if _has_failure_data(other) == is_library or not (keys := _keys(parts, library)):
            continue
        if is_library and not (_counts_parts(parts) or says(library.sheet.name, "library")):
            continue
        step = _step(library.sheet.name, parts.key(keys[0]), library.key(keys[1]))
        listing, rates = quoted(parts.sheet.name), quoted(library.sheet.name)
        answers = [
            Answer(f"Join {rates} to {listing}", Recipe(sheet=parts.sheet.name, join=(step,))),
            Answer(f"{rates} is the system itself", Recipe(sheet=library.sheet.name)),
        ]
        text = f"{listing} lists parts, and {rates} has failure data by {quoted(keys[1].header)}."
        layout.ask(None, f"{text} Say whether the two sheets belong together.", answers)
        return


def join_step(parts: Layout, sheet: Sheet, name: str) -> str | None:
    """The join by the key that matches best, if any does."""
    if (library := _headed(sheet)) and (keys := _keys(parts, library)):
        return _step(name, parts.key(keys[0]), library.key(keys[1]))
    return None


def _step(name: str, ours: str, theirs: str) -> str:
    return f"{name}:{ours}" + f"={theirs}" * (ours != theirs)


def _headed(sheet: Sheet) -> Layout | None:
    try:
        return headed(sheet)
    except FileError:  # Empty, or too wide to be a table.
        return None


def _counts_parts(table: Layout) -> bool:
    return any(says(each.header, "quantity", "designator") for each in table.columns)


def _keys(parts: Layout, library: Layout) -> tuple[Column, Column] | None:
    """The columns by which most of the parts are found in the library. Namesakes come first."""

    def values(table: Layout) -> list[tuple[Column, set[str]]]:
        columns = [each for each in table.columns if each.header][:_MOST_COLUMNS]
        return [(each, {key_of(cell) for row in table.body if (cell := row.at(each.at))}) for each in columns]

    best, most, known = None, 0.5, values(library)
    for ours, wanted in values(parts):
        for theirs, given in known:
            is_namesake = words(ours.header) == words(theirs.header)
            if 2 * len(given) > len(library.body) and (is_namesake or not all(map(is_number, wanted))):
                found = len(wanted & given) / (len(wanted) or 1)
                if (score := found + bool(found) * is_namesake) > most:
                    best, most = (ours, theirs), score
    return best


def notice_other_lists(layout: Layout, others: Iterable[Sheet]) -> None:
    """A system may have a sheet for each board, and a result must not pass for that of the whole."""
    if layout.exported or layout.recipe.sheet or layout.recipe.join or not layout.header:
        return
    titles = [each for each in layout.header.cells if each]
    if alike := [
        quoted(sheet.name) for sheet in others if any([*filter(None, row.cells)] == titles for row in sheet.rows[:30])
    ]:
        layout.caveats.append(f"The parts in the sheet {listed(alike)} are not included (--sheet).")


def ask_about_budgets(layout: Layout, others: Iterable[Sheet]) -> None:
    recipe = layout.recipe
    if layout.exported or recipe.settings or layout.budgets:
        return
    given = {*map(words, recipe.budgets), *(each.name for each in layout.settings if each.kind == BUDGET)}
    joined = {parts_of(each)[0].casefold() for each in recipe.join}
    for sheet in (each for each in others if each.name.casefold() not in joined):
        budgets = [each for each in settings_in(sheet, layout) if each.kind == BUDGET]
        if rows := [each.row for each in budgets if each.name not in given and (each.name or not given)]:
            named = (each.meaning.name for each in layout.columns if resource_names([each]) & {b.name for b in budgets})
            names = listed([quoted(each) for each in named]) or "a resource"
            answers = [
                Answer(f"Read the budgets in {quoted(sheet.name)}", Recipe(settings=(sheet.name,))),
                Answer("Leave them out", Recipe(settings=(layout.sheet.name,))),
            ]
            text = f"the sheet {quoted(sheet.name)} gives a budget for {names}, from row {rows[0].number}."
            layout.ask(None, f"{text} Say whether it holds for this table.", answers)
            return
