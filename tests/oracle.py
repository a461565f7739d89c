"""Answers by plain enumeration in 150-digit decimals. It shares no mathematics with the product."""

import itertools
import math
from decimal import Decimal, localcontext
from functools import wraps

from tests import rate_oracle


def precise(function):
    @wraps(function)
    def wrapper(*args, **kwargs):
        with localcontext(prec=150):
            return function(*args, **kwargs)

    return wrapper


def unit_reliability(part, time):
    if part.failure_probability is not None:
        return 1 - part.failure_probability
    if part.reliability is not None:
        return part.reliability
    if part.mttr is not None:
        return part.mtbf / (part.mtbf + part.mttr)
    time *= part.duty_cycle or 1
    if part.weibull_scale is not None:
        return (-((time / part.weibull_scale) ** part.weibull_shape)).exp()
    return (-time * rate_oracle.mean_rate(part)).exp()


def taken(part, resource, count):
    """What this many units use."""
    use = part.use.get(resource.name, 0)
    if not isinstance(use, tuple):
        return use * count
    totals = [0, *use]
    while len(totals) <= count:
        totals.append(2 * totals[-1] - totals[-2])
    return totals[count]


def _expected_reliability(subsystem, counts, time):
    def hazards(part):
        if rate_oracle.is_uncertain(part):
            return rate_oracle.hazards(part, time)
        return rate_oracle.known(unit_reliability(part, time))

    held = [(count, *hazards(part)) for part, count in zip(subsystem.components, counts, strict=True) if count]
    fails, works = rate_oracle.tails(subsystem, held)
    return 1 - Decimal(fails) if fails < 0.5 else Decimal(works)


@precise
def subsystem_reliability(subsystem, counts, time=None):
    if any(map(rate_oracle.is_uncertain, itertools.compress(subsystem.components, counts))):
        return _expected_reliability(subsystem, counts, time)
    units = [
        r
        for part, count in zip(subsystem.components, counts, strict=True)
        for r in [unit_reliability(part, time)] * count
    ]
    return redundant_reliability(subsystem, units)


def redundant_reliability(item, units):
    """Of a subsystem's units, or a block's copies, that have these reliabilities."""
    required = item.required or 1
    if not any(units):
        return Decimal(0)
    if item.redundancy == "cold_standby":
        mean = -required * units[0].ln()
        switched = mean * (1 if item.switch_reliability is None else item.switch_reliability)
        terms = (switched**j / math.factorial(j) for j in range(1, len(units) - required + 1))
        return (-mean).exp() * (1 + sum(terms))
    shared = 1
    if item.common_cause:
        shared, units = units[0] ** item.common_cause, [units[0] ** (1 - item.common_cause)] * len(units)
    working = [Decimal(1)]
    for r in units:
        working = [down * (1 - r) + up * r for down, up in zip([*working, 0], [0, *working], strict=True)]
    return shared * sum(working[required:])


@precise
def loss_of(problem, components):
    pairs = zip(problem.subsystems, components, strict=True)
    return max(-math.prod(subsystem_reliability(each, counts, problem.mission_time) for each, counts in pairs).ln(), 0)


@precise
def use_of(problem, components):
    held = [
        (part, count)
        for subsystem, counts in zip(problem.subsystems, components, strict=True)
        for part, count in zip(subsystem.components, counts, strict=True)
    ]
    return [sum(taken(part, resource, count) for part, count in held) for resource in problem.resources]


def choices(problem, subsystem):
    """Every allowed set of counts. A subsystem with no max must use something of a budget."""
    tops = []
    for part in subsystem.components:
        top = 0
        while top != subsystem.max and all(
            each.budget is None or taken(part, each, top + 1) <= each.budget for each in problem.resources
        ):
            top += 1
        tops.append(top)
    low, high = subsystem.min or subsystem.required or 1, subsystem.max or math.inf
    for counts in itertools.product(*(range(top + 1) for top in tops)):
        if low <= sum(counts) <= high and (subsystem.mixing or sum(map(bool, counts)) == 1):
            yield counts


@precise
def designs(problem):
    """The uses and loss of every design within the budgets, less those that another of equal uses beats."""
    found = {(0,) * len(problem.resources): Decimal(1)}
    for subsystem in problem.subsystems:
        grown = {}
        for counts in choices(problem, subsystem):
            reliability = subsystem_reliability(subsystem, counts, problem.mission_time)
            parts = list(zip(subsystem.components, counts, strict=True))
            extra = [sum(taken(part, each, count) for part, count in parts) for each in problem.resources]
            for before, so_far in found.items():
                uses = tuple(a + b for a, b in zip(before, extra, strict=True))
                if all(
                    each.budget is None or use <= each.budget for use, each in zip(uses, problem.resources, strict=True)
                ):
                    grown[uses] = max(grown.get(uses, 0), so_far * reliability)
        found = grown
    return {uses: loss_from(reliability) for uses, reliability in found.items()}


@precise
def loss_from(reliability):
    failure = 1 - reliability
    if failure < Decimal("1e-140"):
        return 0.0
    return -math.log1p(-float(failure)) if failure < 0.5 else float(-reliability.ln())


def least_loss(problem):
    return min(designs(problem).values(), default=None)


def staircase(problem, row=0):
    return steps_of(designs(problem), row)


def steps_of(found, row):
    steps = []
    for used, loss in sorted((uses[row], loss) for uses, loss in found.items()):
        if not steps or loss < steps[-1][1] * (1 - 1e-12):
            steps.append((used, loss))
    return steps


def close(ours, theirs, share=1e-9):
    return abs(float(ours) - float(theirs)) <= share * abs(float(theirs)) + 1e-135


def assert_sound(problem, result):
    """The design keeps every limit exactly, and its figures are its own. Returns its loss."""
    components = [subsystem.components for subsystem in result.subsystems]
    for subsystem, counts in zip(problem.subsystems, components, strict=True):
        assert (subsystem.min or subsystem.required or 1) <= sum(counts) <= (subsystem.max or math.inf)
        assert subsystem.mixing or sum(map(bool, counts)) == 1
    for resource, used, reported in zip(problem.resources, use_of(problem, components), result.resources, strict=True):
        assert reported.used == used
        assert resource.budget is None or used <= resource.budget
    loss = float(loss_of(problem, components))
    assert close(result.unreliability, -math.expm1(-loss), 1e-11)
    assert close(result.reliability, math.exp(-loss), 1e-11)
    return loss
