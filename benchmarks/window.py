"""How the window answers with large projects, beside a bare Qt table of the same size. Needs a display."""

import itertools
import os
import statistics
import tempfile
import time
from collections.abc import Callable
from dataclasses import replace
from decimal import Decimal
from pathlib import Path
from unittest import mock

from PySide6.QtCore import QEventLoop, QTimer
from PySide6.QtGui import QStandardItem, QStandardItemModel
from PySide6.QtWidgets import QApplication, QTableView

from benchmarks.measure import Table, duration, fastest, print_machine
from benchmarks.problems import random_problem
from redalloc.analyses.comparison import compare
from redalloc.problem.scenarios.definition import Change, Scenario
from redalloc_gui.app import open_window
from redalloc_gui.files import dialogs


def timed(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def wait(done: Callable[[], bool]) -> float:
    """Runs the event loop until `done`, and returns the longest time for which it was held up."""
    loop, timer, ticks = QEventLoop(), QTimer(interval=2), [time.perf_counter()]
    timer.timeout.connect(lambda: (ticks.append(time.perf_counter()), done() and loop.quit()))
    timer.start()
    loop.exec()
    return max(after - before for before, after in itertools.pairwise(ticks))


def page_time(view: QTableView) -> float:
    def turn(page: int) -> None:
        view.verticalScrollBar().setValue(page * 40)
        view.viewport().repaint()

    return statistics.median(timed(lambda page=page: turn(page)) for page in range(20))


def bare_page_time(like: QTableView) -> float:
    view, model = QTableView(), QStandardItemModel()
    for _ in range(like.model().rowCount()):
        model.appendRow([QStandardItem("0.1234") for _ in range(like.model().columnCount())])
    view.setModel(model)
    view.resize(like.size())
    view.verticalHeader().setDefaultSectionSize(like.rowHeight(0))
    view.show()
    wait(view.windowHandle().isExposed)
    return page_time(view)


def edit_time(view: QTableView, text: str) -> float:
    return timed(lambda: (view.model().setData(view.model().index(0, 1), text), view.viewport().repaint()))


def responses(window) -> None:
    table = Table(
        "Project",
        "Edit shown",
        "Result shown",
        "Longest stall",
        "Page of rows",
        "× bare table",
        "Cancel",
        first_width=12,
    )
    for size, resources, decimals in ((25, 2, 0), (1000, 2, 0), (10_000, 1, 0), (1000, 10, 2)):
        window.document.replace(random_problem(size, resources, decimals, 1), "Benchmark")
        view, edits, results, stalls = window.system.view, [], [], []
        for digit in range(1, 6):
            start = time.perf_counter()
            edits.append(edit_time(view, f"0.1{digit}"))
            stalls.append(wait(lambda: not window.solver.outdated))
            results.append(time.perf_counter() - start)
            stalls.append(wait(lambda start=start: time.perf_counter() - start > results[-1] + 0.5))  # noqa: B023
        page = page_time(view)  # While the search or the curve still runs, if it does.
        cancel = timed(lambda: (window.cancel(), wait(lambda: not window.activity.busy)))
        edit, result = (duration(statistics.median(each)) for each in (edits, results))
        cells = (edit, result, duration(max(stalls)), duration(page))
        table.row(f"{size:,} × {resources}", *cells, f"{page / bare_page_time(view):.1f}", duration(cancel))


def scenarios(window) -> None:
    """An edit of the base reaches every scenario, so it is the most work. The baseline solves them with no window."""
    table = Table(
        "Compare shows", "Edit shown", "Result shown", "All scenarios", "× no window", "Longest stall", first_width=13
    )
    problem, pane, view = random_problem(25, 2, 0, 1), window.tabs.compare, window.system.view
    rows = [replace(x, components=[replace(x.components[0], own_count=2)]) for x in problem.subsystems]
    name, budget = problem.resources[0].name, problem.resources[0].budget
    changes = [Change("resource", name, {"budget": budget * share / 10}) for share in (8, 9, 12)]
    changes += [
        Change("component", x.name, {"failure_probability": Decimal("0.01")}, component="Type 1") for x in rows[1:3]
    ]
    cases = [Scenario(f"Case {number}", [change]) for number, change in enumerate(changes, 1)]
    for shown in ("Figures", "Curves"):
        window.document.replace(replace(problem, subsystems=rows, scenarios=cases), "Benchmark")
        wait(lambda: not (window.solver.busy or window.activity.busy))
        pane.switch.setCurrentIndex(shown == "Curves")
        wait(lambda: not window.activity.busy)
        edits, results, others, stalls = [], [], [], []
        for digit in range(1, 10):
            start = time.perf_counter()
            edits.append(edit_time(view, f"0.1{digit}"))
            stalls.append(wait(lambda: not window.solver.outdated))
            results.append(time.perf_counter() - start)
            stalls.append(wait(lambda: pane.found is not None and not pane.curve_worker.busy))
            others.append(time.perf_counter() - start)
            stalls.append(wait(lambda: not window.activity.busy))
        bare = fastest(lambda: compare(window.document.project))[0]
        cells = [duration(statistics.median(each)) for each in (edits, results, others)]
        table.row(shown, *cells, f"{statistics.median(others) / bare:.1f}", duration(max(stalls + edits)))


def habits(window, pdf: Path) -> None:
    table = Table("Project", "Find", "Sort", "Recovery stall", "PDF written", "PDF stall", first_width=12)
    system, exports = window.system, window.exports

    def shown(work: Callable[[], object]) -> float:
        return timed(lambda: (work(), system.view.viewport().repaint()))

    for size in (25, 300, 10_000):
        window.document.replace(random_problem(size, 1, 0, 1), "Benchmark")
        wait(lambda: not window.solver.busy)
        window.cancel()
        wait(lambda: not window.activity.busy)
        find = max(shown(lambda text=text: system.search.setText(text)) for text in ("1", "12", "1", ""))
        sort = max(shown(lambda: system.model.sort_by(1)) for _ in range(3))
        with mock.patch.object(dialogs, "ask_to_write", return_value=pdf):
            window.export("report")
            start = time.perf_counter()
            stall = max(timed(exports.report_dialog.accept), wait(lambda: not exports.worker.busy))
        written = time.perf_counter() - start
        pdf.unlink()
        window.document.undo_stack.resetClean()
        copies = pdf.parent / "recovery"
        stall_of_copy = timed(window.projects.autosave.save_soon)
        stall_of_copy = max(stall_of_copy, wait(lambda copies=copies: any(copies.glob("*.redalloc"))))
        table.row(f"{size:,} × 1", *map(duration, (find, sort, stall_of_copy, written, stall)))


def main() -> None:
    print_machine("PySide6_Essentials")
    with tempfile.TemporaryDirectory() as home:
        os.environ["REDALLOC_HOME"] = home
        application = QApplication([])
        window = open_window(None)
        wait(lambda: window.curve.outlook is not None)
        responses(window)
        print()
        scenarios(window)
        print()
        habits(window, Path(home) / "report.pdf")
        window.document.undo_stack.setClean()
        window.close()
        application.quit()


if __name__ == "__main__":
    main()
