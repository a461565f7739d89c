"""`evaluate`: scores today's design, as the problem states it."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import cast

import numpy as np

from redalloc.checks.checker import check, place_of
from redalloc.checks.variants import Variant
from redalloc.errors import Fault, ProblemError, quoted
from redalloc.evaluation.layout import Choice
from redalloc.evaluation.system import System
from redalloc.knapsack.instance import Ints
from redalloc.models import safety
from redalloc.models.redundancy import model_of
from redalloc.problem import fields
from redalloc.problem.definition import Block, Problem, Subsystem
from redalloc.problem.fields import OWN_COUNT
from redalloc.problem.figures import interval_text, listed
from redalloc.problem.numbers import Draft, from_fraction, known, number_text
from redalloc.solvers.result import Result, SubsystemResult, describe

_ONE_DEVICE = "holds several devices, but the channels of a vote are alike. Give one of them a count."


def evaluate(problem: Problem) -> Result:
    """Scores a design as it stands: each `own_count` that is given, and elsewhere the minimum.

    Args:
        problem: It needs no budget and no max. A subsystem with alternatives and no `own_count` holds its first. An
            optional member is absent unless it, or something inside it, has an `own_count`. Where the search would
            choose the redundancy, the vote or the test interval, `own_redundancy`, `own_vote` and `own_test_interval`
            state today's, and otherwise the first is scored.

    Returns:
        A result whose `status` is "evaluated". A budget that the design breaks shows as a negative slack.

    Raises:
        ProblemError: The problem is incomplete, or an `own_count` cannot work.
    """
    system = System(check(problem, for_search=False), own_copies=True)
    design, objections = _typed_design(system)
    loss, described = describe(system, design, searched=False)
    if loss == math.inf:
        objections.insert(0, "The members that are present give the system no way to work.")
    said = objections[:5]
    picked = [
        quoted(each.name)
        for each, row in zip(problem.subsystems, described["subsystems"], strict=True)
        if len(safety.channels_of(each)) > 1 and row.count and not _typed_counts(each)
    ]
    if picked:
        said.append(f"Scored the first of the alternatives in {listed(picked)}, where today's count is not given.")
    said += _assumed_choices(problem, described["choices"], described["subsystems"])
    return Result(status="evaluated", stop_reason="not_searched", message=" ".join(said), **described)


def _assumed_choices(problem: Problem, choices: Sequence[Choice], rows: Sequence[SubsystemResult]) -> list[str]:
    """Says what was scored where the search has a choice and today's is not stated."""
    assumed = []
    for each, choice, row in zip(problem.subsystems, choices, rows, strict=True):
        words = []
        if choice.vote and not each.own_vote and len(each.votes) != 1:
            words.append(choice.vote)
        if each.own_test_interval is None and isinstance(each.test_interval, tuple) and len(each.test_interval) > 1:
            words.append(f"a test interval of {interval_text(known(choice.test_interval))}")
        if len(model_of(each).ways(each)) > 1 and not each.own_redundancy and row.count > (choice.required or 1):
            words.append("active spares")
        if words:
            assumed.append(f"{' and '.join(words)} in {quoted(each.name)}")
    return [f"Where today's choice is not given, this assumes {listed(assumed)}."] if assumed else []


def own_fault(item: Subsystem | Block) -> str | None:
    """Why the units typed for a subsystem, or the copies typed for a block, cannot work."""
    typed = _typed_counts(item)
    if cause := next(filter(None, map(OWN_COUNT.fault, typed)), None):
        return cause
    counts = [count for count in typed if isinstance(count, int)]
    required = item.required if isinstance(item.required, int) else 1
    if counts and sum(counts) < required and (any(counts) or item.min != 0):
        return f"needs at least {required} to work."
    if isinstance(item, Subsystem) and not item.mixing:
        fitted = [places for places in safety.channels_of(item) if any(item.components[at].own_count for at in places)]
        if len(fitted) > 1:
            return "holds several types, but mixing is off." if item.test_interval is None else _ONE_DEVICE
        if len(set(filter(None, counts))) > 1:
            return "the parts of one channel must have the same count."
    return _capacity_fault(item) if any(counts) else None


def _capacity_fault(item: Subsystem | Block) -> str | None:
    held = [
        each for each in ((item,) if isinstance(item, Block) else item.components) if isinstance(each.own_count, int)
    ]
    values = [item.demand, *(each.capacity for each in held)]
    if None in values or any(map(fields.CAPACITY.fault, values)):
        return None
    installed = sum(Fraction(known(each.capacity)) * cast(int, each.own_count) for each in held)
    if installed >= known(item.demand):
        return None
    amount = number_text(from_fraction(Fraction(installed)))
    return f"installs {amount}, short of the demand of {number_text(item.demand)}."


def _typed_counts(item: Subsystem | Block) -> list[int | Draft]:
    holders = (item,) if isinstance(item, Block) else item.components
    return [each.own_count for each in holders if each.own_count is not None]


def _typed_design(system: System) -> tuple[Ints, list[str]]:
    """The design, and the limits that it breaks."""
    structure, tree = system.model.structure, system.tree
    nodes = list(structure.walk())
    typed = [_typed_counts(item) for item in structure.items]
    wanted = [any(count != 0 for count in counts) for counts in typed]
    for node in reversed(nodes):
        if (parent := structure.parent[node]) is not None:
            wanted[parent] |= wanted[node]
    faulty = [node for node in sorted(nodes) if typed[node] and own_fault(structure.items[node])]

    # Everything inside an absent block has a count of 0, so that is no fault there.
    absent = {node for node in tree.slot if tree.rules(node).optional and (typed[node] == [0] or not wanted[node])}
    if faulty := [node for node in faulty if wanted[node] or absent.isdisjoint(structure.ancestors(node))]:
        raise ProblemError([_fault(system, node) for node in faulty])
    design, present, objections = np.zeros(system.slots, np.intp), [False] * len(nodes), []
    for node in nodes:
        item, rules, parent = structure.items[node], tree.rules(node), structure.parent[node]
        if parent is not None and not present[parent]:
            continue
        if node in tree.blocks and node not in tree.slot:
            present[node] = True
            continue
        if node in tree.slot:
            copies = typed[node][0] if typed[node] else rules.low * (wanted[node] or not rules.optional)
            design[tree.slot[node]] = count = cast(int, copies)
        elif typed[node] or wanted[node] or not rules.optional:
            count = _place_units(system, node, design)
        else:
            count = 0
        present[node] = count > 0
        if 0 < count < rules.low:
            objections.append(f"{quoted(item.name)} is below its min of {rules.low}.")
        elif isinstance(item.max, int) and count > item.max:
            objections.append(f"{quoted(item.name)} is above its max of {item.max}.")
    system.check_spares(design[: len(system.parts)])
    return design, objections


def _place_units(system: System, node: int, design: Ints) -> int:
    """Enters today's units of one subsystem in the design, and gives their number."""
    subsystem, first = system.problem.subsystems[node], system.first.item(node)
    variants, total = system.model.subsystems[node].variants, 0
    counts = [cast(int, each.own_count or 0) for each in subsystem.components]
    is_typed = bool(_typed_counts(subsystem))
    for places in dict.fromkeys(each.places for each in variants):
        count = max(counts[place] for place in places)
        if is_typed and not count:
            continue
        stated = [
            at for at, each in enumerate(variants) if each.places == places and _is_as_stated(subsystem, each, count)
        ]
        if not stated:
            cause = f"today's vote is {subsystem.own_vote}" if subsystem.own_vote else "none of its votes has that many"
            remedy = "Correct the count, or state today's vote (own_vote)."
            raise ProblemError([_fault(system, node)._replace(cause=f"is {count}, but {cause}. {remedy}")])
        variant = variants[stated[0]]
        design[first + stated[0]] = units = 1 if variant.vote else count or variant.rules.low
        total += units
        if not is_typed:
            break
    return total


def _is_as_stated(subsystem: Subsystem, variant: Variant, count: int) -> bool:
    if variant.vote is None:
        # With no spare the ways are all the same, and only the first is a variant for that count.
        is_spared = (count or cast(int, subsystem.min or 0)) > variant.rules.running
        return not is_spared or subsystem.own_redundancy in ("", variant.rules.model.key)
    vote = safety.parse_vote(subsystem.own_vote) if subsystem.own_vote else variant.vote
    interval = variant.test_interval if subsystem.own_test_interval is None else subsystem.own_test_interval
    return (variant.vote, variant.test_interval) == (vote, interval) and count in (0, vote.channels)


def _fault(system: System, node: int) -> Fault:
    item = system.model.structure.items[node]
    kind, subsystem = ("Block", None) if isinstance(item, Block) else ("Subsystem", node)
    return Fault(f"{place_of(kind, item.name, node)}, own_count", own_fault(item) or "", "own_count", subsystem)
