"""Scenarios: recorded from edits, applied to the base, following its renames, and saved."""

import json
from dataclasses import replace
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from redalloc import Block, Component, FileError, Goal, Problem, ProblemError, Resource, Subsystem
from redalloc.files.project import parse_project
from redalloc.files.saving import project_bytes
from redalloc.problem.numbers import Draft
from redalloc.problem.scenarios.applying import apply_scenario, stale_remarks, without_stale_changes
from redalloc.problem.scenarios.definition import Change, Scenario
from redalloc.problem.scenarios.following import follow_edit
from redalloc.problem.scenarios.recording import record_edit
from redalloc.text.scenarios import scenario_text


def part(name="", q=0.1, cost=1, **more):
    return Component(name, failure_probability=q, use={"Cost": cost}, **more)


BASE = Problem(
    (Subsystem("Pump", (part(),)), Subsystem("Radio", (part(q=0.2), part(q=0.3))), Subsystem("Fan", (part("F"),))),
    (Resource("Cost", 10),),
    blocks=(Block("Train", ("Pump", "Fan")),),
    scenarios=(Scenario("B"),),
)


def shown(base):
    return apply_scenario(base, base.scenarios[0])


def with_subsystem(problem, index, **values):
    rows = list(problem.subsystems)
    rows[index] = replace(rows[index], **values)
    return replace(problem, subsystems=tuple(rows))


def edit_scenario(base, index, **values):
    return record_edit(base, "B", with_subsystem(shown(base), index, **values))


def test_a_rate_corrected_in_the_base_reaches_a_scenario_that_changed_the_price():
    base = edit_scenario(BASE, 0, components=(part(cost=7),))
    base = follow_edit(base, with_subsystem(base, 0, components=(part(q=0.05),)))
    assert shown(base).subsystems[0].components == (part(q=0.05, cost=7),)


def test_renaming_a_subsystem_a_component_and_a_resource_keeps_the_changes():
    base = edit_scenario(BASE, 2, max=3, components=(part("F", cost=7),))
    base = follow_edit(base, with_subsystem(base, 2, name="Blower"))
    base = follow_edit(base, with_subsystem(base, 2, components=(part("G"),)))
    base = follow_edit(base, replace(base, resources=(Resource("Price", 10),)))
    fan = shown(base).subsystems[2]
    assert (fan.name, fan.max, fan.components[0].name, fan.components[0].use["Price"]) == ("Blower", 3, "G", 7)
    assert stale_remarks(base, base.scenarios[0]) == ()


def test_a_change_whose_row_has_gone_says_so_and_survives_edits_and_saving():
    base = edit_scenario(BASE, 1, max=3)
    base = follow_edit(base, replace(base, subsystems=base.subsystems[::2]))
    assert 'changes the subsystem "Radio", which the base no longer has' in stale_remarks(base, base.scenarios[0])[0]
    base = parse_project(project_bytes(edit_scenario(base, 0, max=2)), "file")
    back = follow_edit(base, replace(base, subsystems=BASE.subsystems))
    assert [each.max for each in shown(back).subsystems] == [2, 3, None]


def test_an_unnamed_component_does_not_inherit_the_changes_of_one_that_was_removed():
    first, second = BASE.subsystems[1].components
    base = edit_scenario(BASE, 1, components=(part(q=0.01), second))
    gone = follow_edit(base, with_subsystem(base, 1, components=(second,)))
    assert shown(gone).subsystems[1].components == (second,)
    assert stale_remarks(gone, gone.scenarios[0])
    swapped = follow_edit(base, with_subsystem(base, 1, components=(second, first)))
    assert shown(swapped).subsystems[1].components == (second, part(q=0.01))


def test_a_row_that_joins_a_block_in_the_base_joins_it_in_the_scenario():
    base = record_edit(BASE, "B", replace(shown(BASE), blocks=(Block("Train", ("Pump",)),)))
    base = follow_edit(base, replace(base, blocks=(Block("Train", ("Pump", "Fan", "Radio")),)))
    assert shown(base).blocks[0].members == ("Pump", "Radio")


def test_a_change_stays_while_the_base_happens_to_agree_and_goes_when_typed_back():
    base = record_edit(BASE, "B", shown(BASE).with_budget("Cost", 6))
    assert record_edit(base, "B", shown(base).with_budget("Cost", 10)).scenarios[0].changes == ()
    base = edit_scenario(base.with_budget("Cost", 6), 0, max=2)
    assert shown(base.with_budget("Cost", 20)).resources[0].budget == 6


def test_todays_design_belongs_to_the_base():
    base = edit_scenario(BASE, 0, components=(part(own_count=2),))
    assert base.subsystems[0].components[0].own_count == 2
    assert base.scenarios == BASE.scenarios


@st.composite
def problems(draw):
    names = draw(st.lists(st.sampled_from(["Cost", "Mass", "Power"]), unique=True))
    amounts = st.sampled_from([1, Decimal("2.50"), (1, 3), Draft("x")])
    parts = st.builds(
        Component,
        st.sampled_from(["", "", "A", "Type 1"]),
        mtbf=st.sampled_from([None, 100, Draft("soon")]),
        rate_unit=st.sampled_from(["per_hour", "FIT"]),
        use=st.fixed_dictionaries({}, optional=dict.fromkeys(names, amounts)),
    )
    subsystems = st.builds(
        Subsystem,
        st.sampled_from(["", "P", "Q", "R"]),
        st.lists(parts, max_size=3),
        max=st.sampled_from([None, 3]),
        redundancy=st.sampled_from(["active", "cold_standby"]),
        mixing=st.booleans(),
    )
    blocks = st.builds(
        Block, st.sampled_from("XY"), st.lists(st.sampled_from("PQ")), max=st.sampled_from([None, "any"])
    )
    return Problem(
        draw(st.lists(subsystems, max_size=4)),
        [Resource(name, draw(st.sampled_from([None, 5]))) for name in names],
        blocks=draw(st.lists(blocks, max_size=2)),
        mission_time=draw(st.sampled_from([None, 10])),
        goal=draw(st.sampled_from([None, Goal("Cost", 0.9), Goal("Mass")])),
    )


@settings(max_examples=60, derandomize=True, deadline=None)
@given(problems(), problems(), problems())
def test_any_edit_is_recorded_exactly_and_saved_whole(base, first, second):
    base = replace(base, scenarios=(Scenario("B", notes="Why"),))
    for edited in (first, second):
        base = record_edit(base, "B", edited)
        assert shown(base) == edited
        assert parse_project(project_bytes(base), "file") == base


@pytest.mark.parametrize(
    ("scenario", "message"),
    [
        ({"changes": []}, "scenario 1: needs a name"),
        ({"name": "base"}, "already stand in every comparison"),
        ({"name": "B", "change": []}, 'unknown key "change"'),
        ({"name": "B", "changes": [{"resource": "Cost"}]}, 'change 1: must be an object with one of "set"'),
        ({"name": "B", "changes": [{"component": "A", "set": {}}]}, 'a "subsystem" and its "component"'),
        ({"name": "B", "changes": [{"resource": "Cost", "set": {"limit": 1}}]}, 'has no value "limit"'),
        ({"name": "B", "changes": [{"resource": "Cost", "set": {"budget": -1}}]}, 'change 1: Resource "Cost", budget'),
        ({"name": "B", "changes": [{"subsystem": "P", "add": {"components": 3}}]}, "must be a list"),
        ({"name": "B", "changes": [{"order": {"components": []}}]}, "takes lists of names"),
    ],
)
def test_a_faulty_scenario_is_refused_with_its_place(scenario, message):
    with pytest.raises(FileError, match=message):
        parse_project(json.dumps({"format": "redalloc", "version": 3, "scenarios": [scenario]}).encode(), "file")


def test_the_changes_in_words_leave_out_a_use_of_a_resource_that_has_gone():
    base = edit_scenario(BASE, 0, max=3, components=(part(q=0.05, cost=7),))
    words = "Pump: max 3; Pump: failure probability 0.05 (base 0.1)"
    assert scenario_text(base, base.scenarios[0]) == f"{words}, Cost 7 (base 1)"
    base = replace(base, resources=())
    assert scenario_text(base, base.scenarios[0]) == words
    assert 'the resource "Cost"' in stale_remarks(base, base.scenarios[0])[0]
    assert stale_remarks(base, without_stale_changes(base, base.scenarios[0])) == ()


def test_a_change_written_in_python_takes_floats_and_is_refused_if_it_names_no_value():
    base = replace(BASE, scenarios=[Scenario("B", [Change("resource", "Cost", {"budget": 7.1})])])
    assert scenario_text(base, base.scenarios[0]) == "Cost: budget 7.1 (base 10)"
    assert parse_project(project_bytes(base), "file") == base
    with pytest.raises(ProblemError, match='"limit", but a Resource has no such value'):
        apply_scenario(BASE, Scenario("B", [Change("resource", "Cost", {"limit": 7})]))
    with pytest.raises(ProblemError, match="kind is one of"):
        Change("budget", "Cost")
