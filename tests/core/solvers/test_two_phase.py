import itertools
import math
import threading
from unittest import mock

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from benchmarks.problems import paper_problems, random_problem
from redalloc import Problem, ProblemError, solve
from redalloc.checks.checker import check
from redalloc.evaluation.system import System
from redalloc.solvers import highs_phases, two_phase
from redalloc.solvers.solve import shortage
from redalloc.text.verdict import differing_rows, verdict
from tests import oracle
from tests.known import EXPECTED, case, changed
from tests.strategies import problems
from tests.tunings import tuned

SOLVERS = pytest.mark.parametrize("highs", [False, True])


def solvers_of(steps):
    return steps.phase_one_solver, steps.phase_two_solver


@SOLVERS
def test_the_papers_example(highs):
    result = solve(case(), "two-phase", highs=highs)
    steps = result.two_phase
    assert (steps.x_bar, steps.J, steps.k, steps.x) == ((4, 6, 5, 3), (3, 3, 2, 1), (2, 0, 0, 1), (6, 6, 5, 4))
    assert (steps.offset, round(steps.T, 6), round(result.reliability, 7)) == (0, 7.486088, 0.9977259)
    assert [resource.slack for resource in result.resources] == [0, 9]
    assert (result.status, result.message) == ("feasible", "")
    assert solvers_of(steps) == (("highs", "highs") if highs else ("own", "own"))
    assert 0.9 * result.unreliability < result.unreliability_bound <= result.unreliability


@SOLVERS
@pytest.mark.parametrize("offset", [0, 1])
@pytest.mark.parametrize("name", [name for name in EXPECTED if "two_phase_by_offset" in EXPECTED[name]])
def test_known_steps(name, offset, highs):
    steps = solve(case(name), "two-phase", offset=offset, highs=highs).two_phase
    expected = EXPECTED[name]["two_phase_by_offset"][offset]
    assert set(solvers_of(steps)) == {"highs" if highs else "own"}
    assert steps.x_star == pytest.approx(expected["x_star"], rel=1e-11)
    assert (list(steps.x_bar), list(steps.J)) == (expected["x_bar"], expected["J"])
    assert oracle.close(steps.unreliability, expected["unreliability"], 1e-13)


@SOLVERS
@pytest.mark.parametrize("name", ["decimal-budget", "tiny-failure", "many-units"])
def test_the_numerical_traps_give_sound_designs(name, highs, capfd):
    result = solve(case(name), "two-phase", highs=highs)
    oracle.assert_sound(case(name), result)
    assert result.unreliability == solve(case(name), "two-phase").unreliability
    assert set(solvers_of(result.two_phase)) == {"highs" if highs else "own"}
    assert capfd.readouterr() == ("", "")


@given(problems())
def test_the_closed_form_of_phase_one_matches_the_linear_programme(problem):
    system = System(check(problem))
    assume(not shortage(system, system.budgets))
    # HiGHS drops coefficients that are a billionth of their row's largest.
    per_strength = [[use / s for use, s in zip(row, system.units.strength, strict=True) if use] for row in system.uses]
    assume(all(max(row) < 1e6 * min(row) for row in per_strength if row))
    by_highs = highs_phases.phase_one(system)
    assert by_highs is not None
    closed, linear = (two_phase.counts_at(system, T) for T in (two_phase.phase_one(system), by_highs))
    assert closed == pytest.approx(linear, rel=1e-6) or min(system.units.strength) < 1e-4


@given(problems(max_size=4), st.integers(0, 1), st.booleans(), st.booleans())
def test_phase_two_matches_enumeration(problem, offset, highs, as_if_large):
    with mock.patch.object(highs_phases, "_LARGE", 0 if as_if_large else highs_phases._LARGE):
        result = solve(problem, "two-phase", offset=offset, highs=highs)
    assume(result.counts)
    steps, losses = result.two_phase, []
    for k in itertools.product(range(4), repeat=len(steps.J)):
        design = [(x + extra,) for x, extra in zip(steps.x_bar, k, strict=True)]
        within = all(x <= each.max for (x,), each in zip(design, problem.subsystems, strict=True))
        uses = zip(oracle.use_of(problem, design), problem.resources, strict=True)
        if within and all(used <= resource.budget for used, resource in uses):
            losses.append(oracle.loss_of(problem, design))
    assert oracle.close(oracle.assert_sound(problem, result), min(losses))
    assert result.unreliability_bound <= -math.expm1(-oracle.least_loss(problem)) * (1 + 1e-9) + 1e-135


def test_highs_finds_the_same_phase_two_on_the_papers_problems():
    for _, problem in itertools.islice(paper_problems(), 0, 300, 10):
        ours, theirs = (solve(problem, "two-phase", highs=highs).two_phase for highs in (False, True))
        assert solvers_of(theirs) == ("highs", "highs")
        assert oracle.close(theirs.unreliability, ours.unreliability)
        assert theirs.x_star == pytest.approx(ours.x_star, rel=1e-9)


def test_highs_finds_the_same_steps_on_a_large_problem():
    problem = random_problem(300, 2, 0, 0)
    ours, theirs = (solve(problem, "two-phase", highs=highs).two_phase for highs in (False, True))
    assert solvers_of(theirs) == ("highs", "highs")
    assert theirs.finished and (theirs.x_bar, theirs.J) == (ours.x_bar, ours.J)
    assert oracle.close(theirs.unreliability, ours.unreliability)


@pytest.mark.parametrize(
    ("call", "no_answer", "solvers"),
    [
        ("scipy.optimize.linprog", mock.Mock(status=4), ("fallback", "highs")),
        ("pulp.LpProblem.solve", None, ("highs", "fallback")),
    ],
)
def test_the_result_says_where_highs_gave_no_answer(call, no_answer, solvers):
    with mock.patch(call, return_value=no_answer):
        result = solve(case(), "two-phase", highs=True)
    assert (result.counts, solvers_of(result.two_phase)) == ((6, 6, 5, 4), solvers)


def test_what_is_credited_to_highs_is_what_highs_said():
    """A stand-in gives answers that fit but are not the best, which RedAlloc's own solver would never give."""
    weak_T = mock.patch("scipy.optimize.linprog", return_value=mock.Mock(status=0, x=[4.0]))
    no_extras = mock.patch.object(highs_phases, "_run", lambda model, *_: (model.k[model.knapsack.starts], True))
    with weak_T, no_extras:
        steps = solve(case(), "two-phase", highs=True).two_phase
    assert (steps.T, steps.k, solvers_of(steps)) == (4.0, (0, 0, 0, 0), ("highs", "highs"))


@pytest.mark.parametrize("call", ["scipy.optimize.linprog", "pulp.LpProblem.solve"])
def test_a_cancel_does_not_wait_for_highs_to_notice(call):
    entered, released, left = threading.Event(), threading.Event(), threading.Event()

    def deaf(*_arguments, **_keywords):
        entered.set()
        released.wait(60)
        left.set()

    with mock.patch(call, deaf):
        result = solve(case(), "two-phase", highs=True, cancel=entered.is_set)
        still_running = entered.is_set() and not left.is_set()
        released.set()
    assert still_running and not result.two_phase.finished
    oracle.assert_sound(case(), result)


@SOLVERS
def test_a_subsystem_at_its_max_does_not_hold_the_rest_down(highs):
    problem = changed(Problem.from_arrays([0.5, 0.1, 0], {"Cost": [1, 1, 1]}, {"Cost": 10}), max=2)
    steps = solve(problem, "two-phase", highs=highs).two_phase
    assert set(solvers_of(steps)) == {"highs" if highs else "own"}
    assert steps.x_star == pytest.approx([2, 7, 1])
    assert (steps.x_bar, steps.T) == ((2, 7, 1), pytest.approx(7 * math.log(10)))


@SOLVERS
def test_a_cancelled_phase_two_still_gives_a_design(highs):
    result = solve(case(), "two-phase", highs=highs, cancel=lambda: True)
    oracle.assert_sound(case(), result)
    assert not result.two_phase.finished


@pytest.mark.parametrize(("method", "reason"), [("both", "cancelled"), ("two-phase", "not_searched")])
def test_a_cancel_on_a_huge_problem_does_not_wait_for_a_bound(method, reason):
    patient = tuned(effort={"grace": 3600})  # Or a slow computer would stop before it had a design.
    result = solve(random_problem(5001, 1, 0, 0), method, cancel=lambda: True, tuning=patient)
    assert (result.status, result.stop_reason, result.unreliability_bound) == ("feasible", reason, 0)
    assert result.counts == result.two_phase.x and not result.message


def test_a_better_design_is_shown_beside_the_two_phase_one():
    results = (solve(problem) for _, problem in paper_problems())
    result = next(each for each in results if each.unreliability < 0.999 * each.two_phase.unreliability)
    assert result.status == "optimal" and differing_rows(result)
    assert "It beats the two-phase design" in verdict(result) and "fewer failures" in verdict(result)


def test_a_budget_far_above_any_need_is_explained():
    result = solve(case().with_budget("Cost", 1e12).with_budget("Count", 1e12), "two-phase")
    assert result.status == "feasible" and "stopped growing" in result.message


def test_it_says_why_it_does_not_apply():
    assert solve(case("fyffe")).two_phase is None
    with pytest.raises(ProblemError, match='"S1" has alternative components'):
        solve(case("fyffe"), "two-phase")


def test_it_applies_whatever_the_form_of_the_failure_data():
    problem = changed(case(), part={"failure_probability": None, "mtbf": 4000, "mttr": 1000})
    assert solve(problem).two_phase.x == (6, 6, 5, 4)
