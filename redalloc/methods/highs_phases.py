"""The two phases as the paper poses them, for a general solver: P2 through SciPy and P3 through PuLP, both on HiGHS."""

from typing import Any

import highspy
import numpy as np
import pulp

from redalloc.methods import two_phase
from redalloc.methods.two_phase import MAX_T, PhaseTwo, ceilings
from redalloc.options.system import System
from redalloc.search.control import Control
from redalloc.search.greedy import greedy_design
from redalloc.search.knapsack import Ints
from redalloc.search.prices import relax

# HiGHS's tolerances are absolute, so gains are scaled until a good design's whole loss is this large.
_SCALED_LOSS = 1e6


def phase_one(system: System) -> float:
    """P2 as a linear programme. A subsystem that T carries past its max is fixed there, and the rest go again."""
    from scipy import optimize, sparse

    strength, high = system.units.strength, ceilings(system)
    limited = [row for row, budget in enumerate(system.budgets) if budget is not None and any(system.uses[row])]
    use = np.array([system.uses[row] for row in limited], float).reshape(len(limited), system.size)
    spare = np.array([float(min((system.budgets[row] or 0) - system.least_use(row), 10**200)) for row in limited])
    # The variables are T and each subsystem's strength above that of its min, so that all are of one scale.
    rows = use / strength
    scale = np.where(spare > 0, np.minimum(spare, rows.sum(1) * MAX_T), rows.min(1, where=rows > 0, initial=np.inf))
    top = min(MAX_T, float((high * strength).max()))
    fixed = high == system.low
    while True:
        free = (~fixed).nonzero()[0]
        if not len(free):
            return top
        weakest = sparse.hstack([np.ones((len(free), 1)), -sparse.identity(len(free))])
        budgets = np.hstack([np.zeros((len(limited), 1)), rows[:, free] / scale[:, None]])
        left = np.maximum(spare - use @ np.where(fixed, high - system.low, 0), 0) / scale
        answer = optimize.linprog(
            np.append(-1.0, np.zeros(len(free))),
            A_ub=sparse.vstack([weakest, sparse.csr_array(budgets)]),
            b_ub=np.concatenate([(system.low * strength)[free], np.minimum(left, 1e15)]),
            bounds=[(0, top)] + [(0, None)] * len(free),
            method="highs",
        )
        if answer.status != 0:  # Numbers too far apart for HiGHS.
            return two_phase.phase_one(system)
        T = float(answer.x[0])
        full = ~fixed & (high * strength <= T * (1 + 1e-12))
        if not full.any():
            return T
        fixed |= full


def phase_one_lp(system: System) -> Any:
    """P2 in the user's own units, with the subsystems that end at their max left out of T."""
    model = pulp.LpProblem("P2", pulp.LpMaximize)
    strength, high, best = system.units.strength.tolist(), ceilings(system).tolist(), two_phase.phase_one(system)
    T = model.add_variable("T", 0, MAX_T)
    model += 1 * T, "weakest"
    counts = []
    for index, low in enumerate(system.low.tolist()):
        full = high[index] * strength[index] < best
        counts.append(model.add_variable(f"x_{index + 1}", high[index] if full else low, high[index]))
        if not full:
            model += T - strength[index] * counts[-1] <= 0, f"subsystem_{index + 1}"
    for row, resource in enumerate(system.problem.resources):
        if system.budgets[row] is not None and any(system.uses[row]):
            terms = [
                (x, float(use * system.steps[row])) for x, use in zip(counts, system.uses[row], strict=True) if use
            ]
            budget: Any = resource.budget
            model += pulp.LpAffineExpression(dict(terms)) <= float(budget), f"resource_{row + 1}"
    return model


def phase_two_milp(model: PhaseTwo, units: list[float]) -> tuple[Any, list[Any], float]:
    """P3, a binary for each option, and the factor on its gains. Each resource's row is multiplied by its unit."""
    knapsack = model.knapsack
    relaxation = relax(knapsack, model.slack, Control())
    good = greedy_design(knapsack, model.slack, relaxation) if relaxation else None
    loss = float(knapsack.loss[knapsack.starts if good is None else good].sum())
    gains = knapsack.loss[knapsack.starts][knapsack.group] - knapsack.loss
    factor = min(_SCALED_LOSS / max(loss, 1e-290), 1e12 / max(float(gains.max()), 1e-290))
    factor = 10.0 ** round(np.log10(factor))
    milp = pulp.LpProblem("P3", pulp.LpMaximize)
    names = zip(knapsack.group.tolist(), model.k.tolist(), strict=True)
    chosen = [milp.add_variable(f"y_{index + 1}_{k}", 0, 1, pulp.LpInteger) for index, k in names]
    milp += pulp.LpAffineExpression(dict(zip(chosen, (gains * factor).tolist(), strict=True))), "gain"
    for index, (start, extra) in enumerate(zip(knapsack.starts.tolist(), model.J.tolist(), strict=True)):
        milp += pulp.lpSum(chosen[start : start + extra + 1]) == 1, f"subsystem_{index + 1}"
    for row, resource in enumerate(model.limited):
        terms = {y: use * units[row] for y, use in zip(chosen, knapsack.use[row].tolist(), strict=True) if use}
        if terms:
            milp += pulp.LpAffineExpression(terms) <= float(model.slack[row]) * units[row], f"resource_{resource + 1}"
    return milp, chosen, factor


def phase_two(model: PhaseTwo, control: Control) -> tuple[Ints, bool]:
    """The best k by HiGHS, and whether that finished. An answer that does not fit exactly is not used."""
    if control.reason():
        return two_phase.phase_two(model, control)
    milp, chosen, _ = phase_two_milp(model, [min(1.0, 1e6 / max(float(slack), 1)) for slack in model.slack])

    def interrupt(_kind: int, _message: str, _out: Any, data_in: Any, _user: Any) -> None:
        data_in.user_interrupt = control.reason() is not None

    kinds = highspy.cb.HighsCallbackType
    milp.solve(
        pulp.HiGHS(
            msg=False,
            gapRel=0,
            gapAbs=0,
            timeLimit=min(max(control.remaining, 0.01), 1e9),
            callbackTuple=(interrupt, None),
            callbacksToActivate=[kinds.kCallbackMipInterrupt, kinds.kCallbackSimplexInterrupt],
            presolve="off",  # It heeds neither the time limit nor an interrupt.
        )
    )
    choice = np.array([(y.varValue or 0) > 0.5 for y in chosen]).nonzero()[0]
    knapsack = model.knapsack
    one_each = np.array_equal(knapsack.group[choice], np.arange(knapsack.size))
    if not one_each or (knapsack.use[:, choice].sum(1) > model.slack).any():
        return two_phase.phase_two(model, control)
    return model.k[choice], milp.solverModel.getModelStatus() == highspy.HighsModelStatus.kOptimal
