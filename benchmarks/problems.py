"""The problems, seeded or published, and an independent dynamic programme to check them by."""

import itertools
import random
from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal

import numpy as np

from redalloc import Problem, load
from redalloc.bundled import resource_path


def paper_problems() -> Iterator[tuple[int, Problem]]:
    """Hsieh's 300 problems, drawn again: whole weights and a symmetric triangle, which the paper leaves open."""
    draw = random.Random(2002)
    for size, triangular, top, _ in itertools.product((15, 20, 25), (False, True), range(1, 6), range(10)):
        q = [draw.triangular(0, top / 10) if triangular else draw.uniform(0, top / 10) for _ in range(size)]
        weights = [draw.randint(1, 11) for _ in range(size)]
        yield size, Problem.from_arrays(q, {"Weight": weights}, {"Weight": sum(weights) ** 1.3})


def least_loss(problem: Problem) -> float:
    """The least -ln R for one resource with whole uses, over every count and every budget."""
    budget = int(problem.resources[0].budget)
    best = np.zeros(budget + 1)
    for subsystem in problem.subsystems:
        (part,) = subsystem.components
        (weight,) = map(int, part.use.values())
        q, improved = float(part.failure_probability), np.full(budget + 1, np.inf)
        for count in range(1, budget // weight + 1):
            used = count * weight
            np.minimum(improved[used:], best[: budget + 1 - used] - np.log1p(-(q**count)), out=improved[used:])
        best = improved
    return float(best[-1])


def random_problem(size: int, resources: int, decimals: int, seed: int) -> Problem:
    """q from 0.01 to 0.3, uses from 1 to 11, and budgets that all buy about four units a subsystem."""
    draw = random.Random(f"{size} {resources} {decimals} {seed}")
    q = [round(draw.uniform(0.01, 0.3), 4) for _ in range(size)]
    scale = 10**decimals
    uses = {
        f"R{row + 1}": [Decimal(draw.randint(scale, 11 * scale)).scaleb(-decimals) for _ in range(size)]
        for row in range(resources)
    }
    return Problem.from_arrays(q, uses, {name: 4 * sum(column) for name, column in uses.items()})


def fyffe_with_mixing(weight: int) -> Problem:
    """Fyffe, Hines and Lee's 14 subsystems, with any blend of up to 8 units in each."""
    problem = load(resource_path("examples/2-fyffe.redalloc")).with_budget("Weight", weight)
    return replace(problem, subsystems=tuple(replace(each, mixing=True, max=8) for each in problem.subsystems))
