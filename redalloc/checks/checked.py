"""A problem that has passed its checks: complete, with every default filled in and no draft left."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple, TypeVar

from redalloc.checks.doubts import doubtful_names, doubtful_uses
from redalloc.checks.load_levels import LoadLevels, load_levels
from redalloc.checks.model_remarks import model_remarks
from redalloc.checks.variants import ONE_VOTE, Variant, Variants, redundancy_of
from redalloc.errors import quoted
from redalloc.models.capacity import units_for
from redalloc.models.failure_data import Failure
from redalloc.models.measures import Measure
from redalloc.models.rules import Redundancy
from redalloc.problem import fields
from redalloc.problem.definition import Block, Problem, resource_index
from redalloc.problem.numbers import Value, known
from redalloc.structure.hierarchy import Structure
from redalloc.structure.wiring import Wiring, wiring_of

Item = TypeVar("Item")


class CheckedSubsystem(NamedTuple):
    """`redundancy` holds the rules that all its variants share."""

    name: str
    variants: tuple[Variant, ...]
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
    running_only: bool = False
    setting: str = ""  # The key of a limit of the project that acts as a budget. Such rows follow the user's own.


class CheckedGoal(NamedTuple):
    resource: int
    target: Decimal | None  # Only a life-cycle goal can do without.


class CheckedProblem(NamedTuple):
    given: Problem
    subsystems: tuple[CheckedSubsystem, ...]
    blocks: tuple[CheckedBlock, ...]
    structure: Structure
    resources: tuple[CheckedResource, ...]
    mission_time: Decimal | None
    goal: CheckedGoal | None
    measure: Measure
    load: LoadLevels

    def remarks(self) -> tuple[str, ...]:
        """What is allowed but probably not meant."""
        idle = (remark for each in self.given.blocks for remark in idle_remarks(each, wiring_of(each)))
        doubts = (*doubtful_uses(self.given), *doubtful_names(self.given))
        return (*idle, *doubts, *model_remarks(self.given, self.measure))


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
    problem: Problem,
    structure: Structure,
    measure: Measure,
    failures: Mapping[int, Failure],
    for_search: bool,
    check_stop: Callable[[], None],
) -> CheckedProblem:
    """For a problem in which the checks have found no fault. `failures` are as in `Variants`."""
    goal, load = problem.goal if for_search else None, load_levels(problem, measure)
    resources, trips = (
        [CheckedResource(each.name, _number(each.budget), each.unit, each.running_only) for each in problem.resources],
        None,
    )
    if problem.max_spurious_trips is not None:
        trips = "Spurious trips a year"
        while any(each.name == trips for each in resources):
            trips += " "
        resources.append(
            CheckedResource(trips, known(problem.max_spurious_trips), "", setting=fields.MAX_SPURIOUS_TRIPS.key)
        )
    share = load.shares[0] if load.is_steady else Fraction(1)
    variants = Variants(problem, measure, failures, share, trips, for_search)
    return CheckedProblem(
        problem,
        tuple(
            CheckedSubsystem(
                each.name,
                variants.of(each),
                ONE_VOTE if measure.additive else redundancy_of(each),
                each.mixing and len(each.components) > 1,
            )
            for each in interruptible(problem.subsystems, check_stop)
        ),
        tuple(
            CheckedBlock(each.name, tuple(structure.members[node]), wiring_of(each), _copy_rules(each, share))
            for node, each in enumerate(interruptible(problem.blocks, check_stop, 2), structure.first_block)
        ),
        structure,
        tuple(resources),
        _number(problem.mission_time),
        CheckedGoal(resource_index(problem, goal.minimize), _number(goal.target)) if goal else None,
        measure,
        load,
    )


def _copy_rules(block: Block, share: Fraction) -> Redundancy:
    rules = redundancy_of(block)
    return (
        rules._replace(required=units_for(known(block.demand), known(block.capacity), share)) if block.demand else rules
    )


def _number(value: Value) -> Decimal | None:
    return value if isinstance(value, Decimal) else None
