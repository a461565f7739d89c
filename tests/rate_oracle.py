"""Expectations over uncertain rates, by a fixed, very fine Gauss-Legendre rule. Every sum has only positive terms."""

import functools
import math

import numpy as np
from scipy import special

Z_95 = float(special.ndtri(0.95))
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(16)


def is_uncertain(part):
    return part.failures is not None or part.error_factor not in (None, 1)


def mean_rate(part):
    if part.failures is not None:
        return (2 * part.failures + 1) / (2 * part.test_hours)
    return 1 / part.mtbf if part.failure_rate is None else part.failure_rate


def _rule(start, stop, panels):
    edges = np.linspace(start, stop, panels + 1)
    return (edges[:-1, None] + (edges[1] - edges[0]) * (_NODES + 1) / 2).ravel(), np.tile(_WEIGHTS, panels)


@functools.cache
def _factors(failures, error_factor):
    """Values of the true rate over its mean, and their probabilities."""
    if failures is not None:
        shape = float(failures) + 0.5
        x, weights = _rule(-80 / shape - 12 / shape**0.5, math.log1p(200 / shape + 12 / shape**0.5), 300)
        factors, weights = np.exp(x), weights * np.exp(shape * (x - np.expm1(x)))
    else:
        sigma = math.log(error_factor) / Z_95
        x, weights = _rule(-14, 30, 250)
        factors, weights = np.exp(sigma * x - sigma**2 / 2), weights * np.exp(-x * x / 2)
    return factors, weights / weights.sum()


def hazards(part, time):
    """Values of an uncertain unit's -ln R, and their probabilities."""
    factors, weights = _factors(part.failures, part.error_factor)
    if part.mttr is not None:
        return np.log1p(float(part.mttr / part.mtbf) * factors), weights
    return float(mean_rate(part) * time * (part.duty_cycle or 1)) * factors, weights


def known(reliability):
    """As `hazards`, for a known rate."""
    hazard = -math.log1p(-float(1 - reliability)) if reliability > 0.5 else -float(reliability.ln())
    return np.array([hazard]), np.ones(1)


def _working(count, hazard):
    up, down = np.exp(-hazard), -np.expm1(-hazard)
    ups, downs = (np.vander(each, count + 1, increasing=True).T for each in (up, down))
    return np.array([float(math.comb(count, j)) for j in range(count + 1)])[:, None] * ups * downs[::-1]


def tails(subsystem, held):
    """The chances of failing and of working. `held` has each component's count, hazards and their probabilities."""
    required = subsystem.required or 1
    if len(held) > 1:
        working = functools.reduce(np.convolve, (_working(count, hazard) @ weights for count, hazard, weights in held))
        return working[:required].sum(), working[required:].sum()
    ((count, hazard, weights),) = held
    if subsystem.redundancy == "cold_standby":
        switch = 1 if subsystem.switch_reliability is None else subsystem.switch_reliability
        fatal, shocks = required * hazard * float(1 - switch), required * hazard * float(switch)
        fails, works = special.pdtrc(count - required, shocks), special.pdtr(count - required, shocks)
    else:
        beta = subsystem.common_cause or 0
        fatal, working = hazard * float(beta), _working(count, hazard * float(1 - beta))
        fails, works = working[:required].sum(0), working[required:].sum(0)
    return (np.exp(-fatal) * fails - np.expm1(-fatal)) @ weights, (np.exp(-fatal) * works) @ weights
