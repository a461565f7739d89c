import json
from dataclasses import replace

import pytest
from hypothesis import given, settings

import redalloc
from redalloc import Block
from redalloc.problem.numbers import Draft
from tests.block_strategies import BLOCK_PROBLEMS
from tests.core.problem.test_blocks import FAULTS, chain, system
from tests.known import EXPECTED, FORMAT_2, case, changed


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    """Checks that a problem opens as it was saved, and gives the file's version."""
    path = tmp_path_factory.mktemp("blocks") / "project.redalloc"

    def saved(problem):
        redalloc.save(problem, path)
        assert redalloc.load(path) == problem
        return json.loads(path.read_text(encoding="utf-8"))["version"]

    return saved


@pytest.mark.parametrize("name", [*EXPECTED, *FORMAT_2])
def test_only_a_project_that_needs_it_is_saved_as_version_2(saved, name):
    assert saved(case(name)) == (2 if name in FORMAT_2 else 1)


def test_each_new_key_alone_needs_version_2(saved):
    assert saved(replace(case(), blocks=[Block("Group", ["S1"])])) == 2
    assert saved(replace(case(), notes="Checked.")) == 2
    assert saved(changed(case(), notes="Checked.")) == 2
    assert saved(changed(case(), min=0)) == 2


def test_a_project_whose_blocks_are_removed_is_version_1_again(saved):
    assert saved(replace(case("trains"), blocks=())) == 1


@settings(max_examples=40)
@given(BLOCK_PROBLEMS)
def test_any_system_of_blocks_opens_as_it_was_saved(saved, problem):
    assert saved(problem) == 2


@pytest.mark.parametrize("fault", FAULTS)
def test_a_faulty_structure_saves_and_opens_whole(saved, fault):
    assert saved(FAULTS[fault][0]) == 2


@pytest.mark.parametrize(
    "blocks",
    [
        [Block("")],
        [
            Block(
                "Train",
                ["", "Pump"],
                needs=Draft("two"),
                required=Draft("0"),
                min=Draft("-1"),
                max=Draft("many"),
                common_cause=Draft("7"),
                own_count=Draft("2.5"),
            )
        ],
        [Block("Train", ["Pump"], paths=[[]], links=[[], ["in"], ["a", "b", "c"]], notes='Line one\n"two"')],
        chain(5000),
        chain(5000, "L0"),
    ],
)
def test_an_unfinished_structure_saves_and_opens_whole(saved, blocks):
    assert saved(system(*blocks)) == 2
