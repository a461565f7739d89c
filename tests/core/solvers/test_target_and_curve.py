import itertools
import math
from dataclasses import replace
from decimal import Decimal

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from benchmarks.problems import random_problem
from redalloc import Goal, Problem, ProblemError, curve, solve
from redalloc.tuning import Tuning
from tests import oracle
from tests.known import EXPECTED, case
from tests.strategies import after, problems
from tests.tunings import FLAT_TUNINGS

ANY_PROBLEM = problems() | problems(models=True)


def aiming(problem, target, resource="Cost"):
    return replace(problem, goal=Goal(resource, target))


@pytest.mark.parametrize("budget", [56, None])
def test_a_target_of_99_per_cent_costs_44_6(budget):
    result = solve(aiming(case().with_budget("Cost", budget).with_budget("Count", None), 0.99))
    assert (result.status, result.goal.used, result.counts) == ("optimal", Decimal("44.6"), (5, 5, 4, 3))


def test_a_target_met_exactly_is_met():
    assert solve(aiming(Problem.from_arrays([0.1], {"Cost": [1]}, {}), 0.99)).counts == (2,)


def test_an_unreachable_target_says_what_is_reachable():
    result = solve(aiming(case(), 0.9999))
    assert result.status == "infeasible" and "0.997726" in result.message
    assert oracle.close(result.goal.best_reachable_unreliability, EXPECTED["misra-sharma"]["best_unreliability"])


@given(ANY_PROBLEM, FLAT_TUNINGS, st.data(), st.none() | st.integers(0, 60))
def test_a_target_matches_enumeration(problem, tuning, data, calls):
    problem = problem.with_budget("R0", None) if data.draw(st.booleans()) else problem
    steps = oracle.staircase(problem)
    assume(steps)
    loss = data.draw(st.sampled_from(steps))[1] * data.draw(st.sampled_from([1.0001, 0.9999]))
    assume(1e-25 < loss < 50)
    target = (-Decimal(loss)).exp()
    limit = float(-target.ln())
    assume(not any(oracle.close(each, limit) for _, each in steps))
    expected = next((step for step in steps if step[1] <= limit), None)
    result = solve(aiming(problem, target, "R0"), cancel=None if calls is None else after(calls), tuning=tuning)
    assert calls is not None or result.status in ("optimal", "infeasible")
    if result.status == "infeasible":
        assert expected is None
    elif result.counts:
        found = oracle.assert_sound(problem, result)
        assert found <= limit and result.goal.used_bound <= expected[0] <= result.goal.used
        assert result.status != "optimal" or (result.goal.used == expected[0] and oracle.close(found, expected[1]))


def test_the_45_steps_of_the_papers_example():
    found = curve(case(), "Cost")
    budgets, unreliabilities = zip(*EXPECTED["misra-sharma"]["cost_curve"], strict=True)
    assert found.complete and found.before is None
    assert [float(point.budget) for point in found.points] == list(budgets)
    assert [point.unreliability for point in found.points] == pytest.approx(unreliabilities, rel=1e-13)
    assert found.points[-1].counts == (6, 6, 5, 4)


def test_a_range_holds_only_its_own_steps_and_knows_the_one_before():
    found = curve(case(), "cost", 45, 48)
    assert [str(point.budget) for point in found.steps] == ["44.6", "45.7", "46.8", "46.9", "48"]
    assert found.before.budget == Decimal("44.6")


@given(ANY_PROBLEM, FLAT_TUNINGS)
def test_a_curve_matches_enumeration(problem, tuning):
    found = curve(problem, "R0", tuning=tuning)
    expected = oracle.staircase(problem)
    assert found.complete
    ours = [(point.budget, float(oracle.loss_of(problem, point.components))) for point in found.points]
    assert all(oracle.use_of(problem, point.components)[0] == point.budget for point in found.points)
    assert all(a[0] < b[0] and a[1] > b[1] for a, b in itertools.pairwise(ours))
    # Steps near the size of a tie may come or go, so compare what each budget buys.
    for budget, loss in expected:
        assert oracle.close(min(each for used, each in ours if used <= budget), loss, 1e-10)


def test_a_larger_curve_agrees_with_separate_solves_and_streams():
    problem, heard = random_problem(25, 2, 2, 0), []
    found = curve(problem, "R1", progress=lambda so_far: heard.append(len(so_far.points)))
    assert found.complete and len(set(heard)) > 10
    for before, point in list(zip(found.points, found.points[1:], strict=False))[::17]:
        for budget, step in ((point.budget, point), (point.budget - Decimal("0.01"), before)):
            assert oracle.close(solve(problem.with_budget("R1", budget), "exact").unreliability, step.unreliability)


def test_too_many_steps_are_sampled_and_it_says_so():
    found = curve(case(), "Cost", tuning=Tuning(most_curve_steps=20))
    assert not found.complete and "too many steps" in found.message
    expected = dict(EXPECTED["misra-sharma"]["cost_curve"])
    assert all(oracle.close(point.unreliability, expected[float(point.budget)]) for point in found.points)
    assert len(found.points) > 20


def test_a_cancelled_curve_is_not_called_complete():
    found = curve(case(), "Cost", cancel=after(20))
    assert not found.complete and found.points


def test_a_curve_to_a_budget_far_above_any_need_ends():
    found = curve(case().with_budget("Count", None), "Cost", 1700, 1e12)
    assert found.points[-1].unreliability < 1e-99 and "ends where" in found.message


@pytest.mark.parametrize(
    ("ends", "cause"), [((50, 40), "above its end"), ((-1, 4), "at least 0"), ((1, math.nan), "finite")]
)
def test_a_bad_range_is_refused(ends, cause):
    with pytest.raises(ProblemError, match=cause):
        curve(case(), "Cost", *ends)
