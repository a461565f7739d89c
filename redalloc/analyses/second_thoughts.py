"""What an engineer should hear before signing a design: a leaner one, a max that binds, or a price that decides it."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from redalloc.analyses.answer import Answer
from redalloc.analyses.held_back import Lift, binding_maxes
from redalloc.analyses.life_cycle import PriceRange, price_range
from redalloc.errors import ProblemError
from redalloc.knapsack.control import Control
from redalloc.solvers.lean import lean_result
from redalloc.solvers.result import Result

# They are offered unasked, so they may not take long. Merely to set up the search for a larger system would.
SECONDS, MOST_SUBSYSTEMS = 4.0, 2000


class SecondThoughts(NamedTuple):
    lean: Result | None = None
    lifts: Sequence[Lift] = ()
    prices: PriceRange | None = None


def second_thoughts(
    answer: Answer, time_limit: float | None, cancel: Callable[[], bool] | None = None
) -> SecondThoughts:
    """Only of a design that was searched for to the end. Each is a design in hand, and so true if the time runs out."""
    problem, result = answer[:2]
    if not answer.meets_goal or result.stop_reason not in ("proven", "negligible", "lean"):
        return SecondThoughts()
    if len(problem.subsystems) > MOST_SUBSYSTEMS:
        return SecondThoughts()
    control = Control(SECONDS if time_limit is None else min(time_limit, SECONDS), cancel)
    prices = price_range(problem, result, max(control.remaining / 2, 0), cancel)
    try:
        lean = result if problem.lean else lean_result(problem, result, control.share(0.5))
    except ProblemError:  # The problem has no room for a count of its units, or its goal has no lean design.
        lean = result
    lifts = binding_maxes(problem, result, max(control.remaining, 0), cancel)
    return SecondThoughts(None if lean.subsystems == result.subsystems else lean, lifts, prices)
