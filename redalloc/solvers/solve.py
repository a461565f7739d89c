"""`solve`: runs the chosen methods on a problem and says what they have proven."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from redalloc.checks.checker import check
from redalloc.errors import ProblemError, quoted
from redalloc.evaluation.system import System
from redalloc.knapsack.control import Control, Stopped
from redalloc.knapsack.incumbents import TIE
from redalloc.limits import NEGLIGIBLE
from redalloc.models.measures import measure_for
from redalloc.problem.definition import Problem
from redalloc.solvers.conclusion import conclude, no_design, shortage
from redalloc.solvers.exact import best_design, priced_bound
from redalloc.solvers.found import Found
from redalloc.solvers.goals import goal_of
from redalloc.solvers.lean import lean_result
from redalloc.solvers.result import Result, design_of
from redalloc.solvers.two_phase import TwoPhase, obstacle, two_phase
from redalloc.solvers.uncertainty import ByMeans
from redalloc.tuning import DEFAULT_TUNING, Tuning

METHODS = ("both", "two-phase", "exact")
OFFSETS = {"best": (0, 1), "0": (0,), "1": (1,)}
DEFAULT_TIME_LIMIT = 30.0
_QUICK_TO_BOUND = 5000  # With more subsystems, even the search's first bound would keep a cancel waiting.


class Progress(NamedTuple):
    """How far the exact search has got. `unreliability` is None until it holds a design."""

    unreliability: float | None
    unreliability_bound: float


def solve(
    problem: Problem,
    method: str = "both",
    *,
    offset: str | int = "best",
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    cancel: Callable[[], bool] | None = None,
    progress: Callable[[Progress], None] | None = None,
    highs: bool = False,
    tuning: Tuning = DEFAULT_TUNING,
) -> Result:
    """Finds the most reliable design within the budgets or, if the problem has a goal, the cheapest that meets it.

    Args:
        problem: The system, its budgets and any goal.
        method: "exact" searches for the optimum and its proof, and "two-phase" is Hsieh's method, which proves
            nothing. "both" runs that where it applies, then the search, and gives the better design.
        offset: What Phase II first takes off each rounded count: 0, 1, or "best" to try both.
        time_limit: In seconds, or None for none. When it passes, the best design so far comes back with a bound.
        cancel: Called often. Once it returns true, the search stops as at the time limit.
        progress: Called during the search with an object that has the best `unreliability` so far, or None, and
            the `unreliability_bound`.
        highs: Runs the two phases on the HiGHS solver. The result's `two_phase` says whether it answered each.
        tuning: For the program's own tests and benchmarks. It may change in any release.

    Returns:
        The design and what is proven about it. If there is none, the `status` is "infeasible" or "unknown".

    Raises:
        ProblemError: The problem is incomplete, contradictory or past a limit, or the method does not apply to it.
    """
    if method not in METHODS:
        raise ProblemError(f"The method must be one of {', '.join(METHODS)}, not {quoted(str(method))}.")
    if str(offset) not in OFFSETS:
        raise ProblemError(f"The offset must be best, 0 or 1, not {quoted(str(offset))}.")

    measure = measure_for(problem)

    def watch(loss: float, bound: float) -> None:
        if progress:
            progress(Progress(None if loss == math.inf else measure.figure_of(loss), measure.figure_of(bound)))

    control = control_for(time_limit, cancel, tuning)
    if problem.lean:
        first, plain = time_limit and 0.6 * time_limit, replace(problem, lean=False)
        options: dict[str, Any] = {"offset": offset, "cancel": cancel, "progress": progress, "highs": highs}
        return lean_result(problem, solve(plain, method, time_limit=first, tuning=tuning, **options), control)
    control.watch = watch if progress else None
    try:
        system = System(check(problem, check_stop=control.check_late), check_stop=control.check_late)
    except Stopped as stop:
        return no_design(problem, stop.reason)
    why_not = None if method == "exact" else obstacle(problem)
    if method == "two-phase" and why_not:
        raise ProblemError(f"{why_not} Use the exact search.")
    if message := shortage(system, system.budgets):
        return Result(status="infeasible", stop_reason="proven", message=message, measure=measure.key)
    if method == "exact" or why_not:
        result = _searched(system, control)
        return _with_means(system, result, control) if system.estimates and result.subsystems else result
    run_phases = _two_phase_on_highs if highs else two_phase
    # With the exact search to follow, the two phases leave it half of a short time limit, and most of a long one.
    part = control.share(0.5).limited(tuning.effort.phase_two) if method == "both" else control.unwatched()
    steps = run_phases(system, OFFSETS[str(offset)], part)
    return _after_two_phase(system, steps, control, search_too=method == "both")


def _searched(system: System, control: Control) -> Result:
    return goal_of(system.problem).search(system, control)


def _with_means(system: System, result: Result, control: Control) -> Result:
    """Adds what the mean rates alone would have chosen, if there is time left to ask."""
    try:
        other = (
            None
            if control.reason()
            else _searched(system.at_means(), control.limited(control.tuning.effort.explanation))
        )
    except ProblemError:
        other = None
    if other is None or other.unreliability is None:
        return result
    counts = (
        other.counts,
        tuple(each.components for each in other.subsystems),
        tuple(each.count for each in other.blocks),
    )
    expected = system.measure.figure_of(system.loss(design_of(system, other)))
    return replace(result, _by_means=ByMeans(*counts, other.unreliability, expected, other.status == "optimal"))


def _two_phase_on_highs(system: System, offsets: tuple[int, ...], control: Control) -> TwoPhase:
    from redalloc.solvers.highs_phases import two_phase_on_highs  # Its libraries are slow to import.

    return two_phase_on_highs(system, offsets, control)


def control_for(
    time_limit: float | None, cancel: Callable[[], bool] | None, tuning: Tuning = DEFAULT_TUNING
) -> Control:
    if time_limit is not None and not time_limit >= 0:
        raise ProblemError(f"The time limit must be 0 or more seconds, not {time_limit}.")
    return Control(time_limit, cancel, tuning=tuning)


def _after_two_phase(system: System, steps: TwoPhase, control: Control, search_too: bool) -> Result:
    design = np.array(steps.x)
    loss = system.loss(design)
    hurried = system.size > _QUICK_TO_BOUND and control.reason() is not None
    if not search_too:
        found = Found(design, loss, 0.0 if hurried else priced_bound(system, control))
        result = conclude(
            system, found, control, steps, "negligible" if loss <= NEGLIGIBLE * system.size else "not_searched"
        )
        return replace(result, status="feasible", stop_reason="not_searched")
    if hurried:
        return conclude(system, Found(design, loss, 0.0, control.reason()), control, steps)
    # Its loss is raised a little, so that the search still meets the designs that tie with it.
    held = Found(design, loss * (1 + 4 * TIE) + 1e-305) if steps.finished else Found()
    try:
        found = best_design(system, system.budgets, control, held=held)
    except ProblemError:  # Too many options.
        found = Found(stopped="memory")
    # On a tie the two-phase design stands, unless it only adds units that gain nothing.
    tie = abs(loss - found.loss) <= TIE * loss or found.loss <= NEGLIGIBLE * system.size
    padded = found.design is not None and tie and bool((design >= found.design).all())
    if found.design is None or (loss <= found.loss * (1 + TIE) and not padded):
        found = found._replace(design=design, loss=loss)
    return conclude(system, found, control, steps)
