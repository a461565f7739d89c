"""The forms that failure data comes in, and the failure probability that each gives."""

import math
from decimal import Decimal
from typing import Literal, NamedTuple

from redalloc.problem import fields
from redalloc.problem.definition import Component, Problem
from redalloc.problem.fields import Field
from redalloc.problem.numbers import EXACT, Value, known

# A unit with a larger hazard has a reliability below what a float holds.
MAX_CUMULATIVE_HAZARD = 690.0


class Form(NamedTuple):
    label: str
    fields: tuple[Field, ...]
    needs_mission_time: bool = False
    rate_unit: str = "per_hour"


PROBABILITY = Form("Failure probability", (fields.FAILURE_PROBABILITY,))
RELIABILITY = Form("Reliability", (fields.RELIABILITY,))
RATES = {
    unit: Form(label, (fields.FAILURE_RATE,), True, unit)
    for unit, label in zip(fields.RATE_UNITS, ("Failures per hour", "Failures per million h", "FIT"), strict=True)
}
MTBF = Form("MTBF (h)", (fields.MTBF,), True)
REPAIRABLE = Form("MTBF and MTTR (h)", (fields.MTBF, fields.MTTR))
WEIBULL = Form("Weibull (h)", (fields.WEIBULL_SCALE, fields.WEIBULL_SHAPE), True)
FIELD_DATA = Form("Failures in test hours", (fields.FAILURES, fields.TEST_HOURS), True)
FORMS = (PROBABILITY, RELIABILITY, *RATES.values(), MTBF, REPAIRABLE, WEIBULL, FIELD_DATA)

_Z_95 = 1.6448536269514722  # The standard normal's 95th percentile.


class Spread(NamedTuple):
    """How the true rate over its mean is distributed: lognormal with this sigma, or else gamma with this shape."""

    sigma: float = 0.0
    shape: float = 0.0


def forms_of(component: Component) -> list[Form]:
    """The forms for which a component has data. Solving needs exactly one."""
    forms = []
    if component.failure_probability is not None:
        forms.append(PROBABILITY)
    if component.reliability is not None:
        forms.append(RELIABILITY)
    if component.failure_rate is not None:
        forms.append(RATES.get(component.rate_unit, RATES["per_hour"]))
    if component.mttr is not None:
        forms.append(REPAIRABLE)
    elif component.mtbf is not None:
        forms.append(MTBF)
    if component.weibull_scale is not None or component.weibull_shape is not None:
        forms.append(WEIBULL)
    if component.failures is not None or component.test_hours is not None:
        forms.append(FIELD_DATA)
    return forms


def form_of(component: Component) -> Form:
    return next(iter(forms_of(component)), PROBABILITY)


def as_typed(component: Component, field: Field) -> Value:
    """A failure field's value in the unit in which it was given."""
    value = getattr(component, field.key)
    if field is fields.FAILURE_RATE and isinstance(value, Decimal):
        return value.scaleb(fields.RATE_UNITS.get(component.rate_unit, 0), EXACT)
    return value


def is_uncertain(component: Component) -> bool:
    return component.failures is not None or component.error_factor not in (None, 1)


def spread_of(component: Component) -> Spread | None:
    """For a checked component. None if its rate is known, or known so well that no digit would change."""
    if component.failures is not None:
        return Spread(shape=shape) if (shape := float(known(component.failures)) + 0.5) < 1e20 else None
    if component.error_factor is None or component.failure_rate == 0:
        return None
    sigma = math.log(known(component.error_factor)) / _Z_95
    return Spread(sigma) if sigma > 1e-10 else None


def mean_rate(component: Component) -> Decimal:
    """Per running hour, for a checked component with a constant rate."""
    if component.failure_rate is not None:
        return known(component.failure_rate)
    if component.failures is not None:
        return (known(component.failures) + Decimal("0.5")) / known(component.test_hours)
    return 1 / known(component.mtbf)


def ageing_of(component: Component) -> tuple[float, float] | None:
    """ln(scale) and shape, such that the hazard at time t is (t / scale)^shape. None with no time data."""
    if not form_of(component).needs_mission_time:
        return None
    duty = 1 if component.duty_cycle is None else known(component.duty_cycle)
    if component.weibull_scale is not None:
        return float((known(component.weibull_scale) / duty).ln()), float(known(component.weibull_shape))
    return -float((mean_rate(component) * duty).ln()), 1.0


def is_repairable(problem: Problem) -> bool:
    """Whether the result is an availability rather than a reliability."""
    return any(part.mttr is not None for subsystem in problem.subsystems for part in subsystem.components)


def measure_of(problem: Problem) -> Literal["reliability", "availability"]:
    return "availability" if is_repairable(problem) else "reliability"


def failure_of(component: Component, mission_time: Value, factor: float = 1.0) -> tuple[float, float]:
    """A checked component's failure probability q and hazard -ln(1 - q), each to full relative precision.

    An uncertain rate is taken at its mean. `factor` multiplies the probability or the rate, whichever was given.
    """
    if component.failure_probability is not None or component.reliability is not None:
        given = component.failure_probability
        exact = EXACT.subtract(1, known(component.reliability)) if given is None else known(given)
        q = float(exact) * factor
        if q < 0.5:
            return q, -math.log1p(-q)
        survival = float(EXACT.subtract(1, exact)) if factor == 1 else max(1 - q, 1e-16)
        return min(q, 1.0), -math.log(survival)
    if component.mttr is not None:
        ratio = min(float(known(component.mttr) / known(component.mtbf)) * factor, 1e308)
        return ratio / (1 + ratio), math.log1p(ratio)
    time = known(mission_time)
    if component.duty_cycle is not None:
        time *= known(component.duty_cycle)
    if component.mtbf is not None:
        cumulative_hazard = float(time / known(component.mtbf))
    elif component.weibull_scale is None:
        cumulative_hazard = float(mean_rate(component) * time)
    else:
        try:
            cumulative_hazard = float(time / known(component.weibull_scale)) ** float(known(component.weibull_shape))
        except OverflowError:
            cumulative_hazard = math.inf
    if factor != 1:
        cumulative_hazard = min(cumulative_hazard * factor, MAX_CUMULATIVE_HAZARD)
    return -math.expm1(-cumulative_hazard), cumulative_hazard
