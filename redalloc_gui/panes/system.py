"""The system's tree, with Find and the commands for its rows and columns."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtGui import QAction, QKeyEvent
from PySide6.QtWidgets import QLineEdit, QMenu

from redalloc.errors import Fault
from redalloc.problem import fields
from redalloc_gui.editing import columns, details
from redalloc_gui.editing.document import Document
from redalloc_gui.editing.row_commands import RowCommands
from redalloc_gui.editing.sheet_view import SheetView
from redalloc_gui.editing.system_model import SystemModel
from redalloc_gui.editing.tree_view import TreeView
from redalloc_gui.panes.pane import Pane
from redalloc_gui.panes.study import StudyBar
from redalloc_gui.rules.form import UNEVEN_USE
from redalloc_gui.widgets.commands import action, button, fill, switch
from redalloc_gui.widgets.inputs import LineEdit
from redalloc_gui.widgets.labels import FaultLine, label, row_of, tip

_ROWS_THAT_NEED_FIND = 20
Entries = list[QAction | QMenu | None]


class FindBox(QLineEdit):
    """`left` follows Enter or Down, and Escape, which clears it too."""

    left = Signal()

    def __init__(self) -> None:
        super().__init__(placeholderText="Find (Ctrl+F)", clearButtonEnabled=True)
        self.setAccessibleName("Find")
        self.setToolTip(tip("Shows the rows that have these words in their names, part numbers, notes or rules."))
        self.setFixedWidth(self.fontMetrics().averageCharWidth() * 20)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self.clear()
        if event.key() in (Qt.Key.Key_Escape, Qt.Key.Key_Return, Qt.Key.Key_Enter, Qt.Key.Key_Down):
            self.left.emit()
        else:
            super().keyPressEvent(event)


class SystemPane(Pane):
    """`component_chosen` carries the alternative that the cursor has moved to."""

    component_chosen = Signal(int)

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self.model = SystemModel(document)
        self.view = TreeView(self.model, document)
        self.rows = RowCommands(self.view, document)
        self.message, self.mend = FaultLine(), button(self.rows.mend)
        # Enter moves the cursor on just after an edit is refused, which must not wipe out the reason.
        self._just_refused = QTimer(self, singleShot=True, interval=0)
        self.model.refused.connect(self._warn)
        self.model.refused.connect(lambda _: self._just_refused.start())
        self.rows.noted.connect(self._warn)
        self.view.noted.connect(self._warn)
        self.view.selectionModel().currentChanged.connect(self._moved)
        self.view.selectionModel().selectionChanged.connect(self._tell_component)

        self.title = LineEdit()
        self.title.setAccessibleName("Title")
        self.title.setPlaceholderText("Title of the project")
        self.title.committed.connect(lambda text: document.edit("Change Title", replace(document.problem, title=text)))
        self.study = StudyBar(document, self.model)
        self.study.noted.connect(self._warn)
        self.study.rows_differ.connect(partial(self._show_column, columns.FORM, True))
        self.form, self.mission_time = self.study.form, self.study.boxes[fields.MISSION_TIME]
        self.search, self.found = FindBox(), label("")
        self.found.hide()
        self.search.textChanged.connect(self._filter)
        self.search.left.connect(self.view.setFocus)
        self.search.left.connect(self._offer_find)
        self._make_commands()

        rows = self.rows
        add = fill(QMenu("Add", self), [rows.insert, rows.add_alternative, rows.add_channel_part, rows.duplicate])
        group = fill(QMenu("Group", self), [*rows.groups, rows.ungroup, None, *rows.moves])
        buttons = [button(menu) for menu in (add, group)]
        for each in buttons:
            each.setFixedWidth(each.fontMetrics().horizontalAdvance(each.text()) + 32)
        head = row_of(self.title, self.found, self.search, *buttons)
        foot = row_of(self.message, self.mend)
        foot.setStretch(0, 1)
        foot.insertStretch(1)
        self.arrange(self.view, head, self.study, self.view, foot)
        self.model.rearranged.connect(self._refresh)
        document.replaced.connect(self._start_afresh)
        self._refresh()

    def _make_commands(self) -> None:
        rows, view = self.rows, self.view
        self._column_switches = {
            column: switch(self, text, False, partial(self._show_column, column), column.help)
            for column, text in columns.OPTIONAL.items()
        }
        pasting = "A column for every rule, to paste into or to copy from."
        self._rule_columns = switch(self, "Rule co&lumns", False, self._show_rule_columns, pasting)
        self.columns_menu = fill(QMenu("&Columns", self), [self._rule_columns, None, *self._column_switches.values()])
        use = action(self, "&Voter or Price Break…", self._edit_use, tip=UNEVEN_USE)
        down = action(self, "Fill Do&wn", lambda: self._sheet().fill_down(), "Ctrl+D")
        across = action(self, "Fill S&election", lambda: self._sheet().fill_selection(), "Ctrl+Return", "Ctrl+Enter")
        for entry in (down, across):  # Another table has these keys for itself.
            entry.setShortcutContext(Qt.ShortcutContext.WidgetWithChildrenShortcut)
        sort = action(
            self, "&Sort by This Column", self._sort, tip="Upwards, downwards, and back. Only the view changes."
        )
        everything = action(self, "Show &All", self._show_all, tip="Clear Find and the sort.")
        folds = [
            action(self, text, partial(self._fold_all, folded), key)
            for text, folded, key in (("&Fold All", True, "Ctrl+["), ("&Unfold All", False, "Ctrl+]"))
        ]
        adding: Entries = [rows.insert, rows.add_alternative, rows.add_channel_part, rows.duplicate, rows.rename]
        self._commands: dict[str, Entries] = {
            "Edit": [down, across, action(self, "&Find", self._find, "Ctrl+F"), None, use],
            "Structure": [*adding, None, *rows.groups, rows.ungroup, rows.mend, None, *rows.moves],
            "View": [self.columns_menu, sort, everything, *folds],
        }
        moves = fill(QMenu("Move", self), rows.moves)
        view.addActions(
            fill(
                QMenu(self), [down, across, None, *adding, None, *rows.groups, rows.ungroup, moves, None, use]
            ).actions()
        )
        view.horizontalHeader().setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        view.horizontalHeader().addActions([everything, self.columns_menu.menuAction()])

    def commands(self) -> dict[str, Entries]:
        return self._commands

    def commit(self) -> None:
        for each in (self.view, self.title, self.study):
            each.commit()

    def _sheet(self) -> SheetView:
        focused = self.window().focusWidget()
        return focused if isinstance(focused, SheetView) else self.view

    def _start_afresh(self) -> None:
        self.search.clear()
        self.view.go_to(0, 0)

    def _refresh(self) -> None:
        problem, model = self._document.problem, self.model
        self.title.show_text(problem.title)
        self.title.setToolTip(tip(f"{problem.title}\n{problem.notes}".strip()))
        for column, entry in self._column_switches.items():
            entry.setChecked(column in model.columns)
            entry.setEnabled(column not in model.needed)
            entry.setVisible(model.study.takes(column.key) or column in model.columns)
        self._rule_columns.blockSignals(True)
        self._rule_columns.setChecked(model.asked_for >= self._rules())
        self._rule_columns.blockSignals(False)
        count = len(model.lens.keys)
        self.found.setText(f"{count - len(model.lens.hidden):,} of {count:,}")
        self.found.setVisible(model.lens.filtered)
        self._offer_find()
        self._explain()

    def _offer_find(self) -> None:
        """A short list needs no box, though Ctrl+F brings it."""
        in_use = bool(self.search.text()) or self.search.hasFocus()
        self.search.setVisible(in_use or len(self.model.lens.keys) >= _ROWS_THAT_NEED_FIND)

    def _find(self) -> None:
        self.commit()
        self.search.show()
        self.search.setFocus()
        self.search.selectAll()

    def _filter(self, text: str) -> None:
        self.view.commit()
        first = self.model.find(text)
        if text.strip():
            self.view.scrollToTop()
            self.view.go_to(first, 0)
        else:
            self.view.scrollTo(self.view.currentIndex())

    def _sort(self) -> None:
        self.commit()
        self.model.sort_by(max(self.view.currentIndex().column(), 0))

    def _show_all(self) -> None:
        self.commit()
        self.search.clear()
        self.model.sort_by(None)

    def _fold_all(self, folded: bool) -> None:
        self.view.fold(self.model.lens.structure.members, folded)

    def _show_column(self, column: columns.Column, shown: bool) -> None:
        if shown != (column in self.model.columns):
            self.commit()
            self.model.show_columns({column}, shown)
            if shown:
                self.view.go_to(self.view.currentIndex().row(), self.model.columns.index(column))
                self.view.setFocus()

    def _show_rule_columns(self, shown: bool) -> None:
        self.commit()
        self.model.show_columns(self._rules(), shown)

    def _rules(self) -> set[columns.Column]:
        return {column for column in columns.RULES if self.model.study.takes(column.key)}

    def _edit_use(self) -> None:
        self.commit()
        current = self.view.currentIndex()
        details.edit_use(self, self._document.problem, self.model, current.row(), current.column())

    def _warn(self, text: str) -> None:
        self.message.explain("", text)
        self.mend.hide()

    def _tell_component(self) -> None:
        if 0 <= (row := self.view.currentIndex().row()) < len(self.model.places):
            self.component_chosen.emit(self.model.places[row][1])

    def _moved(self) -> None:
        if not self._just_refused.isActive():
            self._explain()

    def _explain(self) -> None:
        """The rules panel explains the faults of its own fields. A block's others show anywhere in its row."""
        model, current = self.model, self.view.currentIndex()
        is_rule = current.isValid() and model.columns[current.column()] is columns.RULE
        cause = "" if is_rule else self.view.current_cause()
        if not cause and (is_rule or model.block_at(current.row()) is not None):
            cause = model.cause_of_members(current.row())
        self.message.explain(cause)
        self.mend.setVisible(bool(self.rows.remedy()[1]))

    def show_fault(self, fault: Fault) -> None:
        if (node := self.model.node_of(fault)) is None:
            self.view.go_to(len(self.model.places), 0)
        else:
            at, column = self.model.cell_of(fault)
            self.view.show_places([(node, at)], column)
        self.view.setFocus()

    def delete_rows(self) -> None:
        self.commit()
        self.rows.delete()

    def start_own_design(self) -> None:
        """Goes to the Today column, which stands just before Rule."""
        self.view.go_to(0, self.model.columns.index(columns.RULE) - 1)
        self.view.setFocus()
