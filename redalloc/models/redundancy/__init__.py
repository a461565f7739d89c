"""The registry of redundancy models. To add one, write its file here and name it below."""

from redalloc.models.redundancy.active import Active
from redalloc.models.redundancy.cold_standby import ColdStandby
from redalloc.models.redundancy.either import Either
from redalloc.models.redundancy.warm_standby import WarmStandby
from redalloc.models.rules import RedundancyModel
from redalloc.problem.definition import Block, Subsystem

ACTIVE = Active()
_STANDBY = (ColdStandby(), WarmStandby())

# Those that a subsystem's or a block's `redundancy` can name, by key.
MODELS: dict[str, RedundancyModel] = {model.key: model for model in (ACTIVE, *_STANDBY, Either(ACTIVE, _STANDBY))}


def model_of(item: Subsystem | Block) -> RedundancyModel:
    """Its model, for showing a problem that may be unfinished. The checks refuse a key that is not registered."""
    return MODELS.get(item.redundancy, ACTIVE)
