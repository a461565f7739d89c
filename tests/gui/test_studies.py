"""Each kind of study shows what it uses and no more, and is built from File > New with clicks and keys."""

import json
import random
from dataclasses import fields as dataclass_fields
from dataclasses import replace
from decimal import Decimal as D

import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QAbstractButton, QComboBox, QLineEdit, QPlainTextEdit, QStyleOptionViewItem

import redalloc
from redalloc import Component, Goal, Problem, Resource, Subsystem
from redalloc.files.project import parse_project
from redalloc.files.saving import project_bytes
from redalloc.models.redundancy import MODELS
from redalloc.problem import fields
from redalloc.problem.numbers import Draft
from redalloc.problem.scenarios.definition import Scenario
from redalloc_gui.files.projects import examples
from redalloc_gui.rules import rule as rules
from redalloc_gui.rules.rule import Holder, Kind
from tests.gui.driver import column, titles
from tests.gui.test_building import Keys, Mouse
from tests.gui.test_tree import CTRL, Key, said
from tests.known import ROOT, case

KNOWN = json.loads((ROOT / "tests/cases/format-3.json").read_text("utf-8"))


def assert_answer(user, name):
    user.settle()
    assert not user.window.solver.faults
    result, known = user.window.solver.current.result, KNOWN[name]
    assert result.status == "optimal"
    assert result.unreliability == pytest.approx(known["unreliability"], rel=1e-10)
    for row, choice, design in zip(result.subsystems, result.choices, known["design"], strict=True):
        found = {"components": list(row.components), **choice._asdict()}
        assert {key: found[key] for key in design} == design
    return result


def number(key):
    return next(rule for rule in rules.IN_PANEL if rule.key == key)


def rules_in_view(user):
    return [rule.key for rule in user.window.rules.form.in_use()]


def boxes_in_view(bar):
    return [field.key for field, box in bar.boxes.items() if box.isVisible()]


def add_alternative(hand, name, line):
    hand.select(name)
    hand.user.press(Key.Key_L, CTRL)
    hand.user.type(line + "\n")


def test_a_repaired_duty_and_standby_plant(user):
    hand = Keys(user)
    hand.pick(user.window.system.study.measure, "Availability")
    hand.rows(user.window.budgets.view, "Cost\tk$\t420")
    hand.rows(
        hand.tree,
        "Pump\t6000\t3 days\t38\t\t2 of <=6, standby",
        "Blower\t9000\t=5*24\t21\t\tup to 4, warm standby",
        "Generator\t1500\t1 day\t64\t\tup to 4, cold standby",
        "Controller\t40000\t12\t9\t\tup to 3",
    )
    for name, key, text in [
        *(("Pump", "crews", "1"), ("Pump", "start_failure", "2%"), ("Blower", "dormancy", "20%")),
        *(("Generator", "start_failure", "0.01"), ("Controller", "crews", "1")),
    ]:
        hand.rule(name, number(key), text)
    assert_answer(user, "duty-standby")


def test_a_gas_train_with_sizes_a_load_curve_and_a_price_for_lost_output(user):
    hand, budgets = Mouse(user), user.window.budgets
    hand.pick(user.window.system.study.measure, "Throughput")
    hand.rows(hand.tree, "Separator\t60000\t48\t\t\t900\t\tup to 2", "Compressor\t4000\t110\t100\t100\t9000\t\tup to 4")
    user.type("Cooler\t30000\t72\t100\t100\t1100\t\tup to 3\n")
    add_alternative(hand, "Compressor", "50%\t4000\t110\t50\t5400")
    add_alternative(hand, "Compressor", "34%\t4000\t110\t34\t4200")
    add_alternative(hand, "Cooler", "60%\t30000\t72\t60\t760")
    hand.select("Cooler")
    hand.push(user.window.rules.form.controls[rules.MIXING])
    hand.cell(budgets.load, 0)
    user.paste("Load\tMonths\n100%\t5\n70%\t4\n45%\t3\n")
    hand.pick(budgets.goal, "Least life-cycle cost")
    user.type("3\t20\t8%\n")
    assert assert_answer(user, "gas-train").life_cycle.total == pytest.approx(KNOWN["gas-train"]["objective"])


def test_a_safety_function(user):
    hand, study = Mouse(user), user.window.system.study
    hand.pick(study.measure, "Safety function")
    hand.form("λDU and λDD (FIT)")
    hand.fill(study.boxes[fields.MISSION_TIME], "10 years")
    hand.fill(study.boxes[fields.MAX_SPURIOUS_TRIPS], "0.03")
    hand.rows(
        hand.tree,
        "Sensors\t500\t800\t600\t8\t2.4\t0.2",
        "Logic\t20\t2000\t2e-6/h\t8\t14\t0.5",
        "Valves\t1500\t300\t1000\t2 days\t16\t1.1\t\t1oo2, 1oo3, 2oo3",
    )
    for name, intervals, beta in [
        ("Sensors", "6 months; 1 year; 2 years", "6%"),
        ("Logic", "1 y; 5 y", "2%"),
        ("Valves", "2190; 4380; 8760; 17520", "5%"),
    ]:
        hand.rule(name, rules.TEST_INTERVAL, intervals)
        hand.rule(name, rules.COMMON_CAUSE, beta)
    for name in ("Sensors", "Valves"):
        hand.rule(name, rules.TEST_COVERAGE, "95%")
    hand.rule("Logic", number("common_cause_detected"), "1%")
    add_alternative(hand, "Sensors", "Switch\t2000\t\t2000\t8\t0.5\t0.2")
    hand.pick(user.window.budgets.goal, "Least Cost to reach")
    user.type("SIL 3\n")
    result = assert_answer(user, "pressure-trip")
    assert (result.resources[0].used, user.window.budgets.target.text()) == (D("104.8"), "0.001")
    assert result.safety.spurious_trips_per_year == pytest.approx(KNOWN["pressure-trip"]["trips"])


@pytest.mark.parametrize("name", ["dormant-spares", "disk-array"])
def test_a_file_of_format_3_opens_with_its_answer_and_nothing_marked(start, name):
    user = start(ROOT / f"tests/cases/{name}.redalloc")
    assert_answer(user, name)
    model = user.window.system.model
    assert not any(model.cause(row, at) for row in range(model.rowCount()) for at in range(model.columnCount()))
    assert user.window.system.mission_time.isVisible()


def test_every_key_of_a_project_can_be_edited(user):
    def keys(kind):
        return {each.name for each in dataclass_fields(kind)} - {"name"}

    window, failure = user.window, {each.key for each in fields.FAILURE_FIELDS}
    in_panel = {holder: {rule.key for rule in rules.IN_PANEL if rule.holder is holder} for holder in Holder}
    assert keys(Subsystem) - in_panel[Holder.ITEM] - in_panel[Holder.SUBSYSTEM] == {"components", "own_vote"}
    assert keys(redalloc.Block) - in_panel[Holder.ITEM] - in_panel[Holder.BLOCK] == {"members", "own_count"}
    assert keys(Component) - in_panel[Holder.COMPONENT] - failure == {"rate_unit", "use", "test_use", "own_count"}
    assert keys(Goal) - {each.key for each in window.budgets.goals.boxes} == {"minimize"}
    assert set(window.system.study.boxes) == set(fields.PROJECT_FIELDS)


def test_each_model_shows_its_own_fields_and_no_others(user):
    user.window.rules.more.click()
    of_models = {field.key for model in MODELS.values() for field in (*model.fields, *model.component_fields)}
    for model in MODELS.values():
        user.pick(user.window.rules.form.controls[rules.REDUNDANCY], model.label)
        assert of_models & set(rules_in_view(user)) == {each.key for each in (*model.fields, *model.component_fields)}
        assert ("Used by" in titles(user.window.budgets.view)) == model.waits


def test_a_study_shows_only_what_it_uses(user):
    window = user.window
    window.rules.more.click()
    special = {"votes", "test_interval", "crews", "repair_cost", "duty_cycle", "max"}
    for name, wanted, boxes, has_load in [
        ("misra-sharma", {"duty_cycle", "max"}, [], False),
        ("repairable", {"crews", "max"}, [], False),
        ("gas-train", {"crews", "repair_cost", "max"}, [], True),
        ("pressure-trip", {"votes", "test_interval"}, ["mission_time", "max_spurious_trips"], False),
    ]:
        user.load(case(name))
        assert special & set(rules_in_view(user)) == wanted
        assert (boxes_in_view(window.system.study), window.budgets.load.isVisible()) == (boxes, has_load)
        assert ("Capacity" in titles(window.system.view)) == has_load


def test_changing_the_study_loses_nothing_and_shows_what_no_longer_fits(user):
    study, before = user.window.system.study, case("whole-life")
    user.load(before)
    user.pick(study.measure, "Safety function")
    assert "does not suit this study" in said(user)
    assert replace(user.problem, measure=before.measure) == before
    assert rules.MAX in user.window.rules.form.causes and "downtime_cost" in boxes_in_view(user.window.budgets.goals)
    user.load(Problem([Subsystem("A", [Component(mtbf=1000)], max=2)], mission_time=5))
    user.pick(study.measure, "Availability")
    assert (user.problem.subsystems[0].components[0].mtbf, titles(user.window.system.view)[2]) == (1000, "MTTR (h)")
    user.pick(study.measure, "Mission reliability")
    assert user.problem.subsystems[0].components[0] == Component(mtbf=1000)


def test_a_life_cycle_goal_keeps_its_kind_when_cleared_and_its_numbers_when_left(user):
    user.load(before := case("gas-train"))
    goals = user.window.budgets.goals
    user.pick(goals.kind, "Highest throughput")
    assert user.problem.goal is None and boxes_in_view(goals) == []
    user.pick(goals.kind, "Least life-cycle cost")
    assert user.problem == before
    user.press(Key.Key_Delete)
    user.type("\n")
    assert user.problem.goal == replace(before.goal, downtime_cost=Draft())


def test_a_life_cycle_cost_is_not_offered_in_kilograms(user):
    def offered(*resources, goal=None):
        user.load(replace(case("gas-train"), resources=resources, goal=goal))
        kind = user.window.budgets.goals.kind
        return [text for at in range(kind.count()) if "life-cycle" in (text := kind.itemText(at))]

    cost, mass = Resource("Cost", unit="k$"), Resource("Mass", unit="kg")
    assert offered(cost, mass) == ["Least life-cycle cost"]
    both = ["Least life-cycle cost, in Cost", "Least life-cycle cost, in Mass"]
    assert offered(cost, Resource("Mass")) == both
    assert offered(cost, mass, goal=replace(case("gas-train").goal, minimize="Mass")) == both


def test_every_price_is_captioned_with_the_unit_of_the_resource_that_is_minimized(user):
    def captions():
        goals, form = user.window.budgets.goals, user.window.rules.form
        named = [goals.captions[goals.boxes[each]] for each in (fields.DOWNTIME_COST, fields.YEARS)]
        named += [form.captions[form.controls[each]] for each in (rules.REPAIR_COST, rules.YEARLY_COST)]
        return [each.text() for each in named]

    pump = Subsystem("Pump", [Component(mtbf=8000, mttr=48, use={"Cost": 35})])
    user.load(
        Problem([pump], [Resource("Mass", unit="kg"), Resource("Cost")], goal=Goal("Cost", downtime_cost=4, years=20))
    )
    user.go(0, "Name")
    assert captions() == ["Cost of an hour down", "Years", "Repair cost", "Yearly cost"]
    user.enter(1, "Unit", "k$", user.window.budgets.view)
    assert captions() == ["Cost of an hour down (k$)", "Years", "Repair cost (k$)", "Yearly cost (k$)"]


@pytest.mark.parametrize("testing", [{"test_use": {"Cost": 1}}, {"proof_test_coverage": 0.9}, {}])
def test_the_time_between_overhauls_is_marked_and_shown_where_a_test_needs_it(user, testing):
    valve = Subsystem("Valve", [Component(lambda_du=1e-6, mttr=8, use={"Cost": 1}, **testing)], test_interval=8760)
    user.load(Problem([valve], [Resource("Cost")], measure="pfd"))
    user.settle()
    box = user.window.system.study.boxes[fields.MISSION_TIME]
    assert ("needs a value" in box.toolTip()) == bool(testing) == bool(user.window.solver.faults)
    if testing:
        user.window.result.fix.click()
        assert box.hasFocus()
        user.type("10 years\n")
        user.settle()
        assert not user.window.solver.faults and "needs a value" not in box.toolTip()


def test_a_load_curve_is_typed_pasted_in_megawatts_mended_and_deleted(user):
    user.load(replace(case("gas-train"), load=()))
    budgets = user.window.budgets
    user.go(0, "Load", budgets.load)
    user.paste("MW\n2,850\n1425\n2280\n")
    assert user.problem.load == ((1, 1), (D("0.5"), 1), (D("0.8"), 1)) and "2,850" in budgets.message.label.text()
    user.enter(1, "Load", "1.2", budgets.load)
    user.settle()
    user.window.result.fix.click()
    assert budgets.load.hasFocus() and budgets.load.currentIndex().data() == "1.2"
    user.choose("Delete Rows")
    user.enter(2, "Load", "40%\t6", budgets.load)
    assert user.problem.load == ((1, 1), (D("0.8"), 1), (D("0.4"), 6))


def test_spares_use_none_of_a_resource_and_a_test_follows_its_resource(user):
    user.load(Problem([Subsystem("A", [Component(mtbf=9)], redundancy="cold_standby")], [Resource("Power")]))
    user.go(0, "Used by", user.window.budgets.view)
    user.paste("running units")
    assert user.problem.resources[0].running_only
    user.load(case("pressure-trip"))
    user.enter(0, "Resource", "Price", user.window.budgets.view)
    assert user.problem.subsystems[1].components[0].test_use == {"Price": D("0.5")}


def test_todays_vote_names_its_device_and_a_channel_takes_several_parts(user):
    user.load(case("pressure-trip"))
    view = user.window.system.view
    user.enter(1, "Today", "2 of 3\n1oo1")
    user.go(0, "Name")
    user.window.rules.form.controls[rules.OWN_TEST_INTERVAL].setFocus()
    user.type("2 years\n")
    assert column(view, "Today")[:4] == ["", "2oo3", "1oo1", ""]
    today = redalloc.evaluate(user.problem)
    assert (today.subsystems[0].components, today.choices[0].vote, today.choices[0].test_interval) == (
        (0, 3),
        "2oo3",
        17520,
    )
    user.go(3, "Name")
    user.choose("Add Part to Channel")
    user.pick(user.window.system.form, "Row by row")
    user.go(4, "Given as")
    user.paste("λD and diagnostic coverage (FIT)\t1000\t60%\t\t8")
    valve, solenoid = user.problem.subsystems[2].components
    assert valve.channel == solenoid.channel != "" and column(view, "Name")[4].endswith("and")
    assert (solenoid.lambda_d, solenoid.diagnostic_coverage, solenoid.mttr) == (D("1e-6"), D("0.6"), 8)
    assert redalloc.evaluate(user.problem).unreliability > today.unreliability
    user.go(4, "Name")
    user.choose("Delete Row")
    assert [part.channel for part in user.problem.subsystems[2].components] == [""]


def test_deleting_a_row_keeps_the_channel_names_that_were_typed_on_other_rows(user):
    problem = case("pressure-trip")
    *others, valves = problem.subsystems
    channels = {"Body": "Main", "Solenoid": "Mian", "Other valve": ""}
    parts = tuple(replace(valves.components[0], name=name, channel=each) for name, each in channels.items())
    user.load(replace(problem, subsystems=(*others, replace(valves, components=parts))))
    user.go(5, "Name")
    user.choose("Delete Row")
    assert [part.channel for part in user.problem.subsystems[2].components] == ["Main", "Mian"]
    assert "no other part has the same Channel" in " ".join(redalloc.solve(user.problem).remarks)


def test_a_rule_that_cannot_be_read_stays_in_its_cell_with_the_reason(user):
    user.enter(0, "Rule", "3oo2")
    view = user.window.system.view
    assert column(view, "Rule")[0] == "3oo2"
    user.go(0, "Rule")
    user.settle()
    assert "needs more than it has" in column(view, "Rule", Qt.ItemDataRole.ToolTipRole)[0]
    assert "needs more than it has" in user.window.result.verdict.label.text()
    assert not user.window.rules.message.isVisible()
    user.enter(0, "Rule", "N+1")
    assert user.problem.subsystems[0] == replace(case().subsystems[0], min=2, max=2)


def test_copied_text_that_looks_like_a_date_is_marked_and_pastes_back_as_it_was(user):
    user.enter(0, "Name", "1/2")
    user.go(0, "Name")
    user.press(Key.Key_Right, Qt.KeyboardModifier.ShiftModifier)
    user.choose("Copy")
    copied = QGuiApplication.clipboard().text()
    assert copied == "'1/2\t0.2\n"
    user.settle()
    user.window.result.view.selectAll()
    user.window.result.view.copy()
    assert "\n'1/2\t6\t" in QGuiApplication.clipboard().text() and "\t7.2\t" in QGuiApplication.clipboard().text()
    user.choose("Undo")
    user.go(0, "Name")
    user.paste(copied)
    assert user.problem.subsystems[0].name == "1/2"


def test_the_papers_example_has_few_controls_on_the_side_of_its_input(user):
    window, kinds = user.window, (QAbstractButton, QComboBox, QLineEdit, QPlainTextEdit)
    panes = window.system, window.rules, window.budgets
    controls = [each for pane in panes for kind in kinds for each in pane.findChildren(kind) if each.isVisible()]
    assert len(controls) <= 11


def test_names_and_numbers_are_whole_in_every_example_on_a_small_laptop(user):
    window = user.window
    window.resize(1280, 650)  # What a screen of 1280 by 720 leaves beside a title bar and a task bar.
    user.choose("Solve as I Type")
    for path in examples():
        user.load(redalloc.load(path))
        user.qtbot.wait(10)
        assert window.size().toTuple() == (1280, 650)
        for view in (window.system.view, window.budgets.view):
            model, shown = view.model(), [at for at, title in enumerate(titles(view)) if title != "Rule"]
            assert not view.horizontalScrollBar().maximum(), path
            for index in (model.index(row, at) for row in range(model.rowCount()) for at in shown):
                option = QStyleOptionViewItem()
                option.initFrom(view)
                option.widget, option.rect = view, view.visualRect(index)
                view.itemDelegate().initStyleOption(option, index)
                assert option.text == (index.data() or ""), path


def test_whatever_is_typed_anywhere_in_any_study_is_saved_and_undone(user, steps=40, seed=1):
    window, draw = user.window, random.Random(seed)
    texts = ["", "0", "1", "2", "50%", "1e-6", "x", "1 y; 2 y", "2oo3", "3x50%", "N+1", "=1/0", "SIL 2", "-1", "nan"]
    user.choose("Solve as I Type")
    window.rules.more.click()

    def type_in_a_table():
        view = draw.choice([window.system.view] * 4 + [window.budgets.view, window.budgets.load])
        view.go_to(draw.randrange(view.sheet.rowCount()), draw.randrange(view.sheet.columnCount()))
        if view.sheet.takes_input(view.currentIndex().row(), view.currentIndex().column()):
            view.sheet.setData(view.currentIndex(), draw.choice(texts))

    def type_in_a_box():
        typed = [each for rule, each in window.rules.form.in_use().items() if rule.kind in (Kind.NUMBER, Kind.LINE)]
        boxes = [*typed, *window.system.study.boxes.values(), *window.budgets.goals.boxes.values()]
        for box in draw.sample([each for each in boxes if each.isVisible()] or [window.system.title], 1):
            box.setText(draw.choice(texts))
            box.setModified(True)
            box.commit()

    def choose():
        lists = [each for rule, each in window.rules.form.in_use().items() if rule.kind is Kind.CHOICE]
        box = draw.choice([*lists, window.system.study.measure, window.system.form, window.budgets.goal])
        user.pick(box, box.itemText(draw.randrange(box.count())))

    for name in ("gas-train", "pressure-trip", "dormant-spares", "supplies"):
        user.load(first := case(name))
        for step in range(steps):
            if step == steps // 2:
                window.document.edit_scenarios("Add Scenario", [Scenario("Other")], "Other")
            draw.choice([type_in_a_table, type_in_a_table, type_in_a_box, choose])()
            assert parse_project(project_bytes(window.document.project), "") == window.document.project
            if step % 10 == 0:
                window.system.grab()
        window.document.undo_stack.setIndex(0)
        assert user.problem is first
