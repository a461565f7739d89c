"""A design of blocks as an outline: each block, and then its members a step further in."""

from collections.abc import Callable
from typing import Any

from redalloc.problem import fields
from redalloc.problem.definition import Block, Problem
from redalloc.problem.figures import grouped
from redalloc.solvers.result import BlockResult, Result, SubsystemResult
from redalloc.structure.hierarchy import Structure
from redalloc.text.fitting import Fitting, fittings

INDENT = "    "


class Outline:
    """`nodes` holds the node of each row. `figures`, `fittings` and `totals`, in the whole system, are by node."""

    def __init__(self, problem: Problem, result: Result) -> None:
        self.structure = Structure(problem)
        self.nodes = list(self.structure.walk())
        self.figures: tuple[SubsystemResult | BlockResult, ...] = (*result.subsystems, *result.blocks)
        self.fittings = fittings(problem, result)
        self.totals = [each.count for each in self.figures]
        for node in self.nodes:
            if (parent := self.structure.parent[node]) is not None:
                self.totals[node] *= self.totals[parent]

    def at(self, row: int) -> SubsystemResult | BlockResult:
        return self.figures[self.nodes[row]]

    def is_block(self, row: int) -> bool:
        return self.structure.is_block(self.nodes[row])

    def name(self, row: int) -> str:
        return indented_name(self.structure, self.nodes[row])

    def fitting(self, row: int) -> Fitting:
        return self.fittings[self.nodes[row]]

    def total(self, row: int) -> str:
        return "" if self.is_block(row) or not self.at(row).count else grouped(self.totals[self.nodes[row]])

    def sorted_rows(self, key: Callable[[int], Any], descending: bool) -> list[int]:
        """Members stay under their block, and are sorted among themselves."""
        row_of = {node: row for row, node in enumerate(self.nodes)}

        def last_first(nodes: list[int]) -> list[int]:
            return sorted((row_of[node] for node in nodes), key=key, reverse=descending)[::-1]

        rows, waiting = [], last_first(self.structure.top)
        while waiting:
            rows.append(row := waiting.pop())
            waiting += last_first(self.structure.members.get(self.nodes[row], []))
        return rows

    @property
    def units(self) -> int:
        holders = self.structure.parent
        return sum(
            sum(each.counts) * (1 if (above := holders[node]) is None else self.totals[above])
            for node, each in enumerate(self.fittings[: self.structure.first_block])
        )

    @property
    def has_copies(self) -> bool:
        return any(each.count > 1 for each in self.figures[self.structure.first_block :])


def indented_name(structure: Structure, node: int) -> str:
    return INDENT * structure.depth[node] + structure.items[node].name


def arrangement_text(block: Block) -> str:
    """Such as "series" or "2 of 3 vote"."""
    if block.arrangement == fields.PARALLEL and isinstance(block.needs, int) and block.needs > 1:
        return f"{block.needs} of {len(block.members)} vote"
    return str(block.arrangement)


def wiring_text(block: Block) -> str:
    """A network's links or paths."""
    if block.links:
        return "Links: " + ", ".join(" → ".join(link) for link in block.links)
    return "Paths: " + "; ".join(" – ".join(path) for path in block.paths) if block.paths else ""
