from dataclasses import replace

import pytest

from redalloc import Block, Component, Goal, Problem, ProblemError, Resource, Subsystem, evaluate
from redalloc.problem.numbers import Draft
from redalloc.tables.soundness import structure_faults
from redalloc.tables.update import update
from tests.block_strategies import block_problem
from tests.core.tables.samples import budgets, first_part, names, read, uses
from tests.known import case

OLD = read(
    "Name,q,Min,Arrangement,Members,Notes / A,0.1,0,,,first / B,0.2,,,,second / T,,,parallel,A; B,both / "
    "Project notes,all"
)
PLANT = read("Name,q,Cost,Weight,Max / Pump,0.1,5,2,3 / Fan,0.2,1,4, / Budget,,20,30")


def test_a_table_that_says_nothing_new_changes_nothing():
    for old, table in ((OLD, read("Name,q / B,0.2 / A,0.1")), (case("fyffe"), case("fyffe"))):
        found = update(old, table, remove=True)
        assert (found.problem, found.changes, found.notes, found.lacking) == (old, [], [], [])


def test_rows_are_matched_by_name_and_keep_what_the_table_has_no_column_for():
    found = update(PLANT, read("Name,q,cost / PUMP,0.05,6"))
    pump, fan = found.problem.subsystems
    assert (pump.name, pump.max, dict(pump.components[0].use)) == ("Pump", 3, {"Cost": 6, "Weight": 2})
    assert (fan, budgets(found.problem)) == (PLANT.subsystems[1], {"Cost": 20, "Weight": 30})
    assert found.changes == [("Changed", "Pump", "Failure probability 0.1 → 0.05; Cost 5 → 6")]
    assert (found.matched, found.lacking) == (1, ["Fan"])


def test_a_column_that_was_emptied_clears_the_rule():
    found = update(PLANT, read("Name,q / Pump,0.1"), ["max"])
    assert found.changes == [("Changed", "Pump", "Max 3 → none")]


def test_names_that_differ_only_in_case_are_not_confused():
    old = read("Name,q / a,0.1 / A,0.2")
    assert [each[:2] for each in update(old, read("Name,q / A,0.3")).changes] == [("Changed", "A")]


@pytest.mark.parametrize(("remove", "left"), [(False, ["Pump", "Fan", "Valve"]), (True, ["Pump", "Valve"])])
def test_rows_that_the_table_lacks_go_only_on_request(remove, left):
    found = update(PLANT, read("Name,q,Cost,Weight / Valve,0.3,1,1 / Pump,0.1,5,2"), remove=remove)
    assert names(found.problem) == left
    assert [each[:2] for each in found.changes] == [("Added", "Valve"), *[("Removed", "Fan")] * remove]


def test_a_use_that_neither_side_gives_is_marked_rather_than_free():
    found = update(PLANT, read("Name,q,Cost,Power / Pump,0.1,5,7 / Valve,0.3,1,8"))
    assert (uses(found.problem, "Weight"), uses(found.problem, "Power")) == ([2, 4, Draft()], [7, Draft(), 8])
    assert 'the Weight of "Valve"' in " ".join(found.notes)


def test_amounts_and_budgets_are_never_read_in_another_unit():
    old = read("Name,q,Weight (kg) / A,0.1,2 / B,0.1,3 / Budget,,9")
    found = update(old, read("Name,q,Weight (g) / A,0.1,2000"))
    assert (found.problem.resources, uses(found.problem, "Weight")) == (
        (Resource("Weight", None, "g"),),
        [2000, Draft("3 in kg")],
    )
    assert "budget of Weight (kg) is not kept" in found.notes[0]
    with pytest.raises(ProblemError, match='"B"'):
        evaluate(found.problem)


def test_a_resource_that_no_row_uses_any_more_goes_with_its_target():
    found = update(replace(PLANT, goal=Goal("Cost", 0.9)), read("Name,q,Price / X,0.1,1"), remove=True)
    assert (budgets(found.problem), found.problem.goal, found.matched) == ({"Price": None}, None, 0)
    assert "budget of Cost is not kept" in found.notes[0] and "target is not kept" in found.notes[-1]


@pytest.mark.parametrize(("remove", "left"), [(False, ["Big", "Small", "New"]), (True, ["Small", "New"])])
def test_alternatives_are_matched_by_name_too(remove, left):
    old = read("Subsystem,Option,q / A,Big,0.1 / A,Small,0.2")
    found = update(old, read("Subsystem,Option,q / A,New,0.3 / A,Small,0.25"), remove=remove)
    assert ([each.name for each in found.problem.subsystems[0].components], found.lacking) == (left, ["A / Big"])
    assert ("Changed", "A / Small", "Failure probability 0.2 → 0.25") in found.changes


def test_a_removed_row_leaves_its_block():
    table = read("Name,q / A,0.5")
    assert update(OLD, table).problem.blocks == OLD.blocks
    assert update(OLD, table, remove=True).problem.blocks == (replace(OLD.blocks[0], members=("A",)),)


def test_the_blocks_of_a_table_place_its_rows_and_say_what_goes():
    table = "Name,q,Members / A,0.1 / B,0.2 / {},,B; A"
    found = update(OLD, read(table.format("T")))
    assert found.problem.blocks == (replace(OLD.blocks[0], members=("B", "A"), arrangement="series"),)
    assert found.changes == [("Changed", "T", "Arrangement parallel → series")]
    found = update(OLD, read(table.format("U")))
    assert [each.name for each in found.problem.blocks] == ["U"]
    assert found.changes[-1][:2] == ("Removed", "T")


def test_a_row_that_stays_keeps_its_block_and_so_does_a_block():
    rows = [Subsystem(name, [Component(failure_probability=0.1)]) for name in "ABC"]
    old = Problem(rows, blocks=[Block("T", ["A", "B"], max=3), Block("Top", ["T", "C"], arrangement="parallel")])
    table = Problem(rows[:1], blocks=[Block("T", ["A"])])
    assert (update(old, table).problem, update(old, table).lacking) == (old, ["B", "C", "Top"])
    assert update(old, table, remove=True).problem == Problem(rows[:1], blocks=[Block("T", ["A"], max=3)])


def test_an_update_keeps_the_details_that_the_table_lacks():
    old = read("Subsystem,Part,MTBF,Duty,EF,P/N,Part notes / A,Big,900,0.5,3,X1,new / B,,800,0.2,,,")
    new = read("Name,MTBF,q / A,700, / B,,0.1")
    found = update(old, new)
    assert first_part(found.problem) == replace(first_part(old), mtbf=700)
    assert found.notes == ['Did not keep the duty cycle of "B": the table\'s failure data cannot take one.']
    assert first_part(update(old, new, ["duty_cycle"]).problem).duty_cycle is None


@pytest.mark.parametrize("remove", [False, True])
def test_any_update_leaves_a_sound_structure_and_doing_it_again_changes_nothing(remove):
    for seed in range(60):
        old, table = block_problem(seed), block_problem(seed + 100)
        assert update(old, old, remove=remove).problem == old
        found = update(old, table, remove=remove).problem
        assert list(structure_faults(found)) == []
        assert set(names(found)) == {*names(table), *(() if remove else names(old))}
        assert update(found, table, remove=remove).changes == []
