"""Builds a list of totals from a voter or a price break, with a preview."""

from decimal import Decimal

from PySide6.QtWidgets import QDialog, QFormLayout, QLineEdit, QSpinBox, QVBoxLayout, QWidget

from redalloc import Resource
from redalloc.limits import MAX_LISTED_USES
from redalloc.problem import fields, price_breaks
from redalloc.problem.figures import amount_text
from redalloc.problem.numbers import EXACT, Use, number_text
from redalloc.text.grids import Column, Grid, resource_label
from redalloc_gui.widgets.commands import dialog_buttons
from redalloc_gui.widgets.inputs import Choice
from redalloc_gui.widgets.labels import Message, decimal_mark, label
from redalloc_gui.widgets.table_view import TableView
from redalloc_gui.widgets.tables import GridModel

_LISTED = "listed"
# Each case's name, and the captions of its amount and of the unit at which that starts.
_CASES = {
    price_breaks.SAME: ("The same for every unit", "", ""),
    price_breaks.EXTRA: ("A voter or a switch, added once", "The voter takes", "From unit"),
    price_breaks.LATER_PRICE: ("A price break for further units", "Each further unit takes", "From unit"),
    price_breaks.ALL_PRICE: ("A price break for all units", "Then each unit takes", "From a count of"),
    _LISTED: ("A list of totals", "", ""),
}


class UseDialog(QDialog):
    """`uses` has the part's use of each resource, and `text` is what the chosen one's cell should hold."""

    def __init__(self, parent: QWidget, name: str, uses: list[tuple[Resource, Use]], chosen: int) -> None:
        super().__init__(parent)
        self.setWindowTitle("Voter or Price Break")
        self._uses, self.text = uses, ""
        self.resource = Choice("Resource")
        self.resource.offer([resource_label(resource) for resource, _ in uses], chosen)
        self.case = Choice("Case", [title for title, _, _ in _CASES.values()])
        for choice in (self.resource, self.case):
            choice.setMaximumWidth(1000)
        self.each, self.amount, self.listed = QLineEdit(), QLineEdit(), QLineEdit()
        self.listed.setPlaceholderText("1200; 2800; 4000")
        self.start = QSpinBox(minimum=2, maximum=MAX_LISTED_USES - 1)
        self._captions = label(), label()
        self._form = QFormLayout()
        self._form.addRow("Resource", self.resource)
        self._form.addRow("Case", self.case)
        self._form.addRow("One unit takes", self.each)
        for caption, box in zip(self._captions, (self.amount, self.start), strict=True):
            caption.setBuddy(box)
            self._form.addRow(caption, box)
        self._form.addRow("Totals for 1, 2, 3… units", self.listed)
        self.model, self.message = GridModel(), Message()
        self.preview = TableView(self.model, "Preview of the totals")
        buttons, self.ok = dialog_buttons(self)
        layout = QVBoxLayout(self)
        layout.addWidget(label(name, bold=True, wrap=True))
        layout.addLayout(self._form)
        layout.addWidget(self.preview, 1)
        layout.addWidget(self.message)
        layout.addWidget(buttons)
        self.resize(440, 460)
        self._load()
        self.resource.currentIndexChanged.connect(self._load)
        self.case.currentIndexChanged.connect(self._refresh)
        self.start.valueChanged.connect(self._refresh)
        for line in (self.each, self.amount, self.listed):
            line.textChanged.connect(self._refresh)
        (self.amount if self.each.text() else self.each).setFocus()

    def _load(self) -> None:
        """A plain use opens on the voter, since whoever comes here wants more than it has."""
        use, mark = self._uses[self.resource.currentIndex()][1], decimal_mark()
        pattern = None if fields.USE.fault(use) else price_breaks.pattern_of(use)
        plain = pattern is not None and pattern.kind == price_breaks.SAME
        self.each.setText(number_text(pattern.each, mark) if pattern and use is not None else "")
        self.amount.setText(number_text(pattern.amount, mark) if pattern and not plain else "")
        self.start.setValue(pattern.start if pattern else 2)
        self.case.setCurrentIndex(
            list(_CASES).index(price_breaks.EXTRA if plain else pattern.kind if pattern else _LISTED)
        )
        self.listed.setText(number_text(use, mark))
        self._refresh()

    def _use(self, kind: str) -> tuple[Use, str]:
        """The use, or why there is none yet."""
        if kind == _LISTED:
            use = fields.USE.read_use(self.listed.text(), decimal_mark())
            return use, fields.USE.fault(use) or ""
        numbers = []
        for caption, line in (("One unit takes", self.each), (_CASES[kind][1], self.amount)):
            value = fields.USE.read(line.text(), decimal_mark()) if caption else Decimal(0)
            if not isinstance(value, Decimal):
                return None, f"{caption}: {fields.USE.fault(value) or 'type an amount.'}"
            numbers.append(value)
        use = price_breaks.Pattern(kind, numbers[0], numbers[1], self.start.value()).use()
        cause = fields.USE.fault(use)
        if cause and kind == price_breaks.ALL_PRICE:
            cause = f"{cause.split('. ')[0]}. A total may not fall; use a price break for further units."
        return use, cause or ""

    def _refresh(self) -> None:
        kind, mark = list(_CASES)[self.case.currentIndex()], decimal_mark()
        for caption, text in zip(self._captions, _CASES[kind][1:], strict=True):
            caption.setText(text)
            self._form.setRowVisible(caption, bool(text))
        self._form.setRowVisible(self.each, kind != _LISTED)
        self._form.setRowVisible(self.listed, kind == _LISTED)
        use, cause = self._use(kind)
        self.text = number_text(use, mark)
        self.message.say("warning", cause[:1].upper() + cause[1:])
        self.ok.setEnabled(not cause)
        if kind != _LISTED and not cause:
            self.listed.blockSignals(True)
            self.listed.setText(self.text)
            self.listed.blockSignals(False)
        count = max(len(use) + 1 if isinstance(use, tuple) else 0, 6)
        sums = [] if cause else price_breaks.totals_of(use, count)
        columns = [
            Column("Units", lambda row: str(row + 1)),
            Column("Total", lambda row: amount_text(sums[row + 1], decimal_mark=mark)),
            Column("This unit adds", lambda row: amount_text(EXACT.subtract(sums[row + 1], sums[row]), "", mark)),
        ]
        self.model.show(Grid(0 if cause else count, columns))
