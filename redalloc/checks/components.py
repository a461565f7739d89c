"""Checks one component's failure data."""

from decimal import Decimal

from redalloc.errors import quoted
from redalloc.models import failure_data
from redalloc.models.failure_data import Form
from redalloc.problem import fields
from redalloc.problem.definition import Component, Subsystem
from redalloc.problem.numbers import Draft, Value

NO_TIME = "needs a mission time"
NEEDS_TIME = f"{NO_TIME}. Set one in hours (--mission-time)."
_BLANK = Draft()
_FORM_NAMES = (
    "failure_probability, reliability, failure_rate, mtbf, weibull_scale with weibull_shape, "
    "or failures with test_hours"
)


def failure_fault(subsystem: Subsystem, component: Component, time: Value, repairable: bool) -> tuple[str, str] | None:
    """The key and the cause of the first fault. `repairable` says whether any component of the project is."""
    forms = failure_data.forms_of(component)
    if not forms:
        return "failure_probability", "needs a value, or another form of failure data."
    form = forms[0]
    key = form.fields[0].key
    if forms == [failure_data.REPAIRABLE, failure_data.FIELD_DATA] and component.mtbf is None:
        return (
            "mttr",
            "a repair time goes only with an MTBF. Give test hours over failures as the MTBF, with an error factor.",
        )
    if len(forms) > 1:
        return key, f"{forms[1].fields[0].key} is given too. Give only one of {_FORM_NAMES}."
    for field in form.fields:
        value = getattr(component, field.key)
        if cause := field.fault(_BLANK if value is None else value):
            return field.key, cause
    if (component.duty_cycle is not None or component.error_factor is not None) and (
        fault := _extra_fault(component, form)
    ):
        return fault
    if form is failure_data.PROBABILITY or form is failure_data.RELIABILITY:
        return None
    if subsystem.redundancy == fields.COLD_STANDBY and form in (failure_data.WEIBULL, failure_data.REPAIRABLE):
        return key, (
            "the cold standby formula needs a constant failure rate and no repair. "
            "Give a rate or an MTBF alone, or make the subsystem active."
        )
    if form.needs_mission_time:
        if repairable:
            return key, (
                "this needs a mission time, but other components are repairable, and reliability and availability "
                "cannot be combined. Give all an MTBF and an MTTR, or none."
            )
        if not isinstance(time, Decimal) or fields.MISSION_TIME.fault(time):
            return key, NEEDS_TIME
    if failure_data.failure_of(component, time)[1] > failure_data.MAX_CUMULATIVE_HAZARD:
        return key, "a unit is certain to fail. Check the value, its unit and the mission time."
    return None


def _extra_fault(component: Component, form: Form) -> tuple[str, str] | None:
    for field in (fields.DUTY_CYCLE, fields.ERROR_FACTOR):
        if cause := field.fault(getattr(component, field.key)):
            return field.key, cause
    if component.duty_cycle not in (None, 1) and not form.needs_mission_time:
        if form is failure_data.REPAIRABLE:
            return (
                "duty_cycle",
                "an availability has no mission to share. Clear it, and give the MTBF in calendar hours.",
            )
        return (
            "duty_cycle",
            "a plain probability already covers the whole mission. Clear it, or give a rate or an MTBF.",
        )
    if component.error_factor not in (None, 1):
        if form is failure_data.FIELD_DATA:
            return "error_factor", "the failures and test hours already say how uncertain the rate is. Clear it."
        if form in (failure_data.PROBABILITY, failure_data.RELIABILITY, failure_data.WEIBULL):
            return "error_factor", "applies only to a constant failure rate. Clear it, or give a rate or an MTBF."
    return None


def shared_rate_cause(block: str) -> str:
    return (
        f"all copies of {quoted(block)} would share an uncertain rate, which is not modelled exactly. "
        "Allow that block one copy, or give a known rate."
    )
