"""Groups the rows into subsystems and assemblies, and settles what the rows under one name are."""

from collections import defaultdict

from redalloc.errors import quoted
from redalloc.problem import fields
from redalloc.problem.figures import listed
from redalloc.problem.source import ALTERNATIVES, MODES, PARTS, READINGS, Recipe
from redalloc.tables.cells.numbers import is_blank
from redalloc.tables.cells.sheet import Row, Verbatim
from redalloc.tables.meaning import headers
from redalloc.tables.meaning.assemblies import settle_own_figures, tree
from redalloc.tables.meaning.figures import Figures
from redalloc.tables.meaning.headers import COMPONENT, IGNORE, RESOURCE, SUBSYSTEM
from redalloc.tables.meaning.hints import says
from redalloc.tables.meaning.labels import DITTO
from redalloc.tables.meaning.layout import Answer, Item, Layout
from redalloc.tables.meaning.outline import Indents, find_parents
from redalloc.tables.meaning.summaries import set_aside_summaries
from redalloc.tables.vocabulary import words

_TOLD = {
    ALTERNATIVES: "alternative components of",
    PARTS: "parts that must all work in",
    MODES: "failure modes, which add, of",
}


def find_items(layout: Layout, figures: Figures, indents: Indents) -> None:
    parents = find_parents(layout, figures, indents)
    skipped = layout.skipped - {each.number for each in parents.values() if isinstance(each, Row)}
    absent = {"as told": [row for row in layout.parts if row.number in skipped]}
    absent["with a quantity of 0"] = [row for row in layout.parts if figures.quantity(row) == 0]
    if not parents:
        _pass_names_down(layout, {row.number for rows in absent.values() for row in rows})
    for reason, rows in absent.items():
        layout.drop(reason, rows)
    if parents:
        layout.items = tree(layout, parents)
    else:
        set_aside_summaries(layout, figures)
        layout.items = _read_groups(layout, _groups(layout))
    settle_own_figures(layout, figures)


def _pass_names_down(layout: Layout, leaving: set[int]) -> None:
    """The rows below one that is left out must not pass to the name above it."""
    at, name = layout.column_of(SUBSYSTEM), None
    for position, row in enumerate(layout.parts if leaving and at is not None else ()):
        is_named = row.at(at) and row.at(at) not in DITTO
        if row.number in leaving:
            name = row.at(at) if is_named else name
            continue
        if name and not is_named:
            layout.parts[position] = row._replace(cells=[name if i == at else c for i, c in enumerate(row.cells)])
        name = None


def _places(layout: Layout, named_by: int | None) -> dict[int, str]:
    """By row, the group that tells it from a namesake in another group, as a column to the left gives it."""
    left = [each for each in layout.with_role(IGNORE) if each.at < (named_by or 0) and not (each.chosen or each.reason)]
    for column in reversed([each for each in left if says(each.header, "place", "group", "assembly")]):
        group, groups, by_name = "", {}, defaultdict(set)
        for row in layout.parts:
            groups[row.number] = group = str(row.at(column.at)) or group
            by_name[row.at(named_by)].add(group)
        shared = {name for name, held in by_name.items() if name and name not in DITTO and len(held) > 1}
        if shared and not layout.exported and layout.recipe.rows != ALTERNATIVES:
            layout.notes.append(
                f"Told apart the rows called {listed(sorted(quoted(str(each)) for each in shared))} by {column.label}."
            )
            return {row.number: groups[row.number] for row in layout.parts if row.at(named_by) in shared}
    return {}


def _groups(layout: Layout) -> list[Item]:
    """By name. A row with no data for a part heads the rows below it, or else is a remark."""
    named_by = layout.column_of(SUBSYSTEM)
    numeric = [each.at for each in layout.with_role(*(each.key for each in fields.COMPONENT_FIELDS), RESOURCE)]
    quantity_at, component_at = layout.column_of(headers.QUANTITY), layout.column_of(COMPONENT)
    groups: dict[str, Item] = {}
    headings: dict[str, list[Row]] = {}
    name, kept, places = "", layout.kept, _places(layout, named_by)
    for row in layout.parts:
        cell = row.at(named_by)
        own = "" if cell in DITTO and not isinstance(cell, Verbatim) else str(cell)
        own += f" ({places[row.number]})" if own and row.number in places else ""
        # A named row that says "n/a" is a part whose data is missing, and so is a component with a quantity.
        is_bare = all(is_blank(cell := row.at(at)) and not (own and cell and cell not in DITTO) for at in numeric)
        if is_bare and row.number not in kept and not (row.at(component_at) and row.at(quantity_at)):
            name = own or name
            headings.setdefault(name, []).append(row)
            continue
        name = f"S{len(groups) + 1}" if named_by is None else own or name
        if name not in groups:
            groups[name] = Item(name, headings=headings.setdefault(name, []))
        groups[name].units.append([row])
    return [*groups.values(), *(Item(name, headings=each) for name, each in headings.items() if name not in groups)]


def _read_groups(layout: Layout, groups: list[Item]) -> list[Item]:
    component_at, reading = layout.column_of(COMPONENT), layout.recipe.rows
    if not (several := [each for each in groups if len(each.units) > 1]):
        return groups
    layout.repeats_names = True
    if layout.with_role(headers.MODE) and (reading is None or component_at is not None) and reading != MODES:
        for group in several:
            group.units = _by_unit(group, component_at)
        _tell(layout, MODES, [each for each in several if any(len(rows) > 1 for rows in each.units)])
        several = [each for each in several if len(each.units) > 1]
    reading = reading or (_evident_reading(layout, several) if several else None)
    if reading is None:
        if several and not layout.questions:
            _ask_about_rows(layout, several[0])
        return groups
    _tell(layout, reading, several)
    for group in groups:
        if reading == MODES and group.units:
            group.units = [[row for rows in group.units for row in rows]]
        elif reading == PARTS and layout.is_safety:
            group.is_channel = len(group.units) > 1
        elif reading == PARTS and (len(group.units) > 1 or (group.units and group.units[0][0].at(component_at))):
            _split(group, component_at)
    return groups


def _tell(layout: Layout, reading: str, groups: list[Item]) -> None:
    if names := [quoted(each.name) for each in groups]:
        layout.notes.append(f"Took several rows as {_TOLD[reading]} {listed(names)} (--rows).")


def _by_unit(group: Item, component_at: int | None) -> list[list[Row]]:
    units: dict[str, list[Row]] = {}
    name = ""
    for (row,) in group.units:
        name = str(row.at(component_at)) or name
        units.setdefault(name, []).append(row)
    return list(units.values())


def _split(group: Item, component_at: int | None) -> None:
    """Makes an assembly of a group. Among named parts, a first or last row with no name is the assembly's own."""
    unnamed = [rows for rows in group.units if not rows[0].at(component_at)]
    own = unnamed if len(unnamed) == 1 and unnamed[0] in (group.units[0], group.units[-1]) else []
    for at, rows in enumerate((each for each in group.units if each not in own), 1):
        group.members.append(Item(str(rows[0].at(component_at)) or f"{group.name} {at}", [rows]))
    group.units = own
    if not own and group.headings:
        group.units, group.headings = [group.headings[:1]], group.headings[1:]


def _evident_reading(layout: Layout, several: list[Item]) -> str | None:
    """None unless the evidence points one way."""
    name, component = (next(iter(layout.with_role(role)), None) for role in (SUBSYSTEM, COMPONENT))
    header, part = name.header if name else "", component.header if component else ""
    has_modes, is_assembly = bool(layout.with_role(headers.MODE)), says(header, "assembly")
    has_list = bool(layout.with_role(headers.QUANTITY)) or any(says(c.header, "designator") for c in layout.columns)
    if (
        says(part, "option")
        or layout.with_role(headers.MIXING, headers.CHANNEL)
        or (component and component.origin and component.chosen)
        or (layout.exported and not (has_list or has_modes))
    ):
        return ALTERNATIVES
    if has_modes or (is_assembly and component and (has_list or says(part, "part"))):
        return PARTS
    if is_assembly or has_list or layout.is_safety:
        return None
    is_stated = says(header, "group") or headers.meaning_of(header).role == SUBSYSTEM
    resources = layout.with_role(RESOURCE)
    # With nothing to choose by, rows under one name are as likely to be its parts.
    is_limited = bool(layout.blocks or layout.with_role(fields.MAX.key, fields.OWN_COUNT.key))
    if is_stated and words(part).startswith("compon") and (resources or (is_limited and words(header) == SUBSYSTEM)):
        return ALTERNATIVES
    # Alternatives trade reliability against something. Modes repeat their unit's cost, or give it once.
    trades = any(_differs(each.at, several) for each in resources)
    if component:
        is_kind = words(part) in ("type", "model")
        return ALTERNATIVES if (trades or (resources and is_stated)) and (is_stated or is_kind) else None
    if (
        words(header) == SUBSYSTEM
        and (resources or is_limited)
        and not any(_differs(each.at, several) for each in layout.with_role(IGNORE))
    ):
        return ALTERNATIVES  # The plainest table, with nothing that speaks of parts or modes.
    unknown = (
        each
        for each in layout.with_role(IGNORE)
        if not (each.chosen or each.reason or says(each.header, "about") or says(each.header, "inert"))
        and headers.meaning_of(each.header).role not in (IGNORE, headers.NUMBERING)
    )
    is_plain = (is_stated or words(header) == "name") and not any(_differs(each.at, several) for each in unknown)
    return ALTERNATIVES if (trades or layout.blocks) and is_plain else None


def _differs(at: int, several: list[Item]) -> bool:
    return any(len({rows[0].at(at) for rows in group.units} - {""}) > 1 for group in several)


def _ask_about_rows(layout: Layout, group: Item) -> None:
    name = next(iter(layout.with_role(SUBSYSTEM)), None)
    answers = [Answer(label, Recipe(rows=key)) for key, label in READINGS["rows"].items()]
    if layout.with_role(COMPONENT) and (layout.is_safety or not layout.with_role(RESOURCE)):
        answers.insert(0, answers.pop(1))  # Parts are the likeliest.
    if name and not name.chosen and layout.column_of(COMPONENT) is not None:
        answers.append(layout.answer("This column does not name the subsystems", IGNORE, name))
    layout.ask(name, f"{len(group.units):,} rows are under {quoted(group.name)}. Say what such rows are.", answers)
