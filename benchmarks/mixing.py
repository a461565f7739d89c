"""Fyffe's 33 problems with mixing, weights 159 to 191, against HiGHS on the non-dominated blends."""

import math
import sys

from benchmarks.baseline import blend_model
from benchmarks.duel import disagreements, duel, print_proofs
from benchmarks.measure import Table, duration, exit_status, print_machine
from benchmarks.problems import fyffe_with_mixing


def main() -> int:
    print_machine("highspy")
    table = Table("weight", "reliability", "RedAlloc", "HiGHS", "ratio")
    duels = []
    for weight in range(159, 192):
        problem = fyffe_with_mixing(weight)
        each = duel(f"weight {weight}", problem, lambda _loss, problem=problem: blend_model(problem))
        times = duration(each.ours.seconds), duration(each.highs.seconds)
        table.row(weight, f"{math.exp(-each.ours.loss):.6f}", *times, f"{each.ratio:.1f}x")
        duels.append(each)
    ours, theirs = sum(each.ours.seconds for each in duels), sum(each.highs.seconds for each in duels)
    print(f"\nIn total: {duration(ours)} against {duration(theirs)}, {theirs / ours:.1f}x (the target is 5x).")
    print(f"Slowest: {duration(max(each.ours.seconds for each in duels))} (the guide is 100 ms).")
    print_proofs(duels)
    return exit_status(disagreements(duels))


if __name__ == "__main__":
    sys.exit(main())
