"""Standby with repair, capacities, life-cycle cost and safety functions, beside HiGHS where the problem is linear.

HiGHS is given the options that RedAlloc lists, with their losses worked out, and only its own run is timed.
"""

import random
import sys
import tracemalloc
from collections.abc import Callable
from dataclasses import replace
from decimal import Decimal
from functools import partial
from pathlib import Path

import numpy as np
from scipy import sparse

from benchmarks.baseline import Model, best_run
from benchmarks.measure import Table, duration, exit_status, fastest, print_machine
from redalloc import Component, Goal, Problem, Resource, Result, Subsystem, evaluate, load, solve
from redalloc.checks.checker import check
from redalloc.evaluation.system import System
from redalloc.knapsack.control import Control
from redalloc.solvers.options.catalogue import Catalogue
from redalloc.solvers.options.listing import list_options

SEEDS = 3
CASES = Path(__file__).parent.parent / "tests" / "cases"
LOAD = [(1, 3000), (Decimal("0.8"), 2500), (Decimal("0.55"), 2000), (Decimal("0.3"), 1260)]


def _repairable(draw: random.Random) -> dict:
    return {"mtbf": round(10 ** draw.uniform(3.3, 5), -1), "mttr": draw.randint(4, 120)}


def _price(draw: random.Random) -> Decimal:
    return Decimal(f"{10 ** draw.uniform(0, 2):.3g}")


def _budgeted(rows: list[Subsystem], times: str, **settings) -> Problem:
    """Each budget is so many times what the first components use at their fewest."""
    firsts = [(each.components[0].use, each.required or 1) for each in rows]
    names = list(firsts[0][0])
    return Problem(
        rows, [Resource(n, Decimal(times) * sum(use[n] * k for use, k in firsts)) for n in names], **settings
    )


def standby(draw: random.Random, **settings) -> Problem:
    rows = []
    for at in range(100):
        use = {"Cost": _price(draw), "Floor": _price(draw)}
        costs = {"repair_cost": use["Cost"] / 20} if "goal" in settings else {}
        part = Component(start_failure=draw.choice([None, 0.01, 0.03]), use=use, **_repairable(draw), **costs)
        rules = {"required": draw.choice([1, 1, 2, 3]), "crews": draw.choice([None, 1, 2])}
        rows.append(Subsystem(f"S{at}", [part], redundancy="cold_standby", **rules))
    return _budgeted(rows, "2.2", **settings)


def bank(draw: random.Random) -> Problem:
    cell = Component(mtbf=draw.randint(40, 60) * 1000, mttr=120, use={"Cost": 1})
    return Problem([Subsystem("Cells", [cell], required=1000, crews=4)], [Resource("Cost", 1200)])


def sized(draw: random.Random, size: int = 30, **settings) -> Problem:
    rows = []
    for at in range(size):
        whole, data = _price(draw), _repairable(draw)
        parts = [
            Component(
                f"{share}%", capacity=share, use={"Cost": round(whole * Decimal((share / 100) ** 0.7), 2)}, **data
            )
            for share in (100, 50, 34, 25)
        ]
        rows.append(Subsystem(f"S{at}", parts, demand=100, max=6, mixing=at % 5 == 4))
    return _budgeted(rows, "1.8", **settings)


def safety_function(draw: random.Random, size: int) -> Problem:
    rows = []
    for at in range(size):
        devices = []
        for name in "ABCD":
            rates = {
                key: float(f"{10 ** draw.uniform(-7.5, -5.7):.2g}") for key in ("lambda_du", "lambda_dd", "lambda_s")
            }
            costs = {"use": {"Cost": _price(draw)}, "test_use": {"Cost": draw.choice([0.2, 0.5, 1.1])}}
            devices.append(Component(name, mttr=draw.choice([8, 48]), proof_test_coverage=0.95, **rates, **costs))
        votes, intervals = ["1oo1", "1oo2", "2oo2", "1oo3", "2oo3", "2oo4"], [2190, 4380, 8760, 17520, 43800]
        rows.append(Subsystem(f"S{at}", devices, votes=votes, test_interval=intervals, common_cause=0.05))
    limits = {"max_spurious_trips": Decimal("0.004") * size, "goal": Goal("Cost", 1 - Decimal("0.0001") * size)}
    return Problem(rows, [Resource("Cost")], measure="pfd", mission_time=87_600, **limits)


def hourly_generators(draw: random.Random) -> Problem:
    hours = [(Decimal(f"{draw.uniform(0.34, 1):.6f}"), 1) for _ in range(8736)]
    return replace(load(CASES / "generators.redalloc"), load=hours)


def highs_seconds(problem: Problem, result: Result) -> float | None:
    """None where the objective is not linear. Raises ValueError if HiGHS finds a better design."""
    if problem.load or result.life_cycle or result.status != "optimal":
        return None
    system = System(check(problem))
    loss, goal = system.measure.loss_at(result.unreliability), system.model.goal
    budgets = system.budgets_with(goal.resource, 2 * system.to_steps(0, result.goal.used)) if goal else system.budgets
    catalogue = Catalogue(system, budgets)
    groups = [each.options for each in list_options(catalogue, 1e-9 * loss / system.size, Control()).groups]
    groups = [each.take((each.loss <= 2 * loss).nonzero()[0]) for each in groups]
    losses = np.concatenate([each.loss for each in groups]) / loss
    budget = catalogue.budget(budgets).astype(float)
    use = np.hstack([each.use for each in groups]).astype(float) / budget[:, None]
    one_each = sparse.block_diag([np.ones((1, len(each.loss))) for each in groups])
    limited = np.vstack([use, losses * loss / system.measure.cutoff_for(goal.target)]) if goal else use
    matrix = sparse.csc_array(sparse.vstack([one_each, limited]))
    lower = np.append(np.ones(len(groups)), np.zeros(len(limited)))
    run = best_run(Model(0.0, 2 * use[0] if goal else losses, matrix, lower, np.ones(len(lower))), 1.0)
    if run.loss < 1 - 1e-5:
        raise ValueError("HiGHS found a better design.")
    return run.seconds


def peak_megabytes(work: Callable[[], object]) -> float:
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def main() -> int:
    print_machine("scipy")
    print(f"Each row is the slowest of {SEEDS} problems.\n")
    stages, over_life = load(CASES / "load-curve.redalloc"), Goal("Cost", downtime_cost=2, years=15, discount_rate=0.07)
    targets = iter([0.975, 0.98, 0.99])
    families = [
        ("100 repaired standby", 0.1, solve, standby),
        ("The same, least life-cycle cost", None, solve, partial(standby, goal=over_life)),
        ("The same, repaired in a mission", 0.5, solve, partial(standby, measure="reliability", mission_time=8760)),
        ("A bank of 1,000 with crews", 1, solve, bank),
        ("30 subsystems of 4 sizes", 0.1, solve, sized),
        ("The same, least life-cycle cost", None, solve, partial(sized, goal=over_life)),
        ("5 stages on a load curve", 2, solve, lambda _: replace(stages, goal=Goal("Cost", next(targets)))),
        ("15 subsystems for throughput", 2, solve, partial(sized, size=15, measure="throughput", load=LOAD)),
        (
            "The same, least life-cycle cost",
            None,
            solve,
            partial(sized, size=15, measure="throughput", load=LOAD, goal=over_life),
        ),
        ("32 generators, 8,736 loads", 1, evaluate, hourly_generators),
        ("5 voted subsystems", 0.05, solve, partial(safety_function, size=5)),
        ("30 voted subsystems", 0.5, solve, partial(safety_function, size=30)),
    ]
    table, faults, before = Table("problem", "RedAlloc", "guide", "HiGHS", "memory", first_width=32), [], 0.0
    for name, guide, ask, make in families:
        problems = [make(random.Random(seed)) for seed in range(SEEDS)]
        runs = [fastest(partial(ask, each), tries=5) for each in problems]
        faults += [f"{name}: {each.status}" for _, each in runs if each.status not in ("optimal", "evaluated")]
        seconds, slowest = max((each, at) for at, (each, _) in enumerate(runs))
        highs = highs_seconds(problems[slowest], runs[slowest][1])
        wanted, before = (duration(guide), seconds) if guide else (f"{seconds / before:.1f} x the plain solve", before)
        memory = peak_megabytes(partial(ask, problems[slowest]))
        table.row(name, duration(seconds), wanted, duration(highs) if highs else "", f"{memory:.0f} MB")
    return exit_status(faults)


if __name__ == "__main__":
    sys.exit(main())
