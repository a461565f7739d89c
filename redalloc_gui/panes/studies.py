"""The tabs that only some kinds of study have: the life-cycle cost, and the levels of output."""

from redalloc.analyses.answer import Answer
from redalloc.analyses.life_cycle import PriceRange, price_range, totals_along_the_curve
from redalloc.evaluation.life_cycle import LifeCycle
from redalloc.solvers.result import Result
from redalloc.text.decision import price_line
from redalloc.text.facts import output_grid, output_line
from redalloc.text.grids import Grid
from redalloc_gui.drawing.totals import totals_plot
from redalloc_gui.panes.follower import CANCELLED, NO_DESIGN, WORKING, Follower
from redalloc_gui.panes.plot_frame import PlotFrame
from redalloc_gui.running.solver import Solver
from redalloc_gui.widgets.labels import label
from redalloc_gui.widgets.table_view import TableView
from redalloc_gui.widgets.tables import GridModel

_NO_LEVELS = "Levels of output need known failure rates, and every demand in the system's own series."


class LifeCyclePane(Follower):
    def __init__(self, solver: Solver) -> None:
        super().__init__(solver)
        self.frame, self.prices = PlotFrame("Life-cycle cost against purchase cost"), label(wrap=True)
        self.arrange(self.frame, self.frame, self.prices, margin=6)
        self.worker.done.connect(self._finish)
        self.worker.refused.connect(self._refuse)

    def start(self, answer: Answer | None) -> None:
        if answer is None or answer.result.life_cycle is None:
            self._refuse(NO_DESIGN)
            return
        limit = self.solver.settings.time_limit
        self.prices.setText(self.prices.text() if self.frame.plot and self.frame.plot.shown else WORKING)
        self.worker.start(
            lambda cancel, _: (totals_along_the_curve(answer, limit, cancel), price_range(*answer[:2], limit, cancel))
        )

    def dim(self, dimmed: bool) -> None:
        self.frame.dim(dimmed)
        self.prices.setEnabled(not dimmed)

    def show_cancelled(self) -> None:
        self._refuse(CANCELLED)

    def _refuse(self, why: object) -> None:
        self.frame.draw(None)
        self.prices.setText(str(why))

    def _finish(self, found: tuple[list[LifeCycle], PriceRange | None]) -> None:
        assert self.answer is not None
        self.frame.draw(totals_plot(self.answer, found[0]))
        self.prices.setText(price_line(self.answer, found[1]))
        self.dim(False)


class OutputPane(Follower):
    def __init__(self, solver: Solver) -> None:
        super().__init__(solver)
        self.summary, self.model = label(wrap=True), GridModel()
        self.view = TableView(self.model, "The chance of each level of output", stretch=-1)
        self.arrange(self.view, self.summary, self.view, margin=6)
        self.worker.done.connect(self._finish)

    def start(self, answer: Answer | None) -> None:
        if answer is None or not answer.has_design:
            self.summary.setText(NO_DESIGN)
            self.model.show(Grid(0, []))
        else:
            self.worker.start(lambda *_: answer.result.output and answer.result)

    def dim(self, dimmed: bool) -> None:
        self.model.dim(dimmed)
        self.summary.setEnabled(not dimmed)

    def show_cancelled(self) -> None:
        self.summary.setText(CANCELLED)

    def _finish(self, result: Result | None) -> None:
        self.summary.setText(output_line(result) if result else _NO_LEVELS)
        self.model.show(output_grid(result) if result else Grid(0, []))
        self.dim(False)
