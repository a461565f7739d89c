"""What a first-time user sees: where the keyboard is, whole lines of text, and words that fit the case."""

from dataclasses import replace
from decimal import Decimal
from io import BytesIO
from pathlib import Path

import pytest
from pypdf import PdfReader
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QStyle, QStyleOptionComboBox

import redalloc
from redalloc.analyses.sensitivity import Sensitivity, Swing, sensitivity
from redalloc.problem.definition import Goal
from redalloc.text.advice import sensitivity_caption
from redalloc_gui.drawing.diagram import Diagram
from redalloc_gui.drawing.tornado import Tornado
from redalloc_gui.panes.tabs import SensitivityPane
from redalloc_gui.report.content import WIDTH, Text
from redalloc_gui.report.pdf import pdf_bytes
from redalloc_gui.rules import rule as rules
from redalloc_gui.theme import LIGHT

CASES = Path(__file__).parent.parent / "cases"


def case(name):
    return redalloc.load(CASES / f"{name}.redalloc")


def printed(*blocks):
    return [" ".join(page.extract_text().split()) for page in PdfReader(BytesIO(pdf_bytes(blocks, "Test"))).pages]


def tornado_text(user, problem):
    user.load(problem)
    found = sensitivity(problem, user.window.solver.current.result, 2, None)
    return printed(Text("note", sensitivity_caption(problem, found)), Tornado(problem, found, WIDTH, LIGHT))[0]


def test_a_list_reached_by_f6_shows_that_it_has_the_keyboard(user):
    goal, option = user.window.budgets.goal, QStyleOptionComboBox()
    user.window.rules.enter()
    user.press(Qt.Key.Key_F6)
    goal.initStyleOption(option)
    assert goal.hasFocus()
    assert option.state & QStyle.StateFlag.State_KeyboardFocusChange


def test_links_show_two_whole_lines(start):
    links = start(CASES / "bridge.redalloc").window.rules.form.controls[rules.LINKS]
    assert links.isVisible()
    assert links.viewport().height() >= 2 * links.fontMetrics().lineSpacing() + 4


def test_the_tornado_does_not_ask_for_a_design_that_is_there(user):
    pane = user.window.findChild(SensitivityPane)
    pane.start(None)
    pane.start(user.window.solver.current)
    pane.worker.drop()
    assert pane.canvas._note == "Drawing the chart…"


def test_the_tornado_of_a_repairable_system_speaks_of_unavailability(user):
    text = tornado_text(user, case("supplies"))
    assert "The unavailability, now 3.54e-7" in text and "Unavailability of the system" in text
    assert "probability" not in text


def test_the_tornado_leaves_out_the_best_design_when_nothing_is_known_of_it(user):
    problem = case("trains")
    assert "Recommendation" in tornado_text(user, problem)
    text = tornado_text(user, replace(problem, goal=Goal("Cost", Decimal("0.99999"))))
    assert "Pump" in text and "Recommendation" not in text and "not settled" not in text


def test_a_long_tornado_fills_the_page_and_goes_on_under_its_axis(qapp):
    problem = case("bridge")
    swings = tuple(Swing(at % 5, 0, True, 0.005, 0.02, (False, False)) for at in range(40))
    chart = Tornado(problem, Sensitivity(2, 0.01, swings, 0), WIDTH, LIGHT)
    pages = printed(*[Text("body", "Words.")] * 20, chart)
    assert [page.count("Recommendation") for page in pages] == [1, 1]
    assert sum(page.count("holds") for page in pages) == 40


@pytest.mark.parametrize("width", [WIDTH / 2, WIDTH, WIDTH * 1.6])
def test_not_fitted_is_printed_whole_in_the_diagram(user, width):
    user.load(case("supplies"))
    text = printed(Diagram(user.window.solver.current, width, LIGHT, least_scale=0))[0]
    assert "not fitted" in text.replace("ﬁ", "fi") and "…" not in text


def test_a_first_row_is_not_marked_wrong_for_want_of_a_budget(user):
    problem, form = case("bridge"), user.window.rules.form
    unlimited = replace(problem.resources[0], budget=None)
    user.load(replace(problem, resources=(unlimited,)))
    user.window.document.select(["A"])
    assert user.window.solver.current.has_design and not form.causes
    user.load(replace(problem, resources=(unlimited, replace(problem.resources[0], name="Mass"))))
    user.window.document.select(["A"])
    assert "nothing limits" in form.causes[rules.MAX]


def test_a_long_title_shows_its_start_once_it_is_typed(user):
    title = user.window.system.title
    title.setFocus()
    user.type("A long title " * 9 + "\t")
    assert "A long title" in user.problem.title and title.cursorPosition() == 0
