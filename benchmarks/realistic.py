"""The default Solve against HiGHS at its best, on problems like real parts lists."""

import argparse
import math
import sys
from collections import defaultdict
from functools import partial
from statistics import geometric_mean

from benchmarks.baseline import Run, extra_unit_model, option_model, run_highs
from benchmarks.duel import Duel, disagreements
from benchmarks.measure import Table, duration, exit_status, fastest, loss_from, print_machine
from benchmarks.parts_lists import Family, families, parts_list
from redalloc import solve


def duel(family: Family, seed: int, cap: float) -> Duel:
    """HiGHS gets the better of its models and presolve settings. One that runs into the cap ends the choice."""
    problem = parts_list(family, seed)
    seconds, result = fastest(partial(solve, problem, time_limit=cap), tries=3)
    loss = -math.log(result.reliability) if result.unreliability > 0.5 else loss_from(result.unreliability)
    value, bound = (float(result.goal.used), float(result.goal.used_bound)) if result.goal else (loss, loss)
    if result.status != "optimal" and not result.goal:
        bound = loss_from(result.unreliability_bound)
    models = [option_model(problem, loss)]
    if family.grades == 1 and not family.target:
        models.insert(0, extra_unit_model(problem, loss))
    best = None
    for model in models:
        for presolve in ("off", "on"):
            if best is None or best.proven:
                run = run_highs(model, value, presolve, cap if best is None else best.seconds)
                best = run if best is None or (run.proven and run.seconds < best.seconds) else best
    return Duel(f"{family}, seed {seed}", Run(seconds, value, result.status == "optimal"), bound, best)


def row(table: Table, name: str, duels: list[Duel]) -> None:
    sides = [each.ours for each in duels], [each.highs for each in duels]
    times = (duration(geometric_mean(run.seconds for run in side)) for side in sides)
    at_least = ">" * any(not each.highs.proven for each in duels)
    ratios = (
        f"{at_least}{geometric_mean(each.ratio for each in duels):.0f}x",
        f"{min(each.ratio for each in duels):.1f}x",
    )
    table.row(name, len(duels), *times, *ratios, *(sum(run.proven for run in side) for side in sides))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=1, help="problems of each family")
    parser.add_argument("--cap", type=float, default=10.0, help="seconds for each solver")
    options = parser.parse_args()
    print_machine("highspy")
    print(f"Times and ratios are geometric means. '>' marks where HiGHS hit the {options.cap:g} s cap.\n")
    groups = defaultdict(list)
    for family in families():
        kind = (
            "target"
            if family.target
            else "few kinds"
            if family.kinds
            else "alternatives"
            if family.grades > 1
            else "one type"
        )
        for seed in range(100, 100 + options.seeds):
            each = duel(family, seed, options.cap)
            print(each.name, duration(each.ours.seconds), duration(each.highs.seconds), sep="; ", file=sys.stderr)
            for name in (f"{family.size:,} subsystems", kind, "all"):
                groups[name].append(each)
    headers = "family", "problems", "RedAlloc", "HiGHS", "ratio", "least ratio", "RedAlloc proved", "HiGHS proved"
    table = Table(*headers, first_width=16)
    for name in sorted(groups, key=lambda name: (name == "all", "subsystems" not in name)):
        row(table, name, groups[name])
    print("\nThe targets are 30x in all, no ratio below 1x, and all proven.")
    return exit_status(disagreements(groups["all"]))


if __name__ == "__main__":
    sys.exit(main())
