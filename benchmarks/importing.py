"""Table import at rising sizes, against only reading the same file's cells, and with a recipe of several steps."""

import csv
import math
import random
import sys
import tempfile
from dataclasses import replace
from functools import partial
from pathlib import Path

import openpyxl

from benchmarks.measure import Table, duration, exit_status, fastest, print_machine
from benchmarks.problems import random_problem
from redalloc import load, save
from redalloc.problem.source import Recipe
from redalloc.tables import table as table_file
from redalloc.tables.export.spreadsheet import write_sheets
from redalloc.text.preview import Preview, preview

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


def recipes(folder: str, faults: list[str]) -> None:
    print("\nA list with a join to a library of 500 rates, and two derived columns.\n")
    table, draw = Table("format", "rows", "import", "for a row", "bare reading", "ratio"), random.Random(0)
    library = [["MPN", "Base", "Power", "Price"]]
    library += [
        [f"M{at}", draw.randint(100, 999) / 100, draw.randint(-9, -7), draw.randint(1, 99)] for at in range(500)
    ]
    derive = ("Failure rate (per hour)=[Base]*10^[Power]*[Stress]", "Cost=[Price]*1.2+0.05")
    for suffix, bare in (("csv", bare_csv), ("xlsx", bare_xlsx)):
        for rows in (1_000, *ROWS):
            parts = [
                [f"Part {at}", draw.randint(1, 9), f"m{draw.randrange(500)}", draw.randint(5000, 20000) / 10**4]
                for at in range(rows)
            ]
            path, rates = Path(folder, f"list.{suffix}"), Path(folder, f"rates.{suffix}")
            write_sheets(path, {"List": [["Name", "Qty", "MPN", "Stress"], *parts]})
            write_sheets(rates, {"Rates": library})
            steps = {"join": (f"{rates.name}:MPN",), "derive": derive}
            ours, loaded = fastest(partial(load, path, **steps), tries=5, enough=4)
            theirs, _ = fastest(partial(bare, path), tries=5, enough=4)
            each = f"{ours / rows * 1e6:.0f} µs"
            table.row(suffix.upper(), f"{rows:,}", duration(ours), each, duration(theirs), f"{ours / theirs:.1f}x")
            by_key = {key.lower(): base * 10.0**power for key, base, power, _ in library[1:]}
            expected = sum(by_key[key] * stress * count for _, count, key, stress in parts)
            found = sum(float(each.components[0].failure_rate) * (each.required or 1) for each in loaded.subsystems)
            if not math.isclose(found, expected):
                faults.append(f"The rates of {path.name} add up to {found}, not {expected}.")
            if rows == 1_000:
                opened = table_file.Table(path.read_bytes(), path.name, folder)
                change, _ = fastest(partial(previewed, opened, Recipe(**steps)), tries=5, enough=4)
                table.row(f"{suffix.upper()}, a change in the preview", "1,000", duration(change), "", "", "")


def previewed(table: table_file.Table, recipe: Recipe) -> Preview:
    """What the window works out after each change: the reading, the system's tree and its figure."""
    return preview(replace(table.read(recipe, interactive=True).problem, mission_time=8760))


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
        recipes(folder, faults)
    print("\nThe time is linear in the rows where the time for a row holds steady.")
    return exit_status(faults)


if __name__ == "__main__":
    sys.exit(main())
