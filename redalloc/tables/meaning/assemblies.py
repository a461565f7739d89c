"""Builds the tree of an outline, and checks each assembly's own figures against its parts."""

from redalloc.errors import FileError
from redalloc.limits import MAX_LEVELS
from redalloc.problem.source import ALTERNATIVES, MODES
from redalloc.tables.cells.numbers import is_blank
from redalloc.tables.cells.sheet import Row
from redalloc.tables.meaning import headers
from redalloc.tables.meaning.figures import ADDITIVE, Figures
from redalloc.tables.meaning.headers import FAILURE_ROLES, RESOURCE
from redalloc.tables.meaning.layout import Column, Item, Layout
from redalloc.tables.meaning.outline import Parents, bullet_width


def tree(layout: Layout, parents: Parents) -> list[Item]:
    """Each row is a part, unless it repeats the name above it and such rows are modes or alternatives."""
    named_by = layout.column_of(headers.SUBSYSTEM)
    reading = layout.recipe.rows or (MODES if layout.with_role(headers.MODE) else None)
    heads = {each.number for each in parents.values() if isinstance(each, Row)}
    below: dict[object, list[Row | str]] = {}
    for row in layout.parts:
        parent = parents.get(row.number)
        if isinstance(parent, str) and parent not in below:
            below.setdefault(None, []).append(parent)
        below.setdefault(parent.number if isinstance(parent, Row) else parent, []).append(row)
    present = {row.number for row in layout.parts}
    reached: set[int] = set()

    def members(key: object, depth: int) -> list[Item]:
        if depth > MAX_LEVELS + 1:
            raise FileError(f"{layout.sheet.place} has more than the limit of {MAX_LEVELS} levels. Flatten some.")
        items: list[Item] = []
        for row in below.get(key, ()):
            if isinstance(row, str):
                items.append(Item(row, members=members(row, depth + 1)))
                continue
            reached.add(row.number)
            name = str(row.at(named_by))[bullet_width(row.at(named_by)) :]
            repeats = bool(items) and not items[-1].members and row.number not in heads and name in ("", items[-1].name)
            layout.repeats_names |= repeats
            if repeats and reading == MODES:
                items[-1].units[-1].append(row)
            elif repeats and reading == ALTERNATIVES:
                items[-1].units.append([row])
            elif (inside := members(row.number, depth + 1)) or row.number not in heads:
                items.append(Item(name, [[row]], members=inside))
        return items

    def is_absent(row: Row) -> bool:
        """Whether it lies inside an assembly that was left out."""
        for _ in range(MAX_LEVELS):
            if not isinstance(parent := parents.get(row.number), Row):
                break
            if (row := parent).number not in present:
                return True
        return False

    items, layout.is_outline = members(None, 0), True
    lost = [row for row in layout.parts if row.number not in reached]
    if circle := next((row for row in lost if not is_absent(row)), None):
        raise FileError(f"{layout.place(circle)}: its assemblies are parts of each other in a circle. Correct one.")
    layout.drop("inside what was left out", lost)
    layout.notes.append("Took the assemblies as blocks whose parts must all work.")
    return items


def settle_own_figures(layout: Layout, figures: Figures) -> None:
    """An assembly's row may add to its parts, or sum them up. Asks about those that do neither plainly."""
    if rows := [row for item in layout.items if item.members for row in _doubtful(layout, figures, item)]:
        text = "this assembly's figures are not what its parts combine to. Say whether they add to those of its parts."
        layout.ask(None, text, layout.row_answers(rows, "Use only the parts", "Add them"), rows[0])


def _doubtful(layout: Layout, figures: Figures, item: Item) -> list[Row]:
    doubtful = [row for each in item.members if each.members for row in _doubtful(layout, figures, each)]
    if not item.units or item.units[0][0].number in layout.skipped:
        return doubtful
    row, own = item.units[0][0], []
    for column in layout.with_role(*FAILURE_ROLES, RESOURCE):
        if is_blank(row.at(column.at)):
            continue
        load = sum(load_of(figures, each, column) for each in item.members)
        plain = figures.loads((each.units[0][0] for each in item.members if each.units), column)
        is_checked = column.meaning.role in (*ADDITIVE, RESOURCE) and figures.load(row, column)
        if is_checked and figures.combines(row, column, load, load * figures.quantity(row), *plain):
            continue
        if row.number in layout.kept or (column.meaning.role == RESOURCE and not load):
            own.append(column.at)
        elif is_checked:
            return [*doubtful, row]
    item.own = tuple(own)
    return doubtful


def load_of(figures: Figures, item: Item, column: Column) -> float:
    rows = item.units[0] if item.units else []
    if not item.members:
        return sum(figures.load(row, column) for row in rows[: 1 if column.meaning.role == RESOURCE else None])
    inside = sum(load_of(figures, each, column) for each in item.members) * (figures.quantity(rows[0]) if rows else 1)
    return inside + (figures.load(rows[0], column) if column.at in item.own else 0)
