"""The commands that change whole rows of the tree, and that say what else changed with them."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtGui import QAction

from redalloc import Problem, ProblemError
from redalloc.errors import quoted
from redalloc.problem import fields
from redalloc.structure.editing import link_repair
from redalloc_gui.editing import columns, rows
from redalloc_gui.editing.document import Document
from redalloc_gui.editing.dragging import Dragging, Drop
from redalloc_gui.editing.rows import Edited, Place
from redalloc_gui.editing.summary import consequences
from redalloc_gui.editing.tree_view import TreeView
from redalloc_gui.widgets.commands import action

_Edit = Callable[[Problem, list[Place]], Edited]


class RowCommands(QObject):
    """`noted` carries what the user may not have expected."""

    noted = Signal(str)

    def __init__(self, view: TreeView, document: Document) -> None:
        super().__init__(view)
        self._view, self._model, self._document = view, view.tree, document
        Dragging(view).dropped.connect(self._drop)
        self.insert = self._action("&Insert Subsystem", rows.insert, "Ctrl+Shift+N", "Insert")
        self.add_alternative = self._action("Add &Alternative", rows.add_alternative, "Ctrl+L")
        self.add_alternative.setShortcutContext(
            Qt.ShortcutContext.WidgetWithChildrenShortcut
        )  # The diagram has it too.
        self.add_alternative.setStatusTip("Add another type of component that this subsystem could use.")
        self.add_channel_part = self._action("Add Part to &Channel", rows.add_channel_part)
        self.add_channel_part.setStatusTip("Add a part that each channel needs too, such as a valve's solenoid.")
        self.duplicate = self._action("Dup&licate Rows", rows.duplicate, "Ctrl+Shift+D")
        self.rename = action(self, "Re&name", self._rename)
        self.groups = [
            self._action(text, partial(rows.group, arrangement=arrangement), key)
            for text, arrangement, key in (
                ("Group in &Series", fields.SERIES, "Ctrl+G"),
                ("Group in &Parallel", fields.PARALLEL, "Ctrl+Shift+G"),
                ("Group as a Net&work", fields.NETWORK, "Ctrl+Alt+G"),
            )
        ]
        self.ungroup = self._action("&Ungroup", rows.ungroup, "Ctrl+U")
        self.moves = [
            self._action("&Move Up", partial(self._step, step=-1), "Alt+Up"),
            self._action("Move &Down", partial(self._step, step=1), "Alt+Down"),
            self._action("Move into &Block", self._move_in, "Alt+Right"),
            self._action("Move &out of Block", rows.move_out, "Alt+Left"),
        ]
        mends = "Drop the members that do not exist and the wiring that cannot work."
        self.mend = action(self, "M&end Block", self._mend, tip=mends)
        document.selected.connect(self._offer)
        view.tree.rearranged.connect(self._offer)
        view.selectionModel().currentChanged.connect(self._offer)
        self._offer()

    def _offer(self) -> None:
        structure, nodes = self._model.lens.structure, [node for node, _ in self._view.selected_places()]
        held = any(structure.parent[node] is not None for node in nodes)
        self.ungroup.setEnabled(held or any(map(structure.is_block, nodes)))
        self.moves[-1].setEnabled(held)
        self.add_channel_part.setVisible(self._model.study.takes("channel"))
        self.mend.setEnabled(bool(self.remedy()[1]))

    def _action(self, text: str, edit: _Edit, *keys: str) -> QAction:
        return action(self, text, partial(self._run, text.replace("&", ""), edit), *keys)

    def _run(self, verb: str, edit: _Edit) -> None:
        view, model = self._view, self._model
        view.commit()
        before, places, adds = (
            self._document.problem,
            view.selected_places(),
            edit in (rows.insert, rows.add_alternative),
        )
        try:
            if not places and not adds:
                raise ProblemError("Select one or more rows first.")
            after, selected = edit(before, places)
        except ProblemError as error:
            model.refused.emit(str(error))
            return
        self._document.edit(verb, after)
        grouped = len(after.blocks) > len(before.blocks)
        if selected:
            column = (
                model.columns.index(columns.COMPONENT)
                if edit in (rows.add_alternative, rows.add_channel_part)
                else None
            )
            view.show_places(selected, 0 if edit is rows.insert or grouped else column)
        view.setFocus()
        if words := consequences(before, after, {node for node, _ in places}):
            self.noted.emit(words)

    def delete(self) -> None:
        self._run("Delete Rows", self._delete)

    def _delete(self, problem: Problem, places: list[Place]) -> Edited:
        if not (shown := self._model.lens.wholly_shown(places)):
            raise ProblemError("Nothing was deleted: the block holds rows that Find is hiding. Clear Find first.")
        return rows.delete(problem, shown)

    def _rename(self) -> None:
        if places := self._view.selected_places():
            self._view.show_places([(places[0][0], 0)], 0)
            self._view.setFocus()
            self._view.edit(self._view.currentIndex())

    def _step(self, problem: Problem, places: list[Place], step: int) -> Edited:
        if self._model.sorted_by or self._model.lens.filtered:
            raise ProblemError("Rows cannot move up or down in a sorted or filtered view. Choose Show All first.")
        return rows.move(problem, places, step)

    def _move_in(self, problem: Problem, places: list[Place]) -> Edited:
        """Into the nearest block in view at the same level: above if there is one, and else below."""
        model, nodes = self._model, {node for node, _ in places}
        structure, row = model.lens.structure, model.row_of(places[0]) or 0
        for side, first in ((model.places[:row][::-1], False), (model.places[row:], True)):
            for node, _ in side:
                if (
                    structure.is_block(node)
                    and node not in nodes
                    and structure.parent[node] == structure.parent[places[0][0]]
                ):
                    return rows.move_to(
                        problem, places, node, next(iter(structure.members[node]), None) if first else None
                    )
        raise ProblemError("There is no block at this level to move into. Group some rows first.")

    def _drop(self, drop: Drop) -> None:
        def edit(problem: Problem, places: list[Place]) -> Edited:
            parent = self._model.lens.structure.parent
            if any(node == drop.holder for node, _ in places):
                return problem, places
            if self._model.sorted_by and all(parent[node] == drop.holder for node, _ in places):
                raise ProblemError("Rows cannot be reordered in a sorted view. Choose Show All first.")
            return rows.move_to(problem, places, drop.holder, drop.before)

        self._run("Move Rows", edit)

    def remedy(self) -> tuple[Problem, str]:
        """What mending the block under the cursor would give, and the words for it: "" if there is nothing to do."""
        problem, node = self._document.problem, self._model.block_at(self._view.currentIndex().row())
        if node is None or node >= len(problem.items) or not self._model.faults(node):
            return problem, ""
        after, words = link_repair.mended(problem, node - len(problem.subsystems))
        return after, words and f"The block {quoted(problem.items[node].name)} {words}."

    def _mend(self) -> None:
        self._view.commit()
        after, words = self.remedy()
        self._document.edit("Mend Block", after)
        self.noted.emit(words or "Select a block whose members or wiring have a fault.")
