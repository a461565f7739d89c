import itertools
import random
from dataclasses import replace

import pytest

import redalloc
from redalloc import Block, ProblemError
from redalloc.structure.editing import membership
from redalloc.structure.wiring import wiring_of
from tests.known import case, changed

BRIDGE_PATHS = ("AB", "CD", "ADE", "BCE")


def network(*paths):
    block = Block("Net", list("ABCDE"), arrangement="network", paths=[list(path) for path in paths])
    return replace(case("bridge"), blocks=[block])


def rename(problem, row, name):
    return membership.follow_names(problem, changed(problem, row, name=name), {problem.subsystems[row].name: name})


def delete(problem, *names):
    kept = [each for each in problem.subsystems if each.name not in names]
    return membership.follow_names(problem, replace(problem, subsystems=kept), {})


@pytest.mark.parametrize("problem", [case("bridge"), network(*BRIDGE_PATHS), case("supplies"), case("board")])
def test_a_rename_changes_no_answer_and_can_be_taken_back(problem):
    for row, subsystem in enumerate(problem.subsystems):
        renamed = rename(problem, row, "New")
        assert redalloc.solve(renamed).unreliability == redalloc.solve(problem).unreliability
        assert rename(renamed, row, subsystem.name) == problem


@pytest.mark.parametrize(("name", "cause"), [("B", "taken"), ("Bridge", "taken"), ("", "needs a name"), ("in", "end")])
def test_a_name_that_would_confuse_a_block_is_refused(name, cause):
    with pytest.raises(ProblemError, match=cause):
        rename(case("bridge"), 0, name)


def test_names_in_another_order_keep_their_blocks():
    problem = case("trains")
    after = changed(changed(problem, 0, name="Controller"), 3, name="Pump")
    assert membership.follow_names(problem, after, {"Pump": "Controller", "Controller": "Pump"}) is after


def test_a_network_loses_the_ways_through_a_member_unless_there_is_no_other():
    ring = delete(case("bridge"), "E")
    assert set(ring.blocks[0].links) == {link for link in case("bridge").blocks[0].links if "E" not in link}
    assert delete(network(*BRIDGE_PATHS), "E").blocks[0].paths == (("A", "B"), ("C", "D"))
    assert delete(network("ABE", "CDE"), "E").blocks[0].paths == (("A", "B"), ("C", "D"))
    assert set(delete(delete(ring, "C", "D"), "A").blocks[0].links) == {("in", "B"), ("B", "out")}


def test_a_block_goes_with_its_last_member_and_a_vote_needs_no_more_than_it_has():
    assert [each.members for each in delete(case("supplies"), "Engine", "Starter").blocks] == [("Grid", "Fuel cell")]
    assert delete(case("supplies"), "Engine", "Starter", "Grid", "Fuel cell").blocks == ()
    assert delete(case("board"), "Radar", "Float").blocks[1].needs == 1


def test_a_twin_is_wired_as_its_original():
    block = membership.with_twins(network("AB", "CDE"), {"A": "F"}).blocks[0]
    assert (block.members, block.paths[-1]) == (tuple("AFBCDE"), ("F", "B"))
    links = membership.with_twins(case("bridge"), {"A": "F"}).blocks[0].links
    assert links[-3:] == (("in", "F"), ("F", "B"), ("F", "E"))


def test_links_for_paths_work_in_just_the_same_states():
    draw, found = random.Random(1), 0
    assert set(membership.links_of(network(*BRIDGE_PATHS).blocks[0])) == set(case("bridge").blocks[0].links)
    for _ in range(200):
        block = network(*(draw.sample("ABCDE", draw.randint(1, 4)) for _ in range(draw.randint(1, 5)))).blocks[0]
        if (links := membership.links_of(block)) is not None:
            found += 1
            ours, theirs = wiring_of(replace(block, paths=(), links=links)).diagram, wiring_of(block).diagram
            assert all(ours.works(up) == theirs.works(up) for up in itertools.product([False, True], repeat=5))
    assert 50 < found < 200
