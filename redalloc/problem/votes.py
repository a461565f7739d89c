"""Voting as people write it: 2oo3, 4 of 5, 3+1, N+1 and 3x50%."""

import math
import re
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

_OUT_OF = re.compile(r"(\d{1,6})[ -]?(?:oo|o|v|of|out[ -]of|aus|sur|von|/)[ -]?(\d{1,6})(?: ?:? ?g)?")
_SPARES = re.compile(r"(n|\d{1,6}) ?\+ ?(\d{1,6})")
_SHARES = re.compile(r"(\d{1,3}) ?[x×*] ?(\d{1,3}(?:[.,]\d{1,9})?) ?%")
_NAMED = {"simplex": (1, 1), "single": (1, 1), "duplex": (1, 2), "tmr": (2, 3)}


class Vote(NamedTuple):
    """`required` is None for the N of "N+1". The units are then `times` N and the `spares`.

    `percent` is the share of the demand that one unit delivers, if the vote was written so.
    """

    required: int | None
    spares: int
    times: int = 1
    percent: Decimal | None = None


@lru_cache(1024)
def vote_in(text: str) -> Vote | None:
    text, percent = text.casefold().strip(), None
    if found := _OUT_OF.fullmatch(text):
        required, units = int(found[1]), int(found[2])
    elif found := _SPARES.fullmatch(text):
        return Vote(None if found[1] == "n" else int(found[1]), int(found[2])) if found[1].strip("0") else None
    elif found := re.fullmatch(r"([23]?)n(?: ?\+ ?(\d))?", text):
        return Vote(None, int(found[2] or 0), int(found[1] or 1))
    elif (found := _SHARES.fullmatch(text)) and (percent := Decimal(found[2].replace(",", "."))):
        required, units = math.ceil(99 / percent), int(found[1])  # People write a third as 33%.
    else:
        required, units = _NAMED.get(text, (0, 0))
    return Vote(required, units - required, percent=percent) if 0 < required <= units else None
