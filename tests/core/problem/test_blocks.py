import time
from dataclasses import replace

import pytest

from redalloc import Block, Component, Problem, ProblemError, Resource, Subsystem, curve, evaluate, solve


def row(name, **rules):
    return Subsystem(name, [Component(failure_probability=0.1, use={"Cost": 1})], **{"max": 1} | rules)


def system(*blocks, rows=None):
    return Problem(rows or map(row, ["Pump", "Valve", "Filter"]), [Resource("Cost", 100)], blocks=blocks)


def network(members=("Pump", "Valve"), **wiring):
    return Block("Ring", members, arrangement="network", **wiring)


def chain(levels, last="Pump"):
    """Each block holds the next, and the innermost holds `last`."""
    return [Block(f"L{at}", [f"L{at + 1}" if at + 1 < levels else last]) for at in range(levels)]


def wide(count):
    names = [f"S{at}" for at in range(count)]
    return system(network(names, paths=[names[::2], names[1::2]]), rows=[row(name) for name in names])


def refusal(problem, ask=solve):
    with pytest.raises(ProblemError) as refused:
        ask(problem)
    return str(refused.value)


FAULTS = {
    "unknown member": (system(Block("Train", ["Pump", "Pmup"])), ['"Train"', 'no subsystem or block named "Pmup"']),
    "two parents": (system(Block("A", ["Pump"]), Block("B", ["Pump"])), ['"A"', '"B"', '"Pump"', "one parent"]),
    "listed twice": (system(Block("Train", ["Pump", "Pump"])), ['"Train"', '"Pump" is listed twice']),
    "circle": (system(Block("A", ["Pump", "B"]), Block("B", ["A"])), ['"A"', '"B"', "circle"]),
    "holds itself": (system(Block("A", ["A", "Pump"])), ['"A" holds "A"', "circle"]),
    "empty": (system(Block("Train")), ['"Train"', "empty"]),
    "shared name": (system(Block("Pump", ["Valve"])), ['"Pump"', "duplicate name"]),
    "no wiring": (system(network()), ['"Ring"', "no way through"]),
    "dead end": (system(network(links=[("in", "Pump"), ("Valve", "out")])), ['"Ring"', "no way through"]),
    "one-way link": (
        system(network(links=[("in", "Pump"), ("Valve", "Pump"), ("Valve", "out")])),
        ['"Ring"', "no way through"],
    ),
    "stranger on a path": (system(network(paths=[["Pump", "Filter"]])), ['"Ring"', '"Filter"', "not a member"]),
    "stranger in a link": (system(network(links=[("in", "Filter")])), ['"Ring"', '"Filter"', "not a member"]),
    "empty path": (system(network(paths=[["Pump"], []])), ['"Ring"', "path 2 is empty"]),
    "paths and links": (system(network(paths=[["Pump"]], links=[("in", "Pump")])), ['"Ring"', "only one"]),
    "vote too high": (system(Block("Vote", ["Pump"], arrangement="parallel", needs=2)), ['"Vote"', "only 1"]),
    "optional in a series": (
        system(Block("Train", ["Pump", "Valve"]), rows=[row("Pump", min=0), row("Valve")]),
        ['"Pump"', '"Train"', "optional"],
    ),
    "optional row at the top": (system(rows=[row("Pump", min=0)]), ['"Pump"', "optional"]),
    "optional block at the top": (system(Block("Train", ["Pump"], min=0)), ['"Train"', "optional"]),
    "standby with spares inside": (
        system(Block("Train", ["Pump"], max=2, redundancy="cold_standby"), rows=[row("Pump", max=2)]),
        ['"Train"', '"Pump" has room for spares'],
    ),
    "standby round a parallel block": (
        system(
            Block("Train", ["Pair"], max=2, redundancy="cold_standby"),
            Block("Pair", ["Pump", "Valve"], arrangement="parallel"),
        ),
        ['"Train"', '"Pair" is not a series'],
    ),
    "21 levels": (system(*chain(21)), ['"L20"', "20 levels"]),
    "33 in a network": (wide(33), ['"Ring"', "32"]),
}


@pytest.mark.parametrize("ask", [solve, evaluate, lambda problem: curve(problem, "Cost")])
@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_of_structure_is_refused_by_name(fault, ask):
    problem, words = FAULTS[fault]
    message = refusal(problem, ask)
    assert all(word in message for word in words), message


@pytest.mark.parametrize("rules", [{}, {"max": "any"}, {"redundancy": "cold_standby", "max": 2}])
@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize(("last", "cause"), [("Pump", "20 levels"), ("L0", "circle"), ("Pmup", '"Pmup"')])
def test_5000_levels_are_refused_at_once_and_briefly(last, cause, order, rules):
    problem = system(*(replace(block, **rules) for block in chain(5000, last)[::order]))
    start = time.process_time()
    message = refusal(problem)
    assert time.process_time() - start < 2
    assert cause in message and '"L' in message and len(message) < 1000


def test_too_many_blocks_are_refused():
    assert "20,001 blocks; the limit is 20,000" in refusal(system(*chain(20_001)))


def test_the_limits_themselves_are_allowed():
    assert solve(system(*(replace(block, max=2) for block in chain(20)))).status == "optimal"
    assert solve(wide(32)).unreliability == pytest.approx((1 - 0.9**16) ** 2, rel=1e-12)


def test_copies_that_nothing_limits_are_refused_only_for_a_search():
    problem = system(Block("Train", ["Pump"], max="any")).with_budget("Cost", None)
    assert '"Train", max: nothing limits' in refusal(problem)
    assert evaluate(problem).blocks[0].count == 1


@pytest.mark.parametrize("ask", [solve, evaluate])
def test_a_member_that_can_never_matter_is_pointed_out(ask):
    links = [("in", "Pump"), ("Pump", "Valve"), ("in", "Valve"), ("Valve", "out")]
    result = ask(system(network(links=links), rows=[row("Pump", max=3), row("Valve", max=3)]))
    assert result.remarks == ('"Pump" can never matter: "Ring" does as well without it.',)
    assert (result.counts[0], result.subsystems[0].share) == (1, 0)
    assert not ask(system(network(paths=[["Pump"], ["Valve"]]))).remarks
