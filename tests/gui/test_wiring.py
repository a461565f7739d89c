import itertools
import random
from dataclasses import replace

import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from redalloc import Block, Problem, Subsystem
from redalloc_gui.drawing.diagram import Diagram
from redalloc_gui.drawing.figure import png_bytes
from redalloc_gui.drawing.spots import Spots
from redalloc_gui.theme import LIGHT
from tests.known import case

LEFT, Key, Held = Qt.MouseButton.LeftButton, Qt.Key, Qt.KeyboardModifier
BRIDGE = case("bridge")


def bridge(**changes):
    return replace(BRIDGE, blocks=[replace(BRIDGE.blocks[0], **changes)])


class Hand:
    def __init__(self, user, problem):
        self.user, self.pane, self.document = user, user.window.diagram, user.window.document
        self.view, self.port = self.pane.canvas, self.pane.canvas.viewport()
        user.window.tabs.setCurrentWidget(self.pane)
        user.load(problem)
        self.view.setFocus()
        self.document.select(())
        self.settle()

    def settle(self):
        self.user.settle()
        self.view.figure()
        self.user.qtbot.waitUntil(lambda: not self.pane.worker.busy)

    @property
    def links(self):
        return self.document.problem.blocks[0].links

    def click(self, name, held=Held.NoModifier):
        QTest.mouseClick(self.port, LEFT, held, self.view.point_of(name))

    def drag(self, start, end, held=Held.NoModifier):
        QTest.mousePress(self.port, LEFT, held, self.view.point_of(start))
        QTest.mouseMove(self.port, self.view.point_of(end))
        self.port.grab()
        QTest.mouseRelease(self.port, LEFT, held, self.view.point_of(end))
        self.settle()

    def press(self, *keys, held=Held.NoModifier):
        for key in keys:
            QTest.keyClick(self.view, key, held)
            self.settle()

    def click_link(self, link):
        strand = next(each for each in self.view.spots().strands[5] if set(each.link) == set(link))
        start, end = (QPointF(strand.placed.x + x, strand.placed.y + y) for x, y in strand.wire.points[:2])
        QTest.mouseClick(self.port, LEFT, pos=self.view.transform().map((start + end) / 2).toPoint())


def test_the_bridge_is_wired_by_dragging_and_undone(user):
    hand = Hand(user, bridge(links=()))
    assert "no way through yet" in hand.pane.key.text() and hand.view.figure().answer is None
    places = {name: hand.view.point_of(name) for name in ("in", *"ABCDE", "out")}
    assert all(map(hand.port.rect().contains, places.values()))
    for count, link in enumerate(BRIDGE.blocks[0].links, 1):
        hand.drag(*link)
        assert {name: hand.view.point_of(name) for name in places} == places
        assert len(hand.view.spots().strands[5]) == count
    assert "Click the background" in hand.pane.key.text()
    QTest.mouseClick(hand.port, LEFT, pos=QPoint(3, 3))
    assert hand.document.problem == BRIDGE and hand.view.figure().answer.result.status == "optimal"
    hand.document.undo_stack.undo()
    assert hand.links == BRIDGE.blocks[0].links[:-1]


def test_a_network_is_wired_by_keyboard(user):
    hand = Hand(user, bridge(links=()))
    hand.press(Key.Key_Right, Key.Key_Right, Key.Key_I, Key.Key_L, Key.Key_Right, Key.Key_Return)
    hand.press(Key.Key_L, Key.Key_Escape, Key.Key_Right, Key.Key_Right, Key.Key_O)
    assert hand.links == (("in", "A"), ("A", "C"), ("C", "out"))
    hand.document.select(["E", "D", "B"])
    hand.press(Key.Key_K, held=Held.ControlModifier)
    assert hand.links[3:] == (("E", "D"), ("D", "B"))
    hand.document.select(["E"])
    hand.press(Key.Key_K, Key.Key_R)
    assert hand.links[3:] == (("D", "B"), ("D", "E"))
    hand.press(Key.Key_Delete)
    assert hand.links[3:] == (("D", "B"),)


def test_a_two_way_link_is_one_line_and_is_deleted_as_one(user):
    hand = Hand(user, BRIDGE)
    hand.drag("A", "E", Held.ShiftModifier)
    assert len(hand.links) == 11 and len(hand.view.spots().strands[5]) == 10
    hand.click_link("AE")
    assert "A ↔ E" in hand.pane.key.text()
    assert [each.text().split("\t")[0] for each in hand.pane.menu().actions()] == ["&Delete Link", "Make One-&Way"]
    hand.press(Key.Key_Delete)
    assert set(hand.links) == set(BRIDGE.blocks[0].links) - {("A", "E")}


@pytest.mark.parametrize(
    ("problem", "link", "reason"),
    [
        (BRIDGE, ("in", "out"), "never fail"),
        (BRIDGE, "AB", "already linked"),
        (bridge(links=(), paths=list(itertools.combinations("ABCDE", 3))), "AB", "stays as paths"),
    ],
)
def test_a_link_that_cannot_be_made_changes_nothing(user, problem, link, reason):
    hand = Hand(user, problem)
    hand.drag(*link)
    assert hand.document.problem == problem and reason in hand.pane.key.text()


def test_paths_become_links_at_the_first_edit(user):
    hand = Hand(user, bridge(links=(), paths=map(list, ["AB", "CD", "AED", "CEB"])))
    hand.drag("A", "D")
    assert set(hand.links) == {*BRIDGE.blocks[0].links, ("A", "D")} and not hand.document.problem.blocks[0].paths


def test_the_selection_is_the_documents(user):
    hand = Hand(user, BRIDGE)
    hand.click("C")
    hand.click("A", Held.ControlModifier)
    assert set(hand.document.selection) == {"C", "A"}
    hand.click("A", Held.ControlModifier)
    hand.press(Key.Key_Right)
    assert hand.document.selection == ("D",)
    hand.press(Key.Key_Escape)
    assert hand.document.selection == ()


def test_zoom_holds_the_point_under_the_wheel_and_deletes_no_row(user):
    hand = Hand(user, BRIDGE)
    hand.click("E")
    hand.press(*[Key.Key_Plus] * 4)
    at, zoom = QPointF(hand.view.point_of("E")), hand.view.zoom
    turn = QPoint(), QPoint(0, 120), Qt.MouseButton.NoButton, Held.NoModifier, Qt.ScrollPhase.NoScrollPhase, False
    QApplication.sendEvent(hand.port, QWheelEvent(at, at, *turn))
    assert hand.view.zoom > zoom and (hand.view.point_of("E") - at.toPoint()).manhattanLength() < 4
    hand.press(Key.Key_Minus, held=Held.ControlModifier)
    assert hand.document.problem == BRIDGE
    before, middle = hand.view.point_of("E"), Qt.MouseButton.MiddleButton
    QTest.mousePress(hand.port, middle, pos=QPoint(50, 50))
    QTest.mouseMove(hand.port, QPoint(80, 70))
    QTest.mouseRelease(hand.port, middle, pos=QPoint(80, 70))
    assert hand.view.point_of("E") - before == QPoint(30, 20)
    hand.press(Key.Key_0)
    assert hand.view.horizontalScrollBar().maximum() == hand.view.verticalScrollBar().maximum() == 0


def test_a_large_unfinished_system_is_drawn_and_kept_while_the_window_is_resized(user):
    hand = Hand(user, Problem([Subsystem(f"<b>Part {number}") for number in range(400)]))
    figure = hand.view.figure()
    user.window.resize(1200, 700)
    assert hand.view.figure() is figure and not hand.pane.worker.busy
    hand.document.select(["<b>Part 399"])
    assert hand.port.rect().contains(at := hand.view.point_of("<b>Part 399"))
    assert hand.view.tip_at(QPointF(at)) == "<b>Part 399"


@pytest.mark.parametrize("seed", range(10))
def test_any_structure_is_drawn_however_broken(qapp, seed):
    draw, names = random.Random(seed), [*"ABCDEFXYZ", "in", "out", "", "?"]

    def some(most):
        return draw.choices(names, k=draw.randint(0, most))

    def block(name):
        links = [draw.choices(names, k=draw.choice([2] * 9 + [1])) for _ in range(draw.choice([0, 40]))]
        paths = [some(3) for _ in range(draw.choice([0, 0, 3]))]
        kind = draw.choice(["series", "parallel", "network", "network", "?"])
        return Block(name, some(7), arrangement=kind, links=links, paths=paths, needs=draw.choice([None, 0, 9, 1.5]))

    for _ in range(15):
        problem = Problem([Subsystem(name) for name in some(12)], blocks=list(map(block, "XYZ")))
        figure = Diagram(problem, 0, LIGHT, pane=(600, 300))
        assert len(figure.layout.nodes) == len(problem.items) and Spots(figure).nodes and png_bytes(figure)


def test_rows_are_grouped_from_the_context_menu_and_then_linked(user):
    hand = Hand(user, replace(BRIDGE, blocks=()))
    for name in "ABCDE":
        hand.click(name, Held.ControlModifier)
    next(each for each in hand.pane.menu().actions() if "network" in each.iconText().lower()).trigger()
    hand.settle()
    assert sorted(hand.document.problem.blocks[0].members) == list("ABCDE")
    hand.view.setFocus()
    hand.press(Key.Key_U)
    for link in BRIDGE.blocks[0].links:
        hand.drag(*link)
    hand.press(Key.Key_Escape)
    assert hand.links == BRIDGE.blocks[0].links and hand.view.figure().answer.result.status == "optimal"


@pytest.mark.parametrize("others", [0, 200])
def test_members_selected_elsewhere_are_linked_while_the_diagram_is_out_of_view(user, others):
    problem = bridge(links=())
    user.load(replace(problem, subsystems=[*problem.subsystems, *(Subsystem(f"S{at}") for at in range(others))]))
    user.window.document.select(["A", "B"])
    user.window.diagram.link.trigger()
    user.qtbot.waitUntil(lambda: user.problem.blocks[0].links == (("A", "B"),))
    assert not user.window.diagram.isVisible()
