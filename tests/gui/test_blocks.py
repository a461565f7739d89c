from dataclasses import replace

import pytest
from PySide6.QtCore import Qt

import redalloc
from redalloc import Block
from redalloc.checks.checker import Checker
from redalloc.files.project import parse_project
from redalloc.files.saving import project_bytes
from redalloc_gui.files.projects import examples
from tests.gui.driver import column
from tests.gui.soak import Soak
from tests.known import CASES, FORMAT_2, case, changed

DESIGNS = {
    "bridge": ["1 copy", "3", "2", "2", "1", "1"],
    "trains": ["3 copies", "2", "3", "1", "2"],
    "supplies": ["1 copy", "1", "2 copies", "1", "3", "not fitted", "2"],
    "board": ["3 copies, cold standby", "12 of 12", "1", "1 copy", "2", "5", "4"],
}


def proven(user):
    user.settle()
    return user.window.result.verdict.label.text().startswith("Proven optimal")


@pytest.mark.parametrize("name", DESIGNS)
def test_a_sample_opens_proven_and_every_tab_works(start, name):
    user = start(CASES / f"{name}.redalloc")
    window = user.window
    assert proven(user) and column(window.result.view, "Recommended") == DESIGNS[name]
    assert window.solver.current.result.unreliability == pytest.approx(FORMAT_2[name]["best_unreliability"])
    for tab in range(len(window.tabs.panes)):
        window.show_tab(tab)
        user.settle()
        window.grab()
    assert window.curve.outlook.curve.complete and window.next_steps.model.rowCount()
    assert window.diagram.canvas.figure() and window.sensitivity.canvas.figure()


def test_edits_undo_and_save_keep_the_structure_and_the_notes(user, tmp_path):
    bridge = case("bridge")
    before = replace(changed(bridge, notes="Row"), notes="All", blocks=[replace(bridge.blocks[0], notes="Block")])
    user.load(before)
    user.enter(1, "Name", "Pump")
    assert ("Pump", "E") in user.problem.blocks[0].links
    for row, command in ((1, "Duplicate"), (1, "Move Down"), (6, "Delete Rows")):
        user.go(row, "Name")
        user.choose(command)
        assert proven(user)
    assert user.problem.blocks[0].members == ("Pump 2", "Pump", "B", "C", "D")
    user.go(3, "Name")
    user.paste("X\t0.2\t1\nY\t0.1\t2")
    assert proven(user) and user.problem.blocks[0].members == ("Pump 2", "Pump", "X", "Y", "D")
    user.file_name = tmp_path / "a.redalloc"
    user.choose("Save")
    saved = redalloc.load(user.file_name)
    assert saved == user.problem and ("Pump 2", "X") in saved.blocks[0].links
    assert (saved.notes, saved.blocks[0].notes, saved.subsystems[1].notes) == ("All", "Block", "Row")
    for _ in range(5):
        user.choose("Undo")
    assert user.problem is before


def test_a_taken_name_is_refused_and_an_emptied_block_is_mentioned(user):
    user.load(case("supplies"))
    system = user.window.system
    user.enter(1, "Name", "Generator")
    assert user.problem == case("supplies") and "is taken" in system.message.label.text()
    system.view.select_rows([3, 4], 0)
    user.choose("Delete Rows")
    assert '"Generator" was removed, since nothing was left in it' in system.message.label.text() and proven(user)


def test_an_unfinished_structure_opens_shows_its_fault_and_saves(start, tmp_path):
    blocks = [Block("Train", ["Filter", "Valve"]), Block("Loop", ["Loop"]), Block("Empty")]
    problem, path = replace(case("trains"), blocks=blocks), tmp_path / "a.redalloc"
    redalloc.save(problem, path)
    user = start(path)
    assert 'no subsystem or block named "Valve"' in user.window.result.verdict.label.text()
    user.window.result.fix.click()
    assert user.window.system.view.currentIndex().row() == 1
    user.enter(0, "Name", "Main pump")
    user.choose("Save")
    assert redalloc.load(path) == changed(problem, name="Main pump")


def test_the_selection_is_shared_although_the_rows_differ(user):
    user.load(case("supplies"))
    user.go(3, "Name")
    view = user.window.result.view
    assert view.currentIndex().data().strip() == "Engine"
    view.setFocus()
    user.press(Qt.Key.Key_Down)
    assert user.window.system.view.currentIndex().data() == "Starter"


def test_a_step_of_the_curve_shows_its_copies_and_can_be_adopted(user):
    user.load(case("trains"))
    user.window.curve.plot.setFocus()
    for _ in user.window.curve.outlook.curve.steps:
        user.press(Qt.Key.Key_Left)
    budget = user.window.curve.outlook.curve.steps[0].budget
    assert column(user.window.result.view, f"At {budget.normalize():f}")[0] == "1 copy"
    user.press(Qt.Key.Key_Return)
    assert proven(user) and user.problem == case("trains").with_budget("Area", budget)  # The budget that binds.


def test_todays_design_is_typed_and_clears_without_a_trace(user):
    user.load(before := case("supplies"))
    user.choose("Enter Today")
    user.type("\n1\n2\n")
    assert (user.problem.subsystems[0].components[0].own_count, user.problem.blocks[1].own_count) == (1, 2)
    view = user.window.system.view
    view.selectColumn(view.currentIndex().column())
    user.press(Qt.Key.Key_Delete)
    assert user.problem == before


def test_random_work_never_leaves_a_block_naming_what_is_not_there(user):
    user.load(redalloc.load(examples()[4]))
    document, seen = user.window.document, []
    document.changed.connect(lambda: seen.append((document.project, document.problem)))
    Soak(user, seed=2).run(200)
    assert len(seen) > 100

    def is_sound(problem):
        members = [name for block in problem.blocks for name in block.members]
        return len(set(members)) == len(members) and set(members) <= {item.name for item in problem.items}

    for problem, shown in seen:
        assert is_sound(problem)
        if not is_sound(shown):  # The base and a scenario have regrouped the same rows, which must not pass unnoticed.
            checker = Checker(shown)
            assert any(each.field == "members" for at in range(len(shown.blocks)) for each in checker.block_faults(at))
        assert parse_project(project_bytes(problem), "").blocks == problem.blocks
