"""Works the window as a user does: by keys, the clipboard and menu entries."""

import re

from PySide6.QtCore import QEvent, Qt, QTimer
from PySide6.QtGui import QAction, QGuiApplication
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from redalloc_gui.editing import columns

KEYS = {"\t": Qt.Key.Key_Tab, "\n": Qt.Key.Key_Return}


class Driver:
    """`messages` gathers the text of each message box, and `reply` is the button that answers the next ones."""

    def __init__(self, qtbot, window):
        self.qtbot, self.window = qtbot, window
        self.messages, self.reply, self.file_name = [], None, ""

    @property
    def problem(self):
        return self.window.document.problem

    def settle(self):
        self.qtbot.waitUntil(lambda: not (self.window.solver.busy or self.window.activity.busy), timeout=120_000)
        QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)

    def load(self, problem):
        self.window.document.replace(problem, "Test")
        self.settle()

    def press(self, key, modifier=Qt.KeyboardModifier.NoModifier):
        QTest.keyClick(self.window.focusWidget(), key, modifier)

    def type(self, text):
        for letter in text:
            self.press(KEYS.get(letter, letter))

    def go(self, row, title, view=None):
        view = view or self.window.system.view
        if title not in titles(view):
            self.show_column(title)
        view.setFocus()
        view.go_to(row, titles(view).index(title))

    def show_column(self, title):
        (entry,) = [text for column, text in columns.OPTIONAL.items() if column.title == title]
        (switch,) = [each for each in self.window.system.columns_menu.actions() if each.text() == entry]
        switch.trigger()

    def enter(self, row, title, text, view=None):
        self.go(row, title, view)
        self.type(text + "\n")

    def budget(self, row, text):
        self.enter(row, "Budget", text, self.window.budgets.view)

    def paste(self, text):
        QGuiApplication.clipboard().setText(text)
        self.choose("Paste")

    def choose(self, start):
        entries = [each for each in self.window.findChildren(QAction) if not each.menu()]
        named = [(each.text().replace("&", ""), each) for each in entries]
        exact = [each for text, each in named if text.rstrip("…") == start]
        (exact or [each for text, each in named if text.startswith(start)])[0].trigger()

    def pick(self, box, text):
        box.setCurrentIndex(box.findText(text))
        assert box.currentText() == text
        box.activated.emit(box.currentIndex())

    def in_dialog(self, work):
        """Does this once the next modal dialog is open. The dialog is closed even if it fails."""

        def run():
            dialog = QApplication.activeModalWidget()
            try:
                work(dialog)
            finally:
                if dialog.isVisible():
                    dialog.reject()

        QTimer.singleShot(0, run)

    def design(self):
        view = self.window.result.view
        title = "Recommended" if "Recommended" in titles(view) else "Today"
        return [int(re.match(r"(?:\d+ of )?(\d+)", text)[1]) for text in column(view, title)]


def titles(view):
    model = view.model()
    return [" ".join(model.headerData(at, Qt.Orientation.Horizontal).split()) for at in range(model.columnCount())]


def column(view, title, role=Qt.ItemDataRole.DisplayRole):
    model, at = view.model(), titles(view).index(title)
    return [model.index(row, at).data(role) for row in range(model.rowCount())]
