"""R(t) of the chosen design, beside that of the minimum design and today's."""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from redalloc.analyses.answer import Answer
from redalloc.analyses.today import unlike
from redalloc.evaluation.designs import lightest_design
from redalloc.evaluation.life import Survival
from redalloc.evaluation.system import System
from redalloc.knapsack.control import Control, Stopped
from redalloc.knapsack.instance import Ints
from redalloc.solvers.result import system_and_design

_POINTS, _LONG_BEFORE = 161, -1e9  # The latter is a logarithm of hours.
_LAST_LOSS = -math.log(0.1)


class OverTime(NamedTuple):
    """The failure probability of each design at each of `hours`, which hold 0 and the mission time.

    A part that has only a probability keeps it at all times. A design that is missing is None.
    """

    hours: tuple[float, ...]
    mission_time: float
    chosen: tuple[float, ...]
    minimum: tuple[float, ...] | None
    today: tuple[float, ...] | None


def over_time(answer: Answer, cancel: Callable[[], bool] | None = None) -> OverTime | None:
    """None with no time data, or if it is cancelled."""
    try:
        return _over_time(answer, partial(Survival.of, hold_constant=True, check_stop=Control(None, cancel).check))
    except Stopped:
        return None


def _over_time(answer: Answer, survival_of: Callable[[System, Ints], Survival | None]) -> OverTime | None:
    """It runs until the chosen design's reliability is 0.1, and past the mission."""
    if not answer.has_design:
        return None
    system, design = system_and_design(answer.problem, answer.result)
    chosen, time = survival_of(system, design), system.model.mission_time
    if chosen is None or time is None:
        return None
    mission, log_end = float(time), chosen.log_time_at(_LAST_LOSS)
    # However long the design lasts, the mission must stay in sight.
    end = min(max(math.exp(min(log_end, 600)) if log_end else 0, 1.25 * mission), 40 * mission)
    early = np.linspace(0, mission, _POINTS // 4)
    hours = np.unique(np.concatenate([early, np.linspace(0, end, _POINTS), np.geomspace(mission / 1000, mission, 16)]))

    def trace(survival: Survival | None) -> tuple[float, ...] | None:
        if survival is None:
            return None
        # At the start only the one-shot parts can have failed, which is so too long before any other does.
        return tuple((0.0 - np.expm1(-survival.losses(np.append(_LONG_BEFORE, np.log(hours[1:]))))).tolist())

    minimum = survival_of(system, lightest_design(system, system.budgets))
    today = answer.today
    own = None
    if today and today.result and not unlike(today.problem, answer.problem):
        own = survival_of(*system_and_design(today.problem, today.result))
    return OverTime(tuple(hours.tolist()), mission, trace(chosen) or (), trace(minimum), trace(own))
