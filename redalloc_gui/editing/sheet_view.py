"""A table that is typed in as a spreadsheet is."""

from collections.abc import Iterable

from PySide6.QtCore import QItemSelection, QItemSelectionModel, Qt, QTimer, Signal
from PySide6.QtGui import QGuiApplication, QKeyEvent, QMouseEvent
from PySide6.QtWidgets import QAbstractItemDelegate, QComboBox, QLineEdit, QWidget

from redalloc.limits import MAX_SUBSYSTEMS, MAX_TABLE_CELLS
from redalloc.problem.figures import plural
from redalloc_gui.editing.editors import ENTER_KEYS, Editors
from redalloc_gui.editing.pasted_text import clipboard_rows, has_header, with_one_decimal_mark
from redalloc_gui.editing.sheet_model import SheetModel
from redalloc_gui.widgets import tables
from redalloc_gui.widgets.table_view import TableView, copied_text
from redalloc_gui.widgets.tables import Index

_Hint = QAbstractItemDelegate.EndEditHint
_MOST_PASTED_ROWS = 2 * MAX_SUBSYSTEMS
_ARROWS: dict[int, tuple[int, int]] = {
    Qt.Key.Key_Up: (-1, 0),
    Qt.Key.Key_Down: (1, 0),
    Qt.Key.Key_Left: (0, -1),
    Qt.Key.Key_Right: (0, 1),
}


def runs(rows: Iterable[int]) -> list[tuple[int, int]]:
    """The first and the last of each unbroken run."""
    wanted = set(rows)
    starts, ends = (sorted(row for row in wanted if row + step not in wanted) for step in (-1, 1))
    return list(zip(starts, ends, strict=True))


class SheetView(TableView):
    """`table_pasted` carries a block that has its own header, and so is for the importer."""

    table_pasted = Signal(str)
    editors_class = Editors
    takes_headers = False  # Whether its model deals with a pasted header itself.

    def __init__(self, model: SheetModel, name: str, stretch: int = 0) -> None:
        super().__init__(model, name, stretch)
        self.sheet = model
        editors = self.editors_class(self)
        editors.filled.connect(self.fill_selection)
        editors.entered.connect(self._enter)
        editors.list_clicked.connect(self._commit_on_choice)
        self.setItemDelegate(editors)
        self.setTabKeyNavigation(True)
        trigger = TableView.EditTrigger
        self.setEditTriggers(trigger.DoubleClicked | trigger.EditKeyPressed | trigger.AnyKeyPressed)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self._tabbed_from: int | None = None

    def _editor(self) -> QWidget | None:
        return self.indexWidget(self.currentIndex()) if self.state() == TableView.State.EditingState else None

    def commit(self) -> None:
        """Takes in what is still being typed."""
        if editor := self._editor():
            self.commitData(editor)
            self.closeEditor(editor, _Hint.NoHint)

    def _commit_on_choice(self) -> None:
        if isinstance(editor := self._editor(), QComboBox):
            editor.activated.connect(self.commit, Qt.ConnectionType.SingleShotConnection)

    def closeEditor(self, editor: QWidget, hint: _Hint) -> None:
        """Tab moves on without opening the next cell, as typing there will."""
        super().closeEditor(editor, _Hint.NoHint)
        if hint in (_Hint.EditNextItem, _Hint.EditPreviousItem):
            self._tab(hint == _Hint.EditPreviousItem)

    def current_cause(self) -> str:
        """What is wrong with the current cell, if anything."""
        return self.cause_at(self.currentIndex().row(), self.currentIndex().column())

    def cause_at(self, row: int, column: int) -> str:
        cause = self.sheet.cause(row, column) if row >= 0 else ""
        return cause and f"{self._title(column)}: {cause}".replace("\n", " ")

    def go_to(self, row: int, column: int) -> None:
        index = self.sheet.index(max(min(row, self.sheet.rowCount() - 1), 0), column)
        self.selectionModel().setCurrentIndex(index, QItemSelectionModel.SelectionFlag.ClearAndSelect)
        self.scrollTo(index)

    def select_rows(self, rows: list[int], column: int) -> None:
        self.go_to(rows[0], column)
        if len(rows) > 1:
            selection, last = QItemSelection(), self.sheet.columnCount() - 1
            for start, end in runs(rows):
                selection.select(self.sheet.index(start, 0), self.sheet.index(end, last))
            self.selectionModel().select(selection, QItemSelectionModel.SelectionFlag.ClearAndSelect)

    def _tab(self, back: bool) -> None:
        current, width = self.currentIndex(), self.sheet.columnCount()
        if self._tabbed_from is None:
            self._tabbed_from = max(current.column(), 0)
        at, step = max(current.row() * width + current.column(), -1), -1 if back else 1
        while 0 <= (at := at + step) < self.sheet.rowCount() * width:
            if self.sheet.takes_input(*divmod(at, width)):
                self.go_to(*divmod(at, width))
                return
        QWidget.focusNextPrevChild(self.window(), not back)

    def focusNextPrevChild(self, next: bool) -> bool:
        if self.hasFocus():
            self._tab(not next)
            return True
        return super().focusNextPrevChild(next)

    def _enter(self, up: bool) -> None:
        """After a run of Tabs, Enter goes back to the column where it began."""
        self.commit()
        current, start, self._tabbed_from = self.currentIndex(), self._tabbed_from, None
        column = current.column() if start is None else min(start, self.sheet.columnCount() - 1)
        self.go_to(current.row() + (-1 if up else 1), max(column, 0))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key, current = event.key(), self.currentIndex()
        control = bool(event.modifiers() & Qt.KeyboardModifier.ControlModifier)
        shift = bool(event.modifiers() & Qt.KeyboardModifier.ShiftModifier)
        if control and key in ENTER_KEYS:
            self.fill_selection()
        elif key in ENTER_KEYS:
            self._enter(shift)
        elif control and key in _ARROWS and current.isValid():
            self._jump(*_ARROWS[key], extend=shift)
        elif control and not shift and key in (Qt.Key.Key_Home, Qt.Key.Key_End):  # Qt leaves the selection behind.
            last, self._tabbed_from = key == Qt.Key.Key_End, None
            self.commit()
            self.go_to((self.sheet.rowCount() - 2) * last, (self.sheet.columnCount() - 1) * last)
        elif control and key == Qt.Key.Key_D:
            self.fill_down()
        elif key == Qt.Key.Key_Space and (control or shift) and current.isValid():
            self._select_lines(whole_columns=control)
        elif key in (Qt.Key.Key_Delete, Qt.Key.Key_Backspace):
            self.clear()
        elif key in (Qt.Key.Key_Space, Qt.Key.Key_F2) and current.data(tables.CHOICES) and not self._editor():
            self._open_list(current)
        else:
            if key in (Qt.Key.Key_Up, Qt.Key.Key_Down, Qt.Key.Key_Left, Qt.Key.Key_Right, Qt.Key.Key_Home):
                self._tabbed_from = None
            super().keyPressEvent(event)

    def _select_lines(self, whole_columns: bool) -> None:
        flag = QItemSelectionModel.SelectionFlag
        lines = flag.Columns if whole_columns else flag.Rows
        self.selectionModel().select(self.selectionModel().selection(), flag.ClearAndSelect | lines)

    def _jump(self, down: int, right: int, extend: bool) -> None:
        """To the end of this run of filled cells, or else to the start of the next, or else to the edge."""
        self.commit()
        sheet, start, self._tabbed_from = self.sheet, self.currentIndex(), None
        here, step = start.row() if down else start.column(), down or right
        ahead = range(here + step, -1 if step < 0 else sheet.rowCount() - 1 if down else sheet.columnCount(), step)

        def cell(at: int) -> Index:
            return sheet.index(at, start.column()) if down else sheet.index(start.row(), at)

        def filled(at: int) -> bool:
            return bool(sheet.data(cell(at), tables.EDIT))

        if not ahead:
            return
        if filled(here) and filled(ahead[0]):
            end = cell(next((at - step for at in ahead if not filled(at)), ahead[-1]))
        else:
            end = cell(next(filter(filled, ahead), ahead[-1]))
        rows, columns = self.selected_cells()
        self.go_to(end.row(), end.column())
        if extend:
            row = rows[-1] if start.row() == rows[0] else rows[0]
            column = columns[-1] if start.column() == columns[0] else columns[0]
            selection = QItemSelection(sheet.index(row, column), end)
            self.selectionModel().select(selection, QItemSelectionModel.SelectionFlag.ClearAndSelect)

    def keyboardSearch(self, search: str) -> None:
        """Typing in a cell that takes no input must not jump to another row."""

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._tabbed_from = None
        super().mousePressEvent(event)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        index = self.indexAt(event.position().toPoint())
        if index.data(tables.CHOICES):
            self._open_list(index)
        else:
            super().mouseDoubleClickEvent(event)

    def _open_list(self, index: Index) -> None:
        if self.sheet.takes_input(index.row(), index.column()):
            self.setCurrentIndex(index)
            self.edit(index)
        if isinstance(editor := self._editor(), QComboBox):
            self._commit_on_choice()
            QTimer.singleShot(0, editor, editor.showPopup)

    def copied_rows(self) -> list[list[str]]:
        sheet, (rows, columns) = self.sheet, self.selected_cells()
        rows = [row for row in rows if row < sheet.rowCount() - 1]
        columns = list(filter(sheet.holds_input, columns)) or columns
        return [[copied_text(sheet.index(row, column), tables.EDIT) for column in columns] for row in rows]

    def _selected_inputs(self) -> list[tuple[int, int]]:
        """The selected cells that take input, from the top."""
        sheet, ranges = self.sheet, self.selectionModel().selection().toList()
        cells = {
            (row, column)
            for each in ranges
            for row in range(each.top(), min(each.bottom() + 1, sheet.rowCount() - 1))
            for column in range(each.left(), each.right() + 1)
        }
        return sorted(cell for cell in cells if sheet.takes_input(*cell))

    def _fill(self, verb: str, text: str) -> None:
        self.sheet.write(verb, [(row, column, text) for row, column in self._selected_inputs()])

    def fill_selection(self) -> None:
        """Writes what is being typed, or else what the current cell holds, in every selected cell."""
        editor, current = self._editor(), self.currentIndex()
        if editor and len(self._selected_inputs()) < 2:
            self.commit()
        elif isinstance(editor, QComboBox | QLineEdit):
            text = editor.currentText() if isinstance(editor, QComboBox) else editor.text()
            self.closeEditor(editor, _Hint.NoHint)
            self._fill("Fill", " ".join(text.split()))
        elif current.isValid() and self.sheet.takes_input(current.row(), current.column()):
            self._fill("Fill", current.data(tables.EDIT))

    def fill_down(self) -> None:
        """Copies each column's first selected cell into the rest. A single row takes from the row above."""
        self.commit()
        sheet, cells, sources = self.sheet, self._selected_inputs(), {}
        for row, column in reversed(cells):
            sources[column] = row
        if len(self.selected_cells()[0]) == 1:
            for column, row in sources.items():
                sources[column] = next((at for at in range(row - 1, -1, -1) if sheet.takes_input(at, column)), row)
        texts = {column: sheet.index(row, column).data(tables.EDIT) for column, row in sources.items()}
        sheet.write("Fill Down", [(row, column, texts[column]) for row, column in cells if row != sources[column]])

    def clear(self, verb: str = "Clear") -> None:
        self._fill(verb, "")

    def cut(self) -> None:
        self.copy()
        self.clear("Cut")

    def paste(self) -> None:
        text = QGuiApplication.clipboard().text()
        if not text:
            return
        if not self.takes_headers and has_header(text):
            self.table_pasted.emit(text)
        elif text.count("\n") > _MOST_PASTED_ROWS or text.count("\t") > MAX_TABLE_CELLS:
            limits = f"{_MOST_PASTED_ROWS:,} rows or {MAX_TABLE_CELLS:,} cells"
            self.sheet.refused.emit(f"Nothing was pasted: the block has more than the limit of {limits}. Import it.")
        else:
            self._paste_block(clipboard_rows(text))

    def _landing(self, selected: list[int], lines: int, columns: list[int]) -> Iterable[int]:
        """The selected rows, or those that take these columns, if there is one for each line. Else a run."""
        fitting = [row for row in selected if all(self.sheet.takes_input(row, column) for column in columns)]
        return next(
            (rows for rows in (selected, fitting) if len(rows) == lines), range(selected[0], selected[0] + lines)
        )

    def _paste_block(self, block: list[list[str]]) -> None:
        rows, columns = self.selected_cells()
        if len(block) == len(block[0]) == 1 and len(rows) * len(columns) > 1:  # One value fills the selection.
            self._fill("Paste", block[0][0])
            return
        top, left = (rows[0], columns[0]) if rows else (self.sheet.rowCount() - 1, 0)
        targets = list(filter(self.sheet.holds_input, range(left, self.sheet.columnCount())))
        width = max((at + 1 for line in block for at, cell in enumerate(line) if cell), default=0)
        if width > len(targets):
            room = f"there is room for {len(targets)} from here"
            self.sheet.refused.emit(f"Nothing was pasted: the block has {plural(width, 'column')}, and {room}.")
            return
        block = [line for line in block if any(line)] if width > 1 and left == 0 else block
        cells = [
            (row, column, self.sheet.without_unit(row, column, text))
            for row, line in zip(self._landing(rows or [top], len(block), targets[:width]), block, strict=True)
            for column, text in zip(targets, line, strict=False)
        ]
        numeric = {at for at in targets if self.sheet.index(top, at).data(tables.ALIGNMENT) == tables.RIGHT}
        self.sheet.write("Paste", with_one_decimal_mark(cells, numeric), pasted=width > 1)
