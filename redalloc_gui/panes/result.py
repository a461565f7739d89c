"""The reliability, the verdict, and the design row by row."""

from typing import Any

from PySide6.QtCore import QItemSelectionModel, Qt, Signal
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QPushButton, QTableView

from redalloc.errors import Fault
from redalloc.methods.curves import CurvePoint
from redalloc.methods.two_phase import obstacle
from redalloc.model.figures import amount_text, plural
from redalloc.tables.meaning.headers import FIELDS
from redalloc.text.advice import own_design_line
from redalloc.text.grids import DESIGN, SHARE, Grid, design_grid, own_columns, rival_column, two_phase_line
from redalloc.text.life import spares_line
from redalloc.text.outline import Outline
from redalloc.text.verdict import headline, remarks_line, verdict
from redalloc_gui.panes.life import LifeLines
from redalloc_gui.panes.pane import Pane
from redalloc_gui.running.solver import Solver
from redalloc_gui.theme import theme
from redalloc_gui.widgets import tables
from redalloc_gui.widgets.labels import ElidedLabel, Message, label, restyled, row_of, show_text, tip, without_flags
from redalloc_gui.widgets.table_view import TableView
from redalloc_gui.widgets.tables import GridModel

_FAULTS_SHOWN = 3
_T_AND_OFFSET = (
    "T is the strength, −ln of the failure probability, that Phase I gives the weakest subsystem. "
    "The offset is how many units below x*, rounded down, Phase II starts."
)


class ResultPane(Pane):
    """`chosen` carries the node of the row that the cursor has moved to."""

    chosen = Signal(int)
    fault_chosen = Signal(object)

    def __init__(self, solver: Solver) -> None:
        super().__init__()
        self._solver = solver
        self._step: CurvePoint | None = None
        self._shown: tuple[Any, Any] = (None, None)
        self._nodes: list[int] = []
        self.remarks = Message()
        self.figure, self.odds = label(scale=1.7, bold=True), ElidedLabel()
        self.figure.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.state = label(bold=True)
        self.fix = QPushButton("Show Me")
        self.fix.clicked.connect(self._show_fault)
        self.verdict, self.two_phase, self.own = Message(), label(muted=True, wrap=True), label(wrap=True)
        self.spares, self.lines = label(bold=True, wrap=True), LifeLines(solver)
        self.model = GridModel()
        self.view = TableView(self.model, "Design", stretch=-1)
        self.view.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        self.view.selectionModel().currentRowChanged.connect(self._moved)
        head = row_of(self.figure, self.odds, self.state, self.fix)
        head.setSpacing(14)
        sentences = (self.spares, self.verdict, self.lines, self.remarks, self.two_phase, self.own)
        self.arrange(self.view, head, *sentences, self.view)
        solver.changed.connect(self._refresh)
        theme.changed.connect(self.model.repaint)
        self._refresh()

    def show_step(self, step: CurvePoint | None) -> None:
        """Sets a design from the curve beside the result's."""
        self._step = step
        self._show_grid()

    def _show_fault(self) -> None:
        self.fault_chosen.emit(self._solver.faults[0])

    def _moved(self) -> None:
        if self.view.hasFocus() and 0 <= self.view.currentIndex().row() < len(self._nodes) and self._solver.current:
            self.chosen.emit(self._nodes[self.view.currentIndex().row()])

    def select(self, node: int) -> None:
        if node < len(self._nodes) and self.view.currentIndex().row() != (row := self._nodes.index(node)):
            flags = QItemSelectionModel.SelectionFlag.ClearAndSelect | QItemSelectionModel.SelectionFlag.Rows
            self.view.selectionModel().setCurrentIndex(self.model.index(row, 0), flags)

    def _refresh(self) -> None:
        solver = self._solver
        answer, stale, faults = solver.answer, solver.outdated, solver.faults
        figure, odds = headline(answer.result) if answer and not faults else ("", "")
        self.figure.setText(figure or ("Not ready to solve" if faults else "No result yet"))
        self.odds.setText(odds)
        waiting = "Solving…" if solver.busy else "Press F5 to solve"
        show_text(self.state, "" if faults or not stale else f"Out of date. {waiting}" if answer else waiting)
        self.fix.setVisible(bool(faults) and bool(faults[0].field))
        steps = own = ""
        if faults:
            self.verdict.say("error", _fault_lines(faults))
        elif answer:
            kind = {"optimal": "proven", "infeasible": "error"}.get(answer.result.status, "warning")
            self.verdict.say(kind, verdict(answer.result))
            steps = two_phase_line(answer.result) or (obstacle(answer.problem) if answer.has_design else "") or ""
            own = own_design_line(answer)
            self.two_phase.setToolTip(tip(_T_AND_OFFSET if answer.result.two_phase else ""))
        else:
            self.verdict.say("", "")
        self.remarks.say("warning", remarks_line(answer.result) if answer and not faults else "")
        show_text(self.two_phase, steps)
        show_text(self.own, own)
        show_text(self.spares, spares_line(*answer[:2]) if answer and not faults else "")
        for each in (self.figure, self.odds, self.spares, self.verdict, self.remarks, self.two_phase, self.own):
            each.setEnabled(not stale or bool(faults))
        self.model.dim(stale)
        if answer is not self._shown[0]:
            self._step = None
        self._show_grid()

    def _show_grid(self) -> None:
        answer, step = self._solver.answer, self._step
        if answer is self._shown[0] and step is self._shown[1]:
            return
        self._shown = answer, step
        if answer is None or not answer.has_design:
            self._nodes = []
            self.model.show(Grid(0, []))
            return
        problem, result, rivals = answer.problem, answer.result, own_columns(answer)
        if step:
            title = f"At {amount_text(step.budget)}"
            rivals.append(
                rival_column(problem, result, title, "The step picked on the curve.", step.components, step.blocks)
            )
        grid, bold = design_grid(problem, result, rivals), restyled(self.font(), bold=True)
        outline = Outline(problem, result)
        largest = max(each.share for each in outline.figures) or 1

        def style(row: int, at: int, role: int) -> Any:
            column = grid.columns[at]
            if role == tables.BAR and column.title == SHARE:
                return outline.at(row).share / largest
            if role == tables.FONT and (column.bold(row) if column.bold else column.title == DESIGN):
                return bold if outline.at(row).count else None
            if role == tables.FOREGROUND and not outline.at(row).count and not column.differs:
                return QColor(theme.colours.muted)
            if role == tables.BACKGROUND and column.differs and column.differs(row):
                return QColor(theme.colours.warning_tint)
            return None

        self._nodes = outline.nodes
        self.model.show(grid, style)


def _fault_lines(faults: tuple[Fault, ...]) -> str:
    """A line for each cause, at the first place that has it."""
    alike: dict[tuple[str, str], list[Fault]] = {}
    for fault in faults:
        alike.setdefault((fault.field, fault.cause), []).append(fault)
    lines = []
    for fault, *others in list(alike.values())[:_FAULTS_SHOWN]:
        key = f", {fault.field}"  # The file's name for the field.
        label = f", {FIELDS[fault.field].label}" if fault.field in FIELDS else key
        place = fault.place.removesuffix(key) + label * fault.place.endswith(key)
        more = f" ({len(others):,} more like it)" if others else ""
        lines.append(f"{fault._replace(place=place, cause=without_flags(fault.cause))}{more}")
    rest = len(alike) - _FAULTS_SHOWN
    return "\n".join(lines + [f"… and {plural(rest, 'other fault')}."] * (rest > 0))
