"""Checks the rules that subsystems and blocks share: how many units or copies, and how they back each other up."""

from collections.abc import Iterator

from redalloc.errors import quoted
from redalloc.problem import fields
from redalloc.problem.definition import Block, Subsystem


def redundancy_faults(item: Subsystem | Block) -> Iterator[tuple[str, str]]:
    """The key and the cause of each."""
    valid, is_block = True, isinstance(item, Block)
    for field in fields.SUBSYSTEM_FIELDS:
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
    mixed = isinstance(item, Subsystem) and item.mixing and len(item.components) > 1
    if item.redundancy == fields.COLD_STANDBY:
        if mixed:
            yield "mixing", "the cold standby formula needs identical units. Turn mixing off, or make it active."
        if item.common_cause:
            kind = "copies" if is_block else "subsystem"
            yield "common_cause", f"no formula covers it with cold standby. Clear it, or make the {kind} active."
    elif item.redundancy != fields.ACTIVE:
        yield "redundancy", f'must be "active" or "cold_standby", not {quoted(str(item.redundancy))}.'
    elif item.switch_reliability not in (None, 1):
        yield "switch_reliability", "applies only to cold standby. Clear it, or choose cold standby."
    elif mixed and item.common_cause:
        yield "common_cause", "the formula needs identical units. Clear it, or turn mixing off."
