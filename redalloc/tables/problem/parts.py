"""Turns a sheet whose layout is known into a problem, and says what was left out."""

from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from typing import Any

from redalloc.errors import quoted
from redalloc.limits import MAX_COMPONENTS, MAX_SUBSYSTEMS
from redalloc.model import fields
from redalloc.model.figures import listed, plural
from redalloc.model.problem import Component, Problem, Resource, Subsystem
from redalloc.tables.cells.numbers import is_blank, read_cell
from redalloc.tables.cells.sheet import Row, Verbatim
from redalloc.tables.meaning import headers
from redalloc.tables.meaning.blocks import gives
from redalloc.tables.meaning.columns import TOO_MANY_SUBSYSTEMS
from redalloc.tables.meaning.doubts import check_columns, with_evident_percent
from redalloc.tables.meaning.headers import FAILURE_ROLES, FIELDS
from redalloc.tables.meaning.layout import Column, Layout
from redalloc.tables.meaning.rows import DITTO
from redalloc.tables.meaning.units import scale_of
from redalloc.tables.problem.blocks import with_blocks
from redalloc.tables.problem.settings import goal_of, mission_time_of, notes_of, resources_of, title_of
from redalloc.tables.problem.values import WORDS, CellReader

_RATE_UNITS = {Fraction(1, 10**places): unit for unit, places in fields.RATE_UNITS.items()}
_SUBSYSTEM_ROLES = (*(each.key for each in fields.SUBSYSTEM_FIELDS), *WORDS)
_COMPONENT_ROLES = {each.key for each in fields.COMPONENT_FIELDS}
_PAIRS = {
    "mttr": "mtbf",
    "weibull_scale": "weibull_shape",
    "weibull_shape": "weibull_scale",
    "failures": "test_hours",
    "test_hours": "failures",
}
_FORM_ROLES = FAILURE_ROLES - {"mttr", "weibull_shape", "test_hours"}
_WHOLE_FORMS = FAILURE_ROLES - set(_PAIRS)
_ASSUMED_UNITS = {"failure_rate": "failures per hour", "mtbf": "hours", "mttr": "hours", "weibull_scale": "hours"}


def build(table: Layout, decimal: str | None, note: Callable[[str], None]) -> Problem:
    """`note` hears nothing unless the table is read."""
    check_columns(table)
    builder = _Builder(table, decimal)
    problem = builder.problem()
    for remark in builder.notes:
        note(remark)
    return problem


class _Builder:
    def __init__(self, table: Layout, decimal: str | None) -> None:
        self._table, self._reader = table, CellReader(table, decimal)
        settled = [with_evident_percent(table, column) for column in table.with_role(*FIELDS)]
        self.notes = [remark for _, remark in settled if remark]
        columns = [column for column, _ in settled] + table.with_role(*WORDS)
        self._of_subsystem = [each for each in columns if each.meaning.role in _SUBSYSTEM_ROLES]
        self._of_component = [each for each in columns if each.meaning.role in _COMPONENT_ROLES]
        self._resources = table.with_role(headers.RESOURCE)
        self._subsystem_at, self._component_at = table.column_of(headers.SUBSYSTEM), table.column_of(headers.COMPONENT)
        self._part_number_at, self._notes_at = map(table.column_of, (headers.PART_NUMBER, headers.COMPONENT_NOTES))
        self._headings: dict[str, list[Row]] = {}
        self._derived: set[str] = set()

    def problem(self) -> Problem:
        table, reader = self._table, self._reader
        groups = self._groups()
        rows_of = {name: [*self._headings.get(name, ()), *rows] for name, rows in groups.items()}
        subsystems = tuple(self._subsystem(name, rows_of[name], parts) for name, parts in groups.items())
        resources, mission_time = resources_of(table, reader), mission_time_of(table, reader)
        goal, (title, captions) = goal_of(table, reader, self.notes.append), title_of(table)
        problem = Problem(
            subsystems, resources, title=title, mission_time=mission_time, goal=goal, notes=notes_of(table)
        )
        problem = with_blocks(problem, table, reader, rows_of)
        reader.finish()
        self._note_rows("above the header", captions)
        self._note_the_rest(groups, resources)
        return problem

    def _groups(self) -> dict[str, list[Row]]:
        """The rows of each subsystem. One with no data for a part heads the rows below it, or else is a remark."""
        table, refuse, named_by = self._table, self._reader.refuse, self._subsystem_at
        numeric = [column.at for column in (*self._of_component, *self._resources)]
        groups: dict[str, list[Row]] = {}
        name = ""
        for row in table.parts:
            cell = row.at(named_by)
            own = "" if cell in DITTO and not isinstance(cell, Verbatim) else str(cell)
            # A named row that says "n/a" is a part whose data is missing.
            if all(is_blank(cell := row.at(at)) and not (own and cell and cell not in DITTO) for at in numeric):
                name = own or name
                self._headings.setdefault(name, []).append(row)
                continue
            name = f"S{len(groups) + 1}" if named_by is None else own or name
            if not name:
                refuse(row, named_by, "needs the name of a subsystem.")
            rows = groups.setdefault(name, [])
            rows.append(row)
            if len(groups) > MAX_SUBSYSTEMS:
                refuse(None, None, TOO_MANY_SUBSYSTEMS)
            if len(rows) > MAX_COMPONENTS:
                cause = f"{quoted(name)} has more than the limit of {MAX_COMPONENTS} components. Remove some."
                refuse(None, named_by, cause)
        if not groups:
            refuse(table.header, None, "there are no rows of parts with numbers below this header.")
        self._sort_headings(groups)
        return groups

    def _sort_headings(self, groups: dict[str, list[Row]]) -> None:
        remarks = []
        settings = [*self._of_subsystem, *self._table.with_role(headers.PARENT)]
        for name, rows in self._headings.items():
            for row in rows:
                has_settings = any(not is_blank(row.at(column.at)) for column in settings)
                if has_settings and name not in groups:
                    self._refuse_no_data(row)
                elif (
                    name not in groups or row.at(self._component_at) or not (has_settings or row.at(self._subsystem_at))
                ):
                    remarks.append(row)
        self._note_rows("with no numbers", sorted(remarks, key=lambda row: row.number))

    def _refuse_no_data(self, row: Row) -> None:
        could_be_budgets = not self._table.budgets and row in (self._table.parts[0], self._table.parts[-1])
        hint = (
            " If the row gives the budgets, call it Budget." if could_be_budgets else " Fill it in, or remove the row."
        )
        self._reader.refuse(row, self._table.with_role(*FAILURE_ROLES)[0].at, f"needs failure data.{hint}")

    def _subsystem(self, name: str, rows: list[Row], parts: list[Row]) -> Subsystem:
        """`rows` are its headings and its `parts`."""
        values = self._reader.agreed(name, rows, self._of_subsystem, self._reader.value)
        return Subsystem(name, tuple(map(self._component, parts)), **values, notes=self._reader.notes(rows))

    def _component(self, row: Row) -> Component:
        reader = self._reader
        faults = len(reader.faults)
        given = [(each, value) for each in self._of_component if (value := reader.value(row, each)) is not None]
        if len(reader.faults) == faults and (len(given) != 1 or given[0][0].meaning.role not in _WHOLE_FORMS):
            given = self._one_form(row, given)
        values: dict[str, Any] = {column.meaning.role: value for column, value in given}
        for column, _ in given:
            if column.meaning.role == fields.FAILURE_RATE.key:
                scale = scale_of(fields.FAILURE_RATE, read_cell(row.at(column.at))[1] or column.meaning.unit)
                values["rate_unit"] = _RATE_UNITS.get(scale or Fraction(1), "per_hour")
        use = {
            column.meaning.name: reader.number(row, column.at, row.at(column.at), fields.USE, column.meaning.unit)
            for column in self._resources
        }
        part_number, notes = (
            str(cell) if gives(cell := row.at(at)) else "" for at in (self._part_number_at, self._notes_at)
        )
        return Component(str(row.at(self._component_at)), use=use, part_number=part_number, notes=notes, **values)

    def _one_form(self, row: Row, given: list[tuple[Column, Decimal]]) -> list[tuple[Column, Decimal]]:
        """A row needs one form of failure data. A second that only restates the first is dropped."""
        values = {column.meaning.role: value for column, value in given}
        if "failure_rate" in values and "mtbf" in values and abs(values["failure_rate"] * values["mtbf"] - 1) < 0.005:
            restated = "failure_rate" if "mttr" in values else "mtbf"
        elif values.get("failure_probability", 2) + values.get("reliability", 2) == 1:
            restated = "reliability"
        else:
            restated = ""
        self._derived.update(column.label for column, _ in given if column.meaning.role == restated)
        given = [(column, value) for column, value in given if column.meaning.role != restated]
        forms = [column for column, _ in given if column.meaning.role in _FORM_ROLES]
        for column, _ in given:
            if (needed := _PAIRS.get(column.meaning.role)) and needed not in values:
                self._reader.refuse(row, column.at, f"needs {FIELDS[needed].label} beside it, or leave it out.")
                return given
        if len(forms) > 1:
            flag = forms[1].flags("ignore")
            cause = f"{forms[0].label} gives failure data too. Leave one out (such as {flag})."
            self._reader.refuse(row, forms[1].at, cause)
        elif not forms:
            self._refuse_no_data(row)
        return given

    def _note_rows(self, reason: str, rows: list[Row]) -> None:
        if rows:
            labels = [f"{row.number} ({quoted(str(next(filter(None, row.cells))))})" for row in rows]
            self.notes.append(f"Left out {plural(len(rows), 'row')} {reason}: {listed(labels)}.")

    def _note_the_rest(self, groups: dict[str, list[Row]], resources: tuple[Resource, ...]) -> None:
        table = self._table
        self._note_rows("of totals", table.totals)
        unused = table.with_role(headers.IGNORE, headers.UNSURE)
        if labels := [each.label for each in unused if any(row.at(each.at) for row in (*table.parts, *table.blocks))]:
            self.notes.append(f"Left out {listed(labels, 20)}.")
        if self._derived:
            self.notes.append(f"Left out {listed(sorted(self._derived))}, which only restates other failure data.")
        if several := [quoted(name) for name, rows in groups.items() if len(rows) > 1]:
            self.notes.append(f"Took several rows as alternative components of {listed(several)}.")
        parts = [row for rows in groups.values() for row in rows]
        others = [*(row for rows in self._headings.values() for row in rows), *table.blocks]
        for column in table.with_role(*headers.TEXT_LABELS):
            if count := sum(gives(row.at(column.at)) for row in others):
                self.notes.append(f"Left out {column.label} in {plural(count, 'row')} with no component.")
        for column in self._resources:
            if count := sum(is_blank(row.at(column.at)) for row in parts):
                self.notes.append(f"Took {plural(count, 'empty cell')} in {column.label} as 0.")
        for column in self._of_component:
            unit = None if column.meaning.unit else _ASSUMED_UNITS.get(column.meaning.role)
            if column.meaning.role == fields.TEST_HOURS.key and "hours" not in column.header.casefold():
                unit = None if column.meaning.unit else "hours"
            if unit and any(not is_blank(cell := row.at(column.at)) and not read_cell(cell)[1] for row in parts):
                self.notes.append(f"Took {column.label} as {unit}, since it gives no unit.")
        if resources and all(each.budget is None for each in resources):
            self.notes.append("The table gives no budgets. A row called Budget would.")
