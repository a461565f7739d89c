"""The controls for how a whole table is read. Each shows only where it applies."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QPushButton, QVBoxLayout, QWidget

from redalloc.tables.cells.delimited import LEGACY_ENCODINGS
from redalloc.tables.table import QUANTITY_READINGS, ROW_READINGS, Choices
from redalloc_gui.importing.work import Attempt
from redalloc_gui.widgets.inputs import Choice
from redalloc_gui.widgets.labels import caption, row_of

_AUTOMATIC = "Automatic"
_ENCODINGS = {"utf-8": "UTF-8", "utf-16": "UTF-16", **LEGACY_ENCODINGS}
_MARKS = {"point": "Point: 1,234.5", "comma": "Comma: 1.234,5"}


class _Option(QWidget):
    def __init__(self, name: str) -> None:
        super().__init__()
        self.box = Choice(name)
        self.box.setMaxVisibleItems(30)
        self.box.setMaximumWidth(self.fontMetrics().averageCharWidth() * 44)
        self.values: list[str | None] = []
        self.setLayout(row_of(caption(name, self.box), self.box))
        self.hide()

    def offer(self, labels: Mapping[str, str], chosen: str | None, applies: bool, unsaid: str = "") -> None:
        """`unsaid` is the label for making no choice, where that is on offer."""
        offered: dict[str | None, str] = {None: unsaid} if unsaid else {}
        offered.update(labels.items())
        if chosen is not None:
            offered.setdefault(chosen, chosen)
        self.values = list(offered)
        self.box.offer(list(offered.values()), self.values.index(chosen) if chosen in offered else 0)
        self.setVisible(applies)


class Options(QWidget):
    """`choices` are all that the user has said of the table, and `changed` follows each change of them."""

    changed = Signal()

    def __init__(self, pasted: bool) -> None:
        super().__init__()
        self.choices, self._pasted = Choices(), pasted
        self.sheet, self.encoding, self.decimal = _Option("Sheet"), _Option("Encoding"), _Option("Decimal mark")
        self.rows, self.quantity = _Option("Rows under one name"), _Option("A quantity means")
        for key in ("sheet", "encoding", "decimal", "rows", "quantity"):
            getattr(self, key).box.activated.connect(partial(self._pick, key))
        self.reset = QPushButton("R&eset", autoDefault=False)
        self.reset.setEnabled(False)
        self.reset.setToolTip("Takes back your answers and choices, and reads the table afresh.")
        self.reset.clicked.connect(lambda: self.choose(Choices(self.choices.sheet)))
        lines = QVBoxLayout(self)
        lines.setContentsMargins(0, 0, 0, 0)
        for row in (
            row_of(self.sheet, self.encoding, self.decimal, None, self.reset),
            row_of(self.rows, self.quantity, None),
        ):
            row.setSpacing(16)
            lines.addLayout(row)

    def choose(self, choices: Choices) -> None:
        self.choices = choices
        self.reset.setEnabled(choices != Choices(choices.sheet))
        self.changed.emit()

    def choose_column(self, letter: str, meaning: str) -> None:
        """The latest word on a column comes last, and so holds."""
        others = {key: value for key, value in self.choices.columns.items() if key != letter}
        self.choose(replace(self.choices, columns={**others, letter: meaning}))

    def _pick(self, key: str, at: int) -> None:
        change: dict[str, Any] = {key: getattr(self, key).values[at]}
        self.choose(replace(Choices(decimal=self.choices.decimal) if key == "sheet" else self.choices, **change))

    def show_attempt(self, attempt: Attempt) -> None:
        table, reading, choices = attempt.table, attempt.reading, self.choices
        sheets = table.sheet_names if table else []
        self.sheet.offer({each: each for each in sheets}, table.sheet or None if table else None, len(sheets) > 1)
        found = _ENCODINGS.get(table.encoding) if table and not choices.encoding else None
        is_text = table is not None and not sheets and not self._pasted
        self.encoding.offer(_ENCODINGS, choices.encoding, is_text, _AUTOMATIC + f": {found}" * bool(found))
        self.decimal.offer(_MARKS, choices.decimal, table is not None, _AUTOMATIC)
        repeats, counted = (reading.repeats_names, reading.has_quantity) if reading else (False, False)
        self.rows.offer(ROW_READINGS, choices.rows, repeats or bool(choices.rows), _AUTOMATIC)
        self.quantity.offer(QUANTITY_READINGS, choices.quantity, counted or bool(choices.quantity), _AUTOMATIC)
