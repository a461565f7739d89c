"""What the models allow, but an engineer should know before signing a result."""

from collections.abc import Iterator

from redalloc.errors import quoted
from redalloc.models.measures import Measure
from redalloc.models.redundancy import model_of
from redalloc.problem.definition import Problem
from redalloc.problem.figures import listed


def model_remarks(problem: Problem, measure: Measure) -> Iterator[str]:
    unused = [
        quoted(each.name) for each in problem.subsystems if not each.demand and any(p.capacity for p in each.components)
    ]
    if unused := unused + [quoted(each.name) for each in problem.blocks if each.capacity and not each.demand]:
        yield f"The capacities in {listed(unused)} play no part, since no demand is given there."
    if (problem.load or measure.by_output) and not any(each.demand for each in problem.items):
        yield "Nothing has a demand, so the system delivers all or nothing, and a lower load is no easier to meet."
    if (goal := problem.goal) and (goal.years is not None or goal.discount_rate):
        has_upkeep = any(
            part.yearly_cost or part.repair_cost for each in problem.subsystems for part in each.components
        )
        if not goal.is_life_cycle:
            yield "The years and the discount rate play no part, since the goal gives failures no cost."
        elif goal.downtime_cost is None:
            counted = "apply only to the yearly costs" if has_upkeep else "play no part"
            yield f"The cost of a failed mission is not discounted, so the years and the discount rate {counted}."
    if measure.long_run:
        waiting = (each for each in problem.subsystems if model_of(each).waits)
        unrepaired = [quoted(each.name) for each in waiting if any(part.mttr is None for part in each.components)]
        if unrepaired := unrepaired + [quoted(each.name) for each in problem.blocks if model_of(each).waits]:
            yield (
                f"The standby of {listed(unrepaired)} is worked out as for a mission, since its units have a plain "
                "probability. For a true availability, give them an MTBF and an MTTR."
            )
