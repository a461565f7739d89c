"""A number that is cut short reads as another number, so it is shown whole or not at all."""

from PySide6.QtCore import QModelIndex, QPersistentModelIndex, Qt
from PySide6.QtGui import QFontMetrics
from PySide6.QtWidgets import QAbstractScrollArea, QStyleOptionViewItem

MASK = "###"
_PADDING = 7


def shortened(text: str, metrics: QFontMetrics, room: int) -> str:
    """Cut at its end to fit, but never inside a word that holds a digit."""
    kept = metrics.elidedText(text, Qt.TextElideMode.ElideRight, room)
    if kept == text:
        return text
    kept = kept.removesuffix("…")
    before, space, start = kept.rpartition(" ")
    word = text[len(before + space) :].partition(" ")[0]
    return (before + space if start != word and any(map(str.isdigit, word)) else kept) + "…"


def mask_clipped(option: QStyleOptionViewItem, index: QModelIndex | QPersistentModelIndex, left: int = 0) -> None:
    """For a cell whose column is too narrow, or that lies partly beyond the view's edges, of which `left` is one."""
    text, view, box = option.text, option.widget, option.rect
    if not any(map(str.isdigit, text)) or not isinstance(view, QAbstractScrollArea) or box.isEmpty():
        return
    metrics = QFontMetrics(option.font)
    room = box.width() - 2 * _PADDING - (0 if option.icon.isNull() else option.decorationSize.width())
    width, right = metrics.horizontalAdvance(text), view.viewport().width()
    if option.displayAlignment & Qt.AlignmentFlag.AlignRight:
        end = box.right() - _PADDING
        if width > room + 1 or (index.column() and end - width < left - 1) or end > right:
            option.text = MASK
    elif index.column():
        option.text = shortened(text, metrics, min(room + 1, right - box.left() - _PADDING))
