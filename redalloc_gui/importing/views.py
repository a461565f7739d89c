"""The preview's trees. Each asks only for the rows in sight."""

from typing import Any

from PySide6.QtCore import QAbstractItemModel, QModelIndex, QPersistentModelIndex, Qt
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QTreeView

from redalloc.errors import safe_text
from redalloc.text.preview import Tree
from redalloc_gui.theme import icon, theme
from redalloc_gui.widgets.labels import restyled, tip, without_flags
from redalloc_gui.widgets.table_view import table_style

_Index = QModelIndex | QPersistentModelIndex
_Role = Qt.ItemDataRole
_TOP = QModelIndex()
_MEASURED_ROWS, _WIDEST = 200, 330


class _TreeModel(QAbstractItemModel):
    """An index holds the number of its line."""

    def __init__(self, view: QTreeView) -> None:
        super().__init__(view)
        self.tree, self._bold = Tree((), []), restyled(view.font(), bold=True)
        self._children: dict[int | None, list[int]] = {}
        self._rows: list[int] = []

    def show_tree(self, tree: Tree) -> None:
        shapes = [(each.titles, [line.parent for line in each.lines]) for each in (self.tree, tree)]
        if shapes[0] == shapes[1]:  # The view need only be painted again, which is quick and keeps its place.
            self.tree = tree
            return
        self.beginResetModel()
        self.tree, self._children, self._rows = tree, {}, []
        for at, line in enumerate(tree.lines):
            siblings = self._children.setdefault(line.parent, [])
            self._rows.append(len(siblings))
            siblings.append(at)
        self.endResetModel()

    def _under(self, parent: _Index) -> list[int]:
        return [] if parent.column() > 0 else self._children.get(parent.internalId() if parent.isValid() else None, [])

    def index(self, row: int, column: int, parent: _Index = _TOP) -> QModelIndex:
        lines = self._under(parent)
        return self.createIndex(row, column, lines[row]) if 0 <= row < len(lines) and column >= 0 else _TOP

    def parent(self, child: _Index = _TOP) -> QModelIndex:  # type: ignore[override]
        above = self.tree.lines[child.internalId()].parent if child.isValid() else None
        return _TOP if above is None else self.createIndex(self._rows[above], 0, above)

    def rowCount(self, parent: _Index = _TOP) -> int:
        return len(self._under(parent))

    def columnCount(self, parent: _Index = _TOP) -> int:
        return len(self.tree.titles)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _Role.DisplayRole) -> Any:
        return self.tree.titles[section] if role == _Role.DisplayRole and section < len(self.tree.titles) else None

    def data(self, index: _Index, role: int = _Role.DisplayRole) -> Any:
        line = self.tree.lines[index.internalId()]
        text, fault = line.cells[index.column()], (line.faults or {}).get(index.column())
        if role == _Role.DisplayRole:
            return " ".join(safe_text(text[:500]).split())
        if role == _Role.ToolTipRole:
            return tip(without_flags(fault) if fault else text)
        if role == _Role.FontRole and line.is_group and not index.column():
            return self._bold
        if role == _Role.DecorationRole and fault:
            return icon("error", theme.colours.error)
        return QColor(theme.colours.error_tint) if role == _Role.BackgroundRole and fault else None


class TreeView(QTreeView):
    def __init__(self, name: str) -> None:
        super().__init__(uniformRowHeights=True)
        self.setAccessibleName(name)
        self.setSelectionMode(QTreeView.SelectionMode.NoSelection)
        self.setStyleSheet(table_style().replace("QTableView", "QTreeView") + "QTreeView::item { padding: 3px 4px; }")
        self._model = _TreeModel(self)
        self.setModel(self._model)

    def show_tree(self, tree: Tree | None) -> None:
        tree = tree or Tree((), [])
        if tree == self._model.tree:
            return
        self._model.show_tree(tree)
        self.viewport().update()
        lines = tree.lines[:_MEASURED_ROWS]
        depths: dict[int | None, int] = {None: 0}
        for at, line in enumerate(lines):
            depths[at] = depths[line.parent] + 1
        nested = any(line.parent is not None for line in tree.lines)
        self.setRootIsDecorated(nested)
        if nested:
            self.expandAll()
        width = self.fontMetrics().horizontalAdvance
        for column, title in enumerate(tree.titles):
            indent = self.indentation() * (nested and not column)
            widths = [
                width(line.cells[column][:80]) * (1.15 if line.is_group else 1)
                + depths[at] * indent
                + 22 * bool(line.faults)
                for at, line in enumerate(lines)
            ]
            self.setColumnWidth(column, min(round(max([width(title), *widths])) + 20, _WIDEST))
            self.setColumnHidden(column, not any(line.cells[column] or line.faults for line in tree.lines))
