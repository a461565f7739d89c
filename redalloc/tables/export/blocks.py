"""Blocks as rows of the parts list, and what keeps them from being written."""

from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import zip_longest
from typing import Any

from redalloc.checks.checker import place_of, size_faults
from redalloc.errors import Fault
from redalloc.models.redundancy import MODELS
from redalloc.problem import fields
from redalloc.problem.definition import Block, Problem, Subsystem
from redalloc.tables.cells.lists import ARROW, COMMA, SEMICOLON, name_text
from redalloc.tables.soundness import structure_faults

LIST_HEADERS = ("Members", "Paths", "Links")
STRUCTURE_HEADERS = ("Arrangement", fields.NEEDS.label, *LIST_HEADERS)
_CELL_LENGTH = 8000  # Well within what a spreadsheet's cell holds.


def block_records(block: Block) -> Iterator[dict[str, Any]]:
    """The values of a block's rows, by header. It has more than one only if a list is too long for a cell."""
    members = _cells(map(name_text, block.members), COMMA)
    paths = _cells((COMMA.join(map(name_text, path)) for path in block.paths), SEMICOLON)
    links = _cells((ARROW.join(map(name_text, link)) for link in block.links), SEMICOLON)
    once = {field.label: getattr(block, field.key) for field in fields.BLOCK_FIELDS}
    once["Redundancy"] = redundancy_text(block)
    once["Notes"] = block.notes or None
    for cells in zip_longest(members, paths, links):
        yield {"Arrangement": block.arrangement, **dict(zip(LIST_HEADERS, cells, strict=True)), **once}
        once = {}


def redundancy_text(item: Subsystem | Block) -> str | None:
    """None for what goes without saying."""
    return None if item.redundancy == fields.ACTIVE else MODELS[item.redundancy].label.lower()


def _cells(items: Iterable[str], separator: str) -> list[str]:
    cells: list[str] = []
    for item in items:
        if cells and len(cells[-1]) + len(item) < _CELL_LENGTH:
            cells[-1] += separator + item
        else:
            cells.append(item)
    return cells


def unfinished_structure(problem: Problem) -> Iterator[Fault]:
    """What would keep the blocks from reading back as they are."""
    if not problem.blocks:
        return
    yield from size_faults(problem)
    names = Counter(item.name.strip() for item in problem.items)
    for node, item in enumerate(problem.items):
        if not item.name.strip() or names[item.name.strip()] > 1:
            kind, index = ("Block", node - len(problem.subsystems)) if isinstance(item, Block) else ("Subsystem", node)
            yield Fault(place_of(kind, item.name, index), "needs a name of its own.")
    found = list(structure_faults(problem))
    for index, block in enumerate(problem.blocks):
        for field in fields.BLOCK_FIELDS:
            value = getattr(block, field.key)
            if value != fields.ANY and (cause := field.fault(value)):
                found.append((index, field.key, cause))
    for index, key, cause in found:
        yield Fault(f"{place_of('Block', problem.blocks[index].name, index)}, {key}", cause)
