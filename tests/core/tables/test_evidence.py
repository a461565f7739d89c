"""Parts lists as engineers keep them give the right answer or a question."""

import math

import pytest
from openpyxl.styles import Alignment

import redalloc
from redalloc.cli import main
from redalloc.problem.numbers import Draft
from redalloc.problem.source import Recipe
from redalloc.tables.table import Table
from tests.core.tables.samples import as_workbook, budgets, first_part, names, notes, read, refusal

HOURS = " / Mission time,1000 h"


def table(text):
    return Table(text.replace(" / ", "\n").encode(), "parts")


def fails(text, **choices):
    return redalloc.evaluate(read(text, **choices)).unreliability


def in_series(fit):
    return pytest.approx(-math.expm1(-fit * 1e-6))


@pytest.mark.parametrize(
    "text",
    [
        "Part,Qty,FIT / Fuse,3,100 / Coil,2,350",
        "Part,No. of units,Base_FIT,Temp,Year / Fuse,3 pcs,100,40,2020 / Coil,2,350,55,2021 / Spare,0,9,40,2020",
        "Part,Qty,Unit FIT,Total FIT / Fuse,3,100,300 / Coil,2,350,700",
        "Part,Qty,Ext. FIT / Fuse,3,300 / Coil,2,700",
        "Part,Qty,FIT,MTBF (h) / Fuse,3,100,3333333 / Coil,2,350,1428571",
        "Part,lambda_DU (/h) / Fuse,3e-7 / Coil,7e-7",
        "Part,AvgAnnualFailureRate / Fuse,0.002628 / Coil,0.006132",
        "Part,AFR / Fuse,0.2628% / Coil,0.6132%",
        "Part,Failure rate,Unit / Fuse,300,FIT / Coil,0.7,per million hours",
        "Part,FIT / Fuse,300 / Coil,700 / System (series),1000",
        "Part,FIT / Overall,1000 / Fuse,300 / Coil,700",
        "Part,FIT / Fuse,100 / Coil,200 / Input subtotal,300 / Lamp,650 / Key,50 / Output total,700",
        "Item,Failure mode,FIT / Valve,Stuck,300 / Valve,Leak,700",
        "Item,Failure mode,FIT,Mode ratio / Valve,Stuck,1000,30 / Valve,Leak,1000,70",
        "Subsystem,Component,Failure mode,FIT / Feed,Valve,Stuck,100 / ,,Leak,200 / ,Pump,Seized,700",
        "Board,Part,Qty,FIT / Main,Fuse,3,100 / ,Coil,1,200 / Aux,Fuse,5,100",
        "Level,Name,Qty,FIT / 0,Radio,1, / 1,Card,2,300 / 2,Fuse,1,100 / 2,Coil,1,200 / 1,Lamp,1,400",
        "Item no,Name,Qty,FIT / 1,Card,2, / 1.1,Fuse,1,100 / 1.2,Coil,1,200 / 2,Lamp,1,400",
        "Name,Qty,FIT / Card,2,300 /   Fuse,1,100 /   Coil,1,200 / Lamp,1,400",
        "Name,Qty,FIT / Card,2, / ..Fuse,1,100 / ..Coil,1,200 / Lamp,1,400",
        "ID,Parent ID,Name,Qty,FIT / 7,,Card,2, / 8,7,Fuse,1,100 / 9,7,Coil,1,200 / 10,,Lamp,1,400",
        "Name,Parent,FIT / Fuse,Card,300 / Coil,Card,200 / Fuse,Panel,500",
        "Name,FIT / Fuse,300 /  Coil,700",
    ],
)
def test_each_shape_of_one_system_has_its_failure_probability(text):
    assert fails(text + HOURS) == in_series(1000)


def test_a_workbook_indents_by_format():
    def indent(book):
        for cell in ("A3", "A4"):
            book["List"][cell].alignment = Alignment(indent=1)

    rows = [["Name", "Qty", "FIT"], ["Card", 2], ["Fuse", 1, 100], ["Coil", 1, 400], ["Mission time", 1000]]
    assert fails(as_workbook({"List": rows}, indent)) == in_series(1000)


@pytest.mark.parametrize(
    ("text", "words", "answer", "fit"),
    [
        ("Part,Mult,FIT / Fuse,3,100 / Coil,2,350", "not understood", 0, 1000),
        ("Part,FIT,pi_E / Fuse,100,3 / Coil,350,2", "not understood", 0, 1000),
        ("Part,Qty,Total FIT / Fuse,3,300 / Coil,2,700", "whole quantity", 0, 1000),
        ("Part,Failure rate / Fuse,300 / Coil,700", "gives no unit", 0, 1000),
        ("Part,FIT / Fuse,300 / Coil,700 / Radio,1000", "combine to", 0, 1000),
        ("Part,FIT / Fuse,300 / Coil,700 / System,450", "is called", 0, 1000),
        ("Part,FIT / Fuse,300 / Passives (total),40 / Coil,700", "is called", 1, 1040),
        ("Part,FIT / In,300 / Fuse,100 / Coil,200 / Out,700 / Lamp,650 / Key,50", "beside it", 0, 1000),
        ("Item,Failure mode,FIT / Pump,Leak,300 / Pump,All modes,900", "count twice", 0, 900),
        ("Subsystem,Cause,FIT / Valve,Stuck,300 / Valve,Leak,700", "such rows", 2, 1000),
        ("Subsystem,Component,Qty,FIT / Feed,Fuse,3,100 / Feed,Coil,2,350", "such rows", 0, 1000),
        ("Level,Name,FIT / 1,Card,50 / 2,Fuse,300 / 2,Coil,700", "assembly's figures", 1, 1050),
        ("Part,FIT,MTBF (h) / Fuse,1000,5000", "does not follow", 0, 1000),
        ("Part,FIT,Proof test interval (h) / Fuse,1000,8760", "safety table", 0, 1000),
        ("Part,FIT,PFDavg / Fuse,1000,0.004", "safety table", 0, 1000),
        ("Part,FIT,Fitted / Fuse,1000,DNP", "could change", 0, 1000),
    ],
)
def test_what_could_change_the_answer_is_a_question(text, words, answer, fit):
    source = table(text + HOURS)
    reading = source.read(Recipe())
    assert reading.problem is None
    assert words in reading.questions[0].text
    answered = source.read(reading.questions[0].answers[answer].steps)
    assert redalloc.evaluate(answered.problem).unreliability == in_series(fit)


@pytest.mark.parametrize("column", ["Hazard x,4e-7", "MTBF lower,0.9", "Rate,0.02", "Events (/h),0.01", "Value,9000"])
def test_a_rate_or_a_life_is_never_offered_as_a_probability(column):
    header, cell = column.split(",")
    message = refusal(f"Name,{header} / A,{cell}")
    assert "--column" in message
    assert "=failure_probability" not in message
    assert "=reliability" not in message


def test_a_resource_needs_evidence():
    text = "Name,q,Price,Heft (kg),Draw,Temp,Year,Points / A,0.1,3,2,5 W,40,2020,70"
    assert list(budgets(read(text))) == ["Price", "Heft", "Draw"]
    assert list(budgets(read(text, budgets=("points",))))[3:] == ["Points"]
    assert budgets(read("Name,q,Qty,Year / A,0.1,3,4 / Budget,,9,8")) == {"Qty": 9, "Year": 8}


def test_the_three_readings_of_a_quantity():
    text = "Part,Qty,q / Fan,3,0.1"
    assert fails(text) == pytest.approx(1 - 0.9**3)
    assert "must work" in read(text).notes
    assert names(read(text, quantity="positions")) == ["Fan 1", "Fan 2", "Fan 3"]
    assert fails(text, quantity="installed") == pytest.approx(0.1**3)


@pytest.mark.parametrize(
    "columns", ["Voting / 2oo3", "Setup / 2+1", "Required / 2 of 3", "Redundancy,Qty / N+1,2", "Required,Qty / 2,3"]
)
def test_two_out_of_three(columns):
    header, cells = columns.split(" / ")
    assert fails(f"Name,q,{header} / A,0.1,{cells}") == pytest.approx(3 * 0.1**2 * 0.9 + 0.1**3)


def test_spares_are_whole_assemblies_and_modes_share_one_cost():
    boards = read("Assembly,Part,Qty,q,Cost,Ext. cost / Main,Fuse,2,0.1,1,2 / ,Coil,1,0.2,3,3 / Budget,,,,10")
    assert redalloc.solve(boards).unreliability == pytest.approx((1 - 0.81 * 0.8) ** 2)
    fan = first_part(read("Item,Mode,MTBF,MTTR,Cost / Fan,Belt,1000,2,8 / Fan,Motor,4000,12,8"))
    assert (fan.mtbf, fan.mttr, fan.use) == (800, 4, {"Cost": 8})


@pytest.mark.parametrize(
    "text",
    [
        "process_stage,design_option,q,cost,origin / 1,1,0.1,2,Book / 1,2,0.2,1,Book / 2,1,0.3,1,Book",
        "System,subsystem_id,Component,q,cost / Rig,1,A,0.1,2 / Rig,1,B,0.2,1 / Rig,2,A,0.3,1",
    ],
)
def test_a_column_that_is_the_same_on_every_row_names_nothing(text):
    assert [len(each.components) for each in read(text).subsystems] == [2, 1]


@pytest.mark.parametrize("derived", ["Availability / 0.9957", "Availability (%) / 99.6", "Unavailability / 4.3e-3"])
def test_a_rounded_restatement_is_left_out(derived):
    header, cell = derived.split(" / ")
    text = f"Name,MTBF,MTTR,{header} / A,700,3,{cell}"
    assert fails(text) == pytest.approx(3 / 703)
    assert "only restates" in notes(text)


def test_a_remark_beside_a_setting_is_no_unit_and_notes_are_kept():
    problem = read("Ok,Name,MTBF,Notes / yes,Cap,900,new / yes,Mission time,20,agreed")
    assert (problem.mission_time, first_part(problem).notes) == (20, "new")


def test_bad_and_empty_cells_can_come_in_as_drafts():
    text = "Name,MTBF / A,900 / B, / C,soon"
    assert "row 3, column B" in refusal(text)
    reading = table(text).read(Recipe(), interactive=True)
    assert [each.components[0].mtbf for each in reading.problem.subsystems] == [900, Draft(), Draft("soon")]
    assert "Marked 2 cells" in reading.notes[0]


def test_the_command_line_gives_evidence_and_points_to_evaluate(tmp_path, capsys):
    (path := tmp_path / "list.csv").write_text("Name,q,Points\nA,0.1,30\nA,0.2,20\nB,0.5,20\n")
    flags = [str(path), "--rows", "alternatives", "--skip-row", "4"]
    assert main(["solve", *flags]) == 2
    assert "redalloc evaluate" in capsys.readouterr().err
    assert main(["solve", *flags, "--budget", "Points=60", "--json"]) == 0
    assert '"components": [0, 3]' in capsys.readouterr().out
