"""Chooses the column that names the subsystems, and at most one that names the components."""

from redalloc.tables.cells.numbers import designators_in
from redalloc.tables.meaning import headers, hints
from redalloc.tables.meaning.headers import COMPONENT, IGNORE, NAME, NUMBERING, SUBSYSTEM, UNKNOWN
from redalloc.tables.meaning.hints import says
from redalloc.tables.meaning.layout import Column, Layout
from redalloc.tables.vocabulary import hint, words

_ORDER = (SUBSYSTEM, NAME, COMPONENT, UNKNOWN, NUMBERING)


def choose_names(layout: Layout, text_columns: list[int]) -> None:
    """Other text is left out. A header is believed only if the cells can be what it says."""
    failure = [each.at for each in layout.with_role(*headers.FAILURE_ROLES)]
    rows = [row for row in layout.parts if any(row.at(at) for at in failure)] or layout.parts
    candidates = [
        each
        for each in layout.with_role(*_ORDER)
        if each.chosen
        or (each.at in text_columns if each.meaning.role == UNKNOWN else any(row.at(each.at) for row in layout.parts))
    ]
    values = {each.at: {row.at(each.at) for row in rows} for each in candidates}
    has_modes = bool(layout.with_role(headers.MODE))
    has_options = any(says(each.header, "option") for each in candidates)

    def repeats(column: Column) -> bool:
        return len(values[column.at] - {""}) < len(rows)

    def is_constant(column: Column) -> bool:
        return len(rows) > 1 and len(values[column.at]) == 1 and "" not in values[column.at] and not has_modes

    def role(column: Column) -> str:
        header = column.header
        if column.chosen or column.meaning.role in (SUBSYSTEM, COMPONENT) or says(header, "about"):
            return column.meaning.role
        if says(header, "option"):
            return COMPONENT
        if (says(header, "group") or says(header, "assembly")) and repeats(column) and not is_constant(column):
            return SUBSYSTEM
        is_part = any(each in ("component", "part") for each in hints.phrase(header).split())
        return COMPONENT if is_part and column.at in text_columns else column.meaning.role

    def rank(column: Column) -> tuple[int, ...]:
        own, header, is_stated = role(column), column.header, column.meaning.role == SUBSYSTEM
        return (
            not column.chosen,
            bool(column.origin),
            not is_stated and (is_constant(column) or says(header, "about")),
            says(header, "option") and not is_stated,
            own != SUBSYSTEM and column.at not in text_columns and not (has_options and repeats(column)),
            words(header) in ("type", "model") and repeats(column) and not has_modes and column.at > 0,
            _ORDER.index(own),
            not is_stated,
            own == SUBSYSTEM and not words(header).startswith(("sub", "stage")),
            own == UNKNOWN and repeats(column) != (has_options or has_modes) and column.at > 0,
        )

    candidates.sort(key=rank)
    subsystem = next((each for each in candidates if not (each.chosen and each.meaning.role != SUBSYSTEM)), None)
    is_guess = subsystem is not None and subsystem.meaning.role == UNKNOWN
    if subsystem and is_guess and (is_constant(subsystem) or (says(subsystem.header, "about") and repeats(subsystem))):
        subsystem = None
    if subsystem and role(subsystem) != SUBSYSTEM and not (subsystem.chosen or has_modes or layout.recipe.rows):
        # A bill of materials repeats its descriptions, but not its designators.
        unique = (each for each in layout.columns if each.at in text_columns and not (each.chosen or each.origin))
        lists = (each for each in unique if all(designators_in(str(row.at(each.at))) for row in rows))
        listing = next((each for each in lists if len({row.at(each.at) for row in rows}) == len(rows)), None)
        if repeats(subsystem) and not has_options and listing and listing.meaning.role in (*_ORDER, IGNORE):
            subsystem = layout.columns[listing.at] = listing._replace(meaning=listing.meaning._replace(role=NAME))
    others = [each for each in candidates if each is not subsystem]
    component = next((each for each in others if each.meaning.role == COMPONENT), None)
    component = component or next((each for each in others if role(each) == COMPONENT), None)
    if component is None and subsystem and role(subsystem) == SUBSYSTEM:
        named = (each for each in others if each.meaning.role == NAME and not is_constant(each))
        component = next((each for each in named if words(each.header) in ("name", "item") or repeats(subsystem)), None)
    roles = {each.at: role for each, role in ((component, COMPONENT), (subsystem, SUBSYSTEM)) if each}
    for column in layout.with_role(*_ORDER):
        layout.assign(column, roles.get(column.at, IGNORE))


def name_resources(layout: Layout) -> None:
    """A design's total is a price, not a unit price. A budget that goes by the whole header keeps it."""
    resources = [] if layout.exported else layout.with_role(headers.RESOURCE)
    said = [each.name or str(each.value) for each in layout.settings]
    for column in resources:
        name = column.meaning.name
        found = hint("per_unit").search(name.lower().replace("_", " "))
        if found and not column.header.startswith(headers.USE_PREFIX):
            short = (name[: found.start()] + name[found.end() :]).strip(" _")
            is_named = words(name) in {*map(words, (*layout.recipe.budgets, *said))}
            if not is_named and all(
                words(each.meaning.name) != words(short) for each in layout.with_role(headers.RESOURCE)
            ):
                meaning = column.meaning._replace(name=short[0].upper() + short[1:] if name[0].isupper() else short)
                layout.columns[column.at] = column._replace(meaning=meaning)
