"""Table import at rising sizes, against only reading the same file's cells with csv or openpyxl."""

import csv
import sys
import tempfile
from functools import partial
from pathlib import Path

import openpyxl

from benchmarks.measure import Table, duration, exit_status, fastest, print_machine
from benchmarks.problems import random_problem
from redalloc import load, save

ROWS = (2_500, 5_000, 10_000, 20_000)


def bare_csv(path: Path) -> int:
    with path.open(encoding="utf-8-sig", newline="") as file:
        return len(list(csv.reader(file)))


def bare_xlsx(path: Path) -> int:
    book = openpyxl.load_workbook(path, read_only=True, data_only=True)
    try:
        return len(list(book.active.iter_rows(values_only=True)))
    finally:
        book.close()


def main() -> int:
    print_machine("openpyxl")
    print("Each row has a name, a failure probability and three uses.\n")
    table = Table("format", "rows", "import", "for a row", "bare reading", "ratio")
    problems = {rows: random_problem(rows, 3, 2, 0) for rows in ROWS}
    faults = []
    with tempfile.TemporaryDirectory() as folder:
        for suffix, bare in (("csv", bare_csv), ("xlsx", bare_xlsx)):
            for rows, problem in problems.items():
                path = Path(folder, f"{rows}.{suffix}")
                save(problem, path)
                ours, loaded = fastest(partial(load, path), tries=5, enough=4)
                theirs, _ = fastest(partial(bare, path), tries=5, enough=4)
                each = f"{ours / rows * 1e6:.0f} µs"
                table.row(suffix.upper(), f"{rows:,}", duration(ours), each, duration(theirs), f"{ours / theirs:.1f}x")
                if (loaded.subsystems, loaded.resources) != (problem.subsystems, problem.resources):
                    faults.append(f"{path.name} did not read back as the problem that was saved.")
    print("\nThe time is linear in the rows where the time for a row holds steady.")
    return exit_status(faults)


if __name__ == "__main__":
    sys.exit(main())
