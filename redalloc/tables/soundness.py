"""The faults of structure that a table is refused for. An export is refused for the same, so that it reads back."""

from collections.abc import Iterator

from redalloc.problem.definition import Problem
from redalloc.structure.hierarchy import Structure
from redalloc.structure.wiring import Miswired, wiring_of


def structure_faults(problem: Problem) -> Iterator[tuple[int, str, str]]:
    """Each with the index of its block, the key and the cause."""
    structure = Structure(problem)
    for index, block in enumerate(problem.blocks):
        if causes := structure.faults.get(structure.first_block + index):
            yield from ((index, "members", cause) for cause in causes)
        elif not block.members:
            yield index, "members", "the block is empty. Give it members, or remove it."
        else:
            try:
                wiring_of(block)
            except Miswired as fault:
                yield index, fault.key, fault.cause
