"""A lower bound on what a large network must spend for a given loss, from the cutting planes of `network.jensen`.

Boxes bound such a network poorly, since so many members must all keep long runs. This bound is far tighter, and so
leaves far fewer designs of the rest of the system.
"""

from collections.abc import Sequence

import numpy as np

from redalloc.evaluation.networks import at_root
from redalloc.knapsack.control import Control
from redalloc.knapsack.instance import Floats
from redalloc.solvers.network.jensen import JensenBounds
from redalloc.solvers.network.members import stages_of
from redalloc.solvers.options.option_sets import OptionSet
from redalloc.solvers.surrogate.envelopes import Points
from redalloc.structure.bdd import WORKS, DecisionDiagram

_STEPS = 2.0**40  # The planes take whole amounts, so a spend of 1 is rounded down to this many steps.
_MOST_NUMBERS = 50_000  # Nodes times members. A fit then takes a few tenths of a second.
_SHARES = 0.04, 0.15, 0.4, 0.8  # Of the most that the network may spend. A plane is fitted at each.


class NetworkEnvelope:
    """For members whose options are listed, and may only lose options afterwards. `most` is a limit on each spend."""

    def __init__(
        self, diagram: DecisionDiagram, members: Sequence[OptionSet], weights: Floats, most: Floats, control: Control
    ) -> None:
        spends = [np.floor(np.minimum(weights @ each.use.astype(float), 4.0) * _STEPS) for each in members]
        stages = stages_of(diagram, [each._replace(use=spend) for each, spend in zip(members, spends, strict=True)])
        self.weights, self._least = weights.copy(), np.sum([spend.min(1) for spend in spends], 0)
        spare = np.maximum(np.minimum(most, 2.0) * _STEPS - self._least, 1)
        # Each plane is fitted with one surrogate resource scarce, and so much of the others that they hardly count.
        scarce = np.eye(len(weights)).repeat(len(_SHARES), 1) * np.tile(_SHARES, len(weights))
        left = np.where(scarce > 0, scarce, 30) * spare[:, None]
        bounds = JensenBounds(stages, control)
        bounds.fit(0, at_root(diagram, left.shape[1]), left)
        # At the root, each plane says that ln Q ≥ its constant − prices · spend.
        slopes = bounds.planes[0].slopes
        self._prices, self._constants = -slopes[:, -len(weights) - 1 : -1], slopes[:, -1]
        self._most_extra = np.minimum(np.sum([stage.extra.max(1) for stage in stages], 0), spare + 1)

    @staticmethod
    def applies_to(diagram: DecisionDiagram) -> bool:
        """The root must be the first level's only open node, and the diagram small enough for a quick fit."""
        numbers = sum(len(level.down) for level in diagram.levels) * len(diagram.levels)
        return numbers <= _MOST_NUMBERS and diagram.root > WORKS and len(diagram.levels[0].down) == WORKS + 2

    def raised(self, envelope: Points, weights: Floats, steps: int) -> Points:
        """The envelope with about so many more steps. Only the surrogates whose weights are unchanged gain."""
        finite = envelope.loss[(envelope.loss > 0) & (envelope.loss < np.inf)]
        if not len(finite) or not len(self._constants):
            return envelope
        loss = np.union1d(envelope.loss, np.geomspace(finite[0], max(finite[-1], 1.0), steps))
        spend = envelope.spend.take(envelope.loss.searchsorted(loss, "right") - 1, 1)
        # A step holds up to the next one's loss, so it must allow for failing that often.
        log_failure = np.log(np.maximum(-np.expm1(-np.append(loss[1:], np.inf)), 1e-290)) + 1e-12
        for row in np.flatnonzero((weights == self.weights).all(1)).tolist():
            price = self._prices[:, row]
            others = np.delete(self._prices, row, 1) @ np.delete(self._most_extra, row)
            extra = ((self._constants - others * (1 + 1e-12))[:, None] - log_failure) / (price[:, None] + 1e-200)
            needed = (self._least[row] + np.clip(extra.max(0), 0, 4 * _STEPS)) * ((1 - 1e-12) / _STEPS)
            spend[row] = np.maximum(spend[row], needed)
        return Points(loss, spend)
