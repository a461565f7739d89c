"""The LP and MPS files, read back and solved by HiGHS, GLPK and CBC."""

import math
from dataclasses import replace

import pytest

import redalloc
from redalloc import Problem, ProblemError
from redalloc.files.solver_models import MODEL_SUFFIXES, write_models
from tests.core.files.other_solvers import cbc, glpk, highs
from tests.known import EXPECTED, case, changed

pytestmark = pytest.mark.parametrize("suffix", MODEL_SUFFIXES)


@pytest.fixture(params=[highs, glpk, cbc])
def solver(request):
    return request.param


def chosen_k(values):
    pairs = sorted(tuple(map(int, name.split("_")[1:])) for name, value in values.items() if value > 0.5)
    return [k for _, k in pairs]


@pytest.mark.parametrize(("offset", "k"), [("best", [2, 0, 0, 1]), ("1", [3, 1, 1, 2])])
def test_the_papers_answers(offset, k, solver, suffix, tmp_path):
    p2, p3 = write_models(case(), tmp_path / f"paper{suffix}", offset)
    x_star = EXPECTED["misra-sharma"]["two_phase_by_offset"][0]["x_star"]
    assert solver(p2)[1] == pytest.approx({"T": 7.486088} | {f"x_{at}": x for at, x in enumerate(x_star, 1)})
    assert (p2.name, chosen_k(solver(p3)[1])) == (f"paper.p2{suffix}", k)


@pytest.mark.parametrize("name", ["three-stage", "below-one", "decimal-budget", "tiny-failure", "many-units"])
def test_the_files_agree_with_the_program(name, solver, suffix, tmp_path):
    steps = redalloc.solve(case(name), "two-phase").two_phase
    p2, p3 = write_models(case(name), tmp_path / f"model{suffix}")
    assert solver(p2)[1]["T"] == pytest.approx(steps.T)
    assert chosen_k(solver(p3)[1]) == list(steps.k)


def test_names_cannot_change_the_model(solver, suffix, tmp_path):
    odd = ["a\nEnd\nENDATA", "*\\ x_1 >= 9\r", "水泵" * 200, '"' * 300]
    plain = case()
    problem = Problem.from_arrays(
        [each.components[0].failure_probability for each in plain.subsystems],
        {odd[0]: [1.2, 2.3, 3.4, 4.5], odd[1]: [1] * 4},
        {odd[0]: 56, odd[1]: 30},
        names=odd,
    )
    paths = write_models(replace(problem, title=odd[0]), tmp_path / f"odd{suffix}")
    for path, twin in zip(paths, write_models(plain, tmp_path / f"plain{suffix}"), strict=True):
        assert solver(path) == solver(twin)
        assert max(map(len, path.read_text("ascii").splitlines())) < 255


def test_only_an_mps_file_negates_its_objective_and_it_says_so(solver, suffix, tmp_path):
    p2, p3 = write_models(case(), tmp_path / f"paper{suffix}")
    sign = -1 if suffix == ".mps" else 1
    assert solver(p2)[0] == pytest.approx(sign * 7.486088)
    factor = float(p3.read_text().partition("The objective is ")[2].split()[0])
    gain = sum(math.log((1 - q ** (low + k)) / (1 - q**low)) for q, low, k in ((0.2, 4, 2), (0.15, 3, 1)))
    assert (solver(p3)[0] / factor, factor * sign > 0) == (pytest.approx(gain), True)


def test_a_model_with_nothing_to_gain(solver, suffix, tmp_path):
    p2, p3 = write_models(case().with_budget("Cost", 11.4), tmp_path / f"tight{suffix}")
    assert (solver(p2)[1]["x_1"], solver(p3)[0]) == (pytest.approx(1), 0)


def test_nothing_is_written_where_the_method_does_not_apply(suffix, tmp_path):
    for problem in (changed(case(), required=2), case().with_budget("Cost", 5)):
        with pytest.raises(ProblemError, match="P2 and P3 cannot be written"):
            write_models(problem, tmp_path / f"model{suffix}")
    assert not list(tmp_path.iterdir())
