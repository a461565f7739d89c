"""A design as it stands, and the known answers with blocks, in Python and on the command line."""

import json
from dataclasses import replace

import pytest

import redalloc
from redalloc import Block, Component, Problem, ProblemError, Resource, Subsystem, cli, evaluate, solve
from redalloc.analyses.today import today_of
from tests import block_oracle
from tests.known import CASES, FORMAT_2, case, changed
from tests.oracle import close


@pytest.fixture
def run(capsys, tmp_path):
    """Runs a command on a problem. Gives the exit status, the standard output and the standard error."""

    def run(command, problem, *options):
        redalloc.save(problem, path := tmp_path / "project.redalloc")
        return cli.main([command, str(path), *options]), *capsys.readouterr()

    return run


def row(name, own_count=None, **rules):
    return Subsystem(name, [Component(failure_probability=0.1, use={"Cost": 1}, own_count=own_count)], **rules)


def supply(engine=None, generator=None):
    """The grid, or an optional generator, with these own counts."""
    blocks = [
        Block("Supply", ["Grid", "Generator"], arrangement="parallel"),
        Block("Generator", ["Engine"], min=0, max=2, own_count=generator),
    ]
    return Problem([row("Grid", max=1), row("Engine", engine, max=3)], [Resource("Cost", 5)], blocks=blocks)


@pytest.mark.parametrize("name", FORMAT_2)
def test_known_answers_with_blocks(name, capsys):
    result, expected = solve(case(name)), FORMAT_2[name]
    assert (result.status, list(result.counts)) == ("optimal", expected["counts"])
    assert [block.count for block in result.blocks] == expected["block_counts"]
    assert close(result.unreliability, expected["best_unreliability"], 1e-12)
    block_oracle.assert_sound(case(name), result)

    assert cli.main(["solve", str(CASES / f"{name}.redalloc"), "--json"]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert printed == result.to_dict()
    assert all({"name", "count", "unreliability"} <= set(block) for block in printed["blocks"])
    assert cli.main(["solve", str(CASES / f"{name}.redalloc")]) == 0
    text = capsys.readouterr().out
    assert "Proven optimal" in text and all(item.name in text for item in case(name).items)


@pytest.mark.parametrize(("copies", "reliability"), [(2, 0.9**1.5), (3, 0.9**0.5 * (3 * 0.9 - 2 * 0.9**1.5))])
def test_a_common_cause_counts_once_however_many_copies_are_required(copies, reliability):
    block = Block("Train", ["Pump"], required=2, min=copies, common_cause=0.5)
    problem = Problem([row("Pump", max=1)], [Resource("Cost")], blocks=[block])
    assert close(solve(problem).reliability, reliability) and close(evaluate(problem).reliability, reliability)


def test_with_no_own_count_the_minimum_is_scored_and_no_budget_or_max_is_needed():
    result = evaluate(Problem([row("A"), row("B", min=2), row("C", 3)], [Resource("Cost")]))
    assert (result.status, result.counts, result.unreliability_bound) == ("evaluated", (1, 2, 3), None)
    assert close(result.reliability, 0.9 * 0.99 * 0.999) and result.resources[0].slack is None


@pytest.mark.parametrize(
    ("engine", "generator", "design", "unreliability"),
    [
        (None, None, (0, 0), 0.1),
        (0, None, (0, 0), 0.1),
        (0, 0, (0, 0), 0.1),
        (2, 0, (0, 0), 0.1),
        (2, None, (2, 1), 1e-3),
        (None, 2, (1, 2), 1e-3),
        (3, 2, (3, 2), 1e-7),
    ],
)
def test_an_optional_block_is_present_only_if_it_is_asked_for(engine, generator, design, unreliability):
    result = evaluate(supply(engine, generator))
    assert (result.counts[1], result.blocks[1].count) == design and close(result.unreliability, unreliability)


def test_no_units_in_a_block_that_is_present_is_refused_by_name():
    with pytest.raises(ProblemError, match=r'"Engine", own_count: needs at least 1'):
        evaluate(supply(0, 1))
    assert today_of(supply(0, 1)).fault == 'Subsystem "Engine": needs at least 1 to work.'


def test_a_plain_group_can_be_given_copies():
    problem = Problem([row("A"), row("B")], [Resource("Cost")], blocks=[Block("Train", ["A", "B"], own_count=2)])
    result = evaluate(problem)
    assert close(result.unreliability, 0.19**2) and result.resources[0].used == 4


def test_the_command_prints_solves_json_with_a_negative_slack(run):
    status, out, err = run("evaluate", supply(3, 2), "--json")
    printed = json.loads(out)
    assert (status, err, printed["status"], printed["resources"][0]["slack"]) == (0, "", "evaluated", -2)
    assert printed == evaluate(supply(3, 2)).to_dict() and set(printed) == set(solve(supply()).to_dict())


@pytest.mark.parametrize("name", ["misra-sharma", *FORMAT_2])
def test_the_command_prints_a_table_and_claims_no_proof(run, name):
    status, out, err = run("evaluate", case(name))
    assert (status, err) == (0, "") and "optimal" not in out.lower()
    assert all(item.name in out for item in case(name).items)


def test_the_command_scores_a_design_that_cannot_work(run):
    problem = changed(supply(), 0, min=0)
    printed = json.loads(run("evaluate", problem, "--json")[1])
    assert (printed["reliability"], printed["unreliability"]) == (0, 1)
    assert "no way to work" in run("evaluate", problem)[1]


@pytest.mark.parametrize("command", ["solve", "evaluate"])
def test_the_command_names_a_fault_and_an_idle_member(run, command):
    status, out, err = run(command, replace(supply(), blocks=[Block("Train", ["Gird"])]))
    assert (status, out) == (2, "") and '"Gird"' in err
    bypass = Block("Bypass", ["Grid", "Engine"], arrangement="network", paths=[["Grid"]])
    assert '"Engine" can never matter' in "".join(run(command, replace(supply(), blocks=[bypass]))[1:])
