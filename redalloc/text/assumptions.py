"""What a problem's models assume, in words, for a reader who must check them."""

from collections.abc import Iterator
from decimal import Decimal

from redalloc.checks.variants import redundancy_of
from redalloc.evaluation.life_cycle import discounted_hours
from redalloc.models import failure_data, safety
from redalloc.models.measures import Measure, measure_for
from redalloc.models.redundancy import model_of
from redalloc.problem import fields
from redalloc.problem.definition import Problem, Subsystem
from redalloc.problem.figures import amount_text, rounded_text


def _structure_assumptions(problem: Problem) -> list[str]:
    blocks = problem.blocks
    if not blocks:
        return ["The subsystems are in series: the system works only while every one of them works."]
    kinds = {block.arrangement for block in blocks}
    copied = [block for block in blocks if redundancy_of(block).high != 1]
    candidates = (
        (True, "Whatever no block holds is in series: the system works only while all of that works."),
        (fields.SERIES in kinds, "A series block works while all its members do."),
        (fields.PARALLEL in kinds, "A parallel block works while one of its members does, or as many as a vote needs."),
        (
            fields.NETWORK in kinds,
            "A network works while all the members on some way through it do. Links run one way and never fail, and "
            "a member that lies on several ways is one and the same in all.",
        ),
        (
            copied,
            "All copies of a block have the same design, and each uses its own resources. The block works while the "
            "required number of copies do (one, unless stated). A count within a block is for each copy.",
        ),
        (
            any(model_of(block).waits for block in copied),
            "A copy in standby counts as one spare unit. A switch-over that fails ends the block.",
        ),
        (any(block.common_cause for block in copied), "A block's common-cause share fails all its copies at once."),
        (
            any(item.min == 0 for item in problem.items),
            "An optional member that is not fitted counts as failed, and uses nothing.",
        ),
        (
            copied or kinds != {fields.SERIES},
            "A share of the failures is the differential importance measure: a "
            "subsystem's part of the change in the result if every subsystem's −ln R grew by the same small factor.",
        ),
    )
    return [sentence for applies, sentence in candidates if applies]


def assumptions(problem: Problem) -> list[str]:
    """Only those that this problem's models bring in."""
    measure = measure_for(problem)
    if measure.additive:
        sentences = [*_safety_assumptions(problem)]
    else:
        sentences = [
            *_unit_assumptions(problem, measure),
            *_rule_assumptions(problem, measure),
            *_demand_assumptions(problem),
        ]
    every = [*_structure_assumptions(problem), *sentences, *_cost_assumptions(problem)]
    return list(dict.fromkeys(filter(None, every)))


def _safety_assumptions(problem: Problem) -> Iterator[str]:
    yield safety.CAVEAT
    yield safety.VOTED.assumption
    if isinstance(problem.mission_time, Decimal):
        yield f"The overhaul interval is {amount_text(problem.mission_time)} hours. An overhaul finds every failure."
    if any(part.lambda_d is not None for each in problem.subsystems for part in each.components):
        yield "With a diagnostic coverage DC, λDD = DC × λD and λDU = λD − λDD."


def _unit_assumptions(problem: Problem, measure: Measure) -> Iterator[str]:
    parts = [part for subsystem in problem.subsystems for part in subsystem.components]
    forms, uncertain = dict.fromkeys(map(failure_data.form_of, parts)), any(map(failure_data.is_uncertain, parts))
    shared = ", apart from the common-cause shares" * any(each.common_cause for each in problem.items)
    yield f"{'For given rates, units' if uncertain else 'Units'} fail independently of each other{shared}."
    yield measure.assumption
    repaired = failure_data.REPAIRABLE in forms
    if not measure.long_run:
        if isinstance(problem.mission_time, Decimal) and any(map(failure_data.ageing_of, parts)):
            yield f"The mission time t is {amount_text(problem.mission_time)} hours. Every unit starts new."
        yield (
            "Units with an MTTR are repaired during the mission, and the result is the chance of no outage at all. "
            "Their times to failure and to repair are exponential."
            if repaired
            else "Nothing is repaired during the mission."
        )
    elif repaired:
        yield (
            "A failure is noticed at once, and a unit on its own has q = MTTR / (MTBF + MTTR). Units go on failing "
            "while their subsystem or the system is down."
        )
    yield from (form.assumption for form in forms)
    if any(part.duty_cycle not in (None, 1) for part in parts):
        yield (
            "A unit with a duty cycle runs for that share of the time, and neither fails nor ages while idle: its t is "
            "the time multiplied by the duty cycle."
        )
    if any(part.error_factor not in (None, 1) for part in parts):
        yield (
            "With an error factor, the true rate is lognormal. The given rate, or 1/MTBF, is its mean, and the factor "
            "is its 95th percentile over its median."
        )
    if failure_data.FIELD_DATA in forms:
        yield (
            "With failures in test hours, the true rate is gamma distributed with shape failures + ½ and rate test "
            "hours (the Jeffreys prior)."
        )
    if uncertain:
        yield (
            "All units of a component share one unknown rate, and those of different components are independent. "
            "Results are expectations over these rates; the q among the inputs is at the mean rate."
        )


def _rule_assumptions(problem: Problem, measure: Measure) -> Iterator[str]:
    subsystems = problem.subsystems
    for item in (each for each in problem.items if isinstance(each, Subsystem) or model_of(each).waits):
        yield from (model.assumption for model in (model_of(item), *model_of(item).ways(item)))
    waiting = [each for each in subsystems if model_of(each).waits]
    repaired = [each for each in subsystems if any(part.mttr is not None for part in each.components)]
    if waiting and not measure.long_run:
        yield "Each switch-over succeeds with the stated probability; one that fails ends the subsystem."
    if any(part.start_failure for each in waiting for part in each.components):
        yield (
            "A spare that does not start counts as failed, and the next is called at once. A repaired unit starts "
            "without fail if it is needed."
        )
    if any(each.crews for each in repaired):
        yield "A subsystem's repair crews are its own, and each repairs one unit at a time. Other failed units queue."
    if any(each.crews is None for each in repaired):
        yield "Where no crews are stated, no repair waits for a crew or a part."
    if measure.long_run and any(each.crews or model_of(each).waits for each in repaired):
        yield "With standby or crews, times to failure and to repair are exponential, and switching takes no time."
    if any(each.common_cause for each in subsystems):
        spares = ", waiting spares too" * bool(waiting)
        yield f"A common-cause share of the failure rate fails all of a subsystem's units at once{spares}."
    if any(len(each.components) > 1 for each in subsystems):
        yield "A subsystem is built from one of its alternative components, or from any blend where mixing is stated."


def _demand_assumptions(problem: Problem) -> Iterator[str]:
    if any(each.demand for each in problem.items):
        yield (
            "A unit delivers its whole capacity or nothing, and the capacities of the units that have not failed add "
            "up. A design installs at least the peak demand. Whatever has no demand delivers all or nothing."
        )
    if problem.load:
        yield "The load is the same share of every demand. It changes neither rates nor how many units run."


def _cost_assumptions(problem: Problem) -> Iterator[str]:
    parts = [part for subsystem in problem.subsystems for part in subsystem.components]
    if any(isinstance(amount, tuple) for part in parts for amount in part.use.values()):
        yield (
            "A use given as totals is that of 1, 2, 3… units of the component, and then its last step repeats. "
            "Any other use is the same for every unit."
        )
    elif problem.resources:
        yield "Every unit uses the same amount of a resource as the first."
    if any(each.running_only for each in problem.resources):
        yield "A resource that only running units pay is used by just the required units, where the spares wait."
    if (goal := problem.goal) and goal.is_life_cycle:
        yield "The life-cycle cost is the purchase, plus the upkeep, plus the expected cost of failures."
        if isinstance(goal.years, Decimal) and not fields.DISCOUNT_RATE.fault(goal.discount_rate):
            yield (
                "Downtime, repairs and yearly costs are paid at the end of each year. At their present value, the life "
                f"holds {rounded_text(discounted_hours(goal), 6)} hours."
            )
