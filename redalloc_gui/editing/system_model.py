"""The system table: a row for each component, under its subsystem."""

import bisect
from dataclasses import replace
from decimal import Decimal
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor

from redalloc import Component, Problem
from redalloc.errors import Fault
from redalloc.model import failure, fields
from redalloc.model.checks import Checker
from redalloc.model.failure import Form
from redalloc.model.problem import component_name
from redalloc.questions.own_design import own_fault
from redalloc.text.inputs import derived_q
from redalloc_gui.editing import columns
from redalloc_gui.editing.cells import write_cells
from redalloc_gui.editing.columns import Column
from redalloc_gui.editing.document import Document
from redalloc_gui.editing.holders import Holders
from redalloc_gui.editing.rows import Place
from redalloc_gui.editing.sheet_model import Cells, SheetModel
from redalloc_gui.theme import theme
from redalloc_gui.widgets import tables
from redalloc_gui.widgets.labels import decimal_mark, tip, without_flags
from redalloc_gui.widgets.tables import DISPLAY, EDIT, Index

_COLUMNS_WITH_ROOM = 7  # With more, their titles take two lines.
_SECOND_KEYS = {field.key for form in failure.FORMS for field in form.fields[1:]}
_FAILURE_KEYS = {field.key for field in fields.FAILURE_FIELDS}


class SystemModel(SheetModel):
    """`forms` are those of the failure data; `needed` and `asked_for` are the optional columns in view."""

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.columns: list[Column] = []
        self.places: list[Place] = []
        self.forms: set[Form] = {failure.PROBABILITY}
        self.needed: set[Column] = set()
        self.asked_for: set[Column] = set()
        document.replaced.connect(self._start_afresh)
        document.changed.connect(self.refresh)
        self._problem = document.problem
        self.refresh()

    def _start_afresh(self) -> None:
        self.asked_for, self.forms = set(), {failure.PROBABILITY}

    def refresh(self) -> None:
        problem = self._document.problem
        forms, self.needed = columns.survey(problem)
        self.forms = forms or {min(self.forms, key=failure.FORMS.index)}
        shown = columns.columns_for(problem, self.forms, self.needed | self.asked_for)
        places = [(index, at) for index, each in enumerate(problem.subsystems) for at in range(len(each.components))]

        def swap() -> None:
            self._problem, self.columns, self.places = problem, shown, places
            self._checker = Checker(problem)
            self.holders = Holders(self._checker)
            self._causes: dict[int, dict[tuple[int, int], str]] = {}

        self.reshape(len(places) + 1, len(shown), swap)

    def show_column(self, column: Column, shown: bool) -> None:
        self.asked_for = self.asked_for | {column} if shown else self.asked_for - {column}
        self.refresh()

    def set_form(self, form: Form) -> None:
        problem, self.forms = self._problem, {form}
        if any(failure.form_of(part) is not form for each in problem.subsystems for part in each.components):
            subsystems = tuple(
                replace(each, components=tuple(columns.with_form(part, form) for part in each.components))
                for each in problem.subsystems
            )
            self._document.edit("Change Form of Failure Data", replace(problem, subsystems=subsystems))
        self.show_column(columns.FORM, False)

    def row_of(self, place: Place) -> int:
        return bisect.bisect_left(self.places, place)

    def cell_of(self, fault: Fault) -> tuple[int, int]:
        """Where a subsystem's fault is marked."""
        key = columns.FAILURE_KEYS[fault.field in _SECOND_KEYS] if fault.field in _FAILURE_KEYS else fault.field
        matches = (at for at, each in enumerate(self.columns) if (each.key, each.resource) == (key, fault.resource))
        column = next(matches, 0)
        at = 0 if self.columns[column].of_subsystem else fault.component or 0
        return self.row_of((fault.subsystem or 0, at)), column

    def cause(self, row: int, column: int) -> str:
        if row >= len(self.places):
            return ""
        index = self.places[row][0]
        if self.columns[column] is columns.OWN:
            return own_fault(self._problem.subsystems[index]) or ""
        if self.columns[column] is columns.BLOCK:
            return "" if self.places[row][1] else self.holders.cause(index)
        if index not in self._causes:
            self._causes[index] = {
                self.cell_of(each): without_flags(each.cause) for each in self._checker.subsystem_faults(index)
            }
        return self._causes[index].get((row, column), "")

    def holds_input(self, column: int) -> bool:
        return self.columns[column].write is not None

    def edited(self, cells: Cells, pasted: bool) -> Problem:
        # A column that is being typed in must not vanish when its last value is cleared.
        self.asked_for |= {self.columns[at] for at in {cell[1] for cell in cells}} & columns.OPTIONAL.keys()
        writes = ((row, self.columns[column], text) for row, column, text in cells)
        return write_cells(self._problem, writes, columns.with_form(Component(), next(iter(self.forms))), pasted)

    def takes_input(self, row: int, at: int) -> bool:
        column = self.columns[at]
        if column.write is None or row >= len(self.places):
            return column.write is not None
        index, at = self.places[row]
        if column.key == columns.FAILURE_KEYS[1]:
            return len(failure.form_of(self._problem.subsystems[index].components[at]).fields) > 1
        return not (at and column.of_subsystem) or column is columns.NAME

    def _text(self, row: int, column: Column) -> str:
        if row >= len(self.places):
            return ""
        index, at = self.places[row]
        subsystem = self._problem.subsystems[index]
        if column is columns.DERIVED:
            return self._derived(row)
        if column is columns.BLOCK:
            return "" if at else self.holders.name(index)
        if column.of_subsystem:
            return "" if at else column.read(subsystem)
        return column.read(subsystem.components[at])

    def _derived(self, row: int) -> str:
        index, at = self.places[row]
        part, time = self._problem.subsystems[index].components[at], self._problem.mission_time
        form = failure.form_of(part)
        values = [(field, getattr(part, field.key)) for field in form.fields]
        values += [(fields.MISSION_TIME, time)] * form.needs_mission_time
        values += [(fields.DUTY_CYCLE, part.duty_cycle)] * (part.duty_cycle is not None)
        sound = all(isinstance(value, Decimal) and not field.fault(value) for field, value in values)
        usable = sound and len(failure.forms_of(part)) == 1
        return derived_q(part, time).replace(".", decimal_mark()) if usable else ""

    def _hint(self, row: int, column: Column) -> str:
        """What an empty cell shows, in grey."""
        if row >= len(self.places):
            return "+ add a subsystem" if column is columns.NAME else ""
        index, at = self.places[row]
        subsystem = self._problem.subsystems[index]
        if column is columns.NAME:
            return "    ↳ or" if at else ""
        if column is columns.COMPONENT:
            return component_name(subsystem, at) if len(subsystem.components) > 1 else ""
        if at:
            return ""
        if column.key == fields.MIN.key:
            return str(subsystem.required) if isinstance(subsystem.required, int) else "1"
        standby = column is columns.SWITCH and subsystem.redundancy != fields.ACTIVE
        return "1" if standby or column is columns.REQUIRED else ""

    def _tip(self, row: int, column: Column) -> str:
        if column.numeric or column.choices:
            return column.help
        if row < len(self.places) and column is columns.BLOCK:
            return self.holders.description(self.places[row][0])
        if row < len(self.places) and column is columns.NAME:
            return f"{self._text(row, column)}\n{self._problem.subsystems[self.places[row][0]].notes}".strip()
        return self._text(row, column)

    def cell(self, index: Index, role: int) -> Any:
        row, column = index.row(), self.columns[index.column()]
        if role == DISPLAY:
            return self._text(row, column) or self._hint(row, column)
        if role == EDIT:
            return self._text(row, column)
        if role == tables.ALIGNMENT:
            return tables.RIGHT if column.numeric else tables.LEFT
        if role == tables.FOREGROUND:
            return QColor(theme.colours.muted) if column.write is None or not self._text(row, column) else None
        if role == tables.CHOICES:
            return list(column.choices)
        style = self.fault_style(index, role)
        if style is None and role == tables.TOOLTIP:
            return tip(self._tip(row, column))
        if (
            style is None
            and role == tables.BACKGROUND
            and row < len(self.places)
            and not self.takes_input(row, index.column())
        ):
            return QColor(theme.colours.window)
        return style

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = DISPLAY) -> Any:
        if orientation == Qt.Orientation.Vertical:
            first = role == DISPLAY and 0 <= section < len(self.places) and self.places[section][1] == 0
            return (
                str(self.places[section][0] + 1) if first else {DISPLAY: "", tables.ALIGNMENT: tables.RIGHT}.get(role)
            )
        if not 0 <= section < len(self.columns):
            return None
        column = self.columns[section]
        title = "\n".join(column.title.rsplit(" ", 1)) if len(self.columns) > _COLUMNS_WITH_ROOM else column.title
        return tables.header_data(role, title, column.help, column.numeric)
