"""Every answer that a question offers is plausible, and a result says what was assumed."""

import json

import pytest

import redalloc
from redalloc.cli import main
from redalloc.problem.source import Recipe
from tests.core.tables.samples import as_workbook, budgets, first_part, notes, read, refusal
from tests.core.tables.test_evidence import HOURS, fails, in_series, table


@pytest.mark.parametrize("name", ["Qty", "Duty", "Duty cycle", "Coverage", "Base_FIT", "Level"])
def test_a_workbook_in_the_first_format_keeps_its_resources(name):
    def sign(book):
        book.properties.creator = "RedAlloc"

    problem = read(as_workbook({"Parts": [["Subsystem", "MTBF (h)", name], ["A", 900, 0.5], ["B", 700, 1]]}, sign))
    assert (budgets(problem), first_part(problem).use) == ({name: None}, {name: 0.5})


@pytest.mark.parametrize("name", ["Qty", "Duty", "Coverage", "Base_FIT"])
def test_text_that_may_be_an_export_offers_a_resource(name):
    assert f"{name}=resource" in refusal(f"\ufeffSubsystem,MTBF (h),{name}\r\nA,900,0.5\r\n")


@pytest.mark.parametrize(
    ("text", "answer"),
    [
        ("Item,Failure mode,FIT / Pump,All modes,900 / Pump,Leak,300 / Fan,Any,100", 0),
        ("Item,Failure mode,FIT / Pump,Leak,300 / ,Total,900 / Fan,Belt,100", 0),
        ("Subsystem,Component,FIT / Pump,Seal,300 / Pump,Total,900 / Fan,Belt,100", 0),
        ("Part,FIT / Fuse,300 / Coil,200 / System,1000", 2),
        ("Part,Qty,FIT / Driver,4 ch,100 / Resistor,~200,3", 0),
        ("Part,Qty,FIT / Plug,40 pins,10 / Resistor,ca. 200,3", 0),
    ],
)
def test_the_right_answer_is_offered(text, answer):
    source = table(text + HOURS)
    (question,) = source.read(Recipe()).questions
    problem = source.read(question.answers[answer].steps).problem
    assert redalloc.evaluate(problem).unreliability == in_series(1000)


@pytest.mark.parametrize(
    "text",
    [
        "Part,Qty,FIT,pi_E,λ_p = Qty x λ x pi / Fuse,3,50,2,300 / Coil,2,70,5,700",
        "Part,Base FIT,pi_E,pi_Q,Predicted FIT / Fuse,50,2,3,300 / Coil,70,5,2,700",
        "Part,FIT,Target reliability / Fuse,300,0.999 / Coil,700,0.99",
    ],
)
def test_a_product_or_an_aim_is_no_failure_data(text):
    assert fails(text + HOURS) == in_series(1000)


@pytest.mark.parametrize(
    ("text", "unsafe"),
    [
        ("Part,FIT,Derating / A,20,50% / B,30,20%", ["duty_cycle"]),
        (
            "Part,Qty,FIT,Derating,Adj FIT,Total / A,2,20,50%,4,8 / B,1,30,20%,27,27",
            ["rate_factor", "per hour", "Total="],
        ),
        ("Part,Qty,FIT,Batch / A,2,20,3 / B,1,30,5", ["=quantity"]),
        ("Part,MTBF,MTTR,Cycle time / A,900,4,3.5 / B,700,2,1.5", ["=mttr", "=mission_time"]),
        ("Part,AFR,Disk count,Disk failures / A,1%,900,9 / B,2%,400,8", ['(--column "Disk count=quantity']),
    ],
)
def test_an_implausible_meaning_is_not_offered(text, unsafe):
    message = refusal(text)
    assert "--column" in message
    assert [each for each in unsafe if each in message] == []


def test_a_vote_is_not_applied_to_a_figure_that_includes_it():
    text, columns = "Part,Voting,PFDavg / Sensors,2oo3,0.001", {"PFDavg": "failure_probability"}
    assert "count twice" in refusal(text, columns=columns)
    columns["Voting"] = "ignore"
    assert fails(text, columns=columns) == pytest.approx(0.001)
    assert "no SIL" in notes(text, columns=columns)


def test_a_formula_in_a_header_is_no_currency():
    assert "safety table" in refusal("Part,FIT,Coverage ($K_{DC}$) / A,20,99%")
    assert budgets(read("Part,FIT,Gain ($K_{p}$) / A,20,99")) == {}


def test_a_format_is_no_evidence_of_a_decimal_mark():
    def weigh(book):
        book["Parts"]["C2"].number_format = '0.0 "kg"'

    rows = [["Name", "MTBF", "Mass"], ["A", "1,200", 0.8]]
    assert "--decimal" in refusal(as_workbook({"Parts": rows}, weigh))


def test_all_open_questions_come_at_once():
    assert len(refusal("Part,FIT,Mult,pi_E / A,20,3,2 / B,30,2,4").splitlines()) == 2


@pytest.mark.parametrize("command", ["evaluate", "solve"])
def test_the_result_says_how_a_quantity_was_read(command, tmp_path, capsys):
    (path := tmp_path / "list.csv").write_text("Part,Qty,q,Max\nFan,3,0.1,4\n")
    assert main([command, str(path)]) == 0
    assert "units that must work" in capsys.readouterr().out
    assert main([command, str(path), "--json"]) == 0
    assert "units that must work" in json.loads(capsys.readouterr().out)["remarks"][0]


def test_evaluate_says_where_it_took_the_first_alternative():
    text = "Subsystem,Component,q,Own design / Pump,A,0.1, / Pump,B,0.2, / Fan,A,0.1, / Fan,B,0.2,1"
    assert 'first of the alternatives in "Pump", where' in redalloc.evaluate(read(text)).message


def test_a_rough_count_is_not_offered_to_multiply_a_total():
    message = refusal("Part,Qty,FIT / Fuse,2,30 / Resistors (total),~200,40")
    assert "Write 1" in message
    assert "--column" not in message
