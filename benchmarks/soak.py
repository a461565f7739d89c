"""The window's memory through 4,000 seeded random steps, beside that after the first 500. Linux; needs a display."""

import gc
import os
import re
import sys
import tempfile
from pathlib import Path
from types import SimpleNamespace

from PySide6.QtCore import qInstallMessageHandler
from PySide6.QtWidgets import QApplication

from benchmarks.measure import Table, exit_status, print_machine
from benchmarks.window import wait
from redalloc_gui.app import open_window
from tests.gui.driver import Driver
from tests.gui.soak import Soak


def megabytes() -> float:
    gc.collect()
    return int(re.search(r"VmRSS:\s*(\d+)", Path("/proc/self/status").read_text())[1]) / 1000


def main() -> int:
    print_machine("PySide6_Essentials")
    faults: list[str] = []
    qInstallMessageHandler(lambda _kind, _context, message: faults.append(message))

    def note(kind, error, trace) -> None:
        """It is printed at once, since one that ends the run would otherwise leave no word."""
        faults.append(repr(error))
        sys.__excepthook__(kind, error, trace)

    sys.excepthook = note
    with tempfile.TemporaryDirectory() as home:
        os.environ["REDALLOC_HOME"] = home
        application = QApplication([])
        user = Driver(SimpleNamespace(waitUntil=lambda done, timeout: wait(done)), open_window(None))
        soak, sizes, table = Soak(user, seed=7), [], Table("Steps", "Answers", "Memory", "Ratio")
        for steps in range(500, 4001, 500):
            soak.run(500)
            soak.back_to_solvable()
            user.settle()
            sizes.append(megabytes())
            table.row(steps, soak.answers, f"{sizes[-1]:.0f} MB", f"{sizes[-1] / sizes[0]:.2f}")
        user.window.commit()
        user.window.document.undo_stack.setClean()
        user.window.close()
        application.quit()
    return exit_status(faults)


if __name__ == "__main__":
    sys.exit(main())
