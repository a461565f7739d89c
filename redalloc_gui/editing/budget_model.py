"""The budget table: a row for each resource, with what the design uses of it."""

import re
from collections.abc import Collection, Mapping
from dataclasses import replace
from decimal import Decimal
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor

from redalloc import Problem, ProblemError, Resource
from redalloc.analyses.answer import Answer
from redalloc.errors import quoted
from redalloc.limits import MAX_RESOURCES
from redalloc.problem import fields
from redalloc.problem.figures import amount_text, grouped, percent_text
from redalloc.problem.numbers import Draft, number_text
from redalloc_gui.editing.baseline import change_note
from redalloc_gui.editing.document import Document
from redalloc_gui.editing.rows import Namer
from redalloc_gui.editing.sheet_model import Cells, SheetModel
from redalloc_gui.editing.study import Study
from redalloc_gui.editing.units import other_unit, without_unit
from redalloc_gui.theme import theme
from redalloc_gui.widgets import tables
from redalloc_gui.widgets.labels import decimal_mark
from redalloc_gui.widgets.tables import DISPLAY, EDIT, Index

NAME, UNIT, BUDGET, USED, SLACK, SHARE, SPARES = range(7)
_SPARES_USE = {"All units": False, "Running units": True}
_TOO_MANY = f"That would pass the limit of {MAX_RESOURCES} resources."
# Units that cannot be taken for a multiplier, as the "k" of "60k" can.
_PLAIN_UNIT = re.compile(
    r"(?<![^\d\s.,])(?:k?g|t|lbs?|oz|[mkM]?W|k?Wh|k?VA|Ah?|[lL]|U|(?:[cm]?m|ft|in)[²³23]|[cm]m|ft)$"
)
_HEADERS = (
    ("Resource", "Something that units use up, such as cost, mass or power."),
    ("Unit", "For labels only."),
    (fields.BUDGET.label, fields.BUDGET.help),
    ("Used", "What the design takes."),
    ("Slack", "What is left of the budget."),
    ("Share used", "A budget binds when the design uses all of it."),
    ("Used by", "Which units use this resource. Spares that wait take up mass, but may draw no power."),
)


def _renamed(problem: Problem, names: dict[str, str | None]) -> Problem:
    """Carries new names, or a removal as None, into the uses and the goal."""

    def follow(uses: Mapping[str, Any]) -> dict[str, Any]:
        return {new: use for old, use in uses.items() if (new := names.get(old, old))}

    subsystems = tuple(
        replace(
            subsystem,
            components=tuple(
                replace(part, use=follow(part.use), test_use=follow(part.test_use)) for part in subsystem.components
            ),
        )
        for subsystem in problem.subsystems
    )
    goal = problem.goal
    if goal and goal.minimize in names:
        minimize = names[goal.minimize]
        goal = replace(goal, minimize=minimize) if minimize else None
    return replace(problem, subsystems=subsystems, goal=goal)


def without_resources(problem: Problem, rows: Collection[int]) -> Problem:
    gone: dict[str, str | None] = {each.name: None for row, each in enumerate(problem.resources) if row in rows}
    kept = tuple(each for each in problem.resources if each.name not in gone)
    return _renamed(replace(problem, resources=kept), gone) if gone else problem


def _with_budget(resource: Resource, text: str) -> Resource:
    """The number may be followed by the resource's unit. A resource that has none takes a common one."""
    named = _PLAIN_UNIT.search(text)
    unit = resource.unit or (named[0] if named else "")
    budget = None if other_unit(text, unit) else fields.BUDGET.read(without_unit(text, unit), decimal_mark())
    if isinstance(budget, Decimal):
        return replace(resource, budget=budget, unit=unit)
    return replace(resource, budget=Draft(text) if text.strip() else None)


def _typed(resource: Resource) -> dict[int, str]:
    budget, spares = number_text(resource.budget, decimal_mark()), list(_SPARES_USE)[bool(resource.running_only)]
    return {NAME: resource.name, UNIT: resource.unit, BUDGET: budget, SPARES: spares}


def _with_spares(resource: Resource, text: str) -> Resource:
    for words, running_only in _SPARES_USE.items():
        if not text or text.casefold() == words.casefold():
            return replace(resource, running_only=running_only)
    raise ProblemError(f"A resource is used by {' or '.join(map(quoted, _SPARES_USE))}, not {quoted(text)}.")


class BudgetModel(SheetModel):
    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._answer: Answer | None = None
        self._resources, self._baseline = document.problem.resources, document.baseline
        document.changed.connect(self.refresh)
        self.refresh()

    def refresh(self) -> None:
        resources, baseline = self._document.problem.resources, self._document.baseline

        def swap() -> None:
            self._resources, self._baseline = resources, baseline

        has_spares = any(each.running_only for each in resources) or Study(self._document.problem).has_waiting_spares
        self.reshape(len(resources) + 1, SPARES + has_spares, swap)

    def column_of(self, key: str) -> int:
        return {fields.BUDGET.key: BUDGET, "running_only": SPARES}.get(key, NAME)

    def show_answer(self, answer: Answer | None) -> None:
        self._answer = answer
        self.repaint(USED)  # Not the cells that may be being typed in.

    def cause(self, row: int, column: int) -> str:
        if column != BUDGET or row >= len(self._resources):
            return ""
        shortages = self._answer.shortages if self._answer and self._is_current() else {}
        budget, unit = self._resources[row].budget, self._resources[row].unit
        if isinstance(budget, Draft) and (cause := other_unit(budget.text, unit, "budget")):
            return cause
        return fields.BUDGET.fault(budget) or shortages.get(row, "")

    def change(self, row: int, column: int) -> str:
        if self._baseline is None or row >= len(self._resources) or not self.holds_input(column):
            return ""
        return change_note(self._baseline.resources[row], self._text(row, column), lambda old: _typed(old)[column])

    def _is_current(self) -> bool:
        return self._answer is not None and self._answer.problem is self._document.problem

    def holds_input(self, column: int) -> bool:
        return column <= BUDGET or column == SPARES

    def edited(self, cells: Cells, pasted: bool) -> Problem:
        """Uses are keyed by a resource's name, so a name that is taken is refused. A new row gets a free one."""
        problem = self._document.problem
        resources, wanted = list(problem.resources), {}
        for row, column, text in cells:
            if row >= MAX_RESOURCES:
                raise ProblemError(_TOO_MANY)
            while row >= len(resources):
                wanted[len(resources)] = ""
                resources.append(Resource(""))
            if column == NAME:
                wanted[row] = text or resources[row].name
            elif column == UNIT:
                resources[row] = replace(resources[row], unit=text)
            elif column == BUDGET and text != self._text(row, column):
                resources[row] = _with_budget(resources[row], text)
            elif column == SPARES:
                resources[row] = _with_spares(resources[row], text)
        namer = Namer(each.name for row, each in enumerate(resources) if row not in wanted)
        for row, name in sorted(wanted.items(), key=lambda each: not each[1]):
            if name in namer.taken:
                raise ProblemError(f"Nothing was changed: there is already a resource named {quoted(name)}.")
            resources[row] = replace(resources[row], name=namer.take(name or "Resource"))
        if repr(resources) == repr(list(problem.resources)):  # Unlike ==, this tells 5.0 from 5.
            return problem
        # Known names pasted in another order keep their uses. Only a new name in an old one's place renames it.
        before, after = ({each.name for each in listed} for listed in (problem.resources, resources))
        names: dict[str, str | None] = {}
        for old, new in zip(problem.resources, resources[:], strict=False):
            if old.name not in after and new.name in before:
                resources.append(old)
            elif old.name not in after:
                names[old.name] = new.name
        if len(resources) > MAX_RESOURCES:
            raise ProblemError(_TOO_MANY)
        problem = replace(problem, resources=tuple(resources))
        return _renamed(problem, names) if names else problem

    def _use(self, row: int) -> Any:
        uses = self._answer.result.resources if self._answer and row < len(self._resources) else ()
        return next((each for each in uses if each.name == self._resources[row].name), None)

    def _share(self, row: int) -> float | None:
        use = self._use(row)
        return float(use.used / use.budget) if use and use.budget else None

    def _text(self, row: int, column: int) -> str:
        if row >= len(self._resources):
            return ""
        if self.holds_input(column):
            return _typed(self._resources[row])[column]
        if (use := self._use(row)) is None:
            return ""
        if column < SHARE:
            return amount_text(use.used if column == USED else use.slack, decimal_mark=decimal_mark())
        share = self._share(row)
        return "binds" if use.slack == 0 else "" if share is None else percent_text(share).replace("over ", ">")

    def cell(self, index: Index, role: int) -> Any:
        row, column = index.row(), index.column()
        if role == DISPLAY:
            hints = {BUDGET: "no limit"} if row < len(self._resources) else {NAME: "+ add a resource"}
            if (
                column == BUDGET
                and row < len(self._resources)
                and type(budget := self._resources[row].budget) is Decimal
            ):
                return grouped(budget, decimal_mark())
            return self._text(row, column) or hints.get(column, "")
        if role == EDIT:
            return self._text(row, column)
        if role == tables.ALIGNMENT:
            return tables.RIGHT if UNIT < column < SPARES else tables.LEFT
        if role == tables.CHOICES:
            return list(_SPARES_USE) * (column == SPARES)
        if role == tables.FOREGROUND:
            faded = not self._text(row, column) or (not self.holds_input(column) and not self._is_current())
            return QColor(theme.colours.muted) if faded else None
        if role == tables.BAR:
            return self._share(row) if column == SHARE and self._is_current() else None
        return self.marking(index, role)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = DISPLAY) -> Any:
        if orientation == Qt.Orientation.Vertical or not 0 <= section < len(_HEADERS):
            return None
        return tables.header_data(role, *_HEADERS[section], UNIT < section < SPARES)
