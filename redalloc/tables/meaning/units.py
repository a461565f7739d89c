"""The units that tables give probabilities, times and failure rates in."""

import re
from fractions import Fraction

from redalloc.problem import fields
from redalloc.problem.fields import Field
from redalloc.problem.figures import HOURS_A_YEAR
from redalloc.problem.numbers import currency_in
from redalloc.tables.vocabulary import spellings, unaccented

PERCENT = Fraction(1, 100)
_scales: dict[tuple[str, str], Fraction | None] = {}


def _unit(key: str) -> list[str]:
    return [each.replace(" ", "") for each in spellings("units", key)]


_TIMES = {
    "hours": Fraction(1),
    "minutes": Fraction(1, 60),
    "days": Fraction(24),
    "weeks": Fraction(168),
    "months": Fraction(HOURS_A_YEAR, 12),
    "years": Fraction(HOURS_A_YEAR),
}
_HOURS = {each: hours for key, hours in _TIMES.items() for each in _unit(key)}
_MULTIPLES = {each: power for key, power in (("thousand", 3), ("million", 6), ("billion", 9)) for each in _unit(key)}
_SHARES = {
    **dict.fromkeys(("%", *_unit("percent")), PERCENT),
    **dict.fromkeys(("0-1", "0..1", "1", "t", *_unit("fraction")), Fraction(1)),
    "ppm": Fraction(1, 10**6),
}
_PER, _FAILURES = "|".join(["/", *_unit("per")]), "|".join(_unit("failures"))

_POWER = r"[x×*]?(?:10\^|10\*\*|1(?:\.0)?e|e|10(?=[-369](?!\d\d)))([-+]?\d{1,2})"


def spelled(unit: str) -> str:
    """The same for all spellings of a resource's unit."""
    text = unit.casefold().replace(" ", "").rstrip(".").removesuffix("s") or unit
    return currency_in(unit) if len(unit) in (1, 3) and currency_in(unit) else text


def is_yearly(unit: str) -> bool:
    return scale_of(fields.FAILURE_RATE, unit.replace("%", "")) == Fraction(1, HOURS_A_YEAR)


def _hours(text: str) -> Fraction | None:
    """Such as "years", "kh", "1e6 h" or "1,000 hours"."""
    if plain := _HOURS.get(text):
        return plain
    found = re.fullmatch(rf"(?:{_POWER}|1((?:[,.]?000)+)|1?({'|'.join(_MULTIPLES)}))({'|'.join(_HOURS)})", text)
    if not found:
        return None
    unit, named = _HOURS[found[4]], _MULTIPLES.get(found[3], 0)
    return unit * Fraction(10) ** (int(found[1]) if found[1] else found[2].count("0") if found[2] else named)


def _rate(text: str) -> Fraction | None:
    if text in ("fit", "fits", "fpmh"):
        return Fraction(1, 10 ** (6 if text == "fpmh" else 9))
    text = re.sub(r"(h|hr|a|yr)\^?-1$", r"/\1", text)
    above, *below = re.split(_PER, text, maxsplit=1)
    hours = _hours(below[0]) if below else None
    found = re.fullmatch(rf"(?:(%)|1|{_POWER})?(?:{_FAILURES})?", above)
    # "10^6 / h" could mean that the numbers have been multiplied or that they must be, so only 10^-6 is taken.
    if hours is None or not found or int(found[2] or -1) > 0:
        return None
    return (PERCENT if found[1] else Fraction(10) ** int(found[2] or 0)) / hours


def scale_of(field: Field, unit: str) -> Fraction | None:
    """What a number in this unit is multiplied by, or None if the field has no such unit."""
    if (key := (field.key, unit)) not in _scales:  # A whole Field is slow to hash.
        if len(_scales) > 4096:
            _scales.clear()
        _scales[key] = _scale(field, unit)
    return _scales[key]


def _scale(field: Field, unit: str) -> Fraction | None:
    text = re.sub(r"^in\b|[\s_]|\.$", "", unaccented(unit).casefold().replace("_", " "))
    text = text.replace("−", "-").replace("–", "-")
    if text in ("", "-"):
        return Fraction(1)
    if field.is_probability:
        return _SHARES.get(text)
    if field.unit == fields.PER_HOUR:
        return _rate(text)
    if field.unit == fields.HOURS:
        return _hours(text)
    if field is fields.YEARS:
        return (hours := _hours(text)) and hours / HOURS_A_YEAR
    if field is fields.FAILURES:
        return Fraction(1) if text in ("count", "number", "n", "#") else None
    return Fraction(1) if field.whole and text in ("units", "pcs", "qty", "k", "n") else None
