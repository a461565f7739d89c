"""Every option that could be part of a best design within given budgets, laid out for the search."""

import math
from dataclasses import dataclass

import numpy as np

from redalloc.errors import ProblemError
from redalloc.limits import MAX_OPTION_CELLS, MAX_UNITS, NEGLIGIBLE
from redalloc.options.blends import Blends, Mixer, Worth
from redalloc.options.formulas import loss_of
from redalloc.options.system import Budgets, System
from redalloc.search.control import Control
from redalloc.search.knapsack import Amounts, Floats, Ints, Knapsack, amounts_dtype, spans
from redalloc.search.prices import relax

# Counts stop where the most that further units could gain, over all subsystems, is this share of the loss.
_WORTHLESS = 1e-13
_FEW_BLENDS = 3000


@dataclass(frozen=True)
class Options:
    knapsack: Knapsack
    component: Ints  # Of each option, or -1 for a blend.
    count: Ints  # Its units, or the blend's column.
    blends: dict[int, Blends]
    shortfall: float  # The options left out could lower a design's loss by no more than this.

    def design(self, system: System, choice: Ints) -> Ints:
        design = np.zeros(len(system.parts) + 1, np.intp)
        design[self.component.take(choice)] = self.count.take(choice)
        for subsystem, blends in self.blends.items():
            if self.component[choice[subsystem]] < 0:
                design[system.span(subsystem)] = blends.counts[:, self.count[choice[subsystem]]]
        return design[:-1]


def level_for(loss: float, system: System) -> float:
    """The gain in one subsystem that is too small to matter to a design of this loss."""
    return max(_WORTHLESS * loss / system.size, 1e-305)


class Catalogue:
    """Serves these budgets and any lower ones."""

    def __init__(self, system: System, budgets: Budgets) -> None:
        self.system = system
        self.limited = [index for index, budget in enumerate(budgets) if budget is not None]
        # Clipping keeps the numbers small, and changes nothing about what fits.
        self._tops = [min(budgets[row] or 0, sum(system.uses[row]) * MAX_UNITS) for row in self.limited]
        self._dtype = amounts_dtype(self._tops)
        rows = [
            system.uses[row] if max(system.uses[row]) <= top else [min(use, top + 1) for use in system.uses[row]]
            for row, top in zip(self.limited, self._tops, strict=True)
        ]
        self._use: Amounts = np.array(rows, self._dtype).reshape(len(rows), len(system.parts))
        least = np.minimum.reduceat(self._use, system.first, axis=1) * system.low
        self._room = least + (np.array(self._tops, self._dtype) - least.sum(1))[:, None]
        self._low, high = system.low.take(system.owner), system.high.take(system.owner)
        room = self._room.take(system.owner, 1)
        affordable = np.where(self._use > 0, room // np.maximum(self._use, 1), high).min(0, initial=MAX_UNITS)
        self._cap: Ints = np.maximum(np.minimum(affordable, high), 0).astype(np.intp)
        self._every = np.arange(len(system.parts))
        self._floor = loss_of(system.units, self._every, np.maximum(self._cap, self._low))
        self._built: tuple[float, Options, dict[int, Mixer]] | None = None

    def budget(self, budgets: Budgets) -> Amounts:
        tops = zip(self.limited, self._tops, strict=True)
        return np.array([min(budgets[row] or 0, top) for row, top in tops], self._dtype)

    def likely_loss(self) -> float:
        """A guess that errs low, after Lemma 2: every subsystem as strong as the weakest can be made."""
        system = self.system
        per_strength = np.minimum.reduceat(self._use.astype(float) / system.units.strength, system.first, axis=1)
        needs = zip(self._tops, per_strength.sum(1).tolist(), strict=True)
        strength = min((top / need for top, need in needs if need), default=math.inf)
        floor = 0.0 if system.mixed else float(np.minimum.reduceat(self._floor, system.first).sum())
        return max(math.exp(-strength), floor, NEGLIGIBLE)

    def reach(self, level: float) -> Ints:
        """For each component, the count beyond which its subsystem's loss falls by no more than `level`."""
        units, top = self.system.units, np.maximum(self._cap, self._low)
        guess = np.minimum(np.ceil(math.log(2 / min(level, 0.5)) / units.strength), MAX_UNITS).astype(np.intp)
        if units.plain:
            return np.minimum(np.maximum(guess, self._low), top)
        lowest, highest = self._low.copy(), top.copy()
        probe = np.clip(guess + units.required, lowest, highest)
        while len(unsettled := (lowest < highest).nonzero()[0]):
            count = probe[unsettled]
            enough = loss_of(units, unsettled, count) - self._floor[unsettled] <= level
            highest[unsettled[enough]], lowest[unsettled[~enough]] = count[enough], count[~enough] + 1
            probe = np.minimum((lowest + highest) // 2, 2 * lowest)
        return highest

    def saturated_design(self, level: float) -> Ints:
        """The best type in each subsystem, with all the units that gain more than `level`. It may break a budget."""
        reach = self.reach(level)
        loss = np.maximum(loss_of(self.system.units, self._every, reach), level)
        best = np.lexsort((reach, loss, self.system.owner)).take(self.system.first)
        design = np.zeros(len(reach), np.intp)
        design[best] = reach[best]
        return design

    def options(self, level: float) -> tuple[Options, bool]:
        """The options, and whether they are all there. If not, some subsystem's blends await `with_blends`."""
        if self._built is None or level < self._built[0]:
            self._built = (level, *self._build(level))
        return self._built[1], not self._built[2]

    def with_blends(self, budget: Amounts, cutoff: float, control: Control) -> Options:
        """Adds those of the awaited blends that could be in a design with a loss below the cutoff."""
        assert self._built is not None
        level, options, mixers = self._built
        prices = self._prices(options.knapsack, budget, control) if cutoff < math.inf else None
        if prices is None:
            return self._joined(options, {index: mixer.blends(level, control) for index, mixer in mixers.items()})
        knapsack = options.knapsack
        least = knapsack.least(knapsack.loss + prices @ knapsack.use.astype(float))
        for index, mixer in mixers.items():
            better = mixer.blends(level, control, Worth(prices, least[index] * (1 + 1e-9)))
            least[index] = (better.loss + prices @ better.use.astype(float)).min(initial=least[index])
        gap = cutoff - least.sum() + prices @ budget.astype(float) + 1e-9 * (least.sum() + cutoff)
        found = {
            index: mixer.blends(level, control, Worth(prices, least[index] + gap)) for index, mixer in mixers.items()
        }
        return self._joined(options, found)

    @staticmethod
    def _prices(knapsack: Knapsack, budget: Amounts, control: Control) -> Floats | None:
        if not knapsack.complete:
            return None
        least = knapsack.least(knapsack.use)
        spare = budget - least.sum(1)
        extra = Knapsack(knapsack.size, knapsack.group, knapsack.loss, knapsack.use - least.take(knapsack.group, 1))
        relaxation = relax(extra, spare, control) if (spare >= 0).all() else None
        return relaxation.prices if relaxation else None

    def _build(self, level: float) -> tuple[Options, dict[int, Mixer]]:
        system, reach = self.system, np.minimum(self.reach(level), self._cap)
        mixers = {index: Mixer(system, index, self._use, self._room[:, index], reach) for index in system.mixed}
        blends = {
            index: mixers.pop(index).blends(level)
            for index in system.mixed
            if mixers[index].most_blends() <= _FEW_BLENDS
        }
        lengths = np.maximum(reach - self._low + 1, 0)
        for index in blends:
            lengths[system.span(index)] = 0
        self._check_size(int(lengths.sum()))
        component, count = spans(lengths)
        count += self._low.take(component)
        use = self._use.take(component, 1) * count
        knapsack = Knapsack(system.size, system.owner.take(component), loss_of(system.units, component, count), use)
        cut_short = np.count_nonzero((reach < self._cap) & (system.units.q > 0)) + len(system.mixed)
        singles = Options(knapsack, component, count, {}, level * min(system.size, int(cut_short)))
        return self._joined(singles, blends), mixers

    def _joined(self, options: Options, blends: dict[int, Blends]) -> Options:
        if not blends:
            return options
        old, sizes = options.knapsack, np.array([len(each.loss) for each in blends.values()])
        self._check_size(len(old.loss) + int(sizes.sum()))
        run, column = spans(sizes)
        group = np.concatenate([old.group, np.array(list(blends)).take(run)])
        order = group.argsort(kind="stable")
        loss = np.concatenate([old.loss, *(each.loss for each in blends.values())])
        use = np.concatenate([old.use, *(each.use for each in blends.values())], axis=1)
        return Options(
            Knapsack(old.size, group.take(order), loss.take(order), use.take(order, 1)),
            np.concatenate([options.component, np.full(len(run), -1)]).take(order),
            np.concatenate([options.count, column]).take(order),
            options.blends | blends,
            options.shortfall,
        )

    def _check_size(self, options: int) -> None:
        if options * (len(self.limited) + 5) > MAX_OPTION_CELLS:
            raise ProblemError(
                f"The subsystems have {options:,} possible counts between them, more than the limit of "
                f"{MAX_OPTION_CELLS:,} numbers in memory holds. Narrow them with min and max."
            )
