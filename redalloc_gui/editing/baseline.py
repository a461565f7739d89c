"""What the base has in place of each row of a scenario, so that the differences can be marked."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

from redalloc import Block, Component, Problem, Resource, Subsystem
from redalloc.problem.numbers import number_text
from redalloc.problem.scenarios.rows import matches
from redalloc_gui.widgets.labels import decimal_mark


def _counterparts(old: Sequence[Any], new: Sequence[Any]) -> list[Any]:
    found = {now: old[before] for before, now in matches(old, new).items()}
    return [found.get(at) for at in range(len(new))]


class Baseline:
    """Each list goes by the scenario's rows, and has None for one that the scenario adds."""

    def __init__(self, base: Problem, problem: Problem) -> None:
        self.base, self._problem = base, problem

    @cached_property
    def items(self) -> list[Subsystem | Block | None]:
        base, problem = self.base, self._problem
        return _counterparts(base.subsystems, problem.subsystems) + _counterparts(base.blocks, problem.blocks)

    @cached_property
    def resources(self) -> list[Resource | None]:
        return _counterparts(self.base.resources, self._problem.resources)

    @staticmethod
    def note_on(old: Any, new: Any, key: str) -> str:
        """How one number of a row differs from the base's, if it does."""

        def read(row: Any) -> str:
            return number_text(getattr(row, key), decimal_mark())

        return change_note(old, read(new), read)

    def parts(self, node: int) -> list[Component | None]:
        old, new = self.items[node], self._problem.subsystems[node]
        return _counterparts(old.components if isinstance(old, Subsystem) else (), new.components)


def change_note(old: Any, text: str, read: Callable[[Any], str]) -> str:
    """What the base has instead of this text, if it differs. `old` is the base's row, and `read` gives its text."""
    if old is None:
        return "Only this scenario has this row."
    before = read(old)
    return "" if before == text else f"Changed in this scenario. The base has {before or 'nothing here'}."
