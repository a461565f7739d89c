"""Shows what each column of a table was taken to mean, and lets the user say otherwise."""

from functools import partial
from typing import Any, NamedTuple

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QFontMetrics
from PySide6.QtWidgets import (
    QCheckBox,
    QDialog,
    QDialogButtonBox,
    QPlainTextEdit,
    QTableWidget,
    QTableWidgetItem,
    QVBoxLayout,
    QWidget,
)

from redalloc import Problem, RedAllocError
from redalloc.model import fields
from redalloc.model.figures import listed, plural
from redalloc.model.numbers import number_text
from redalloc.tables.cells.delimited import LEGACY_ENCODINGS
from redalloc.tables.cells.sheet import column_letter
from redalloc.tables.meaning import headers
from redalloc.tables.meaning.layout import Column, Layout
from redalloc.tables.table import Choices, Table
from redalloc.tables.update import completed
from redalloc_gui.running.worker import Worker
from redalloc_gui.theme import theme
from redalloc_gui.widgets.inputs import Choice
from redalloc_gui.widgets.labels import Message, caption, drop_icons, label, restyled, row_of, tip, without_flags
from redalloc_gui.widgets.table_view import table_style

_PREVIEW_ROWS, _PREVIEW_COLUMNS = 60, 80
_ENCODINGS = {"": "Automatic", "utf-8": "UTF-8", "utf-16": "UTF-16", **LEGACY_ENCODINGS}
_MARKS = {"": "Automatic", "point": "Point: 1,234.5", "comma": "Comma: 1.234,5"}
_ROLES = {
    headers.IGNORE: "Leave out",
    headers.SUBSYSTEM: "Subsystem",
    headers.COMPONENT: "Component",
    headers.RESOURCE: "Resource",
    headers.REDUNDANCY: "Redundancy",
    headers.MIXING: "Mixing",
    **headers.TEXT_LABELS,
    **{role: role.capitalize() for role in headers.STRUCTURE_ROLES},
}
_UNITS = {
    fields.FAILURE_PROBABILITY: ("0-1", "%"),
    fields.RELIABILITY: ("0-1", "%"),
    fields.FAILURE_RATE: ("per hour", "per million hours", "FIT", "per year"),
    fields.MTBF: ("hours", "years"),
    fields.MTTR: ("hours", "days"),
    fields.WEIBULL_SCALE: ("hours", "years"),
    fields.TEST_HOURS: ("hours", "years"),
    fields.DUTY_CYCLE: ("0-1", "%"),
}
_LABELS = {fields.FAILURES: "Failure count"}  # With no test hours beside it, "Failures" means a rate.
_FIELD_MEANINGS = [
    f"{field.label} ({unit})" if unit else _LABELS.get(field, field.label)
    for field in headers.FIELDS.values()
    for unit in _UNITS.get(field, ("",))
]
_MEANINGS = {label: role for role, label in _ROLES.items()} | {each: each for each in _FIELD_MEANINGS}


class _Reading(NamedTuple):
    table: Table | None
    layout: Layout | None
    problem: Problem | None
    notes: list[str]
    error: str


def _read(table: Table | None, data: bytes, source: str, choices: Choices, *_: object) -> _Reading:
    layout = None
    notes: list[str] = []
    try:
        table = table or Table(data, source)
        layout = table.layout(choices)
        return _Reading(table, layout, table.problem(layout, choices, notes.append), notes, "")
    except RedAllocError as error:
        return _Reading(table, layout, None, [], str(error))


def _label_of(column: Column) -> str:
    meaning = column.meaning
    if meaning.role not in headers.FIELDS:
        return _ROLES.get(meaning.role, "Choose…")
    alike = (
        each
        for each in _FIELD_MEANINGS
        if (known := headers.detail_meaning(each) or headers.meaning_of(each)).role == meaning.role
        and known.scale == meaning.scale
    )
    return next(alike, f"{headers.FIELDS[meaning.role].label} ({meaning.unit})")


class ImportDialog(QDialog):
    """`problem` is what Import would bring in."""

    def __init__(self, data: bytes, source: str, old: Problem, parent: QWidget, keep: bool, pasted: bool) -> None:
        super().__init__(parent)
        self._old = old
        self.keep = QCheckBox(
            "&Update the open project: keep its file, and the budgets, blocks and settings that the table lacks"
        )
        self.keep.setChecked(keep)
        self.keep.toggled.connect(self._read)
        self.setWindowTitle(f"Import {source}")
        self._data, self._source = data, source
        self._table: Table | None = None
        self._columns: dict[str, str] = {}
        self.problem: Problem | None = None
        self.worker = Worker(self)
        self.worker.done.connect(self._show)
        self.sheet, self.encoding = Choice("Sheet"), Choice("Encoding", list(_ENCODINGS.values()))
        self.mark = Choice("Decimal mark", list(_MARKS.values()))
        self.sheet.activated.connect(self._choose_sheet)
        self.encoding.activated.connect(self._read)
        self.mark.activated.connect(self._read)
        self._sheet_row = (caption("Sheet", self.sheet), self.sheet)
        self._encoding_row = (caption("Encoding", self.encoding), self.encoding)
        self._pasted = pasted
        self.preview = QTableWidget()
        self.preview.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        self.preview.setWordWrap(False)
        self.preview.setStyleSheet(table_style())
        self.preview.setAccessibleName("Preview")
        self.preview.setTabKeyNavigation(False)
        self.preview.setSelectionMode(QTableWidget.SelectionMode.NoSelection)
        self.preview.setHorizontalScrollMode(QTableWidget.ScrollMode.ScrollPerPixel)
        self.preview.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 9)
        self.meanings: list[Choice] = []
        self.summary, self.notes = Message(), QPlainTextEdit(readOnly=True, tabChangesFocus=True)
        self.notes.setAccessibleName("Notes and faults")
        self.notes.setFixedHeight(self.fontMetrics().lineSpacing() * 6)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.accept_button = buttons.addButton("&Import", QDialogButtonBox.ButtonRole.AcceptRole)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        drop_icons(buttons)
        layout = QVBoxLayout(self)
        controls = (*self._sheet_row, *self._encoding_row, caption("Decimal mark", self.mark), self.mark)
        layout.addLayout(row_of(*controls, None))
        layout.addWidget(self.preview, 1)
        layout.addWidget(self.summary)
        layout.addWidget(self.notes)
        layout.addWidget(self.keep)
        layout.addLayout(
            row_of(label("The table replaces the open project. Undo brings it back.", muted=True), buttons)
        )
        for each in self._sheet_row:
            each.hide()
        self.resize(min(1040, parent.width() - 60), 540)
        self._read()

    def done(self, result: int) -> None:
        self.worker.shut_down()
        super().done(result)

    def _choose_sheet(self) -> None:
        self._columns = {}
        self._read()

    def _choose_meaning(self, at: int, _: int) -> None:
        if (chosen := _MEANINGS.get(self.meanings[at].currentText())) is not None:
            self._columns[column_letter(at)] = chosen
            self._read()

    def _read(self) -> None:
        encoding, mark = list(_ENCODINGS)[self.encoding.currentIndex()], list(_MARKS)[self.mark.currentIndex()]
        choices = Choices(self.sheet.currentText() or None, encoding or None, mark or None, dict(self._columns))
        self.problem = None
        self.accept_button.setEnabled(False)
        self.summary.say("", "Reading…")
        self.worker.start(partial(_read, self._table, self._data, self._source, choices))

    def _show(self, reading: _Reading) -> None:
        if reading.problem and self.keep.isChecked():
            lost: list[str] = []
            roles = [each.meaning.role for each in reading.layout.columns] if reading.layout else []
            problem = completed(reading.problem, self._old, lost.append, roles)
            reading = reading._replace(problem=problem, notes=lost + reading.notes)
        self._table, self.problem = reading.table, reading.problem
        names = reading.table.sheet_names if reading.table else []
        if reading.table and not self.sheet.count():
            self.sheet.offer(names, names.index(reading.table.sheet) if reading.table.sheet in names else 0)
        for each in self._sheet_row:
            each.setVisible(bool(names))
        for each in self._encoding_row:
            each.setVisible(not names and not self._pasted)
        self._fill(reading.layout)
        self.accept_button.setEnabled(reading.problem is not None)
        self.accept_button.setDefault(True)
        lines = reading.error or "\n".join(reading.notes) or "Nothing was left out."
        self.notes.setPlainText(without_flags(lines))
        if reading.problem is None:
            self.summary.say("error", "This cannot be imported as it is read now:")
            return
        subsystems = reading.problem.subsystems
        parts = sum(len(each.components) for each in subsystems)
        budgets = [f"{each.name} {number_text(each.budget) or 'unlimited'}" for each in reading.problem.resources]
        size = plural(len(subsystems), "subsystem") + f" with {parts:,} components" * (parts > len(subsystems))
        if blocks := reading.problem.blocks:
            size += f" and {plural(len(blocks), 'block')}"
        self.summary.say("proven", f"{size}. Budgets: {listed(budgets) or 'none'}.")

    def _fill(self, layout: Layout | None) -> None:
        columns = layout.columns[:_PREVIEW_COLUMNS] if layout else []
        rows: list[Any] = []
        if layout:
            kept = [*filter(None, [layout.header]), *layout.parts[:_PREVIEW_ROWS], *layout.budgets[:5]]
            kept += layout.blocks[:_PREVIEW_ROWS]
            rows = sorted(kept, key=lambda row: row.number)
        preview = self.preview
        preview.setColumnCount(len(columns))
        preview.setRowCount(len(rows) + 1)
        preview.setHorizontalHeaderLabels([column_letter(column.at) for column in columns])
        preview.setVerticalHeaderLabels(["Holds", *(str(row.number) for row in rows)])
        preview.setRowHeight(0, self.mark.sizeHint().height() + 4)
        del self.meanings[len(columns) :]
        for column in columns:
            if column.at == len(self.meanings):
                self.meanings.append(Choice(f"What column {column_letter(column.at)} holds"))
                self.meanings[-1].setMaxVisibleItems(30)
                self.meanings[-1].setSizeAdjustPolicy(Choice.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
                self.meanings[-1].activated.connect(partial(self._choose_meaning, column.at))
                preview.setCellWidget(0, column.at, self.meanings[-1])
            chosen = _label_of(column)
            offered = list(dict.fromkeys([*_MEANINGS, chosen]))
            self.meanings[column.at].offer(offered, offered.index(chosen))
            if chosen not in _MEANINGS and column.meaning.role not in headers.FIELDS and self.problem is None:
                self.meanings[column.at].setFocus()
            widest = self.fontMetrics().horizontalAdvance(chosen) + 46
            for at, row in enumerate(rows, 1):
                item = QTableWidgetItem(text := str(row.at(column.at))[:200])
                item.setToolTip(tip(text))
                item.setFont(font := restyled(self.font(), bold=layout is not None and row is layout.header))
                if column.meaning.role == headers.IGNORE:
                    item.setForeground(QColor(theme.colours.muted))
                elif column.meaning.role in (headers.RESOURCE, *headers.FIELDS):
                    item.setTextAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
                preview.setItem(at, column.at, item)
                widest = max(widest, min(QFontMetrics(font).horizontalAdvance(text) + 16, 220))
            preview.setColumnWidth(column.at, widest)
            self.meanings[column.at].view().setMinimumWidth(self.meanings[column.at].view().sizeHintForColumn(0) + 30)
