"""Inputs at and past the limits: how late a time limit or a cancel is heeded, the memory, and how both grow with size.

Each case runs in a process of its own. On Linux, its address space is capped as well.
"""

import multiprocessing
import resource
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial

from benchmarks.blocks import trains
from benchmarks.measure import Table, duration, exit_status, print_machine
from benchmarks.parts_lists import Family, parts_list
from benchmarks.problems import random_problem
from redalloc import Component, Problem, ProblemError, Resource, Subsystem, solve

GROWTH = 1 << 30  # What a solve may add to the address space.


def mixed(size: int, resources: int, types: int) -> Problem:
    plain = [random_problem(size, resources, 2, seed) for seed in range(types)]
    rows = zip(*(each.subsystems for each in plain), strict=True)
    subsystems = [Subsystem(row[0].name, [each.components[0] for each in row], mixing=True) for row in rows]
    return Problem(subsystems, plain[0].resources)


def bank(required: int, q: float) -> Problem:
    parts = [Component(failure_probability=q / (1 + at / 5), use={"Cost": 10 + at, "Mass": 9 - at}) for at in range(4)]
    budgets = [Resource(name, 11 * required / (1 - q)) for name in ("Cost", "Mass")]
    return Problem([Subsystem("Bank", parts, required=required, mixing=True)], budgets)


EXTREMES: dict[str, Callable[[], Problem]] = {
    "20,000 x 20": partial(random_problem, 20_000, 20, 2, 0),
    "15,000 x 20, 4 mixed types": partial(mixed, 15_000, 20, 4),
    "200 x 3, 50 mixed types": partial(mixed, 200, 3, 50),
    "20,000 x 4, like a parts list, 3 grades": partial(parts_list, Family(20_000, 4, 3), 0),
    "4,000 blocks of 5": partial(trains, 4000, 5, 2),
    "a bank of 3,000 cells, 4 mixed types": partial(bank, 3000, 0.3),
}
SCALED: dict[str, Callable[[int], Problem]] = {
    "flat, 100 and 1,000 subsystems": lambda times: parts_list(Family(100 * times, 2), 0),
    "mixing, 30 and 300 subsystems": lambda times: parts_list(Family(30 * times, 2, 3, mixing=True), 0),
    "blocks of 5, 30 and 300": lambda times: trains(30 * times, 5, 2),
}


def _measured(name: str, times: int, limit: float, cancel_after: float | None) -> tuple[float, float, str]:
    problem = EXTREMES[name]() if name in EXTREMES else SCALED[name](times)
    if sys.platform == "linux":
        with open("/proc/self/statm") as file:
            cap = int(file.read().split()[0]) * resource.getpagesize() + GROWTH
        resource.setrlimit(resource.RLIMIT_AS, (cap, cap))
    start = time.perf_counter()
    try:
        result = solve(
            problem, time_limit=limit, cancel=cancel_after and (lambda: time.perf_counter() > start + cancel_after)
        )
        outcome = f"{result.status}, {result.stop_reason}"
    except ProblemError:
        outcome = "refused"
    except MemoryError:
        outcome = "out of memory"
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    return time.perf_counter() - start, peak, outcome


def measured(name: str, limit: float, cancel_after: float | None = None, times: int = 1) -> tuple[float, float, str]:
    """The seconds, the whole process's peak in MB, and how it ended."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_measured, name, times, limit, cancel_after).result()


def main() -> int:
    print_machine()
    table = Table(
        "input",
        "late, cancel at 0.5 s",
        "late, limit 2 s",
        "late, limit 12 s",
        "peak",
        "outcome at 12 s",
        first_width=40,
    )
    faults = []
    for name in EXTREMES:
        runs = [(0.5, *measured(name, 30, 0.5)), (2, *measured(name, 2)), (12, *measured(name, 12))]
        late = (duration(max(seconds - due, 0)) for due, seconds, _, _ in runs)
        table.row(name, *late, f"{max(run[2] for run in runs):.0f} MB", runs[-1][3])
        faults += [f"{name}: out of memory" for run in runs if run[3] == "out of memory"]
    print()
    table = Table("ten times the size", "time", "then", "peak", "then", "outcome", first_width=32)
    for name in SCALED:
        small, large = (measured(name, 30, times=times) for times in (1, 10))
        table.row(name, duration(small[0]), duration(large[0]), f"{small[1]:.0f} MB", f"{large[1]:.0f} MB", large[2])
    return exit_status(faults)


if __name__ == "__main__":
    sys.exit(main())
