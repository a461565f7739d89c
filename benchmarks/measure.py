"""Timing and printing, for all the benchmarks."""

import math
import os
import platform
import time
from collections.abc import Callable, Iterable
from importlib.metadata import version
from typing import TypeVar

from redalloc import Problem, Result, solve

T = TypeVar("T")


def fastest(work: Callable[[], T], tries: int = 7, enough: float = 1.0) -> tuple[float, T]:
    """The seconds and the answer of the quickest try. No new try starts after `enough` seconds."""
    runs: list[tuple[float, T]] = []
    while len(runs) < tries and sum(seconds for seconds, _ in runs) <= enough:
        start = time.perf_counter()
        answer = work()
        runs.append((time.perf_counter() - start, answer))
    return min(runs, key=lambda run: run[0])


def processor_time(work: Callable[[], T]) -> tuple[float, T]:
    """Other programs on the machine change this far less than they change the time on the clock."""
    start = time.process_time()
    answer = work()
    return time.process_time() - start, answer


def solved_within(problem: Problem, seconds: float) -> Result:
    """The default Solve, cancelled once it has taken so much processor time."""
    end = time.process_time() + seconds
    return solve(problem, time_limit=None, cancel=lambda: time.process_time() > end)


def loss_from(failure_probability: float) -> float:
    return -math.log1p(-failure_probability)


def duration(seconds: float) -> str:
    if seconds >= 1:
        return f"{seconds:.2f} s"
    return f"{seconds * 1e3:.{1 if seconds < 0.1 else 0}f} ms"


def print_machine(*libraries: str) -> None:
    versions = "".join(f", {name} {version(name)}" for name in ("numpy", *libraries))
    print(f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores, ", end="")
    print(f"Python {platform.python_version()}{versions}\n")


class Table:
    """A Markdown table, printed a row at a time so that a long run shows its progress."""

    def __init__(self, *headers: str, first_width: int = 0) -> None:
        self._widths = [max(len(header), 8) for header in headers]
        self._widths[0] = max(self._widths[0], first_width)
        self.row(*headers)
        self.row(*("-" * width for width in self._widths))

    def row(self, *cells: object) -> None:
        padded = (str(cell).ljust(width) for cell, width in zip(cells, self._widths, strict=True))
        print(f"| {' | '.join(padded)} |", flush=True)


def exit_status(faults: Iterable[str]) -> int:
    """Prints each wrong answer. A slow one is no fault, since timings depend on the machine."""
    status = 0
    for fault in faults:
        print(f"FAULT: {fault}")
        status = 1
    return status
