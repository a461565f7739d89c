"""The dynamic programme: every way to depart from the base design at a reduced cost of theta or less.

Idea: meet in the middle. One half grows from the moves of low reduced cost and one from those of high reduced cost,
so each holds about the square root of what a single list would.
Invariant: a state is dropped only if it cannot fit, cannot end within theta, or is dominated.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from redalloc.knapsack.control import Control
from redalloc.knapsack.dominance import undominated
from redalloc.knapsack.instance import Amounts, Floats, Ints

# A table has a column for each move or state, and these rows: reduced cost, change in loss, then change in each use.
Table = NDArray[Any]
COST, LOSS, USE = 0, 1, 2

_FIRST_COLUMNS = 256  # Enough for most first cores, so that their tables never have to grow.


class TooManyStates(Exception):
    pass


class Stage(NamedTuple):
    """Moves of which at most one is taken. `options` lists what each column stands for."""

    table: Table
    options: list[list[int]]


def stages_of(moves: Table, options: Ints, groups: Ints, theta: float, bundle_from: int) -> list[Stage]:
    """One stage for each group, the cheapest first. The moves come in order of group."""
    costs, names = moves[COST].tolist(), options.tolist()
    runs: dict[int, list[int]] = {}
    for column, group in enumerate(groups.tolist()):
        runs.setdefault(group, []).append(column)
    ranked = sorted((min(costs[column] for column in run), run) for run in runs.values())
    # No two moves that each cost more than half of theta go together, so their groups share a stage.
    high = [column for cost, run in ranked if 2 * cost > theta for column in run]
    low = [run for cost, run in ranked if 2 * cost <= theta]

    def stage(run: list[int]) -> Stage:
        return Stage(moves.take(run, 1), [[names[column]] for column in run])

    stages = [stage(run) for run in low]
    if len(stages) > bundle_from:
        stages = _bundled(stages, theta)
    return [*stages, stage(high)] if high else stages


def _bundled(stages: list[Stage], theta: float) -> list[Stage]:
    """Identical groups differ only in how many of them move, so 1, 2, 4, ... of them move as one."""
    identical: dict[tuple[Any, ...], list[Stage]] = {}
    for stage in stages:
        identical.setdefault(tuple(stage.table.ravel().tolist()), []).append(stage)
    result = []
    for alike in identical.values():
        table = alike[0].table
        ranked = sorted(range(table.shape[1]), key=table[COST].__getitem__)
        # A bundle can make only its cheapest move, so as many groups as could afford another one stay on their own.
        whole = 0
        if len(ranked) > 1:
            second = table[COST, ranked[1]]
            whole = len(alike) if second * len(alike) <= theta else int(theta / second) + 1
        result += alike[:whole]
        rest, size = alike[whole:], 1
        while rest:
            bundle, rest, size = rest[:size], rest[size:], size * 2
            options = [option for stage in bundle for option in stage.options[ranked[0]]]
            result.append(Stage(table[:, ranked[:1]] * len(bundle), [options]))
    return sorted(result, key=lambda stage: stage.table[COST].min())


class _Growth(NamedTuple):
    """From `first` on, each state is its parent plus a move of the stage. With no stage, only the parents were kept."""

    first: int
    parent: Ints
    move: Ints
    stage: Stage | None


class Half:
    """The states that some of the stages reach, with the trail back to the options behind each.

    Late stages add few states to many, so the table has spare columns to grow into.
    """

    def __init__(self, rows: int, dtype: Any, thin_at: int) -> None:
        self._store: Table = np.zeros((rows, _FIRST_COLUMNS), dtype)
        self.table: Table = self._store[:, :1]
        self.trail_size = 0
        self.thin_at = thin_at
        self.compare_at = 0
        self._trail: list[_Growth] = []

    def __len__(self) -> int:
        return self.table.shape[1]

    def extend(self, stage: Stage, theta: float, max_states: int) -> None:
        held = self.table.shape[1]
        if held * stage.table.shape[1] > 40 * max_states:
            raise TooManyStates
        affordable = self.table[COST] <= theta - stage.table[COST, :, None]
        if held + affordable.size > max_states and held + np.count_nonzero(affordable) > max_states:
            raise TooManyStates
        move, parent = np.divmod(affordable.ravel().nonzero()[0], held)
        end = held + len(move)
        if end > self._store.shape[1]:
            self._store = np.empty((len(self._store), min(3 * end, max_states)), self._store.dtype)
            self._store[:, :held] = self.table
        np.add(self._store.take(parent, 1), stage.table.take(move, 1), out=self._store[:, held:end])
        self.table = self._store[:, :end]
        self._trail.append(_Growth(held, parent, move, stage))
        self.trail_size += len(move)

    def keep(self, states: Ints) -> None:
        self.table = self._store = self._store.take(states, 1)
        self._trail.append(_Growth(0, states, states, None))
        self.trail_size += len(states) // 2

    def drop_dominated(self) -> None:
        self.keep(undominated(self.table[USE:], self.table[LOSS].astype(float, copy=False)))

    def columns(self, states: Ints) -> Table:
        return self._store.take(states, 1)

    def options_of(self, state: int) -> list[int]:
        options = []
        for first, parent, move, stage in reversed(self._trail):
            if state >= first:
                if stage:
                    options += stage.options[move.item(state - first)]
                state = parent.item(state - first)
        return options


def build_halves(
    stages: list[Stage], slack: Amounts, prices: Floats, theta: float, max_states: int, control: Control
) -> tuple[Half, Half]:
    """The low half and the high half. Either is empty if no design lies within theta."""
    first_thinning = control.tuning.core.first_thinning
    low, high = (Half(USE + len(slack), slack.dtype, first_thinning) for _ in range(2))
    first, last = 0, len(stages)
    reach: Amounts | None = None
    while first < last and len(low) and len(high):
        if len(low) <= len(high):
            half, other, stage, first = low, high, stages[first], first + 1
        else:
            half, other, stage, last = high, low, stages[last - 1], last - 1
        half.extend(stage, theta, max_states)
        control.charge(len(half) // 2 + 200)
        if len(half) > first_thinning or not (last - first) % 64:
            control.check()
        if len(half) > half.thin_at:
            if reach is None:
                uses = [each.table[USE:] for each in stages]
                reach = np.array([(use.min(1, initial=0), use.max(1, initial=0)) for use in uses])
            least, most = reach[first:last].sum(0)
            before = len(half)
            left = slack[:, None] - half.table[USE:]
            fits = (left >= (least + other.table[USE:].min(1))[:, None]).all(0)
            wasted = np.maximum((left - (most + other.table[USE:].max(1))[:, None]).astype(float, copy=False), 0)
            half.keep((fits & (half.table[COST] + prices @ wasted <= theta)).nonzero()[0])
            if (compared := len(half)) > half.compare_at:
                control.check()
                half.drop_dominated()
                # The share of states that are beaten grows about as their number does. Wait until it is a fifth.
                beaten = (compared - len(half) + 3) / compared
                half.compare_at = int(compared * 0.2 / beaten) if beaten < 0.02 else 0
            control.check()
            # Thinning takes as long as several stages, so it is put off for longer when it has removed little.
            half.thin_at = max(first_thinning, int(len(half) * (1.7 if len(half) < 0.8 * before else 12)))
        if half.trail_size > 20 * max_states:
            raise TooManyStates
    return low, high
