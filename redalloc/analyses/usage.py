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
        nodes, fitted = (
            list(structure.walk()),
            {node: result.blocks[node - system.size].count for node in system.tree.blocks},
        )
        self._steps, self._amounts = system.steps, []
        for resource_use in system.resource_uses:
            copies = system.tree.times(system.tree.paying(fitted, resource_use.running_only))[: system.size]
            own = np.add.reduceat(np.array(resource_use.by_part(counts), object), system.first).tolist()
            amounts = [each * times for each, times in zip(own, copies, strict=True)] + [0] * len(result.blocks)
            for node in reversed(nodes):
                if (above := structure.parent[node]) is not None:
                    amounts[above] += amounts[node]
            self._amounts.append(amounts)

    def steps(self, resource: int, node: int) -> int:
        """A whole number in proportion to the use."""
        return self._amounts[resource][node]

    def of(self, resource: int, node: int) -> Decimal:
        return from_fraction(self.steps(resource, node) * self._steps[resource])
