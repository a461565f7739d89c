"""The two phases as the paper poses them, for a general solver: P2 through SciPy and P3 through PuLP, both on HiGHS."""

import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import replace
from functools import partial
from typing import Any, TypeVar

import highspy
import numpy as np
import pulp

from redalloc.evaluation.system import System
from redalloc.knapsack.branch_and_bound import search
from redalloc.knapsack.control import Control
from redalloc.knapsack.greedy import greedy_design
from redalloc.knapsack.incumbents import Best
from redalloc.knapsack.instance import Ints, Knapsack
from redalloc.knapsack.prices import relax
from redalloc.solvers import two_phase
from redalloc.solvers.two_phase import MAX_T, Phases, PhaseTwo, Solver, TwoPhase, ceilings

# HiGHS's tolerances are absolute, so gains are scaled until a good design's whole loss is this large.
_SCALED_LOSS = 1e6
# Above this many subsystems, the simplex method and PuLP's model building take too long to leave to themselves.
_LARGE = 200
_POLL, _GRACE = 0.01, 0.05

Answer = TypeVar("Answer")


def two_phase_on_highs(system: System, offsets: tuple[int, ...], control: Control) -> TwoPhase:
    """Runs the method on HiGHS, and says in the steps which solver answered each phase.

    HiGHS gives no answer if it is stopped too early, or if the numbers are too far apart for its tolerances. RedAlloc's
    own solver then takes that phase. With two offsets, Phase II counts as HiGHS's only if no offset fell back.
    """
    first: set[Solver] = set()
    second: set[Solver] = set()

    def one(system: System, control: Control) -> float:
        T = phase_one(system, control)
        first.add("fallback" if T is None else "highs")
        return two_phase.phase_one(system) if T is None else T

    def two(model: PhaseTwo, control: Control, cutoff: float) -> tuple[Ints, bool]:
        k, finished, solver = _phase_two(model, control, cutoff)
        second.add(solver)
        return k, finished

    steps = two_phase.two_phase(system, offsets, control, Phases(one, two))
    solver: Solver = "fallback" if "fallback" in second else "highs" if "highs" in second else "own"
    return replace(steps, phase_one_solver=first.pop(), phase_two_solver=solver)


def _until_stopped(
    control: Control, work: Callable[[], Answer], stop: Callable[[], None] = lambda: None
) -> Answer | None:
    """The work's answer, or None if it was stopped and gave none in time.

    HiGHS can go for seconds without a look at its interrupt, so it runs in a thread that is left to end by itself.
    """
    pool = ThreadPoolExecutor(1, "HiGHS")
    future = pool.submit(work)
    pool.shutdown(wait=False)
    try:
        while not control.reason() and not future.done():
            wait([future], _POLL)
    finally:
        stop()
    return future.result() if wait([future], _GRACE).done else None


def phase_one(system: System, control: Control | None = None) -> float | None:
    """T from P2 as a linear programme, or None if HiGHS gives no answer.

    A subsystem that T carries past its max is fixed there, and the programme is solved again for the rest.
    """
    from scipy import optimize, sparse

    control = control or Control()
    strength, high = system.units.strength, ceilings(system)
    limited = [row for row, budget in enumerate(system.budgets) if budget is not None and any(system.uses[row])]
    use = np.array([system.uses[row] for row in limited], float).reshape(len(limited), system.size)
    spare = np.array([float(min((system.budgets[row] or 0) - system.least_use(row), 10**200)) for row in limited])
    # The variables are T and each subsystem's strength above that of its min, so that all are of one scale.
    rows = use / strength
    scale = np.where(spare > 0, np.minimum(spare, rows.sum(1) * MAX_T), rows.min(1, where=rows > 0, initial=np.inf))
    top = min(MAX_T, float((high * strength).max()))
    fixed = high == system.low
    while not control.reason():
        free = (~fixed).nonzero()[0]
        if not len(free):
            return top
        weakest = sparse.hstack([np.ones((len(free), 1)), -sparse.identity(len(free))])
        budgets = np.hstack([np.zeros((len(limited), 1)), rows[:, free] / scale[:, None]])
        left = np.maximum(spare - use @ np.where(fixed, high - system.low, 0), 0) / scale
        programme = partial(
            optimize.linprog,
            np.append(-1.0, np.zeros(len(free))),
            A_ub=sparse.vstack([weakest, sparse.csr_array(budgets)]),
            b_ub=np.concatenate([(system.low * strength)[free], np.minimum(left, 1e15)]),
            bounds=[(0, top)] + [(0, None)] * len(free),
            method="highs-ipm" if system.size > _LARGE else "highs",
        )
        answer = _until_stopped(control, programme)
        if answer is None or answer.status != 0:  # Stopped, or numbers too far apart for HiGHS.
            break
        T = float(answer.x[0])
        full = ~fixed & (high * strength <= T * (1 + 1e-12))
        if not full.any():
            return T
        fixed |= full
    return None


def _weighted_sum(weights: list[float], variables: list[Any]) -> Any:
    """By PuLP's operators, since versions 3 and 4 construct an expression differently."""
    return pulp.lpSum(weight * variable for weight, variable in zip(weights, variables, strict=True) if weight)


def _maximising(name: str, negated: bool) -> tuple[Any, int]:
    """An empty model, and the sign of its objective. If `negated`, it minimises the negative, to the same end."""
    return pulp.LpProblem(name, pulp.LpMinimize if negated else pulp.LpMaximize), -1 if negated else 1


def phase_one_lp(system: System, negated: bool = False) -> Any:
    """P2 in the user's own units, with the subsystems that end at their max left out of T."""
    model, sign = _maximising("P2", negated)
    strength, high, best = system.units.strength.tolist(), ceilings(system).tolist(), two_phase.phase_one(system)
    T = model.add_variable("T", 0, MAX_T)
    model += sign * T, "weakest"
    counts = []
    for index, low in enumerate(system.low.tolist()):
        full = high[index] * strength[index] < best
        counts.append(model.add_variable(f"x_{index + 1}", high[index] if full else low, high[index]))
        if not full:
            model += T - strength[index] * counts[-1] <= 0, f"subsystem_{index + 1}"
    for row, resource in enumerate(system.model.resources):
        if resource.budget is not None and any(system.uses[row]):
            uses = [float(use * system.steps[row]) for use in system.uses[row]]
            model += _weighted_sum(uses, counts) <= float(resource.budget), f"resource_{row + 1}"
    return model


def phase_two_milp(model: PhaseTwo, units: list[float], negated: bool = False) -> tuple[Any, list[Any], float]:
    """P3, a binary for each option, and the factor on its gains. Each resource's row is multiplied by its unit."""
    knapsack = model.knapsack
    relaxation = relax(knapsack, model.slack, Control())
    good = greedy_design(knapsack, model.slack, relaxation) if relaxation else None
    loss = float(knapsack.loss[knapsack.starts if good is None else good].sum())
    gains = knapsack.loss[knapsack.starts][knapsack.group] - knapsack.loss
    factor = min(_SCALED_LOSS / max(loss, 1e-290), 1e12 / max(float(gains.max()), 1e-290))
    factor = 10.0 ** round(np.log10(factor))
    milp, sign = _maximising("P3", negated)
    names = zip(knapsack.group.tolist(), model.k.tolist(), strict=True)
    chosen = [milp.add_variable(f"y_{index + 1}_{k}", 0, 1, pulp.LpInteger) for index, k in names]
    milp += _weighted_sum((sign * gains * factor).tolist(), chosen), "gain"
    for index, (start, extra) in enumerate(zip(knapsack.starts.tolist(), model.J.tolist(), strict=True)):
        milp += pulp.lpSum(chosen[start : start + extra + 1]) == 1, f"subsystem_{index + 1}"
    for row, resource in enumerate(model.limited):
        uses = [use * units[row] for use in knapsack.use[row].tolist()]
        if any(uses):
            milp += _weighted_sum(uses, chosen) <= float(model.slack[row]) * units[row], f"resource_{resource + 1}"
    return milp, chosen, factor


def _open_part(model: PhaseTwo, control: Control) -> tuple[PhaseTwo, Ints, Ints]:
    """P3 less the options that cannot beat a short search's design, and the subsystems that this leaves no choice.

    Also gives that design's k for every subsystem, which is final for those, and the numbers of the others.
    """
    knapsack, incumbent = model.knapsack, Best()
    search(knapsack, model.slack, incumbent, control.share(0.1, at_most=0.5))
    relaxation, good = relax(knapsack, model.slack, control), incumbent.choice
    assert relaxation is not None and good is not None, "k = 0 always fits"
    alive = relaxation.reduced <= incumbent.loss * (1 + 1e-9) - relaxation.bound
    alive[good] = True
    choices = np.add.reduceat(alive, knapsack.starts, dtype=np.intp)
    free = (choices > 1).nonzero()[0]
    kept = (alive & (choices > 1)[knapsack.group]).nonzero()[0]
    part = Knapsack(len(free), free.searchsorted(knapsack.group[kept]), knapsack.loss[kept], knapsack.use[:, kept])
    slack = model.slack - knapsack.use[:, good[choices == 1]].sum(1)
    return (
        PhaseTwo(model.x_bar[free], choices[free] - 1, part, model.k[kept], slack, model.limited),
        model.k[good],
        free,
    )


def _phase_two(model: PhaseTwo, control: Control, cutoff: float) -> tuple[Ints, bool, Solver]:
    """The best k, whether it is proven, and which solver found it."""
    part, k, free = model, np.zeros(model.knapsack.size, np.intp), np.arange(model.knapsack.size)
    if model.knapsack.size > _LARGE and not control.reason():
        part, k, free = _open_part(model, control)
    if not len(free):  # The reduction of a large problem has left HiGHS nothing to choose.
        return k, True, "own"
    stop = threading.Event()
    answer = (
        None if control.reason() else _until_stopped(control, partial(_run, part, control.remaining, stop), stop.set)
    )
    if answer is None:
        return *two_phase.phase_two(model, control, cutoff), "fallback"
    k[free], finished = answer
    return k, finished, "highs"


def _run(model: PhaseTwo, seconds: float, stop: threading.Event) -> tuple[Ints, bool] | None:
    """HiGHS's k and whether it is proven, or None unless it fits exactly."""
    milp, chosen, _ = phase_two_milp(model, [min(1.0, 1e6 / max(float(slack), 1)) for slack in model.slack])
    if stop.is_set():
        return None

    def interrupt(_kind: int, _message: str, _out: Any, data_in: Any, _user: Any) -> None:
        data_in.user_interrupt = stop.is_set()

    kinds = highspy.cb.HighsCallbackType
    milp.solve(
        pulp.HiGHS(
            msg=False,
            gapRel=0,
            gapAbs=0,
            timeLimit=min(max(seconds, 0.01), 1e9),
            callbackTuple=(interrupt, None),
            callbacksToActivate=[kinds.kCallbackMipInterrupt, kinds.kCallbackSimplexInterrupt],
            presolve="off",  # It heeds neither the time limit nor an interrupt.
        )
    )
    choice = np.array([(y.varValue or 0) > 0.5 for y in chosen]).nonzero()[0]
    knapsack = model.knapsack
    one_each = np.array_equal(knapsack.group[choice], np.arange(knapsack.size))
    if not one_each or (knapsack.use[:, choice].sum(1) > model.slack).any():
        return None
    return model.k[choice], milp.solverModel.getModelStatus() == highspy.HighsModelStatus.kOptimal
