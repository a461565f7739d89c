"""The one interface between the searches and the parts of a system: a source lists options on request.

A subsystem, a blend and a block are all sources. A request with no prices gets every option that is not dominated. A
request with prices needs only those whose reduced cost is at most theta. An option's value is its loss plus its use at
those prices, and its reduced cost is how far that lies above the least value of any of the source's options.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

import numpy as np

from redalloc.knapsack.control import Control
from redalloc.knapsack.instance import Amounts, Floats, Ints


class TooMany(Exception):
    """A list of options would be longer than the request allows."""


class Recipe(Protocol):
    def write(self, design: Ints, column: int) -> Sequence[tuple["Recipe", int]]:
        """Enters one option in a design, and gives the options of other recipes that are part of it."""


class Slot(NamedTuple):
    """The copies of a block. An option's column is its count."""

    position: int

    def write(self, design: Ints, column: int) -> Sequence[tuple[Recipe, int]]:
        design[self.position] = column
        return ()


class Counts(NamedTuple):
    """Units of one type: each option's component, and its count."""

    component: Ints
    units: Ints

    def write(self, design: Ints, column: int) -> Sequence[tuple[Recipe, int]]:
        design[self.component[column]] = self.units[column]
        return ()


class Picks(NamedTuple):
    """Each option is made of one option from each recipe, or none where the column is -1."""

    parts: tuple[tuple[Recipe, Ints], ...]

    def write(self, design: Ints, column: int) -> Sequence[tuple[Recipe, int]]:
        return [(recipe, picked) for recipe, columns in self.parts if (picked := columns.item(column)) >= 0]


class OptionSet(NamedTuple):
    """Options, each with a loss, a column of `use`, and a column of the recipe. An absent part's loss is infinite."""

    loss: Floats
    use: Amounts
    recipe: Recipe
    columns: Ints

    @classmethod
    def of(cls, loss: Floats, use: Amounts, *parts: tuple[Recipe, Ints]) -> "OptionSet":
        return cls(loss, use, Picks(parts), np.arange(len(loss)))

    @classmethod
    def nothing(cls, like: Amounts) -> "OptionSet":
        """One option with no loss and no use, of as many resources as there are amounts in `like`."""
        return cls.of(np.zeros(1), np.zeros((len(like), 1), like.dtype))

    def take(self, options: Ints) -> "OptionSet":
        return OptionSet(self.loss.take(options), self.use.take(options, 1), self.recipe, self.columns.take(options))

    def part(self, options: Ints) -> tuple[Recipe, Ints]:
        return self.recipe, self.columns.take(options)

    def spend(self, prices: Floats) -> Floats:
        return prices @ self.use.astype(float, copy=False)

    def or_absent(self) -> "OptionSet":
        nothing = np.zeros((len(self.use), 1), self.use.dtype)
        return OptionSet.of(
            np.append(np.inf, self.loss), np.hstack([nothing, self.use]), (self.recipe, np.append(-1, self.columns))
        )

    def write(self, design: Ints, option: int) -> None:
        waiting = [(self.recipe, self.columns.item(option))]
        while waiting:
            recipe, column = waiting.pop()
            waiting += recipe.write(design, column)


def union(option_sets: Sequence[OptionSet]) -> OptionSet:
    if len(option_sets) == 1:
        return option_sets[0]
    total, start, parts = sum(len(each.loss) for each in option_sets), 0, []
    for each in option_sets:
        columns = np.full(total, -1)
        columns[start : start + len(each.loss)] = each.columns
        parts.append((each.recipe, columns))
        start += len(each.loss)
    return OptionSet.of(
        np.concatenate([each.loss for each in option_sets]), np.hstack([each.use for each in option_sets]), *parts
    )


@dataclass
class OptionRequest:
    """A request to one source of the top level. The source also notes in it how far its list falls short.

    No list may grow past `width`. With no prices, that raises TooMany. With prices, the source drops the options with
    the highest reduced costs, and lowers `theta` to match. If it may have dropped even the option of least value, then
    `error` is the share by which the least value that it lists could be too high.
    """

    control: Control
    width: int
    prices: Floats | None = None
    theta: float = math.inf
    sample_only: bool = False  # Any spread of options will do, since only the prices' proportions are known.
    copies: Mapping[int, tuple[int, int]] = field(default_factory=dict)  # Narrower ranges for some blocks, by node.
    enough: float = 0.0  # A blend with no more loss than this need not be listed with further units.
    error: float = 0.0
    floor: float | None = None  # No option has a lower value. None if the list holds the option of least value.

    def widen_error(self, share: float) -> None:
        self.theta, self.error = 0.0, min(self.error + share + self.error * share, 1e100)


class Source(Protocol):
    def most_options(self) -> float:
        """A rough count of all its options, beaten or not."""

    def least_loss(self) -> float:
        """No option has a lower loss, whatever it uses. It takes no search, and may be far too low."""

    def options(self, request: OptionRequest) -> OptionSet:
        """Options that break a budget on their own may be among them, where they could have the least value."""
