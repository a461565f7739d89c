"""What the words of a header suggest, where the header as a whole is not a known one.

A hint is only evidence: `evidence` weighs it against the column's cells and the rest of the table.
"""

import re
from functools import lru_cache

from redalloc.problem import fields
from redalloc.problem.numbers import currency_in
from redalloc.tables.meaning.units import scale_of
from redalloc.tables.vocabulary import hint, split_unit, words

_RESOURCE_UNIT = re.compile(
    r"[mk]?g|t|tonnes?|tons?|lbs?|oz|[mk]?w|kwh?|wh|k?va|hp|btu(/h)?|ma|m?l|lit(re|er)s?|gal|cc|"
    r"([cdm]?m|ft|in)\^?[23²³]|r?u|usd|eur|gbp|dollars?|euros?|万?元"
)


@lru_cache(4096)
def phrase(header: str) -> str:
    """The header's words without its unit, with "AvgRate" as two."""
    name = split_unit(header[:200])[0]
    return words(re.sub(r"(?<=[a-z]{2})(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z](?!avg)[a-z]{3})", " ", name))


def says(header: str, *hints: str) -> bool:
    """Whether the header has a word of any of these hints, which are named as in the vocabulary."""
    return any(hint(each).search(phrase(header)) for each in hints)


def is_resource_unit(unit: str) -> bool:
    if re.search(r"\$.*[\\_^{].*\$", unit):  # A formula in TeX, not dollars.
        return False
    return bool(unit and (_RESOURCE_UNIT.fullmatch(unit.casefold().strip(" .")) or currency_in(unit)))


def names_a_resource(header: str) -> bool:
    """By its kind, or by its unit."""
    if says(header, "identifier"):
        return False
    *before, last = phrase(header).split() or [""]
    has_unit = is_resource_unit(split_unit(header)[1]) or (bool(before) and len(last) > 1 and is_resource_unit(last))
    return says(header, "resource") or has_unit or len(re.findall("[$€£¥]", header)) == 1


@lru_cache(4096)
def failure_hint(header: str) -> tuple[str, str] | None:
    """The field and the unit of a header such as "Base_FIT", if each of its words is accounted for."""
    if len(header) > 120:
        return None
    text, unit = phrase(header), split_unit(header)[1]
    if not unit and (slash := re.search(r"%? ?/.*|%$", header)):
        text, unit = phrase(header[: slash.start()]), slash[0].strip()
    if hint("safety").search(text):
        return None
    for field in (fields.FAILURE_RATE, fields.MTBF, fields.MTTR):
        if not (name := hint(f"names_{field.key}")).search(text):
            continue
        rest = " ".join(hint("qualifier").sub("", name.sub("", text)).split())
        if field is fields.FAILURE_RATE:
            rest = hint("yearly").sub("", rest).strip()
            if hint("yearly").search(text) and (rest or unit) in ("", "%", "pct", "percent"):
                return field.key, "%/year" if rest or unit else "per year"
            if named := re.search(r"\b(fit|fpmh)s?\b", text):
                unit = unit if unit and scale_of(field, unit) else named[1].upper()
        if not rest or (not unit and scale_of(field, rest) is not None):
            return field.key, unit or rest
    return None
