"""The controls for how a whole table is read. Each shows only where it applies."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QPushButton, QSizePolicy, QVBoxLayout, QWidget

from redalloc.problem.source import READINGS, Recipe
from redalloc.tables.cells.delimited import LEGACY_ENCODINGS
from redalloc.tables.meaning import headers
from redalloc.tables.steps.ranges import extent
from redalloc_gui.importing.steps import TypedText
from redalloc_gui.importing.work import Attempt
from redalloc_gui.theme import outline
from redalloc_gui.widgets.inputs import Choice
from redalloc_gui.widgets.labels import caption, row_of

_AUTOMATIC = "Automatic"
_ENCODINGS = {"utf-8": "UTF-8", "utf-16": "UTF-16", **LEGACY_ENCODINGS}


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
    """`chosen` carries the whole recipe after each change."""

    chosen = Signal(object)

    def __init__(self, pasted: bool) -> None:
        super().__init__()
        self._recipe, self._pasted, self._has_sheet = Recipe(), pasted, False
        self.sheet, self.encoding, self.decimal = _Option("Sheet"), _Option("Encoding"), _Option("Decimal mark")
        self.rows, self.quantity = _Option("Rows under one name"), _Option("A quantity means")
        self.spares, self.ranges = _Option("Spares may be"), _Option("Of a range, take")
        for key in ("sheet", "encoding", *READINGS):
            getattr(self, key).box.activated.connect(partial(self._pick, key))
        self.range = TypedText("Range")
        self.range.setFixedWidth(self.fontMetrics().horizontalAdvance("AA100:AA10000") + 16)
        self.range.setToolTip("Where the table is, with its header first. You can also drag it out on the cells.")
        self.range.settled.connect(lambda: self._change(range=self.range.text().strip() or None))
        self.transpose = QCheckBox("&Parts across the top")
        self.transpose.clicked.connect(lambda on: self._change(transpose=on))
        outline(self.transpose)
        self.reset = QPushButton("R&eset", autoDefault=False)
        self.reset.setToolTip("Takes back your answers and steps, and reads the table afresh.")
        self.reset.clicked.connect(lambda: self.chosen.emit(Recipe(self._recipe.sheet)))
        (place := QWidget()).setLayout(row_of(caption("Range", self.range), self.range))
        place.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Fixed)
        lines = QVBoxLayout(self)
        lines.setContentsMargins(0, 0, 0, 0)
        for row in (
            row_of(self.sheet, place, self.transpose, self.encoding, self.decimal, None, self.reset),
            row_of(self.rows, self.quantity, self.spares, self.ranges, None),
        ):
            row.setSpacing(16)
            lines.addLayout(row)

    def _change(self, **steps: Any) -> None:
        self.chosen.emit(replace(self._recipe, **steps))

    def _pick(self, key: str, at: int) -> None:
        value = getattr(self, key).values[at]
        if key == "sheet" and self._has_sheet:  # The other steps were about another table.
            self.chosen.emit(Recipe(value, decimal=self._recipe.decimal))
        else:
            self._change(**{key: value})

    def show_recipe(self, recipe: Recipe, attempt: Attempt) -> None:
        self._recipe, table, layout = recipe, attempt.table, attempt.layout
        sheets, self._has_sheet = table.sheet_names if table else [], attempt.sheet is not None
        chosen = (attempt.sheet.name or None) if attempt.sheet else recipe.sheet
        self.sheet.offer(
            {each: each for each in sheets}, chosen, len(sheets) > 1 or not (self._has_sheet or not sheets)
        )
        found = _ENCODINGS.get(table.encoding) if table and not recipe.encoding else None
        is_text = table is not None and not sheets and not self._pasted
        self.encoding.offer(_ENCODINGS, recipe.encoding, is_text, _AUTOMATIC + f": {found}" * bool(found))
        applies = {
            "decimal": table is not None,
            "rows": layout and layout.repeats_names,
            "quantity": layout
            and (headers.QUANTITY in layout.roles or (attempt.is_cut_short and not self.quantity.isHidden())),
        }
        for key, labels in READINGS.items():
            said = getattr(recipe, key)
            getattr(self, key).offer(labels, said, bool(said or applies.get(key)), _AUTOMATIC if key in applies else "")
        if not self.range.pause.isActive() and self.range.text().strip() != (recipe.range or ""):
            self.range.setText(recipe.range or "")
        if attempt.sheet and attempt.sheet.rows and not recipe.range:
            header = layout.header if layout and not recipe.transpose else None
            self.range.setPlaceholderText(str(extent(attempt.sheet, header)))
        self.transpose.setChecked(recipe.transpose)
        self.reset.setEnabled(recipe != Recipe(recipe.sheet))
