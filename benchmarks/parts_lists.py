"""Seeded problems like real parts lists, whose uses spread over five or six decades."""

import math
import random
from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple

from redalloc import Component, Goal, Problem, Resource, Subsystem, solve

RANGES = {"Cost": (0.05, 50_000), "Mass": (0.001, 200), "Power": (0.01, 500), "Volume": (0.001, 50)}
TEN_YEARS = 87_600


class Family(NamedTuple):
    size: int
    resources: int
    grades: int = 1  # Alternatives in each subsystem.
    kinds: int = 0  # If not 0, only so many subsystems differ.
    target: bool = False
    mixing: bool = False

    def __str__(self) -> str:
        features = (
            f"{self.size:,} x {self.resources}",
            f"{self.grades} grades" * (self.grades > 1),
            "mixed" * self.mixing,
            f"{self.kinds} kind{'s' * (self.kinds > 1)}" * (self.kinds > 0),
            "target" * self.target,
        )
        return ", ".join(filter(None, features))


def families() -> Iterator[Family]:
    for size in (30, 100, 300, 1000):
        yield from (Family(size, resources) for resources in (1, 2, 3, 4))
        yield from (Family(size, resources, grades=3) for resources in (1, 2, 3, 4))
        yield from (Family(size, 3, grades=4, kinds=1), Family(size, 2, grades=3, kinds=5))
        yield from (Family(size, 2, target=True), Family(size, 2, grades=3, target=True))


def _rounded(value: float) -> Decimal:
    return Decimal(f"{value:.3g}")


def _components(draw: random.Random, names: list[str], grades: int) -> list[Component]:
    """Each use is log-uniform, and half of the time tied to the part's size. A better grade costs more."""
    size = draw.random()
    places = {name: draw.random() if draw.random() < 0.5 else abs(size + draw.uniform(-0.1, 0.1)) for name in names}
    uses = {
        name: RANGES[name][0] * (RANGES[name][1] / RANGES[name][0]) ** min(at, 2 - at) for name, at in places.items()
    }
    fit, parts = 10 ** draw.uniform(0, 4), []
    for grade in range(grades):
        use = {name: _rounded(each * draw.uniform(0.8, 1.25) if grade else each) for name, each in uses.items()}
        use["Cost"] = _rounded(uses["Cost"]).quantize(Decimal("0.01"))
        parts.append(Component(f"Grade {grade + 1}", failure_rate=_rounded(fit).scaleb(-9), rate_unit="FIT", use=use))
        fit, uses["Cost"] = fit / draw.uniform(1.3, 3), uses["Cost"] * draw.uniform(1.2, 2)
    return parts


def parts_list(family: Family, seed: int) -> Problem:
    """Each budget is about twice the minimum design's use. A target asks for twice the loss that those budgets give."""
    draw, names = random.Random(f"{family} {seed}"), list(RANGES)[: family.resources]
    kinds = [_components(draw, names, family.grades) for _ in range(family.kinds or family.size)]
    subsystems = [Subsystem(f"S{at}", kinds[at % len(kinds)], mixing=family.mixing) for at in range(family.size)]
    totals = {name: float(sum(each.components[0].use[name] for each in subsystems)) for name in names}
    resources = [Resource(name, Decimal(f"{total * draw.uniform(1.8, 2.4):.5g}")) for name, total in totals.items()]
    problem = Problem(subsystems, resources, mission_time=TEN_YEARS)
    if not family.target:
        return problem
    reached = solve(problem, "exact", time_limit=1).unreliability
    target = 1 - Decimal(f"{-math.expm1(2 * math.log1p(-reached)):.2g}")
    return replace(problem.with_budget("Cost", None), goal=Goal("Cost", min(max(target, Decimal("0.01")), 1)))
