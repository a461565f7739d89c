"""The answer as a decision: today's fixed design, the way from it, the lean design, and what holds a design back."""

import itertools
import json
import math
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import redalloc
from redalloc import Block, Component, Goal, Problem, ProblemError, Resource, Subsystem
from redalloc.analyses.answer import Settings, answer
from redalloc.analyses.comparison import comparison
from redalloc.analyses.life_cycle import price_range
from redalloc.analyses.outlook import usual_resource
from redalloc.analyses.over_time import over_time
from redalloc.analyses.second_thoughts import second_thoughts
from redalloc.cli import main
from redalloc.problem.scenarios.definition import Change, Scenario
from redalloc.text import decision
from redalloc.text.comparison import figure_lines, sides_of
from redalloc.text.differences import changes_line
from redalloc.text.life import over_time_note
from tests.known import CASES, case, changed
from tests.reviews import design_cells, sheets_of, station


def row(name, q, cost, today=None, **rules):
    use = {} if cost is None else {"Cost": cost}
    return Subsystem(name, [Component(failure_probability=q, use=use, own_count=today)], **rules)


def plant(*rows, budget=None, **more):
    return Problem(rows, [Resource("Cost", budget, "k$")], **more)


def solved(problem):
    return answer(problem, Settings())


def run(capsys, *arguments):
    return main([str(each) for each in arguments]), *capsys.readouterr()


def test_an_empty_cell_of_todays_design_is_the_minimum_and_never_the_recommended_count():
    found = solved(
        plant(row("Pump", 0.1, 5, today=2), row("Computer", 0.001, 4, today=2), row("Fan", 0.2, 1), budget=22)
    )
    assert (found.today.result.counts, found.result.counts) == ((2, 2, 1), (3, 1, 3))
    assert decision.today_line(found) == "Today's design has reliability 0.791999."
    assert decision.against_today(found) == "Against today: 20.8 times fewer failures, for 3 k$ more Cost."
    assert changes_line(decision.changes_from_today(found)) == "Add a third Pump · Add 2 × Fan · Remove one Computer"
    assert decision.lost_spares_line(found) == 'Unlike today, one failure stops the system in "Computer".'
    assert design_cells(found.problem)["Change"] == ["add 1", "remove 1", "add 2"]


def test_today_is_held_to_the_target_and_a_design_that_cannot_work_says_why():
    problem = plant(row("Pump", 0.1, 5, today=2), goal=Goal("Cost", 0.99))
    assert decision.today_line(solved(problem)).endswith("0.990000 and meets the target.")
    assert decision.against_today(solved(problem)) == "Keep today's design."
    assert "misses the target" in decision.today_line(solved(replace(problem, goal=Goal("Cost", 0.9901))))
    assert "needs at least 1" in decision.today_line(solved(changed(problem, part={"own_count": 0})))


def test_a_swap_a_block_and_a_part_that_the_scenario_changes_are_each_named():
    old, new = (Component(name, failure_probability=q, use={"Cost": 1}) for name, q in (("Old", 0.3), ("New", 0.01)))
    spare = Block("Backup", ["Engine", "Starter"], min=0, max=1)
    base = plant(
        Subsystem("Radio", [replace(old, own_count=1), new], max=1),
        *(row(name, 0.1, 1, max=1) for name in ("Grid", "Engine", "Starter")),
        budget=9,
        blocks=[Block("Supply", ["Grid", "Backup"], arrangement="parallel"), spare],
    )
    found = answer(changed(base, 1, {"failure_probability": 0.2}), Settings(), base=base)
    assert changes_line(decision.changes_from_today(found)).split(" · ") == [
        "Add Backup",
        "Radio: 1 × New in place of 1 × Old",
        "Grid as the scenario has it",
    ]
    assert found.today.result == redalloc.evaluate(base)


def test_a_scenario_with_another_mission_is_not_set_against_today():
    pump = Subsystem("Pump", [Component(mtbf=100, use={"Cost": 1}, own_count=1)])
    base = plant(
        pump, budget=3, mission_time=10, scenarios=[Scenario("Long", [Change("project", "", {"mission_time": 99})])]
    )
    lines = {each.label: each.texts for each in figure_lines(sides_of(comparison(base, Settings())))}
    assert lines["Failures against today"] == ["", "110× fewer", ""]
    assert "another mission time" in decision.against_today(
        answer(replace(base, mission_time=99), Settings(), base=base)
    )


@settings(max_examples=60, derandomize=True, deadline=None)
@given(
    st.lists(st.tuples(st.sampled_from(["0.5", "0.2", "0.02", "0.001"]), st.integers(0, 6)), min_size=1, max_size=3),
    st.integers(0, 20),
    st.sampled_from([None, "0.3", "0.9"]),
    st.booleans(),
)
def test_the_lean_design_has_the_fewest_units_of_all_that_come_within_one_percent(rows, spare, target, copied):
    budget = sum(cost for _, cost in rows) + spare
    subsystems = [row(f"S{at}", Decimal(q), cost, max=6) for at, (q, cost) in enumerate(rows)]
    goal, blocks = target and Goal("Cost", Decimal(target)), [Block("Train", ["S0"], max=2)] * copied
    problem = plant(*subsystems, budget=budget, goal=goal, blocks=blocks)
    best, lean = redalloc.solve(problem), redalloc.solve(replace(problem, lean=True))
    if not best.subsystems:
        assert lean.status == "infeasible"
        return

    def figures(counts, copies):
        units = [counts[0] * copies, *counts[1:]]
        works = math.prod(1 - Fraction(q) ** count for (q, _), count in zip(rows, units, strict=True))
        return sum(units), 1 - works, sum(cost * count for (_, cost), count in zip(rows, units, strict=True))

    def of(result):
        return figures(result.counts, result.blocks[0].count if copied else 1)

    allowed = min(of(best)[1] * Fraction(101, 100), 1 - Fraction(target or 0))
    every = (figures(x, n) for x in itertools.product(range(1, 7), repeat=len(rows)) for n in range(1, 2 + copied))
    near = [each for each in every if each[1] <= allowed and each[2] <= (of(best)[2] if goal else budget)]
    assert of(lean) in near and of(lean)[:2] == min(near)[:2]
    assert (lean.status, lean.stop_reason) == (
        ("feasible", "lean") if of(lean)[0] < of(best)[0] else ("optimal", "proven")
    )


FANS = plant(row("Pump", 0.1, 20), row("Fan", 0.2, 1), budget=59)


def test_the_last_of_a_budget_buys_19_fans_and_the_terminal_offers_6(tmp_path, capsys):
    redalloc.save(FANS, path := tmp_path / "fans.redalloc")
    assert (
        "13 units fewer comes within 1% of this failure probability: Remove 13 × Fan" in run(capsys, "solve", path)[1]
    )
    lean = json.loads(run(capsys, "solve", path, "--lean", "--json")[1])
    assert [each["count"] for each in lean["subsystems"]] == [2, 6]
    assert [(each["name"], each["used"]) for each in lean["resources"]] == [("Cost", 46)]
    text = run(capsys, "solve", path, "--lean")[1]
    assert "The lean design: 8 units in place of 21" in text and "optimal" not in text


def test_a_lean_design_is_found_under_budgets_far_above_any_need_and_never_claimed_when_stopped():
    assert redalloc.solve(plant(row("Pump", 0.1, 1, max=2), row("Fan", 0.2, 1), budget=1e9, lean=True)).counts == (2, 6)
    stopped = redalloc.solve(replace(case("fyffe-mixing"), lean=True), time_limit=0)
    assert stopped.stop_reason == "time_limit" and "best possible" not in stopped.message
    with pytest.raises(ProblemError, match="no lean design"):
        redalloc.solve(replace(case("whole-life"), lean=True))


def held_back(problem):
    found = solved(problem)
    return decision.held_back_line(found, second_thoughts(found, None).lifts)


def test_a_max_that_binds_is_named_with_what_lifting_it_buys():
    assert held_back(plant(row("Valve", 0.6, 1, max=1), row("Pump", 0.15, 10), budget=14)) == (
        'The max of 1 on "Valve" holds it back: with 4, it would reach reliability 0.739840.'
    )
    assert held_back(plant(row("Valve", 0.6, 1, max=4), row("Pump", 0.15, 10), budget=14)) == ""
    both = plant(row("A", 0.3, 1, max=1), row("B", 0.2, 1, max=1), budget=6)
    assert held_back(both).endswith('With a higher max on "A" and "B", it would reach reliability 0.965216.')
    cheaper = plant(row("Fuse", 0.009, 1, max=1), row("Pump", 0.05, 10), goal=Goal("Cost", 0.99))
    assert held_back(cheaper).endswith("with 2, it would need only Cost 22.")


def test_a_max_is_lifted_no_further_than_pays():
    # Ten valves would fit, but the pump's failures swamp what the third and later ones gain.
    problem = plant(row("Valve", 0.01, 1, max=1), row("Pump", 0.1, 100), budget=110)
    assert held_back(problem) == 'The max of 1 on "Valve" holds it back: with 2, it would reach reliability 0.899910.'


def test_an_empty_use_and_a_free_part_are_remarked_on():
    (remark,) = redalloc.solve(plant(row("Pump", 0.1, 5), row("GPS", 0.3, None, max=22), budget=10)).remarks
    assert remark.startswith('"GPS" has no Cost, which other rows pay.')
    (remark,) = redalloc.solve(plant(row("Pump", 0.1, 5), row("GPS", 0.3, 0, max=22), budget=10)).remarks
    assert remark.startswith('"GPS" is free under every budget')
    assert redalloc.solve(plant(row("Pump", 0.1, 5), row("Cable", 0.3, 0, max=1), budget=10)).remarks == ()
    assert redalloc.solve(plant(row("Pump", 0.1, 5, max=2), row("GPS", 0.3, None, max=2))).remarks == ()


def test_names_that_differ_only_in_how_they_are_typed_are_remarked_on():
    def remarks(*names):
        return redalloc.solve(plant(*(row(name, 0.1, 5) for name in names), budget=20)).remarks

    assert remarks("Pump", "Fan", "PUMP") == (
        '"Pump" and "PUMP" count as separate. If they are one, spell the name the same.',
    )
    assert remarks("+5 V", "-5 V") == ()


def test_a_curve_opens_on_the_budget_that_binds():
    for budgets, binding in (((56, 30), 0), ((90, 12), 1)):
        problem = case().with_budget("Cost", budgets[0]).with_budget("Count", budgets[1])
        assert usual_resource(problem, redalloc.solve(problem)) == binding


def test_over_time_holds_a_one_shot_part_constant_and_names_it():
    pump = Subsystem("Pump", [Component(mtbf=1000)], max=1)
    found = solved(Problem([pump, row("Release", 0.02, None, max=1)], mission_time=100))
    curves = over_time(found)
    expected = [1 - 0.98 * math.exp(-hours / 1000) for hours in curves.hours]
    assert curves.chosen == pytest.approx(expected, rel=1e-9)
    assert over_time_note(*found[:2]).startswith('"Release" has only a probability, which is held constant')


@pytest.mark.parametrize("name", ["whole-life", "gas-train"])
def test_the_design_stays_the_best_over_the_range_of_prices_and_no_further(name):
    problem = case(name)
    best = redalloc.solve(problem)
    low, high, *_ = price_range(problem, best, None)

    def stays(price):
        other = redalloc.solve(replace(problem, goal=replace(problem.goal, downtime_cost=price)))
        return [each.components for each in other.subsystems] == [each.components for each in best.subsystems]

    assert list(map(stays, (low * 0.9999, low * 1.0001, high * 0.9999, high * 1.0001))) == [False, True, True, False]


def test_a_design_is_worded_as_engineers_say_it():
    sizes, trip = design_cells(case("sizes")), design_cells(case("pressure-trip"))
    assert sizes["Recommended"] == ["3 × 50%", "2 × 109%, cold standby", "4 × 40%"]
    assert (sizes["Parts"][0], sizes["Margin"][0]) == ("3 × 600 kW", "+50%")
    assert (trip["Recommended"], trip["HFT"]) == (["1oo2", "2oo2", "1oo2"], ["1", "0", "1"])
    assert trip["Test every"] == ["6 months", "1 year", "1 year"]


def test_compare_gives_each_scenario_the_keys_and_the_answer_of_solve(tmp_path, capsys):
    redalloc.save(station(), path := tmp_path / "station.redalloc")
    status, text, _ = run(capsys, "compare", path, "--json")
    found = json.loads(text)
    assert status == 0 and [each["name"] for each in found["scenarios"]] == ["Base", "Vendor B", "Tight budget"]
    for each in found["scenarios"]:
        assert json.loads(run(capsys, "solve", path, "--scenario", each.pop("name"), "--json")[1]) == each
    assert found["today"] == json.loads(run(capsys, "evaluate", path, "--json")[1])
    assert "Target misses 99.9% meets 99.9% meets 99.9% misses 99.9%" in " ".join(
        run(capsys, "compare", path)[1].split()
    )
    both = json.loads(run(capsys, "compare", CASES / "bridge.redalloc", path, "--json")[1])
    assert [each["name"] for each in both["scenarios"]][:3] == ["bridge", "station", "station: Vendor B"]


def test_compare_names_a_faulty_scenario_a_row_that_has_gone_and_one_with_no_design(tmp_path, capsys):
    def compared(change, *flags):
        redalloc.save(replace(FANS, scenarios=[Scenario("B", [change])]), tmp_path / "a.redalloc")
        return run(capsys, "compare", tmp_path / "a.redalloc", *flags)

    status, text, error = compared(Change("subsystem", "Fan", {"min": 5, "max": 2}))
    assert (status, text) == (2, "") and 'Scenario "B", Subsystem "Fan"' in error
    gone = json.loads(compared(Change("subsystem", "Radio", {"max": 2}), "--json")[1])["scenarios"][1]
    assert 'the subsystem "Radio", which the base no longer has' in gone["remarks"][0]
    status, text, _ = compared(Change("resource", "Cost", {"budget": 5}))
    assert status == 0 and "B: Cost is short by 16 k$" in text
    assert run(capsys, "solve", tmp_path / "a.redalloc", "--scenario", "C")[2].endswith("are: Base, B.\n")


def test_the_workbook_holds_what_the_result_shows():
    sheets = sheets_of(station())
    design = [dict(zip(sheets["Design"][0], cells, strict=True)) for cells in sheets["Design"][1:]]
    assert [(each["Today"], each["Recommended"], each["Change"], each["Cost (k$)"]) for each in design[:2]] == [
        ("2 of 2", "2 of 3", "add 1", 27),
        ("1", "2, cold standby", "add 1", 240),
    ]
    assert "misses the target" in dict(sheets["Summary"])["Today"]
    assert sheets["Comparison"][1][:2] == ["Availability", redalloc.evaluate(station()).reliability]
    assert sheets["Changes from today"][1][-1] == "Add a third Pump"
    assert ["Tight budget", "Cost: budget 230"] in sheets["Scenarios"]


def test_a_comparison_shows_that_a_scenario_prices_downtime_in_another_way():
    cheap, blank = (
        Scenario(name, [Change("goal", "", values)])
        for name, values in (("Cheap", {"downtime_cost": 0.2}), ("Blank", {"years": None}))
    )
    sides = sides_of(comparison(replace(case("whole-life"), scenarios=[cheap, blank]), Settings()))
    lines = {each.label: each for each in figure_lines(sides)}
    price = lines["Cost of an hour down"]
    assert (price.texts, price.marks) == (["1.5", "0.2", ""], [False, True, False]) and "Discount rate" not in lines
    assert sides[2].fault.startswith("Goal, Years: ")
