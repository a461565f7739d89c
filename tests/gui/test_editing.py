from dataclasses import replace
from decimal import Decimal

import pytest
from PySide6.QtCore import QItemSelectionModel, QLocale, QPoint, QPointF, Qt
from PySide6.QtGui import QGuiApplication, QWheelEvent
from PySide6.QtTest import QAbstractItemModelTester

import redalloc
from redalloc import Component, Goal, Problem, Resource, Subsystem
from redalloc.bundled import resource_path
from redalloc.files.project import parse_project
from redalloc.files.saving import project_bytes
from redalloc.problem.numbers import Draft
from redalloc_gui.editing.rows import Namer
from tests.gui.driver import column, titles
from tests.known import case

D, Q = Decimal, "Failure probability"
SATELLITE = redalloc.load(resource_path("examples/3-satellite.redalloc"))


def names(user):
    return [each.name for each in user.problem.subsystems]


def part(user, row, at=0):
    return user.problem.subsystems[row].components[at]


def test_the_models_pass_qts_tester_through_every_change_of_shape(user, qtmodeltester):
    window = user.window
    models = [window.system.model, window.budgets.model, window.result.model, window.next_steps.model]
    testers = [QAbstractItemModelTester(each, QAbstractItemModelTester.FailureReportingMode.Warning) for each in models]
    window.show_tab(2)
    for problem in (SATELLITE, Problem(), case("fyffe"), case()):
        user.load(problem)
        for model in models:
            qtmodeltester.check(model)
    assert len(testers) == 4


def test_the_papers_example_shows_no_advanced_column(user):
    assert titles(user.window.system.view) == ["Name", Q, "Cost", "Count", "Today", "Rule"]


@pytest.mark.parametrize(
    ("typed", "kept"), [("1e-6", "1e-6"), ("5%", "0.05"), ("0,25", "0.25"), ("0.12345678901234567890", None)]
)
def test_typing_keeps_every_digit(user, typed, kept):
    user.enter(0, Q, typed)
    assert part(user, 0).failure_probability == D(kept or typed)
    assert column(user.window.system.view, Q)[0] == (kept or typed)


def test_opening_a_cell_and_leaving_it_is_no_edit(user):
    user.go(0, Q)
    user.press(Qt.Key.Key_F2)
    user.type("\n")
    assert not user.window.document.modified


def test_a_decimal_comma_is_shown_and_read_and_a_doubtful_point_is_not_guessed(start):
    QLocale.setDefault(QLocale("de_DE"))
    user = start()
    assert column(user.window.system.view, "Cost")[0] == "1,2"
    user.enter(0, "Cost", "1,200\n1.200")
    assert (part(user, 0).use["Cost"], part(user, 1).use["Cost"]) == (D("1.2"), Draft("1.200"))


def test_a_bad_cell_is_marked_kept_and_found_again(user):
    user.enter(2, Q, "1.5")
    user.settle()
    view, result = user.window.system.view, user.window.result
    assert column(view, Q)[2] == "1.5"
    assert [bool(each) for each in column(view, Q, Qt.ItemDataRole.DecorationRole)] == [0, 0, 1, 0, 0]
    assert 'Subsystem "S3", Failure probability: must be' in result.verdict.label.text()
    result.fix.click()
    assert (view.currentIndex().row(), view.currentIndex().column()) == (2, 1)
    assert "below 1" in view.currentIndex().data(Qt.ItemDataRole.ToolTipRole)
    assert not user.messages


def test_a_system_is_typed_in_row_by_row(user):
    user.choose("New")
    user.budget(0, "10")
    user.go(0, "Name")
    user.type("Pump\t0.1\t2\nValve\t0.2\t1\n")
    user.settle()
    assert (names(user), user.design()) == (["Pump", "Valve"], [3, 4])


def test_alternatives_and_standby_are_entered_in_the_window(user):
    user.choose("New")
    system = user.window.system
    user.pick(system.form, "FIT")
    system.mission_time.setFocus()
    user.type("1000\n")
    user.budget(0, "12")
    user.go(0, "Name")
    user.type("Pump\t90000\t2\nRelay\t50000\t1\n")
    user.go(0, "Name")
    user.choose("Add Alternative")
    user.type("Sealed\t20000\t3\n")
    user.choose("Redundancy")
    user.enter(2, "Redundancy", "c")
    user.enter(2, "Switch reliability", "99%")
    user.settle()

    def rated(name, rate, cost):
        return Component(name, failure_rate=rate, rate_unit="FIT", use={"Cost": cost})

    pump = Subsystem("Pump", [rated("", 9e-5, 2), rated("Sealed", 2e-5, 3)])
    relay = Subsystem("Relay", [rated("", 5e-5, 1)], redundancy="cold_standby", switch_reliability=0.99)
    assert user.problem == Problem([pump, relay], [Resource("Cost", 12)], mission_time=1000)
    assert column(system.view, "q")[:3] == ["0.08607", "0.0198", "0.04877"]
    assert column(user.window.result.view, "Parts")[0] == "3 × Sealed"
    assert "does not apply" in user.window.result.verdict.toolTip()


def test_changing_the_form_reads_the_same_digits_anew(user):
    user.enter(0, Q, "40000")
    user.pick(user.window.system.form, "MTBF (h)")
    assert (part(user, 0).mtbf, part(user, 0).failure_probability) == (40000, None)
    user.settle()
    assert "mission time" in user.window.result.verdict.label.text()
    assert "--" not in user.window.result.verdict.label.text()
    user.window.result.fix.click()
    assert user.window.system.mission_time.hasFocus()


def test_a_paste_grows_the_table_and_is_one_step(user):
    before = user.problem
    user.go(3, "Name")
    user.paste('A\t0.1\t1\t1\r\n"B ""x"""\t5%\t2\t1\r\n\t0.01\t3\t1\r\n')
    assert names(user) == ["S1", "S2", "S3", "A", 'B "x"']
    assert [each.failure_probability for each in user.problem.subsystems[4].components] == [D("0.05"), D("0.01")]
    after = user.problem
    user.choose("Undo")
    assert user.problem is before
    assert not user.window.isWindowModified()
    user.choose("Redo")
    assert user.problem is after


def test_a_copy_of_the_table_pastes_back_as_the_same_system(user):
    user.load(SATELLITE)
    user.enter(0, "Name", "=1+1")
    original = user.problem
    user.choose("Rule columns")
    user.window.system.view.selectAll()
    user.choose("Copy")
    assert QGuiApplication.clipboard().text().startswith("'=1+1\t")
    user.go(len(user.window.system.model.places), "Name")
    user.choose("Paste")
    assert user.problem is original and "is taken" in user.window.system.message.label.text()
    others = tuple(replace(each, name=f"Other {each.name}") for each in original.subsystems)
    user.window.document.edit("Rename", replace(original, subsystems=others))
    user.choose("Paste")
    assert user.problem.subsystems == others + original.subsystems


def test_one_value_fills_the_selection_and_delete_clears_it(user):
    user.go(0, "Max")
    user.press(Qt.Key.Key_Space, Qt.KeyboardModifier.ControlModifier)
    user.paste("5\n")
    assert [each.max for each in user.problem.subsystems] == [5] * 4
    user.press(Qt.Key.Key_Delete)
    assert user.problem == case()


@pytest.mark.parametrize(
    ("block", "cause"),
    [("1\t2\t3\t4\t5\t6\t7", "7 columns"), ("A\t0.1\n" * 20_001, "20,000"), ("A\t0.1\n" + "\t0.1\n" * 50, "50 comp")],
    ids=["wide", "long", "alternatives"],
)
def test_a_paste_that_does_not_fit_changes_nothing(user, block, cause):
    user.go(0, "Name")
    user.paste(block)
    assert cause in user.window.system.message.label.text()
    assert not user.window.document.modified


def test_rows_are_inserted_duplicated_moved_and_deleted(user):
    user.go(1, "Name")
    for command, expected in (
        ("Duplicate", "S1 S2 S5 S3 S4"),
        ("Move Down", "S1 S2 S3 S5 S4"),
        ("Move Down", "S1 S2 S3 S4 S5"),
        ("Move Down", "S1 S2 S3 S4 S5"),
        ("Insert", "S1 S2 S3 S4 S6 S5"),
        ("Move Up", "S1 S2 S3 S6 S4 S5"),
        ("Delete Rows", "S1 S2 S3 S4 S5"),
    ):
        user.choose(command)
        assert names(user) == expected.split()
    assert part(user, 4) == part(user, 1)


def test_deleting_a_first_row_keeps_the_other_alternatives(user):
    user.load(SATELLITE)
    user.go(0, "Component")
    user.choose("Delete Rows")
    first = user.problem.subsystems[0]
    assert (first.redundancy, [each.name for each in first.components]) == ("cold_standby", ["Radiation-hard"])


def test_a_resource_is_renamed_added_and_removed_with_its_uses_and_goal(user):
    budgets = user.window.budgets
    user.pick(budgets.goal, "Least Cost to reach")
    user.enter(0, "Resource", "Price", budgets.view)
    assert (user.problem.goal, part(user, 0).use) == (Goal("Price", 0.99), {"Price": D("1.2"), "Count": 1})
    user.choose("Add Resource")
    user.type("Mass\n")
    assert [each.name for each in user.problem.resources] == ["Price", "Count", "Mass"]
    user.go(0, "Resource", budgets.view)
    user.choose("Delete Rows")
    assert (user.problem.goal, part(user, 0).use) == (None, {"Count": 1})
    assert parse_project(project_bytes(user.problem), "") == user.problem


def test_free_names_go_on_in_their_series():
    namer = Namer(["Pump", "S1", "S2", "7"])
    assert [namer.take(name) for name in ("Pump", "Pump", "S1", "7", "x")] == ["Pump 2", "Pump 3", "S3", "8", "x"]


def test_the_names_stay_in_view_in_a_wide_table(user):
    user.load(SATELLITE)
    view = user.window.system.view
    assert not view.pin.isVisible()
    user.choose("Rule columns")
    user.go(0, "Mixing")
    assert view.pin.isVisible()
    user.go(0, "Given as")
    assert view.visualRect(view.currentIndex()).left() >= view.pin.width()


def test_blank_lines_of_a_block_keep_its_other_values_on_their_rows(user):
    user.choose("Rule columns")
    user.go(0, "Min")
    user.paste("\t\n\t7\n\t\n\t3\n")
    assert [each.max for each in user.problem.subsystems] == [None, 7, None, 3]


def test_a_block_settles_its_own_decimal_mark(user):
    user.go(0, "Cost")
    user.paste("2,5\n1,250\n0,75\n")
    assert [part(user, row).use["Cost"] for row in range(3)] == [D("2.5"), D("1.25"), D("0.75")]


def test_one_value_fills_only_the_cells_that_are_selected(user):
    view = user.window.system.view
    user.go(0, "Cost")
    view.selectionModel().select(view.model().index(2, 3), QItemSelectionModel.SelectionFlag.Select)
    user.paste("9")
    assert [list(part(user, row).use.values()) for row in (0, 2)] == [[9, 1], [D("3.4"), 9]]


def test_a_subsystems_value_pasted_on_an_alternative_must_agree(user):
    user.show_column("Min")
    user.show_column("Max")
    user.go(4, "Name")
    user.paste("A\t0.1\t1\t1\t\t4\n\t0.2\t1\t1\t\t5\n")
    assert "first row" in user.window.system.message.label.text() and not user.window.document.modified
    user.paste("A\t0.1\t1\t1\t\t4\n\t0.2\t1\t1\t\t4\n")
    assert (user.problem.subsystems[4].max, len(user.problem.subsystems[4].components)) == (4, 2)


@pytest.mark.parametrize(
    ("block", "budgets"),
    [
        ("Count\t\t31\nCost\t\t57", {"Count": 31, "Cost": 57}),
        ("Count\t\t31\nMass\t\t9", {"Count": 31, "Mass": 9, "Cost": 56}),
    ],
)
def test_budgets_pasted_in_another_order_keep_their_uses(user, block, budgets):
    user.go(0, "Resource", user.window.budgets.view)
    user.paste(block)
    assert {each.name: each.budget for each in user.problem.resources} == budgets
    assert user.problem.subsystems == case().subsystems


def test_a_new_column_does_not_take_what_is_being_typed(user):
    user.go(0, "Max")
    user.type("3")
    user.choose("Add Resource")
    assert (user.problem.subsystems[0].min, user.problem.subsystems[0].max) == (None, 3)


def test_browsing_the_forms_changes_nothing_and_choosing_one_says_what_it_did(user):
    form = user.window.system.form
    still = Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier, Qt.ScrollPhase.NoScrollPhase, False
    QGuiApplication.sendEvent(form, QWheelEvent(QPointF(), QPointF(), QPoint(), QPoint(0, -120), *still))
    form.setFocus()
    user.press(Qt.Key.Key_Down)
    assert form.view().isVisible() and not user.window.document.modified
    form.hidePopup()
    user.pick(form, "Reliability")
    assert "now read as Reliability" in user.window.system.message.label.text()


def test_a_mended_fault_goes_at_once(user):
    user.enter(0, Q, "x")
    user.settle()
    user.enter(0, Q, "0.2")
    assert "Out of date" in user.window.result.state.text() and not user.window.solver.faults


def test_a_unit_that_is_never_up_is_a_fault_and_not_a_crash(user):
    user.load(Problem([Subsystem("A", [Component(mtbf=D("1e-200"), mttr=D("1e200"))], max=2)]))
    assert column(user.window.system.view, "q")[0] == "1"
    assert "certain to fail" in user.window.result.verdict.label.text()


def test_an_error_in_a_cell_is_reported_without_ending_the_process(user, qtbot, monkeypatch):
    with qtbot.captureExceptions() as caught, monkeypatch.context() as patch:
        patch.setattr(user.window.system.model, "_text", lambda *_: 1 / 0)
        user.window.grab()
        patch.undo()
        QGuiApplication.processEvents()
    assert {kind for kind, _, _ in caught} == {ZeroDivisionError}
