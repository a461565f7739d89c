import math
from dataclasses import replace

import pytest
from PySide6.QtCore import QMimeData, QModelIndex, QPointF, Qt, QUrl
from PySide6.QtGui import QDropEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QMessageBox

import redalloc
from redalloc.tables.cells.delimited import LEGACY_ENCODINGS
from redalloc_gui.files.recovery import Slot
from redalloc_gui.importing.meanings import OFFERED
from tests.gui.driver import column
from tests.known import ROOT, case

Button = QMessageBox.StandardButton
CHANGED = "Name,q,Cost,Count\nS1,0.1,1.2,1\nFan,0.1,2,1\n"


def read(user, dialog):
    user.qtbot.waitUntil(lambda: not (dialog.worker.busy or dialog.figures.busy), timeout=60_000)


def rows(view, parent=None, depth=0):
    model, parent = view.model(), parent or QModelIndex()
    for row in range(model.rowCount(parent)):
        cells = [model.index(row, at, parent).data() for at in range(model.columnCount())]
        yield "  " * depth + " | ".join(filter(None, cells))
        yield from rows(view, model.index(row, 0, parent), depth + 1)


def meanings(dialog):
    return [each.meaning.currentText() for each in dialog.columns.cards]


@pytest.fixture
def bring(tmp_path):
    """Imports a table after doing `work` in its preview."""

    def bring(user, table, work=lambda dialog: None, entry="Import", accept=True):
        def run(dialog):
            read(user, dialog)
            work(dialog)
            read(user, dialog)
            if accept:
                assert dialog.accept_button.isEnabled(), dialog.notes.toPlainText()
                dialog.accept_button.click()

        user.file_name = tmp_path / "parts.csv"
        user.file_name.write_bytes(table if isinstance(table, bytes) else table.encode())
        user.in_dialog(run)
        user.paste(table.replace(",", "\t")) if entry == "Paste" else user.choose(entry)
        user.settle()

    return bring


@pytest.fixture
def plant(start, tmp_path):
    redalloc.save(case(), tmp_path / "plant.redalloc")
    return start(tmp_path / "plant.redalloc")


def updating(dialog):
    dialog.updating.click()


def test_an_import_asks_what_it_cannot_know_and_can_be_undone(user, bring):
    def settle_it(dialog):
        assert meanings(dialog) == ["Subsystem", "Choose…", "Resource"]
        assert not dialog.accept_button.isEnabled()
        user.pick(dialog.columns.cards[1].meaning, "Reliability (0-1)")
        user.pick(dialog.options.encoding.box, "Western (DOS)")

    bring(user, "Stage;P;Cost\nPümp;0,9;2\nValve;0,8;1\nBudget;;10\n".encode("cp850"), settle_it)
    assert (user.problem.subsystems[0].name, user.design()) == ("Pümp", [3, 4])
    user.choose("Undo")
    assert user.problem == case()


def test_a_question_stands_at_its_column_and_one_click_answers_it(user, bring):
    def answer(dialog):
        cards = dialog.columns.cards
        assert [len(each.questions) for each in cards] == [0, 1, 0]
        assert "--" not in cards[1].questions[0].label.text()
        next(each for each in cards[1].answers if "reliability" in each.answer.label.lower()).click()
        read(user, dialog)
        assert not cards[1].questions and "Reliability 0.720000" in dialog.summary.label.text()
        dialog.options.reset.click()
        read(user, dialog)
        assert cards[1].questions and not dialog.accept_button.isEnabled()

    bring(user, "Stage,P,Cost\nPump,0.9,2\nValve,0.8,1\n", answer, accept=False)


def test_every_meaning_and_code_page_on_offer_can_be_picked(user, bring):
    def pick_each(dialog):
        for label in OFFERED:
            user.pick(dialog.columns.cards[2].meaning, label)
            read(user, dialog)
            if label == "Level":  # These rows are all on one.
                assert dialog.columns.cards[2].reason.text() == "Left out: read that way, it changes nothing."
            else:
                assert meanings(dialog)[2] == label, dialog.notes.toPlainText()
        assert {f"cp{page}" for page in (874, 932, 949, 950, *range(1250, 1259))} <= set(LEGACY_ENCODINGS)
        assert set(LEGACY_ENCODINGS) <= set(dialog.options.encoding.values)

    bring(user, "Name,q,X\nPump,0.1,1\nFan,0.1,1\n", pick_each, accept=False)


def test_the_tree_shows_blocks_and_alternatives(user, bring):
    def look(dialog):
        assert list(rows(dialog.system)) == [
            "Pair | parallel block",
            "  A | one of 2 alternatives",
            "    Big | 0.1",
            "    Small | 0.2",
            "  <b &amp | 2 needed | 0.5",
        ]
        assert dialog.summary.label.text().startswith("Reliability 0.925000 as it stands")

    head = "Subsystem,Component,q,Required,Arrangement,Members\n"
    bring(user, head + "A,Big,0.1,,,\nA,Small,0.2,,,\n<b &amp,,0.5,2,,\nPair,,,,parallel,A; <b &amp\n", look)


def test_a_mission_time_is_asked_for_and_typed_in_the_preview(user, bring):
    def type_it(dialog):
        assert dialog.summary.label.text() == "There is no reliability yet: it needs a mission time."
        assert not dialog.options.rows.isVisible() and not dialog.options.quantity.isVisible()
        dialog.mission_time.setFocus()
        QTest.keyClicks(dialog.mission_time, "1,000")
        read(user, dialog)
        QTest.keyClick(dialog.mission_time, Qt.Key.Key_Return)
        assert dialog.isVisible() and f"{math.exp(-0.1):.6f}" in dialog.summary.label.text()

    bring(user, "Name,MTBF (h)\nPump,10000\n", type_it)
    assert user.problem.mission_time == 1000


def test_a_quantity_is_read_as_the_user_says(user, bring):
    def choose(dialog):
        assert next(rows(dialog.system)) == "Relay | 12 needed | 0.01"
        assert dialog.options.quantity.isVisible() and not dialog.options.rows.isVisible()
        user.pick(dialog.options.quantity.box, "This many are installed today")

    bring(user, "Name,q,Qty\nRelay,0.01,12\nFan,0.1,2\n", choose)
    assert redalloc.evaluate(user.problem).reliability == pytest.approx(0.99)


def test_rows_under_one_name_are_read_as_the_user_says(user, bring):
    def choose(dialog):
        assert dialog.options.rows.isVisible() and not dialog.options.quantity.isVisible()
        assert "1 question" in dialog.summary.label.text()
        user.pick(dialog.options.rows.box, "Parts that must all work")
        read(user, dialog)
        dialog.columns.general.answers[0].click()  # Where spares may go.

    bring(user, "Subsystem,Component,q\nBoard,CPU,0.1\nBoard,RAM,0.2\n", choose)
    assert redalloc.evaluate(user.problem).reliability == pytest.approx(0.72)


def test_a_column_that_is_left_out_says_why(user, bring):
    def look(dialog):
        card = dialog.columns.cards[2]
        assert (card.meaning.currentText(), card.reason.isVisible()) == ("Leave out", True)
        assert card.reason.text().startswith("Left out")

    bring(user, "Name,q,Supplier\nPump,0.1,Acme\nFan,0.1,Bolt\n", look)


def test_bad_cells_come_in_marked_and_are_mended_in_the_grid(user, bring):
    def look(dialog):
        assert "2 faults" in dialog.summary.label.text()
        model = dialog.system.model()
        assert [model.index(row, 2).data(Qt.ItemDataRole.DecorationRole) is None for row in range(3)] == [1, 0, 0]

    bring(user, "Mission time,100\nName,MTBF (h),Max\nPump,900,2\nFan,,2\nValve,soon,2\n", look)
    assert column(user.window.system.view, "MTBF (h)")[1:3] == ["", "soon"]
    for row in (1, 2):
        user.enter(row, "MTBF (h)", "500")
    user.settle()
    assert user.design() == [2, 2, 2]


def test_a_dropped_workbook_is_imported_and_a_bad_one_changes_nothing(user, tmp_path, qtbot):
    def drop(path):
        seen = []

        def accept(dialog):
            read(user, dialog)
            seen.append(dialog.notes.toPlainText())
            dialog.accept_button.click()

        data = QMimeData()
        data.setUrls([QUrl.fromLocalFile(str(path))])
        modifiers = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
        user.window.dropEvent(QDropEvent(QPointF(9, 9), Qt.DropAction.CopyAction, data, *modifiers))
        user.in_dialog(accept)
        qtbot.waitUntil(lambda: bool(seen), timeout=60_000)
        return seen[0]

    path = tmp_path / "parts.xlsx"
    path.write_bytes(b"PK\x03\x04 cut short")
    assert "damaged" in drop(path)
    assert not user.window.document.modified
    redalloc.save(case("fyffe"), path)
    drop(path)
    assert user.problem == case("fyffe")
    user.reply, path = Button.Discard, ROOT / "tests/core/tables/units.ods"
    drop(path)
    assert user.problem == redalloc.load(path)


@pytest.mark.parametrize(("entry", "name"), [("Open", "parts"), ("Import", "parts"), ("Paste", "Untitled")])
def test_an_import_is_a_new_project_and_is_not_saved_over_the_old(plant, bring, tmp_path, entry, name):
    document, path = plant.window.document, tmp_path / "plant.redalloc"
    bring(plant, CHANGED, entry=entry)
    assert (document.name, document.path) == (name, None)
    plant.file_name = ""
    plant.choose("Save")
    assert redalloc.load(path) == case()
    plant.choose("Undo")
    assert (document.name, document.path, document.problem, document.modified) == ("plant", path, case(), False)


@pytest.mark.parametrize("remove", [False, True])
def test_an_update_shows_its_changes_first_and_can_be_undone(plant, bring, remove):
    def look(dialog):
        dialog.updating.click()
        read(plant, dialog)
        assert (dialog.remove.text(), dialog.remove.isChecked()) == ("&Remove 3 rows that the table lacks", False)
        dialog.remove.setChecked(remove)
        read(plant, dialog)
        shown = list(rows(dialog.tabs.currentWidget()))
        assert "  S1 | Failure probability 0.2 → 0.1" in shown and "Added (1)" in shown
        assert ("Removed (3)" if remove else "Kept, though not in the table (3)") in shown
        assert dialog.update_line.label.text() == f"1 row matched by name: 1 added, 1 changed, {3 * remove} removed."

    bring(plant, CHANGED, look)
    assert (len(plant.design()), plant.problem.resources) == (2 if remove else 5, case().resources)
    plant.choose("Undo")
    plant.choose("Save")
    assert (plant.problem, plant.messages) == (case(), [])


@pytest.mark.parametrize("reply", ["Yes", "No", "Cancel"])
def test_the_first_save_after_an_update_asks(plant, bring, tmp_path, reply):
    bring(plant, CHANGED, updating)
    plant.reply, plant.file_name = Button[reply], tmp_path / "other.redalloc"
    for _ in range(2):
        plant.choose("Save")
    assert [each.partition("\n")[0] for each in plant.messages] == ["Replace plant.redalloc?"] * (
        1 + (reply == "Cancel")
    )
    assert redalloc.load(tmp_path / "plant.redalloc") == (plant.problem if reply == "Yes" else case())
    assert plant.file_name.exists() == (reply == "No")


def test_an_update_that_is_recovered_has_no_file_to_replace(plant, bring, home):
    bring(plant, CHANGED, updating)
    assert plant.window.projects.autosave.save_now()
    assert Slot(next(home.glob("recovery/*.origin")), None).origin()[:2] == ("plant", None)


def test_an_update_says_what_it_cannot_keep_and_clears_the_old_result(user, bring):
    def replace_all(dialog):
        dialog.updating.click()
        dialog.remove.setChecked(True)
        read(user, dialog)
        assert (dialog.update_line.kind, dialog.update_line.label.text()[:7]) == ("warning", "No name")
        assert "budget of Cost is not kept" in dialog.notes.toPlainText()
        assert "target is not kept" in dialog.notes.toPlainText()

    user.load(replace(case(), goal=redalloc.Goal("Cost", 0.99)))
    bring(user, "Name,q,Price\nPump,0.1,20\nFan,0.1,20\n", replace_all, "Paste")
    assert user.window.result.verdict.label.text().startswith("There is no budget yet.")
    assert [each.name for each in user.window.solver.answer.result.subsystems] == ["Pump", "Fan"]
    assert user.window.result.model.rowCount() == 2


def test_undoing_an_update_does_not_undo_a_later_save_as(plant, bring, tmp_path):
    bring(plant, CHANGED, updating, "Paste")
    plant.file_name = tmp_path / "new.redalloc"
    plant.choose("Save As")
    plant.choose("Undo")
    assert (plant.problem, plant.window.document.path) == (case(), plant.file_name)


def test_a_long_and_wide_table_is_shown_whole_on_a_small_screen(user, bring):
    def look(dialog):
        dialog.updating.click()
        read(user, dialog)
        assert (dialog.system.model().rowCount(), len(dialog.columns.cards)) == (10_004, 12)
        assert dialog.width() <= 1366 and dialog.height() <= 700

    head = "Name,q," + ",".join(f"Use: {'long name ' * 9}{at}" for at in range(10))
    bring(user, head + "".join(f"\nPart {at},1e-6{',1' * 10}" for at in range(10_000)), look, accept=False)


def retype(user, dialog, box, text):
    box.setFocus()
    box.selectAll()
    QTest.keyClicks(box, text)
    QTest.keyClick(box, Qt.Key.Key_Return)
    read(user, dialog)


def test_a_recipe_is_built_step_by_step_saved_and_refreshed(user, bring, tmp_path):
    def build(dialog):
        view, model = dialog.cells, dialog.cells.model()
        assert dialog.tabs.currentWidget() is view and not dialog.accept_button.isEnabled()
        first, last = (view.visualRect(model.index(*each)).center() for each in ((1, 1), (3, 3)))
        QTest.mousePress(view.viewport(), Qt.MouseButton.LeftButton, pos=first)
        QTest.mouseMove(view.viewport(), last)
        QTest.mouseRelease(view.viewport(), Qt.MouseButton.LeftButton, pos=last)
        read(user, dialog)
        assert dialog.options.range.text() == "B2:D"
        dialog.steps.join("rates.csv")
        read(user, dialog)
        row = dialog.steps.start_typing("derive")
        retype(user, dialog, row.box, "FIT=[FIT]*(2")
        assert 'needs ")" at character 13' in dialog.notes.toPlainText() and not dialog.accept_button.isEnabled()
        assert [each.step.value for each in dialog.steps.rows] == ["rates.csv:Type", "FIT=[FIT]*(2"]
        retype(user, dialog, row.box, "FIT=[FIT]*2")
        assert list(rows(dialog.system)) == ["A (Relay) | 3 needed | 200", "B (Lamp) | 700"]
        user.file_name = tmp_path / "steps.recipe"
        dialog.steps.save_recipe()
        row.remove.click()
        read(user, dialog)
        assert (list(rows(dialog.system))[1], len(dialog.steps.rows)) == ("B (Lamp) | 350", 1)
        dialog.steps.open_recipe()

    def look(dialog):
        read(user, dialog)
        assert list(rows(dialog.changes)) == ["Changed (1)", "  A | Required 3 → 5"]
        dialog.accept_button.click()

    (tmp_path / "rates.csv").write_text("Type,FIT\nrelay,100\nlamp,350\n")
    table = "Board 7,,,,\nx,Name,Type,Qty,Checked\n1,A,Relay,3,yes\n7,B,Lamp,1,no\n"
    bring(user, table, build)
    (tmp_path / "parts.csv").write_text(table.replace("Relay,3", "Relay,5"))
    user.in_dialog(look)
    user.window.commands.refresh.trigger()
    user.settle()
    refreshed = user.problem
    assert (refreshed.subsystems[0].required, refreshed.source.recipe.derive) == (5, ("FIT=[FIT]*2",))
    (tmp_path / "parts.csv").unlink()
    user.window.commands.refresh.trigger()
    assert "parts.csv, has gone" in user.messages[-1] and user.problem is refreshed


def test_answers_show_their_figures_and_the_window_asks_where_spares_may_go(user, bring):
    def answer(dialog):
        buttons = dialog.columns.cards[2].answers
        assert [each.figure.text() for each in buttons] == ["Failure probability 0.98", "Failure probability 0.28"]
        buttons[1].click()
        read(user, dialog)
        buttons = dialog.columns.general.answers
        assert [each.answer.steps.spares for each in buttons] == ["both", "parts", "assemblies"]
        buttons[0].click()

    table = "Assembly,Part,P,Cost\nUnit,Core,0.9,10\nUnit,Fan,0.8,1\nBudget,,,13\n"
    bring(user, table, answer)
    assert user.design() == [1, 1, 3]
