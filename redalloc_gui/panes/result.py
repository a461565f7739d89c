"""What was asked for, the verdict, and the design row by row."""

from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMenu, QPushButton

from redalloc.errors import Fault
from redalloc.problem.figures import amount_text, plural
from redalloc.solvers.curves import CurvePoint
from redalloc.solvers.two_phase import obstacle
from redalloc.text.advice import own_design_line
from redalloc.text.design import answer_grid, answer_headline, answer_verdict
from redalloc.text.grids import Grid, own_columns, rival_column, two_phase_line
from redalloc.text.life import spares_line
from redalloc.text.verdict import remarks_line
from redalloc_gui import storage
from redalloc_gui.panes.design_table import DesignTable
from redalloc_gui.panes.life import LifeLines
from redalloc_gui.panes.pane import Pane
from redalloc_gui.running.solver import Solver
from redalloc_gui.theme import theme
from redalloc_gui.widgets.commands import switch
from redalloc_gui.widgets.labels import ElidedLabel, Message, label, row_of, show_text, tip, without_flags
from redalloc_gui.widgets.tables import GridModel

_FAULTS_SHOWN = 3
_PHASES_KEY = "result/two_phase"
_T_AND_OFFSET = (
    "T is the strength, −ln of the failure probability, that Phase I gives the weakest subsystem. "
    "The offset is how many units below x*, rounded down, Phase II starts."
)


class ResultPane(Pane):
    """`budget_wanted` asks for the cursor to be put where a first budget is typed."""

    budget_wanted = Signal()
    fault_chosen = Signal(object)

    def __init__(self, solver: Solver) -> None:
        super().__init__()
        self._solver = solver
        self._step: CurvePoint | None = None
        self._shown: tuple[Any, Any] = (None, None)
        self.remarks = Message()
        self.figure, self.odds = label(scale=1.7, bold=True), ElidedLabel()
        self.figure.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.state = label(bold=True)
        self.fix = QPushButton("Show Me")
        self.fix.clicked.connect(self._show_fault)
        self.invite = QPushButton("Set a Budget")
        self.invite.clicked.connect(self.budget_wanted)
        shown = storage.settings().value(_PHASES_KEY, True, bool)
        hint = "Shows x*, x̄, J and k in the result, where the paper's method applies."
        self.phases = switch(self, "T&wo-Phase Columns", bool(shown), self._show_phases, hint)
        self.verdict, self.two_phase, self.own = Message(), label(muted=True, wrap=True), label(wrap=True)
        self.spares, self.lines = label(bold=True, wrap=True), LifeLines(solver)
        self.model = GridModel()
        self.view = DesignTable(self.model, solver.document)
        self.view.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self.view.addAction(self.phases)
        head = row_of(self.figure, self.odds, self.state, self.fix, self.invite)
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

    def commands(self) -> dict[str, list[QAction | QMenu | None]]:
        return {"View": [self.phases]}

    def _show_phases(self, shown: bool) -> None:
        storage.settings().setValue(_PHASES_KEY, shown)
        self._shown = self._solver.answer, False  # Which no step is, so that the grid is made anew.
        self._refresh()

    def _refresh(self) -> None:
        solver = self._solver
        answer, stale, faults = solver.answer, solver.outdated, solver.faults
        figure, odds = answer_headline(answer) if answer and not faults else ("", "")
        self.figure.setText(figure or ("Not ready to solve" if faults else "No result yet"))
        self.odds.setText(odds)
        waiting = "Solving…" if solver.busy else "Press F5 to solve"
        show_text(self.state, "" if faults or not stale else f"Out of date. {waiting}" if answer else waiting)
        self.fix.setVisible(bool(faults) and bool(faults[0].field))
        self.invite.setVisible(bool(answer and not faults and answer.result.status == "evaluated"))
        steps = own = why_not = ""
        if faults:
            self.verdict.say("error", _fault_lines(faults))
        elif answer:
            kinds = {"optimal": "proven", "infeasible": "error", "evaluated": ""}
            self.verdict.say(kinds.get(answer.result.status, "warning"), answer_verdict(answer))
            steps = two_phase_line(answer.result) if self.phases.isChecked() else ""
            why_not = (obstacle(answer.problem) or "") if answer.has_searched_design else ""
            own = own_design_line(answer)
            self.two_phase.setToolTip(tip(_T_AND_OFFSET if answer.result.two_phase else ""))
        else:
            self.verdict.say("", "")
        self.remarks.say("warning", remarks_line(answer.result) if answer and not faults else "")
        self.verdict.setToolTip(tip(why_not))
        show_text(self.two_phase, steps)
        show_text(self.own, own)
        show_text(self.spares, spares_line(*answer[:2]) if answer and answer.meets_goal and not faults else "")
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
            self.view.show_design(None, Grid(0, []))
            return
        problem, result, rivals = answer.problem, answer.result, own_columns(answer)
        if step:
            title = f"At {amount_text(step.budget)}"
            rivals.append(
                rival_column(problem, result, title, "The step picked on the curve.", step.components, step.blocks)
            )
        self.view.show_design(answer, answer_grid(answer, rivals, self.phases.isChecked()))


def _fault_lines(faults: tuple[Fault, ...]) -> str:
    """A line for each cause, at the first place that has it."""
    from redalloc.tables.meaning.headers import FIELDS  # Start-up does not need it.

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
