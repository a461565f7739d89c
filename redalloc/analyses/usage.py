"""What each subsystem and block of a design takes of each resource."""

from decimal import Decimal

import numpy as np

from redalloc.problem.definition import Problem
from redalloc.problem.numbers import from_fraction
from redalloc.solvers.result import Result, system_and_design


class Usage:
    """A subsystem's use is that in all the copies of the blocks round it, and a block's is the sum of its members'."""

    def __init__(self, problem: Problem, result: Result) -> None:
        system, design = system_and_design(problem, result)
        structure, counts = system.model.structure, design[: len(system.parts)].tolist()
        nodes, copies = list(structure.walk()), [1] * len(structure.items)
        for node in nodes:
            if (above := structure.parent[node]) is not None:
                copies[node] = copies[above] * result.blocks[above - system.size].count
        self._steps, self._amounts = system.steps, []
        for demand in system.resource_uses:
            own = np.add.reduceat(np.array(demand.by_part(counts), object), system.first).tolist()
            amounts = [each * times for each, times in zip(own, copies, strict=False)] + [0] * len(result.blocks)
            for node in reversed(nodes):
                if (above := structure.parent[node]) is not None:
                    amounts[above] += amounts[node]
            self._amounts.append(amounts)

    def steps(self, resource: int, node: int) -> int:
        """A whole number in proportion to the use."""
        return self._amounts[resource][node]

    def of(self, resource: int, node: int) -> Decimal:
        return from_fraction(self.steps(resource, node) * self._steps[resource])
