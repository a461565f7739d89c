"""Checks one component's failure data, and what else it says of a unit."""

from decimal import Decimal
from operator import attrgetter

from redalloc.checks.rules import only_for
from redalloc.checks.safety import test_fault
from redalloc.checks.study import foreign_faults
from redalloc.errors import quoted
from redalloc.models import failure_data
from redalloc.models.failure_data import Failure, Form
from redalloc.models.measures import Measure
from redalloc.models.redundancy import model_of
from redalloc.problem import fields
from redalloc.problem.definition import Component, Problem, Subsystem
from redalloc.problem.numbers import Draft

NO_TIME = "needs a mission time"
NEEDS_TIME = f"{NO_TIME}. Set one in hours (--mission-time)."
_BLANK = Draft()
_MOST_FAILURES = 1_000_000
_NOT_FOR_SAFETY = (
    "a safety function takes only lambda_du and lambda_dd, or lambda_d with a diagnostic_coverage. "
    "Give one of those, or choose another measure."
)
_FORM_NAMES = (
    "failure_probability, reliability, failure_rate, mtbf, weibull_scale with weibull_shape, "
    "or failures with test_hours"
)
_DETAILS = (fields.START_FAILURE, fields.CAPACITY, fields.REPAIR_COST, fields.YEARLY_COST, fields.PROOF_TEST_COVERAGE)
_details = attrgetter("test_use", "channel", *(each.key for each in _DETAILS))
_NO_DETAILS = _details(Component())
_NUMBER_KEYS = [each.key for each in fields.COMPONENT_FIELDS if each is not fields.OWN_COUNT]
_numbers = attrgetter(*_NUMBER_KEYS)


def plain_failure(part: Component, measure: Measure, mission_time: Decimal | None) -> Failure | None:
    """A quick look that passes most components of a long list: those with one sound number and nothing else.

    It gives what a unit's data come to, which holds in an active subsystem with no crews and no demand.
    """
    if _numbers(part).count(None) != len(_NUMBER_KEYS) - 1 or part.test_use or part.channel:
        return None
    form = failure_data.form_of(part)
    if len(form.fields) > 1 or form not in measure.forms or (form.needs_mission_time and mission_time is None):
        return None
    value = getattr(part, form.fields[0].key)
    if value is None or form.failure is None or form.fields[0].fault(value):
        return None
    failure = form.failure(part, mission_time, 1.0)
    return failure if failure[1] <= failure_data.MAX_CUMULATIVE_HAZARD else None


def component_fault(
    problem: Problem, measure: Measure, subsystem: Subsystem, part: Component
) -> tuple[str, str] | None:
    """The key and the cause of the first fault, other than in its uses."""
    fault = _failure_fault(problem, measure, subsystem, part)
    if fault is None and (measure.additive or _details(part) != _NO_DETAILS):
        fault = next(foreign_faults(part, measure), None) or _detail_fault(problem, subsystem, part)
    if fault is None and subsystem.demand and part.capacity is None and any(e.capacity for e in subsystem.components):
        return "capacity", "needs a value, since the subsystem has a demand."
    return fault


def _failure_fault(
    problem: Problem, measure: Measure, subsystem: Subsystem, component: Component
) -> tuple[str, str] | None:
    forms = failure_data.forms_of(component)
    if not forms:
        key = measure.forms[0].fields[0].key if problem.measure else "failure_probability"
        return key, "needs a value, or another form of failure data."
    form = forms[0]
    key = form.fields[0].key
    if (form in failure_data.SAFETY_FORMS) != measure.additive or (measure.additive and len(forms) > 1):
        if measure.additive:
            return forms[-1].fields[0].key, _NOT_FOR_SAFETY
        return key, 'these are the rates of a safety function. Choose the measure "pfd", or give other failure data.'
    if forms == [failure_data.REPAIRABLE, failure_data.FIELD_DATA] and component.mtbf is None:
        return (
            "mttr",
            "a repair time goes only with an MTBF. Give test hours over failures as the MTBF, with an error factor.",
        )
    if len(forms) > 1:
        return key, f"{forms[1].fields[0].key} is given too. Give only one of {_FORM_NAMES}."
    for field in form.fields:
        value = getattr(component, field.key)
        if cause := field.fault(_BLANK if value is None and field not in form.optional else value):
            return field.key, cause
    if measure.additive:
        return None
    if (component.duty_cycle is not None or component.error_factor is not None) and (
        fault := _extra_fault(component, form)
    ):
        return fault
    if subsystem.crews is not None and component.mttr is None:
        return (
            "mttr",
            "the subsystem has repair crews, but no repair time. Give an MTBF and an MTTR, or clear the crews.",
        )
    if subsystem.redundancy == fields.ACTIVE and form.failure is failure_data.PROBABILITY.failure:
        return None
    return _time_fault(problem, measure, component, form) or _chain_fault(problem, measure, subsystem, component, form)


def _time_fault(problem: Problem, measure: Measure, component: Component, form: Form) -> tuple[str, str] | None:
    key, time, repaired = form.fields[0].key, problem.mission_time, form is failure_data.REPAIRABLE
    if form not in measure.forms:
        reason = f'the measure is "{measure.key}"' if problem.measure else "other components are repairable"
        return key, (
            f"this needs a mission time, but {reason}, and reliability and availability cannot be combined. "
            'Give all an MTBF and an MTTR, or choose the measure "reliability".'
        )
    in_mission = form.needs_mission_time or (repaired and not measure.long_run)
    if in_mission and (not isinstance(time, Decimal) or fields.MISSION_TIME.fault(time)):
        return key, NEEDS_TIME
    if repaired and in_mission:
        if not component.mttr:
            return "mttr", "a repair during the mission must take some time. Give an MTTR above 0."
        if measure.failure_of(component, time)[1] > _MOST_FAILURES:
            return key, f"a unit fails over {_MOST_FAILURES:,} times in the mission. Check the value and its unit."
    elif measure.failure_of(component, time)[1] > failure_data.MAX_CUMULATIVE_HAZARD:
        return key, "a unit is certain to fail. Check the value, its unit and the mission time."
    return None


def _chain_fault(
    problem: Problem, measure: Measure, subsystem: Subsystem, component: Component, form: Form
) -> tuple[str, str] | None:
    """What standby and repair cannot be combined with."""
    model, key, repaired = model_of(subsystem), form.fields[0].key, component.mttr is not None
    name = model.label.lower()
    if model.waits and not form.constant_rate:
        return key, f"the {name} formula needs a constant failure rate. Give a rate or an MTBF, or make it active."
    if model.waits and measure.long_run and repaired and subsystem.switch_reliability not in (None, 1):
        cause = "a switch that stays failed has no long-run availability."
        return "switch_reliability", f"{cause} Clear it, and give the components a start_failure."
    if model.waits and measure.long_run and not repaired:
        # A project of an earlier format may hold this, and gets a remark.
        is_new = problem.measure or problem.load or model.version > 2 or component.start_failure or subsystem.demand
        if is_new or subsystem.common_cause:
            return key, f"the availability of {name} depends on repairs. Give an MTBF and an MTTR, or make it active."
    if repaired and not measure.long_run and subsystem.mixing and len(subsystem.components) > 1:
        return "mttr", "repair during the mission needs identical units. Turn mixing off, or give an MTBF alone."
    needs_chain = component.start_failure or (repaired and (model.waits or subsystem.crews or not measure.long_run))
    if needs_chain and failure_data.is_uncertain(component):
        return uncertain_key(component), (
            "an uncertain rate is not modelled together with failure to start, crews, repaired standby or repair "
            "during the mission. Give a known rate, and see Sensitivity for its effect."
        )
    return None


def uncertain_key(component: Component) -> str:
    return "failures" if component.failures is not None else "error_factor"


def _detail_fault(problem: Problem, subsystem: Subsystem, component: Component) -> tuple[str, str] | None:
    for field in _DETAILS:
        if cause := field.fault(getattr(component, field.key)):
            return field.key, cause
    if component.start_failure and fields.START_FAILURE not in model_of(subsystem).component_fields:
        return "start_failure", only_for(fields.START_FAILURE)
    if component.repair_cost and component.mttr is None:
        return "repair_cost", "the number of repairs is not known. Give an MTBF and an MTTR, or clear it."
    if component.repair_cost and failure_data.is_uncertain(component):
        return "repair_cost", "the repairs of a unit with an uncertain rate are not modelled. Give a known rate."
    return test_fault(component, problem.mission_time)


def _extra_fault(component: Component, form: Form) -> tuple[str, str] | None:
    for field in (fields.DUTY_CYCLE, fields.ERROR_FACTOR):
        if cause := field.fault(getattr(component, field.key)):
            return field.key, cause
    if component.duty_cycle not in (None, 1) and not form.needs_mission_time:
        if form is failure_data.REPAIRABLE:
            return (
                "duty_cycle",
                "a repaired unit's availability has no duty cycle. Clear it, and give the MTBF in calendar hours.",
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
