"""The system table, with the commands for its rows and columns."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QTimer, Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMenu

from redalloc import Problem
from redalloc.errors import Fault, quoted
from redalloc.model import failure, fields, restructure
from redalloc.model.data_checks import NO_TIME
from redalloc.model.figures import listed
from redalloc.questions.answer import Answer
from redalloc_gui.editing import columns, details, rows
from redalloc_gui.editing.document import Document
from redalloc_gui.editing.pinned_names import PinnedView
from redalloc_gui.editing.rows import Edited, Place
from redalloc_gui.editing.system_model import SystemModel
from redalloc_gui.panes.pane import Pane
from redalloc_gui.widgets.commands import action, button, switch
from redalloc_gui.widgets.inputs import Choice, FieldEdit, LineEdit
from redalloc_gui.widgets.labels import Message, caption, label, row_of, tip

_ROW_BY_ROW = "Row by row"


class SystemPane(Pane):
    """`chosen` carries the subsystem that the cursor has moved to."""

    chosen = Signal(int)

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self.model = SystemModel(document)
        self.view = PinnedView(self.model, "System")
        self.view.selectionModel().currentChanged.connect(self._moved)
        self.message = Message()
        self.model.refused.connect(partial(self.message.say, "warning"))
        # Enter moves the cursor on just after an edit is refused, which must not wipe out the reason.
        self._just_refused = QTimer(self, singleShot=True, interval=0)
        self.model.refused.connect(lambda _: self._just_refused.start())

        self.title = LineEdit()
        self.title.setAccessibleName("Title")
        self.title.setPlaceholderText("Title of the project")
        self.title.committed.connect(lambda text: document.edit("Change Title", replace(document.problem, title=text)))
        self.form = Choice("Form of the failure data")
        self.form.setToolTip(tip("How you give each unit's failure data. Numbers stay as typed, and are read anew."))
        self.form.activated.connect(self._choose_form)
        self.mission_time = FieldEdit(fields.MISSION_TIME, 9)
        self.mission_time.committed.connect(self._set_mission_time)
        self._mission_caption = caption("Mission (h)", self.mission_time)

        self.insert = self._row_action("&Insert Subsystem", rows.insert, "Ctrl+Shift+N", "Insert")
        self.add_alternative = self._row_action("Add &Alternative", rows.add_alternative, "Ctrl+L")
        self.add_alternative.setToolTip("Add another type of component that this subsystem could use (Ctrl+L)")
        self.add_alternative.setIconText("+ Alternative")
        self.duplicate = self._row_action("Dup&licate Rows", rows.duplicate, "Ctrl+D")
        self.move_up = self._row_action("Move U&p", partial(rows.move, step=-1), "Alt+Up")
        self.move_down = self._row_action("Move Do&wn", partial(rows.move, step=1), "Alt+Down")
        uneven = "Give a use that is not the same for every unit, such as a voter from the second."
        self.use = action(self, "&Voter or Price Break…", self._edit_use, tip=uneven)
        self.notes = action(self, "&Notes…", self._edit_notes, tip="Write notes on the project and on this row.")
        self.columns_menu = QMenu("&Columns", self)
        self._column_switches = {
            column: switch(self, text, False, partial(self._show_column, column), column.help)
            for column, text in columns.OPTIONAL.items()
        }
        self.columns_menu.addActions(list(self._column_switches.values()))

        tools = row_of(
            caption("Failure data", self.form),
            self.form,
            self._mission_caption,
            self.mission_time,
            None,
            button(self.add_alternative),
            button(self.columns_menu),
        )
        self.arrange(self.view, row_of(label("System", bold=True), self.title), tools, self.view, self.message)
        self.model.headerDataChanged.connect(self._refresh)
        document.replaced.connect(partial(self.view.go_to, 0, 0))
        self._refresh()

    def commit(self) -> None:
        for each in (self.view, self.title, self.mission_time):
            each.commit()

    def _refresh(self) -> None:
        problem, model = self._document.problem, self.model
        self.title.show_text(problem.title)
        self.title.setToolTip(tip(problem.notes))
        by_row, needs_time = columns.FORM in model.columns, any(form.needs_mission_time for form in model.forms)
        chosen = len(failure.FORMS) if by_row else failure.FORMS.index(next(iter(model.forms)))
        self.form.offer([*columns.FORMS, _ROW_BY_ROW], chosen)
        self.mission_time.show_value(problem.mission_time, required=needs_time)
        for each in (self._mission_caption, self.mission_time):
            each.setVisible(needs_time or problem.mission_time is not None)
        for column, entry in self._column_switches.items():
            entry.setChecked(column in model.columns)
            entry.setEnabled(column not in model.needed)
        self._explain()

    def _show_column(self, column: columns.Column, shown: bool) -> None:
        if shown != (column in self.model.columns):
            self.commit()
            self.model.show_column(column, shown)
            if shown:
                self.view.go_to(self.view.currentIndex().row(), self.model.columns.index(column))
                self.view.setFocus()

    def _choose_form(self, at: int) -> None:
        if at < len(failure.FORMS):
            before, form = self._document.problem, failure.FORMS[at]
            dropped = any(len(each.fields) > len(form.fields) for each in self.model.forms)
            self.model.set_form(form)
            if self._document.problem is not before:
                read_as = f"The numbers were kept as typed, and are now read as {self.form.currentText()}."
                read_as += " That takes one number, so the second was dropped." * dropped
                self.message.say("warning", f"{read_as} Undo if that is not what they are.")
        else:
            self._show_column(columns.FORM, True)

    def _set_mission_time(self) -> None:
        problem = replace(self._document.problem, mission_time=self.mission_time.value())
        self._document.edit("Change Mission Time", problem)

    def _place(self) -> Place | None:
        row = self.view.currentIndex().row()
        return self.model.places[row] if 0 <= row < len(self.model.places) else None

    def _edit_use(self) -> None:
        self.commit()
        current = self.view.currentIndex()
        details.edit_use(self, self._document.problem, self.model, current.row(), current.column())

    def _edit_notes(self) -> None:
        self.commit()
        dialog = details.NotesDialog(self, self._document.problem, self._place())
        if dialog.exec():
            self._document.edit("Change Notes", dialog.edited())
        dialog.deleteLater()

    def _moved(self) -> None:
        if not self._just_refused.isActive():
            self._explain()
        if place := self._place():
            self.chosen.emit(place[0])

    def _explain(self) -> None:
        self.message.say("error", self.view.current_cause())

    def select(self, subsystem: int) -> None:
        place = self._place()
        if (place is None or place[0] != subsystem) and subsystem < len(self._document.problem.subsystems):
            self.view.go_to(self.model.row_of((subsystem, 0)), max(self.view.currentIndex().column(), 0))

    def show_fault(self, fault: Fault) -> None:
        if fault.field == fields.MISSION_TIME.key or fault.cause.startswith(NO_TIME):
            self.mission_time.setFocus()
            return
        model = self.model
        if fault.subsystem is not None:
            self.view.go_to(*model.cell_of(fault))
        elif (first := model.holders.first_subsystem(fault)) is not None:
            self.view.go_to(model.row_of((first, 0)), model.columns.index(columns.BLOCK))
        else:
            self.view.go_to(len(model.places), 0)
        self.view.setFocus()

    def _row_action(self, text: str, edit: Callable[[Problem, list[Place]], Edited], *keys: str) -> QAction:
        return action(self, text, partial(self._edit_rows, text.replace("&", ""), edit), *keys)

    def _edit_rows(self, verb: str, edit: Callable[[Problem, list[Place]], Edited]) -> None:
        self.commit()
        model = self.model
        selected: list[Place] = []
        places = [model.places[row] for row in self.view.selected_cells()[0] if row < len(model.places)]
        adds = edit in (rows.insert, rows.add_alternative)

        def edited() -> Problem:
            problem, selected[:] = edit(self._document.problem, places)
            return problem

        if (places or adds) and model.attempt(verb, edited) and selected:
            column = int(edit is rows.add_alternative) if adds else max(self.view.currentIndex().column(), 0)
            self.view.select_rows([model.row_of(place) for place in selected], column)
            self.view.setFocus()

    def delete_rows(self) -> None:
        self.commit()
        before = self._document.problem.blocks
        self._edit_rows("Delete Rows", rows.delete)
        after = {block.name: block for block in self._document.problem.blocks}
        changes = [
            f"{quoted(old.name)} now needs {new.needs}" if new else f"{quoted(old.name)} went with its last member"
            for old in before
            if (new := after.get(old.name)) is None or new.needs != old.needs
        ]
        if changes:
            self.message.say("warning", f"The block {listed(changes)}. Undo brings it all back.")

    def start_own_design(self, answer: Answer | None) -> None:
        """Fills the column with the best design, to be changed from there, unless it holds something already."""
        problem = self._document.problem
        if answer and answer.has_design and answer.own is None:
            held, copies = (each.components for each in answer.result.subsystems), answer.result.blocks
            own = restructure.with_own_design(problem, held, (each.count for each in copies))
            self._document.edit("Start Own Design", own)
        self.model.show_column(columns.OWN, True)
        self.view.go_to(0, self.model.columns.index(columns.OWN))
        self.view.setFocus()
