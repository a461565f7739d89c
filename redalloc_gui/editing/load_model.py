"""The load curve: a row for each level, with its share of the peak demand and its weight."""

from collections.abc import Collection
from dataclasses import replace
from decimal import Context, Decimal
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QColor

from redalloc import Problem, ProblemError
from redalloc.limits import MAX_LOAD_LEVELS
from redalloc.problem import fields
from redalloc.problem.figures import amount_text
from redalloc.problem.numbers import Draft, number_text, readings
from redalloc_gui.editing.baseline import change_note
from redalloc_gui.editing.document import Document
from redalloc_gui.editing.sheet_model import Cells, SheetModel
from redalloc_gui.theme import theme
from redalloc_gui.widgets import tables
from redalloc_gui.widgets.labels import decimal_mark
from redalloc_gui.widgets.tables import DISPLAY, EDIT, Index

SHARE, WEIGHT = range(2)
_FIELDS = fields.LOAD_SHARE, fields.LOAD_WEIGHT
_TITLES = "Load", "Weight"
_SHARE_DIGITS = Context(prec=15)


def without_levels(problem: Problem, rows: Collection[int]) -> Problem:
    kept = tuple(level for row, level in enumerate(problem.load) if row not in rows)
    return problem if len(kept) == len(problem.load) else replace(problem, load=kept)


def _without_header(cells: Cells) -> Cells:
    """A first line with no number in it, above others, names the columns."""
    top = cells[0][0] if cells else 0
    is_header = all(readings(text)[:2] == (None, None) and text[:1].isalpha() for row, _, text in cells if row == top)
    below = [(row - 1, column, text) for row, column, text in cells if row > top]
    return below if is_header and below else cells


class LoadModel(SheetModel):
    """`noted` says what was made of a pasted block."""

    noted = Signal(str)

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._load, self._note = document.problem.load, ""
        document.changed.connect(self.refresh)
        self.refresh()

    def refresh(self) -> None:
        def swap() -> None:
            self._load = self._document.problem.load

        self.reshape(len(self._document.problem.load) + 1, len(_FIELDS), swap)

    def cause(self, row: int, column: int) -> str:
        return _FIELDS[column].fault(self._load[row][column]) or "" if row < len(self._load) else ""

    def change(self, row: int, column: int) -> str:
        if (baseline := self._document.baseline) is None or row >= len(self._load):
            return ""
        old = baseline.base.load[row] if row < len(baseline.base.load) else None
        return change_note(old, self._text(row, column), lambda level: number_text(level[column], decimal_mark()))

    def holds_input(self, column: int) -> bool:
        return True

    def write(self, verb: str, cells: Cells, pasted: bool = False) -> bool:
        self._note = ""
        done = super().write(verb, cells, pasted)
        if done and self._note:
            self.noted.emit(self._note)
        return done

    def edited(self, cells: Cells, pasted: bool) -> Problem:
        """A new level has a weight of 1, so that a list of hourly loads needs none. A cleared level goes."""
        problem, cells = self._document.problem, self._as_shares(_without_header(cells))
        levels: list[list[Any]] = [list(level) for level in problem.load]
        for row, column, text in cells:
            if row >= MAX_LOAD_LEVELS:
                raise ProblemError(f"Nothing was changed: the limit is {MAX_LOAD_LEVELS:,} levels of load.")
            while row >= len(levels):
                levels.append([Draft(), Decimal(1)])
            value = _FIELDS[column].read(text, decimal_mark())
            levels[row][column] = Draft() if value is None else value
        load = tuple((share, weight) for share, weight in levels if (share, weight) != (Draft(), Draft()))
        return problem if load == problem.load else replace(problem, load=load)

    def _as_shares(self, cells: Cells) -> Cells:
        """Several loads at once, of which some are above 1, are in the demand's own unit or in per cent."""
        loads = {row: fields.LOAD_WEIGHT.read(text, decimal_mark()) for row, column, text in cells if column == SHARE}
        numbers = {row: load for row, load in loads.items() if isinstance(load, Decimal)}
        if len(set(numbers.values())) < 2 or (peak := max(numbers.values())) <= 1:
            return cells
        self._note = (
            f"Each load was divided by the largest, {amount_text(peak)}, which now stands for the peak demand. "
            "If that is not so, undo, and paste shares of the peak."
        )
        shares = {row: number_text(_SHARE_DIGITS.divide(load, peak), decimal_mark()) for row, load in numbers.items()}
        return [(row, column, shares.get(row, text) if column == SHARE else text) for row, column, text in cells]

    def _text(self, row: int, column: int) -> str:
        return number_text(self._load[row][column], decimal_mark()) if row < len(self._load) else ""

    def cell(self, index: Index, role: int) -> Any:
        row, column = index.row(), index.column()
        is_new = row >= len(self._load)
        if role == DISPLAY and is_new:
            return "" if column == WEIGHT else "+ add a level" if self._load else "always peak"
        if role == DISPLAY and column == SHARE and isinstance(share := self._load[row][SHARE], Decimal):
            return f"{float(share) * 100:.4g}%".replace(".", decimal_mark())
        if role in (DISPLAY, EDIT):
            return self._text(row, column)
        if role == tables.ALIGNMENT:
            return tables.RIGHT
        if role == tables.FOREGROUND:
            return QColor(theme.colours.muted) if is_new else None
        return self.marking(index, role)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = DISPLAY) -> Any:
        if orientation == Qt.Orientation.Vertical or not 0 <= section < len(_FIELDS):
            return None
        help = f"{_FIELDS[section].help} Type the levels, or paste them from a spreadsheet."
        return tables.header_data(role, _TITLES[section], help, True)
