"""A problem that has passed its checks: complete, with every default filled in and no draft left."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from decimal import Decimal
from typing import NamedTuple, TypeVar, cast

from redalloc.errors import quoted
from redalloc.models.failure_data import Spread, failure_of, spread_of
from redalloc.models.rules import Redundancy
from redalloc.problem import fields
from redalloc.problem.definition import Block, Component, Problem, Subsystem, resource_index
from redalloc.problem.numbers import Count, Value
from redalloc.structure.hierarchy import Structure
from redalloc.structure.wiring import Wiring, wiring_of

Item = TypeVar("Item")
_ZERO, _ONE = Decimal(0), Decimal(1)


_USUAL = Redundancy()


class CheckedComponent(NamedTuple):
    given: Component
    q: float
    cumulative_hazard: float  # -ln(1 - q)
    use: Mapping[str, Decimal | tuple[Decimal, ...]]
    spread: Spread | None


class CheckedSubsystem(NamedTuple):
    name: str
    components: tuple[CheckedComponent, ...]
    redundancy: Redundancy
    mixing: bool


class CheckedBlock(NamedTuple):
    name: str
    members: tuple[int, ...]  # As nodes of the structure.
    wiring: Wiring
    redundancy: Redundancy

    @property
    def only_groups(self) -> bool:
        """Whether it is one fixed copy of a series, which is the same as its members standing alone."""
        return self.wiring.in_series and self.redundancy.high == 1 and not self.redundancy.optional


class CheckedResource(NamedTuple):
    name: str
    budget: Decimal | None
    unit: str


class CheckedGoal(NamedTuple):
    resource: int
    target: Decimal


class CheckedProblem(NamedTuple):
    given: Problem
    subsystems: tuple[CheckedSubsystem, ...]
    blocks: tuple[CheckedBlock, ...]
    structure: Structure
    resources: tuple[CheckedResource, ...]
    mission_time: Decimal | None
    goal: CheckedGoal | None

    def remarks(self) -> tuple[str, ...]:
        """What is allowed but probably not meant."""
        return tuple(remark for each in self.given.blocks for remark in idle_remarks(each, wiring_of(each)))


def idle_remarks(block: Block, wiring: Wiring) -> list[str]:
    if wiring.diagram is None or block.arrangement != fields.NETWORK:
        return []
    return [
        f"{quoted(block.members[member])} can never matter: {quoted(block.name)} does as well without it."
        for member in wiring.diagram.idle_members()
    ]


def interruptible(items: Sequence[Item], check_stop: Callable[[], None], run: int = 100) -> Iterator[Item]:
    """The items, with a call of `check_stop` between each run of them and the next."""
    for start in range(0, len(items), run):
        if start:
            check_stop()
        yield from items[start : start + run]


def completed(
    problem: Problem, structure: Structure, with_goal: bool, check_stop: Callable[[], None]
) -> CheckedProblem:
    """For a problem in which the checks have found no fault."""
    time, goal = _number(problem.mission_time), problem.goal if with_goal else None
    target = goal and _number(goal.target)
    return CheckedProblem(
        problem,
        tuple(
            CheckedSubsystem(
                each.name,
                tuple([_component(part, time) for part in each.components]),
                redundancy_of(each),
                each.mixing and len(each.components) > 1,
            )
            for each in interruptible(problem.subsystems, check_stop)
        ),
        tuple(
            CheckedBlock(each.name, tuple(structure.members[node]), wiring_of(each), redundancy_of(each))
            for node, each in enumerate(interruptible(problem.blocks, check_stop, 2), structure.first_block)
        ),
        structure,
        tuple(CheckedResource(each.name, _number(each.budget), each.unit) for each in problem.resources),
        time,
        CheckedGoal(resource_index(problem, goal.minimize), target) if goal and target else None,
    )


def redundancy_of(item: Subsystem | Block) -> Redundancy:
    """A value that is still a draft counts as not given."""
    standby, is_block = item.redundancy == fields.COLD_STANDBY, isinstance(item, Block)
    if item.required is item.min is item.max is item.common_cause is None and not standby and not is_block:
        return _USUAL
    required = _count(item.required) or 1
    low, switch = _count(item.min) or required, _number(item.switch_reliability)
    high = low if is_block and item.max is None else _count(item.max)
    shared = _number(item.common_cause) or _ZERO
    return Redundancy(required, low, high, item.min == 0, standby, _ONE if switch is None else switch, shared)


def _component(part: Component, time: Decimal | None) -> CheckedComponent:
    return CheckedComponent(part, *failure_of(part, time), cast("Mapping[str, Decimal]", part.use), spread_of(part))


def _number(value: Value) -> Decimal | None:
    return value if isinstance(value, Decimal) else None


def _count(value: Count | str) -> int | None:
    return value if isinstance(value, int) else None
