"""The loss -ln R of a subsystem of identical units. No tail is ever found as 1 minus something near 1."""

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from redalloc.knapsack.instance import Floats, Ints
from redalloc.limits import MAX_UNITS
from redalloc.models.failure_data import MAX_CUMULATIVE_HAZARD
from redalloc.models.redundancy import ACTIVE
from redalloc.models.redundancy.active import parallel_losses
from redalloc.models.rules import Redundancy
from redalloc.models.units import Rules, Terms, Units, strength_of

_FEW_SPARES = 12  # A Markov chain with no more is as quick to solve as a formula.
_CHAIN_NOISE = 2e-12  # The relative rounding error of a long chain's loss.


def is_plain(rules: Redundancy) -> bool:
    """Whether the units are active and independent, and one is enough."""
    return rules.model is ACTIVE and rules.required == 1 and not rules.common_cause and not rules.chain


def _terms(rules: Redundancy) -> tuple[float, ...]:
    independent, switch = 1 - rules.common_cause, rules.switch_reliability
    shared = rules.common_cause + rules.required * independent * (1 - switch)
    numbers = independent, shared, switch, rules.waiting_rate, rules.start_failure
    return rules.required, rules.running, *map(float, numbers), rules.crews or math.inf, rules.repairs


def rules_of(every: Sequence[Redundancy]) -> Rules:
    """The same rules as arrays."""
    places = {rules: place for place, rules in enumerate(dict.fromkeys(every))}
    formulas = tuple(dict.fromkeys(rules.formula for rules in places))
    terms = Terms(*np.array([_terms(rules) for rules in places]).T)
    table = Rules(terms, np.array([formulas.index(rules.formula) for rules in places]), formulas)
    return table.take(np.array([places[rules] for rules in every]))


@lru_cache(1024)
def terms_of(rules: Redundancy) -> Terms:
    """With one entry, which stands for any number of cases."""
    return Terms(*np.array([_terms(rules)]).T)


def plain_units(q: Floats, cumulative_hazard: Floats) -> Units:
    size = len(q)
    return Units(q, cumulative_hazard, strength_of(q, cumulative_hazard), np.ones(size, np.intp), np.zeros(size), None)


def units_with(rules: Rules, loss: Floats) -> Units:
    """Units that each have one of these finite losses on their own, each under its own rules."""
    terms = rules.terms
    cumulative_hazard = loss * terms.independent
    capped = np.minimum(cumulative_hazard, MAX_CUMULATIVE_HAZARD)
    # Units that wait or are repaired during the mission can outlast any cumulative hazard.
    cumulative_hazard = np.where((terms.waiting_rate < 1) | (terms.repairs > 0), cumulative_hazard, capped)
    q = -np.expm1(-capped)
    return Units(
        q, cumulative_hazard, strength_of(q, capped), terms.required.astype(np.intp), loss * terms.shared, rules
    )


def units_of(rules: Redundancy, loss: Floats) -> Units:
    """Units that each have one of these finite losses, all under the same rules. A copy of a block is such a unit."""
    if is_plain(rules):
        loss = np.minimum(loss, MAX_CUMULATIVE_HAZARD)
        return plain_units(-np.expm1(-loss), loss)
    first = np.zeros(len(loss), np.intp)
    return units_with(Rules(terms_of(rules).take(first), first, (rules.formula,)), loss)


def loss_of(units: Units, kind: Ints, count: Ints) -> Floats:
    """The loss of `count` units of each of these kinds."""
    if units.rules is None:
        return parallel_losses(units.q.take(kind), units.strength.take(kind), count)
    terms, formula, formulas = units.rules
    loss, formula = units.shared.take(kind), formula.take(kind)
    for place, each in enumerate(formulas):
        if len(at := (formula == place).nonzero()[0]):
            some = kind.take(at)
            loss[at] += each.losses(terms.take(some), units.cumulative_hazard.take(some), count.take(at))
    return loss


def copies_loss(rules: Redundancy, loss: Floats, count: Ints) -> Floats:
    """The loss of `count` copies that each have this loss. Copies that cannot work have an infinite one."""
    # With no spare, each copy's own failures count, but a common cause counts only once.
    result = loss * float(rules.required - (rules.required - 1) * rules.common_cause)
    if len(spared := ((count > rules.required) & (loss < np.inf)).nonzero()[0]):
        result[spared] = loss_of(units_of(rules, loss[spared]), np.arange(len(spared)), count[spared])
    return result


def copies_slope(rules: Redundancy, loss: Floats, count: Ints) -> Floats:
    """How fast `copies_loss` rises with a copy's finite loss. It never falls, and is at most `required`."""
    units, terms = units_of(rules, loss), terms_of(rules)
    own = loss_of(units._replace(shared=np.zeros(len(loss))), np.arange(len(loss)), count)
    # The share of the working states that have no spare left, in which a failure is the last.
    last = np.exp(np.minimum(rules.model.log_no_spare_left(terms, units.cumulative_hazard, count) + own, 0))
    return terms.shared + terms.required * terms.independent * terms.switch * np.where(count > rules.required, last, 1)


def most_spares(units: Units) -> Ints:
    """For each kind of unit, the most spares for which its loss is worked out."""
    if units.rules is None:
        return np.full(len(units.q), MAX_UNITS)
    return np.array([each.most_spares or MAX_UNITS for each in units.rules.formulas]).take(units.rules.formula)


def least_losses(units: Units, top: Ints) -> Floats:
    """For each kind of unit, a loss that no count up to `top` is below. It is that of `top`, where that is quick."""
    quick = ((most_spares(units) == MAX_UNITS) | (top - units.required <= _FEW_SPARES)).nonzero()[0]
    floor = units.shared.copy()
    floor[quick] = loss_of(units, quick, top.take(quick))
    return floor


def reach_of(units: Units, low: Ints, top: Ints, level: float) -> Ints:
    """For each kind of unit, the count from `low` to `top` beyond which the loss falls by no more than `level`."""
    needed = math.log(2 / min(level, 0.5))
    guess = np.ceil(needed / np.maximum(units.strength, needed / MAX_UNITS)).astype(np.intp)
    if units.rules is None:
        return np.minimum(np.maximum(guess, low), top)
    is_chain, floor = most_spares(units) < MAX_UNITS, least_losses(units, top)
    levels_off = np.array([each.may_level_off for each in units.rules.formulas]).take(units.rules.formula)
    if len(at := (levels_off & (top - units.required > _FEW_SPARES)).nonzero()[0]):
        some_way = np.minimum(top[at], units.required[at] + 5 * _FEW_SPARES)
        at = at[loss_of(units, at, some_way) > floor[at] + level]
        floor[at] = loss_of(units, at, top[at])
    floor = floor * (1 + _CHAIN_NOISE * is_chain)
    lowest, highest = low.copy(), top.copy()
    probe = np.clip(np.where(is_chain, np.minimum(guess, _FEW_SPARES), guess) + units.required, lowest, highest)
    while len(unsettled := (lowest < highest).nonzero()[0]):
        count = probe[unsettled]
        enough = loss_of(units, unsettled, count) - floor[unsettled] <= level
        highest[unsettled[enough]], lowest[unsettled[~enough]] = count[enough], count[~enough] + 1
        lowest = np.minimum(lowest, highest)
        probe = np.minimum((lowest + highest) // 2, np.maximum(2 * lowest - units.required, lowest))
    return highest


def either_loss(first: Floats, second: Floats) -> Floats:
    """The loss of two independent parts in parallel. An absent part has an infinite loss."""
    fails_first = -np.expm1(-first)
    fails = fails_first * -np.expm1(-second)
    loss = -np.log1p(-np.minimum(fails, 0.5))
    if len(weak := (fails > 0.5).nonzero()[0]):
        loss[weak] = -np.logaddexp(-first[weak], np.log(fails_first[weak]) - second[weak])
    return loss
