from decimal import Decimal

import pytest

import redalloc
from redalloc import Component, FileError, Problem, Resource, Subsystem
from redalloc.tables.export.spreadsheet import TABLE_SUFFIXES, write_sheets
from tests.core.tables.samples import budgets, first_part, read, refusal, uses
from tests.core.tables.test_block_export import CASES
from tests.core.tables.test_export import through
from tests.reviews import sheets_of


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        ("Name,MTBF,Duty / A,900,5%", {"mtbf": 900, "duty_cycle": 0.05}),
        ("Name;MTBF;duty_cycle;EF / A;900;0,05;2,5", {"mtbf": 900, "duty_cycle": 0.05, "error_factor": 2.5}),
        ("Name,MTBF,Duty % / A,900,5", {"mtbf": 900, "duty_cycle": 0.05}),
        ("Name,MTBF,Duty / A,900,continuous", {"mtbf": 900}),
        ("Name,Failures,Test hours / A,0,45000", {"failures": 0, "test_hours": 45000}),
        ("Name,No. of failures,Operating time (years) / A,2,10", {"failures": 2, "test_hours": 87600}),
        ("Name,q,P/N,Part notes / A,0.1,007,new", {"failure_probability": 0.1, "part_number": "007", "notes": "new"}),
        ("Name,Failures / A,0.001", {"failure_rate": 0.001}),
        ("Name,Failures,Hours / A,0.001,8", {"failure_rate": 0.001, "use": {"Hours": 8}}),
        ("Name,Failures per hour,Test hours / A,0.001,8", {"failure_rate": 0.001, "use": {"Test hours": 8}}),
        ("Name,Failures,Test hours / A,0.001,8 / Budget,,40", {"failure_rate": 0.001, "use": {"Test hours": 8}}),
        ("Name,MTBF,Failure count,Test hours / A,900,2,1800", {"mtbf": 900, "use": {"Test hours": 1800}}),
        ("Name,MTBF,Duty (kW) / A,900,15", {"mtbf": 900, "use": {"Duty": 15}}),
        ("Name,MTBF,Duty / A,900,15 / Duty budget,40", {"mtbf": 900, "use": {"Duty": 15}}),
    ],
)
def test_a_header_is_read_in_the_light_of_its_table(text, keys):
    assert first_part(read(text)) == Component(**keys)


def test_the_user_can_say_which_columns_hold_details():
    columns = {"N": "failures", "T": "test_hours", "Notes": "component_notes"}
    assert first_part(read("Name,N,T,Notes / A,2,900,x", columns=columns)) == Component(
        failures=2, test_hours=900, notes="x"
    )
    assert first_part(read("Name,N,T / A,2,900", columns={"N": "failures"})).failure_rate == 2


@pytest.mark.parametrize(
    "text",
    [
        "Name,q,Cost / A,0.1,1.5; 1200",
        'Name;q;Cost / A;0,1;"1,5; 1.200"',
        'Name,q,Cost / A,0.1,"[1.5, 1200]"',
        "Name\tq\tCost / A\t0.1\t$1.50; $1,200",
    ],
)
def test_a_list_follows_the_tables_decimal_mark(text):
    assert uses(read(text)) == [(Decimal("1.5"), 1200)]


@pytest.mark.parametrize(
    ("text", "place", "cause"),
    [
        ("Name,q,Cost / A,0.1,5; 3", "row 2, column C", "falls from 5 to 3"),
        ("Name,q,Cost / A,0.1,5; x / Budget,,9", "row 2, column C", "entry 2 of the list"),
        ("Name,q,Cost / A,0.1,$5; €7", "row 2, column C", "one currency"),
        ("Name;q;Cost / A;0,1;5; 7", "row 2", "quotes"),
        ("Name,MTBF,Duty / A,900,5", "row 2, column C", "write 5% as 0.05"),
        ("Name,MTBF,Duty (%) / A,900,0.05", "row 1, column C", "says per cent"),
        ("Name,MTBF,Error factor / A,900,0.5", "row 2, column C", "must be from 1"),
        ("Name,Failures,Test hours / A,-1,900", "row 2, column B", "at least 0"),
        ("Name,Failures,Test hours / A,1,", "row 2, column B", "needs Test hours"),
        ("Name,Failure count,Cost / A,1,5", "row 1, column B", "needs the hours"),
        ("Name,MTBF,Failures,Test hours / A,450,2,900", "row 2, column C", "gives failure data too"),
        ("Name,MTBF,Duty,Members / A,900,, / T,,0.5,A", "row 3, column C", "this row is a block"),
    ],
)
def test_a_fault_has_its_place_and_cause(text, place, cause):
    message = refusal(text)
    assert place in message
    assert cause in message


@pytest.mark.parametrize("suffix", TABLE_SUFFIXES)
def test_the_cases_read_back_and_half_of_the_field_data_is_no_rate(suffix, tmp_path):
    path = tmp_path / f"out{suffix}"
    for name in ("listed-use", "uncertain"):
        problem = redalloc.load(CASES / f"{name}.redalloc")
        assert through(problem, path) == problem
    problem = Problem([Subsystem("A", [Component(failure_rate=Decimal("1.234e-7"))])])
    assert through(problem, path) == problem
    with pytest.raises(FileError, match="needs Test hours"):
        through(Problem([Subsystem("A", [Component(failures=2)])]), path)


def test_resources_named_like_details_are_exported_as_ever(tmp_path):
    resources = [Resource("Duty", 9), Resource("Test hours")]
    problem = Problem([Subsystem("A", [Component(mtbf=900, use={"Duty": 1, "Test hours": 2})])], resources)
    assert budgets(through(problem, tmp_path / "out.csv")) == {"Duty": 9, "Test hours": None}
    assert (tmp_path / "out.csv").read_text("utf-8-sig").startswith("Subsystem,MTBF (h),Duty,Test hours\n")


@pytest.mark.parametrize("name", ["Duty cycle", "Error factor", "Failures", "Test hours", "Component notes"])
def test_a_minimized_resource_may_share_its_name_with_a_detail(name, tmp_path):
    part = Component(failures=1, test_hours=90, duty_cycle=0.5, error_factor=1, notes="x", use={name: 2})
    problem = Problem([Subsystem("A", [part])], [Resource(name)], goal=redalloc.Goal(name, 0.9))
    assert through(problem, tmp_path / "out.csv") == problem


def test_a_result_gives_the_life_figures_and_the_uncertainty(tmp_path):
    problem = redalloc.load(CASES / "uncertain.redalloc")
    result = redalloc.solve(problem)
    sheets = sheets_of(problem)
    assert sheets["Life"][1:] == [["MTTF (h)", result.life.mttf], ["B10 life (h)", result.life.b10]]
    assert ["Failure probability, 95th percentile (sampled)", result.uncertainty.unreliability_95] in sheets[
        "Uncertainty"
    ]
    assert [row[1] for row in sheets["By mean rates"][1:]] == [3, 6, 4, 4]
    for suffix in TABLE_SUFFIXES:
        write_sheets(tmp_path / f"result{suffix}", sheets)
