"""Checks the rules that subsystems and blocks share: how many units or copies, and how they back each other up."""

from collections.abc import Iterator

from redalloc.checks.variants import redundancy_of
from redalloc.errors import quoted
from redalloc.limits import MAX_CAPACITY_SUMS
from redalloc.models.capacity import TooManySums, capacity_states, units_for
from redalloc.models.redundancy import MODELS
from redalloc.problem import fields
from redalloc.problem.definition import Block, Subsystem
from redalloc.problem.numbers import known, number_text

_TOO_FINE = f"the capacities add up to more than the limit of {MAX_CAPACITY_SUMS:,} different totals below it."


def redundancy_faults(item: Subsystem | Block) -> Iterator[tuple[str, str]]:
    """The key and the cause of each."""
    valid, is_block = True, isinstance(item, Block)
    for field in fields.BLOCK_FIELDS if is_block else fields.SUBSYSTEM_FIELDS:
        if field in (fields.NEEDS, fields.OWN_COPIES):  # The wiring, and today's design, have checks of their own.
            continue
        value = getattr(item, field.key)
        if value is not None and not (is_block and value == fields.ANY) and (cause := field.fault(value)):
            valid = False
            yield field.key, cause
    if not valid:
        return
    required, low, high = item.required, item.min or None, item.max
    if isinstance(required, int) and isinstance(high, int) and required > high:
        yield "required", f"{required} is above max {high}. Raise max or lower required."
    elif isinstance(required, int) and isinstance(low, int) and low < required:
        yield "min", f"{low} is below required {required}. Raise min or clear it."
    elif isinstance(low, int) and isinstance(high, int) and low > high:
        yield "min", f"{low} is above max {high}. Raise max or lower min."
    yield from _model_faults(item)
    if item.demand is not None:
        yield from _demand_faults(item)


def _model_faults(item: Subsystem | Block) -> Iterator[tuple[str, str]]:
    if (model := MODELS.get(item.redundancy)) is None:
        yield "redundancy", f"must be one of {', '.join(MODELS)}, not {quoted(str(item.redundancy))}."
        return
    name = model.label.lower()
    if isinstance(item, Block) and not model.for_copies:
        yield "redundancy", f"{name} is not a choice for copies. Choose one kind, and try the other in a scenario."
    for field in fields.MODEL_FIELDS:
        value = getattr(item, field.key)
        if value is None and field in model.needed:
            yield field.key, f"needs a value for {name}. {field.help}"
        elif value is not None and field not in model.fields and value != _usual(field):
            yield field.key, only_for(field)
    yield from model.faults(item)
    if isinstance(item, Block):
        return
    if item.own_redundancy and item.own_redundancy not in (ways := [each.key for each in model.ways(item)]):
        yield "own_redundancy", f"must be {' or '.join(ways)} here, not {quoted(item.own_redundancy)}. Or clear it."
    if item.mixing and len(item.components) > 1:
        if model.waits:
            yield "mixing", f"the {name} formula needs identical units. Turn mixing off, or make it active."
        elif item.common_cause or item.crews:
            key = "common_cause" if item.common_cause else "crews"
            yield key, "the formula needs identical units. Clear it, or turn mixing off."


def _usual(field: fields.Field) -> object:
    """The value that says no more than an empty cell, if there is one."""
    return int(field.empty) if field.empty.isdigit() else None


def only_for(field: fields.Field) -> str:
    """Why a field that belongs to other models is refused."""
    takers = [each.label.lower() for each in MODELS.values() if field in (*each.fields, *each.component_fields)]
    return f"applies only to {takers[0]}{' and the like' * (len(takers) > 1)}. Clear it, or choose {takers[0]}."


def _demand_faults(item: Subsystem | Block) -> Iterator[tuple[str, str]]:
    if item.required is not None:
        yield "required", "the demand already says how many must work. Clear one of the two."
        return
    capacities = [each.capacity for each in ((item,) if isinstance(item, Block) else item.components)]
    thing = "copy" if isinstance(item, Block) else "unit"
    if all(each is None for each in capacities):
        yield "demand", f"no capacity is given. Say what one {thing} delivers, or clear the demand."
        return
    if any(each is None or fields.CAPACITY.fault(each) for each in capacities):
        return  # The component's own checks name it.
    demand, sizes = known(item.demand), tuple(map(known, capacities))
    fewest, high = units_for(demand, max(sizes)), redundancy_of(item).high
    if high is not None and fewest > high:
        largest = f"{number_text(max(sizes))} each"
        yield "max", f"{high:,} of {largest} cannot meet the demand of {number_text(demand)}. Raise max to {fewest:,}."
    elif units_for(demand, min(sizes)) > MAX_CAPACITY_SUMS:
        yield "demand", f"{_TOO_FINE} Check their unit, or count several small units as one."
    elif isinstance(item, Subsystem) and item.mixing:
        try:
            capacity_states(sizes, demand)
        except TooManySums:
            yield "demand", f"{_TOO_FINE} Round the capacities, or turn mixing off."
