"""What stands round the least life-cycle cost: the totals of other designs, and the prices at which it holds."""

from collections.abc import Callable
from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple

from redalloc.analyses.answer import Answer
from redalloc.analyses.outlook import outlook
from redalloc.analyses.today import unlike
from redalloc.evaluation.life_cycle import LifeCycle
from redalloc.knapsack.control import Control
from redalloc.problem import fields
from redalloc.problem.definition import Goal, Problem, resource_index
from redalloc.problem.fields import Field
from redalloc.solvers.result import Result, result_for
from redalloc.solvers.solve import solve

FARTHEST = 1000  # The highest price that is tried, over the stated one.
_MOST_POINTS, _TIE = 150, 1e-8


class PriceRange(NamedTuple):
    """The design has the least total for every price from `low` to `high`, and `cheaper` or `safer` beyond.

    With no `cheaper` it stays the best down to 0. With no `safer` it does up to `high`, the highest price tried.
    """

    low: float
    high: float
    cheaper: Result | None
    safer: Result | None


def price_field(goal: Goal) -> Field:
    return fields.FAILURE_COST if goal.downtime_cost is None else fields.DOWNTIME_COST


def stated_price(goal: Goal) -> float:
    return float(getattr(goal, price_field(goal).key))


def todays_costs(answer: Answer) -> LifeCycle | None:
    """None if the answer is to a scenario that prices failures or time in another way."""
    today, goal = answer.today, answer.problem.goal
    if not (today and today.result and goal and today.problem.goal) or unlike(today.problem, answer.problem):
        return None
    return today.result.life_cycle if replace(today.problem.goal, target=goal.target) == goal else None


def price_range(
    problem: Problem, result: Result, time_limit: float | None, cancel: Callable[[], bool] | None = None
) -> PriceRange | None:
    """None unless the design and both ends are proven.

    Each design's total is a straight line in the price. The best design at a far price crosses this one's somewhere,
    and the search is asked again at that crossing until it finds nothing lower. This design is then the best at both
    ends of the range, and so at every price between.
    """
    goal, own, control = problem.goal, result.life_cycle, Control(time_limit, cancel)
    if goal is None or own is None or result.status != "optimal" or not (stated := stated_price(goal)):
        return None
    fixed, slope = own.purchase + own.upkeep, own.failures / stated

    def end(price: float) -> tuple[float, Result | None] | None:
        rival = None
        while True:
            # A price of 0 would not tell how the failures of the design that is found grow with it.
            asked = Decimal(f"{max(price, stated * 1e-12):.15g}")
            priced = replace(problem, goal=replace(goal, **{price_field(goal).key: asked}))  # type: ignore[arg-type]
            found = solve(priced, "exact", time_limit=None, cancel=lambda: bool(control.reason()))
            if found.status != "optimal" or (costs := found.life_cycle) is None:
                return None
            if costs.total >= (fixed + slope * float(asked)) * (1 - _TIE):
                return price, rival
            price, rival = (costs.purchase + costs.upkeep - fixed) / (slope - costs.failures / float(asked)), found

    low = end(0.0)
    high = low and end(stated * FARTHEST)
    return PriceRange(min(low[0], stated), max(high[0], stated), low[1], high[1]) if low and high else None


def totals_along_the_curve(
    answer: Answer, time_limit: float | None, cancel: Callable[[], bool] | None = None
) -> list[LifeCycle]:
    """Of the design that fails least for each purchase cost, round the answer's. A long curve is thinned."""
    problem = answer.problem
    assert problem.goal is not None
    row = resource_index(problem, problem.goal.minimize)
    steps, totals = outlook(answer, row, offset=None, time_limit=time_limit, cancel=cancel).curve.steps, []
    for step in steps[:: len(steps) // _MOST_POINTS + 1]:
        if cancel and cancel():
            break
        totals.append(result_for(problem, step.components, step.blocks, step.choices).life_cycle)
    return [each for each in totals if each]
