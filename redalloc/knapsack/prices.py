"""Resource prices from the LP relaxation, by a long-step dual simplex that has one row for each resource.

A general LP solver spends longer setting up than the whole search takes. Any prices of 0 or more give a valid bound,
so nothing here has to converge for the proof to hold.
"""

import heapq
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from redalloc.knapsack.control import Control
from redalloc.knapsack.instance import Amounts, Floats, Ints, Knapsack

# A basis entry is an option (0 or more), tied in value with its group's base option, or ~j for resource j's slack.
_FEASIBLE = 1e-11  # A share of an option that is negative by less than this is rounding.


class Relaxation(NamedTuple):
    """Every design has loss >= bound + the sum of its `reduced` costs + prices . (its slack)."""

    prices: Floats
    base: Ints  # The option of least priced value in each group. Together they may break a budget.
    slack: Amounts  # What the base options leave.
    reduced: Floats
    bound: float
    split: list[int]  # The options that the LP takes a fraction of.


def relax(knapsack: Knapsack, budget: Amounts, control: Control) -> Relaxation | None:
    """Prices a narrowed knapsack. None if no blend of its options fits."""
    scale = np.maximum(budget.astype(float), 1.0)
    use = knapsack.use.astype(float, copy=False) / scale[:, None]
    limit = budget.astype(float) / scale
    prices, base = _opening(knapsack, use)
    basis = [~row for row in range(len(budget))]
    loose = set(basis)  # Slacks whose price is not yet 0, as a true basis needs.
    for _ in range(30 + 20 * len(basis)):
        step = _direction(knapsack, use, limit, base, basis, loose)
        if step is None or control.reason():
            break
        position, direction, slope = step
        move = _line_search(knapsack, use, prices, base, basis[:position] + basis[position + 1 :], direction, slope)
        if move is None:
            ray = np.maximum(direction, 0)
            if knapsack.least(ray @ use).sum() > ray @ limit * (1 + 1e-9):
                return None
            break
        length, entering = move
        loose -= {basis[position]}
        basis[position] = entering
        prices = np.maximum(prices + length * direction, 0)
        if entering < 0:
            prices[~entering] = 0
    return _certify(knapsack, budget, prices / scale, base, [entry for entry in basis if entry >= 0])


def _opening(knapsack: Knapsack, use: Floats) -> tuple[Floats, Ints]:
    """One common price that about uses up the tightest budget. Use is nearly linear in its logarithm."""
    weight = use.sum(0)
    top = float(knapsack.loss.max())
    if top == 0 or not len(use):
        return np.zeros(len(use)), knapsack.argleast(knapsack.loss)
    low = math.log(max(float(knapsack.loss.min(where=knapsack.loss > 0, initial=top)), 1e-140))
    high = math.log(top * knapsack.size) + 2
    over, under = 0.0, -1.0
    guess = (low + 2 * high) / 3
    for _ in range(14):
        price = math.exp(guess)
        base = knapsack.argleast(knapsack.loss + price * weight)
        excess = float(use.take(base, 1).sum(1).max()) - 1
        if abs(excess) < 0.3 / knapsack.size**0.5 or high - low < 0.05:
            break
        if excess > 0:
            low, over = guess, excess
        else:
            high, under = guess, excess
        if over:
            guess = low + (high - low) * min(0.9, max(0.1, over / (over - under)))
        else:
            guess = max(guess - 1 - 4 * -excess * (math.log(top * knapsack.size) + 2 - guess) / 3, (low + high) / 2)
    return np.full(len(use), price), base


def _direction(
    knapsack: Knapsack, use: Floats, limit: Floats, base: Ints, basis: list[int], loose: set[int]
) -> tuple[int, Floats, float] | None:
    """Picks the basis entry to leave. Gives its position, how the prices move, and how fast the bound rises."""
    size = len(basis)
    if not size:
        return None
    columns = np.zeros((size, size))
    members: dict[int, list[int]] = {}
    for position, entry in enumerate(basis):
        if entry < 0:
            columns[~entry, position] = 1
        else:
            group = knapsack.group.item(entry)
            columns[:, position] = use[:, entry] - use[:, base[group]]
            members.setdefault(group, []).append(position)
    try:
        inverse = np.linalg.inv(columns)
    except np.linalg.LinAlgError:
        return None
    share = (inverse @ (limit - use.take(base, 1).sum(1))).tolist()
    if loose:
        position = max((basis.index(entry) for entry in loose), key=lambda at: abs(share[at]))
        return position, inverse[position] * (1 if share[position] < 0 else -1), abs(share[position])
    norms = (inverse * inverse).sum(1).tolist()
    steepest, position, overfull = 0.0, -1, -1
    for at, value in enumerate(share):
        if value < -_FEASIBLE and value * value / norms[at] > steepest:
            steepest, position = value * value / norms[at], at
    for group, positions in members.items():
        value = sum(share[at] for at in positions) - 1
        if value > _FEASIBLE and value * value / norms[positions[0]] > steepest:
            steepest, position, overfull = value * value / norms[positions[0]], positions[0], group
    if position < 0:
        return None
    if overfull < 0:
        return position, inverse[position], -share[position]
    # The base option's own share is negative: another of its group becomes the base, and it leaves.
    base[overfull], basis[position] = basis[position], int(base[overfull])
    return position, -inverse[members[overfull]].sum(0), sum(share[at] for at in members[overfull]) - 1


def _line_search(
    knapsack: Knapsack, use: Floats, prices: Floats, base: Ints, staying: list[int], direction: Floats, slope: float
) -> tuple[float, int] | None:
    """Moves the prices until the bound stops rising, changing `base` on the way. Gives the step and who enters."""
    steps = direction.tolist()
    wall = min(
        (
            (price / -steps[row], ~row)
            for row, price in enumerate(prices.tolist())
            if steps[row] < 0 and ~row not in staying
        ),
        default=None,
    )
    value, rate, noise = np.array([prices, direction, np.abs(direction) * 1e-12]) @ use
    value += knapsack.loss
    own = base.take(knapsack.group)
    gain = rate.take(own) - rate
    rivals = (gain > noise + noise.take(own)).nonzero()[0]
    times = np.maximum(value.take(rivals) - value.take(own.take(rivals)), 0) / gain.take(rivals)
    pinned = {knapsack.group.item(entry) for entry in staying if entry >= 0}
    moved: set[int] = set()
    # An option whose group has changed its base overtakes later than first thought, so it waits in a heap.
    waiting: list[tuple[float, int, int]] = []
    arrivals = _in_order(times, rivals)
    arrival = next(arrivals, None)
    while arrival or waiting:
        if arrival and not (waiting and waiting[0][0] < arrival[0]):
            (time, option), against = arrival, -1
            arrival = next(arrivals, None)
        else:
            time, option, against = heapq.heappop(waiting)
        if wall and wall[0] <= time:
            break
        group = knapsack.group.item(option)
        current = base.item(group)
        drop = rate.item(current) - rate.item(option)
        if group in moved and against != current:
            if drop > noise.item(option) + noise.item(current):
                later = max(time, (value.item(option) - value.item(current)) / drop)
                heapq.heappush(waiting, (later, option, current))
        elif drop >= slope * (1 - 1e-12) or group in pinned:
            return time, option
        else:
            slope -= drop
            base[group] = option
            moved.add(group)
    return wall


def _in_order(times: Floats, options: Ints) -> Iterator[tuple[float, int]]:
    """Sorts lazily, since a line search seldom gets past the first few."""
    batch = 24
    while len(times):
        order = times.argpartition(batch) if len(times) > 4 * batch else np.arange(len(times))
        cut = batch if len(times) > 4 * batch else len(times)
        yield from sorted(zip(times.take(order[:cut]).tolist(), options.take(order[:cut]).tolist(), strict=True))
        times, options, batch = times.take(order[cut:]), options.take(order[cut:]), batch * 8


def _certify(knapsack: Knapsack, budget: Amounts, prices: Floats, base: Ints, split: list[int]) -> Relaxation:
    """Works out the bound from the prices alone, less an allowance for rounding."""
    own = base.take(knapsack.group)
    change = knapsack.use.take(own, 1)
    change -= knapsack.use
    reduced = knapsack.loss - knapsack.loss.take(own) - prices @ change.astype(float, copy=False)
    used = knapsack.use.take(base, 1).sum(1)
    slack = budget - used
    loss = float(knapsack.loss.take(base).sum())
    rounding = 2e-15 * (loss + float(prices @ (budget + used).astype(float)))
    bound = loss - float(prices @ slack.astype(float)) + float(knapsack.least(reduced).sum()) - rounding
    return Relaxation(prices, base, slack, np.maximum(reduced, 0), bound, split)
