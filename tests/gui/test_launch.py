"""How each system starts the program, and how `--report` ends."""

import os
import subprocess
import sys

import pytest
from PySide6.QtGui import QFileOpenEvent, QFontDatabase
from PySide6.QtWidgets import QApplication

import redalloc
from redalloc_gui import app, storage
from tests.known import PAPER, ROOT, case

AS_ON_MACOS = """
import sys
from PySide6.QtWidgets import QApplication
from redalloc_gui import app

def run(application):
    print(*application.arguments(), sep="\\n")
    return 0

QApplication.exec = run
app.sys = type("Mac", (), {**vars(sys), "platform": "darwin"})
app.main()
"""
WITH_NO_STREAMS = """
import sys
from PySide6.QtWidgets import QMessageBox
from redalloc_gui import app, console

def show(box, real=QMessageBox.exec):
    print(box.text(), file=sys.__stdout__)
    return real(box)

QMessageBox.exec, console.SECONDS_SHOWN, console._write_to_terminal = show, 0, lambda _: False
sys.stdout.reconfigure(encoding="utf-8")
sys.stdout = sys.stderr = None
sys.exit(app.main())
"""
WHAT_IS_LEFT = """
import gc, sys
from PySide6.QtWidgets import QApplication
from shiboken6 import Shiboken
from redalloc_gui import app

gc.disable()
assert app.main() == 0 and QApplication.instance() is None and "pyqtgraph" not in sys.modules
kinds = {type(each).__name__ for each in Shiboken.getAllValidWrappers()}
print(*sorted(kind for kind in kinds if kind.startswith(("QFont", "QPaint", "QPdf", "QSvg", "QBuffer", "QPixmap"))))
"""


def python(tmp_path, script, *arguments):
    (tmp_path / "start.py").write_text(script, encoding="utf-8")
    command = [sys.executable, str(tmp_path / "start.py"), *map(str, arguments)]
    environment = os.environ | {"PYTHONPATH": str(ROOT), "PYTHONIOENCODING": "ascii"}
    return subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, encoding="utf-8", timeout=300)


def test_the_tests_have_fonts(qapp):
    assert QFontDatabase.families()


def test_on_macos_qt_knows_the_launch_arguments_and_so_does_not_send_them_as_files(tmp_path):
    run = python(tmp_path, AS_ON_MACOS, "plant.csv")
    assert {str(tmp_path / "start.py"), "plant.csv", str(tmp_path / "plant.csv")} <= set(run.stdout.splitlines())


def test_a_file_that_macos_sends_at_launch_wins_over_the_last_project(qtbot, tmp_path):
    storage.remember_file(PAPER)
    redalloc.save(case().with_budget("Cost", 60), path := tmp_path / "sent.redalloc")
    window = app.open_window(None)
    qtbot.addWidget(window)
    assert app._FileOpener(window).eventFilter(window, QFileOpenEvent(str(path)))
    QApplication.processEvents()
    assert window.document.path == path


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [(["pümp.csv", "--report", "a.pdf"], "pümp.csv: there is no such file"), (["--report", "a.pdf"], "needs a FILE")],
)
def test_with_no_console_an_error_is_logged_and_shown_in_a_box_that_needs_no_click(tmp_path, home, arguments, cause):
    run = python(tmp_path, WITH_NO_STREAMS, *arguments)
    assert run.returncode == 2 and cause in run.stdout
    assert cause in (home / "redalloc.log").read_text("utf-8")


def test_redirected_errors_are_utf_8(tmp_path):
    run = python(tmp_path, "import redalloc_gui.__main__", "насос.csv", "--report", "a.pdf")
    assert run.returncode == 2 and "насос.csv" in run.stderr


def test_with_no_console_a_good_report_shows_nothing(tmp_path):
    run = python(tmp_path, WITH_NO_STREAMS, PAPER, "--report", "a.html")
    assert (run.returncode, run.stdout, (tmp_path / "a.html").exists()) == (0, "", True)


@pytest.mark.parametrize("name", ["a.pdf", "a.html"])
def test_nothing_that_a_report_painted_with_outlives_the_application(tmp_path, name):
    run = python(tmp_path, WHAT_IS_LEFT, PAPER, "--report", name)
    assert (run.returncode, run.stdout.strip(), run.stderr) == (0, "", "")
