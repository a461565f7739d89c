"""Shows the rules that the selection has, with those that are seldom used folded away."""

from PySide6.QtWidgets import QPushButton

from redalloc.errors import quoted
from redalloc.problem.definition import component_name
from redalloc_gui.rules import offering
from redalloc_gui.rules import rule as rules
from redalloc_gui.rules.controls import Control, Pick, control_for
from redalloc_gui.rules.offering import Standing
from redalloc_gui.rules.rule import Holder, Kind, Rule
from redalloc_gui.rules.scope import Scope
from redalloc_gui.widgets.flow import Flow
from redalloc_gui.widgets.inputs import Choice
from redalloc_gui.widgets.labels import tip

_ALL = "All of them"
UNEVEN_USE = "Give a use that is not the same for every unit, such as a voter from the second."


class Form(Flow):
    """`component` lists a lone subsystem's alternatives, and then all of them. `causes` are those now marked."""

    def __init__(self) -> None:
        super().__init__()
        self.controls: dict[Rule, Control] = {}
        self.causes: dict[Rule, str] = {}
        self.has_more = False
        self.component, self.use = Choice("Component"), QPushButton("Voter or Price Break…")
        self.component.setToolTip(tip("Which of the alternatives the fields that follow are for."))
        self.use.setToolTip(tip(UNEVEN_USE))
        for rule in rules.IN_PANEL:
            if rule.holder is Holder.COMPONENT and self.component not in self.captions:
                self.add(self.component, "Component")
            if rule is rules.NOTES:
                self.add(self.use)
            self.controls[rule] = control_for(rule)
            self.add(self.controls[rule], "" if rule.kind is Kind.TICK else rule.label)

    def show_scope(self, scope: Scope, unfolded: bool) -> None:
        """A field that has the keyboard does not fold away when it is cleared."""
        causes, self.causes, self.has_more = scope.causes(), {}, False
        for rule, control in self.controls.items():
            standing = offering.standing(rule, scope)
            is_faulty = rule.key in causes and rule is not rules.OPTIONAL and bool(scope.records(rule.holder))
            is_folded = standing is Standing.FOLDED and not is_faulty
            self.has_more |= is_folded
            if is_faulty or standing is Standing.SHOWN or (is_folded and (unfolded or control.hasFocus())):
                self._show_rule(rule, scope, *(causes[rule.key] if is_faulty else ("", "")))
            else:
                self.offer(control, False)
        lone = scope.lone
        names = [component_name(lone, at) for at in range(len(lone.components))] if lone else []
        self.component.offer([*names, _ALL], len(names) if scope.component is None else scope.component)
        self.offer(self.component, len(names) > 1 and any(rule.holder is Holder.COMPONENT for rule in self.in_use()))
        self.offer(self.use, unfolded and len(scope.records(Holder.COMPONENT)) == 1 and bool(scope.problem.resources))
        self.lay_out()

    def _show_rule(self, rule: Rule, scope: Scope, name: str, cause: str) -> None:
        control, worded = self.controls[rule], rule if scope.subsystems else rules.FOR_COPIES.get(rule, rule)
        if cause:
            self.causes[rule] = worded.label + f" of {quoted(name)}" * (len(scope.items) > 1) + f": {cause}"
        if isinstance(control, Pick):
            control.list_choices(offering.choices(rule, scope))
        change = scope.change(rule)
        empty = "" if rule is rules.MAX and scope.subsystems and scope.blocks else worded.empty
        control.show_value(scope.value(rule), empty, bool(cause), bool(change))
        control.setToolTip(tip(self.causes.get(rule) or change or worded.help))
        control.setAccessibleName(worded.label)
        control.setAccessibleDescription(cause or change)
        self.offer(control, True, scope.study.with_unit(worded.label, rule.key))

    def in_use(self) -> dict[Rule, Control]:
        return {rule: each for rule, each in self.controls.items() if not each.isHidden()}
