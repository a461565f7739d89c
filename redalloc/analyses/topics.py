"""What there is to say about a problem, which may be unfinished. The tabs and the report's sections follow this."""

from collections.abc import Iterator

from redalloc.analyses.answer import lacks_budget
from redalloc.analyses.today import states_today
from redalloc.models import failure_data
from redalloc.models.measures import measure_for
from redalloc.problem.definition import Component, Problem


def _parts(problem: Problem) -> Iterator[Component]:
    return (part for each in problem.subsystems for part in each.components)


def has_comparison(base: Problem) -> bool:
    return bool(base.scenarios) or (has_search(base) and states_today(base))


def has_search(problem: Problem) -> bool:
    """With no budget and no goal there is still a best design, if every count has a max."""
    if not lacks_budget(problem):
        return True
    return measure_for(problem).additive or all(each.max is not None for each in problem.subsystems)


def has_curve(problem: Problem) -> bool:
    return bool(problem.resources)


def has_next_steps(problem: Problem) -> bool:
    """A life-cycle goal has already weighed what more money would buy."""
    return not lacks_budget(problem) and not has_life_cycle(problem)


def is_one_shot(part: Component) -> bool:
    """Whether it has only a probability, and so no time data."""
    return part.failure_probability is not None or part.reliability is not None


def has_life(problem: Problem) -> bool:
    """There are no life figures for a safety function, or where several levels of output count."""
    if all(map(is_one_shot, _parts(problem))):
        return False
    measure = measure_for(problem)
    varies = has_output(problem) and (measure.by_output or len(problem.load) > 1)
    return not (measure.additive or varies)


def has_risk(problem: Problem) -> bool:
    return any(map(failure_data.is_uncertain, _parts(problem)))


def has_life_cycle(problem: Problem) -> bool:
    return bool(problem.goal and problem.goal.is_life_cycle)


def has_output(problem: Problem) -> bool:
    return any(each.demand is not None for each in problem.items) and measure_for(problem).long_run
