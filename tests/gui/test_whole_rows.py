from dataclasses import replace

import pytest
from PySide6.QtCore import Qt

import redalloc
from redalloc import Resource
from tests.gui.driver import titles
from tests.gui.test_tree import said, select
from tests.known import FORMAT_2, case


def copy_all(user):
    select(user, *range(len(user.window.system.model.places)))
    user.choose("Copy")


def paste_at(user, row):
    user.go(row, "Name")
    user.choose("Paste")


@pytest.mark.parametrize("name", FORMAT_2)
def test_whole_rows_carry_everything_with_no_rule_column_shown(user, name):
    problem = case(name)
    user.load(problem)
    assert not {"Duty cycle", "Error factor", "Required", "Redundancy", "Max"} & set(titles(user.window.system.view))
    copy_all(user)
    user.load(replace(problem, subsystems=(), blocks=()))
    paste_at(user, 0)
    user.settle()
    assert {each.name: each for each in user.problem.items} == {each.name: each for each in problem.items}
    assert user.window.solver.current.result.unreliability == pytest.approx(FORMAT_2[name]["best_unreliability"])


def test_a_taken_name_is_refused_and_rows_copied_without_names_get_free_ones(user):
    user.load(problem := case("bridge"))
    copy_all(user)
    paste_at(user, 6)
    assert user.problem == problem and "is taken" in said(user)
    user.go(0, titles(user.window.system.view)[1])
    for key in [Qt.Key.Key_Right] + [Qt.Key.Key_Down] * 5:
        user.press(key, Qt.KeyboardModifier.ShiftModifier)
    user.choose("Copy")
    paste_at(user, 6)
    assert user.problem.blocks[1].links[0] == ("in", "A 2") and '"A 2"' in said(user)
    assert redalloc.solve(user.problem.with_budget("Cost", 40)).status == "optimal"
    user.choose("Undo")
    assert user.problem == problem


def test_whole_rows_replace_the_rules_of_the_rows_that_they_land_on(user):
    user.load(problem := case("uncertain"))
    copy_all(user)
    user.load(replace(problem, subsystems=case().subsystems))
    paste_at(user, 0)
    assert user.problem.subsystems == problem.subsystems


def test_rows_bring_their_resources_but_never_into_another_unit(user):
    problem = replace(case("bridge"), resources=[Resource("Cost", 20, unit="k$")])
    user.load(problem)
    copy_all(user)
    user.load(redalloc.Problem(resources=[Resource("Cost", unit="$")]))
    paste_at(user, 0)
    assert not user.problem.subsystems and "in k$" in said(user)
    user.load(redalloc.Problem())
    paste_at(user, 0)
    assert user.problem.resources == (Resource("Cost", unit="k$"),) and "no limit" in said(user)


def test_part_of_a_row_says_which_rules_it_leaves_out(user):
    user.load(case("uncertain"))
    view = user.window.system.view
    user.go(0, "Name")
    for _ in range(titles(view).index("Value")):
        user.press(Qt.Key.Key_Right, Qt.KeyboardModifier.ShiftModifier)
    for _ in range(3):
        user.press(Qt.Key.Key_Down, Qt.KeyboardModifier.ShiftModifier)
    user.choose("Copy")
    assert "leaves out Duty cycle, Error factor" in said(user)
    user.enter(0, "Name", "Other")
    paste_at(user, 0)
    assert "leaves out Duty cycle, Error factor" in said(user)


def test_ungroup_and_mend_are_offered_only_where_they_apply(user):
    rows = user.window.system.rows
    assert not rows.ungroup.isEnabled() and not rows.mend.isEnabled()
    trains = case("trains")
    user.load(replace(trains, blocks=[replace(trains.blocks[0], members=["Pump", "Gone"])]))
    for row, offered in enumerate([(True, True), (True, False), (False, False)]):
        select(user, row)
        assert (rows.ungroup.isEnabled(), rows.mend.isEnabled()) == offered
