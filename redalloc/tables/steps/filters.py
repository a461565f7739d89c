"""The step that keeps parts by a value. Unlike a row's number, that holds for the next revision too."""

from redalloc.errors import FileError, quoted
from redalloc.tables.meaning.layout import Layout
from redalloc.tables.steps.joins import key_of


def keep_matching(layout: Layout) -> None:
    """Budgets and settings stay, whatever they hold."""
    for step in layout.recipe.where:
        name, equals, values = step.partition("=")
        is_excluded, wanted = name.endswith("!"), set(map(key_of, values.split("|")))
        if not equals:
            raise FileError(f'The test {quoted(step)} needs a header and a value, as in "Zone=North" or "Fitted!=DNP".')
        try:
            column = layout.find(name.removesuffix("!").strip())
        except LookupError as error:
            raise FileError(f"{layout.sheet.place}: the test {quoted(step)} fails, since {error}") from None
        failing = {row.number for row in layout.parts if (key_of(row.at(column.at)) in wanted) == is_excluded}
        if failing and len(failing) == len({row.number for row in layout.parts}):
            raise FileError(f"{layout.place(None, column.at)}: no row passes the test {quoted(step)}.")
        layout.skipped |= failing
        layout.filtered.add(column.at)
