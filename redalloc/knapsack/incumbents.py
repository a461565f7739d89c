"""The incumbent: what a search keeps of the designs that it meets: the best one, or a whole staircase."""

import math
from typing import Protocol

import numpy as np

from redalloc.knapsack.dominance import undominated
from redalloc.knapsack.instance import Amounts, Floats, Ints, Knapsack

# Losses closer than this, relatively, are a tie. It is far above rounding and far below the 1e-9 of a proof.
TIE = 1e-12


class Incumbent(Protocol):
    cutoff: float  # Only designs with a lower loss are of interest.
    axis: int | None  # A resource whose use matters for its own sake.

    def shortlist(self, loss: Floats, use: Amounts) -> Ints:
        """Which of these designs are worth offering. The axis, if there is one, is the first row of `use`."""

    def offer(self, knapsack: Knapsack, choice: Ints) -> None:
        """Takes a design that fits: an option of the whole knapsack for each group."""


class Best:
    """Keeps the design of least loss below the cutoff. With `any_will_do`, the first such design ends the search.

    With `whole`, every loss is a whole number, so a better design is better by 1 at least.
    """

    axis: int | None = None

    def __init__(self, cutoff: float = math.inf, any_will_do: bool = False, whole: bool = False) -> None:
        self.cutoff = cutoff
        self.loss = math.inf
        self.choice: Ints | None = None
        self._any_will_do, self._whole = any_will_do, whole

    def shortlist(self, loss: Floats, use: Amounts) -> Ints:
        return loss.argmin(0, keepdims=True)

    def offer(self, knapsack: Knapsack, choice: Ints) -> None:
        loss = float(knapsack.loss.take(choice).sum())
        if loss < self.cutoff:
            self.loss, self.choice = loss, choice
            self.cutoff = 0.0 if self._any_will_do else loss - 0.98 if self._whole else loss * (1 - TIE)


class Staircase:
    """Keeps every design below the cutoff that none beats in both loss and use of one resource."""

    def __init__(self, cutoff: float, axis: int) -> None:
        self.cutoff = cutoff
        self.axis: int | None = axis
        self._designs: list[tuple[int, float, Ints]] = []

    def shortlist(self, loss: Floats, use: Amounts) -> Ints:
        return undominated(use[:1], loss)

    def offer(self, knapsack: Knapsack, choice: Ints) -> None:
        used = int(knapsack.use[self.axis].take(choice).sum())
        self._designs.append((used, float(np.sum(knapsack.loss.take(choice))), choice))

    def steps(self) -> list[tuple[int, float, Ints]]:
        """The use, loss and options of each step, by rising use."""
        steps, cutoff = [], self.cutoff
        for design in sorted(self._designs, key=lambda design: design[:2]):
            if design[1] < cutoff:
                steps.append(design)
                cutoff = design[1] * (1 - TIE)
        return steps
