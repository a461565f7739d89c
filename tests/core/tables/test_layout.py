"""Which row is the header, what each column holds, and which rows are parts."""

from dataclasses import replace
from decimal import Decimal as D

import pytest
from hypothesis import given
from hypothesis import strategies as st

import redalloc
from redalloc import FileError, Goal
from redalloc.tables import stages
from redalloc.tables.problem import parts
from tests.core.tables.samples import PAPER, PAPER_ROWS, as_text, budgets, first_part, names, notes, read, refusal

TWO = "Subsystem,q,Cost / A,0.2,1 / B,0.3,1 / "


def test_a_european_spreadsheet_solves_and_says_what_was_left_out():
    data = (
        "Kühlkreis – Stand B;;;;;\r\n;;;;;\r\nNr.;Baugruppe ;Zuverlässigkeit (%);Kosten (k€);Anzahl;Bemerkung\r\n"
        '1;Fühler;80;1,2;1;"Angebot; gilt bis Mai"\r\n2;Regler;70;2,3;1;\r\n;;;;;\r\n3;Ventil;75;3,4;1;\r\n'
        "4;Pumpe;85;4,5;1;\r\n;Summe;;11,4;4;\r\n;Obergrenze;;56;30;\r\n"
    ).encode("cp1252")
    problem = read(data)
    assert (problem.title, problem.resources[0].unit) == ("Kühlkreis – Stand B", "k€")
    assert redalloc.solve(problem).counts == (6, 6, 5, 4)
    assert 'totals: 9 ("Summe")' in notes(data)
    assert 'column A ("Nr.")' in notes(data)


@given(st.permutations(range(7)))
def test_columns_come_in_any_order(order):
    rows = [*PAPER_ROWS, ["Total", 0.9, 11.4, 4]]
    extras = [["No.", "Source", "Supplier"], *([f"A{at}", "total", "Max"] for at in range(1, 7))]
    wide = [[*row, *extra] for row, extra in zip(rows, extras, strict=True)]
    problem = read(as_text([[row[at] for at in order] for row in wide]))
    assert (problem.subsystems, budgets(problem)) == (PAPER.subsystems, budgets(PAPER))


def test_rows_are_numbered_where_no_column_names_them():
    assert names(read("q,Cost / 0.1,1 / 0.2,1 / 0.3,2")) == ["S1", "S2", "S3"]
    assert names(read(",q,Cost / 0,0.1,1 / 1,0.2,1")) == ["0", "1"]


@pytest.mark.parametrize(
    "head",
    [
        "Subsystem,MTBF,Cost,Mass / ,years,k$,kg",
        "Subsystem,MTBF,Cost,Mass / (name),[a],(k$),(kg)",
        "Subsystem,MTBF (years),Cost [k$],Mass / -,years,k$,kg",
        "Subsystem,MTBF (years),Resources, / ,,Cost (k$),Mass (kg)",
        "Subsystem,Failure data,Cost (k$),Mass (kg) / ,MTBF (years),,",
        "Subsystem,Failure data,Resources, / ,MTBF (years),Cost (k$),Mass (kg)",
    ],
)
def test_a_header_of_two_rows(head):
    problem = read(f"{head} / A,2,1,1 / Budget,,5,6")
    assert [(each.name, each.unit, each.budget) for each in problem.resources] == [("Cost", "k$", 5), ("Mass", "kg", 6)]
    assert (names(problem), first_part(problem).mtbf) == (["A"], 17520)


@pytest.mark.parametrize(
    "rows",
    [
        "Pump,Plain,0.2,1,3,yes / Pump,Average,0.1,2,3, / Valve,,0.1,1,,",
        "Pump,Plain,0.2,1,3,yes / Valve,,0.1,1,, / Pump,Average,0.1,2,,",
        "Pump,Plain,0.2,1,3,yes / ,Average,0.1,2,, / Valve,,0.1,1,,",
        "Pump,Plain,0.2,1,3,yes / -,Average,0.1,2,-,- / Valve,,0.1,1,unlimited,no",
        "Pump,,,,3,yes / ,Plain,0.2,1 / ,Average,0.1,2 / Valve / ,,0.1,1",
    ],
)
def test_alternatives(rows):
    text = f"Subsystem,Component,q,Cost,Max,Mixing / {rows}"
    pump, valve = read(text).subsystems
    assert ([part.name for part in pump.components], pump.max, pump.mixing) == (["Plain", "Average"], 3, True)
    assert (valve.name, len(valve.components), valve.max, valve.mixing) == ("Valve", 1, None, False)
    assert "Left out" not in notes(text)


@pytest.mark.parametrize(
    "row", ["Total,,2", "TOTAL:,0.5,2", "Total cost,0.5,2", "System,0.44,2", "Average,0.25,1", ",0.5,2", ",,2"]
)
def test_a_row_of_totals_is_left_out_with_a_note(row):
    assert read(TWO + row) == read(TWO)
    assert "Left out 1 row of totals: 4" in notes(TWO + row)


@pytest.mark.parametrize(
    "row", ["Total pressure probe,0.1,3", "Cooling system,0.1,3", "Limit switch,0.1,2", ",0.1,2", "Project,0.1,"]
)
def test_a_part_that_only_looks_like_a_label_is_kept(row):
    assert sum(len(each.components) for each in read(TWO + row).subsystems) == 3


@pytest.mark.parametrize(
    "text",
    [
        TWO + "Available,-,56",
        TWO + "Budget,56",
        TWO + "Budget: 56",
        TWO + "Cost limit,56",
        TWO + "Resource,Budget / Cost,56",
        "Budget,,56 / " + TWO,
        "Cost budget,56 / " + TWO,
    ],
)
def test_ways_to_give_a_budget(text):
    assert (budgets(read(text)), names(read(text))) == ({"Cost": 56}, ["A", "B"])


@pytest.mark.parametrize(
    "time", ["Mission time,87600", "Mission time,10,years", "# mission_time = 10 y", "Mission (days),3650"]
)
def test_settings_stand_above_or_below(time):
    settings = f"Title,Loop / {time} / Minimise,cost / Target,99.9% / "
    expected = replace(read(TWO), title="Loop", mission_time=87600, goal=Goal("Cost", D("0.999")))
    assert read(settings + TWO) == read(TWO + settings) == expected


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Name,P,Cost / A,0.2,1", '(--column "P=failure_probability" or --column "P=reliability")'),
        ("A,0.2,1 / B,0.5,2", '--column "B=reliability"'),
        ("Name,Reliability at 5 years,Cost / A,0.9,1", "5 years=reliability"),
        ("Name,Cost,Mass / A,1,2", "no column is headed Failure probability"),
        ("Name,q,Beta / A,0.1,0.05", "common-cause share"),
        ("Name,q,Cost,Cost / A,0.2,1,2", '(--column "D=ignore" or'),
        ("Name,q,Cost", "no rows of parts"),
        ("Name,q,Cost / ,0.1,1 / B,0.1,1", "row 2, column A"),
        (TWO + "C,n/a,n/a", 'row 4, column B ("q"): needs failure data'),
        (TWO + "Money,,56", "(--budget-row 4 or"),
        (TWO + "Budget,0.1,56", "looks like the budgets"),
        (TWO + "Budget,,56 / Limit,,60", "gives 56 as this budget"),
        (TWO + "Mission time,10 / Mission time,20", "differs from the mission time"),
        (TWO + "Minimize,Cost / Target,0.9 / Target,0.99", "differs from the target"),
        (TWO + "Minimize,Mass / Target,0.9", 'no resource "Mass"'),
        ("Budget,56 / Name,Cost,Mass,q / A,1,2,0.1", "belongs to no one resource"),
        ("Name,q,Cost, / A,0.1,1,2 / Budget,,5,9", "row 3, column D: has a budget, but is not a resource"),
        ("Name,q,Cost,Max / A,0.1,2,3 / A,0.2,1,4", 'row 3, column D ("Max"): differs'),
        ("Name,q,Max / A,0.1,3 / B,,4", "row 3"),
        ("Subsystem,Option,q" + " / A,X,0.1" * 51, "limit of 50 components"),
        (as_text([["Name", "q", *(f"Fuel {at}" for at in range(21))], ["A", 0.1, *[1] * 21]]), "the limit is 20"),
        ("Name,q" + ",x" * 500, "limit of 500 columns"),
    ],
)
def test_a_doubtful_layout_is_refused_with_its_cause(text, words):
    assert words in refusal(text)


@pytest.mark.parametrize("module", [parts, stages])
def test_too_many_subsystems(module, monkeypatch):
    """They are counted roughly before the rows are understood, and exactly afterwards."""
    monkeypatch.setattr(module, "MAX_SUBSYSTEMS", 5)
    monkeypatch.setattr(stages, "MAX_BLOCKS", 5 if module is stages else 1000)
    assert "limit of 20,000 subsystems" in refusal("Name,q" + "".join(f"\nS{at},0.1" for at in range(500)))


def test_remarks_and_a_lone_target_are_left_out_with_a_note():
    heard = notes("Loop / Checked in May / " + TWO + "Prices exclude tax / Target,0.99")
    assert 'above the header: 2 ("Checked in May")' in heard
    assert 'with no numbers: 6 ("Prices exclude tax")' in heard
    assert "Left out row 7" in heard


def test_the_users_word_settles_a_column():
    problem = read("Name,P (%),Year,Max / A,90,2020,3", columns={"p": "reliability", "C": "ignore", "Max": "resource"})
    assert (first_part(problem).reliability, first_part(problem).use) == (D("0.9"), {"Max": 3})
    assert "no one column is called" in refusal(TWO, columns={"Mass": "ignore"})
    assert "is not a meaning" in refusal(TWO, columns={"Cost": "price"})


CELLS = [
    "",
    "",
    "Subsystem",
    "q",
    "Cost",
    "MTBF",
    "MTTR",
    "Max",
    "Budget",
    "Total",
    "Target",
    "Minimize",
    "Mission",
    "A",
]
CELLS += [
    "0.1",
    "1",
    "0",
    "1,200",
    "5%",
    "2 kg",
    "$3",
    "-",
    "h",
    "1e9999",
    "'",
    '"',
    "Mixing",
    "Beta",
    "System",
    "a: 1",
]


@given(st.booleans(), st.lists(st.lists(st.sampled_from(CELLS), max_size=5), max_size=6))
def test_any_table_is_read_or_refused_by_name(headed, rows):
    try:
        outcome = read(as_text(PAPER_ROWS[:3] * headed + rows, ";")).subsystems
    except FileError as error:
        outcome = str(error).startswith("parts")
    assert outcome
