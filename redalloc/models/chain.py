"""The Markov chain of one subsystem, which covers standby, failure to start, repair and crews.

Its state j is the number of failed units, out of x, of which c must run. Running units fail at the rate λ, and the
other x - c - j at `waiting_rate` times that; active redundancy is the case where that is 1. When a running unit fails,
spares are called in turn, and each that does not start counts as failed too. min(j, crews) units are under repair.
Only sums and products of positive numbers are formed, so a tail of 1e-30 keeps all its digits.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from redalloc.knapsack.instance import Floats, Ints
from redalloc.limits import MAX_LONG_RUN_SPARES, MAX_MISSION_SPARES
from redalloc.models.units import Formula, Terms, loss_from_tails

_NUMBERS_AT_ONCE = 500_000  # Batches of this size stay in the processor's cache.
_TAYLOR_TERMS = 14  # With a step that holds a quarter of a transition at most, the rest is below 1e-20.


class LongRun(NamedTuple):
    """The long-run figures of some chains. Frequencies are in units of a running unit's failure rate."""

    loss: Floats
    outages: Floats  # How often the subsystem goes down, for each unit of time that it is up.
    repairs: Floats  # How often a unit fails, and so how often one is repaired.


def long_run(terms: Terms, cumulative_hazard: Floats, count: Ints) -> LongRun:
    """`cumulative_hazard` is -ln of the availability of one unit on its own, which is ln(1 + MTTR / MTBF)."""
    found = np.empty((3, len(count)))
    for cases in _batches(count + 1, 1):
        found[:, cases] = _long_run(terms.take(cases), np.expm1(cumulative_hazard[cases]), count[cases])
    return LongRun(*found)


def long_run_losses_at(terms: Terms, cumulative_hazard: Floats, count: Ints, needed: Ints) -> Floats:
    """The long-run losses if only each of the numbers `needed` must work, with a row for each."""
    found = np.empty((len(needed), len(count)))
    for cases in _batches(count + 1, 1):
        ratio = np.expm1(cumulative_hazard[cases])
        logs, last_up = _log_chances(terms.take(cases), ratio, count[cases])[0], count[cases] - needed[:, None]
        log_up = np.take_along_axis(np.logaddexp.accumulate(logs), last_up, 0)
        log_down = np.take_along_axis(np.logaddexp.accumulate(logs[::-1])[::-1], last_up + 1, 0)
        found[:, cases] = np.logaddexp(0, log_down - log_up) * (ratio > 0)
    return found


def _long_run(terms: Terms, ratio: Floats, count: Ints) -> LongRun:
    (logs, flow), last_up = _log_chances(terms, ratio, count), (count - terms.required).astype(np.intp)
    is_up = np.arange(len(logs))[:, None] <= last_up
    log_up, log_down = (_log_sum(np.where(side, logs, -np.inf)) for side in (is_up, ~is_up))
    loss = np.logaddexp(0, log_down - log_up) * (ratio > 0)
    outages = flow[last_up, np.arange(len(count))] * np.exp(-log_up) * ((ratio > 0) | (last_up == 0))
    repairs = (flow * np.exp(logs[:-1] - np.logaddexp(log_up, log_down))).sum(0)
    return LongRun(loss, outages, repairs)


def _log_chances(terms: Terms, ratio: Floats, count: Ints) -> tuple[Floats, Floats]:
    """For each state, ln of its chance over that of the last working state, and the flow of failures across its cut.

    As j falls only by one, the flow up across the cut between j and j + 1 equals the repairs that come back.
    """
    failed = np.arange(count.max())[:, None]
    waiting = np.maximum(count - terms.running - failed, 0)
    running = np.minimum(terms.running, np.maximum(count - failed, 0))
    repairing = np.minimum(failed + 1, terms.crews)
    ageing = waiting * terms.waiting_rate
    flow = running + ageing  # Up across each cut, over the chance of the state just below it.
    if terms.start_failure.any():
        # The calls that pass one cut pass the next too, if a spare is left and it does not start.
        calls, passed_on = running[0], (waiting > 0) * terms.start_failure * repairing / np.maximum(ratio, 1e-150)
        for state in range(1, min(int((count - terms.running).max()) + 1, len(flow))):
            calls = running[state] + passed_on[state - 1] * (calls / np.maximum(flow[state - 1], 1e-300))
            flow[state] = calls + ageing[state]
    step = np.maximum(ratio, 1e-150 * (terms.start_failure > 0)) * flow / repairing
    last_up = (count - terms.required).astype(np.intp)
    with np.errstate(divide="ignore"):
        log_step = np.where(failed < count, np.log(np.maximum(step, 1e-320)), -np.inf)
    # Logarithms are summed outwards from the last working state, so that those which matter stay small and exact.
    logs = np.zeros((len(failed) + 1, len(count)))
    logs[1:] = np.where(failed >= last_up, log_step, 0).cumsum(0)
    logs[:-1] -= np.where(failed < last_up, log_step, 0)[::-1].cumsum(0)[::-1]
    return logs, flow


def _log_sum(logs: Floats) -> Floats:
    largest = logs.max(0)
    return largest + np.log(np.exp(logs - largest).sum(0))


def mission_losses(terms: Terms, cumulative_hazard: Floats, count: Ints) -> Floats:
    """-ln of the chance that the spares never run out during the mission. `cumulative_hazard` is λ times its length.

    Switch-overs fail at the same rate in every working state, so `terms.shared` counts them apart from the chain.
    """
    spares = (count - terms.required).astype(np.intp)
    loss = cumulative_hazard * terms.required * terms.switch
    spared = ((spares > 0) & (loss > 0)).nonzero()[0]
    for batch in _batches(spares[spared] + 2, 2):
        cases = spared[batch]
        reached = _transitions(_rates(terms.take(cases), cumulative_hazard[cases], spares[cases]))
        loss[cases] = loss_from_tails(reached[:, -1], reached[:, :-1].sum(1))
    return loss


def _rates(terms: Terms, cumulative_hazard: Floats, spares: Ints) -> Floats:
    """For each chain, the rates from state to state, with the mission as the unit of time. The last state is down."""
    state, spare = np.arange(spares.max() + 2), spares[:, None]
    calls = np.minimum(cumulative_hazard * terms.required * terms.switch, 1e200)[:, None] * (state <= spare)
    waiting, unstarted = np.maximum(spare - state, 0), state - state[:, None] - 1
    start_failure = terms.start_failure[:, None, None]
    rates = calls[:, :, None] * start_failure ** np.maximum(unstarted, 0) * (1 - start_failure)
    rates *= (unstarted >= 0) & (state <= spare[:, :, None])
    rates[:, :, -1] = calls * start_failure[:, 0] ** waiting
    rates[:, state[:-1], state[1:]] += ((cumulative_hazard * terms.waiting_rate)[:, None] * waiting)[:, :-1]
    repairs = np.minimum(state, terms.crews[:, None]) * np.minimum(terms.repairs, 1e200)[:, None] * (state <= spare)
    rates[:, state[1:], state[:-1]] = repairs[:, 1:]
    return rates


def _transitions(rates: Floats) -> Floats:
    """The chance of each state at the end, from the first: a Taylor series for a short step, which is then doubled.

    The series is that of the uniformised chain, so no term is negative. Each row is scaled to add up to 1 after each
    doubling, which stops rounding errors from doubling too, however much faster repair is than failure.
    """
    size, leaving = rates.shape[1], rates.sum(2)
    fastest = leaving.max(1)
    # There are several steps for each state, since a path that fails every unit must have room in the series.
    doublings = np.ceil(np.log2(np.maximum(4 * fastest, 8 * size))).astype(np.intp)
    rates[:, range(size), range(size)] = fastest[:, None] - leaving
    rates *= np.ldexp(1.0, -doublings)[:, None, None]
    chances = identity = np.eye(size)
    for term in range(_TAYLOR_TERMS, 0, -1):
        chances = identity + (rates / term) @ chances
    found, cases = np.empty((len(rates), size)), np.arange(len(rates))
    while len(cases):
        chances /= chances.sum(2, keepdims=True)
        done = (doublings == 0) | (chances[:, 0, :-1].sum(1) < 1e-307)
        if done.any():
            found[cases[done]] = chances[done, 0]
            cases, chances, doublings = cases[~done], chances[~done], doublings[~done]
        chances, doublings = chances @ chances, doublings - 1
    return found


def _batches(sizes: Ints, power: int) -> Iterator[Ints]:
    """Chains of about the same size, which are padded to the largest. Each takes its size to this power in numbers."""
    order = sizes.argsort(kind="stable")
    ranked, start = sizes[order], 0
    while start < len(order):
        largest = max(int(ranked[start] * 1.5), 8)
        stop = min(int(ranked.searchsorted(largest, "right")), start + max(_NUMBERS_AT_ONCE // largest**power, 1))
        yield order[start:stop]
        start = stop


LONG_RUN = Formula(lambda *chains: long_run(*chains).loss, MAX_LONG_RUN_SPARES, may_level_off=True)
MISSION = Formula(mission_losses, MAX_MISSION_SPARES, keeps_far_tail=False)
