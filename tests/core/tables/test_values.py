"""Numbers, decimal marks and units in cells and headers."""

from decimal import Decimal as D

import pytest

from tests.core.tables.samples import budgets, first_part, notes, read, refusal, uses


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Name;q;Cost / A;0,2;1.200 / B;0,3;950", [1200, 950]),
        ("Name;q;Cost / A;0.2;1,200 / B;0.3;950", [1200, 950]),
        ("Name;q;Cost / A;0,2;1,200 / B;0,3;9,5", [D("1.2"), 9.5]),
        ("Name;q;Cost / A;0,2;1.200 / B;0,3;9.5", [D("1.2"), 9.5]),
        ("Name,q,Cost / A,20%,1.200", [D("1.2")]),
        ("Name\tq\tCost / A\t20%\t$1,200.00 / B\t30 %\tUSD 950", [1200, 950]),
        ("Name;q;Cost / A;0,2;1 200,50 € / B;0,3;1.200,- / C;0,1;- €", [1200.5, 1200, None]),
        ("Name;q;Cost / A;0.2;CHF 1'200.50", [1200.5]),
    ],
)
def test_the_table_shows_its_own_decimal_mark(text, expected):
    assert uses(read(text)) == expected


@pytest.mark.parametrize(("cell", "point", "comma"), [("1,200", 1200, D("1.2")), ("1.200", D("1.2"), 1200)])
def test_a_number_that_the_table_does_not_settle_is_never_guessed(cell, point, comma):
    text = f"Name;q;Cost / A;20%;{cell}"
    assert 'row 2, column C ("Cost")' in refusal(text)
    assert "(--decimal point or --decimal comma)" in refusal(text)
    assert uses(read(text, decimal="point")) + uses(read(text, decimal="comma")) == [point, comma]


@pytest.mark.parametrize(
    ("header", "cell", "key", "expected"),
    [
        ("FAILURE_PROBABILITY", "0.2", "failure_probability", "0.2"),
        ("failureProbability", "2 × 10⁻³", "failure_probability", "0.002"),
        ("q [%]", "0.5", "failure_probability", "0.005"),
        ("q (%)", "2%", "failure_probability", "0.02"),
        ("Unreliability (ppm)", "30", "failure_probability", "3e-5"),
        ("Reliability %", "99.5", "reliability", "0.995"),
        ("Reliability", "99.5", "reliability", "0.995"),
        ("P (reliability)", "0.9", "reliability", "0.9"),
        ("Failure rate （FIT）", "2547", "failure_rate", "2.547e-6"),
        ("FIT", "2547", "failure_rate", "2.547e-6"),
        ("Failure rate", "2547 FIT", "failure_rate", "2.547e-6"),
        ("Failure rate (per million hours)", "2", "failure_rate", "2e-6"),
        ("Failure rate (failures/10⁶ h)", "2", "failure_rate", "2e-6"),
        ("failure_rate_per_hour", "2e-6", "failure_rate", "2e-6"),
        ("λ (x10^-6/h)", "2", "failure_rate", "2e-6"),
        ("λ (%/1000 h)", "2", "failure_rate", "2e-5"),
        ("λ [1/a]", "0.876", "failure_rate", "1e-4"),
        ("mtbf_hours", "40000", "mtbf", "40000"),
        ("MTBF (years)", "2", "mtbf", "17520"),
        ("MTBF (million hours)", "2", "mtbf", "2e6"),
        ("MTTF (kh)", "2", "mtbf", "2000"),
        ("MTBF (h)", "2 years", "mtbf", "17520"),
    ],
)
def test_failure_data_in_the_units_that_people_use(header, cell, key, expected):
    assert getattr(first_part(read(f"Name,{header},Cost / A,{cell},1")), key) == D(expected)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Name,Reliability / A,99.5", "as per cent"),
        ("Name,q / A,2% / B,0.5", "Took the others as fractions"),
        ("Name,Failure rate / A,2e-6", "as failures per hour"),
        ("Name,MTBF / A,2000", "as hours"),
        ("Name,q,Cost / A,0.1,n/a / B,0.1, / C,0.1,3", 'Took 2 empty cells in column C ("Cost") as 0'),
        ("Name,MTBF,Failure rate (FIT) / A,400000,2500", "only restates"),
        ("Name,q,Reliability / A,0.1,0.9", "only restates"),
    ],
)
def test_each_assumption_is_told(text, words):
    assert words in notes(text)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Name,q,Cost / A,NaN,1", 'row 2, column B ("q"): "NaN" is not a number'),
        ("Name,q,Cost / A,#DIV/0!,1", "is not a number"),
        ("Name,q,Cost / A,<0.001,1", "is a range or a bound"),
        ("Name,q,Cost / A,20,1", "write 20% as 0.2"),
        ("Name,q,Cost / A,0.2,(5)", "must be at least 0, not -5"),
        ("Name,q,Cost / A,0.2,01.02.2024 / B,0.3,2", "is not a number"),
        ("Name,q,Cost / A,0.2,TBD / B,0.2,TBD / C,0.1,3 / Budget,,9", 'row 3, column C ("Cost"): "TBD"'),
        ("Name,q,Max / A,0.2,2.5", "whole number"),
        ("Name,MTBF / A,5%", "is a percentage"),
        ("Name,MTBF / A,5 miles", '"miles" is not a known unit'),
        ("Name,MTBF (cycles) / A,5", '(--column "MTBF (cycles)=mtbf (h)" or'),
        ("Name,Reliability (%) / A,0.95", "no value is above 1"),
        ("Name,q,MTBF / A,0.1,4000", "gives failure data too"),
        ("Name,Weibull scale,Weibull shape / A,4000,", "needs Weibull shape"),
        ("Name,q,Redundancy / A,0.1,tepid", "must be active or cold standby"),
        ("Name,q,Cost / A,0.2,$1 / B,0.3,€2", "Use one currency"),
        ("Name,q,Cost / A,0.2,$1 / Budget,,56 EUR", "Use one currency"),
        ("Name,q,Mass / A,0.2,500 g / B,0.3,2 kg", "is in kg, not g"),
        ("Name,q,Cost / A,0.2,1.2k / B,0.3,950", "only some values"),
        ("Name,q,Cost / A,0.2,950 / Budget,,56k", "only some values"),
        ("Name,q,Cost ($) / A,0.2,950 / Budget (k$),,56", "is in k$, not $"),
        ("Name,q,Mass (kg) / A,0.2,950 / Mass limit (t),56", "is in t, not kg"),
        ("Name,MTBF (years) / A,2 / Mission time,10", "the mission time needs a unit"),
    ],
)
def test_a_doubtful_value_is_refused_with_its_cause(text, words):
    assert words in refusal(text)


@pytest.mark.parametrize("rows", ["A,0.2,2 kg / B,0.1,0 / Budget,,9", "A,0.2,2 / Budget,,9 kg"])
def test_a_unit_in_the_cells_becomes_the_resources(rows):
    problem = read(f"Name,q,Mass / {rows}")
    assert (problem.resources[0].unit, budgets(problem)) == ("kg", {"Mass": 9})


def test_all_bad_cells_are_reported_at_once():
    assert refusal("Name,q,Cost / " + " / ".join(f"S{at},x,1" for at in range(30))).endswith("and 20 more.")
