"""Numbers as people type them. They stay decimals, so that budgets and digits are kept exactly."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Context, Decimal, InvalidOperation
from fractions import Fraction
from numbers import Integral
from typing import NamedTuple

from redalloc.errors import ProblemError, quoted

# Wide enough that no sum or product of accepted values is ever rounded.
EXACT = Context(prec=1000)


@dataclass(frozen=True, slots=True)
class Draft:
    """Text in a cell that is not yet a usable value. It is saved with the project, but cannot be solved."""

    text: str = ""


Value = Decimal | Draft | None
Count = int | Draft | None
Use = Value | tuple[Decimal | Draft, ...]  # What each unit takes, or the totals for 1, 2, 3... units.


def as_value(number: object) -> Value:
    """A Python or NumPy number as the decimal that it prints as: 0.1 means one tenth."""
    if number is None or isinstance(number, Decimal | Draft):
        return number
    if isinstance(number, Fraction):
        number = float(number)
    try:
        return Decimal(str(number))
    except InvalidOperation:
        raise ProblemError(f"{quoted(str(number))} is not a number.") from None


def as_use(amount: object) -> Use:
    if isinstance(amount, Iterable) and not isinstance(amount, str) and getattr(amount, "ndim", None) != 0:
        return tuple(Draft() if (total := as_value(each)) is None else total for each in amount)
    return as_value(amount)


def as_count(number: object) -> Count:
    if number is None or isinstance(number, Draft):
        return number
    if isinstance(number, Integral):
        return int(number)
    value = as_value(number)
    if isinstance(value, Decimal) and value.is_finite() and value.adjusted() < 18 and value == int(value):
        return int(value)
    return Draft(str(number))


def known(value: Value) -> Decimal:
    """A value that the checks have passed."""
    assert isinstance(value, Decimal)
    return value


def from_fraction(value: Fraction) -> Decimal:
    """Exact, since every fraction here is a sum of decimals."""
    return EXACT.divide(Decimal(value.numerator), Decimal(value.denominator))


def number_text(value: Use | int, decimal_mark: str = ".") -> str:
    """Every digit of a value, in a form that JSON and `parse_number` both read. A list is parted by semicolons."""
    if isinstance(value, tuple):
        return "; ".join(number_text(each, decimal_mark) for each in value) + ";" * (len(value) < 2)
    if value is None:
        return ""
    if isinstance(value, Draft):
        return value.text
    if isinstance(value, int) or not value.is_finite():
        return str(value)
    plain = -5 < value.adjusted() < 16
    text = "0" if not value and not plain else format(value, "f" if plain else "e").replace("e+", "e")
    return text.replace(".", decimal_mark)


class Readings(NamedTuple):
    """What a text means where the decimal mark is a point, and where it is a comma. None if it is no number there."""

    point: Decimal | None
    comma: Decimal | None
    percent: bool = False


def _grammar(mark: str, group: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?:[{group} ']\d{{3}})+|[1-9]\d?(?:{group}\d\d)+{group}\d{{3}}"  # The second is Indian.
    return re.compile(rf"[-+]?(?:(?:\d+|{grouped})(?:{mark}\d*)?|{mark}\d+)(?:[eE][-+]?\d{{1,4}})?", re.ASCII)


_POINT = _grammar(r"\.", ",")
_COMMA = _grammar(",", r"\.")
_PLAIN = re.compile(r"[0-9]{1,40}(?:\.(?:[0-9]{1,2}|[0-9]{4,40}))?")  # Most numbers, read the short way.
_SIGNS = str.maketrans({"−": "-", "–": "-", "’": "'", "٫": "."})
_CURRENCY = (
    r"(?:US|CA|AU|NZ|HK|[ACRS])?[$€£¥₹₩₽₺₪]|USD|EUR|GBP|CHF|JPY|CNY|INR|CAD|AUD|SEK|NOK|DKK|PLN|CZK|kr\.?|zł|Kč|Fr\.|円"
)
_CURRENCY_AT_AN_END = re.compile(rf"^([-+]?)\s*(?:{_CURRENCY})\s*|\s*(?:{_CURRENCY})$")
_SAME_CURRENCY = {"USD": "$", "US$": "$", "EUR": "€", "GBP": "£", "JPY": "¥", "円": "¥", "INR": "₹", "Fr.": "CHF"}
_ANY_CURRENCY = re.compile(_CURRENCY)
_TIMES_TEN = re.compile(r"\s*[x×*·]\s*10\^(?=[-+]?\d+$)")
_SUPERSCRIPT = re.compile("[⁻⁺]?[⁰¹²³⁴-⁹]+")


def currency_in(text: str) -> str:
    """The currency that a number is written in, or "" if it has none."""
    found = None if text[:1].isdigit() and text[-1].isdigit() else _ANY_CURRENCY.search(text)
    return _SAME_CURRENCY.get(found[0], found[0]) if found else ""


def readings(text: str) -> Readings:
    """Reads a number with any thousands separators, currency sign, per cent sign or exponent."""
    if _PLAIN.fullmatch(text):
        value = Decimal(text)
        return Readings(value, None if "." in text else value)
    if not text.isascii():
        text = unicodedata.normalize("NFKC", _SUPERSCRIPT.sub(r"^\g<0>", text)).translate(_SIGNS)
    text = text.strip()
    percent = text.endswith("%")
    if percent:
        text = text[:-1].rstrip()
    if len(text) > 400:
        return Readings(None, None)
    if not _POINT.fullmatch(text):
        text = _TIMES_TEN.sub("e", _CURRENCY_AT_AN_END.sub(r"\1", text))
        if text.endswith((",-", ",--")):  # A whole price, as written where the decimal mark is a comma.
            text = text.rstrip("-")
        if text.startswith("(") and text.endswith(")"):  # An accountant's negative.
            text = "-" + _CURRENCY_AT_AN_END.sub("", text[1:-1])
    bare = text.replace(" ", "").replace("'", "")
    point = Decimal(bare.replace(",", "")) if _POINT.fullmatch(text) else None
    comma = Decimal(bare.replace(".", "").replace(",", ".")) if _COMMA.fullmatch(text) else None
    if percent:
        point, comma = (None if value is None else value.scaleb(-2, EXACT) for value in (point, comma))
    return Readings(point, comma, percent)


def parse_number(text: str, decimal_mark: str = ".") -> Decimal:
    """A number typed by someone whose locale has this decimal mark. Raises ValueError with the reason."""
    point, comma, _ = readings(text)
    if point is not None and comma is not None and point != comma and decimal_mark == ",":
        # People with a decimal comma type points too, so their "1.200" settles nothing.
        if "." in text:
            raise ValueError(f"{quoted(text)} could mean {comma} or {number_text(point, ',')}; type one of those.")
        return comma
    value = point if point is not None else comma
    if value is None:
        raise ValueError(f"{quoted(text)} is not a number.")
    return value
