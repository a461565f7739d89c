import itertools
from dataclasses import replace
from decimal import Decimal as D

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLabel

import redalloc
from redalloc import Block, Component, Problem, Resource, Subsystem
from redalloc.problem import fields
from redalloc.problem.numbers import Draft
from redalloc.structure.editing.arrangement import rearranged
from redalloc_gui.rules import rule as rules
from tests.known import ROOT

Key, CTRL = Qt.Key, Qt.KeyboardModifier.ControlModifier
FAILURE_KEYS = {each.key for each in fields.FAILURE_FIELDS}


def part(name="", mtbf=1000):
    return Component(name, mtbf=mtbf, use={"Cost": 2})


PLANT = Problem(
    [
        Subsystem("A", [part()], max=2, common_cause=0.1),
        Subsystem("B", [part()], max=3),
        Subsystem("C", [part("Cheap"), part("Dear", 5000)], max=3),
    ],
    [Resource("Cost", 20)],
    mission_time=100,
    blocks=[Block("Pair", ["A", "B"], arrangement="parallel")],
)


@pytest.fixture
def user(start):
    user = start()
    user.load(PLANT)
    user.window.rules.more.click()
    return user


def control(user, rule):
    return user.window.rules.form.controls[rule]


def select(user, *names):
    user.window.document.select(names)


def begin(user, rule, text):
    user.window.rules.more.setChecked(user.window.rules.more.isChecked() or not control(user, rule).isVisible())
    assert rule in user.window.rules.form.in_use()
    control(user, rule).setFocus()
    control(user, rule).selectAll()
    user.press(Key.Key_Delete)
    user.type(text)


def give(user, rule, text):
    begin(user, rule, text + "\n")


def item(user, name):
    return next(each for each in user.problem.items if each.name == name)


def said(user):
    return user.window.rules.message.label.text()


def test_every_rule_of_a_subsystem_and_its_component_is_entered_and_undone(user):
    select(user, "B")
    user.pick(control(user, rules.REDUNDANCY), "Cold standby")
    typed = {rules.REQUIRED: "2", rules.MIN: "2", rules.MAX: "5", rules.SWITCH: "99.9%", rules.NOTES: "<b>n"}
    typed |= {rules.DUTY_CYCLE: "0.5", rules.ERROR_FACTOR: "3"}
    for rule, text in (typed | {rules.PART_NUMBER: "007", rules.PART_NOTES: "p"}).items():
        give(user, rule, text)
    unit = replace(part(), duty_cycle=0.5, error_factor=3, part_number="007", notes="p")
    rest = {"redundancy": "cold_standby", "switch_reliability": 0.999, "notes": "<b>n"}
    assert item(user, "B") == Subsystem("B", [unit], required=2, min=2, max=5, **rest)
    for _ in range(10):
        user.press(Key.Key_Z, CTRL)
    assert user.problem is PLANT
    assert control(user, rules.MAX).text() == "3"


def test_every_rule_of_a_block_is_entered(user):
    select(user, "Pair")
    typed = {rules.NEEDS: "2", rules.REQUIRED: "2", rules.MIN: "3", rules.MAX: "Any", rules.COMMON_CAUSE: "2%"}
    for rule, text in (typed | {rules.NOTES: "n"}).items():
        give(user, rule, text)
    rest = {"max": "any", "common_cause": 0.02, "notes": "n"}
    assert item(user, "Pair") == replace(PLANT.blocks[0], needs=2, required=2, min=3, **rest)


def test_every_number_of_the_file_has_a_field(user):
    numbers = {each.key for each in (*fields.SUBSYSTEM_FIELDS, *fields.BLOCK_FIELDS, *fields.COMPONENT_FIELDS)}
    assert numbers - {rule.key for rule in user.window.rules.form.controls} == {*FAILURE_KEYS, "own_count"}


def test_mixed_values_show_as_such_and_only_the_edited_field_changes(user):
    select(user, "A", "B")
    assert (control(user, rules.MAX).text(), control(user, rules.MAX).placeholderText()) == ("", "mixed")
    user.press(Key.Key_F4)
    user.type("\t" * 12)
    assert user.problem is PLANT
    give(user, rules.MIN, "2")
    assert user.problem.subsystems == (*(replace(each, min=2) for each in PLANT.subsystems[:2]), PLANT.subsystems[2])
    begin(user, rules.COMMON_CAUSE, "\t")
    assert item(user, "A").common_cause is None
    assert user.window.document.undo_stack.count() == 2


def test_a_subsystem_and_a_block_share_their_counts_only(user):
    select(user, "Pair", "C")
    assert not {rules.ARRANGEMENT, rules.FORM, rules.MIXING} & user.window.rules.form.in_use().keys()
    give(user, rules.MAX, "any")
    assert (item(user, "Pair").max, item(user, "C").max) == ("any", None)


def test_optional_is_offered_only_where_it_can_be(user):
    box = control(user, rules.OPTIONAL)
    select(user, "C")
    assert not box.isVisible()
    select(user, "A")
    box.click()
    select(user, "A", "B")
    assert box.checkState() == Qt.CheckState.PartiallyChecked
    for low in (0, None, 0):
        box.click()
        assert (item(user, "A").min, item(user, "B").min) == (low, low)


def test_one_alternative_or_all_are_edited(user):
    select(user, "C")
    chooser = user.window.rules.form.component
    begin(user, rules.PART_NUMBER, "first")
    user.pick(chooser, "Dear")
    user.pick(control(user, rules.FORM), "FIT")
    assert "now read as FIT" in said(user)
    user.pick(chooser, "All of them")
    give(user, rules.DUTY_CYCLE, "0.5")
    control(user, rules.MIXING).click()
    found = [(each.part_number, each.failure_rate, each.duty_cycle) for each in item(user, "C").components]
    assert found == [("first", None, D("0.5")), ("", D("5e-6"), D("0.5"))]
    assert item(user, "C").mixing


def test_the_panel_follows_the_tree_to_an_alternative(user):
    user.go(user.window.system.model.row_of((2, 1)), "Rule")
    user.press(Key.Key_F2)
    assert control(user, rules.REQUIRED).hasFocus()
    give(user, rules.PART_NUMBER, "second")
    give(user, rules.DUTY_CYCLE, "0.5")
    found = [(each.part_number, each.duty_cycle) for each in item(user, "C").components]
    assert found == [("", None), ("second", D("0.5"))]


def test_the_voter_dialog_changes_the_chosen_alternative(user):
    def voter(dialog):
        dialog.amount.setText("1")
        dialog.accept()

    select(user, "C")
    user.pick(user.window.rules.form.component, "Dear")
    user.in_dialog(voter)
    user.window.rules.form.use.click()
    assert [each.use["Cost"] for each in item(user, "C").components] == [2, (2, 5, 7)]


def test_bad_text_is_kept_and_marked(user):
    select(user, "A")
    give(user, rules.MAX, "lots")
    select(user, "B")
    assert said(user) == ""
    select(user, "B", "A")
    user.settle()
    assert said(user) == "" and '"lots" is not a number' in user.window.result.verdict.label.text()
    assert "Max units of &quot;A&quot;" in control(user, rules.MAX).toolTip()
    select(user, "A")
    assert (item(user, "A").max, control(user, rules.MAX).text()) == (Draft("lots"), "lots")


@pytest.mark.parametrize(
    ("rule", "then"), [(rules.MAX, "Save"), (rules.MAX, "select"), (rules.NOTES, "Solve"), (rules.NOTES, "Undo")]
)
def test_typing_goes_to_the_rows_that_it_was_for(user, tmp_path, rule, then):
    select(user, "A")
    begin(user, rule, "7")
    user.file_name = tmp_path / "p.redalloc"
    if then == "select":
        select(user, "B")
    elif then == "Undo":
        user.press(Key.Key_Z, CTRL)
        assert user.problem is PLANT
        user.choose("Redo")
    else:
        user.choose(then)
    problem = redalloc.load(user.file_name) if then == "Save" else user.problem
    assert (str(getattr(problem.subsystems[0], rule.key)), problem.subsystems[1]) == ("7", PLANT.subsystems[1])
    assert user.window.document.selection == (("B",) if then == "select" else ("A",))


def test_the_keyboard_reaches_every_field_and_comes_back(user):
    window = user.window
    select(user, "C")
    user.press(Key.Key_F4)
    form, reached = window.rules.form, []
    while form.isAncestorOf(window.focusWidget()):
        reached.append(window.focusWidget())
        user.type("\t")
    assert [each for each in reached if each not in (form.component, form.use)] == list(form.in_use().values())
    assert form.component in reached and form.use in reached
    assert window.focusWidget() is window.rules.more
    user.type("\t")
    assert window.focusWidget() is window.budgets.goal
    user.press(Key.Key_F6, Qt.KeyboardModifier.ShiftModifier)
    user.type("9")
    assert control(user, rules.REQUIRED).text() == "9"
    user.press(Key.Key_Escape)
    assert window.system.view.hasFocus()
    assert (user.problem, control(user, rules.REQUIRED).text()) == (PLANT, "")


def test_a_network_is_typed_as_links_or_paths(user, tmp_path):
    bridge = redalloc.load(ROOT / "tests/cases/bridge.redalloc")
    user.load(replace(bridge, blocks=[Block("Bridge", list("ABCDE"))]))
    select(user, "Bridge")
    user.pick(control(user, rules.ARRANGEMENT), "Network")
    assert control(user, rules.LINKS).toPlainText() == "in > A > B > C > D > E > out"
    give(user, rules.LINKS, "in > A > B > out; in > C > D > out; A > E > D; C > E > B")
    assert set(item(user, "Bridge").links) == set(bridge.blocks[0].links)
    give(user, rules.PATHS, "A, B; C, D")
    assert (item(user, "Bridge").paths, item(user, "Bridge").links) == ((("A", "B"), ("C", "D")), ())
    assert "links were dropped" in said(user) and '"E"' in said(user)
    for rule, text, cause in ((rules.LINKS, "in > A >", "needs a name"), (rules.PATHS, '"A, B', "do not close")):
        give(user, rule, text)
        user.settle()
        assert user.window.solver.faults
        redalloc.save(user.problem, tmp_path / "p.redalloc")
        user.load(redalloc.load(tmp_path / "p.redalloc"))
        select(user, "Bridge")
        assert control(user, rule).toPlainText() == text
        assert cause in control(user, rule).toolTip()


@pytest.mark.parametrize("needs", [None, 1, 2, 3])
@pytest.mark.parametrize("copies", [None, 2])
def test_a_block_that_becomes_a_network_gives_the_same_answer(needs, copies):
    block = Block("All", list("ABC"), arrangement="parallel" if needs else "series", needs=needs, max=copies)
    before, after = (redalloc.solve(replace(PLANT, blocks=[each])) for each in (block, rearranged(block, "network")))
    assert after.unreliability == pytest.approx(before.unreliability, rel=1e-12)


def test_the_project_has_notes_of_several_lines(user):
    user.go(5, "Name")
    user.press(Key.Key_F4)
    user.type("one")
    user.press(Key.Key_Return, Qt.KeyboardModifier.ShiftModifier)
    user.type("two\n")
    assert user.problem == replace(PLANT, notes="one\ntwo")


def with_item(name, **changes):
    def changed(items):
        return [replace(each, **changes) if each.name == name else each for each in items]

    return replace(PLANT, subsystems=changed(PLANT.subsystems), blocks=changed(PLANT.blocks))


def test_show_me_lands_on_the_field_though_it_is_folded_away(user):
    user.window.rules.more.click()
    for name, changes, rule in [
        ("B", {"min": 9}, rules.MIN),
        ("B", {"switch_reliability": 0.5}, rules.SWITCH),
        ("C", {"components": [part(), replace(part(), duty_cycle=4)]}, rules.DUTY_CYCLE),
        ("Pair", {"needs": 3}, rules.NEEDS),
        ("Pair", {"needs": 2, "arrangement": "series"}, rules.NEEDS),
        ("Pair", {"arrangement": "ring"}, rules.ARRANGEMENT),
        ("Pair", {"arrangement": "network"}, rules.LINKS),
        ("Pair", {"paths": [["A"]]}, rules.PATHS),
        ("Pair", {"redundancy": "cold_standby", "max": 2}, rules.REDUNDANCY),
        ("B", {"crews": 0}, rules.CREWS),
        ("B", {"votes": ["1oo2"]}, rules.VOTES),
    ]:
        user.load(with_item(name, **changes))
        user.window.result.fix.click()
        assert user.window.document.selection == (name,)
        assert control(user, rule).hasFocus() and rule in user.window.rules.form.causes, changes


def test_no_field_covers_another_or_a_warning_and_no_caption_is_cut(user):
    user.load(with_item("Pair", arrangement="network"))
    panel = user.window.rules
    for width, names in itertools.product([960, 1366], [["C"], ["Pair"], ["Pair", "C"], []]):
        user.window.resize(width, 650)
        select(user, *names)
        panel.message.say("warning", "A warning that runs over two lines or more. " * 4)
        user.qtbot.wait(20)
        shown = [each for each in panel.form.children() if each.isWidgetType() and each.isVisible()]
        assert user.window.size().toTuple() == (width, 650) and shown
        assert all(panel.form.rect().contains(each.geometry()) for each in shown)
        assert not panel.form.geometry().intersects(panel.message.geometry())
        assert not any(a.geometry().intersects(b.geometry()) for a, b in itertools.combinations(shown, 2))
        assert all(each.width() >= each.minimumSizeHint().width() for each in shown if isinstance(each, QLabel))


def test_rules_that_are_seldom_used_fold_away_unless_they_are_set(user):
    user.window.rules.more.click()
    select(user, "B")
    assert list(user.window.rules.form.in_use()) == [rules.REQUIRED, rules.MAX, rules.REDUNDANCY, rules.OPTIONAL]
    user.pick(control(user, rules.REDUNDANCY), "Cold standby")
    assert control(user, rules.SWITCH).isVisible() and not control(user, rules.COMMON_CAUSE).isVisible()
    select(user, "A")
    give(user, rules.COMMON_CAUSE, "")
    assert control(user, rules.COMMON_CAUSE).hasFocus() and item(user, "A").common_cause is None


def test_an_error_is_shown_once(user):
    def times_shown(text):
        user.settle()
        return sum(text in each.text() for each in user.window.findChildren(QLabel) if each.isVisible())

    for title in ("Max", "MTBF (h)"):
        user.enter(1, title, "lots")
        user.go(1, title)
        assert times_shown("is not a number") == 1
        user.choose("Undo")
    user.choose("Solve as I Type")
    user.enter(1, "Max", "lots")
    user.go(1, "Rule")
    assert times_shown("is not a number") == 1
