"""The recipe as a list of steps, each of which can be changed or taken back."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QFileDialog, QLineEdit, QMenu, QPushButton, QScrollArea, QToolButton, QVBoxLayout, QWidget

from redalloc.errors import RedAllocError, quoted
from redalloc.problem.source import Recipe
from redalloc.tables.meaning.layout import Layout
from redalloc.tables.recipes import RECIPE_SUFFIX, Step, load_recipe, rows_in, save_recipe, steps_of, without
from redalloc.tables.steps.formulas import FUNCTIONS
from redalloc.tables.steps.suggestions import join_step
from redalloc.tables.table import Table
from redalloc_gui.files import dialogs
from redalloc_gui.importing.work import Attempt
from redalloc_gui.theme import frame_style, theme
from redalloc_gui.widgets.labels import ElidedLabel, caption, label, menu_text, row_of, tip, warn, without_flags

TYPING_MS = 300
_MOST_IN_SIGHT = 5
_KINDS = {RECIPE_SUFFIX: "Import recipe"}
_RECIPES = f"Recipes (*{RECIPE_SUFFIX} *.json *.redalloc);;All files (*)"
_IN_OPTIONS = ("sheet", "encoding", "decimal", "range", "transpose", "rows", "quantity", "spares", "ranges")
# The steps that are typed: their titles, an example, and what they do.
_TYPED = {
    "join": ("Join", "Rates:MPN", "A sheet or a file, a colon, and the key column. Write Ours=Theirs for two headers."),
    "derive": (
        "Derive",
        "MTTR (h)=1/[Repair rate]",
        f"A header, = and a formula: + - * / ^, brackets, [columns] by header or letter, and {', '.join(FUNCTIONS)}.",
    ),
    "where": ("Only rows where", "Zone=North", "A header, = or !=, and a value. Part several values with |."),
    "skip_rows": ("Leave out rows", "5, 9-20", "The numbers of the rows that do not count."),
    "keep_rows": ("Keep rows", "5, 9-20", "The numbers of the rows that are parts, whatever they look like."),
}


class TypedText(QLineEdit):
    """`settled` follows a pause in the typing, so that the effect is seen without leaving the box."""

    settled = Signal()

    def __init__(self, name: str, example: str = "") -> None:
        super().__init__(placeholderText=example)
        self.setAccessibleName(name)
        self.pause = QTimer(self, singleShot=True, interval=TYPING_MS)
        self.pause.timeout.connect(self.settled)
        self.textEdited.connect(lambda _: self.pause.start())
        self.editingFinished.connect(self.settle)

    def settle(self) -> None:
        if self.pause.isActive():
            self.pause.stop()
            self.settled.emit()


class StepRow(QWidget):
    """`step` is as the recipe has it. Its value is empty while a new step has not been typed yet."""

    def __init__(self, step: Step, guessed: bool) -> None:
        super().__init__()
        self.step, self.guessed = step, guessed
        self.box: TypedText | None = None
        self.remove = QToolButton(autoRaise=True)
        self.remove.setText("×")
        self.remove.setAccessibleName(f"Take back the step {step.text}")
        self.remove.setToolTip("Take back this step.")
        self.setLayout(row := row_of())
        if step.key in _TYPED:
            title, example, help = _TYPED[step.key]
            self.box = TypedText(title, example)
            self.box.setText(step.value)
            self.box.setCursorPosition(0)
            self.box.setToolTip(tip(help))
            row.addWidget(caption(title, self.box))
            row.addWidget(self.box, 1)
        else:
            row.addWidget(text := ElidedLabel(), 1)
            text.setText(step.text)
            text.setToolTip(tip(step.text))
        row.addWidget(label("guessed", muted=True) if guessed else self.remove)


class Steps(QWidget):
    """`chosen` carries the whole recipe after each change."""

    chosen = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self._recipe, self._attempt = Recipe(), Attempt()
        self.rows: list[StepRow] = []
        self.add, self.files = QPushButton("Add a &Step", autoDefault=False), QPushButton("Re&cipe", autoDefault=False)
        self.add.setMenu(menu := QMenu(self))
        menu.aboutToShow.connect(self.offer_steps)
        self.files.setMenu(files := QMenu(self))
        files.addAction("&Open a Recipe…", self.open_recipe)
        files.addAction("&Save the Recipe…", self.save_recipe)
        self._list = QScrollArea(widgetResizable=True)
        self._list.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._list.setStyleSheet(frame_style("QScrollArea") + f"#steps {{ background: {theme.colours.base}; }}")
        self._list.setWidget(holder := QWidget())
        holder.setObjectName("steps")
        self._lines = QVBoxLayout(holder)
        self._lines.setContentsMargins(8, 4, 4, 4)
        self._lines.setSpacing(2)
        self._hint = ElidedLabel()
        self._hint.setForegroundRole(QPalette.ColorRole.PlaceholderText)
        lines = QVBoxLayout(self)
        lines.setContentsMargins(0, 0, 0, 0)
        lines.addLayout(row_of(self.add, self._hint, self.files))
        lines.addWidget(self._list)

    def show_steps(self, recipe: Recipe, attempt: Attempt) -> None:
        """A row that is being typed in stays as it is."""
        self._recipe, self._attempt = recipe, attempt
        said = [each for each in steps_of(recipe) if each.key not in _IN_OPTIONS]
        drafted = steps_of(attempt.layout.drafted) if attempt.layout else ()
        wanted = [*((each, False) for each in said), *((each, True) for each in drafted if each not in said)]
        old = {(row.step, row.guessed): row for row in self.rows}
        rows = [old.pop(each) if each in old else self._new_row(*each) for each in wanted]
        for row in old.values():
            if row.box and row.box.hasFocus():
                rows.append(row)
            else:
                row.hide()
                row.deleteLater()
        self._arrange(rows)

    def _new_row(self, step: Step, guessed: bool) -> StepRow:
        row = StepRow(step, guessed)
        row.remove.clicked.connect(partial(self._take_back, row))
        if row.box:
            row.box.settled.connect(partial(self._retype, row))
        return row

    def _arrange(self, rows: list[StepRow]) -> None:
        self.rows = rows
        for at, row in enumerate(rows):
            if self._lines.indexOf(row) != at:
                self._lines.insertWidget(at, row)
        heights = [row.sizeHint().height() + self._lines.spacing() for row in rows[:_MOST_IN_SIGHT]]
        self._list.setFixedHeight(sum(heights) + 10)
        self._list.setVisible(bool(rows))
        self._hint.setText("" if rows else "Join a library, derive a column…")

    def _take_back(self, row: StepRow) -> None:
        if row.box:
            row.box.pause.stop()
            row.box.clearFocus()
        self.chosen.emit(without(self._recipe, row.step) if row.step.value or not row.box else self._recipe)

    def _retype(self, row: StepRow) -> None:
        assert row.box is not None
        key, text = row.step.key, row.box.text().strip()
        if key.endswith("_rows"):
            try:
                values: tuple[object, ...] = tuple(rows_in(text)) if text else ()
            except ValueError:
                row.box.setStyleSheet(f"color: {theme.colours.error}")
                return
            row.box.setStyleSheet("")
        else:
            values = getattr(self._recipe, key)
            at = values.index(row.step.value) if row.step.value in values else len(values)
            values = (*values[:at], *[text] * bool(text), *values[at + 1 :])
        recipe = replace(self._recipe, **{key: values})  # type: ignore[arg-type]
        typed = (each for each in steps_of(recipe) if each.key == key and (key.endswith("_rows") or each.value == text))
        row.step, row.guessed = next(typed, Step(key, "")), False
        self.chosen.emit(recipe)

    def start_typing(self, key: str, text: str = "") -> StepRow:
        row = next((each for each in self.rows if each.step.key == key and key.endswith("_rows")), None)
        if row is None:
            self._arrange([*self.rows, row := self._new_row(Step(key, ""), False)])
            row.show()
        assert row.box is not None
        row.box.setFocus()
        row.box.end(False)
        row.box.insert(text)
        QTimer.singleShot(0, row, partial(self._list.ensureWidgetVisible, row))
        return row

    def offer_steps(self) -> None:
        menu, table, layout = self.add.menu(), self._attempt.table, self._attempt.layout
        menu.clear()
        sheets = [name for name in (table.sheet_names if table else ()) if not layout or name != layout.sheet.name]
        menu.addAction("&Derive a Column", partial(self.start_typing, "derive", ""))
        for title, take in (("&Join a Library", self.join), ("Read &Budgets From", self._read_settings)):
            sources = menu.addMenu(title)
            for name in sheets[:30]:
                sources.addAction(menu_text(f"Sheet {quoted(name)}"), partial(take, name))
            sources.addAction("Another &File…", partial(self._from_file, take))
        menu.addAction("S&tack Alternatives That Stand Side by Side", partial(self._add, Recipe(stack=True)))
        menu.addAction("Keep &Only the Rows with a Value", partial(self.start_typing, "where", ""))
        menu.addAction("&Leave Out Rows", partial(self.start_typing, "skip_rows", ""))
        menu.addAction("&Keep Rows", partial(self.start_typing, "keep_rows", ""))

    def _add(self, steps: Recipe) -> None:
        self.chosen.emit(self._recipe.then(steps))

    def join(self, name: str) -> None:
        """By the key that matches best. If none does, the user types it."""
        table, layout = self._attempt.table, self._attempt.layout
        if step := _join_step(table, layout, name):
            self._add(Recipe(sheet=layout.sheet.name or None if layout else None, join=(step,)))
        else:
            self.start_typing("join", f"{name}:")

    def _read_settings(self, name: str) -> None:
        self._add(Recipe(settings=(name,)))

    def _from_file(self, take: Callable[[str], None]) -> None:
        if path := dialogs.ask_to_read(self, "Choose a Table", False):
            table = self._attempt.table
            take(path.name if table and str(path.parent) == table.folder else str(path))

    def open_recipe(self) -> None:
        name = QFileDialog.getOpenFileName(self, "Open a Recipe", self._folder(), _RECIPES)[0]
        try:
            self.chosen.emit(load_recipe(name) if name else self._recipe)
        except RedAllocError as error:
            warn(self, "The recipe was not opened.", without_flags(str(error)))

    def save_recipe(self) -> None:
        table = self._attempt.table
        near = Path(table.folder, table.source) if table and table.folder else None
        if path := dialogs.ask_to_write(self, "Save the Recipe", near.stem if near else "Import", _KINDS, near):
            try:
                save_recipe(self._recipe, path)
            except RedAllocError as error:
                warn(self, "The recipe was not saved.", str(error))

    def _folder(self) -> str:
        return self._attempt.table.folder if self._attempt.table else ""


def _join_step(table: Table | None, layout: Layout | None, name: str) -> str | None:
    try:
        return join_step(layout, table.open(name), name) if table and layout else None
    except RedAllocError:  # The step itself will say why.
        return None
