"""How numbers and lists are written in messages and results."""

import math
from collections.abc import Sequence
from decimal import Decimal

from redalloc.problem.numbers import EXACT, number_text

HOURS_A_YEAR = 8760


def reliability_text(unreliability: float, reliability: float | None = None) -> str:
    """At least six decimals, and enough that a reliability below 1 never reads as 1."""
    if unreliability == 0:
        return "1"
    if unreliability < 1e-12:
        return f"1 − {chance_text(unreliability)}"
    if reliability is not None and reliability < 1e-4:
        return chance_text(reliability)
    places = max(6, 2 - math.floor(math.log10(unreliability)))
    return f"{Decimal(1) - Decimal(unreliability):.{places}f}"


def chance_text(probability: float, digits: int = 3) -> str:
    """A probability to a few significant digits. One below 1 never reads as 1."""
    if probability == 0:
        return "0"
    if 0.99 < probability < 1:
        return f"{probability:.{2 - math.floor(math.log10(1 - probability))}f}".rstrip("0")
    if probability >= 0.01:
        return f"{probability:.{digits}g}"
    mantissa, exponent = f"{probability:.{digits - 1}e}".split("e")
    return f"{mantissa}e{int(exponent)}"


def odds_text(unreliability: float) -> str:
    """Such as "fails 1 in 440 (2.27e-3)"."""
    if unreliability == 0:
        return "never fails"
    if not 1e-12 <= unreliability <= 0.5:
        return f"failure probability {chance_text(unreliability)}"
    odds = float(f"{1 / unreliability:.3g}")
    return f"fails 1 in {f'{odds:,.0f}' if odds >= 100 else f'{odds:g}'} ({chance_text(unreliability)})"


def downtime_text(unavailability: float) -> str:
    """Such as "down 1.9 hours a year (2.17e-4)"."""
    if unavailability == 0:
        return "never down"
    hours = unavailability * HOURS_A_YEAR
    for amount, unit, least in ((hours / 24, "days", 3), (hours, "hours", 1), (hours * 60, "minutes", 1)):
        if amount >= least:
            return f"down {amount:.3g} {unit} a year ({chance_text(unavailability)})"
    return f"down {hours * 3600:.3g} seconds a year ({chance_text(unavailability)})"


def rounded_text(value: float, digits: int = 3) -> str:
    """A few significant digits, with the thousands grouped."""
    rounded = Decimal(f"{value:.{digits}g}")
    return f"{rounded:,f}" if -5 < rounded.adjusted() < 9 else f"{rounded:e}".replace("e+", "e")


def duration_text(hours: float) -> str:
    """Such as "32,800 h (3.74 years)"."""
    for amount, unit, helps in (
        (hours / HOURS_A_YEAR, "year", hours >= HOURS_A_YEAR),
        (hours * 60, "minute", 0 < hours < 1),
    ):
        if helps:
            text = rounded_text(amount)
            return f"{rounded_text(hours)} h ({text} {unit}{'s' * (text != '1')})"
    return f"{rounded_text(hours)} h"


def percent_text(share: float) -> str:
    """Two significant digits or so. What is neither nothing nor everything never reads as such."""
    percent = share * 100
    if 99 < percent < 100:
        return f"{percent:.1f}%" if percent < 99.95 else "over 99.9%"
    if percent >= 10 or percent == 0:
        return f"{percent:,.0f}%"
    return f"{Decimal(f'{percent:.2g}'):f}%" if percent >= 1e-7 else "under 0.0000001%"


def share_text(share: float) -> str:
    return "<0.1%" if 0 < share < 0.0005 else f"{share:.1%}"


def grouped(value: Decimal | int, decimal_mark: str = ".") -> str:
    """Every digit of a number for people to read, such as "58,240.5", or "58 240,5" with a decimal comma."""
    number = Decimal(value)
    if not number.is_finite() or not -5 < number.adjusted() < 16:
        return number_text(number, decimal_mark)
    text = f"{number:,f}"
    return text if decimal_mark == "." else text.translate({ord(","): "\u202f", ord("."): decimal_mark})


def amount_text(amount: Decimal | None, unit: str = "", decimal_mark: str = ".") -> str:
    """Every digit of an amount of a resource, without trailing zeros."""
    text = "" if amount is None else grouped(amount.normalize(EXACT), decimal_mark)
    return f"{text} {unit}" if text and unit else text


def interval_text(hours: Decimal) -> str:
    """In whole years or months where it is that exactly, and otherwise in hours."""
    for length, unit in ((HOURS_A_YEAR, "year"), (HOURS_A_YEAR // 12, "month")):
        if hours < 10**9 and hours % length == 0:
            return plural(int(hours / length), unit)
    return amount_text(hours, "h")


def plural(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(items: Sequence[str], most: int = 5) -> str:
    """Such as "a, b and 3 more"."""
    shown = [*items[:most], f"{len(items) - most:,} more"] if len(items) > most + 1 else list(items)
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))
