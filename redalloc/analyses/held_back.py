"""The limits on counts that hold a design back, and what lifting each would buy."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from redalloc.errors import ProblemError
from redalloc.knapsack.control import Control
from redalloc.limits import MAX_UNITS
from redalloc.problem.definition import Block, Problem
from redalloc.problem.fields import ANY
from redalloc.solvers.lean import NEAR_ENOUGH
from redalloc.solvers.result import Result
from redalloc.solvers.solve import solve

_TRIED = 6


class Lift(NamedTuple):
    """The design that is found if the max of these subsystems and blocks, given as nodes, is raised."""

    nodes: tuple[int, ...]
    result: Result


def objective(result: Result) -> float:
    """What the search for this design made as small as it could."""
    if result.life_cycle:
        return result.life_cycle.total
    return float(result.goal.used or 0) if result.goal else result.unreliability or 0.0


def binding_maxes(
    problem: Problem, result: Result, time_limit: float | None, cancel: Callable[[], bool] | None = None
) -> list[Lift]:
    """The max whose lifting buys most, and then several together if that buys more. Each must buy at least 1%.

    Only a max that the design has reached is tried, first those where it fails most. The gains are those of designs
    in hand, so they are true even where the time runs out.
    """
    rows: list[Any] = [*result.subsystems, *result.blocks]
    full = [node for node, item in enumerate(problem.items) if rows and item.max == rows[node].count]
    control, lifts = Control(time_limit, cancel), []
    for node in sorted(full, key=lambda node: -rows[node].share)[:_TRIED]:
        if found := _lifted(problem, [node], control):
            lifts.append(Lift((node,), found))
    ranked = sorted(lifts, key=lambda lift: objective(lift.result))
    nodes = tuple(lift.nodes[0] for lift in ranked)
    candidates = [_modest(problem, lift, control) for lift in ranked[:1]]
    if len(nodes) > 1 and (together := _lifted(problem, nodes, control)):
        now = [*together.subsystems, *together.blocks]
        candidates.append(Lift(tuple(node for node in nodes if now[node].count > rows[node].count), together))
    worthwhile, level = [], objective(result)
    for lift in candidates:
        if lift.nodes and objective(lift.result) < level * (1 - NEAR_ENOUGH):
            worthwhile.append(lift)
            level = objective(lift.result)
    return worthwhile


def _modest(problem: Problem, lift: Lift, control: Control) -> Lift:
    """The lift of one max by a single unit, if that does nearly as well as the lift that is given.

    With no max at all, a search spends the last of a budget on units that gain next to nothing.
    """
    (node,) = lift.nodes
    rows: list[Any] = [*lift.result.subsystems, *lift.result.blocks]
    if rows[node].count - 1 == problem.items[node].max:
        return lift
    found = _lifted(problem, lift.nodes, control, by_one=True)
    does_as_well = found and objective(found) <= objective(lift.result) * (1 + NEAR_ENOUGH)
    return Lift(lift.nodes, found) if found and does_as_well else lift


def _lifted(problem: Problem, nodes: Sequence[int], control: Control, by_one: bool = False) -> Result | None:
    """Where no budget would limit the count, the max is only raised by one. None where the models refuse more units."""
    for boundless in (False,) if by_one else (True, False):
        if control.reason():
            break
        items: list[Any] = list(problem.items)
        for node in nodes:
            unlimited = ANY if isinstance(items[node], Block) else None
            items[node] = replace(items[node], max=unlimited if boundless else min(items[node].max + 1, MAX_UNITS))
        size, share = len(problem.subsystems), control.share(0.4)
        eased = replace(problem, subsystems=tuple(items[:size]), blocks=tuple(items[size:]))
        try:
            found = solve(eased, "exact", time_limit=max(share.remaining, 0), cancel=lambda: bool(control.reason()))
        except ProblemError:
            continue
        return found if found.subsystems else None
    return None
