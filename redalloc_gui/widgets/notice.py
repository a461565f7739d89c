"""A strip across the window that offers something without stopping the work."""

from collections.abc import Callable, Sequence

from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QFrame, QPushButton

from redalloc.errors import safe_text
from redalloc_gui.widgets.labels import label, menu_text, row_of

Offer = tuple[str, Callable[[], object]]


class Notice(QFrame):
    def __init__(self) -> None:
        super().__init__()
        self.setBackgroundRole(QPalette.ColorRole.AlternateBase)
        self.setAutoFillBackground(True)
        self.label = label(wrap=True)
        self.buttons: list[QPushButton] = []
        self._row = row_of()
        self._row.addWidget(self.label, 1)
        self._row.setContentsMargins(10, 4, 6, 4)
        self.setLayout(self._row)
        self.hide()

    def offer(self, text: str, offers: Sequence[Offer], dismiss: str = "Close") -> None:
        for old in self.buttons:
            old.hide()
            old.deleteLater()
        self.label.setText(safe_text(text))
        self.buttons = [self._button(*offer) for offer in (*offers, (dismiss, lambda: None))]
        self.show()

    def _button(self, text: str, run: Callable[[], object]) -> QPushButton:
        made = QPushButton(menu_text(text if len(text) < 32 else f"{text[:29]}…"))
        made.clicked.connect(self.hide)
        made.clicked.connect(lambda: run())
        self._row.addWidget(made)
        return made
