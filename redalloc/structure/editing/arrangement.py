"""Changes a block's arrangement."""

import itertools
import math
from dataclasses import replace

from redalloc.problem.definition import Block
from redalloc.problem.fields import IN, NETWORK, OUT, PARALLEL

_MOST_PATHS = 200


def rearranged(block: Block, arrangement: str) -> Block:
    """Drops the wiring that no longer applies. A new network starts out working exactly when the block did.

    A vote with too many ways through to list becomes a network with none, which the checks point out.
    """
    if arrangement == block.arrangement:
        return block
    bare, members = replace(block, arrangement=arrangement, needs=None, paths=(), links=()), block.members
    if arrangement != NETWORK:
        return replace(bare, needs=block.needs) if arrangement == PARALLEL else bare
    if block.paths or block.links or not members:
        return replace(bare, paths=block.paths, links=block.links)
    needs = len(members) if block.arrangement != PARALLEL else 1 if block.needs is None else block.needs
    if needs == len(members):
        return replace(bare, links=tuple(itertools.pairwise((IN, *members, OUT))))
    if needs == 1:
        return replace(bare, links=tuple(link for name in members for link in ((IN, name), (name, OUT))))
    if isinstance(needs, int) and needs > 0 and math.comb(len(members), needs) <= _MOST_PATHS:
        return replace(bare, paths=tuple(itertools.combinations(members, needs)))
    return bare
