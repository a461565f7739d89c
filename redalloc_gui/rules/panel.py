"""The panel under the system's tree, which edits the rules of the selection."""

from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import QEvent, QObject, QSize, Qt, Signal
from PySide6.QtGui import QAction, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QMenu, QToolButton

from redalloc import Component
from redalloc.checks.checker import Checker
from redalloc.errors import Fault, safe_text
from redalloc.problem import fields
from redalloc.problem.definition import component_name
from redalloc_gui.editing.causes import item_of
from redalloc_gui.editing.document import Document
from redalloc_gui.editing.failure_forms import FORMS, rereading_note
from redalloc_gui.editing.study import Study
from redalloc_gui.editing.use_dialog import UseDialog
from redalloc_gui.panes.pane import Pane
from redalloc_gui.rules import rule as rules
from redalloc_gui.rules.controls import Line, Text
from redalloc_gui.rules.form import Form
from redalloc_gui.rules.rule import Rule
from redalloc_gui.rules.scope import Scope
from redalloc_gui.theme import theme
from redalloc_gui.widgets.commands import action
from redalloc_gui.widgets.labels import ElidedLabel, FaultLine, decimal_mark, label, row_of, tip

_LONGEST_TITLE = 300  # Pixels.


class RulesPanel(Pane):
    """`left` asks for the keyboard to go back to the tree."""

    left = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        # What the controls are showing. It lags behind the selection until their text has been taken in.
        self._names = document.selection
        self._component: int | None = 0
        self._checked = Study(document.problem), Checker(document.problem)
        self._warning = self._remarks = ""
        self.title, self.detail, self.form, self.message = label(bold=True), ElidedLabel(), Form(), FaultLine()
        self.more = QToolButton(autoRaise=True, arrowType=Qt.ArrowType.RightArrow)
        self.more.setText("More")
        self.more.setCheckable(True)
        self.more.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.more.setIconSize(QSize(8, 8))
        self.more.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.more.setToolTip(tip("Shows the notes, and rules that are seldom used. One that is set always shows."))
        self.more.toggled.connect(self._unfold)
        self.detail.setForegroundRole(label(muted=True).foregroundRole())
        self.arrange(self.form, row_of(self.title, self.detail, self.more), self.form, self.message)
        self.setAccessibleName("Rules")
        self.setTabOrder([*self.form.captions][-1], self.more)
        self._typed = [each for each in self.form.controls.values() if isinstance(each, Line | Text)]
        for rule, control in self.form.controls.items():
            control.given.connect(partial(self._give, rule))
        for widget in (*self.form.controls.values(), self.form.component, self.form.use, self.more):
            widget.installEventFilter(self)
        self.form.component.activated.connect(self.choose_component)
        self.form.use.clicked.connect(self._edit_use)
        document.selected.connect(self._follow_selection)
        document.replaced.connect(self._forget)
        document.changed.connect(self._follow_problem)
        theme.changed.connect(self._refresh)
        self._refresh()

    def commands(self) -> dict[str, list[QAction | QMenu | None]]:
        edit = action(self, "Edit Ru&les", self.enter, "F4", tip="Go to the rules of the selected rows.")
        return {"Edit": [edit]}

    def commit(self) -> None:
        for each in self._typed:
            each.commit()

    def enter(self) -> None:
        """Takes the keyboard, at the first field that is marked or else the first of all."""
        if rule := next(iter(self.form.causes or self.form.in_use()), None):
            self._focus(rule)
        else:
            self.more.setFocus(Qt.FocusReason.TabFocusReason)

    def choose_component(self, at: int | None) -> None:
        """None, or one past the last alternative, stands for all of them."""
        self.commit()
        lone = self._scope().lone
        component = None if lone and at is not None and at >= len(lone.components) else at
        if component != self._component:
            self._component = component
            self._refresh()

    def show_fault(self, fault: Fault) -> bool:
        """Goes to the field at fault. False if that is not one of the panel's."""
        item = item_of(self._document.problem, fault)
        if item is None or all(rule.key != fault.field for rule in self.form.controls):
            return False
        self._document.select([item.name])
        self.choose_component(fault.component or 0)
        matches = [rule for rule in self.form.in_use() if rule.key == fault.field]
        if matches:
            self._focus(matches[0])
        return bool(matches)

    def _focus(self, rule: Rule) -> None:
        self.form.controls[rule].setFocus(Qt.FocusReason.TabFocusReason)

    def _scope(self) -> Scope:
        problem = self._document.problem
        if self._checked[0].problem is not problem:
            self._checked = Study(problem), Checker(problem)
        return Scope(*self._checked, self._document.baseline, self._names, self._component)

    def _unfold(self, unfolded: bool) -> None:
        self.commit()
        self.more.setArrowType(Qt.ArrowType.DownArrow if unfolded else Qt.ArrowType.RightArrow)
        self._refresh()

    def _follow_selection(self) -> None:
        wanted = self._document.selection
        self.commit()
        self._document.select(wanted)  # In case a pane answered that edit with its own, older selection.
        self._names, self._component, self._warning = wanted, 0, ""
        self._refresh()

    def _follow_problem(self) -> None:
        self._warning = ""
        self._refresh()

    def _forget(self) -> None:
        for each in self._typed:
            each.forget()

    def _refresh(self) -> None:
        scope, focused = self._scope(), self.window().focusWidget()
        name, detail = scope.heading()
        name = " ".join(safe_text(name).split())
        self.title.setText(self.title.fontMetrics().elidedText(name, Qt.TextElideMode.ElideRight, _LONGEST_TITLE))
        self.detail.setText(detail)
        self.form.show_scope(scope, self.more.isChecked())
        self.more.setEnabled(self.form.has_more or self.more.isChecked())
        if focused and self.isAncestorOf(focused) and not focused.isVisibleTo(self):
            self.enter()
        self._remarks = " ".join(scope.remarks())
        self._explain()

    def _explain(self) -> None:
        causes = self.form.causes
        rule = next((each for each in causes if self.form.controls[each].hasFocus()), next(iter(causes), None))
        self.message.explain(causes[rule] if rule else "", f"{self._remarks} {self._warning}".strip())

    def _give(self, rule: Rule, given: Any) -> None:
        before = self._scope()
        self._document.edit(
            f"Change {(rule.title or rule.label).partition(' (')[0].title()}", before.edited(rule, given)
        )
        if self._document.problem is before.problem:
            self._refresh()
        elif warning := _side_effects(rule, given, before, self._scope()):
            self._warning = warning
            self._explain()

    def _edit_use(self) -> None:
        self.commit()
        scope = self._scope()
        if scope.lone is None or len(scope.parts) != 1:
            return
        lone, resources = scope.lone, scope.problem.resources
        name = lone.name + f": {component_name(lone, scope.component or 0)}" * (len(lone.components) > 1)
        uses = [(resource, scope.parts[0].use.get(resource.name)) for resource in resources]
        dialog = UseDialog(self, name, uses, next((at for at, (_, use) in enumerate(uses) if type(use) is tuple), 0))
        if dialog.exec():
            use = {resources[dialog.resource.currentIndex()].name: fields.USE.read_use(dialog.text, decimal_mark())}
            self._give(replace(rules.FORM, title="Use", write=_with_use), use)
        dialog.deleteLater()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.FocusIn:
            self._explain()
        elif isinstance(event, QKeyEvent) and event.type() == QEvent.Type.ShortcutOverride:
            if event.matches(QKeySequence.StandardKey.Undo) or event.matches(QKeySequence.StandardKey.Redo):
                self.commit()  # These are the project's here too, not the box's own.
                return True
        elif isinstance(event, QKeyEvent) and event.type() == QEvent.Type.KeyPress and event.key() == Qt.Key.Key_Escape:
            self._forget()
            self._refresh()
            self.left.emit()
            return True
        return False


def _with_use(part: Component, use: dict[str, Any]) -> Component:
    return part if use.items() <= part.use.items() else replace(part, use={**part.use, **use})


def _side_effects(rule: Rule, given: Any, before: Scope, after: Scope) -> str:
    """What an edit changed besides the field that was edited."""
    if rule is rules.FORM:
        return rereading_note(before.parts, FORMS[given])
    lost = [
        words
        for key, words in (("links", "links were"), ("paths", "paths were"), ("needs", "number needed was"))
        for old, new in zip(before.blocks.values(), after.blocks.values(), strict=True)
        if key != rule.key and getattr(old, key) and not getattr(new, key)
    ]
    return f"The {lost[0]} dropped, since this takes over. Undo brings back the old wiring." if lost else ""
