"""Asks about each column that could change the answer and is not understood, and leaves out the rest.

An answer is offered only if the header and the cells allow it: a rate or a time is never offered as a probability.
"""

import re

from redalloc.errors import quoted
from redalloc.problem import fields
from redalloc.tables.cells.numbers import read_cell
from redalloc.tables.meaning import headers, hints
from redalloc.tables.meaning.derived import is_count
from redalloc.tables.meaning.evidence import sample
from redalloc.tables.meaning.figures import MTBF, MTTR, PROBABILITY, RATE, RELIABILITY, Figures
from redalloc.tables.meaning.headers import FAILURE_ROLES, FIELDS, IGNORE, QUANTITY, RESOURCE, UNSURE
from redalloc.tables.meaning.hints import says
from redalloc.tables.meaning.layout import Column, Layout
from redalloc.tables.meaning.spelling import words
from redalloc.tables.meaning.units import scale_of
from redalloc.tables.meaning.votes import IN_TEXT, vote_in

_RATES = [f"{RATE} ({unit})" for unit in ("per hour", "FIT", "per million hours", "per year")]
_LIVES, _REPAIRS = [f"{MTBF} (h)", f"{MTBF} (years)"], [f"{MTTR} (h)", f"{MTTR} (days)"]
_CHANCES = [PROBABILITY, RELIABILITY]
_LABELS = {RESOURCE: "A resource", IGNORE: "Leave it out", **headers.LIST_LABELS}
_REDUNDANT = re.compile(r"(in )?(parallel|redundant|standby|duplex|duplicated|(hot|cold|warm) standby|[23]n)\b")
_ABSENT = re.compile(r"\b(dn[pfi]|do not (populate|fit|install)|not (fitted|populated|installed))\b")
_KINDS = re.compile(r"(hot |cold )?standby|active( parallel)?|parallel|hot|cold|none|n a|")
_NO = ("no", "n", "false", "0")
_NEEDS_HOURS = "counts failures, so it needs the hours in which they were seen. Head that column Test hours."


def ask_about_columns(layout: Layout, figures: Figures) -> None:
    _settle_mode_shares(layout, figures)
    for column in layout.with_role(*FIELDS):
        _ask_about_field(layout, figures, column)
    unsure = [each for each in layout.with_role(UNSURE) if not says(each.header, hints.SAFETY)]
    if not layout.with_role(*FAILURE_ROLES):
        _ask_for_failure_data(layout, figures, unsure)
        return
    for column in unsure:
        _ask_about_numbers(layout, figures, column)
    for column in layout.with_role(IGNORE, headers.SUBSYSTEM, headers.COMPONENT):
        _ask_about_text(layout, column)
    for column in layout.with_role(headers.REDUNDANCY):
        odd = next((each for each in sample(layout, column) if not _KINDS.fullmatch(words(str(each)))), None)
        if odd and not column.chosen and "standby" not in words(column.header):
            text = f"must be active or cold standby, or a vote such as 2oo3, not {quoted(str(odd))}."
            _ask(layout, column, text, [IGNORE])


def _ask(layout: Layout, column: Column, text: str, meanings: list[str]) -> None:
    def label(meaning: str) -> str:
        role, _, unit = meaning.partition(" ")
        return _LABELS.get(role) or f"{FIELDS[role].label} {unit}".strip()

    layout.ask(column, text, [layout.answer(label(each), each, column) for each in meanings], layout.header)


def _settle_mode_shares(layout: Layout, figures: Figures) -> None:
    """Beside failure modes, shares split a rate that is repeated on each of a unit's rows."""
    naming = [each.at for each in layout.with_role(headers.SUBSYSTEM, headers.COMPONENT)]
    data = layout.with_role(RATE, MTBF)
    shares = [each for each in layout.with_role(UNSURE) if says(" ".join(each.meaning[1:3]), hints.SHARE)]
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


def _ask_about_field(layout: Layout, figures: Figures, column: Column) -> None:
    role, unit = column.meaning.role, column.meaning.unit
    if column.chosen or column.at in layout.unit_columns:
        return
    if layout.exported and role == fields.DUTY_CYCLE.key and column.header != fields.DUTY_CYCLE.label:
        _ask(layout, column, "could be a duty cycle or a resource. Say which.", [role, RESOURCE])
    elif column.meaning.scale is None:
        usual = {RATE: _rates(column), MTBF: _LIVES[:1], MTTR: _REPAIRS}.get(role, [role])
        text = f"the unit {quoted(unit)} is not known. Give a known one only if it means the same, or else convert it."
        _ask(layout, column, text, [*usual, IGNORE])
    elif len(column.header) == 1 and role == RELIABILITY and max(figures.values(column), default=1) < 0.5:
        _ask(
            layout, column, "is low for a reliability, and its header is only a letter. Say what it is.", [role, IGNORE]
        )
    elif role == RATE:
        cells = [read_cell(cell) for cell in sample(layout, column)]
        top = max((float(each.point or each.comma or 0) for each, own in cells if not (own or each.percent)), default=0)
        if cells and is_count(figures, column):
            _ask(layout, column, _NEEDS_HOURS, [IGNORE])
        elif not unit and top >= 0.01 and top * (figures.mission_time() or 100) >= 1:
            _ask(layout, column, f"gives no unit, and {top:g} failures an hour is unlikely. Give one.", _RATES)
        elif unit == "per year" and "afr" in hints.phrase(column.header).split() and top > 0.2:
            _ask(layout, column, "could be a fraction or per cent. Say which.", [f"{RATE} (%/year)", _RATES[-1]])


def _rates(column: Column) -> list[str]:
    """Only the unit that the header names, if it names one."""
    named = re.search(r"\b(fit|fpmh)s?\b", f"{hints.phrase(column.header)} {words(column.meaning.unit)}")
    return [_RATES[1 if named[1] == "fit" else 2]] if named else _RATES


def _failure_meanings(column: Column, values: list[float]) -> list[str]:
    header, unit = " ".join(column.meaning[1:3]), column.meaning.unit
    for hint, role, usual in (
        (hints.REPAIR, MTTR, _REPAIRS),
        (hints.LIFE, MTBF, _LIVES),
        (hints.RATE, RATE, _rates(column)),
    ):
        if says(header, hint):
            return [f"{role} ({unit})"] if unit and scale_of(FIELDS[role], unit) else usual
    top = max(values, default=0)
    if re.search(r"/|\bper (h|y|a|mil|1)", column.header.casefold()):
        return _RATES
    if says(column.meaning.name, hints.PROBABILITY) and top <= 100:
        text = hints.phrase(header)
        if re.search(r"\b(fail|unrel|unavail|pfd)", text):
            return [PROBABILITY]
        return [RELIABILITY] if re.search(r"\b(reliab|avail|uptime|sla)", text) else _CHANCES
    if top > 1:
        return [*_LIVES, *_RATES[1:3]]
    return _RATES if says(header, hints.TIME) or top < 1e-3 else _CHANCES


def _ask_for_failure_data(layout: Layout, figures: Figures, unsure: list[Column]) -> None:
    """One question, about the column that is most likely to hold it."""

    def likelihood(column: Column) -> tuple[bool, bool]:
        is_hinted = any(says(column.header, each) for each in (hints.RATE, hints.LIFE, hints.PROBABILITY))
        return is_hinted or "fail" in words(column.header), max(figures.values(column), default=2) <= 1

    inert = (hints.INERT, hints.IDENTIFIER)
    likely = [each for each in unsure if likelihood(each)[0] or not any(says(each.header, hint) for hint in inert)]
    likely = [each for each in likely if not says(each.header, hints.TARGET)] or likely
    if not likely or layout.questions:
        return
    column = max(likely, key=likelihood)
    values = figures.values(column)
    if _counts_failures(column) and all(each.is_integer() for each in values):
        _ask(layout, column, _NEEDS_HOURS, [IGNORE])
    elif (meanings := _failure_meanings(column, values)) == _CHANCES:
        _ask(layout, column, "could be failure probability or reliability. Say which.", meanings)
    else:
        text = "no column is headed Failure probability, Reliability, Failure rate or MTBF. Say what this one holds."
        _ask(layout, column, text, [*meanings, IGNORE])


def _counts_failures(column: Column) -> bool:
    text = hints.phrase(column.header)
    return bool(re.search(r"\bfailures$|\bfailure count$|\bfailures observed$", text)) and "between" not in text


def _ask_about_numbers(layout: Layout, figures: Figures, column: Column) -> None:
    header, values = column.header, figures.values(column)
    if not values or any(row.at(column.at) for row in layout.budgets):
        return
    if words(column.meaning.name) in ("beta", "β"):
        _ask(layout, column, "could be a common-cause share. Say whether it is.", [fields.COMMON_CAUSE.key, IGNORE])
        return
    is_whole = all(each.is_integer() and each >= 0 for each in values)
    is_share = all(0 <= each <= 1 for each in values) or "%" in header
    has_history = any(map(_counts_failures, layout.columns))
    is_count = re.match(r"(number|num)$|.*\b(no|number|nr) of |.*\bcount$", hints.phrase(header))
    meanings: list[str] = []
    if layout.exported and says(header, hints.QUANTITY):
        meanings = [QUANTITY, RESOURCE]
    elif _counts_failures(column) or (has_history and headers.detail_meaning(header)):
        pass  # It only shows where the failure data came from.
    elif says(header, hints.FACTOR) and not hints.RATE.match(hints.phrase(header)):
        if adjusted := _adjusted_rate(layout, column):
            text = f"may already be counted in {adjusted.label}. Leave it out, and use the rate that includes it."
            _ask(layout, column, text, [IGNORE])
            return
        is_duty = is_share and says(header, hints.DUTY) and not layout.with_role(fields.DUTY_CYCLE.key)
        meanings = [headers.FACTOR] + [fields.DUTY_CYCLE.key] * is_duty if set(values) != {1} else []
    elif says(header, hints.TARGET) and any(says(header, each) for each in (hints.RATE, hints.LIFE, hints.PROBABILITY)):
        layout.assign(column, IGNORE, "which is an aim, not failure data")
        return
    elif any(says(header, each) for each in (hints.RATE, hints.LIFE, hints.REPAIR, hints.PROBABILITY)):
        meanings = _failure_meanings(column, values)
    elif says(header, hints.INERT) or (says(header, hints.IDENTIFIER) and not is_count):
        pass
    elif says(header, hints.SPARES) and is_whole:
        meanings = [fields.OWN_COUNT.key, fields.MAX.key, fields.REQUIRED.key]
    elif says(" ".join(column.meaning[1:3]), hints.TIME):
        unit = next((each for each in words(header).split() if scale_of(fields.MTTR, each)), "h")
        is_mission = len(set(values)) == 1 and figures.mission_time() is None
        times = [f"{MTTR} ({unit})"] + [f"{fields.MISSION_TIME.key} ({unit})"] * is_mission
        meanings = [] if has_history else [*times, RESOURCE]
    elif is_whole and (says(header, hints.SAMPLE) or (is_count and has_history)):
        text = "looks like the size of a sample. It is a quantity only if all these units must work in your system."
        _ask(layout, column, text, [IGNORE, *_plausible(layout, column, [QUANTITY])])
        return
    elif is_whole:
        is_numbering = column.at == 0 and values == [values[0] + at for at in range(len(values))]
        if (min(values) <= 12 or is_count) and set(values) != {1} and not is_numbering:
            meanings = [QUANTITY, RESOURCE]
    elif is_share:
        meanings = [fields.DUTY_CYCLE.key, headers.FACTOR, RESOURCE]
    if meanings:
        meanings = _plausible(layout, column, meanings)
        _ask(layout, column, "is not understood, and could change the answer. Say what it holds.", [*meanings, IGNORE])
    else:
        layout.assign(column, IGNORE, "which is not known to be a resource (--budget)" * (not says(header, _KNOWN)))


def _plausible(layout: Layout, column: Column, meanings: list[str]) -> list[str]:
    """Less those that another column has already. A total is no count or share of one unit."""
    single = (QUANTITY, MTTR, fields.DUTY_CYCLE.key, fields.MISSION_TIME.key)
    barred = {role for role in single if layout.with_role(role) or says(column.header, hints.TOTAL)}
    if not layout.with_role(QUANTITY) and (says(column.header, hints.QUANTITY) or not layout.with_role(RATE)):
        barred.discard(QUANTITY)
    return [each for each in meanings if each.partition(" ")[0] not in barred]


def _adjusted_rate(layout: Layout, factor: Column) -> Column | None:
    """A second rate, which the factor does not multiply out to."""
    rates = [each for each in layout.with_role(RATE, UNSURE) if says(each.header, hints.RATE) and each.at != factor.at]
    rates = [each for each in rates if not (says(each.header, hints.FACTOR) or says(each.header, hints.SAFETY))]
    return rates[-1] if len(rates) > 1 else None


_KNOWN = re.compile(f"{hints.INERT.pattern}|{hints.IDENTIFIER.pattern}|fail|hours")


def _ask_about_text(layout: Layout, column: Column) -> None:
    """Text that is left out may still say that a row is redundant or absent."""
    if column.chosen or layout.exported or column.reason:
        return
    header, texts = column.header, list(dict.fromkeys(str(cell) for row in layout.parts if (cell := row.at(column.at))))
    is_name, is_stated = column.meaning.role != IGNORE, bool(layout.with_role(headers.VOTING, fields.REQUIRED.key))
    is_inert = says(header, hints.IDENTIFIER) and not is_name
    found = None if is_stated or is_inert else next((each for each in texts if IN_TEXT.search(each)), None)
    if found is None and not is_name:
        short = [(each, words(each)) for each in texts if len(each) < 25]
        found = next((each for each, plain in short if _ABSENT.search(plain)), None)
        if not (is_stated or layout.blocks or words(header).startswith("desc")):
            found = found or next((each for each, plain in short if _REDUNDANT.match(plain)), None)
            if says(header, hints.SPARES):
                found = found or next((each for each in texts if words(each) not in (*_NO, "", "none", "n a")), None)
        if says(header, hints.INCLUSION) and len(texts) > 1:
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
    layout.ask(column, text, answers)
