import itertools
import random
from dataclasses import replace

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest

import redalloc
from redalloc import Block
from redalloc.checks.checker import check
from redalloc_gui.files.projects import examples
from tests.gui.driver import column
from tests.known import case

Key, Mod, LEFT = Qt.Key, Qt.KeyboardModifier, Qt.MouseButton.LeftButton
CTRL, ALT, SHIFT = Mod.ControlModifier, Mod.AltModifier, Mod.ShiftModifier
SUPPLIES = "Supply .Grid .Generator ..Engine ..Starter .Fuel cell Panel"


def outline(user):
    model = user.window.system.model
    names = column(user.window.system.view, "Name")[:-1]
    return " ".join("." * max(model.indent(row) - 1, 0) + name for row, name in enumerate(names))


def select(user, *rows):
    user.window.system.view.setFocus()
    user.window.system.view.select_rows(list(rows), 0)


def said(user):
    return user.window.system.message.label.text()


def drag(user, row, to, down, by_number=True):
    view = user.window.system.view
    widget, x = (view.verticalHeader().viewport(), 8) if by_number else (view.viewport(), view.columnWidth(0) - 9)
    end = QPoint(90, view.rowViewportPosition(to) + round(down * view.rowHeight(to)))
    QTest.mousePress(widget, LEFT, pos=QPoint(x, view.rowViewportPosition(row) + 8))
    QTest.mouseMove(widget, end)
    QTest.mouseRelease(widget, LEFT, pos=end)


def test_blocks_fold_by_mouse_and_keys_and_open_for_a_selection(user):
    user.load(case("supplies"))
    view, document = user.window.system.view, user.window.document
    assert outline(user) == SUPPLIES
    select(user, 4)
    QTest.mouseClick(view.viewport(), LEFT, pos=QPoint(22, view.rowViewportPosition(2) + 9))
    assert outline(user) == "Supply .Grid .Generator .Fuel cell Panel" and document.selection == ("Generator",)
    user.press(Key.Key_Right)
    assert outline(user) == SUPPLIES
    for _ in range(3):
        user.press(Key.Key_Left)
    assert outline(user) == "Supply Panel" and not document.modified
    user.type("Power\n")
    assert outline(user) == "Power Panel"
    document.select(["Starter"])
    assert view.currentIndex().data() == "Starter"


@pytest.mark.parametrize(
    ("keys", "block"),
    [
        (CTRL, Block("Series 1", ["S2", "S4"])),
        (CTRL | SHIFT, Block("Parallel 1", ["S2", "S4"], arrangement="parallel")),
        (
            CTRL | ALT,
            Block("Network 1", ["S2", "S4"], arrangement="network", links=[("in", "S2"), ("S2", "S4"), ("S4", "out")]),
        ),
    ],
)
def test_rows_are_grouped_and_ungrouped(user, keys, block):
    select(user, 1, 3)
    user.press(Key.Key_G, keys)
    assert user.problem.blocks == (block,) and user.window.document.selection == (block.name,)
    assert outline(user) == f"S1 {block.name} .S2 .S4 S3" and check(user.problem)
    user.press(Key.Key_U, CTRL)
    assert outline(user) == "S1 S2 S4 S3" and user.window.document.selection == ("S2", "S4")


def test_a_network_stays_sound_through_grouping(user):
    commands = ["Group in Series", "Group in Parallel", "Group as a Network"]
    for rows, command in itertools.product([(1,), (1, 2), (2, 5)], commands):
        user.load(case("bridge"))
        select(user, *rows)
        user.choose(command)
        assert len(user.problem.blocks) == 2 and check(user.problem)
        user.choose("Ungroup")
        assert len(user.problem.blocks) == 1 and check(user.problem)
        assert len(rows) > 1 or set(user.problem.blocks[0].links) == set(case("bridge").blocks[0].links)


@pytest.mark.parametrize(
    ("row", "to", "down", "expected"),
    [
        (6, 2, 0.5, "Supply .Grid .Generator ..Engine ..Starter ..Panel .Fuel cell"),
        (6, 0, 0.1, "Panel Supply .Grid .Generator ..Engine ..Starter .Fuel cell"),
        (3, 7, 0.5, "Supply .Grid .Generator ..Starter .Fuel cell Panel Engine"),
        (2, 5, 0.9, "Supply .Grid .Fuel cell .Generator ..Engine ..Starter Panel"),
        (0, 3, 0.9, SUPPLIES),
    ],
)
def test_a_row_is_dragged(user, row, to, down, expected):
    user.load(case("supplies"))
    for by_number in (True, False):
        select(user, 1 if by_number else row)
        drag(user, row, to, down, by_number)
        assert outline(user) == expected
        if user.window.document.modified:
            user.choose("Undo")
        assert user.problem == case("supplies")


def test_the_keys_move_a_row_in_along_and_out(user):
    user.load(case("supplies"))
    select(user, 6)
    for key, expected in (
        (Key.Key_Right, "Supply .Grid .Generator ..Engine ..Starter .Fuel cell .Panel"),
        (Key.Key_Up, "Supply .Grid .Generator ..Engine ..Starter .Panel .Fuel cell"),
        (Key.Key_Up, "Supply .Grid .Panel .Generator ..Engine ..Starter .Fuel cell"),
        (Key.Key_Left, SUPPLIES),
    ):
        user.press(key, ALT)
        assert outline(user) == expected and user.window.document.selection == ("Panel",)
    assert user.problem == case("supplies")


def test_a_block_is_filled_copied_renamed_and_deleted(user):
    user.load(case("supplies"))
    select(user, 2)
    user.press(Key.Key_D, CTRL | SHIFT)
    assert user.problem.blocks[-1] == replace(
        user.problem.blocks[1], name="Generator 2", members=("Engine 2", "Starter 2")
    )
    user.choose("Insert")
    assert user.problem.blocks[-1].members == ("Engine 2", "Starter 2", "S8")
    before = user.problem
    user.enter(5, "Name", "Grid")
    assert user.problem is before and '"Grid" is taken' in said(user)
    user.enter(5, "Name", "Spare")
    assert "Spare" in user.problem.blocks[0].members
    select(user, 5)
    user.choose("Delete Rows")
    assert user.problem == case("supplies") and '"Spare" was deleted with the 3 rows in it' in said(user)


def test_a_taken_name_is_refused_without_blocks_too(user):
    user.enter(0, "Name", "S3")
    assert user.problem == case() and '"S3" is taken' in said(user)


@pytest.mark.parametrize(
    ("block", "cause"),
    [
        (Block("B", ["S1", "Valve", "S1"]), "Valve"),
        (Block("B", ["S1", "S2"], arrangement="network"), "no way through"),
        (Block("B", ["S1", "S2"], arrangement="parallel", needs=3), "only 2"),
        (Block("B", ["S1", "B"]), "circle"),
        (Block("B"), "empty"),
    ],
)
def test_a_broken_block_is_marked_and_mended_in_its_row(user, block, cause):
    user.load(replace(case(), blocks=[block]))
    system = user.window.system
    user.window.document.select(["B"])
    marked = [bool(each) for each in column(system.view, "Rule", Qt.ItemDataRole.DecorationRole)]
    assert sum(marked) == 1 and marked[system.view.currentIndex().row()]
    assert cause in user.window.result.verdict.label.text() and not said(user)
    assert system.mend.isVisible()
    system.mend.click()
    assert check(user.problem) and 'The block "B"' in said(user)


def test_rules_are_summed_up_and_their_faults_marked_there(user):
    user.load(case("supplies"))
    view = user.window.system.view
    assert column(view, "Rule")[:3] == ["parallel", "1 of 1", "series, optional, up to 2 copies"]
    user.enter(2, "Max", "any")
    user.enter(6, "Min", "5")
    user.choose("Rule columns")
    user.choose("Rule columns")
    user.go(6, "Rule")
    assert column(view, "Rule")[2].endswith("1 or more copies")
    assert "5 is above max 2" in user.window.system.view.currentIndex().data(Qt.ItemDataRole.ToolTipRole)


def test_no_example_scrolls_sideways(user):
    for path in examples():
        user.window.document.replace(redalloc.load(path), "Example")
        user.settle()
        assert user.window.system.view.horizontalScrollBar().maximum() == 0, path


@pytest.mark.parametrize("name", ["bridge", "supplies", "board"])
def test_random_regrouping_never_breaks_a_block(user, name):
    user.choose("Solve as I Type")
    user.load(case(name))
    draw, system = random.Random(name), user.window.system
    rows = system.rows
    for _ in range(120):
        count = len(system.model.places)
        select(user, *sorted(draw.sample(range(count), min(count, draw.randint(1, 3)))))
        commands = [*rows.groups, *rows.moves, *[rows.ungroup] * 3, rows.insert, rows.duplicate]
        system.delete_rows() if count > 15 else draw.choice(commands).trigger()
        if not user.problem.subsystems:
            user.choose("Undo")
        faults = [fault for node in system.model.lens.structure.members for fault in system.model.faults(node)]
        assert not [fault for fault in faults if fault.field in ("name", "members", "needs", "links", "paths")]
    assert user.window.document.undo_stack.count() > 60
