import itertools
import random
from dataclasses import replace

import pytest

from redalloc import Block, Problem, ProblemError
from redalloc.structure.editing.links import directed, editable_links, has_way_through, relinked
from redalloc.structure.wiring import wiring_of
from tests.known import case


def network(members="ABCDE", **wiring):
    problem = Problem.from_arrays([0.1] * len(members), {}, {}, names=list(members))
    return replace(problem, blocks=[Block("Net", list(members), **{"arrangement": "network", **wiring})])


def test_the_bridge_is_wired_link_by_link():
    problem, ways = network(), []
    for link in case("bridge").blocks[0].links:
        problem = relinked(problem, 0, [link])
        ways.append(has_way_through(problem.blocks[0]))
    assert problem.blocks[0].links == case("bridge").blocks[0].links and ways == [False] * 8 + [True] * 2
    assert relinked(problem, 0, [("A", "B")]) is problem
    assert ("A", "B") not in relinked(problem, 0, remove=[("A", "B")]).blocks[0].links


def test_a_link_leaves_in_and_reaches_out_whichever_way_it_is_drawn():
    drawn = [("A", "in"), ("out", "A"), ("B", "A"), ("out", "in")]
    assert [directed(*each) for each in drawn] == [("in", "A"), ("A", "out"), ("B", "A"), ("in", "out")]


@pytest.mark.parametrize(
    ("problem", "link", "cause"),
    [
        (network(), ("in", "out"), "never fail"),
        (network(), ("A", "A"), "different"),
        (network(), ("A", "in"), "No link starts"),
        (network(), ("A", "Z"), '"Z" is not a member'),
        (network(arrangement="series"), ("A", "B"), "not a network"),
        (network(["in", "A"]), ("in", "A"), "another name"),
        (network(paths=[["A"]], links=[("in", "A")]), ("A", "B"), "both"),
        (network(paths=[["A"], []]), ("A", "B"), "empty"),
        (network(links=[("in", "A", "B")]), ("A", "B"), "two names"),
        (network(paths=list(itertools.combinations("ABCDE", 3))), ("B", "A"), "stays as paths"),
    ],
)
def test_a_refusal_says_why(problem, link, cause):
    with pytest.raises(ProblemError, match=cause):
        relinked(problem, 0, [link])


def test_paths_become_links_only_with_the_same_meaning():
    draw, turned = random.Random(1), 0
    for _ in range(300):
        paths = [draw.sample("ABCDE", draw.randint(1, 4)) for _ in range(draw.randint(1, 6))]
        block = network(paths=paths).blocks[0]
        try:
            linked = wiring_of(replace(block, paths=(), links=editable_links(block))).diagram
        except ProblemError:
            continue
        turned += 1
        for up in itertools.product([False, True], repeat=5):
            assert linked.works(up) == any(set(path) <= set(itertools.compress("ABCDE", up)) for path in paths)
    assert 100 < turned < 300
