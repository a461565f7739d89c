"""The problem, immutable. It may be work in progress: only solving needs it complete."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from decimal import Decimal
from typing import Any, Self

from redalloc.errors import ProblemError, quoted
from redalloc.model.fields import ACTIVE, COMPONENT_FIELDS, SUBSYSTEM_FIELDS, Field
from redalloc.model.numbers import Count, Value, as_count, as_value

_set = object.__setattr__


def _normalise(record: object, fields: Iterable[Field]) -> None:
    for each in fields:
        value = getattr(record, each.key)
        if value is not None:
            _set(record, each.key, as_count(value) if each.whole else as_value(value))


@dataclass(frozen=True, slots=True)
class Resource:
    """Something that units use up. Without a budget it is totalled but not limited."""

    name: str
    budget: Value = None
    unit: str = ""

    def __post_init__(self) -> None:
        _set(self, "budget", as_value(self.budget))


@dataclass(frozen=True, slots=True)
class Component:
    """One type of part, with one form of failure data. `use` gives what a unit takes, by resource name."""

    name: str = ""
    _: KW_ONLY
    failure_probability: Value = None
    reliability: Value = None
    failure_rate: Value = None
    rate_unit: str = "per_hour"
    mtbf: Value = None
    mttr: Value = None
    weibull_scale: Value = None
    weibull_shape: Value = None
    use: Mapping[str, Value] = field(default_factory=dict)
    own_count: Count = None

    def __post_init__(self) -> None:
        _normalise(self, COMPONENT_FIELDS)
        _set(self, "use", {name: as_value(amount) for name, amount in self.use.items() if amount is not None})


@dataclass(frozen=True, slots=True)
class Subsystem:
    """A stage in the series, built from one of its components or, with `mixing`, any blend. None means the default."""

    name: str
    components: tuple[Component, ...] = ()
    _: KW_ONLY
    required: Count = None
    min: Count = None
    max: Count = None
    redundancy: str = ACTIVE
    switch_reliability: Value = None
    common_cause: Value = None
    mixing: bool = False

    def __post_init__(self) -> None:
        _normalise(self, SUBSYSTEM_FIELDS)
        _set(self, "components", tuple(self.components) or (Component(),))


@dataclass(frozen=True, slots=True)
class Goal:
    """Asks for the least use of one resource that reaches a target reliability."""

    minimize: str
    target: Value = None

    def __post_init__(self) -> None:
        _set(self, "target", as_value(self.target))


@dataclass(frozen=True, slots=True)
class Problem:
    """Subsystems in series, and the resources that they share."""

    subsystems: tuple[Subsystem, ...] = ()
    resources: tuple[Resource, ...] = ()
    _: KW_ONLY
    title: str = ""
    mission_time: Value = None
    goal: Goal | None = None

    def __post_init__(self) -> None:
        _set(self, "subsystems", tuple(self.subsystems))
        _set(self, "resources", tuple(self.resources))
        _set(self, "mission_time", as_value(self.mission_time))

    @classmethod
    def from_arrays(
        cls,
        failure_probabilities: Sequence[Any],
        uses: Mapping[str, Sequence[Any]],
        budgets: Mapping[str, Any],
        *,
        names: Sequence[str] | None = None,
    ) -> Self:
        """A plain problem from lists or arrays, with `uses` and `budgets` keyed by resource name."""
        count = len(failure_probabilities)
        names = [f"S{i + 1}" for i in range(count)] if names is None else names
        for label, column in [("names", names), *((f"uses of {quoted(name)}", uses[name]) for name in uses)]:
            if len(column) != count:
                raise ProblemError(f"There are {count} failure probabilities but {len(column)} {label}.")
        if unknown := [name for name in budgets if name not in uses]:
            raise ProblemError(f"There is a budget for {quoted(unknown[0])} but no uses of it.")
        rows = zip(names, failure_probabilities, *uses.values(), strict=True)
        return cls(
            tuple(
                Subsystem(str(name), (Component(failure_probability=q, use=dict(zip(uses, amounts, strict=True))),))
                for name, q, *amounts in rows
            ),
            tuple(Resource(name, budgets.get(name)) for name in uses),
        )

    def with_budget(self, resource: str, budget: Decimal | float | None) -> Self:
        """A copy with one budget changed, or lifted by None."""
        resources = list(self.resources)
        index = resource_index(self, resource)
        resources[index] = replace(resources[index], budget=as_value(budget))
        return replace(self, resources=tuple(resources))


def resource_index(problem: Problem, name: str) -> int:
    """Finds a resource by name, in any case if that leaves no doubt."""
    names = [resource.name for resource in problem.resources]
    if name in names:
        return names.index(name)
    alike = [index for index, known in enumerate(names) if known.casefold() == name.strip().casefold()]
    if len(alike) == 1:
        return alike[0]
    raise ProblemError(f"There is no resource {quoted(name)}. The resources are: {', '.join(names) or 'none'}.")


def component_name(subsystem: Subsystem, index: int) -> str:
    return subsystem.components[index].name or f"Type {index + 1}"
