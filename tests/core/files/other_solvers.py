"""Each solver reads a model file, solves it, and gives the objective and the variables by name."""

import re
import shutil
import subprocess

import highspy
import pytest


def highs(path):
    solver = highspy.Highs()
    for option, value in {"output_flag": False, "mip_rel_gap": 0.0, "mip_abs_gap": 0.0}.items():
        solver.setOptionValue(option, value)
    assert solver.readModel(str(path)) == highspy.HighsStatus.kOk
    solver.run()
    assert solver.getModelStatus() == highspy.HighsModelStatus.kOptimal
    values = dict(zip(solver.getLp().col_names_, solver.getSolution().col_value, strict=True))
    return solver.getInfo().objective_function_value, values


def _run(program, *arguments):
    if not shutil.which(program):
        pytest.skip(f"needs {program}")
    done = subprocess.run([program, *map(str, arguments)], capture_output=True, text=True, stdin=subprocess.DEVNULL)
    assert done.returncode == 0, done.stdout
    return done.stdout


def glpk(path):
    named, exact = path.with_suffix(".named"), path.with_suffix(".exact")
    _run("glpsol", "--lp" if path.suffix == ".lp" else "--freemps", path, "-o", named, "-w", exact)
    assert re.search(r"Status: +(INTEGER )?OPTIMAL", named.read_text())
    names = re.findall(r"^ *\d+ (\S+)", named.read_text().partition("Column name")[2], re.MULTILINE)
    lines = [line.split() for line in exact.read_text().splitlines()]
    summary = next(line for line in lines if line[0] == "s")
    values = [float(line[2 if summary[1] == "mip" else 3]) for line in lines if line[0] == "j"]
    return float(summary[-1]), dict(zip(names, values, strict=True))


def cbc(path):
    out = path.with_suffix(".cbc")
    log = _run("cbc", path, "solve", "solution", out)
    assert out.exists(), log
    status, *lines = out.read_text().splitlines()
    assert status.startswith("Optimal"), log
    return float(status.split()[-1]), {line.split()[1]: float(line.split()[2]) for line in lines}
