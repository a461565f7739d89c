"""Asks about each column that could change the answer and is not understood, and leaves out the rest.

The answers are the likely ones, by the header and the cells. A recipe can give a column any other meaning too.
"""

import re
from dataclasses import replace

from redalloc.errors import quoted
from redalloc.models.redundancy import MODELS
from redalloc.problem import fields
from redalloc.problem.source import Recipe
from redalloc.problem.votes import vote_in
from redalloc.tables.cells.numbers import is_number, read_cell
from redalloc.tables.meaning import headers, hints
from redalloc.tables.meaning.evidence import sample
from redalloc.tables.meaning.failure_questions import (
    ask_about_field,
    ask_about_pairs,
    ask_for_failure_data,
    counts_failures,
    failure_meanings,
)
from redalloc.tables.meaning.figures import MTBF, MTTR, RATE, Figures
from redalloc.tables.meaning.headers import (
    FAILURE_ROLES,
    FIELDS,
    IGNORE,
    QUANTITY,
    REDUNDANCIES,
    RESOURCE,
    UNSURE,
)
from redalloc.tables.meaning.hints import says
from redalloc.tables.meaning.layout import Answer, Column, Layout
from redalloc.tables.meaning.units import scale_of
from redalloc.tables.vocabulary import hint, spellings, words

_VOTE_IN_TEXT = re.compile(
    r"(?i)(?<![\w.])(\d+ ?oo ?\d+D?|\d+[ -](out[ -])?of[ -]\d+|[N\d] ?\+ ?\d|\d ?x ?(100|50) ?%)(?!\w)"
)
_DATA = ("rate", "life", "repair", "probability")
_MANY = 3  # With so many columns in doubt, one answer leaves them all out.
_NO = spellings("cells", "no")


def ask_about_columns(layout: Layout, figures: Figures) -> None:
    _settle_mode_shares(layout, figures)
    if ask_about_pairs(layout):
        return
    for column in layout.with_role(*FIELDS):
        ask_about_field(layout, figures, column)
    unsure = [each for each in layout.with_role(UNSURE) if layout.is_safety or not says(each.header, "safety")]
    if not layout.with_role(*FAILURE_ROLES):
        ask_for_failure_data(layout, figures, unsure)
        return
    before = len(layout.questions)
    for column in unsure:
        if headers.OTHERS in layout.recipe.columns or column.at in layout.filtered:
            layout.assign(column._replace(chosen=True), IGNORE)
        else:
            _ask_about_numbers(layout, figures, column)
    if len(layout.questions) >= before + _MANY:
        first, count = layout.questions[before], len(layout.questions) - before
        rest = Answer(
            f"Leave out all {count} columns that are not understood", Recipe(columns={headers.OTHERS: IGNORE})
        )
        layout.questions[before] = replace(first, answers=(*first.answers, rest))
    for column in layout.with_role(IGNORE, headers.SUBSYSTEM, headers.COMPONENT):
        _ask_about_text(layout, column)
    for column in layout.with_role(headers.REDUNDANCY):
        odd = next((each for each in sample(layout, column) if words(str(each)) not in ("", *REDUNDANCIES)), None)
        if odd and not column.chosen and "standby" not in words(column.header):
            kinds = " or ".join(model.label.lower() for model in MODELS.values())
            layout.ask_meaning(column, f"must be {kinds}, or a vote such as 2oo3, not {quoted(str(odd))}.", [IGNORE])


def _settle_mode_shares(layout: Layout, figures: Figures) -> None:
    """Beside failure modes, shares split a rate that is repeated on each of a unit's rows."""
    naming = [each.at for each in layout.with_role(headers.SUBSYSTEM, headers.COMPONENT)]
    data = layout.with_role(RATE, MTBF)
    shares = [each for each in layout.with_role(UNSURE) if says(" ".join(each.meaning[1:3]), "share")]
    if not (layout.with_role(headers.MODE) and len(data) == len(shares) == 1):
        return
    units: dict[object, list[object]] = {}
    key: tuple[object, ...] = ()
    for row in layout.parts:
        names = tuple(row.at(at) for at in naming)
        key = names if any(names) else key
        units.setdefault(key, []).append(figures.of(row, data[0]))
    if all(len(set(rates)) == 1 for rates in units.values()):
        layout.assign(shares[0], headers.FACTOR)
    elif all(not any(rates[1:]) for rates in units.values()):
        layout.assign(shares[0], IGNORE, "since each unit's whole rate is given")


def _ask_about_numbers(layout: Layout, figures: Figures, column: Column) -> None:
    header, values = column.header, figures.values(column)
    if not values or any(row.at(column.at) for row in layout.budgets):
        return
    if len({read_cell(cell)[1] for cell in sample(layout, column)} - {""}) > 1 and not says(header, *_DATA, "time"):
        layout.assign(column, IGNORE)  # Values such as 100n and 10k.
        return
    if words(column.meaning.name) in ("beta", "β"):
        layout.ask_meaning(
            column, "could be a common-cause share. Say whether it is.", [fields.COMMON_CAUSE.key, IGNORE]
        )
        return
    is_whole = all(each.is_integer() and each >= 0 for each in values)
    is_share = all(0 <= each <= 1 for each in values) or "%" in header
    has_history = any(map(counts_failures, layout.columns))
    is_count = re.match(r"(number|num|no|nr|#|n°)$|.*\b(no|number|nr) of |.*\bcount$", hints.phrase(header))
    meanings: list[str] = []
    if layout.exported and says(header, "quantity"):
        meanings = [QUANTITY, RESOURCE]
    elif counts_failures(column) or (has_history and headers.detail_meaning(header)):
        pass  # It only shows where the failure data came from.
    elif says(header, "factor") and not hint("rate").match(hints.phrase(header)):
        if adjusted := _adjusted_rate(layout, column):
            text = f"may already be counted in {adjusted.label}. Leave it out, and use the rate that includes it."
            layout.ask_meaning(column, text, [IGNORE])
            return
        is_duty = is_share and says(header, "duty") and not layout.with_role(fields.DUTY_CYCLE.key)
        meanings = [headers.FACTOR] + [fields.DUTY_CYCLE.key] * is_duty if set(values) != {1} else []
    elif says(header, "target") and says(header, "rate", "life", "probability"):
        layout.assign(column, IGNORE, "which is an aim, not failure data")
        return
    elif says(header, *_DATA):
        meanings = failure_meanings(column, values)
    elif says(header, "inert") or (says(header, "identifier") and not is_count):
        pass
    elif says(header, "spares") and is_whole:
        meanings = [*headers.SPARES] * says(header, "extra_units")
        meanings = meanings[:: -1 if "standby" in words(header) else 1]
        meanings += [fields.OWN_COUNT.key, fields.MAX.key, fields.REQUIRED.key]
    elif says(" ".join(column.meaning[1:3]), "time"):
        unit = next((each for each in words(header).split() if scale_of(fields.MTTR, each)), "h")
        is_mission = len(set(values)) == 1 and figures.mission_time() is None
        times = [f"{MTTR} ({unit})"] + [f"{fields.MISSION_TIME.key} ({unit})"] * is_mission
        meanings = [] if has_history else [*times, RESOURCE]
    elif is_whole and (says(header, "sample") or (is_count and has_history)):
        text = "looks like the size of a sample. It is a quantity only if all these units must work in your system."
        layout.ask_meaning(column, text, [IGNORE, *_plausible(layout, column, [QUANTITY])])
        return
    elif is_whole:
        is_numbering = column.at == 0 and values == [values[0] + at for at in range(len(values))]
        # A list of rates with no quantity may well hold its counts here, however large they are.
        lacks_counts = len(values) > 1 and bool(layout.with_role(RATE, MTBF)) and not layout.with_role(QUANTITY)
        is_known = column.meaning.unit or says(header, "magnitude") or headers.detail_meaning(header)
        is_years = all(1950 <= each <= 2050 for each in values)
        may_count = (
            min(values) <= 12 or is_count or (lacks_counts and not is_known and min(values) < 10_000 and not is_years)
        )
        if may_count and set(values) != {1} and not is_numbering:
            meanings = [QUANTITY, RESOURCE]
    elif is_share:
        meanings = [fields.DUTY_CYCLE.key, headers.FACTOR, RESOURCE]
    if meanings:
        meanings = _plausible(layout, column, meanings)
        text = "is not understood, and could change the answer. Say what it holds."
        layout.ask_meaning(column, text, [*meanings, IGNORE], _beside_repair_time(layout, column))
    else:
        layout.assign(column, IGNORE, "which is not known to be a resource (--budget)" * (not _is_known(header)))


def _plausible(layout: Layout, column: Column, meanings: list[str]) -> list[str]:
    """Less those that another column has already. A total is no count or share of one unit."""
    single = (QUANTITY, MTTR, fields.DUTY_CYCLE.key, fields.MISSION_TIME.key)
    barred = {role for role in single if layout.with_role(role) or says(column.header, "total")}
    if not layout.with_role(QUANTITY) and (says(column.header, "quantity") or not layout.with_role(RATE)):
        barred.discard(QUANTITY)
    return [each for each in meanings if each.partition(" ")[0] not in barred]


def _adjusted_rate(layout: Layout, factor: Column) -> Column | None:
    """A second rate, which the factor does not multiply out to."""
    rates = [each for each in layout.with_role(RATE, UNSURE) if says(each.header, "rate") and each.at != factor.at]
    rates = [each for each in rates if not (says(each.header, "factor") or says(each.header, "safety"))]
    return rates[-1] if len(rates) > 1 else None


def _is_known(header: str) -> bool:
    return says(header, "inert", "identifier") or bool(re.search("fail|hours", hints.phrase(header)))


def _beside_repair_time(layout: Layout, column: Column) -> list[Answer]:
    """A delay or a down time may take the place of the MTTR, or add to it."""
    repair = next(iter(layout.with_role(MTTR)), None)
    scale = scale_of(fields.MTTR, column.meaning.unit)
    if not (repair and scale and says(column.header, "repair")) or says(column.header, "rate", "total"):
        return []
    instead = Recipe(columns={layout.key(column): MTTR, layout.key(repair): IGNORE})
    terms = (
        f"{layout.operand(each)}{f'*{float(by):.15g}' * (by != 1)}"
        for each, by in ((repair, repair.meaning.scale or 1), (column, scale))
    )
    answers = [
        Answer("The whole time down, in place of the MTTR", instead),
        Answer("A delay that adds to the MTTR", Recipe(derive=(f"MTTR (h)={'+'.join(terms)}",))),
    ]
    return answers[::-1] if says(column.header, "delay") else answers


def _ask_about_text(layout: Layout, column: Column) -> None:
    """Text that is left out may still say that a row is redundant or absent."""
    if column.chosen or layout.exported or column.reason or column.at in layout.filtered:
        return
    header, texts = column.header, list(dict.fromkeys(str(cell) for row in layout.parts if (cell := row.at(column.at))))
    is_name, is_stated = column.meaning.role != IGNORE, bool(layout.with_role(headers.VOTING, fields.REQUIRED.key))
    is_inert = says(header, "identifier") and not is_name
    found = None if is_stated or is_inert else next((each for each in texts if _VOTE_IN_TEXT.search(each)), None)
    if found is None and not is_name:
        short = [(each, words(each)) for each in texts if len(each) < 25]
        found = next((each for each, plain in short if hint("absent").search(plain)), None)
        if not (is_stated or layout.blocks or words(header).startswith("desc")):
            found = found or next((each for each, plain in short if hint("redundant").match(plain)), None)
            if says(header, "spares") and not all(map(is_number, texts)):
                found = found or next((each for each in texts if words(each) not in (*_NO, "", "none", "n a")), None)
        if says(header, "inclusion") and len(texts) > 1:
            found = found or next((each for each, plain in short if plain in _NO), None)
    if found is None:
        return
    text = (
        f"{quoted(found)} could change the answer, but is not read here. Redundancy goes in a Voting column, "
        "as in 2oo3, and a part that does not count has a quantity of 0."
    )
    answers = [layout.answer("Only names", column.meaning.role, column) if is_name else layout.leave_out(column)]
    if not is_name and all(map(vote_in, texts)):
        answers.insert(0, layout.answer("Voting", headers.VOTING, column))
    elif not is_name and (hint("absent").search(words(found)) or words(found) in _NO):
        absent = [each for each in texts if hint("absent").search(words(each)) or words(each) == words(found)]
        test = f"{layout.key(column)}!={'|'.join(absent[:20])}"
        answers.append(Answer(f"Leave out the rows that say {quoted(found)}", Recipe(where=(test,))))
    layout.ask(column, text, answers)
