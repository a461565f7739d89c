"""`evaluate`: scores today's design, as the problem states it."""

import math

import numpy as np

from redalloc.checks.checker import check, place_of
from redalloc.checks.components import shared_rate_cause
from redalloc.errors import Fault, ProblemError, quoted
from redalloc.evaluation.system import System
from redalloc.knapsack.instance import Ints
from redalloc.problem.definition import Block, Problem, Subsystem
from redalloc.problem.fields import OWN_COUNT
from redalloc.problem.figures import listed
from redalloc.problem.numbers import Draft
from redalloc.solvers.result import Result, describe


def evaluate(problem: Problem) -> Result:
    """Scores a design as it stands: each `own_count` that is given, and elsewhere the minimum.

    Args:
        problem: It needs no budget and no max. A subsystem with alternatives and no `own_count` holds its first. An
            optional member is absent unless it, or something inside it, has an `own_count`.

    Returns:
        A result whose `status` is "evaluated". A budget that the design breaks shows as a negative slack.

    Raises:
        ProblemError: The problem is incomplete, or an `own_count` cannot work.
    """
    system = System(check(problem, for_search=False), own_copies=True)
    design, objections = _typed_design(system)
    loss, described = describe(system, design)
    if loss == math.inf:
        objections.insert(0, "The members that are present give the system no way to work.")
    said = objections[:5]
    picked = [
        quoted(each.name)
        for each, row in zip(problem.subsystems, described["subsystems"], strict=True)
        if len(each.components) > 1 and row.count and not _typed_counts(each)
    ]
    if picked:
        said.append(f"Scored the first of the alternatives in {listed(picked)}, where today's count is not given.")
    return Result(status="evaluated", stop_reason="not_searched", message=" ".join(said), **described)


def own_fault(item: Subsystem | Block) -> str | None:
    """Why the units typed for a subsystem, or the copies typed for a block, cannot work."""
    typed = _typed_counts(item)
    if cause := next(filter(None, map(OWN_COUNT.fault, typed)), None):
        return cause
    counts = [count for count in typed if isinstance(count, int)]
    required = item.required if isinstance(item.required, int) else 1
    if counts and sum(counts) < required and (any(counts) or item.min != 0):
        return f"needs at least {required} to work."
    mixes = isinstance(item, Block) or item.mixing
    return "holds several types, but mixing is off." if sum(map(bool, counts)) > 1 and not mixes else None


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
    doubtful = set(system.owner.take(list(system.rates)).tolist())
    design, present, objections = np.zeros(system.slots, np.intp), [False] * len(nodes), []
    for node in nodes:
        item, rules, parent = structure.items[node], tree.rules(node), structure.parent[node]
        if parent is not None and not present[parent]:
            continue
        if node in tree.blocks and node not in tree.slot:
            present[node] = True
            continue
        span = slice(tree.slot[node], tree.slot[node] + 1) if node in tree.slot else system.span(node)
        if typed[node]:
            holders = (item,) if isinstance(item, Block) else item.components
            design[span] = [each.own_count if isinstance(each.own_count, int) else 0 for each in holders]
        elif wanted[node] or not rules.optional:
            design[span.start] = rules.low
        count = int(design[span].sum())
        present[node] = count > 0
        if count > 1 and node in tree.blocks and any(each in doubtful for each in structure.walk(node)):
            raise ProblemError([_fault(system, node)._replace(cause=shared_rate_cause(item.name))])
        if 0 < count < rules.low:
            objections.append(f"{quoted(item.name)} is below its min of {rules.low}.")
        elif isinstance(item.max, int) and count > item.max:
            objections.append(f"{quoted(item.name)} is above its max of {item.max}.")
    return design, objections


def _fault(system: System, node: int) -> Fault:
    item = system.model.structure.items[node]
    kind, subsystem = ("Block", None) if isinstance(item, Block) else ("Subsystem", node)
    return Fault(f"{place_of(kind, item.name, node)}, own_count", own_fault(item) or "", "own_count", subsystem)
