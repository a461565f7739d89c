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
from redalloc.analyses.sensitivity import sensitivity
from redalloc.disk.atomic import write_atomically
from redalloc.tables.export.project_file import write_project
from redalloc.tables.export.results import curve_rows, result_sheets
from redalloc.tables.export.spreadsheet import write_sheets
from redalloc.text.life import NO_TIME_DATA
from redalloc_gui.drawing.diagram import Diagram
from redalloc_gui.drawing.figure import save_figure
from redalloc_gui.drawing.steps import StaircaseFigure
from redalloc_gui.drawing.survival import SurvivalFigure
from redalloc_gui.drawing.tornado import Tornado
from redalloc_gui.editing.document import Document
from redalloc_gui.files import dialogs
from redalloc_gui.panes.curve import CurvePane
from redalloc_gui.panes.tabs import SensitivityPane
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

    def __init__(
        self, window: QWidget, document: Document, solver: Solver, curve: CurvePane, swings: SensitivityPane
    ) -> None:
        super().__init__(window)
        self._window, self._document, self._solver = window, document, solver
        self._curve, self._swings = curve, swings
        self.report_dialog: ReportDialog | None = None
        self._revision = ""
        document.replaced.connect(self._forget_revision)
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
        if path is not None:
            self.reported.emit(f"Preparing {path.name}…")
            self.worker.start(lambda cancel, _: (path, prepare(known or answer(problem, settings, cancel), cancel)))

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
            self._write((path, lambda path: write_project(self._document.problem, path, decimal_mark())))

    def results(self) -> None:
        def prepare(found: Answer, _: Cancel) -> Callable[[Path], None]:
            sheets = result_sheets(*_with_design(found)[:2])
            return lambda path: write_sheets(path, sheets, decimal_mark())

        self._export(self._ask("Export the Results", " results", dialogs.TABLES), prepare)

    def diagram(self) -> None:
        def prepare(found: Answer, _: Cancel) -> Callable[[Path], None]:
            _with_design(found)
            return lambda path: save_figure(Diagram(found, _WIDTH, LIGHT), path)

        self._export(self._ask("Save the Diagram", " diagram", dialogs.PICTURES), prepare)

    def tornado(self) -> None:
        factor, limit = self._swings.factor.value(), self._solver.settings.time_limit

        def prepare(found: Answer, cancel: Cancel) -> Callable[[Path], None]:
            swings = sensitivity(*_with_design(found)[:2], factor, limit, cancel)
            return lambda path: save_figure(Tornado(found.problem, swings, _WIDTH, LIGHT), path)

        self._export(self._ask("Save the Tornado Chart", " sensitivity", dialogs.PICTURES), prepare)

    def survival(self) -> None:
        def prepare(found: Answer, _: Cancel) -> Callable[[Path], None]:
            if (curves := over_time(_with_design(found))) is None:
                steady = "An availability is a long-run average, with no curve over time. The report has its outages."
                raise ProblemError(steady if found.result.measure == "availability" else NO_TIME_DATA)
            return lambda path: save_figure(SurvivalFigure(curves, 420, _WIDTH, LIGHT), path)

        self._export(self._ask("Save the Reliability over Time", " over time", dialogs.PICTURES), prepare)

    def curve(self) -> None:
        path = self._ask("Save the Curve", " curve", dialogs.PICTURES | dialogs.TABLES)
        view, settings, shown = self._view(), self._solver.settings, self._curve.outlook
        options: dict[str, Any] = {"offset": settings.offset, "time_limit": settings.time_limit}

        def prepare(found: Answer, cancel: Cancel) -> Callable[[Path], None]:
            if view.row is None:
                raise ProblemError("There is no resource to draw a curve for.")
            drawn = shown or outlook(*found[:2], view.row, view.ends, cancel=cancel, **options)

            def write(path: Path) -> None:
                if path.suffix.lower() in dialogs.TABLES:
                    write_sheets(path, {"Curve": curve_rows(found.problem, drawn.curve)}, decimal_mark())
                else:
                    save_figure(StaircaseFigure(found, drawn, view.nines, _WIDTH, _HEIGHT), path)

            return write

        self._export(path, prepare)

    def report(self) -> None:
        if not self._is_ready(needs_result=True):
            return
        if self.report_dialog:
            self.report_dialog.deleteLater()
        self.report_dialog = ReportDialog(self._window, sections_for(self._document.problem), self._revision)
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

        def prepare(found: Answer, cancel: Cancel) -> Callable[[Path], None]:
            findings = gather(found, settings, view, cancel)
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
        problem = self._document.problem
        row, ends = self._curve.request(problem) if problem.resources else (None, (None, None))
        return View(row, ends, self._curve.nines, self._swings.factor.value())


def _with_design(found: Answer) -> Answer:
    if not found.has_design:
        raise ProblemError(f"There is no design. {found.result.message}")
    return found
