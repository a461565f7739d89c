"""Finds everything that stops a problem from being solved."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal
from functools import cached_property

from redalloc.errors import Fault, ProblemError, quoted
from redalloc.limits import MAX_BLOCKS, MAX_COMPONENTS, MAX_LEVELS, MAX_RESOURCES, MAX_SUBSYSTEMS
from redalloc.model import failure, fields
from redalloc.model.checked import CheckedProblem, completed, idle_remarks, redundancy_of
from redalloc.model.numbers import Draft
from redalloc.model.problem import Block, Component, Problem, Subsystem
from redalloc.model.rules import redundancy_faults
from redalloc.model.structure import Structure
from redalloc.model.wiring import Miswired, wiring_of

_BLANK = Draft()
NO_TIME = "needs a mission time"
_NO_TIME = f"{NO_TIME}. Set one in hours (--mission-time)."
_FORM_NAMES = "failure_probability, reliability, failure_rate, mtbf, or weibull_scale with weibull_shape"


def check(problem: Problem, for_search: bool = True) -> CheckedProblem:
    """The complete problem, or a ProblemError. Only a search needs the goal, and something to limit every count."""
    checker = Checker(problem, for_search)
    faults = list(checker.project_faults())
    if len(problem.subsystems) <= MAX_SUBSYSTEMS and len(problem.blocks) <= MAX_BLOCKS:
        for index in range(len(problem.blocks)):
            faults += checker.block_faults(index)
        for index in range(len(problem.subsystems)):
            faults += checker.subsystem_faults(index)
    if faults:
        raise ProblemError(_mission_time_once(faults))
    return completed(problem if for_search else replace(problem, goal=None), checker.structure)


def _mission_time_once(faults: list[Fault]) -> list[Fault]:
    """One entry mends them all, so the first stands for the rest."""
    untimed = [fault for fault in faults if fault.cause == _NO_TIME]
    if not untimed:
        return faults
    first, count = untimed[0], len({fault.subsystem for fault in untimed})
    cause = _NO_TIME.replace("time.", f"time ({count:,} subsystems do).", 1) if count > 1 else _NO_TIME
    kept = (fault for fault in faults if fault is first or fault.cause != _NO_TIME)
    return [first._replace(cause=cause) if fault is first else fault for fault in kept]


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
        return failure.is_repairable(self._problem)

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
            for key, cause, name in self._component_faults(subsystem, component):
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
                "nothing limits the number of copies. Give it a max, or its parts a use of a resource with a budget.",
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
                forms = {failure.form_of(part) for part in item.components}
                if forms & {failure.WEIBULL, failure.REPAIRABLE}:
                    data = "Weibull data" if failure.WEIBULL in forms else "a repair time"
                    return f"{name} has {data}. Give it a rate or an MTBF alone"
        return None

    def _uses_a_budget(self, top: int) -> bool:
        inside = (self.structure.items[node] for node in self.structure.walk(top))
        parts = (part for item in inside if isinstance(item, Subsystem) for part in item.components)
        return any(amount and name in self._limiting for part in parts for name, amount in part.use.items())

    def _component_faults(self, subsystem: Subsystem, component: Component) -> Iterator[tuple[str, str, str | None]]:
        limited = subsystem.max is not None or not self._for_search
        for name, amount in component.use.items():
            if name not in self._resources:
                yield "use", "there is no such resource.", name
            elif cause := fields.USE.fault(amount):
                limited = True
                yield "use", cause, name
            elif amount and name in self._limiting:
                limited = True
        if fault := self._failure_fault(subsystem, component):
            yield *fault, None
        elif not limited and failure.failure_of(component, self._problem.mission_time)[0] > 0:
            used = next((name for name, amount in component.use.items() if amount and name in self._resources), None)
            remedy = "a use of a resource with a budget" if used is None else f"set a budget for {quoted(used)}"
            yield "max", f"nothing limits the number of units. Give it a max, or {remedy}.", None

    def _failure_fault(self, subsystem: Subsystem, component: Component) -> tuple[str, str] | None:
        forms = failure.forms_of(component)
        if not forms:
            return "failure_probability", "needs a value, or another form of failure data."
        form = forms[0]
        key = form.fields[0].key
        if len(forms) > 1:
            return key, f"{forms[1].fields[0].key} is given too. Give only one of {_FORM_NAMES}."
        for field in form.fields:
            value = getattr(component, field.key)
            if cause := field.fault(_BLANK if value is None else value):
                return field.key, cause
        if form is failure.PROBABILITY or form is failure.RELIABILITY:
            return None
        if subsystem.redundancy == fields.COLD_STANDBY and form in (failure.WEIBULL, failure.REPAIRABLE):
            return key, (
                "the cold standby formula needs a constant failure rate and no repair. "
                "Give a rate or an MTBF alone, or make the subsystem active."
            )
        time = self._problem.mission_time
        if form.needs_mission_time:
            if self._repairable:
                return key, (
                    "this needs a mission time, but other components are repairable, and reliability and availability "
                    "cannot be combined. Give all an MTBF and an MTTR, or none."
                )
            if not isinstance(time, Decimal) or fields.MISSION_TIME.fault(time):
                return key, _NO_TIME
        if failure.failure_of(component, time)[1] > failure.MAX_HAZARD:
            return key, "a unit is certain to fail. Check the value, its unit and the mission time."
        return None
