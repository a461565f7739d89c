"""Ladders of mixing subsystems with room for three units each: what a search holds after 2 s, and what it ends with."""

import sys
from functools import partial

from benchmarks.blocks import ladder
from benchmarks.measure import Table, duration, exit_status, print_machine, processor_time, solved_within

SEEDS, EARLY, CAP = 5, 2.0, 10.0
FAMILIES = {
    "11 members": partial(ladder, 4),
    "20 members": partial(ladder, 7),
    "29 members": partial(ladder, 10),
    "11 members and 20 others": partial(ladder, 4, others=20),
    "29 members and 20 others": partial(ladder, 10, others=20),
}


def main() -> int:
    print_machine()
    print(
        f"Each row is the worst of {SEEDS} problems, in processor time. The best design is the one after {CAP:g} s.\n"
    )
    headers = "ladder", "proven", "slowest", f"design after {EARLY:g} s, over the best", "best, over the bound then"
    table, faults = Table(*headers, first_width=max(map(len, FAMILIES))), []
    for name, family in FAMILIES.items():
        times, proven, worse, gaps = [], 0, [], []
        for problem in map(family, range(SEEDS)):
            seconds, final = processor_time(partial(solved_within, problem, CAP))
            early = final if seconds < EARLY else solved_within(problem, EARLY)
            if early.unreliability_bound > final.unreliability * (1 + 1e-9):
                faults.append(f"{name}: an early bound is above a design found later")
            times.append(seconds)
            proven += final.status == "optimal"
            worse.append(early.unreliability / final.unreliability)
            gaps.append(final.unreliability / max(early.unreliability_bound, 1e-300))
        table.row(name, f"{proven} of {SEEDS}", duration(max(times)), f"{max(worse):.2f}", f"{max(gaps):.3g}")
    print("\nThe targets after 2 s are 1.10 for the design and 20 for the bound, and a proof in 5 s for 11 members.")
    return exit_status(faults)


if __name__ == "__main__":
    sys.exit(main())
