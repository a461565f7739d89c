"""What the views of all the tables share: their look, their widths, and copying."""

import re

from PySide6.QtCore import QItemSelectionModel, QPoint, QRect, QRectF, QSize, Qt
from PySide6.QtGui import (
    QColor,
    QFontMetrics,
    QGuiApplication,
    QKeyEvent,
    QKeySequence,
    QPainter,
    QPaintEvent,
    QPen,
    QResizeEvent,
)
from PySide6.QtWidgets import QHeaderView, QStyle, QStyledItemDelegate, QStyleOptionViewItem, QTableView

from redalloc.errors import safe_text
from redalloc.problem.numbers import readings
from redalloc.tables.cells.sheet import Verbatim
from redalloc.tables.export.lookalikes import looks_like_a_value
from redalloc.tables.export.spreadsheet import delimited_text
from redalloc_gui.theme import frame_style, theme
from redalloc_gui.widgets.clipping import mask_clipped, shortened
from redalloc_gui.widgets.tables import ALIGNMENT, BAR, CHANGED, DECORATION, DISPLAY, FONT, RIGHT, Index, TableModel

_SAMPLED_ROWS = 40
_FOCUS = QStyle.StateFlag.State_HasFocus
_MOST_WIDTHS = 5000
_PLAIN_COUNT = re.compile(r"[1-9][0-9]{0,8}")
_FEWEST_LETTERS = 9
SORT_SIGNS = "▴▾"


def table_style(padding: int = 4) -> str:
    colours = theme.colours
    return f"""
        {frame_style("QTableView")}
        QTableView {{
            gridline-color: {colours.line};
            selection-color: {colours.text}; selection-background-color: {colours.accent_tint};
        }}
        QLineEdit {{ selection-color: {colours.base}; selection-background-color: {colours.accent}; }}
        QTableView::item {{ padding: 0 {padding}px; }}
        QHeaderView {{ background: {colours.base}; }}
        QHeaderView::section, QTableCornerButton::section {{
            color: {colours.text}; background: {colours.window}; padding: 3px {padding + 2}px;
            border: solid {colours.line}; border-width: 0 1px 1px 0;
        }}
        QHeaderView::section:vertical {{ color: {colours.muted}; padding: 0 3px; }}
    """


def _marked(text: str) -> str:
    """A plain count is left as it is, since it reads the same as a number, and can then be summed."""
    return Verbatim(text) if looks_like_a_value(text) and not _PLAIN_COUNT.fullmatch(text) else text


def copied_text(index: Index, role: int) -> str:
    """Text that a spreadsheet would turn into a value, as it turns 1/2 into a date, is marked as it is in an export."""
    text = str(index.data(role) or "")
    is_number = index.data(ALIGNMENT) == RIGHT and readings(text)[:2] != (None, None)
    return text if is_number else _marked(text)


class CellDelegate(QStyledItemDelegate):
    """Draws a cell's bar, a corner on a cell that the scenario has changed, and a frame round the current cell."""

    def initStyleOption(self, option: QStyleOptionViewItem, index: Index) -> None:
        super().initStyleOption(option, index)
        view, text = self.parent(), safe_text(option.text, one_line=True)
        option.text = text
        if not (text and isinstance(view, TableView)):
            return
        box = QRect(option.rect)
        # Most texts fit with room to spare, even in bold or beside an icon, and need no closer look.
        if not box.isValid() or view.holds_easily(text, box):
            return
        if not option.displayAlignment & Qt.AlignmentFlag.AlignRight:
            room = (
                box.width() - 2 * view.padding - 6 - (0 if option.icon.isNull() else option.decorationSize.width() + 6)
            )
            option.text = self.fitted(option, index, room)
        spare = TableView.padding - view.padding
        option.rect = box.adjusted(-spare, 0, spare, 0)
        mask_clipped(option, index, view.covered())
        option.rect = box

    def fitted(self, option: QStyleOptionViewItem, index: Index, room: int) -> str:
        return shortened(option.text, option.fontMetrics, room)

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        if focused := option.state.value & _FOCUS.value:
            option = QStyleOptionViewItem(option)
            option.state &= ~_FOCUS
        super().paint(painter, option, index)
        if share := index.data(BAR):
            room = QRectF(option.rect).adjusted(6, 7, -option.fontMetrics.horizontalAdvance(">99.9%") - 14, -7)
            room.setWidth(max(room.width() * min(share, 1), 1))
            painter.fillRect(room, QColor(theme.colours.accent))
        if index.data(CHANGED):
            corner = option.rect.topRight() + QPoint(1, 0)
            painter.save()
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(QColor(theme.colours.warning_fill))
            painter.drawPolygon([corner, corner - QPoint(8, 0), corner + QPoint(0, 8)])
            painter.restore()
        if focused:
            painter.save()
            painter.setPen(QPen(QColor(theme.colours.accent), 2, j=Qt.PenJoinStyle.MiterJoin))
            painter.drawRect(option.rect.adjusted(1, 1, -1, -1))
            painter.restore()


class TableView(QTableView):
    """Columns fit their contents, and column `stretch` takes what is left. A width that the user set is kept."""

    padding = 4

    def __init__(self, model: TableModel, name: str, stretch: int = 0) -> None:
        super().__init__()
        self._model = model
        self.setModel(model)
        model.setParent(self)
        self.setAccessibleName(name)
        self.setItemDelegate(CellDelegate(self))
        self.setWordWrap(False)
        self.setTabKeyNavigation(False)
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.verticalHeader().hide()
        self.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 9)
        self.horizontalHeader().setHighlightSections(False)
        # With the table's selection, the header would ask after every selected cell each time that it is painted.
        self.horizontalHeader().setSelectionModel(QItemSelectionModel(model, self))
        self.horizontalHeader().sectionResized.connect(self._note_width)
        self._stretch, self._fitting = stretch, False
        self._needed: list[int] = []
        self._widths: dict[str, int] = {}
        self._chosen: dict[str, int] = {}
        model.headerDataChanged.connect(self.fit_columns)
        self.horizontalScrollBar().valueChanged.connect(lambda: self.viewport().update())  # Edges cut other numbers.
        theme.changed.connect(self._restyle)
        self._restyle()

    def _restyle(self) -> None:
        self._widths.clear()
        self.setStyleSheet(table_style(self.padding))

    def squeezable(self, column: int) -> bool:
        """Whether a column gives up some width before the table scrolls sideways."""
        return False

    def covered(self) -> int:
        """How much of the left edge lies under something else."""
        return 0

    def stretched(self) -> int:
        return self._stretch

    def extra_width(self, row: int, column: int) -> int:
        return 0

    def _heading(self, column: int) -> str:
        return str(self.model().headerData(column, Qt.Orientation.Horizontal) or "")

    def _title(self, column: int) -> str:
        return self._heading(column).rstrip(f" {SORT_SIGNS}")

    def _note_width(self, column: int, _old: int, new: int) -> None:
        if not self._fitting and self.horizontalHeader().underMouse() and QGuiApplication.mouseButtons():
            self._chosen[self._title(column)] = new

    def fit_columns(self) -> None:
        model, metrics = self.model(), self.fontMetrics()
        count, top = model.rowCount(), max(self.rowAt(0), 0)
        rows = {*range(top, min(top + _SAMPLED_ROWS, count)), *range(count - 1, -1, -(count // 10 + 1))}
        self._needed = []
        for column in range(model.columnCount()):
            cells = [self._cell_width(row, column) for row in rows]
            widest = max(metrics.size(0, self._heading(column)[:60]).width(), *cells, metrics.height())
            needed = min(widest, metrics.averageCharWidth() * 38) + 2 * self.padding + 9
            self._needed.append(0 if self.isColumnHidden(column) else needed)
        self._share_width()

    def _cell_width(self, row: int, column: int) -> int:
        model = self._model
        index = model.createIndex(row, column)
        text = str(model.data(index) or "")[:60]
        font = model.data(index, FONT) if text else None
        width = QFontMetrics(font).horizontalAdvance(text) if font else self._text_width(text)
        return width + 22 * bool(model.data(index, DECORATION)) + self.extra_width(row, column)

    def _text_width(self, text: str) -> int:
        if text not in self._widths:
            if len(self._widths) > _MOST_WIDTHS:
                self._widths.clear()
            self._widths[text] = self.fontMetrics().horizontalAdvance(text)
        return self._widths[text]

    def holds_easily(self, text: str, box: QRect) -> bool:
        wholly_in_view = box.left() >= self.covered() and box.right() <= self.viewport().width()
        return wholly_in_view and len(text) < 60 and 1.2 * self._text_width(text) + 40 < box.width()

    def squeezed(self, widths: list[int]) -> list[int]:
        """The widest columns of text give way first. If even that would not fit them all, they stay readable."""
        soft = {at for at in range(len(widths)) if self.squeezable(at) and self._title(at) not in self._chosen}
        letter = self.fontMetrics().averageCharWidth()

        def capped(most: int) -> list[int]:
            return [
                min(width, most + self.extra_width(0, at)) if at in soft else width for at, width in enumerate(widths)
            ]

        tries = map(capped, range(max(widths), _FEWEST_LETTERS * letter, -1))
        return next((each for each in tries if sum(each) <= self.viewport().width()), capped(24 * letter))

    def height_for(self, rows: int) -> int:
        head = self.horizontalHeader().sizeHint().height()
        return head + rows * self.verticalHeader().defaultSectionSize() + 2 * self.frameWidth()

    def least_width(self) -> int:
        """That at which nothing scrolls sideways, with the columns that can give way at their narrowest."""
        narrow = (_FEWEST_LETTERS + 6) * self.fontMetrics().averageCharWidth()
        widths = (min(width, narrow) if self.squeezable(at) else width for at, width in enumerate(self._needed))
        return sum(widths) + self.width() - self.viewport().width()

    def _share_width(self) -> None:
        widths = [self._chosen.get(self._title(column), width) for column, width in enumerate(self._needed)]
        if len(widths) == self.model().columnCount() and sum(widths) > self.viewport().width():
            widths = self.squeezed(widths)
        spare, stretched = self.viewport().width() - sum(widths), min(self.stretched(), len(widths) - 1)
        if widths and spare > 0:
            each = min(spare // (len(widths) + 1), 28)
            widths = [width + each * (width and self._title(at) not in self._chosen) for at, width in enumerate(widths)]
            widths[stretched if widths[stretched] else 0] += self.viewport().width() - sum(widths)
        self._fitting = True
        for column, width in enumerate(widths):
            if width:
                self.setColumnWidth(column, width)
        self._fitting = False

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._share_width()

    def minimumSizeHint(self) -> QSize:
        return QSize(120, 3 * self.verticalHeader().defaultSectionSize())

    def paintEvent(self, event: QPaintEvent) -> None:
        # Entered from Python, the paint keeps the interpreter's lock instead of queueing for it at every cell.
        super().paintEvent(event)

    def selected_cells(self) -> tuple[list[int], list[int]]:
        """The rows and the columns that the selection touches."""
        ranges = self.selectionModel().selection().toList()
        rows = {row for each in ranges for row in range(each.top(), each.bottom() + 1)}
        columns = {column for each in ranges for column in range(each.left(), each.right() + 1)}
        if not ranges and (current := self.currentIndex()).isValid():
            return [current.row()], [current.column()]
        return sorted(rows), sorted(columns)

    def copied_rows(self) -> list[list[str]]:
        """A copy of the whole table brings its header."""
        model, (rows, columns) = self.model(), self.selected_cells()
        block = [[copied_text(model.index(row, column), DISPLAY) for column in columns] for row in rows]
        whole = len(rows) == model.rowCount() and len(columns) == model.columnCount()
        return [[_marked(self._title(column)) for column in columns], *block] if whole else block

    def copy(self) -> None:
        if rows := self.copied_rows():
            QGuiApplication.clipboard().setText(delimited_text(rows, "\t").replace("\r\n", "\n"))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Copy):
            self.copy()
        else:
            super().keyPressEvent(event)
