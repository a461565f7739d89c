from dataclasses import replace

import redalloc
from redalloc import Block
from redalloc.analyses.answer import Settings, answer
from redalloc.text import inputs
from redalloc.text.assumptions import assumptions
from redalloc.text.terminal import answer_text, curve_text
from redalloc.text.verdict import verdict
from tests.known import case, changed
from tests.reviews import cells, design_cells


def test_members_stand_under_their_blocks_with_totals_and_the_absent_ones_named():
    table = design_cells(case("supplies"))
    assert list(zip(table["Name"], table["Recommended"], table["In all"], strict=True)) == [
        ("Supply (parallel)", "1 copy", ""),
        ("    Grid", "1", "1"),
        ("    Generator (series)", "2 copies", ""),
        ("        Engine", "1", "2"),
        ("        Starter", "3", "6"),
        ("    Fuel cell", "not fitted", ""),
        ("Panel", "2", "2"),
    ]
    assert table["Unavailability"][5] == table["Share of downtime"][5] == ""


def test_the_two_phase_columns_follow_their_subsystems_into_a_plain_group():
    flat = case()
    grouped = replace(flat, blocks=[Block("Group", [flat.subsystems[3].name, flat.subsystems[0].name])])
    before, after = (design_cells(each)["x*"] for each in (flat, grouped))
    assert after == ["", before[3], *before[:3]]


def test_the_curve_gives_the_copies():
    lines = curve_text(case("trains"), redalloc.curve(case("trains"), "Cost", 100, 150)).splitlines()
    assert lines[0].endswith("Copies of blocks") and lines[-1].endswith("  3")
    assert "Copies of blocks" not in curve_text(case(), redalloc.curve(case(), "Cost", 40, 45))


def test_a_member_that_cannot_matter_is_pointed_out():
    block = Block("Net", list("ABCDE"), arrangement="network", paths=[["A", "B"], ["C", "D"]])
    problem = replace(case("bridge"), blocks=[block])
    assert '"E" can never matter' in answer_text(answer(problem, Settings()))


def test_an_evaluated_design_claims_no_proof_and_names_the_broken_budgets():
    assert verdict(redalloc.evaluate(case("bridge"))).endswith("no better one was sought. It meets every budget.")
    assert "over budget in Cost by 9." in verdict(redalloc.evaluate(changed(case("bridge"), part={"own_count": 10})))


def test_the_inputs_and_the_assumptions_tell_the_structure():
    table = cells(inputs.structure_grid(case("supplies")))
    assert (table["Block"], table["Rules for copies"]) == (["Supply", "    Generator"], ["", "optional, max 2"])
    assert "E → B" in cells(inputs.structure_grid(case("bridge")))["Wiring"][0]
    flat, bridge = (" ".join(assumptions(each)) for each in (case(), case("bridge")))
    assert "subsystems are in series" in flat and "importance" not in flat
    assert "subsystems are in series" not in bridge and "differential importance" in bridge
