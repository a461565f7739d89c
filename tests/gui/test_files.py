import errno
import gc
import os
import subprocess
import sys
import threading
from dataclasses import replace

import pytest
from PySide6.QtCore import QLocale
from PySide6.QtGui import QImage
from PySide6.QtSvg import QSvgRenderer
from PySide6.QtWidgets import QApplication, QMessageBox

import redalloc
from redalloc_gui import crash, storage
from redalloc_gui.files import recovery
from redalloc_gui.files.projects import examples
from redalloc_gui.help import Guide
from tests.known import PAPER, ROOT, case, changed

Button = QMessageBox.StandardButton


def test_save_and_reopen_keeps_work_in_progress(start, tmp_path):
    user = start()
    user.go(0, "Cost")
    user.type("soon")
    user.file_name = tmp_path / "plant v1.2"
    user.choose("Save")
    path = tmp_path / "plant v1.2.redalloc"
    assert (user.window.windowTitle(), user.window.isWindowModified()) == ("plant v1.2[*] – RedAlloc", False)
    assert user.problem != case()
    assert user.window.close()
    later = start()
    assert storage.recent_files() == [path]
    assert (later.problem, later.window.document.path) == (user.problem, path)
    assert start(path).problem == user.problem


@pytest.mark.parametrize(("reply", "closes", "saved"), [("Cancel", 0, 0), ("Discard", 1, 0), ("Save", 1, 1)])
def test_closing_asks_about_unsaved_work(user, tmp_path, reply, closes, saved):
    user.budget(0, "60")
    user.reply, user.file_name = Button[reply], tmp_path / "a.redalloc"
    assert (user.window.close(), user.file_name.exists()) == (closes, saved)
    assert "Save the changes" in user.messages[0]


def test_a_failed_save_keeps_the_window_open_and_the_work_modified(user, tmp_path, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space")

    user.budget(0, "60")
    user.reply, user.file_name = Button.Save, tmp_path / "a.redalloc"
    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", full)
        assert not user.window.close()
    assert "the disk is full" in user.messages[-1]
    assert user.window.isWindowModified() and not user.file_name.exists()


def test_a_failed_open_leaves_the_project_alone(user, tmp_path):
    user.budget(0, "60")
    before, user.file_name = user.problem, tmp_path / "cut.redalloc"
    user.file_name.write_bytes(PAPER.read_bytes()[:200])
    user.choose("Open")
    assert "damaged at line" in user.messages[-1]
    assert user.problem is before and user.window.document.undo_stack.canUndo()


def test_every_example_opens_proven_and_is_never_saved_over(user):
    user.window.projects.examples_menu.aboutToShow.emit()
    entries = user.window.projects.examples_menu.actions()
    assert len(entries) == len(examples()) >= 10
    for entry in entries:
        entry.trigger()
        user.settle()
        assert (user.window.solver.current.result.status, user.window.document.path) == ("optimal", None)


def test_the_layout_comes_back(start):
    user = start()
    user.window._splitters["sides"].moveSplitter(500, 1)
    assert user.window.close()
    left, right = start().window._splitters["sides"].sizes()
    assert left < 0.7 * right


def export(user, entry, path):
    user.file_name = path
    user.choose(entry)
    if entry == "Report":
        user.window.exports.report_dialog.accept()
    user.settle()
    return path


def test_tables_are_exported(user, tmp_path):
    assert redalloc.load(export(user, "Project as a Table", tmp_path / "p.xlsx")) == case()
    assert "\nS1,6," in export(user, "Results", tmp_path / "r.csv").read_text("utf-8-sig")
    assert "\n44.6,0.99000" in export(user, "Curve", tmp_path / "c.csv").read_text("utf-8-sig")
    assert not user.messages


@pytest.mark.parametrize(
    ("entry", "text"), [("Curve", "0.999"), ("Diagram", "&lt;b&gt;x"), ("Sensitivity…", "&lt;b&gt;x")]
)
def test_pictures_are_exported(user, tmp_path, entry, text):
    user.load(changed(case(), name="<b>x</b>"))
    image = QImage(str(export(user, entry, tmp_path / "a.png")))
    assert image.width() == 1920
    assert len({image.pixel(x, y) for x in range(0, 1920, 7) for y in range(0, image.height(), 7)}) > 10
    drawing = export(user, entry, tmp_path / "a.svg")
    assert QSvgRenderer(str(drawing)).isValid() and text in drawing.read_text("utf-8")


def test_an_export_is_of_the_project_as_it_stands_or_is_refused(user, tmp_path):
    user.choose("Solve as I Type")
    user.budget(0, "44.6")
    assert "Reliability 0.990003" in export(user, "Report", tmp_path / "a.html").read_text("utf-8")
    for typed, cause in (("1", "short by"), ("abc", "not a number")):
        user.budget(0, typed)
        assert not export(user, "Results", tmp_path / "r.csv").exists()
        assert cause in user.messages[-1]


def test_text_exports_follow_the_decimal_mark_of_the_computer(user, tmp_path):
    QLocale.setDefault(QLocale("de_DE"))
    assert ";0,99772" in export(user, "Results", tmp_path / "r.csv").read_text("utf-8-sig")
    user.window.exports.project()
    assert ";1,2" in user.file_name.read_text("utf-8-sig")
    assert redalloc.solve(redalloc.load(user.file_name)).reliability == redalloc.solve(case()).reliability


EDIT_AND_HANG = """
import sys
from pathlib import Path
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication
from redalloc_gui.app import open_window

application = QApplication([])
window = open_window(Path(sys.argv[1]) if sys.argv[1] else None)
QTimer.singleShot(0, lambda: window.budgets.model.write("Typing", [(0, 2, "61.5")]))
application.exec()
"""


@pytest.mark.parametrize("titled", [False, True])
def test_work_is_restored_after_a_kill_but_never_taken_from_a_running_copy(start, home, tmp_path, qtbot, titled):
    path = tmp_path / "plänt.redalloc"
    redalloc.save(case(), path)
    with subprocess.Popen([sys.executable, "-c", EDIT_AND_HANG, str(path) * titled], cwd=ROOT) as other:
        try:
            qtbot.waitUntil(lambda: any(home.glob("recovery/*.redalloc")), timeout=120_000)
            assert not start().window.projects.recovery_notice.isVisible()
        finally:
            other.kill()
    user = start()
    assert user.window.projects.recovery_notice.isVisible()
    assert recovery.abandoned() == [], "only one copy offers it"
    user.window.projects.recovery_notice.buttons[0].click()
    assert user.problem == case().with_budget("Cost", 61.5)
    assert (user.window.isWindowModified(), user.window.document.path) == (True, path if titled else None)
    assert redalloc.load(path) == case()
    assert len(list(home.glob("recovery/*.redalloc"))) == 1
    user.file_name = path
    user.choose("Save")
    assert not list(home.glob("recovery/*.redalloc"))


def test_work_that_is_put_off_is_offered_again_until_it_is_discarded(start, home):
    (home / "recovery").mkdir(parents=True)
    redalloc.save(replace(case(), title="Lost"), home / "recovery" / "a.redalloc")
    for button, remains in ((2, True), (1, False)):
        window = start().window
        window.projects.recovery_notice.buttons[button].click()
        assert window.close()
        assert (home / "recovery" / "a.redalloc").exists() == remains


def test_an_unexpected_error_is_logged_shown_once_and_keeps_the_work(user, home, caplog):
    user.budget(0, "60")
    reporter = crash.ErrorReporter(user.window, user.window.projects.autosave.save_now)
    for _ in range(2):
        reporter(KeyError, KeyError("<b>x</b>"), None)
    assert (
        len([each for each in QApplication.topLevelWidgets() if isinstance(each, QMessageBox) and each.isVisible()])
        == 1
    )
    assert "KeyError" in reporter.box.detailedText() and "KeyError" in caplog.text
    assert redalloc.load(next(home.glob("recovery/*.redalloc"))) == user.problem
    reporter.box.accept()


def test_help_and_about(user):
    user.choose("Guide")
    assert "Meet a target" in user.window.findChild(Guide).text.toPlainText()
    user.choose("About")
    assert redalloc.__version__ in user.messages[0]


@pytest.mark.parametrize("note", ["plant\0{}", "plant\0{}\0another digest"])
def test_restored_work_is_not_saved_unasked_over_a_file_that_has_changed(start, home, tmp_path, note):
    (home / "recovery").mkdir(parents=True)
    redalloc.save(replace(case(), title="Lost"), home / "recovery" / "a.redalloc")
    redalloc.save(case(), path := tmp_path / "plant.redalloc")
    (home / "recovery" / "a.origin").write_bytes(os.fsencode(note.format(path)))
    user = start()
    user.choose("Restore Unsaved Work")
    user.reply = Button.Cancel
    user.choose("Save")
    assert "has been changed" in user.messages[0] and redalloc.load(path) == case()
    user.reply, user.file_name = Button.Discard, path
    user.choose("Open")
    assert user.problem == case() and not user.window.isWindowModified()


def test_a_report_on_a_goal_with_no_such_resource_is_refused(user):
    user.load(replace(case(), goal=redalloc.Goal("Mass", 0.9)))
    user.choose("Report")
    assert 'no resource "Mass"' in user.messages[0]


def test_exported_results_say_which_designs_the_bound_covers(user, tmp_path):
    user.load(replace(case(), goal=redalloc.Goal("Cost", 0.99)))
    assert "No design that uses no more Cost" in export(user, "Results", tmp_path / "r.csv").read_text("utf-8-sig")


def test_the_recovery_copy_is_written_off_the_main_thread_with_no_collection_there(user, home, monkeypatch):
    threads = []

    def save(problem, path):
        threads.append((threading.get_ident(), gc.isenabled()))
        redalloc.save(problem, path)

    monkeypatch.setattr("redalloc_gui.files.recovery.save", save)
    user.budget(0, "60")
    user.qtbot.waitUntil(lambda: any(home.glob("recovery/*.redalloc")))
    assert threads and all(thread != threading.get_ident() and not collects for thread, collects in threads)
    assert redalloc.load(next(home.glob("recovery/*.redalloc"))) == user.problem
