from dataclasses import replace

import pytest
from PySide6.QtCore import Qt

import redalloc
from redalloc_gui.rules import rule as rules
from tests.gui.driver import column
from tests.known import case

Q, TIP = "Failure probability", Qt.ItemDataRole.AccessibleDescriptionRole


def named(user, entry, name):
    def answer(dialog):
        dialog.line.setText(name)
        dialog.ok.click()

    user.in_dialog(answer)
    user.choose(entry)


def listed(user):
    chooser = user.window.scenarios.chooser
    return [chooser.itemText(at) for at in range(chooser.count() - 1)], chooser.currentText()


def chances(problem):
    return [float(each.components[0].failure_probability) for each in problem.subsystems]


def marked(view, title):
    return {row: note for row, note in enumerate(column(view, title, TIP)) if note and "scenario" in note}


@pytest.fixture
def user(start):
    user = start()
    named(user, "New Scenario", "Vendor B")
    user.enter(1, Q, "0.1")
    user.budget(0, "40")
    return user


def test_edits_go_into_the_chosen_scenario_and_are_marked_and_solved(user):
    window = user.window
    user.settle()
    assert replace(window.document.project, scenarios=()) == case()
    assert window.solver.current.result.unreliability == redalloc.solve(user.problem).unreliability
    assert (chances(user.problem), user.problem.resources[0].budget) == ([0.2, 0.1, 0.25, 0.15], 40)
    assert marked(window.system.view, Q) == {1: "Changed in this scenario. The base has 0.3."}
    assert marked(window.budgets.view, "Budget") == {0: "Changed in this scenario. The base has 56."}
    assert window.scenarios.strip.isVisible() and "40" in window.scenarios.summary.text()
    user.pick(window.scenarios.chooser, "Base")
    assert not (marked(window.system.view, Q) or window.scenarios.strip.isVisible())


def test_typing_the_bases_value_takes_a_change_back(user):
    user.enter(1, Q, "0.3")
    user.budget(0, "56")
    assert user.window.document.project.scenarios[0].changes == ()


def test_an_added_row_and_a_changed_rule_are_marked(user):
    user.enter(4, "Name", "Extra")
    user.enter(0, "Rule", "2 of 3")
    assert marked(user.window.system.view, "Name") == {4: "Only this scenario has this row."}
    assert list(marked(user.window.system.view, "Rule")) == [0, 4]
    user.window.document.select(["S1"])
    assert "Changed in this scenario" in user.window.rules.form.controls[rules.MAX].toolTip()


def test_a_correction_and_a_new_name_in_the_base_reach_the_scenario(user):
    user.choose("Previous Scenario")
    user.enter(0, Q, "0.05")
    user.enter(1, "Name", "Pump")
    user.enter(0, "Resource", "Price", user.window.budgets.view)
    user.choose("Next Scenario")
    assert (chances(user.problem), user.problem.subsystems[1].name) == ([0.05, 0.1, 0.25, 0.15], "Pump")
    assert user.problem.resources[0] == redalloc.Resource("Price", 40)


def test_what_is_being_typed_goes_to_the_scenario_that_it_was_for(user):
    user.go(0, Q)
    user.type("0.01")
    user.choose("Next Scenario")
    assert chances(user.problem)[0] == 0.2
    user.choose("Next Scenario")
    assert chances(user.problem)[0] == 0.01


def test_a_change_whose_row_has_gone_says_so_and_is_kept_until_it_is_dropped(user):
    scenarios, document = user.window.scenarios, user.window.document
    user.choose("Previous Scenario")
    user.go(1, "Name")
    user.choose("Delete Rows")
    user.choose("Next Scenario")
    assert scenarios.drop_button.isVisible() and "no longer has" in scenarios.drop_button.toolTip()
    user.budget(0, "41")
    assert len(document.project.scenarios[0].changes) == 2
    scenarios.drop_button.click()
    assert len(document.project.scenarios[0].changes) == 1 and not scenarios.drop_button.isVisible()


def test_scenarios_are_duplicated_renamed_and_deleted_and_undo_shows_each_step_where_it_was_made(user):
    named(user, "Copy Scenario", "Vendor C")
    named(user, "Rename Scenario", "Lean")
    assert listed(user) == (["Base", "Vendor B", "Lean"], "Lean") and chances(user.problem)[1] == 0.1
    user.choose("Delete Scenario")
    assert listed(user) == (["Base", "Vendor B"], "Base")
    for chosen in ("Lean", "Vendor C", "Vendor B", "Vendor B", "Vendor B", "Base"):
        user.window.document.choose_scenario(None)
        user.choose("Undo")
        assert listed(user)[1] == chosen
    assert user.problem == case() and not user.window.isWindowModified()


@pytest.mark.parametrize("name", ["vendor b", "Today", " "])
def test_a_name_that_cannot_be_told_apart_is_refused(user, name):
    named(user, "New Scenario", name)
    assert listed(user) == (["Base", "Vendor B"], "Vendor B")


def test_saving_and_recovery_keep_the_whole_project_while_a_scenario_is_chosen(user, start, home, tmp_path):
    project = user.window.document.project
    assert user.window.projects.autosave.save_now()
    assert redalloc.load(next(home.glob("recovery/*.redalloc"))) == project
    user.file_name = tmp_path / "plant.redalloc"
    user.choose("Save")
    user.choose("Next Scenario")
    assert not user.window.isWindowModified()
    assert start(user.file_name).window.document.project == project
