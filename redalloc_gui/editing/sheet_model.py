"""What the two editable tables have in common."""

from collections.abc import Callable, Sequence
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QColor

from redalloc import Problem, ProblemError
from redalloc_gui.editing.document import Document
from redalloc_gui.theme import icon, theme
from redalloc_gui.widgets.labels import tip
from redalloc_gui.widgets.tables import BACKGROUND, CHANGED, DECORATION, DESCRIPTION, EDIT, TOOLTIP, Index, TableModel

Cells = Sequence[tuple[int, int, str]]
_READ_ONLY = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable
_EDITABLE = _READ_ONLY | Qt.ItemFlag.ItemIsEditable


class SheetModel(TableModel):
    """The last row is a placeholder: typing there adds a row. `refused` says why an edit was not made."""

    refused = Signal(str)

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document

    def edited(self, cells: Cells, pasted: bool) -> Problem:
        """The problem with this text in these rows and columns."""
        raise NotImplementedError

    def cause(self, row: int, column: int) -> str:
        """What is wrong with a cell, if anything."""
        raise NotImplementedError

    def change(self, row: int, column: int) -> str:
        """How the chosen scenario has changed a cell, if it has."""
        raise NotImplementedError

    def holds_input(self, column: int) -> bool:
        """Columns that are worked out are passed over by copy and paste, so that blocks from elsewhere line up."""
        raise NotImplementedError

    def takes_input(self, row: int, column: int) -> bool:
        return self.holds_input(column)

    def without_unit(self, row: int, column: int, text: str) -> str:
        """A pasted number less the unit of its column."""
        return text

    def flags(self, index: Index) -> Qt.ItemFlag:
        if not index.isValid():
            return Qt.ItemFlag.NoItemFlags
        return _EDITABLE if self.takes_input(index.row(), index.column()) else _READ_ONLY

    def attempt(self, verb: str, edit: Callable[[], Problem]) -> bool:
        try:
            problem = edit()
        except ProblemError as error:
            self.refused.emit(str(error))
            return False
        self._document.edit(verb, problem)
        return True

    def write(self, verb: str, cells: Cells, pasted: bool = False) -> bool:
        return self.attempt(verb, lambda: self.edited(cells, pasted))

    def setData(self, index: Index, value: Any, role: int = EDIT) -> bool:
        text = " ".join(str(value).split())
        if role != EDIT or not index.isValid() or text == self.data(index, EDIT):
            return False
        return self.write("Typing", [(index.row(), index.column(), text)])

    def marking(self, index: Index, role: int) -> Any:
        """Of a cell that has a fault, or that the scenario has changed."""
        if role == CHANGED:
            return bool(self.change(index.row(), index.column()))
        if role not in (BACKGROUND, DECORATION, TOOLTIP, DESCRIPTION):
            return None
        cause = self.cause(index.row(), index.column())
        if role == DECORATION:
            return icon("error", theme.colours.error) if cause else None
        if not (said := cause or self.change(index.row(), index.column())):
            return None
        if role == BACKGROUND:
            return QColor(theme.colours.error_tint if cause else theme.colours.warning_tint)
        return tip(said) if role == TOOLTIP else said
