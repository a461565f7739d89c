"""A design review in the window, from today's design to the report's first page."""

import html
import re
import time
from dataclasses import replace
from decimal import Decimal
from unittest import mock

import openpyxl
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from PySide6.QtCore import QPoint

import redalloc
from redalloc import Component, Goal, Problem, Resource, Subsystem
from redalloc.analyses import comparison
from redalloc.analyses.answer import Settings, answer
from redalloc.problem.scenarios.definition import Change, Scenario
from redalloc.text.grids import Grid
from redalloc_gui.files.projects import examples
from redalloc_gui.panes import compare
from redalloc_gui.report.content import View, gather
from redalloc_gui.report.first_page import first_page
from redalloc_gui.report.writing import write_report
from redalloc_gui.running import solver
from tests.gui.driver import column, titles
from tests.gui.test_answer import click_header
from tests.gui.test_report import HUNDRED, pages, report
from tests.gui.test_scenario_editing import named
from tests.known import case, changed
from tests.reviews import station


def compared(user):
    """The Compare tab's rows, by their labels."""
    user.window.tabs.show_pane(pane := user.window.tabs.compare)
    user.settle()
    labels, *sides = (column(pane.view, title) for title in titles(pane.view))
    return {label: [" ".join(side[row].split()) for side in sides] for row, label in enumerate(labels)}


def tabs(user):
    return [user.window.tabs.tabText(user.window.tabs.indexOf(pane)) for pane in user.window.tabs.panes]


def test_a_whole_design_review(start, tmp_path):
    user, bare = start(), replace(station(), scenarios=())
    for row in range(3):
        bare = changed(bare, row, {"own_count": None})
    user.load(bare)
    assert "Compare" not in tabs(user)
    user.choose("Enter Today")
    user.type("2\n1\n3\n")
    user.settle()
    result = user.window.result
    assert result.today.text().startswith("Today's design has availability 0.981594 and misses the target.")
    assert result.changes.text().startswith("Add a third Pump · Add a second Generator (cold standby)")
    assert titles(user.window.tabs.compare.view) == [] and compared(user)["Cost (k$)"] == ["202", "325"]

    named(user, "New Scenario", "Vendor B")
    user.enter(3, "MTBF (h)", "40000")
    user.enter(3, "Cost (k$)", "30")
    named(user, "New Scenario", "Cheap generator")
    user.enter(1, "Cost (k$)", "100")
    user.pick(user.window.scenarios.chooser, "Base")
    user.enter(3, "Name", "Telemetry")
    user.file_name = tmp_path / "station.redalloc"
    user.choose("Save")
    assert user.window.close()

    user = start(tmp_path / "station.redalloc")
    pane = user.window.tabs.compare
    assert pane.isVisible() and titles(pane.view)[1:] == ["Today", "Base", "Vendor B", "Cheap generator"]
    rows = compared(user)
    assert rows["Cost (k$)"] == ["202", "325", "311", "285"]
    assert rows["Target"] == ["misses 99.9%", *["meets 99.9%"] * 3]
    assert rows["Telemetry"] == ["1", "2", "1, other data", "2"]
    pane.switch.setCurrentIndex(1)
    user.settle()
    drawn = {each.name: each.points for each in pane.frame.plot.shown.series}
    assert drawn["Today"][0][0] == 202 and drawn["Base"] != drawn["Vendor B"] != drawn["Cheap generator"]
    pane.switch.setCurrentIndex(0)
    click_header(pane.view, 3)
    user.settle()
    assert (user.window.document.scenario, user.window.result.figure.text()) == ("Vendor B", "Cost 311 k$")

    user.file_name = tmp_path / "review.pdf"
    user.choose("Report")
    user.window.exports.report_dialog.accept()
    user.settle()
    page = " ".join(pages(user.file_name)[0].split())
    for words in (
        "Recommended: Cost 311 k$",
        "the scenario “Vendor B”",
        "availability 0.981594 and misses the target",
        "for 109 k$ more Cost",
        "Computer 3 1 remove 2",
        "Cost (k$) 202 325 311 285",
        '"Cheap generator" reaches the target too, for 26 k$ less Cost',
        'one failure stops the system in "Computer"',
    ):
        assert words in page
    user.file_name = tmp_path / "review.xlsx"
    user.choose("Results")
    user.settle()
    assert ("Cost (k$)", 202, 325, 311, 285, None) in openpyxl.load_workbook(user.file_name)["Comparison"].values


@settings(max_examples=15, derandomize=True, deadline=None, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    st.lists(st.sampled_from([None, 1, 2, 9]), min_size=4, max_size=4).filter(any),
    st.sampled_from([None, 5, 20, 60]),
    st.sampled_from([None, 3, 12]),
    st.sampled_from([None, Goal("Cost", 0.9), Goal("Count", 0.99999)]),
    st.sampled_from([None, "Better"]),
)
def test_todays_figure_is_that_of_evaluate_whatever_the_budgets_and_the_goal(user, counts, cost, units, goal, chosen):
    fixed = case()
    for row, count in enumerate(counts):
        fixed = changed(fixed, row, {"own_count": count})
    expected = f"{redalloc.evaluate(fixed).reliability:.6f}"
    better = Scenario(
        "Better", [Change("component", "S1", {"failure_probability": Decimal("0.01")}, component="Type 1")]
    )
    problem = replace(fixed.with_budget("Cost", cost).with_budget("Count", units), goal=goal, scenarios=[better])
    user.load(problem)
    user.window.document.choose_scenario(chosen)
    assert compared(user)["Reliability"][0] == expected == f"{redalloc.evaluate(problem).reliability:.6f}"
    shown = user.window.result
    assert expected in (shown.today.text() or shown.figure.text())
    review = user.window.exports._reviewer()(user.window.solver.current, lambda: False)
    (table,) = [
        each for each in first_page(review, View(), "") if isinstance(each, Grid) and each.columns[0].title == ""
    ]
    assert (table.columns[1].title, table.columns[1].cell(0)) == ("Today", expected)


def test_an_edit_solves_only_the_scenarios_that_it_reaches(user, monkeypatch):
    user.load(station())
    compared(user)
    asked, real = [], comparison.answer
    monkeypatch.setattr(comparison, "answer", lambda problem, *rest: asked.append(problem) or real(problem, *rest))
    user.window.document.choose_scenario("Vendor B")
    user.enter(3, "Cost (k$)", "31")
    assert compared(user)["Cost (k$)"][2] == "312" and asked == []
    user.window.document.choose_scenario(None)
    user.enter(0, "Cost (k$)", "10")
    assert compared(user)["Cost (k$)"][:3] == ["204", "328", "315"] and len(asked) == 2
    user.enter(0, "MTBF (h)", "soon")
    assert compared(user)["Status"] == ["not solved"] * 4


def test_one_click_makes_the_lean_design_the_answer_and_undo_takes_it_back(user):
    user.load(Problem.from_arrays([0.1, 0.2], {"Cost": [20, 1]}, {"Cost": 59}, names=["Pump", "Fan"]))
    result = user.window.result
    assert user.design() == [2, 19] and "Remove 13 × Fan" in result.lines.lean.text()
    result.lines.use_lean.click()
    user.settle()
    assert user.design() == [2, 6] and result.odds.text().startswith("the lean design")
    assert "optimal" not in result.verdict.label.text() and not result.lines.lean.isVisible()
    user.choose("Undo")
    user.settle()
    assert user.design() == [2, 19] and not result.lean.isChecked()


def test_each_kind_of_study_has_only_its_own_tabs_and_words(user):
    assert tabs(user) == ["Budget curve", "Diagram", "Next steps", "Sensitivity"]
    user.load(case("pressure-trip"))
    assert "Over time" not in tabs(user) and "not checked" in user.window.result.caveat.text()
    plot = user.window.curve.plot.shown
    assert plot.up_title == "PFDavg" and "SIL 3" in [band.name for band, _ in plot.bands_in_view()]
    user.load(changed(case("gas-train"), part={"own_count": 1}))
    assert tabs(user) == ["Compare", "Life cycle", "Diagram", "Output", "Sensitivity"]
    costs, pane = user.window.solver.current.result.life_cycle, user.window.tabs.life_cycle
    drawn = {each.name: each.points for each in pane.frame.plot.shown.series}
    assert drawn["Recommended"] == [(costs.purchase, costs.total)] and drawn["Today"][0][0] == 11_000
    assert min(total for _, total in drawn[""]) == pytest.approx(costs.total)
    assert "stays the best while an hour of lost output costs from" in pane.prices.text()


def test_in_every_example_the_names_and_numbers_in_view_are_whole_at_1280_by_720(user):
    user.window.resize(1280, 690)
    user.window.tabs.show_pane(user.window.diagram)  # No curve need be traced.
    for path in examples():
        user.load(redalloc.load(path))
        view = user.window.result.view
        edges = [view.columnViewportPosition(at) + view.columnWidth(at) for at in range(len(titles(view)))]
        assert view.viewport().width() in edges, path.name
        assert edges[titles(view).index("Recommended")] <= view.viewport().width()
        assert all(view.columnWidth(at) >= needed for at, needed in enumerate(view._needed)), path.name
        assert view.indexAt(QPoint(4, 2 * view.rowHeight(0) - 2)).isValid() or view.model().rowCount() < 2


def test_an_assessor_can_recompute_a_safety_report_from_its_figures(qapp, tmp_path):
    text = report(case("pressure-trip"), tmp_path / "a.html")
    rows = [re.findall("<td[^>]*>(.*?)</td>", html.unescape(row)) for row in text.splitlines() if ">Valves</td>" in row]
    (given,) = [
        [float(each.replace(",", "")) for each in row[2:]]
        for row in rows
        if len(row) == 9 and row[1] == "1oo2" and "e-" in row[2]
    ]
    undetected, detected, _, beta, beta_detected, _, wait = given
    first, second = ((undetected * (wait / j + 48) + detected * 48) / (undetected + detected) for j in (2, 3))
    pfd = 2 * ((1 - beta) * undetected + (1 - beta_detected) * detected) ** 2 * first * second
    pfd += beta * undetected * (wait / 2 + 48) + beta_detected * detected * 48
    assert [f"{first:,.1f}; {second:,.1f}", f"{pfd * 1e4:.4f}e-4"] in [row[1:3] for row in rows]
    assert "t(j) = " in text and "systematic capability are not checked" in text
    assert not re.search("compliant|[Rr]eliability 0|failure probability", text)


def test_a_report_keeps_no_control_character_and_keeps_joiners(qapp, tmp_path):
    name = "a\x1b[2J\0b\u202ec می\u200cخواهم"
    pump = Subsystem(name, [Component(name, failure_probability=0.1, use={name: 1}, own_count=1, notes=name)])
    text = report(
        Problem([pump], [Resource(name, 3, name)], title=name, scenarios=[Scenario(name)]), tmp_path / "a.html"
    )
    assert not set(text) & set("\x1b\0\u202e") and "می\u200cخواهم" in text


def test_the_two_phase_steps_take_one_page_unless_all_are_asked_for(qapp, tmp_path):
    found = answer(HUNDRED, Settings())
    for all_phases, rows in ((False, 36), (True, 100)):
        view = View(sections=("two_phase",), all_phases=all_phases)
        write_report(gather(found, Settings(), view), "Plant", tmp_path / "a.pdf")
        assert len(re.findall(r"^S\d+ \d", "\n".join(pages(tmp_path / "a.pdf")), re.MULTILINE)) == rows


def test_a_scenario_with_no_budget_is_not_called_todays_design(user):
    user.load(replace(station(), goal=None))
    assert user.window.result.odds.text().startswith("today's design")
    user.window.document.choose_scenario("Vendor B")
    user.settle()
    assert user.window.result.odds.text().startswith("as it stands")
    assert titles(user.window.result.view)[1:3] == ["Today", "As it stands"]


def test_scenarios_that_were_cancelled_are_solved_when_asked_again(user):
    user.load(station())
    real = compare.comparison
    with mock.patch.object(compare, "comparison", lambda base, how, _, *rest: real(base, how, lambda: True, *rest)):
        user.enter(0, "Cost (k$)", "10")
        assert compared(user)["Status"][2:] == ["not solved"] * 2
    user.choose("Solve")
    assert compared(user)["Status"][1:] == ["proven optimal"] * 3


def test_nothing_follows_a_cancel_that_came_when_the_proof_was_already_in_hand(user, monkeypatch):
    real = solver.answer

    def proven_when_cancelled(problem, settings, cancel, *rest):
        found = real(problem, settings)
        while not cancel():
            time.sleep(0.002)
        return found

    monkeypatch.setattr(solver, "answer", proven_when_cancelled)
    user.choose("Solve")
    user.window.cancel()
    user.settle()
    assert user.window.solver.current.result.status == "optimal"
    assert user.window.curve.readout.text().startswith("Cancelled")
