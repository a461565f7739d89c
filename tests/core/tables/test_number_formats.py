"""A workbook's cell means what it shows."""

from decimal import Decimal
from pathlib import Path

import pytest

from redalloc.tables.cells.sheet import Unclear
from redalloc.tables.cells.workbook import Workbook
from tests.core.tables.samples import as_workbook, budgets, read, refusal, uses

ACCOUNTING = r'_("$"* #,##0.00_);_("$"* \(#,##0.00\);_("$"* "-"??_);_(@_)'


def formatted(rows, **codes):
    def change(book):
        for place, code in codes.items():
            book["Parts"][place].number_format = code

    return as_workbook({"Parts": rows}, change)


def cell(value, code, header="Value"):
    return Workbook(formatted([[header], [value]], A2=code), "parts").sheet("Parts").rows[1].cells[0]


@pytest.mark.parametrize(
    ("value", "code", "text"),
    [
        (10, '0 "years"', "10 years"),
        (10, "0 years", "10 years"),
        (0.8, r"0\ \k\g", "0.8 kg"),
        (1.125, '0" kg"', "1.1250 kg"),
        (3, 'General" FIT"', "3 FIT"),
        (2.5, '0.0"%"', "2.5%"),
        (2.5, r"0\%", "2.5%"),
        (0.025, "0%", "2.5%"),
        (0.025, "%0", "2.5%"),
        (0.02, '0%"/yr"', "2 %/yr"),
        (850, '"$"#,##0', "$850"),
        (850, "#,##0.00 [$€-407]", "850 €"),
        (850, '[$CHF-807] 0".-"', "CHF 850"),
        (850, "[$RM-4409]0", "850 RM"),
        (850, "[$-409]0.00", "850"),
        (850, '"$"0" each"', "$850"),
        (850, '"$"0"k"', "850 k$"),
        (850, ACCOUNTING, "$850"),
        (-850, ACCOUNTING, "$-850"),
        (0, ACCOUNTING, "$0"),
        (-5, "0;[Red]-0", "-5"),
        (1, '"Yes";;"No"', "1"),
        (5, "@", "5"),
        (4, '[<24]0" h";0" days"', "4 h"),
        (48, '[<24]0" h";0" days"', "48 days"),
        (5, '0" a;b"', "5 a;b"),
        (2e-6, "0.00E+00", "2e-6"),
        (2e-6, '0.0E+00" 1/h"', "2e-6 /h"),
        (1.5, '# ?/8" h"', "1.5 h"),
        (1234567, r"#\ ###\ ##0", "1234567"),
        (1234567, r"##\,##\,##0", "1234567"),
        (5, '"λ = "0', "5"),
        (2, '"Stage "0', "Stage 2"),
        (1500, '0.0,"k"', "1500"),
        (1500, '#,##0,"k$"', "$1500"),
        (1500, "#,##0,", "1500"),
        (1_500_000, '"$"0.0,,"M"', "$1500000"),
        (1500, '0.0," t"', "1.5 t"),
        (1.5, "[h]:mm", "36 h"),
        (1 / 24, "[mm]:ss", "1 h"),
        (0.25, "h:mm", "06:00:00"),
        (45000, 'yyyy"年"m"月"', "2023-03-15 00:00:00"),
    ],
)
def test_the_text_has_the_unit_and_every_stored_digit(value, code, text):
    assert str(cell(value, code)) == text


@pytest.mark.parametrize(
    ("header", "code", "text"),
    [
        ("Cost (k$)", "#,##0,", "1.5"),
        ("Cost in thousands", "#,##0,", "1.5"),
        ("Cost ($000)", "#,##0,", "1.5"),
        ("Cost kEUR", "#,##0,", "1.5"),
        ("Cost (k$)", '#,##0,"k$"', "1.5 k$"),
        ("Cost (M$)", '#,##0,"k$"', "1.5 k$"),
        ("Cost ($)", '#,##0,"k$"', "$1500"),
        ("Mass (kg)", "#,##0,", "1500"),
    ],
)
def test_thousands_are_spelled_to_suit_the_sheet(header, code, text):
    assert str(cell(1500, code, header)) == text


@pytest.mark.parametrize(
    ("header", "budget", "code"),
    [("Cost (k$)", 30, "0"), ("Cost (k$)", 30_000, '0,"k$"'), ("Cost ($)", 30_000, "0"), ("Cost", 30_000, '0,"k$"')],
)
def test_a_use_and_its_budget_are_never_a_thousand_apart(header, budget, code):
    problem = read(formatted([["Name", "q", header], ["A", 0.1, 1500], ["Budget", None, budget]], C2='0,"k$"', C3=code))
    assert budgets(problem)["Cost"] / uses(problem)[0] == 20


@pytest.mark.parametrize("code", ['0"000"', '0".5"', '0"E-6"', '0" x10^-6"', '"1"0', '0"."0', '"-"0', '0"h"00'])
def test_a_format_that_shows_another_number_is_refused(code):
    assert isinstance(cell(15, code), Unclear)
    assert "row 2, column B" in refusal(formatted([["Name", "MTBF", "MTTR"], ["A", 15, 1], ["B", 900, 1]], B2=code))


def test_units_reach_the_problem():
    rows = [["Name", "MTBF", "Mass"], ["A", 10, 1.125], ["Budget", None, 9], ["Mission time", 1.5]]
    problem = read(formatted(rows, B2='0 "years"', C2='0 "kg"', C3='0 "kg"', B4="[h]:mm"))
    assert problem == read("Name,MTBF,Mass (kg) / A,87600,1.125 / Budget,,9 / Mission time,36")
    assert uses(problem, "Mass") == [Decimal("1.125")]


@pytest.mark.parametrize("name", ["units.xls", "units.ods"])
def test_units_in_files_that_libreoffice_saved(name):
    """Their units are all in formats. They also have a comment, a formula and a merged cost."""
    typed = (
        "Name,MTBF,MTTR,Common cause,Cost,Mass (kg) / Drive,87600,36,0.025,850,1.125 / Fan,17520,4.5,0.05,850,0.8"
        " / Budget,,,,9000,12"
    )
    assert read(Path(__file__).with_name(name).read_bytes()) == read(typed)
