"""Finds the rows that only sum up others, by what they are called and by what the others combine to."""

import re
from dataclasses import replace

from redalloc.errors import quoted
from redalloc.problem.source import Recipe
from redalloc.tables.cells.numbers import is_blank
from redalloc.tables.cells.sheet import Row, Verbatim
from redalloc.tables.meaning import headers
from redalloc.tables.meaning.figures import ADDITIVE, Figures
from redalloc.tables.meaning.labels import DITTO
from redalloc.tables.meaning.layout import Answer, Column, Layout
from redalloc.tables.vocabulary import choices, words

_WHOLE = choices("hints", "whole")
_FIGURE = "series|serial|in|of|the|mtbf|mttf|failure|rate|fit|reliability|availability|lambda|parts|level|predicted"
_SURE = re.compile(rf"\bsub ?totals?\b|^totals? (for|of) |^(grand )?totals?( ({_WHOLE}|{_FIGURE}))+$")
_LIKELY = re.compile(rf"(({_FIGURE}) )*({_WHOLE})( ({_WHOLE}|{_FIGURE}))*")
_POSSIBLE = re.compile(rf"\b({_WHOLE}|totals?|sum|series|gesamt\w*)\b")
_GRADES = ("average", "mean", "composite", "complete", "combined", "equivalent")  # A component may be called so.
_ALL_MODES = re.compile(r"(all|any|totals?|sum|overall|combined)( (of|all|failures?|modes?))*")
_ALL_PARTS = re.compile(r"totals?|sum|all (parts|components)")
_LONG_LOOKS, _SHORT = 5, 50  # A look at all the rows takes a while, so few rows in the middle get one.


def set_aside_summaries(layout: Layout, figures: Figures) -> None:
    naming = [each.at for each in layout.with_role(headers.SUBSYSTEM, headers.COMPONENT)]
    data = layout.with_role(*ADDITIVE)
    if layout.exported or not naming:
        return
    rows = [row for row in layout.parts if any(not is_blank(row.at(each.at)) for each in data)]
    if _ask_about_unit_totals(layout, figures, rows, naming):
        return
    kept: list[Row] = []
    summaries: list[Row] = []
    start = looks = 0  # `start` is where the rows since the last summary begin.
    for position, row in enumerate(rows):
        names = [cell for at in naming if (cell := row.at(at))]
        name = words(str(names[-1])) if names and not isinstance(names[-1], Verbatim) else ""
        is_end, is_hinted = position in (0, len(rows) - 1), bool(_POSSIBLE.search(name)) or "total" in name
        if row.number in layout.kept or not (is_end or is_hinted):
            kept.append(row)
            continue
        looks += 1
        starts = [each for each in {start, 0} if is_end or looks <= _LONG_LOOKS or len(kept) - each < _SHORT]
        spans = [kept[each:] for each in starts] if position else [rows[1:]]
        is_likely = bool(_LIKELY.fullmatch(name)) and not (len(naming) > 1 and row.at(naming[1]) and name in _GRADES)
        is_likely = (is_likely and len(rows) > 2) or name.endswith((" total", " totals"))
        span = next((each for each in spans if len(each) > 1 and _combines(figures, row, each, data, is_likely)), None)
        fits = span is not None and _uses_fit(layout, figures, row, span)
        if _SURE.search(name) or (span and is_likely) or (fits and is_hinted and position == len(rows) - 1):
            summaries.append(row)
            start = len(kept)
            continue
        if span and fits and not _is_alternative(row, span, naming):
            _ask(layout, [row], "equals what the other rows combine to")
        elif is_likely or (position and name.startswith(("overall ", "total system "))):
            _ask(layout, [row], f"is called {quoted(str(names[-1]))}, but is not what the other rows combine to")
            others = kept[start:] if position else rows[1:]
            if others and (is_end or len(others) < _SHORT) and _exceeds(figures, row, others, data):
                asked = layout.questions.pop()
                layout.questions.append(replace(asked, answers=(*asked.answers, _keep_total([row], others))))
        kept.append(row)
    if not layout.questions and data:
        _ask_about_subtotals(layout, figures, kept, data[0])
    numbers = {row.number for row in summaries}
    layout.parts = [row for row in layout.parts if row.number not in numbers]
    layout.totals = sorted(layout.totals + summaries, key=lambda row: row.number)


def _ask_about_unit_totals(layout: Layout, figures: Figures, rows: list[Row], naming: list[int]) -> bool:
    """Rows such as All modes, beside modes or parts of the same unit. Returns whether there is a question."""
    at, pattern, data = layout.column_of(headers.MODE), _ALL_MODES, layout.with_role(*ADDITIVE)
    if at is None:
        at, pattern = layout.column_of(headers.COMPONENT), _ALL_PARTS
    if at is None or naming == [at]:
        return False
    units: dict[tuple[str, ...], list[Row]] = {}
    key = ("",) * len(naming)
    for row in rows:
        names = ["" if each == at or row.at(each) in DITTO else str(row.at(each)) for each in naming]
        key = tuple(name or above for name, above in zip(names, key, strict=True))
        units.setdefault(key, []).append(row)
    totals: list[Row] = []
    beside: list[Row] = []
    add_up, exceed = True, True
    for unit in units.values():
        wholes = [row for row in unit if pattern.fullmatch(words(str(row.at(at))))]
        numbers = {row.number for row in wholes}
        others = [row for row in unit if row.number not in numbers]
        if wholes and others and not numbers <= layout.kept:
            totals += wholes
            beside += others
            add_up = add_up and _combines(figures, wholes[0], others, data, True)
            exceed = exceed and _exceeds(figures, wholes[0], others, data)
    if not totals:
        return False
    skip, keep = layout.row_answers(totals, "Leave out the total", "Count the total and the others")
    only = _keep_total(totals, beside)
    answers = [skip, only] if add_up else [only] if exceed else [only, skip, keep]
    cause = "is a total, so the rows beside it would count twice"
    advice = "Say which to keep." if len(answers) > 1 else "They are only some of it: keep it, and leave them out."
    layout.ask(None, f"{cause}. {advice}", answers, totals[0])
    return True


def _exceeds(figures: Figures, row: Row, others: list[Row], data: list[Column]) -> bool:
    return any(figures.load(row, each) > figures.loads(others, each)[0] > 0 for each in data)


def _keep_total(totals: list[Row], others: list[Row]) -> Answer:
    keep, skip = (tuple(row.number for row in each) for each in (totals, others))
    return Answer("Keep the total, and leave out the others", Recipe(keep_rows=keep, skip_rows=skip))


def _is_alternative(row: Row, span: list[Row], naming: list[int]) -> bool:
    """Whether it has a name of its own under a subsystem that others share."""
    shares = not row.at(naming[0]) or any(each.at(naming[0]) == row.at(naming[0]) for each in span)
    return shares and (bool(row.at(naming[1])) if len(naming) > 1 else bool(row.at(naming[0])))


def _combines(figures: Figures, row: Row, others: list[Row], data: list[Column], roughly: bool) -> bool:
    if len(others) > _SHORT and not roughly:  # Most rows are too small for even the first few.
        data = [each for each in data if figures.load(row, each) >= 0.9 * min(figures.loads(others[:_SHORT], each))]
    return any(figures.combines(row, each, *figures.loads(others, each), roughly=roughly) for each in data)


def _uses_fit(layout: Layout, figures: Figures, row: Row, others: list[Row]) -> bool:
    """A part has a cost of its own. A summary has none, or the others' sum."""
    given = [each for each in layout.with_role(headers.RESOURCE) if not is_blank(row.at(each.at))]
    return all(figures.combines(row, each, *figures.loads(others, each)) for each in given)


def _ask(layout: Layout, rows: list[Row], cause: str) -> None:
    answers = layout.row_answers(rows, "Leave out the summary", "It is a part")
    layout.ask(None, f"{cause}. Say whether it is a summary or a part.", answers, rows[0])


def _ask_about_subtotals(layout: Layout, figures: Figures, rows: list[Row], column: Column) -> None:
    """Whether the whole table falls into runs that each begin, or each end, with their own sum."""
    for ordered in (rows, rows[::-1]):
        heads, at = [], 0
        while at < len(ordered):
            head, load, end = ordered[at], 0.0, at + 1
            limit = 1.06 * figures.load(head, column)
            while end < len(ordered) and load <= limit and not (end - at > 2 and figures.combines(head, column, load)):
                load, end = load + figures.load(ordered[end], column), end + 1
            if end - at < 3 or not figures.combines(head, column, load):
                break
            heads.append(head)
            at = end
        if at == len(ordered) and len(heads) > 1 and heads[0].number not in layout.kept:
            heads.sort(key=lambda row: row.number)
            _ask(layout, heads, f"is one of {len(heads):,} rows that each equal what the rows beside it combine to")
            return
