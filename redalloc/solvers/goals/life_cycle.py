"""The design with the least life-cycle cost, within the budgets and any target."""

import math
from fractions import Fraction

import numpy as np

from redalloc.evaluation.designs import lightest_design
from redalloc.evaluation.life_cycle import Costs
from redalloc.evaluation.system import System
from redalloc.evaluation.uses import ResourceUse
from redalloc.knapsack.control import Control, Stopped
from redalloc.knapsack.instance import Ints, spans
from redalloc.limits import NEGLIGIBLE
from redalloc.solvers.conclusion import limit_message, no_design
from redalloc.solvers.exact import design_below
from redalloc.solvers.found import PROOF, Found
from redalloc.solvers.goals.by_budget import least_total_by_budget
from redalloc.solvers.options.catalogue import Catalogue, min_gain_for
from redalloc.solvers.options.listing import MOST_OPTIONS, TooManyToList, list_options
from redalloc.solvers.result import Reason, Result, describe
from redalloc.solvers.target_goal import meet_target
from redalloc.solvers.total_cost import CostAnswer, CostQuestion, least_total
from redalloc.solvers.varying_load import least_expected_cost

# Upkeep counts as one more resource, in this many whole steps, so that no option is pruned which costs less to keep.
_UPKEEP_STEPS = 2**45
_ROUGH = 1e9  # A first search of blocks and blends leaves out gains this many times larger, and gives a low ceiling.


def least_life_cycle_cost(system: System, control: Control) -> Result:
    goal, costs = system.model.goal, Costs.of(system)
    assert goal is not None and costs is not None
    cutoff = math.inf if goal.target is None else system.measure.cutoff_for(goal.target)
    start = _any_design(system, cutoff, control)
    if start.design is None:
        if goal.target is None or start.stopped:
            return no_design(system.problem, start.stopped)
        missed = meet_target(system, goal, control)  # It says what holds the target back.
        return no_design(system.problem, "time_limit") if missed.subsystems else missed
    found, held_back = cheapest_over_life(system, costs, start.design, cutoff, control)
    assert found.design is not None
    described = describe(system, found.design)[1]
    if any(resource.slack and resource.slack < 0 for resource in described["resources"]):
        raise AssertionError("The search returned a design that breaks a budget.")
    total, message = described["life_cycle"].total, ""
    reason: Reason = "proven" if found.bound >= total * (1 - PROOF) else found.stopped or "memory"
    bound = total if reason == "proven" else found.bound
    if held_back is not None:
        reason, bound, message = "unit_limit", 0.0, limit_message(system, held_back)
    described["life_cycle"] = described["life_cycle"]._replace(total_bound=bound)
    return Result(
        status="optimal" if reason == "proven" else "feasible", stop_reason=reason, message=message, **described
    )


def _any_design(system: System, cutoff: float, control: Control) -> Found:
    design = lightest_design(system, system.budgets)
    if system.fits(design, system.budgets) and (loss := system.loss(design)) < cutoff:
        return Found(design, loss)
    min_gain = min_gain_for(max(min(cutoff, 1.0), NEGLIGIBLE**2), system)
    return design_below(Catalogue(system, system.budgets), system.budgets, cutoff, min_gain, control.unwatched(), True)


def cheapest_over_life(
    system: System, costs: Costs, design: Ints, cutoff: float, control: Control
) -> tuple[CostAnswer, int | None]:
    """Starts from a design that fits and meets the cutoff. Also gives any node that the limit on units holds back.

    Each search takes its ceiling, and so its budget for the purchase, from the best design of the one before.
    """
    best, held_back = CostAnswer(design, costs.total(design)), None
    coarseness = _ROUGH if system.mixed or not system.tree.flat else 1.0
    while best.bound < best.total * (1 - PROOF / 2):
        before = best.total
        min_gain = coarseness * min_gain_for(
            min(best.total / costs.failing if costs.failing else 1.0, cutoff, 1.0), system
        )
        try:
            found, held_back = _search(system, costs, best.total, cutoff, min_gain, control)
        except Stopped as stop:
            return best._replace(stopped=stop.reason), None
        if (
            found.design is not None
            and (total := costs.total(found.design)) < best.total
            and system.loss(found.design) < cutoff
        ):
            best = best._replace(design=found.design, total=total)
        if coarseness == 1 or cutoff == math.inf:  # Else an option that was left out may be what meets the target.
            best = best._replace(bound=max(best.bound, min(found.bound, best.total)))
        if found.stopped or (coarseness == 1 and best.total > before / 2):
            return best._replace(stopped=found.stopped), held_back
        coarseness = 1.0
    return best, held_back


def _search(
    system: System, costs: Costs, ceiling: float, cutoff: float, min_gain: float, control: Control
) -> tuple[CostAnswer, int | None]:
    row, affordable = costs.row, int(Fraction(ceiling) / system.steps[costs.row]) + 1
    budgets = system.budgets_with(row, min(affordable, affordable if (own := system.budgets[row]) is None else own))
    catalogue = Catalogue(system, budgets)
    if costs.has_upkeep:
        upkeep, most = _upkeep_as_a_resource(system, costs, catalogue.reach(min_gain), ceiling)
        system, budgets = system.with_resource(upkeep), (*budgets, most)
        catalogue = Catalogue(system, budgets)
    prices = np.zeros(len(catalogue.limited))
    for each in (row, len(budgets) - 1) if costs.has_upkeep else (row,):
        prices[catalogue.limited.index(each)] = float(system.steps[each])
    load, shortfall = system.model.load, min_gain * (system.size + len(system.tree.slot))
    # Past this many options of one block, a series of ordinary searches is quicker, where the load allows one.
    most_options = 7 * control.tuning.listing.few_options if load.is_steady else MOST_OPTIONS
    try:
        listing = list_options(catalogue, min_gain, control, most_options)
    except TooManyToList:
        if not load.is_steady:
            raise
        found, shortfall = _by_budget(system, costs, ceiling, cutoff, control), 0.0
    else:
        spent = [each.options.spend(prices) for each in listing.groups]
        question = CostQuestion(listing, spent, catalogue.budget(budgets), costs.failing, ceiling, cutoff)
        found = (
            least_total(question, control) if load.is_steady else least_expected_cost(question, load.weights, control)
        )
    may_be_held = system.may_need_many_units() or not system.tree.flat
    parts, blocks = catalogue.held_back(min_gain) if may_be_held else ([], [])
    held_back = next(iter([*system.owner.take(parts).tolist(), *blocks]), None)
    return found._replace(bound=max(found.bound - costs.failing * shortfall, 0.0)), held_back


def _by_budget(system: System, costs: Costs, ceiling: float, cutoff: float, control: Control) -> CostAnswer:
    """If there is any upkeep, it is the system's last resource, and the purchase is added to it."""
    purchase = system.resource_uses[costs.row]
    step, upkeep = Fraction(ceiling) / _UPKEEP_STEPS, system.resource_uses[-1] if costs.has_upkeep else None

    def together(part: int, count: int) -> int:
        return int(purchase.of(part, count) * purchase.step / step) + (upkeep.of(part, count) if upkeep else 0)

    lists = [purchase.listed, upkeep.listed if upkeep else {}]
    lengths = {part: max(len(each.get(part, ())) for each in lists) for part in {*lists[0], *lists[1]}}
    listed = {part: [together(part, count) for count in range(length + 1)] for part, length in lengths.items()}
    spending = ResourceUse.of_steps(step, [together(part, 1) for part in range(len(system.parts))], listed)
    budgets = (*system.budgets, _UPKEEP_STEPS)
    row, system = len(budgets) - 1, system.with_resource(spending)
    return least_total_by_budget(system, row, budgets, costs.total, costs.failing, cutoff, control)


def _upkeep_as_a_resource(system: System, costs: Costs, reach: Ints, ceiling: float) -> tuple[ResourceUse, int]:
    """Its uses, rounded down so that bounds hold, and a budget that no design below the ceiling passes."""
    every, step = np.arange(len(system.parts)), ceiling / _UPKEEP_STEPS

    def in_steps(parts: Ints, count: Ints) -> list[int]:
        return np.floor(np.minimum(costs.upkeep(parts, count) / step, 2 * _UPKEEP_STEPS)).astype(np.int64).tolist()

    # Where spares wait or repairs queue, the upkeep is not in proportion to the units.
    uneven = costs.in_chain.nonzero()[0]
    lengths = (reach - system.part_low + 1).take(uneven)
    run, spares = spans(lengths)
    totals = iter(in_steps(uneven.take(run), system.part_low.take(uneven.take(run)) + spares))
    listed = {}
    for part, length in zip(uneven.tolist(), lengths.tolist(), strict=True):
        own = [next(totals) for _ in range(length)]
        listed[part] = np.maximum.accumulate([0, *own[:1] * (system.part_low.item(part) - 1), *own, own[-1]]).tolist()
    each = in_steps(every, np.where(costs.in_chain, system.part_low, 1))
    return ResourceUse.of_steps(Fraction(step), each, listed), _UPKEEP_STEPS
