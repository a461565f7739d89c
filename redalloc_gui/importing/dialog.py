"""Shows how a table is read and the system that results, and lets the user say otherwise."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import (
    QCheckBox,
    QDialog,
    QDialogButtonBox,
    QLineEdit,
    QPlainTextEdit,
    QRadioButton,
    QSplitter,
    QTabWidget,
    QVBoxLayout,
    QWidget,
)

from redalloc import Problem
from redalloc.errors import quoted, safe_text
from redalloc.files.formats import with_source
from redalloc.problem import fields
from redalloc.problem.figures import plural
from redalloc.problem.numbers import Value
from redalloc.problem.source import Recipe
from redalloc.tables.table import Table
from redalloc.text.preview import update_text
from redalloc_gui.importing.cells import CellView
from redalloc_gui.importing.columns import ColumnList
from redalloc_gui.importing.options import Options
from redalloc_gui.importing.steps import Steps, TypedText
from redalloc_gui.importing.views import TreeView
from redalloc_gui.importing.work import Attempt, Outcome, attempt, figures, outcome
from redalloc_gui.running.worker import Worker
from redalloc_gui.theme import frame_style, outline
from redalloc_gui.widgets.inputs import FieldEdit
from redalloc_gui.widgets.labels import (
    Message,
    caption,
    drop_icons,
    label,
    menu_text,
    restyled,
    row_of,
    show_text,
    without_flags,
)

_SYSTEM, _CHANGES, _CELLS, _RESHAPED = range(4)
_FAULTS_LISTED = 50


class ImportDialog(QDialog):
    """`problem` is what would be brought in: a new project, or with `updating` the open one as the table changes it.

    `path` is the table's file, which a pasted block lacks. With `refresh`, the open project's own recipe is run on it.
    """

    def __init__(
        self,
        data: bytes,
        source: str,
        old: Problem,
        name: str,
        parent: QWidget,
        pasted: bool,
        path: Path | None = None,
        refresh: bool = False,
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle(f"{'Refresh from' if refresh else 'Import'} {source}")
        self._open_table = partial(Table, data, source, str(path.parent) if path else "")
        self._old, self._path = old, str(path or "")
        self.recipe = old.source.recipe if refresh and old.source else Recipe()
        self._attempt, self._is_reading, self._stays_on_cells = Attempt(), False, False
        self._typed_time: Value = None
        self.problem: Problem | None = None
        self.worker = Worker(self)
        self.worker.done.connect(self._take)
        self.figures = Worker(self)  # Those of the answers, which come after the questions.
        self.options, self.steps, self.columns = Options(pasted), Steps(), ColumnList()
        self.figures.done.connect(self.columns.show_figures)
        self.figures.progressed.connect(self.columns.show_figures)
        self.system, self.changes = TreeView("System"), TreeView("Changes")
        self.cells, self.reshaped = CellView("Cells", is_source=True), CellView("After the steps", is_source=False)
        self.tabs = QTabWidget(documentMode=True)
        for view in (self.system, self.changes, self.cells, self.reshaped):
            self.tabs.addTab(view, view.accessibleName())
        for tab in (_CHANGES, _RESHAPED):
            self.tabs.setTabVisible(tab, False)
        self._drag_hint = label("Drag over the cells to set the range.", muted=True)
        self._drag_hint.setContentsMargins(0, 0, 0, 5)
        self.tabs.setCornerWidget(self._drag_hint)
        self.tabs.currentChanged.connect(lambda tab: self._drag_hint.setVisible(tab == _CELLS))
        self._drag_hint.hide()
        self.options.chosen.connect(self.choose)
        self.steps.chosen.connect(self.choose)
        self.columns.answered.connect(self._add_steps)
        self.columns.chosen.connect(self._choose_meaning)
        for cells in (self.cells, self.reshaped):
            cells.answered.connect(self._add_on_cells)
        self.summary, self.size_line, self.update_line = Message(), label(muted=True, wrap=True), Message()
        self.summary.label.setFont(restyled(self.font(), bold=True))
        self.mission_time = FieldEdit(fields.MISSION_TIME)
        self.mission_time.textEdited.connect(self._type_time)
        self._time_row = QWidget(visible=False)
        self._time_row.setLayout(row_of(caption("Mission time (h)", self.mission_time), self.mission_time))
        self.notes = QPlainTextEdit(readOnly=True, tabChangesFocus=True)
        self.notes.setAccessibleName("Notes and faults")
        self.notes.setStyleSheet(frame_style("QPlainTextEdit"))
        self.notes.setFixedHeight(self.fontMetrics().lineSpacing() * 6 + 12)
        self.as_new = QRadioButton("As a &new project")
        self.as_new.setChecked(True)
        self.updating = QRadioButton(f"&Update {menu_text(quoted(name[:32]))}, matching rows by name")
        self.updating.setEnabled(bool(old.items or old.resources))
        self.updating.toggled.connect(self._choose_way)
        self.remove = QCheckBox()
        self.remove.hide()
        self.remove.toggled.connect(self._work_out)
        self._buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.accept_button = self._buttons.addButton("&Import", QDialogButtonBox.ButtonRole.AcceptRole)
        self._buttons.accepted.connect(self.accept)
        self._buttons.rejected.connect(self.reject)
        drop_icons(self._buttons)
        for each in (self.as_new, self.updating, self.remove):
            outline(each)
        self._arrange()
        self.resize(min(1200, parent.width() - 60), min(680, max(parent.height() - 60, 480)))
        self.tabs.setFocus()  # In the box for the range, a stray key would be a step.
        self.updating.setChecked(refresh)
        self.remove.setChecked(refresh)
        self._read()

    def _arrange(self) -> None:
        verdict = row_of()
        verdict.addWidget(self.summary, 1)
        verdict.addWidget(self._time_row, 0, Qt.AlignmentFlag.AlignTop)
        result = QVBoxLayout(right := QWidget())
        result.setContentsMargins(0, 0, 0, 0)
        result.addWidget(self.tabs, 1)
        result.addLayout(verdict)
        for each in (self.size_line, self.update_line, self.notes):
            result.addWidget(each)
        splitter = QSplitter(childrenCollapsible=False, handleWidth=10)
        reading = QVBoxLayout(left := QWidget(minimumWidth=360))
        reading.setContentsMargins(0, 0, 0, 0)
        reading.addWidget(self.steps)
        reading.addWidget(self.columns, 1)
        splitter.addWidget(left)
        splitter.addWidget(right)
        splitter.setSizes([450, 720])
        layout = QVBoxLayout(self)
        layout.addWidget(self.options)
        layout.addWidget(splitter, 1)
        layout.addLayout(ways := row_of(self.as_new, self.updating, self.remove, None, self._buttons))
        ways.setSpacing(16)

    def done(self, result: int) -> None:
        self.worker.shut_down()
        self.figures.shut_down()
        super().done(result)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Enter after typing must not import before its effect has been seen."""
        if not (isinstance(self.focusWidget(), QLineEdit) and event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter)):
            super().keyPressEvent(event)

    def accept(self) -> None:
        for box in self.findChildren(TypedText):
            box.settle()
        if self.problem is not None:
            super().accept()

    def choose(self, recipe: Recipe) -> None:
        self.recipe = recipe
        self._read()

    def _add_steps(self, steps: Recipe) -> None:
        self._stays_on_cells = False
        self.choose(self.recipe.then(steps))

    def _add_on_cells(self, steps: Recipe) -> None:
        self._add_steps(steps)
        self._stays_on_cells = True

    def _choose_meaning(self, at: int, meaning: str) -> None:
        if (layout := self._attempt.layout) and at < len(layout.columns):
            self._add_steps(Recipe(columns={layout.key(layout.columns[at]): meaning}))

    def _withdraw(self) -> None:
        self.problem = None
        self.accept_button.setEnabled(False)

    def _read(self) -> None:
        self._withdraw()
        self._is_reading = True
        self.summary.say("", "Reading…")
        self.figures.drop()
        self._show_recipe()
        self.worker.start(partial(attempt, self._attempt.table, self._open_table, self.recipe))

    def _show_recipe(self) -> None:
        self.options.show_recipe(self.recipe, self._attempt)
        self.steps.show_steps(self.recipe, self._attempt)

    def _work_out(self) -> None:
        reading = self._attempt.reading
        if reading and reading.problem and not self._is_reading:
            self._withdraw()
            old = self._old if self.updating.isChecked() else None
            problem = with_source(reading.problem, self._path)
            given = problem, reading.layout, old, self.remove.isChecked(), self._typed_time
            self.worker.start(partial(outcome, *given))

    def _type_time(self) -> None:
        self._typed_time = self.mission_time.value()
        self._work_out()

    def _choose_way(self, updating: bool) -> None:
        self.tabs.setTabVisible(_CHANGES, updating)
        self.accept_button.setText("&Apply" if updating else "&Import")
        if self.tabs.isTabEnabled(_SYSTEM):
            self.tabs.setCurrentIndex(_CHANGES if updating else _SYSTEM)
        self._work_out()

    def _take(self, found: Attempt | Outcome) -> None:
        if isinstance(found, Attempt):
            self._show_attempt(found)
        else:
            self._show_outcome(found)

    def _show_attempt(self, found: Attempt) -> None:
        asked = self._attempt.reading and self._attempt.reading.questions
        self._attempt, self._is_reading, reading = found, False, found.reading
        questions, notes = (reading.questions, reading.notes) if reading else ((), ())
        self._show_recipe()
        if not (found.is_cut_short and self.columns.cards and not asked):
            self.columns.show_columns(found.layout, questions)
        self.cells.show_source(found.sheet, found.layout, self.recipe)
        is_reshaped = bool(found.layout and self.recipe.then(found.layout.drafted).reshapes)
        self.reshaped.show_result(found.layout if is_reshaped else None)
        self.tabs.setTabVisible(_RESHAPED, is_reshaped)
        has_system = bool(reading and reading.problem)
        if has_system != self.tabs.isTabEnabled(_SYSTEM):
            for tab in (_SYSTEM, _CHANGES):
                self.tabs.setTabEnabled(tab, has_system)
            if not has_system:
                self.tabs.setCurrentIndex(_RESHAPED if is_reshaped and not self._stays_on_cells else _CELLS)
            elif not self._stays_on_cells:
                self.tabs.setCurrentIndex(_CHANGES if self.updating.isChecked() else _SYSTEM)
        if has_system:
            self._work_out()
            return
        for each in (self._time_row, self.size_line, self.update_line, self.remove):
            each.hide()
        if questions and found.table and reading:
            time = self._typed_time or (self._old.mission_time if self.updating.isChecked() else None)
            self.figures.start(partial(figures, found.table, reading, time))
            self.summary.say("warning", f"Answer {plural(len(questions), 'question')} on the left to see the system.")
        else:
            self.summary.say("error", "This cannot be imported as it is read now:")
        self._note([found.error, *notes])

    def _show_outcome(self, found: Outcome) -> None:
        self.problem, preview, update = found.problem, found.preview, found.update
        self.system.show_tree(preview.tree)
        self.changes.show_tree(found.changes)
        self.summary.say("" if preview.figure else "warning", preview.figure or preview.missing)
        show_text(self.size_line, preview.size)
        self._time_row.setVisible(preview.is_timed)
        self.mission_time.show_value(found.problem.mission_time, required=True)
        effect = update_text(update.changes, update.matched) if update else ""
        self.update_line.say("" if update and update.matched else "warning", effect)
        self.remove.setVisible(bool(update and update.lacking))
        if update:
            self.remove.setText(f"&Remove {plural(len(update.lacking), 'row')} that the table lacks")
        more = len(preview.faults) - _FAULTS_LISTED
        faults = [*preview.faults[:_FAULTS_LISTED], f"There are {more:,} more faults." * (more > 0)]
        reading = self._attempt.reading
        self._note([*(update.notes if update else ()), *(reading.notes if reading else ()), *faults])
        self.accept_button.setEnabled(True)
        self.accept_button.setDefault(True)

    def _note(self, lines: list[str]) -> None:
        self.notes.setPlainText(safe_text(without_flags("\n".join(filter(None, lines)))))
        self.notes.setVisible(any(lines))
