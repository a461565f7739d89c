"""Asks who wrote the report, which revision it is, and what goes into it."""

from collections.abc import Collection

from PySide6.QtWidgets import QCheckBox, QDialog, QDialogButtonBox, QFormLayout, QLineEdit, QVBoxLayout, QWidget

from redalloc_gui import storage
from redalloc_gui.report.content import PHASE_ROWS, SECTIONS, View
from redalloc_gui.theme import outline
from redalloc_gui.widgets.labels import drop_icons, label


class ReportDialog(QDialog):
    """The author, the sections and whether to open the file are remembered. A revision belongs to one project."""

    def __init__(self, parent: QWidget, offered: Collection[str], revision: str, rows: int) -> None:
        super().__init__(parent)
        self.setWindowTitle("Write a Report")
        stored = storage.settings()
        left_out = str(stored.value("report/left_out") or "").split()
        self.author = QLineEdit(str(stored.value("report/author") or ""), maxLength=120)
        self.revision = QLineEdit(revision, maxLength=40)
        self.sections = {key: QCheckBox(title, self) for key, title in SECTIONS.items()}
        self.all_phases = QCheckBox(f"All {rows:,} rows of them, and not just a page", self)
        self.open_after = QCheckBox("&Open it when it is written")
        self.open_after.setChecked(bool(stored.value("report/open", False, bool)))
        ticks = QVBoxLayout()
        ticks.setSpacing(3)
        ticks.addWidget(label("The decision always comes first.", muted=True))
        for key, box in self.sections.items():
            box.setChecked(key not in left_out)
            ticks.addWidget(box)
            box.setVisible(key in offered)
            if key == "two_phase":
                ticks.addWidget(self.all_phases)
                box.toggled.connect(self.all_phases.setEnabled)
                self.all_phases.setEnabled(box.isChecked())
        self.all_phases.setVisible("two_phase" in offered and rows > PHASE_ROWS)
        for box in (*self.sections.values(), self.open_after, self.all_phases):
            outline(box)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel)
        buttons.button(QDialogButtonBox.StandardButton.Ok).setText("Write…")
        drop_icons(buttons)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        form = QFormLayout(self)
        form.addRow("&Author", self.author)
        form.addRow("&Revision", self.revision)
        form.addRow("Sections", ticks)
        form.addRow("Afterwards", self.open_after)
        form.addRow(buttons)
        self.accepted.connect(self._remember)

    def applied_to(self, view: View) -> View:
        chosen = tuple(key for key, box in self.sections.items() if box.isChecked())
        author, revision = self.author.text().strip(), self.revision.text().strip()
        return view._replace(author=author, revision=revision, sections=chosen, all_phases=self.all_phases.isChecked())

    def _remember(self) -> None:
        stored = storage.settings()
        stored.setValue("report/author", self.author.text())
        stored.setValue("report/left_out", " ".join(key for key, box in self.sections.items() if not box.isChecked()))
        stored.setValue("report/open", self.open_after.isChecked())
