"""The numbers in a table's cells, under the decimal mark that the table itself shows."""

import re
from collections.abc import Iterable
from decimal import Context, Decimal
from fractions import Fraction
from functools import lru_cache

from redalloc.errors import quoted
from redalloc.problem.numbers import EXACT, Readings, number_text, readings
from redalloc.tables.cells.sheet import Cell, Formula, Number, Shown, Unclear
from redalloc.tables.vocabulary import spellings, unaccented, words

POINT, COMMA = "point", "comma"
_NOTHING = {"-", "–", "—", "--", "n/a", "na", "none", "null", "$-", "$ -", "€ -", "- €", "£-", "£ -"}
_WITH_UNIT = re.compile(
    r"(.*?[\d⁰¹²³⁴-⁹])\s*((?:% ?)?(?:/ ?|per )(?:10\^?\d ?|1e\d ?|[a-z]+ )?[^\W\d_]{1,11}\.?|[kM] [a-z]{1,5}|"
    r"/?[^\W\d_⁰¹²³⁴-⁹][^\s\d]{0,11}|[cdkm]?m[23]|(?:ft|in)[23])"
)
_LOST_SUPERSCRIPT = re.compile(r"([x×*·] ?10)(?=[-−–]\d)")  # As text comes out of a PDF.
_RANGE = re.compile(r"(.*?\d(?: ?%)?) ?(?:(?<![eE])[-–—~]|\.{2,3}|…|to|(±|\+/-)) ?(\D?\d.*)")
_BOUND = re.compile(
    r"(?:[<>≤≥~≈]=?|=[<>]|(?:ca|approx|about|max|min|up to|at least|at most|over|under)\b\.?) ?(.+)|(.+)\+", re.I
)
_DESIGNATOR = re.compile(r"([A-Z]{1,3})(\d{1,4})[A-Z]?(?: ?(?:-|–|\.\.) ?\1?(\d{1,4}))?")
PIECES = spellings("units", "pieces")
_PIECE = "|".join(sorted({*PIECES, "×", "in series"} - {"no"}))
_COUNT_IN_NAME = re.compile(
    r"[(\[] ?(?:[xX×*]|(?i:qty|n)[.:=]?) ?(\d{1,5}) ?[)\]]"  # (x3)
    r"|(?:(?:^| )[xX*]|×) ?(\d{1,5})$"  # Fan x3
    r"|^(\d{1,5}) ?[x×] ?[^\W\d]|^(\d{1,2}) [^\W\d]{3,}s$"  # 3x Fan, 3 Fans
    rf"|(?:^|[(\[ ])(\d{{1,5}}) ?(?:{_PIECE})\.?[)\]]?$|\((\d{{1,3}})\)$"  # Fan (3 pcs), Fan (3)
)
_LOOSE_COUNT = re.compile(r"(~|≈|ca?\.?|approx\.?|about)? ?(\d{1,9}) ?([^\W\d_]{1,12})?\.?")
_NO_NOUNS = ("k", "m", "n", "dozen", "doz", "hundred", "thousand", "million", "pair", "pairs")
_ROUNDED = Context(prec=20)


class UnsettledMark(ValueError):
    """A number such as 1,200, where nothing shows the decimal mark."""


@lru_cache(65_536)
def _read_text(text: str) -> tuple[Readings, str]:
    found = readings(text)
    if found.point is not None or found.comma is not None or len(text) >= 60:
        return found, ""
    text = _LOST_SUPERSCRIPT.sub(r"\1^", text)
    split = _WITH_UNIT.fullmatch(text)
    return (readings(split[1]), split[2]) if split else (readings(text), "")


def read_cell(cell: Cell) -> tuple[Readings, str]:
    """What a cell could mean, and the unit written after its number, as in "1.2 kg"."""
    if type(cell) is str:
        return _read_text(cell)
    if isinstance(cell, Shown):
        return Readings(cell.value, cell.value), cell.unit
    return (Readings(cell.value, cell.value, cell.percent), "") if isinstance(cell, Number) else _read_text(cell)


def is_number(cell: Cell) -> bool:
    if type(cell) is Number:
        return True
    found, _ = read_cell(cell)
    return found.point is not None or found.comma is not None or isinstance(cell, Formula | Unclear)


def is_blank(cell: Cell) -> bool:
    """Empty, or what people write for nothing."""
    return not cell or (isinstance(cell, str) and len(cell) < 5 and cell.casefold() in _NOTHING)


def entries_in(cell: Cell) -> list[Cell] | None:
    """The entries of a list such as "1200; 2800" or "[1200, 2800]". None if the cell is no list."""
    if isinstance(cell, Number | Formula):
        return None
    text = cell.strip()
    if text[:1] + text[-1:] == "[]":
        text = text[1:-1]
        separator = next((each for each in (";", ", ") if each in text), ",")
    elif (separator := ";") not in text:
        return None
    return [each.strip() for each in text.rstrip("; ").split(separator)]


def is_totals(cell: Cell) -> bool:
    """Whether the cell is a list of numbers."""
    entries = entries_in(cell)
    return entries is not None and all(map(is_number, entries))


def marks_in(cells: Iterable[Cell]) -> set[str]:
    """The decimal marks without which some of these cells would be no number."""
    marks = set()
    texts = {cell for cell in cells if isinstance(cell, str)}
    for cell in {entry for whole in texts for entry in entries_in(whole) or [whole]}:
        point, comma, _ = read_cell(cell)[0]
        if (point is None) != (comma is None):
            marks.add(COMMA if point is None else POINT)
    return marks


def number_in(cell: Cell, mark: str | None, separator: str) -> Decimal:
    """Raises ValueError with the reason."""
    if type(cell) is Number:
        return cell.value
    point, comma, _ = read_cell(cell)[0]
    if point is None or comma is None:
        if (value := comma if point is None else point) is not None:
            return value
        if isinstance(cell, Unclear):
            raise ValueError(cell.cause)
        if isinstance(cell, Formula):
            raise ValueError(f"the formula {quoted(cell)} has no saved value. Open the workbook and save it again.")
        raise ValueError(f"{quoted(str(cell))} is not a number.")
    if point == comma or mark == POINT:
        return point
    if mark == COMMA:
        return comma
    if separator == "," and "," not in str(cell):  # Those who part cells with commas do not part thousands with points.
        return point
    raise UnsettledMark(
        f"{quoted(str(cell))} could mean {number_text(point)} or {number_text(comma)}, and the table does not settle "
        "which. Choose the decimal mark."
    )


def scaled(value: Decimal, scale: Fraction) -> Decimal:
    """Exact where the scale is a decimal, as all but a few are; else to 20 digits."""
    if scale == 1:
        return value
    places = len(str(scale.denominator)) - 1
    if scale.denominator == 10**places:
        return EXACT.multiply(value, scale.numerator).scaleb(-places, EXACT)
    return _ROUNDED.divide(EXACT.multiply(value, scale.numerator), scale.denominator)


@lru_cache(4096)
def ends_of(cell: Cell) -> tuple[Cell, Cell] | None:
    """The low and the high end of a range such as "6-20 h" or "5 ± 1". Both ends of "> 600" or "~600" are 600."""
    if not isinstance(cell, str) or len(cell) > 50 or is_number(cell):
        return None
    if (bound := _BOUND.fullmatch(cell)) and is_number(number := bound[1] or bound[2]):
        return number, number
    if not (found := _RANGE.fullmatch(cell)) or not (is_number(low := found[1]) and is_number(high := found[3])):
        return None
    (first, _), (last, unit) = read_cell(low), read_cell(high)
    if found[2]:
        if first.point is None or last.point is None or "," in cell:
            return None
        step = first.point * last.point if last.percent and not first.percent else last.point
        return f"{first.point - step} {unit}".strip(), f"{first.point + step} {unit}".strip()
    low += "%" if last.percent and not first.percent else f" {unit}" * bool(unit)
    rises = any(
        a is not None and b is not None and a <= b for a, b in zip(read_cell(low)[0][:2], last[:2], strict=True)
    )
    return (low, high) if rises else None


def designators_in(text: str) -> int:
    """How many parts a list such as "C1, C2, C5-C8" names, or 0 if it is no such list."""
    if not _DESIGNATOR.match(text):
        return 0
    found = [_DESIGNATOR.fullmatch(each) for each in re.split(r" ?[,;] ?|(?<=\d) (?=[A-Z])", text.strip(",; "))]
    return sum(max(int(each[3] or each[2]) - int(each[2]), 0) + 1 for each in found if each) if all(found) else 0


def count_in(text: str) -> int | None:
    """The count that a name gives, as "Fan (×3)" and "2x Pump" do, or a list of designators."""
    found = _COUNT_IN_NAME.search(unaccented(text[:200]))
    return int(next(filter(None, found.groups()))) if found else designators_in(text) or None


def loose_count(cell: Cell) -> int | None:
    """The number in a count that is rough or names what it counts, such as "~200" or "4 ch"."""
    found = _LOOSE_COUNT.fullmatch(str(cell).casefold())
    if not found or found[3] in _NO_NOUNS or not (found[1] or (found[3] and words(found[3]) not in PIECES)):
        return None
    return int(found[2])
