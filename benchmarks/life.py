"""Life figures and uncertain rates on 100 subsystems with 2 resources, each beside a solve with known rates."""

import random
import sys
from collections.abc import Callable
from dataclasses import replace
from decimal import Decimal
from functools import partial

from benchmarks.measure import Table, duration, exit_status, fastest, print_machine
from redalloc import Block, Component, Problem, Resource, Subsystem, solve

SIZE, SEEDS = 100, 3
Data = Callable[[random.Random], dict]


def rates(draw: random.Random) -> dict:
    return {"mtbf": round(10 ** draw.uniform(4.5, 7))}


def weibull(draw: random.Random) -> dict:
    return {"weibull_scale": round(10 ** draw.uniform(4.5, 7)), "weibull_shape": round(draw.uniform(0.3, 10), 1)}


def repairable(draw: random.Random) -> dict:
    return rates(draw) | {"mttr": draw.randint(2, 200)}


def estimated(draw: random.Random) -> dict:
    if draw.random() < 0.5:
        return rates(draw) | {"error_factor": draw.choice([1.5, 3, 5, 10])}
    return {"failures": draw.randint(0, 8), "test_hours": round(10 ** draw.uniform(5, 7))}


def problem(data: Data, seed: int, models: bool, blocks: bool = False) -> Problem:
    """With `models`, a fifth each are 2 out of n, share a cause, or stand by where their data allow it."""
    draw, subsystems = random.Random(seed), []
    for at in range(SIZE):
        use = {name: Decimal(draw.randint(100, 1100)).scaleb(-2) for name in ("Cost", "Mass")}
        rules = [{}, {}, {"required": 2}, {"common_cause": 0.02}, {}][at % 5 * models]
        if models and at % 5 == 4 and data in (rates, estimated):
            rules = {"redundancy": "cold_standby", "switch_reliability": 0.999}
        subsystems.append(Subsystem(f"S{at}", [Component(use=use, **data(draw))], **rules))
    resources = [Resource(name, 3 * sum(each.components[0].use[name] for each in subsystems)) for name in use]
    names = [each.name for each in subsystems]
    trains = [Block(f"B{at}", names[at : at + 5], max=2) for at in range(0, SIZE, 5) if blocks]
    return Problem(subsystems, resources, mission_time=8760, blocks=trains)


def main() -> int:
    print_machine()
    print(f"Each row is the slowest of {SEEDS} problems. The guides are 50 ms for life, and 0.2 s for a solve.\n")
    table = Table("data", "subsystems", "solve", "ratio to known rates", "life", "5% to 95% range", first_width=10)
    faults, known = [], {}
    cases = [(data, models, False) for data in (rates, estimated) for models in (False, True)]
    for data, models, blocks in [*cases, (weibull, True, False), (repairable, True, False), (rates, True, True)]:
        runs = [fastest(partial(solve, problem(data, seed, models, blocks)), tries=3) for seed in range(SEEDS)]
        faults += [f"{data.__name__}: {result.status}" for _, result in runs if result.status != "optimal"]
        seconds = max(each for each, _ in runs)
        known.setdefault(models, seconds)
        life, spread = (
            max(fastest(lambda result=result, key=key: getattr(replace(result), key), 3)[0] for _, result in runs)
            for key in ("life", "uncertainty")
        )
        kind = "20 blocks" if blocks else "all models" if models else "plain"
        ratio = f"{seconds / known[models]:.0f}" if data is estimated else ""
        table.row(data.__name__, kind, duration(seconds), ratio, duration(life), duration(spread) if ratio else "")
    return exit_status(faults)


if __name__ == "__main__":
    sys.exit(main())
