"""The system's tree as a table: a row for each block, and one for each component of each subsystem."""

import itertools
from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QColor, QFont

from redalloc import Component, Problem, Subsystem
from redalloc.analyses.answer import lacks_budget
from redalloc.analyses.own_design import own_fault
from redalloc.checks.checker import Checker
from redalloc.checks.components import NO_TIME
from redalloc.errors import Fault, quoted
from redalloc.models import failure_data
from redalloc.models.failure_data import Form
from redalloc.problem import fields
from redalloc_gui.editing import columns, failure_forms, units
from redalloc_gui.editing.causes import cause_of
from redalloc_gui.editing.cells import write_cells
from redalloc_gui.editing.columns import Column
from redalloc_gui.editing.contents import Contents
from redalloc_gui.editing.document import Document
from redalloc_gui.editing.lens import Lens
from redalloc_gui.editing.rows import Place
from redalloc_gui.editing.sheet_model import Cells, SheetModel
from redalloc_gui.editing.study import Study
from redalloc_gui.theme import theme
from redalloc_gui.widgets import tables
from redalloc_gui.widgets.labels import tip
from redalloc_gui.widgets.table_view import SORT_SIGNS
from redalloc_gui.widgets.tables import DISPLAY, EDIT, Index

_COLUMNS_WITH_ROOM = 6  # With more, their titles take two lines.
_MOST_LOOKED_INTO = 300  # Rows of a folded block. The result names the faults of any more.
_FAILURE_KEYS = {field.key for field in fields.FAILURE_FIELDS}


def _on_two_lines(title: str) -> str:
    """Broken before its unit, or else where the lines come out most even."""
    if " (" in title:
        return "\n(".join(title.rsplit(" (", 1))
    breaks = [at for at, letter in enumerate(title) if letter == " "]
    at = min(breaks, key=lambda at: abs(2 * at + 1 - len(title)), default=None)
    return title if at is None else f"{title[:at]}\n{title[at + 1 :]}"


class SystemModel(SheetModel):
    """`places` are the rows in view, which `rearranging` and `rearranged` enclose every change of.

    `forms` are those of the failure data; `needed` and `asked_for` are the optional columns in view. `sorted_by` is
    a column's identity, and whether it runs downwards.
    """

    rearranging = Signal()
    rearranged = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.columns: list[Column] = []
        self.places: list[Place] = []
        self.needed: set[Column] = set()
        self.forms: set[Form] = set()
        document.replaced.connect(self._start_afresh)
        document.changed.connect(self._follow)
        self._start_afresh()

    def _start_afresh(self) -> None:
        self.asked_for: set[Column] = set()
        self.sorted_by: tuple[tuple[str, int | None], bool] | None = None
        self.refresh(Lens())

    def _follow(self) -> None:
        if self._document.problem is not self._problem:
            self.refresh()

    def refresh(self, fresh: Lens | None = None) -> None:
        self.rearranging.emit()
        problem = self._document.problem
        study = Study(problem)
        # With no row yet, the form that was chosen lasts until another study is.
        is_same = not fresh and study.measure is self.study.measure
        self.forms = study.forms or {
            min(self.forms, key=failure_data.FORMS.index) if is_same else study.measure.forms[0]
        }
        self.study: Study = study
        self.needed = columns.needed_in(study)
        shown = columns.columns_for(study, self.forms, self.needed | self.asked_for)
        self.lens: Lens = fresh or self.lens
        self._problem: Problem = problem
        self._checker = Checker(problem, for_search=not lacks_budget(problem))
        self.contents = Contents(study, self._document.baseline, shown)
        self.lens.follow(self._checker.structure)
        if self.sorted_by and self.sorted_by[0] not in [each.identity for each in shown]:
            self.sorted_by = None
            self.lens.sort(None)
        self._lay_out(shown)

    def _lay_out(self, shown: list[Column]) -> None:
        places, self.places = self.lens.places(), []  # The old places may name what is gone.

        def swap() -> None:
            self.columns, self.places = shown, places
            self._rows: dict[Place, int] | None = None
            self._causes: dict[int, dict[tuple[int, int], str]] = {}

        self.reshape(len(places) + 1, len(shown), swap)
        self.rearranged.emit()
        self.lens.renames = {}

    def look_again(self) -> None:
        """Follows a change to the lens."""
        self.rearranging.emit()
        self._lay_out(self.columns)

    def find(self, text: str) -> int:
        """Shows what has these words, and returns the row of the first."""
        matches = set(self.contents.matches(text)) if text.strip() else None
        self.lens.filter(matches)
        self.look_again()
        return next((row for row, (node, _) in enumerate(self.places) if node in matches), 0) if matches else 0

    def sort_by(self, at: int | None) -> None:
        """Upwards, then downwards, and then back to the system's own order."""
        if at is None or self.sorted_by == (self.columns[at].identity, True):
            self.sorted_by = None
            self.lens.sort(None)
        else:
            column = self.columns[at]
            self.sorted_by = column.identity, self.sorted_by == (column.identity, False)
            self.lens.sort(partial(self.contents.sort_key, column), self.sorted_by[1])
        self.look_again()

    def show_columns(self, chosen: set[Column], shown: bool) -> None:
        self.asked_for = self.asked_for | chosen if shown else self.asked_for - chosen
        self.refresh()

    def set_form(self, form: Form) -> None:
        problem, self.forms = self._problem, {form}
        if any(failure_data.form_of(part) is not form for each in problem.subsystems for part in each.components):
            subsystems = tuple(
                replace(each, components=tuple(failure_forms.with_form(part, form) for part in each.components))
                for each in problem.subsystems
            )
            self._document.edit("Change Form of Failure Data", replace(problem, subsystems=subsystems))
        self.show_columns({columns.FORM}, False)

    def row_of(self, place: Place) -> int | None:
        if self._rows is None:
            self._rows = {each: row for row, each in enumerate(self.places)}
        return self._rows.get(place)

    def block_at(self, row: int) -> int | None:
        """The node of the block in this row, if there is one."""
        node = self.places[row][0] if 0 <= row < len(self.places) else None
        return node if node is not None and self.lens.structure.is_block(node) else None

    def indent(self, row: int) -> int:
        """In steps. A system with blocks leaves a step for their arrows."""
        structure = self.lens.structure
        return bool(structure.members) + (structure.depth[self.places[row][0]] if 0 <= row < len(self.places) else 0)

    def node_of(self, fault: Fault) -> int | None:
        if fault.subsystem is not None:
            return fault.subsystem
        blocks = self.lens.structure.members if fault.place.startswith("Block") else ()
        return next((node for node in blocks if fault in self.faults(node)), None)

    def faults(self, node: int) -> list[Fault]:
        """A missing mission time is marked in its own box."""
        index = node - len(self._problem.subsystems)
        found = self._checker.subsystem_faults(node) if index < 0 else self._checker.block_faults(index)
        return [fault for fault in found if not fault.cause.startswith(NO_TIME)]

    def cell_of(self, fault: Fault) -> tuple[int, int]:
        """The component and the column where a fault is marked. A rule that has no column is marked in Rule."""
        key = fault.field
        if key in _FAILURE_KEYS and fault.subsystem is not None:
            part = self._problem.subsystems[fault.subsystem].components[fault.component or 0]
            keys = [field.key for field in failure_data.form_of(part).fields]
            key = columns.FAILURE_KEYS[keys.index(key) if key in keys else 0]
        matches = (at for at, each in enumerate(self.columns) if each.identity == (key, fault.resource))
        column = next(matches, 0 if key in ("use", "components") else self.columns.index(columns.RULE))
        of_all = hasattr(Subsystem, key) and key not in ("name", "notes")
        return 0 if of_all else fault.component or 0, column

    def cause(self, row: int, column: int) -> str:
        if row >= len(self.places):
            return ""
        node, at = self.places[row]
        if self.columns[column] in (columns.OWN, columns.OWN_VOTE) and (own := own_fault(self._problem.items[node])):
            return own
        if node not in self._causes:
            self._causes[node] = {self.cell_of(each): self._worded(each) for each in reversed(self.faults(node))}
            if self.lens.is_folded(node) and (faulty := self._faulty_inside(node)) is not None:
                name = quoted(self.lens.structure.items[faulty].name)
                self._causes[node].setdefault((0, 0), f"{name}, inside this block, has a fault. Unfold it to see.")
        return self._causes[node].get((at, column), "")

    def cause_of_members(self, row: int) -> str:
        """What is wrong with the members of the block in this row. No field of the rules panel holds them."""
        faults = self.faults(node) if (node := self.block_at(row)) is not None else []
        return next((f"Members: {each.cause}" for each in faults if each.field == "members"), "")

    def change(self, row: int, column: int) -> str:
        return self.contents.change(self.places[row], self.columns[column]) if row < len(self.places) else ""

    def _faulty_inside(self, block: int) -> int | None:
        return next(filter(self.faults, itertools.islice(self.lens.structure.walk(block), 1, _MOST_LOOKED_INTO)), None)

    def _worded(self, fault: Fault) -> str:
        """Rule stands for many fields, so its causes name theirs."""
        cause, in_rule = cause_of(self._problem, fault), self.columns[self.cell_of(fault)[1]] is columns.RULE
        return f"{fault.field.replace('_', ' ')}: {cause}" if in_rule else cause

    def without_unit(self, row: int, column: int, text: str) -> str:
        return units.without_unit(text, self.columns[column].unit)

    def holds_input(self, column: int) -> bool:
        return self.columns[column].write is not None

    def edited(self, cells: Cells, pasted: bool) -> Problem:
        # A column that is being typed in must not vanish when its last value is cleared.
        self.asked_for |= {self.columns[at] for at in {cell[1] for cell in cells}} & columns.OPTIONAL.keys()
        bound = [columns.bound(column, self.study) for column in self.columns]
        writes = ((row, bound[column], text) for row, column, text in cells)
        first_part = failure_forms.with_form(Component(), next(iter(self.forms)))
        return write_cells(self._problem, self.places, writes, first_part, pasted)

    def takes_input(self, row: int, at: int) -> bool:
        column = self.columns[at]
        if column.write is None or row >= len(self.places):
            return column.write is not None
        if (part := self.contents.part(self.places[row])) is None:
            return column.of_block
        if column.key in columns.FAILURE_KEYS:
            return len(failure_data.form_of(part).fields) > columns.FAILURE_KEYS.index(column.key)
        return not (self.places[row][1] and column.of_subsystem) or column is columns.NAME

    def _text(self, row: int, column: Column) -> str:
        return self.contents.text(self.places[row], column) if row < len(self.places) else ""

    def _hint(self, row: int, at: int) -> str:
        """An empty Rule cell that is marked names the rule that is missing."""
        if self.columns[at] is columns.RULE and (cause := self.cause(row, at)):
            return f"{cause.partition(':')[0]}?"
        return self.contents.hint(self.places[row], self.columns[at])

    def cell(self, index: Index, role: int) -> Any:
        row, column = index.row(), self.columns[index.column()]
        place = self.places[row] if row < len(self.places) else None
        if role == DISPLAY:
            if place is None:
                return "+ add a subsystem" if column is columns.NAME else ""
            return self.contents.shown(place, column) or self._hint(row, index.column())
        if role == EDIT:
            return self._text(row, column)
        if role == tables.ALIGNMENT:
            return tables.RIGHT if column.numeric else tables.LEFT
        if role == tables.FOREGROUND:
            muted = column is columns.DERIVED or (column is not columns.RULE and not self._text(row, column))
            return QColor(theme.colours.muted) if muted else None
        if role == tables.CHOICES:
            taken = [form.label for form in self.study.measure.forms] if column is columns.FORM else column.choices
            return list(taken) if self.takes_input(row, index.column()) else []
        if role == tables.FONT and column is columns.NAME and self.block_at(row) is not None:
            font = QFont()
            font.setBold(True)
            return font
        if (style := self.marking(index, role)) is not None or place is None:
            return style
        if role == tables.TOOLTIP:
            return tip(self.contents.tip(place, column))
        if role == tables.DESCRIPTION and column is columns.NAME:
            return self._standing(place[0])
        if role == tables.BACKGROUND:
            closed = column is not columns.RULE and not self.takes_input(row, index.column())
            return QColor(theme.colours.window) if closed or self.block_at(row) is not None else None
        return None

    def _standing(self, node: int) -> str:
        """What the arrow and the indent show, for a screen reader."""
        structure, words = self.lens.structure, []
        if structure.is_block(node):
            words.append("Folded block." if self.lens.is_folded(node) else "Open block.")
        if (parent := structure.parent[node]) is not None:
            words.append(f"In {structure.items[parent].name}.")
        return " ".join(words)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = DISPLAY) -> Any:
        if orientation == Qt.Orientation.Vertical:
            if role != DISPLAY:
                return {tables.ALIGNMENT: tables.RIGHT, tables.TOOLTIP: "Drag to move this row."}.get(role)
            return str(section + 1) if 0 <= section < len(self.places) else ""
        if not 0 <= section < len(self.columns):
            return None
        column = self.columns[section]
        title = _on_two_lines(column.title) if len(self.columns) > _COLUMNS_WITH_ROOM else column.title
        if self.sorted_by and self.sorted_by[0] == column.identity:
            title += f" {SORT_SIGNS[self.sorted_by[1]]}"
        return tables.header_data(role, title, column.help, column.numeric)
