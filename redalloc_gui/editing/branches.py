"""Draws the system's table as a tree."""

from PySide6.QtCore import QPointF, QRect
from PySide6.QtGui import QColor, QPainter, QPen
from PySide6.QtWidgets import QStyle, QStyleOptionViewItem, QWidget

from redalloc_gui.editing import columns
from redalloc_gui.editing.editors import Editors
from redalloc_gui.editing.system_model import SystemModel
from redalloc_gui.theme import theme
from redalloc_gui.widgets.tables import BACKGROUND, Index

STEP = 14  # Of an indent, in pixels.


class Branches(Editors):
    """Indents the names, and gives each block an arrow."""

    def _indented(self, option: QStyleOptionViewItem, index: Index) -> QStyleOptionViewItem:
        model, moved = index.model(), QStyleOptionViewItem(option)
        if index.column() == 0 and isinstance(model, SystemModel):
            moved.rect = option.rect.adjusted(min(STEP * model.indent(index.row()), option.rect.width() - 20), 0, 0, 0)
        return moved

    def fitted(self, option: QStyleOptionViewItem, index: Index, room: int) -> str:
        """A rule is shown whole or not at all, and an ellipsis stands for those that have no room."""
        model, rules = index.model(), option.text.split(", ")
        if isinstance(model, SystemModel) and model.columns[index.column()] is columns.RULE:
            for kept in range(len(rules), 0, -1):
                text = ", ".join(rules[:kept]) + ", …" * (kept < len(rules))
                if option.fontMetrics.horizontalAdvance(text) <= room:
                    return text
        return super().fitted(option, index, room)

    def updateEditorGeometry(self, editor: QWidget, option: QStyleOptionViewItem, index: Index) -> None:
        super().updateEditorGeometry(editor, self._indented(option, index), index)

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        model = index.model()
        if index.column() or not isinstance(model, SystemModel) or not model.indent(index.row()):
            super().paint(painter, option, index)
            return
        moved, colours, box = self._indented(option, index), theme.colours, QRect(option.rect)
        box.setRight(moved.rect.left() - 1)
        selected = option.state & QStyle.StateFlag.State_Selected
        painter.save()
        painter.fillRect(box, QColor(colours.accent_tint if selected else index.data(BACKGROUND) or colours.base))
        painter.setPen(QColor(colours.line))
        for x in range(box.left() + 8, box.right() - STEP, STEP):
            painter.drawLine(x, box.top(), x, box.bottom())
        if (node := model.block_at(index.row())) is not None:
            corners = ((-2, -4), (2, 0), (-2, 4)) if model.lens.is_folded(node) else ((-4, -2), (0, 2), (4, -2))
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(QPen(QColor(colours.text), 1.5))
            painter.drawPolyline([QPointF(box.right() - 4.5 + x, box.center().y() + 1 + y) for x, y in corners])
        painter.restore()
        super().paint(painter, moved, index)
