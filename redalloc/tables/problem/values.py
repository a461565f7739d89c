"""Reads the cells of one table as values of fields, and gathers the faults."""

import re
from collections.abc import Callable, Iterable, Mapping
from decimal import Decimal
from typing import Any

from redalloc.errors import Fault, FileError, ProblemError, quoted
from redalloc.models.redundancy import MODELS
from redalloc.problem import fields
from redalloc.problem.field_kinds import UseField
from redalloc.problem.fields import Field
from redalloc.problem.numbers import Draft, currency_in
from redalloc.problem.votes import vote_in
from redalloc.tables.cells.numbers import (
    UnsettledMark,
    entries_in,
    is_blank,
    is_number,
    marks_in,
    number_in,
    read_cell,
    scaled,
)
from redalloc.tables.cells.sheet import Cell, Number, Row
from redalloc.tables.meaning import headers
from redalloc.tables.meaning.blocks import ARRANGEMENTS
from redalloc.tables.meaning.headers import FIELDS
from redalloc.tables.meaning.labels import LOAD, NOTES, RUNNING_ONLY, TITLE
from redalloc.tables.meaning.layout import Column, Layout
from redalloc.tables.meaning.units import PERCENT, is_yearly, scale_of, spelled
from redalloc.tables.vocabulary import spellings, words

_UNLIMITED = {"∞", *spellings("cells", "unlimited")}
YES_OR_NO = {each: key == "yes" for key in ("yes", "no") for each in spellings("cells", key)}
# By role, the values by the words for them, and those words to suggest.
_CHOICES: dict[str, tuple[Mapping[str, Any], list[str]]] = {
    headers.MIXING: (YES_OR_NO, ["yes", "no"]),
    headers.ARRANGEMENT: (ARRANGEMENTS, [*fields.ARRANGEMENT_LABELS]),
    **dict.fromkeys(
        (headers.REDUNDANCY, headers.OWN_REDUNDANCY),
        (headers.REDUNDANCIES, [each.label.lower() for each in MODELS.values()]),
    ),
}
# The roles of the words that belong to a whole subsystem.
WORDS = (headers.MIXING, headers.REDUNDANCY, headers.OWN_REDUNDANCY, headers.VOTES, headers.OWN_VOTE)
_IN_OWN_UNIT = {*headers.CAPACITIES, *headers.COSTS, *(each.key for each in (fields.TEST_USE, fields.LOAD_WEIGHT))}
_IN_OWN_UNIT |= {fields.FAILURE_COST.key, fields.DOWNTIME_COST.key}
_MULTIPLE = re.compile(r"(k|K|T|M|m(?=.)|[Mm]io\.?|mn|bn|thousands?|millions?)? ?(\W|[A-Z]{3})?")
_MOST_FAULTS = 200


class CellReader:
    def __init__(self, table: Layout, decimal: str | None, lenient: bool) -> None:
        self._lenient = lenient
        self.faults: list[Fault] = []
        self.drafts: list[Fault] = []
        self._known: dict[tuple[object, ...], Any] = {}  # Long lists repeat their numbers.
        self._table, self._notes_at = table, table.column_of(headers.NOTES)
        rows = (*table.parts, *table.blocks, *table.budgets)
        found = {
            column.at: marks_in(row.at(column.at) for row in rows)
            for column in table.with_role(headers.RESOURCE, headers.QUANTITY, headers.FACTOR, headers.TEST_USE, *FIELDS)
        }
        numeric = [each for each in table.settings if each.kind not in (TITLE, NOTES, RUNNING_ONLY)]
        weights = [each.row.at(each.column + 1) for each in numeric if each.kind == LOAD]
        everywhere = marks_in([*weights, *(each.value for each in numeric)]).union(*found.values())
        derived = [each.at for each in table.columns if each.reason]
        everywhere = everywhere or marks_in(row.at(at) for at in derived for row in table.parts)
        self._mark = decimal or _only(everywhere)
        self._marks = {at: decimal or _only(marks) for at, marks in found.items() if marks}

    def refuse(self, row: Row | None, column: int | None, cause: str) -> None:
        """A fault of the whole table ends the reading. Those of cells are gathered, to be mended in one go."""
        self.faults.append(Fault(self._table.place(row, column), cause))
        if len(self.faults) >= _MOST_FAULTS or row is None or row is self._table.header:
            self.finish()

    def mend(self, row: Row, column: int, cause: str) -> bool:
        """A fault of a cell that the grid can show. Returns whether it comes in as a draft, and is not refused."""
        if self._lenient:
            self.drafts.append(Fault(self._table.place(row, column), cause))
        else:
            self.refuse(row, column, cause)
        return self._lenient

    def finish(self) -> None:
        if self.faults:
            raise FileError(str(ProblemError(self.faults)))

    def number(self, row: Row, at: int, cell: Cell, field: Field, unit: str = "", mendable: bool = True) -> Any:
        """The value in the field's own unit. If the cell is at fault, a draft or None; if it is blank, None."""
        # Equal numbers may differ in their digits, and equal texts in their kind.
        key = at, cell, type(cell), str(cell.value) if type(cell) is Number else "", field.key, unit
        if key in self._known:
            return self._known[key]
        if is_blank(cell) or ((field is fields.MAX or field is fields.BUDGET) and _is_unlimited(cell)):
            return None
        try:
            entries = entries_in(cell) if isinstance(field, UseField) else None
            value: Any = (
                self._scaled(at, cell, field, unit) if entries is None else self._listed(at, entries, field, unit)
            )
            if cause := field.fault(value):
                raise ValueError(cause)
        except UnsettledMark as error:
            self._table.ask_for_decimal_mark(row, at, str(error))
            self.refuse(None, None, str(error))
        except ValueError as error:
            if field is fields.USE and not (self._table.budgets or self._lenient) and not is_number(cell):
                flag = f'--column "{self._table.key(self._table.columns[at])}=ignore"'
                error = ValueError(f"{error} Mend it, or leave the column out ({flag}).")
            if mendable:
                # With its unit, lest it be mended as a number of hours.
                has_unit = field.unit == fields.HOURS and scale_of(field, unit) != 1 and not read_cell(cell)[1]
                return Draft(f"{cell} {unit}" if has_unit else str(cell)) if self.mend(row, at, str(error)) else None
            self.refuse(row, at, str(error))
            return None
        self._known[key] = value
        return value

    def _scaled(self, at: int, cell: Cell, field: Field, unit: str) -> Decimal:
        value = number_in(cell, self._marks.get(at, self._mark), self._table.sheet.separator)
        found, written = read_cell(cell)
        if field is fields.USE or field is fields.BUDGET:
            return scaled(value, 1 / PERCENT) if found.percent and unit == "%" else value
        if field.key in _IN_OWN_UNIT:
            return scaled(value, 1 / PERCENT) if found.percent else value
        if found.percent and field is fields.FAILURE_RATE and is_yearly(unit) and (scale := scale_of(field, unit)):
            return scaled(value, scale / PERCENT if "%" in unit else scale)
        if found.percent and not field.is_probability and field.key != headers.FACTOR:
            raise ValueError(f"{cell} is a percentage, but this column holds {field.label.lower()}.")
        if found.percent or not (written or unit):
            return value
        if (scale := scale_of(field, written or unit)) is None:
            advice = " Write a plain number of units." * field.whole
            raise ValueError(f"{quoted(written or unit)} is not a known unit of {field.label.lower()}.{advice}")
        return scaled(value, scale)

    def _listed(self, at: int, entries: list[Cell], field: Field, unit: str) -> tuple[Decimal, ...]:
        totals = []
        for count, entry in enumerate(entries, 1):
            try:
                totals.append(self._scaled(at, entry, field, unit))
            except UnsettledMark:
                raise
            except ValueError as error:
                raise ValueError(f"entry {count} of the list: {error if entry else 'needs a value.'}") from None
        return tuple(totals)

    def value(self, row: Row, column: Column) -> Any:
        """What the row gives for a column that holds a field."""
        role, cell = column.meaning.role, row.at(column.at)
        if role in FIELDS:
            return self.number(row, column.at, cell, FIELDS[role], self._table.unit(row, column))
        if is_blank(cell):
            return None
        if role in (headers.VOTES, headers.OWN_VOTE):
            votes = tuple(_vote_text(each.strip()) for each in re.split("[;,]", str(cell)) if each.strip())
            return votes if role == headers.VOTES else "; ".join(votes)
        choices, allowed = _CHOICES[role]
        if "standby" in words(column.header) and (is_standby := YES_OR_NO.get(words(str(cell)))) is not None:
            return headers.REDUNDANCIES["standby"] if is_standby else fields.ACTIVE
        if (value := choices.get(words(str(cell)))) is None:
            self.refuse(row, column.at, f"must be {' or '.join(allowed)}, not {quoted(str(cell))}.")
        return value

    def block_value(self, row: Row, column: Column) -> Any:
        role, cell = column.meaning.role, row.at(column.at)
        if role == headers.NEEDS:
            return self.number(row, column.at, cell, fields.NEEDS)
        return fields.ANY if role == fields.MAX.key and _is_unlimited(cell) else self.value(row, column)

    def agreed(
        self, name: str, rows: list[Row], columns: list[Column], read: Callable[[Row, Column], Any]
    ) -> dict[str, Any]:
        """By role, what the rows of one subsystem or block give. They must not differ."""
        values: dict[str, Any] = {}
        for column in columns:
            for row in rows:
                value = read(row, column)
                if value is not None and values.setdefault(column.meaning.role, value) != value:
                    self.refuse(row, column.at, f"differs from another row of {quoted(name)}. Give it once.")
        return values

    def notes(self, rows: list[Row]) -> str:
        """The notes on the rows of one subsystem or block, a line for each."""
        if self._notes_at is None:
            return ""
        return "\n".join(dict.fromkeys(str(cell) for row in rows if (cell := row.at(self._notes_at))))

    def resource_unit(self, column: Column, budgets: Iterable[tuple[Row, int, Cell, str]]) -> str:
        """The one unit of a resource's header, cells and budgets. Resources are never converted, so two are a fault."""
        cells = [(row, row.at(column.at)) for row in (*self._table.parts, *self._table.blocks)]
        firsts = {(cell, type(cell)): (row, cell) for row, cell in reversed(cells)}.values()  # Long lists repeat cells.
        cells = sorted(firsts, key=lambda pair: pair[0].number)
        uses = [(row, column.at, entry, "") for row, cell in cells for entry in entries_in(cell) or [cell]]
        unit, currency, bare = column.meaning.unit, "", None
        for position, (row, at, cell, beside) in enumerate([*uses, *budgets]):
            found, written = read_cell(cell)
            if not (found.point or found.comma):
                continue
            written = written or beside or "%" * (found.percent and column.meaning.role != headers.RESOURCE)
            if isinstance(cell, str) and (sign := currency_in(cell)):
                currency = currency or sign
                if sign != currency:
                    self.refuse(row, at, f"{quoted(cell)} is not in {currency}. Use one currency for a resource.")
            is_use = position < len(uses)
            if written and unit and spelled(written) != spelled(unit):
                self.refuse(row, at, f"{quoted(str(cell))} is in {written}, not {unit}. Use one unit for a resource.")
            elif not column.meaning.unit:
                # A bare 950 beside 1.2k, or 2 beside 500 g, may well be in another unit.
                mixed = (bare if written else unit) and (is_use or _is_multiple(written or unit))
                if mixed:
                    cause = f"only some values of this resource are in {written or unit}. Put the unit in its header."
                    self.refuse(row, at, cause)
                    break
                unit, bare = unit or written, bare or not written
        return unit


def _vote_text(text: str) -> str:
    """As a project writes it. Anything else stays as it is, for the checks to name."""
    vote = vote_in(text)
    return f"{vote.required}oo{vote.required + vote.spares}" if vote and vote.required else text


def _is_unlimited(cell: Cell) -> bool:
    return isinstance(cell, str) and (words(cell[:30]) or cell) in _UNLIMITED


def _only(marks: set[str]) -> str | None:
    return next(iter(marks)) if len(marks) == 1 else None


def _is_multiple(unit: str) -> bool:
    found = _MULTIPLE.fullmatch(unit)
    return bool(found and found[1])
