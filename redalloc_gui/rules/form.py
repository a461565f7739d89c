"""Lays the rules out in a grid, and shows those that the selection has."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QGridLayout, QLabel, QPushButton, QWidget

from redalloc.errors import quoted
from redalloc.problem import fields
from redalloc.problem.definition import component_name
from redalloc_gui.rules import rule as rules
from redalloc_gui.rules.controls import Control, control_for, give_way
from redalloc_gui.rules.rule import Holder, Kind, Rule
from redalloc_gui.rules.scope import Scope
from redalloc_gui.widgets.inputs import Choice
from redalloc_gui.widgets.labels import caption, tip

# Each rule's row, its first column of four, and how many it spans, in the order of the Tab key.
_PLACES = {
    rules.ARRANGEMENT: (0, 0, 1),
    rules.NEEDS: (0, 1, 1),
    rules.PATHS: (0, 1, 3),
    rules.LINKS: (1, 0, 4),
    rules.REQUIRED: (2, 0, 1),
    rules.MIN: (2, 1, 1),
    rules.MAX: (2, 2, 1),
    rules.OPTIONAL: (2, 3, 1),
    rules.REDUNDANCY: (3, 0, 1),
    rules.SWITCH: (3, 1, 1),
    rules.COMMON_CAUSE: (3, 2, 1),
    rules.MIXING: (3, 3, 1),
    rules.OWN_COPIES: (3, 3, 1),
    rules.FORM: (4, 1, 2),
    rules.DUTY_CYCLE: (5, 0, 1),
    rules.ERROR_FACTOR: (5, 1, 1),
    rules.OWN_COUNT: (5, 2, 1),
    rules.PART_NUMBER: (5, 3, 1),
    rules.NOTES: (6, 0, 2),
    rules.PART_NOTES: (6, 2, 2),
    rules.PROJECT_NOTES: (7, 0, 4),  # Hidden in the row of the other notes, it would take away the gap above them.
}
_ROWS_IN_VIEW = 5
_ROOM_FOR_FOUR = 76  # The width, in digits, that four columns need.
_ALL = "All of them"


class Form(QWidget):
    """`component` lists a lone subsystem's alternatives, and then all of them. `causes` are those now marked."""

    def __init__(self) -> None:
        super().__init__()
        self.controls: dict[Rule, Control] = {}
        self.causes: dict[Rule, str] = {}
        self._captions: dict[QWidget, QLabel] = {}
        self._places: dict[QWidget, tuple[int, ...]] = {}
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setHorizontalSpacing(6)
        self._grid.setVerticalSpacing(3)
        self.component, self.use = Choice("Component"), QPushButton("Voter or Price Break…")
        self.component.setToolTip(tip("Which of the alternatives the fields that follow are for."))
        give_way(self.component)
        for rule, place in _PLACES.items():
            if rule is rules.FORM:
                self._place(self.component, "Component", 4, 0, 1)
            control = self.controls[rule] = control_for(rule)
            self._place(control, "" if rule.kind is Kind.TICK else rule.label, *place)
            if rule is rules.FORM:
                self._place(self.use, "", 4, 3, 1)
        self._narrow = False
        self._lay_out()

    def _place(self, widget: QWidget, text: str, *place: int) -> None:
        if text:
            self._captions[widget] = caption(text, widget)
            self._captions[widget].setFixedHeight(self.use.sizeHint().height())
        self._places[widget] = place

    def _lay_out(self) -> None:
        """In a narrow pane, each row folds in two."""
        for widget, (row, column, span) in self._places.items():
            if self._narrow:
                row, column, span = 2 * row + column // 2, column % 2, min(span, 2 - column % 2)
            else:
                row *= 2
            if named := widget in self._captions:
                self._grid.addWidget(self._captions[widget], row, 2 * column, Qt.AlignmentFlag.AlignTop)
            self._grid.addWidget(widget, row, 2 * column + named, 1, 2 * span - named)
        for column, stretch in enumerate((1, 1, 0, 0) if self._narrow else (16, 11, 9, 10)):
            self._grid.setColumnStretch(2 * column + 1, stretch)
        # One height for every selection, so that the tree above does not jump. Links get a second line.
        rows = _ROWS_IN_VIEW * (1 + self._narrow) * (self.use.sizeHint().height() + 3)
        self.setMinimumHeight(rows + self.fontMetrics().lineSpacing())

    def resizeEvent(self, event: QResizeEvent) -> None:
        if self._narrow != (self.width() < _ROOM_FOR_FOUR * self.fontMetrics().horizontalAdvance("0")):
            self._narrow = not self._narrow
            self._lay_out()

    def _offer(self, widget: QWidget, shown: bool, enabled: bool = True) -> None:
        for each in (widget, self._captions.get(widget, widget)):
            each.setVisible(shown)
            each.setEnabled(enabled)

    def show_scope(self, scope: Scope) -> None:
        causes, self.causes = scope.causes(), {}
        for rule, control in self.controls.items():
            if not _is_offered(rule, scope):
                self._offer(control, False)
                continue
            worded = rule if scope.subsystems else rules.FOR_COPIES.get(rule, rule)
            empty = "" if rule is rules.MAX and scope.subsystems and scope.blocks else worded.empty
            name, cause = causes.get(rule.key, ("", ""))
            if cause:
                self.causes[rule] = worded.label + f" of {quoted(name)}" * (len(scope.items) > 1) + f": {cause}"
            value = scope.value(rule)
            control.show_value(value, empty, bool(cause))
            control.setToolTip(tip(self.causes.get(rule, worded.help)))
            control.setAccessibleName(worded.label)
            control.setAccessibleDescription(cause)
            if control in self._captions:
                self._captions[control].setText(worded.label)
            self._offer(control, True, bool(cause) or value not in (None, False) or _applies(rule, scope))
        self._show_components(scope)
        row, column, span = _PLACES[rules.NOTES]
        notes, place = self.controls[rules.NOTES], (row, column, 4 if scope.blocks else span)
        if self._places[notes] != place:
            self._places[notes] = place
            self._lay_out()
        is_network = self.controls[rules.LINKS].isVisibleTo(self)
        self._grid.setRowStretch(2 * _PLACES[rules.LINKS][0], int(is_network))
        self._grid.setRowStretch(2 * row, int(not is_network and notes.isVisibleTo(self)))

    def _show_components(self, scope: Scope) -> None:
        lone, parts = scope.lone, scope.records(Holder.COMPONENT)
        names = [component_name(lone, at) for at in range(len(lone.components))] if lone else []
        self.component.offer([*names, _ALL], len(names) if scope.component is None else scope.component)
        self._offer(self.component, bool(parts), len(names) > 1)
        usable = len(parts) == 1 and bool(scope.problem.resources)
        self._offer(self.use, bool(parts), usable)
        uneven = "Give a use that is not the same for every unit, such as a voter from the second."
        self.use.setToolTip(tip(uneven + " It needs one component, and a resource." * (not usable)))

    def in_use(self) -> dict[Rule, Control]:
        return {rule: each for rule, each in self.controls.items() if each.isVisibleTo(self) and each.isEnabled()}


def _is_offered(rule: Rule, scope: Scope) -> bool:
    """Wiring that does not go with the arrangement shows too, if a file has it, so that it can be cleared."""
    records = scope.records(rule.holder)
    if not records or rule not in (rules.NEEDS, rules.LINKS, rules.PATHS):
        return bool(records)
    stray_needs = any(each.needs is not None and each.arrangement != fields.PARALLEL for each in records)
    if rule is rules.NEEDS:
        parallel = all(each.arrangement == fields.PARALLEL for each in records)
        return stray_needs or (parallel and not any(each.paths for each in records))
    wired = len(records) == 1 and (records[0].arrangement == fields.NETWORK or bool(getattr(records[0], rule.key)))
    return wired and not (rule is rules.PATHS and stray_needs)  # The two share a place.


def _applies(rule: Rule, scope: Scope) -> bool:
    if rule is rules.SWITCH:
        return any(item.redundancy == fields.COLD_STANDBY for item in scope.items)
    if rule is rules.MIXING:
        return any(len(each.components) > 1 for each in scope.subsystems.values())
    return rule is not rules.OPTIONAL or scope.may_be_optional()
