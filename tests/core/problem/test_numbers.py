from decimal import Decimal as D
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from redalloc import Problem, ProblemError
from redalloc.problem import fields
from redalloc.problem.numbers import Draft, as_count, as_value, currency_in, number_text, parse_number, readings


@pytest.mark.parametrize(
    ("text", "point", "comma"),
    [
        ("12", "12", "12"),
        ("1.5", "1.5", None),
        (",5", None, "0.5"),
        ("1,200", "1200", "1.2"),
        ("1.200", "1.2", "1200"),
        ("0.200", "0.2", None),
        ("1,234,567.8", "1234567.8", None),
        ("1.234.567,8", None, "1234567.8"),
        ("12,34,567", "1234567", None),
        ("1\u202f200", "1200", "1200"),
        ("1’200.5", "1200.5", None),
        ("1,5E-06", None, "1.5e-6"),
        ("2.5 × 10⁻³", "0.0025", None),
        ("99.9 %", "0.999", None),
        ("−3", "-3", "-3"),
        ("($3)", "-3", "-3"),
        ("12,- €", None, "12"),
        ("１２．５", "12.5", None),
        *((text, None, None) for text in ["", "-", "1 2", "1,2,3", "1_000", "nan", "inf", "1e", "3-5", "1/2", "5%%"]),
    ],
)
def test_readings(text, point, comma):
    assert readings(text)[:2] == (point and D(point), comma and D(comma))


def test_typing_follows_the_locale_and_refuses_what_it_leaves_open():
    assert [parse_number(text) for text in ("1,200", "1.200", "0,5")] == [1200, D("1.2"), 0.5]
    assert [parse_number(text, ",") for text in ("1,200", "0.5")] == [D("1.2"), 0.5]
    with pytest.raises(ValueError, match="could mean 1200 or 1,200"):
        parse_number("1.200", ",")


@given(st.integers(-(10**30), 10**30), st.integers(-60, 60), st.sampled_from(".,"))
def test_a_written_number_reads_back_exactly(digits, exponent, mark):
    value = D(f"{digits}e{exponent}")
    assert parse_number(number_text(value, mark), mark) == value


def test_currencies():
    assert [currency_in(text) for text in ("$5", "5 USD", "5,00 EUR", "5", "5e3")] == ["$", "$", "€", "", ""]


def test_python_numbers_mean_what_they_print():
    assert {as_value(each) for each in (0.1, np.float32(0.1), np.float64(0.1), Fraction(1, 10), "0.1")} == {D("0.1")}
    assert [as_count(each) for each in (np.int64(3), 3.0, 2.5, float("inf"))] == [3, 3, Draft("2.5"), Draft("inf")]
    with pytest.raises(ProblemError, match='"low" is not a number'):
        as_value("low")


def test_a_cell_keeps_text_that_will_not_do():
    assert [fields.RELIABILITY.read(text) for text in ("95%", "95", "x", " ")] == [
        D("0.95"),
        Draft("95"),
        Draft("x"),
        None,
    ]


def test_arrays_must_match():
    with pytest.raises(ProblemError, match='2 failure probabilities but 1 uses of "Cost"'):
        Problem.from_arrays([0.1, 0.2], {"Cost": [1]}, {})
    with pytest.raises(ProblemError, match='a budget for "Mass"'):
        Problem.from_arrays([0.1], {"Cost": [1]}, {"Mass": 1})
