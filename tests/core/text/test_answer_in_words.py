from dataclasses import replace
from decimal import Decimal

import pytest

import redalloc
from redalloc import Component, Goal, Problem, ProblemError, Resource, Subsystem
from redalloc.analyses.answer import Settings, answer
from redalloc.analyses.next_steps import WORTH_HAVING, next_steps
from redalloc.problem.figures import grouped
from redalloc.problem.numbers import parse_number
from redalloc.text.advice import next_step_text
from redalloc.text.outline import Outline
from redalloc.text.verdict import answer_headline, answer_verdict
from tests.known import case
from tests.reviews import design_cells


def row(name, q=0.1, cost=1000, **rules):
    return Subsystem(name, [Component(failure_probability=q, use={"Cost": cost})], **rules)


def plant(*rows, budget=None, target=None):
    return Problem(rows, [Resource("Cost", budget, "k$")], goal=target and Goal("Cost", target))


@pytest.mark.parametrize(("mark", "text"), [(".", "1,258,240.5"), (",", "1\u202f258\u202f240,5")])
def test_grouped_digits_read_back_as_the_same_number(mark, text):
    assert grouped(Decimal("1258240.5"), mark) == text
    assert parse_number(text, mark) == Decimal("1258240.5")


def test_the_headline_is_the_cost_and_each_row_is_in_words():
    rows = row("Fan", required=2, min=4), row("Generator", cost=12000, min=3, redundancy="cold_standby")
    found = answer(plant(*rows, target=0.99), Settings())
    assert answer_headline(found) == ("Cost 40,000 k$", "the least that reaches 99%")
    assert design_cells(found.problem)["Recommended"] == ["2 of 4", "3, cold standby"]
    assert design_cells(found.problem)["Cost (k$)"] == ["4,000", "36,000"]


@pytest.mark.parametrize("name", ["trains", "supplies", "bridge", "listed-use", "fyffe-mixing"])
def test_the_rows_add_up_to_what_the_design_uses(name):
    found = answer(case(name), Settings())
    structure = Outline(*found[:2]).structure
    for at, resource in enumerate(found.result.resources):
        assert sum(found.usage.of(at, node) for node in structure.top) == resource.used


def test_with_no_budget_the_system_is_shown_as_it_stands():
    found = answer(plant(row("A"), row("B", min=2)), Settings())
    assert (found.result.status, found.result.reliability) == ("evaluated", pytest.approx(0.9 * 0.99))
    assert "Set a budget" in answer_verdict(found)
    with pytest.raises(ProblemError, match="nothing limits"):
        answer(plant(row("A", cost=0), budget=5), Settings())
    with pytest.raises(ProblemError, match='"B"'):
        answer(plant(row("A"), row("B", q=7)), Settings())


@pytest.mark.parametrize(
    ("problem", "named"),
    [
        (
            plant(row("A", redundancy="cold_standby", switch_reliability=0.9), row("B", max=9)),
            'the switch of "A" (0.9).',
        ),
        (plant(row("A", common_cause=0.1), row("B", common_cause=1e-6)), 'the common cause of "A" (0.1).'),
        (plant(row("A", max=2), row("B", max=9)), 'the max of 2 on "A". It can be reached with a max of 4 on "A".'),
        (plant(row("A"), budget=2000), "the Cost budget of 2,000 k$. It can be reached with a budget of 4,000 k$"),
        (plant(row("A", max=1), row("B", max=2), row("C", max=9)), 'the max of 1 on "A" and the max of 2 on "B". It'),
        (plant(row("A", max=2), budget=2000), 'the Cost budget of 2,000 k$ and the max of 2 on "A". It'),
    ],
)
def test_a_target_out_of_reach_names_just_what_holds_it_back(problem, named):
    problem = replace(problem, goal=Goal("Cost", 0.9995))
    result, found = redalloc.solve(problem), answer(problem, Settings())
    assert (result.status, result.subsystems, result.unreliability) == ("infeasible", (), None)
    assert f"held back by {named}" in result.message
    assert found.has_design and not found.meets_goal and "Proven" not in answer_verdict(found)
    assert 1 - 1e-9 <= found.result.unreliability / result.goal.best_reachable_unreliability <= 1.010001


def test_a_next_step_names_the_change_and_passes_over_a_tiny_gain():
    problem = plant(row("Transmitter", min=2, cost=10), row("Fuse", q=1e-6, cost=1), budget=21)
    result = (found := answer(problem, Settings())).result
    (tiny,), (real,) = next_steps(problem, result, 30), next_steps(problem, result, 30, None, WORTH_HAVING)
    assert (tiny.budget, next_step_text(found, tiny)) == (22, "Add a second Fuse")
    assert (real.budget, next_step_text(found, real)) == (31, "Add a third Transmitter")
