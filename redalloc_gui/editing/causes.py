"""The checks know only that a draft is no number. The editor knows what was being typed, and can say more."""

from redalloc import Block, Problem, Subsystem
from redalloc.checks.checker import Checker, place_of
from redalloc.errors import Fault
from redalloc.problem import fields
from redalloc.problem.numbers import Draft
from redalloc.text.typed_rules import rule_fault
from redalloc_gui.editing.study import Study
from redalloc_gui.editing.units import other_unit
from redalloc_gui.widgets.labels import without_flags


def item_of(problem: Problem, fault: Fault) -> Subsystem | Block | None:
    """The subsystem or the block that has this fault. A block's is known by its place, where a long name is cut."""
    if fault.subsystem is not None:
        return problem.subsystems[fault.subsystem] if fault.subsystem < len(problem.subsystems) else None
    blocks, checker = problem.blocks, Checker(problem)
    alike = [
        at for at, each in enumerate(blocks) if fault.place == f"{place_of('Block', each.name, at)}, {fault.field}"
    ]
    return blocks[next((at for at in alike if fault in checker.block_faults(at)), alike[0])] if alike else None


def cause_of(problem: Problem, fault: Fault) -> str:
    """As the window words it, wherever it is shown."""
    cause = ""
    if fault.field == fields.REQUIRED.key and (item := item_of(problem, fault)):
        cause = rule_fault(item, Study(problem).by_capacity)
    elif fault.resource is not None and fault.field in (fields.BUDGET.key, fields.USE.key, fields.TEST_USE.key):
        resource = problem.resources[fault.resource]
        if fault.subsystem is None:
            typed, holder = resource.budget, "budget"
        else:
            part = problem.subsystems[fault.subsystem].components[fault.component or 0]
            typed, holder = getattr(part, fault.field, {}).get(resource.name), "column"
        cause = other_unit(typed.text, resource.unit, holder) if isinstance(typed, Draft) else ""
    return cause or without_flags(fault.cause)
