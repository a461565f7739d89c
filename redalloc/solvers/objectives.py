"""What a search over blocks is after, and the best that it holds so far.

A search sees only a `budget` and a `cutoff`: it must find every design within that budget whose loss is below that
cutoff. An objective tightens one of the two whenever it takes a design, so one search serves a budget and a target.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable

import numpy as np

from redalloc.evaluation.system import System
from redalloc.knapsack.branch_and_bound import search
from redalloc.knapsack.control import Control, Stopped, StopReason
from redalloc.knapsack.incumbents import Best
from redalloc.knapsack.instance import Amounts, Ints, Knapsack
from redalloc.solvers.found import SETTLED, Found
from redalloc.solvers.options.top_level import Options

# For a target the loss becomes a resource, in this many whole steps. Floats add such numbers exactly.
_LOSS_STEPS = 2.0**45
# A resource with more steps than this cannot be minimised directly: the rounding of a bound could hide one of them.
MOST_STEPS = 2.0**36


class Objective(ABC):
    """`value` is what is minimised, for the design in hand, and no design has less of it than `bound`."""

    resource: int | None = None  # The row of the resource that is minimised, if it is not the loss.

    def __init__(self, budget: Amounts, cutoff: float) -> None:
        self.budget, self.cutoff = budget.copy(), cutoff
        self.design: Ints | None = None
        self.value, self.bound = math.inf, 0.0
        self.shortfall = 0.0  # The options that the search did not see could lower a loss by no more than this.

    def polish(self, control: Control) -> None:  # noqa: B027
        """May improve the design in hand by local search. It is for a search that is taking long."""

    @property
    @abstractmethod
    def threshold(self) -> float:
        """Only a design whose value is below this is of interest."""

    @property
    def is_settled(self) -> bool:
        return self.bound >= self.threshold

    def close(self) -> None:
        """Notes that no design of interest is left."""
        self.bound = self.threshold

    def raise_bound(self, loss: float, use: float, control: Control) -> None:
        """Takes lower bounds, over all designs of interest, on the loss and on the use of the minimised resource."""
        self.bound = max(self.bound, min(loss if self.resource is None else use, self.threshold))
        if control.watch and self.resource is None:
            control.watch(self.value, self.bound)

    def search(self, options: Options, control: Control, complete: bool = False) -> None:
        """Takes the best design among these options. Raises Stopped if the control does.

        With `complete`, they hold a match for every design of interest, so the search settles the question. Without
        it, they can only improve the incumbent, which is worth a limited effort.
        """
        if not complete:
            self.best_among(options, control.limited(control.tuning.effort.improving_search))
            return control.check()
        bound, stopped = self.best_among(options, control)
        if not stopped:
            return self.close()
        self.raise_bound(bound, bound, control)
        raise Stopped(stopped)

    @abstractmethod
    def best_among(self, options: Options, control: Control) -> tuple[float, StopReason | None]:
        """Takes the best design among these options. Gives their bound, and why the search was stopped if it was."""

    @abstractmethod
    def take(self, design: Ints, loss: float, use: Amounts) -> None:
        """Keeps a design that fits the budget, if it is of interest."""


class LeastLoss(Objective):
    """The most reliable design. With `any_will_do`, the first design below the cutoff ends the search."""

    def __init__(
        self,
        budget: Amounts,
        cutoff: float,
        any_will_do: bool = False,
        improve: Callable[[Ints, Control], Found] | None = None,
    ) -> None:
        super().__init__(budget, cutoff)
        self.any_will_do, self._improve, self._polished = any_will_do, improve, math.inf

    def polish(self, control: Control) -> None:
        if self._improve and self.design is not None and self.value < self._polished and control.tuning.effort.polish:
            found = self._improve(self.design, control.limited(control.tuning.effort.polish))
            if found.design is not None:
                self.take(found.design, found.loss, self.budget)
            self._polished = self.value

    @property
    def threshold(self) -> float:
        return self.cutoff

    def take(self, design: Ints, loss: float, use: Amounts) -> None:
        if loss < self.cutoff:
            self.design, self.value = design, loss
            self.cutoff = 0.0 if self.any_will_do else loss * (1 - SETTLED)
            self.bound = min(self.bound, self.cutoff)

    def best_among(self, options: Options, control: Control) -> tuple[float, StopReason | None]:
        incumbent = Best(self.cutoff, self.any_will_do)
        outcome = search(options.knapsack, self.budget, incumbent, control)
        if incumbent.choice is not None:
            self.take(options.design(incumbent.choice), incumbent.loss, self.budget)
        return outcome.bound, outcome.stopped


class AllOptions(LeastLoss):
    """Takes no design, but keeps options that hold a match for every design below the cutoff."""

    options: Options | None = None

    def take(self, design: Ints, loss: float, use: Amounts) -> None:
        pass

    def search(self, options: Options, control: Control, complete: bool = False) -> None:
        if complete:
            self.options = options


class NeedsBisection(Exception):
    """The least use cannot be searched for directly."""


class LeastUse(Objective):
    """The design below the cutoff that uses the least of one resource, whose budget is at most MOST_STEPS."""

    resource: int

    def __init__(self, system: System, budget: Amounts, cutoff: float, resource: int) -> None:
        super().__init__(budget, cutoff)
        self._system, self.resource = system, resource

    @property
    def threshold(self) -> float:
        """Uses are whole numbers, so one that is bounded above the budget at all is a whole step above it."""
        return float(self.budget[self.resource]) + 0.02

    def take(self, design: Ints, loss: float, use: Amounts) -> None:
        if loss < self.cutoff and use[self.resource] < self.threshold:
            self.design, self.value = design, float(use[self.resource])
            self.budget[self.resource] = self.value - 1
            self.bound = min(self.bound, self.threshold)

    def best_among(self, options: Options, control: Control) -> tuple[float, StopReason | None]:
        """The same knapsack with the roles swapped: the use is minimised, and the loss is a resource with a budget."""
        row, fitting = self.resource, options.knapsack.subset((options.knapsack.loss < self.cutoff).nonzero()[0])
        use, limits = fitting.use.copy(), self.budget.copy()
        use[row], limits[row] = np.floor(fitting.loss * (_LOSS_STEPS / self.cutoff)), _LOSS_STEPS
        incumbent = Best(self.threshold, whole=True)
        outcome = search(
            Knapsack(fitting.size, fitting.group, fitting.use[row], use), limits, incumbent, control.unwatched()
        )
        if incumbent.choice is not None:
            design = options.design(fitting.label.take(incumbent.choice))
            if (loss := self._system.loss(design)) >= self.cutoff:
                raise NeedsBisection  # It was below the cutoff only because the losses were rounded down.
            self.take(design, loss, fitting.use.take(incumbent.choice, 1).sum(1))
        return outcome.bound, outcome.stopped
