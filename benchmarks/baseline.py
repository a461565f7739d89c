"""The baseline: HiGHS at its best, through its own interface. Only `Highs.run` is timed, not building the model."""

import itertools
import math
import time
from typing import NamedTuple

import highspy
import numpy as np
from scipy import sparse

from redalloc import Problem

CAP = 5.0
_WORTH_REPEATING = 1.0


class Model(NamedTuple):
    """Minimise offset + cost . y over binaries with lower <= matrix y <= upper."""

    offset: float
    cost: np.ndarray
    matrix: sparse.csc_array
    lower: np.ndarray
    upper: np.ndarray


class Run(NamedTuple):
    seconds: float
    loss: float
    proven: bool


def _budgets(problem: Problem) -> np.ndarray:
    return np.array([float(resource.budget) for resource in problem.resources])


def _uses(problem: Problem, parts) -> np.ndarray:
    return np.array([[float(part.use[resource.name]) for part in parts] for resource in problem.resources])


def _failure_probability(problem: Problem, part) -> float:
    if part.failure_rate is None:
        return float(part.failure_probability)
    return -math.expm1(-float(part.failure_rate * problem.mission_time))


def extra_unit_model(problem: Problem, known_loss: float) -> Model:
    """One binary for each extra unit. The gains fall, so the units need no order between them.

    HiGHS is told the optimum's loss, to remove the counts that lose more than that alone, or gain under 1e-9 of it.
    """
    parts = [subsystem.components[0] for subsystem in problem.subsystems]
    use, budgets = _uses(problem, parts), _budgets(problem)
    qs = [_failure_probability(problem, part) for part in parts]
    fewest = [next(x for x in itertools.count(1) if -math.log1p(-(q**x)) <= known_loss) for q in qs]
    spare = budgets - use @ fewest
    owners, gains = [], []
    for index, (q, low) in enumerate(zip(qs, fewest, strict=True)):
        for count in range(low, low + int((spare / use[:, index]).min() + 1e-9)):
            gain = math.log1p(-(q ** (count + 1))) - math.log1p(-(q**count))
            if gain < 1e-9 * known_loss:
                break
            owners.append(index)
            gains.append(-gain)
    offset = -sum(math.log1p(-(q**low)) for q, low in zip(qs, fewest, strict=True))
    return Model(offset, np.array(gains), sparse.csc_array(use[:, owners]), np.full(len(spare), -np.inf), spare + 1e-7)


def blend_model(problem: Problem) -> Model:
    """One binary for each blend that no other blend of its subsystem dominates."""
    owners, losses, uses = [], [], []
    for index, subsystem in enumerate(problem.subsystems):
        q = np.array([1 - float(part.reliability) for part in subsystem.components])
        counts = np.array(list(itertools.product(range(subsystem.max + 1), repeat=len(q))))
        counts = counts[(counts.sum(1) >= 1) & (counts.sum(1) <= subsystem.max)]
        loss = -np.log1p(-(q**counts).prod(1))
        order = loss.argsort()
        loss, use = loss[order], (counts @ _uses(problem, subsystem.components).T)[order]
        keep = ~np.tril((use[None] <= use[:, None]).all(2), -1).any(1)
        owners += [index] * int(keep.sum())
        losses.append(loss[keep])
        uses.append(use[keep])
    one_each = sparse.csc_array((np.ones(len(owners)), (owners, np.arange(len(owners)))))
    matrix = sparse.vstack([one_each, sparse.csc_array(np.concatenate(uses).T)], format="csc")
    ones, budgets = np.ones(len(problem.subsystems)), _budgets(problem)
    return Model(0.0, np.concatenate(losses), matrix, np.append(ones, -np.inf * budgets), np.append(ones, budgets))


def option_model(problem: Problem, known_loss: float) -> Model:
    """One binary for each count of each alternative, for a most reliable design or for a target.

    HiGHS is told the optimum's loss, to remove the counts that lose more than that alone, or gain under 1e-9 of it.
    """
    limited = [each for each in problem.resources if each.budget is not None]
    names = [each.name for each in limited] + ([problem.goal.minimize] if problem.goal else [])
    owners, losses, uses = [], [], []
    for index, subsystem in enumerate(problem.subsystems):
        for part in subsystem.components:
            q = _failure_probability(problem, part)
            for count in itertools.count(1):
                if (loss := -math.log1p(-(q**count))) <= known_loss * 1.01:
                    owners.append(index)
                    losses.append(loss)
                    uses.append([float(part.use[name]) * count for name in names])
                if loss < 1e-9 * known_loss:
                    break
    one_each = sparse.csc_array((np.ones(len(owners)), (owners, np.arange(len(owners)))))
    cost, rows, upper = np.array(losses), np.array(uses).T, [float(each.budget) + 1e-7 for each in limited]
    if problem.goal:
        allowed = -math.log(problem.goal.target)
        cost, rows, upper = rows[-1], np.vstack([rows[:-1], cost * 1e4 / allowed]), [*upper, 1e4]
    ones, matrix = np.ones(len(problem.subsystems)), sparse.vstack([one_each, sparse.csc_array(rows)], format="csc")
    return Model(0.0, cost, matrix, np.append(ones, np.full(len(upper), -np.inf)), np.append(ones, upper))


def run_highs(model: Model, known_loss: float, presolve: str, cap: float = CAP) -> Run:
    scale = 1e4 / known_loss
    lp = highspy.HighsLp()
    lp.num_row_, lp.num_col_ = model.matrix.shape
    lp.col_cost_, lp.offset_ = model.cost * scale, model.offset * scale
    lp.col_lower_, lp.col_upper_ = np.zeros(lp.num_col_), np.ones(lp.num_col_)
    lp.row_lower_, lp.row_upper_ = model.lower, model.upper
    lp.a_matrix_.start_, lp.a_matrix_.index_ = model.matrix.indptr, model.matrix.indices
    lp.a_matrix_.value_ = model.matrix.data
    lp.integrality_ = [highspy.HighsVarType.kInteger] * lp.num_col_
    solver = highspy.Highs()
    settings = {"output_flag": False, "mip_rel_gap": 0.0, "mip_abs_gap": 0.0, "presolve": presolve, "time_limit": cap}
    for name, value in settings.items():
        solver.setOptionValue(name, value)
    solver.passModel(lp)
    start = time.perf_counter()
    solver.run()
    seconds = time.perf_counter() - start
    proven = solver.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return Run(min(seconds, cap) if proven else max(cap, CAP), solver.getObjectiveValue() / scale, proven)


def best_run(model: Model, known_loss: float) -> Run:
    """The better of the two presolve settings, chosen anew for each problem, and the best of three if it is quick."""
    off = run_highs(model, known_loss, "off")
    on = run_highs(model, known_loss, "on", cap=min(CAP, 1.5 * off.seconds))
    best, presolve = min((off, "off"), (on, "on"))
    repeats = 2 if best.seconds < _WORTH_REPEATING else 0
    return min([best, *(run_highs(model, known_loss, presolve) for _ in range(repeats))])
