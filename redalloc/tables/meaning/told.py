"""Gives columns the meanings that the user has named."""

from redalloc.errors import FileError, quoted
from redalloc.tables.meaning import headers
from redalloc.tables.meaning.headers import FIELDS, Meaning, meaning_of
from redalloc.tables.meaning.hints import failure_hint
from redalloc.tables.meaning.layout import FOR_LINE, Column, Layout
from redalloc.tables.vocabulary import split_unit, words


def apply_meanings(layout: Layout) -> None:
    for column in layout.with_role(headers.UNKNOWN) if layout.table_format == 1 else ():
        if column.header:  # That format had no quantities or details, so a column with such a name is a resource.
            layout.columns[column.at] = column._replace(meaning=_chosen_meaning(column, headers.RESOURCE), chosen=True)
    for key, choice in layout.recipe.columns.items():
        if (key, choice) == (headers.OTHERS, headers.IGNORE):
            continue
        try:
            column = layout.find(key)
        except LookupError as error:
            raise FileError(f"{layout.sheet.place}: {error}") from None
        meaning = _chosen_meaning(column, choice)
        if column.meaning.for_line and not column.chosen:  # Its formula has multiplied by the quantity.
            meaning = meaning._replace(for_line=True)
        layout.columns[column.at] = column._replace(meaning=meaning, chosen=True)


def _chosen_meaning(column: Column, choice: str) -> Meaning:
    if choice.casefold().startswith(FOR_LINE) and words(choice) != "total hours":
        return _chosen_meaning(column, choice[len(FOR_LINE) :])._replace(for_line=True)
    if (role := words(choice).replace(" ", "_")) in headers.LIST_LABELS:
        return Meaning(role, column.header)
    if words(choice) in (headers.RESOURCE, headers.IGNORE):
        name, unit = split_unit(column.header.removeprefix(headers.USE_PREFIX))
        return Meaning(words(choice), name or f"Column {column.letter}", unit)
    if role := headers.structure_role(choice):
        return Meaning(role, column.header)
    meaning = headers.detail_meaning(choice) or meaning_of(choice)
    if meaning.role in headers.WORD_LABELS or meaning.role == headers.TEST_USE:
        return meaning
    if meaning.role in FIELDS:
        own = headers.detail_meaning(column.header) or column.meaning
        inherited = meaning._replace(unit=meaning.unit or (failure_hint(column.header) or own[1:3])[1])
        return inherited if inherited.scale is not None else meaning
    if meaning.role in headers.CONVERTED_LABELS:
        return meaning._replace(unit=meaning.unit or column.meaning.unit)
    if meaning.role in (headers.SUBSYSTEM, headers.COMPONENT, headers.REDUNDANCY, headers.MIXING, *headers.TEXT_LABELS):
        return meaning
    raise FileError(
        f"{quoted(choice)} is not a meaning for a column. Use subsystem, component, resource, quantity, ignore, "
        'or a header such as failure_probability, "reliability (%)", "failure_rate (FIT)" or mtbf.'
    )
