"""The variants of a subsystem: each way to build it that the search can choose, short of the number of units.

Most subsystems have one for each component. Where the search also chooses active or standby, or a vote and a test
interval, there is one for each combination, so the solvers need know nothing of those choices.
"""

import math
from collections.abc import Iterator, Mapping
from decimal import ROUND_CEILING, Decimal
from fractions import Fraction
from operator import attrgetter
from typing import NamedTuple, cast

from redalloc.models import chain, safety
from redalloc.models.capacity import units_for
from redalloc.models.failure_data import Failure, Spread, spread_of
from redalloc.models.measures import Measure
from redalloc.models.redundancy import ACTIVE, model_of
from redalloc.models.rules import Redundancy, RedundancyModel
from redalloc.models.safety import Vote
from redalloc.problem import fields
from redalloc.problem.definition import Block, Component, Problem, Subsystem
from redalloc.problem.numbers import EXACT, Use, Value, known
from redalloc.problem.price_breaks import totals_of

_ZERO, _ONE = Decimal(0), Decimal(1)
_TRIP_DIGITS = 12  # Trips are counted against their limit to this many of its digits, rounded up.
USUAL = Redundancy(ACTIVE)
ONE_VOTE = Redundancy(safety.VOTED, high=1)

_rules_given = attrgetter(
    "redundancy", "votes", "own_vote", "own_redundancy", *(e.key for e in fields.SUBSYSTEM_FIELDS)
)
_NO_RULES = _rules_given(Subsystem(""))


class Variant(NamedTuple):
    """A count of a variant is its number of units, except that a whole vote counts as one."""

    given: Component  # For a channel of several parts, the first.
    q: float
    cumulative_hazard: float  # -ln(1 - q), or a vote's PFDavg.
    use: Mapping[str, Decimal | tuple[Decimal, ...]]
    spread: Spread | None
    rules: Redundancy
    places: tuple[int, ...]  # Of its components, among those of the subsystem.
    vote: Vote | None = None
    test_interval: Decimal | None = None


def has_no_rules(item: Subsystem) -> bool:
    """A quick look, which spares most rows of a long list the rest."""
    return bool(_rules_given(item) == _NO_RULES)


def redundancy_of(item: Subsystem | Block, model: RedundancyModel | None = None) -> Redundancy:
    """What holds whichever component is chosen. A value that is still a draft counts as not given."""
    is_block = isinstance(item, Block)
    if isinstance(item, Subsystem) and has_no_rules(item):
        return USUAL
    model, required = model or model_of(item), _count(item.required) or 1
    if isinstance(item, Block) and not fields.DEMAND.fault(item.demand) and not fields.CAPACITY.fault(item.capacity):
        required = units_for(known(item.demand), known(item.capacity)) if item.demand and item.capacity else required
    low = max(_count(item.min) or required, required if item.demand else 1)
    switch = item.switch_reliability if model.waits else None
    return Redundancy(
        model,
        required,
        low,
        low if is_block and item.max is None else _count(item.max),
        item.min == 0,
        switch if isinstance(switch, Decimal) else _ONE,
        item.common_cause if isinstance(item.common_cause, Decimal) else _ZERO,
        model.waiting_rate(item),
        required,
        crews=_count(item.crews) if isinstance(item, Subsystem) else None,
    )


def _count(value: object) -> int | None:
    return value if isinstance(value, int) else None


class Variants:
    """Makes them for the subsystems of a problem that has passed its checks.

    Args:
        failures: Those of some components that are already worked out, by the component's `id`.
        share: That of its demand which a subsystem must deliver.
        trips: The name of the resource that stands for spurious trips, if they are limited.
        for_search: If not, today's design is among the variants even where the search may not choose it.
    """

    def __init__(
        self,
        problem: Problem,
        measure: Measure,
        failures: Mapping[int, Failure],
        share: Fraction,
        trips: str | None,
        for_search: bool,
    ) -> None:
        self._problem, self._measure, self._share = problem, measure, share
        self._time, self._trips, self._for_search = problem.mission_time, trips, for_search
        self._failures = failures
        self._running_only = {each.name for each in problem.resources if each.running_only}

    def of(self, subsystem: Subsystem) -> tuple[Variant, ...]:
        if self._measure.additive:
            return tuple(self._votes(subsystem))
        if has_no_rules(subsystem):
            return tuple([self._variant(subsystem, place, USUAL) for place in range(len(subsystem.components))])
        ways = [redundancy_of(subsystem, model) for model in model_of(subsystem).ways(subsystem)]
        found = []
        for place, part in enumerate(subsystem.components):
            for way in ways:
                rules = way if subsystem.demand is None else self._sized(way, subsystem, part)
                if way is not ways[0]:  # With no spare, all the ways are the same.
                    rules = rules._replace(low=max(rules.low, rules.running + 1))
                if rules.high is None or rules.low <= rules.high or subsystem.mixing or not self._for_search:
                    found.append(self._variant(subsystem, place, rules))
        return tuple(found)

    def _sized(self, rules: Redundancy, subsystem: Subsystem, part: Component) -> Redundancy:
        demand, capacity = known(subsystem.demand), known(part.capacity)
        peak = units_for(demand, capacity)
        return rules._replace(required=units_for(demand, capacity, self._share), running=peak, low=max(rules.low, peak))

    def _variant(self, subsystem: Subsystem, place: int, rules: Redundancy) -> Variant:
        part, measure = subsystem.components[place], self._measure
        use = cast("Mapping[str, Decimal | tuple[Decimal, ...]]", part.use)
        if not rules.standby and (failure := self._failures.get(id(part))):
            return Variant(part, *failure, use, None, rules, (place,))
        if rules.standby:
            if part.start_failure:
                rules = rules._replace(start_failure=known(part.start_failure), chain=chain.MISSION)
            if running := self._running_only.intersection(use):
                use = {**use, **{name: _while_running(use[name], rules.running) for name in running}}
        if part.mttr is not None and not measure.long_run:
            rules = rules._replace(repairs=float(known(self._time) / known(part.mttr)), chain=chain.MISSION)
        elif part.mttr is not None and (rules.standby or rules.crews):
            rules = rules._replace(chain=chain.LONG_RUN)
        return Variant(part, *measure.failure_of(part, self._time), use, spread_of(part), rules, (place,))

    def _votes(self, subsystem: Subsystem) -> Iterator[Variant]:
        texts, given = subsystem.votes or safety.USUAL_VOTES, subsystem.test_interval
        intervals = list(given if isinstance(given, tuple) else (given,))
        if not self._for_search:
            texts = (*texts, subsystem.own_vote) if subsystem.own_vote else texts
            intervals += [] if subsystem.own_test_interval is None else [subsystem.own_test_interval]
        votes, (beta, beta_detected) = list(dict.fromkeys(map(safety.parse_vote, texts))), safety.betas_of(subsystem)
        for places in safety.channels_of(subsystem):
            parts = [subsystem.components[place] for place in places]
            bought = {vote: self._bought(parts, vote, beta) for vote in votes}
            for interval in dict.fromkeys(map(known, intervals)):
                channel = safety.Channel.of(parts, interval, self._time, [1.0] * len(parts))
                tested = self._tested(parts, interval)
                for vote in votes:
                    pfd, use = channel.pfd(vote, float(beta), float(beta_detected)), dict(bought[vote])
                    for name, amount in tested.items():
                        use[name] = EXACT.fma(amount, vote.channels, use.get(name, _ZERO))
                    yield Variant(parts[0], -math.expm1(-pfd), pfd, use, None, ONE_VOTE, places, vote, interval)

    def _bought(self, parts: list[Component], vote: Vote, beta: Decimal) -> dict[str, Decimal]:
        """What the channels of a vote take before any test, spurious trips included."""
        use: dict[str, Decimal] = {}
        for name, amount in (entry for part in parts for entry in part.use.items()):
            use[name] = EXACT.add(use.get(name, _ZERO), totals_of(amount, vote.channels)[-1])
        if self._trips:
            step = _ONE.scaleb(known(self._problem.max_spurious_trips).adjusted() + 1 - _TRIP_DIGITS)
            use[self._trips] = safety.spurious_trips(parts, vote, beta).quantize(step, ROUND_CEILING, EXACT)
        return use

    def _tested(self, parts: list[Component], interval: Decimal) -> dict[str, Decimal]:
        """What all the tests of one channel take."""
        use: dict[str, Decimal] = {}
        for name, amount in (entry for part in parts for entry in part.test_use.items()):
            if amount:
                use[name] = EXACT.fma(known(amount), units_for(known(self._time), interval), use.get(name, _ZERO))
        return use


def _while_running(use: Use, running: int) -> tuple[Decimal, ...]:
    """The totals of a use that stops growing with the first spare."""
    totals = totals_of(use, running)
    return (*totals[1:], totals[-1])


def failure_if_off(
    subsystem: Subsystem, variant: Variant, measure: Measure, mission_time: Value, factors: Mapping[int, float]
) -> Failure:
    """A variant's q and cumulative hazard, if the data of the components at these places were off by these factors."""
    off = [factors.get(place, 1.0) for place in variant.places]
    if variant.vote is None:
        return measure.failure_of(variant.given, mission_time, off[0])
    parts = [subsystem.components[place] for place in variant.places]
    channel = safety.Channel.of(parts, known(variant.test_interval), mission_time, off)
    pfd = channel.pfd(variant.vote, *map(float, safety.betas_of(subsystem)))
    return -math.expm1(-pfd), pfd
