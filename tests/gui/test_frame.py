from collections import Counter
from dataclasses import replace
from decimal import Decimal as D

import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QSplitter, QWidget

import redalloc
from redalloc import Goal, Resource
from redalloc.problem.numbers import Draft
from redalloc_gui import storage
from redalloc_gui.files.projects import examples
from tests.gui.driver import column

PAPER = redalloc.load(examples()[0])


def test_a_target_survives_switching_the_goal_but_not_the_project(user):
    goal = user.window.budgets.goal
    user.pick(goal, "Least Cost to reach")
    user.type("99.5%")
    user.pick(goal, "Highest reliability")
    user.pick(goal, "Least Count to reach")
    assert user.problem.goal == Goal("Count", 0.995)
    user.load(PAPER)
    user.pick(goal, "Least Cost to reach")
    assert user.problem.goal == Goal("Cost", 0.99)


def test_deleting_the_resource_of_the_goal_says_what_else_changed(user):
    budgets = user.window.budgets
    user.load(replace(PAPER, goal=Goal("Cost", 0.9)))
    user.go(0, "Resource", budgets.view)
    user.choose("Delete Rows")
    user.settle()
    assert budgets.message.label.text() == (
        'The uses of "Cost" went too, from 4 subsystems. The goal was the least "Cost", and is now the highest '
        "reliability within the budgets. Undo brings it all back."
    )
    user.choose("Undo")
    assert not budgets.message.isVisible()


@pytest.mark.parametrize("row", [0, 2])
def test_a_taken_resource_name_is_refused(user, row):
    user.enter(row, "Resource", "Count", user.window.budgets.view)
    assert user.problem == PAPER
    assert 'already a resource named "Count"' in user.window.budgets.message.label.text()


def test_a_budget_takes_its_unit_and_no_other(user):
    for unit, text, budget, unit_after in [
        ("kg", "60 kg", 60, "kg"),
        ("kg", "1,200.5kg", D("1200.5"), "kg"),
        ("k$", "60 k$", 60, "k$"),
        ("", "60 kg", 60, "kg"),
        ("", "2 m³", 2, "m³"),
        ("", "60k", Draft("60k"), ""),
        ("g", "60 kg", Draft("60 kg"), "g"),
        ("MW", "60 mW", Draft("60 mW"), "MW"),
        ("k$", "$60", Draft("$60"), "k$"),
        ("kg", "kg", Draft("kg"), "kg"),
        ("1000", "21000", 21000, "1000"),
    ]:
        user.load(replace(PAPER, resources=[Resource("Cost", 56, unit), PAPER.resources[1]]))
        user.go(0, "Budget", user.window.budgets.view)
        user.paste(text)
        assert user.problem.resources[0] == Resource("Cost", budget, unit_after)


def test_a_budget_is_shown_grouped_and_edited_plain(user):
    user.budget(0, "1200")
    view = user.window.budgets.view
    assert (column(view, "Budget")[0], column(view, "Budget", Qt.ItemDataRole.EditRole)[0]) == ("1,200", "1200")


def test_it_starts_where_the_user_stopped(start, tmp_path):
    redalloc.save(mine := replace(PAPER, title="Mine"), path := tmp_path / "mine.redalloc")
    window = start(path).window
    window.show_tab(1)
    assert window.close()
    for _ in range(2):
        user = start()
        assert (user.problem, user.window.document.path, user.window.diagram.isVisible()) == (mine, path, True)
        assert not user.window.isWindowModified()


@pytest.mark.parametrize("left", [None, b"", b'{"format": "redalloc", "subs', b"\xff\x00", b"Name,q\nA,0.1\n"])
def test_a_last_project_that_will_not_open_gives_the_example_and_one_note(start, tmp_path, left):
    storage.remember_file(path := tmp_path / "mine.redalloc")
    if left is not None:
        path.write_bytes(left)
    user = start()
    assert (user.problem, user.window.document.path, user.messages) == (PAPER, None, [])
    assert user.window.projects.notice.isVisible() and "mine.redalloc" in user.window.projects.notice.label.text()
    assert not start().window.projects.notice.isVisible()
    assert left is None or path.read_bytes() == left


def test_the_first_screen_fits_a_laptop_whatever_an_older_layout_stored(start):
    old = QSplitter(Qt.Orientation.Vertical)
    for _ in range(2):
        old.addWidget(QWidget())
    old.setSizes([1, 1000])
    for name in ("left", "right", "whole"):
        storage.settings().setValue(f"layout/{name}", old.saveState())
    user = start()
    window = user.window
    assert user.problem == PAPER
    assert window.size().toTuple() == (1366, 738)
    assert window.system.height() > 300 and window.curve.isVisible() and window.curve.height() > 280
    for view in (window.system.view, window.budgets.view, window.result.view):
        assert not (view.horizontalScrollBar().maximum() or view.verticalScrollBar().maximum())


def test_no_two_commands_share_a_key_or_a_letter_of_a_menu(user):
    menus = {each.text().replace("&", ""): each.menu() for each in user.window.menuBar().actions()}
    assert list(menus) == ["File", "Edit", "Structure", "Scenario", "Solve", "View", "Help"]
    wide = (each for each in user.window.findChildren(QAction) if each.shortcutContext() == Qt.WindowShortcut)
    keys = Counter(key.toString() for each in wide for key in each.shortcuts())
    assert [key for key, count in keys.items() if count > 1] == []
    for menu in menus.values():
        texts = [each.text() for each in menu.actions() if "&" in each.text()]
        letters = Counter(text.partition("&")[2][0].lower() for text in texts)
        assert menu.actions()
        assert [text for text in texts if letters[text.partition("&")[2][0].lower()] > 1] == []
