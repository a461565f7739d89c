from decimal import Decimal as D
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from redalloc.problem.quantities import HOURS, PER_HOUR, parse_quantity


@pytest.mark.parametrize(
    ("text", "unit", "value"),
    [
        ("5 years", HOURS, "43800"),
        ("1.5y", HOURS, "13140"),
        ("6 Months", HOURS, "4380"),
        ("1e3 days", HOURS, "24000"),
        ("1,200.50 h", HOURS, "1200.50"),
        ("20 min", HOURS, "0.333333333333333"),
        ("18 months", "years", "1.5"),
        ("=2*2.5 years", HOURS, "43800"),
        ("500 FIT", PER_HOUR, "5E-7"),
        ("2e-6/h", "FIT", "2000"),
        ("0.876 per year", "per_million_hours", "100"),
        ("=5*8760", HOURS, "43800"),
        ("= (1 + 2) × 10%", "", "0.3"),
        ("=0.1+0.2", "", "0.3"),
        ("=1/3*3", "", "1"),
        ("=1-1e-20", "", "0.99999999999999999999"),
        ("=10-2-3", "", "5"),
        ("=-2^2", "", "4"),
        ("=2^3^2", "", "64"),
        ("=2*10^-6", "", "0.000002"),
        ("=2^0.5", "", "1.4142135623731"),
    ],
)
def test_what_is_typed_is_read(text, unit, value):
    assert str(parse_quantity(text, ".", unit)) == value


def test_the_decimal_mark_holds_in_a_sum_and_before_a_unit():
    assert [parse_quantity(text, ",", HOURS) for text in ("=1,250*2", "1,5 years")] == [D("2.5"), 13140]
    with pytest.raises(ValueError, match="could mean"):
        parse_quantity("=1.250*2", ",")


@pytest.mark.parametrize(
    ("text", "unit", "cause"),
    [
        ("5 m", HOURS, "Use h, days, months or years"),
        ("5 years", PER_HOUR, "Use FIT"),
        ("5 years", "", "not a number"),
        ("5*8760", HOURS, "not a number"),
        ("=5*", "", "unfinished"),
        ("=(5", "", "unfinished"),
        ("=A1*2", "", "use only numbers"),
        ("=5 5", "", "use only numbers"),
        ("=1/0", "", "divides by zero"),
        ("=0^-1", "", "divides by zero"),
        ("=9^99^99^99", "", "too large"),
        ("=(-8)^0.5", "", "no such power"),
        ("=" + "(" * 119, "", "unfinished"),
        ("=" + "1+" * 100, "", "limit"),
    ],
)
def test_what_cannot_be_read_says_why(text, unit, cause):
    with pytest.raises(ValueError, match=cause):
        parse_quantity(text, ".", unit)


@given(st.lists(st.tuples(st.sampled_from("+-*/"), st.integers(1, 999)), max_size=6))
def test_a_sum_agrees_with_exact_fractions(steps):
    exact = eval("F(7)" + "".join(f"{sign}F({number})" for sign, number in steps), {"F": Fraction})
    typed = parse_quantity("=7" + "".join(f"{sign}{number}" for sign, number in steps))
    assert abs(Fraction(typed) - exact) <= abs(exact) / 10**14


@given(st.text("0123456789.,e%+-*/^() ²yh", max_size=14))
def test_any_text_gives_a_number_or_a_reason(text):
    try:
        assert parse_quantity(f"={text}", ".", HOURS).is_finite()
    except ValueError as error:
        assert str(error).endswith(".")
