"""Systems of blocks: the time and memory of a proof, and the gap after one second where there is no proof yet."""

import random
import sys
import tracemalloc
from collections.abc import Callable
from decimal import Decimal
from functools import partial

from benchmarks.measure import Table, duration, exit_status, print_machine, processor_time, solved_within
from benchmarks.ordinary_systems import ladder_links
from redalloc import Block, Component, Problem, Resource, Subsystem

SEEDS = 5


def _subsystems(draw: random.Random, count: int, worst: float, types: int = 1) -> list[Subsystem]:
    def component() -> Component:
        use = {name: Decimal(draw.randint(100, 1100)).scaleb(-2) for name in ("Cost", "Mass")}
        return Component(failure_probability=round(draw.uniform(worst / 30, worst), 5), use=use)

    return [Subsystem(f"S{at}", [component() for _ in range(types)], mixing=types > 1) for at in range(count)]


def _problem(subsystems: list[Subsystem], blocks: list[Block], units: float) -> Problem:
    """The budgets buy about this many units of each subsystem."""
    totals = {name: sum(each.components[0].use[name] for each in subsystems) for name in ("Cost", "Mass")}
    resources = [Resource(name, round(total * Decimal(units), 2)) for name, total in totals.items()]
    return Problem(subsystems, resources, blocks=blocks)


def trains(count: int, size: int, seed: int, others: int = 0) -> Problem:
    """Series blocks with up to 3 copies. Parts that share a cause fail together, so whole copies are worth having."""
    draw = random.Random(f"trains {count} {size} {seed}")
    subsystems = _subsystems(draw, count * size + others, 0.3 if seed % 2 else 0.05)
    if seed > 1:
        subsystems = [
            Subsystem(each.name, each.components, common_cause=draw.choice([None, Decimal("0.05")]))
            for each in subsystems[: count * size]
        ] + subsystems[count * size :]
    names = [each.name for each in subsystems]
    return _problem(subsystems, [Block(f"B{at}", names[at * size : (at + 1) * size], max=3) for at in range(count)], 4)


def bridges(count: int, seed: int) -> Problem:
    subsystems = _subsystems(random.Random(f"bridges {count} {seed}"), 5 * count, 0.3, types=2)
    blocks = []
    for at in range(count):
        a, b, c, d, e = names = [each.name for each in subsystems[5 * at : 5 * at + 5]]
        blocks.append(Block(f"B{at}", names, arrangement="network", paths=[[a, b], [c, d], [a, e, d], [c, e, b]]))
    return _problem(subsystems, blocks, 2.5)


def nested(count: int, seed: int) -> Problem:
    """Pairs of unlike trains of five in parallel."""
    subsystems = _subsystems(random.Random(f"nested {count} {seed}"), 10 * count, 0.2)
    names = [each.name for each in subsystems]
    blocks = [Block(f"T{at}", names[5 * at : 5 * at + 5], min=0, max=2) for at in range(2 * count)]
    blocks += [Block(f"P{at}", [f"T{2 * at}", f"T{2 * at + 1}"], arrangement="parallel") for at in range(count)]
    return _problem(subsystems, blocks, 2.5)


def ladder(rungs: int, seed: int, others: int = 0) -> Problem:
    """Two rails that cross over at every rung, with 3 mixed types and room for three units each."""
    subsystems = _subsystems(random.Random(f"ladder {rungs} {seed}"), 3 * rungs - 1 + others, 0.3, types=3)
    names = [each.name for each in subsystems[: 3 * rungs - 1]]
    links = ladder_links(names)
    return _problem(subsystems, [Block("Ladder", names, arrangement="network", links=links)], 3)


FAMILIES: dict[str, Callable[[int], Problem]] = {
    "100 blocks of 5, up to 3 copies (guide 1 s)": partial(trains, 100, 5),
    "a block of 50 with copies, and 10 others (guide 2 s)": partial(trains, 1, 50, others=10),
    "1,000 blocks of 5, up to 3 copies": partial(trains, 1000, 5),
    "10 blocks of 20, up to 3 copies": partial(trains, 10, 20),
    "20 pairs of optional trains in parallel": partial(nested, 20),
    "10 bridges in series, 2 mixed types": partial(bridges, 10),
}


def main() -> int:
    print_machine()
    print(f"There are two resources. Each row is the worst of {SEEDS} problems, in processor time, up to 10 s.\n")
    table = Table("system", "proven", "time", "memory", "gap after 1 s", first_width=max(map(len, FAMILIES)))
    faults = []
    for name, family in FAMILIES.items():
        problems = [family(seed) for seed in range(SEEDS)]
        runs = [processor_time(partial(solved_within, problem, 10)) for problem in problems]
        slowest = max(range(SEEDS), key=lambda seed: runs[seed][0])
        tracemalloc.start()
        solved_within(problems[slowest], 20)  # Tracing makes it slower.
        memory = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        gaps = [0.0]
        for problem, (seconds, final) in zip(problems, runs, strict=True):
            if seconds > 1:
                early = solved_within(problem, 1)
                gaps.append(1 - early.unreliability_bound / early.unreliability)
                if early.unreliability_bound > final.unreliability * (1 + 1e-9):
                    faults.append(f"{name}: an early bound is above a design found later")
        proven = sum(result.status == "optimal" for _, result in runs)
        table.row(
            name, f"{proven} of {SEEDS}", duration(runs[slowest][0]), f"{memory / 1e6:.0f} MB", f"{max(gaps):.2%}"
        )
    return exit_status(faults)


if __name__ == "__main__":
    sys.exit(main())
