"""Hsieh's experiment of 300 problems beside the paper's figures, with each optimum checked by a dynamic programme."""

import sys
from collections import defaultdict
from functools import partial
from statistics import fmean
from typing import NamedTuple

from benchmarks.measure import Table, duration, exit_status, fastest, loss_from, print_machine
from benchmarks.problems import least_loss, paper_problems
from redalloc import Problem, solve
from redalloc.solvers.found import PROOF

# From Y.-C. Hsieh, "A two-phase linear programming approach for redundancy allocation problems": for each size, the
# per cent of problems solved to the optimum at offsets 0 and 1, and the seconds that branch and bound took.
PAPER = {15: (91, 100, 23.5), 20: (86, 100, 109.1), 25: (76, 100, 512.5)}
OFFSETS = ("0", "1", "best")


class Trial(NamedTuple):
    """An excess is the share by which a design's loss lies above the dynamic programme's."""

    proven: bool
    exact_excess: float
    exact_seconds: float
    excess: dict[str, float]
    two_phase_seconds: float

    @property
    def agrees(self) -> bool:
        return self.proven and abs(self.exact_excess) <= PROOF and min(self.excess.values()) >= -PROOF


def trial(problem: Problem) -> Trial:
    least = least_loss(problem)
    seconds, exact = fastest(partial(solve, problem, "exact"), tries=3)
    runs = {offset: fastest(partial(solve, problem, "two-phase", offset=offset), tries=3) for offset in OFFSETS}
    excess = {offset: loss_from(result.unreliability) / least - 1 for offset, (_, result) in runs.items()}
    exact_excess = loss_from(exact.unreliability) / least - 1
    return Trial(exact.status == "optimal", exact_excess, seconds, excess, runs["best"][0])


def main() -> int:
    print_machine()
    by_size: dict[int, list[Trial]] = defaultdict(list)
    for size, problem in paper_problems():
        by_size[size].append(trial(problem))

    print("How often the two-phase design is optimal\n")
    table = Table("subsystems", "paper, offset 0", "paper, offset 1", "offset 0", "offset 1", "better of both")
    for size, trials in by_size.items():
        shares = (fmean(each.excess[offset] <= PROOF for each in trials) for offset in OFFSETS)
        table.row(size, f"{PAPER[size][0]}%", f"{PAPER[size][1]}%", *(f"{share:.0%}" for share in shares))

    print("\nTime for one problem (the paper's are from its own computer)\n")
    table = Table("subsystems", "paper, two-phase", "paper, branch and bound", "two-phase", "exact", "slowest exact")
    for size, trials in by_size.items():
        exact = [each.exact_seconds for each in trials]
        times = fmean(each.two_phase_seconds for each in trials), fmean(exact), max(exact)
        table.row(size, "under 2 s", f"{PAPER[size][2]} s", *map(duration, times))

    trials = [each for group in by_size.values() for each in group]
    misses = [each.excess["best"] for each in trials if each.excess["best"] > PROOF]
    print(f"\nThe better of both offsets misses {len(misses)} optima, by at most {max(misses, default=0):.1%} in loss.")
    print(
        f"The exact search agrees with the dynamic programme on {sum(each.agrees for each in trials)} of "
        f"{len(trials)}, to a relative {max(abs(each.exact_excess) for each in trials):.1e}."
    )
    return exit_status(f"problem {number}: {each}" for number, each in enumerate(trials, 1) if not each.agrees)


if __name__ == "__main__":
    sys.exit(main())
