"""Turns a sheet whose layout is known into a problem, and says what was left out."""

from collections import Counter
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from typing import Any

from redalloc.errors import Fault, FileError, ProblemError, quoted
from redalloc.limits import MAX_COMPONENTS, MAX_RESOURCES, MAX_SUBSYSTEMS
from redalloc.model import fields
from redalloc.model.fields import Field
from redalloc.model.numbers import number_text
from redalloc.model.problem import Component, Goal, Problem, Resource, Subsystem
from redalloc.tables import headers, layout
from redalloc.tables.cells import Cell, Row, Verbatim
from redalloc.tables.headers import FAILURE_ROLES, FIELDS, words
from redalloc.tables.layout import Column, Layout
from redalloc.tables.units import PERCENT, scale_of
from redalloc.tables.values import is_blank, is_number, marks_in, number_in, read_cell, scaled
from redalloc.text.figures import listed, plural

_UNLIMITED = {"inf", "infinity", "infinite", "unlimited", "no limit", "∞", "any"}
_YES, _NO = "yes|y|true|1|x|ja|oui|si|wahr|vrai", "no|n|false|0|nein|non|falsch|faux"
_WORDS: dict[str, dict[str, Any]] = {
    headers.MIXING: {_YES: True, _NO: False},
    headers.REDUNDANCY: {
        "active|parallel|active parallel|hot|hot standby": fields.ACTIVE,
        "cold standby|cold|standby": fields.COLD_STANDBY,
    },
}
_RATE_UNITS = {Fraction(1, 10**places): unit for unit, places in fields.RATE_UNITS.items()}
_SUBSYSTEM_ROLES = (*(each.key for each in fields.SUBSYSTEM_FIELDS), *_WORDS)
_PAIRS = {"mttr": "mtbf", "weibull_scale": "weibull_shape", "weibull_shape": "weibull_scale"}
_MOST_FAULTS = 200


def build(table: Layout, decimal: str | None, note: Callable[[str], None]) -> Problem:
    return _Builder(table, decimal, note).problem()


def settle(column: Column, *meanings: str) -> str:
    """The flags that say what a column holds."""
    key = column.header or column.label.split()[1]
    return " or ".join(f'--column "{key}={meaning}"' for meaning in meanings)


class _Builder:
    def __init__(self, table: Layout, decimal: str | None, note: Callable[[str], None]) -> None:
        self._table, self._decimal, self._note = table, decimal, note
        self._faults: list[Fault] = []
        self._resources = table.with_role(headers.RESOURCE)
        self._fields = table.with_role(*FIELDS)
        self._marks: dict[int, set[str]] = {}
        self._units: dict[int, str] = {}
        self._derived: set[str] = set()

    def problem(self) -> Problem:
        self._check_columns()
        groups = self._groups()
        table = self._table
        for column in (*self._resources, *self._fields):
            self._marks[column.at] = marks_in(row.at(column.at) for row in (*table.parts, *table.budgets))
        self._marks[-1] = marks_in(each.value for each in table.settings if each.kind != layout.TITLE)
        self._fields = [self._with_evident_percent(column) for column in self._fields]
        subsystems = tuple(self._subsystem(name, rows) for name, rows in groups.items())
        resources, settings = self._budgets(), self._settings()
        if self._faults:
            raise FileError(str(ProblemError(self._faults)))
        self._notes(groups, resources)
        return Problem(subsystems, resources, **settings)

    def _refuse(self, row: Row | None, column: int | None, cause: str) -> None:
        self._faults.append(Fault(self._table.place(row, column), cause))
        if len(self._faults) >= _MOST_FAULTS or row is None or row is self._table.header:
            raise FileError(str(ProblemError(self._faults)))

    def _check_columns(self) -> None:
        table, header = self._table, self._table.header
        has_failure = bool(table.with_role(*FAILURE_ROLES))
        if table.sheet.separator and header:
            for row in table.parts:
                if any(map(is_number, row.cells[len(header.cells) :])):
                    self._refuse(
                        row, None, "has more cells than the header. Put quotes round any cell that holds the separator."
                    )
        for column in table.with_role(headers.UNSURE):
            if words(column.meaning.name) in ("beta", "β"):
                self._refuse(
                    header, column.at, f"could be a common-cause share. Say so ({settle(column, 'common_cause')})."
                )
            elif not has_failure:
                flags = settle(column, "failure_probability", "reliability")
                self._refuse(header, column.at, f"could be failure probability or reliability. Say which ({flags}).")
        if not has_failure:
            example = settle(self._resources[0], "failure_probability") if self._resources else "--column"
            self._refuse(
                header,
                None,
                "no column is headed Failure probability, Reliability, Failure rate, MTBF or Weibull scale. "
                f"Say which column holds the failure data (such as {example}).",
            )
        seen: dict[tuple[str, object], Column] = {}
        for column in (*self._fields, *self._resources, *table.with_role(*_WORDS)):
            meaning = column.meaning
            if meaning.role in FIELDS and meaning.scale is None:
                flag = settle(column, meaning.role + {"failure_rate": " (FIT)", "mtbf": " (h)"}.get(meaning.role, ""))
                self._refuse(
                    header, column.at, f"the unit {quoted(meaning.unit)} is not known. Give one (such as {flag})."
                )
            kind = meaning.name if meaning.role == headers.RESOURCE else meaning.role in FAILURE_ROLES and meaning.scale
            if (twin := seen.setdefault((meaning.role, kind), column)) is not column:
                flag = f'--column "{column.label.split()[1]}=ignore"'
                self._refuse(header, column.at, f"means the same as {twin.label}. Leave one out ({flag}).")
        if len(self._resources) > MAX_RESOURCES:
            count = len(self._resources)
            self._refuse(header, None, f"{count} columns are resources; the limit is {MAX_RESOURCES}. Leave some out.")

    def _groups(self) -> dict[str, list[Row]]:
        """The rows of each subsystem. One with no numbers is a heading or a remark."""
        table = self._table
        named_by = next((column.at for column in table.with_role(headers.SUBSYSTEM)), None)
        numeric = [column.at for column in (*self._fields, *self._resources)]
        groups: dict[str, list[Row]] = {}
        name, remarks = "", []
        for row in table.parts:
            own = str(row.at(named_by))
            if all(is_blank(row.at(column)) for column in numeric):
                name = own or name
                remarks.append(row)
                continue
            if not own and remarks and str(remarks[-1].at(named_by)) == name:
                remarks.pop()
            name = f"S{len(groups) + 1}" if named_by is None else own or name
            if not name:
                self._refuse(row, named_by, "needs the name of a subsystem.")
            rows = groups.setdefault(name, [])
            rows.append(row)
            if len(groups) > MAX_SUBSYSTEMS:
                self._refuse(None, None, f"has more than the limit of {MAX_SUBSYSTEMS:,} subsystems. Split the system.")
            if len(rows) > MAX_COMPONENTS:
                cause = f"{quoted(name)} has more than the limit of {MAX_COMPONENTS} components. Remove some."
                self._refuse(None, named_by, cause)
        if not groups:
            self._refuse(table.header, None, "there are no rows of parts below this header.")
        self._note_rows("with no numbers", remarks)
        return groups

    def _with_evident_percent(self, column: Column) -> Column:
        """Reliabilities of 95 and 99.5 can only be per cent; those of 0.95 under a "%" header could be either."""
        if column.meaning.role != fields.RELIABILITY.key or column.chosen:
            return column
        found = [read_cell(cell)[0] for row in self._table.parts if is_number(cell := row.at(column.at))]
        bare = [
            min(value for value in each[:2] if value is not None)
            for each in found
            if any(each[:2]) and not each.percent
        ]
        if bare and column.meaning.scale == PERCENT and max(bare) <= 1:
            flags = settle(column, "reliability (0-1)", "reliability (%)")
            self._refuse(self._table.header, column.at, f"says per cent, but no value is above 1. Say which ({flags}).")
        if bare and not column.meaning.unit and min(bare) > 50 and max(bare) <= 100:
            self._note(f"Read {column.label} as per cent, since all its values lie between 50 and 100.")
            return column._replace(meaning=column.meaning._replace(unit="%"))
        return column

    def _number(self, row: Row, at: int, cell: Cell, field: Field, unit: str = "") -> Any:
        """The value in the field's own unit, or None if the cell is blank or at fault."""
        if is_blank(cell) or (field in (fields.MAX, fields.BUDGET) and str(cell).casefold() in _UNLIMITED):
            return None
        marks = self._marks.get(at) or set().union(*self._marks.values())
        try:
            mark = self._decimal or (next(iter(marks)) if len(marks) == 1 else None)
            value = number_in(cell, mark, self._table.sheet.separator)
            found, written = read_cell(cell)
            if field is fields.USE or field is fields.BUDGET:
                if written and self._units.setdefault(at, unit or written).casefold() != written.casefold():
                    raise ValueError(f"{quoted(str(cell))} is not in {self._units[at]}. Use one unit in a column.")
                value = scaled(value, 1 / PERCENT) if found.percent and unit == "%" else value
            elif found.percent and not field.is_probability:
                raise ValueError(f"{cell} is a percentage, but this column holds {field.label.lower()}.")
            elif not found.percent:
                if (scale := scale_of(field, written or unit)) is None:
                    raise ValueError(f"{quoted(str(cell))} is not a number in a known unit.")
                value = scaled(value, scale)
            if cause := field.fault(value):
                raise ValueError(cause)
        except ValueError as error:
            self._refuse(row, at, str(error))
            return None
        return value

    def _word(self, row: Row, column: Column) -> Any:
        cell = row.at(column.at)
        if is_blank(cell):
            return None
        choices = _WORDS[column.meaning.role]
        if "standby" in words(column.header):
            choices = choices | {_YES: fields.COLD_STANDBY, _NO: fields.ACTIVE}
        for spellings, value in choices.items():
            if words(str(cell)) in spellings.split("|"):
                return value
        allowed = " or ".join(spellings.split("|")[0] for spellings in _WORDS[column.meaning.role])
        self._refuse(row, column.at, f"must be {allowed}, not {quoted(str(cell))}.")
        return None

    def _subsystem(self, name: str, rows: list[Row]) -> Subsystem:
        values: dict[str, Any] = {}
        for column in self._table.columns:
            role = column.meaning.role
            for row in rows if role in _SUBSYSTEM_ROLES else ():
                if role in _WORDS:
                    value = self._word(row, column)
                else:
                    value = self._number(row, column.at, row.at(column.at), FIELDS[role], column.meaning.unit)
                if value is not None and values.setdefault(role, value) != value:
                    self._refuse(row, column.at, f"differs from an earlier row of {quoted(name)}. Give it once.")
        return Subsystem(name, tuple(self._component(row) for row in rows), **values)

    def _component(self, row: Row) -> Component:
        faults = len(self._faults)
        given: list[tuple[Column, Decimal]] = []
        for column in self._fields:
            role = column.meaning.role
            if role in FAILURE_ROLES or role == fields.OWN_COUNT.key:
                value = self._number(row, column.at, row.at(column.at), FIELDS[role], column.meaning.unit)
                if value is not None:
                    given.append((column, value))
        if len(self._faults) == faults:
            given = self._one_form(row, given)
        values: dict[str, Any] = {column.meaning.role: value for column, value in given}
        for column, _ in given:
            if column.meaning.role == fields.FAILURE_RATE.key:
                scale = scale_of(fields.FAILURE_RATE, read_cell(row.at(column.at))[1] or column.meaning.unit)
                values["rate_unit"] = _RATE_UNITS.get(scale or Fraction(1), "per_hour")
        use = {
            column.meaning.name: self._number(row, column.at, row.at(column.at), fields.USE, column.meaning.unit)
            for column in self._resources
        }
        named_by = next((each.at for each in self._table.columns if each.meaning.role == headers.COMPONENT), None)
        return Component(str(row.at(named_by)), use=use, **values)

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
        forms = [column for column, _ in given if column.meaning.role in FAILURE_ROLES - {"mttr", "weibull_shape"}]
        for column, _ in given:
            if (needed := _PAIRS.get(column.meaning.role)) and needed not in values:
                self._refuse(row, column.at, f"needs {FIELDS[needed].label} beside it, or leave it out.")
                return given
        if len(forms) > 1:
            flag = settle(forms[1], "ignore")
            self._refuse(row, forms[1].at, f"{forms[0].label} gives failure data too. Leave one out (such as {flag}).")
        elif not forms:
            first = self._table.with_role(*FAILURE_ROLES)[0]
            self._refuse(row, first.at, "needs failure data. If the row gives the budgets, call it Budget.")
        return given

    def _budgets(self) -> tuple[Resource, ...]:
        resources = []
        for column in self._resources:
            cells = [(row, column.at, row.at(column.at)) for row in self._table.budgets]
            cells += [each[1:4] for each in self._table.settings if each.name == words(column.meaning.name) != ""]
            budget = None
            for row, at, cell in cells:
                value = self._number(
                    row, at, cell, fields.BUDGET, column.meaning.unit or self._units.get(column.at, "")
                )
                if value is not None and budget not in (None, value):
                    self._refuse(row, at, f"an earlier row gives {number_text(budget)} as this budget. Keep one.")
                budget = budget if value is None else value
            resources.append(
                Resource(column.meaning.name, budget, column.meaning.unit or self._units.get(column.at, ""))
            )
        for row in self._table.parts:
            if not self._table.budgets and layout.BUDGET in map(layout.label_kind, row.cells[:1]):
                self._refuse(
                    row, 0, "looks like the budgets, but has failure data. Clear that cell, or rename the row."
                )
        return tuple(resources)

    def _settings(self) -> dict[str, Any]:
        table = self._table
        found = {each.kind: each for each in table.settings}
        times = [
            (each.row, each.column, each.value, each.unit) for each in table.settings if each.kind == "mission_time"
        ]
        for column in table.with_role(fields.MISSION_TIME.key):
            times += [(row, column.at, row.at(column.at), column.meaning.unit) for row in table.parts]
        mission_time = None
        for row, at, cell, unit in times:
            value = self._number(row, at, cell, fields.MISSION_TIME, unit)
            if value is not None and mission_time not in (None, value):
                self._refuse(row, at, "differs from the mission time above. A project has only one.")
            mission_time = mission_time or value
        goal, minimize, target = None, found.get(layout.MINIMIZE), found.get(layout.TARGET)
        if minimize and target:
            names = [column.meaning.name for column in self._resources]
            wanted = str(minimize.value)
            alike = [wanted] if wanted in names else [name for name in names if words(name) == words(wanted)]
            if len(alike) != 1:
                self._refuse(minimize.row, minimize.column, f"there is no resource {quoted(wanted)} to minimize.")
            value = self._number(target.row, target.column, target.value, fields.TARGET, target.unit)
            goal = Goal(alike[0] if alike else "", value)
        elif lone := minimize or target:
            self._note(f"Left out row {lone.row.number}: a goal needs both a Minimize row and a Target row.")
        captions, title = list(table.captions), found.get(layout.TITLE)
        text: Cell = title.value if title else ""
        if not title and captions and sum(map(bool, captions[0].cells)) == 1:
            text = next(filter(None, captions.pop(0).cells))
        self._note_rows("above the header", captions)
        name = str(text) if isinstance(text, Verbatim) or title else str(text).lstrip("# ")
        return {"title": name, "mission_time": mission_time, "goal": goal}

    def _note_rows(self, reason: str, rows: list[Row]) -> None:
        if rows:
            labels = [f"{row.number} ({quoted(str(next(filter(None, row.cells))))})" for row in rows]
            self._note(f"Left out {plural(len(rows), 'row')} {reason}: {listed(labels)}.")

    def _notes(self, groups: dict[str, list[Row]], resources: tuple[Resource, ...]) -> None:
        table = self._table
        self._note_rows("of totals", table.totals)
        unused = table.with_role(headers.IGNORE, headers.UNSURE)
        if labels := [each.label for each in unused if any(row.at(each.at) for row in table.parts)]:
            self._note(f"Left out {listed(labels, 20)}.")
        if self._derived:
            self._note(f"Left out {listed(sorted(self._derived))}, which only restates other failure data.")
        if several := [quoted(name) for name, rows in groups.items() if len(rows) > 1]:
            self._note(f"Took several rows as alternative components of {listed(several)}.")
        blanks = Counter(
            each.label
            for rows in groups.values()
            for row in rows
            for each in self._resources
            if is_blank(row.at(each.at))
        )
        for label, count in blanks.items():
            self._note(f"Took {plural(count, 'empty cell')} in {label} as 0.")
        if any(each.meaning.role == fields.FAILURE_RATE.key and not each.meaning.unit for each in self._fields):
            self._note("Took failure rates without a unit as failures per hour.")
        if resources and all(each.budget is None for each in resources):
            self._note("The table gives no budgets. A row called Budget would.")
