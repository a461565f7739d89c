"""Finds everything that stops a problem from being solved."""

from collections import Counter
from collections.abc import Iterator
from decimal import Decimal
from functools import cached_property

from redalloc.errors import Fault, ProblemError, quoted
from redalloc.limits import MAX_COMPONENTS, MAX_RESOURCES, MAX_SUBSYSTEMS
from redalloc.model import failure, fields
from redalloc.model.numbers import Draft
from redalloc.model.problem import Component, Problem, Subsystem

_BLANK = Draft()
NO_TIME = "needs a mission time"
_NO_TIME = f"{NO_TIME}. Set one in hours (--mission-time)."
_FORM_NAMES = "failure_probability, reliability, failure_rate, mtbf, or weibull_scale with weibull_shape"


def check(problem: Problem) -> None:
    """Raises ProblemError unless the problem can be solved."""
    checker = Checker(problem)
    faults = list(checker.project_faults())
    if len(problem.subsystems) <= MAX_SUBSYSTEMS:
        for index in range(len(problem.subsystems)):
            faults += checker.subsystem_faults(index)
    if faults:
        raise ProblemError(_mission_time_once(faults))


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
        (len(problem.resources), MAX_RESOURCES, "resources", "Leave out those that do not matter."),
    ):
        if count > limit:
            yield Fault("", f"There are {count:,} {things}; the limit is {limit:,}. {remedy}")


class Checker:
    """Checks one subsystem at a time, so that an editor need look only at the rows in view."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._resources = {resource.name: index for index, resource in enumerate(problem.resources)}
        self._limiting = {resource.name for resource in problem.resources if resource.budget is not None}
        if problem.goal:
            self._limiting.add(problem.goal.minimize)

    @cached_property
    def _names(self) -> Counter[str]:
        return Counter(subsystem.name.strip() for subsystem in self._problem.subsystems)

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
        if problem.goal:
            if problem.goal.minimize not in self._resources:
                yield Fault("Goal", f"there is no resource {quoted(problem.goal.minimize)} to minimize.", "minimize")
            if cause := fields.TARGET.fault(_BLANK if problem.goal.target is None else problem.goal.target):
                yield Fault("Goal, target", cause, "target")

    def subsystem_faults(self, index: int) -> list[Fault]:
        subsystem = self._problem.subsystems[index]
        faults = []
        for key, cause in self._own_faults(subsystem):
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

    def _own_faults(self, subsystem: Subsystem) -> Iterator[tuple[str, str]]:
        name = subsystem.name.strip()
        if not name:
            yield "name", "needs a name."
        elif self._names[name] > 1:
            yield "name", "duplicate name; give each subsystem its own."
        if len(subsystem.components) > MAX_COMPONENTS:
            yield "components", f"there are {len(subsystem.components)}; the limit is {MAX_COMPONENTS}. Remove some."
        valid = True
        for field in fields.SUBSYSTEM_FIELDS:
            value = getattr(subsystem, field.key)
            if value is not None and (cause := field.fault(value)):
                valid = False
                yield field.key, cause
        if not valid:
            return
        required, low, high = subsystem.required, subsystem.min, subsystem.max
        if isinstance(required, int) and isinstance(high, int) and required > high:
            yield "required", f"{required} is above max {high}. Raise max or lower required."
        elif isinstance(required, int) and isinstance(low, int) and low < required:
            yield "min", f"{low} is below required {required}. Raise min or clear it."
        elif isinstance(low, int) and isinstance(high, int) and low > high:
            yield "min", f"{low} is above max {high}. Raise max or lower min."
        mixed = subsystem.mixing and len(subsystem.components) > 1
        if subsystem.redundancy == fields.COLD_STANDBY:
            if mixed:
                yield "mixing", "the cold standby formula needs identical units. Turn mixing off, or make it active."
            if subsystem.common_cause:
                yield "common_cause", "no formula covers it with cold standby. Clear it, or make the subsystem active."
        elif subsystem.redundancy != fields.ACTIVE:
            yield "redundancy", f'must be "active" or "cold_standby", not {quoted(str(subsystem.redundancy))}.'
        elif subsystem.switch_reliability not in (None, 1):
            yield "switch_reliability", "applies only to cold standby. Clear it, or choose cold standby."
        elif mixed and subsystem.common_cause:
            yield "common_cause", "the formula needs identical units. Clear it, or turn mixing off."

    def _component_faults(self, subsystem: Subsystem, component: Component) -> Iterator[tuple[str, str, str | None]]:
        limited = subsystem.max is not None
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
