"""The 384 published network problems of Feng, Chen, Che and Chu (INFORMS Journal on Computing, 2025).

FOLDER holds a copy of their instances in data/, as in the public repository INFORMSJoC/2024.0842, with two lists:
systems.json gives each system's minimal paths, counted from 1, and expected.csv has the columns file, system,
best_unreliability and published_seconds.
"""

import argparse
import csv
import json
import math
import subprocess
import sys
from collections import defaultdict
from decimal import Decimal
from functools import partial
from pathlib import Path
from statistics import geometric_mean
from typing import NamedTuple

from benchmarks.measure import Table, duration, exit_status, fastest, print_machine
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
    parser.add_argument("folder", type=Path, metavar="FOLDER")
    parser.add_argument("--repyability", metavar="PYTHON", help="a Python that has RePyability, to time it as well")
    parser.add_argument("--cap", type=float, default=1.0, help="seconds that RePyability gets for each problem")
    options = parser.parse_args()
    systems = json.loads((options.folder / "systems.json").read_text())
    groups, faults = defaultdict(list), []
    with (options.folder / "expected.csv").open(newline="") as file:
        for row in csv.DictReader(file):
            instance = read_instance(options.folder / row["file"], systems[row["system"]])
            seconds, result = fastest(partial(solve, problem_of(instance)), tries=1)
            best = float(row["best_unreliability"])
            if result.status != "optimal" or not math.isclose(result.unreliability, best, rel_tol=1e-9):
                faults.append(f"{row['file']}, system {row['system']}: {result.status} at {result.unreliability}")
            groups[len(instance.reliabilities)].append((instance, seconds, float(row["published_seconds"]), best))
    print_machine()
    print("The published times are the authors' fastest method's, on their own and different hardware.\n")
    table = Table("subsystems", "problems", "RedAlloc, in all", "slowest", "published, in all", "slowest published")
    everything = [run for runs in groups.values() for run in runs]
    for size, runs in [*sorted(groups.items()), ("all", everything)]:
        _, ours, theirs, _ = zip(*runs, strict=True)
        table.row(size, len(runs), *(duration(total(times)) for times in (ours, theirs) for total in (sum, max)))
    print(
        f"\n{len(everything) - len(faults)} proven at the expected optimum. The targets are 10 s in all, and 1 s each."
    )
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
