"""A table's columns, one under another: what each was taken for, and any question about it."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QFrame, QPushButton, QScrollArea, QSizePolicy, QVBoxLayout, QWidget

from redalloc.tables.cells.sheet import column_letter
from redalloc.tables.inspection import samples
from redalloc.tables.meaning import headers
from redalloc.tables.meaning.layout import Answer, Column, Layout, Question
from redalloc_gui.importing.meanings import OFFERED, UNSETTLED, label_of, reason_for
from redalloc_gui.importing.work import Figures
from redalloc_gui.theme import frame_style, theme
from redalloc_gui.widgets.inputs import Choice
from redalloc_gui.widgets.labels import (
    ElidedLabel,
    Message,
    label,
    restyled,
    row_of,
    show_text,
    tip,
    without_flags,
)

_MOST_COLUMNS, _LAYOUT_MS = 200, 30


class AnswerButton(QPushButton):
    """An answer, above the figure that it would give."""

    def __init__(self, answer: Answer) -> None:
        super().__init__(autoDefault=False)
        self.answer = answer
        self.setAccessibleName(answer.label)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.title, self.figure = ElidedLabel(), ElidedLabel()
        self.title.setText(answer.label)
        self.figure.setForegroundRole(QPalette.ColorRole.PlaceholderText)
        lines = QVBoxLayout(self)
        lines.setContentsMargins(10, 4, 10, 4)
        lines.setSpacing(0)
        lines.addWidget(self.title)
        lines.addWidget(self.figure)
        self.show_figure("")

    def show_figure(self, text: str) -> None:
        """Its line is kept free meanwhile, so that no button moves under the pointer."""
        self.figure.setText(text[:1].upper() + text[1:])
        self.setToolTip(tip(f"{self.answer.label}\n{self.figure.text()}".strip()))
        self.setAccessibleDescription(text)
        self.setFixedHeight(2 * self.fontMetrics().height() + 12)


class _Card(QFrame):
    """Holds questions, each with a button for every answer. `answered` carries the steps that an answer adds."""

    answered = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.setObjectName("card")
        self.lines = QVBoxLayout(self)
        self.lines.setContentsMargins(8, 5, 8, 5)
        self.lines.setSpacing(3)
        self.questions: list[Message] = []
        self.answers: list[AnswerButton] = []

    def ask(self, questions: Sequence[Question]) -> None:
        for old in (*self.questions, *self.answers):
            old.hide()
            old.deleteLater()
        self.questions, self.answers = [], []
        for question in questions:
            self.questions.append(message := Message())
            self.lines.addWidget(message)
            message.say("warning", without_flags(question.text))
            for answer in question.answers:
                self.answers.append(button := AnswerButton(answer))
                button.clicked.connect(lambda _=False, steps=answer.steps: self.answered.emit(steps))
                self.lines.addWidget(button)
        fill = theme.colours.warning_tint if questions else "transparent"
        style = f"#card {{ background: {fill}; border-bottom: 1px solid {theme.colours.line}; }}"
        if style != self.styleSheet():
            self.setStyleSheet(style)


class ColumnCard(_Card):
    def __init__(self, at: int) -> None:
        super().__init__()
        letter, self.header, self.sample = label(column_letter(at), muted=True), ElidedLabel(), ElidedLabel()
        letter.setMinimumWidth(self.fontMetrics().horizontalAdvance("W" * len(letter.text())) + 4)
        self.header.setFont(restyled(self.font(), bold=True))
        self.sample.setForegroundRole(QPalette.ColorRole.PlaceholderText)
        self.meaning = Choice(f"What column {column_letter(at)} holds")
        self.meaning.setMaxVisibleItems(30)
        self.meaning.view().setMinimumWidth(self.fontMetrics().horizontalAdvance(max(OFFERED, key=len)) + 40)
        self.meaning.setFixedWidth(self.fontMetrics().horizontalAdvance("Failure rate (per million hours)") + 34)
        self.reason = label(muted=True, wrap=True)
        names = QVBoxLayout()
        names.setSpacing(0)
        names.addWidget(self.header)
        names.addWidget(self.sample)
        row = row_of(letter, self.meaning)
        row.insertLayout(1, names, 1)
        self.reason.setIndent(letter.minimumWidth() + row.spacing())
        self.lines.addLayout(row)
        self.lines.addWidget(self.reason)

    def show_column(self, column: Column, layout: Layout, questions: Sequence[Question]) -> None:
        said = layout.recipe.columns.get(column.letter) or layout.recipe.columns.get(column.header)
        whence = "derived: " if column.uses is not None else f"from {column.origin}: " * bool(column.origin)
        for target, text in (
            (self.header, column.header or "No header"),
            (self.sample, whence + (" · ".join(samples(layout, column, 6)) or "empty")),
        ):
            target.setText(text)
            target.setToolTip(tip(text))
        chosen = UNSETTLED if questions and column.meaning.role == headers.IGNORE else label_of(column, said)
        if chosen != self.meaning.currentText():
            offered = list(dict.fromkeys([*OFFERED, chosen]))
            self.meaning.offer(offered, offered.index(chosen))
        show_text(self.reason, "" if questions else without_flags(reason_for(column, said)))
        self.ask(questions)
        self.setVisible(bool(column.header or questions or samples(layout, column)))


class ColumnList(QScrollArea):
    """`general` holds the questions that are about no one column. `chosen` carries a column's index and meaning."""

    answered = Signal(object)
    chosen = Signal(int, str)

    def __init__(self) -> None:
        super().__init__(widgetResizable=True)
        self.setAccessibleName("Columns")
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setStyleSheet(frame_style("QScrollArea") + f"#cards {{ background: {theme.colours.base}; }}")
        self.general, self._rest = _Card(), label(muted=True, wrap=True)
        self.general.answered.connect(self.answered)
        self._rest.setMargin(8)
        self.cards: list[ColumnCard] = []
        self.setWidget(holder := QWidget())
        holder.setObjectName("cards")
        self._lines = QVBoxLayout(holder)
        self._lines.setContentsMargins(0, 0, 0, 0)
        self._lines.setSpacing(0)
        self._lines.addWidget(self.general)
        self._lines.addWidget(self._rest)
        self._lines.addStretch()
        self.general.hide()

    def show_columns(self, layout: Layout | None, questions: Sequence[Question]) -> None:
        columns = layout.columns[:_MOST_COLUMNS] if layout else []
        while len(self.cards) > len(columns):
            (old := self.cards.pop()).hide()
            old.deleteLater()
        for at in range(len(self.cards), len(columns)):
            self.cards.append(card := ColumnCard(at))
            card.answered.connect(self.answered)
            card.meaning.activated.connect(partial(self._choose, at))
            self._lines.insertWidget(at + 1, card)
        for card, column in zip(self.cards, columns, strict=True):
            assert layout is not None
            card.show_column(column, layout, [each for each in questions if each.column == column.at])
        self.general.ask([each for each in questions if each.column is None or each.column >= len(columns)])
        self.general.setVisible(bool(self.general.questions))
        more = len(layout.columns) - len(columns) if layout else 0
        show_text(self._rest, f"The other {more:,} columns are read too, but not listed." * bool(more))
        if questions:
            QTimer.singleShot(_LAYOUT_MS, self, self._reveal)

    def show_figures(self, figures: Figures) -> None:
        for button in (each for card in (self.general, *self.cards) for each in card.answers):
            button.show_figure(figures.get(id(button.answer), ""))

    def _reveal(self) -> None:
        """Once the cards have their sizes. No answer gets the focus, for a stray key would pick it."""
        if card := next((each for each in (self.general, *self.cards) if each.questions), None):
            self.ensureWidgetVisible(card, 0, 0)

    def _choose(self, at: int, _: int) -> None:
        if (meaning := OFFERED.get(self.cards[at].meaning.currentText())) is not None:
            self.chosen.emit(at, meaning)
