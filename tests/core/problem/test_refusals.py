"""Each combination of format 3 that is not modelled exactly is refused with its place, its cause and a remedy."""

from dataclasses import replace
from decimal import Decimal as D

import pytest

from redalloc import Block, Component, Goal, Problem, ProblemError, Resource, Subsystem, evaluate, load, save, solve
from redalloc.problem.numbers import Draft
from tests.known import case, changed

PUMP = Component("Big", mtbf=5000, mttr=40, use={"Cost": 3})
PLANT = Problem([Subsystem("Pumps", [PUMP], max=4), Subsystem("Fan", [PUMP], max=2)], [Resource("Cost", 30)])
MISSION = replace(PLANT, measure="reliability", mission_time=8760)
STANDBY, UNREPAIRED = {"redundancy": "cold_standby"}, {"mttr": None}
BLEND = {"mixing": True, "components": [PUMP, replace(PUMP, name="Small")]}
SIZED = changed(PLANT, part={"capacity": 50}, demand=100)
PAIR = [Block("Pair", ["Pumps", "Fan"], arrangement="parallel")]
TRIP = case("pressure-trip")


def sizes(*capacities):
    return {"mixing": True, "max": None, "components": [replace(PUMP, capacity=each) for each in capacities]}


def train(problem, **rules):
    fixed = changed(changed(problem, 0, UNREPAIRED, max=1), 1, UNREPAIRED, max=1)
    return replace(fixed, blocks=[Block("Train", ["Pumps", "Fan"], max=3, **rules)])


REFUSALS = [
    (changed(PLANT, dormancy=0.1), '"Pumps", dormancy', "only to warm standby", "Clear it"),
    (changed(PLANT, dormancy=0.1, **STANDBY), '"Pumps", dormancy', "only to warm standby", "choose warm standby"),
    (changed(PLANT, redundancy="warm_standby"), '"Pumps", dormancy', "needs a value", "such as 0.1"),
    (changed(MISSION, part=UNREPAIRED, crews=1), '"Pumps", mttr', "no repair time", "clear the crews"),
    (changed(PLANT, crews=0), '"Pumps", crews', "from 1", "not 0"),
    (changed(PLANT, crews=1, **BLEND), '"Pumps", crews', "identical units", "turn mixing off"),
    (changed(PLANT, switch_reliability=0.9, **STANDBY), '"Pumps", switch_rel', "no long-run", "start_failure"),
    (changed(PLANT, part={"start_failure": 0.1}), '"Pumps", start_failure', "only to cold standby", "Clear it"),
    (changed(PLANT, part={"error_factor": 3}, crews=1), '"Pumps", error_factor', "not modelled", "known rate"),
    (changed(PLANT, components=[Component(reliability=0.9)], redundancy="either"), '"Pumps"', "repairs", "MTTR"),
    (changed(PLANT, redundancy="cold_standby", own_redundancy="active"), "own_redundancy", "cold_standby", "clear"),
    (changed(MISSION, **BLEND), '"Pumps", component "Big", mttr', "identical units", "Turn mixing off"),
    (changed(MISSION, part={"mttr": 0}), '"Pumps", mttr', "take some time", "above 0"),
    (replace(MISSION, mission_time=None), '"Pumps", mtbf', "needs a mission time", "Set one"),
    (replace(MISSION, blocks=PAIR), '"Pumps", mttr', 'not in "Pair"', "Move it out"),
    (replace(PLANT, measure="uptime"), "Measure", "must be one of", "throughput"),
    (train(MISSION, redundancy="either"), '"Train", redundancy', "not a choice for copies", "scenario"),
    (changed(train(MISSION, **STANDBY), part={"start_failure": 0.1}, **STANDBY), '"Train"', "fail to start", "Clear"),
    (
        replace(changed(PLANT, max=None, **STANDBY), resources=[Resource("Cost", 30, running_only=True)]),
        '"Pumps", max',
        "nothing limits",
        "waiting spares pay",
    ),
    (changed(MISSION, min=200, max=None), '"Pumps"', "up to 150 spares", "no more than 151"),
    (changed(PLANT, demand=100), '"Pumps", demand', "no capacity", "clear the demand"),
    (
        changed(SIZED, components=[replace(PUMP, capacity=50), replace(PUMP, name="Odd")]),
        '"Odd", capacity',
        "needs a value",
        "demand",
    ),
    (changed(SIZED, max=1), '"Pumps", max', "cannot meet the demand of 100", "Raise max to 2"),
    (changed(SIZED, required=2), '"Pumps", required', "already says", "Clear one"),
    (changed(SIZED, **sizes(D("1.001"), D("1.0137"), D("0.7411"))), '"Pumps", demand', "limit of 10,000", "Round"),
    (changed(SIZED, part={"capacity": D("0.001")}, max=None), '"Pumps", demand', "limit of 10,000", "as one"),
    (replace(SIZED, load=[(1.2, 1)]), "Load, level 1, share", "at most 1", "Divide each load by the peak"),
    (replace(SIZED, load=[(1, 0), (0.5, 0)]), "Load", "every weight is 0", "clear the load"),
    (replace(SIZED, load=[(1, Draft("a while"))]), "Load, level 1, weight", "a while", "not a number"),
    (replace(SIZED, measure="throughput", blocks=PAIR), '"Pumps", demand', 'lies in "Pair"', "Move it out"),
    (replace(MISSION, load=[(1, 1)]), "Load", "no meaning", '"availability" or "throughput"'),
    (replace(PLANT, goal=Goal("Cost", downtime_cost=5)), "Goal, years", "over a life", "Give the life"),
    (replace(PLANT, goal=Goal("Cost", failure_cost=5)), "Goal, failure_cost", "no meaning", "downtime_cost"),
    (changed(PLANT, components=[Component(reliability=0.9, repair_cost=1)]), "repair_cost", "not known", "MTTR"),
    (changed(TRIP, votes=["3oo2"]), '"Sensors", votes', "needs 3 of 2", "as in 2oo3"),
    (changed(TRIP, votes=["1oo2D"]), '"Sensors", votes', "not covered", "1oo2"),
    (changed(TRIP, test_interval=[8760, 90_000]), '"Sensors", test_interval', "between overhauls", "Shorten"),
    (changed(TRIP, test_interval=None), '"Sensors", test_interval', "needs a value", "hours between"),
    (replace(TRIP, mission_time=None), "proof_test_coverage", "waits for an overhaul", "mission_time"),
    (changed(TRIP, 1, components=[PUMP]), '"Logic", mtbf', "takes only lambda_du", "another measure"),
    (changed(TRIP, 1, {"failure_rate": 1e-6}), '"Logic", failure_rate', "takes only lambda_du", "Give one"),
    (changed(TRIP, max=3), '"Sensors", max', "no meaning", "give votes"),
    (
        replace(TRIP, blocks=[Block("Any", ["Sensors", "Logic"], arrangement="parallel")]),
        '"Any"',
        "do not multiply",
        "series",
    ),
    (replace(TRIP, blocks=[Block("Two", ["Sensors"], max=2)]), '"Two", max', "no copies", "one channel"),
    (changed(PLANT, components=TRIP.subsystems[1].components), '"Pumps", lambda_du', "safety function", '"pfd"'),
    (changed(PLANT, votes=["1oo2"]), '"Pumps", votes', "no meaning", '"pfd"'),
]


@pytest.mark.parametrize(
    ("problem", "place", "cause", "remedy"), REFUSALS, ids=lambda each: each if isinstance(each, str) else ""
)
def test_a_refusal_says_where_why_and_what_to_do_and_nothing_typed_is_lost(problem, place, cause, remedy, tmp_path):
    with pytest.raises(ProblemError) as refusal:
        solve(problem)
    faults = refusal.value.faults
    assert any(place in each.place and cause in each.cause and remedy in each.cause for each in faults), faults
    if problem.measure != "uptime":
        save(problem, tmp_path / "kept.redalloc")
        with pytest.raises(ProblemError) as again:
            solve(load(tmp_path / "kept.redalloc"))
        assert [each.place for each in again.value.faults] == [each.place for each in faults]


@pytest.mark.parametrize(
    ("problem", "cause"),
    [
        (changed(SIZED, part={"own_count": 1}), "installs 50, short of the demand of 100"),
        (changed(TRIP, part={"own_count": 2}, own_vote="2oo3"), "is 2, but today's vote is 2oo3"),
        (changed(TRIP, part={"own_count": 5}), "none of its votes has that many"),
        (replace(MISSION, blocks=[Block("Train", ["Pumps"], own_count=2)]), 'not in "Train"'),
    ],
)
def test_a_design_of_today_that_cannot_be_scored(problem, cause):
    with pytest.raises(ProblemError, match=cause):
        evaluate(problem)


def test_what_plays_no_part_is_remarked_on():
    assert "Nothing has a demand" in solve(replace(PLANT, load=[(0.5, 1)])).remarks[0]
    assert "gives failures no cost" in solve(replace(PLANT, goal=Goal("Cost", 0.9, years=5))).remarks[0]
    assert "is not discounted" in solve(replace(MISSION, goal=Goal("Cost", failure_cost=9, years=5))).remarks[0]
    assert 'capacities in "Pumps" play no part' in solve(changed(SIZED, demand=None)).remarks[0]
    plain = changed(PLANT, components=[Component(reliability=0.9, use={"Cost": 1})], **STANDBY)
    assert 'standby of "Pumps" is worked out as for a mission' in solve(plain).remarks[0]


@pytest.mark.parametrize(
    ("problem", "version"),
    [
        (PLANT, 1),
        (changed(PLANT, **STANDBY), 1),
        (replace(PLANT, blocks=PAIR), 2),
        (changed(PLANT, crews=1), 3),
        (MISSION, 3),
        (SIZED, 3),
        (TRIP, 3),
    ],
)
def test_a_file_is_saved_as_the_lowest_version_that_holds_it(problem, version, tmp_path):
    save(problem, path := tmp_path / "plant.redalloc")
    assert f'"version": {version},' in path.read_text()
    assert load(path) == problem
