"""A row's counts as engineers say and type them: 2 of 3, 2oo3, N+1, 3x50%, 1 of ≤ 4. What is written reads back."""

import math
import re
from dataclasses import replace
from decimal import ROUND_UP, Context, Decimal
from typing import Any, TypeVar, cast

from redalloc.errors import quoted
from redalloc.models.measures import Measure
from redalloc.models.redundancy import MODELS
from redalloc.problem import fields
from redalloc.problem.definition import Block, Subsystem
from redalloc.problem.numbers import EXACT, Count, Draft, number_text
from redalloc.problem.votes import Vote, vote_in

Item = TypeVar("Item", Subsystem, Block)

EXAMPLES = "2 of 3, 2oo3, N+1, 3x50%, up to 4, 2 of ≤ 4 or cold standby"
_CLAUSE_END = re.compile(r";|,(?!\d+ ?%)")  # The comma of 3x33,4% ends none.
_NOUN = re.compile(r" ?\b(?:units?|cop(?:y|ies))$")
_NEEDED = re.compile(r"(\d{1,6}) (?:needed|required)|(\d{1,6}) ?(?:out of|of|oo) ?(.+)")
_SPAN = re.compile(
    r"(?:≤|<=|up to|at most|max) ?(?P<most>\d{1,6})|(?:≥|>=|at least|min) ?(?P<least>\d{1,6})|"
    r"(?P<from>\d{1,6}) ?(?:(?P<open>or more)|(?:to|-|–) ?(?P<to>\d{1,6}))|(?:exactly )?(?P<just>\d{1,6})"
)
_TESTED_EVERY = re.compile(r"(?:tested )?every ", re.IGNORECASE)
_OPTIONAL = "optional"
_WHOLE_DEMAND = Decimal(100)
_MODEL_KEYS = {
    name: each.key for each in MODELS.values() for name in (each.label.casefold(), *each.spellings.split("|"))
}


def counts_text(item: Subsystem | Block, mark: str = ".") -> str:
    """Empty where nothing limits the count, and one unit is enough."""
    if isinstance(item, Subsystem) and item.votes:
        return ", ".join(item.votes)
    if isinstance(item.required, Draft):
        return item.required.text
    needed, is_block = item.required or 1, isinstance(item, Block)
    low = number_text(item.min or (None if item.demand is not None else needed), mark)
    high = "" if item.max == fields.ANY else number_text(cast(Count, item.max), mark) or low * is_block
    is_exact, has_low = bool(high) and low == high, bool(item.min) and item.min != needed
    if item.demand is None and (needed > 1 or not is_block):
        if high or has_low or is_block:
            span = high if is_exact else _span(low, high, has_low, "≥ {}", "≤ {}")
            text = f"{needed} of {span}" + " copies" * is_block
        else:
            text = f"{needed} needed" if needed > 1 else ""
    elif is_exact:
        noun = "copies" if is_block else "unit" if high == "1" else "units"
        text = _as_shares(item, high, mark) or ("" if is_block and high == "1" else f"{high} {noun}")
    else:
        text = _span(low, high, has_low, "{} or more", "up to {}") + " copies" * is_block if low or high else ""
    return ", ".join(filter(None, [_OPTIONAL * (item.min == 0), text]))


def _span(low: str, high: str, has_low: bool, at_least: str, at_most: str) -> str:
    if not high:
        return at_least.format(low)
    return f"{low} to {high}" if has_low else at_most.format(high)


def _capacity(item: Subsystem | Block) -> Decimal | None:
    """Of a unit or a copy, if there is just one size."""
    sizes = {item.capacity} if isinstance(item, Block) else {part.capacity for part in item.components}
    return size if len(sizes) == 1 and isinstance(size := sizes.pop(), Decimal) and size.is_finite() else None


def _as_shares(item: Subsystem | Block, count: str, mark: str) -> str:
    """Such as 3 × 50%, if the share of the demand that one unit delivers is a short number that reads back as it is."""
    size, demand = _capacity(item), item.demand
    if size is None or not isinstance(demand, Decimal) or fields.DEMAND.fault(demand):
        return ""
    percent = EXACT.divide(size * 100, demand).normalize(EXACT)
    text = f"{count} × {number_text(percent, mark)}%" if len(percent.as_tuple().digits) <= 4 else ""
    return text if (vote := vote_in(text)) and vote.required and vote.required * percent >= 100 else ""


def with_rule(item: Item, text: str, measure: Measure, by_capacity: bool = False, mark: str = ".") -> Item:
    """Sets the counts, and the kind of redundancy if the text names one. Text that will not do is kept as a draft.

    With `by_capacity`, or where the row has a demand, 3x50% gives the size of a unit, and not the number needed. In a
    safety function the text lists the votes, and may end in the test intervals: 1oo2, 2oo3, every 1 year; 2 years.
    """
    if measure.takes("votes") and isinstance(item, Subsystem):
        votes, *intervals = _TESTED_EVERY.split(text, maxsplit=1)
        if not intervals:
            return replace(item, votes=typed_votes(votes))
        interval = fields.TEST_INTERVAL.read_use(intervals[0], mark)
        return replace(item, votes=typed_votes(votes) or item.votes, test_interval=interval)
    try:
        return _read(item, text, by_capacity)
    except ValueError:
        return replace(item, required=Draft(text))


def rule_fault(item: Subsystem | Block, by_capacity: bool = False) -> str:
    """Why the text that was typed for a rule could not be read, if it could not."""
    if isinstance(item.required, Draft):
        try:
            _read(item, item.required.text, by_capacity)  # type: ignore[type-var]
        except ValueError as error:
            return str(error)
    return ""


def typed_votes(text: str) -> tuple[str, ...]:
    """Each as 2oo3. What is no vote stays as it was typed, for the checks to name."""
    typed = filter(None, map(str.strip, re.split(r"[,;]| or |(?<=\d)\s+(?=\d)", text)))
    votes = ((each, vote_in(each)) for each in typed)
    named = (
        f"{vote.required}oo{vote.required + vote.spares}" if vote and vote.required else each for each, vote in votes
    )
    return tuple(dict.fromkeys(named))


def _read(item: Item, text: str, by_capacity: bool) -> Item:
    clauses = [clause for each in _CLAUSE_END.split(text) if (clause := " ".join(each.casefold().split()))]
    if isinstance(item.required, Draft) or not clauses:
        item = replace(item, required=None)
    changes: dict[str, Any] = {}
    for clause in clauses:
        if clause in _MODEL_KEYS:
            item = replace(item, redundancy=_MODEL_KEYS[clause])
        elif clause != _OPTIONAL:
            changes |= _counts(replace(item, **changes), clause, by_capacity)
    if "needs" not in changes and (changes or not clauses or _OPTIONAL in clauses):
        changes = {"min": None, "max": None} | changes
    if _OPTIONAL in clauses:
        changes["min"] = 0
    item = replace(item, **changes)
    is_usual = item.demand is None and item.min == (item.required or 1)
    return replace(item, required=None if item.required == 1 else item.required, min=None if is_usual else item.min)


def _counts(item: Subsystem | Block, clause: str, by_capacity: bool) -> dict[str, Any]:
    bare = _NOUN.sub("", clause)
    if vote := vote_in(bare):
        is_of_members = isinstance(item, Block) and item.arrangement == fields.PARALLEL and bare == clause
        if is_of_members and vote.required and vote.required + vote.spares == len(getattr(item, "members", ())):
            return {"needs": vote.required}
        return _voted(item, vote, by_capacity or item.demand is not None)
    needed = _NEEDED.fullmatch(bare)
    changes: dict[str, Any] = {"required": int(needed[1] or needed[2])} if needed else {}
    if not (needed and needed[1]):
        if not (span := _SPAN.fullmatch(needed[3] if needed else bare)):
            raise ValueError(f"{quoted(clause)} is not a rule. Type one such as {EXAMPLES}.")
        if low := span["least"] or span["from"] or span["just"]:
            changes["min"] = int(low)
        if high := span["most"] or span["to"] or span["just"]:
            changes["max"] = int(high)
        elif isinstance(item, Block):
            changes["max"] = fields.ANY
    if isinstance(most := changes.get("max"), int) and most < changes.get("required", 0):
        raise ValueError(f"{quoted(clause)} needs more than it has. The number needed comes first, as in 2 of 3.")
    return changes


def _voted(item: Subsystem | Block, vote: Vote, by_capacity: bool) -> dict[str, Any]:
    if vote.required is None:
        units = vote.times * _units_needed(item) + vote.spares
        return {"min": units, "max": units}
    counts = dict.fromkeys(("min", "max"), vote.required + vote.spares)
    if vote.percent is None or not by_capacity:
        return counts | {"required": vote.required}
    demand = item.demand if isinstance(item.demand, Decimal) else _WHOLE_DEMAND
    size = (demand * vote.percent / 100).normalize()
    if size * vote.required < demand:  # Three units of 33% are meant to be enough.
        size = Context(prec=4, rounding=ROUND_UP).divide(demand, vote.required)
    sized = counts | {"required": None, "demand": demand}
    if isinstance(item, Block):
        return sized | {"capacity": size}
    if len(item.components) > 1:
        raise ValueError("there are several types. Give each its capacity, and type a rule such as up to 4.")
    return sized | {"components": (replace(item.components[0], capacity=size),)}


def _units_needed(item: Subsystem | Block) -> int:
    if item.demand is None:
        return item.required if isinstance(item.required, int) else 1
    if not (size := _capacity(item)) or not isinstance(item.demand, Decimal) or not item.demand.is_finite():
        raise ValueError("N needs a demand and units of one capacity. Give those, or type a rule such as up to 4.")
    return math.ceil(EXACT.divide(item.demand, size))
