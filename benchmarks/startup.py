"""Time from starting the process to a painted window, beside a bare PySide6 and pyqtgraph window. Needs a display."""

import compileall
import os
import statistics
import subprocess
import sys
import tempfile
import time

from benchmarks.measure import Table, duration, print_machine

TRIES = 15
# Each prints a line at each stage. The lines are queued, so that they come after the whole window has been drawn.
_WATCH = """
from PySide6.QtCore import QTimer
def watch(kind, stage):
    paint = kind.paintEvent
    def watched(self, event):
        paint(self, event)
        if name := stage(self):
            QTimer.singleShot(0, lambda: print(name, flush=True))
    kind.paintEvent = watched
"""
BARE = """
import pyqtgraph as pg
from PySide6.QtWidgets import QApplication, QMainWindow
watch(pg.GraphicsView, lambda _: "plotted")
application, window = QApplication([]), QMainWindow()
window.setCentralWidget(plot := pg.PlotWidget())
plot.plot([1, 2, 3], [1, 4, 9])
window.resize(1366, 738)
window.show()
application.exec()
"""
OURS = """
from redalloc_gui.app import main
from redalloc_gui.widgets.labels import ElidedLabel
from redalloc_gui.widgets.table_view import TableView
STAGES = {"System": "painted", "Design": "solved"}
watch(TableView, lambda view: view.model().rowCount() > 1 and STAGES.get(view.accessibleName()))
watch(ElidedLabel, lambda label: "all exact" in label.text() and "plotted")
main([])
"""
STAGES = {
    "painted": "painted, with the example's tables",
    "solved": "with the result",
    "plotted": "with the whole curve",
}


def seconds_to_each_stage(code: str) -> dict[str, float]:
    with tempfile.TemporaryDirectory() as home:
        start, environment = time.perf_counter(), {**os.environ, "REDALLOC_HOME": home}
        with subprocess.Popen([sys.executable, "-c", _WATCH + code], env=environment, stdout=subprocess.PIPE) as child:
            stages: dict[str, float] = {}
            while "plotted" not in stages and (line := child.stdout.readline()):
                stages.setdefault(line.decode().strip(), time.perf_counter() - start)
            child.kill()
    if "plotted" not in stages:
        sys.exit("The window did not open. With no display, run this under xvfb-run.")
    return stages


def main() -> None:
    print_machine("PySide6_Essentials", "pyqtgraph")
    for package in ("redalloc", "redalloc_gui"):  # As pip has done for the libraries.
        compileall.compile_dir(package, quiet=1)
    runs = [(seconds_to_each_stage(BARE), seconds_to_each_stage(OURS)) for _ in range(TRIES + 1)][1:]
    bare = statistics.median(run[0]["plotted"] for run in runs)
    table = Table("Window", "Median time", "Ratio", first_width=45)
    table.row("Bare PySide6 and pyqtgraph, painted", duration(bare), "1.00")
    for stage, name in STAGES.items():
        ours = statistics.median(run[1][stage] for run in runs)
        table.row(f"RedAlloc, {name}", duration(ours), f"{ours / bare:.2f}")


if __name__ == "__main__":
    main()
