"""Copies of a block that wait in standby, and draw no power while they do."""

from dataclasses import replace
from decimal import Decimal as D

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from redalloc import Block, Component, Goal, Problem, ProblemError, Resource, Subsystem, curve, solve
from redalloc.analyses.usage import Usage
from tests.core.solvers.test_plants import TUNINGS, allowed, assert_true_figures, near
from tests.plant_strategies import one_of
from tests.tunings import BLOCK_TUNINGS


@st.composite
def strings(draw):
    def row(name, most):
        parts = [
            Component(
                kind,
                mtbf=draw(one_of(900, 4000, 30_000)),
                use={"Cost": draw(one_of(1, 4)), "Power": draw(one_of(0, 2, 5))},
            )
            for kind in "XY"[: draw(st.integers(1, 2))]
        ]
        return Subsystem(name, parts, max=most)

    rules = draw(one_of({"redundancy": "cold_standby"}, {"redundancy": "warm_standby", "dormancy": D("0.1")}))
    string = Block(
        "String", ["Radio", "Amplifier"], required=draw(one_of(1, 2)), max=4, switch_reliability=0.99, **rules
    )
    resources = [Resource("Cost", draw(one_of(15, 40))), Resource("Power", draw(one_of(7, 12, 22)), running_only=True)]
    return Problem(
        [row("Radio", 1), row("Amplifier", 1), row("Heater", 3)], resources, mission_time=1000, blocks=[string]
    )


@settings(max_examples=settings().max_examples // 2)
@given(strings(), TUNINGS | BLOCK_TUNINGS)
def test_only_the_running_copies_pay(problem, tuning):
    result, designs = solve(problem, tuning=tuning), allowed(problem)
    assert result.status == ("optimal" if designs else "infeasible")
    if not designs:
        return
    assert_true_figures(problem, result)
    best = min(each.unreliability for each in designs)
    assert result.unreliability == near(best)
    assert sum(Usage(problem, result).of(1, node) for node in (2, 3)) == result.resources[1].used
    assert curve(problem, "Power", tuning=tuning).points[-1].unreliability == near(best)
    target = D(f"{1 - min(3 * best, (1 + best) / 2):.9f}")
    cheapest = solve(replace(problem, goal=Goal("Power", target)), tuning=tuning)
    assert cheapest.goal.used == min(each.used["Power"] for each in designs if each.unreliability <= 1 - target)
    priced = replace(problem, goal=Goal("Cost", failure_cost=200))
    assert solve(priced, tuning=tuning).life_cycle.total == near(min(each.total for each in allowed(priced)))


@settings(max_examples=settings().max_examples // 3)
@given(strings(), BLOCK_TUNINGS, one_of(None, 0, 3))
def test_inside_other_blocks_they_are_as_the_units_of_a_subsystem(problem, tuning, least):
    """A string of one member is the same as that member in standby."""
    radio, amplifier, heater = problem.subsystems
    string = replace(problem.blocks[0], members=["Radio"], min=least)
    outer = Block("Link", ["String", "Amplifier"], arrangement="parallel", max=2)
    rules = {
        key: getattr(string, key) for key in ("required", "min", "max", "redundancy", "dormancy", "switch_reliability")
    }
    copies = solve(replace(problem, blocks=[string, outer]), tuning=tuning)
    units = solve(
        replace(problem, subsystems=[replace(radio, name="String", **rules), amplifier, heater], blocks=[outer])
    )
    assert (copies.status, copies.unreliability) == (units.status, units.unreliability and near(units.unreliability))


def test_a_budget_that_waiting_copies_do_not_use_cannot_limit_them():
    row, string = (
        Subsystem("Radio", [Component(mtbf=900, use={"Power": 1})], max=1),
        Block("String", ["Radio"], max="any"),
    )
    resources = [Resource("Power", 5, running_only=True)]
    problem = Problem([row], resources, mission_time=1000, blocks=[replace(string, redundancy="cold_standby")])
    with pytest.raises(ProblemError, match="nothing limits the number of copies"):
        solve(problem)
    assert solve(replace(problem, blocks=[string])).blocks[0].count == 5
