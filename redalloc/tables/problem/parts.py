"""Turns a sheet whose layout is known into a problem."""

from dataclasses import replace
from typing import Any

from redalloc.errors import quoted
from redalloc.limits import MAX_BLOCKS, MAX_COMPONENTS, MAX_SUBSYSTEMS
from redalloc.problem import fields
from redalloc.problem.caveats import WHOLE_ASSEMBLIES
from redalloc.problem.definition import Block, Component, Problem, Subsystem
from redalloc.problem.source import ASSEMBLIES, PARTS, POSITIONS
from redalloc.tables.cells.numbers import is_blank, is_number
from redalloc.tables.cells.sheet import Row
from redalloc.tables.meaning import headers
from redalloc.tables.meaning.headers import FAILURE_ROLES
from redalloc.tables.meaning.layout import Column, Item, Layout
from redalloc.tables.meaning.refusals import TOO_MANY_SUBSYSTEMS
from redalloc.tables.problem.blocks import with_blocks
from redalloc.tables.problem.components import Components
from redalloc.tables.problem.counts import Counter, Counts
from redalloc.tables.problem.remarks import quantity_remarks, remarks_on
from redalloc.tables.problem.settings import check_own_units, notes_of, resources_of, settings_of, title_of
from redalloc.tables.problem.values import WORDS, CellReader

_RULES = (*(each.key for each in fields.SUBSYSTEM_FIELDS), *WORDS)
_BLOCK_RULES = {headers.REDUNDANCY, *(each.key for each in fields.BLOCK_FIELDS)}
_MIN, _MAX = fields.MIN.key, fields.MAX.key
# Where spares may go: to the item as a whole, to what it holds, or nowhere.
_WHOLE, _INSIDE, _NOWHERE = range(3)


def build(table: Layout, lenient: bool) -> Problem:
    """Adds to the layout's notes what was left out and assumed. If `lenient`, bad or empty cells come in as drafts."""
    return _Builder(table, lenient).problem()


class _Builder:
    def __init__(self, table: Layout, lenient: bool) -> None:
        self._table, self._reader = table, CellReader(table, table.recipe.decimal, lenient)
        self._components, self._counter = Components(table, self._reader), Counter(table, self._reader)
        self._rules, self._named_by = table.with_role(*_RULES), table.column_of(headers.SUBSYSTEM)
        self._subsystems: list[Subsystem] = []
        self._blocks: list[Block] = []
        self._taken: dict[str, int] = {}  # The names in use, each with the last number that told a namesake apart.
        self._spares = table.recipe.spares or (PARTS if table.recipe.quantity == POSITIONS else ASSEMBLIES)
        self._has_capped, self._is_interactive = False, lenient

    def problem(self) -> Problem:
        table, reader = self._table, self._reader
        items, remarks = self._sorted_items()
        # An outline under one top row is the system itself, which is not to be copied.
        is_system = len(items) == 1 and bool(items[0].members) and table.is_outline
        self._taken = dict.fromkeys((item.name for item in items), 1)
        seen = set()
        for item in items:
            name = self._unique(item.name, "") if item.name in seen else item.name
            seen.add(name)
            self._add(item, name, _INSIDE if is_system else _WHOLE, self._rules)
        if len(self._blocks) > MAX_BLOCKS:
            reader.refuse(None, None, f"has more than the limit of {MAX_BLOCKS:,} blocks. Split the system.")
        check_own_units(table, reader)
        resources, (title, captions) = resources_of(table, reader), title_of(table)
        counted = quantity_remarks(table, self._counter.readings)
        problem = Problem(
            tuple(self._subsystems),
            resources,
            title=title,
            blocks=tuple(self._blocks),
            notes="\n".join(filter(None, [notes_of(table), *counted])),
            **settings_of(table, reader, self._subsystems),
        )
        problem = with_blocks(problem, table, reader, {each.name: each.rows or each.members[0].rows for each in items})
        reader.finish()
        table.caveats += [f"{each[:-1]} (--quantity)." for each in counted]
        table.notes += [*table.caveats, *remarks_on(table, problem, remarks, captions, reader.drafts)]
        if self._has_capped:
            table.caveats.append(WHOLE_ASSEMBLIES)
            if table.recipe.spares or not self._is_interactive:  # Otherwise it is about to be asked.
                table.notes.append("Gave spares only to whole assemblies, and none to their parts (--spares).")
        if table.recipe.spares == PARTS and self._blocks:
            table.caveats.append("Spares are single parts: no assembly is copied whole (--spares both).")
        return problem

    def _sorted_items(self) -> tuple[list[Item], list[Row]]:
        """The items with parts, and the rows that are only remarks."""
        table = self._table
        filled = [item for item in table.items if item.units or item.members]
        if not filled:
            self._reader.refuse(table.header, None, "there are no rows of parts with numbers below this header.")
        settings = [
            each.at
            for each in table.with_role(*_RULES, headers.PARENT, headers.QUANTITY, headers.VOTING)
            if each.uses != ()
        ]
        component_at = table.column_of(headers.COMPONENT)
        first, last = min(each.start for each in filled), max(each.start for each in filled)
        bare = [item for item in table.items if not (item.units or item.members)]
        has_sections = any(item.start < first for item in bare)
        items, remarks = [], []
        for item in table.items:
            is_filled, missing = bool(item.units or item.members), []
            for row in item.headings:
                has_settings = any(not is_blank(row.at(at)) for at in settings)
                has_numbers = any(is_number(cell) for at, cell in enumerate(row.cells) if at != self._named_by)
                # A name among the parts is a part whose data is missing, unless such rows head sections.
                is_among = (first < row.number < last or has_numbers) and not has_sections and not table.blocks
                if not is_filled and (has_settings or (is_among and row.at(self._named_by))):
                    missing.append([row])
                elif not is_filled or row.at(component_at) or not (has_settings or row.at(self._named_by)):
                    remarks.append(row)
            if is_filled or missing:
                items.append(item if is_filled else Item(item.name, missing))
        if len(items) > len(filled):
            items.sort(key=lambda item: item.start)
        return items, sorted(remarks, key=lambda row: row.number)

    def _unique(self, name: str, parent: str) -> str:
        """Parts lists use a name in many assemblies, but a project only once."""
        if name in self._taken and parent:
            name = f"{name} ({parent})"
        base = name
        while name in self._taken:
            self._taken[base] += 1
            name = f"{base} {self._taken[base]}"
        self._taken[name] = 1
        return name

    def _add(self, item: Item, name: str, spares: int, columns: list[Column]) -> list[str]:
        """Returns the names that stand for it."""
        reader, rows = self._reader, item.rows
        if not item.name:
            reader.refuse((rows or item.members[0].rows)[0], self._named_by, "needs the name of a subsystem.")
        rules = reader.agreed(name, rows, columns, reader.block_value if item.members else reader.value)
        counts = self._counter.read(rows, rules.get(fields.REQUIRED.key))
        if counts.required is not None:
            rules[fields.REQUIRED.key] = counts.required
        if counts.redundancy not in ("", fields.ACTIVE):  # Any column of that name says more exactly which standby.
            rules.setdefault(headers.REDUNDANCY, counts.redundancy)
        if spares == _NOWHERE and _MAX not in rules:
            self._has_capped = True
            given = (counts.installed, rules.get(_MIN), counts.required, 1)
            rules[_MAX] = next(each for each in given if isinstance(each, int) and each)
            rules |= {_MIN: counts.installed} if counts.installed and _MIN not in rules else {}
        names = [name]
        if counts.positions > 1:
            names = [self._unique(f"{name} {at}", "") for at in range(1, counts.positions + 1)]
        for each in names:
            if item.members:
                self._add_assembly(item, each, rules, counts, spares)
            else:
                self._add_subsystem(item, each, rules, counts)
        if counts.positions > 1 and self._table.blocks:  # Other blocks know it by its name.
            self._blocks.append(Block(name, tuple(names)))
            return [name]
        return names

    def _add_subsystem(self, item: Item, name: str, rules: dict[str, Any], counts: Counts) -> None:
        if len(item.units) > MAX_COMPONENTS:
            cause = f"{quoted(name)} has more than the limit of {MAX_COMPONENTS} components. Remove some."
            self._reader.refuse(None, self._named_by, cause)
        parts = [self._components.read(rows, counts.quantity) for rows in item.units]
        parts = [replace(each, channel=each.channel or name) for each in parts] if item.is_channel else parts
        if counts.installed and all(each.own_count is None for each in parts):
            parts[0] = replace(parts[0], own_count=counts.installed)
        self._keep(Subsystem(name, tuple(parts), **rules, notes=self._reader.notes(item.rows)))

    def _keep(self, subsystem: Subsystem) -> None:
        self._subsystems.append(subsystem)
        if len(self._subsystems) > MAX_SUBSYSTEMS:
            self._reader.refuse(None, None, TOO_MANY_SUBSYSTEMS)

    def _add_assembly(self, item: Item, name: str, rules: dict[str, Any], counts: Counts, spares: int) -> None:
        """Spares are whole copies of an outermost assembly, unless the recipe says otherwise."""
        shared = {} if item.rows or self._table.is_outline else self._shared_limits(item)
        rules = {key: value for key, value in (rules | shared).items() if key != headers.MIXING}
        for key in rules.keys() - _BLOCK_RULES:
            del rules[key]
            cause = "is only for a part, but this row is an assembly. Move it to a part, or clear the cell."
            self._reader.refuse(item.rows[0], self._table.column_of(key), cause)
        inside = _WHOLE if spares == _INSIDE or self._spares != ASSEMBLIES else _NOWHERE
        if spares == _WHOLE and self._spares != PARTS:
            rules.setdefault(_MAX, fields.ANY)
        at, columns = len(self._blocks), [each for each in self._rules if each.meaning.role not in shared]
        self._blocks.append(Block(name))
        members = [
            new for each in item.members for new in self._add(each, self._unique(each.name, name), inside, columns)
        ]
        if item.own:
            members.append(self._add_itself(item, name, counts))
        notes = self._reader.notes(item.rows)
        self._blocks[at] = Block(name, tuple(members), **rules, own_count=counts.installed, notes=notes)

    def _shared_limits(self, item: Item) -> dict[str, Any]:
        """A Min or Max that all the parts give alike, or only the first, is that of the name above them."""
        shared = {}
        rows = [row for member in item.members for row in member.rows]
        for column in self._table.with_role(_MIN, _MAX):
            first, *rest = (row.at(column.at) for row in rows)
            if not is_blank(first) and set(rest) in ({first}, {""}, set()):
                shared[column.meaning.role] = self._reader.block_value(rows[0], column)
        return shared

    def _add_itself(self, item: Item, name: str, counts: Counts) -> str:
        """One more member, for what an assembly's own row adds to its parts."""
        row, figures = item.units[0][0], self._table.with_role(*FAILURE_ROLES, headers.RESOURCE)
        dropped = {each.at for each in figures} - set(item.own)
        row = row._replace(cells=["" if at in dropped else cell for at, cell in enumerate(row.cells)])
        if any(each.at in item.own for each in self._table.with_role(*FAILURE_ROLES)):
            part = self._components.read([row], counts.quantity)
        else:
            last = self._subsystems[-1].components[0]
            is_timed = last.mttr is None and (last.failure_rate, last.mtbf) != (None, None)
            never: dict[str, Any] = {"failure_rate" if is_timed else "failure_probability": 0}
            part = Component(use=self._components.use([row], counts.quantity), **never)
        name = self._unique(f"{name} itself", "")
        self._keep(Subsystem(name, (part,), max=1))
        return name
