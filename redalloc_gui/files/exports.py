"""Writes the project's table, the results, the figures and the report. Only a current result is ever written."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, QUrl, Signal
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QWidget

from redalloc import ProblemError, RedAllocError
from redalloc.analyses.answer import Answer, answer
from redalloc.analyses.outlook import outlook
from redalloc.analyses.over_time import over_time
from redalloc.analyses.review import Review, review_of
from redalloc.analyses.sensitivity import sensitivity
from redalloc.disk.atomic import write_atomically
from redalloc.tables.export.project_file import write_project
from redalloc.tables.export.results import curve_rows, result_sheets
from redalloc.tables.export.spreadsheet import write_sheets
from redalloc.text.design import design_name
from redalloc.text.life import over_time_note
from redalloc_gui.drawing.diagram import Diagram
from redalloc_gui.drawing.figure import save_figure
from redalloc_gui.drawing.plot import PlotFigure
from redalloc_gui.drawing.steps import budget_plot
from redalloc_gui.drawing.survival import SurvivalFigure
from redalloc_gui.drawing.tornado import Tornado
from redalloc_gui.files import dialogs
from redalloc_gui.panes.tabs import AnswerTabs
from redalloc_gui.report.content import View, gather, sections_for
from redalloc_gui.report.dialog import ReportDialog
from redalloc_gui.report.writing import report_bytes
from redalloc_gui.running.solver import Solver
from redalloc_gui.running.worker import Cancel, Worker
from redalloc_gui.theme import LIGHT
from redalloc_gui.widgets.labels import decimal_mark, warn, without_flags

_WIDTH, _HEIGHT = 960, 540


class Exports(QObject):
    """Each export works out what it lacks on a thread, where a report is also laid out, and then writes."""

    reported = Signal(str)

    def __init__(self, window: QWidget, solver: Solver, tabs: AnswerTabs) -> None:
        super().__init__(window)
        self._window, self._document, self._solver, self._tabs = window, solver.document, solver, tabs
        self.report_dialog: ReportDialog | None = None
        self._revision = ""
        solver.document.replaced.connect(self._forget_revision)
        self.worker = Worker(self)
        self.worker.done.connect(self._write)
        self.worker.refused.connect(self._refuse)

    def _is_ready(self, needs_result: bool) -> bool:
        if self.worker.busy:
            self.reported.emit("Another export is under way. Wait for it, or cancel it.")
            return False
        if needs_result and self._solver.faults:
            self._refuse(ProblemError(self._solver.faults))
            return False
        return True

    def _ask(self, title: str, ending: str, kinds: Mapping[str, str]) -> Path | None:
        if not self._is_ready(needs_result=bool(ending)):
            return None
        return dialogs.ask_to_write(self._window, title, self._document.name + ending, kinds, self._document.path)

    def _export(self, path: Path | None, prepare: Callable[[Answer, Cancel], Callable[[Path], None]]) -> None:
        problem, known, settings = self._document.problem, self._solver.current, self._solver.settings
        base = self._document.project

        def work(cancel: Cancel, _: object) -> tuple[Path | None, Callable[[Path], None]]:
            return path, prepare(known or answer(problem, settings, cancel, base=base), cancel)

        if path is not None:
            self.reported.emit(f"Preparing {path.name}…")
            self.worker.start(work)

    def _write(self, job: tuple[Path, Callable[[Path], None]]) -> None:
        path, write = job
        try:
            write(path)
        except RedAllocError as error:
            self._refuse(error)
        else:
            self.reported.emit(f"Wrote {path}.")

    def _refuse(self, error: RedAllocError) -> None:
        self.reported.emit("")
        warn(self._window, "Nothing was exported.", without_flags(str(error)))

    def project(self) -> None:
        if path := self._ask("Export the Project as a Table", "", dialogs.TABLES):
            said: list[str] = []
            self._write((path, lambda path: said.extend(write_project(self._document.problem, path, decimal_mark()))))
            if said:
                self.reported.emit(without_flags(" ".join([f"Wrote {path}.", *said])))

    def results(self) -> None:
        review = self._reviewer()

        def prepare(found: Answer, cancel: Cancel) -> Callable[[Path], None]:
            sheets = result_sheets(review(_with_design(found), cancel))
            return lambda path: write_sheets(path, sheets, decimal_mark())

        self._export(self._ask("Export the Results", " results", dialogs.TABLES), prepare)

    def diagram(self) -> None:
        def prepare(found: Answer, _: Cancel) -> Callable[[Path], None]:
            _with_design(found)
            return lambda path: save_figure(Diagram(found, _WIDTH, LIGHT), path)

        self._export(self._ask("Save the Diagram", " diagram", dialogs.PICTURES), prepare)

    def tornado(self) -> None:
        factor, limit = self._tabs.sensitivity.factor.value(), self._solver.settings.time_limit

        def prepare(found: Answer, cancel: Cancel) -> Callable[[Path], None]:
            swings = sensitivity(*_with_design(found)[:2], factor, limit, cancel)
            return lambda path: save_figure(Tornado(found.problem, swings, _WIDTH, LIGHT), path)

        self._export(self._ask("Save the Tornado Chart", " sensitivity", dialogs.PICTURES), prepare)

    def survival(self) -> None:
        def prepare(found: Answer, _: Cancel) -> Callable[[Path], None]:
            if (curves := over_time(_with_design(found))) is None:
                raise ProblemError(over_time_note(*found[:2]))
            return lambda path: save_figure(SurvivalFigure(curves, design_name(found), 420, _WIDTH, LIGHT), path)

        self._export(self._ask("Save the Reliability over Time", " over time", dialogs.PICTURES), prepare)

    def curve(self) -> None:
        path = self._ask("Save the Curve", " curve", dialogs.PICTURES | dialogs.TABLES)
        view, settings, shown = self._view(), self._solver.settings, self._tabs.curve.outlook
        options: dict[str, Any] = {"offset": settings.offset, "time_limit": settings.time_limit}

        def prepare(found: Answer, cancel: Cancel) -> Callable[[Path], None]:
            if not found.problem.resources:
                raise ProblemError("There is no resource to draw a curve for.")
            drawn = shown or outlook(found, *view.curve.for_answer(found), cancel=cancel, **options)

            def write(path: Path) -> None:
                if path.suffix.lower() in dialogs.TABLES:
                    write_sheets(path, {"Curve": curve_rows(found.problem, drawn.curve)}, decimal_mark())
                else:
                    save_figure(PlotFigure(budget_plot(found, drawn, view.nines), _WIDTH, _HEIGHT), path)

            return write

        self._export(path, prepare)

    def report(self) -> None:
        if not self._is_ready(needs_result=True):
            return
        if self.report_dialog:
            self.report_dialog.deleteLater()
        problem = self._document.problem
        offered = sections_for(self._document.project, problem)
        self.report_dialog = ReportDialog(self._window, offered, self._revision, len(problem.items))
        self.report_dialog.accepted.connect(self._write_report)
        self.report_dialog.open()

    def _forget_revision(self) -> None:
        self._revision = ""

    def _write_report(self) -> None:
        assert self.report_dialog is not None
        view, opens = self.report_dialog.applied_to(self._view()), self.report_dialog.open_after.isChecked()
        self._revision, settings, name = view.revision, self._solver.settings, self._document.name
        if (path := self._ask("Write a Report", " report", dialogs.REPORTS)) is None:
            return
        review = self._reviewer()

        def prepare(found: Answer, cancel: Cancel) -> Callable[[Path], None]:
            findings = gather(review(found, cancel), settings, view, cancel)
            content = b"" if cancel() else report_bytes(findings, name, path)

            def write(path: Path) -> None:
                if not content:
                    raise ProblemError("The report was cancelled.")
                write_atomically(path, content)
                if opens and not QDesktopServices.openUrl(QUrl.fromLocalFile(path.absolute())):
                    warn(self._window, "The report is written.", f"No program was found that opens {path.name}.")

            return write

        self._export(path, prepare)

    def _view(self) -> View:
        return View(self._tabs.curve.request, self._tabs.curve.nines, self._tabs.sensitivity.factor.value())

    def _reviewer(self) -> Callable[[Answer, Cancel], Review]:
        """It holds the project as it is now, and so can run on the thread."""
        base, scenario = self._document.project, self._document.scenario
        settings, known = self._solver.settings, self._tabs.compare.answers
        return lambda found, cancel: review_of(found, settings, cancel, base, scenario, known)


def _with_design(found: Answer) -> Answer:
    if not found.has_design:
        raise ProblemError(f"There is no design. {found.result.message}")
    return found
