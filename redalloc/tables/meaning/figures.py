"""A table's numbers, near enough to check one reading against another. Exact values come later, in `problem`."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from redalloc.problem import fields
from redalloc.tables.cells.numbers import COMMA, loose_count, marks_in, read_cell
from redalloc.tables.cells.sheet import Cell, Row
from redalloc.tables.meaning import headers
from redalloc.tables.meaning.headers import FIELDS
from redalloc.tables.meaning.labels import MISSION_TIME
from redalloc.tables.meaning.layout import Column, Layout
from redalloc.tables.meaning.units import scale_of

RATE, MTBF, MTTR = fields.FAILURE_RATE.key, fields.MTBF.key, fields.MTTR.key
PROBABILITY, RELIABILITY = fields.FAILURE_PROBABILITY.key, fields.RELIABILITY.key
ADDITIVE = (RATE, MTBF, PROBABILITY, RELIABILITY)


class Figure(NamedTuple):
    """`step` is the value of its last digit, which says how far it may have been rounded."""

    value: float
    step: float

    def is_near(self, other: float, size: float | None = None) -> bool:
        """`size` is that of the part that matters, such as 1 less a reliability."""
        return abs(self.value - other) <= max(0.51 * self.step, 0.005 * abs(other if size is None else size))


class Figures:
    def __init__(self, layout: Layout) -> None:
        self._layout, self._quantity = layout, next(iter(layout.with_role(headers.QUANTITY)), None)
        numeric = layout.with_role(*FIELDS, headers.RESOURCE, headers.UNSURE)
        marks = marks_in(row.at(each.at) for row in layout.parts[:200] for each in numeric)
        self._comma = layout.recipe.decimal == COMMA if layout.recipe.decimal else marks == {COMMA}
        self._known: dict[tuple[Cell, str, str], Figure | None] = {}

    def of(self, row: Row, column: Column) -> Figure | None:
        """In the field's own unit."""
        key = row.at(column.at), column.meaning.role, self._layout.unit(row, column)
        if key not in self._known:
            self._known[key] = self._read(*key)
        return self._known[key]

    def _read(self, cell: Cell, role: str, unit: str) -> Figure | None:
        if role == headers.QUANTITY and (count := loose_count(cell)) is not None:
            return Figure(count, 1)
        (point, comma, percent), written = read_cell(cell)
        value = comma if point is None or (self._comma and comma is not None) else point
        if value is None or not value.is_finite() or abs(value.adjusted()) > 100:
            return None
        scale = 1.0
        if role in FIELDS and (written or unit) and (not percent or role == RATE):
            scale = float(scale_of(FIELDS[role], written or unit) or 1) * (
                100 if percent and "%" in unit and not written else 1
            )
        return Figure(float(value) * scale, 10.0 ** int(value.as_tuple().exponent) * scale)

    def values(self, column: Column) -> list[float]:
        return [found.value for row in self._layout.parts if (found := self.of(row, column))]

    def quantity(self, row: Row) -> float:
        found = self.of(row, self._quantity) if self._quantity else None
        return found.value if found else 1.0

    def mission_time(self) -> float | None:
        given = (each for each in self._layout.settings if each.kind == MISSION_TIME)
        found = next((self._read(each.value, MISSION_TIME, each.unit) for each in given), None)
        for column in self._layout.with_role(MISSION_TIME):
            found = found or next(filter(None, (self.of(row, column) for row in self._layout.parts)), None)
        return found.value if found else None

    def load(self, row: Row, column: Column) -> float:
        """What the row adds to a series, with its quantity: a rate, a hazard or an amount."""
        found, role = self.of(row, column), column.meaning.role
        if found is None:
            return 0.0
        value = found.value
        if role == MTBF:
            value = 1 / value if value > 0 else 0.0
        elif role in (PROBABILITY, RELIABILITY):
            works = value if role == RELIABILITY else 1 - value
            value = -math.log(works) if 0 < works <= 1 else 0.0
        return value if column.meaning.for_line else value * self.quantity(row)

    def loads(self, rows: Iterable[Row], column: Column) -> tuple[float, ...]:
        """Their sum, with their quantities and without. People add failure probabilities as they stand, too."""
        pairs = [(self.load(row, column), self.quantity(row) or 1) for row in rows]
        sums = sum(load for load, _ in pairs), sum(load / count for load, count in pairs)
        if column.meaning.role == PROBABILITY:
            return *sums, sum(-count * math.expm1(-abs(load / count)) for load, count in pairs)
        return sums

    def combines(self, row: Row, column: Column, *loads: float, roughly: bool = False) -> bool:
        """Whether the row's figure is what one of these loads comes to. Only `roughly` does any rounding pass."""
        found, role = self.of(row, column), column.meaning.role
        for load in loads:
            if found is None or not 0 < load < 1e300:
                continue
            fails = -math.expm1(-load)
            expected = {MTBF: [1 / load], RELIABILITY: [1 - fails], PROBABILITY: [fails, load]}.get(role, [load])
            size = fails if role == RELIABILITY else expected[0]
            if any(
                found.is_near(each, size) and (roughly or abs(found.value - each) <= 0.03 * size) for each in expected
            ):
                return True
        return False
