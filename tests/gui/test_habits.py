from dataclasses import replace
from decimal import Decimal as D

from PySide6.QtCore import QPoint, QRect, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QStyleOptionViewItem

from redalloc import Component, Problem, Resource, Subsystem
from redalloc.problem.numbers import Draft
from tests.gui.driver import column, titles
from tests.gui.test_tree import CTRL, LEFT, SHIFT, SUPPLIES, Key, outline, said, select
from tests.known import case


def costs(user):
    return [str(each.components[0].use.get("Cost")) for each in user.problem.subsystems]


def click_header(user, at):
    header = user.window.system.view.horizontalHeader()
    QTest.mouseClick(header.viewport(), LEFT, pos=QPoint(header.sectionViewportPosition(at) + 15, 8))


def find(user, text):
    user.press(Key.Key_F, CTRL)
    user.type(text + "\n")


def test_find_filters_without_typing_in_a_cell_and_escape_brings_back_the_folds(user):
    user.load(case("supplies"))
    user.choose("Fold All")
    user.go(1, "Cost")
    find(user, "START")
    assert outline(user) == "Supply .Generator ..Starter" and not user.window.document.modified
    assert user.window.document.selection == ("Starter",)
    user.press(Key.Key_F, CTRL)
    user.press(Key.Key_Escape)
    assert outline(user) == "Supply Panel" and user.window.system.view.hasFocus()


def test_a_header_sorts_the_view_only_and_the_selection_stays_with_its_row(user):
    user.load(case("supplies"))
    user.go(1, "Cost")
    at = titles(user.window.system.view).index("Cost")
    for expected in (
        "Panel Supply .Grid .Fuel cell .Generator ..Starter ..Engine",
        "Panel Supply .Fuel cell .Grid .Generator ..Engine ..Starter",
        SUPPLIES,
    ):
        click_header(user, at)
        assert outline(user) == expected and user.window.document.selection == ("Grid",)
    assert not user.window.document.modified


def test_edits_in_a_sorted_view_reach_the_rows_in_view_which_stay_put(user):
    click_header(user, 1)
    assert outline(user) == "S4 S1 S3 S2"
    user.go(0, "Cost")
    user.paste("40\n10")
    assert costs(user) == ["10", "2.3", "3.4", "40"]
    user.go(0, "Name")
    user.type("Z\t0.9\n")
    assert outline(user) == "Z S1 S3 S2"
    user.go(2, "Name")
    user.paste("S3\t0.1\t1\n\t0.2\t2\nNew\t0.3\t3")
    assert [(each.name, len(each.components)) for each in user.problem.subsystems] == [
        ("S1", 1),
        ("S3", 2),
        ("Z", 1),
        ("New", 1),
    ]
    select(user, 0)
    user.choose("Delete Rows")
    assert [each.name for each in user.problem.subsystems] == ["S1", "S3", "New"]


def test_a_filter_or_a_fold_shields_what_it_hides(user):
    user.load(case("supplies"))
    user.window.system.view.fold([6], True)
    user.go(1, "Cost")
    user.press(Key.Key_Space, CTRL)
    user.press(Key.Key_D, CTRL)
    assert costs(user) == ["5", "30", "2", "5", "5"]
    find(user, "engine")
    user.window.system.view.selectAll()
    user.choose("Delete Rows")
    user.choose("Show All")
    user.choose("Unfold All")
    assert outline(user) == SUPPLIES.replace(" ..Engine", "")


def test_a_paste_passes_over_blocks_only_if_the_selection_fits_it(user):
    user.load(case("supplies"))
    user.go(1, "Cost")
    user.paste("7\n8")
    assert '"Generator" is a block' in said(user) and not user.window.document.modified
    user.press(Key.Key_Down, SHIFT)
    user.press(Key.Key_Down, SHIFT)
    user.paste("7\n8")
    assert costs(user) == ["7", "8", "2", "55", "8"]


def test_fill_down_and_fill_selection_are_one_step_each(user):
    user.go(1, "Cost")
    user.press(Key.Key_D, CTRL)
    assert costs(user) == ["1.2", "1.2", "3.4", "4.5"]
    user.press(Key.Key_Down, CTRL | SHIFT)
    user.type("9")
    user.press(Key.Key_Return, CTRL)
    assert costs(user) == ["1.2", "9", "9", "9"] and user.window.document.undo_stack.count() == 2


def test_ctrl_and_an_arrow_jump_by_runs_of_filled_cells(user):
    user.load(case("supplies"))
    user.go(0, "Cost")
    rows = []
    for key in [Key.Key_Down] * 4 + [Key.Key_Up]:
        user.press(key, CTRL)
        rows.append(user.window.system.view.currentIndex().row())
    assert rows == [1, 3, 6, 6, 3]


def test_a_cell_takes_its_own_unit_and_no_other(user):
    taken = [("kg", "0.8 kg", D("0.8")), ("kg", "1kg; 3 kg", (D(1), D(3))), ("m²", "4 m2", 4), ("$", "$850", 850)]
    taken += [("USD", "$850", 850), ("k$", "850 k$", 850), ("%", "5%", 5), ("kg", "=2*1.5", 3)]
    refused = [("kg", "800 g"), ("g", "8 kg"), ("mW", "2 MW"), ("k$", "$850"), ("$", "€9"), ("kg", "5%")]
    for unit, typed, kept in [*taken, *((*each, None) for each in refused)]:
        user.load(Problem([Subsystem("A", [Component(failure_probability=0.1)], max=2)], [Resource("R", 900, unit)]))
        user.go(0, f"R ({unit})")
        user.window.system.model.setData(user.window.system.view.currentIndex(), typed)
        user.settle()
        assert user.problem.subsystems[0].components[0].use["R"] == (kept or Draft(typed))
        assert kept or (f"this column is in {unit}." in user.window.result.verdict.label.text() and not said(user))


def test_a_missing_mission_time_marks_no_cell_and_hours_may_be_typed(user):
    user.load(replace(case("trains"), mission_time=None))
    user.enter(1, "MTBF (h)", "40,000 h")
    view = user.window.system.view
    assert column(view, "MTBF (h)")[1] == "40,000" and user.problem.subsystems[0].components[0].mtbf == 40000
    assert not any(column(view, "MTBF (h)", Qt.ItemDataRole.DecorationRole))
    assert "needs a value" in user.window.system.mission_time.toolTip()


def painted(view, row, title):
    """What a cell shows at each width of its column."""
    texts, index = set(), view.model().index(row, titles(view).index(title))
    for width in range(20, 300):
        option = QStyleOptionViewItem()
        option.initFrom(view)
        option.widget, option.rect = view, QRect(0, 0, width, 20)
        view.itemDelegate().initStyleOption(option, index)
        texts.add(option.text)
    return texts


def test_no_number_is_cut_short_and_no_hidden_rule_reads_as_a_spare(user):
    part = Component(failure_probability=0.1, use={"Cost": D("120000.5")})
    user.load(Problem([Subsystem("Pump 1234", [part], max=12, mixing=True)], [Resource("Cost", 9)]))
    view = user.window.system.view
    assert painted(view, 0, "Cost") == {"###", "120,000.5"}
    assert {each for each in painted(view, 0, "Name") if "1" in each} == {"Pump 1234"}
    assert {each for each in painted(view, 0, "Rule") if "…" not in each} == {"1 of ≤ 12, mixed"}
    assert "1 of ≤ 12, …" in painted(view, 0, "Rule")


def test_a_folded_block_owns_up_to_a_fault_inside(user):
    user.load(case("supplies"))
    user.enter(3, "Cost", "x")
    user.choose("Fold All")
    user.go(0, "Name")
    user.settle()
    assert '"Engine", inside this block, has a fault' in said(user)
