"""How soon the systems that an engineer would type are proven, by family. Times are processor time."""

import argparse
import sys
from functools import partial
from statistics import median

from benchmarks.measure import Table, duration, print_machine, processor_time, solved_within
from benchmarks.ordinary_systems import FAMILIES, ordinary_system

CAP = 10.0


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=54, help="problems of each family")
    parser.add_argument(
        "--first", type=int, default=1000, help="the first seed; the search was tuned on those below 200"
    )
    options = parser.parse_args()
    print_machine()
    solved_within(ordinary_system("banks", 0), CAP)  # Loads the libraries that only some models need.
    table = Table("family", "problems", "proven in 1 s", "in 2 s", f"in {CAP:g} s", "median", "slowest")
    everything = []

    def row(name: str, runs: list[tuple[float, bool]]) -> None:
        proven = (sum(is_proven and seconds <= limit for seconds, is_proven in runs) for limit in (1, 2, CAP))
        times = [seconds for seconds, _ in runs]
        table.row(name, len(runs), *proven, duration(median(times)), duration(max(times)))

    for family in FAMILIES:
        runs = []
        for seed in range(options.first, options.first + options.seeds):
            seconds, result = processor_time(partial(solved_within, ordinary_system(family, seed), CAP))
            runs.append((seconds, result.stop_reason == "proven"))
            if seconds > 1 or not runs[-1][1]:
                print(f"{family} {seed}: {result.stop_reason} after {duration(seconds)}", file=sys.stderr)
        row(family, runs)
        everything += runs
    row("all", everything)
    print("\nThe target is 99% within 1 s. A target that is proven out of reach counts, with the time to explain why.")
    return 0


if __name__ == "__main__":
    sys.exit(main())
