import threading
import time
from dataclasses import replace
from decimal import Decimal

import pytest
from PySide6.QtCore import QPointF, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractItemView, QComboBox, QLabel, QLineEdit

import redalloc
from redalloc import Problem
from redalloc_gui.running import solver
from redalloc_gui.theme import DARK, theme
from tests.gui.driver import column, titles
from tests.known import case, changed


def plotted(plot):
    return {each.name: each.points for each in plot.shown.series}


@pytest.fixture
def held(monkeypatch):
    """Makes each solve wait, as a long search would, until it is cancelled or the gate opens."""
    gate, entered, real = threading.Event(), threading.Event(), solver.answer

    def slow(problem, settings, cancel, progress, base):
        entered.set()
        while not (cancel() or gate.wait(0.002)):
            pass
        return real(problem, settings, cancel, progress, base)

    def hold():
        monkeypatch.setattr(solver, "answer", slow)
        return gate, entered

    yield hold
    gate.set()


def test_the_first_start_shows_the_papers_example_solved(user):
    window = user.window
    assert [column(window.result.view, title) for title in ("x̄", "J", "k", "Recommended")] == [
        list("4653"),
        list("3321"),
        list("2001"),
        list("6654"),
    ]
    assert window.result.figure.text() == "Reliability 0.997726"
    assert window.result.verdict.label.text() == "Proven optimal. The two-phase design is the best."
    assert column(window.budgets.view, "Slack")[:2] == ["0", "9"]
    assert sum(point.budget <= 56 for point in window.curve.outlook.curve.points) == 45
    assert [x for x, _ in plotted(window.curve.plot)["Recommended"]] == [56]
    assert len(plotted(window.curve.plot)["Two-phase"]) > 45
    for view in (window.result.view, window.budgets.view, window.system.view):
        assert not view.horizontalScrollBar().maximum() and not view.verticalScrollBar().maximum()


def test_a_result_is_plainly_stale_until_it_is_solved_again(user):
    user.choose("Solve as I Type")
    user.budget(0, "44.6")
    user.settle()
    result = user.window.result
    assert "Out of date" in result.state.text()
    assert not result.figure.isEnabled() and user.window.curve.outlook is None
    user.choose("Solve")
    user.settle()
    assert (user.design(), result.state.isVisible()) == ([5, 5, 4, 3], False)


def test_solve_takes_in_what_is_still_being_typed(user):
    user.go(0, "Budget", user.window.budgets.view)
    user.type("44.6")
    user.choose("Solve")
    user.settle()
    assert user.design() == [5, 5, 4, 3]


def test_a_late_answer_to_an_old_question_is_dropped(user, held, qtbot):
    gate, entered = held()
    shown, watched = [], user.window.solver
    watched.changed.connect(lambda: watched.current and shown.append(watched.current.problem))
    user.budget(0, "30")
    qtbot.waitUntil(entered.is_set)
    user.budget(0, "44.6")
    gate.set()
    user.settle()
    assert (shown, user.design()) == ([user.problem], [5, 5, 4, 3])


def test_cancel_keeps_the_best_design_so_far(user, held, qtbot):
    held()
    user.window.document.replace(case("fyffe-mixing"), "Test")
    qtbot.waitUntil(user.window.commands.cancel.isEnabled)
    assert user.window.activity.label.text() == "Solving…"
    user.choose("Cancel")
    user.settle()
    result = user.window.solver.current.result
    assert (result.status, result.stop_reason) == ("feasible", "cancelled")
    assert len(user.design()) == 14 and all(each.slack >= 0 for each in result.resources)
    assert "cancelled" in user.window.result.verdict.label.text()
    assert not user.window.commands.cancel.isEnabled()
    assert user.window.curve.readout.text().startswith("Cancelled")


def test_closing_during_a_solve_leaves_no_thread(user, held, qtbot):
    _, entered = held()
    user.choose("Solve")
    qtbot.waitUntil(entered.is_set)
    job = user.window.solver.worker._job
    assert user.window.close()
    assert job.isFinished() and user.window.solver.current is None


def test_an_error_on_the_thread_comes_up_on_the_main_one(user, monkeypatch, qtbot):
    monkeypatch.setattr(solver, "answer", lambda *_: 1 / 0)
    with qtbot.captureExceptions() as caught:
        user.choose("Solve")
        user.settle()
    assert [kind for kind, _, _ in caught] == [ZeroDivisionError]
    assert user.problem == case()


def test_a_short_budget_is_marked_with_how_much(user):
    user.budget(0, "10")
    user.settle()
    assert "Cost is short by 1.4" in user.window.result.verdict.label.text()
    assert "short by 1.4" in column(user.window.budgets.view, "Budget", Qt.ItemDataRole.ToolTipRole)[0]
    assert user.window.curve.outlook.curve.points[0].budget == Decimal("11.4")


def test_a_target_is_met_or_said_to_be_out_of_reach(user):
    window = user.window
    user.pick(window.budgets.goal, "Least Cost to reach")
    user.settle()
    assert (window.result.figure.text(), window.result.odds.text()) == ("Cost 44.6", "the least that reaches 99%")
    assert [y for _, y in plotted(window.curve.plot)["Target"]] == [2, 2]
    window.budgets.target.setFocus()
    window.budgets.target.selectAll()
    user.type("99.99%\n")
    user.settle()
    assert window.result.figure.text() == "99.99% is out of reach"
    assert "0.997726" in window.result.verdict.label.text()
    user.pick(window.budgets.goal, "Least Count to reach")
    user.settle()
    assert window.curve.outlook.curve.resource == "Count"


def test_the_better_design_stands_beside_the_two_phase_one(user):
    problem = Problem.from_arrays([0.5, 0.001], {"Cost": [1, 9]}, {"Cost": 26})
    user.load(problem)
    expected = redalloc.solve(problem)
    assert expected.counts != expected.two_phase.x
    assert column(user.window.result.view, "Two-phase") == [str(count) for count in expected.two_phase.x]
    assert "beats the two-phase design (reliability 0." in user.window.result.verdict.label.text()


def test_clicking_a_step_shows_its_design_and_adopts_its_budget(user):
    curve = user.window.curve
    at = curve.plot.mapFromScene(curve.plot.getViewBox().mapViewToScene(QPointF(44.8, 2)))
    QTest.mouseMove(curve.plot.viewport(), at)
    QTest.mouseClick(curve.plot.viewport(), Qt.MouseButton.LeftButton, pos=at)
    assert curve.readout.text().startswith("Cost 44.6: reliability 0.990003. Remove one S1")
    assert column(user.window.result.view, "At 44.6") == ["5", "5", "4", "3"]
    curve.adopt.click()
    user.settle()
    assert (user.problem.resources[0].budget, user.design()) == (Decimal("44.6"), [5, 5, 4, 3])


def test_the_curve_follows_its_controls_and_the_keyboard(user):
    curve = user.window.curve
    user.window.show_tab(0)
    user.press(Qt.Key.Key_Right)
    assert curve.readout.text().startswith("Cost 57.1")
    user.pick(curve.resource, "Count")
    curve.ends[1].setFocus()
    user.type("8\n")
    user.settle()
    assert [point.budget for point in curve.outlook.curve.points] == [4, 5, 6, 7, 8]
    user.pick(curve.scale, "Linear")
    assert plotted(curve.plot)["Best for each budget"][0][1] == pytest.approx(-0.643)
    curve.ends[0].setFocus()
    user.type("9\n")
    user.settle()
    assert "above its end" in curve.readout.text()


def test_the_next_budget_is_offered(user):
    window = user.window
    window.tabs.setCurrentWidget(window.next_steps)
    user.settle()
    assert column(window.next_steps.view, "Next budget") == ["57.1", ""]
    window.next_steps.adopt.click()
    assert user.problem.resources[0].budget == Decimal("57.1")


@pytest.mark.parametrize(
    "problem",
    [
        case().with_budget("Cost", 1e12).with_budget("Count", None),
        Problem.from_arrays([0, 0], {"Cost": [1, 0]}, {"Cost": 5}),
        Problem.from_arrays([0.999999] * 60, {"Cost": [1] * 60}, {"Cost": 60}),
        replace(changed(Problem.from_arrays([0.1], {}, {}), max=3)),
        changed(Problem.from_arrays([0.1], {"Cost": [0]}, {"Cost": 0}), max=3),
        case("many-units"),
        case("tiny-failure"),
        case("repairable"),
        case("mixed-models"),
    ],
    ids=["boundless", "perfect", "hopeless", "no resource", "free", "many units", "tiny", "repairable", "mixed"],
)
def test_every_tab_paints_for_extreme_systems(user, problem):
    user.load(problem)
    assert user.design() == list(redalloc.solve(problem).counts)
    for tab in range(len(user.window.tabs.panes)):
        user.window.show_tab(tab)
        user.settle()
        user.window.grab()
    assert "if better" in user.window.sensitivity.canvas.accessibleDescription()
    assert user.window.result.figure.text().split()[-1] != "1.000000"


def test_the_users_text_stays_text(user):
    name = "<b>x</b> & y"
    user.load(replace(changed(case(), 2, name=name, required=2), title=name))
    user.window.document.select([name])
    holders = []
    for tab in range(len(user.window.tabs.panes)):
        user.window.show_tab(tab)
        user.settle()
        holders += [each.textFormat() for each in user.window.findChildren(QLabel) if name in each.text()]
    assert holders and set(holders) == {Qt.TextFormat.PlainText}
    for view in (user.window.system.view, user.window.result.view):
        assert "&lt;b&gt;x&lt;/b&gt; &amp; y" in column(view, titles(view)[0], Qt.ItemDataRole.ToolTipRole)[2]


def test_every_control_has_a_name_and_f6_goes_round(user):
    window = user.window
    for kind in (QLineEdit, QComboBox, QAbstractItemView):
        own = [each for each in window.findChildren(kind) if type(each).__module__.startswith("redalloc_gui")]
        assert own and all(each.accessibleName() for each in own)
    visited = []
    for _ in range(7):
        user.choose("Next Pane")
        visited.append(window.focusWidget())
    assert len(set(visited)) == 7 and visited[-1] is window.system.view


def test_the_dark_theme_is_applied_and_remembered(start):
    user = start()
    user.choose("Dark")
    user.settle()
    table = user.window.system.view.viewport().grab().toImage()  # Its height depends on the system's fonts.
    assert table.pixelColor(100, table.height() - 3).name() == DARK.base
    theme.apply("light")
    start()
    assert theme.colours is DARK


def test_a_first_look_is_shown_while_the_search_goes_on(user, monkeypatch, qtbot):
    def slow(problem, settings, cancel, progress, base):
        progress(first := real(problem, settings._replace(time_limit=0)))
        while not cancel():
            time.sleep(0.002)
        return first

    real, result = solver.answer, user.window.result
    monkeypatch.setattr(solver, "answer", slow)
    user.window.document.replace(case("fyffe-mixing"), "Test")
    qtbot.waitUntil(lambda: result.model.rowCount() == 14, timeout=60_000)
    assert result.figure.isEnabled() and user.window.solver.busy and user.window.solver.current is None
