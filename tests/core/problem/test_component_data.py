"""Listed uses, duty cycles and uncertain rates as input: bad, unfinished and extreme."""

import json
import math

import pytest

from redalloc import (
    Block,
    Component,
    Problem,
    ProblemError,
    RedAllocError,
    Resource,
    Subsystem,
    evaluate,
    load,
    save,
    solve,
)
from redalloc.problem.numbers import Draft

RATE, FIELD = {"mtbf": 5000}, {"failures": 2, "test_hours": 9000}


def pump(data, blocks=(), budget=9, time=100, **rules):
    part = Component(**{"use": {"Cost": 1}} | data)
    return Problem([Subsystem("Pump", [part], **rules)], [Resource("Cost", budget)], blocks=blocks, mission_time=time)


BAD = [
    (pump(RATE | {"use": {"Cost": [3, 5, 4]}}), "use", "fall", "total"),
    (pump(RATE | {"use": {"Cost": [-1, 5]}}), "use", "at least 0", ""),
    (pump(RATE | {"use": {"Cost": [1, Draft("two")]}}), "use", "two", "number"),
    (pump(RATE | {"use": {"Cost": list(range(1, 1002))}}), "use", "1,000", ""),
    (pump(RATE | {"use": {"Cost": [3, 3]}}), "max", "", "max"),
    (pump(RATE | {"error_factor": 0.5}), "error_factor", "0.5", "1"),
    (pump(RATE | {"error_factor": 10_001}), "error_factor", "10,000", ""),
    (pump(RATE | {"duty_cycle": 1.5}), "duty_cycle", "1.5", "1"),
    (pump(RATE | {"duty_cycle": -0.1}), "duty_cycle", "0.1", "0"),
    (pump({"failure_probability": 0.1, "duty_cycle": 0.5}), "duty_cycle", "plain probability", "Clear it"),
    (pump({"reliability": 0.9, "error_factor": 3}), "error_factor", "constant failure rate", "Clear it"),
    (pump({"weibull_scale": 900, "weibull_shape": 2, "error_factor": 3}), "error_factor", "constant", "Clear it"),
    (pump(RATE | {"mttr": 4, "duty_cycle": 0.5}), "duty_cycle", "availability", "Clear it"),
    (pump(FIELD | {"failures": -1}), "failures", "-1", "at least 0"),
    (pump(FIELD | {"test_hours": 0}), "test_hours", "0", "above 0"),
    (pump({"failures": 2}), "test_hours", "needs a value", ""),
    (pump({"test_hours": 2}), "failures", "needs a value", ""),
    (pump(FIELD | {"error_factor": 3}), "error_factor", "already", "Clear it"),
    (pump(FIELD | {"mttr": 3}), "mttr", "only with an MTBF", "Give"),
    (pump(FIELD | RATE), "mtbf", "failures is given too", "Give only one"),
    (pump(FIELD, time=None), "failures", "mission time", "Set one"),
    (pump(FIELD, [Block("Train", ["Pump"], max=2)]), "failures", '"Train"', "one copy"),
    (
        pump(RATE | {"error_factor": 2}, [Block("In", ["Pump"]), Block("Out", ["In"], required=2)]),
        "error_factor",
        '"Out"',
        "one copy",
    ),
]


@pytest.mark.parametrize(("problem", "key", "cause", "remedy"), BAD)
def test_bad_input_is_refused_with_its_place_its_cause_and_a_remedy(problem, key, cause, remedy, tmp_path):
    save(problem, path := tmp_path / "bad.redalloc")
    for each in (problem, load(path)):
        with pytest.raises(ProblemError) as raised:
            solve(each)
        (fault,) = raised.value.faults
        assert '"Pump"' in fault.place and fault.field == key and cause in fault.cause and remedy in fault.cause


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (RATE | {"use": {"Cost": [3, 5, 4]}}, 'use of "Cost": the list falls from 5 to 4 at 3 units. Give the total'),
        (RATE | {"use": {"Cost": []}}, 'use of "Cost": the list is empty. Give'),
        (RATE | {"use": {"Cost": [1, None]}}, 'use of "Cost": entry 2 of the list: needs a value'),
        (RATE | {"use": {"Cost": [1, [2]]}}, 'use of "Cost": must be a number'),
        (RATE | {"error_factor": 0.5}, "error_factor: must be from 1 to 10,000, not 0.5"),
        (FIELD | {"failures": -1}, "failures: must be at least 0, not -1"),
        ({"reliability": 0.9, "duty_cycle": 0.5}, "duty_cycle: a plain probability"),
    ],
)
def test_a_file_written_by_hand_is_refused_by_name(data, message, tmp_path):
    rows = [{"name": "Pump", "max": 3, "components": [data]}]
    head = {"format": "redalloc", "version": 2, "mission_time": 100, "resources": [{"name": "Cost", "budget": 9}]}
    (path := tmp_path / "hand.redalloc").write_text(json.dumps(head | {"subsystems": rows}))
    with pytest.raises(RedAllocError, match=f'"Pump".*{message}'):
        solve(load(path))


def test_own_copies_of_an_uncertain_part_are_refused():
    with pytest.raises(ProblemError, match=r"Train.*share an uncertain rate"):
        evaluate(pump(FIELD, [Block("Train", ["Pump"], own_count=2)]))


@pytest.mark.parametrize(
    "data",
    [
        FIELD,
        {"failures": 0},
        {"test_hours": Draft("lots")},
        RATE | {"error_factor": 3},
        RATE | {"error_factor": Draft("3?")},
        RATE | {"duty_cycle": 0.25},
        RATE | {"use": {"Cost": [1200, 2800.5, 4000]}},
        RATE | {"use": {"Cost": [7]}},
        RATE | {"part_number": "007"},
        RATE | {"notes": "Two\nlines ±"},
    ],
)
def test_new_keys_save_as_version_2_and_open_whole(data, tmp_path):
    save(problem := pump(data), path := tmp_path / "new.redalloc")
    assert json.loads(path.read_text("utf-8"))["version"] == 2 and load(path) == problem


def test_an_unfinished_list_opens_as_it_was_typed(tmp_path):
    save(problem := pump(RATE | {"use": {"Cost": Draft("7; 8 or 9")}}), path := tmp_path / "draft.redalloc")
    assert load(path) == problem


def test_old_keys_still_save_as_version_1(tmp_path):
    save(pump(RATE), path := tmp_path / "old.redalloc")
    assert json.loads(path.read_text("utf-8"))["version"] == 1


EXTREMES = [
    {"failure_rate": 0, "error_factor": 10},
    {"failure_rate": 1e-300, "error_factor": 10_000},
    {"mtbf": 1e300, "error_factor": 1.0000001, "duty_cycle": 1e-300},
    {"mtbf": 0.2, "error_factor": 10_000},
    {"mtbf": 0.2, "error_factor": 1.0001},
    {"mtbf": 1e-300, "duty_cycle": 1e-300},
    {"mtbf": 1e300},
    {"failures": 0, "test_hours": 1e300},
    {"failures": 0, "test_hours": 0.1},
    {"failures": 1e18, "test_hours": 1e21},
    {"failures": 1e300, "test_hours": 1e300},
    {"mtbf": 100, "mttr": 0, "error_factor": 10},
    {"mtbf": 1e300, "mttr": 1e-300, "error_factor": 10},
    {"mtbf": 1e-300, "mttr": 1e-300, "error_factor": 10_000},
    {"mtbf": 1, "mttr": 1e290, "error_factor": 10_000},
    {"weibull_scale": 1e300, "weibull_shape": 0.01},
    {"weibull_scale": 200, "weibull_shape": 1e300},
    {"weibull_scale": 1e-300, "weibull_shape": 1e-300},
    RATE | {"use": {"Cost": [1e-30, 1e30]}},
]
RULES = [{}, {"required": 2, "common_cause": 0.1}, {"redundancy": "cold_standby", "switch_reliability": 0.9}]


def assert_plain_numbers(result):
    json.dumps(result.to_dict(), allow_nan=False)
    assert result.unreliability is None or 0 <= result.unreliability <= 1
    assert all(each is None or 0 <= each < math.inf for each in result.life or ())


@pytest.mark.parametrize(
    ("data", "rules"),
    [
        (data, rules)
        for data in EXTREMES
        for rules in RULES[: 1 if "mttr" in data else 2 if "weibull_scale" in data else 3]
    ],
    ids=str,
)
def test_extreme_values_give_plain_numbers(data, rules):
    assert_plain_numbers(solve(pump(data, **rules)))
    assert_plain_numbers(evaluate(pump(data | {"own_count": 100_000}, **rules)))
