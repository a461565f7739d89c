"""The options of the top level, as a knapsack, with the way back from a choice to a design."""

from dataclasses import dataclass

import numpy as np

from redalloc.errors import ProblemError
from redalloc.knapsack.instance import Ints, Knapsack, spans
from redalloc.limits import MAX_OPTION_CELLS
from redalloc.solvers.options.option_sets import OptionSet


@dataclass(frozen=True)
class Options:
    """Each member of the top level is a group. Options of one type are held in bulk, and the rest in sets."""

    knapsack: Knapsack
    component: Ints  # Of each option, or -1 for an option of one of the sets.
    count: Ints  # Its units, or its place in its set.
    option_sets: dict[int, OptionSet]
    slots: int  # The length of a design.
    shortfall: float  # The options left out could lower a design's loss by no more than this.

    def design(self, choice: Ints) -> Ints:
        design = np.zeros(self.slots + 1, np.intp)
        design[self.component.take(choice)] = self.count.take(choice)
        for group in self.option_sets:
            self.write(design, choice.item(group))
        return design[:-1]

    def write(self, design: Ints, column: int) -> tuple[()]:
        """Enters one option in a design."""
        if (component := self.component.item(column)) < 0:
            self.option_sets[self.knapsack.group.item(column)].write(design, self.count.item(column))
        else:
            design[component] = self.count[column]
        return ()

    def of_group(self, group: int) -> OptionSet:
        options = (self.knapsack.group == group).nonzero()[0]
        return OptionSet(self.knapsack.loss.take(options), self.knapsack.use.take(options, 1), self, options)

    def list_lengths(self) -> Ints:
        """How many options each group has, the longest lists first."""
        return -np.sort(-np.bincount(self.knapsack.group, minlength=self.knapsack.size))

    def only(self, lists: dict[int, OptionSet]) -> "Options":
        """With a new list for every group."""
        none = np.zeros(0, np.intp)
        return Options(self.knapsack.subset(none), none, none, {}, self.slots, self.shortfall).joined(lists)

    def joined(self, option_sets: dict[int, OptionSet]) -> "Options":
        """With these groups' options too, less the options that leave the system no way to work."""
        if not option_sets:
            return self
        old, sizes = self.knapsack, np.array([len(each.loss) for each in option_sets.values()])
        check_size(len(old.loss) + int(sizes.sum()), len(old.use))
        run, column = spans(sizes)
        group = np.concatenate([old.group, np.array(list(option_sets)).take(run)])
        loss = np.concatenate([old.loss, *(each.loss for each in option_sets.values())])
        use = np.concatenate([old.use, *(each.use for each in option_sets.values())], axis=1)
        order = group.argsort(kind="stable")
        order = order[loss.take(order) < np.inf]
        return Options(
            Knapsack(old.size, group.take(order), loss.take(order), use.take(order, 1)),
            np.concatenate([self.component, np.full(len(run), -1)]).take(order),
            np.concatenate([self.count, column]).take(order),
            self.option_sets | option_sets,
            self.slots,
            self.shortfall,
        )


class TooManyOptions(ProblemError):
    pass


def check_size(options: int, resources: int, most_cells: int = MAX_OPTION_CELLS) -> None:
    if options > (most := most_cells // (resources + 5)):
        raise TooManyOptions(
            f"The subsystems have {options:,} possible counts between them, and with these resources the limit is "
            f"{most:,}. Narrow them with min and max."
        )
