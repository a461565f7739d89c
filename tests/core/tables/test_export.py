import csv
from dataclasses import replace
from decimal import Decimal

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import redalloc
from redalloc import Component, FileError, Goal, Problem, Resource, Subsystem
from redalloc.bundled import resource_path
from redalloc.cli import main
from redalloc.problem.numbers import Draft
from redalloc.tables.export.project_file import write_project
from redalloc.tables.export.results import curve_rows
from redalloc.tables.export.spreadsheet import TABLE_SUFFIXES, write_sheets
from tests.core.tables.samples import PAPER
from tests.known import case, changed
from tests.reviews import sheets_of
from tests.strategies import problems

AWKWARD = [
    *["=1+1", "+x", "-", "@a", "<b>x</b>", "'", "'a'", '"', 'a "b"', '="07"', "a,b", "a;b;c", "a\tb", "a\nb", " a  b "],
    *["Budget", "Total", "Total cost", "System", "Limit", "Cost budget", "Title", "Mission time: 5", "Target", "---"],
    *["Subsystem", "Component", "q", "Reliability", "MTBF (h)", "Max", "Notes", "No.", "Cost", "cost", "Use: x", "FIT"],
    *["007", "1.200", "1,5", "5%", "28V", "n/a", "None", "TRUE", "#N/A", "?", "(x)", "a (b)", "Größe", "水泵", "sep=;"],
    *["_x0041_", "a\n1,2,3,4,5,6,7,8,9,1,2,3,4,5,6,7,8,9", "Minimize", "%"],
    *["Failures", "Test hours", "Hours", "Duty", "Duty cycle", "EF", "Part number", "Component notes", "1; 2", "[1]"],
    *[
        "Capacity",
        "Demand",
        "Crews",
        "Years",
        "Repair cost",
        "DC",
        "TI",
        "Votes",
        "Measure",
        "Load level",
        "MPN",
        "Ziel",
    ],
    *["Unit price", "Repair rate", "Fan (x3)", "6-20", "Table format", "Test use: x", "Channel", "≤ 5", "MTTR", "mu"],
    *["1/2", "12:30", "false", "MAR1", "3-4", "1e5"],
]
LETTERS = st.characters(exclude_categories=["Cs", "Cc", "Cn"])
NAMES = (st.sampled_from(AWKWARD) | st.sampled_from(AWKWARD) | st.text(LETTERS, min_size=1, max_size=6)).filter(
    str.strip
)
UNITS = st.sampled_from(["", "", "kg", "k$", "%", "m²", "W (peak)", "1/h", "q"])


TOTALS = st.lists(st.sampled_from(["0", "1.200", "2.5", "1200", "1.234e20"]).map(Decimal), min_size=1, max_size=4)


@st.composite
def with_details(draw, part):
    """The component, now and then with listed uses, field data, a duty cycle, an error factor and text."""
    if draw(st.booleans()):
        return part
    use = {name: sorted(draw(TOTALS)) if draw(st.booleans()) else each for name, each in part.use.items()}
    if not draw(st.integers(0, 2)):
        failures, hours = draw(st.sampled_from([0, 2, 0.5])), draw(st.sampled_from([45000, Decimal("1.500")]))
        part = Component(part.name, failures=failures, test_hours=hours, own_count=part.own_count)
    return replace(
        part,
        use=use,
        duty_cycle=draw(st.sampled_from([None, 1, 0.05, 0.125])),
        error_factor=draw(st.sampled_from([None, 3, Decimal("1.250")])),
        part_number=draw(st.just("") | NAMES),
        notes=draw(st.just("") | NAMES),
    )


@st.composite
def named_problems(draw):
    problem = draw(problems(models=True) | problems())

    def distinct(count):
        return draw(st.lists(NAMES, min_size=count, max_size=count, unique=True))

    renamed = dict(zip([each.name for each in problem.resources], distinct(len(problem.resources)), strict=True))

    def component(part):
        use = {renamed[name]: amount for name, amount in part.use.items() if draw(st.integers(0, 5))}
        part = replace(
            part, name=draw(st.just("") | NAMES), use=use, own_count=draw(st.sampled_from([None, None, 0, 2]))
        )
        if part.failure_rate is not None:
            return replace(part, rate_unit=draw(st.sampled_from(["per_hour", "per_million_hours", "FIT"])))
        return replace(part, mttr=draw(st.sampled_from([None, 24]))) if part.mtbf else part

    return Problem(
        [
            replace(each, name=name, components=[draw(with_details(component(part))) for part in each.components])
            for each, name in zip(problem.subsystems, distinct(len(problem.subsystems)), strict=True)
        ],
        [
            Resource(renamed[each.name], each.budget if draw(st.booleans()) else None, draw(UNITS))
            for each in problem.resources
        ],
        title=draw(st.just("") | NAMES),
        mission_time=draw(st.sampled_from([None, 8760, Decimal("1.500")])),
        goal=draw(st.none() | st.builds(Goal, st.sampled_from(list(renamed.values())), st.just(Decimal("0.999")))),
    )


def through(problem, path):
    redalloc.save(problem, path)
    return redalloc.load(path)


@settings(max_examples=60)
@given(problem=named_problems())
def test_a_saved_problem_reads_back_the_same(problem, tmp_path):
    for suffix in (*TABLE_SUFFIXES, ".redalloc"):
        assert through(problem, tmp_path / f"out{suffix}") == problem
    for suffix in (".csv", ".tsv"):
        write_project(problem, tmp_path / f"comma{suffix}", ",")
        assert redalloc.load(tmp_path / f"comma{suffix}") == problem


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
def test_each_awkward_name_survives_in_every_place(suffix, tmp_path):
    for name in AWKWARD:
        parts = [Component(name, reliability=0.9, use={name: 1})]
        problem = Problem([Subsystem(name, parts)], [Resource(name, 5)], title=name, goal=Goal(name, 0.99))
        assert through(problem, tmp_path / f"out{suffix}") == problem


@pytest.mark.parametrize("suffix", TABLE_SUFFIXES)
def test_the_examples_read_back_with_nothing_left_out(suffix, tmp_path):
    for example in resource_path("examples").glob("*.redalloc"):
        problem, heard = redalloc.load(example), []
        redalloc.save(problem, tmp_path / f"out{suffix}")
        assert redalloc.load(tmp_path / f"out{suffix}", note=heard.append) == problem
        assert "Left out" not in " ".join(heard)


@pytest.mark.parametrize("example", sorted(resource_path("examples").glob("*.redalloc")), ids=lambda path: path.stem)
def test_the_examples_read_back_with_decimal_commas(example, tmp_path):
    assert main(["convert", str(example), str(tmp_path / "out.csv"), "--out-decimal", "comma"]) == 0
    assert (tmp_path / "out.csv").read_text("utf-8-sig").startswith("Subsystem;")
    assert redalloc.load(tmp_path / "out.csv") == redalloc.load(example)


def test_a_tab_separated_export_shows_its_decimal_mark(tmp_path):
    problem = Problem([Subsystem("A", [Component(mtbf=4000, use={"Cost": Decimal("1.200")})])], [Resource("Cost", 9)])
    assert through(problem, tmp_path / "out.tsv") == problem


@pytest.mark.parametrize(
    ("part", "place"),
    [
        ({"failure_probability": None, "use": {}}, "row 3, column B"),
        ({"use": {"Cost": Draft()}}, "row 3, column C"),
        ({"use": {"Cost": Draft("ask")}}, "row 3, column C"),
    ],
)
@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
def test_work_in_progress_is_exported_but_never_read_back_as_complete(part, place, suffix, tmp_path):
    with pytest.raises(FileError, match=place):
        through(changed(PAPER, 1, part), tmp_path / f"out{suffix}")


def test_a_project_with_no_failure_data_exports_as_a_form_to_fill_in(tmp_path):
    path = tmp_path / "form.csv"
    redalloc.save(Problem([Subsystem("A", [Component("Small")]), Subsystem("B")], [Resource("Cost", 9)]), path)
    text = path.read_text("utf-8-sig")
    assert text.splitlines()[:2] == ["Subsystem,Component,Failure probability,Use: Cost", "A,Small,?,"]
    path.write_text(text.replace("?", "0.1"))
    assert [each.name for each in redalloc.load(path).subsystems] == ["A", "B"]
    redalloc.save(Problem(), path)
    assert path.read_text("utf-8-sig") == "Subsystem,Failure probability\n"


def test_results_keep_every_digit_and_names_stay_text(tmp_path):
    problem = changed(case(), name="=1+1")
    result = redalloc.solve(problem)
    for suffix in (".xlsx", ".csv"):
        write_sheets(tmp_path / f"result{suffix}", sheets_of(problem))
    book = openpyxl.load_workbook(tmp_path / "result.xlsx")
    design = book["Design"]
    assert (design["A2"].value, design["A2"].data_type) == ("=1+1", "s")
    assert [cell.value for cell in design["B"]] == ["Units", 6, 6, 5, 4]
    assert [cell.value for cell in design["I"]] == ["k", 2, 0, 0, 1]
    assert [cell.value for cell in book["Resources"]["E"]] == ["Slack", 0, 9]
    rows = list(csv.reader((tmp_path / "result.csv").read_text("utf-8-sig").splitlines()))
    assert rows[1][:2] == ["'=1+1", "6"]
    assert ["Failure probability", repr(result.unreliability)] in rows


def test_a_curve_has_a_row_for_each_step():
    rows = curve_rows(case(), curve := redalloc.curve(case(), "Cost"))
    assert rows[0] == ["Cost", "Reliability", "Failure probability", "Proven", "S1", "S2", "S3", "S4"]
    assert rows[1] == [Decimal("11.4"), pytest.approx(0.357), pytest.approx(0.643), "yes", 1, 1, 1, 1]
    assert (len(rows), rows[-1][0], rows[-1][4:]) == (len(curve.points) + 1, 56, [6, 6, 5, 4])
    assert curve_rows(case(), replace(curve, complete=False, message="Sampled."))[-1] == ["Sampled."]


def test_what_a_workbook_cannot_hold_is_refused(tmp_path):
    with pytest.raises(FileError, match=r"16,384 columns. Write a \.csv"):
        write_sheets(tmp_path / "wide.xlsx", {"Curve": [[1] * 20_000]})
    with pytest.raises(FileError, match="must end in"):
        redalloc.save(PAPER, tmp_path / "parts.xls")
    assert not list(tmp_path.iterdir())
