"""Cells that a format shows in thousands or millions.

1500 shown as "1.5 k$" is $1500 and 1.5 k$ alike, but resources are never converted, so the spelling must suit the rest
of the sheet. It is the stored number, unless the sheet speaks of multiples elsewhere. Then the cell names its own, so
that any clash is refused.
"""

import re

from redalloc.tables.cells.sheet import Cell, Number, Row, Shown

_MONEY = r"(?:[$€£¥₹]|USD|EUR|GBP|CHF|JPY|CNY|INR|CAD|AUD|SEK|NOK|DKK|PLN|CZK)"
_WORDS = {
    1: r"k|K|T(?=[$€EC])|(?i:thousands?|tsd\.?|tausend|milliers)|['’]?000s?",
    2: r"MM?|m(?=[$€£])|(?<=[$€£])m|(?i:millions?|mio\.?|mn)",
    3: r"B|G|(?i:billions?|bn|mrd\.?)",
}
NAMES = {1: "k", 2: "M", 3: "bn"}
_ALONE = {steps: re.compile(rf"({_MONEY})? ?(?:{words}) ?({_MONEY})?") for steps, words in _WORDS.items()}
_MENTION = {
    steps: re.compile(rf"(?:{_MONEY}|[(\[_]|\bin |\d(?![\d,.]*000) ?| (?=\w+{_MONEY}))(?:{words})(?:{_MONEY}|h|\b)")
    for steps, words in _WORDS.items()
}


class Abbreviated(Shown):
    """`steps` counts the thousands. `labelled` says whether the format itself names them."""

    stored: Cell
    steps: int
    labelled: bool


def beside_multiple(unit: str, steps: int) -> str | None:
    """The currency in a unit such as "k$", or "" for a bare "k". None if the unit is more than that multiple."""
    found = _ALONE[steps].fullmatch(unit) if steps in _ALONE else None
    return (found[1] or found[2] or "") if found else None


def settle_multiples(rows: list[Row]) -> list[Row]:
    if not any(type(cell) is Abbreviated for row in rows for cell in row.cells):
        return rows
    texts = {
        (column, cell)
        for row in rows
        for column, cell in enumerate(row.cells)
        if isinstance(cell, str) and not isinstance(cell, Abbreviated)
    }
    named = {(column, steps) for column, text in texts for steps, each in _MENTION.items() if each.search(text)}

    def settled(column: int, cell: Cell) -> Cell:
        if not isinstance(cell, Abbreviated):
            return cell
        if not cell.labelled and (column, cell.steps) in named:
            return Number(cell.value)
        return cell if named else cell.stored

    return [Row(row.number, [settled(*each) for each in enumerate(row.cells)]) for row in rows]
