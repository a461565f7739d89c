import threading
from dataclasses import replace
from decimal import Decimal
from pathlib import Path

import pytest
from PySide6.QtCore import Qt

import redalloc
from redalloc.bundled import resource_path
from redalloc.solvers import result
from redalloc_gui.rules import rule as rules
from tests.gui.driver import column, titles
from tests.gui.test_report import report
from tests.gui.test_rules import begin, give


def case(name):
    return redalloc.load(Path(__file__).parents[1] / "cases" / f"{name}.redalloc")


def part(user, row=0):
    return user.problem.subsystems[row].components[0]


def look(user, pane):
    user.window.tabs.setCurrentWidget(pane)
    user.settle()
    return pane


def test_life_and_risk_are_shown_and_never_worked_out_on_the_main_thread(user, monkeypatch, tmp_path):
    threads, real = set(), result.system_and_design
    monkeypatch.setattr(result, "system_and_design", lambda *x: threads.add(threading.current_thread()) or real(*x))
    user.load(case("uncertain"))
    lines, window = user.window.result.lines, user.window
    assert "MTTF" in lines.life.text() and "expectation" in lines.risk.text()
    text = look(user, window.risk).summary.text()
    assert all(each in text for each in ("seeded", "20,000 draws", "2.25e-3", "8.08e-3", "6.17e-3"))
    user.window.start_own_design()
    user.type("3\n")
    user.settle()
    assert len(look(user, window.over_time).canvas.figure().traces) == 3
    user.file_name = tmp_path / "a.svg"
    user.choose("Reliability over Time")
    user.settle()
    assert "Minimum design" in user.file_name.read_text("utf-8")
    assert threads and threading.main_thread() not in threads


def test_an_availability_shows_its_outages(user):
    user.load(case("supplies"))
    pane = look(user, user.window.over_time)
    assert column(pane.view, "Figure") == ["Outages a year", "System MTBF", "Mean down time"]
    assert pane.view.isVisible() and not pane.canvas.isVisible()


def test_the_spares_example_says_how_many(user):
    user.load(redalloc.load(resource_path("examples/7-spares.redalloc")))
    assert "spares for Pump (2 in service)" in user.window.result.spares.text()
    assert "chance of meeting the target" in user.window.result.lines.risk.text()


@pytest.mark.parametrize(
    ("row", "title", "text"),
    [
        (0, "Error factor", "0.5"),
        (3, "Duty cycle", "x"),
        (2, "Test hours", "0"),
        (2, "Value", "-1"),
        (0, "Cost", "5; 3"),
    ],
)
def test_a_fault_is_marked_on_its_cell(user, row, title, text):
    user.load(case("uncertain"))
    user.show_column("q")
    user.enter(row, title, text)
    system = user.window.system
    assert [name for at, name in enumerate(titles(system.view)) if system.model.cause(row, at)] == [title]
    assert column(system.view, title)[row] == text and len(column(system.view, "q")) == 5
    user.choose("Undo")
    assert user.problem == case("uncertain")


def test_the_new_keys_survive_copy_paste_a_rename_and_a_save(user, tmp_path):
    user.load(case("uncertain"))
    user.enter(0, "Cost", "6; 14; 20")
    for entry, title in (("Part number", "Part number"), ("Notes", "Notes")):
        user.choose(entry)
        user.enter(0, title, "<b>007")
    view = user.window.system.view
    for title in ("Duty cycle", "Error factor"):  # A copy takes the columns that are shown.
        user.show_column(title)
    view.select_rows([0, 1, 2, 3], 0)
    user.choose("Copy")
    for row in range(4):  # A name that is taken cannot be pasted.
        user.enter(row, "Name", f"Old {row}")
    view.go_to(4, 0)
    user.choose("Paste")
    assert [part(user, row) for row in range(4, 8)] == [part(user, row) for row in range(4)]
    user.enter(0, "Resource", "Price", user.window.budgets.view)
    assert part(user).use == {"Price": (6, 14, 20)} and part(user).part_number == part(user).notes == "<b>007"
    redalloc.save(user.problem, tmp_path / "a.redalloc")
    assert redalloc.load(tmp_path / "a.redalloc") == user.problem


def test_a_voter_and_a_price_break_from_the_dialog(user):
    user.load(case("uncertain"))
    user.go(0, "Cost")

    def voter(dialog):
        assert not dialog.ok.isEnabled()
        dialog.amount.setText("2.5")
        assert column(dialog.preview, "Total")[:4] == ["6", "14.5", "20.5", "26.5"]
        dialog.ok.click()

    def price_break(dialog):
        assert dialog.amount.text() == "2.5"
        user.pick(dialog.case, "A price break for further units")
        dialog.start.setValue(3)
        dialog.ok.click()

    for work, totals in ((voter, ("6", "14.5", "20.5")), (price_break, ("6", "12", "14.5"))):
        user.in_dialog(work)
        user.choose("Voter or Price Break")
        assert part(user).use["Cost"] == tuple(map(Decimal, totals))


def test_notes_keep_their_lines_and_reach_the_report(user, tmp_path):
    user.load(case("uncertain"))
    user.enter(0, "Cost", "6; 14; 20")
    user.go(0, "Cost")
    give(user, rules.NOTES, "Bay 2")
    begin(user, rules.PART_NOTES, "<i>One")
    user.press(Qt.Key.Key_Return, Qt.KeyboardModifier.ShiftModifier)
    user.type("Two\n")
    user.window.document.select(())
    give(user, rules.PROJECT_NOTES, "Site 4")
    user.settle()
    text = report(replace(user.problem, title="T"), tmp_path / "a.html")
    wanted = ("Site 4", "Bay 2", "&lt;i&gt;One<br>Two", "2 failures in 45,000 h", "error factor 10", "duty cycle 0.05")
    assert all(each in text for each in (*wanted, "totals 6; 14; 20", "Jeffreys", "Life over time", "seeded"))
    assert "Every unit uses the same amount" not in text
