"""Amounts that are typed with their resource's unit, such as "0.8 kg". That unit is a label, and is never converted."""

import re
import unicodedata

from redalloc.errors import quoted
from redalloc.problem.numbers import currency_in, readings

_HOURS = ("h", "hr", "hrs", "hour", "hours")
_WITH_UNIT = re.compile(r"([-+]?[\d.,' ]*\d(?:[eE][-+]?\d+)?)\s*([^\d\s.,;].*)")


def _is_number(text: str) -> bool:
    return readings(text)[:2] != (None, None)


def without_unit(text: str, unit: str) -> str:
    """Takes the unit off a number, or off each in a list. Case matters, since mW is not MW."""
    if not (unit := unit.strip()) or text.replace(".", "").isdigit():
        return text
    if ";" in text:
        return ";".join(without_unit(each, unit) for each in text.split(";"))
    plain, alike = text.strip(), unicodedata.normalize("NFKC", unit)  # As m2 is like m².
    for spelling in _HOURS if unit in _HOURS else (f" {unit}",) if unit[0].isdigit() else (unit, alike):
        for rest in (plain.removesuffix(spelling), plain.removeprefix(spelling) if currency_in(unit) else plain):
            if rest != plain and _is_number(rest) and not currency_in(rest.strip()):
                return rest.strip()
    return text


def other_unit(text: str, unit: str, holder: str = "column") -> str:
    """Why this text does not belong in a column of this unit, if it is a number in another."""
    for each in map(str.strip, without_unit(text, unit).strip("[]").split(";")) if unit.strip() else ():
        if not _is_number(each):
            found = match[2] if (match := _WITH_UNIT.fullmatch(each)) else ""
        elif (found := currency_in(each)) and found == currency_in(unit) and _is_number(f"1 {unit}"):
            found = ""
        elif each.endswith("%"):
            found = "%"
        if found:
            return f"{quoted(each)} is in {found}, but this {holder} is in {unit}. Type the amount in {unit}."
    return ""
