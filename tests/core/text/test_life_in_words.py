from decimal import Decimal
from pathlib import Path

import pytest

import redalloc
from redalloc.analyses.answer import Settings, answer
from redalloc.evaluation.life import MissionLife, RepairLife
from redalloc.problem import price_breaks
from redalloc.problem.figures import duration_text
from redalloc.text.life import life_line
from redalloc.text.terminal import answer_text


def test_times_are_in_hours_and_in_another_unit_where_that_helps():
    assert list(map(duration_text, (32_812, 500, 0.5))) == ["32,800 h (3.75 years)", "500 h", "0.5 h (30 minutes)"]
    assert life_line(MissionLife(None, 12)) == "MTTF not finite · B10 life 12 h"
    assert life_line(RepairLife(0.0, None, None)) == "Outages a year 0"


def test_the_terminal_tells_the_life_and_the_risk():
    problem = redalloc.load(Path(__file__).parents[2] / "cases" / "uncertain.redalloc")
    text = " ".join(answer_text(answer(problem, Settings())).split())
    assert all(each in text for each in ("MTTF", "expectation", "seeded sampling", "doubt comes from", "8.08e-3"))


@pytest.mark.parametrize(
    ("kind", "expected"),
    [
        (price_breaks.EXTRA, [10, 20, 38, 48, 58, 68]),
        (price_breaks.LATER_PRICE, [10, 20, 28, 36, 44, 52]),
        (price_breaks.ALL_PRICE, [10, 20, 24, 32, 40, 48]),
    ],
)
def test_a_pattern_gives_its_totals_and_is_known_again(kind, expected):
    pattern = price_breaks.Pattern(kind, Decimal(10), Decimal(8), 3)
    assert price_breaks.totals_of(pattern.use(), 6)[1:] == expected
    assert price_breaks.pattern_of(pattern.use()) == pattern
