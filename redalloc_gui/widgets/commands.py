"""Actions, and the buttons and menus that offer them."""

from collections.abc import Callable, Iterable, Mapping

from PySide6.QtCore import QObject, Qt
from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QMenu, QPushButton

from redalloc_gui.widgets.labels import drop_icons

Keys = str | QKeySequence.StandardKey


def action(owner: QObject, text: str, run: Callable[[], object], *keys: Keys, tip: str = "") -> QAction:
    made = QAction(text, owner)
    made.triggered.connect(lambda: run())
    shortcuts = [
        each
        for key in keys
        for each in ([QKeySequence(key)] if isinstance(key, str) else QKeySequence.keyBindings(key))
    ]
    made.setShortcuts(list(dict.fromkeys(shortcuts)))
    made.setStatusTip(tip)
    named = f" ({shortcuts[0].toString(QKeySequence.SequenceFormat.NativeText)})" if shortcuts else ""
    made.setToolTip((tip.rstrip(".") or made.iconText()) + named)
    return made


def switch(owner: QObject, text: str, on: bool, run: Callable[[bool], object], tip: str = "") -> QAction:
    made = QAction(text, owner, checkable=True, statusTip=tip, toolTip=tip)
    made.setChecked(on)
    made.toggled.connect(run)
    return made


def fill(menu: QMenu, entries: Iterable[QAction | QMenu | None]) -> QMenu:
    """None is a separator."""
    for entry in entries:
        if entry is None:
            menu.addSeparator()
        elif isinstance(entry, QMenu):
            menu.addMenu(entry)
        else:
            menu.addAction(entry)
    return menu


def one_of(menu: QMenu, labels: Mapping[str, str], chosen: str, run: Callable[[str], object]) -> QMenu:
    group = QActionGroup(menu)
    for key, text in labels.items():
        entry = QAction(text, group, checkable=True)
        entry.setChecked(key == chosen)
        entry.setData(key)
        menu.addAction(entry)
    group.triggered.connect(lambda entry: run(entry.data()))
    return menu


def dialog_buttons(dialog: QDialog) -> tuple[QDialogButtonBox, QPushButton]:
    """OK and Cancel, and the first of them."""
    buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel)
    buttons.accepted.connect(dialog.accept)
    buttons.rejected.connect(dialog.reject)
    drop_icons(buttons)
    return buttons, buttons.button(QDialogButtonBox.StandardButton.Ok)


def button(offered: QAction | QMenu) -> QPushButton:
    made = QPushButton((offered.menuAction() if isinstance(offered, QMenu) else offered).iconText())
    made.setFocusPolicy(Qt.FocusPolicy.TabFocus)  # So that a click leaves the cursor in its table.
    if isinstance(offered, QMenu):
        made.setMenu(offered)
    else:
        made.setToolTip(offered.toolTip())
        made.clicked.connect(offered.trigger)
    return made
