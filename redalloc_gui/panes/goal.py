"""The line that states the goal: its kind, and the numbers that this kind takes in this study."""

from dataclasses import replace
from decimal import Decimal
from functools import partial
from typing import Any, NamedTuple

from redalloc import Goal, Problem
from redalloc.checks.study import goal_faults
from redalloc.errors import Fault
from redalloc.models.measures import Measure, measure_for
from redalloc.problem import fields
from redalloc.problem.fields import Field
from redalloc.problem.numbers import Draft, Value
from redalloc.solvers import goals
from redalloc.solvers.goals import GoalKind
from redalloc.text.typed_targets import SUMMED_HELP, read_target, shown_target
from redalloc_gui.editing.document import Document
from redalloc_gui.editing.study import Study
from redalloc_gui.theme import theme
from redalloc_gui.widgets.flow import Flow
from redalloc_gui.widgets.inputs import Choice, FieldEdit
from redalloc_gui.widgets.labels import decimal_mark

_FIRST_TARGET = Decimal("0.99")


class _Option(NamedTuple):
    label: str
    kind: GoalKind
    resource: str = ""


def _options(problem: Problem, measure: Measure) -> list[_Option]:
    """A kind that minimizes a resource is listed for each."""
    options, asked = [], goals.goal_of(problem)
    for kind in (each for each in goals.GOALS if each.suits(measure) or each is asked):
        label, names = kind.label(measure), kind.resources_for(problem)
        if problem.goal and kind is asked and problem.goal.minimize not in names:
            names.append(problem.goal.minimize)
        if not kind.fields:
            options.append(_Option(label.removesuffix(" within the budgets"), kind))
        elif kind.fields == (fields.TARGET,):
            options += [_Option(f"Least {name} to reach", kind, name) for name in names]
        else:
            options += [_Option(label + f", in {name}" * (len(names) > 1), kind, name) for name in names]
    return options


def _with(goal: Goal, field: Field, value: Any) -> Goal:
    return replace(goal, **{field.key: value})


class GoalBar(Flow):
    """The numbers of a goal that is left are remembered until another project is opened."""

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._options: list[_Option] = []
        self._last: dict[Field, Value] = {}
        self.kind = Choice("Goal")
        self.kind.fits_choice = True
        self.kind.activated.connect(self._choose)
        self.add(self.kind, "Goal")
        self.offer(self.kind, True)
        order = sorted(fields.GOAL_FIELDS, key=lambda field: field is fields.TARGET)
        self.boxes = {field: FieldEdit(field, 7 if field is fields.TARGET else 4) for field in order}
        for field, box in self.boxes.items():
            self.add(box, field.prompt or field.label)
            box.committed.connect(partial(self._set, field))
        document.replaced.connect(self._last.clear)
        document.changed.connect(self._refresh)
        theme.changed.connect(self._refresh)
        self._refresh()

    def commit(self) -> None:
        for box in self.boxes.values():
            box.commit()

    def _refresh(self) -> None:
        problem, baseline = self._document.problem, self._document.baseline
        study = Study(problem)
        goal, kind, measure = problem.goal, goals.goal_of(problem), study.measure
        self._options = _options(problem, measure)
        chosen = [each[1:] for each in self._options].index((kind, goal.minimize if goal else ""))
        self.kind.offer([each.label for each in self._options], chosen)
        old = baseline.base if baseline else problem
        self.kind.mark((goals.goal_of(old), old.goal and old.goal.minimize) != (kind, goal and goal.minimize))
        causes = {fault.field: fault.cause for fault in goal_faults(problem, goal, measure)} if goal else {}
        for field, box in self.boxes.items():
            value = getattr(goal, field.key, None)
            if value not in (None, Draft()):
                self._last[field] = value
            change = baseline.note_on(old.goal, goal, field.key) if baseline and old.goal and goal else ""
            text = study.with_unit(field.prompt or field.label, field.key)
            if field is fields.TARGET:
                is_summed, is_optional = measure.additive, len(kind.fields) > 1
                box.help = SUMMED_HELP if is_summed else f"The {measure.noun} to reach, such as 0.999 or 99.9%."
                box.setPlaceholderText("none" * is_optional)
                value, text = shown_target(value, measure), text if is_optional else measure.noun
                change = change and "Changed in this scenario."
            box.show_value(value, change=change, cause=causes.get(field.key, ""))
            self.offer(box, field in kind.fields_for(measure) or value is not None, text)
        self.lay_out()

    def _choose(self, at: int) -> None:
        _, kind, resource = self._options[at]
        self.commit()
        problem = self._document.problem
        taken = kind.fields_for(measure_for(problem))
        goal = None
        if problem.goal and kind is goals.goal_of(problem):
            goal = replace(problem.goal, minimize=resource)
        elif taken:
            # The first number makes it this kind of goal, so it cannot be left out. A target is optional beside others.
            values: dict[str, Any] = {each.key: self._last.get(each) for each in taken[1:] if each is not fields.TARGET}
            values[taken[0].key] = self._last.get(taken[0], _FIRST_TARGET if taken[0] is fields.TARGET else Draft())
            goal = Goal(resource, **values)
        if goal != problem.goal:
            self._document.edit("Change Goal", replace(problem, goal=goal))
        if taken:
            self.boxes[taken[0]].setFocus()
            self.boxes[taken[0]].selectAll()

    def _set(self, field: Field, text: str) -> None:
        problem = self._document.problem
        if problem.goal is None:
            return
        measure, kind = measure_for(problem), goals.goal_of(problem)
        value = read_target(text, measure, decimal_mark()) if field is fields.TARGET else self.boxes[field].value()
        goal = _with(problem.goal, field, value)
        if goals.goal_of(replace(problem, goal=goal)) is not kind:  # Clearing a box must not change the kind of goal.
            goal = _with(goal, kind.fields_for(measure)[0], Draft())
        self._document.edit(f"Change {field.label.title()}", replace(problem, goal=goal))

    def show_fault(self, fault: Fault) -> bool:
        """Goes to the control at fault. False if that is not one of these."""
        controls = {"minimize": self.kind} | {field.key: box for field, box in self.boxes.items()}
        if fault.field in controls:
            controls[fault.field].setFocus()
        return fault.field in controls
