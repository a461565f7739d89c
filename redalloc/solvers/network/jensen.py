"""Lower bounds on a network's failure probability that are sums over its members, from Jensen's inequality.

Idea: the failure probability Q is a sum over the paths to FAILS in the diagram. For any distribution P over those
paths, ln Q ≥ entropy(P) + the mean under P of ln(the path's probability). That mean is a sum over the members of
down × ln q + up × ln(1 − q). With prices on the budget left, each open member then picks its best option alone. The
result is a cutting plane: it is linear in the logarithms of a part-built design's chances and in its budget left. So a
plane that was fitted to one part-built design bounds all the others too, for one product of matrices.
"""

from collections.abc import Sequence

import numpy as np

from redalloc.knapsack.control import Control
from redalloc.knapsack.instance import Amounts, Floats, Ints
from redalloc.solvers.network.members import Stage
from redalloc.solvers.network.relaxation import TINY, Failures, capped_logs, relax
from redalloc.structure.bdd import WORKS

_OPEN = slice(WORKS + 1, None)  # The nodes of a level at which it is still open whether the network works.
_ROUNDING = 1e-13  # Of the size of a plane's terms.


class Planes:
    """The cutting planes of one level. Each bounds the logarithm of the chance of failing from an open node.

    Each plane has a row in `slopes`, in `reduced` and in `totals`. A reduced cost is what an option of this level's
    member adds to the plane's value. The totals are those of the distribution that the plane came from.
    """

    def __init__(self, stage: Stage) -> None:
        self.slopes: Floats = np.zeros((0, stage.nodes - 2 + len(stage.extra) + 1))
        self.reduced: Floats = np.zeros((0, len(stage.fails)))
        self.totals: Floats = np.zeros((0, stage.nodes - 2))
        self._uses: Floats = np.zeros(0)

    def __len__(self) -> int:
        return len(self.slopes)

    def add(self, slopes: Floats, reduced: Floats, totals: Floats, most: int) -> None:
        """Makes room by dropping the planes that have lately been the best least often."""
        kept = np.sort((-self._uses).argsort(kind="stable")[: max(most - len(slopes), 0)])
        self.slopes = np.vstack([slopes, self.slopes.take(kept, 0)])
        self.reduced = np.vstack([reduced, self.reduced.take(kept, 0)])
        self.totals = np.vstack([totals, self.totals.take(kept, 0)])
        self._uses = np.append(np.full(len(slopes), 0.5), self._uses.take(kept) * 0.7)

    def best(self, chances: Floats, left: Amounts, control: Control) -> tuple[Floats, Ints]:
        """For each part-built design, the greatest value of a plane, and which plane that is."""
        count = left.shape[1]
        control.charge(count * (len(self) + 4 * len(chances)) // 40)
        points = np.vstack([np.log(chances[_OPEN] + TINY), left.astype(float), np.ones(count)]).T
        value, plane = np.empty(count), np.empty(count, np.intp)
        batch = 60_000 // len(self) + 1  # Small enough to stay in the processor's cache.
        for start in range(0, count, batch):
            values = points[start : start + batch] @ self.slopes.T
            plane[start : start + batch] = found = values.argmax(1)
            value[start : start + batch] = values[np.arange(len(found)), found]
        self._uses += np.bincount(plane, minlength=len(self))
        return value, plane

    def optimism(self, chances: Floats, plane: Ints) -> Floats:
        """How far each design's plane lies below what it would get by ending as the plane's own design does.

        A plane flatters a design that is unlike its own, so a beam that followed the planes alone would go astray.
        """
        paths = chances[_OPEN].T * self.totals.take(plane, 0) + TINY
        share = self.slopes[plane, : paths.shape[1]]
        return np.log(paths.sum(1)) - (share * np.log(paths) - _x_log_x(share)).sum(1)


class JensenBounds:
    def __init__(self, stages: Sequence[Stage], control: Control) -> None:
        self._stages, self._control, self._tuning = stages, control, control.tuning.network
        # Each plane holds a reduced cost for every option, so long lists leave room for fewer.
        options = sum(len(stage.fails) for stage in stages)
        self._most = min(self._tuning.most_planes, self._tuning.grid_numbers // options + 1)
        self.planes = [Planes(stage) for stage in stages]

    def fit(self, depth: int, chances: Floats, left: Amounts) -> Floats:
        """Adds a plane for each of these part-built designs, to their level and to all below. Gives the prices."""
        stages = self._stages[depth:]
        choices = [self._likely_options(at) for at in range(depth, len(self._stages))]
        with np.errstate(all="ignore"):  # A step that overflows is never the best one, and so is not used.
            paths, prices = relax(stages, choices, chances, left.astype(float), self._control)
        self._add(depth, paths, prices)
        return prices

    def _likely_options(self, depth: int) -> Ints:
        stage, planes, most = self._stages[depth], self.planes[depth], self._tuning.relaxed_options
        if len(stage.fails) <= most:
            return np.arange(len(stage.fails))
        likely = planes.reduced.min(0).argpartition(most)[:most] if len(planes) else _hull_corners(stage, most)
        return np.union1d(likely, stage.extra.argmin(1))

    def _add(self, depth: int, paths: Failures, prices: Floats) -> None:
        """Works out the planes from the distribution and the prices alone, and over every option."""
        below, size = np.zeros(prices.shape[1]), np.zeros(prices.shape[1])
        for at in reversed(range(len(paths.flow))):
            stage, flow, goes_down = self._stages[depth + at], paths.flow[at][_OPEN], paths.goes_down[at][_OPEN]
            down, up = paths.down[at], paths.up[at]
            log_fail, log_work = capped_logs(stage.fails[:, None], stage.works[:, None], down, up)
            value = down * log_fail + up * log_work + stage.extra.T.astype(float) @ prices
            least, total = value.min(0), flow.sum(0)
            self._control.charge(value.size // 2)
            below += least - (flow * (_x_log_x(goes_down) + _x_log_x(1 - goes_down))).sum(0)
            size += 1000 * total + np.abs(least) + stage.extra.max(1).astype(float) @ prices
            # Paths that have already reached FAILS are counted exactly by the search, so the rest are scaled up to 1.
            useful = (total > 1e-3).nonzero()[0]
            share = flow.take(useful, 1) / total.take(useful)
            constant = (below - _ROUNDING * size).take(useful) / total.take(useful) - _x_log_x(share).sum(0)
            slopes = np.vstack([share, -prices.take(useful, 1) / total.take(useful), constant]).T
            reduced = ((value - least).take(useful, 1) / total.take(useful)).T * (1 - _ROUNDING)
            self.planes[depth + at].add(slopes, reduced, paths.totals[at][_OPEN].T.take(useful, 0), self._most)


def _hull_corners(stage: Stage, prices: int) -> Ints:
    """The options that trade ln q best against each resource and against their sum, at each of a range of prices."""
    use = stage.extra.astype(float) / np.maximum(stage.extra.max(1, keepdims=True).astype(float), 1)
    logs = np.log(stage.fails + TINY)
    tried = np.geomspace(0.05, 100, prices)[:, None] * max(float(np.ptp(logs)), 1e-9)
    return np.concatenate([(logs + tried * row).argmin(1) for row in (*use, use.sum(0) / max(len(use), 1))])


def _x_log_x(values: Floats) -> Floats:
    return values * np.log(values + TINY)
