"""Expected reliabilities, and the doubt round them, against closed forms and high-precision quadrature."""

import math
from dataclasses import replace

import mpmath as mp
import numpy as np
import pytest
from scipy import stats

from redalloc import Block, Component, Goal, Problem, Resource, Subsystem, evaluate, solve
from redalloc.analyses.sensitivity import sensitivity
from tests import block_oracle, oracle, rate_oracle
from tests.known import case, changed
from tests.oracle import close
from tests.rate_oracle import Z_95
from tests.tunings import cramped

STANDBY = {"redundancy": "cold_standby"}


@pytest.fixture(autouse=True)
def _digits():
    with mp.workdps(20):
        yield


def alone(count, data, **rules):
    return Problem([Subsystem("A", [Component(own_count=count, **data)], **rules)], mission_time=1000)


def negative_binomial_tail(failures, hours, spares, exposure=1000):
    """The chance of more failures than spares."""
    with mp.workdps(150):
        shape, p = failures + mp.mpf(0.5), mp.mpf(exposure) / (exposure + hours)
        term = total = (1 - p) ** shape
        for j in range(spares):
            term *= p * (shape + j) / (j + 1)
            total += term
        return float(1 - total)


@pytest.mark.parametrize("required", [1, 3])
@pytest.mark.parametrize(
    ("failures", "hours", "spares"),
    [
        (0, 5000, [0, 1, 5, 21, 22, 23, 60, 110]),
        (0, 10**12, [0, 1, 8]),
        (2, 45_000, [0, 3, 30, 50]),
        (0, 5, [0, 30, 700, 3001, 12_345]),
        (7, 20, [0, 25, 333, 2999, 9000]),
        (200, 1000, [100, 199, 260, 555, 700]),
        (100_000, 500_000, [150, 201, 290, 480, 550]),
    ],
)
def test_cold_spares_with_field_data_follow_the_negative_binomial(failures, hours, spares, required):
    for each in spares:
        problem = alone(each + required, {"failures": failures, "test_hours": hours}, required=required, **STANDBY)
        assert close(evaluate(problem).unreliability, negative_binomial_tail(failures, hours, each, 1000 * required))


@pytest.mark.parametrize(("failures", "hours", "target"), [(0, 5000, 0.95), (3, 9000, 0.999999), (4, 10, 0.9999)])
def test_the_fewest_spares_for_a_target(failures, hours, target):
    problem = alone(None, {"failures": failures, "test_hours": hours, "use": {"Cost": 1}}, **STANDBY)
    result = solve(replace(problem, resources=[Resource("Cost")], goal=Goal("Cost", target)))
    spares = stats.nbinom.ppf(target, failures + 0.5, hours / (hours + 1000))
    assert (result.status, result.counts) == ("optimal", (spares + 1,))


@pytest.mark.parametrize(("failures", "hours"), [(0, 300), (0, 10**9), (3, 8000), (500, 10**6), (10**9, 10**13)])
@pytest.mark.parametrize("count", [1, 2, 7, 15, 150])
def test_active_units_with_field_data_follow_the_gamma_moments(failures, hours, count):
    with mp.workdps(250):
        moments = [(1 + mp.mpf(500) * j / hours) ** -(failures + mp.mpf(0.5)) for j in range(count + 1)]
        expected = sum((-1) ** j * math.comb(count, j) * each for j, each in enumerate(moments))
    assert close(
        evaluate(alone(count, {"failures": failures, "test_hours": hours, "duty_cycle": 0.5})).unreliability, expected
    )


def lognormal_mean(function, error_factor):
    """Of a function of the rate over its mean."""
    sigma = mp.log(error_factor) / Z_95

    def height(x):
        return mp.npdf(x) * function(mp.exp(sigma * x - sigma**2 / 2))

    heights = {x: height(mp.mpf(x)) for x in range(-14, 30)}
    peak = max(heights.values())
    kept = [x for x, each in heights.items() if each > peak * 1e-14]
    edges = mp.arange(kept[0] - 1, kept[-1] + 3, min(2, 2 / sigma))
    return peak * mp.quad(lambda x: height(x) / peak, edges, method="gauss-legendre", maxdegree=4)


def exactly(count, working, hazard):
    return math.comb(count, working) * mp.exp(-working * hazard) * (-mp.expm1(-hazard)) ** (count - working)


def too_few(count, required, hazard):
    return sum(exactly(count, j, hazard) for j in range(required))


def either(fatal, fails):
    return mp.exp(-fatal) * fails - mp.expm1(-fatal)


MODELS = {
    "one": (1, {}, lambda h: too_few(1, 1, h)),
    "forty": (40, {}, lambda h: too_few(40, 1, h)),
    "2 of 5": (5, {"required": 2}, lambda h: too_few(5, 2, h)),
    "8 of 11": (11, {"required": 8}, lambda h: too_few(11, 8, h)),
    "common cause": (4, {"required": 2, "common_cause": 0.125}, lambda h: either(h / 8, too_few(4, 2, h * 7 / 8))),
    "switch": (
        5,
        STANDBY | {"required": 2, "switch_reliability": 0.75},
        lambda h: either(h / 2, mp.gammainc(4, 0, h * 1.5, regularized=True)),
    ),
}


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize(("error_factor", "hazard"), [(1.0001, 0.25), (3, 1e-9), (10, 2), (10_000, 1e-3)])
def test_lognormal_rates_match_quadrature(model, error_factor, hazard):
    count, rules, fails = MODELS[model]
    problem = alone(count, {"failure_rate": hazard / 1000, "error_factor": error_factor}, **rules)
    expected = lognormal_mean(lambda factor: fails(hazard * factor), error_factor)
    assert close(evaluate(problem).unreliability, expected)
    assert close(-math.expm1(-oracle.loss_of(problem, [[count]])), expected)


def test_an_uncertain_availability_matches_quadrature():
    expected = lognormal_mean(lambda factor: too_few(3, 2, mp.log1p(factor / 100)), 5)
    assert close(evaluate(alone(3, {"mtbf": 800, "mttr": 8, "error_factor": 5}, required=2)).unreliability, expected)


def test_the_components_of_a_blend_are_independent():
    parts = [
        Component("X", mtbf=8000, error_factor=6, own_count=3),
        Component("Y", mtbf=4000, error_factor=2, own_count=2),
    ]
    x = [lognormal_mean(lambda factor, j=j: exactly(3, j, factor / 8), 6) for j in range(2)]
    y = [lognormal_mean(lambda factor, j=j: exactly(2, j, factor / 4), 2) for j in range(2)]
    result = evaluate(Problem([Subsystem("A", parts, mixing=True, required=2)], mission_time=1000))
    assert close(result.unreliability, x[0] * y[0] + x[0] * y[1] + x[1] * y[0])


@pytest.mark.parametrize(
    ("data", "rate"),
    [
        ({"failures": 2, "test_hours": 20_000}, stats.gamma(2.5, scale=1 / 20_000)),
        ({"mtbf": 9000, "error_factor": 4}, stats.lognorm(s := math.log(4) / Z_95, scale=math.exp(-s * s / 2) / 9000)),
    ],
)
def test_the_range_and_the_chance_of_the_target_follow_from_the_rates_percentiles(data, rate):
    problem = replace(alone(2, data), resources=[Resource("Cost")], goal=Goal("Cost", 0.99))
    found = evaluate(problem).uncertainty
    reached = rate.cdf(-np.log1p(-np.sqrt([found.unreliability_5, found.unreliability_95])) / 1000)
    assert reached == pytest.approx([0.05, 0.95], abs=0.006)
    assert found.chance_of_target == pytest.approx(rate.cdf(-math.log(0.9) / 1000), abs=0.014)
    assert found == evaluate(problem).uncertainty and found.sources == (("A", "", 1),)


def test_the_sources_are_first_order_shares_of_the_variance():
    data = {"A": (1, 4000), "X": (0, 900), "Y": (3, 5000), "C": (2, 3000)}
    parts = {name: Component(name, failures=n, test_hours=hours, own_count=1) for name, (n, hours) in data.items()}
    rows = [
        Subsystem("A", [parts["A"]]),
        Subsystem("B", [parts["X"], parts["Y"]], mixing=True),
        Subsystem("C", [parts["C"]]),
    ]
    problem = Problem(rows, blocks=[Block("P", ["B", "C"], arrangement="parallel")], mission_time=1000)
    mean, square = ({name: (1 + j * 1000 / h) ** -(n + 0.5) for name, (n, h) in data.items()} for j in (1, 2))

    def works(r):
        return r["A"] * (1 - (1 - r["X"]) * (1 - r["Y"]) * (1 - r["C"]))

    parts = {k: (works(mean | {k: 1}) - works(mean | {k: 0})) ** 2 * (square[k] - mean[k] ** 2) for k in data}
    found = evaluate(problem).uncertainty
    assert [each.component or each.subsystem for each in found.sources] == sorted(parts, key=parts.get, reverse=True)
    assert all(
        close(each.share, parts[each.component or each.subsystem] / sum(parts.values()), 1e-7) for each in found.sources
    )
    draw = np.random.default_rng(5)
    drawn = 1 - works({name: np.exp(-1000 * draw.gamma(n + 0.5, 1 / h, 200_000)) for name, (n, h) in data.items()})
    assert [(drawn < found.unreliability_5).mean(), (drawn < found.unreliability_95).mean()] == pytest.approx(
        [0.05, 0.95], abs=0.007
    )
    assert found.chance_of_target is None


def test_the_means_alone_choose_a_worse_design_and_promise_too_much():
    problem = case("uncertain")
    result = solve(problem)
    means = result.uncertainty.by_means
    assert (result.status, means.counts, means.proven) == ("optimal", (3, 6, 4, 4), True)
    assert (round(means.promised_unreliability, 5), round(means.unreliability, 5)) == (0.00225, 0.00808)
    assert close(means.unreliability, -math.expm1(-oracle.loss_of(problem, means.components)))
    block_oracle.assert_sound(problem, result)


def test_known_rates_leave_no_doubt():
    assert (
        solve(case()).uncertainty is None and evaluate(alone(2, {"mtbf": 5000, "error_factor": 1})).uncertainty is None
    )


@pytest.mark.parametrize("count", [30, 450, 60_000])
@pytest.mark.parametrize("error_factor", [1.5, 30])
def test_many_active_units_match_quadrature_alone_and_in_a_blend(count, error_factor):
    parts = [
        Component("X", mtbf=250, error_factor=error_factor, own_count=count),
        Component("Y", reliability=0.5, own_count=1),
    ]
    factors, weights = rate_oracle.hazards(parts[0], 1000)
    none, one = (stats.binom.pmf(j, count, np.exp(-np.minimum(factors, 600))) @ weights for j in (0, 1))
    for held, expected in ((parts[:1], none + one), (parts, none + one / 2)):
        problem = Problem([Subsystem("A", held, mixing=True, required=2)], mission_time=1000)
        assert close(evaluate(problem).unreliability, expected)


def test_a_blend_of_hopeless_estimates_is_searched_without_a_warning():
    parts = [Component(name, mtbf=1, mttr=1e40, error_factor=3, use={"Cost": 1}) for name in "XY"]
    result = solve(Problem([Subsystem("A", parts, mixing=True)], [Resource("Cost", 9)]), tuning=cramped())
    assert result.counts == (9,)


def test_a_swing_scales_the_whole_of_an_uncertain_rate():
    problem = case("uncertain")
    result = solve(problem)
    for swing in sensitivity(problem, result, 2.0, None).swings:
        (part,) = problem.subsystems[swing.subsystem].components
        key = "mtbf" if part.mtbf else "test_hours"
        worse = changed(problem, swing.subsystem, {key: getattr(part, key) / 2})
        loss = oracle.loss_of(worse, [each.components for each in result.subsystems])
        assert close(swing.worse, -math.expm1(-loss))
        assert swing.changes[1] == (solve(worse).counts != result.counts)
