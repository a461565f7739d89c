"""Each formula against something that does not share it: enumeration of states in fractions, or simulation."""

import itertools
import math
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

from redalloc import Component, Problem, Subsystem
from redalloc.checks.checker import check
from redalloc.evaluation.system import System
from tests import oracle

CHANCES = ["0.3", "0.999999", "1e-7", "1e-15"]


def loss(parts, counts, time=1000, **model):
    system = System(check(Problem([Subsystem("S", parts, max=100_000, **model)], mission_time=time)))
    return system.losses(np.array(counts))[0]


def enumerated(chances, required):
    fails = Fraction(0)
    for state in itertools.product([False, True], repeat=len(chances)):
        if sum(state) < required:
            fails += math.prod(1 - q if works else q for q, works in zip(chances, state, strict=True))
    return -math.log1p(-fails) if fails < 0.5 else -math.log(1 - fails)


@pytest.mark.parametrize("q", CHANCES)
@pytest.mark.parametrize(("required", "count"), [(1, 1), (1, 4), (2, 2), (2, 3), (3, 7)])
def test_k_out_of_n(q, required, count):
    ours = loss([Component(failure_probability=Decimal(q))], [count], required=required)
    assert oracle.close(ours, enumerated([Fraction(q)] * count, required), 1e-13)


@pytest.mark.parametrize("required", [1, 2, 4])
@pytest.mark.parametrize("chances", list(itertools.combinations([*CHANCES, "0"], 3)))
def test_blends(chances, required):
    ours = loss([Component(failure_probability=Decimal(q)) for q in chances], [2, 1, 3], required=required, mixing=True)
    units = [Fraction(q) for q, count in zip(chances, [2, 1, 3], strict=True) for _ in range(count)]
    assert oracle.close(ours, enumerated(units, required), 1e-12)


@pytest.mark.parametrize(
    ("data", "q"),
    [
        ({"failure_rate": 1e-18}, 1e-15 - 5e-31),
        ({"mtbf": 1000}, 0.6321205588285577),
        ({"weibull_scale": 2000, "weibull_shape": 2}, 0.22119921692859512),
        ({"weibull_scale": 1e8, "weibull_shape": 3}, 1e-15 - 5e-31),
        ({"mtbf": 1e15, "mttr": 1}, 1 / (1e15 + 1)),
        ({"mtbf": 3000, "mttr": 1000}, 0.25),
        ({"reliability": Decimal("0.999999999999999")}, 1e-15),
    ],
)
def test_each_form_of_failure_data(data, q):
    assert oracle.close(-math.expm1(-loss([Component(**data)], [1])), q, 1e-14)


@pytest.mark.parametrize(("required", "count", "switch"), [(1, 3, 1), (2, 4, 0.9), (3, 3, 0.5)])
def test_cold_standby_against_a_simulation(required, count, switch):
    random, runs, survived = np.random.default_rng(1), 200_000, 0
    ends = random.exponential(2000, (runs, required))
    for spare in range(count - required + 1):
        done = ends.min(1) > 1000
        survived += done.sum()
        if spare < count - required:
            ends = ends[~done & (random.random(len(ends)) < switch)]
            ends[np.arange(len(ends)), ends.argmin(1)] += random.exponential(2000, len(ends))
    ours = loss(
        [Component(mtbf=2000)], [count], required=required, redundancy="cold_standby", switch_reliability=switch
    )
    assert math.exp(-ours) == pytest.approx(survived / runs, abs=0.004)


@pytest.mark.parametrize(("required", "count"), [(1, 1), (1, 3), (2, 4)])
def test_common_cause_against_a_simulation(required, count):
    random = np.random.default_rng(2)
    alive = (random.exponential(2000 / 0.8, (200_000, count)) > 1000).sum(1) >= required
    spared = random.exponential(2000 / 0.2, 200_000) > 1000
    ours = loss([Component(mtbf=2000)], [count], required=required, common_cause=0.2)
    assert math.exp(-ours) == pytest.approx((alive & spared).mean(), abs=0.004)


@pytest.mark.parametrize(
    ("rate", "count", "model"),
    [
        (1e-18, 3, {"redundancy": "cold_standby", "required": 2}),
        (1e-10, 3, {"redundancy": "cold_standby", "switch_reliability": Decimal("0.99999999")}),
        (1e-10, 4, {"common_cause": 1e-8, "required": 2}),
        (0.3, 9, {"redundancy": "cold_standby", "required": 4}),
        (0.3, 9, {"required": 4}),
    ],
)
def test_the_far_tails_against_150_digits(rate, count, model):
    part = Component(failure_rate=rate)
    problem = Problem([Subsystem("S", [part], **model)], mission_time=1000)
    assert oracle.close(loss([part], [count], **model), oracle.loss_of(problem, [[count]]), 1e-13)
