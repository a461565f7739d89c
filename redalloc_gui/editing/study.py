"""The kind of study, and what a project makes use of. Together they decide which columns and rules are on offer."""

from dataclasses import replace
from functools import cached_property

from redalloc import Component, Problem
from redalloc.checks.safety import test_fault
from redalloc.models import failure_data
from redalloc.models.failure_data import Form
from redalloc.models.measures import Measure, measure_for
from redalloc.models.redundancy import MODELS
from redalloc.problem import fields
from redalloc_gui.editing.failure_forms import in_form_for
from redalloc_gui.widgets.labels import menu_text

_LONGEST_UNIT = 12
_PRICES = {each.key for each in (fields.FAILURE_COST, fields.DOWNTIME_COST, fields.REPAIR_COST, fields.YEARLY_COST)}


class Study:
    def __init__(self, problem: Problem) -> None:
        self.problem, self.measure = problem, measure_for(problem)
        self.takes = self.measure.takes

    @cached_property
    def parts(self) -> list[Component]:
        return [part for each in self.problem.subsystems for part in each.components]

    @cached_property
    def forms(self) -> set[Form]:
        return set(map(failure_data.form_of, self.parts))

    @property
    def is_voted(self) -> bool:
        """Whether votes take the place of counts."""
        return self.takes("votes")

    @property
    def by_capacity(self) -> bool:
        """Whether part of the output counts, so that two of 50% are not just two needed."""
        return self.measure.by_output or bool(self.problem.load)

    @cached_property
    def has_demand(self) -> bool:
        return self.by_capacity or any(item.demand is not None for item in self.problem.items)

    @cached_property
    def has_waiting_spares(self) -> bool:
        used = {item.redundancy for item in self.problem.items}
        return any(model.waits for key, model in MODELS.items() if key in used)

    @property
    def counts_upkeep(self) -> bool:
        return self.problem.goal is not None and self.problem.goal.is_life_cycle

    def with_unit(self, text: str, key: str) -> str:
        """A price's caption ends in the unit of the resource that is minimized, so that $ are not typed for k$."""
        goal = self.problem.goal
        if goal is None or key not in _PRICES:
            return text
        unit = next((each.unit for each in self.problem.resources if each.name == goal.minimize), "")
        unit = unit if len(unit) <= _LONGEST_UNIT else unit[:_LONGEST_UNIT] + "…"
        return text + f" ({menu_text(unit)})" * bool(unit)  # In a caption, as in a menu, a lone & would mark a key.

    @cached_property
    def overhaul_faults(self) -> set[tuple[str, str]]:
        """The key and the cause of each fault that a time between overhauls would mend."""
        parts = self.parts if self.is_voted else ()
        return {fault for part in parts if (fault := test_fault(part, self.problem.mission_time))}


def with_measure(problem: Problem, measure: Measure) -> Problem:
    """Nothing that was typed is dropped or read anew. What the new study does not take is marked, to be changed."""
    subsystems = tuple(
        replace(each, components=tuple(in_form_for(part, measure.forms) for part in each.components))
        for each in problem.subsystems
    )
    return replace(problem, measure=measure.key, subsystems=subsystems)
