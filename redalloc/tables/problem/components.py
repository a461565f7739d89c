"""One component, from its row or from a row for each of its failure modes."""

from decimal import ROUND_DOWN, Context, Decimal
from fractions import Fraction
from functools import lru_cache
from typing import Any

from redalloc.models.failure_data import FORMS
from redalloc.problem import fields
from redalloc.problem.definition import Component
from redalloc.problem.numbers import EXACT, Draft
from redalloc.problem.spelling import folded
from redalloc.tables.cells.numbers import read_cell
from redalloc.tables.cells.sheet import Row
from redalloc.tables.meaning import headers
from redalloc.tables.meaning.blocks import gives
from redalloc.tables.meaning.figures import MTBF, MTTR, PROBABILITY, RATE, RELIABILITY
from redalloc.tables.meaning.headers import FAILURE_ROLES, FIELDS
from redalloc.tables.meaning.layout import Column, Layout
from redalloc.tables.meaning.units import scale_of
from redalloc.tables.problem.values import CellReader

_RATE_UNITS = {Fraction(1, 10**places): unit for unit, places in fields.RATE_UNITS.items()}
# The keys of each form of failure data: all of them, and those that it needs.
_FORMS = list(
    dict.fromkeys(
        (
            frozenset(each.key for each in form.fields),
            tuple(each.key for each in form.fields if each not in form.optional),
        )
        for form in FORMS
    )
)
_FORM_ROLES = {needed[0] for _, needed in _FORMS}
_WHOLE_FORMS = {needed[0] for _, needed in _FORMS if len(needed) == 1}
_FACTOR = fields.Field(headers.FACTOR, "Rate factor", "")
_ROUNDED = Context(prec=20)
_DOWN = Context(prec=20, rounding=ROUND_DOWN)  # So that the shares of a total never exceed it.


@lru_cache(256)
def _rate_unit(unit: str) -> str:
    """That in which the project is to show a rate."""
    return _RATE_UNITS.get(scale_of(fields.FAILURE_RATE, unit) or Fraction(1), "per_hour")


def note_columns(table: Layout) -> list[Column]:
    return [each for each in table.columns if each.final_role == headers.COMPONENT_NOTES]


class Components:
    def __init__(self, table: Layout, reader: CellReader) -> None:
        self._table, self._reader = table, reader
        self._columns = table.with_role(*(each.key for each in fields.COMPONENT_FIELDS))
        self._resources, self._factors = table.with_role(headers.RESOURCE), table.with_role(headers.FACTOR)
        self._name_at = table.column_of(headers.COMPONENT)
        self._tests = [(self._tested_resource(each), each) for each in table.with_role(headers.TEST_USE)]
        self._mode_at, self._notes = table.column_of(headers.MODE), [each.at for each in note_columns(table)]
        self._texts = [(each.meaning.role, each.at) for each in table.with_role(headers.PART_NUMBER, headers.CHANNEL)]
        self._in_percent = {each.at for each in self._factors if self._is_in_percent(each)}

    def _is_in_percent(self, column: Column) -> bool:
        """A failure mode's share cannot be above 1."""
        values = (read_cell(row.at(column.at))[0] for row in self._table.parts)
        is_share = self._mode_at is not None and not column.chosen
        return "%" in column.header or (is_share and any((each.point or each.comma or 0) > 1 for each in values))

    def read(self, rows: list[Row], count: int) -> Component:
        """`count` is the quantity that a column of totals is for."""
        first = rows[0]
        values = self._failure_data(first, count) if len(rows) == 1 else self._modes(rows, count)
        notes = [str(cell) for at in self._notes for row in rows if gives(cell := row.at(at))]
        if self._mode_at is not None and (modes := [str(cell) for row in rows if (cell := row.at(self._mode_at))]):
            notes.append(f"Failure modes: {'; '.join(modes)}")
        values |= {key: str(cell) for key, at in self._texts if gives(cell := first.at(at))}
        if self._tests:
            values["test_use"] = {resource: self._test_use(first, column) for resource, column in self._tests}
        name, use = str(first.at(self._name_at)), self.use(rows, count)
        return Component(name, use=use, notes="\n".join(dict.fromkeys(notes)), **values)

    def _tested_resource(self, column: Column) -> str:
        """The resource that a column of a test's use is for. It may repeat the unit of that resource's header."""
        name = column.meaning.name
        if any(each.meaning.name == name for each in self._resources):
            return name
        alike = (each for each in self._resources if folded(name) in map(folded, (each.meaning.name, each.header)))
        return next((each.meaning.name for each in alike), name)

    def _test_use(self, row: Row, column: Column) -> Any:
        return self._reader.number(row, column.at, row.at(column.at), fields.TEST_USE)

    def use(self, rows: list[Row], count: int) -> dict[str, Any]:
        """A unit's use counts once, however many rows repeat it."""
        use: dict[str, Any] = {}
        for column in self._resources:
            for row in rows:
                value = self._reader.number(row, column.at, row.at(column.at), fields.USE, column.meaning.unit)
                if column.meaning.for_line and isinstance(value, Decimal):
                    value = _DOWN.divide(value, count)
                if value is not None and use.setdefault(column.meaning.name, value) != value:
                    cause = f"differs from row {rows[0].number}, but failure modes share one unit. Give it once"
                    cause += f', or leave the column out (--column "{self._table.key(column)}=ignore").'
                    self._reader.refuse(row, column.at, cause)
        return use

    def _failure_data(self, row: Row, count: int) -> dict[str, Any]:
        reader = self._reader
        faults = len(reader.faults)
        given = [(each, value) for each in self._columns if (value := reader.value(row, each)) is not None]
        for restating, source in self._table.restated:
            if any(each.at == source for each, _ in given):
                given = [pair for pair in given if pair[0].at != restating]
        values: dict[str, Any] = {column.meaning.role: value for column, value in given}
        for column, value in given:
            if FIELDS[column.meaning.role].unit == fields.PER_HOUR and "rate_unit" not in values:
                values["rate_unit"] = _rate_unit(read_cell(row.at(column.at))[1] or self._table.unit(row, column))
            if column.meaning.for_line and isinstance(value, Decimal):
                self._multiply(row, column, values, Decimal(1), count)
        for column in self._factors:
            factor = reader.number(row, column.at, cell := row.at(column.at), _FACTOR, mendable=False)
            if factor is not None:
                is_bare = column.at in self._in_percent and not read_cell(cell)[0].percent
                self._multiply(row, column, values, factor, 100 if is_bare else 1)
        if MTTR in values and MTBF not in values and RATE in values:  # A repair time goes with an MTBF.
            rate = values.pop(RATE)
            del values["rate_unit"]
            if isinstance(rate, Draft) or rate:
                values[MTBF] = Draft() if isinstance(rate, Draft) else _ROUNDED.divide(1, rate)
            else:
                values = {PROBABILITY: rate}
        if len(reader.faults) == faults and (len(given) != 1 or given[0][0].meaning.role not in _WHOLE_FORMS):
            self._check_form(row, [column for column, _ in given], values)
        return values

    def _multiply(self, row: Row, column: Column, values: dict[str, Any], above: Decimal, below: int) -> None:
        """Multiplies the rate by a fraction."""
        if isinstance(rate := values.get(RATE), Decimal):
            values[RATE] = _ROUNDED.divide(rate * above, below)
        elif isinstance(life := values.get(MTBF), Decimal) and above:
            values[MTBF] = _ROUNDED.divide(life * below, above)
        elif values.keys() & _FORM_ROLES and not any(isinstance(each, Draft) for each in values.values()):
            self._reader.refuse(row, column.at, "applies only to a failure rate, or above 0 to an MTBF. Leave it out.")

    def _check_form(self, row: Row, given: list[Column], values: dict[str, Any]) -> None:
        """A row needs one whole form of failure data."""
        keys, given = values.keys() & FAILURE_ROLES, [each for each in given if each.meaning.role in FAILURE_ROLES]
        lacking = [[key for key in needed if key not in keys] for allowed, needed in _FORMS if keys <= allowed]
        leading = [column for column in given if column.meaning.role in _FORM_ROLES]
        if not keys:
            values |= self._missing(row)
        elif len(leading) > 1 or not lacking:
            first, second = leading[:2] if len(leading) > 1 else sorted(given, key=lambda each: each not in leading)[:2]
            needed = next((each[0] for allowed, each in _FORMS if second.meaning.role in allowed), "")
            cause = f"{first.label} gives failure data too. Leave one out"
            if second not in leading:
                cause = f"needs {FIELDS[needed].label} beside it, or leave it out"
            self._reader.refuse(row, second.at, f'{cause} (such as --column "{self._table.key(second)}=ignore").')
        elif missing := min(lacking, key=len):
            labels = " and ".join(FIELDS[each].label for each in missing)
            if self._reader.mend(row, given[0].at, f"needs {labels} beside it, or leave it out."):
                values |= dict.fromkeys(missing, Draft())

    def _missing(self, row: Row) -> dict[str, Any]:
        """Refuses a row with no failure data, or gives the empty cells to be filled in."""
        table = self._table
        column = (table.with_role(*_FORM_ROLES) or table.with_role(*FAILURE_ROLES))[0]
        role, could_be_budgets = column.meaning.role, not table.budgets and row in (table.parts[0], table.parts[-1])
        hint = f"Fill it in, or leave the row out (--skip-row {row.number})."
        hint += " If the row gives the budgets, call it Budget." * could_be_budgets
        self._reader.mend(row, column.at, f"needs failure data. {hint}")
        roles = {each.meaning.role for each in self._columns}
        forms = [(role,), *(needed for _, needed in _FORMS if role in needed and roles.issuperset(needed))]
        longest = max(forms, key=len)
        values: dict[str, Any] = dict.fromkeys(longest, Draft())
        if FIELDS[role].unit == fields.PER_HOUR:
            values["rate_unit"] = _rate_unit(column.meaning.unit)
        return values

    def _modes(self, rows: list[Row], count: int) -> dict[str, Any]:
        """Independent modes of one unit: their rates add, and each has its own repair time."""
        modes = [self._failure_data(row, count) for row in rows]
        for mode in modes:
            if any(isinstance(each, Draft) for each in mode.values()):  # The sum is then not known either.
                return {key: Draft() if key in FAILURE_ROLES else value for key, value in mode.items()}
        forms = {frozenset(mode.keys() & FAILURE_ROLES) for mode in modes}
        values = {key: value for mode in reversed(modes) for key, value in mode.items() if key not in FAILURE_ROLES}
        if self._reader.faults:
            return values
        agree = all(mode.get(key, each) == each for mode in modes for key, each in values.items() if key != "rate_unit")
        if agree and all(form in ({PROBABILITY}, {RELIABILITY}) for form in forms):
            works = Decimal(1)
            for mode in modes:
                works = EXACT.multiply(works, mode.get(RELIABILITY) or EXACT.subtract(1, mode[PROBABILITY]))
            return values | {PROBABILITY: _ROUNDED.subtract(1, works)}
        if agree and (all(form in ({RATE}, {MTBF}) for form in forms) or forms == {frozenset((MTBF, MTTR))}):
            rates = [mode[RATE] if RATE in mode else 1 / mode[MTBF] for mode in modes]
            if any(RATE in mode for mode in modes):
                return values | {RATE: sum(rates)}
            if MTTR in modes[0]:
                down = sum(rate * mode[MTTR] for rate, mode in zip(rates, modes, strict=True))
                values[MTTR] = _ROUNDED.divide(down, sum(rates))
            return values | {MTBF: _ROUNDED.divide(1, sum(rates))}
        seen, hours = fields.FAILURES.key, fields.TEST_HOURS.key
        if agree and forms == {frozenset((seen, hours))} and len({mode[hours] for mode in modes}) == 1:
            return values | {hours: modes[0][hours], seen: sum(mode[seen] for mode in modes)}
        cause = "these failure modes cannot be added. Give all a rate, an MTBF or a probability, and the same details."
        self._reader.refuse(rows[1], self._mode_at, cause)
        return values
