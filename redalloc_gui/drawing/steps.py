"""The plots of the best failure figure against one budget: of one answer, and of the scenarios together."""

import math
from collections.abc import Iterable, Sequence
from decimal import Decimal
from functools import partial

from redalloc.analyses.answer import Answer
from redalloc.analyses.comparison import Comparison, Overlay
from redalloc.analyses.outlook import Outlook, todays_use
from redalloc.models.measures import Measure, measure_for
from redalloc.problem.definition import Problem, resource_index
from redalloc.problem.numbers import EXACT
from redalloc.problem.scenarios.definition import TODAY
from redalloc.solvers.curves import Curve
from redalloc.text.design import design_name
from redalloc.text.grids import resource_label
from redalloc_gui.drawing.axes import chance_label, linear_ticks, log_ticks, reliability_label
from redalloc_gui.drawing.plot import Band, Mark, Plot, Point, Series, plot_of

_SIL_LEVELS = 1, 2, 3, 4


def height_of(unreliability: float, nines: bool) -> float:
    """Better is higher. It is -q or -log q rather than 1 - q, which would round to 1."""
    return -math.log10(max(unreliability, 1e-305)) if nines else -unreliability


def _height_ticks(measure: Measure, nines: bool, low: float, high: float, size: float) -> dict[float, str]:
    most = max(int(size / 34), 2)
    if nines:
        least, greatest = (10 ** -min(max(end, 0), 305) for end in (high, low))
        chances = log_ticks(least, greatest, most)
    else:
        chances = linear_ticks(max(-high, 0), min(-low, 1), most)
    label = chance_label if measure.additive else reliability_label
    return {height_of(float(chance), nines): label(chance) for chance in chances}


def has_logarithm(answer: Answer, curves: Iterable[Curve]) -> bool:
    """A design that never fails has none."""
    return answer.result.unreliability != 0 and all(point.unreliability for each in curves for point in each.steps)


def budget_plot(answer: Answer, outlook: Outlook, nines: bool, growing: bool = False) -> Plot:
    """While the curve is `growing`, its last step is not drawn on to the end of the range."""
    curve, name = outlook.curve, "Best for each budget"
    if not curve.complete:
        name = name + ", sampled" if not growing else "Coarse, not proven" if curve.message else name
    start, stop = float(curve.start), float(curve.stop)
    design = [(x, q) for x, q in _design_point(answer, curve.resource) if start <= x <= stop]
    today = [(x, q) for x, q in _today_point(answer, curve.resource) if outlook.usual_range or start <= x <= stop]
    series = [
        Series(name, Mark.LINE, "accent", _stairs(curve, growing)),
        Series("Two-phase", Mark.SMALL_DOT, "warning_fill", [(float(x), q) for x, q in outlook.two_phase]),
        _target_line(answer.problem, [start, stop, *(x for x, _ in today)]),
        Series(TODAY, Mark.DIAMOND, "error", today),
        Series(design_name(answer), Mark.DOT, "text", design),
    ]
    return _plot(answer.problem, curve.resource, series, (start, stop), nines and has_logarithm(answer, [curve]))


def overlay_plot(found: Comparison, overlay: Overlay) -> Plot | None:
    """Each scenario keeps its colour whichever are drawn. Its own design is a dot on its curve."""
    drawn = [(at, case.name, case.answer) for at, case in enumerate(found.cases) if case.name in overlay.curves]
    answers = [(at, name, each._replace(today=found.today)) for at, name, each in drawn if each]
    if not answers:
        return None
    curves, first = overlay.curves, answers[0][2]
    ends = float(curves[answers[0][1]].start), float(curves[answers[0][1]].stop)
    lines, dots, seen = [], [], []
    for at, name, each in answers:
        stairs = _stairs(curves[name])
        # A scenario that only moves this budget has another's curve, which a solid line would hide.
        mark = Mark.DASHES if stairs in seen else Mark.LINE
        seen.append(stairs)
        lines.append(Series(name + ", sampled" * (not curves[name].complete), mark, at, stairs))
        dots.append(Series("", Mark.DOT, at, _design_point(each, overlay.resource)))
    today = _today_point(first, overlay.resource)
    target = _target_line(found.base, [*ends, *(x for x, _ in today)])
    series = [*lines, target, Series(TODAY, Mark.DIAMOND, "error", today), *dots]
    nines = all(has_logarithm(each, curves.values()) for _, _, each in answers)
    return _plot(first.problem, overlay.resource, series, ends, nines)


def _stairs(curve: Curve, growing: bool = False) -> list[Point]:
    xs = [max(float(point.budget), float(curve.start)) for point in curve.steps]
    ends = [*xs[1:], *(xs[-1:] if growing or not xs else [float(curve.stop)])]
    return [(x, point.unreliability) for point, *both in zip(curve.steps, xs, ends, strict=True) for x in both]


def _design_point(answer: Answer, resource: str) -> list[Point]:
    result = answer.result
    return [(float(each.used), result.unreliability or 0.0) for each in result.resources if each.name == resource]


def _today_point(answer: Answer, resource: str) -> list[Point]:
    used, result = todays_use(answer, resource), answer.today and answer.today.result
    return [] if used is None or not result else [(float(used), result.unreliability or 0.0)]


def _target_line(problem: Problem, xs: Sequence[float]) -> Series:
    target = problem.goal and problem.goal.target
    points = [(x, float(EXACT.subtract(1, target))) for x in (min(xs), max(xs))] if isinstance(target, Decimal) else []
    return Series("Target", Mark.DASHES, "good", points)


def _plot(problem: Problem, resource: str, series: Sequence[Series], across: Point, nines: bool) -> Plot:
    """The series come with failure figures, which become heights."""
    measure, label = measure_for(problem), resource_label(problem.resources[resource_index(problem, resource)])
    raised = [
        each._replace(points=[(x, height_of(q, nines)) for x, q in each.points if q or not nines]) for each in series
    ]
    bands = [
        Band(f"SIL {level}", height_of(10.0**-level, nines), height_of(10.0 ** -(level + 1), nines))
        for level in _SIL_LEVELS * measure.additive
    ]
    return plot_of(raised, across, (f"Budget of {label}", measure.label), partial(_height_ticks, measure, nines), bands)
