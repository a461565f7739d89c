"""Networks of 5 to 12 mixing subsystems with two tight budgets: seeded ones, or the 384 published ones.

The published problems are those of Feng, Chen, Che and Chu (INFORMS Journal on Computing, 2025). To run them, give a
FOLDER with three things:

  data/         Their instances, laid out as in the public repository INFORMSJoC/2024.0842.
  systems.json  For each system's number, its minimal paths, with subsystems counted from 1: {"1": [[1, 2], [3, 4],
                [1, 4, 5], [2, 3, 5]], ...}. That repository has no such file, so it must be written from their systems.
  expected.csv  A row for each problem, with the columns file (from FOLDER), system, best_unreliability and
                published_seconds. It too must be written, from their results.
"""

import argparse
import csv
import json
import math
import random
import subprocess
import sys
from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal
from functools import partial
from pathlib import Path
from statistics import geometric_mean
from typing import NamedTuple

from benchmarks.measure import Table, duration, exit_status, print_machine, processor_time
from redalloc import Block, Component, Problem, Resource, Subsystem, solve


class Instance(NamedTuple):
    budgets: list[str]
    reliabilities: list[list[str]]  # By subsystem and type.
    uses: list[list[list[str]]]  # By resource, subsystem and type.
    paths: list[list[int]]


def read_instance(path: Path, paths: list[list[int]]) -> Instance:
    numbers = iter(path.read_text().split())
    resources, subsystems, types = (int(next(numbers)) for _ in range(3))
    budgets = [next(numbers) for _ in range(resources)]
    tables = [[[next(numbers) for _ in range(types)] for _ in range(subsystems)] for _ in range(resources + 1)]
    return Instance(budgets, tables[0], tables[1:], paths)


class Case(NamedTuple):
    name: str
    instance: Instance
    best: float | None = None
    published_seconds: float = 0.0


def published_cases(folder: Path) -> Iterator[Case]:
    systems = json.loads((folder / "systems.json").read_text())
    with (folder / "expected.csv").open(newline="") as file:
        for row in csv.DictReader(file):
            instance = read_instance(folder / row["file"], systems[row["system"]])
            name = f"{row['file']}, system {row['system']}"
            yield Case(name, instance, float(row["best_unreliability"]), float(row["published_seconds"]))


def seeded_cases() -> Iterator[Case]:
    """Each has 2 to 6 types, of reliability 0.6 to 0.85, and budgets that buy two units of each subsystem or less."""
    for size in (5, 6, 7, 8, 9, 10, 12):
        for seed in range(40):
            draw, types = random.Random(f"network {size} {seed}"), 2 + seed % 5
            reliabilities = [[draw.uniform(0.6, 0.85) for _ in range(types)] for _ in range(size)]
            uses = [[[5 * each * draw.uniform(0.7, 1.3) for each in row] for row in reliabilities] for _ in range(2)]
            budgets = [f"{sum(map(min, table)) * draw.uniform(1.6, 2.1):.0f}" for table in uses]
            texts = [[[f"{each:.2f}" for each in row] for row in table] for table in (reliabilities, *uses)]
            yield Case(f"{size} subsystems, seed {seed}", Instance(budgets, texts[0], texts[1:], _paths(draw, size)))


def _paths(draw: random.Random, size: int) -> list[list[int]]:
    """Minimal paths that between them hold every subsystem."""
    while True:
        drawn = {
            frozenset(draw.sample(range(1, size + 1), draw.randint(2 + size // 8, size // 2 + 1))) for _ in range(size)
        }
        paths = sorted(sorted(path) for path in drawn if not any(other < path for other in drawn))
        if len({member for path in paths for member in path}) == size:
            return paths


def problem_of(instance: Instance) -> Problem:
    subsystems = [
        Subsystem(
            f"S{at + 1}",
            [
                Component(
                    reliability=Decimal(reliability),
                    use={f"R{row + 1}": Decimal(uses[at][kind]) for row, uses in enumerate(instance.uses)},
                )
                for kind, reliability in enumerate(reliabilities)
            ],
            mixing=True,
        )
        for at, reliabilities in enumerate(instance.reliabilities)
    ]
    paths = [[f"S{member}" for member in path] for path in instance.paths]
    network = Block("Network", [each.name for each in subsystems], arrangement="network", paths=paths)
    resources = [Resource(f"R{row + 1}", Decimal(budget)) for row, budget in enumerate(instance.budgets)]
    return Problem(subsystems, resources, blocks=[network])


def rival_run(python: str, instances: list[Instance], cap: float) -> list[tuple[float, float] | None]:
    """RePyability's seconds and failure probability for each, or None where it refused or ran past the cap."""
    script = Path(__file__).with_name("rivals") / "repyability_search.py"
    request = json.dumps({"cap": cap, "instances": [each._asdict() for each in instances]})
    return json.loads(
        subprocess.run([python, script], input=request, text=True, stdout=subprocess.PIPE, check=True).stdout
    )


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path, nargs="?", metavar="FOLDER", help="of the published problems")
    parser.add_argument("--repyability", metavar="PYTHON", help="a Python that has RePyability, to time it as well")
    parser.add_argument("--cap", type=float, default=1.0, help="seconds that RePyability gets for each problem")
    options = parser.parse_args()
    groups, faults = defaultdict(list), []
    for case in published_cases(options.folder) if options.folder else seeded_cases():
        seconds, result = processor_time(partial(solve, problem_of(case.instance)))
        if result.status != "optimal" or not math.isclose(
            result.unreliability, case.best or result.unreliability, rel_tol=1e-9
        ):
            faults.append(f"{case.name}: {result.status} at {result.unreliability}")
        groups[len(case.instance.reliabilities)].append(
            (case.instance, seconds, case.published_seconds, result.unreliability)
        )
    print_machine()
    headers = ["subsystems", "problems", "RedAlloc, in all", "slowest"]
    if options.folder:
        print("The published times are the authors' fastest method's, on their own and different hardware.\n")
        headers += ["published, in all", "slowest published"]
    table, everything = Table(*headers), [run for runs in groups.values() for run in runs]
    for size, runs in [*sorted(groups.items()), ("all", everything)]:
        _, ours, theirs, _ = zip(*runs, strict=True)
        sides = (ours, theirs) if options.folder else (ours,)
        table.row(size, len(runs), *(duration(total(times)) for times in sides for total in (sum, max)))
    print(f"\n{len(everything) - len(faults)} proven{' at the expected optimum' * bool(options.folder)}.")
    if options.repyability:
        rival = rival_run(options.repyability, [run[0] for run in everything], options.cap)
        done = [(run[1], *found, run[3]) for run, found in zip(everything, rival, strict=True) if found]
        ours, theirs, _, _ = zip(*done, strict=True)
        agreed = sum(math.isclose(found, best, rel_tol=1e-6) for _, _, found, best in done)
        print(f"RePyability finished {len(done)} within {options.cap:g} s each, and {agreed} of its answers agree.")
        ratio = geometric_mean(b / a for a, b in zip(ours, theirs, strict=True))
        print(f"On those: {duration(sum(ours))} against {duration(sum(theirs))}; {ratio:.0f}x in the geometric mean.")
    return exit_status(faults)


if __name__ == "__main__":
    sys.exit(main())
