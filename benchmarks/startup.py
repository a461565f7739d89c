"""Time from starting the process to a painted window, beside a bare PySide6 and pyqtgraph window. Needs a display."""

import os
import statistics
import subprocess
import sys
import tempfile
import time

from benchmarks.measure import Table, duration, print_machine

TRIES = 15
# Each prints a line when a plot is first painted. The line is queued, so it comes after the whole window is drawn.
_WATCH = """
import os
import pyqtgraph as pg
from PySide6.QtCore import QTimer
paint, told = pg.GraphicsView.paintEvent, set()
def watched(self, event):
    paint(self, event)
    for stage in {"painted", "solved" if getattr(self.parent(), "outlook", True) else "painted"} - told:
        told.add(stage)
        QTimer.singleShot(0, lambda stage=stage: print(stage, flush=True))
pg.GraphicsView.paintEvent = watched
"""
BARE = """
from PySide6.QtWidgets import QApplication, QMainWindow
application, window = QApplication([]), QMainWindow()
window.setCentralWidget(plot := pg.PlotWidget())
plot.plot([1, 2, 3], [1, 4, 9])
window.resize(1366, 738)
window.show()
application.exec()
"""
OURS = "from redalloc_gui.app import main; main([])"


def seconds_to_each_stage(code: str) -> dict[str, float]:
    with tempfile.TemporaryDirectory() as home:
        start, environment = time.perf_counter(), {**os.environ, "REDALLOC_HOME": home}
        with subprocess.Popen([sys.executable, "-c", _WATCH + code], env=environment, stdout=subprocess.PIPE) as child:
            stages = {child.stdout.readline().decode().strip(): time.perf_counter() - start for _ in range(2)}
            child.kill()
    if "solved" not in stages:
        sys.exit("The window did not open. With no display, run this under xvfb-run.")
    return stages


def main() -> None:
    print_machine("PySide6_Essentials", "pyqtgraph")
    runs = [(seconds_to_each_stage(BARE), seconds_to_each_stage(OURS)) for _ in range(TRIES + 1)][1:]
    bare = statistics.median(run[0]["painted"] for run in runs)
    table = Table("Window", "Median time", "Ratio", first_width=44)
    table.row("Bare PySide6 and pyqtgraph, painted", duration(bare), "1.00")
    for stage, name in (("painted", "RedAlloc, painted"), ("solved", "RedAlloc, with the example solved and plotted")):
        ours = statistics.median(run[1][stage] for run in runs)
        table.row(name, duration(ours), f"{ours / bare:.2f}")


if __name__ == "__main__":
    main()
