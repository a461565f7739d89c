"""Problems like real ones, and those at the program's limits."""

import itertools
import math
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.baseline import option_model, run_highs
from benchmarks.parts_lists import Family, parts_list
from redalloc import Block, Component, Goal, Problem, ProblemError, Resource, Subsystem, curve, solve
from redalloc.solvers.curve_tracing import COARSE
from tests import oracle
from tests.tunings import tuned


def loss_of(result):
    return -math.log1p(-result.unreliability)


@pytest.mark.parametrize(
    "family",
    [
        Family(25, 3),
        Family(20, 4, 3),
        Family(60, 3, 3, kinds=1),
        Family(24, 2, 2, kinds=3),
        Family(25, 2, 2, target=True),
    ],
    ids=str,
)
def test_a_parts_list_agrees_with_highs(family):
    problem = parts_list(family, 7)
    result = solve(problem, time_limit=None)
    assert result.status == "optimal"
    loss = oracle.assert_sound(problem, result)
    value = float(result.goal.used) if family.target else loss
    theirs = run_highs(option_model(problem, loss), value, "off", 600)
    assert theirs.proven
    assert value == pytest.approx(theirs.loss, rel=2e-7)


def bank(required, most, data, budgets):
    parts = [Component(failure_probability=q, use={"Cost": cost, "Mass": mass}) for q, cost, mass in data]
    resources = [Resource(name, budget) for name, budget in zip(("Cost", "Mass"), budgets, strict=True)]
    return Problem([Subsystem("Bank", parts, mixing=True, required=required, max=most)], resources)


CELLS = (0.0484, 135.31, 2.72), (0.029, 145.89, 3.18), (0.0188, 156.82, 3.0)


@pytest.mark.parametrize(
    ("problem", "counts", "unreliability"),
    [
        (bank(100, 110, CELLS, (16791, 341.17)), (0, 43, 67), 4.545651e-5),
        (bank(500, 540, CELLS[:2], (80845, 1696.2)), (46, 494), 1.654439e-7),
        (
            bank(3000, 3000, [(0.00017044, 8.58, 0), (8.99086e-5, 3.59, 0)], (27000, 1)),
            (0, 3000),
            1 - (1 - 8.99086e-5) ** 3000,
        ),
    ],
)
def test_a_bank_of_cells_is_proven(problem, counts, unreliability):
    result = solve(problem, time_limit=None)
    assert (result.status, result.subsystems[0].components) == ("optimal", counts)
    assert result.unreliability == pytest.approx(unreliability, rel=1e-6)


@given(
    st.integers(4, 12),
    st.integers(0, 3),
    st.lists(st.integers(1, 99), min_size=2, max_size=3),
    st.integers(0, 30),
    st.booleans(),
)
def test_a_bank_that_counts_failures_agrees_with_enumeration(required, spares, percents, extra, priced):
    data = [(each / 100, 1 + at, 3 - at) for at, each in enumerate(percents)]
    problem = bank(required, required + spares, data, (required + extra, 2 * required + extra // 2))
    result = solve(problem, tuning=tuned(listing={"few_options": 0, "numbers_at_once": 200} if priced else {}))
    if (best := oracle.least_loss(problem)) is None:
        assert result.status == "infeasible"
    else:
        assert result.status == "optimal"
        assert oracle.close(oracle.assert_sound(problem, result), best)


def test_a_blend_whose_reliability_underflows_is_still_compared_exactly():
    problem = bank(70, 72, [(0.999999, 1, 0), (0.99999, 2, 0)], (100, 1))

    def reliability(counts):
        chances = [
            [math.comb(n, j) * (1 - r) ** j * r ** (n - j) for j in range(3)]
            for n, r in zip(counts, (Fraction(1, 10**6), Fraction(1, 10**5)), strict=True)
        ]
        return sum(chances[0][i] * chances[1][j] for i in range(3) for j in range(3) if i + j <= sum(counts) - 70)

    fitting = [
        (a, b) for a, b in itertools.product(range(3, 73), range(3, 31)) if 70 <= a + b <= 72 and a + 2 * b <= 100
    ]
    result = solve(problem)
    assert (result.status, result.subsystems[0].components) == ("optimal", max(fitting, key=reliability))


def test_many_mixed_types_agree_with_a_full_listing():
    problem = parts_list(Family(8, 2, 5, mixing=True), 3)
    full = solve(problem, time_limit=None, tuning=tuned(listing={"few_options": 10**9}))
    priced = solve(problem, time_limit=None, tuning=tuned(listing={"few_options": 0}, pricing={"first_depth": 0.3}))
    assert (full.status, priced.status) == ("optimal", "optimal")
    assert oracle.close(oracle.assert_sound(problem, priced), loss_of(full))


WEAK = Component(failure_probability=0.9999, use={"Cost": 0.001})
STRONG = Component(failure_probability=0.1, use={"Cost": 1000})


@pytest.mark.parametrize(
    ("parts", "rules", "status"),
    [([WEAK], {}, "unknown"), ([WEAK, STRONG], {}, "feasible"), ([WEAK, STRONG], {"mixing": True}, "feasible")],
)
def test_nothing_is_proven_where_the_limit_on_units_decided(parts, rules, status):
    """115,124 weak units would reach the target, for a cost of 115.124."""
    problem = Problem([Subsystem("A", parts, **rules)], [Resource("Cost")], goal=Goal("Cost", 0.99999))
    result = solve(problem, time_limit=None)
    assert (result.status, result.stop_reason) == (status, "unit_limit")
    assert '"A"' in result.message
    assert (result.goal.used_bound or 0) <= Decimal("115.124")


def test_a_budget_that_only_more_than_the_limit_could_use_proves_nothing():
    problem = Problem([Subsystem("A", [WEAK, STRONG])], [Resource("Cost", 5000)])
    assert solve(problem).stop_reason == "unit_limit"
    assert solve(replace(problem, subsystems=[Subsystem("A", [WEAK, STRONG], max=100_000)])).status == "optimal"
    assert solve(problem.with_budget("Cost", 50)).status == "optimal"
    copied = Problem([Subsystem("A", [WEAK, STRONG], max=1)], problem.resources, blocks=[Block("B", ["A"], max="any")])
    assert solve(copied).stop_reason == "unit_limit"


def test_too_many_options_still_give_a_design_and_a_true_bound():
    problem = parts_list(Family(40, 2), 1)
    best = solve(problem, "exact")
    result = solve(problem, "exact", tuning=tuned(listing={"most_cells": 7 * 250}))
    assert (result.status, result.stop_reason) == ("feasible", "memory")
    assert result.unreliability_bound <= best.unreliability <= result.unreliability < 1.01 * best.unreliability


def test_a_refusal_for_size_names_a_limit_that_is_passed():
    with pytest.raises(ProblemError, match="the limit is 30") as refusal:
        solve(parts_list(Family(40, 2), 1), "exact", tuning=tuned(listing={"most_cells": 7 * 30}))
    assert int(str(refusal.value).split()[3]) > 30


def test_the_two_phase_design_outlives_a_refusal_of_the_exact_search():
    result = solve(parts_list(Family(40, 2), 1), tuning=tuned(listing={"most_cells": 7 * 30}))
    assert (result.status, result.stop_reason) == ("feasible", "memory")
    assert result.unreliability <= result.two_phase.unreliability


def test_a_cancel_is_heeded_while_a_large_problem_is_checked():
    tuning = tuned(effort={"grace": -1})
    problem = parts_list(Family(250, 1), 0)
    result = solve(problem, cancel=lambda: True, tuning=tuning)
    assert (result.status, result.stop_reason) == ("unknown", "cancelled")
    assert not curve(problem, "Cost", cancel=lambda: True, tuning=tuning).complete


def test_a_large_curve_starts_coarse_and_ends_as_it_would_have():
    problem = Problem.from_arrays(
        [0.02 + at / 500 for at in range(70)], {"Cost": [1 + at % 7 for at in range(70)]}, {"Cost": 640}
    )
    heard = []
    found = curve(problem, "Cost", 500, 700, time_limit=None, progress=heard.append)
    assert heard[0].message == COARSE
    assert not any(point.proven for point in heard[0].steps)
    assert heard[0].steps[-1].budget > 690
    first_exact = next(point for each in heard for point in each.steps if point.proven)
    assert abs(first_exact.budget - 640) < 20
    plain = curve(problem, "Cost", 500, 700, time_limit=None)
    assert found.complete
    assert [point.budget for point in found.steps] == [point.budget for point in plain.steps]
    assert all(point.proven for point in found.steps)
