"""Finds everything that stops a problem from being solved."""

import itertools
from collections import Counter
from collections.abc import Callable, Iterator
from decimal import Decimal
from functools import cached_property

from redalloc.checks.checked import CheckedProblem, completed, idle_remarks, interruptible, redundancy_of
from redalloc.checks.components import NEEDS_TIME, failure_fault, shared_rate_cause
from redalloc.checks.rules import redundancy_faults
from redalloc.errors import Fault, ProblemError, quoted
from redalloc.limits import MAX_BLOCKS, MAX_COMPONENTS, MAX_LEVELS, MAX_RESOURCES, MAX_SUBSYSTEMS
from redalloc.models import failure_data
from redalloc.problem import fields
from redalloc.problem.definition import Block, Component, Problem, Subsystem
from redalloc.problem.numbers import Draft, Use
from redalloc.structure.hierarchy import Structure
from redalloc.structure.wiring import Miswired, wiring_of

UNLIMITED = "nothing limits the number of"
_BLANK = Draft()


def check(problem: Problem, for_search: bool = True, check_stop: Callable[[], None] = lambda: None) -> CheckedProblem:
    """The complete problem, or a ProblemError. Only a search needs the goal, and something to limit every count.

    `check_stop` is called now and then on a large problem, and may raise to stop the work.
    """
    checker = Checker(problem, for_search)
    faults = list(checker.project_faults())
    if len(problem.subsystems) <= MAX_SUBSYSTEMS and len(problem.blocks) <= MAX_BLOCKS:
        for index in interruptible(range(len(problem.blocks)), check_stop, 2):
            faults += checker.block_faults(index)
        for index in interruptible(range(len(problem.subsystems)), check_stop):
            faults += checker.subsystem_faults(index)
    if faults:
        raise ProblemError(_mission_time_once(faults))
    return completed(problem, checker.structure, for_search, check_stop)


def _mission_time_once(faults: list[Fault]) -> list[Fault]:
    """One entry mends them all, so the first stands for the rest."""
    untimed = [fault for fault in faults if fault.cause == NEEDS_TIME]
    if not untimed:
        return faults
    first, count = untimed[0], len({fault.subsystem for fault in untimed})
    cause = NEEDS_TIME.replace("time.", f"time ({count:,} subsystems do).", 1) if count > 1 else NEEDS_TIME
    kept = (fault for fault in faults if fault is first or fault.cause != NEEDS_TIME)
    return [first._replace(cause=cause) if fault is first else fault for fault in kept]


def _is_plain(use: Use) -> bool:
    """A quick look that passes most uses, of which a long list has millions."""
    return type(use) is Decimal and len(text := str(use)) < 20 and text.replace(".", "").isdigit()


def _keeps_growing(use: Use) -> bool:
    return bool(use) if not isinstance(use, tuple) or not use else use[-1] != (0, *use)[-2]


def place_of(kind: str, name: object, index: int) -> str:
    return f"{kind} {quoted(name)}" if isinstance(name, str) and name.strip() else f"{kind} {index + 1}"


def size_faults(problem: Problem) -> Iterator[Fault]:
    for count, limit, things, remedy in (
        (len(problem.subsystems), MAX_SUBSYSTEMS, "subsystems", "Split the system."),
        (len(problem.blocks), MAX_BLOCKS, "blocks", "Split the system."),
        (len(problem.resources), MAX_RESOURCES, "resources", "Leave out those that do not matter."),
    ):
        if count > limit:
            yield Fault("", f"There are {count:,} {things}; the limit is {limit:,}. {remedy}")


class Checker:
    """Checks one subsystem or block at a time, so that an editor need look only at the rows in view."""

    def __init__(self, problem: Problem, for_search: bool = True) -> None:
        self._problem, self._for_search = problem, for_search
        self._resources = {resource.name: index for index, resource in enumerate(problem.resources)}
        self._limiting = {resource.name for resource in problem.resources if resource.budget is not None}
        if problem.goal:
            self._limiting.add(problem.goal.minimize)

    @cached_property
    def _names(self) -> Counter[str]:
        return Counter(item.name.strip() for item in self._problem.items)

    @cached_property
    def structure(self) -> Structure:
        return Structure(self._problem)

    @cached_property
    def _repairable(self) -> bool:
        return failure_data.is_repairable(self._problem)

    def project_faults(self) -> Iterator[Fault]:
        problem = self._problem
        yield from size_faults(problem)
        if not problem.subsystems:
            yield Fault("", "There are no subsystems yet. Add at least one.")
        if cause := fields.MISSION_TIME.fault(problem.mission_time):
            yield Fault("Mission time", cause, "mission_time")
        for index, resource in enumerate(problem.resources):
            if not resource.name.strip():
                yield Fault(f"Resource {index + 1}", "needs a name.", "name", resource=index)
            elif self._resources[resource.name] != index:
                place = place_of("Resource", resource.name, index)
                yield Fault(place, "duplicate name; give each resource its own.", "name", resource=index)
            if cause := fields.BUDGET.fault(resource.budget):
                yield Fault(f"{place_of('Resource', resource.name, index)}, budget", cause, "budget", resource=index)
        if problem.goal and self._for_search:
            if problem.goal.minimize not in self._resources:
                yield Fault("Goal", f"there is no resource {quoted(problem.goal.minimize)} to minimize.", "minimize")
            if cause := fields.TARGET.fault(_BLANK if problem.goal.target is None else problem.goal.target):
                yield Fault("Goal, target", cause, "target")

    def subsystem_faults(self, index: int) -> list[Fault]:
        subsystem = self._problem.subsystems[index]
        faults = []
        for key, cause in () if self._is_usual(subsystem) else self._own_faults(subsystem, index):
            faults.append(Fault(f"{place_of('Subsystem', subsystem.name, index)}, {key}", cause, key, index))
        for position, component in enumerate(subsystem.components):
            for key, cause, name in self._component_faults(subsystem, component, index):
                place = place_of("Subsystem", subsystem.name, index)
                if len(subsystem.components) > 1:
                    place += ", " + place_of("component", component.name, position)
                place += f", {key}" if name is None else f", use of {quoted(name)}"
                resource = None if name is None else self._resources.get(name)
                faults.append(Fault(place, cause, key, index, position, resource))
        return faults

    def block_faults(self, index: int) -> list[Fault]:
        block = self._problem.blocks[index]
        found = self._block_faults(block, self.structure.first_block + index)
        return [Fault(f"{place_of('Block', block.name, index)}, {key}", cause, key) for key, cause in found]

    def block_remarks(self, index: int) -> list[str]:
        """What is allowed but probably not meant."""
        block = self._problem.blocks[index]
        return [] if self.block_faults(index) else idle_remarks(block, wiring_of(block))

    def _name_faults(self, item: Subsystem | Block) -> Iterator[tuple[str, str]]:
        name = item.name.strip()
        if not name:
            yield "name", "needs a name."
        elif self._names[name] > 1:
            yield "name", f"duplicate name; give each subsystem{' and block' * bool(self._problem.blocks)} its own."

    def _is_usual(self, item: Subsystem) -> bool:
        """A quick look, which spares most rows of a long list the rest."""
        no_rules = item.required is item.min is item.max is item.common_cause is item.switch_reliability is None
        name, few = item.name.strip(), len(item.components) <= MAX_COMPONENTS
        return no_rules and few and item.redundancy == fields.ACTIVE and name != "" and self._names[name] == 1

    def _own_faults(self, subsystem: Subsystem, node: int) -> Iterator[tuple[str, str]]:
        yield from self._name_faults(subsystem)
        if len(subsystem.components) > MAX_COMPONENTS:
            yield "components", f"there are {len(subsystem.components)}; the limit is {MAX_COMPONENTS}. Remove some."
        yield from redundancy_faults(subsystem)
        if subsystem.min == 0:
            yield from self._optional_faults(node)

    def _optional_faults(self, node: int) -> Iterator[tuple[str, str]]:
        parent = self.structure.parent[node]
        if parent is None or self.structure.block(parent).arrangement == fields.SERIES:
            series = "the system" if parent is None else f"the series {quoted(self.structure.items[parent].name)}"
            yield (
                "min",
                f"0 makes it optional, but {series} cannot work without it. Raise min, or put it in a parallel block.",
            )

    def _block_faults(self, block: Block, node: int) -> Iterator[tuple[str, str]]:
        yield from self._name_faults(block)
        for cause in self.structure.faults.get(node, ()):
            yield "members", cause
        if not block.members:
            yield "members", "the block is empty. Give it members, or remove it."
        else:
            try:
                wiring_of(block)
            except Miswired as fault:
                yield fault.key, fault.cause
        yield from redundancy_faults(block)
        if block.min == 0:
            yield from self._optional_faults(node)
        if self._too_deep:  # A look inside every block would then take too long.
            return
        if block.redundancy == fields.COLD_STANDBY and (reason := self._varying_rate(node)):
            yield (
                "redundancy",
                f"cold standby needs copies that fail at a constant rate, but {reason}, or make the copies active.",
            )
        if block.max == fields.ANY and block.members and self._for_search and not self._uses_a_budget(node):
            yield (
                "max",
                f"{UNLIMITED} copies. Give it a max, or its parts a use of a resource with a budget.",
            )

    @cached_property
    def _too_deep(self) -> bool:
        return max(self.structure.depth) > MAX_LEVELS

    def _varying_rate(self, top: int) -> str | None:
        """Why one copy of a block has no constant failure rate, with the start of a remedy."""
        for node in self.structure.walk(top):
            item = self.structure.items[node]
            name, rules = quoted(item.name), redundancy_of(item)
            if isinstance(item, Block) and item.arrangement != fields.SERIES:
                return f"{name} is not a series. Make it one"
            if node != top and rules.high != rules.required:
                return f"{name} has room for spares. Set its max to {rules.required}"
            if isinstance(item, Subsystem):
                forms = {failure_data.form_of(part) for part in item.components}
                if forms & {failure_data.WEIBULL, failure_data.REPAIRABLE}:
                    data = "Weibull data" if failure_data.WEIBULL in forms else "a repair time"
                    return f"{name} has {data}. Give it a rate or an MTBF alone"
        return None

    def _uses_a_budget(self, top: int) -> bool:
        inside = (self.structure.items[node] for node in self.structure.walk(top))
        parts = (part for item in inside if isinstance(item, Subsystem) for part in item.components)
        return any(
            _keeps_growing(amount) and name in self._limiting for part in parts for name, amount in part.use.items()
        )

    def _copied_holder(self, node: int) -> Block | None:
        """A block round this node that has, or for a search could have, more than one copy."""
        for above in itertools.islice(self.structure.ancestors(node), MAX_LEVELS):
            rules = redundancy_of(block := self.structure.block(above))
            if (rules.high if self._for_search else rules.low) != 1:
                return block
        return None

    def _component_faults(
        self, subsystem: Subsystem, component: Component, node: int
    ) -> Iterator[tuple[str, str, str | None]]:
        limited = subsystem.max is not None or not self._for_search
        for name, amount in component.use.items():
            if name not in self._resources:
                yield "use", "there is no such resource.", name
            elif not _is_plain(amount) and (cause := fields.USE.fault(amount)):
                limited = True
                yield "use", cause, name
            elif not limited and name in self._limiting and _keeps_growing(amount):
                limited = True
        if fault := failure_fault(subsystem, component, self._problem.mission_time, self._repairable):
            yield *fault, None
        elif self._problem.blocks and failure_data.is_uncertain(component) and (block := self._copied_holder(node)):
            yield "failures" if component.failures is not None else "error_factor", shared_rate_cause(block.name), None
        elif not limited and failure_data.failure_of(component, self._problem.mission_time)[0] > 0:
            used = next(
                (name for name, amount in component.use.items() if _keeps_growing(amount) and name in self._resources),
                None,
            )
            remedy = "a use of a resource with a budget" if used is None else f"set a budget for {quoted(used)}"
            yield "max", f"{UNLIMITED} units. Give it a max, or {remedy}.", None
