"""Finds everything that stops a problem from being solved."""

from collections import Counter
from collections.abc import Callable, Iterator
from decimal import Decimal
from functools import cached_property

from redalloc.checks.checked import CheckedProblem, completed, idle_remarks, interruptible
from redalloc.checks.components import NEEDS_TIME, component_fault, plain_failure
from redalloc.checks.nesting import Nesting
from redalloc.checks.rules import redundancy_faults
from redalloc.checks.safety import safety_block_faults, vote_faults
from redalloc.checks.study import foreign_faults, goal_faults, study_faults
from redalloc.checks.variants import has_no_rules
from redalloc.errors import Fault, ProblemError, quoted
from redalloc.limits import MAX_BLOCKS, MAX_COMPONENTS, MAX_LEVELS, MAX_RESOURCES, MAX_SUBSYSTEMS
from redalloc.models import failure_data
from redalloc.models.failure_data import Failure
from redalloc.models.measures import Measure, measure_for
from redalloc.models.redundancy import model_of
from redalloc.problem import fields
from redalloc.problem.definition import Block, Component, Problem, Subsystem
from redalloc.problem.numbers import Use
from redalloc.structure.hierarchy import Structure
from redalloc.structure.wiring import Miswired, wiring_of

UNLIMITED = "nothing limits the number of"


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
    return completed(problem, checker.structure, checker.measure, checker.failures, for_search, check_stop)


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
        time = problem.mission_time
        self._time = time if isinstance(time, Decimal) and not fields.MISSION_TIME.fault(time) else None
        self.failures: dict[int, Failure] = {}  # By the `id` of each component that the quick look has passed.
        self._limiting_spares = self._limiting - {each.name for each in problem.resources if each.running_only}

    @cached_property
    def _names(self) -> Counter[str]:
        return Counter(item.name.strip() for item in self._problem.items)

    @cached_property
    def structure(self) -> Structure:
        return Structure(self._problem)

    @cached_property
    def measure(self) -> Measure:
        return measure_for(self._problem)

    @cached_property
    def _nesting(self) -> Nesting:
        return Nesting(self._problem, self.structure, self.measure, self._for_search)

    def project_faults(self) -> Iterator[Fault]:
        problem = self._problem
        yield from size_faults(problem)
        if not problem.subsystems:
            yield Fault("", "There are no subsystems yet. Add at least one.")
        yield from study_faults(problem, self.measure)
        for index, resource in enumerate(problem.resources):
            if not resource.name.strip():
                yield Fault(f"Resource {index + 1}", "needs a name.", "name", resource=index)
            elif self._resources[resource.name] != index:
                place = place_of("Resource", resource.name, index)
                yield Fault(place, "duplicate name; give each resource its own.", "name", resource=index)
            if cause := fields.BUDGET.fault(resource.budget):
                yield Fault(f"{place_of('Resource', resource.name, index)}, budget", cause, "budget", resource=index)
            for key, cause in foreign_faults(resource, self.measure):
                yield Fault(f"{place_of('Resource', resource.name, index)}, {key}", cause, key, resource=index)
        if problem.goal and self._for_search:
            yield from goal_faults(problem, problem.goal, self.measure)

    def subsystem_faults(self, index: int) -> list[Fault]:
        subsystem = self._problem.subsystems[index]
        faults = []
        for key, cause in () if self._is_usual(subsystem) else self._own_faults(subsystem, index):
            faults.append(Fault(f"{place_of('Subsystem', subsystem.name, index)}, {key}", cause, key, index))
        is_plain = not model_of(subsystem).waits and subsystem.crews is subsystem.demand is None
        for position, component in enumerate(subsystem.components):
            if (
                is_plain
                and self._has_plain_uses(subsystem, component)
                and (failure := plain_failure(component, self.measure, self._time))
            ):
                self.failures[id(component)] = failure
                continue
            for key, cause, name in self._component_faults(subsystem, component, index):
                place = place_of("Subsystem", subsystem.name, index)
                if len(subsystem.components) > 1:
                    place += ", " + place_of("component", component.name, position)
                place += f", {key}" if name is None else f", {key} of {quoted(name)}"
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
        name, few = item.name.strip(), len(item.components) <= MAX_COMPONENTS
        return has_no_rules(item) and few and name != "" and self._names[name] == 1 and not self.measure.additive

    def _has_plain_uses(self, subsystem: Subsystem, component: Component) -> bool:
        """A quick look for uses that are sound, and that limit the units where the max does not."""
        limited = subsystem.max is not None
        for name, amount in component.use.items():
            if name not in self._resources or not _is_plain(amount):
                return False
            limited = limited or (name in self._limiting and bool(amount))
        return limited or not self._for_search

    def _own_faults(self, subsystem: Subsystem, node: int) -> Iterator[tuple[str, str]]:
        yield from self._name_faults(subsystem)
        if len(subsystem.components) > MAX_COMPONENTS:
            yield "components", f"there are {len(subsystem.components)}; the limit is {MAX_COMPONENTS}. Remove some."
        yield from self._rule_faults(subsystem, node)
        if self.measure.additive:
            yield from vote_faults(subsystem, self._problem.mission_time)

    def _rule_faults(self, item: Subsystem | Block, node: int) -> Iterator[tuple[str, str]]:
        foreign = list(foreign_faults(item, self.measure))
        yield from foreign or redundancy_faults(item)
        if not foreign and (item.min == 0 or item.demand is not None):
            yield from self._nesting.item_faults(item, node)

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
        if self.measure.additive and (faults := list(safety_block_faults(block))):
            yield from faults
            return
        yield from self._rule_faults(block, node)
        if self._too_deep:  # A look inside every block would then take too long.
            return
        if model_of(block).waits:
            yield from self._nesting.standby_faults(block, node)
        if block.max == fields.ANY and block.members and self._for_search and not self._uses_a_budget(node):
            budget = "a budget that waiting copies pay too" if model_of(block).waits else "a resource with a budget"
            yield "max", f"{UNLIMITED} copies. Give it a max, or its parts a use of {budget}."

    @cached_property
    def _too_deep(self) -> bool:
        return max(self.structure.depth) > MAX_LEVELS

    def _uses_a_budget(self, top: int) -> bool:
        inside = (self.structure.items[node] for node in self.structure.walk(top))
        parts = (part for item in inside if isinstance(item, Subsystem) for part in item.components)
        limiting = self._limiting_spares if model_of(self.structure.block(top)).waits else self._limiting
        return any(_keeps_growing(amount) and name in limiting for part in parts for name, amount in part.use.items())

    def _component_faults(
        self, subsystem: Subsystem, component: Component, node: int
    ) -> Iterator[tuple[str, str, str | None]]:
        measure = self.measure
        limited = subsystem.max is not None or not self._for_search or measure.additive
        limiting = self._limiting_spares if model_of(subsystem).waits else self._limiting
        for name, amount in component.use.items():
            if name not in self._resources:
                yield "use", "there is no such resource.", name
            elif not _is_plain(amount) and (cause := fields.USE.fault(amount)):
                limited = True
                yield "use", cause, name
            elif not limited and name in limiting and _keeps_growing(amount):
                limited = True
        for name, amount in component.test_use.items():
            if cause := fields.TEST_USE.fault(amount) if name in self._resources else "there is no such resource.":
                yield "test_use", cause, name
        fault = component_fault(self._problem, measure, subsystem, component)
        if not fault and (component.mttr is not None or failure_data.is_uncertain(component)):
            fault = self._nesting.component_fault(component, node)
        if fault:
            yield *fault, None
        elif not limited and measure.failure_of(component, self._problem.mission_time)[0] > 0:
            used = next(
                (name for name, amount in component.use.items() if _keeps_growing(amount) and name in self._resources),
                None,
            )
            remedy = "a use of a resource with a budget" if used is None else f"set a budget for {quoted(used)}"
            if used in self._limiting:
                remedy = "a use of a budget that waiting spares pay too"
            yield "max", f"{UNLIMITED} units. Give it a max, or {remedy}.", None
