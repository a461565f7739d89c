"""What the system's cells say, wherever their rows are in the view."""

import re
from decimal import Decimal, InvalidOperation
from functools import cached_property, lru_cache

from redalloc import Block, Component, Subsystem
from redalloc.models import failure_data
from redalloc.problem import fields
from redalloc.problem.definition import component_name
from redalloc.problem.figures import grouped
from redalloc.problem.spelling import folded
from redalloc.text.inputs import derived_q
from redalloc.text.outline import wiring_text
from redalloc_gui.editing import columns
from redalloc_gui.editing.baseline import Baseline, change_note
from redalloc_gui.editing.columns import Column
from redalloc_gui.editing.failure_forms import unit_of
from redalloc_gui.editing.lens import natural
from redalloc_gui.editing.rows import Place
from redalloc_gui.editing.study import Study
from redalloc_gui.editing.summary import rule_summary
from redalloc_gui.widgets.labels import decimal_mark

_THOUSANDS = re.compile(r"[1-9][0-9]{3,15}(?:[.,][0-9]+)?")
_DECISIVE = (*columns.OF_PARTS, *columns.RULES)
_SHORT_FORMS = {
    "Failure probability": "q",
    "Failures per hour": "per h",
    "Failures per million h": "per 10⁶ h",
    "MTBF and MTTR (h)": "MTBF, MTTR",
    "Failures in test hours": "Test",
    "Weibull (h)": "Weibull",
    "MTBF (h)": "MTBF",
    **{form.label: f"{form.fields[0].label}, {unit_of(form.fields[0], form)}" for form in failure_data.SAFETY_FORMS},
}


class Contents:
    def __init__(self, study: Study, baseline: Baseline | None, shown: list[Column]) -> None:
        problem, self._measure = study.problem, study.measure
        self._baseline, self._in_columns = baseline, {column.key for column in shown}
        self._problem, self._items, self._mark = problem, problem.items, decimal_mark()
        # Painting asks for each cell several times.
        self.text, self.shown, self.change = map(lru_cache(2000), (self._text, self._shown, self._change))

    def part(self, place: Place) -> Component | None:
        item = self._items[place[0]]
        return item.components[place[1]] if isinstance(item, Subsystem) else None

    def _text(self, place: Place, column: Column) -> str:
        """As it is typed."""
        return self._read(self._items[place[0]], self.part(place), place[1], column)

    def _change(self, place: Place, column: Column) -> str:
        """How the scenario has changed this cell, if it has."""
        if self._baseline is None or column is columns.DERIVED:
            return ""
        (node, at), part = place, self.part(place)
        if self._baseline.items[node] is self._items[node]:
            return ""
        item, old_part = self._baseline.items[node], part and self._baseline.parts(node)[at]
        old = None if part and not old_part else item
        return change_note(old, self.shown(place, column), lambda old: self._display(old, old_part, at, column))

    def _read(self, item: Subsystem | Block, part: Component | None, at: int, column: Column) -> str:
        if part is None:
            return column.read(item) if column.of_block else ""
        if column is columns.DERIVED:
            return self._derived(part)
        if column.of_row:
            return column.read((item, at))
        if column.of_subsystem:
            return "" if at else column.read(item)
        return column.read(part)

    def _shown(self, place: Place, column: Column) -> str:
        return self._display(self._items[place[0]], self.part(place), place[1], column)

    def _display(self, item: Subsystem | Block, part: Component | None, at: int, column: Column) -> str:
        if column is columns.RULE:
            return rule_summary(None if at else item, part, self._mark, self._in_columns)
        text = self._read(item, part, at, column)
        if column is columns.FORM:
            return _SHORT_FORMS.get(text, text)
        if not column.numeric:
            return text
        return "; ".join(
            grouped(Decimal(each.replace(",", ".")), self._mark) if _THOUSANDS.fullmatch(each) else each
            for each in text.split("; ")
        )

    def _derived(self, part: Component) -> str:
        form, time = failure_data.form_of(part), self._problem.mission_time
        values = [(field, getattr(part, field.key)) for field in form.fields]
        values += [(fields.MISSION_TIME, time)] * form.needs_mission_time
        values += [(fields.DUTY_CYCLE, part.duty_cycle)] * (part.duty_cycle is not None)
        sound = all(isinstance(value, Decimal) and not field.fault(value) for field, value in values)
        usable = sound and len(failure_data.forms_of(part)) == 1
        return derived_q(part, time, self._measure).replace(".", self._mark) if usable else ""

    def hint(self, place: Place, column: Column) -> str:
        """What an empty cell shows, in grey."""
        item, at = self._items[place[0]], place[1]
        if column is columns.NAME:
            part = self.part(place)
            above = item.components[at - 1] if at and isinstance(item, Subsystem) else None
            is_joined = part and above and folded(part.channel) == folded(above.channel) != ""
            return "  ↳ and" if is_joined else "  ↳ or" if at else ""
        if column is columns.COMPONENT:
            return component_name(item, at) if isinstance(item, Subsystem) and len(item.components) > 1 else ""
        if at:
            return ""
        if column.key == fields.MIN.key:
            return str(item.required) if isinstance(item.required, int) else "1"
        return "1" if column.key == fields.REQUIRED.key and item.demand is None else ""

    def tip(self, place: Place, column: Column) -> str:
        """Starts with the whole text, which the cell may have no room for."""
        item, part, more = self._items[place[0]], self.part(place), ""
        if column is columns.NAME:
            more = item.notes
        elif column is columns.RULE:
            more = f"{wiring_text(item) if isinstance(item, Block) else ''}\n{column.help}"
        elif part and column.key == columns.FAILURE_KEYS[0] and (q := self._derived(part)):
            more = f"{column.help}\nOne unit's failure probability is {q}."
        elif column.numeric or column.choices:
            more = column.help
        whole = self.shown(place, column) if column is columns.RULE else self._text(place, column)
        return f"{whole}\n{more.strip()}".strip()

    def left_out(self, places: list[Place], shown: list[Column]) -> list[str]:
        """The titles of the columns out of view in which these rows have a rule."""
        hidden = [each for each in _DECISIVE if each not in shown]
        usual = {column: ("", *column.choices[:1]) for column in hidden}
        return [each.title for each in hidden if any(self._text(place, each) not in usual[each] for place in places)]

    def sort_key(self, column: Column, node: int) -> Decimal | str | None:
        """A subsystem sorts by its first row, and a list of totals by its first."""
        text = (self._shown if column is columns.RULE else self._text)((node, 0), column)
        if not column.numeric:
            return natural(text) or None
        try:
            value = Decimal(text.partition(";")[0].replace(self._mark, "."))
        except InvalidOperation:
            return None
        return value if value.is_finite() else None

    @cached_property
    def _words(self) -> list[str]:
        def words(item: Subsystem | Block) -> str:
            text = f"{item.name}\n{item.notes}\n{rule_summary(item, None, self._mark)}"
            for part in item.components if isinstance(item, Subsystem) else ():
                text += f"\n{part.name}\n{part.part_number}\n{part.notes}\n{rule_summary(None, part, self._mark)}"
            return text.casefold()

        return list(map(words, self._items))

    def matches(self, text: str) -> list[int]:
        """The nodes that have every word in their names, part numbers, notes or rules."""
        nodes = list(range(len(self._items)))
        for word in text.casefold().split():
            nodes = [node for node in nodes if word in self._words[node]]
        return nodes
