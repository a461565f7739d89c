"""Leaves the choice between active redundancy and standby to the search."""

from collections.abc import Sequence

from redalloc.models.rules import RedundancyModel
from redalloc.problem.definition import Block, Subsystem


class Either(RedundancyModel):
    """It takes the fields of all the standby models, and they say which of those is meant."""

    key, label = "either", "Active or standby"
    spellings = "either|any|choose"
    help = "The search chooses whether the spares run or wait."
    waits, for_copies = True, False
    assumption = "Where the rule is active or standby, the search chooses one of the two for the whole subsystem."

    def __init__(self, active: RedundancyModel, standby: Sequence[RedundancyModel]) -> None:
        super().__init__()
        self._active, self._standby = active, standby
        self.fields = tuple(dict.fromkeys(field for model in standby for field in model.fields))
        self.component_fields = tuple(dict.fromkeys(field for model in standby for field in model.component_fields))

    def ways(self, item: Subsystem | Block) -> tuple[RedundancyModel, ...]:
        stated = [model for model in self._standby if all(getattr(item, field.key) for field in model.needed)]
        return self._active, max(stated, key=lambda model: len(model.needed))
