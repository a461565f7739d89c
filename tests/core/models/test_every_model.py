"""What must hold for every registered redundancy model. A new model is tested here without an edit to this file."""

import itertools
import math
import random
from dataclasses import replace
from decimal import Decimal as D

import pytest

from redalloc import Block, Component, Problem, Resource, Subsystem, evaluate, load, save, solve
from redalloc.models.redundancy import MODELS
from redalloc.text.assumptions import assumptions
from tests import plant_oracle as oracle
from tests.known import changed

pytestmark = pytest.mark.parametrize("model", MODELS.values(), ids=MODELS)
STUDIES = ("mission", "repaired mission", "long run")


def bank(model, study, count, mtbf=2000, mttr=100, required=2, start_failure=None, shares=D("0.9"), **rules):
    """Today's design has `count` units, and where the model has several ways, the last."""
    rules = {field.key: shares for field in model.fields} | rules
    if study == "long run":
        rules["switch_reliability"] = None
    data = {"mtbf": mtbf, "mttr": None if study == "mission" else mttr, "use": {"Cost": 1}}
    part = Component(own_count=count, start_failure=start_failure if model.waits else None, **data)
    row = Subsystem("Bank", [part], redundancy=model.key, required=required, max=40, **rules)
    if len(ways := model.ways(row)) > 1:
        row = replace(row, own_redundancy=ways[-1].key)
    if study == "mission":
        row = replace(row, crews=None)
    measure = "availability" if study == "long run" else "reliability"
    return Problem([row], [Resource("Cost", 5)], measure=measure, mission_time=1000)


def chain_of(problem, model):
    row = problem.subsystems[0]
    part = row.components[0]
    return oracle.chain_of(problem, row, part, part.own_count, model.waits, oracle.unit_loss(problem, part))


def exact(problem, result):
    return oracle.figures(problem, oracle.design_in(problem, result)).unreliability


@pytest.mark.parametrize("study", STUDIES)
def test_it_agrees_with_the_chain_in_80_digits(model, study):
    extras = [{}, {"start_failure": D("0.03"), "crews": 1}, {"common_cause": D("0.1"), "crews": 2}]
    for count, mtbf, extra in itertools.product((2, 3, 6), (40, 5000), extras):
        result = evaluate(problem := bank(model, study, count, mtbf, **extra))
        assert result.unreliability == pytest.approx(exact(problem, result), rel=1e-12, abs=0)


@pytest.mark.parametrize("study", STUDIES)
@pytest.mark.parametrize("start_failure", [None, D("1e-7")])
def test_a_tail_of_1e_30_keeps_its_digits_also_where_repair_is_a_million_times_as_fast(model, study, start_failure):
    mtbf = 10**9 if study == "mission" else 1000
    rules = {"switch_reliability": None, "crews": 1}
    problem = bank(model, study, 8, mtbf, D("0.001"), start_failure=start_failure, **rules)
    result = evaluate(problem)
    assert 0 < result.unreliability < 1e-30
    assert result.unreliability == pytest.approx(exact(problem, result), rel=1e-11, abs=0)


def history(problem, model, draw):
    """Follows each unit on its own, and gives the time and whether the bank is up after each event."""
    row = problem.subsystems[0]
    part, dormancy = row.components[0], float(getattr(row, "dormancy", None) or 0)
    running = row.required if model.waits else part.own_count
    units, time = ["running"] * running + ["waiting"] * (part.own_count - running), 0.0
    while True:
        failed = [at for at, state in enumerate(units) if state == "failed"][: row.crews] if part.mttr else []
        rates = [{"running": 1, "waiting": dormancy}.get(state, 0) / float(part.mtbf) for state in units]
        rates = [1 / float(part.mttr) if at in failed else rate for at, rate in enumerate(rates)]
        time += draw.expovariate(sum(rates))
        (at,) = draw.choices(range(len(units)), rates)
        was, units[at] = units[at], "failed"
        if was == "failed":
            units[at] = "running" if units.count("running") < running else "waiting"
        elif was == "running" and "waiting" in units:
            if draw.random() > float(1 if row.switch_reliability is None else row.switch_reliability):
                yield time, False
            while "waiting" in units and units.count("running") < running:
                units[units.index("waiting")] = "failed" if draw.random() < float(part.start_failure) else "running"
        yield time, units.count("running") >= row.required


@pytest.mark.parametrize("study", STUDIES)
def test_it_agrees_with_a_simulation_of_each_unit(model, study):
    problem = bank(model, study, 4, 900, 250, start_failure=D("0.2"), shares=D("0.8"), crews=1)
    result, draw = evaluate(problem), random.Random(1)
    if study == "long run":
        events = list(itertools.islice(history(problem, model, draw), 40_000))
        down = sum(end - start for (start, up), (end, _) in itertools.pairwise(events) if not up)
        outages = sum(up and not after for (_, up), (_, after) in itertools.pairwise(events))
        assert result.unreliability == pytest.approx(down / events[-1][0], rel=0.05)
        assert result.life.outages_per_year == pytest.approx(8760 * outages / events[-1][0], rel=0.05)
    else:
        lives = [next(time for time, up in history(problem, model, draw) if not up) for _ in range(3000)]
        assert result.unreliability == pytest.approx(sum(life < 1000 for life in lives) / len(lives), abs=0.03)
        assert result.life.mttf == pytest.approx(sum(lives) / len(lives), rel=0.06)


@pytest.mark.parametrize("study", STUDIES[:2])
def test_the_mean_time_to_the_first_outage(model, study):
    problem = bank(model, study, 4, 20_000, 10, start_failure=D("0.01"), switch_reliability=None, crews=1)
    expected = float(oracle.mean_time_to_outage(chain_of(problem, model)))
    assert evaluate(problem).life.mttf == pytest.approx(expected, rel=1e-6)


def test_outages_follow_from_the_flow_out_of_the_working_states(model):
    problem = bank(model, "long run", 4, start_failure=D("0.02"), crews=1)
    chain = chain_of(problem, model)
    chances = oracle.long_run(chain)
    flow = sum(chances[j] * rate for j in range(3) for rate, after in chain.events(j) if rate and after > 2)
    life = evaluate(problem).life
    assert life.outages_per_year == pytest.approx(8760 * float(flow), rel=1e-12)
    assert life.mean_down_time == pytest.approx(float(sum(chances[3:]) / flow), rel=1e-12)


@pytest.mark.parametrize("study", STUDIES)
def test_more_units_and_better_units_never_do_worse(model, study):
    extra = {"start_failure": D("0.1"), "crews": 1}
    by_count = [evaluate(bank(model, study, count, 300, **extra)).unreliability for count in range(2, 30, 3)]
    by_mtbf = [evaluate(bank(model, study, 5, mtbf, **extra)).unreliability for mtbf in (30, 300, 3000, 30_000)]
    for figures in (by_count, by_mtbf):
        assert all(after <= before * (1 + 1e-12) for before, after in itertools.pairwise(figures))
        assert figures[-1] < figures[0]


@pytest.mark.parametrize("suffix", [".redalloc", ".csv", ".tsv", ".xlsx"])
@pytest.mark.parametrize("study", STUDIES)
def test_it_comes_back_from_every_file_format(model, study, suffix, tmp_path):
    problem = bank(model, study, 3, start_failure=D("0.02"), crews=1)
    problem = replace(problem, resources=[Resource("Cost", 5, running_only=model.waits)])
    save(problem, tmp_path / f"bank{suffix}")
    again = load(tmp_path / f"bank{suffix}")
    assert again == problem
    assert solve(again).unreliability == solve(problem).unreliability


def test_the_report_states_its_assumption(model):
    assert model.assumption in assumptions(bank(model, "mission", 3))


def test_an_uncertain_rate_averages_its_formula(model):
    problem = changed(bank(model, "mission", 4), part={"error_factor": 3})
    sigma, step = math.log(3) / 1.6448536269514722, 0.25
    expected = 0
    for z in (step * each for each in range(-26, 27)):
        known = changed(problem, part={"error_factor": None, "mtbf": 2000 / math.exp(sigma * z - sigma**2 / 2)})
        expected += evaluate(known).unreliability * math.exp(-z * z / 2) * step / math.sqrt(2 * math.pi)
    assert evaluate(problem).unreliability == pytest.approx(expected, rel=1e-8)


def test_copies_of_a_block_follow_it_as_units_do_or_are_refused(model):
    units = bank(model, "mission", 4, common_cause=D("0.05"))
    rules = {key: getattr(units.subsystems[0], key) for key in ("common_cause", *(each.key for each in model.fields))}
    halves = [Subsystem(name, [Component(mtbf=4000, use={"Cost": 0.5})], max=1) for name in "AB"]
    train = Block("Train", ["A", "B"], required=2, max=40, own_count=4, redundancy=model.key, **rules)
    copies = replace(units, subsystems=halves, blocks=[train])
    if not model.for_copies:
        with pytest.raises(ValueError, match=r'Block "Train", redundancy: .* is not a choice for copies'):
            solve(copies)
        return
    for ask in (solve, evaluate):
        assert ask(copies).unreliability == pytest.approx(ask(units).unreliability, rel=1e-12)
    assert evaluate(copies).life.mttf == pytest.approx(evaluate(units).life.mttf, rel=1e-9)
