"""The priced options of a long series with copies at the top level, whose whole front would be far too large.

Idea: the loss of c copies is a convex function of one copy's, so it lies above each tangent. Along a tangent the
value is a sum over the members, which gives each member's options a reduced cost, as in a flat series.
Invariant: every option whose value is within `request.theta` of `request.floor` is listed or dominated.
"""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from redalloc.knapsack.dominance import undominated
from redalloc.knapsack.instance import Amounts, Floats, Ints, Knapsack, spans
from redalloc.models.formulas import copies_loss, copies_slope
from redalloc.models.rules import Redundancy
from redalloc.solvers.options.option_sets import OptionRequest, OptionSet, Slot, union

_SPREAD = 24  # Corners of the hull that are listed beside the best, for the next prices to choose among.


class _Hull(NamedTuple):
    """The corners of the lower hull of one copy's loss against its spend. Each moves one member to one option."""

    loss: Floats
    spend: Floats
    start: Ints
    member: Ints
    option: Ints

    def choice(self, corner: int) -> Ints:
        choice = self.start.copy()
        choice[self.member[:corner]] = self.option[:corner]
        return choice


def long_series_options(
    option_sets: Sequence[OptionSet],
    rules: Redundancy,
    counts: range,
    slot: Slot,
    max_use: Amounts,
    request: OptionRequest,
) -> OptionSet:
    assert request.prices is not None
    option_sets = [each.take((each.loss < np.inf).nonzero()[0]) for each in option_sets]
    if not all(len(each.loss) for each in option_sets):
        return option_sets[0].take(np.zeros(0, np.intp))
    group = spans(np.array([len(each.loss) for each in option_sets]))[0]
    losses, uses = np.concatenate([each.loss for each in option_sets]), np.hstack([each.use for each in option_sets])
    members = Knapsack(len(option_sets), group, losses, uses)
    spend = request.prices @ uses.astype(float, copy=False)
    hull = _hull(members, spend)

    def whole(choices: Ints) -> OptionSet:
        parts = [each.part(row - start) for each, row, start in zip(option_sets, choices, members.starts, strict=True)]
        return OptionSet.of(losses[choices].sum(0), uses[:, choices].sum(1), *parts)

    def copied(single: OptionSet, count: int) -> OptionSet:
        every, copies = np.arange(len(single.loss)), np.full(len(single.loss), count)
        return OptionSet.of(
            copies_loss(rules, single.loss, copies), single.use * count, single.part(every), (slot, copies)
        )

    tangents = [_best_tangent(hull, rules, count) for count in counts]
    request.floor = floor = min(bound for bound, _, _ in tangents)
    found = []
    for count, (bound, slope, corner) in zip(counts, tangents, strict=True):
        # Corners on both sides of the best one let the next round's prices move either way.
        reach = np.geomspace(1, len(hull.loss), _SPREAD // 2).astype(np.intp)
        spread = np.linspace(0, len(hull.loss), _SPREAD).astype(np.intp) if request.sample_only else corner
        corners = np.unique(np.clip(np.hstack([corner - reach, corner + reach, corner, spread]), 0, len(hull.loss) - 1))
        found.append(copied(whole(np.array([hull.choice(each) for each in corners.tolist()]).T), count))
        if request.theta and bound <= floor + request.theta:
            value = slope * losses + count * spend
            reduced = value - members.least(value).take(group)
            single, covered = _within(
                option_sets, members, reduced, floor + request.theta - bound, max_use // count, request
            )
            request.theta = min(request.theta, bound + covered - floor) if covered < np.inf else request.theta
            found.append(copied(single, count))
    return union(found)


def _hull(members: Knapsack, spend: Floats) -> _Hull:
    order = np.lexsort((members.loss, spend, members.group))
    losses, spends, starts, moves = members.loss.tolist(), spend.tolist(), [], []
    for member, options in enumerate(np.split(order, members.starts[1:])):
        chain: list[tuple[float, int]] = []  # What each corner spends for each unit of loss that it saves.
        for option in options.tolist():
            if chain and losses[option] >= losses[chain[-1][1]]:
                continue
            rate = -np.inf
            while chain:
                last_rate, last = chain[-1]
                rate = (spends[option] - spends[last]) / (losses[last] - losses[option])
                if rate > last_rate:
                    break
                chain.pop()
            chain.append((rate, option))
        starts.append(chain[0][1])
        moves += [(rate, member, before, option) for (_, before), (rate, option) in itertools.pairwise(chain)]
    moves.sort()
    moved, old, new = np.array([move[1:] for move in moves], np.intp).reshape(-1, 3).T
    start = np.array(starts)
    end = start.copy()
    end[moved] = new
    # Losses are summed from the small end, so that no digit is lost.
    loss = np.append(members.loss[old] - members.loss[new], members.loss[end].sum())[::-1].cumsum()[::-1]
    return _Hull(loss, np.append(spend[start].sum(), spend[new] - spend[old]).cumsum(), start, moved, new)


def _best_tangent(hull: _Hull, rules: Redundancy, count: int) -> tuple[float, float, int]:
    """A value that no option with this many copies is below, the slope that gives it, and the best corner."""
    corner = int((copies_loss(rules, hull.loss, np.full(len(hull.loss), count)) + count * hull.spend).argmin())
    near = hull.loss[max(corner - 1, 0) : corner + 2]
    points = np.interp(np.linspace(0, len(near) - 1, 33), np.arange(len(near)), near)
    copies = np.full(len(points), count)
    height, slope = copies_loss(rules, points, copies), copies_slope(rules, points, copies)
    rest = (slope[:, None] * hull.loss + count * hull.spend).min(1)
    bounds = height - slope * points + rest - 2e-13 * (height + rest)
    best = int(bounds.argmax())
    return float(bounds[best]), float(slope[best]), corner


def _within(
    option_sets: Sequence[OptionSet],
    members: Knapsack,
    reduced: Floats,
    gap: float,
    max_use: Amounts,
    request: OptionRequest,
) -> tuple[OptionSet, float]:
    """The designs of one copy whose reduced costs add up to the gap or less, and a lower gap if thinning left one."""
    covered, rows = np.inf, np.split(np.arange(len(reduced)), members.starts[1:])
    rows = [row[reduced[row] <= gap] for row in rows]
    least = np.array([members.use[:, row].min(1) for row in rows])
    spare = max_use - least.sum(0)
    state = OptionSet.of(np.zeros(1), np.zeros((len(max_use), 1), max_use.dtype))
    cost = np.zeros(1)
    # The members with costly moves come first, which keeps the lists short for longest.
    for member in sorted(range(len(rows)), key=lambda at: -np.sort(reduced[rows[at]])[1:2].sum(initial=0) or -np.inf):
        request.control.check()
        row, spare = rows[member], spare + least[member]
        row = row[reduced[row].argsort()]
        lengths = reduced[row].searchsorted(gap - cost, "right")
        while lengths.sum() > 8 * request.width and gap > 0:
            covered = gap = gap * 0.8 if gap < np.inf else float(cost.max() + reduced[row[-1]])
            gap = covered = gap if gap > 1e-300 else 0.0
            lengths = reduced[row].searchsorted(gap - cost, "right")
        parent, place = spans(lengths)
        option = row.take(place)
        loss, use = (
            state.loss.take(parent) + members.loss.take(option),
            state.use.take(parent, 1) + members.use.take(option, 1),
        )
        cost = cost.take(parent) + reduced.take(option)
        kept = (use <= spare[:, None]).all(0).nonzero()[0]
        if len(kept) > 50 and len(row) > 1:
            kept = kept.take(undominated(use.take(kept, 1), loss.take(kept)))
        if len(kept) > request.width:
            order = cost.take(kept).argpartition(request.width)
            covered = gap = float(cost[kept[order[request.width]]])
            kept = kept.take(order[: request.width])
        picked = option_sets[member].part(option.take(kept) - members.starts[member])
        state, cost = (
            OptionSet.of(loss.take(kept), use.take(kept, 1), state.part(parent.take(kept)), picked),
            cost.take(kept),
        )
    return state, covered
