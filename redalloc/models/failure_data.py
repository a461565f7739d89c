"""The registry of the forms that failure data comes in, and the failure probability of a unit that each gives."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

from redalloc.problem import fields
from redalloc.problem.definition import Component, Problem
from redalloc.problem.fields import Field
from redalloc.problem.numbers import EXACT, Value, known

# A unit with a larger cumulative hazard has a reliability below what a float holds.
MAX_CUMULATIVE_HAZARD = 690.0
_Z_95 = 1.6448536269514722  # The standard normal's 95th percentile.

# A unit's failure probability q and its cumulative hazard -ln(1 - q), each to full relative precision.
Failure = tuple[float, float]


@dataclass(frozen=True, eq=False)
class Form:
    """One way to state how a unit fails.

    Attributes:
        label: Its name in a list to choose from.
        fields: What is typed. The first tells this form from the others.
        failure: Gives a unit's `Failure` from a checked component, the mission time, and a factor by which the
            probability or the rate is taken to be off. It is None where only a whole vote has a figure.
        pattern: Its values in words, with a place for each field.
        needs_mission_time: Whether the failure probability depends on it.
        constant_rate: Whether a unit may be taken to fail at a constant rate, as standby needs.
        rate_unit: That in which its rates are typed and shown.
        optional: The fields that may be left empty.
        assumption: What a report says of it.
    """

    label: str
    fields: tuple[Field, ...]
    failure: Callable[[Component, Value, float], Failure] | None
    pattern: str
    needs_mission_time: bool = False
    constant_rate: bool = True
    rate_unit: str = "per_hour"
    optional: tuple[Field, ...] = ()
    assumption: str = ""


def _of_probability(component: Component, _: Value, factor: float) -> Failure:
    given = component.failure_probability
    exact = EXACT.subtract(1, known(component.reliability)) if given is None else known(given)
    q = float(exact) * factor
    if q < 0.5:
        return q, -math.log1p(-q)
    survival = float(EXACT.subtract(1, exact)) if factor == 1 else max(1 - q, 1e-16)
    return min(q, 1.0), -math.log(survival)


def _of_repair(component: Component, _: Value, factor: float) -> Failure:
    ratio = min(float(known(component.mttr) / known(component.mtbf)) * factor, 1e308)
    return ratio / (1 + ratio), math.log1p(ratio)


def of_constant_rate(component: Component, mission_time: Value, factor: float) -> Failure:
    time = _running_time(component, mission_time)
    return _scaled(float(time / known(component.mtbf) if component.mtbf else mean_rate(component) * time), factor)


def _of_weibull(component: Component, mission_time: Value, factor: float) -> Failure:
    age = float(_running_time(component, mission_time) / known(component.weibull_scale))
    try:
        return _scaled(age ** float(known(component.weibull_shape)), factor)
    except OverflowError:
        return _scaled(math.inf, factor)


def _running_time(component: Component, mission_time: Value) -> Decimal:
    return known(mission_time) if component.duty_cycle is None else known(mission_time) * known(component.duty_cycle)


def _scaled(cumulative_hazard: float, factor: float) -> Failure:
    if factor != 1:
        cumulative_hazard = min(cumulative_hazard * factor, MAX_CUMULATIVE_HAZARD)
    return -math.expm1(-cumulative_hazard), cumulative_hazard


RATE_WORDS = {"per_hour": "per h", "per_million_hours": "per million h", "FIT": "FIT"}
_CONSTANT = "A failure rate λ, or an MTBF of 1/λ, is constant: q = 1 − exp(−λt)."

PROBABILITY = Form("Failure probability", (fields.FAILURE_PROBABILITY,), _of_probability, "q = {}")
RELIABILITY = Form("Reliability", (fields.RELIABILITY,), _of_probability, "R = {}")
RATES = {
    unit: Form(
        label,
        (fields.FAILURE_RATE,),
        of_constant_rate,
        "{} " + RATE_WORDS[unit],
        True,
        rate_unit=unit,
        assumption=_CONSTANT,
    )
    for unit, label in zip(fields.RATE_UNITS, ("Failures per hour", "Failures per million h", "FIT"), strict=True)
}
MTBF = Form("MTBF (h)", (fields.MTBF,), of_constant_rate, "MTBF {} h", True, assumption=_CONSTANT)
REPAIRABLE = Form("MTBF and MTTR (h)", (fields.MTBF, fields.MTTR), _of_repair, "MTBF {} h, MTTR {} h")
WEIBULL = Form(
    "Weibull (h)",
    (fields.WEIBULL_SCALE, fields.WEIBULL_SHAPE),
    _of_weibull,
    "η = {} h, β = {}",
    True,
    constant_rate=False,
    assumption="Weibull data give q = 1 − exp(−(t/η)^β).",
)
FIELD_DATA = Form(
    "Failures in test hours",
    (fields.FAILURES, fields.TEST_HOURS),
    of_constant_rate,
    "{} failures in {} h",
    True,
    assumption=_CONSTANT,
)
SPLIT_RATES = {
    unit: Form(
        f"λDU and λDD ({words})",
        (fields.LAMBDA_DU, fields.LAMBDA_DD, fields.LAMBDA_S, fields.MTTR),
        None,
        f"λDU {{}}, λDD {{}}, λS {{}} {words}, MTTR {{}} h",
        rate_unit=unit,
        optional=(fields.LAMBDA_DD, fields.LAMBDA_S),
    )
    for unit, words in RATE_WORDS.items()
}
COVERED_RATES = {
    unit: Form(
        f"λD and diagnostic coverage ({words})",
        (fields.LAMBDA_D, fields.DIAGNOSTIC_COVERAGE, fields.LAMBDA_S, fields.MTTR),
        None,
        f"λD {{}} {words}, diagnostic coverage {{}}, λS {{}} {words}, MTTR {{}} h",
        rate_unit=unit,
        optional=(fields.LAMBDA_S,),
    )
    for unit, words in RATE_WORDS.items()
}
ORDINARY_FORMS = (PROBABILITY, RELIABILITY, *RATES.values(), MTBF, REPAIRABLE, WEIBULL, FIELD_DATA)
SAFETY_FORMS = (*SPLIT_RATES.values(), *COVERED_RATES.values())
FORMS = (*ORDINARY_FORMS, *SAFETY_FORMS)


class Spread(NamedTuple):
    """How the true rate over its mean is distributed: lognormal with this sigma, or else gamma with this shape."""

    sigma: float = 0.0
    shape: float = 0.0


def forms_of(component: Component) -> list[Form]:
    """Each form for which the component has a value. A complete one has exactly one."""
    forms, safety, unit = [], [], component.rate_unit if component.rate_unit in RATES else "per_hour"
    if component.lambda_du is not None or component.lambda_dd is not None:
        safety.append(SPLIT_RATES[unit])
    if component.lambda_d is not None or component.diagnostic_coverage is not None:
        safety.append(COVERED_RATES[unit])
    if component.lambda_s is not None and not safety:
        safety.append(SPLIT_RATES[unit])
    if component.failure_probability is not None:
        forms.append(PROBABILITY)
    if component.reliability is not None:
        forms.append(RELIABILITY)
    if component.failure_rate is not None:
        forms.append(RATES[unit])
    if component.mttr is not None and not safety:
        forms.append(REPAIRABLE)
    elif component.mtbf is not None:
        forms.append(MTBF)
    if component.weibull_scale is not None or component.weibull_shape is not None:
        forms.append(WEIBULL)
    if component.failures is not None or component.test_hours is not None:
        forms.append(FIELD_DATA)
    return safety + forms


def form_of(component: Component) -> Form:
    return next(iter(forms_of(component)), PROBABILITY)


def as_typed(component: Component, field: Field) -> Value:
    """A failure field's value in the unit in which it was given."""
    value = getattr(component, field.key)
    if field.unit == fields.PER_HOUR and isinstance(value, Decimal):
        return value.scaleb(fields.RATE_UNITS.get(component.rate_unit, 0), EXACT)
    return value


def failure_of(component: Component, mission_time: Value, factor: float = 1.0) -> Failure:
    """For a checked component with an ordinary form. An uncertain rate is taken at its mean."""
    failure = _of_probability if component.failure_probability is not None else form_of(component).failure
    assert failure is not None
    return failure(component, mission_time, factor)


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
    """ln(scale) and shape, such that the cumulative hazard at time t is (t / scale)^shape. None with no time data."""
    if not form_of(component).needs_mission_time and component.mtbf is None:
        return None
    duty = 1 if component.duty_cycle is None else known(component.duty_cycle)
    if component.weibull_scale is not None:
        return float((known(component.weibull_scale) / duty).ln()), float(known(component.weibull_shape))
    return -float((mean_rate(component) * duty).ln()), 1.0


def is_repairable(problem: Problem) -> bool:
    return any(part.mttr is not None for subsystem in problem.subsystems for part in subsystem.components)
