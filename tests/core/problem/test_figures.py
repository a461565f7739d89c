from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from redalloc.problem import figures


@pytest.mark.parametrize(
    ("write", "cases"),
    [
        (figures.reliability_text, {0: "1", 0.002274096: "0.997726", 3e-9: "0.99999999700", 2e-15: "1 − 2.00e-15"}),
        (figures.chance_text, {0: "0", 0.352: "0.352", 0.002274: "2.27e-3", 0.99999: "0.99999", 1: "1"}),
        (figures.odds_text, {0: "never fails", 0.002274: "fails 1 in 440 (2.27e-3)", 0.6: "failure probability 0.6"}),
        (
            figures.downtime_text,
            {2.17e-4: "down 1.9 hours a year (2.17e-4)", 1e-7: "down 3.15 seconds a year (1.00e-7)"},
        ),
        (figures.percent_text, {0: "0%", 1: "100%", 0.99999: "over 99.9%", 0.0123: "1.2%", 1e-12: "under 0.0000001%"}),
        (figures.share_text, {0: "0.0%", 1e-9: "<0.1%", 0.429: "42.9%"}),
        (figures.amount_text, {None: "", Decimal("56.00"): "56", Decimal("1200"): "1,200"}),
    ],
)
def test_figures(write, cases):
    assert {value: write(value) for value in cases} == cases


@given(st.floats(0, 1, exclude_min=True, exclude_max=True))
def test_what_is_uncertain_never_reads_as_certain(chance):
    assert 0 < Decimal(figures.chance_text(chance)) < 1
    text = figures.reliability_text(chance, 1 - chance)
    assert text.startswith("1 − ") or 0 < Decimal(text) < 1


def test_amounts_and_lists():
    assert figures.amount_text(Decimal("1.50"), "kg", ",") == "1,5 kg"
    assert [figures.plural(count, "row") for count in (1, 1200)] == ["1 row", "1,200 rows"]
    lists = [figures.listed("abcde"[:count], 2) for count in (0, 1, 3, 5)]
    assert lists == ["", "a", "a, b and c", "a, b and 3 more"]
