"""The tab with the block diagram."""

from functools import partial

from redalloc.questions.answer import Answer
from redalloc_gui.drawing.diagram import Diagram, diagram_key
from redalloc_gui.panes.follower import NO_DESIGN, Follower
from redalloc_gui.running.solver import Solver
from redalloc_gui.widgets.canvas import Canvas
from redalloc_gui.widgets.labels import label


class DiagramPane(Follower):
    def __init__(self, solver: Solver) -> None:
        super().__init__(solver)
        self.canvas, self.key = Canvas("Reliability block diagram"), label(muted=True, wrap=True)
        self.tools.addWidget(self.key, 1)
        self.arrange(self.canvas, self.canvas, self.tools, margin=6)

    def start(self, answer: Answer | None) -> None:
        drawn = answer if answer and answer.has_design else None
        self.canvas.show_figure(drawn and partial(Diagram, drawn), NO_DESIGN)
        self.key.setText(diagram_key(drawn) if drawn else "")
        self.dim(False)

    def dim(self, dimmed: bool) -> None:
        self.canvas.dim(dimmed)
