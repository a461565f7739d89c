"""Chooses the scenario that the window shows, and adds, renames and deletes scenarios."""

from collections.abc import Callable
from dataclasses import replace

from PySide6.QtCore import QObject
from PySide6.QtGui import QAction, QPalette
from PySide6.QtWidgets import QDialog, QFrame, QLineEdit, QMenu, QVBoxLayout, QWidget

from redalloc.problem.scenarios.applying import find_scenario, stale_remarks, without_stale_changes
from redalloc.problem.scenarios.definition import BASE, MAX_SCENARIOS, Scenario, name_fault
from redalloc.text.scenarios import scenario_text
from redalloc_gui.editing.document import Document
from redalloc_gui.editing.rows import Namer
from redalloc_gui.widgets.commands import action, button, dialog_buttons, fill
from redalloc_gui.widgets.inputs import Choice
from redalloc_gui.widgets.labels import ElidedLabel, Message, label, row_of, tip, warn

_NEW = "New Scenario…"
_HELP = "A scenario is a named set of changes to the base, such as another budget or another vendor's part."


class NameDialog(QDialog):
    def __init__(self, parent: QWidget, title: str, name: str, taken: list[str]) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self._taken, self.line, self.message = taken, QLineEdit(name), Message()
        self.line.setAccessibleName("Name of the scenario")
        self.line.selectAll()
        buttons, self.ok = dialog_buttons(self)
        layout = QVBoxLayout(self)
        for each in (label(f"{_HELP} What is this one called?", wrap=True), self.line, self.message, buttons):
            layout.addWidget(each)
        self.setMinimumWidth(380)
        self.line.textChanged.connect(self._check)

    @property
    def name(self) -> str:
        return " ".join(self.line.text().split())

    def _check(self) -> None:
        cause = name_fault(self.name, self._taken) or ""
        self.ok.setEnabled(not cause)
        self.message.say("error", cause[:1].upper() + cause[1:] if self.name else "")


class Scenarios(QObject):
    """`chooser` goes in the toolbar. `strip` goes above the input, and shows while edits go into a scenario."""

    def __init__(self, window: QWidget, document: Document, commit: Callable[[], None]) -> None:
        super().__init__(window)
        self._window, self._document, self._commit = window, document, commit
        self.chooser = Choice("Scenario")
        self.chooser.setToolTip(tip(_HELP))
        self.chooser.activated.connect(self._choose)
        stale = "Forget the changes to rows that the base no longer has."
        self._of_chosen = [
            action(self, "&Copy Scenario…", self._duplicate),
            action(self, "&Rename Scenario…", self._rename),
            action(self, "&Delete Scenario", self._delete),
        ]
        self._drop = action(self, "Drop &Orphaned Changes", self._drop_stale, tip=stale)
        self._entries: list[QAction | QMenu | None] = [
            action(self, f"&{_NEW}", self.add, "Ctrl+T", tip=_HELP),
            *(*self._of_chosen, self._drop, None),
            action(self, "Ne&xt Scenario", lambda: self._step(1), "Ctrl+PgDown"),
            action(self, "&Previous Scenario", lambda: self._step(-1), "Ctrl+PgUp"),
        ]
        self.strip, self.summary, self.drop_button = QFrame(), ElidedLabel(), button(self._drop)
        self.strip.setBackgroundRole(QPalette.ColorRole.AlternateBase)
        self.strip.setAutoFillBackground(True)
        row = row_of(self.summary, self.drop_button, button(fill(QMenu("Scenario", window), self._of_chosen)))
        row.setContentsMargins(8, 2, 2, 2)
        self.strip.setLayout(row)
        document.changed.connect(self._refresh)
        self._refresh()

    def commands(self) -> dict[str, list[QAction | QMenu | None]]:
        return {"Scenario": self._entries}

    def _names(self) -> list[str | None]:
        return [None, *(each.name for each in self._document.project.scenarios)]

    def _chosen(self) -> Scenario:
        assert self._document.scenario is not None
        return find_scenario(self._document.project, self._document.scenario)

    def _refresh(self) -> None:
        document, names = self._document, self._names()
        self.chooser.offer([*(name or BASE for name in names), _NEW], names.index(document.scenario))
        is_chosen = document.scenario is not None
        stale = stale_remarks(document.project, self._chosen()) if is_chosen else ()
        for entry in self._of_chosen:
            entry.setEnabled(is_chosen)
        self._drop.setEnabled(bool(stale))
        self.drop_button.setVisible(bool(stale))
        self.drop_button.setToolTip(tip("\n".join(stale)))
        self.strip.setVisible(is_chosen)
        if is_chosen:
            scenario = self._chosen()
            changes = scenario_text(document.project, scenario) if scenario.changes else ""
            self.summary.setText(f"{scenario.name}: {changes or 'what you edit now changes only this scenario.'}")
            self.summary.setToolTip(tip(f"{self.summary.text()}\n{scenario.notes}".strip()))

    def _choose(self, at: int) -> None:
        self._commit()
        names = self._names()
        if at < len(names):
            self._document.choose_scenario(names[at])
        else:
            self.add()
        self._refresh()

    def _step(self, step: int) -> None:
        names = self._names()
        self._choose((names.index(self._document.scenario) + step) % len(names))

    def _ask_name(self, title: str, offered: str, own: Scenario | None = None) -> str | None:
        taken = [each.name for each in self._document.project.scenarios if each is not own]
        dialog = NameDialog(self._window, title, Namer(taken).take(offered), taken)
        name = dialog.name if dialog.exec() and not name_fault(dialog.name, taken) else None
        dialog.deleteLater()
        return name

    def add(self, like: Scenario | None = None) -> None:
        self._commit()
        scenarios, model = self._document.project.scenarios, like or Scenario("Scenario 1")
        if len(scenarios) >= MAX_SCENARIOS:
            warn(self._window, "No scenario was added.", f"The limit is {MAX_SCENARIOS}. Delete one first.")
        elif name := self._ask_name("New Scenario", model.name):
            self._document.edit_scenarios("Add Scenario", [*scenarios, replace(model, name=name)], name)

    def _duplicate(self) -> None:
        self._commit()
        self.add(self._chosen())

    def _put(self, verb: str, changed: Scenario | None) -> None:
        """In place of the chosen one."""
        old = self._chosen()
        scenarios = (changed if each is old else each for each in self._document.project.scenarios)
        self._document.edit_scenarios(verb, filter(None, scenarios), changed.name if changed else None)

    def _rename(self) -> None:
        self._commit()
        old = self._chosen()
        if (name := self._ask_name("Rename Scenario", old.name, old)) and name != old.name:
            self._put("Rename Scenario", replace(old, name=name))

    def _delete(self) -> None:
        self._commit()
        self._put("Delete Scenario", None)

    def _drop_stale(self) -> None:
        self._commit()
        self._put("Drop Changes", without_stale_changes(self._document.project, self._chosen()))
