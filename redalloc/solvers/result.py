"""What a solve returns."""

import itertools
import math
from dataclasses import asdict, dataclass, field, fields
from decimal import Decimal
from functools import cached_property
from typing import Any, Literal, NamedTuple, Protocol

import numpy as np

from redalloc.checks.checker import check
from redalloc.evaluation.life import MissionLife, RepairLife, life_of
from redalloc.evaluation.system import System
from redalloc.knapsack.instance import Ints
from redalloc.models.failure_data import is_uncertain, measure_of
from redalloc.problem.definition import Problem
from redalloc.problem.numbers import EXACT
from redalloc.solvers.two_phase import TwoPhase
from redalloc.solvers.uncertainty import ByMeans, Uncertainty, uncertainty_of

Status = Literal["optimal", "feasible", "infeasible", "unknown", "evaluated"]
# Only the window sees "searching", on the design that it shows while a long search goes on.
Reason = Literal[
    "proven", "searching", "time_limit", "cancelled", "memory", "not_searched", "negligible", "unit_limit", "underflow"
]


class SubsystemResult(NamedTuple):
    """`count` is the units in one copy of the parent block, and `components` splits it by type."""

    name: str
    count: int  # type: ignore[assignment]
    components: tuple[int, ...]
    unreliability: float
    share: float  # Of the system's failures: the differential importance. In a series, its share of -ln R.


class BlockResult(NamedTuple):
    """`count` is per copy of the parent. `unreliability` is that of all the copies, and `share` sums the members'."""

    name: str
    count: int  # type: ignore[assignment]
    unreliability: float
    share: float


class ResourceResult(NamedTuple):
    """`used` is for the whole system. `slack` is the budget less that, or None with no budget."""

    name: str
    budget: Decimal | None
    used: Decimal
    slack: Decimal | None


class GoalResult(NamedTuple):
    """No design that reaches the target uses less of the resource than `used_bound`."""

    minimize: str
    target: Decimal
    used: Decimal | None
    used_bound: Decimal | None
    best_reachable_unreliability: float | None = None  # Given when the target is out of reach.


@dataclass(frozen=True, kw_only=True)
class Result:
    """A design and what is proven about it. With no design, the figures are None and `message` says why.

    Attributes:
        status: "optimal" with a proof, to a relative 1e-9 on -ln R, and "feasible" without one. "infeasible" if no
            design exists, "unknown" if the search stopped before it found one, and "evaluated" from `evaluate`.
        stop_reason: Why the search ended, such as "proven", "time_limit" or "cancelled".
        message: Any explanation, written for the user.
        measure: Whether the figures are a mission's "reliability" or a repaired system's "availability".
        reliability: That of the system; with uncertain rates, its expectation.
        unreliability: 1 less that. It keeps its precision where `reliability` rounds to 1.
        unreliability_bound: No design within the budgets fails less often; with a goal, none that uses no more of
            the goal's resource.
        subsystems: For each, in the problem's order: `name`, `count`, `components`, `unreliability` and `share`.
        resources: For each: `name`, `budget`, `used` and `slack`.
        two_phase: The steps of the two-phase method, or None if it was not run.
        goal: `minimize`, `target`, `used`, `used_bound` and `best_reachable_unreliability`, or None with no goal.
        blocks: For each, in the problem's order: `name`, `count` of copies, `unreliability` and `share`.
        remarks: What is allowed but probably not meant, such as a member that can never matter.
    """

    status: Status
    stop_reason: Reason
    message: str = ""
    measure: Literal["reliability", "availability"] = "reliability"
    reliability: float | None = None
    unreliability: float | None = None
    unreliability_bound: float | None = None
    subsystems: tuple[SubsystemResult, ...] = ()
    resources: tuple[ResourceResult, ...] = ()
    two_phase: TwoPhase | None = None
    goal: GoalResult | None = None
    blocks: tuple[BlockResult, ...] = ()
    remarks: tuple[str, ...] = ()
    _problem: Problem | None = field(default=None, repr=False, compare=False)
    _by_means: ByMeans | None = field(default=None, repr=False, compare=False)

    @cached_property
    def life(self) -> MissionLife | RepairLife | None:
        """MTTF and B10, or the outages of a repairable system. It is worked out when first asked for.

        None where some component in use has no time data.
        """
        return None if self._problem is None else life_of(*system_and_design(self._problem, self))

    @cached_property
    def uncertainty(self) -> Uncertainty | None:
        """What uncertain rates mean for the design, worked out when first asked for. None if there are none."""
        if self._problem is None or not any(
            is_uncertain(part) for each in self._problem.subsystems for part in each.components
        ):
            return None
        return uncertainty_of(*system_and_design(self._problem, self), self._by_means)

    @property
    def counts(self) -> tuple[int, ...]:
        """The number of units in each subsystem, per copy of the block that holds it."""
        return tuple(subsystem.count for subsystem in self.subsystems)

    def to_dict(self) -> dict[str, Any]:
        """What `redalloc solve --json` prints."""
        names = [each.name for each in fields(self) if not each.name.startswith("_")]
        values = {name: getattr(self, name) for name in (*names, "life", "uncertainty")}
        return plain(values | {"two_phase": self.two_phase and asdict(self.two_phase)})


def plain(value: Any) -> Any:
    """The value with only JSON's types in it. A named tuple becomes an object."""
    if hasattr(value, "_asdict"):
        value = value._asdict()
    if isinstance(value, dict):
        return {key: plain(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [plain(each) for each in value]
    if isinstance(value, Decimal):
        return int(value) if value == value.to_integral_value() and value.adjusted() < 18 else float(value)
    return value


def unreliability_of(loss: float) -> float:
    return 0.0 - math.expm1(-loss)


def loss_from(unreliability: float) -> float:
    return -math.log1p(-unreliability) if unreliability < 1 else math.inf


class HasDesign(Protocol):
    @property
    def subsystems(self) -> tuple[SubsystemResult, ...]: ...
    @property
    def blocks(self) -> tuple[BlockResult, ...]: ...


def design_of(system: System, result: HasDesign) -> Ints:
    counts = [count for subsystem in result.subsystems for count in subsystem.components]
    return np.array(counts + [result.blocks[node - system.size].count for node in system.tree.slot])


def system_and_design(problem: Problem, result: Result) -> tuple[System, Ints]:
    """For a result that holds a design, solved or evaluated."""
    system = System(check(problem, for_search=False), own_copies=True)
    return system, design_of(system, result)


def describe(system: System, design: Ints) -> tuple[float, dict[str, Any]]:
    """A design's loss, and the fields of a Result that follow from the design alone."""
    tree, own = system.tree, system.losses(design)
    every, single = tree.losses(own, design)
    losses, loss = every.tolist(), math.fsum(every.take(tree.top).tolist())
    # Borgonovo and Apostolakis (2001): each one's part of the change, if every -ln R grew by the same small factor.
    weights = own if tree.flat else np.where(own < np.inf, own, 0) * tree.slopes(every, single, design)[: system.size]
    whole = (loss if tree.flat else math.fsum(weights.tolist())) if loss < math.inf else math.inf
    shares = (weights / (whole or 1.0)).tolist() + [0.0] * len(tree.blocks)
    for node, block in reversed(tree.blocks.items()):
        shares[node] = min(math.fsum(shares[member] for member in block.members), 1.0)
    counts, copies = design.tolist(), tree.copies(design)
    edges = [*system.first.tolist(), len(system.parts)]
    parts = [tuple(counts[start:end]) for start, end in itertools.pairwise(edges)]
    subsystems = tuple(
        SubsystemResult(subsystem.name, sum(held), held, 0.0 - math.expm1(-each), share)
        for subsystem, held, each, share in zip(system.model.subsystems, parts, losses, shares, strict=False)
    )
    blocks = tuple(
        BlockResult(block.name, copies[node], unreliability_of(losses[node]), shares[node])
        for node, block in enumerate(system.model.blocks, system.size)
    )
    resources = []
    for row, (resource, steps) in enumerate(zip(system.model.resources, system.used(design), strict=True)):
        budget, used = resource.budget, system.from_steps(row, steps)
        resources.append(
            ResourceResult(resource.name, budget, used, None if budget is None else EXACT.subtract(budget, used))
        )
    return loss, {
        "measure": measure_of(system.problem),
        "reliability": math.exp(-loss),
        "unreliability": unreliability_of(loss),
        "subsystems": subsystems,
        "resources": tuple(resources),
        "blocks": blocks,
        "_problem": system.problem,
        "remarks": system.model.remarks(),
    }
