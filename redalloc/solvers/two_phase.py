"""Hsieh's two-phase method: a linear programme for the weakest subsystem, then a 0-1 knapsack for the slack.

It goes past the printed text in four ways, which docs/method.md explains: J takes the least over the resources, no
count falls below its min, a subsystem at its max does not hold T down, and a perfect component stays at its min.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from redalloc.checks.variants import redundancy_of
from redalloc.errors import quoted
from redalloc.evaluation.system import System
from redalloc.evaluation.uses import UseTable
from redalloc.knapsack.branch_and_bound import search
from redalloc.knapsack.control import Control
from redalloc.knapsack.incumbents import TIE, Best
from redalloc.knapsack.instance import Amounts, Floats, Ints, Knapsack, spans
from redalloc.limits import NEGLIGIBLE
from redalloc.models.failure_data import is_uncertain
from redalloc.models.formulas import loss_of
from redalloc.models.measures import measure_for
from redalloc.models.redundancy import model_of
from redalloc.problem.definition import Block, Problem
from redalloc.problem.fields import ACTIVE, NETWORK, PARALLEL, SERIES

MAX_J = 3  # As in the paper.
MAX_T = -math.log(NEGLIGIBLE)

# What answered a phase: RedAlloc's "own" solver, "highs", or "fallback", which is its own where HiGHS gave no answer.
Solver = Literal["own", "highs", "fallback"]


@dataclass(frozen=True)
class TwoPhase:
    """The steps of the method, in the paper's symbols. `x` is `x_bar` plus `k`."""

    offset: int
    T: float
    x_star: tuple[float, ...]
    x_bar: tuple[int, ...]
    J: tuple[int, ...]
    k: tuple[int, ...]
    x: tuple[int, ...]
    unreliability: float
    finished: bool = True  # False if Phase II was stopped before it had proven its own choice of k.
    phase_one_solver: Solver = "own"
    phase_two_solver: Solver = "own"


class PhaseTwo(NamedTuple):
    """The model P3. Each option is a subsystem and its k; `limited` names the resource of each row."""

    x_bar: Ints
    J: Ints
    knapsack: Knapsack
    k: Ints
    slack: Amounts
    limited: list[int]


def obstacle(problem: Problem) -> str | None:
    """A sentence on why the method does not apply, or None if it does."""
    if problem.goal:
        return "The two-phase method spends a budget, so it does not apply to a target."
    measure = measure_for(problem)
    if measure.additive or problem.load:
        return f"The two-phase method does not apply to {'a load curve' if problem.load else 'a safety function'}."
    for block in problem.blocks:
        in_series = block.arrangement == SERIES or (
            block.arrangement == PARALLEL and (block.needs or 1) == len(block.members)
        )
        if not in_series or redundancy_of(block).high != 1:
            feature = (
                "has copies" if in_series else "is a network" if block.arrangement == NETWORK else "is in parallel"
            )
            return f"The two-phase method does not apply: it needs a plain series, and {quoted(block.name)} {feature}."
    for subsystem in problem.items:
        if subsystem.min == 0:
            feature = "is optional"
        elif isinstance(subsystem, Block):
            continue
        elif len(subsystem.components) > 1:
            feature = "has alternative components"
        elif subsystem.redundancy != ACTIVE:
            feature = f"is in {model_of(subsystem).label.lower()}"
        elif subsystem.crews or subsystem.demand:
            feature = "has repair crews" if subsystem.crews else "has a demand"
        elif subsystem.components[0].mttr is not None and not measure.long_run:
            feature = "is repaired during the mission"
        elif subsystem.required not in (None, 1):
            feature = "needs more than one unit to work"
        elif subsystem.common_cause:
            feature = "has a common-cause share"
        elif is_uncertain(part := subsystem.components[0]):
            feature = "has an uncertain failure rate"
        elif tuple in map(type, part.use.values()):
            feature = "has a use that is not in proportion to its units"
        else:
            continue
        return (
            "The two-phase method does not apply: it needs one type of component in plain active parallel, "
            f"and {quoted(subsystem.name)} {feature}."
        )
    return None


def ceilings(system: System) -> Ints:
    return np.where(system.units.q > 0, system.high, system.low)


def counts_at(system: System, T: float) -> Floats:
    return np.clip(T / system.units.strength, system.low, ceilings(system))


def phase_one(system: System) -> float:
    """The largest T that the budgets allow: Lemma 2, applied on the stretch of T where the same limits bind."""
    strength, high = system.units.strength, ceilings(system)
    free = (system.low < high).nonzero()[0]
    corners = np.concatenate([system.low[free] * strength[free], high[free] * strength[free]])
    corners = np.unique(np.append(corners[corners < MAX_T], min(MAX_T, (high * strength).max())))
    T = float(corners[-1])
    for row, budget in enumerate(system.budgets):
        if budget is None:
            continue
        use = np.array(system.uses[row], float)
        spare = float(min(budget - system.least_use(row), 10**200))
        if (use * (counts_at(system, T) - system.low)).sum() < spare * (1 - 1e-9):
            continue
        # Bisect for the first corner that is beyond this budget.
        within, beyond = 0, len(corners)
        while within < beyond:
            middle = (within + beyond) // 2
            extra = counts_at(system, corners[middle]) - system.low
            if (use * np.where(extra > 1e-12, extra, 0)).sum() > spare:
                beyond = middle
            else:
                within = middle + 1
        if 0 < beyond < len(corners):
            counts = counts_at(system, (corners[beyond - 1] + corners[beyond]) / 2)
            rising = (system.low < counts) & (counts < high)
            left = spare - use @ (np.where(rising, 0, counts) - system.low)
            if (rate := use[rising] @ (1 / strength[rising])) > 0:
                T = min(T, float(left / rate))
            else:
                T = min(T, float(corners[beyond - 1]))
    return T


def phase_two_model(system: System, x_star: Floats, offset: int) -> PhaseTwo:
    # A whole x* must not be rounded down for being 2.9999999999999996, unless the budget truly is short.
    for x_bar in (np.floor(x_star * (1 + 1e-12)), np.floor(x_star * (1 - 1e-9)), np.floor(x_star) - 1, system.low):
        x_bar = np.maximum(x_bar.astype(np.intp), system.low)
        if system.fits(x_bar, system.budgets):
            break
    x_bar = np.maximum(x_bar - offset, system.low)
    used = system.used(x_bar)
    limited = [row for row, budget in enumerate(system.budgets) if budget is not None]
    slack = [min((system.budgets[row] or 0) - used[row], MAX_J * sum(system.uses[row])) for row in limited]
    table = UseTable([system.resource_uses[row] for row in limited], slack, system.size)
    use = table.least_each
    slacks: Amounts = np.array(slack, table.dtype)
    affordable = np.where(use > 0, slacks[:, None] // np.maximum(use, 1), MAX_J).min(0, initial=MAX_J)
    J = np.minimum(affordable.astype(np.intp), ceilings(system) - x_bar)
    group, k = spans(J + 1)
    knapsack = Knapsack(system.size, group, loss_of(system.units, group, x_bar[group] + k), use[:, group] * k)
    return PhaseTwo(x_bar, J, knapsack, k, slacks, limited)


def phase_two(model: PhaseTwo, control: Control, cutoff: float = math.inf) -> tuple[Ints, bool]:
    """The best k by the exact search, and whether that finished. If no k has a loss below the cutoff, k is 0."""
    incumbent = Best(cutoff)
    outcome = search(model.knapsack, model.slack, incumbent, control)
    return model.k[model.knapsack.starts if incumbent.choice is None else incumbent.choice], outcome.stopped is None


class Phases(NamedTuple):
    """What solves P2 for T, and P3 for k."""

    one: Callable[[System, Control], float]
    two: Callable[[PhaseTwo, Control, float], tuple[Ints, bool]]


OWN_PHASES = Phases(lambda system, _: phase_one(system), phase_two)


def two_phase(system: System, offsets: tuple[int, ...], control: Control, phases: Phases = OWN_PHASES) -> TwoPhase:
    """Runs the method on a system whose minimum design fits. A tie goes to the first offset."""
    T = phases.one(system, control)
    x_star = counts_at(system, T)
    best, best_loss, all_finished = None, math.inf, True
    # The last offset frees the most budget and tends to win, which leaves the others little to search.
    for done, offset in enumerate(reversed(offsets)):
        model = phase_two_model(system, x_star, offset)
        k, finished = phases.two(model, control.share(1 / (len(offsets) - done)), best_loss * (1 + 2 * TIE) + 1e-305)
        all_finished &= finished
        loss = system.loss(model.x_bar + k)
        if loss * (1 - TIE) <= best_loss:
            best, best_loss = (offset, model, k), loss
        if not finished and (control.reason() == "cancelled" or control.is_late()):
            break
    assert best is not None
    offset, model, k = best
    columns = (tuple(column.tolist()) for column in (x_star, model.x_bar, model.J, k, model.x_bar + k))
    x_stars, x_bar, J, ks, x = columns
    return TwoPhase(offset, T, x_stars, x_bar, J, ks, x, -math.expm1(-best_loss), all_finished)
