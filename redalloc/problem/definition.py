"""The problem, immutable. It may be work in progress: only solving needs it complete."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from decimal import Decimal
from typing import Any, Literal, Self

from redalloc.errors import ProblemError, quoted
from redalloc.problem.field_kinds import ChoiceField
from redalloc.problem.fields import (
    ACTIVE,
    ANY,
    BLOCK_FIELDS,
    COMPONENT_FIELDS,
    GOAL_FIELDS,
    MAX_COPIES,
    PROJECT_FIELDS,
    SERIES,
    SUBSYSTEM_FIELDS,
    Field,
)
from redalloc.problem.numbers import Count, Draft, Use, Value, as_count, as_use, as_value
from redalloc.problem.scenarios.definition import Scenario
from redalloc.problem.source import Source

_set = object.__setattr__


def _normalise(record: object, fields: Iterable[Field]) -> None:
    for each in fields:
        value = getattr(record, each.key)
        if value is not None:
            convert = as_count if each.whole else as_use if isinstance(each, ChoiceField) else as_value
            _set(record, each.key, convert(value))


@dataclass(frozen=True, slots=True)
class Resource:
    """Something that units use up, such as money, mass or power.

    Args:
        name: Unique among the resources. A component's `use` and a goal refer to it.
        budget: The most that the design may use. Without one, the resource is totalled but not limited.
        unit: A label, such as "kg". Nothing is converted.
        running_only: True if waiting spares use none of it, as with power. Only the units that must run then pay.
    """

    name: str
    budget: Value = None
    unit: str = ""
    _: KW_ONLY
    running_only: bool = False

    def __post_init__(self) -> None:
        _set(self, "budget", as_value(self.budget))


@dataclass(frozen=True, slots=True)
class Component:
    """One type of part, with exactly one form of failure data. Times are in hours.

    Args:
        name: Tells it from the other components of its subsystem.
        failure_probability: The chance that one unit fails during the mission.
        reliability: The chance that it does not.
        failure_rate: A constant rate, always per hour.
        rate_unit: How rates are shown: "per_hour", "per_million_hours" or "FIT".
        mtbf: The mean time between failures, for a constant rate.
        mttr: With `mtbf`, the mean time to repair. By default the result is then an availability.
        weibull_scale: The characteristic life, with `weibull_shape`.
        weibull_shape: Above 1 for wear-out, and below 1 for early failures.
        failures: How many were seen in `test_hours`. The true rate is then uncertain, and gamma distributed.
        test_hours: The running hours, summed over all units, in which they were counted.
        error_factor: Makes a rate or an MTBF uncertain: the lognormal rate's 95th percentile over its median.
        duty_cycle: The share of the mission for which a unit runs; 1 by default.
        use: By resource name, what each unit takes, or a list of the totals for 1, 2, 3... units.
        own_count: The units in today's design, for `evaluate`.
        part_number: Any text.
        notes: Any text.
        start_failure: The chance that a waiting spare does not start when called.
        capacity: What one working unit delivers towards its subsystem's `demand`.
        repair_cost: What each repair adds to a life-cycle cost.
        yearly_cost: What each unit adds to a life-cycle cost each year.
        lambda_du: In a safety function, the dangerous undetected failures an hour, with `mttr`.
        lambda_dd: The dangerous detected failures an hour; 0 by default.
        lambda_d: In place of those two, all dangerous failures an hour, with `diagnostic_coverage`.
        diagnostic_coverage: The share of them that is detected.
        lambda_s: The safe failures an hour; 0 by default.
        proof_test_coverage: The share of the undetected failures that a test finds; 1 by default.
        test_use: By resource name, what one test of one unit takes.
        channel: Components of one subsystem that have the same text here are the parts of one channel, such as a
            solenoid and its valve. The others are alternatives.
    """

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
    use: Mapping[str, Use] = field(default_factory=dict)
    own_count: Count = None
    failures: Value = None
    test_hours: Value = None
    error_factor: Value = None
    duty_cycle: Value = None
    part_number: str = ""
    notes: str = ""
    start_failure: Value = None
    capacity: Value = None
    repair_cost: Value = None
    yearly_cost: Value = None
    lambda_du: Value = None
    lambda_dd: Value = None
    lambda_d: Value = None
    diagnostic_coverage: Value = None
    lambda_s: Value = None
    proof_test_coverage: Value = None
    test_use: Mapping[str, Value] = field(default_factory=dict)
    channel: str = ""

    def __post_init__(self) -> None:
        _normalise(self, COMPONENT_FIELDS)
        tests = self.test_use
        _set(self, "test_use", {name: as_value(amount) for name, amount in tests.items() if amount is not None})
        _set(self, "use", {name: as_use(amount) for name, amount in self.use.items() if amount is not None})


@dataclass(frozen=True, slots=True)
class Subsystem:
    """A place for redundant units, built from one of its components or, with `mixing`, any blend of them.

    Args:
        name: Unique among the subsystems and the blocks.
        components: The types of part to choose from.
        required: How many units must work; 1 by default.
        min: The fewest units; by default, `required`. In a parallel or network block, 0 makes this one optional.
        max: The most units. Without it, each component must use a resource that has a budget or is minimized.
        redundancy: How the spare units back up the others, such as "active" or "cold_standby". With "either", the
            search chooses between active and standby.
        switch_reliability: The chance that a switch-over to a waiting spare succeeds; 1 by default.
        common_cause: The share of one unit's failure rate that fails all the units at once.
        mixing: Allows any blend of the components. `required`, `min` and `max` then count all the units together.
        notes: Any text.
        dormancy: In warm standby, a waiting spare's failure rate as a share of a running unit's.
        crews: How many of these units can be under repair at once. By default there is no limit.
        demand: In place of `required`, what the working units' capacities must add up to at peak.
        votes: In a safety function, those to choose from, such as ["1oo2", "2oo3"].
        test_interval: In a safety function, the hours between proof tests, or a list to choose from.
        common_cause_detected: The common-cause share of the detected failures; by default, `common_cause`.
        own_redundancy: For `evaluate`, today's kind of redundancy, where `redundancy` is "either".
        own_vote: For `evaluate`, today's vote.
        own_test_interval: For `evaluate`, today's hours between proof tests.
    """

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
    notes: str = ""
    dormancy: Value = None
    crews: Count = None
    demand: Value = None
    votes: tuple[str, ...] = ()
    test_interval: Use = None
    common_cause_detected: Value = None
    own_redundancy: str = ""
    own_vote: str = ""
    own_test_interval: Value = None

    def __post_init__(self) -> None:
        _normalise(self, SUBSYSTEM_FIELDS)
        _set(self, "votes", (self.votes,) if isinstance(self.votes, str) else tuple(map(str, self.votes or ())))
        _set(self, "components", tuple(self.components) or (Component(),))


@dataclass(frozen=True, slots=True)
class Block:
    """Subsystems and other blocks that work as one, and that can be copied as a whole.

    Args:
        name: Unique among the subsystems and the blocks.
        members: The names of the subsystems and blocks that it holds. Each can have only one parent.
        arrangement: One copy works if all the members do ("series"), if `needs` of them do ("parallel"), or if all
            on some way through do ("network").
        needs: How many members of a parallel block must work; 1 by default.
        paths: A network's ways through, each a list of members.
        links: In place of `paths`, a network's one-way links, as pairs of names that lead from "in" to "out".
        required: How many copies must work; 1 by default.
        min: The fewest copies; by default, `required`. In a parallel or network block, 0 makes this one optional.
        max: The most copies; by default, just the minimum. "any" lets the budgets decide.
        redundancy: How the spare copies back up the others, such as "active" or "cold_standby".
        switch_reliability: The chance that a switch-over to a waiting spare succeeds; 1 by default.
        common_cause: The share of one copy's failure rate that fails all the copies at once.
        own_count: The copies in today's design, for `evaluate`.
        notes: Any text.
        dormancy: In warm standby, a waiting copy's failure rate as a share of a running one's.
        capacity: What one working copy delivers.
        demand: In place of `required`, what the working copies must deliver together at peak.
    """

    name: str
    members: tuple[str, ...] = ()
    _: KW_ONLY
    arrangement: str = SERIES
    needs: Count = None
    paths: tuple[tuple[str, ...], ...] = ()
    links: tuple[tuple[str, ...], ...] = ()
    required: Count = None
    min: Count = None
    max: Count | Literal["any"] = None
    redundancy: str = ACTIVE
    switch_reliability: Value = None
    common_cause: Value = None
    own_count: Count = None
    notes: str = ""
    dormancy: Value = None
    capacity: Value = None
    demand: Value = None

    def __post_init__(self) -> None:
        _normalise(self, (each for each in BLOCK_FIELDS if each is not MAX_COPIES or self.max != ANY))
        _set(self, "members", self._names(self.members, "members"))
        _set(self, "paths", tuple(self._names(path, "paths") for path in self.paths or ()))
        _set(self, "links", tuple(self._names(link, "links") for link in self.links or ()))

    def _names(self, names: Iterable[object], key: str) -> tuple[str, ...]:
        if isinstance(names, str):  # It would be read letter by letter.
            raise ProblemError(f"Block {quoted(self.name)}, {key}: give a list of names, not the text {quoted(names)}.")
        return tuple(name.name if isinstance(name, Subsystem | Block) else str(name) for name in names)


@dataclass(frozen=True, slots=True)
class Goal:
    """Asks for the least use of one resource that reaches a target. All budgets still hold, also that resource's.

    With a `failure_cost` or a `downtime_cost`, it asks for the least life-cycle cost, and the target is optional.

    Args:
        minimize: The name of the resource.
        target: What to reach, above 0 and below 1. It is 1 less the result's `unreliability`, whatever the measure.
        failure_cost: What a failed mission costs, in the unit of the resource.
        downtime_cost: What an hour down costs; for throughput, an hour with nothing delivered.
        years: The life over which downtime, repairs and yearly costs are counted.
        discount_rate: The yearly rate at which they are discounted, such as 0.07; 0 by default.
    """

    minimize: str
    target: Value = None
    _: KW_ONLY
    failure_cost: Value = None
    downtime_cost: Value = None
    years: Value = None
    discount_rate: Value = None

    def __post_init__(self) -> None:
        _normalise(self, GOAL_FIELDS)

    @property
    def is_life_cycle(self) -> bool:
        """Whether failures have a price, so that the least total is sought."""
        return self.failure_cost is not None or self.downtime_cost is not None


@dataclass(frozen=True, slots=True)
class Problem:
    """A system and its budgets. It is immutable, and its values are checked only when a question is asked of it.

    Args:
        subsystems: All of them, also those that a block holds. A result lists them in this order.
        resources: What the units use up, each with any budget.
        title: Shown on results and reports.
        mission_time: In hours. Rates, field data, Weibull data and an MTBF with no MTTR need it.
        goal: A target to reach with the least of a resource. By default, the highest reliability is sought.
        blocks: They group subsystems and each other, by name. Whatever no block holds is in series.
        notes: Any text.
        scenarios: Named sets of changes to this problem, for `compare`. Every other question ignores them.
        measure: "reliability", "availability", "throughput" or "pfd". By default it is an availability if any
            component has an MTTR, and otherwise a reliability.
        load: Pairs of a share of every peak demand, up to 1, and its weight, such as hours. By default, the peak.
        max_spurious_trips: In a safety function, the most spurious trips a year.
        lean: Asks for the lean design: the fewest units within 1% of the best failure figure.
        source: The table that it was read from, with its recipe. It plays no part in equality.
    """

    subsystems: tuple[Subsystem, ...] = ()
    resources: tuple[Resource, ...] = ()
    _: KW_ONLY
    title: str = ""
    mission_time: Value = None
    goal: Goal | None = None
    blocks: tuple[Block, ...] = ()
    notes: str = ""
    scenarios: tuple[Scenario, ...] = ()
    measure: str | None = None
    load: tuple[tuple[Decimal | Draft, Decimal | Draft], ...] = ()
    max_spurious_trips: Value = None
    lean: bool = False
    source: Source | None = field(default=None, compare=False, repr=False)

    def __post_init__(self) -> None:
        _set(self, "scenarios", tuple(self.scenarios))
        _set(self, "load", () if self.load is None else tuple(map(_load_level, self.load)))
        _set(self, "blocks", tuple(self.blocks))
        _set(self, "subsystems", tuple(self.subsystems))
        _set(self, "resources", tuple(self.resources))
        _normalise(self, PROJECT_FIELDS)

    @property
    def items(self) -> tuple[Subsystem | Block, ...]:
        """The subsystems, and then the blocks."""
        return (*self.subsystems, *self.blocks)

    @classmethod
    def from_arrays(
        cls,
        failure_probabilities: Sequence[Any],
        uses: Mapping[str, Sequence[Any]],
        budgets: Mapping[str, Any],
        *,
        names: Sequence[str] | None = None,
    ) -> Self:
        """A series of subsystems, each one type of part in active parallel, from lists or arrays.

        Args:
            failure_probabilities: For each subsystem, the chance that one unit fails.
            uses: By resource name, what one unit of each subsystem takes.
            budgets: By resource name, the most that may be used. A resource that is left out is not limited.
            names: Of the subsystems; by default S1, S2 and so on.

        Raises:
            ProblemError: The lists differ in length, or a budget has no uses.
        """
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
        """A copy with one budget changed.

        Args:
            resource: Its name. An unknown one raises ProblemError.
            budget: The new budget, or None to lift it.
        """
        resources = list(self.resources)
        index = resource_index(self, resource)
        resources[index] = replace(resources[index], budget=as_value(budget))
        return replace(self, resources=tuple(resources))


def _load_level(level: object) -> Use:
    pair = as_use(level)
    if not isinstance(pair, tuple) or len(pair) != 2:
        raise ProblemError(f"Load: give pairs of a share and a weight, such as (0.8, 788), not {quoted(str(level))}.")
    return pair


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
