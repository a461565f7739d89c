import math
from dataclasses import replace
from decimal import Decimal

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import redalloc
from redalloc import Goal
from redalloc.analyses.answer import Settings, answer
from redalloc.analyses.next_steps import next_steps
from redalloc.analyses.outlook import outlook
from redalloc.analyses.sensitivity import MOST_SWINGS, sensitivity
from redalloc.text import advice
from redalloc.text.verdict import verdict
from tests import oracle
from tests.known import case, changed
from tests.strategies import problems

D = Decimal


def off_by(problem, swing, factor):
    """The problem as it would have been typed with that error in it."""
    subsystem = problem.subsystems[swing.subsystem]
    part = subsystem.components[swing.component]
    if part.failure_probability is not None:
        part = replace(part, failure_probability=part.failure_probability * factor)
    elif part.reliability is not None:
        part = replace(part, reliability=1 - (1 - part.reliability) * factor)
    elif part.failure_rate is not None:
        part = replace(part, failure_rate=part.failure_rate * factor)
    elif part.mtbf is not None:
        part = replace(part, mtbf=part.mtbf / factor)
    else:
        part = replace(part, weibull_scale=part.weibull_scale / factor ** (1 / part.weibull_shape))
    parts = [part if at == swing.component else each for at, each in enumerate(subsystem.components)]
    return changed(problem, swing.subsystem, components=parts)


@settings(max_examples=50)
@given(problems(models=True) | problems(max_size=3))
def test_next_steps_match_enumeration(problem):
    result = redalloc.solve(problem)
    assume(result.subsystems)
    loss = oracle.assert_sound(problem, result)
    for step in next_steps(problem, result, None):
        lifted = oracle.designs(problem.with_budget(problem.resources[step.resource].name, None))
        better = sorted((uses[step.resource], each) for uses, each in lifted.items() if each < loss * (1 - 1e-9))
        assert step.proven
        assert step.budget == (better[0][0] if better else None)
        if better:
            assert oracle.close(step.unreliability, -math.expm1(-better[0][1]))


@settings(max_examples=40)
@given(problems(models=True), st.sampled_from([D("1.25"), D("1.6")]))
def test_swings_match_a_problem_typed_with_the_error(problem, factor):
    parts = [part for each in problem.subsystems for part in each.components]
    assume(all(oracle.unit_reliability(part, problem.mission_time) > 0.39 for part in parts))
    result = redalloc.solve(problem)
    assume(result.subsystems)
    design = [each.components for each in result.subsystems]
    for swing in sensitivity(problem, result, float(factor), None).swings:
        for error, figure, changes in zip((1 / factor, factor), swing[3:5], swing.changes, strict=True):
            mistyped = off_by(problem, swing, error)
            loss = float(oracle.loss_of(mistyped, design))
            assert oracle.close(figure, -math.expm1(-loss))
            assert changes == (oracle.least_loss(mistyped) < loss * (1 - 1e-9))


def test_a_component_that_would_be_chosen_if_better_is_shown():
    problem = case("fyffe")
    result = redalloc.solve(problem)
    unfitted = [swing for swing in sensitivity(problem, result, 2, None).swings if not swing.fitted]
    assert unfitted
    for swing in unfitted:
        chosen = redalloc.solve(off_by(problem, swing, D("0.5"))).subsystems[swing.subsystem]
        assert chosen.components[swing.component] > 0


def test_with_a_goal_a_change_is_a_missed_target_or_a_cheaper_design():
    problem = replace(case(), goal=Goal("Cost", 0.99))
    result = redalloc.solve(problem)
    for swing in sensitivity(problem, result, 1.25, None).swings:
        fresh = [redalloc.solve(off_by(problem, swing, error)).counts for error in (D("0.8"), D("1.25"))]
        assert swing.changes == tuple(counts != result.counts for counts in fresh)
    assert next_steps(problem, result, None)[0].now == D("44.6")


def test_nothing_is_called_settled_without_time():
    problem = redalloc.Problem.from_arrays([0.1] * 50, {"Cost": [1] * 50}, {"Cost": 120})
    result = redalloc.solve(problem)
    found = sensitivity(problem, result, 20, 0)
    assert (len(found.swings), found.left_out) == (MOST_SWINGS, 50 - MOST_SWINGS)
    assert {advice.swing_effect(swing) for swing in found.swings} == {"not settled"}
    assert not next_steps(problem, result, 0)[0].proven


def test_each_short_budget_is_named_by_its_row():
    assert answer(case().with_budget("Count", 3), Settings()).shortages == {
        1: "Count is short by 1: the minimum design needs 4 and the budget is 3."
    }


def test_the_plotted_range_surrounds_the_design_and_two_phase_never_wins():
    problem = case()
    found = outlook(answer(problem, Settings()), 0, time_limit=None)
    assert (found.curve.start, found.curve.stop) == (D("11.4"), 70)
    for point, (budget, unreliability) in zip(found.curve.points, found.two_phase, strict=True):
        assert unreliability == redalloc.solve(problem.with_budget("Cost", budget), "two-phase").unreliability
        assert unreliability >= point.unreliability * (1 - 1e-12)


def test_weak_places_and_single_points():
    problem = case().with_budget("Cost", 13.7)
    result = redalloc.solve(problem)
    assert result.counts == (1, 2, 1, 1)
    assert (advice.weakest(result), advice.single_points(problem, result)) == ([2], [0, 2, 3])


@pytest.mark.parametrize("cancelled", [False, True])
def test_a_long_search_is_preceded_by_a_first_look_that_claims_no_proof(monkeypatch, cancelled):
    monkeypatch.setattr("redalloc.analyses.answer.FIRST_LOOK", 0)
    heard = []
    final = answer(case("fyffe-mixing"), Settings(), lambda: cancelled and bool(heard), heard.append).result
    first = heard[0].result
    assert (first.status, final.status) == ("feasible", "feasible" if cancelled else "optimal")
    assert "The search goes on" in verdict(first) and "goes on" not in verdict(final)
    assert first.unreliability_bound <= final.unreliability <= first.unreliability
