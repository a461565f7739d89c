import os
import sys
from contextlib import contextmanager
from unittest import mock

import pytest

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
if sys.platform == "win32":  # There the offscreen platform finds no fonts by itself.
    os.environ.setdefault("QT_QPA_FONTDIR", os.path.join(os.environ["SYSTEMROOT"], "Fonts"))

from PySide6.QtCore import QEvent, QLocale, Qt
from PySide6.QtWidgets import QApplication, QFileDialog, QMessageBox

from redalloc_gui.app import open_window
from redalloc_gui.panes import curve
from tests.gui.driver import Driver
from tests.known import case

_CURVES = {}


def pytest_itemcollected(item):
    """Windows may refuse a precise timer, of which it has few. Qt says so, and uses a coarse one."""
    if sys.platform == "win32":
        item.add_marker(pytest.mark.qt_log_ignore("Failed to create a precise timer", extend=True))


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    monkeypatch.setenv("REDALLOC_HOME", str(tmp_path / "home"))
    QLocale.setDefault(QLocale.c())
    interval = sys.getswitchinterval()
    yield tmp_path / "home"
    sys.setswitchinterval(interval)


@contextmanager
def remembering_the_examples_curve():
    """Nearly every window opens on the same example, and to trace its curve each time would take a third of the run."""
    example, trace = case(), curve.outlook

    def remembered(answer, *question, **options):
        if answer.problem != example:
            return trace(answer, *question, **options)
        key = repr((answer.result.counts, question, options["offset"]))
        found = _CURVES.get(key) or trace(answer, *question, **options)
        if not options["cancel"]():
            _CURVES[key] = found
        return found

    with mock.patch.object(curve, "outlook", remembered):
        yield


@pytest.fixture
def start(qtbot, monkeypatch):
    """Opens a window, as often as a test likes. Message boxes and file dialogs are answered by its driver."""
    drivers = []

    def answer(box):
        assert box.textFormat() == Qt.TextFormat.PlainText
        drivers[-1].messages.append(box.text())
        return drivers[-1].reply or QMessageBox.StandardButton.Ok

    monkeypatch.setattr(QMessageBox, "exec", answer)
    for name in ("getOpenFileName", "getSaveFileName"):
        monkeypatch.setattr(QFileDialog, name, lambda *_: (str(drivers[-1].file_name), ""))

    def start(path=None):
        with remembering_the_examples_curve():
            window = open_window(path)
            drivers.append(Driver(qtbot, window))
            window.resize(1366, 738)
            with qtbot.waitActive(window):
                window.activateWindow()
            QApplication.processEvents()
            drivers[-1].settle()
        return drivers[-1]

    yield start
    for driver in drivers:
        driver.reply = QMessageBox.StandardButton.Discard
    for driver in drivers:
        assert driver.window.close()
        driver.window.deleteLater()
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)


@pytest.fixture
def user(start):
    return start()
