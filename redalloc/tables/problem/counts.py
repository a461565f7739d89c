"""How many units a subsystem needs and has, from its quantity and its voting."""

from typing import NamedTuple

from redalloc.errors import quoted
from redalloc.problem import fields
from redalloc.problem.numbers import Count, Draft
from redalloc.tables.cells.numbers import PIECES, is_blank, loose_count, read_cell
from redalloc.tables.cells.sheet import Row
from redalloc.tables.meaning import headers
from redalloc.tables.meaning.choices import INSTALLED, POSITIONS, REQUIRED
from redalloc.tables.meaning.layout import Layout
from redalloc.tables.meaning.spelling import words
from redalloc.tables.meaning.votes import Vote, vote_in
from redalloc.tables.problem.values import CellReader

_QUANTITY = fields.Field(headers.QUANTITY, "Quantity", "", zero=False, whole=True)
_NO_VOTE = ("no", "series", "no redundancy", "non redundant")


class Counts(NamedTuple):
    quantity: int = 1  # As the row gives it.
    required: Count = None
    installed: int | None = None
    positions: int = 1


class Counter:
    def __init__(self, table: Layout, reader: CellReader) -> None:
        self._reader, self._chosen = reader, table.choices.quantity
        self._quantity_at, self._voting_at = table.column_of(headers.QUANTITY), table.column_of(headers.VOTING)
        self.readings: set[str] = set()  # Those that were used.

    def read(self, rows: list[Row], required: Count) -> Counts:
        """`required` is what a column of that name gives. Beside it or a vote, a quantity counts what is installed."""
        if self._quantity_at is None and self._voting_at is None:
            return Counts(required=required)
        quantity, vote = self._quantity(rows), self._vote(rows)
        if isinstance(quantity, Draft):
            return Counts(required=quantity)
        if vote:
            return self._voted(rows[0], vote, quantity, required)
        if quantity is None:
            return Counts(required=required)
        reading = self._chosen or (REQUIRED if required is None else INSTALLED)
        self.readings.add(reading)
        if reading == INSTALLED:
            return Counts(quantity, required, quantity)
        if reading == POSITIONS:
            return Counts(quantity, required, positions=quantity)
        if required not in (None, quantity):
            self._reader.refuse(rows[0], self._quantity_at, "differs from Required. Leave one of them out.")
        return Counts(quantity, quantity if quantity > 1 else required)

    def _voted(self, row: Row, vote: Vote, quantity: int | None, required: Count) -> Counts:
        needed = vote.required or (required if isinstance(required, int) else None)
        if needed is None:
            is_total = self._chosen == INSTALLED and quantity is not None
            needed = ((quantity or 1) - vote.spares) // vote.times if is_total else quantity or 1
            self.readings.update([INSTALLED if is_total else REQUIRED] * (quantity is not None))
        units = needed * vote.times + vote.spares
        if quantity and vote.required and (self._chosen == POSITIONS or units == 1 < quantity):
            self.readings.add(reading := self._chosen or REQUIRED)
            if reading == POSITIONS:
                return Counts(quantity, needed, units, quantity)
            return Counts(quantity, quantity) if reading == REQUIRED else Counts(quantity, None, quantity)
        if needed < 1 or required not in (None, needed) or quantity not in (None, 1, needed, units):
            cause = (
                f"{quoted(str(row.at(self._voting_at)))} does not fit this row's other counts. Correct one, or say "
                "that the quantity counts whole groups (--quantity positions)."
            )
            self._reader.refuse(row, self._voting_at, cause)
        return Counts(quantity or 1, needed, units)

    def _quantity(self, rows: list[Row]) -> Count:
        at, found = self._quantity_at, None
        for row in rows:
            if at is None or is_blank(cell := row.at(at)):
                continue
            cell = cell if (loose := loose_count(cell)) is None else str(loose)
            unit = read_cell(cell)[1]
            cell = str(cell).removesuffix(unit).strip() if unit and words(unit) in PIECES else cell
            value = self._reader.number(row, at, cell, _QUANTITY)
            if value is not None and found not in (None, value):
                self._reader.refuse(row, at, f"differs from row {rows[0].number}, under the same name. Give it once.")
            found = found or value
        return found if found is None or isinstance(found, Draft) else int(found)

    def _vote(self, rows: list[Row]) -> Vote | None:
        at, found = self._voting_at, None
        for row in rows:
            if is_blank(cell := row.at(at)) or words(str(cell)) in _NO_VOTE:
                continue
            vote = vote_in("1oo1" if str(cell) == "1" else str(cell))
            if vote is None:
                cause = f"{quoted(str(cell))} is not a vote that is modelled. Write it as 2oo3, 4 of 5, 3+1 or N+1."
                self._reader.refuse(row, at, cause)
            elif found not in (None, vote):
                self._reader.refuse(row, at, f"differs from row {rows[0].number}, under the same name. Give it once.")
            found = found or vote
        return found
