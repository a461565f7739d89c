"""The system's table as a tree: it folds, sorts, and keeps its selection in step with the document's."""

from collections.abc import Iterable

from PySide6.QtCore import QItemSelection, QItemSelectionModel, Qt, Signal
from PySide6.QtGui import QGuiApplication, QKeyEvent, QMouseEvent, QResizeEvent

from redalloc import ProblemError
from redalloc.problem.figures import listed
from redalloc_gui.editing import columns, whole_rows
from redalloc_gui.editing.branches import STEP, Branches
from redalloc_gui.editing.document import Document
from redalloc_gui.editing.pinned_names import PinnedView
from redalloc_gui.editing.rows import Place
from redalloc_gui.editing.sheet_view import runs
from redalloc_gui.editing.system_model import SystemModel

_REMEDY = "Copy whole rows, and paste them on the last, empty row, to keep everything."
_Key = tuple[str, int]
_Flag = QItemSelectionModel.SelectionFlag


class TreeView(PinnedView):
    """`rules_wanted` asks for the editor of the selected rows' rules, and `noted` carries a warning."""

    rules_wanted = Signal()
    noted = Signal(str)
    padding = 1
    editors_class = Branches

    def __init__(self, model: SystemModel, document: Document) -> None:
        self.tree = model
        super().__init__(model, "System")
        self._document, self._quiet = document, False
        self._kept: list[tuple[list[_Key | None], int, int]] = []
        self._rows_before: list[list[int]] = []
        self._keys, self._was_quiet = model.lens.keys, False
        self._copied = self._copy_lacks = ""
        header = self.horizontalHeader()
        header.sectionPressed.disconnect()
        header.sectionEntered.disconnect()
        header.sectionClicked.connect(self._header_clicked)
        model.rearranging.connect(self._remember)
        model.rearranged.connect(self._restore)
        self.selectionModel().selectionChanged.connect(self._publish)
        self.selectionModel().currentChanged.connect(self._publish)
        document.selected.connect(self._follow)

    def squeezable(self, column: int) -> bool:
        return self.tree.columns[column] in (columns.RULE, *columns.WORDS)

    def stretched(self) -> int:
        return self.tree.columns.index(columns.RULE) if columns.RULE in self.tree.columns else 0

    def extra_width(self, row: int, column: int) -> int:
        return 0 if column else STEP * self.tree.indent(row)

    def resizeEvent(self, event: QResizeEvent) -> None:
        """The rules panel grows to suit the selection, and must not cover the row that it is for."""
        super().resizeEvent(event)
        box = self.visualRect(self.currentIndex())
        old, new = event.oldSize().height(), event.size().height()
        if box.isValid() and new < old and box.top() < old and box.bottom() > new:
            self.scrollTo(self.currentIndex())

    def selected_places(self) -> list[Place]:
        places = self.tree.places
        return [places[row] for row in self.selected_cells()[0] if row < len(places)]

    def _selected_names(self) -> list[str]:
        items = self.tree.lens.structure.items
        return list(dict.fromkeys(items[node].name for node, _ in self.selected_places()))

    def _publish(self) -> None:
        if not self._quiet:
            self._quiet = True
            self._document.select(self._selected_names())
            self._quiet = False

    def _follow(self) -> None:
        wanted = {name.strip() for name in self._document.selection}
        if self._quiet or wanted == {name.strip() for name in self._selected_names()}:
            return
        self.commit()
        items = self.tree.lens.structure.items
        self._quiet = True
        self.show_places([(node, 0) for node, item in enumerate(items) if item.name.strip() in wanted])
        self._quiet = False

    def show_places(self, places: list[Place], column: int | None = None) -> None:
        """Selects these rows, and brings them out of any fold or filter."""
        quiet, self._quiet = self._quiet, True
        if self.tree.lens.reveal(node for node, _ in places):
            self.tree.look_again()
        if rows := sorted(row for row in map(self.tree.row_of, places) if row is not None):
            self.select_rows(rows, max(self.currentIndex().column(), 0) if column is None else column)
        else:
            self.selectionModel().clear()
        self._quiet = quiet
        self._publish()

    def _remember(self) -> None:
        """The cursor, and then each selected range, by what its rows hold."""
        places, keys, current = self.tree.places, self._keys, self.currentIndex()
        spans = [(current.row(), current.row(), current.column(), current.column())] * current.isValid()
        spans += [(x.top(), x.bottom(), x.left(), x.right()) for x in self.selectionModel().selection().toList()]
        self._kept = [
            ([(keys[node], at) for node, at in places[top : bottom + 1]] or [None], left, right)
            for top, bottom, left, right in spans
        ]
        self._rows_before = [list(range(top, min(bottom + 1, len(places)))) for top, bottom, _, _ in spans]
        self._was_quiet, self._quiet = self._quiet, True

    def _restore(self) -> None:
        """The selection goes with its rows. If they are all gone, the cursor stays where it is."""
        tree, self._keys = self.tree, self.tree.lens.keys
        nodes, renames = {key: node for node, key in enumerate(self._keys)}, tree.lens.renames

        def rows_of(keys: list[_Key | None]) -> list[int]:
            places = ((nodes.get(renames.get(key, key), -1), at) for key, at in filter(None, keys))
            return [row for row in map(tree.row_of, places) if row is not None]

        found, last = [rows_of(keys) for keys, _, _ in self._kept], tree.columnCount() - 1
        if any(found) and found != self._rows_before:
            selection = QItemSelection()
            for rows, (_, left, right) in zip(found[1:], self._kept[1:], strict=True):
                for top, bottom in runs(rows):
                    selection.select(tree.index(top, min(left, last)), tree.index(bottom, min(right, last)))
            cursor = tree.index(next(filter(None, found))[0], min(self._kept[0][1], last))
            self.clearSelection()  # Far quicker than comparing thousands of old ranges with the new.
            self.setAutoScroll(False)
            self.selectionModel().setCurrentIndex(cursor, _Flag.NoUpdate)
            self.setAutoScroll(True)
            self.selectionModel().select(selection, _Flag.ClearAndSelect)
        elif not any(found) and any(self._rows_before):
            self.go_to(self._rows_before[0][0] if self._rows_before[0] else 0, min(self._kept[0][1], last))
        self.verticalHeader().headerDataChanged(Qt.Orientation.Vertical, 0, tree.rowCount() - 1)
        self._quiet = self._was_quiet
        self._publish()

    def copy(self) -> None:
        """Whole rows carry everything. Part of a row without its rules would give another answer, so that is said."""
        super().copy()
        tree, places = self.tree, self.selected_places()
        if not places:
            return
        chosen = [tree.columns[at] for at in self.selected_cells()[1]]
        as_rows = len(chosen) > 1 and any(each.key == columns.FAILURE_KEYS[0] for each in chosen)
        missing = tree.contents.left_out(places, tree.columns) if as_rows else []
        self._copied = QGuiApplication.clipboard().text()
        self._copy_lacks = f"This leaves out {listed(missing)}. {_REMEDY}" if missing else ""
        if as_rows and all(each in chosen for each in tree.columns if each.key in (*columns.FAILURE_KEYS, "use")):
            whole_rows.put(self._copied, whole_rows.excerpt(self._document.problem, places), chosen[0].key)
        elif missing:
            self.noted.emit(self._copy_lacks)

    def paste(self) -> None:
        before = self._document.problem
        try:
            if self._paste_rows():
                return
        except ProblemError as error:
            self.tree.refused.emit(str(error))
            return
        super().paste()
        ours = self._copy_lacks and QGuiApplication.clipboard().text() == self._copied
        if ours and self._document.problem is not before:
            self.noted.emit(self._copy_lacks)

    def _paste_rows(self) -> bool:
        """As new rows, or with their names over rows of the same shape. False if the text must do."""
        tree, problem, (rows, chosen) = self.tree, self._document.problem, self.selected_cells()
        copied, start = whole_rows.held() or (None, "")
        if copied is None or (chosen and chosen[0] and tree.columns[chosen[0]].key != start):
            return False
        if not rows or rows[0] == len(tree.places):
            done = whole_rows.appended(problem, copied, start == columns.NAME.key)
        else:
            lines = sum(len(each.components) for each in copied.subsystems)
            places = [tree.places[row] for row in self._landing(rows, lines, [1]) if row < len(tree.places)]
            if start != columns.NAME.key or not (over := whole_rows.written_over(problem, copied, places)):
                return False
            done = over
        self._document.edit("Paste", done[0])
        if done[1]:
            self.noted.emit(done[1])
        return True

    def _header_clicked(self, column: int) -> None:
        self.commit()
        if QGuiApplication.keyboardModifiers() & Qt.KeyboardModifier.ControlModifier:
            self.selectColumn(column)
        else:
            self.tree.sort_by(column)
            self.scrollToTop()

    def fold(self, nodes: Iterable[int], folded: bool) -> None:
        """A cursor that is folded away goes to the block that hides it."""
        self.commit()
        lens, row = self.tree.lens, self.currentIndex().row()
        here = [node for node, _ in self.tree.places[row : row + 1]]
        (lens.folded.update if folded else lens.folded.difference_update)(lens.keys[node] for node in nodes)
        hiding = [above for node in here for above in lens.structure.ancestors(node) if lens.is_folded(above)]
        self.tree.look_again()
        if hiding:
            self.show_places([(hiding[-1], 0)])

    def arrow_at(self, event: QMouseEvent) -> int | None:
        """The block whose arrow is under the mouse."""
        index = self.indexAt(point := event.position().toPoint())
        on_arrow = (
            index.column() == 0 and point.x() - self.columnViewportPosition(0) < self.extra_width(index.row(), 0) + 3
        )
        return self.tree.block_at(index.row()) if on_arrow else None

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton and (node := self.arrow_at(event)) is not None:
            self.fold([node], not self.tree.lens.is_folded(node))
        else:
            super().mousePressEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self.arrow_at(event) is None or self.state() == PinnedView.State.DragSelectingState:
            super().mouseMoveEvent(event)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        index = self.indexAt(event.position().toPoint())
        if self.arrow_at(event) is not None:
            self.mousePressEvent(event)
        elif index.isValid() and self._has_only_other_rules(index.row(), index.column()):
            self.rules_wanted.emit()
        elif index.column() == 0:  # A drag may have taken the first click.
            self.go_to(index.row(), 0)
            self.edit(index)
        else:
            super().mouseDoubleClickEvent(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        plain = not event.modifiers() & ~Qt.KeyboardModifier.KeypadModifier
        if not (plain and self.currentIndex().isValid() and self._branch_key(event.key())):
            super().keyPressEvent(event)

    def _has_only_other_rules(self, row: int, column: int) -> bool:
        """An alternative's Rule cell has no counts to type."""
        return self.tree.columns[column] is columns.RULE and not self.tree.takes_input(row, column)

    def _branch_key(self, key: int) -> bool:
        tree, row, column = self.tree, self.currentIndex().row(), self.currentIndex().column()
        if row >= len(tree.places) or self.state() == PinnedView.State.EditingState:
            return False
        node, is_block = tree.places[row][0], tree.block_at(row) is not None
        folded, parent = tree.lens.is_folded(node), tree.lens.structure.parent[node]
        towards = Qt.Key.Key_Right if folded else Qt.Key.Key_Left
        if key == Qt.Key.Key_F2 and self._has_only_other_rules(row, column):
            self.rules_wanted.emit()
        elif is_block and (key == Qt.Key.Key_Space or (key == towards and column == 0)):
            self.fold([node], not folded)
        elif key == Qt.Key.Key_Left and column == 0 and parent is not None:
            self.show_places([(parent, 0)])
        else:
            return False
        return True
