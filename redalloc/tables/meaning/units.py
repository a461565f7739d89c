"""The units that tables give probabilities, times and failure rates in."""

import re
import unicodedata
from fractions import Fraction
from functools import lru_cache

from redalloc.problem import fields
from redalloc.problem.fields import Field
from redalloc.problem.figures import HOURS_A_YEAR

PERCENT = Fraction(1, 100)

_SHARES = {
    "%|pct|percent|percentage": PERCENT,
    "ppm": Fraction(1, 10**6),
    "0-1|0..1|fraction|decimal|1|t|mission|permission|perdemand": Fraction(1),
}
_HOURS = {
    "h|hr|hrs|hour|hours|fh|flighthour|flighthours|operatinghour|operatinghours|std|stunden|heures|horas": Fraction(1),
    "min|mins|minute|minutes": Fraction(1, 60),
    "d|day|days": Fraction(24),
    "wk|week|weeks": Fraction(168),
    "month|months": Fraction(HOURS_A_YEAR, 12),
    "a|y|yr|yrs|year|years|annum": Fraction(HOURS_A_YEAR),
}
_MULTIPLES = {"k|thousand": 3, "m|mio|million": 6, "bn|billion": 9}
TIME_FIELDS = (fields.MTBF, fields.MTTR, fields.WEIBULL_SCALE, fields.TEST_HOURS, fields.MISSION_TIME)
_POWER = r"[x×*]?(?:10\^|10\*\*|1(?:\.0)?e|e|10(?=[-369](?!\d\d)))([-+]?\d{1,2})"


def _lookup(table: dict[str, Fraction], text: str) -> Fraction | None:
    return next((value for spellings, value in table.items() if text in spellings.split("|")), None)


def _hours(text: str) -> Fraction | None:
    """Such as "years", "kh", "1e6 h" or "1,000 hours"."""
    if plain := _lookup(_HOURS, text):
        return plain
    found = re.fullmatch(rf"(?:{_POWER}|1((?:[,.]?000)+)|1?({'|'.join(_MULTIPLES)}))({'|'.join(_HOURS)})", text)
    if not found or not (unit := _lookup(_HOURS, found[4])):
        return None
    named = next((power for names, power in _MULTIPLES.items() if found[3] in names.split("|")), 0)
    return unit * Fraction(10) ** (int(found[1]) if found[1] else found[2].count("0") if found[2] else named)


def _rate(text: str) -> Fraction | None:
    if text in ("fit", "fits", "fpmh"):
        return Fraction(1, 10 ** (6 if text == "fpmh" else 9))
    text = re.sub(r"(h|hr|a|yr)\^?-1$", r"/\1", text)
    above, *below = re.split("/|per", text, maxsplit=1)
    hours = _hours(below[0]) if below else None
    found = re.fullmatch(rf"(?:(%)|1|{_POWER})?(?:f|fail|fails|failures?)?", above)
    # "10^6 / h" could mean that the numbers have been multiplied or that they must be, so only 10^-6 is taken.
    if hours is None or not found or int(found[2] or -1) > 0:
        return None
    return (PERCENT if found[1] else Fraction(10) ** int(found[2] or 0)) / hours


@lru_cache(1024)
def scale_of(field: Field, unit: str) -> Fraction | None:
    """What a number in this unit is multiplied by, or None if the field has no such unit."""
    text = re.sub(r"^in\b|[\s_]|\.$", "", unicodedata.normalize("NFKC", unit).casefold().replace("_", " "))
    text = text.replace("−", "-").replace("–", "-")
    if text in ("", "-"):
        return Fraction(1)
    if field.is_probability:
        return _lookup(_SHARES, text)
    if field is fields.FAILURE_RATE:
        return _rate(text)
    if field in TIME_FIELDS:
        return _hours(text)
    if field is fields.FAILURES:
        return Fraction(1) if text in ("count", "number", "n", "#") else None
    return Fraction(1) if field.whole and text in ("units", "pcs", "qty", "k", "n") else None
