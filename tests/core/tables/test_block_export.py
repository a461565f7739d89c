from dataclasses import replace
from decimal import Decimal
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import redalloc
from redalloc import Block, Component, FileError, Problem, Resource, Subsystem
from redalloc.problem.numbers import Draft
from redalloc.tables.export.results import curve_rows
from redalloc.tables.export.spreadsheet import TABLE_SUFFIXES
from tests.core.tables.test_export import AWKWARD, LETTERS, through, with_details
from tests.reviews import sheets_of

CASES = Path(__file__).parents[2] / "cases"
WORDS = [
    *AWKWARD,
    *["in", "out", "In", "OUT", "a > b", "a->b", "a-", "→", ",", ";", '""', '6" pipe', "x'", " y'", "1", "2", "Unit"],
    *["series", "any", "Members", "Arrangement", "Parent", "Block", "Group", "Needs", "Links", "Paths", "K", "R"],
    *["Project notes", "Subsystem notes", "q, Max, Type, Name, R", "x; q; Max; Type; Name; R", "one\n\n'two'"],
]
TEXT = st.sampled_from(WORDS) | st.sampled_from(WORDS) | st.text(LETTERS, min_size=1, max_size=6).filter(str.strip)
NOTES = st.just("") | TEXT


def part(name, resource="Cost", **keys):
    return Subsystem(name, [Component(failure_probability=0.1, use={resource: 2})], **keys)


def sometimes(*values):
    return st.sampled_from([None, None, *values])


@st.composite
def blocks_of(draw, name, members):
    keys = {"arrangement": draw(st.sampled_from(["series", "parallel", "network"]))}
    ways = st.lists(st.lists(st.sampled_from(members), min_size=1, unique=True), min_size=1, max_size=3)
    if keys["arrangement"] == "parallel":
        keys["needs"] = draw(st.none() | st.integers(1, len(members)))
    elif keys["arrangement"] == "network" and (draw(st.booleans()) or {"in", "out"} & {m.strip() for m in members}):
        keys["paths"] = draw(ways)
    elif keys["arrangement"] == "network":
        keys["links"] = [link for way in draw(ways) for link in zip(["in", *way], [*way, "out"], strict=True)]
    return Block(
        name,
        members,
        **keys,
        required=draw(sometimes(2)),
        min=draw(sometimes(0, 2)),
        max=draw(sometimes(4, "any")),
        redundancy=draw(st.sampled_from(["active", "cold_standby"])),
        switch_reliability=draw(sometimes(0.99, Decimal("1.000"))),
        common_cause=draw(sometimes(0, 0.025)),
        own_count=draw(sometimes(0, 3)),
        notes=draw(NOTES),
    )


@st.composite
def structures(draw):
    names = draw(st.lists(TEXT, min_size=1, max_size=9, unique_by=str.strip))
    count, resource = draw(st.integers(1, max(len(names) - 1, 1))), draw(TEXT)
    subsystems = [part(name, resource, min=draw(sometimes(0)), notes=draw(NOTES)) for name in names[:count]]
    if draw(st.booleans()):
        subsystems[0] = replace(subsystems[0], components=[Component(draw(TEXT), mtbf=900), *subsystems[0].components])
    subsystems = [replace(each, components=[draw(with_details(one)) for one in each.components]) for each in subsystems]
    free, blocks = names[:count], []
    for name in names[count:]:
        members = draw(st.lists(st.sampled_from(free), min_size=1, unique=True))
        blocks.append(draw(blocks_of(name, members)))
        free = [each for each in free if each not in members] + [name]
    resources = [Resource(resource, draw(sometimes(50)))]
    return Problem(subsystems, resources, blocks=draw(st.permutations(blocks)), notes=draw(NOTES), title=draw(NOTES))


@settings(max_examples=60)
@given(problem=structures())
def test_any_structure_reads_back_the_same(problem, tmp_path):
    for suffix in TABLE_SUFFIXES:
        assert through(problem, tmp_path / f"out{suffix}") == problem


@pytest.mark.parametrize("suffix", TABLE_SUFFIXES)
def test_each_awkward_word_survives_in_every_place(suffix, tmp_path):
    for word in WORDS:
        held = Block("Outer", [word], arrangement="network", paths=[[word], [word]], notes=word)
        as_block = Problem([part("Z", word)], [Resource(word)], blocks=[Block(word, ["Z"]), held], notes=word)
        flat = Problem([part(word, word, notes=word)], [Resource(word)], notes=word)
        for problem in (as_block, flat):
            assert through(problem, tmp_path / f"out{suffix}") == problem


@pytest.mark.parametrize("suffix", TABLE_SUFFIXES)
@pytest.mark.parametrize("name", ["bridge", "trains", "supplies", "board"])
def test_the_cases_read_back_with_nothing_left_out(name, suffix, tmp_path):
    problem, heard = redalloc.load(CASES / f"{name}.redalloc"), []
    redalloc.save(problem, tmp_path / f"out{suffix}")
    assert redalloc.load(tmp_path / f"out{suffix}", note=heard.append) == problem
    assert "Left out" not in " ".join(heard)


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
def test_a_list_too_long_for_a_cell_goes_on_in_further_rows(suffix, tmp_path):
    names = [f"{'long name ' * 50}{at}" for at in range(300)]
    problem = Problem(list(map(part, names)), [Resource("Cost")], blocks=[Block("All", names[::-1], max=2)])
    assert through(problem, tmp_path / f"out{suffix}") == problem


@pytest.mark.parametrize(
    ("block", "suffix", "reason"),
    [
        (Block("T"), ".csv", 'Block "T", members: the block is empty'),
        (Block("T", ["X"]), ".csv", 'no subsystem or block named "X"'),
        (Block("T", ["T"]), ".csv", "circle"),
        (Block("A", ["A"]), ".csv", "needs a name of its own"),
        (Block("T", ["A"], arrangement="network"), ".xlsx", "no way through"),
        (Block("T", ["A"], max=Draft("n/a")), ".csv", 'Block "T", max'),
        (Block("T", ["A"], redundancy="warm"), ".csv", 'Block "T", redundancy'),
        (Block("T", ["A"], notes="x" * 40_000), ".xlsx", "longer than"),
        (Block("T", ["A"], notes="a\rb"), ".xlsx", r"U\+000D"),
        (Block("Total'", ["A"]), ".csv", "last apostrophe"),
    ],
)
def test_what_would_not_read_back_is_not_written(block, suffix, reason, tmp_path):
    with pytest.raises(FileError, match=reason):
        redalloc.save(Problem([part("A")], [Resource("Cost")], blocks=[block]), tmp_path / f"out{suffix}")
    assert not list(tmp_path.iterdir())


def test_results_and_curves_show_the_copies():
    problem = redalloc.load(CASES / "trains.redalloc")
    result = redalloc.solve(problem)
    sheets, train = sheets_of(problem), result.blocks[0]
    assert train.count > 1
    assert sheets["Blocks"][1][:7] == [
        "Train",
        train.count,
        "series",
        train.unreliability,
        train.share,
        None,
        train.count,
    ]
    assert sheets["Design"][0][5:7] == ["In block", "Units in all"]
    assert sheets["Design"][2][5:7] == ["Train", result.counts[1] * train.count]
    rows = curve_rows(problem, redalloc.curve(problem, "Cost"))
    assert (rows[0][-1], rows[1][-1], rows[-1][-1]) == ("Train (copies)", 1, train.count)
