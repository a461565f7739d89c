"""What was asked for, the verdict, and the design row by row."""

from dataclasses import replace
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QAction, QResizeEvent
from PySide6.QtWidgets import QLabel, QMenu, QPushButton

from redalloc import Problem
from redalloc.analyses.answer import Answer
from redalloc.errors import Fault
from redalloc.problem.figures import amount_text, plural
from redalloc.problem.labels import with_label
from redalloc.problem.scenarios.applying import find_scenario, stale_remarks
from redalloc.solvers.curves import CurvePoint
from redalloc.solvers.result import result_for
from redalloc.solvers.two_phase import obstacle
from redalloc.text import decision
from redalloc.text.design import design_columns, rival_column
from redalloc.text.differences import changes_line
from redalloc.text.facts import study_lines
from redalloc.text.fitting import fittings
from redalloc.text.grids import Grid
from redalloc.text.life import spares_line
from redalloc.text.verdict import answer_headline, answer_verdict, is_lean, measure_in, remarks_line, two_phase_line
from redalloc_gui import storage
from redalloc_gui.editing.causes import cause_of
from redalloc_gui.panes.afterthoughts import Afterthoughts
from redalloc_gui.panes.design_table import DesignTable
from redalloc_gui.panes.pane import Pane, Sentences
from redalloc_gui.running.solver import Solver
from redalloc_gui.theme import theme
from redalloc_gui.widgets.commands import switch
from redalloc_gui.widgets.labels import ElidedLabel, Message, label, row_of, show_text, tip, without_flags
from redalloc_gui.widgets.tables import GridModel

_MOST_FOR_SENTENCES = 0.5  # Of the pane's height. The rest is the table's.
_FAULTS_SHOWN, _BRIEF = 3, 15
_PHASES_KEY = "result/two_phase"
_PICKED = "The step picked on the curve. It is marked where it differs."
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
        self._words: dict[QLabel, str] = {}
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
        hint = "Recommends the fewest units that come within 1% of the best failure figure."
        self.lean = switch(self, "L&ean Design", False, self._ask_for_lean, hint)
        self.leave_lean = QPushButton("Use the Best")
        self.leave_lean.clicked.connect(self.lean.toggle)
        self.verdict, self.two_phase, self.caveat = (
            Message(),
            label(muted=True, wrap=True),
            label(muted=True, wrap=True),
        )
        self.today, self.changes, self.study = label(wrap=True), label(bold=True, wrap=True), label(wrap=True)
        self.spares, self.lines = label(bold=True, wrap=True), Afterthoughts(solver)
        self.lines.lean_wanted.connect(self.lean.toggle)
        self.model = GridModel()
        self.view = DesignTable(self.model, solver.document)
        self.view.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self.view.addAction(self.phases)
        head = row_of(self.figure, self.odds, self.state, self.fix, self.invite, self.leave_lean)
        head.setSpacing(14)
        self._said = (self.spares, self.verdict, self.study, self.today, self.changes, self.remarks)
        self.sentences = Sentences(*self._said, self.lines, self.two_phase, self.caveat)
        self.arrange(self.view, head, self.sentences, self.view)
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
        return {"View": [self.phases], "Solve": [self.lean]}

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.sentences.setMaximumHeight(round(self.height() * _MOST_FOR_SENTENCES))

    def _ask_for_lean(self, lean: bool) -> None:
        document = self._solver.document
        document.edit("Use the Lean Design" if lean else "Use the Best Design", replace(document.problem, lean=lean))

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
        self.lean.blockSignals(True)
        self.lean.setChecked(solver.document.problem.lean)
        self.lean.blockSignals(False)
        self.leave_lean.setVisible(bool(answer and not faults and is_lean(answer.result) and self.lean.isChecked()))
        if answer and not faults:
            self._say(answer)
        else:
            self.verdict.say("error", _fault_lines(solver.document.problem, faults))
            self.remarks.say("", "")
            for each in (self.spares, self.study, self.today, self.changes, self.two_phase, self.caveat):
                show_text(each, "")
        for widget in (self.figure, self.odds, *self._said, self.two_phase):
            widget.setEnabled(not stale or bool(faults))
        self.view.dim(stale)
        if answer is not self._shown[0]:
            self._step = None
        self._show_grid()

    def _say(self, answer: Answer) -> None:
        (problem, result), document = answer[:2], self._solver.document
        kinds = {"optimal": "proven", "infeasible": "error", "evaluated": ""}
        self.verdict.say(
            "" if result.stop_reason == "lean" else kinds.get(result.status, "warning"), answer_verdict(answer)
        )
        scenario = document.scenario and find_scenario(document.project, document.scenario)
        stale = stale_remarks(document.project, scenario) if scenario else ()
        self.remarks.say("warning", without_flags(remarks_line((*stale, *result.remarks))))
        if answer is not self._shown[0]:  # Going through the rows takes a while in a large system.
            why_not = obstacle(problem) if answer.has_searched_design and not result.two_phase else None
            self.verdict.setToolTip(tip(why_not or ""))
            self._words = {
                self.spares: spares_line(problem, result) if answer.meets_goal else "",
                self.study: " ".join(study_lines(problem, result)),
                self.today: f"{decision.today_line(answer)} {decision.against_today(answer)}".strip(),
                self.changes: changes_line(decision.changes_from_today(answer)),
                self.caveat: measure_in(result).caveat,
            }
        for each, text in self._words.items():
            show_text(each, text)
        show_text(self.two_phase, two_phase_line(result) if self.phases.isChecked() else "")
        self.two_phase.setToolTip(tip(_T_AND_OFFSET))

    def _show_grid(self) -> None:
        answer, step = self._solver.answer, self._step
        if answer is self._shown[0] and step is self._shown[1]:
            return
        self._shown = answer, step
        if answer is None or not answer.has_design:
            self.view.show_design(None, Grid(0, []))
            return
        columns, rivals = design_columns(answer), []
        if step:
            theirs = fittings(answer.problem, result_for(answer.problem, step.components, step.blocks, step.choices))
            rivals = [rival_column(columns.outline, f"At {amount_text(step.budget)}", _PICKED, theirs)]
        phases = columns.phases if self.phases.isChecked() else []
        first, design = columns.design[:1], [*rivals, *columns.design[1:]]
        # Today's design comes first, unless it takes so many words that it would push the answer out of view.
        rows = range(min(len(columns.outline.nodes), 50))
        if all(len(each.cell(row)) <= _BRIEF for each in columns.today for row in rows):
            grid = columns.grid(columns.today, first, columns.change, design, columns.figures, phases, columns.uses)
        else:
            grid = columns.grid(first, design, columns.figures, columns.change, columns.today, phases, columns.uses)
        self.view.show_design(columns.outline, grid)


def _fault_lines(problem: Problem, faults: tuple[Fault, ...]) -> str:
    """A line for each cause, at the first place that has it."""
    alike: dict[tuple[str, str], list[Fault]] = {}
    for fault in faults:
        alike.setdefault((fault.field, fault.cause), []).append(fault)
    lines = []
    for fault, *others in list(alike.values())[:_FAULTS_SHOWN]:
        more = f" ({len(others):,} more like it)" if others else ""
        lines.append(f"{with_label(fault)._replace(cause=cause_of(problem, fault))}{more}")
    rest = len(alike) - _FAULTS_SHOWN
    return "\n".join(lines + [f"… and {plural(rest, 'other fault')}."] * (rest > 0))
