import os
import re
import subprocess
import sys
from dataclasses import replace

import pytest
from pypdf import PdfReader

import redalloc
from redalloc import Goal, Problem
from redalloc.analyses.answer import Settings, answer
from redalloc.solvers.two_phase import obstacle
from redalloc_gui.drawing.diagram import Diagram
from redalloc_gui.files.projects import examples
from redalloc_gui.report.content import View, gather
from redalloc_gui.report.writing import write_report
from redalloc_gui.theme import LIGHT
from tests.known import PAPER, ROOT, case, changed

HEADINGS = [
    "Reliability block diagram",
    "What more budget would buy",
    "Design",
    "Sensitivity to the failure data",
    "Proof status",
    "Assumptions",
    "Two-phase steps",
    "Inputs",
]
HUNDRED = Problem.from_arrays(
    [0.01 + at / 500 for at in range(100)], {"Cost": [1 + at % 7 for at in range(100)]}, {"Cost": 1500}
)

pytestmark = pytest.mark.usefixtures("qapp")


def report(problem, path, time_limit=30):
    settings = Settings(time_limit=time_limit)
    write_report(gather(answer(problem, settings), Settings(), View()), "Plant", path)
    return path.read_text("utf-8") if path.suffix == ".html" else pages(path)


def pages(path):
    return [re.sub(r"[ \t]+", " ", page.extract_text()) for page in PdfReader(path).pages]


def test_the_html_report_is_whole_self_contained_and_keeps_text_as_text(tmp_path):
    problem = replace(changed(case(), name="<script>x</script>"), title="A & <i>B</i>")
    text = report(problem, tmp_path / "a.html")
    assert re.findall("<h2>(.*?)</h2>", text) == HEADINGS
    assert "Reliability 0.997726" in text and f"RedAlloc {redalloc.__version__}" in text and "T = 7.486088" in text
    assert "<script" not in text and "<i>" not in text and "&lt;script&gt;x" in text
    assert re.findall(r'(?:src|href)="(.{18})', text) == ["data:image/svg+xml"] * 3


@pytest.mark.parametrize("problem", [*map(redalloc.load, examples()), HUNDRED])
def test_the_pdf_has_every_section_and_no_heading_ends_a_page(tmp_path, problem):
    found = report(problem, tmp_path / "a.pdf")
    text = "\n".join(found)
    missing = [heading for heading in HEADINGS if f"\n{heading}\n" not in f"\n{text}"]
    priced = bool(problem.goal and problem.goal.is_life_cycle)  # Its plot takes the place of the budget curve.
    assert missing == ["What more budget would buy"] * priced + ["Two-phase steps"] * bool(obstacle(problem))
    assert ("\nLife-cycle cost\n" if priced else "What more budget would buy") in "".join(found[:2])
    assert f"page {len(found)} of {len(found)}" in found[-1]
    assert all(re.sub(r"\s", "", each.name) in re.sub(r"\s", "", text) for each in problem.subsystems)
    assert not any(page.splitlines()[-2] in HEADINGS for page in found)


def test_a_report_on_blocks_tells_their_design_their_structure_and_the_notes(tmp_path):
    text = report(replace(changed(case("supplies"), notes="Two <feeders>"), notes="Site 4"), tmp_path / "a.html")
    assert "<b>&nbsp;&nbsp;&nbsp;&nbsp;Generator (series)</b>" in text and "not fitted" in text
    assert "11 units in 4 subsystems" in text and "Grid, Generator, Fuel cell" in text
    assert "Two &lt;feeders&gt;" in text and "Site 4" in text and "differential importance" in text


def test_a_pdf_says_when_its_tables_are_cut_short(tmp_path, monkeypatch):
    monkeypatch.setattr("redalloc_gui.report.pdf.MOST_ROWS", 3)
    assert "3 of 4 rows" in "".join(report(case(), tmp_path / "a.pdf"))


def test_a_report_never_claims_a_proof_that_it_lacks(tmp_path):
    text = report(case("fyffe-mixing"), tmp_path / "a.html", time_limit=0)
    assert "not proven the best" in text and "Proven optimal" not in text


def test_a_report_on_a_target(tmp_path):
    assert "uses less Cost" in report(replace(case(), goal=Goal("Cost", 0.99)), tmp_path / "a.html")
    assert "out of reach" in report(replace(case(), goal=Goal("Cost", 0.9999)), tmp_path / "a.html")


def test_the_diagram_wraps_and_stays_small_with_many_units():
    wide = Diagram(answer(HUNDRED, Settings()), 660, LIGHT)
    places = [wide.place_of(index) for index in range(100)]
    assert all(place.width() >= 98 and place.right() <= 660 for place in places)
    assert [wide.subsystem_at(place.center()) for place in places] == list(range(100))
    tall = Diagram(answer(Problem.from_arrays([0.99], {"Cost": [1]}, {"Cost": 500}), Settings()), 660, LIGHT)
    assert tall.height < 260 and "500 units" in tall.tip_at(tall.place_of(0).center())


def gui(*arguments):
    bare = {key: value for key, value in os.environ.items() if "DISPLAY" not in key and not key.startswith("QT_")}
    command = [sys.executable, "-m", "redalloc_gui", *map(str, arguments)]
    return subprocess.run(command, cwd=ROOT, env=bare, capture_output=True, encoding="utf-8")


def test_a_report_needs_no_display(tmp_path):
    run = gui(PAPER, "--report", tmp_path / "a.pdf")
    assert (run.returncode, run.stdout, run.stderr) == (0, "", "")
    assert "Reliability 0.997726" in pages(tmp_path / "a.pdf")[0]


def test_the_exit_status_tells_bad_input_from_no_design(tmp_path):
    run = gui(PAPER, "--report", tmp_path / "a.docx")
    assert run.returncode == 2 and "must end in .pdf or .html" in run.stderr
    redalloc.save(case().with_budget("Cost", 5), tmp_path / "short.redalloc")
    run = gui(tmp_path / "short.redalloc", "--report", tmp_path / "a.html")
    assert run.returncode == 3 and "short by 6.4" in run.stderr
    assert "short by 6.4" in (tmp_path / "a.html").read_text("utf-8")


def test_a_target_out_of_reach_is_reported_with_its_best_design_and_still_exits_with_3(tmp_path):
    redalloc.save(replace(case(), goal=Goal("Cost", 0.9999)), tmp_path / "far.redalloc")
    run = gui(tmp_path / "far.redalloc", "--report", tmp_path / "a.html")
    text = (tmp_path / "a.html").read_text("utf-8")
    assert run.returncode == 3 and "held back by" in run.stderr
    assert "<h2>Design</h2>" in text and "Proof status" not in text and "Proven optimal" not in text


@pytest.mark.skipif(sys.platform != "linux", reason="other systems always have a desktop")
def test_with_no_display_it_points_to_the_command_line():
    run = gui()
    assert run.returncode == 2 and "redalloc solve" in run.stderr


@pytest.mark.parametrize(
    ("module", "unwanted"),
    [("redalloc.cli", {"PySide6"}), ("redalloc_gui.app", {"pyqtgraph", "scipy", "pulp", "openpyxl", "highspy"})],
)
def test_starting_loads_no_library_that_it_does_not_need(module, unwanted):
    command = [sys.executable, "-c", f"import sys, {module}; print(*sys.modules)"]
    loaded = set(subprocess.run(command, cwd=ROOT, capture_output=True, text=True).stdout.split())
    assert module in loaded and not loaded & unwanted
