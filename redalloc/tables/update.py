"""A table as an update of a project. Rows are matched by name, and what the table has no column for is kept."""

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import fields as dataclass_fields
from dataclasses import replace
from typing import Any, NamedTuple, TypeVar

from redalloc.errors import quoted
from redalloc.problem import fields
from redalloc.problem.definition import Block, Component, Problem, Resource, Subsystem, component_name
from redalloc.problem.figures import listed
from redalloc.problem.numbers import Draft, Use, number_text
from redalloc.problem.spelling import folded
from redalloc.structure.editing.membership import renamed, taken_out
from redalloc.tables.problem.values import WORDS
from redalloc.tables.update_details import with_details
from redalloc.text.changes import Change, changes, keyed
from redalloc.text.grids import resource_label

_Item = TypeVar("_Item", Subsystem, Block)
_Note = Callable[[str], None]
_KEYS = {
    Subsystem: (*(each.key for each in fields.SUBSYSTEM_FIELDS), *WORDS),
    Block: (*(each.key for each in fields.BLOCK_FIELDS if each is not fields.NEEDS), "redundancy"),
}
# What a table says of the whole project replaces the project's own. The rest is merged, or is not the table's to say.
_SETTINGS = {each.name for each in dataclass_fields(Problem)} - {"subsystems", "resources", "blocks", "goal", "source"}
_GIVE_REQUIRED = {"quantity", "voting"}  # Roles of other columns that say how many must work.


class Update(NamedTuple):
    """`matched` counts the table's rows that the project has too. `lacking` names the project's other rows."""

    problem: Problem
    changes: list[Change]
    notes: list[str]
    matched: int
    lacking: list[str]


def update(old: Problem, table: Problem, roles: Collection[str] = (), remove: bool = False) -> Update:
    """`roles` are those of the table's columns, which tell a column that was emptied from one that is missing.

    The subsystems and alternatives that the table lacks stay, unless `remove`. So do blocks, which a table without
    any says nothing about.
    """
    notes: list[str] = []
    table = _respelled(table, old)
    names = _names(table.items)
    shared = tuple(each for each in old.subsystems if each.name.strip() in names)
    table = with_details(table, replace(old, subsystems=shared), notes.append, roles)
    notes = [each for each in notes if not each.endswith("no such row.")]  # Such a row stays, or is listed as removed.
    merger = _Merger(old, table, roles, remove)
    problem = replace(
        table,
        subsystems=merger.subsystems(),
        **{key: getattr(table, key) or getattr(old, key) for key in _SETTINGS},
        source=old.source if old.source and not (table.source and table.source.path) else table.source,
    )
    problem = _with_resources(merger.with_blocks(problem), old, table, notes.append)
    return Update(problem, changes(old, problem), notes, len(names & _names(old.items)), merger.lacking)


def _names(items: Iterable[Subsystem | Block]) -> set[str]:
    return {each.name.strip() for each in items}


def _spellings(new: Sequence[str], old: Sequence[str]) -> dict[str, str]:
    """The project's spelling of each name that differs only in case or spacing, where that leaves no doubt."""

    def unique(names: Sequence[str]) -> dict[str, str]:
        counts = Counter(map(folded, names))
        return {key: name for name in names if counts[key := folded(name)] == 1}

    known = unique(old)
    return {name: known[key] for key, name in unique(new).items() if known.get(key, name) != name}


def _respelled(table: Problem, old: Problem) -> Problem:
    rows = _spellings([each.name for each in table.items], [each.name for each in old.items])
    uses = _spellings([each.name for each in table.resources], [each.name for each in old.resources])
    before = {each.name.strip(): each.components for each in old.subsystems}

    def renaming(amounts: Mapping[str, Any]) -> dict[str, Any]:
        return {uses.get(name, name): amount for name, amount in amounts.items()}

    def subsystem(item: Subsystem) -> Subsystem:
        name = rows.get(item.name, item.name)
        ours, theirs = ([part.name for part in parts] for parts in (item.components, before.get(name.strip(), ())))
        # An only component need not be named on both sides.
        spelled = {"": theirs[0]} if ours == [""] and len(theirs) == 1 else _spellings(ours, theirs)
        if name == item.name and not spelled and not uses:
            return item
        parts = (
            replace(
                part, name=spelled.get(part.name, part.name), use=renaming(part.use), test_use=renaming(part.test_use)
            )
            for part in item.components
        )
        return replace(item, name=name, components=tuple(parts))

    table = renamed(table, rows)
    return replace(
        table,
        subsystems=tuple(map(subsystem, table.subsystems)),
        blocks=tuple(replace(each, name=rows.get(each.name, each.name)) for each in table.blocks),
        resources=tuple(replace(each, name=uses.get(each.name, each.name)) for each in table.resources),
        goal=table.goal and replace(table.goal, minimize=uses.get(table.goal.minimize, table.goal.minimize)),
    )


def _other_unit(before: Resource, after: Resource | None) -> bool:
    return after is not None and after.unit not in ("", before.unit) and before.unit != ""


class _Merger:
    def __init__(self, old: Problem, table: Problem, roles: Collection[str], remove: bool) -> None:
        self._old, self._table, self._remove = old, table, remove
        self._names = _names(table.items)
        self._resources = {each.name: each for each in table.resources}
        self._old_units = {r.name: r.unit for r in old.resources if _other_unit(r, self._resources.get(r.name))}
        given = {*roles, *[fields.REQUIRED.key] * bool(_GIVE_REQUIRED.intersection(roles))}
        self._unsaid = {
            type(blank): [
                key
                for key in _KEYS[type(blank)]
                if key not in given and all(getattr(each, key) == getattr(blank, key) for each in items)
            ]
            for blank, items in ((Subsystem(""), table.subsystems), (Block(""), table.blocks))
        }
        counted = any(part.own_count is not None for each in table.subsystems for part in each.components)
        self._keeps_counts = not counted and fields.OWN_COUNT.key not in given
        self.lacking: list[str] = []

    def subsystems(self) -> tuple[Subsystem, ...]:
        """In the project's order, and then those that are new."""
        waiting = dict(keyed(self._table.subsystems))
        rows = []
        for key, before in keyed(self._old.subsystems):
            if after := waiting.pop(key, None):
                rows.append(replace(self._ruled(after, before), components=self._components(after, before)))
            elif key[1] or key[0] not in self._names:  # Otherwise it has become a block.
                self.lacking.append(before.name)
                if not self._remove:
                    rows.append(replace(before, components=tuple(map(self._left, before.components))))
        return (*rows, *waiting.values())

    def _ruled(self, after: _Item, before: _Item) -> _Item:
        kept = {key: getattr(before, key) for key in self._unsaid[type(after)]}
        return replace(after, notes=after.notes or before.notes, **kept)

    def _components(self, after: Subsystem, before: Subsystem) -> tuple[Component, ...]:
        if len(before.components) == 1 and not before.components[0].name and after.components[0].name:
            if len(after.components) > 1:
                return after.components  # Named alternatives take the place of a row that named none.
            return (self._component(after.components[0], before.components[0]),)
        waiting = dict(keyed(after.components))
        parts = []
        for at, (key, part) in enumerate(keyed(before.components)):
            if match := waiting.pop(key, None):
                parts.append(self._component(match, part))
            else:
                self.lacking.append(f"{before.name} / {component_name(before, at)}")
                parts += [] if self._remove else [self._left(part)]
        return (*parts, *waiting.values())

    def _component(self, after: Component, before: Component) -> Component:
        uses = {name: amount for name, amount in before.use.items() if name not in self._resources}
        count = before.own_count if self._keeps_counts else after.own_count
        return replace(after, use={**uses, **after.use}, own_count=count) if uses or count != after.own_count else after

    def _left(self, part: Component) -> Component:
        """A row that stays as it was must not have its amounts read in the table's unit."""
        if stale := self._old_units.keys() & part.use.keys():
            marked = {name: Draft(f"{number_text(part.use[name])} in {self._old_units[name]}") for name in stale}
            return replace(part, use={**part.use, **marked})
        return part

    def with_blocks(self, problem: Problem) -> Problem:
        """The table places what its blocks hold. Any other row stays in its block, if that block stays."""
        table, old = self._table, self._old
        left = [each for each in old.blocks if each.name.strip() not in self._names]
        if table.blocks:
            self.lacking += [each.name for each in left]
            left *= not self._remove
        placed = {name.strip() for each in table.blocks for name in each.members}
        gone = _names(old.items) - _names((*problem.items, *left))
        kept = dict(keyed(taken_out(replace(old, blocks=tuple(left)), placed | gone).blocks))
        unplaced = _names((*problem.subsystems, *kept.values())) - self._names
        waiting, blocks = dict(keyed(table.blocks)), []
        for key, before in keyed(old.blocks):
            if after := waiting.pop(key, None):
                staying = (name for name in before.members if name.strip() in unplaced)
                blocks.append(replace(self._ruled(after, before), members=(*after.members, *staying)))
            elif key in kept:
                blocks.append(kept[key])
        return replace(problem, blocks=(*blocks, *waiting.values()))


def _with_resources(problem: Problem, old: Problem, table: Problem, note: _Note) -> Problem:
    """A budget carries over to the resource of the same name, unless the table gives that another unit."""
    used = {name for each in problem.subsystems for part in each.components for name in part.use}
    given = {each.name: each for each in table.resources}
    resources = []
    for before in old.resources:
        after = given.pop(before.name, None)
        if after and not _other_unit(before, after):
            budget = before.budget if after.budget is None else after.budget
            resources.append(
                replace(
                    before,
                    budget=budget,
                    unit=after.unit or before.unit,
                    running_only=after.running_only or before.running_only,
                )
            )
        elif after or before.name in used:
            resources.append(after or before)
            if after and after.budget is None and before.budget is not None:
                note(f"The budget of {resource_label(before)} is not kept: the table gives it in {after.unit}.")
        elif before.budget is not None:
            note(f"The budget of {resource_label(before)} is not kept: the table has no such column.")
    resources += given.values()
    goal = table.goal or old.goal
    if goal and all(each.name != goal.minimize for each in resources):
        note(f"The target is not kept: the table has no column {goal.minimize}.")
        goal = None
    return _with_gaps_marked(replace(problem, resources=tuple(resources), goal=goal), old, table, note)


def _with_gaps_marked(problem: Problem, old: Problem, table: Problem, note: _Note) -> Problem:
    """A row from one side has no use of a resource that only the other side knows. That must not pass for free."""
    sides = [
        (
            {each.name for each in side.resources},
            {(s.name.strip(), p.name.strip()) for s in side.subsystems for p in s.components},
        )
        for side in (old, table)
    ]
    unnamed = {name for name, part in sides[0][1] if not part}
    gaps: dict[str, list[str]] = {}
    subsystems = []
    for item in problem.subsystems:
        parts = []
        for part in item.components:
            key = item.name.strip(), part.name.strip()
            known = set().union(*(names for names, rows in sides if key in rows))
            if len(item.components) == 1 and key[0] in unnamed:
                known |= sides[0][0]
            marked: dict[str, Use] = {}
            for resource in problem.resources:
                if resource.name not in known and resource.name not in part.use:
                    gaps.setdefault(resource.name, []).append(quoted(item.name))
                    marked[resource.name] = Draft()
            parts.append(replace(part, use={**part.use, **marked}) if marked else part)
        subsystems.append(item if tuple(parts) == item.components else replace(item, components=tuple(parts)))
    for name, rows in gaps.items():
        where = listed(list(dict.fromkeys(rows)))
        note(f"Neither the table nor the project gives the {name} of {where}. It is marked, to be filled in.")
    return replace(problem, subsystems=tuple(subsystems))
