"""The guide and the About box."""

import platform

from PySide6.QtCore import qVersion
from PySide6.QtGui import QTextCursor
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QMessageBox, QTextBrowser, QVBoxLayout, QWidget

from redalloc import __version__
from redalloc.bundled import guide_path
from redalloc_gui import storage
from redalloc_gui.theme import icon
from redalloc_gui.widgets.labels import drop_icons, message_box, run_dialog


class Guide(QDialog):
    """Shows the manual's page on the window, which ships with the program."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("RedAlloc Guide")
        self.text = QTextBrowser(openLinks=False)
        self.text.setAccessibleName("Guide")
        self.text.setMarkdown(guide_path().read_text(encoding="utf-8"))
        self.text.document().setDocumentMargin(16)
        self._space_headings()
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        buttons.rejected.connect(self.reject)
        drop_icons(buttons)
        layout = QVBoxLayout(self)
        layout.addWidget(self.text)
        layout.addWidget(buttons)
        self.resize(760, 640)

    def _space_headings(self) -> None:
        block = self.text.document().firstBlock().next()
        while block.isValid():
            if (style := block.blockFormat()).headingLevel():
                style.setTopMargin(18)
                QTextCursor(block).setBlockFormat(style)
            block = block.next()


def show_guide(window: QWidget) -> None:
    guide = window.findChild(Guide) or Guide(window)
    guide.show()
    guide.raise_()


def show_about(window: QWidget) -> None:
    text = (
        "How many redundant components to put where, with proof. It uses Y.-C. Hsieh's two-phase linear programming "
        "method and an exact search, and makes no network connection.\n\n"
        f"Built on Python {platform.python_version()}, Qt {qVersion()} (LGPL 3), pyqtgraph, NumPy, SciPy, PuLP and "
        f"HiGHS.\n\nSettings, the log and unsaved work are kept in {storage.folder()}"
    )
    box = message_box(window, QMessageBox.Icon.NoIcon, f"RedAlloc {__version__}", text)
    box.setWindowTitle("About RedAlloc")
    box.setIconPixmap(icon("redalloc").pixmap(64))
    run_dialog(box)
