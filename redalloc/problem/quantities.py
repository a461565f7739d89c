"""A number typed as a sum, such as =5*8760, or in a unit of time or of rate, such as 5 years or 500 FIT."""

import re
from collections.abc import Callable, Mapping
from decimal import Context, Decimal, DecimalException
from fractions import Fraction

from redalloc.errors import quoted
from redalloc.problem.numbers import EXACT, from_fraction, number_text, parse_number

HOURS, PER_HOUR = "h", "per_hour"

_SPREADSHEET = Context(prec=15)  # A result that has no end, such as a third, keeps as many digits as it would there.
_LONGEST_SUM, _LARGEST_POWER, _MOST_BITS = 120, 400, 3000
_TOKEN = re.compile(r"\s*([\d.,]+(?:[eE][-+]?\d+)?%?|\S)")
_SIGNS = str.maketrans("×·÷−", "**/-")
_WITH_UNIT = re.compile(r"(.*[\d)])\s*((?:/|per |[^\W\d_]).*)")


def _spelled(sizes: Mapping[str, Fraction | int]) -> dict[str, Fraction]:
    return {name: Fraction(size) for names, size in sizes.items() for name in names.split("|")}


# A year is 8,760 hours, and a month is a twelfth of it. "m" could be a minute or a month, and so is neither.
_TIMES = _spelled(
    {
        "s|sec|second|seconds": Fraction(1, 3600),
        "min|mins|minute|minutes": Fraction(1, 60),
        "h|hr|hrs|hour|hours": 1,
        "d|day|days": 24,
        "wk|week|weeks": 168,
        "mo|month|months": 730,
        "a|y|yr|yrs|year|years": 8760,
    }
)
_RATES = {f"per {name}": 1 / hours for name, hours in _TIMES.items()} | _spelled(
    {"fpmh|per million h|per million hours": Fraction(1, 10**6), "fit|fits": Fraction(1, 10**9)}
)


def _unit_name(text: str) -> str:
    return " ".join(text.casefold().replace("/", " per ").replace("_", " ").split())


def parse_quantity(text: str, decimal_mark: str = ".", unit: str = "") -> Decimal:
    """The amount in `unit`. Only a time or a rate may be typed in another. Raises ValueError with the reason."""
    text, wanted = text.strip(), _unit_name(unit)
    sizes = next((each for each in (_TIMES, _RATES) if wanted in each), {})
    try:
        return _amount(text, decimal_mark)
    except ValueError:
        if not sizes or not (split := _number_and_unit(text, sizes)):
            if sizes and re.fullmatch(r"[\d.,]+ ?[^\W\d_]+", text):
                examples = "h, days, months or years" if sizes is _TIMES else "FIT, per hour or per year"
                raise ValueError(f"{quoted(text)} is not in a unit that is known here. Use {examples}.") from None
            raise
    amount, size = _amount(split[0], decimal_mark), split[1] / sizes[wanted]
    return amount if size == 1 else _decimal(Fraction(amount) * size)


def _number_and_unit(text: str, sizes: Mapping[str, Fraction]) -> tuple[str, Fraction] | None:
    found = _WITH_UNIT.fullmatch(text) if len(text) <= _LONGEST_SUM else None
    size = sizes.get(_unit_name(found[2])) if found else None
    return (found[1], size) if found and size else None


def _amount(text: str, decimal_mark: str) -> Decimal:
    if not text.startswith("="):
        return parse_number(text, decimal_mark)
    if len(text) > _LONGEST_SUM:
        raise ValueError(f"{quoted(text)} is longer than the limit of {_LONGEST_SUM} characters for a sum.")
    try:
        return _decimal(_Sum(text[1:], decimal_mark).value())
    except ZeroDivisionError:
        cause = "it divides by zero."
    except (OverflowError, DecimalException):
        cause = "a number in it is too large, or has no such power."
    except ValueError as error:
        cause = str(error)
    raise ValueError(f"{quoted(text)} cannot be worked out: {cause}")


def _decimal(value: Fraction) -> Decimal:
    exact = from_fraction(value).normalize(EXACT)
    kept = exact if len(exact.as_tuple().digits) <= 2 * _SPREADSHEET.prec else exact.normalize(_SPREADSHEET)
    return Decimal(number_text(kept))  # 43800, and not 4.38E+4.


class _Sum:
    """Works out + - * / ^ and brackets in a spreadsheet's order, in which -2^2 is 4 and 2^3^2 is 64."""

    def __init__(self, text: str, decimal_mark: str) -> None:
        self._tokens: list[str] = _TOKEN.findall(text.translate(_SIGNS))[::-1]
        self._mark = decimal_mark

    def value(self) -> Fraction:
        value = self._terms()
        if self._tokens:
            raise self._unexpected()
        return value

    def _unexpected(self) -> ValueError:
        return ValueError("use only numbers, + - * / ^ and brackets." if self._tokens else "it is unfinished.")

    def _take(self, *signs: str) -> str:
        return self._tokens.pop() if self._tokens and self._tokens[-1] in signs else ""

    def _chain(self, operand: Callable[[], Fraction], *signs: str) -> Fraction:
        value = operand()
        while sign := self._take(*signs):
            value = _OPERATIONS[sign](value, operand())
            if max(abs(value.numerator), value.denominator).bit_length() > _MOST_BITS:
                raise OverflowError
        return value

    def _terms(self) -> Fraction:
        return self._chain(self._factors, "+", "-")

    def _factors(self) -> Fraction:
        return self._chain(lambda: self._chain(self._operand, "^"), "*", "/")

    def _operand(self) -> Fraction:
        if sign := self._take("+", "-"):
            return -self._operand() if sign == "-" else self._operand()
        if self._take("("):
            value = self._terms()
            if not self._take(")"):
                raise self._unexpected()
            return value
        if not self._tokens or not any(map(str.isdigit, self._tokens[-1])):
            raise self._unexpected()
        return Fraction(parse_number(self._tokens.pop(), self._mark))


def _power(base: Fraction, exponent: Fraction) -> Fraction:
    if abs(exponent) > _LARGEST_POWER:
        raise OverflowError
    if exponent.denominator == 1:
        return base ** int(exponent)
    return Fraction(Context(prec=60).power(from_fraction(base), from_fraction(exponent)))


_OPERATIONS: dict[str, Callable[[Fraction, Fraction], Fraction]] = {
    "+": Fraction.__add__,
    "-": Fraction.__sub__,
    "*": Fraction.__mul__,
    "/": Fraction.__truediv__,
    "^": _power,
}
