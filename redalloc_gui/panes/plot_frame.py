"""The place of a plot in a tab. The plot is made when first needed, since its library would hold up the first paint."""

from typing import TYPE_CHECKING

from PySide6.QtCore import Signal
from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QFrame

from redalloc_gui.drawing.plot import Plot
from redalloc_gui.widgets.labels import row_of

if TYPE_CHECKING:
    from redalloc_gui.drawing.plot_view import PlotView


class PlotFrame(QFrame):
    made = Signal(object)

    def __init__(self, name: str) -> None:
        super().__init__()
        self.plot: PlotView | None = None
        self._name, self._holder = name, row_of()
        self.setBackgroundRole(QPalette.ColorRole.Base)
        self.setAutoFillBackground(True)
        self.setMinimumHeight(120)
        self.setLayout(self._holder)

    def draw(self, plot: Plot | None) -> None:
        if self.plot is None and plot is not None:
            from redalloc_gui.drawing.plot_view import PlotView

            self.plot = PlotView()
            self.plot.setAccessibleName(self._name)
            self._holder.addWidget(self.plot)
            self.setFocusProxy(self.plot)
            self.made.emit(self.plot)
        if self.plot:
            self.plot.draw(plot)

    def dim(self, dimmed: bool) -> None:
        if self.plot:
            self.plot.dim(dimmed)
