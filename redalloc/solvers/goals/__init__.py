"""The registry of goals: what is asked of a design, the fields that state it, and the search that answers it."""

import re
from collections.abc import Callable
from dataclasses import dataclass

from redalloc.evaluation.system import System
from redalloc.knapsack.control import Control
from redalloc.models.measures import Measure
from redalloc.problem import fields
from redalloc.problem.definition import Problem, Resource
from redalloc.problem.fields import Field
from redalloc.problem.numbers import currency_in
from redalloc.solvers.conclusion import conclude
from redalloc.solvers.exact import best_design
from redalloc.solvers.goals.life_cycle import least_life_cycle_cost
from redalloc.solvers.result import Result
from redalloc.solvers.target_goal import meet_target

_MONEY = re.compile("cost|price|capex", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class GoalKind:
    """One kind of question.

    Attributes:
        key: Tells it from the others.
        label: Gives its name in a list to choose from, for a measure.
        fields: Those of `Goal` that it takes, where the measure takes them too. With none, the problem has no `goal`.
        is_asked: Whether a problem asks this question.
        search: Answers it, for a system whose lightest design fits each budget.
        prices_failure: Whether it adds the price of failure to the resource that it minimizes.
    """

    key: str
    label: Callable[[Measure], str]
    fields: tuple[Field, ...]
    is_asked: Callable[[Problem], bool]
    search: Callable[[System, Control], Result]
    prices_failure: bool = False

    def fields_for(self, measure: Measure) -> tuple[Field, ...]:
        return tuple(field for field in self.fields if measure.takes(field.key))

    def suits(self, measure: Measure) -> bool:
        """Whether a study can ask it. A life-cycle cost needs a price for failure."""
        return not self.prices_failure or any(
            measure.takes(each.key) for each in (fields.FAILURE_COST, fields.DOWNTIME_COST)
        )

    def resources_for(self, problem: Problem) -> list[str]:
        """The resources that it can minimize. A life-cycle cost leaves out those that are not money, unless none is."""
        money = list(filter(_could_be_money, problem.resources)) if self.prices_failure else []
        return [each.name for each in money or problem.resources]


def _could_be_money(resource: Resource) -> bool:
    return bool(not resource.unit or currency_in(resource.unit) or _MONEY.search(resource.name))


def _best_within_budgets(system: System, control: Control) -> Result:
    return conclude(system, best_design(system, system.budgets, control), control)


def _least_for_target(system: System, control: Control) -> Result:
    assert system.model.goal is not None
    return meet_target(system, system.model.goal, control)


BEST = GoalKind(
    "best",
    lambda measure: f"{'Least' if measure.additive else 'Highest'} {measure.noun} within the budgets",
    (),
    lambda problem: problem.goal is None,
    _best_within_budgets,
)
TARGET = GoalKind(
    "target",
    lambda _: "Least use that reaches a target",
    (fields.TARGET,),
    lambda problem: problem.goal is not None and not problem.goal.is_life_cycle,
    _least_for_target,
)
LIFE_CYCLE = GoalKind(
    "life_cycle",
    lambda _: "Least life-cycle cost",
    (*fields.LIFE_CYCLE_FIELDS, fields.TARGET),
    lambda problem: problem.goal is not None and problem.goal.is_life_cycle,
    least_life_cycle_cost,
    prices_failure=True,
)
GOALS = (BEST, TARGET, LIFE_CYCLE)


def goal_of(problem: Problem) -> GoalKind:
    return next(each for each in GOALS if each.is_asked(problem))
