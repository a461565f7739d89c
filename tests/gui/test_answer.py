import re
import threading
from dataclasses import replace

from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QDesktopServices
from PySide6.QtTest import QTest

from redalloc import Goal
from redalloc_gui.files import exports
from redalloc_gui.widgets.clipping import shortened
from tests.gui.driver import column, titles
from tests.gui.test_report import pages
from tests.known import case, changed


def click_header(view, at):
    header = view.horizontalHeader()
    place = QPoint(header.sectionViewportPosition(at) + header.sectionSize(at) // 2, 8)
    QTest.mouseClick(header.viewport(), Qt.MouseButton.LeftButton, pos=place)


def test_the_result_sorts_and_keeps_to_the_shared_selection(user):
    view, document = user.window.result.view, user.window.document
    document.select(["S2"])
    for names in ("S3 S2 S4 S1", "S1 S4 S2 S3", "S1 S2 S3 S4"):
        click_header(view, 3)
        assert column(view, "Subsystem") == names.split()
        assert view.selected_cells()[0] == [names.split().index("S2")] and document.selection == ("S2",)
    click_header(view, 3)
    QTest.mouseClick(view.viewport(), Qt.MouseButton.LeftButton, pos=view.visualRect(view.model().index(0, 0)).center())
    assert document.selection == ("S3",) and user.problem == case()


def test_members_stay_under_their_block_when_sorted(user):
    user.load(case("trains"))
    click_header(view := user.window.result.view, 0)
    names = [each.strip() for each in column(view, titles(view)[0])]
    assert names == ["Controller", "Train (series)", "Filter", "Pipework", "Pump"]


def test_the_two_phase_columns_can_be_switched_off_for_good(start):
    user = start()
    user.choose("Two-Phase Columns")
    assert "J" not in titles(user.window.result.view) and not user.window.result.two_phase.isVisible()
    assert "J" not in titles(start().window.result.view)


def test_every_tab_follows_a_system_with_no_budget_and_a_target_out_of_reach(user):
    window, free = user.window, case().with_budget("Cost", None).with_budget("Count", None)
    for problem, design in ((replace(case(), goal=Goal("Cost", 0.9999)), [6, 6, 5, 4]), (free, [1, 1, 1, 1])):
        user.load(problem)
        assert user.design() == design
        for tab in range(len(window.tabs.panes)):
            window.show_tab(tab)
            user.settle()
            window.grab()
    assert window.result.figure.text() == "Reliability 0.357000"
    window.result.invite.click()
    user.type("56\n")
    user.settle()
    assert user.design() == [6, 6, 5, 4] and not window.result.invite.isVisible()


def test_the_legend_lies_outside_the_plot(user):
    plot = user.window.curve.plot
    plot.grab()
    assert max(box.bottom() for _, box in plot.legend) <= plot.getViewBox().sceneBoundingRect().top()


def test_a_line_is_never_cut_inside_a_number(user):
    text, metrics = "Cost 58,240: fails 6.644e-3", user.window.fontMetrics()
    for room in range(metrics.horizontalAdvance(text) + 2):
        assert set(re.findall(r"\d[^ …]*", shortened(text, metrics, room))) <= {"58,240:", "6.644e-3"}


def test_a_report_is_signed_has_the_chosen_sections_and_is_opened(user, tmp_path, monkeypatch):
    name, opened, threads, real = (
        "Main lubricating oil pump discharge check valve number 2",
        [],
        [],
        exports.report_bytes,
    )
    monkeypatch.setattr(QDesktopServices, "openUrl", lambda url: not opened.append(url.toLocalFile()))
    monkeypatch.setattr(exports, "report_bytes", lambda *x: threads.append(threading.current_thread()) or real(*x))
    user.load(changed(case(), name=name))
    user.file_name = tmp_path / "a.pdf"
    user.choose("Report")
    dialog = user.window.exports.report_dialog
    assert not dialog.sections["risk"].isVisible()
    QTest.keyClicks(dialog.author, "Site <office>")
    QTest.keyClicks(dialog.revision, "B")
    for key, box in dialog.sections.items():
        box.setChecked(key == "sensitivity")
    dialog.open_after.click()
    dialog.accept()
    user.settle()
    text = " ".join(" ".join(pages(user.file_name)).split())
    assert "revision B · by Site <office>" in text and "Inputs" not in text and "…" not in text
    assert name in text.partition("Sensitivity to the failure data")[2]
    assert opened == [user.file_name.as_posix()] and threads[0] is not threading.main_thread()
    user.choose("Report")
    assert user.window.exports.report_dialog.author.text() == "Site <office>"
    user.window.exports.report_dialog.reject()
