"""The LP and MPS files, read back and solved by HiGHS."""

from dataclasses import replace

import highspy
import pytest

import redalloc
from redalloc import Problem, ProblemError
from redalloc.files.solver_models import MODEL_SUFFIXES, write_models
from tests.known import EXPECTED, case, changed

pytestmark = pytest.mark.parametrize("suffix", MODEL_SUFFIXES)


def solved(path):
    highs = highspy.Highs()
    for option, value in {"output_flag": False, "mip_rel_gap": 0.0, "mip_abs_gap": 0.0}.items():
        highs.setOptionValue(option, value)
    assert highs.readModel(str(path)) == highspy.HighsStatus.kOk
    highs.run()
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return dict(zip(highs.getLp().col_names_, highs.getSolution().col_value, strict=True))


def chosen_k(path):
    pairs = sorted(tuple(map(int, name.split("_")[1:])) for name, value in solved(path).items() if value > 0.5)
    return [k for _, k in pairs]


@pytest.mark.parametrize(("offset", "k"), [("best", [2, 0, 0, 1]), ("1", [3, 1, 1, 2])])
def test_the_papers_answers(offset, k, suffix, tmp_path):
    p2, p3 = write_models(case(), tmp_path / f"paper{suffix}", offset)
    x_star = EXPECTED["misra-sharma"]["two_phase_by_offset"][0]["x_star"]
    assert solved(p2) == pytest.approx({"T": 7.486088} | {f"x_{at}": x for at, x in enumerate(x_star, 1)})
    assert (p2.name, chosen_k(p3)) == (f"paper.p2{suffix}", k)


@pytest.mark.parametrize("name", ["three-stage", "below-one", "decimal-budget", "tiny-failure", "many-units"])
def test_the_files_agree_with_the_program(name, suffix, tmp_path):
    steps = redalloc.solve(case(name), "two-phase").two_phase
    p2, p3 = write_models(case(name), tmp_path / f"model{suffix}")
    assert solved(p2)["T"] == pytest.approx(steps.T)
    assert chosen_k(p3) == list(steps.k)


def test_names_cannot_change_the_model(suffix, tmp_path):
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
        assert solved(path) == solved(twin)
        assert max(map(len, path.read_text("ascii").splitlines())) < 255


def test_nothing_is_written_where_the_method_does_not_apply(suffix, tmp_path):
    for problem in (changed(case(), required=2), case().with_budget("Cost", 5)):
        with pytest.raises(ProblemError, match="P2 and P3 cannot be written"):
            write_models(problem, tmp_path / f"model{suffix}")
    assert not list(tmp_path.iterdir())
