"""A program written against the first release's public interface. `run` returns all that it saw."""

import json
from dataclasses import replace

import redalloc
from redalloc import (
    Component,
    Curve,
    FileError,
    Goal,
    Problem,
    ProblemError,
    RedAllocError,
    Resource,
    Result,
    Subsystem,
)


def _figures(result):
    assert isinstance(result, Result)
    seen = {
        "verdict": [result.status, result.stop_reason, result.measure, result.counts],
        "chances": [result.reliability, result.unreliability, result.unreliability_bound],
        "subsystems": [[name, count, parts, q, share] for name, count, parts, q, share in result.subsystems],
        "resources": [[name, budget, used, slack] for name, budget, used, slack in result.resources],
        "named": [
            [each.name, each.count, each.components, each.unreliability, each.share] for each in result.subsystems
        ]
        + [[each.name, each.budget, each.used, each.slack] for each in result.resources],
        "dict": result.to_dict(),
    }
    if steps := result.two_phase:
        seen["steps"] = [steps.offset, steps.T, steps.x_star, steps.x_bar, steps.J, steps.k, steps.x, steps.finished]
    if result.goal:
        minimize, target, used, used_bound, best = result.goal
        seen["goal"] = [minimize, target, used, used_bound, best]
    return seen


def _steps(curve):
    assert isinstance(curve, Curve)
    points = [[each.budget, each.unreliability, each.proven, each.counts, each.components] for each in curve.steps]
    return [curve.resource, curve.start, curve.stop, curve.complete, len(curve.points), bool(curve.before), points]


def _error(call):
    try:
        call()
    except RedAllocError as error:
        return [isinstance(error, kind) for kind in (FileError, ProblemError, ValueError)]
    return None


def run(folder):
    pump = Component("Small", failure_probability=0.2, use={"Cost": 1.2}, own_count=2)
    valve = Component(name="Gate", mtbf=9000, use={"Cost": 2.3})
    problem = Problem(
        [Subsystem("Pump", [pump], min=1, max=6), Subsystem(name="Valve", components=[valve], required=2)],
        [Resource("Cost", 19, "k$"), Resource(name="Mass", budget=None, unit="kg")],
        title="Loop",
        mission_time=1000,
    )
    arrays = Problem.from_arrays([0.2, 0.3], {"Cost": [1.2, 2.3]}, {"Cost": 14}, names=["A", "B"])
    by_name = Problem.from_arrays(failure_probabilities=[0.2, 0.3], uses={"Cost": [1.2, 2.3]}, budgets={"Cost": 14})
    options = {"time_limit": None, "cancel": lambda: False, "progress": lambda _: None}
    results = [
        redalloc.solve(problem),
        redalloc.solve(problem.with_budget("cost", 12), "exact"),
        redalloc.solve(problem.with_budget(resource="Cost", budget=1)),
        redalloc.solve(problem=arrays, method="two-phase", offset=1, highs=False, **options),
        redalloc.solve(replace(arrays, goal=Goal("Cost", 0.9))),
        redalloc.solve(Problem(subsystems=by_name.subsystems, resources=by_name.resources, goal=None)),
        redalloc.solve(replace(by_name, goal=Goal(minimize="Cost", target=0.99999))),
    ]
    curves = [
        redalloc.curve(arrays, "Cost", 6, 10),
        redalloc.curve(problem=problem, resource="Cost", start=None, stop=11, **options),
    ]
    redalloc.save(problem, folder / "loop.redalloc")
    redalloc.save(problem=problem, path=str(folder / "loop.csv"))
    choices = {"sheet": None, "encoding": "utf-8", "decimal": "point", "columns": {"A": "subsystem"}}
    loaded = [redalloc.load(folder / "loop.redalloc"), redalloc.load(path=folder / "loop.csv", note=len, **choices)]
    seen = {
        "results": [_figures(result) for result in results],
        "curves": [_steps(curve) for curve in curves],
        "loaded": [each == problem for each in loaded],
        "kept": [pump.failure_probability, pump.use, pump.rate_unit, problem.subsystems[1].redundancy],
        "errors": [_error(lambda: redalloc.load(folder / "none.csv")), _error(lambda: redalloc.solve(Problem()))],
        "names": dict.fromkeys(redalloc.__all__, True),
        "version": isinstance(redalloc.__version__, str),
    }
    return json.loads(json.dumps(seen, default=lambda number: {"decimal": float(number)}))
