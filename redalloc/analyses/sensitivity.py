"""What becomes of a design if one component's failure data is off by a factor."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from redalloc.analyses.next_steps import held_at
from redalloc.checks.checker import check
from redalloc.errors import ProblemError
from redalloc.evaluation.life_cycle import Costs
from redalloc.evaluation.system import System
from redalloc.knapsack.control import Control
from redalloc.knapsack.instance import Floats, Ints
from redalloc.problem.definition import Problem, resource_index
from redalloc.solvers.exact import design_below
from redalloc.solvers.found import PROOF
from redalloc.solvers.goals.life_cycle import cheapest_over_life
from redalloc.solvers.options.catalogue import Catalogue, min_gain_for
from redalloc.solvers.result import Result, design_of
from redalloc.tuning import DEFAULT_TUNING, Tuning

USUAL_FACTOR = 2.0
MOST_SWINGS = 40
_MOST_UNFITTED = 200


class Swing(NamedTuple):
    """The system's failure probability if this component is better, or worse, by the factor.

    `changes` says, for those two cases, whether another design would then be the best. None means not settled.
    """

    subsystem: int
    component: int
    fitted: bool
    better: float
    worse: float
    changes: tuple[bool | None, bool | None] = (None, None)


class Sensitivity(NamedTuple):
    """The widest swings first, then the components that would be fitted only if they were better."""

    factor: float
    unreliability: float
    swings: tuple[Swing, ...]
    left_out: int  # Components with narrower swings, and those not fitted that were not tried.


def sensitivity(
    problem: Problem,
    result: Result,
    factor: float,
    time_limit: float | None,
    cancel: Callable[[], bool] | None = None,
    tuning: Tuning = DEFAULT_TUNING,
) -> Sensitivity:
    """The result must hold a design. Changes of design are sought only if it is proven."""
    system, control = System(check(held_at(problem, result))), Control(time_limit, cancel, tuning=tuning)
    design = design_of(system, result)
    counts = np.array([count for each in result.subsystems for count in each.components])
    owner = np.arange(system.size).repeat(np.diff(edges := system.layout.component_edges))
    better, worse = (_losses_if_off(system, design, counts.nonzero()[0], owner, each) for each in (1 / factor, factor))
    fitted, unfitted = counts.nonzero()[0], (counts == 0).nonzero()[0]
    widest = fitted[np.argsort(better[fitted] - worse[fitted], kind="stable")][:MOST_SWINGS]
    swings, left_out = [], len(counts)

    asked = System(check(problem)) if result.life_cycle and result.status == "optimal" else None

    def changes(part: int, error: float) -> bool | None:
        if result.status != "optimal" or control.reason():
            return None
        if asked:
            return _is_dearer(asked.with_errors(np.array([part]), error), design, control.share(0.25))
        return _is_beaten(system.with_errors(np.array([part]), error), design, result, control.share(0.25))

    for part in [*widest.tolist(), *unfitted[:_MOST_UNFITTED].tolist()]:
        in_use, subsystem = bool(counts[part]), owner.item(part)
        found = (changes(part, 1 / factor), changes(part, factor) if in_use else False)
        left_out -= in_use or found[0] is not None
        if in_use or found[0]:
            figures = system.measure.figure_of(better.item(part)), system.measure.figure_of(worse.item(part))
            swings.append(Swing(subsystem, part - edges[subsystem], in_use, *figures, found))
    return Sensitivity(factor, result.unreliability or 0.0, tuple(swings), left_out)


def _losses_if_off(system: System, design: Ints, fitted: Ints, owner: Ints, factor: float) -> Floats:
    """For each component, the design's loss if that one alone is off. `owner` has the subsystem of each.

    Outside a plain series it is exact for the components with the steepest slopes, which hold the widest swings, and
    taken along its slope for the rest.
    """
    tree, own, loss = system.tree, system.losses(design), system.loss(design)
    totals, changed, waiting = np.full(len(owner), loss), np.zeros(len(owner)), fitted
    while len(waiting):  # A pass changes one component in every subsystem.
        owners, firsts = np.unique(owner[waiting], return_index=True)
        changed[waiting[firsts]] = system.with_errors(waiting[firsts], factor).losses(design)[owners]
        waiting = np.delete(waiting, firsts)
    owners = owner[fitted]
    if tree.flat and system.model.load.is_steady:
        # Sums from both ends, since subtracting a dominant subsystem from the total would lose the rest.
        others = np.append(0, own.cumsum()[:-1]) + np.append(own[::-1].cumsum()[::-1][1:], 0)
        totals[fitted] = others[owners] + changed[fitted]
        return totals
    change = tree.slopes(*tree.losses(own, design), design)[owners] * (changed[fitted] - own[owners])
    totals[fitted] = np.maximum(loss + change, 0)
    for part in fitted[np.argsort(-np.abs(change), kind="stable")[: 3 * MOST_SWINGS]].tolist():
        if system.model.load.is_steady:
            moved = own.copy()
            moved[owner[part]] = changed[part]
            totals[part] = math.fsum(tree.losses(moved, design)[0].take(tree.top).tolist())
        else:
            totals[part] = system.with_errors(np.array([part]), factor).loss(design)
    return totals


def _is_dearer(system: System, design: Ints, control: Control) -> bool | None:
    """Whether another design has a lower life-cycle cost, or this one now misses the target."""
    goal, costs = system.model.goal, Costs.of(system)
    assert goal is not None and costs is not None
    cutoff = math.inf if goal.target is None else system.measure.cutoff_for(goal.target)
    if system.loss(design) >= cutoff:
        return True
    try:
        found, held_back = cheapest_over_life(system, costs, design, cutoff, control)
    except ProblemError:
        return None
    if found.total < costs.total(design) * (1 - PROOF):
        return True
    return False if held_back is None and found.bound >= found.total * (1 - PROOF) else None


def _is_beaten(system: System, design: Ints, result: Result, control: Control) -> bool | None:
    loss = system.loss(design)
    rivals = [(system.budgets, loss * (1 - PROOF))] if loss else []
    if (goal := result.goal) and result.status != "infeasible":
        cutoff = system.measure.cutoff_for(goal.target)
        if loss >= cutoff:
            return True
        row = resource_index(system.problem, goal.minimize)
        if (cheaper := system.used(design)[row] - 1) >= system.least_use(row):
            rivals.append((system.budgets_with(row, cheaper), cutoff))
    settled = True
    for budgets, below in rivals:
        try:
            found = design_below(Catalogue(system, budgets), budgets, below, min_gain_for(below, system), control, True)
        except ProblemError:  # A far worse component has too many counts to hold.
            return None
        if found.design is not None:
            return True
        settled &= not found.stopped
    return False if settled else None
