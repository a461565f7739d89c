"""The steps of a recipe, in Python and in the terminal."""

import contextlib
import json
import math
from dataclasses import replace
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

import redalloc
from redalloc import FileError
from redalloc.cli import main
from redalloc.problem.source import Recipe
from redalloc.tables.inspection import inspection, inspection_text
from redalloc.tables.recipes import load_recipe, rows_in, rows_text, steps_of, without
from redalloc.tables.steps.formulas import Formula, FormulaError
from redalloc.tables.table import Table
from tests.core.tables.samples import as_workbook, budgets, first_part, names, notes, read, refusal, uses
from tests.core.tables.test_field_kinds import BOM, RATES, figure_of, series

TWO_TABLES = "Plant,,,, / ,Name,q,Cost,Old q / ,A,0.1,1,0.5 / ,B,0.2,2,0.5 / ,Budget,,6, / ,Other,0.3,9, / ,Budget,,50,"


@pytest.mark.parametrize("area", ["B2:D5", "b2:d5", "$B$2:$D$5", "D5:B2"])
def test_a_range_cuts_out_one_table_and_keeps_its_numbers_and_letters(area):
    problem = read(TWO_TABLES, range=area)
    assert (names(problem), budgets(problem)) == (["A", "B"], {"Cost": 6})
    assert "Row 6 has numbers too" in notes(TWO_TABLES, range=area)
    assert names(read(TWO_TABLES, range=area, skip_rows=(3,), columns={"D": "ignore"})) == ["B"]


@pytest.mark.parametrize(
    ("area", "words"), [("B2-D5", "not a range"), ("Parts", "not a range"), ("Z9:Z99", "is empty")]
)
def test_a_bad_range_is_refused(area, words):
    assert words in refusal(TWO_TABLES, range=area)


def test_a_range_may_be_open_below_and_then_be_transposed():
    text = "Notes,x / Stage,A,B,C / q,0.1,0.2,0.3 / Cost,1,2,3"
    assert uses(read(text, range="A2:C", transpose=True)) == [1, 2]


def test_a_join_ignores_case_and_outer_spaces_and_unused_rows():
    problem = read(as_workbook({"Rates": RATES, "BOM": BOM}), join=("rates:mpn",))
    assert (len(problem.subsystems), figure_of(problem)) == (2, pytest.approx(series(1000)))


def test_a_join_names_each_row_with_no_match_or_with_two():
    book = as_workbook({"BOM": [*BOM, ["U2", 1, "FPGA"]], "Rates": [*RATES, ["mcu", 5]]})
    message = refusal(book, join=("Rates:MPN",))
    assert 'in row 3, "MCU" matches rows 3 and 5 of "Rates"; in row 4, "FPGA" matches no row' in message
    assert refusal(book, join=("Rates:MPN",), derive=("FIT=[FIT]*[Qty]",)) == message
    assert figure_of(read(book, join=("Rates:MPN",), skip_rows=(3, 4))) == pytest.approx(series(200))


def test_a_join_reads_a_file_beside_the_table_by_another_header(tmp_path):
    (tmp_path / "list.csv").write_text("Name,Kind,Qty,FIT\nA,relay,3,\nB,lamp,1,700\nBudget,,,\n")
    (tmp_path / "rates.csv").write_text("Library 7\nType;FIT\nRelay;100,0\nLamp;700\n")
    assert figure_of(redalloc.load(tmp_path / "list.csv", join="rates.csv:Kind=Type")) == pytest.approx(series(1000))
    for step, words in (("gone.csv:Kind", '"gone.csv"'), ("rates.csv:Sort", '"Sort"'), ("rates.csv", "key column")):
        with pytest.raises(FileError, match=words):
            redalloc.load(tmp_path / "list.csv", join=step)


@pytest.mark.parametrize(
    ("text", "formula"),
    [
        ("Name,Rate,Power / A,3,-7 / B,7,-7", "Failure rate (per hour)=[B]*10^[C]"),
        ("Name,Rate,Power / A,3,-7 / B,7,-7", "MTBF (h) = 1 ÷ (B × 10**C)"),
        ("Name,FIT,pi_E / A,100,3 / B,350,2", "FIT=[FIT]*[pi_E]"),
        ("Name,FIT,Duty / A,600,50% / B,700,100%", "Failure rate (FIT)=[FIT]*[Duty]"),
        ("Name,Qty,FIT / A,3,100 / B,2,350", "Failure rate (FIT)=[Qty]*[FIT]"),
        ("Name,Qty,Sum / A,3,300 / B,2,700", "Failure rate (FIT)=[Sum]/[Qty]"),
        ("Name;Base;K / A;1,5;200 / B;3,5;200 / Mission time;1000", "Failure rate (FIT)=[Base]*[K]"),
        ("Name,A [x],Extra / Fuse,300, / Coil,600,100", "Failure rate (FIT)=[A [x]]+default([Extra], 0)"),
        ("Name,MTBF (h) / A,1 / B,2", "Failure rate (FIT)=500"),
        ("Name,R / A,0.9990004998333749", "Failure rate=-ln([R])/1000"),
    ],
)
def test_a_derived_column_replaces_its_sources_without_a_question(text, formula):
    assert figure_of(read(text, derive=(formula,))) == pytest.approx(series(1000))


def test_a_derived_column_can_use_another_and_keep_a_budget():
    steps = ("Fitting=[Cost]/2", "Cost=[Cost]+[Fitting]", 'Redundancy="cold standby"')
    problem = read("Name,MTBF,Cost / A,900,2 / Budget,,7", derive=steps)
    assert (uses(problem), budgets(problem), problem.subsystems[0].redundancy) == ([3], {"Cost": 7}, "cold_standby")


@pytest.mark.parametrize(
    ("formula", "words"),
    [
        ("MTBF=1/[X]", 'row 3, column D ("MTBF", derived): its formula divides by zero'),
        ("MTBF=[X]*[Y]", "row 2, column D"),
        ("MTBF=ln([X]-9)", "has no value"),
        ("MTBF=9^9^9^9+[X]", "outside the limits"),
        ("MTBF=9^9^9^9", "outside the limits"),
        ("MTBF=1/[Z1]", 'no one column is called "Z1"'),
        ("MTBF=(1+[X]", 'needs ")" at character 12, but has the end'),
        ("MTBF=1 2", "needs an operator such as + or * at character 8"),
        ("MTBF=__import__('os')", "at character 6"),
        ("MTBF=open([X])", 'has no function "open"'),
        ("MTBF=ln(1, 2)", "one argument"),
        ("MTBF=" + "(" * 400 + "1" + ")" * 400, "nested deeper than the limit"),
        ("MTBF=" + "1+" * 600 + "1", "longer than the limit"),
        ("1/[X]", "needs a header"),
        ("Thing=[X]+2", "its header does not say what it is"),
    ],
    ids=lambda each: each[:20],
)
def test_a_bad_formula_is_refused_with_its_place(formula, words):
    assert words in refusal("Name,X,Y / A,4, / B,0,1", derive=(formula,))


def test_a_fault_in_a_row_that_is_left_out_is_none():
    assert first_part(read("Name,X / A,4 / B,0", derive=("MTBF=1/[X]",), skip_rows=(3,))).mtbf == Decimal("0.25")


PIECES = ["1", "0", "2.5e3", "9e999", "5%", "[a]", "B", "[", "]", "(", ")", ",", "ln(", "max(", "count(", "default("]


@given(st.lists(st.sampled_from([*PIECES, *"+-*/^. "]) | st.text(max_size=2), max_size=14).map("".join))
def test_any_text_is_a_finite_number_or_a_formula_error(text):
    try:
        formula = Formula(text)
        value = formula.value([Decimal(at - 1) if at else None for at in range(len(formula.operands))])
    except FormulaError as error:
        assert str(error).endswith(".")
    else:
        assert value.is_finite()


def sums(inner):
    pairs = st.tuples(inner, st.sampled_from([" + ", " - ", " * "]), inner).map("".join)
    return (
        pairs
        | inner.map("({})".format)
        | inner.map("-({}) ** 2".format)
        | st.builds("min({}, {})".format, inner, inner)
    )


@given(st.recursive(st.integers(0, 9).map(str), sums, max_leaves=6))
def test_a_formula_means_what_it_does_in_python(text):
    assert float(Formula(text).value(())) == pytest.approx(eval(text))


def test_rows_are_kept_by_a_value():
    text = "Name,Zone,FIT / A,North,300 / B,south,5 / C,East,700 / Mission time,1000"
    assert names(read(text, where=("Zone!=South",))) == names(read(text, where=("zone=north|east",))) == ["A", "C"]
    assert "no row passes" in refusal(text, where=("Zone=West",))


@given(st.sets(st.integers(1, 30)).filter(bool))
def test_row_numbers_are_written_as_ranges_that_read_back(numbers):
    assert rows_in(rows_text(numbers)) == sorted(numbers)


@pytest.fixture
def run(capsys):
    def run(*arguments):
        status = main([str(each) for each in arguments])
        printed = capsys.readouterr()
        return status, json.loads(printed.out) if "--json" in arguments and printed.out else printed.out + printed.err

    return run


@pytest.fixture
def book(tmp_path):
    (path := tmp_path / "board.xlsx").write_bytes(as_workbook({"BOM": BOM, "Rates": RATES}))
    return path


def test_inspect_gives_each_answer_its_flags_and_its_figure(run, book):
    status, found = run("inspect", book, "--mission-time", 1000, "--json")
    (question,) = found["questions"]
    assert (status, found["system"], len(question["answers"])) == (0, None, 2)
    for answer, fit in zip(question["answers"], (1000, 977), strict=True):
        flags = [book, "--mission-time", 1000, "--json", *answer["args"]]
        assert answer["unreliability"] == run("evaluate", *flags)[1]["unreliability"] == pytest.approx(series(fit))
        assert run("inspect", *flags)[1]["questions"] == []
    status, text = run("inspect", book)
    assert status == 0 and "in a year" in text and "--sheet BOM --join Rates:MPN" in text


def test_inspect_shows_that_remarks_are_kept_as_notes(run, tmp_path):
    (path := tmp_path / "list.csv").write_text("Name,q,Remarks\nA,0.1,long lead\n")
    assert run("inspect", path, "--json")[1]["columns"][2]["meaning"] == "component_notes"
    assert first_part(read("Name,q,Remarks / A,0.1,long lead")).notes == "long lead"
    assert run("inspect", path, "--json", "--column", "Remarks=ignore")[1]["columns"][2]["meaning"] == "ignore"


def test_every_meaning_that_inspect_lists_is_one(run, tmp_path):
    (path := tmp_path / "list.csv").write_text("Name,q,X\nA,0.1,1\n")
    for meaning in run("inspect", path, "--json")[1]["meanings"]:
        assert "not a meaning" not in run("inspect", path, "--column", f"X={meaning}")[1]


def test_a_saved_recipe_runs_again_and_flags_add_to_it(run, book, tmp_path):
    steps = ["--join", "Rates:MPN", "--derive", "FIT=2*[FIT]", "--skip-row", "7-20"]
    recipe, flags = tmp_path / "board.recipe", [book, "--mission-time", 1000, "--json"]
    first = run("evaluate", *flags, *steps, "--save-recipe", recipe)[1]["unreliability"]
    assert first == run("evaluate", *flags, "--recipe", recipe)[1]["unreliability"] == pytest.approx(series(2000))
    assert run("evaluate", *flags, "--recipe", recipe, "--skip-row", 3)[1]["unreliability"] == pytest.approx(
        series(400)
    )
    emptied = load_recipe(recipe)
    for step in steps_of(emptied):
        emptied = without(emptied, step)
    assert emptied == Recipe()
    assert run("evaluate", *flags, *steps, "--save-recipe", book)[0] == 2 and book.read_bytes()[:2] == b"PK"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("{", "not JSON"),
        ("[" * 100_000, "recipe"),
        ('{"format": "redalloc-recipe", "version": 9}', "another version"),
        ('{"format": "redalloc-recipe", "pivot": 1}', '"pivot" is not a step'),
        ('{"format": "redalloc-recipe", "derive": "x"}', "derive: must be a list of texts"),
        ('{"format": "redalloc-recipe", "rows": ["x"]}', 'rows: must be "alternatives"'),
    ],
    ids=lambda each: each[-20:],
)
def test_a_bad_recipe_is_refused(text, words, book, tmp_path):
    (tmp_path / "bad.recipe").write_text(text)
    with pytest.raises(FileError, match=words):
        redalloc.load(book, recipe=tmp_path / "bad.recipe")


def test_a_project_is_refreshed_only_when_asked_and_keeps_what_the_table_lacks(book, tmp_path):
    project = tmp_path / "board.redalloc"
    imported = redalloc.load(book, join="Rates:MPN")
    capped = [replace(each, max=5) for each in imported.subsystems]
    redalloc.save(replace(imported, mission_time=1000, subsystems=capped), project)
    book.write_bytes(as_workbook({"BOM": [*BOM[:2], ["U7", 2, "LDO"]], "Rates": RATES}))
    assert figure_of(redalloc.load(project)) == pytest.approx(series(1000))
    refreshed = redalloc.load(project, refresh=True, note=(heard := []).append)
    assert (figure_of(refreshed), refreshed.subsystems[0].max) == (pytest.approx(series(354)), 5)
    assert {"Added U7", "Removed U1"} <= {each.partition(":")[0] for each in heard}
    (moved := tmp_path / "sent").mkdir()
    project, book = project.rename(moved / project.name), book.rename(moved / book.name)
    assert redalloc.load(project, refresh=True) == refreshed
    book.unlink()
    with pytest.raises(FileError, match=r"board\.xlsx, has gone"):
        redalloc.load(project, refresh=True)
    assert redalloc.load(project).source.recipe == Recipe(join=("Rates:MPN",))


def test_a_plain_table_converts_to_the_oldest_format_unless_it_is_to_be_remembered(run, tmp_path):
    (path := tmp_path / "list.csv").write_text("Name,MTBF\nA,1000\nMission time,1000\n")
    for flags, version in (([], 1), (["--remember"], 3)):
        run("convert", path, out := tmp_path / "list.redalloc", *flags)
        assert json.loads(out.read_text())["version"] == version
    path.write_text("Name,MTBF\nA,500\n")
    assert run("evaluate", out, "--refresh", "--json")[1]["reliability"] == pytest.approx(math.exp(-2))
    assert "MTBF 1000 → 500" in run("inspect", out, "--refresh")[1]


CELLS = ["", "", "A", "B", "Cap", "Budget", "Total", "Mission time", "1", "3", "0", "0.1", "-5", "1,200", "2-9", "≤ 6"]
CELLS += ["5%", "1e400", "2oo3", "Fan (x2)", "n/a", "Measure", "Load level", "1; 2"]
TITLES = ["Name", "Part", "q", "R", "FIT", "MTBF", "MTTR", "Repair rate", "Qty", "Cost", "Cost (max 5)", "Spares", "X"]
TITLES += ["", "Level", "Voting", "λDU", "Test interval", "Capacity", "Demand", "Annual probability of failure", "Beta"]
STEPS = [Recipe(), Recipe(transpose=True), Recipe(range="B1:E4"), Recipe(stack=True), Recipe(ranges="middle")]
STEPS += [
    Recipe(derive=("FIT=[B]/[C]",)),
    Recipe(derive=("Cost=2",)),
    Recipe(budget_rows=(1, 3)),
    Recipe(where=("A=A",)),
]
STEPS += [Recipe(join=("Rates:A=MPN",)), Recipe(skip_rows=(2,), keep_rows=(3,)), Recipe(settings=("Rates",))]


@given(st.data())
def test_any_table_under_any_steps_is_read_asked_about_or_refused(data):
    titles = data.draw(st.lists(st.sampled_from(TITLES), min_size=2, max_size=5))
    rows = data.draw(st.lists(st.lists(st.sampled_from(CELLS), min_size=2, max_size=len(titles)), max_size=5))
    table = Table(as_workbook({"List": [titles, *rows], "Rates": RATES}), "parts")
    recipe = Recipe(sheet="List").then(data.draw(st.sampled_from(STEPS)))
    with contextlib.suppress(FileError):
        reading = table.read(recipe, data.draw(st.booleans()))
        assert sum(map(bool, (reading.problem, reading.questions, reading.error))) == 1
        assert inspection_text(inspection(table, reading, reading.problem, [], lambda problem: problem))
