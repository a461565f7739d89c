"""How long a cancel can go unheeded on the largest problems."""

import itertools
import math
import threading
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from benchmarks.measure import Table, duration, print_machine
from benchmarks.problems import random_problem
from redalloc import Goal, curve, solve

SHAPES = ((1000, 5), (1000, 20), (20_000, 1), (20_000, 5), (20_000, 20))
CANCEL_AFTER = (0.0, 1.0, 4.0)


def longest_wait(work: Callable[..., object], cancel_after: float) -> float:
    """The longest that a cancel at any moment up to this one goes unseen, or the wait for this one's answer."""
    start = time.perf_counter()
    looks, seen = [start], math.inf

    def cancel() -> bool:
        nonlocal seen
        now = time.perf_counter()
        if seen == math.inf:
            looks.append(now)
            if now >= start + cancel_after:
                seen = now
        return seen <= now

    work(cancel=cancel)
    end = time.perf_counter()
    for thread in set(threading.enumerate()) - {threading.current_thread()}:
        thread.join()  # An abandoned run of HiGHS must not slow the next measurement.
    unseen = max((later - earlier for earlier, later in itertools.pairwise(looks)), default=0.0)
    return max(unseen, end - min(start + cancel_after, looks[-1]))


def main() -> None:
    print_machine("highspy")
    solve(random_problem(5, 1, 0, 0), highs=True)  # Loads the libraries.
    table = Table("subsystems", "resources", "exact", "default Solve", "with HiGHS", "target", "curve")
    for size, resources in SHAPES:
        problem = random_problem(size, resources, 2, 1)
        aimed = replace(problem, goal=Goal("R1", solve(problem, "exact", time_limit=4).reliability ** 1.5))
        works = (
            partial(solve, problem, "exact"),
            partial(solve, problem),
            partial(solve, problem, highs=True),
            partial(solve, aimed),
            partial(curve, problem, "R1"),
        )
        waits = (max(longest_wait(work, after) for after in CANCEL_AFTER) for work in works)
        table.row(f"{size:,}", resources, *map(duration, waits))


if __name__ == "__main__":
    main()
