"""A stored number as its format shows it: with its unit, but with all its digits. The codes are Excel's."""

import math
import operator
import re
import unicodedata
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from redalloc.problem.numbers import EXACT, number_text, readings
from redalloc.tables.cells.multiples import NAMES, Abbreviated, beside_multiple
from redalloc.tables.cells.sheet import Cell, Number, Shown, Unclear, tidy

_TOKEN = re.compile(r'"[^"]*"?|\[[^\]]*\]|[\\_*].|general|g/標準|e[-+](?=[0#?])|am/pm|a/p|.', re.IGNORECASE | re.DOTALL)
_CONDITION = re.compile(r"\[(<=|>=|<>|<|>|=)\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\]")
_TESTS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge, "=": operator.eq, "<>": operator.ne}
# A section's shape has a letter for each token: 0 digit, E exponent, D part of a date, H elapsed time, L literal.
_DIGITS = re.compile(r"\.?0(?:.*0)?[.,]*")
_DECORATION = re.compile(r"^(?:.*[:=]|(?:ca|approx|max|min)\b\.?)?[\s+~≈≤≥<>▲▼↑↓]*|[\s*▲▼↑↓]+$", re.IGNORECASE)
_NO_CENTS = re.compile(r"^[.,](?:[-–—]+|00?(?!\d)|$)")
_NUMBER_LIKE = re.compile(r"[.,]?\d|[eE][-+−]?\d|[x×*·]\s*1[0eE]")
_MONEY = re.compile(r"R|RM|Rs\.?|Rp\.?|S?Fr\.?|[Kk]r\.?|Ft|lei|TL|S/\.?|zł|Kč|[kKMT]?[A-Z]{3}")

NUMBER, TEXT, DATE, DURATION, UNCLEAR = range(5)


class _Section(NamedTuple):
    kind: int
    condition: tuple[str, float] | None
    before: str = ""
    after: str = ""
    percent: bool = False  # A real per cent sign, which shows the number a hundred times as large.
    steps: int = 0  # Commas after the digits, each of which shows it a thousand times as small.
    currency: bool = False


def shown(value: float, code: str, from_1904: bool = False) -> Cell:
    """To the 15 digits that Excel shows, which drops the noise of binary fractions."""
    if not math.isfinite(value):
        return str(value)
    number = Decimal(f"{value:.15g}")
    if code in ("", "General") or not (sections := _sections(code)):
        return Number(number)
    section = _section_for(value, sections)
    if section.kind == TEXT:
        return Number(number)
    if section.kind == DATE:
        return _date(value, from_1904)
    if section.kind == DURATION:
        return _with_unit(Decimal(f"{value * 24:.14g}"), "h")  # A stored day's fraction is rounded in its 15th digit.
    cell = _labelled(number, section) if section.kind == NUMBER else None
    return Unclear(f"{number_text(number)} in the format {tidy(code)}") if cell is None else cell


def _section_for(value: float, sections: tuple[_Section, ...]) -> _Section:
    by_sign = [(">=" if len(sections) < 3 else ">", 0.0), ("<", 0.0)]
    chosen = sections[-1]
    for section, usual in zip(sections[:-1], by_sign, strict=False):
        test, bound = section.condition or usual
        if _TESTS[test](value, bound):
            chosen = section
            break
    # A dash or a word in place of the digits leaves the number in the unit of the other sections.
    return next((each for each in (chosen, *sections) if each.kind != TEXT), chosen)


@lru_cache(1024)
def _sections(code: str) -> tuple[_Section, ...]:
    parts: list[list[str]] = [[]]
    for token in _TOKEN.findall(code[:1000]):
        if token == ";":
            parts.append([])
        else:
            parts[-1].append(token)
    return tuple(_section(tokens) for tokens in parts[:3] if "@" not in tokens)


def _piece(token: str) -> tuple[str, str]:
    """A token's letter in the shape, and the text that it shows."""
    lower = token.lower()
    if lower in ("0", "#", "?", "general", "g/標準"):
        return "0", ""
    if token[0] == '"':
        return "L", token.strip('"')
    if token[0] in "\\_*" and len(token) > 1:
        return "L", token[1] if token[0] == "\\" else " "
    if token.startswith("[$"):
        return "L", token[2:-1].partition("-")[0]
    if token[0] == "[":
        return ("H" if re.fullmatch(r"\[(h+|m+|s+)\]", lower) else "L"), ""
    if lower in ("e+", "e-"):
        return "E", ""
    if lower in ("y", "m", "d", "h", "s", "am/pm", "a/p"):
        return "D", token
    return (token if token in ".,%/" else "L"), token


def _section(tokens: list[str]) -> _Section:
    condition = next(((found[1], float(found[2])) for each in tokens if (found := _CONDITION.fullmatch(each))), None)
    pieces = [_piece(token) for token in tokens]
    shape, texts = "".join(letter for letter, _ in pieces), [text for _, text in pieces]
    if "H" in shape:
        return _Section(DURATION, condition)
    if "D" in shape and "0" not in re.sub(r"D\.0+", "", shape):
        return _Section(DATE, condition)
    if not (digits := _DIGITS.search(shape)):
        return _Section(TEXT, condition)
    start, end = digits.span()
    before, after = "".join(texts[:start]), "".join(texts[end:])
    if "?" in tokens:
        after = re.sub(r"^/[1-9]\d*", "", after)  # A fraction with a fixed denominator.
    for inner in re.finditer(r"([LD]+)(0*)", digits[0]):
        text = "".join(texts[start + inner.start(1) : start + inner.end(1)]).strip()
        parts_thousands = text in (".", ",") and len(inner[2]) >= 3 - (text == "," and "##" in "".join(tokens))
        if not (re.fullmatch(r"[-'’()]*", text) or parts_thousands or "0/" in digits[0]):
            return _Section(UNCLEAR, condition)
    steps = digits[0][digits[0].rindex("0") :].count(",") + len("".join(re.findall(r",+(?=\.0)", digits[0])))
    currency = any(token.startswith("[$") and text for token, text in zip(tokens[:start], texts, strict=False))
    return _Section(NUMBER, condition, before, after, "%" in shape, steps, currency)


@lru_cache(1024)
def _labels(section: _Section, negative: bool) -> tuple[str, str] | None:
    """What stands before and after the digits, less signs and padding. None if it would pass for part of a number."""
    before, after = tidy(section.before), tidy(section.after)
    if before.count("(") > before.count(")"):
        before, after = before.replace("(", "", 1), "".join(after.rsplit(")", 1))
    if negative:
        before, after = before.strip("-−– "), after.strip("-−– ")
    before = _DECORATION.sub("", before)
    after = re.sub(r"^[(\[](.*)[)\]]$", r"\1", _NO_CENTS.sub("", after).strip(" *▲▼↑↓"))
    after = re.sub(r"^1 ?/", "/", after)
    if _NUMBER_LIKE.match(after) or re.fullmatch(r"[-−–.,\d ]+", before):
        return None
    if section.before.endswith(" ") and before and not _is_money(before) and before != "%":
        before += " "
    return before, after


def _is_money(text: str) -> bool:
    return any(unicodedata.category(each) == "Sc" for each in text) or bool(_MONEY.fullmatch(text))


def _labelled(number: Decimal, section: _Section) -> Cell | None:
    if (labels := _labels(section, number <= 0)) is None:
        return None
    before, after = labels
    seen = number
    if section.percent or section.steps:
        seen = _moved(number, 2 * section.percent - 3 * section.steps)
    if before + after == "%":
        return Number(number if section.percent and not section.steps else _moved(seen, -2), True)
    if before and not (section.currency or _is_money(before)):
        return f"{before}{number_text(seen)} {after}".strip()  # A name, such as "Stage 2".
    before = before.strip()
    if section.steps in NAMES:
        label = after if not before else before + after
        rest = beside_multiple(label, section.steps)
        if rest is None and not after and (not before or _is_currency(before)):
            return _abbreviated(number, seen, section.steps, before, "")
        if rest is not None:
            return _abbreviated(number, seen, section.steps, rest, label)
    elif section.steps and not after:
        return None
    if before and after:
        if _is_currency(before) and re.fullmatch(r"(?i)(/ ?|per )?(ea\.?|each|unit|pc\.?|piece)|[A-Z]{3}", after):
            return _with_unit(seen, before, leading=True)
        return _with_unit(
            seen, after + before if after in ("k", "K", "M") else before + " " * after[0].isalpha() + after
        )
    return _with_unit(seen, before or after, leading=bool(before))


def _abbreviated(number: Decimal, seen: Decimal, steps: int, currency: str, label: str) -> Cell:
    unit = NAMES[steps] + currency
    cell = Abbreviated(f"{_digits(seen)} {unit}")
    cell.value, cell.unit, cell.steps, cell.labelled = seen, unit, steps, bool(label)
    cell.stored = _with_unit(number, currency, leading=True)
    return cell


def _moved(number: Decimal, places: int) -> Decimal:
    return Decimal(format(number.scaleb(places, EXACT).normalize(EXACT), "f"))


@lru_cache(256)
def _is_currency(text: str) -> bool:
    """Whether it is one that is read as part of a number."""
    return text[:1] not in "+-.0123456789" and readings(f"{text} 1").point == 1


def _with_unit(number: Decimal, unit: str, leading: bool = False) -> Cell:
    if not unit:
        return Number(number)
    currency, digits = _is_currency(unit), _digits(number)
    cell = Shown(f"{unit}{' ' * unit[-1].isalpha()}{digits}" if currency and leading else f"{digits} {unit}")
    cell.value, cell.unit = number, "" if currency else unit
    return cell


def _digits(number: Decimal) -> str:
    """1.125 gets one more zero, so that its point cannot be taken to part thousands."""
    text = number_text(number)
    return text + "0" if re.fullmatch(r"-?[1-9]\d{0,2}\.\d{3}", text) else text


def _date(value: float, from_1904: bool) -> str:
    from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_excel

    try:
        return str(from_excel(value, MAC_EPOCH if from_1904 else WINDOWS_EPOCH))
    except (OverflowError, ValueError):
        return "#VALUE!"
