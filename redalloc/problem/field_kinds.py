"""The kinds of numeric field: what each can hold, and how text that is typed into one is read."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

from redalloc.limits import MAX_CHOICES, MAX_DIGITS, MAX_ERROR_FACTOR, MAX_LISTED_USES, MAX_UNITS
from redalloc.problem.numbers import Draft, Use, as_value, number_text
from redalloc.problem.quantities import parse_quantity

_ZERO, _ONE = Decimal(0), Decimal(1)


@dataclass(frozen=True)
class Field:
    key: str
    label: str
    help: str
    spellings: str = ""  # Other table headers for it, in lower case and parted by "|".
    zero: bool = True  # Whether 0 is allowed. Nothing may be negative.
    below_one: bool = False
    up_to_one: bool = False
    whole: bool = False
    digits: int = 300  # Other values must lie between 10^-digits and 10^digits.
    version: int = 1  # That of the project file in which it first appeared.
    unit: str = ""  # Such as "h". A rate is stored "per_hour", and shown in its component's `rate_unit`.
    empty: str = ""  # What an empty value means, such as "1" or "no limit".
    if_above_one: str = ""  # A remedy for a share that is too large.
    prompt: str = ""  # For a box to type in, where the label does not say which number is wanted.

    @property
    def is_probability(self) -> bool:
        return self.below_one or self.up_to_one

    def fault(self, value: Decimal | int | Draft | None) -> str | None:
        """Why the field cannot hold this value, or None if it can."""
        if isinstance(value, Decimal):
            return self._range_fault(value)
        if isinstance(value, int):
            return None if self.whole and 0 < value <= MAX_UNITS else self._range_fault(Decimal(value))
        if value is None:
            return None
        if not value.text.strip():
            return "needs a value."
        try:
            return (
                self._range_fault(parse_quantity(value.text, unit=self.unit))
                or f"{value.text} is ambiguous; type it again."
            )
        except ValueError as error:
            return str(error)

    def read(self, text: str, decimal_mark: str = ".") -> Decimal | int | Draft | None:
        """What a cell holds after this is typed into it. Text that will not do is kept as a draft."""
        if not text.strip():
            return None
        try:
            value = parse_quantity(text, decimal_mark, self.unit)
        except ValueError:
            return Draft(text)
        if self._range_fault(value):
            return Draft(text)
        return int(value) if self.whole else value

    def _range_fault(self, value: Decimal) -> str | None:
        if not value.is_finite():
            return f"must be a finite number, not {value}."
        if value <= _ZERO:
            if value or not self.zero:
                return f"must be {self._range()}, not {number_text(value)}."
        elif (self.below_one and value >= _ONE) or (self.up_to_one and value > _ONE):
            hint = f" For a percentage, write {number_text(value)}% as {number_text(value / 100)}."
            hint = (hint if 1 < value < 100 else "") + self.if_above_one
            return f"must be {self._range()}, not {number_text(value)}.{hint}"
        elif self.whole and (value > MAX_UNITS or value != int(value)):
            return f"must be {self._range()}, not {number_text(value)}."
        elif not -self.digits <= value.adjusted() <= self.digits:
            return f"is outside the limits of 1e-{self.digits} to 1e{self.digits}; use another unit."
        elif len(str(value)) > MAX_DIGITS and len(value.as_tuple().digits) > MAX_DIGITS:
            return f"has more than the limit of {MAX_DIGITS} digits; round it."
        return None

    def _range(self) -> str:
        if self.whole:
            return f"a whole number from {0 if self.zero else 1} to the limit of {MAX_UNITS:,}"
        low = "at least 0" if self.zero else "above 0"
        return low + (" and below 1" if self.below_one else " and at most 1" if self.up_to_one else "")


@dataclass(frozen=True)
class UseField(Field):
    """Also takes a list of totals, typed as "1200; 2800; 4000" or as "[1200, 2800, 4000]"."""

    def fault(self, value: Use | int) -> str | None:
        if isinstance(value, Draft) and (texts := self._listed(value.text)) is not None:
            totals = [Draft() if (total := self.read(text)) is None else total for text in texts]
            return self._list_fault(totals) or f"{value.text} is ambiguous; type it again."
        return self._list_fault(value) if isinstance(value, tuple) else Field.fault(self, value)

    def read_use(self, text: str, decimal_mark: str = ".") -> Use:
        texts = self._listed(text)
        values = [self.read(each, decimal_mark) for each in ([text] if texts is None else texts)]
        if texts is None:
            return as_value(values[0])
        totals = tuple(each if isinstance(each, Decimal) else Draft() for each in values)
        return Draft(text) if self._list_fault(totals) else totals

    @staticmethod
    def _listed(text: str) -> list[str] | None:
        text = text.strip()
        if text.startswith("[") and text.endswith("]"):
            text = text[1:-1] + ";" if ";" in text else re.sub(r",\s+" if ", " in text else ",", ";", text[1:-1]) + ";"
        return [each.strip() for each in text.rstrip("; ").split(";")] if ";" in text else None

    def _list_fault(self, totals: Sequence[Decimal | int | Draft]) -> str | None:
        if not totals:
            return "the list is empty. Give the totals for 1, 2, 3... units, or one number for each unit."
        if len(totals) > MAX_LISTED_USES:
            return f"the list is longer than the limit of {MAX_LISTED_USES:,}. Shorten it; its last step repeats."
        before: Decimal | int = 0
        for count, total in enumerate(totals, 1):
            if (cause := Field.fault(self, total)) or isinstance(total, Draft):
                return f"entry {count} of the list: {cause}"
            if total < before:
                return (
                    f"the list falls from {number_text(before)} to {number_text(total)} at {count} units. "
                    "Give the total for each number of units, not the price of each."
                )
            before = total
        return None


@dataclass(frozen=True)
class FactorField(Field):
    def _range_fault(self, value: Decimal) -> str | None:
        if value.is_finite() and not 1 <= value <= MAX_ERROR_FACTOR:
            return (
                f"must be from 1 to {MAX_ERROR_FACTOR:,}, not {number_text(value)}. It is the rate's 95th percentile "
                "over its median, such as 3; clear it if the rate is known."
            )
        return Field._range_fault(self, value)


@dataclass(frozen=True)
class ChoiceField(UseField):
    """Also takes a list of values for the search to choose from, typed as "4380; 8760"."""

    def _list_fault(self, totals: Sequence[Decimal | int | Draft]) -> str | None:
        if not totals:
            return "the list is empty. Give one value, or several to choose from."
        if len(totals) > MAX_CHOICES:
            return f"the list is longer than the limit of {MAX_CHOICES}. Shorten it."
        causes = ((place, Field.fault(self, value)) for place, value in enumerate(totals, 1))
        return next((f"entry {place} of the list: {cause}" for place, cause in causes if cause), None)
