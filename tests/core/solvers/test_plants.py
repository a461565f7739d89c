"""Standby, repair, capacity, load and life-cycle cost, against an enumeration of all designs and states."""

import itertools
import json
from dataclasses import replace
from decimal import Decimal as D

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from redalloc import Block, Component, Goal, Problem, Resource, Subsystem, curve, evaluate, solve
from redalloc.analyses.next_steps import next_steps
from redalloc.analyses.sensitivity import sensitivity
from redalloc.tuning import DEFAULT_TUNING
from tests import plant_oracle as oracle
from tests.known import CASES, case, changed
from tests.plant_strategies import one_of, plants
from tests.tunings import cramped, tuned

EXPECTED = json.loads((CASES / "format-3.json").read_text())
# The second lists no block or blend in full, so a life-cycle cost is sought budget by budget. It also halves
# the ranges of a varying load's losses at once.
TUNINGS = st.sampled_from([DEFAULT_TUNING, tuned(cramped(), effort={"first_design": 0})])
fewer = settings(max_examples=settings().max_examples // 3)


def near(value, rel=2e-9):
    return pytest.approx(value, rel=rel, abs=1e-60)


def allowed(problem):
    return [each for each in oracle.every_design(problem) if oracle.fits(problem, each)]


def assert_true_figures(problem, result):
    found = oracle.figures(problem, oracle.design_in(problem, result))
    assert result.unreliability == near(found.unreliability, 1e-11)
    assert {each.name: each.used for each in result.resources} == found.used
    assert oracle.fits(problem, found)
    assert (result.life_cycle and result.life_cycle.total) == (found.total and near(found.total, 1e-11))


def with_price(problem, price, target=None):
    cost = {"failure_cost": 1000 * price} if problem.measure == "reliability" else {"downtime_cost": price}
    return replace(problem, goal=Goal("Cost", target, years=10, discount_rate=D("0.07"), **cost))


def after(calls):
    counter = itertools.count()
    return lambda: next(counter) >= calls


@pytest.mark.parametrize("name", EXPECTED)
def test_the_known_cases(name):
    expected = EXPECTED[name]
    found = solve(case(name)).to_dict()
    assert found["status"] == "optimal"
    assert [
        {key: row[key] for key in known} for row, known in zip(found["subsystems"], expected["design"], strict=True)
    ] == expected["design"]
    assert found["unreliability"] == near(expected["unreliability"], 1e-12)
    objective = (found["life_cycle"] or {}).get("total") or (found["goal"] or {}).get("used") or found["unreliability"]
    assert objective == near(expected["objective"], 1e-12)
    assert (found["safety"] or {}).get("spurious_trips_per_year", 0) == near(expected["trips"], 1e-12)


@pytest.mark.parametrize(
    ("target", "mixing", "cost"),
    [(0.975, True, "12.855"), (0.99, True, "15.870"), (0.975, False, "16.450"), (0.98, False, "16.520")],
)
def test_five_stages_against_a_load_curve(target, mixing, cost):
    problem = case("load-curve")
    stages = [replace(each, mixing=mixing) for each in problem.subsystems]
    result = solve(replace(problem, subsystems=stages, goal=Goal("Cost", target)))
    assert (result.status, result.goal.used) == ("optimal", D(cost))


def test_the_loss_of_load_probability_of_the_ieee_reliability_test_system():
    result = evaluate(case("generators"))
    assert round(result.unreliability, 5) == 0.08458
    assert result.output.hours_short == near(8760 * result.unreliability)
    assert result.output.levels[0] == (1, near(result.reliability))
    assert sum(each.chance for each in result.output.levels) == near(1, 1e-12)


@given(plants(), TUNINGS)
def test_the_best_design(problem, tuning):
    result, designs = solve(problem, tuning=tuning), allowed(problem)
    assert result.status == ("optimal" if designs else "infeasible")
    if designs:
        assert_true_figures(problem, result)
        assert result.unreliability == near(min(each.unreliability for each in designs))


@fewer
@given(plants(), one_of(D("0.5"), D("0.9"), D("0.99"), D("0.9999")))
def test_the_least_cost_for_a_target(problem, target):
    problem = replace(problem, goal=Goal("Cost", target))
    result, costs = solve(problem), [each.used["Cost"] for each in allowed(problem) if each.unreliability <= 1 - target]
    assert result.status == ("optimal" if costs else "infeasible")
    if costs:
        assert_true_figures(problem, result)
        assert result.goal.used == min(costs)


@given(plants(), one_of(0, D("0.002"), D("0.05"), 3), one_of(None, None, D("0.9"), D("0.999")), TUNINGS)
def test_the_least_life_cycle_cost(problem, price, target, tuning):
    problem = with_price(problem, price, target)
    result, totals = (
        solve(problem, tuning=tuning),
        [each.total for each in allowed(problem) if each.unreliability <= 1 - (target or 0)],
    )
    assert result.status == ("optimal" if totals else "infeasible")
    if totals:
        assert_true_figures(problem, result)
        assert result.life_cycle.total == result.life_cycle.total_bound == near(min(totals))
        assert result.life_cycle.total == near(sum(result.life_cycle[1:4]))


@fewer
@given(plants())
def test_the_curve_has_every_step(problem):
    problem, steps = problem.with_budget("Cost", 40), []
    for each in sorted(allowed(problem), key=lambda each: (each.used["Cost"], each.unreliability)):
        if not steps or each.unreliability < steps[-1][1] * (1 - 1e-12):
            steps.append((each.used["Cost"], each.unreliability))
    found = curve(problem, "Cost")
    assert found.complete
    assert found.measure == problem.measure
    if not steps or steps[0][1] < 0.999:  # Nearer to 1, the failure probability does not tell steps apart.
        assert [(each.budget, each.unreliability) for each in found.points] == [(cost, near(q)) for cost, q in steps]
    for point in found.points[-1:]:
        design = oracle.design_of(problem, point.components, point.blocks, point.choices)
        assert point.unreliability == near(oracle.figures(problem, design).unreliability)


@fewer
@given(plants(), st.booleans(), st.integers(0, 150), TUNINGS)
def test_a_stopped_search_keeps_a_valid_bound(problem, priced, calls, tuning):
    problem = with_price(problem, D("0.05")) if priced else problem
    result, designs = solve(problem, cancel=after(calls), tuning=tuning), allowed(problem)
    assert result.status != "infeasible" or not designs
    if result.subsystems:
        assert_true_figures(problem, result)
        best = min(each.total if priced else each.unreliability for each in designs)
        bound = result.life_cycle.total_bound if priced else result.unreliability_bound
        assert bound <= best * (1 + 2e-9)
        assert result.status != "optimal" or bound == near(best)


@fewer
@given(plants())
def test_next_steps_and_sensitivity(problem):
    result = solve(problem := problem.with_budget("Cost", 25))
    if not result.subsystems or result.unreliability > 0.999:
        return
    lifted = allowed(problem.with_budget("Cost", None))
    better = [each.used["Cost"] for each in lifted if each.unreliability < result.unreliability * (1 - 1e-9)]
    step = next_steps(problem, result, None)[0]
    assert (step.proven, step.budget) == (True, min(better, default=None))
    for swing in [each for each in sensitivity(problem, result, 2, None).swings if each.fitted][:1]:
        parts = list(problem.subsystems[swing.subsystem].components)
        parts[swing.component] = replace(parts[swing.component], mtbf=parts[swing.component].mtbf / 2)
        worse = changed(problem, swing.subsystem, components=parts)
        kept = oracle.figures(worse, oracle.design_in(worse, result)).unreliability
        assert swing.worse == near(kept)
        if kept < 0.999:
            assert swing.changes[1] == (min(each.unreliability for each in allowed(worse)) < kept * (1 - 1e-9))


@fewer
@given(plants())
def test_todays_design_is_scored_as_the_search_scores_it(problem):
    best = solve(problem)
    if not best.subsystems:
        return
    rows = [
        replace(
            each,
            components=[replace(part, own_count=n) for part, n in zip(each.components, row.components, strict=True)],
            own_redundancy=choice.redundancy,
        )
        for each, row, choice in zip(problem.subsystems, best.subsystems, best.choices, strict=True)
    ]
    blocks = [replace(each, own_count=row.count) for each, row in zip(problem.blocks, best.blocks, strict=True)]
    today = evaluate(replace(problem, subsystems=rows, blocks=blocks))
    assert (today.unreliability, today.resources, today.choices) == (best.unreliability, best.resources, best.choices)
    assert sum(each.share for each in today.subsystems) == near(1)
    if today.output:
        design = oracle.design_in(problem, today)
        assert today.output.shortfall == near(float(oracle.failure_figure(problem, design, True)))
        assert today.output.hours_short == near(8760 * float(oracle.failure_figure(problem, design, False)))
        assert today.output.levels[0] == (1, near(float(oracle.delivers(design, 1))))


@pytest.mark.parametrize("mixing", [False, True])
@pytest.mark.parametrize(("capacity", "demand", "units"), [(33.3, 100, 4), (0.1, 0.3, 3), (33.4, 100, 3)])
def test_capacities_add_up_exactly(capacity, demand, units, mixing):
    parts = [Component(name, reliability=0.9, capacity=capacity, use={"Cost": 1}) for name in "AB"]
    row = Subsystem("Pumps", parts, demand=demand, mixing=mixing)
    result = solve(Problem([row], [Resource("Cost")], goal=Goal("Cost", 0.01)))
    assert result.counts == (units,)
    assert result.reliability == near(0.9**units)


@pytest.mark.parametrize(("pumps", "total"), [(1, 150_099), (2, 127_591)])
def test_a_life_cycle_cost_that_repyability_also_gives(pumps, total):
    pump = Component(mtbf=1000, mttr=10, repair_cost=500, use={"Cost": 20_000}, own_count=pumps)
    goal = Goal("Cost", downtime_cost=100, years=10)
    problem = Problem([Subsystem("Pump", [pump])], [Resource("Cost")], goal=goal)
    assert round(evaluate(problem).life_cycle.total) == total
    assert solve(problem).counts == (2,)


@pytest.mark.parametrize(
    ("data", "rules", "measure", "units"),
    [
        ({"mtbf": 100, "mttr": 100}, {"redundancy": "cold_standby", "crews": 1}, "availability", 99),
        ({"mtbf": 100, "start_failure": 0.02}, {"redundancy": "cold_standby"}, "reliability", None),
    ],
)
def test_the_limit_on_a_chains_spares_does_not_stop_a_proof_that_needs_fewer(data, rules, measure, units):
    def plant(count=None, target=0.99):
        row = Subsystem("Pumps", [Component(use={"Cost": 1}, own_count=count, **data)], **rules)
        return Problem([row], [Resource("Cost")], measure=measure, mission_time=8760, goal=Goal("Cost", target))

    result = solve(plant())
    assert result.status == "optimal"
    assert units in (None, result.counts[0])
    assert evaluate(plant(result.counts[0] - 1)).unreliability > 0.01 >= result.unreliability * (1 - 1e-12)
    beyond = solve(plant(target=1 - D("1e-14")))
    assert (beyond.status, beyond.stop_reason) == ("unknown", "unit_limit")
    assert f"limit of {2001 if units else 151:,} units" in beyond.message


def test_a_block_that_only_groups_changes_nothing_whatever_its_copies_today():
    pumps = Subsystem("Pumps", [Component(mtbf=100, mttr=10, capacity=50)], demand=100, max=2)
    alone = Problem([pumps], measure="throughput")
    expected = solve(alone)
    assert expected.unreliability == near(1 / 11)
    for today, ask in ((None, evaluate), (1, evaluate), (1, solve), (2, solve)):
        found = ask(replace(alone, blocks=[Block("Station", ["Pumps"], own_count=today)]))
        assert (found.unreliability, found.output) == (expected.unreliability, expected.output)
