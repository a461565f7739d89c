"""What the system table says about the blocks that hold its rows."""

import itertools

from redalloc.errors import Fault
from redalloc.limits import MAX_LEVELS
from redalloc.model.checks import Checker, place_of
from redalloc.text.outline import arrangement_text
from redalloc_gui.widgets.labels import without_flags


class Holders:
    def __init__(self, checker: Checker) -> None:
        self._checker = checker
        self._faults: dict[int, list[Fault]] = {}

    def _above(self, subsystem: int) -> list[int]:
        return list(itertools.islice(self._checker.structure.ancestors(subsystem), MAX_LEVELS + 1))

    def _faults_of(self, node: int) -> list[Fault]:
        if node not in self._faults:
            self._faults[node] = self._checker.block_faults(node - self._checker.structure.first_block)
        return self._faults[node]

    def name(self, subsystem: int) -> str:
        """Of the nearest block."""
        structure = self._checker.structure
        return "" if (parent := structure.parent[subsystem]) is None else structure.items[parent].name

    def description(self, subsystem: int) -> str:
        blocks = [self._checker.structure.block(node) for node in self._above(subsystem)]
        if not blocks:
            return "In no block, and so in series with the rest."
        places = ", in ".join(f"{block.name} ({arrangement_text(block)})" for block in blocks)
        return f"In {places}. {blocks[0].notes}".strip()

    def cause(self, subsystem: int) -> str:
        """The first fault of the nearest block that has one."""
        faults = (fault for node in self._above(subsystem) for fault in self._faults_of(node))
        return next((without_flags(str(fault)).removeprefix("Block ") for fault in faults), "")

    def first_subsystem(self, fault: Fault) -> int | None:
        """Of the block that has this fault, if it is a block's and the block holds any."""
        structure = self._checker.structure
        for index, node in enumerate(structure.members):
            if fault.place == f"{place_of('Block', structure.items[node].name, index)}, {fault.field}":
                return next((each for each in structure.walk(node) if not structure.is_block(each)), None)
        return None
