import math
import random
from dataclasses import replace
from decimal import Decimal

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.baseline import blend_model, extra_unit_model
from benchmarks.duel import disagreements, duel
from benchmarks.problems import fyffe_with_mixing, least_loss, paper_problems, random_problem
from redalloc import Component, Problem, ProblemError, Resource, Subsystem, solve
from redalloc.knapsack.dominance import undominated
from tests import oracle
from tests.known import EXPECTED, case, changed
from tests.strategies import after, problems
from tests.tunings import FLAT_TUNINGS, cramped

ANY_PROBLEM = problems() | problems(models=True)


@pytest.mark.parametrize("method", ["both", "exact"])
@pytest.mark.parametrize("name", EXPECTED)
def test_known_answers(name, method):
    result = solve(case(name), method)
    assert result.status == "optimal"
    assert oracle.close(result.unreliability, EXPECTED[name]["best_unreliability"], 1e-13)
    assert result.unreliability_bound == result.unreliability
    oracle.assert_sound(case(name), result)


@pytest.mark.parametrize(("weight", "reported"), [(191, 0.986811), (190, 0.986416), (189, 0.985922), (159, 0.954565)])
def test_published_optima_with_mixing(weight, reported):
    result = solve(case("fyffe-mixing").with_budget("Weight", weight))
    assert (result.status, round(result.reliability, 6)) == ("optimal", reported)


def test_all_33_of_fyffes_problems_with_mixing_are_proven():
    assert {solve(fyffe_with_mixing(weight)).status for weight in range(159, 192)} == {"optimal"}


def test_highs_proves_the_same_optima_and_a_wrong_one_would_be_noticed():
    plain, mixed = random_problem(25, 3, 2, 0), fyffe_with_mixing(174)
    duels = [
        duel("plain", plain, lambda loss: extra_unit_model(plain, loss)),
        duel("mixed", mixed, lambda _: blend_model(mixed)),
    ]
    assert all(each.ours.proven and each.highs.proven for each in duels) and not list(disagreements(duels))
    for factor in (0.9999, 1.0001):
        wrong = [each._replace(highs=each.highs._replace(loss=each.highs.loss * factor)) for each in duels]
        assert len(list(disagreements(wrong))) == 2


def test_the_papers_300_problems_agree_with_a_dense_dynamic_programme():
    problems_seen = 0
    for _, problem in paper_problems():
        result = solve(problem, "exact")
        assert result.status == "optimal"
        assert oracle.close(-math.log1p(-result.unreliability), least_loss(problem), 1e-11)
        problems_seen += 1
    assert problems_seen == 300


@given(ANY_PROBLEM, FLAT_TUNINGS, st.sampled_from(["exact", "both"]))
def test_matches_enumeration(problem, tuning, method):
    result = solve(problem, method, tuning=tuning)
    best = oracle.least_loss(problem)
    if best is None:
        assert (result.status, result.counts) == ("infeasible", ())
    else:
        assert result.status == "optimal"
        assert oracle.close(oracle.assert_sound(problem, result), best, 1e-10)


@given(ANY_PROBLEM, FLAT_TUNINGS, st.integers(0, 25), st.sampled_from(["exact", "both"]))
def test_a_stopped_search_holds_a_valid_design_and_bound(problem, tuning, calls, method):
    result = solve(problem, method, cancel=after(calls), tuning=tuning)
    best = oracle.least_loss(problem)
    if not result.counts:
        has_choice = any(len(subsystem.components) > 1 for subsystem in problem.subsystems)
        assert best is None or (result.status == "unknown" and has_choice)
        return
    loss = oracle.assert_sound(problem, result)
    assert result.unreliability_bound <= -math.expm1(-best) * (1 + 1e-9) + 1e-135
    assert oracle.close(loss, best) if result.status == "optimal" else result.stop_reason == "cancelled"


@pytest.mark.parametrize("seed", range(12))
def test_larger_problems_with_no_max_match_enumeration_on_every_path(seed):
    draw = random.Random(seed)
    kinds = [(draw.randint(5, 40) / 100, draw.randint(1, 4), draw.randint(1, 4)) for _ in range(3 + 3 * (seed % 4))]
    q, cost, mass = zip(*(draw.choice(kinds) for _ in range(14)), strict=True)
    problem = Problem.from_arrays(q, {"Cost": cost, "Mass": mass}, {"Cost": sum(cost) + 22, "Mass": sum(mass) + 22})
    best = oracle.least_loss(problem)
    assert oracle.close(oracle.assert_sound(problem, solve(problem, "exact")), best)
    for states in (10_000, 12):
        assert oracle.close(oracle.assert_sound(problem, solve(problem, "exact", tuning=cramped(states))), best)


@pytest.mark.parametrize("resources", range(1, 6))
@pytest.mark.parametrize(("chances", "low", "high"), [((1e-22, 1e-20), 1e-70, 1e-55), ((0.97, 0.999), 0.999, 1)])
def test_the_ends_of_the_ranges_match_enumeration(chances, low, high, resources):
    draw = random.Random(resources)
    uses = {f"R{row}": draw.sample([1e-6, 0.07, 300, 1e9], 4) for row in range(resources)}
    budgets = {name: 3 * sum(map(Decimal, map(str, column))) for name, column in uses.items()}
    problem = Problem.from_arrays([draw.uniform(*chances) for _ in range(4)], uses, budgets)
    problem = replace(problem, subsystems=[replace(each, max=5) for each in problem.subsystems])
    result = solve(problem, "exact")
    assert result.status == "optimal" and low < result.unreliability <= high
    assert oracle.close(oracle.assert_sound(problem, result), oracle.least_loss(problem))


@pytest.mark.parametrize("dtype", [float, object])
@pytest.mark.parametrize("top", [2, 9, 10_000])
@pytest.mark.parametrize(("rows", "points"), [(1, 300), (2, 40), (2, 1500), (3, 1500), (5, 1500), (12, 300)])
def test_dominance_drops_only_beaten_points_and_all_repeats(rows, points, top, dtype):
    draw = np.random.default_rng(points + top)
    use = np.tile(draw.integers(0, top, (rows, points // 2)), 2)
    loss = draw.integers(0, top, points) - use.sum(0) * 1.0
    kept = undominated(use.astype(dtype), loss)
    covers = (use[:, kept, None] <= use[:, None]).all(0) & (loss[kept, None] <= loss)
    assert covers.any(0).all()
    assert len(set(map(tuple, use.T[kept]))) == len(kept)


def test_a_large_search_stopped_at_any_point_holds_a_valid_design_and_bound():
    problem = random_problem(400, 3, 2, 0)
    best = solve(problem, "exact").unreliability
    for calls in (0, 1, 3, 6, 12, 24):
        result = solve(problem, "exact", cancel=after(calls))
        oracle.assert_sound(problem, result)
        assert result.unreliability_bound * (1 - 1e-9) <= best <= result.unreliability * (1 + 1e-9) < 1.1 * best


def test_thousands_of_identical_subsystems_share_the_units_evenly():
    result = solve(Problem.from_arrays([0.1] * 3000, {"Cost": [3] * 3000}, {"Cost": 3 * 13_234 + 2}), "exact")
    assert (result.status, sorted(set(result.counts)), sum(result.counts)) == ("optimal", [4, 5], 13_234)


@pytest.mark.parametrize("seed", range(12))
def test_identical_subsystems_of_very_different_sizes_are_proven_in_few_steps(seed):
    draw = random.Random(seed)
    kinds = [(draw.randint(1, 40) / 100, *(round(10 ** draw.uniform(0, 6)) for _ in range(2))) for _ in range(3)]
    q, cost, mass = zip(*(draw.choice(kinds) for _ in range(40)), strict=True)
    problem = Problem.from_arrays(q, {"Cost": cost, "Mass": mass}, {"Cost": 3.3 * sum(cost), "Mass": 3.3 * sum(mass)})
    assert solve(problem, "exact", cancel=after(3000)).status == "optimal"


def test_one_cent_over_a_billion_does_not_fit():
    problem = Problem.from_arrays([0.5, 0.5], {"Cost": [499_999_999.99, 0.03]}, {"Cost": 1_000_000_000})
    assert solve(changed(problem, 1, max=1)).counts == (1, 1)
    assert solve(changed(problem, 1, max=1).with_budget("Cost", 1_000_000_000.01)).counts == (2, 1)


def test_a_typed_reliability_near_one_keeps_its_digits():
    problem = Problem([Subsystem("A", [Component(reliability=0.999999999)], max=2)])
    assert solve(problem).unreliability == pytest.approx(1e-18, rel=1e-15, abs=0)


def test_a_short_budget_says_which_and_by_how_much():
    result = solve(case().with_budget("Cost", 10).with_budget("Count", 3))
    assert (result.status, result.reliability) == ("infeasible", None)
    assert "Cost is short by 1.4" in result.message
    assert "Count is short by 1" in result.message


@pytest.mark.parametrize("method", ["both", "exact"])
def test_a_budget_far_above_any_need_stops_growing_and_says_why(method):
    problem = case().with_budget("Cost", 1e12).with_budget("Count", 1e12)
    result = solve(problem, method)
    assert (result.status, result.stop_reason, result.unreliability_bound) == ("feasible", "negligible", 0)
    assert max(result.counts) < 200 and 0 < result.unreliability < 1e-99
    assert "stopped growing" in result.message

    capped = solve(changed(problem, max=3), method)
    assert capped.status == "optimal" and max(capped.counts) < 40
    assert oracle.close(capped.unreliability, 0.008) and "left over" in capped.message


def test_the_limit_on_units_is_never_called_optimal():
    result = solve(Problem.from_arrays([0.99999], {"Cost": [1]}, {"Cost": 500_000}))
    assert (result.status, result.stop_reason, result.counts) == ("feasible", "unit_limit", (100_000,))
    assert result.unreliability_bound <= 0.99999**500_000


def test_progress_is_reported_with_valid_bounds():
    heard = []
    problem = random_problem(300, 5, 2, 0)
    result = solve(problem, "exact", progress=heard.append)
    assert heard and all(each.unreliability_bound <= result.unreliability * (1 + 1e-12) for each in heard)


def test_no_time_at_all_still_gives_a_close_design():
    problem = random_problem(300, 5, 2, 0)
    result = solve(problem, time_limit=0)
    assert (result.status, result.stop_reason) == ("feasible", "time_limit")
    assert result.unreliability_bound <= solve(problem).unreliability <= result.unreliability
    assert result.unreliability < 1.03 * result.unreliability_bound


def test_mixing_needs_no_max():
    problem = case("fyffe-mixing")
    result = solve(replace(problem, subsystems=[replace(each, max=None) for each in problem.subsystems]))
    assert result.status == "optimal"
    assert oracle.close(result.unreliability, EXPECTED["fyffe-mixing"]["best_unreliability"])


def test_mixing_past_the_memory_limit_keeps_the_design_in_hand():
    parts = [Component(reliability=(100 + at) / 1000, use={"Cost": 100 + at, "Mass": 200 - at}) for at in range(40)]
    problem = Problem(
        [Subsystem("Bank", parts, mixing=True, required=5)], [Resource("Cost", 9e3), Resource("Mass", 1.3e4)]
    )
    result = solve(problem)
    assert (result.status, result.stop_reason) == ("feasible", "memory")
    assert result.unreliability_bound < result.unreliability < 1
    assert all(each.slack >= 0 for each in result.resources)


@pytest.mark.parametrize("question", [{"method": "fast"}, {"offset": 2}, {"time_limit": -1}, {"time_limit": math.nan}])
def test_a_bad_question_is_refused(question):
    with pytest.raises(ProblemError, match="must be"):
        solve(case(), **question)
