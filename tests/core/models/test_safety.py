"""Safety functions, against published figures and against the equations in exact fractions."""

import itertools
import math
from dataclasses import replace
from decimal import Decimal as D
from fractions import Fraction as F

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from redalloc import Component, Goal, Problem, Resource, Subsystem, curve, evaluate, load, save, solve
from redalloc.analyses.sensitivity import sensitivity
from tests.known import case, changed
from tests.plant_strategies import one_of

VOTES = ("1oo1", "1oo2", "2oo2", "1oo3", "2oo3", "2oo4")


def function(*subsystems, **settings):
    return Problem(subsystems, [Resource("Cost")], measure="pfd", mission_time=87_600, **settings)


# IEC 61508-6, tables B.2 and B.3, as transcribed in the public repository Myrkh/PRISM_SIL_ENGINE.
@pytest.mark.parametrize(
    ("vote", "interval", "undetected", "detected", "beta", "pfd"),
    [
        ("1oo1", 8760, 1e-06, 1.5e-06, 0, "4.4e-03"),
        ("1oo2", 8760, 5e-07, 4.5e-06, 0.2, "4.5e-04"),
        ("1oo3", 8760, 2.5e-08, 2.25e-07, 0.02, "2.2e-06"),
        ("2oo2", 8760, 2.5e-07, 0, 0, "2.2e-03"),
        ("2oo3", 8760, 5e-07, 4.5e-06, 0.02, "6.4e-05"),
    ],
)
def test_published_figures(vote, interval, undetected, detected, beta, pfd):
    part = Component(lambda_du=undetected, lambda_dd=detected, mttr=8)
    shares = {"common_cause": beta, "common_cause_detected": beta / 2}
    result = evaluate(function(Subsystem("Sensors", [part], votes=vote, test_interval=interval, **shares)))
    assert f"{result.unreliability:.1e}" == pfd


def exact(row, part, vote, interval):
    """The PFDavg, the trips a year and the cost."""
    m, n = map(int, vote.split("oo"))
    du, dd, safe, mttr, beta = (
        F(each or 0) for each in (part.lambda_du, part.lambda_dd, part.lambda_s, part.mttr, row.common_cause)
    )
    beta_d = beta if row.common_cause_detected is None else F(row.common_cause_detected)
    coverage = F(1 if part.proof_test_coverage is None else part.proof_test_coverage)
    wait = coverage * F(interval) + (1 - coverage) * 87_600
    times = [(du * (wait / (j + 1) + mttr) + dd * mttr) / (du + dd) for j in range(1, n - m + 2)]
    pfd = n * (du + dd) * times[0]
    if m < n:
        pfd = F(math.factorial(n), math.factorial(m - 1)) * ((1 - beta) * du + (1 - beta_d) * dd) ** len(times)
        pfd = pfd * math.prod(times) + beta * du * (wait / 2 + mttr) + beta_d * dd * mttr
    trips = 8760 * (n * math.comb(n - 1, m - 1) * ((1 - beta) * safe) ** m * mttr ** (m - 1) + beta * safe)
    return pfd, trips, n * F(part.use["Cost"] + math.ceil(87_600 / F(interval)) * part.test_use.get("Cost", 0))


@st.composite
def functions(draw):
    rows = []
    for name in "ABC"[: draw(st.integers(1, 3))]:
        parts = [
            Component(
                lambda_du=draw(one_of(2e-8, 5e-7, 2e-6)),
                lambda_dd=draw(one_of(None, 8e-7)),
                lambda_s=draw(one_of(None, 1e-6, 3e-6)),
                mttr=draw(one_of(8, 72)),
                proof_test_coverage=draw(one_of(None, 0.9)),
                use={"Cost": draw(one_of(1, 2.5, 14))},
                test_use=draw(one_of({}, {"Cost": 0.2})),
            )
            for _ in range(draw(st.integers(1, 2)))
        ]
        votes = draw(st.lists(one_of(*VOTES), min_size=1, max_size=3, unique=True))
        shares = {"common_cause": draw(one_of(None, 0.05)), "common_cause_detected": draw(one_of(None, 0.02))}
        rows.append(Subsystem(name, parts, votes=votes, test_interval=draw(one_of([8760], [4380, 20_000])), **shares))
    problem = function(*rows, max_spurious_trips=draw(one_of(None, 0.00876, 0.03, 0)))
    return problem.with_budget("Cost", draw(one_of(None, 20, 60)))


def allowed(problem):
    lists = [
        [exact(row, *each) for each in itertools.product(row.components, row.votes, row.test_interval)]
        for row in problem.subsystems
    ]
    totals = (tuple(map(sum, zip(*design, strict=True))) for design in itertools.product(*lists))
    limits = problem.max_spurious_trips, problem.resources[0].budget
    return [each for each in totals if all(b is None or a <= b for a, b in zip(each[1:], limits, strict=True))]


@given(functions(), one_of(None, D("0.99"), D("0.999"), D("0.9999")))
def test_the_choice_of_device_vote_and_interval(problem, target):
    designs = [each for each in allowed(problem) if each[0] <= 1 - (target or 0)]
    result = solve(replace(problem, goal=target and Goal("Cost", target)))
    assert result.status == ("optimal" if designs else "infeasible")
    if designs:
        chosen = [
            exact(row, row.components[found.components.index(found.count)], choice.vote, choice.test_interval)
            for row, found, choice in zip(problem.subsystems, result.subsystems, result.choices, strict=True)
        ]
        pfd, trips, cost = map(sum, zip(*chosen, strict=True))
        assert (pfd, trips, cost) in designs
        assert (result.unreliability, result.safety.spurious_trips_per_year) == pytest.approx((pfd, trips), 1e-13, 0)
        assert result.resources[0].used == cost
        best = min(designs, key=lambda each: (each[2] if target else 0, each[0]))
        assert pfd == pytest.approx(best[0], rel=1e-9, abs=0)
        assert not target or cost == best[2]


@settings(max_examples=settings().max_examples // 4)
@given(functions())
def test_the_curve_of_pfd_against_cost(problem):
    problem, steps = problem.with_budget("Cost", 80), []
    for pfd, _, cost in sorted(allowed(problem), key=lambda each: (each[2], each[0])):
        if not steps or pfd < steps[-1][1]:
            steps.append((cost, pfd))
    found = [(each.budget, each.unreliability) for each in curve(problem, "Cost").points]
    assert found == [(cost, pytest.approx(float(pfd), rel=1e-12, abs=0)) for cost, pfd in steps]


def test_a_stated_design_is_scored_even_where_the_search_may_not_choose_it():
    problem = changed(case("pressure-trip"), 2, own_vote="1oo1", own_test_interval=43_800)
    result = evaluate(problem)
    valves = problem.subsystems[2]
    assert result.subsystems[2].unreliability == pytest.approx(
        float(exact(valves, valves.components[0], "1oo1", 43_800)[0])
    )
    assert result.choices[2][2:] == ("1oo1", 43_800)
    assert 'assumes 1oo1 and a test interval of 6 months in "Sensors"' in result.message
    assert "Valves" not in result.message
    assert any("above the limit of 0.03" in each for each in result.remarks)
    assert (result.safety.sil, result.safety.risk_reduction) == (1, 1 / result.unreliability)
    assert [each.hardware_fault_tolerance for each in result.safety.subsystems] == [0, 0, 0]


def test_a_channel_has_the_sum_of_its_parts():
    def part(rate, cost, **more):
        return Component(lambda_du=rate, lambda_dd=rate / 2, lambda_s=rate, mttr=24, use={"Cost": cost}, **more)

    rules = {"test_interval": [4380, 8760], "common_cause": 0.05}
    parts = [part(1e-6, 2, channel="A"), part(9e-5, 1), part(3e-6, 9, channel="A")]
    goal = Goal("Cost", 0.998)
    problem = function(Subsystem("Valves", parts, **rules), goal=goal)
    split, whole = solve(problem), solve(function(Subsystem("Valves", [part(4e-6, 11)], **rules), goal=goal))
    assert (split.subsystems[0].components, split.counts) == ((2, 0, 2), (2,))
    assert (split.resources, split.choices) == (whole.resources, whole.choices)
    assert (split.unreliability, split.safety[2]) == pytest.approx((whole.unreliability, whole.safety[2]), rel=1e-13)
    swing = sensitivity(problem, split, 2, None).swings[0]
    parts[2] = part(6e-6, 9, channel="A")
    doubled = Subsystem(
        "Valves", parts, votes=split.choices[0].vote, test_interval=split.choices[0].test_interval, common_cause=0.05
    )
    assert (swing.component, swing.worse) == (2, pytest.approx(evaluate(function(doubled)).unreliability, rel=1e-13))


def test_a_dangerous_rate_with_a_diagnostic_coverage():
    forms = {"lambda_d": 1e-6, "diagnostic_coverage": 0.9}, {"lambda_du": 1e-7, "lambda_dd": 9e-7}
    rows = (Subsystem("A", [Component(mttr=8, **each)], votes="2oo3", test_interval=8760) for each in forms)
    assert len({evaluate(function(each)).unreliability for each in rows}) == 1


@pytest.mark.parametrize(("rate", "remarks"), [(1e-5, 0), (1.1e-5, 1)])
def test_a_remark_where_the_equations_overstate(rate, remarks):
    result = evaluate(function(Subsystem("Valve", [Component(lambda_du=rate, mttr=0)], test_interval=10_000)))
    assert sum('above 0.1 in "Valve"' in each for each in result.remarks) == remarks


@pytest.mark.parametrize(
    ("vote", "beta", "remarks"),
    [("1oo2", None, 1), ("2oo3", None, 1), ("1oo2", 0, 0), ("1oo2", 0.1, 0), ("2oo2", None, 0)],
)
def test_a_remark_where_redundant_channels_have_no_common_cause(vote, beta, remarks):
    part = Component(lambda_du=1e-6, mttr=8, use={"Cost": 1})
    row = Subsystem("Valve", [part], votes=vote, test_interval=8760, common_cause=beta)
    problem = function(row, goal=Goal("Cost", 0.9))
    for result in (evaluate(problem), solve(problem)):
        assert sum('No common-cause share β is given for "Valve"' in each for each in result.remarks) == remarks


@pytest.mark.parametrize(("rate", "band"), [(2e-5, 0), (2e-6, 1), (1.9e-6, 2), (2e-7, 2), (1.9e-7, 3), (1e-10, 4)])
def test_a_band_excludes_its_upper_edge(rate, band):
    row = Subsystem("Valve", [Component(lambda_du=rate, mttr=0)], test_interval=10_000)
    assert evaluate(function(row)).safety.sil == band


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"max_spurious_trips": 0.002, "goal": Goal("Cost", 0.9996)}, "the limit of 0.002 spurious trips a year"),
        ({"max_spurious_trips": 1e-5}, "No design meets the limit of 1e-5 spurious trips a year"),
        ({"max_spurious_trips": None, "goal": Goal("Cost", 0.9997)}, 'the common cause of "Valves"'),
    ],
)
def test_a_target_that_is_ruled_out_names_the_cause(changes, cause):
    problem = changed(case("pressure-trip"), 1, votes=["1oo1", "1oo2", "2oo2"])
    result = solve(replace(problem, **{"goal": Goal("Cost", 0.9993)} | changes))
    assert result.status == "infeasible"
    assert cause in result.message


@pytest.mark.parametrize("suffix", [".redalloc", ".csv", ".xlsx"])
def test_a_safety_function_comes_back_from_every_file_format(suffix, tmp_path):
    problem = changed(
        case("pressure-trip"), 2, {"channel": "A", "rate_unit": "FIT"}, own_vote="1oo2", own_test_interval=8760
    )
    save(problem, tmp_path / f"trip{suffix}")
    assert load(tmp_path / f"trip{suffix}") == problem
