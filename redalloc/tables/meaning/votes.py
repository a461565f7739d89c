"""Voting as people write it: 2oo3, 4 of 5, 3+1 and N+1."""

import re
from functools import lru_cache
from typing import NamedTuple

_OUT_OF = re.compile(r"(\d{1,6})[ -]?(?:oo|o|v|of|out[ -]of|aus|sur|von|/)[ -]?(\d{1,6})(?: ?:? ?g)?")
_SPARES = re.compile(r"(n|\d{1,6}) ?\+ ?(\d{1,6})")
_SHARES = re.compile(r"(\d{1,3}) ?[x×] ?(\d{1,3})(?:[.,]\d+)? ?%")
_NAMED = {"simplex": (1, 1), "single": (1, 1), "duplex": (1, 2), "tmr": (2, 3)}
IN_TEXT = re.compile(
    r"(?i)(?<![\w.])(\d+ ?oo ?\d+D?|\d+[ -](out[ -])?of[ -]\d+|[N\d] ?\+ ?\d|\d ?x ?(100|50) ?%)(?!\w)"
)


class Vote(NamedTuple):
    """`required` is None for the N of "N+1". The units are then `times` N and the `spares`."""

    required: int | None
    spares: int
    times: int = 1


@lru_cache(1024)
def vote_in(text: str) -> Vote | None:
    text = text.casefold().strip()
    if found := _OUT_OF.fullmatch(text):
        required, units = int(found[1]), int(found[2])
    elif found := _SPARES.fullmatch(text):
        return Vote(None if found[1] == "n" else int(found[1]), int(found[2])) if found[1].strip("0") else None
    elif found := re.fullmatch(r"([23]?)n(?: ?\+ ?(\d))?", text):
        return Vote(None, int(found[2] or 0), int(found[1] or 1))
    elif (found := _SHARES.fullmatch(text)) and int(found[2]):  # Three pumps of 50% each.
        required, units = -(-99 // int(found[2])), int(found[1])
    else:
        required, units = _NAMED.get(text, (0, 0))
    return Vote(required, units - required) if 0 < required <= units else None


def is_plainly_a_vote(text: str) -> bool:
    """Under any header. "2/3" could be a date, and "1 of 2" a page."""
    return vote_in(text) is not None and ("oo" in text.casefold() or "+" in text)
