"""How many units a subsystem needs and has, from its quantity and its voting."""

from functools import lru_cache
from typing import NamedTuple

from redalloc.errors import quoted
from redalloc.problem import fields
from redalloc.problem.numbers import Count, Draft
from redalloc.problem.source import INSTALLED, POSITIONS, REQUIRED
from redalloc.problem.votes import Vote, vote_in
from redalloc.tables.cells.numbers import PIECES, is_blank, loose_count, read_cell
from redalloc.tables.cells.sheet import Cell, Row
from redalloc.tables.meaning import headers
from redalloc.tables.meaning.layout import Column, Layout
from redalloc.tables.problem.values import CellReader
from redalloc.tables.vocabulary import spellings, words

_QUANTITY = fields.Field(headers.QUANTITY, "Quantity", "", zero=False, whole=True)
_SPARES = fields.Field("spares", "Spares", "", whole=True)
_NO_VOTE = spellings("cells", "no_vote")


@lru_cache(1024, typed=True)
def _bare_count(cell: Cell) -> Cell:
    """Without a word such as "pcs"."""
    cell = cell if (loose := loose_count(cell)) is None else str(loose)
    unit = read_cell(cell)[1]
    return str(cell).removesuffix(unit).strip() if unit and words(unit) in PIECES else cell


class Counts(NamedTuple):
    quantity: int = 1  # As the row gives it.
    required: Count = None
    installed: int | None = None
    positions: int = 1
    redundancy: str = ""  # That of the spares, if a column gives some.


class Counter:
    def __init__(self, table: Layout, reader: CellReader) -> None:
        self._reader, self._chosen = reader, table.recipe.quantity
        self._quantity_at, self._voting_at = table.column_of(headers.QUANTITY), table.column_of(headers.VOTING)
        self._spares, self._named_by = table.with_role(*headers.SPARES), table.column_of(headers.SUBSYSTEM)
        self.readings: set[str] = set()  # Those that were used.

    def read(self, rows: list[Row], required: Count) -> Counts:
        """With the spares, which are installed besides."""
        counts = self._read(rows, required)
        for column in self._spares if rows else ():
            spares = self._reader.agreed(str(rows[0].at(self._named_by)), rows, [column], self._spare_units).get(
                column.meaning.role
            )
            if spares and isinstance(needed := counts.installed or counts.required or 1, int):
                counts = counts._replace(installed=needed + int(spares), redundancy=headers.SPARES[column.meaning.role])
        return counts

    def _spare_units(self, row: Row, column: Column) -> Count:
        return self._reader.number(row, column.at, row.at(column.at), _SPARES, mendable=False)

    def _read(self, rows: list[Row], required: Count) -> Counts:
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
            value = self._reader.number(row, at, _bare_count(cell), _QUANTITY)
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
