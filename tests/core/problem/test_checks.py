from dataclasses import replace

import pytest

from redalloc import Component, Goal, Problem, ProblemError, Resource, Subsystem
from redalloc.checks.checker import Checker, check
from redalloc.problem.numbers import Draft
from tests.known import case, changed

TIMED = replace(case(), mission_time=100)
PAIR = [Component(name, reliability=0.9, use={"Cost": 1}) for name in ("Plain", "Sealed")]
STANDBY = {"redundancy": "cold_standby"}


def faults(problem):
    with pytest.raises(ProblemError) as caught:
        check(problem)
    return caught.value.faults


def given(**data):
    return {"part": {"failure_probability": None} | data}


@pytest.mark.parametrize(
    ("changes", "field", "words"),
    [
        (given(failure_probability=20), "failure_probability", "write 20% as 0.2"),
        (given(failure_probability=1), "failure_probability", "below 1"),
        (given(failure_probability=float("nan")), "failure_probability", "finite"),
        (given(failure_probability=Draft("low")), "failure_probability", '"low" is not a number'),
        (given(), "failure_probability", "needs a value"),
        (given(reliability=0), "reliability", "above 0"),
        (given(reliability=0.9, mtbf=5), "reliability", "Give only one"),
        (given(weibull_scale=5), "weibull_shape", "needs a value"),
        (given(mttr=5), "mtbf", "needs a value"),
        (given(failure_rate=2547), "failure_rate", "Check the value, its unit"),
        (given(weibull_scale=1e-200, weibull_shape=9), "weibull_scale", "certain to fail"),
        ({"part": {"use": {"Cost": -1}}}, "use", 'use of "Cost": must be at least 0'),
        ({"part": {"use": {"Cost": 1, "Mass": 1}}}, "use", "no such resource"),
        ({"part": {"use": {"Cost": 0}}}, "max", "Give it a max, or a use"),
        ({"required": 4, "max": 3}, "required", "Raise max or lower required"),
        ({"required": 3, "min": 2}, "min", "Raise min"),
        ({"min": 3, "max": 2}, "min", "Raise max or lower min"),
        ({"max": 2.5}, "max", "whole number"),
        ({"max": 100_001}, "max", "limit of 100,000"),
        ({"redundancy": "warm"}, "redundancy", "cold_standby"),
        ({"switch_reliability": 0.9}, "switch_reliability", "choose cold standby"),
        (STANDBY | {"components": PAIR, "mixing": True}, "mixing", "Turn mixing off"),
        (STANDBY | given(weibull_scale=500, weibull_shape=2), "weibull_scale", "Give a rate"),
        ({"components": PAIR, "mixing": True, "common_cause": 0.1}, "common_cause", "turn mixing off"),
        ({"components": PAIR * 26}, "components", "the limit is 50"),
    ],
)
def test_a_fault_names_its_subsystem_its_field_and_the_remedy(changes, field, words):
    (fault,) = faults(changed(TIMED, 1, **changes))
    assert (fault.subsystem, fault.field) == (1, field)
    assert fault.place.startswith('Subsystem "S2"')
    assert words in str(fault)


@pytest.mark.parametrize(
    ("problem", "words"),
    [
        (Problem(), "Add at least one"),
        (changed(case(), 1, name=" S1"), 'Subsystem "S1", name: duplicate name'),
        (changed(case(), 1, name=""), "Subsystem 2, name: needs a name"),
        (replace(case(), resources=[*case().resources, Resource("Cost")]), 'Resource "Cost": duplicate name'),
        (case().with_budget("Cost", -1), 'Resource "Cost", budget: must be at least 0'),
        (replace(case(), mission_time=0), "Mission time: must be above 0"),
        (replace(case(), goal=Goal("Mass", 0.9)), 'no resource "Mass"'),
        (replace(case(), goal=Goal("Cost", 1)), "Goal, target: must be above 0 and below 1"),
        (Problem([Subsystem("A")] * 20_001), "the limit is 20,000. Split"),
        (changed(changed(TIMED, 0, **given(mtbf=9, mttr=1)), 1, **given(mtbf=9)), "an MTBF and an MTTR, or choose"),
    ],
)
def test_faults_of_the_whole_project(problem, words):
    assert words in str(faults(problem)[0])


def test_a_fault_of_an_alternative_points_at_its_cell():
    (fault,) = faults(changed(case(), 2, components=[PAIR[0], replace(PAIR[1], use={"Count": Draft()})]))
    assert (fault.subsystem, fault.component, fault.resource) == (2, 1, 1)
    assert fault.place == 'Subsystem "S3", component "Sealed", use of "Count"'


def test_a_missing_mission_time_is_said_once_but_marked_everywhere():
    problem = changed(case(), 1, **given(failure_rate=1e-6))
    assert [fault.cause for fault in faults(problem)] == ["needs a mission time. Set one in hours (--mission-time)."]
    problem = changed(changed(problem, 2, **given(mtbf=900)), 3, max=0, **given(mtbf=900))
    first, other = faults(problem)
    assert (first.place, first.subsystem, other.field) == ('Subsystem "S2", failure_rate', 1, "max")
    assert "3 subsystems" in first.cause
    assert [len(Checker(problem).subsystem_faults(row)) for row in range(4)] == [0, 1, 1, 2]


def test_a_goal_a_max_or_a_perfect_part_needs_no_budget():
    free = case().with_budget("Cost", None).with_budget("Count", None)
    assert len(faults(free)) == 4
    assert not Checker(replace(free, goal=Goal("Cost", 0.9))).subsystem_faults(0)
    assert not Checker(changed(free, max=3)).subsystem_faults(0)
    assert not Checker(changed(free, **given(reliability=1))).subsystem_faults(0)
