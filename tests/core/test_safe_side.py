"""Where a figure must be rounded or a doubt settled, it goes to the safe side. Ordinary cases seldom get there."""

import itertools
import json
import os
from dataclasses import fields, replace
from decimal import Decimal

import numpy as np
import pytest

import redalloc
from redalloc import Block, Component, Goal, Problem, Resource, Subsystem
from redalloc.checks.checker import check
from redalloc.disk.atomic import write_atomically
from redalloc.evaluation.system import System
from redalloc.knapsack import prices
from redalloc.knapsack.control import Control
from redalloc.knapsack.instance import Knapsack
from redalloc.solvers.conclusion import conclude
from redalloc.solvers.found import Found
from tests.known import case
from tests.released.test_promises import recorded


@pytest.mark.parametrize(("gap", "status"), [(0.5e-9, "optimal"), (2e-9, "feasible"), (1e-5, "feasible")])
def test_a_proof_needs_a_bound_within_a_billionth(gap, status):
    system, design = System(check(case())), np.array([6, 6, 5, 4])
    loss = system.loss(design)
    result = conclude(system, Found(design, loss, loss * (1 - gap), "time_limit"), Control())
    assert result.status == status
    assert (result.unreliability_bound < result.unreliability) == (status == "feasible")


def test_the_priced_bound_holds_wherever_the_simplex_method_was_left():
    """Any prices and any base options, also ones that are not the cheapest at those prices, against enumeration."""
    random = np.random.default_rng(1)
    for _ in range(100):
        knapsack = Knapsack(3, np.arange(9) // 3, random.random(9), random.integers(0, 5, (2, 9)))
        budget, base = np.array([9, 9]), knapsack.starts + random.integers(0, 3, 3)
        relaxation = prices._certify(knapsack, budget, random.random(2) * 0.1, base, [])
        for choice in map(list, itertools.product(range(3), range(3, 6), range(6, 9))):
            if (knapsack.use[:, choice].sum(1) <= budget).all():
                assert relaxation.bound <= knapsack.loss[choice].sum()


@pytest.mark.parametrize(
    ("lambda_s", "status"), [("1e-6", "optimal"), ("1.00000000000000000001e-6", "infeasible"), ("0.9e-6", "optimal")]
)
def test_the_limit_on_spurious_trips_is_not_passed_by_rounding(lambda_s, status):
    valve = Component(lambda_du=1e-7, lambda_s=Decimal(lambda_s), mttr=8, use={"Cost": 1})
    trip = Subsystem("Valve", [valve], votes=["1oo1"], test_interval=8760)
    problem = Problem([trip], [Resource("Cost", 5)], measure="pfd", mission_time=87600, max_spurious_trips=0.00876)
    assert redalloc.solve(problem).status == status


def test_a_load_between_two_capacities_needs_the_larger():
    """Half the load takes one fan of two, and the pump of 3: that of 2 is short of 2.5. All of it takes every unit."""
    pumps = [
        Component("Small", mtbf=900, mttr=100, capacity=2, own_count=1),
        Component("Large", mtbf=800, mttr=200, capacity=3, own_count=1),
    ]
    fans = Subsystem("Fans", [Component(mtbf=700, mttr=300, capacity=1, own_count=2)], demand=2)
    problem = Problem([Subsystem("Pumps", pumps, demand=5, mixing=True), fans], load=[(0.5, 1), (1, 1)])
    half, whole = 0.8 * (1 - 0.3**2), 0.9 * 0.8 * 0.7**2
    assert redalloc.evaluate(problem).reliability == pytest.approx((half + whole) / 2, rel=1e-12)


def test_all_the_data_has_reached_the_file_when_it_is_forced_to_the_disk(tmp_path, monkeypatch):
    """Or else a power cut just after the rename would leave an empty file in place of the old one."""
    forced = []
    monkeypatch.setattr(os, "fsync", lambda descriptor: forced.append(os.fstat(descriptor).st_size))
    write_atomically(tmp_path / "short", b"12345")
    assert forced == [5]


PART, COST, GOAL = Component(reliability=0.9), Resource("Cost"), Goal("Cost")
PUMP, TRAIN = Subsystem("Pump", [PART]), Block("Train", ["Pump"])
PLAIN = Problem([PUMP], [COST])
HOLDERS = {
    "Problem": lambda **key: replace(PLAIN, **key),
    "Resource": lambda **key: replace(PLAIN, resources=[replace(COST, **key)]),
    "Goal": lambda **key: replace(PLAIN, goal=replace(GOAL, **key)),
    "Block": lambda **key: replace(PLAIN, blocks=[replace(TRAIN, **key)]),
    "Subsystem": lambda **key: replace(PLAIN, subsystems=[replace(PUMP, **key)]),
    "Component": lambda **key: replace(PLAIN, subsystems=[Subsystem("Pump", [replace(PART, **key)])]),
}
NOT_NUMBERS = {
    "measure": "reliability",
    "load": [(0.5, 1)],
    "lean": True,
    "running_only": True,
    "test_use": {"Cost": 1},
    "channel": "A",
    "votes": ["1oo2"],
    "own_vote": "1oo2",
    "own_redundancy": "cold_standby",
    "crews": 1,
}


@pytest.mark.parametrize("holder", HOLDERS)
def test_each_key_that_release_1_1_lacks_is_saved_and_by_itself_makes_a_file_version_3(holder, tmp_path):
    """Scenarios and a source are not plain values, and have tests of their own."""
    known = {*recorded(2)["script"]["arguments"][holder], "scenarios", "source"}
    new_keys = [each.name for each in fields(getattr(redalloc, holder)) if each.name not in known]
    assert new_keys
    for key in new_keys:
        problem = HOLDERS[holder](**{key: NOT_NUMBERS.get(key, 0.5)})
        redalloc.save(problem, path := tmp_path / "one.redalloc")
        assert (json.loads(path.read_bytes())["version"], redalloc.load(path)) == (3, problem), key


def part_in(table, folder):
    (folder / "parts.csv").write_text(table, "utf-8")
    return redalloc.load(folder / "parts.csv").subsystems[0].components[0]


def test_every_unit_of_time_agrees_with_a_year_of_8760_hours(tmp_path):
    year = {"minutes": 525600, "hours": 8760, "days": 365, "months": 12, "years": 1}
    for unit, count in year.items():
        assert part_in(f"Name,MTBF ({unit})\nPump,{count}\n", tmp_path).mtbf == 8760, unit
    assert part_in("Name,MTBF (weeks)\nPump,2\n", tmp_path).mtbf == 336


def test_a_rates_factor_that_could_multiply_or_divide_is_not_guessed(tmp_path):
    assert part_in("Name,Failure rate (10^-6/h)\nPump,5\n", tmp_path).failure_rate == Decimal("5e-6")
    with pytest.raises(redalloc.FileError, match=r"10\^6/h"):
        part_in("Name,Failure rate (10^6/h)\nPump,5\n", tmp_path)
