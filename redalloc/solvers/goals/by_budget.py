"""The least life-cycle cost where some block has too many designs to list, by asking for the best design at a budget.

The purchase and the upkeep are one resource here. If the best design within a budget has the failure figure U, no
cheaper design fails less, so none of those has a lower total unless it costs less than the best total minus the price
of U. That is the next budget to ask about. A few budgets are tried first, since a low total makes the steps long.
"""

import math
from collections.abc import Callable

from redalloc.evaluation.system import Budgets, System
from redalloc.knapsack.control import Control
from redalloc.knapsack.instance import Ints
from redalloc.solvers.exact import best_design
from redalloc.solvers.found import SETTLED, Found
from redalloc.solvers.total_cost import CostAnswer

_FIRST_TRIALS = 8  # Each cuts the range that the best budget is sought in by about two fifths.


def least_total_by_budget(
    system: System,
    row: int,
    budgets: Budgets,
    total_of: Callable[[Ints], float],
    price: float,
    cutoff: float,
    control: Control,
) -> CostAnswer:
    """`budgets[row]` is the total to beat, in steps of that resource. `price` is that of a failure figure of 1."""
    step, least, top = float(system.steps[row]), system.least_use(row), budgets[row] or 0
    best = CostAnswer(total=top * step)
    floors = {top: 0.0}  # By budget, the least that the failures of a design within it can cost.

    def ask(budget: int, effort: Control) -> Found:
        nonlocal best
        found = best_design(system, (*budgets[:row], budget, *budgets[row + 1 :]), effort)
        if found.design is not None and found.loss < cutoff and (total := total_of(found.design)) < best.total:
            best = CostAnswer(found.design, total)
        is_hopeless = found.bound >= cutoff or (found.design is None and not found.stopped)
        floors[budget] = math.inf if is_hopeless else price * system.measure.figure_of(found.bound)
        return found

    low, high, centre = least, top, None
    for _ in range(_FIRST_TRIALS):
        high = min(high, int(best.total / step))
        if control.reason() or high - low < 3:
            break
        # The wider side of the best budget so far is split, on a logarithmic scale.
        far = high if centre is None or high * max(low, 1) > centre**2 else low
        trial = round(max(centre or low, 1) ** 0.6 * max(far, 1) ** 0.4)
        before = best.total
        ask(trial, control.limited(control.tuning.effort.first_design))
        if centre is None or best.total < before or floors[centre] == math.inf:
            low, high = (low, high) if centre is None else (centre, high) if trial > centre else (low, centre)
            centre = trial
        else:
            low, high = (low, trial) if trial > centre else (trial, high)

    budget, stopped, proven = top, None, math.inf
    while True:
        floor = max(each for at, each in floors.items() if at >= budget)
        if floor == math.inf or (budget := min(budget, int((best.total * (1 - SETTLED) - floor) / step))) < least:
            return best._replace(bound=min(best.total * (1 - SETTLED), proven))
        if max(each for at, each in floors.items() if at >= budget) > floor:
            continue
        if stopped := stopped or control.reason():
            break
        found = ask(budget, control)
        if not (stopped := found.stopped) and found.design is not None:
            used = system.used(found.design)[row]
            floors[used], proven = floors[budget], min(proven, used * step + floors[budget])
            budget = used - 1
    # Between two budgets that were asked about, a design costs more than the lower and fails no less than the higher.
    edges = [least - 1, *sorted(at for at in floors if least <= at < budget)]
    bounds = ((edge + 1) * step + max(each for at, each in floors.items() if at > edge) for edge in edges)
    return best._replace(bound=min(best.total, proven, *bounds), stopped=stopped)
