"""The window's commands, in its menus and its toolbar."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any, Protocol

from PySide6.QtCore import QObject, QSize, Qt
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMainWindow, QMenu

from redalloc.analyses.answer import Settings
from redalloc_gui import storage
from redalloc_gui.editing.document import Document
from redalloc_gui.files.projects import Projects
from redalloc_gui.help import show_about, show_guide
from redalloc_gui.panes.budgets import BudgetPane
from redalloc_gui.panes.curve import CurvePane
from redalloc_gui.panes.diagram import DiagramPane
from redalloc_gui.panes.life import OverTimePane
from redalloc_gui.panes.system import SystemPane
from redalloc_gui.panes.what_next import SensitivityPane
from redalloc_gui.running.solver import Solver
from redalloc_gui.scenarios import Scenarios
from redalloc_gui.theme import THEMES, icon, theme
from redalloc_gui.widgets.commands import action, button, fill, one_of, switch
from redalloc_gui.widgets.labels import caption

_Key = QKeySequence.StandardKey
_OFFSETS = {"best": "The &better of 0 and 1", "0": "&0", "1": "&1"}
_TIME_LIMITS = {"5": "&5 seconds", "30": "&30 seconds", "300": "5 &minutes", "none": "&None"}


def stored_choice(key: str, choices: dict[str, str], usual: str) -> str:
    value = str(storage.settings().value(key))
    return value if value in choices else usual


class Workbench(Protocol):
    """What the commands act on."""

    document: Document
    solver: Solver
    projects: Projects
    scenarios: Scenarios
    system: SystemPane
    budgets: BudgetPane
    curve: CurvePane
    diagram: DiagramPane
    sensitivity: SensitivityPane
    over_time: OverTimePane

    def commit(self) -> None: ...
    def solve(self) -> None: ...
    def cancel(self) -> None: ...
    def export(self, what: str) -> None: ...
    def use_clipboard(self, command: str) -> None: ...
    def delete_rows(self) -> None: ...
    def add_resource(self) -> None: ...
    def start_own_design(self) -> None: ...
    def focus_next_pane(self, step: int) -> None: ...


class Commands(QObject):
    """`frame` takes the menus and the toolbar. Each of `panes` may add entries, by a method `commands`."""

    def __init__(self, frame: QMainWindow, window: Workbench, panes: Iterable[object]) -> None:
        super().__init__(frame)
        self._frame, self._window = frame, window
        self._offers = [pane.commands() for pane in panes if hasattr(pane, "commands")]
        menus = [self._file_menu(), self._edit_menu(), self._menu("St&ructure", *self._offered("Structure"))]
        menus.append(self._menu("S&cenario", *self._offered("Scenario")))
        for menu in (*menus, self._solve_menu(), self._view_menu(), self._help_menu()):
            frame.menuBar().addMenu(menu)
        self._toolbar()
        theme.changed.connect(self._paint_icons)
        self._paint_icons()
        self._configure()

    def _menu(self, title: str, *entries: QAction | QMenu | None) -> QMenu:
        return fill(QMenu(title, self._frame), entries)

    def _offered(self, menu: str) -> list[QAction | QMenu | None]:
        """What the panes put in this menu, with a separator after each pane's entries."""
        return [entry for offer in self._offers if offer.get(menu) for entry in (*offer[menu], None)]

    def _file_menu(self) -> QMenu:
        window, projects = self._window, self._window.projects

        def export(text: str, name: str, *keys: str, tip: str = "") -> QAction:
            return action(self, text, partial(window.export, name), *keys, tip=tip)

        self.new = action(self, "&New", projects.new, _Key.New)
        self.open = action(self, "&Open…", projects.choose, _Key.Open)
        self.save = action(self, "&Save", projects.saver.save, _Key.Save)
        imports = "Read a parts list from a CSV, TSV, Excel or OpenDocument file."
        self.import_table = action(self, "&Import…", partial(projects.choose, False), "Ctrl+I", tip=imports)
        again = "Read the imported table again by the same steps, and see what changes."
        self.refresh = action(self, "Re&fresh from the Table…", projects.refresh, "Ctrl+Shift+R", tip=again)
        window.document.changed.connect(self._offer_refresh)
        self._offer_refresh()
        self.report = export("Re&port…", "report", "Ctrl+P", tip="Write a report for a design review, as PDF or HTML.")
        pictures = [export("&Curve…", "curve"), export("&Diagram…", "diagram"), export("&Sensitivity…", "tornado")]
        pictures.append(export("Reliability over &Time…", "survival"))
        bars = (window.curve.tools, window.diagram.tools, window.sensitivity.tools, window.over_time.tools)
        for bar, entry in zip(bars, pictures, strict=True):
            entry.setIconText("Save…")
            entry.setToolTip("Save this figure")
            bar.addWidget(button(entry))
        exports = self._menu("&Export", export("&Project as a Table…", "project"), export("&Results…", "results"))
        leave = action(self, "&Quit", self._frame.close, "Ctrl+Q")
        leave.setMenuRole(QAction.MenuRole.QuitRole)
        return self._menu(
            "&File",
            *(self.new, self.open, projects.recent_menu, projects.examples_menu, None),
            *(self.save, action(self, "Save &As…", projects.saver.save_as, "Ctrl+Shift+S")),
            *(action(self, "Restore &Unsaved Work", projects.restore), None),
            *(
                self.import_table,
                self.refresh,
                fill(exports, pictures),
                self.report,
                None,
                *self._offered("File"),
                leave,
            ),
        )

    def _offer_refresh(self) -> None:
        source = self._window.document.project.source
        self.refresh.setEnabled(bool(source and source.path))

    def _edit_menu(self) -> QMenu:
        window, stack = self._window, self._window.document.undo_stack
        self.undo = action(self, "&Undo", partial(self._step, stack.undo), _Key.Undo)
        self.redo = action(self, "&Redo", partial(self._step, stack.redo), _Key.Redo, "Ctrl+Y")
        stack.indexChanged.connect(self._name_steps)
        self._name_steps()
        clipboard = [
            action(self, text, partial(window.use_clipboard, name), key)
            for text, name, key in (
                ("Cu&t", "cut", _Key.Cut),
                ("&Copy", "copy", _Key.Copy),
                ("&Paste", "paste", _Key.Paste),
            )
        ]
        delete = action(self, "&Delete Rows", window.delete_rows, "Ctrl+-", "Ctrl+Del")
        resource = action(self, "Add Re&source", window.add_resource, "Ctrl+R")
        budgets = window.budgets
        for view, *entries in ((window.system.view, delete), (budgets.view, resource, delete), (budgets.load, delete)):
            view.addActions([*self._menu("", *clipboard, *entries, None).actions(), *view.actions()])
        return self._menu(
            "&Edit", self.undo, self.redo, None, *clipboard, delete, None, *self._offered("Edit"), resource
        )

    def _step(self, step: Callable[[], None]) -> None:
        self._window.commit()
        step()

    def _name_steps(self) -> None:
        stack = self._window.document.undo_stack
        for entry, verb, text in ((self.undo, "&Undo", stack.undoText()), (self.redo, "&Redo", stack.redoText())):
            entry.setEnabled(bool(text))
            entry.setText(f"{verb} {text}".strip())
            entry.setIconText(verb[1:])

    def _solve_menu(self) -> QMenu:
        window, stored = self._window, storage.settings()
        self.solve = action(self, "&Solve", window.solve, "F5")
        self.cancel = action(self, "&Cancel", window.cancel, "Shift+F5", tip="Stop, and keep the best design so far.")
        automatic = str(stored.value("automatic")) != "false"
        self.automatic = switch(self, "Solve as I &Type", automatic, partial(self._store, "automatic"))
        highs = "Solve Phase I with SciPy and Phase II with PuLP, both on HiGHS. The answers are the same, but slower."
        self.highs = switch(self, "Run the Two Phases on &HiGHS", False, lambda _: self._configure(), highs)
        self._chosen = {
            "offset": stored_choice("offset", _OFFSETS, "best"),
            "time_limit": stored_choice("time_limit", _TIME_LIMITS, "30"),
        }
        offsets, limits = (
            one_of(self._menu(title), labels, self._chosen[key], partial(self._store, key))
            for title, labels, key in (
                ("Phase II &Offset", _OFFSETS, "offset"),
                ("Time &Limit", _TIME_LIMITS, "time_limit"),
            )
        )
        own = action(self, "Enter Today’s &Design", window.start_own_design)
        running = (self.solve, self.cancel, self.automatic)
        return self._menu("&Solve", *running, None, own, *self._offered("Solve"), None, offsets, limits, self.highs)

    def _store(self, key: str, value: Any) -> None:
        storage.settings().setValue(key, value)
        self._chosen[key] = value
        self._configure()

    def _configure(self) -> None:
        limit, solver = self._chosen["time_limit"], self._window.solver
        solver.set_automatic(self.automatic.isChecked())
        solver.configure(
            Settings(self._chosen["offset"], self.highs.isChecked(), None if limit == "none" else float(limit))
        )

    def _view_menu(self) -> QMenu:
        window = self._window
        panes = [
            action(self, text, partial(window.focus_next_pane, step), key)
            for text, step, key in (("Ne&xt Pane", 1, "F6"), ("&Previous Pane", -1, "Shift+F6"))
        ]
        themes = one_of(self._menu("&Theme"), THEMES, stored_choice("theme", THEMES, "system"), self._choose_theme)
        return self._menu("&View", *self._offered("View"), *panes, None, themes)

    def _choose_theme(self, name: str) -> None:
        storage.settings().setValue("theme", name)
        theme.apply(name)

    def _help_menu(self) -> QMenu:
        about = action(self, "&About RedAlloc", partial(show_about, self._frame))
        about.setMenuRole(QAction.MenuRole.AboutRole)
        return self._menu("&Help", action(self, "&Guide", partial(show_guide, self._frame), "F1"), about)

    def _toolbar(self) -> None:
        bar = self._frame.addToolBar("Tools")
        bar.setObjectName("tools")
        bar.setMovable(False)
        bar.toggleViewAction().setVisible(False)
        bar.setIconSize(QSize(20, 20))
        bar.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        files, steps = [self.new, self.open, self.save], [self.undo, self.redo]
        for group in (files, [self.import_table, self.report], steps, [self.solve, self.cancel]):
            bar.addActions(group)
            bar.addSeparator()
        chooser = self._window.scenarios.chooser
        chooser.setFocusPolicy(Qt.FocusPolicy.NoFocus)  # The menu has its keys, and the cursor stays in its table.
        named = caption("Scenario", chooser)
        named.setContentsMargins(6, 0, 6, 0)
        bar.addWidget(named)
        bar.addWidget(chooser)

    def _paint_icons(self) -> None:
        for name in ("new", "open", "save", "import_table", "report", "undo", "redo", "solve", "cancel"):
            colour = theme.colours.good if name == "solve" else theme.colours.text
            getattr(self, name).setIcon(icon(name.removesuffix("_table"), colour))
