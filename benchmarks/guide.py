"""The times that keep the program interactive, each beside its guide figure. Every row is the worst of its problems."""

import sys
from collections.abc import Iterable
from dataclasses import replace
from functools import partial

from benchmarks.measure import Table, duration, fastest, print_machine
from benchmarks.problems import paper_problems, random_problem
from redalloc import Goal, Problem, curve, solve


def drawn(size: int, *resources: int) -> Iterable[Problem]:
    """Three problems with whole uses and three with two decimals, for each number of resources."""
    return (
        random_problem(size, count, decimals, seed) for count in resources for decimals in (0, 2) for seed in range(3)
    )


def solves(problems: Iterable[Problem], method: str = "exact", time_limit: float = 30) -> str:
    times, gaps = [], []
    for problem in problems:
        seconds, result = fastest(partial(solve, problem, method, time_limit=time_limit), tries=3)
        times.append(seconds)
        if result.status != "optimal":
            gaps.append(result.unreliability / result.unreliability_bound - 1)
    rest = f", the rest within {max(gaps):.5%}" if gaps else ""
    return f"{duration(max(times))}; {len(times) - len(gaps)} of {len(times)} proven{rest}"


def curves(problems: Iterable[Problem]) -> str:
    runs = [fastest(partial(curve, problem, "R1"), tries=3) for problem in problems]
    complete, steps = sum(each.complete for _, each in runs), max(len(each.points) for _, each in runs)
    slowest = duration(max(seconds for seconds, _ in runs))
    return f"{slowest}; {complete} of {len(runs)} complete, up to {steps:,} steps"


def aimed(problem: Problem) -> Problem:
    """Asks for the least use of R1 at twice the best design's odds of failing."""
    best = solve(problem, "exact").reliability
    return replace(problem, goal=Goal("R1", best / (2 - best)))


def peak_memory() -> str:
    """Of the whole process so far, with Python, the libraries and the problem."""
    if sys.platform == "win32":
        return "not measured on Windows"
    import resource

    unit = 1 if sys.platform == "darwin" else 1024
    return f"{resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e6:.0f} MB"


def main() -> None:
    print_machine()
    table = Table("case", "guide".ljust(13), "measured".ljust(52), first_width=46)
    table.row("the paper's 300 problems", "10 ms", solves(problem for _, problem in paper_problems()))
    table.row("1,000 subsystems, 1 or 2 resources", "200 ms", solves(drawn(1000, 1, 2)))
    table.row("10,000 subsystems, 1 resource", "2 s", solves(drawn(10_000, 1)))
    table.row("peak memory up to here", "500 MB", peak_memory())
    table.row("1,000 subsystems, 5 resources, 2 s limit", "0.01%", solves(drawn(1000, 5), time_limit=2))
    table.row("1,000 subsystems, 10 resources, 2 s limit", "none", solves(drawn(1000, 10), time_limit=2))
    table.row("default Solve, 1,000 subsystems, 1-3 resources", "interactive", solves(drawn(1000, 1, 2, 3), "both"))
    table.row("target, 1,000 subsystems, 2 resources", "none", solves(map(aimed, drawn(1000, 2))))
    table.row("whole curve, 25 subsystems, 2 resources", "1 s", curves(drawn(25, 2)))


if __name__ == "__main__":
    main()
