"""Checks the votes, the tests and the structure of a safety function."""

from collections.abc import Iterator
from decimal import Decimal

from redalloc.checks.variants import redundancy_of
from redalloc.limits import MAX_CHOICES
from redalloc.models.safety import parse_vote
from redalloc.problem import fields
from redalloc.problem.definition import Block, Component, Subsystem
from redalloc.problem.numbers import Value, number_text

_OVERHAUL = "Set the time between overhauls (mission_time)"


def vote_faults(subsystem: Subsystem, overhaul: Value) -> Iterator[tuple[str, str]]:
    """The key and the cause of each."""
    if len(subsystem.votes) > MAX_CHOICES:
        yield "votes", f"there are {len(subsystem.votes)}; the limit is {MAX_CHOICES}. Remove some."
        return
    for key, texts in (("votes", subsystem.votes), ("own_vote", filter(None, [subsystem.own_vote]))):
        for text in texts:
            try:
                parse_vote(text)
            except ValueError as error:
                yield key, str(error)
    if subsystem.test_interval is None:
        yield "test_interval", "needs a value. Give the hours between proof tests, or several to choose from."
    if not isinstance(overhaul, Decimal) or fields.MISSION_TIME.fault(overhaul):
        return
    for field in (fields.TEST_INTERVAL, fields.OWN_TEST_INTERVAL):
        given = getattr(subsystem, field.key)
        if given is not None and not field.fault(given):
            longest = max(given) if isinstance(given, tuple) else given
            if longest > overhaul:
                hours = f"{number_text(longest)} h is longer than the {number_text(overhaul)} h between overhauls"
                yield field.key, f"{hours}. Shorten it, or lengthen that time."


def test_fault(component: Component, overhaul: Value) -> tuple[str, str] | None:
    if overhaul is not None:
        return None
    if component.proof_test_coverage not in (None, 1):
        return "proof_test_coverage", f"what a test misses waits for an overhaul. {_OVERHAUL}, or clear the coverage."
    if any(component.test_use.values()):
        return "test_use", f"the number of tests is not known. {_OVERHAUL}, or clear it."
    return None


def safety_block_faults(block: Block) -> Iterator[tuple[str, str]]:
    if block.arrangement != fields.SERIES:
        cause = "a safety function must be a series, since averages of PFD do not multiply."
        yield "arrangement", f"{cause} Make it a series, and give redundant channels a vote in one subsystem."
    elif redundancy_of(block).high != 1 or block.own_count not in (None, 1) or block.common_cause:
        cause = "a safety function has no copies of blocks."
        remedy = "Make its parts one channel of a subsystem, and give that a vote."
        yield "common_cause" if block.common_cause else "max", f"{cause} {remedy}"
