"""What a subsystem or a block cannot be, because of the blocks that hold it."""

import itertools
from collections.abc import Iterator
from functools import cached_property

from redalloc.checks.components import shared_rate_cause, uncertain_key
from redalloc.checks.variants import redundancy_of
from redalloc.errors import quoted
from redalloc.limits import MAX_LEVELS
from redalloc.models import failure_data
from redalloc.models.measures import Measure
from redalloc.models.redundancy import model_of
from redalloc.problem import fields
from redalloc.problem.definition import Block, Component, Problem, Subsystem
from redalloc.structure.hierarchy import Structure


class Nesting:
    """Each check gives the key and the cause. Unless it is `for_search`, copies are those of today's design."""

    def __init__(self, problem: Problem, structure: Structure, measure: Measure, for_search: bool) -> None:
        self._problem, self._structure, self._measure, self._for_search = problem, structure, measure, for_search

    @cached_property
    def _load_varies(self) -> bool:
        problem = self._problem
        return bool(problem.load) or (self._measure.by_output and any(each.demand for each in problem.items))

    def _holders(self, node: int) -> Iterator[Block]:
        return map(self._structure.block, itertools.islice(self._structure.ancestors(node), MAX_LEVELS))

    def _is_copied(self, block: Block) -> bool:
        rules = redundancy_of(block)
        return rules.high != 1 if self._for_search else rules.low != 1 or block.own_count not in (None, 0, 1)

    def _backed_up_by(self, node: int) -> Block | None:
        """A block that takes this node out of the system's own series."""
        holders = self._holders(node)
        return next((each for each in holders if each.arrangement != fields.SERIES or self._is_copied(each)), None)

    def item_faults(self, item: Subsystem | Block, node: int) -> Iterator[tuple[str, str]]:
        if item.min == 0:
            parent = next(self._holders(node), None)
            if parent is None or parent.arrangement == fields.SERIES:
                series = "the system" if parent is None else f"the series {quoted(parent.name)}"
                remedy = "Raise min, or put it in a parallel block."
                yield "min", f"0 makes it optional, but {series} cannot work without it. {remedy}"
        if item.demand is not None and self._load_varies and (holder := self._backed_up_by(node)):
            cause = "with a load curve or a throughput, a demand must be in the system's own series, but this lies in"
            yield "demand", f"{cause} {quoted(holder.name)}. Move it out, or give that block the demand."

    def component_fault(self, component: Component, node: int) -> tuple[str, str] | None:
        if failure_data.is_uncertain(component):
            subsystem = self._problem.subsystems[node]
            if block := next(filter(self._is_copied, self._holders(node)), None):
                return uncertain_key(component), shared_rate_cause(block.name)
            if self._load_varies or (subsystem.demand and subsystem.mixing and len(subsystem.components) > 1):
                cause = "an uncertain rate is not modelled together with mixed capacities or several levels of load."
                return uncertain_key(component), f"{cause} Give a known rate, and see Sensitivity for its effect."
        repaired_in_mission = component.mttr is not None and not (self._measure.long_run or self._measure.additive)
        if repaired_in_mission and (block := self._backed_up_by(node)):
            cause = f"repair during the mission is exact only in the system's own series, not in {quoted(block.name)}."
            return "mttr", f'{cause} Move it out, give an MTBF alone, or choose the measure "availability".'
        return None

    def standby_faults(self, block: Block, top: int) -> Iterator[tuple[str, str]]:
        """For a block whose spare copies wait."""
        name = model_of(block).label.lower()
        if reason := self._varying_rate(top):
            yield (
                "redundancy",
                f"{name} needs copies that fail at a constant rate, but {reason}, or make the copies active.",
            )
            return
        is_new = self._problem.measure or self._problem.load or block.demand or block.common_cause
        if self._measure.long_run and (is_new or model_of(block).version > 2):
            remedy = "Make the copies active, or state the train as one repaired subsystem."
            yield "redundancy", f"the availability of copies in {name} is not modelled. {remedy}"
        for item in map(self._structure.items.__getitem__, self._structure.walk(top)):
            for part in item.components if isinstance(item, Subsystem) else ():
                if part.start_failure:
                    cause = f"{quoted(item.name)} can fail to start, which is not modelled for copies."
                    yield "redundancy", f"{cause} Clear that, and lower the block's switch_reliability."
                    return

    def _varying_rate(self, top: int) -> str | None:
        """Why one copy of a block has no constant failure rate, with the start of a remedy."""
        for node in self._structure.walk(top):
            item = self._structure.items[node]
            name, rules = quoted(item.name), redundancy_of(item)
            if isinstance(item, Block) and item.arrangement != fields.SERIES:
                return f"{name} is not a series. Make it one"
            if node != top and item.demand and isinstance(item, Subsystem):
                return f"{name} has a demand. Give it a number required in its place"
            if node != top and rules.high != rules.required:
                return f"{name} has room for spares. Set its max to {rules.required}"
            for part in item.components if isinstance(item, Subsystem) else ():
                if not (steady := failure_data.form_of(part).constant_rate) or part.mttr is not None:
                    return (
                        f"{name} has {'a repair time' if steady else 'Weibull data'}. Give it a rate or an MTBF alone"
                    )
        return None
