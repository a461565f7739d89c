"""The tab that sets today's design, the base and the scenarios side by side, with their curves overlaid."""

import re
import textwrap
import time
from collections.abc import Callable
from typing import Any, NamedTuple

from PySide6.QtCore import Signal
from PySide6.QtGui import QColor, QShowEvent
from PySide6.QtWidgets import QPushButton, QStyleOptionViewItem

from redalloc import Problem
from redalloc.analyses.answer import Answer, Settings
from redalloc.analyses.comparison import Comparison, Overlay, comparison, overlay
from redalloc.analyses.outlook import usual_resource
from redalloc.errors import safe_text
from redalloc.text.comparison import Line, Side, differing_lines, figure_lines, side_by_side, side_notes, sides_of
from redalloc.text.grids import Grid
from redalloc_gui.drawing.steps import overlay_plot
from redalloc_gui.panes.pane import Pane
from redalloc_gui.panes.plot_frame import PlotFrame
from redalloc_gui.panes.whole_columns import WholeColumnsView
from redalloc_gui.running.solver import Solver
from redalloc_gui.running.worker import Cancel, Worker
from redalloc_gui.theme import theme
from redalloc_gui.widgets import tables
from redalloc_gui.widgets.inputs import Choice
from redalloc_gui.widgets.labels import ElidedLabel, row_of, tip
from redalloc_gui.widgets.table_view import CellDelegate
from redalloc_gui.widgets.tables import GridModel, Index

_MOST_DIFFERENCES, _LONGEST_LINE = 200, 14
_ROOMY = 2  # With more designs side by side, their words take several lines.

_HEAD_START, _PATIENCE = 0.03, 0.4  # Seconds for the result to be painted first, and before a partial table is shown.


class _Table(NamedTuple):
    found: Comparison
    sides: list[Side]
    figures: list[Line]
    designs: list[Line]
    notes: list[str]


def _work(
    base: Problem, settings: Settings, known: list[Answer], cancel: Cancel, tell: Callable[[_Table], None]
) -> _Table:
    def table_of(found: Comparison) -> _Table:
        sides = sides_of(found)
        designs, rest = differing_lines(sides, _MOST_DIFFERENCES)
        if len(sides) > _ROOMY:
            designs = [line._replace(texts=[_in_lines(text) for text in line.texts]) for line in designs]
        return _Table(found, sides, figure_lines(sides), designs, [*side_notes(sides), rest])

    def progress(found: Comparison) -> None:
        if time.monotonic() > start + _PATIENCE and not cancel():
            tell(table_of(found))

    start = time.monotonic()
    time.sleep(_HEAD_START)
    return table_of(comparison(base, settings, cancel, progress, known))


class ComparePane(Pane):
    """It works only while it is in view, and after the chosen scenario is solved. What an edit leaves alone is kept."""

    scenario_wanted = Signal()

    def __init__(self, solver: Solver) -> None:
        super().__init__()
        self._solver, self._document = solver, solver.document
        self.worker, self.curve_worker = Worker(self), Worker(self)
        self.found: Comparison | None = None
        self._asked: tuple[Problem, Settings] | None = None
        self._known: list[Answer] = []
        self._overlaid: tuple[Comparison | None, str] = (None, "")
        self._table: _Table | None = None
        self._chosen: str | None = None
        self.model = GridModel()
        self.view = WholeColumnsView(self.model, "Designs side by side")
        self.view.setItemDelegate(_Lines(self.view))
        self.view.horizontalHeader().sectionPressed.disconnect()  # It would select the column.
        self.view.horizontalHeader().sectionClicked.connect(self._choose)
        self.frame = PlotFrame("The curves of the scenarios")
        self.switch = Choice("What to compare", ["Figures", "Curves"])
        self.resource, self.note = Choice("Resource"), ElidedLabel()
        self.new = QPushButton("New Scenario…")
        self.tools = row_of(self.switch, self.resource, self.note, self.new)
        self.arrange(self.view, self.view, self.frame, self.tools, margin=6)
        self.layout().setStretchFactor(self.frame, 1)  # type: ignore[union-attr]
        for signal, slot in (
            (solver.changed, self._follow),
            (self._document.replaced, self._forget),
            (self.worker.progressed, self._show),
            (self.worker.done, self._finish),
            (self.curve_worker.done, self._draw),
            (self.switch.currentIndexChanged, self._turn),
            (self.resource.activated, self._trace),
            (self.new.clicked, self.scenario_wanted),
            (theme.changed, self.model.repaint),
        ):
            signal.connect(slot)

    @property
    def answers(self) -> list[Answer]:
        """Those in hand under the present settings, for whoever else needs the comparison."""
        return self._known if self._asked and self._asked[1] == self._solver.settings else []

    def showEvent(self, event: QShowEvent) -> None:
        self._turn()
        self._follow()

    def _forget(self) -> None:
        self._known, self._table = [], None
        self.resource.clear()
        self.model.show(Grid(0, []))
        self.frame.draw(None)

    def _follow(self) -> None:
        solver, question = self._solver, (self._document.project, self._solver.settings)
        same = self._asked and self._asked[0] is question[0] and self._asked[1] == question[1]
        if self.found and same and not any(case.was_cancelled for case in self.found.cases):
            if self._table and self._chosen != self._document.scenario:
                self._show(self._table)
            return
        self.found = None
        self.worker.drop()
        self.curve_worker.drop()
        self.view.dim(True)
        self.frame.dim(True)
        if self.isVisible() and (solver.current or solver.faults):
            known = [*filter(None, [solver.current]), *self.answers]
            cancelled = solver.cancelled
            self._asked, self._known = question, [each for each in known if each.result.stop_reason != "cancelled"]
            self.worker.start(lambda cancel, tell: _work(*question, known, lambda: cancelled or cancel(), tell))

    def _finish(self, table: _Table) -> None:
        found = table.found
        self.found, self._known = found, [case.answer for case in found.cases if case.answer and not case.was_cancelled]
        self._show(table)
        names = [each.name for each in found.base.resources]
        chosen, base = self.resource.currentText(), found.cases[0].answer
        usual = usual_resource(*base[:2]) if base and names else 0
        self.resource.offer(names, names.index(chosen) if chosen in names else usual)
        self._turn()

    def _show(self, table: _Table) -> None:
        self._table, self._chosen, (_, sides, figures, designs, notes) = table, self._document.scenario, table
        grid = side_by_side(
            sides, [*figures, *designs], self._document.scenario or next(x.name for x in sides if not x.is_today)
        )

        def style(row: int, at: int, role: int) -> Any:
            column = grid.columns[at]
            if role == tables.FOREGROUND and column.bold:  # Bold figures would take the room of another scenario.
                return QColor(theme.colours.accent)
            if role == tables.FOREGROUND and not at and row < len(figures):
                return QColor(theme.colours.muted)
            if role == tables.BACKGROUND and column.differs and column.differs(row):
                return QColor(theme.colours.warning_tint)
            return None

        self.view.dim(False)
        self.model.show(Grid(grid.rows, [each._replace(bold=None) for each in grid.columns]), style)
        usual, more = self.view.verticalHeader().defaultSectionSize(), self.fontMetrics().lineSpacing()
        for row, line in enumerate([*figures, *designs]):
            self.view.setRowHeight(row, usual + more * max(text.count("\n") for text in line.texts))
        self._say()
        self.note.setToolTip(tip("\n".join([*notes, "Click a scenario's name to open it."])))

    def _say(self) -> None:
        notes = self._table.notes if self._table else []
        self.note.setText(" ".join(notes) if self.view.isVisibleTo(self) else "A dot marks each scenario's design.")

    def _choose(self, column: int) -> None:
        if self.found and self._table and column and not (side := self._table.sides[column - 1]).is_today:
            self._document.choose_scenario(side.name if side.is_scenario else None)

    def _turn(self) -> None:
        """The table and the curves take turns."""
        has_curves = self.resource.count() > 0
        curves = has_curves and self.switch.currentIndex() == 1
        self.switch.setVisible(has_curves)
        self.view.setVisible(not curves)
        self.frame.setVisible(curves)
        self.resource.setVisible(curves and self.resource.count() > 1)
        self._say()
        self._main = self.frame if curves else self.view
        self._trace()

    def _trace(self) -> None:
        found, resource, limit = self.found, self.resource.currentText(), self._solver.settings.time_limit
        if found and self.frame.isVisible() and not (found is self._overlaid[0] and resource == self._overlaid[1]):
            self._overlaid = found, resource
            self.frame.dim(True)
            self.curve_worker.start(lambda cancel, _: overlay(found, resource, limit, cancel))

    def _draw(self, curves: Overlay) -> None:
        if self.found:
            self.frame.draw(overlay_plot(self.found, curves))
            self.frame.dim(False)


def _in_lines(design: str) -> str:
    """A design in many words would widen its column, and push other scenarios out of view."""
    return "\n".join(
        textwrap.wrap(
            re.sub(r"(?<=\d) (?=[×o])|(?<=×) |(?<= of) ", "\xa0", design), _LONGEST_LINE, break_long_words=False
        )
    )


class _Lines(CellDelegate):
    def initStyleOption(self, option: QStyleOptionViewItem, index: Index) -> None:
        super().initStyleOption(option, index)
        if index.column() and "\n" in (text := str(index.data())):
            option.text = safe_text(text).replace("\n", "\u2028")  # Qt breaks a cell's line only at this character.
