"""For each resource, the least further budget that improves the design, or that does so by enough to be worth it."""

from collections.abc import Callable
from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple

from redalloc.checks.checker import check
from redalloc.errors import ProblemError
from redalloc.evaluation.layout import Choice
from redalloc.evaluation.system import System
from redalloc.knapsack.control import Control
from redalloc.problem.definition import Problem, resource_index
from redalloc.problem.numbers import EXACT
from redalloc.solvers.cheapest import cheapest_design
from redalloc.solvers.exact import best_design
from redalloc.solvers.found import PROOF
from redalloc.solvers.result import Result, describe, design_of
from redalloc.tuning import DEFAULT_TUNING, Tuning

WORTH_HAVING = 0.01  # A smaller share of the failures is lost in the doubt about any real failure data.


class NextStep(NamedTuple):
    """With no `budget`, more of this resource alone buys nothing, or, if that is not `proven`, nothing was found."""

    resource: int
    now: Decimal
    proven: bool
    budget: Decimal | None = None
    extra: Decimal | None = None
    unreliability: float | None = None
    saved: float | None = None  # The share of the failure probability.
    components: tuple[tuple[int, ...], ...] = ()  # The design at that budget, with the `copies` of each block.
    copies: tuple[int, ...] = ()
    choices: tuple[Choice, ...] = ()


def held_at(problem: Problem, result: Result) -> Problem:
    """The problem without a goal, for which this result's design is the most reliable."""
    if problem.goal and result.life_cycle and not result.goal:
        used = result.resources[resource_index(problem, problem.goal.minimize)].used
        return replace(problem.with_budget(problem.goal.minimize, used), goal=None)
    if result.goal is None:
        return problem
    return replace(problem.with_budget(result.goal.minimize, result.goal.used), goal=None)


def next_steps(
    problem: Problem,
    result: Result,
    time_limit: float | None,
    cancel: Callable[[], bool] | None = None,
    least_gain: float = 0.0,
    tuning: Tuning = DEFAULT_TUNING,
) -> list[NextStep]:
    """One step for each resource that has a budget. The result must hold a design.

    A design that saves less than `least_gain` of the failure probability is passed over.
    """
    system, control = System(check(held_at(problem, result))), Control(time_limit, cancel, tuning=tuning)
    loss = system.loss(design_of(system, result))
    budgets = [
        (row, each.budget)
        for row, each in enumerate(system.model.resources)
        if each.budget is not None and not each.setting
    ]
    measure = system.measure
    cutoff = min(
        loss * (1 - PROOF), measure.loss_at(measure.figure_of(loss) * (1 - least_gain)) if least_gain else loss
    )
    steps = []
    for done, (row, now) in enumerate(budgets):
        step = NextStep(row, now, proven=loss == 0)
        if loss and result.stop_reason != "negligible" and not control.reason():
            try:
                step = _step(system, step, loss, cutoff, control.share(1 / (len(budgets) - done)))
            except ProblemError:  # With this budget lifted, the options would not fit in memory.
                step = NextStep(row, now, proven=False)
        steps.append(step)
    return steps


def _step(system: System, step: NextStep, loss: float, cutoff: float, control: Control) -> NextStep:
    row = step.resource
    # The step is nearly always within a unit or two, and a small budget makes a small search.
    near = system.to_steps(row, step.now) + 2 * max(system.uses[row])
    cheapest = cheapest_design(system, row, near, cutoff, control.share(0.7))
    if cheapest.design is None and not cheapest.stopped:
        cheapest = cheapest_design(system, row, None, cutoff, control.share(0.7))
    if cheapest.design is None:
        return step._replace(proven=not cheapest.stopped)
    best = best_design(system, system.budgets_with(row, cheapest.used), control)
    better = best.design is not None and best.loss <= system.loss(cheapest.design)
    described = describe(system, best.design if better and best.design is not None else cheapest.design)[1]
    reached = described["unreliability"]
    design = (
        tuple(each.components for each in described["subsystems"]),
        tuple(each.count for each in described["blocks"]),
        described["choices"],
    )
    budget = max(system.from_steps(row, cheapest.used), step.now)
    proven = not (cheapest.stopped or best.stopped)
    saved = 1 - reached / system.measure.figure_of(loss)
    return NextStep(row, step.now, proven, budget, EXACT.subtract(budget, step.now), reached, saved, *design)
