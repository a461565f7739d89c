"""The convex relaxation of a network's design, which picks the distributions that `jensen` turns into bounds.

Each member that is still open takes a mixture of its options. Its chances of failing and of working are their geometric
means, and then the logarithm of the network's failure probability is convex. A primal-dual interior point method
minimises it within the budget left, for several part-built designs at once. Nothing here has to converge for the
bounds to hold: any distribution and any prices give a valid one.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from redalloc.knapsack.control import Control
from redalloc.knapsack.instance import Floats, Ints
from redalloc.solvers.network.members import Stage
from redalloc.structure.bdd import FAILS, WORKS

TINY = 1e-300  # Stands for a chance of 0 where its logarithm is taken.
_LEAST_WEIGHT, _LEAST_CHANCE = 1e-50, 1e-250  # Their product does not underflow, so every open node can still fail.


class Failures(NamedTuple):
    """A distribution over the paths that lead to FAILS, with a column for each part-built design."""

    flow: list[Floats]  # For each level, the chance of passing through each node.
    goes_down: list[Floats]  # And of taking its down arc from there.
    totals: list[Floats]  # The weight of all the paths from each node to FAILS.
    down: Floats  # A row for each level: the chance that its member matters on the path, and has failed.
    up: Floats  # The chance that it matters, and works.
    both_down: Floats  # By design, the chance that each pair of members are down in that sense.
    log_total: Floats  # The logarithm of the failure probability, under the weights that gave this distribution.


def failures(stages: Sequence[Stage], chances: Floats, fails: Floats, works: Floats, control: Control) -> Failures:
    """How the network fails, given that it does, when the members have these weights for failing and for working."""
    count, designs = fails.shape
    total = np.zeros((2, designs))
    total[FAILS] = 1
    goes_down, totals = [], []
    for stage, fail, work in zip(stages[::-1], np.maximum(fails[::-1], _LEAST_WEIGHT), works[::-1], strict=True):
        if_down = total.take(stage.level.down, 0)
        down = if_down * fail
        either = down + total.take(stage.level.up, 0) * work
        either[WORKS] = 1
        goes_down.append(down / either * stage.matters)
        total = np.maximum(np.where(stage.matters, either, if_down), _LEAST_CHANCE)
        total[WORKS] = 0
        totals.append(total)
    goes_down.reverse()
    start = chances * total
    start[FAILS] = 0
    start[WORKS + 1 :] += TINY
    scale = start.sum(0)
    # Beside the flow goes, for each earlier member, the part of the flow on which that member was down.
    carried, flow = (start / scale)[:, None], []
    both, passing = np.zeros((count, count, designs)), np.empty((count, designs))
    for at, (stage, share) in enumerate(zip(stages, goes_down, strict=True)):
        if carried.size > 20_000:
            control.check()
        flow.append(carried[:, 0].copy())
        arcs = np.zeros((2, stage.nodes, at + 2, designs))
        np.multiply(carried, share[:, None], out=arcs[0, :, :-1])
        np.subtract(carried, arcs[0, :, :-1], out=arcs[1, :, :-1])
        arcs[0, :, -1] = arcs[0, :, 0]
        both[at, : at + 1] = arcs[0, :, 1:].sum(0)
        passing[at] = stage.matters[:, 0] @ flow[-1]
        if at + 1 < count:
            carried = stage.passed_on(arcs.reshape(2 * stage.nodes, -1)).reshape(-1, at + 2, designs)
    both = both.transpose(2, 0, 1)
    down = both.diagonal(0, 1, 2).T
    both = np.maximum(both, both.transpose(0, 2, 1))
    return Failures(flow, goes_down, totals[::-1], down, np.maximum(passing - down, 0), both, np.log(scale))


def capped_logs(fails: Floats, works: Floats, down: Floats, up: Floats) -> tuple[Floats, Floats]:
    """The logarithms of the chances of failing and of working that stand for an option in a bound.

    A network is no worse for a better member, so any lower chance of failing may stand in. The one that makes
    down × ln q + up × ln(1 − q) greatest is the option's own or down / (down + up), whichever is less.
    """
    both = down + up + 2 * TINY
    return np.log(np.minimum(fails + TINY, (down + TINY) / both)), np.log(np.maximum(works, (up + TINY) / both))


class Fit(NamedTuple):
    """The logarithms of each member's weights for failing and for working, and the prices, with the bound they give."""

    bound: Floats
    log_fails: Floats
    log_works: Floats
    prices: Floats

    def or_better(self, other: "Fit") -> "Fit":
        higher = other.bound > self.bound
        return Fit(*(np.where(higher, new, old) for old, new in zip(self, other, strict=True)))


def relax(
    stages: Sequence[Stage], choices: Sequence[Ints], chances: Floats, left: Floats, control: Control
) -> tuple[Failures, Floats]:
    """The distribution and the prices for each column of `chances` and `left`, from these options of each stage."""
    tuning, method = control.tuning.network, _InteriorPoint(stages, choices, chances, left)
    best = method.measure(control)
    for _ in range(tuning.newton_steps):
        control.check()
        control.charge(method.work_a_step)
        if not method.step():
            break
        best = best.or_better(method.measure(control))
        if np.median(method.products) < tuning.relaxation_gap:
            break
    return failures(
        stages, chances, np.exp(best.log_fails), np.exp(best.log_works), control
    ), best.prices / method.scale


class _InteriorPoint:
    """Arrays have a column for each part-built design, and a row for each option, member or resource.

    The primal variables are each option's share `mix` of its member, and each budget's `spare`. The dual variables are
    the options' `reduced` costs, the `prices`, and the members' `log_fails`. The last agree with the mixtures only in
    the end, since the distribution would otherwise swing from one cut of the network to another at each step.
    """

    def __init__(self, stages: Sequence[Stage], choices: Sequence[Ints], chances: Floats, left: Floats) -> None:
        self._stages, self._chances, chosen = stages, chances, list(zip(stages, choices, strict=True))
        count, designs, sizes = len(stages), left.shape[1], np.array([len(each) for each in choices])
        self._member, self._firsts = np.arange(count).repeat(sizes), sizes.cumsum() - sizes
        self._sums = (self._member == np.arange(count)[:, None]).astype(float)
        self._fails = np.concatenate([stage.fails.take(each) for stage, each in chosen])[:, None]
        self._works = np.concatenate([stage.works.take(each) for stage, each in chosen])[:, None]
        self.scale = np.maximum(left.max(1), 1)[:, None]
        self._use = use = np.hstack([stage.extra.take(each, 1) for stage, each in chosen]).astype(float) / self.scale
        self._left = left / self.scale + 1e-4  # A budget of 0 has no interior.
        self._use_sums = (self._sums[:, None] * use).reshape(-1, use.shape[1])
        self._use_pairs = (use[:, None] * use).reshape(-1, use.shape[1])
        self.work_a_step = (
            3000 + 400 * count + designs * (use.shape[1] + sum(each.nodes for each in stages) * count // 20)
        )

        # The start leans towards the light options, to be near the budget. The barrier's weights make it central.
        mix = 1 / (1 + count * (use.T @ (1 / self._left))) ** 2
        self._mix = self._barrier = mix / self._each(self._sums @ mix)
        self._spare = 0.15 * self._left
        self._prices, self._reduced = 1.5 / self._spare, np.full(mix.shape, 1.5)
        self._down = self._up = np.ones((count, designs))
        self._log_fails: Floats | None = None
        self._last_step = np.ones(designs)

    def _each(self, by_member: Floats) -> Floats:
        return by_member.take(self._member, 0)

    @property
    def products(self) -> Floats:
        """The duality gap, once the equations hold."""
        return (self._mix * self._reduced).sum(0) + (self._prices * self._spare).sum(0)

    def measure(self, control: Control) -> Fit:
        """Works out the distribution at the present point, and each option's value under it."""
        log_fail, log_work = capped_logs(self._fails, self._works, self._each(self._down), self._each(self._up))
        mean_fail, log_works = self._sums @ (self._mix * log_fail), self._sums @ (self._mix * log_work)
        self._log_fails = log_fails = mean_fail if self._log_fails is None else self._log_fails
        paths = failures(self._stages, self._chances, np.exp(log_fails), np.exp(log_works), control)
        self._down, self._up, self._both_down = paths.down, paths.up, paths.both_down
        value = self._each(paths.down) * log_fail + self._each(paths.up) * log_work + self._use.T @ self._prices
        least = np.minimum.reduceat(value, self._firsts)
        self._value, self._log_fail, self._mismatch = value - self._each(least), log_fail, mean_fail - log_fails
        gain = (least - paths.down * log_fails - paths.up * log_works).sum(0) - (self._prices * self._left).sum(0)
        return Fit(np.nan_to_num(paths.log_total + gain, nan=-np.inf), log_fails, log_works, self._prices)

    def step(self) -> bool:
        """Newton's step. With the mixtures eliminated, it has an unknown for each member and for each resource."""
        assert self._log_fails is not None
        sums, use, mix, reduced, prices, spare = (
            self._sums,
            self._use,
            self._mix,
            self._reduced,
            self._prices,
            self._spare,
        )
        (count, designs), rows = self._down.shape, len(use)
        # After a short step, the next one aims nearer the central path.
        target = np.clip(1 - self._last_step, 0.2, 0.8) * self.products / (count + rows) + 1e-12
        ratio = mix / reduced
        ratio_sums = sums @ ratio

        def centred(values: Floats) -> Floats:
            return values - self._each((sums @ (ratio * values)) / ratio_sums)

        pull, spread = ratio * centred(target * self._barrier / mix - self._value), centred(self._log_fail)
        weighted = ratio * spread
        mean_use = (self._use_sums @ ratio).reshape(count, rows, designs).T
        cross = (self._use_sums @ weighted).reshape(count, rows, designs).T
        hessian = self._both_down - self._down.T[:, :, None] * self._down.T[:, None]
        matrix = np.empty((designs, count + rows, count + rows))
        matrix[:, :count, :count] = (sums @ (weighted * spread)).T[:, :, None] * hessian
        matrix[:, :count, count:] = cross.transpose(0, 2, 1)
        matrix[:, count:, :count] = cross @ hessian
        matrix[:, count:, count:] = (self._use_pairs @ ratio).T.reshape(designs, rows, rows)
        matrix[:, count:, count:] -= (mean_use / ratio_sums.T[:, None]) @ mean_use.transpose(0, 2, 1)
        diagonal = np.arange(count + rows)
        matrix[:, diagonal, diagonal] += np.vstack([np.ones((count, designs)), spare / prices]).T
        sides = np.vstack([sums @ (pull * spread) + self._mismatch, use @ (mix + pull) + target / prices - self._left])
        try:
            solution = np.linalg.solve(matrix, sides.T[:, :, None])
        except np.linalg.LinAlgError:
            return False
        fails_step, price_step = solution[:, :count, 0].T, solution[:, count:, 0].T
        down_step = (hessian @ solution[:, :count])[:, :, 0].T
        mix_step = pull - ratio * centred(spread * self._each(down_step) + use.T @ price_step)
        reduced_step = (target * self._barrier - reduced * mix_step) / mix - reduced
        spare_step = (target - spare * price_step) / prices - spare
        primal = _step_length((mix, mix_step), (spare, spare_step))
        # The distribution is exponential in the weights, so Newton's model of it holds only for a few powers of e.
        dual = np.minimum(_step_length((reduced, reduced_step), (prices, price_step)), 5 / np.abs(fails_step).max(0))
        self._mix, self._spare = mix + primal * mix_step, spare + primal * spare_step
        self._reduced, self._prices = reduced + dual * reduced_step, np.minimum(prices + dual * price_step, 1e9)
        self._log_fails, self._last_step = np.minimum(self._log_fails + dual * fails_step, 0), np.minimum(primal, dual)
        return True


def _step_length(*pairs: tuple[Floats, Floats]) -> Floats:
    """For each column, the longest step of up to 1 that keeps all these values well above 0."""
    steepest = np.max([(-step / value).max(0, initial=0) for value, step in pairs], 0)
    return 0.97 / np.maximum(steepest, 0.97)
