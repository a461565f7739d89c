"""Every question, with listed uses and uncertain rates, against enumeration."""

from hypothesis import given

from redalloc import Block, Component, Problem, Resource, Subsystem, evaluate, solve
from tests import block_oracle
from tests.block_strategies import DETAILED_PROBLEMS, DRAWS, random_design
from tests.core.solvers import test_blocks as plain
from tests.core.solvers.test_blocks import share_of_examples
from tests.tunings import BLOCK_TUNINGS, STARVED


@share_of_examples(1)
@given(DETAILED_PROBLEMS, BLOCK_TUNINGS)
def test_solve(problem, tuning):
    plain.test_solve_matches_enumeration.hypothesis.inner_test(problem, tuning)


@share_of_examples(0.25)
@given(DETAILED_PROBLEMS, STARVED)
def test_a_search_short_of_room(problem, tuning):
    plain.test_a_search_short_of_room_holds_a_valid_design_and_bound.hypothesis.inner_test(problem, tuning)


@share_of_examples(0.5)
@given(DETAILED_PROBLEMS, BLOCK_TUNINGS, DRAWS)
def test_a_target(problem, tuning, draw):
    plain.test_a_target_matches_enumeration.hypothesis.inner_test(problem, tuning, draw)


@share_of_examples(0.25)
@given(DETAILED_PROBLEMS, BLOCK_TUNINGS, DRAWS)
def test_a_stopped_search(problem, tuning, draw):
    best = block_oracle.least_loss(problem)
    for calls in (0, draw.randint(1, 5), draw.randint(6, 40)):
        plain.assert_valid(problem, solve(problem, cancel=plain.after(calls), tuning=tuning), best)


@share_of_examples(0.3)
@given(DETAILED_PROBLEMS, BLOCK_TUNINGS)
def test_a_curve(problem, tuning):
    plain.test_a_curve_matches_enumeration.hypothesis.inner_test(problem, tuning)


@share_of_examples(0.15)
@given(DETAILED_PROBLEMS, BLOCK_TUNINGS)
def test_next_steps(problem, tuning):
    plain.test_next_steps_match_enumeration.hypothesis.inner_test(problem, tuning)


@share_of_examples(0.4)
@given(DETAILED_PROBLEMS, DRAWS)
def test_any_design_is_evaluated(problem, draw):
    block_oracle.assert_figures(problem, evaluate(plain.with_own_counts(problem, random_design(problem, draw))))


def test_a_list_inside_a_block_that_only_groups_rows():
    rows = [Subsystem(name, [Component(failure_probability=0.1, use={"Cost": [1, 4, 5]})]) for name in "AB"]
    result = solve(Problem(rows, [Resource("Cost", 10)], blocks=[Block("Group", ["A"])]))
    assert (result.status, result.counts) == ("optimal", (3, 3))
