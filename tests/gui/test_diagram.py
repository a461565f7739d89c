import itertools
import random
from dataclasses import replace

import pytest

import redalloc
from redalloc import Block, Problem
from redalloc.analyses.answer import Answer
from redalloc.structure.hierarchy import Structure
from redalloc_gui.drawing.diagram import Diagram, diagram_key
from redalloc_gui.drawing.figure import png_bytes, svg_bytes
from redalloc_gui.theme import LIGHT
from tests.known import case

pytestmark = pytest.mark.usefixtures("qapp")


def as_it_stands(problem):
    return Answer(problem, redalloc.evaluate(problem), None, {})


def parts(count):
    return Problem.from_arrays([0.1] * count, {}, {})


def random_problem(draw):
    problem, blocks = parts(draw.randint(2, 25)), []
    free = [each.name for each in problem.subsystems]
    for number in range(draw.randint(1, 8)):
        members = draw.sample(free, draw.randint(1, min(len(free), 7)))
        paths = [draw.sample(members, draw.randint(1, len(members))) for _ in range(draw.choice([1, 3, 20]))]
        links = [*itertools.pairwise(["in", *paths[0], "out"]), *(draw.choices(members, k=2) for _ in members)]
        wirings = [{}, {"arrangement": "parallel", "needs": draw.randint(1, len(members))}]
        wirings += [{"arrangement": "network", "paths": paths}, {"arrangement": "network", "links": links}]
        blocks.append(Block(f"B{number}", members, min=draw.randint(1, 3), **draw.choice(wirings)))
        free = [name for name in free if name not in members] + [f"B{number}"]
    return replace(problem, blocks=blocks)


@pytest.mark.parametrize("seed", range(60))
def test_every_node_lies_within_its_block_and_clear_of_the_others(seed):
    problem = random_problem(random.Random(seed))
    figure, structure = Diagram(as_it_stands(problem), 660, LIGHT, least_scale=0), Structure(problem)
    places = [figure.place_of(node).adjusted(0.01, 0.01, -0.01, -0.01) for node in range(len(problem.items))]
    assert figure.width == pytest.approx(660) and b"</svg>" in svg_bytes(figure)
    assert all(0 <= place.left() < place.right() <= 660 and place.bottom() <= figure.height for place in places)
    for block, members in [(None, structure.top), *structure.members.items()]:
        assert block is None or all(places[block].contains(places[member]) for member in members)
        assert not any(places[one].intersects(places[other]) for one, other in itertools.combinations(members, 2))
    assert all(figure.subsystem_at(places[node].center()) == node for node in range(structure.first_block))
    assert all(0 < low - high < 990 for high, low in itertools.pairwise([0, *figure.breaks, figure.height]))


@pytest.mark.parametrize("paths", [None, ["AB", "CD", "AED", "CEB"]])
def test_a_bridge_looks_like_one_whether_given_by_links_or_by_paths(paths):
    problem = case("bridge")
    if paths:
        problem = replace(problem, blocks=[replace(problem.blocks[0], links=(), paths=map(list, paths))])
    figure = Diagram(as_it_stands(problem), 660, LIGHT)
    a, b, c, d, e = (figure.layout.nodes[node] for node in range(5))
    assert a.x == c.x < e.x < b.x == d.x and max(a.y, b.y) < e.y < min(c.y, d.y)
    assert "arrows" in diagram_key(as_it_stands(problem)) and png_bytes(figure).startswith(b"\x89PNG")


def test_a_block_taller_than_a_page_breaks_between_its_members():
    problem = parts(100)
    problem = replace(problem, blocks=[Block("All", problem.subsystems, arrangement="parallel")])
    figure = Diagram(as_it_stands(problem), 660, LIGHT)
    places = [figure.place_of(node) for node in range(100)]
    assert figure.breaks and not any(place.top() < y < place.bottom() for place in places for y in figure.breaks)


def test_a_tip_gives_the_total_and_says_what_is_absent():
    problem = case("supplies")
    figure = Diagram(Answer(problem, redalloc.solve(problem), None, {}), 660, LIGHT)
    assert "3 units in each copy, 6 in all" in figure.tip_at(figure.place_of(2).center())
    assert figure.tip_at(figure.place_of(3).center()) == "Fuel cell\nNot fitted"
