import json
import os
import subprocess
import sys

import pytest

import redalloc
from redalloc import cli
from tests.core.tables.samples import as_text
from tests.known import EXPECTED, PAPER, ROOT, case, changed


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    """Gives the exit status, the standard output and the standard error."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        try:
            status = cli.main([str(each) for each in arguments])
        except SystemExit as end:
            status = end.code
        return status, *capsys.readouterr()

    return run


def test_solve_prints_the_design(run):
    status, out, err = run("solve", PAPER)
    assert (status, err) == (0, "")
    assert "Reliability 0.997726" in out
    assert ["S1", "4.651", "4", "3", "2", "6", "6.40e-5", "2.8%"] in map(str.split, out.splitlines())


def test_json_is_alone_on_standard_output(run, tmp_path):
    (tmp_path / "parts.csv").write_text(as_text() + "Total,,11.4,4\n")
    status, out, err = run("solve", "parts.csv", "--json")
    found = json.loads(out)
    assert (status, found["status"], found["two_phase"]["k"]) == (0, "optimal", [2, 0, 0, 1])
    assert found["unreliability"] == pytest.approx(EXPECTED["misra-sharma"]["best_unreliability"])
    assert found["resources"][0] == {"name": "Cost", "budget": 56, "used": 56, "slack": 0}
    assert [each["components"] for each in found["subsystems"]] == [[6], [6], [5], [4]]
    assert "Left out 1 row of totals" in err


@pytest.mark.parametrize(
    ("flags", "status", "used", "offset"),
    [
        ("--method exact", "optimal", 56, None),
        ("--method two-phase --offset 1", "feasible", 56, 1),
        ("--budget cost=54,8 --budget Count=none", "optimal", 54.8, 0),
        ("--minimize cost --target 99%", "optimal", 44.6, None),
    ],
)
def test_flags(flags, status, used, offset, run):
    found = json.loads(run("solve", PAPER, "--json", *flags.split())[1])
    steps = found["two_phase"]
    assert (found["status"], found["resources"][0]["used"], steps and steps["offset"]) == (status, used, offset)


def test_flags_settle_a_table(run, tmp_path):
    (tmp_path / "parts.txt").write_text("Name\tRate\tCost\nA\t2547\t1.200\nBudget\t\t4.000\n")
    flags = []
    for more in (["--column", "Rate=failure_rate (FIT)"], ["--decimal", "comma"], ["--mission-time", "87600"]):
        status, out, err = run("solve", "parts.txt", "--json", *flags)
        assert (status, out, more[0] in err) == (2, "", True)
        flags += more
    assert json.loads(run("solve", "parts.txt", "--json", *flags)[1])["resources"][0]["used"] == 3600


def test_no_design_is_status_3(run):
    status, out, err = run("solve", PAPER, "--budget", "Cost=10", "--json")
    assert (status, json.loads(out)["status"]) == (3, "infeasible")
    assert "Cost is short by 1.4" in err
    assert run("solve", PAPER, "--minimize", "Cost", "--target", "0.9999")[:2] == (3, "")
    assert run("curve", PAPER, "--resource", "Cost", "--to", "5")[:2] == (3, "")


def test_curve(run):
    status, out, _ = run("curve", PAPER, "--resource", "Cost", "--json")
    found = json.loads(out)
    assert (status, found["complete"], found["points"][0]["counts"]) == (0, True, [1, 1, 1, 1])
    assert [each["budget"] for each in found["points"]] == [each[0] for each in EXPECTED["misra-sharma"]["cost_curve"]]
    assert run("curve", PAPER, "--resource", "Cost", "--from", "55")[1].endswith("6 6 5 4\n")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ([], "COMMAND"),
        (["solve", "none.csv"], "no such file"),
        (["solve", PAPER, "--budget", "Cost"], "NAME=VALUE"),
        (["solve", PAPER, "--budget", "Mass=3"], "The resources are: Cost, Count"),
        (["solve", PAPER, "--budget", "Cost=1,200"], "could mean 1200 or 1.200"),
        (["solve", PAPER, "--budget", "Cost=nan"], "not a number"),
        (["solve", PAPER, "--target", "0.9"], "go together"),
        (["solve", PAPER, "--minimize", "Cost", "--target", "99"], "write 99% as 0.99"),
        (["solve", PAPER, "--time-limit", "-1"], "at least 0"),
        (["solve", PAPER, "--column", "P"], "HEADER=MEANING"),
        (["curve", PAPER, "--resource", "Mass"], 'no resource "Mass"'),
        (["convert", PAPER, "out.pdf"], ".xlsx, .lp, .mps"),
        (["convert", PAPER, "none/out.csv"], "folder does not exist"),
    ],
)
def test_bad_input_is_status_2(arguments, words, run):
    status, out, err = run(*arguments)
    assert (status, out) == (2, "")
    assert words in err


def test_convert(run, tmp_path):
    for step in ([PAPER, "a.xlsx", "--budget", "Cost=60"], ["a.xlsx", "b.CSV"], ["b.CSV", "c.redalloc"]):
        assert run("convert", *step) == (0, "", "")
    assert redalloc.load("c.redalloc") == case().with_budget("Cost", 60)
    assert run("convert", "c.redalloc", "d.lp") == (0, "", "redalloc: wrote P2 to d.p2.lp and P3 to d.lp.\n")
    status, _, err = run("convert", "a.xlsx", tmp_path / "a.xlsx")
    assert (status, "Give another name" in err) == (2, True)


def test_a_bug_is_one_line_and_status_1(run, monkeypatch):
    monkeypatch.setattr(cli.questions, "solve", lambda *_, **__: 1 / 0)
    assert run("solve", PAPER) == (1, "", "redalloc: unexpected ZeroDivisionError: division by zero\n")


def start(*arguments, **settings):
    command = [sys.executable, "-m", "redalloc", "solve", *arguments]
    return subprocess.run(command, cwd=ROOT, stderr=subprocess.PIPE, **{"stdout": subprocess.PIPE} | settings)


def test_the_solvers_own_output_stays_out_of_the_json():
    assert json.loads(start(PAPER, "--highs", "--json").stdout)["two_phase"]["x"] == [6, 6, 5, 4]


def test_redirected_output_is_utf8_whatever_the_code_page(tmp_path):
    redalloc.save(changed(case(), name="水泵"), tmp_path / "loop.redalloc")
    done = start(tmp_path / "loop.redalloc", env=os.environ | {"PYTHONIOENCODING": "cp1252"})
    assert (done.returncode, done.stderr, b"0.997726" in done.stdout) == (0, b"", True)
    assert "水泵" in done.stdout.decode("utf-8")
    assert "水泵.csv" in start("水泵.csv", env=os.environ | {"PYTHONIOENCODING": "cp1252"}).stderr.decode("utf-8")


def test_a_reader_that_has_gone():
    reader, writer = os.pipe()
    os.close(reader)
    with open(writer, "wb") as pipe:
        done = start(PAPER, stdout=pipe)
    assert (done.returncode, done.stderr) == (0, b"")
