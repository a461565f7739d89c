"""Warm standby at its two ends, where it is cold standby and active redundancy."""

from decimal import Decimal as D

import pytest

from redalloc import Block, Component, Problem, Subsystem, evaluate


def trains(mtbf, count, **rules):
    rows = [Subsystem("Pump", [Component(mtbf=mtbf)], max=1), Subsystem("Fan", [Component(mtbf=10**6)])]
    result = evaluate(
        Problem(rows, mission_time=1000, blocks=[Block("Train", ["Pump"], required=2, own_count=count, **rules)])
    )
    return result.unreliability, result.reliability, result.subsystems[0].share


@pytest.mark.parametrize(("mtbf", "count"), [(10**7, 4), (900, 5), (20, 3), (20, 150)])
@pytest.mark.parametrize(
    ("dormancy", "same"),
    [(0, "cold_standby"), (D("1e-40"), "cold_standby"), (D("1e-17"), "cold_standby"), (1, "active")],
)
def test_its_ends_are_the_other_models(mtbf, count, dormancy, same):
    warm = trains(mtbf, count, redundancy="warm_standby", dormancy=dormancy)
    assert warm == pytest.approx(trains(mtbf, count, redundancy=same), rel=1e-10, abs=0)


def test_with_a_switch_that_never_works_spares_are_of_no_use():
    warm = trains(900, 5, redundancy="warm_standby", dormancy=0.3, switch_reliability=0)
    assert warm == pytest.approx(trains(900, 2), rel=1e-12)
