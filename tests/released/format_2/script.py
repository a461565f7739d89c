"""A program written against the second release's public interface. `run` returns all that it saw."""

import json
from dataclasses import replace
from pathlib import Path

import redalloc
from redalloc import Block, Component, Goal, Problem, ProblemError, Resource, Subsystem
from tests.released.asking import arguments_of, flags_of

CALLS = ["Block", "Component", "Goal", "Problem", "Resource", "Subsystem", "curve", "evaluate", "load", "save", "solve"]


def _tuple(row):
    """A named tuple by position and by name. It may never gain a position, since programs unpack it."""
    return row and [list(row), {name: getattr(row, name) for name in row._fields}]


def _figures(result):
    seen = {
        "verdict": [result.status, result.stop_reason, result.measure, result.counts],
        "remarks": result.remarks,
        "chances": [result.reliability, result.unreliability, result.unreliability_bound],
        "rows": [_tuple(row) for row in (*result.subsystems, *result.blocks, *result.resources)],
        "goal": _tuple(result.goal),
        "life": _tuple(result.life),
        "dict": result.to_dict(),
    }
    if doubt := result.uncertainty:
        seen["uncertainty"] = [_tuple(doubt), _tuple(doubt.by_means), [_tuple(each) for each in doubt.sources]]
    return seen


def _faults(problem):
    try:
        redalloc.solve(problem)
    except ProblemError as error:
        return [[len(each), bool(each.place), bool(each.cause), each.field, each.subsystem] for each in error.faults]
    return None


def run(folder):
    pump = Subsystem("Pump", [Component(mtbf=40000, duty_cycle=0.8, use={"Cost": 3.4}, part_number="P-1")], notes="A")
    valve = Subsystem("Valve", [Component(failure_rate=1e-5, use={"Cost": [1.1, 2.05, 2.9]}, own_count=2)], max=3)
    spare = Subsystem("Spare", [Component(mtbf=9000, use={"Cost": 2.3}, notes="Hired")], min=0, max=2)
    train = Block("Train", [pump, "Valve"], max=3, own_count=2)
    either = Block(name="Either", members=[train, spare], arrangement="parallel", needs=1)
    plant = Problem([pump, valve, spare], [Resource("Cost", 17)], blocks=[train, either], mission_time=8760, notes="B")
    tested = Problem(
        [
            Subsystem("Drive", [Component(failures=1, test_hours=90000, use={"Cost": 2.1})]),
            Subsystem("Fan", [Component(mtbf=70000, error_factor=3, use={"Cost": 0.9})]),
        ],
        [Resource("Cost", 9)],
        mission_time=4000,
    )
    repaired = Problem([Subsystem("Chiller", [Component(mtbf=4000, mttr=24, use={"Cost": 9})])], [Resource("Cost", 20)])
    results = [
        redalloc.solve(plant),
        redalloc.evaluate(plant),
        redalloc.evaluate(problem=plant.with_budget("Cost", 3)),
        redalloc.solve(replace(plant, goal=Goal("Cost", 0.97))),
        redalloc.solve(tested),
        redalloc.solve(replace(tested, goal=Goal("Cost", 0.99))),
        redalloc.solve(repaired),
    ]
    steps = redalloc.curve(plant, "Cost", 9, 12)
    for suffix in (".redalloc", ".csv", ".xlsx"):
        redalloc.save(plant, folder / f"plant{suffix}")
    choices = {"rows": "parts", "quantity": "positions", "budgets": ["Cost"], "skip_rows": [3], "keep_rows": [6]}
    listed = redalloc.load(Path(__file__).parent / "parts.csv", **choices)
    seen = {
        "results": [_figures(result) for result in results],
        "curve": [[[each.budget, each.counts, each.blocks, each.to_dict()] for each in steps.steps], steps.to_dict()],
        "loaded": [redalloc.load(path) == plant for path in sorted(folder.iterdir())],
        "listed": _figures(redalloc.solve(replace(listed, mission_time=1000).with_budget("Cost", 30))),
        "kept": [[each.name for each in plant.items], train.members, train.arrangement, valve.components[0].use],
        "faults": _faults(replace(plant, blocks=[Block("Train", ["Pump", "Lost"]), either])),
        "names": dict.fromkeys(redalloc.__all__, True),
        "arguments": {name: arguments_of(getattr(redalloc, name)) for name in CALLS},
        "flags": {command: flags_of(command) for command in ("solve", "evaluate", "curve", "convert")},
    }
    return json.loads(json.dumps(seen, default=lambda number: {"decimal": float(number)}))
