"""What a report is made of, and the searches that its sections need."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from redalloc import Problem, ProblemError, __version__
from redalloc.analyses import topics
from redalloc.analyses.answer import Answer, Settings
from redalloc.analyses.comparison import Overlay, overlay
from redalloc.analyses.life_cycle import totals_along_the_curve
from redalloc.analyses.next_steps import WORTH_HAVING, NextStep, next_steps
from redalloc.analyses.outlook import CurveRequest, Outlook, outlook
from redalloc.analyses.over_time import OverTime, over_time
from redalloc.analyses.review import Review, review_of
from redalloc.analyses.sensitivity import USUAL_FACTOR, Sensitivity, sensitivity
from redalloc.evaluation.life_cycle import LifeCycle
from redalloc.models.measures import measure_for
from redalloc.solvers.two_phase import obstacle
from redalloc.text.grids import Grid
from redalloc_gui.drawing.figure import Figure

WIDTH = 660  # Of an A4 page's text, in pixels at 96 to the inch.
PROGRAM = f"RedAlloc {__version__}"
PHASE_ROWS = 36  # With their key, as many as fill a page.
_SECONDS_FOR_EACH_PART = 20.0
SECTIONS = {
    "scenarios": "Scenarios side by side",
    "life_cycle": "Life-cycle cost",
    "diagram": "Reliability block diagram",
    "curve": "What more budget would buy",
    "design": "Design",
    "working": "Equations and working",
    "output": "Levels of output",
    "life": "Life over time, or outages",
    "risk": "Risk from uncertain failure rates",
    "sensitivity": "Sensitivity to the failure data",
    "proof": "Proof status",
    "assumptions": "Assumptions",
    "two_phase": "Two-phase steps",
    "inputs": "Inputs",
}


class Text(NamedTuple):
    """`style` is title, figure, heading, label, body, point or note."""

    style: str
    text: str


Block = Text | Grid | Figure


class View(NamedTuple):
    """The user's choices in the window, which the report follows."""

    curve: CurveRequest = CurveRequest()
    nines: bool = True
    factor: float = USUAL_FACTOR
    author: str = ""
    revision: str = ""
    sections: tuple[str, ...] = tuple(SECTIONS)
    all_phases: bool = False


class Findings(NamedTuple):
    review: Review
    view: View
    outlook: Outlook | None = None
    overlay: Overlay | None = None
    steps: Sequence[NextStep] = ()
    sensitivity: Sensitivity | None = None
    over_time: OverTime | None = None
    totals: Sequence[LifeCycle] = ()

    @property
    def answer(self) -> Answer:
        return self.review.answer


def sections_for(base: Problem, problem: Problem) -> list[str]:
    """Those that can apply to the problem, which is the base or one of its scenarios."""
    applies = {
        "scenarios": bool(base.scenarios),
        "life_cycle": topics.has_life_cycle(problem),
        "curve": topics.has_curve(problem) and not topics.has_life_cycle(problem),
        "working": measure_for(problem).additive,
        "output": topics.has_output(problem),
        "life": topics.has_life(problem),
        "risk": topics.has_risk(problem),
        "sensitivity": topics.has_search(problem),
        "two_phase": topics.has_search(problem) and not obstacle(problem),
    }
    return [key for key in SECTIONS if applies.get(key, True)]


def gather(
    found: Answer | Review, settings: Settings, view: View, cancel: Callable[[], bool] | None = None
) -> Findings:
    """An answer alone is taken as that to the base."""
    review = found if isinstance(found, Review) else review_of(found, settings, cancel)
    answer, limit = review.answer, min(settings.time_limit or _SECONDS_FOR_EACH_PART, _SECONDS_FOR_EACH_PART)
    (problem, result), curve, curves = answer[:2], None, None
    wanted = set(view.sections).intersection(sections_for(review.comparison.base, problem))
    if problem.resources:
        row, ends = view.curve.for_answer(answer)
        if "scenarios" in wanted:
            curves = overlay(review.comparison, problem.resources[row].name, limit, cancel)
        try:
            if "curve" in wanted:
                curve = outlook(answer, row, ends, offset=settings.offset, time_limit=limit, cancel=cancel)
        except ProblemError as error:
            if result.status != "evaluated":  # There, one budget alone may not be enough to limit every count.
                raise ProblemError(f"The curve cannot be drawn. {error}") from error
    searched = answer.has_searched_design
    swings = sensitivity(problem, result, view.factor, limit, cancel) if searched and "sensitivity" in wanted else None
    has_steps = searched and curve and topics.has_next_steps(problem)
    steps = next_steps(problem, result, limit, cancel, WORTH_HAVING) if has_steps else []
    lives = over_time(answer, cancel) if "life" in wanted else None
    totals = totals_along_the_curve(answer, limit, cancel) if result.life_cycle and "life_cycle" in wanted else []
    return Findings(review, view, curve, curves, steps, swings, lives, totals)
