"""What a solve returns."""

import math
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, field, fields, replace
from decimal import Decimal
from functools import cached_property
from typing import Any, Literal, NamedTuple

import numpy as np

from redalloc.checks.checker import check
from redalloc.evaluation.layout import Choice
from redalloc.evaluation.life import MissionLife, RepairLife, life_of
from redalloc.evaluation.life_cycle import Costs, LifeCycle
from redalloc.evaluation.output import Output, output_of
from redalloc.evaluation.safety import Safety, safety_of, safety_remarks
from redalloc.evaluation.system import System
from redalloc.knapsack.control import Control, Stopped
from redalloc.knapsack.instance import Floats, Ints
from redalloc.models.failure_data import is_uncertain
from redalloc.problem.caveats import import_caveats
from redalloc.problem.definition import Problem
from redalloc.problem.numbers import EXACT
from redalloc.solvers.two_phase import TwoPhase
from redalloc.solvers.uncertainty import ByMeans, Uncertainty, uncertainty_of

Status = Literal["optimal", "feasible", "infeasible", "unknown", "evaluated"]
# Only the window sees "searching", on the design that it shows while a long search goes on.
Reason = Literal[
    "proven",
    "searching",
    "time_limit",
    "cancelled",
    "memory",
    "not_searched",
    "negligible",
    "unit_limit",
    "underflow",
    "lean",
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
        measure: What the figures are: "reliability", "availability", "throughput" or "pfd".
        reliability: That of the system; with uncertain rates, its expectation.
        unreliability: 1 less that, such as an unavailability or a PFDavg. It keeps its precision where
            `reliability` rounds to 1.
        unreliability_bound: No design within the budgets fails less often; with a goal, none that uses no more of
            the goal's resource. None with a life-cycle goal, whose bound is in `life_cycle`.
        subsystems: For each, in the problem's order: `name`, `count`, `components`, `unreliability` and `share`.
        resources: For each: `name`, `budget`, `used` and `slack`.
        two_phase: The steps of the two-phase method, or None if it was not run.
        goal: `minimize`, `target`, `used`, `used_bound` and `best_reachable_unreliability`, or None with no goal
            or a life-cycle one.
        blocks: For each, in the problem's order: `name`, `count` of copies, `unreliability` and `share`.
        remarks: What is allowed but probably not meant, such as a member that can never matter.
        choices: For each subsystem, what was chosen besides its units: `redundancy`, `required`, `vote` and
            `test_interval`. In JSON these are keys of the subsystem.
        life_cycle: With a life-cycle goal: `total`, `purchase`, `upkeep`, `failures` and `total_bound`.
        safety: For a safety function: `risk_reduction`, `sil`, `spurious_trips_per_year`, `subsystems` and `caveat`.
    """

    status: Status
    stop_reason: Reason
    message: str = ""
    measure: str = "reliability"
    reliability: float | None = None
    unreliability: float | None = None
    unreliability_bound: float | None = None
    subsystems: tuple[SubsystemResult, ...] = ()
    resources: tuple[ResourceResult, ...] = ()
    two_phase: TwoPhase | None = None
    goal: GoalResult | None = None
    blocks: tuple[BlockResult, ...] = ()
    remarks: tuple[str, ...] = ()
    choices: tuple[Choice, ...] = ()
    life_cycle: LifeCycle | None = None
    safety: Safety | None = None
    _problem: Problem | None = field(default=None, repr=False, compare=False)
    _by_means: ByMeans | None = field(default=None, repr=False, compare=False)

    @cached_property
    def life(self) -> MissionLife | RepairLife | None:
        """MTTF and B10, or the outages of a repairable system. It is worked out when first asked for.

        None where some component in use has no time data.
        """
        return _life(self, Control())

    @cached_property
    def output(self) -> Output | None:
        """The `levels` of output with their chances, the `shortfall` and the `hours_short`, when first asked for.

        None unless a long-run study has demands, all in the system's own series.
        """
        if self._problem is None or not any(each.demand for each in self._problem.items):
            return None
        return output_of(*system_and_design(self._problem, self))

    @cached_property
    def uncertainty(self) -> Uncertainty | None:
        """What uncertain rates mean for the design, worked out when first asked for. None if there are none."""
        return _uncertainty(self, Control())

    @property
    def counts(self) -> tuple[int, ...]:
        """The number of units in each subsystem, per copy of the block that holds it."""
        return tuple(subsystem.count for subsystem in self.subsystems)

    def to_dict(self) -> dict[str, Any]:
        """What `redalloc solve --json` prints."""
        names = [each.name for each in fields(self) if not each.name.startswith("_")]
        values = {name: getattr(self, name) for name in (*names, "life", "uncertainty", "output")}
        chosen = (
            {key: value for key, value in choice._asdict().items() if value is not None or key == "required"}
            for choice in values.pop("choices")
        )
        values["subsystems"] = [each._asdict() | next(chosen, {}) for each in self.subsystems]
        return plain(values | {"two_phase": self.two_phase and asdict(self.two_phase)})


def _life(result: Result, control: Control) -> MissionLife | RepairLife | None:
    return None if result._problem is None else life_of(*system_and_design(result._problem, result), control.check)


def _uncertainty(result: Result, control: Control) -> Uncertainty | None:
    problem = result._problem
    if problem is None or not any(is_uncertain(part) for each in problem.subsystems for part in each.components):
        return None
    return uncertainty_of(*system_and_design(problem, result), result._by_means, control.check)


def work_out(result: Result, figure: Literal["life", "uncertainty"], cancel: Callable[[], bool] | None) -> bool:
    """Gives a result its `life` or its `uncertainty`, which is then at hand. False if it was cancelled first."""
    if figure not in vars(result):
        try:
            vars(result)[figure] = (_life if figure == "life" else _uncertainty)(result, Control(None, cancel))
        except Stopped:
            return False
    return True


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


def loss_from(unreliability: float) -> float:
    return -math.log1p(-unreliability) if unreliability < 1 else math.inf


def design_from(
    system: System, components: Sequence[tuple[int, ...]], copies: Sequence[int], choices: Sequence[Choice]
) -> Ints:
    """The design that has these components and this choice in each subsystem, and these copies of each block."""
    counts = system.layout.variant_counts(components, choices)
    return np.array(counts + [copies[node - system.size] for node in system.tree.slot])


def design_of(system: System, result: Result) -> Ints:
    components, copies = [each.components for each in result.subsystems], [each.count for each in result.blocks]
    return design_from(system, components, copies, result.choices)


def _system_with(problem: Problem, copies: Sequence[int]) -> System:
    """For a design with these copies of each block. Today's copies play no part in what holds for it."""
    pairs = zip(problem.blocks, copies, strict=True)
    blocks = tuple(
        each if (each.own_count or 1) == (count or 1) else replace(each, own_count=count or None)
        for each, count in pairs
    )
    model = check(problem if blocks == problem.blocks else replace(problem, blocks=blocks), for_search=False)
    return System(model._replace(given=problem), own_copies=True)


def result_for(
    problem: Problem, components: Sequence[tuple[int, ...]], copies: Sequence[int], choices: Sequence[Choice]
) -> Result:
    """All the figures of a design that a curve's point or a next step holds."""
    system = _system_with(problem, copies)
    described = describe(system, design_from(system, components, copies, choices))[1]
    return Result(status="evaluated", stop_reason="not_searched", **described)


def system_and_design(problem: Problem, result: Result) -> tuple[System, Ints]:
    """For a result that holds a design, solved or evaluated."""
    system = _system_with(problem, [each.count for each in result.blocks])
    return system, design_of(system, result)


def _shares(
    system: System, design: Ints, own: Floats, every: Floats, single: dict[int, float]
) -> tuple[Floats, Floats]:
    """Each node's failure figure, and each subsystem's part of the system's failures.

    That is the differential importance: its part of the change in the result, if
    every subsystem's -ln R grew by the same small factor.
    """
    tree, load = system.tree, system.model.load
    figures = np.minimum(every, 1) if system.measure.additive else 0.0 - np.expm1(-every)
    if every.take(tree.top).max() == np.inf:
        return figures, np.zeros(system.size)
    parts = own if tree.flat else np.where(own < np.inf, own, 0) * tree.slopes(every, single, design)[: system.size]
    if not load.is_steady:
        losses = system.top_losses_at(design, load.shares)
        figures[tree.top] = -np.expm1(-losses) @ load.weights
        at_each_level, parts = losses @ (load.weights * np.exp(-losses.sum(0))), parts.copy()
        for node, part in zip(tree.top, at_each_level.tolist(), strict=True):
            inside = [each for each in system.model.structure.walk(node) if each < system.size]
            parts[inside] *= part / (every[node] or 1.0)
    return figures, parts / (math.fsum(parts.tolist()) or 1.0)


def describe(system: System, design: Ints, searched: bool = True) -> tuple[float, dict[str, Any]]:
    """A design's loss, and the fields of a Result that follow from the design alone."""
    tree, layout, measure, own = system.tree, system.layout, system.measure, system.losses(design)
    every, single = tree.losses(own, design)
    loss = math.fsum(every.take(tree.top).tolist()) if system.model.load.is_steady else system.loss(design)
    figures, shares = (each.tolist() for each in _shares(system, design, own, every, single))
    shares += [0.0] * len(tree.blocks)
    for node, block in reversed(tree.blocks.items()):
        shares[node] = min(math.fsum(shares[member] for member in block.members), 1.0)
    names, copies = (each.name for each in system.model.subsystems), tree.copies(design)
    subsystems = tuple(map(SubsystemResult, names, layout.counts(design), layout.components(design), figures, shares))
    blocks = tuple(
        BlockResult(block.name, copies[node], figures[node], shares[node])
        for node, block in enumerate(system.model.blocks, system.size)
    )
    resources = []
    for row, (resource, steps) in enumerate(zip(system.model.resources, system.used(design), strict=True)):
        if resource.setting:
            continue
        budget, used = resource.budget, system.from_steps(row, steps)
        resources.append(
            ResourceResult(resource.name, budget, used, None if budget is None else EXACT.subtract(budget, used))
        )
    figure, costs = measure.figure_of(loss), Costs.of(system)
    safety = safety_of(system, design, figure) if measure.additive else None
    remarks = *system.model.remarks(), *(safety_remarks(system, design, safety) if safety else ())
    return loss, {
        "measure": measure.key,
        "reliability": measure.complement_of(loss),
        "unreliability": figure,
        "subsystems": subsystems,
        "resources": tuple(resources),
        "blocks": blocks,
        "choices": layout.choices(design),
        "life_cycle": costs and costs.life_cycle(design, figure),
        "safety": safety,
        "_problem": system.problem,
        "remarks": (*remarks, *import_caveats(system.problem, searched)),
    }
