"""Builds known systems from File > New, with nothing but clicks and keys."""

import pytest
from PySide6.QtTest import QTest

from redalloc_gui.rules import rule as rules
from tests.gui.driver import column
from tests.gui.test_tree import ALT, CTRL, LEFT, SHIFT, Key, Mod
from tests.known import FORMAT_2, case


class Keys:
    def __init__(self, user):
        self.user, self.window, self.tree = user, user.window, user.window.system.view
        user.press(Key.Key_N, CTRL)
        assert not user.problem.subsystems

    def press_until(self, key, done, held=Mod.NoModifier):
        for _ in range(40):
            if done():
                return
            self.user.press(key, held)
        pytest.fail(f"{key} does not get there.")

    def reach(self, widget):
        system = self.window.system
        if self.window.rules.isAncestorOf(widget):
            self.user.press(Key.Key_F4)
        elif system.study.isAncestorOf(widget):
            self.press_until(Key.Key_F6, system.title.hasFocus)
        else:
            self.press_until(Key.Key_F6, widget.hasFocus)
        self.press_until(Key.Key_Tab, widget.hasFocus)

    def cell(self, view, row):
        self.reach(view)
        self.user.press(Key.Key_Home, CTRL)
        self.press_until(Key.Key_Down, lambda: view.currentIndex().row() == row)

    def select(self, first, last=None):
        names = column(self.tree, "Name")
        self.cell(self.tree, names.index(first))
        self.press_until(Key.Key_Down, lambda: self.tree.currentIndex().row() == names.index(last or first), SHIFT)

    def fill(self, widget, text):
        self.reach(widget)
        self.user.press(Key.Key_A, CTRL)
        self.user.type(text + "\n")

    def form(self, text):
        self.pick(self.window.system.form, text)

    def pick(self, box, text):
        self.open_list(box)
        assert box.view().isVisible()
        for key in [Key.Key_Home] + [Key.Key_Down] * box.findText(text) + [Key.Key_Return]:
            QTest.keyClick(box.view(), key)
        assert box.currentText() == text

    def open_list(self, box):
        self.reach(box)
        self.user.press(Key.Key_Space)

    def rows(self, view, *lines):
        for row, line in enumerate(lines):
            self.cell(view, row)
            self.user.type(line + "\n")

    def rule(self, name, rule, text):
        self.select(name)
        if rule not in (panel := self.window.rules).form.in_use():
            self.push(panel.more)
        self.fill(self.window.rules.form.controls[rule], text)

    def push(self, button):
        self.reach(button)
        self.user.press(Key.Key_Space)

    def group(self, first, last, held, name):
        self.select(first, last)
        self.user.press(Key.Key_G, CTRL | held)
        self.user.type(name + "\n")


class Mouse(Keys):
    def reach(self, widget):
        assert widget.isVisible()
        QTest.mouseClick(widget, LEFT)
        assert widget.hasFocus()

    def cell(self, view, row, held=Mod.NoModifier):
        view.scrollTo(view.model().index(row, 0))
        box = view.visualRect(view.model().index(row, 0))
        QTest.mouseClick(view.viewport(), LEFT, held, box.adjusted(0, 0, -4, -4).bottomRight())

    def select(self, first, last=None):
        names = column(self.tree, "Name")
        self.cell(self.tree, names.index(first))
        if last:
            self.cell(self.tree, names.index(last), SHIFT)

    def push(self, button):
        QTest.mouseClick(button, LEFT)

    def open_list(self, box):
        QTest.mouseClick(box, LEFT)


def assert_answer(user, name):
    user.settle()
    assert not user.window.solver.faults
    result, known = user.window.solver.current.result, FORMAT_2[name]
    assert (result.status, list(result.counts)) == ("optimal", known["counts"])
    copies = {block.name: each.count for block, each in zip(user.problem.blocks, result.blocks, strict=True)}
    assert [copies[block.name] for block in case(name).blocks] == known["block_counts"]
    assert result.unreliability == pytest.approx(known["best_unreliability"], rel=1e-12)


@pytest.mark.parametrize("way", [Mouse, Keys])
def test_trains(user, way):
    hand = way(user)
    hand.rows(user.window.budgets.view, "Cost\t\t150", "Area\t\t34")
    hand.form("MTBF (h)")
    hand.fill(user.window.system.mission_time, "8760")
    parts = ("Pump\t30000\t9\t2", "Filter\t20000\t1.5\t1", "Pipework\t90000\t12\t4", "Controller\t150000\t6\t0.5")
    hand.rows(hand.tree, *parts)
    hand.group("Pump", "Pipework", Mod.NoModifier, "Train")
    for name, most in (("Pump", "3"), ("Filter", "3"), ("Pipework", "1"), ("Train", "4")):
        hand.rule(name, rules.MAX, most)
    hand.rule("Train", rules.COMMON_CAUSE, "2%")
    assert_answer(user, "trains")


def test_supplies(user):
    hand = Mouse(user)
    hand.rows(user.window.budgets.view, "Cost\t\t95")
    hand.form("MTBF and MTTR (h)")
    parts = ("Grid\t4000\t3\t5", "Engine\t900\t20\t30", "Starter\t500\t8\t2", "Fuel cell\t6000\t48\t55")
    hand.rows(hand.tree, *parts, "Panel\t400000\t4\t8")
    hand.group("Engine", "Starter", Mod.NoModifier, "Generator")
    hand.group("Grid", "Fuel cell", SHIFT, "Supply")
    for name, most in {"Grid": 1, "Engine": 1, "Starter": 3, "Fuel cell": 1, "Panel": 2, "Generator": 2}.items():
        hand.rule(name, rules.MAX, str(most))
    for name in ("Fuel cell", "Generator"):
        hand.rule(name, rules.MIN, "0")
    assert_answer(user, "supplies")


def test_bridge(user):
    hand, pane = Mouse(user), user.window.diagram
    hand.rows(user.window.budgets.view, "Cost\t\t20")
    hand.rows(hand.tree, "A\t0.3\t2", "B\t0.15\t3", "C\t0.25\t2", "D\t0.2\t3", "E\t0.1\t1")
    hand.group("A", "E", ALT, "Bridge")
    hand.select("A", "E")
    user.press(Key.Key_2, CTRL)

    def drawn():
        user.settle()
        pane.canvas.figure()
        user.qtbot.waitUntil(lambda: not pane.worker.busy)

    drawn()
    user.press(Key.Key_U)
    for start, end in case("bridge").blocks[0].links:
        drawn()
        QTest.mousePress(pane.canvas.viewport(), LEFT, pos=pane.canvas.point_of(start))
        QTest.mouseMove(pane.canvas.viewport(), pane.canvas.point_of(end))
        QTest.mouseRelease(pane.canvas.viewport(), LEFT, pos=pane.canvas.point_of(end))
    assert_answer(user, "bridge")
