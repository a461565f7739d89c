from dataclasses import replace
from decimal import Decimal as D

import pytest
from hypothesis import given
from hypothesis import strategies as st

from redalloc import Block, Component, Subsystem
from redalloc.models.measures import AVAILABILITY, PFD
from redalloc.models.redundancy import MODELS
from redalloc.problem.numbers import Draft
from redalloc.text.typed_rules import counts_text, rule_fault, with_rule
from redalloc.text.typed_targets import read_target, shown_target

PUMP, TRAIN = Subsystem("Pump"), Block("Train", ["A", "B", "C"])
SIZED = Subsystem("Pump", [Component(capacity=400)], demand=1000)


@pytest.mark.parametrize(
    ("item", "text", "changes", "reads"),
    [
        (PUMP, "2 of 3", {"required": 2, "min": 3, "max": 3}, "2 of 3"),
        (PUMP, "2oo3", {"required": 2, "min": 3, "max": 3}, "2 of 3"),
        (PUMP, "3x50%", {"required": 2, "min": 3, "max": 3}, "2 of 3"),
        (PUMP, "4 × 33,3 %", {"required": 3, "min": 4, "max": 4}, "3 of 4"),
        (PUMP, "N+1", {"min": 2, "max": 2}, "1 of 2"),
        (replace(PUMP, required=4, max=9), "n + 2", {"min": 6, "max": 6}, "4 of 6"),
        (replace(PUMP, required=3), "2N", {"min": 6, "max": 6}, "3 of 6"),
        (PUMP, "3+1, standby", {"required": 3, "min": 4, "max": 4, "redundancy": "cold_standby"}, "3 of 4"),
        (replace(PUMP, max=4), "Cold standby", {"redundancy": "cold_standby"}, "1 of ≤ 4"),
        (PUMP, "2 of <= 4", {"required": 2, "max": 4}, "2 of ≤ 4"),
        (PUMP, "2 needed,up to 4", {"required": 2, "max": 4}, "2 of ≤ 4"),
        (PUMP, "2 of 3-5", {"required": 2, "min": 3, "max": 5}, "2 of 3 to 5"),
        (PUMP, "at least 2", {"min": 2}, "1 of ≥ 2"),
        (PUMP, "2oo2", {"required": 2, "max": 2}, "2 of 2"),
        (PUMP, "optional, up to 2", {"min": 0, "max": 2}, "optional, 1 of ≤ 2"),
        (replace(PUMP, required=2, min=3, max=4, crews=1), "", {"required": None, "min": None, "max": None}, ""),
        (TRAIN, "2 of 3", {"required": 2, "min": 3, "max": 3}, "2 of 3 copies"),
        (TRAIN, "1 or more", {"max": "any"}, "1 or more copies"),
        (replace(TRAIN, arrangement="parallel", max=2), "2oo3", {"needs": 2}, "up to 2 copies"),
        (replace(TRAIN, arrangement="parallel"), "1 of 3 copies", {"min": 3, "max": 3}, "3 copies"),
        (SIZED, "N+1", {"min": 4, "max": 4}, "4 × 40%"),
        (SIZED, "3x50%", {"min": 3, "max": 3, "components": [Component(capacity=500)]}, "3 × 50%"),
        (SIZED, "3x33%", {"min": 3, "max": 3, "components": [Component(capacity=D("333.4"))]}, "3 × 33.34%"),
        (SIZED, "up to 5", {"max": 5}, "up to 5"),
    ],
)
def test_a_rule_is_typed_and_read_as_engineers_say_it(item, text, changes, reads):
    after = with_rule(item, text, AVAILABILITY)
    assert (after, counts_text(after)) == (replace(item, **changes), reads)


def test_where_part_of_the_output_counts_a_percentage_is_a_capacity():
    pump, train = (with_rule(each, "3x50%", AVAILABILITY, by_capacity=True) for each in (PUMP, TRAIN))
    assert pump == Subsystem("Pump", [Component(capacity=50)], demand=100, min=3, max=3)
    assert train == replace(TRAIN, capacity=50, demand=100, min=3, max=3)


@pytest.mark.parametrize(
    ("item", "text", "cause"),
    [
        (PUMP, "3oo2", "needs more than it has"),
        (PUMP, "2 of 3, sometimes", '"sometimes" is not a rule'),
        (PUMP, "2x40%", "not a rule"),
        (replace(SIZED, components=[Component(capacity=1), Component(capacity=2)]), "N+1", "one capacity"),
        (replace(SIZED, components=[Component(capacity=1), Component(capacity=2)]), "3x50%", "several types"),
    ],
)
def test_text_that_is_no_rule_is_kept_with_the_reason(item, text, cause):
    after = with_rule(item, text, AVAILABILITY)
    assert (after, counts_text(after)) == (replace(item, required=Draft(text)), text)
    assert cause in rule_fault(after) and with_rule(after, "up to 4", AVAILABILITY).required is None


def test_every_model_is_typed_by_its_label():
    for key, model in MODELS.items():
        assert with_rule(PUMP, f"1 of 2, {model.label}", AVAILABILITY).redundancy == key


def test_in_a_safety_function_the_rule_lists_the_votes():
    assert with_rule(PUMP, "1oo2; 2 of 3 or 1OO3 1oo2, 3oo2", PFD).votes == ("1oo2", "2oo3", "1oo3", "3oo2")
    tested = with_rule(PUMP, "1oo2, tested every 6 months; 1 year", PFD)
    assert (tested.votes, tested.test_interval) == (("1oo2",), (4380, 8760))
    assert with_rule(tested, "every 2 y", PFD) == replace(tested, test_interval=17520)


@given(st.sampled_from([PUMP, TRAIN, SIZED]), *[st.none() | st.integers(low, 4) for low in (1, 0, 0)], st.booleans())
def test_what_is_written_reads_back_as_the_same_counts(blank, required, more, spread, is_open):
    def meaning(item):
        low = item.min or item.required or 1
        high = item.max or (low if isinstance(item, Block) else None)
        return item.required or 1, item.min == 0, low, high, getattr(item, "components", None)

    required = None if blank.demand else required
    low = None if more is None else more and (required or 1) + more - 1
    high = None if spread is None else (low or required or 1) + spread
    item = replace(blank, required=required, min=low, max="any" if is_open and blank is TRAIN else high)
    assert meaning(with_rule(blank, counts_text(item), AVAILABILITY)) == meaning(item)


@given(st.sampled_from([PUMP, TRAIN, SIZED]), st.text("0123 n+xo%,f≤-", max_size=9))
def test_any_text_is_a_rule_or_is_kept(item, text):
    after = with_rule(item, text, AVAILABILITY, by_capacity=True)
    assert bool(rule_fault(after, by_capacity=True)) == (after.required == Draft(text))


@pytest.mark.parametrize(("text", "target"), [("SIL 3", "0.999"), ("2e-4", "0.9998"), ("RRF 2000", "0.9995")])
def test_a_safety_target_is_typed_as_a_pfd_a_band_or_a_risk_reduction(text, target):
    assert read_target(text, PFD) == D(target) and shown_target(D(target), PFD) == 1 - D(target)


@pytest.mark.parametrize("text", ["SIL 5", "1", "0", "RRF 0", "RRF 1", "1e-90"])
def test_a_safety_target_that_will_not_do_is_kept(text):
    assert read_target(text, PFD) == Draft(text)
