"""The exact search against HiGHS at its best, on 25 to 1,000 subsystems with 1 to 5 resources."""

import argparse
import itertools
import sys
from functools import partial
from statistics import geometric_mean

from benchmarks.baseline import CAP, extra_unit_model
from benchmarks.duel import Duel, disagreements, duel, print_proofs
from benchmarks.measure import Table, duration, exit_status, print_machine
from benchmarks.problems import random_problem

RESOURCES = (1, 2, 3, 5)
USES = {"whole": 0, "0.01": 2}


def ratio_text(duels: list[Duel]) -> str:
    at_least = any(each.ours.proven and not each.highs.proven for each in duels)
    return f"{'>' if at_least else ''}{geometric_mean(each.ratio for each in duels):.0f}x"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sizes", type=int, nargs="+", default=[25, 100, 1000], help="numbers of subsystems")
    parser.add_argument("--seeds", type=int, default=3, help="problems for each row")
    options = parser.parse_args()
    print_machine("highspy")
    print(f"Each row is the geometric mean of {options.seeds} problems. '>' marks where HiGHS hit the {CAP:g} s cap.\n")
    table = Table("subsystems", "resources", "uses", "RedAlloc", "HiGHS", "ratio", "RedAlloc proved", "HiGHS proved")
    duels: list[Duel] = []
    for size, resources, uses in itertools.product(options.sizes, RESOURCES, USES):
        row = []
        for seed in range(options.seeds):
            problem = random_problem(size, resources, USES[uses], seed)
            row.append(duel(f"{size} x {resources}, {uses}, seed {seed}", problem, partial(extra_unit_model, problem)))
        sides = [each.ours for each in row], [each.highs for each in row]
        times = (duration(geometric_mean(run.seconds for run in side)) for side in sides)
        proofs = (sum(run.proven for run in side) for side in sides)
        table.row(f"{size:,}", resources, uses, *times, ratio_text(row), *proofs)
        duels += row
    least = min(duels, key=lambda each: each.ratio)
    print(f"\nGeometric mean: {ratio_text(duels)} (the target is 20x).")
    if both := [each for each in duels if each.ours.proven and each.highs.proven]:
        print(f"Over only the {len(both)} problems that both proved: {ratio_text(both)}.")
    print(f"Least ratio: {least.ratio:.1f}x, on {least.name} (the target is 1x).")
    print_proofs(duels)
    return exit_status(disagreements(duels))


if __name__ == "__main__":
    sys.exit(main())
