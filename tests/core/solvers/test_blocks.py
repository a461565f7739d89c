"""Every question, on random systems of blocks, against enumeration."""

import itertools
import math
from dataclasses import replace
from decimal import Decimal, localcontext

import pytest
from hypothesis import assume, given, settings

from redalloc import Block, Component, Goal, Problem, Resource, Subsystem, curve, evaluate, solve
from redalloc.analyses.next_steps import next_steps
from redalloc.analyses.sensitivity import sensitivity
from redalloc.checks.checker import check
from redalloc.evaluation.system import System
from redalloc.knapsack.control import Control
from redalloc.solvers.options.catalogue import Catalogue
from redalloc.text.advice import single_points
from tests import block_oracle
from tests.block_strategies import (
    BLOCK_PROBLEMS,
    DRAWS,
    LARGER_PROBLEMS,
    is_open_ended,
    random_design,
)
from tests.core.solvers.test_what_next import off_by
from tests.oracle import close, unit_reliability
from tests.strategies import after, problems
from tests.tunings import BLOCK_TUNINGS, STARVED, starved_tuning, tuned

D = Decimal
# Below the first a design may stop growing, and above the second its reliability may underflow.
NEGLIGIBLE, UNSURE = 1e-98, 600


def share_of_examples(share):
    return settings(max_examples=int(settings().max_examples * share))


def is_ordinary(loss):
    return NEGLIGIBLE < loss < UNSURE


def assert_valid(problem, result, best):
    """Whatever stopped the search, all that the result claims is true."""
    if not result.subsystems:
        assert result.status == "unknown" or (result.status, best) == ("infeasible", None)
        return
    loss = block_oracle.assert_sound(problem, result)
    assert result.unreliability_bound <= -math.expm1(-best) * (1 + 2e-9) + 1e-135
    assert result.status != "optimal" or close(loss, best)


@share_of_examples(1.5)
@given(BLOCK_PROBLEMS, BLOCK_TUNINGS)
def test_solve_matches_enumeration(problem, tuning):
    result = solve(problem, tuning=tuning)
    best = block_oracle.least_loss(problem)
    assert_valid(problem, result, best)
    if best is None:
        assert result.status == "infeasible"
    elif result.status != "optimal":
        assert not is_ordinary(best) and result.stop_reason in ("negligible", "underflow")


@share_of_examples(0.6)
@given(BLOCK_PROBLEMS, STARVED)
def test_a_search_short_of_room_holds_a_valid_design_and_bound(problem, tuning):
    heard = []
    result = solve(problem, progress=heard.append, tuning=tuning)
    best = block_oracle.least_loss(problem)
    assert_valid(problem, result, best)
    assert best is None or all(each.unreliability_bound <= -math.expm1(-best) * (1 + 2e-9) + 1e-135 for each in heard)


@share_of_examples(0.25)
@given(LARGER_PROBLEMS, BLOCK_TUNINGS, DRAWS)
def test_on_larger_problems_no_search_beats_the_bound_of_another(problem, tuning, draw):
    listed = tuned(listing={"few_options": 30_000})
    results = []
    for each in (listed, tuning, starved_tuning(draw.random())):
        results.append(solve(problem, cancel=after(3000), tuning=each))
    best = min((block_oracle.assert_sound(problem, each) for each in results if each.subsystems), default=None)
    for result in results:
        assert_valid(problem, result, best)


@share_of_examples(0.6)
@given(BLOCK_PROBLEMS, BLOCK_TUNINGS, DRAWS)
def test_a_stopped_search_holds_a_valid_design_and_bound(problem, tuning, draw):
    best = block_oracle.least_loss(problem)
    for calls in (0, draw.randint(1, 5), draw.randint(6, 15), draw.randint(16, 60)):
        result = solve(problem, cancel=after(calls), tuning=tuning)
        assert_valid(problem, result, best)
        assert result.subsystems or best is None or len(problem.resources) > 1


@share_of_examples(0.6)
@given(BLOCK_PROBLEMS, BLOCK_TUNINGS, DRAWS)
def test_a_target_matches_enumeration(problem, tuning, draw):
    lifted = draw.random() < 0.5
    known = problem.with_budget("R0", None) if lifted and not is_open_ended(problem) else problem
    steps = block_oracle.staircase(known)
    assume(steps)
    loss = draw.choice(steps)[1] * draw.choice([1.0001, 0.9999])
    assume(1e-32 < loss < 50 and not any(close(each, loss) for _, each in steps))
    with localcontext(prec=39):
        target = (-D(loss)).exp()
    expected = next((step for step in steps if step[1] <= loss), None)
    asked = problem.with_budget("R0", None) if lifted and expected else known
    calls = draw.choice([None, None, draw.randint(0, 80)])
    result = solve(
        replace(asked, goal=Goal("R0", target)), cancel=None if calls is None else after(calls), tuning=tuning
    )
    if calls is None and is_ordinary((expected or steps[-1])[1]):
        assert result.status in ("optimal", "infeasible")
    if result.status == "infeasible":
        assert expected is None
    elif result.subsystems:
        found = block_oracle.assert_sound(asked, result)
        assert found <= loss and result.goal.used_bound <= expected[0] <= result.goal.used
        assert result.status != "optimal" or (result.goal.used == expected[0] and close(found, expected[1]))


@share_of_examples(0.25)
@given(BLOCK_PROBLEMS, BLOCK_TUNINGS)
def test_a_curve_matches_enumeration(problem, tuning):
    expected = block_oracle.staircase(problem)
    assume(all(is_ordinary(loss) for _, loss in expected))
    found = curve(problem, "R0", tuning=tuning)
    assert found.complete
    ours = []
    for point in found.points:
        counts = *point.components, *point.blocks
        design = dict(zip(block_oracle.named(problem), counts, strict=True))
        block_oracle.assert_allowed(problem, design)
        ours.append((point.budget, block_oracle.loss_of(problem, design)))
        assert block_oracle.use_of(problem, design)[0] == point.budget
        assert close(point.unreliability, -math.expm1(-ours[-1][1]))
    assert all(a[0] < b[0] and a[1] > b[1] for a, b in itertools.pairwise(ours))
    for budget, loss in expected:
        assert close(min((each for used, each in ours if used <= budget), default=math.inf), loss)


@share_of_examples(0.2)
@given(BLOCK_PROBLEMS, BLOCK_TUNINGS)
def test_next_steps_match_enumeration(problem, tuning):
    result = solve(problem)
    assume(result.status == "optimal")
    loss = block_oracle.assert_sound(problem, result)
    assume(is_ordinary(loss))
    steps = next_steps(problem, result, None, tuning=tuning)
    for step in steps:
        # Counts with no max cannot all be enumerated, so look only as far as the step, or a little way.
        reach = (step.budget or step.now + 20) if step.resource == 0 and is_open_ended(problem) else None
        assume(reach is None or reach < 400)
        lifted = block_oracle.designs(problem.with_budget(problem.resources[step.resource].name, reach))
        better = sorted((uses[step.resource], each) for uses, each in lifted.items() if each < loss * (1 - 1e-9))
        assume(not any(close(each, loss * (1 - 1e-9), 1e-11) for each in lifted.values()))
        assert step.proven
        assert step.budget == (better[0][0] if better else None)
        assert not better or close(step.unreliability, -math.expm1(-better[0][1]))


@share_of_examples(0.15)
@given(BLOCK_PROBLEMS, BLOCK_TUNINGS, DRAWS)
def test_swings_match_a_problem_typed_with_the_error(problem, tuning, draw):
    assume(all(unit_reliability(part, D(100)) > 0.39 for each in problem.subsystems for part in each.components))
    result, factor = solve(problem), draw.choice([D("1.25"), D("1.6")])
    assume(result.status == "optimal" and result.unreliability > NEGLIGIBLE)
    swings = sensitivity(problem, result, float(factor), None, tuning=tuning).swings
    assert sum(swing.fitted for swing in swings) == sum(bool(n) for each in result.subsystems for n in each.components)
    for swing in draw.sample(swings, min(len(swings), 3)):
        for error, figure, changes in zip((1 / factor, factor), swing[3:5], swing.changes, strict=True):
            with localcontext(prec=100):
                mistyped = off_by(problem, swing, error)
            loss = block_oracle.loss_of(mistyped, block_oracle.design_of(result))
            assert close(figure, -math.expm1(-loss))
            assert changes == (block_oracle.least_loss(mistyped) < loss * (1 - 1e-9))


def with_own_counts(problem, design):
    subsystems = [
        replace(
            each,
            components=[replace(part, own_count=n) for part, n in zip(each.components, design[each.name], strict=True)],
        )
        for each in problem.subsystems
    ]
    blocks = [replace(each, own_count=design[each.name]) for each in problem.blocks]
    return replace(problem, subsystems=subsystems, blocks=blocks)


def assert_explained(problem, result, loss):
    design = block_oracle.design_of(result)
    assert single_points(problem, result) == block_oracle.single_points(problem, design)
    if 1e-90 < loss < UNSURE:
        expected = block_oracle.shares(problem, design)
        assert [each.share for each in result.subsystems] == pytest.approx(expected, abs=1e-9)
        share = {each.name: each.share for each in result.subsystems + result.blocks}
        assert all(close(share[each.name], sum(map(share.get, each.members))) for each in problem.blocks)


@given(BLOCK_PROBLEMS, DRAWS)
def test_any_design_is_evaluated_with_its_shares_and_single_points(problem, draw):
    design = random_design(problem, draw)
    typed = with_own_counts(problem, design)
    result = evaluate(typed)
    assert result.status == "evaluated" and block_oracle.design_of(result) == design
    loss = block_oracle.assert_figures(problem, result)
    assert ("no way to work" in result.message) == (loss == math.inf)
    if loss < math.inf:
        assert_explained(typed, result, loss)


@share_of_examples(0.5)
@given(BLOCK_PROBLEMS)
def test_the_best_design_has_its_shares_single_points_and_remarks(problem):
    result = solve(problem)
    assume(result.subsystems)
    assert_explained(problem, result, block_oracle.assert_sound(problem, result))
    idle = [name for block in problem.blocks for name in block_oracle.idle_members(block)]
    assert sorted(remark.split('"')[1] for remark in result.remarks) == sorted(idle)


def grouped(problem, draw):
    """With some members of each series gathered in plain blocks, which may nest."""
    blocks = {block.name: block for block in problem.blocks}
    for name in ("G0", "G1", "G2")[: draw.randint(1, 3)]:
        parent = draw.choice([None, *(block for block in blocks.values() if block.arrangement == "series")])
        names = parent.members if parent else block_oracle.top(replace(problem, blocks=blocks.values()))
        blocks[name] = Block(name, draw.sample(names, draw.randint(1, len(names))))
        if parent:
            rest = [each for each in names if each not in blocks[name].members]
            blocks[parent.name] = replace(parent, members=[*rest, name])
    return replace(problem, blocks=blocks.values())


@share_of_examples(0.5)
@given(problems() | problems(models=True), DRAWS)
def test_grouping_the_rows_of_a_flat_system_changes_nothing(problem, draw):
    assert replace(solve(grouped(problem, draw)), blocks=()) == solve(problem)


@share_of_examples(0.5)
@given(BLOCK_PROBLEMS, DRAWS)
def test_grouping_rows_among_blocks_changes_no_answer(problem, draw):
    regrouped = grouped(problem, draw)
    before, result = solve(problem), solve(regrouped)
    assert result.status == before.status
    if result.status == "optimal":
        assert close(block_oracle.assert_sound(regrouped, result), block_oracle.assert_sound(problem, before))


def backups(**rules):
    parts = [Subsystem(name, [Component(failure_probability=0.3, use={"Cost": 1})], min=0) for name in "AB"]
    return Problem(parts, [Resource("Cost", 4000)], blocks=[Block("Pair", ["A", "B"], arrangement="parallel", **rules)])


def test_a_failure_probability_that_underflows_proves_nothing():
    result = solve(backups(min=40))
    assert (result.status, result.stop_reason, result.unreliability_bound) == ("feasible", "underflow", 0)


def test_copies_are_limited_by_the_least_with_which_one_works():
    system = System(check(backups(max="any").with_budget("Cost", 9)))
    control = Control(tuning=tuned(listing={"few_options": 0}))
    (source,) = Catalogue(system, system.budgets).option_lists(1e-20, control).waiting.values()
    assert source.counts() == range(1, 10)
