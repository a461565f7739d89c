"""A search that was stopped is never taken for a proof. Every question is stalled, cancelled and starved of work."""

import contextlib
import math
import re
from dataclasses import asdict, replace
from decimal import Decimal
from unittest import mock

import pytest
from hypothesis import assume, given

from benchmarks.blocks import ladder, trains
from benchmarks.ordinary_systems import ordinary_system
from redalloc import Component, Goal, Problem, Resource, Subsystem, curve, solve
from redalloc.analyses.next_steps import next_steps
from redalloc.analyses.sensitivity import sensitivity
from redalloc.solvers.binding_limits import HELD_BACK
from redalloc.tuning import DEFAULT_TUNING
from tests import block_oracle
from tests.block_strategies import BLOCK_PROBLEMS, DETAILED_PROBLEMS, DRAWS, is_open_ended
from tests.core.solvers.test_blocks import assert_valid, is_ordinary, share_of_examples
from tests.oracle import close
from tests.strategies import after
from tests.tunings import BLOCK_TUNINGS, STARVED, tuned

PROBLEMS = BLOCK_PROBLEMS | DETAILED_PROBLEMS
LIMIT = 1000.0


@contextlib.contextmanager
def stalling(stalls):
    """A cancel flag that never rises. The clock stands still, but for the seconds that `stalls` gives for each look."""
    now, looks = [0.0], iter(range(10**9))

    def cancel():
        now[0] += stalls(next(looks))
        return False

    with mock.patch("time.monotonic", lambda: now[0]):
        yield cancel


def interrupted(ask, tuning, draw, points=4):
    """The answers after a stall or a cancel at some of the question's looks at the flag, and with next to no work."""
    looks = []
    ask(None, lambda: bool(looks.append(0)), tuning)
    for point in draw.sample(range(len(looks)), min(points, len(looks))):
        seconds = LIMIT * draw.choice([0.12, 0.25, 0.45, 0.6, 0.75, 0.85, 2])
        with stalling(lambda look, point=point, seconds=seconds: seconds * (look == point)) as cancel:
            answer = ask(LIMIT, cancel, tuning)
        yield answer
        yield ask(None, after(point), tuning)
    efforts = {key: draw.choice([1, 3000, 30_000]) for key in asdict(tuning.effort) if key != "grace"}
    yield ask(None, None, tuned(tuning, effort=efforts))


@share_of_examples(0.15)
@given(PROBLEMS, BLOCK_TUNINGS, DRAWS)
def test_a_solve(problem, tuning, draw):
    best = block_oracle.least_loss(problem)

    def ask(limit, cancel, tuning):
        return solve(problem, time_limit=limit, cancel=cancel, tuning=tuning)

    for result in interrupted(ask, tuning, draw):
        assert_valid(problem, result, best)


@share_of_examples(0.1)
@given(PROBLEMS, BLOCK_TUNINGS, DRAWS)
def test_a_target_and_what_holds_it_back(problem, tuning, draw):
    steps = block_oracle.staircase(problem)
    assume(steps and not is_open_ended(problem))
    loss = draw.choice([steps[-1][1] * 0.7, draw.choice(steps)[1] * 1.001])
    assume(1e-12 < loss < 30)
    asked = replace(problem, goal=Goal("R0", (-Decimal(loss)).exp()))
    least = next((used for used, each in steps if each <= loss), None)

    def ask(limit, cancel, tuning):
        return solve(asked, time_limit=limit, cancel=cancel, tuning=tuning)

    whole = ask(None, None, DEFAULT_TUNING)
    for result in interrupted(ask, tuning, draw):
        assert result.status != "infeasible" or least is None
        if result.subsystems:
            assert block_oracle.assert_sound(asked, result) <= loss
            assert result.goal.used_bound <= least <= result.goal.used
            assert result.status != "optimal" or result.goal.used == least
        if reachable := re.search(r"reachable within the budgets and limits is (\S+)", result.message):
            assert reachable[0] in whole.message
        if "eased together" in result.message:
            assert result.message.partition(HELD_BACK)[2] == whole.message.partition(HELD_BACK)[2]


@share_of_examples(0.1)
@given(PROBLEMS, BLOCK_TUNINGS, DRAWS)
def test_a_curve(problem, tuning, draw):
    lifted = not is_open_ended(problem) and draw.random() < 0.3
    problem = problem.with_budget("R0", None) if lifted else problem
    steps = block_oracle.staircase(problem)
    assume(len(steps) < 40 and all(is_ordinary(loss) for _, loss in steps))

    def ask(limit, cancel, tuning):
        return curve(problem, "R0", time_limit=limit, cancel=cancel, tuning=tuning)

    for found in interrupted(ask, tuning, draw, points=3):
        for point in found.steps:
            best = min(loss for used, loss in steps if used <= point.budget)
            assert not point.proven or close(point.unreliability, -math.expm1(-best))
        for used, loss in steps if found.complete else ():
            ours = min((point.unreliability for point in found.steps if point.budget <= used), default=math.inf)
            assert close(ours, -math.expm1(-loss))


@share_of_examples(0.06)
@given(PROBLEMS, BLOCK_TUNINGS, DRAWS)
def test_next_steps_and_sensitivity(problem, tuning, draw):
    result = solve(problem)
    assume(result.status == "optimal" and 1e-90 < result.unreliability < 0.9 and not is_open_ended(problem))
    steps, swings = next_steps(problem, result, None), sensitivity(problem, result, 1.5, None).swings
    for found in interrupted(
        lambda *limits: next_steps(problem, result, *limits[:2], tuning=limits[2]), tuning, draw, 2
    ):
        for step, whole in zip(found, steps, strict=True):
            assert not step.proven or step.budget == whole.budget
            assert not step.proven or step.budget is None or close(step.unreliability, whole.unreliability)
    changes = {swing[:2]: swing.changes for swing in swings}
    for found in interrupted(lambda *limits: sensitivity(problem, result, 1.5, *limits), tuning, draw, 2):
        for swing in found.swings:
            assert all(ours in (None, whole) for ours, whole in zip(swing.changes, changes[swing[:2]], strict=True))


def test_a_curve_goes_on_past_the_design_of_a_first_search_that_was_stopped():
    problem = ordinary_system("votes", 3)
    start = problem.resources[0].budget * Decimal("0.7")
    problem = problem.with_budget("Cost", start * Decimal("1.01"))
    whole = curve(problem, "Cost", start, time_limit=None)
    hurried = curve(problem, "Cost", start, time_limit=None, tuning=tuned(effort={"curve_end": 1, "polish": 0}))
    assert whole.complete and hurried.complete and len(whole.steps) > 1
    assert [point.budget for point in hurried.steps] == [point.budget for point in whole.steps]


def test_a_target_that_a_valve_holds_back_is_not_blamed_on_the_limit_on_units():
    valve = Subsystem("Valve", [Component(failure_probability=0.05, use={"Cost": 1})], max=1)
    pumps = [Component(mtbf=100_000, error_factor=10, use={"Cost": 1}), Component(mtbf=140_000, use={"Cost": 2})]
    rows = [valve, Subsystem("Pump", pumps, mixing=True)]
    result = solve(Problem(rows, [Resource("Cost")], goal=Goal("Cost", 0.99), mission_time=8760), time_limit=None)
    assert (result.status, result.stop_reason) == ("infeasible", "proven")
    assert "0.95" in result.message and "100,000" not in result.message


@share_of_examples(0.3)
@given(PROBLEMS, BLOCK_TUNINGS | STARVED, DRAWS)
def test_a_busy_machine_gives_the_same_result(problem, tuning, draw):
    with stalling(lambda _: draw.expovariate(1)) as cancel:
        busy = solve(problem, time_limit=10**9, cancel=cancel, tuning=tuning)
    assert busy == solve(problem, time_limit=None, tuning=tuning)


@pytest.mark.parametrize("problem", [ladder(6, 0), ordinary_system("trees", 9), trains(220, 2, 0)], ids=range(3))
def test_a_search_that_is_stopped_early_is_polished_and_has_a_bound(problem):
    stopped = [
        solve(problem, cancel=after(35), tuning=tuned(effort={"polish": polish, "first_design": 0, "grace": 3600}))
        for polish in (0, 10**6)
    ]
    assert [each.stop_reason for each in stopped] == ["cancelled", "cancelled"]
    assert 0 < stopped[1].unreliability_bound < stopped[1].unreliability < stopped[0].unreliability
