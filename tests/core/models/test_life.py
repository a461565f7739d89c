"""Life figures against closed forms, quadrature and simulation."""

import itertools
import json
import math
import pickle
import random
from dataclasses import replace
from decimal import Decimal
from unittest import mock

import mpmath as mp
import numpy as np
import pytest
from scipy import integrate

from redalloc import Block, Component, Problem, Subsystem, cli, evaluate, save, solve
from redalloc.evaluation.life import Survival
from redalloc.solvers.result import system_and_design, work_out
from tests import block_oracle, rate_oracle
from tests.known import FORMAT_2, case
from tests.oracle import close

STANDBY = {"redundancy": "cold_standby"}
HOURS_A_YEAR = 8760


def row(name, count, data, **rules):
    return Subsystem(name, [Component(own_count=count, **data)], **rules)


def life(*rows, blocks=()):
    return evaluate(Problem(rows, blocks=blocks, mission_time=1)).life


def weibull(scale, shape, **more):
    return {"weibull_scale": scale, "weibull_shape": shape, **more}


def repaired(mtbf, mttr, **more):
    return {"mtbf": mtbf, "mttr": mttr, **more}


@pytest.mark.parametrize(("count", "required"), [(1, 1), (2, 1), (3, 2), (40, 37), (100_000, 1), (100_000, 50_000)])
def test_active_units_last_a_harmonic_sum(count, required):
    found = life(row("A", count, {"mtbf": 500, "duty_cycle": 0.25}, required=required))
    assert close(found.mttf, 2000 * math.fsum(1 / j for j in range(required, count + 1)), 1e-6)
    assert required > 1 or close(found.b10, -2000 * math.log(-math.expm1(math.log(0.1) / count)), 1e-6)


@pytest.mark.parametrize(("count", "switch"), [(2, 1), (4, 0.9), (5, 0), (3000, 1), (100_000, 1), (100_000, 0.999)])
def test_cold_spares_last_one_after_another(count, switch):
    found = life(row("A", count, {"mtbf": 500}, required=2, switch_reliability=switch, **STANDBY))
    assert close(found.mttf, 250 * math.fsum(switch**j for j in range(count - 1)), 1e-6)


@pytest.mark.parametrize("shape", [0.3, 0.5, 1, 2.5, 10])
@pytest.mark.parametrize("count", [1, 3])
def test_weibull_lives_follow_the_gamma_function(shape, count):
    found = life(row("A", count, weibull(700, shape, duty_cycle=0.5)))
    terms = sum((-1) ** (j + 1) * math.comb(count, j) * j ** (-1 / shape) for j in range(1, count + 1))
    assert close(found.mttf, 1400 * math.gamma(1 + 1 / shape) * terms, 1e-6)
    assert close(found.b10, 1400 * (-math.log1p(-(0.1 ** (1 / count)))) ** (1 / shape), 1e-6)


@pytest.mark.parametrize("failures", [1, 2, 50])
def test_field_data_give_the_mean_of_one_over_the_rate(failures):
    data = {"failures": failures, "test_hours": 9000}
    assert close(life(row("A", 3, data)).mttf, 9000 / (failures - 0.5) * 11 / 6, 1e-6)
    assert close(life(row("A", 30, data, **STANDBY)).mttf, 9000 / (failures - 0.5) * 30, 1e-6)


@pytest.mark.parametrize("error_factor", [1.0001, 3, 100, 10_000])
def test_a_lognormal_rate_gives_the_mean_of_one_over_the_rate(error_factor):
    found = life(row("A", 2, {"mtbf": 100, "error_factor": error_factor}))
    assert close(found.mttf, 150 * math.exp((math.log(error_factor) / rate_oracle.Z_95) ** 2), 1e-6)


def test_field_data_with_no_failure_give_no_finite_mttf_unless_more_is_in_series():
    a, b, c = (row(name, 1, {"failures": 0, "test_hours": 1000}) for name in "ABC")
    assert life(a).mttf is None and close(life(a).b10, 1000 * (0.9**-2 - 1), 1e-6)
    assert life(a, b).mttf is None and close(life(a, b, c).mttf, 2000, 1e-6)


def test_a_perfect_part_lasts_for_ever():
    perfect, plain = row("A", 1, {"failure_rate": 0}), row("B", 1, {"mtbf": 50})
    assert (
        life(perfect) == life(perfect, plain, blocks=[Block("P", ["A", "B"], arrangement="parallel")]) == (None, None)
    )
    assert close(life(perfect, plain).mttf, 50, 1e-6)


def test_copies_with_common_cause_and_far_apart_shapes_match_quadrature():
    rows = [
        row("A", 2, weibull(900, 0.3)),
        row("B", 1, weibull(400, 10, duty_cycle=0.5)),
        row("C", 1, weibull(20, 0.4)),
    ]
    blocks = [Block("T", ["A", "B"], own_count=3, common_cause=0.125), Block("P", ["T", "C"], arrangement="parallel")]

    def works(t):
        if t > 2000:
            return mp.exp(-((t / 20) ** 0.4))
        copy = (1 - (1 - mp.exp(-((t / 900) ** 0.3))) ** 2) * mp.exp(-((t / 800) ** 10))
        return 1 - (1 - copy**0.125 * (1 - (1 - copy**0.875) ** 3)) * (1 - mp.exp(-((t / 20) ** 0.4)))

    found = life(*rows, blocks=blocks)
    assert close(found.mttf, mp.quad(works, [0, 1, 100, 600, 800, 1000, 2000, 1e4, 1e5, 1e7]), 1e-6)
    assert close(1 - works(mp.mpf(found.b10)), 0.1, 1e-6)


def test_a_bridge_with_uncertain_rates_and_a_blend_matches_quadrature():
    blend = [Component("X", failures=1, test_hours=900, own_count=2), Component("Y", own_count=1, **weibull(700, 2))]
    rows = [
        Subsystem("A", blend, mixing=True, required=2),
        row("B", 2, {"mtbf": 300, "error_factor": 4}, common_cause=0.1),
        row("C", 3, {"failures": 0, "test_hours": 100}, switch_reliability=0.9, **STANDBY),
        row("D", 1, {"mtbf": 100, "duty_cycle": 0.2}),
    ]
    ring = Block("N", ["A", "B", "C", "D"], arrangement="network", paths=[["A", "B"], ["C", "D"], ["A", "D"]])
    problem = Problem(rows, blocks=[ring], mission_time=1)
    result = evaluate(problem)

    def works(t):
        at = replace(problem, mission_time=Decimal(t))
        return float(block_oracle.reliabilities(at, block_oracle.design_of(result))[None])

    mean = integrate.quad(lambda x: math.exp(x) * works(math.exp(x)), -4, 20, epsrel=1e-7)[0] + math.exp(-4)
    assert close(result.life.mttf, mean, 1e-6) and close(1 - works(result.life.b10), 0.1, 1e-6)


def test_simulated_lifetimes():
    draw, runs = np.random.default_rng(1), 200_000
    rows = [
        row("A", 1, {"mtbf": 800}, max=1),
        row("B", 1, {"mtbf": 600, "duty_cycle": 0.5}, max=1),
        row("C", 3, weibull(900, 3), required=2),
        row("D", 2, {"failures": 4, "test_hours": 3000}),
        row("E", 2, {"mtbf": 2000}, common_cause=0.25),
    ]
    blocks = [
        Block("T", ["A", "B"], own_count=2, switch_reliability=0.8, **STANDBY),
        Block("V", ["T", "C", "D"], arrangement="parallel", needs=2),
    ]
    copies = np.minimum(draw.exponential(800, (2, runs)), draw.exponential(600, (2, runs)) / 0.5)
    train = copies[0] + copies[1] * (draw.random(runs) < 0.8)
    c = np.median(900 * draw.weibull(3, (3, runs)), 0)
    d = draw.exponential(1, (2, runs)).max(0) / draw.gamma(4.5, 1 / 3000, runs)
    e = np.minimum(draw.exponential(2000 / 0.75, (2, runs)).max(0), draw.exponential(2000 / 0.25, runs))
    lives = np.minimum(np.median([train, c, d], 0), e)
    assert life(*rows, blocks=blocks) == pytest.approx((lives.mean(), np.quantile(lives, 0.1)), rel=0.008)


def test_outages_of_a_pair_in_series_and_in_parallel():
    rows, up_a, up_b = [row("A", 1, repaired(900, 10)), row("B", 1, repaired(400, 30))], 900 / 910, 400 / 430
    rate, up = 1 / 900 + 1 / 400, up_a * up_b
    assert life(*rows) == pytest.approx((up * rate * HOURS_A_YEAR, 1 / rate, (1 - up) / (up * rate)), rel=1e-12)
    rate, down = 1 / 10 + 1 / 30, (1 - up_a) * (1 - up_b)
    found = life(*rows, blocks=[Block("P", ["A", "B"], arrangement="parallel")])
    assert found == pytest.approx((down * rate * HOURS_A_YEAR, (1 - down) / (down * rate), 1 / rate), rel=1e-12)


@pytest.mark.parametrize("count", [1, 2, 9])
@pytest.mark.parametrize("error_factor", [None, 5])
def test_an_outage_of_parallel_units_ends_with_the_first_repair(count, error_factor):
    assert close(life(row("A", count, repaired(1e6, 2, error_factor=error_factor))).mean_down_time, 2 / count)


def test_an_instant_repair_still_interrupts_a_series_but_not_a_pair():
    assert life(row("A", 1, repaired(876, 0))) == pytest.approx((10, 876, 0))
    assert life(row("A", 2, repaired(876, 0))) == (0, None, None)


def simulated_outages(units, works, events=60_000):
    """Each unit, an MTBF and an MTTR, fails and is repaired by itself."""
    draw, up = random.Random(2), [True] * len(units)
    due = [draw.expovariate(1 / mtbf) for mtbf, _ in units]
    now, spent, outages, working = 0.0, [0.0, 0.0], 0, True
    for _ in range(events):
        unit = due.index(then := min(due))
        spent[working] += then - now
        now, up[unit] = then, not up[unit]
        due[unit] += draw.expovariate(1 / units[unit][not up[unit]])
        before, working = working, works(up)
        outages += before and not working
    return outages / now * HOURS_A_YEAR, spent[True] / outages, spent[False] / outages


def exact_outages(units, works):
    up = frequency = 0.0
    for state in itertools.product((False, True), repeat=len(units)):
        if works(state):
            chance = math.prod(unit[not each] / sum(unit) for unit, each in zip(units, state, strict=True))
            up += chance
            critical = (at for at in range(len(units)) if not works((*state[:at], False, *state[at + 1 :])))
            frequency += chance * sum(1 / units[at][0] for at in critical)
    return frequency * HOURS_A_YEAR, up / frequency, (1 - up) / frequency


A, B, C, D = (100, 30), (60, 25), (200, 90), (80, 10)
BLEND = [Component("X", own_count=2, **repaired(*A)), Component("Y", own_count=2, **repaired(*B))]
SINGLES = [row(name, 1, repaired(*unit)) for name, unit in zip("ABCD", (A, B, C, D), strict=True)]
REPAIRABLE = {
    "blend": ([Subsystem("S", BLEND, mixing=True, required=3)], [], [A, A, B, B], lambda u: sum(u) >= 3),
    "vote": (
        SINGLES,
        [Block("V", ["A", "B", "C"], arrangement="parallel", needs=2)],
        [A, B, C, D],
        lambda u: sum(u[:3]) >= 2 and u[3],
    ),
    "network": (
        SINGLES,
        [Block("N", ["A", "B", "C", "D"], arrangement="network", paths=[["A", "B"], ["C", "D"], ["A", "D"]])],
        [A, B, C, D],
        lambda u: bool((u[0] and u[1]) or (u[2] and u[3]) or (u[0] and u[3])),
    ),
    "copies": (
        [row("A", 2, repaired(*A)), row("B", 1, repaired(*B))],
        [Block("T", ["A", "B"], own_count=3, required=2)],
        [A, A, B] * 3,
        lambda u: sum((u[at] or u[at + 1]) and u[at + 2] for at in (0, 3, 6)) >= 2,
    ),
    "absent member": (
        [*SINGLES[:2], row("C", 0, repaired(*C), min=0)],
        [Block("P", ["A", "B", "C"], arrangement="parallel")],
        [A, B],
        any,
    ),
}


@pytest.mark.parametrize("name", REPAIRABLE)
def test_outages_match_a_simulation_and_a_sum_over_states(name):
    rows, blocks, units, works = REPAIRABLE[name]
    found = life(*rows, blocks=blocks)
    assert found == pytest.approx(simulated_outages(units, works), rel=0.04)
    assert found == pytest.approx(exact_outages(units, works), rel=1e-10)


def test_outages_with_an_uncertain_rate_are_expected_ones():
    parts = [replace(BLEND[0], error_factor=3), BLEND[1]]
    found = life(Subsystem("S", parts, mixing=True, required=3))
    sigma, (nodes, weights) = math.log(3) / rate_oracle.Z_95, np.polynomial.hermite_e.hermegauss(40)
    cases = [
        exact_outages([(A[0] / factor, A[1])] * 2 + [B, B], lambda u: sum(u) >= 3)
        for factor in np.exp(sigma * nodes - sigma**2 / 2)
    ]
    yearly, up = weights / weights.sum() @ np.array([(each[0], each[0] * each[1]) for each in cases])
    assert found == pytest.approx((yearly, up / yearly, (HOURS_A_YEAR - up) / yearly), rel=1e-8)


@pytest.mark.parametrize("name", [name for name, known in FORMAT_2.items() if "life" in known])
def test_the_known_life_figures(name, tmp_path, capsys):
    problem = case(name)
    result = solve(problem)
    rows = [
        replace(
            each,
            components=[replace(part, own_count=n) for part, n in zip(each.components, best.components, strict=True)],
        )
        for each, best in zip(problem.subsystems, result.subsystems, strict=True)
    ]
    blocks = [replace(each, own_count=best.count) for each, best in zip(problem.blocks, result.blocks, strict=True)]
    save(replace(problem, subsystems=rows, blocks=blocks), path := tmp_path / "own.redalloc")
    found = [result.life._asdict()]
    for command in ("solve", "evaluate"):
        assert cli.main([command, str(path), "--json"]) == 0
        found.append(json.loads(capsys.readouterr().out)["life"])
    assert all(close(each[key], value, 1e-5) for each in found for key, value in FORMAT_2[name]["life"].items())


def test_there_is_no_life_without_time_data_in_use():
    assert solve(case()).to_dict()["life"] is None
    assert life(row("A", 1, {"mtbf": 50}), row("B", 1, {"reliability": 0.9})) is None
    unused = Subsystem("A", [Component("X", reliability=0.9, own_count=0), Component("Y", mtbf=50, own_count=1)])
    assert close(life(unused).mttf, 50, 1e-6)
    assert solve(case("trains").with_budget(case("trains").resources[0].name, 0)).life is None


@pytest.mark.parametrize("name", ["trains", "supplies", "uncertain"])
def test_life_waits_until_it_is_asked_for_and_results_still_pickle_and_compare(name):
    with mock.patch("redalloc.solvers.result.life_of", side_effect=AssertionError):
        result = solve(case(name))
        early = pickle.loads(pickle.dumps(result))
    assert result.life and result.to_dict() == early.to_dict()
    late = pickle.loads(pickle.dumps(result))
    assert early == late == result and hash(early) == hash(result)
    assert (late.life, late.uncertainty) == (result.life, result.uncertainty)


def estimated_series():
    rules = [{}, {"required": 2}, {"common_cause": 0.02}, {"redundancy": "cold_standby", "switch_reliability": 0.999}]
    data = [{"mtbf": 3e5, "error_factor": 1.5}, {"mtbf": 9e5, "error_factor": 10}, {"failures": 0, "test_hours": 1e6}]
    rows = [Subsystem(f"S{at}", [Component(own_count=3 + at % 2, **data[at % 3])], **rules[at % 4]) for at in range(12)]
    return Problem(rows, mission_time=8760)


def test_uncertain_rates_on_a_lattice_agree_with_an_average_at_each_time():
    problem = estimated_series()
    survival = Survival.of(*system_and_design(problem, evaluate(problem)))
    hours = [0.37, 100, 8760, 61_234.5, 400_000]
    expected = [-math.log1p(-evaluate(replace(problem, mission_time=each)).unreliability) for each in hours]
    assert survival.losses(np.log(hours)) == pytest.approx(expected, rel=2e-9)


@pytest.mark.parametrize("figure", ["life", "uncertainty"])
def test_life_figures_can_be_cancelled_once_begun(figure):
    result, calls = evaluate(estimated_series()), iter(range(10**9))
    assert not work_out(result, figure, lambda: next(calls) > 5)
    assert next(calls) == 7
    assert work_out(result, figure, lambda: False)
    assert getattr(result, figure) == getattr(evaluate(estimated_series()), figure)
