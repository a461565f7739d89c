"""Asks what form of failure data a column holds, where its header leaves that open."""

import re

from redalloc.errors import quoted
from redalloc.problem import fields
from redalloc.problem.figures import HOURS_A_YEAR
from redalloc.problem.source import Recipe
from redalloc.tables.cells.numbers import read_cell
from redalloc.tables.meaning import headers, hints
from redalloc.tables.meaning.evidence import are_exponents, sample
from redalloc.tables.meaning.figures import MTBF, MTTR, PROBABILITY, RATE, RELIABILITY, Figures
from redalloc.tables.meaning.headers import (
    FAILURE_ROLES,
    FIELDS,
    IGNORE,
    RESOURCE,
    UNSURE,
    label_of,
)
from redalloc.tables.meaning.hints import says
from redalloc.tables.meaning.layout import Answer, Column, Layout
from redalloc.tables.meaning.restatements import is_count
from redalloc.tables.meaning.units import scale_of
from redalloc.tables.vocabulary import words

_RATES = [f"{RATE} ({unit})" for unit in ("per hour", "FIT", "per million hours", "per year")]
_LIVES, _REPAIRS = [f"{MTBF} (h)", f"{MTBF} (years)"], [f"{MTTR} (h)", f"{MTTR} (days)"]
_CHANCES = [PROBABILITY, RELIABILITY]
_PERIOD = re.compile(r"(?:(\d+(?:\.\d+)?) ?|/ ?|per )([^\W\d_]+)")
_NEEDS_HOURS = "counts failures, so it needs the hours in which they were seen. Head that column Test hours."


def ask_about_pairs(layout: Layout) -> bool:
    """Two columns that may be one datum: Weibull's scale and shape, or a number and its power of ten."""
    open_columns = [each for each in layout.with_role(UNSURE) if not each.chosen]
    named = {
        field.key: next((each for each in open_columns if says(each.header, field.key)), None)
        for field in (fields.WEIBULL_SCALE, fields.WEIBULL_SHAPE)
    }
    scale, shape = named.values()
    if scale and shape and not layout.with_role(*FAILURE_ROLES):
        answers = [
            Answer(
                f"Weibull scale ({unit}) and shape",
                Recipe(columns={layout.key(scale): f"weibull_scale ({unit})", layout.key(shape): "weibull_shape"}),
            )
            for unit in ([scale.meaning.unit] if scale.meaning.unit else ["h", "years"])
        ]
        text = f"with {shape.label}, could be the scale and the shape of a Weibull distribution. Say whether it is."
        layout.ask(scale, text, [*answers, layout.leave_out(scale, shape)], layout.header)
        return True
    for column in open_columns:
        number = layout.columns[column.at - 1]
        is_data = number.meaning.role in (UNSURE, RATE, PROBABILITY) and not says(column.header, "inert")
        if column.at and is_data and are_exponents(sample(layout, column)):
            formula = f"{layout.operand(number)}*10^{layout.operand(column)}"
            meanings = [PROBABILITY] if number.meaning.role == PROBABILITY else [_RATES[0], _RATES[-1], PROBABILITY]
            if number.meaning.role == RATE and number.meaning.unit:
                meanings = [f"{RATE} ({number.meaning.unit})"]
            answers = [Answer(f"Yes: {label_of(e)}", Recipe(derive=(f"{label_of(e)}={formula}",))) for e in meanings]
            text = f"could be the power of ten of {number.label}. Say whether it is."
            layout.ask(column, text, [*answers, layout.leave_out(column)], layout.header)
            return True
    return False


def ask_about_field(layout: Layout, figures: Figures, column: Column) -> None:
    role, unit = column.meaning.role, column.meaning.unit
    if column.chosen or column.at in layout.unit_columns:
        return
    if layout.exported and role == fields.DUTY_CYCLE.key and column.header != fields.DUTY_CYCLE.label:
        layout.ask_meaning(column, "could be a duty cycle or a resource. Say which.", [role, RESOURCE])
    elif (
        layout.exported
        and not layout.table_format
        and role in headers.LATER_ROLES - headers.SAFETY_ROLES - {*headers.COSTS}
    ):
        layout.ask_meaning(column, f"could be {FIELDS[role].label.lower()} or a resource. Say which.", [role, RESOURCE])
    elif column.meaning.scale is None:
        usual = {RATE: _rates(column), MTBF: _LIVES[:1], MTTR: _REPAIRS}.get(role, [role])
        text = f"the unit {quoted(unit)} is not known. Give a known one only if it means the same, or else convert it."
        layout.ask_meaning(column, text, [*usual, IGNORE], _over_a_period(layout, figures, column))
    elif len(column.header) == 1 and role == RELIABILITY and max(figures.values(column), default=1) < 0.5:
        layout.ask_meaning(
            column, "is low for a reliability, and its header is only a letter. Say what it is.", [role, IGNORE]
        )
    elif FIELDS[role].unit == fields.PER_HOUR:
        cells = [read_cell(cell) for cell in sample(layout, column)]
        top = max((float(each.point or each.comma or 0) for each, own in cells if not (own or each.percent)), default=0)
        units = [each.replace(RATE, role) for each in (*_RATES[1:], _RATES[0])]
        if cells and is_count(figures, column):
            layout.ask_meaning(column, _NEEDS_HOURS, [IGNORE])
        elif not unit and top >= 0.01 and (role != RATE or top * (figures.mission_time() or 100) >= 1):
            layout.ask_meaning(column, f"gives no unit, and {top:g} failures an hour is unlikely. Give one.", units)
        elif unit == "per year" and "afr" in hints.phrase(column.header).split() and top > 0.2:
            layout.ask_meaning(column, "could be a fraction or per cent. Say which.", [f"{RATE} (%/year)", _RATES[-1]])


def _rates(column: Column) -> list[str]:
    """Only the unit that the header names, if it names one."""
    named = re.search(r"\b(fit|fpmh)s?\b", f"{hints.phrase(column.header)} {words(column.meaning.unit)}")
    return [_RATES[1 if named[1] == "fit" else 2]] if named else _RATES


def failure_meanings(column: Column, values: list[float]) -> list[str]:
    header, unit = " ".join(column.meaning[1:3]), column.meaning.unit
    if says(header, "repair") and says(header, "rate"):
        return [f"{headers.REPAIR_RATE} (per {each})" for each in ("hour", "day", "year")]
    if unit and len(column.meaning.name) == 1 and scale_of(fields.MTTR, unit):  # Such as "r (h)".
        return [f"{MTTR} ({unit})", f"{MTBF} ({unit})"]
    for kind, role, usual in (
        ("repair", MTTR, _REPAIRS),
        ("life", MTBF, _LIVES),
        ("rate", RATE, _rates(column)),
    ):
        if says(header, kind):
            return [f"{role} ({unit})"] if unit and scale_of(FIELDS[role], unit) else usual
    top = max(values, default=0)
    if re.search(r"/|\bper (h|y|a|mil|1)", column.header.casefold()):
        return _RATES
    if says(column.meaning.name, "probability") and top <= 100:
        text = hints.phrase(header)
        if re.search(r"\b(fail|unrel|unavail|pfd|for$)", text):
            return [PROBABILITY]
        return [RELIABILITY] if re.search(r"\b(reliab|avail|uptime|sla)", text) else _CHANCES
    if top > 1:
        return [*_LIVES, *_RATES[1:3]]
    return _RATES if says(header, "time") or top < 1e-3 else _CHANCES


def ask_for_failure_data(layout: Layout, figures: Figures, unsure: list[Column]) -> None:
    """One question, about the column that is most likely to hold it."""

    def likelihood(column: Column) -> tuple[bool, bool]:
        is_hinted = says(column.header, "rate", "life", "probability")
        return is_hinted or "fail" in words(column.header), max(figures.values(column), default=2) <= 1

    likely = [each for each in unsure if likelihood(each)[0] or not says(each.header, "inert", "identifier")]
    likely = [each for each in likely if not says(each.header, "target")] or likely
    if not likely or layout.questions:
        return
    column = max(likely, key=likelihood)
    values = figures.values(column)
    if counts_failures(column) and all(each.is_integer() for each in values):
        layout.ask_meaning(column, _NEEDS_HOURS, [IGNORE])
    elif (meanings := failure_meanings(column, values)) == _CHANCES and not _over_a_period(layout, figures, column):
        layout.ask_meaning(column, "could be failure probability or reliability. Say which.", meanings)
    else:
        text = "no column is headed Failure probability, Reliability, Failure rate or MTBF. Say what this one holds."
        layout.ask_meaning(column, text, [*meanings, IGNORE], _over_a_period(layout, figures, column))


def _over_a_period(layout: Layout, figures: Figures, column: Column) -> list[Answer]:
    """A chance for a stated time, such as "Reliability at 5 years", gives a rate, which holds for any mission."""
    header, values = column.header, figures.values(column._replace(meaning=headers.Meaning(UNSURE)))
    periods = (
        (found[0], float(found[1] or 1) * (scale_of(fields.MTBF, found[2]) or 0)) for found in _PERIOD.finditer(header)
    )
    period, hours = next((each for each in periods if each[1]), ("a year", HOURS_A_YEAR * says(header, "yearly")))
    if not (hours and says(header, "probability") and values and max(values) <= 100) or says(header, "availability"):
        return []
    chance = layout.operand(column) + "/100" * (
        max(values) > 1 or ("%" in header and "%" not in str(sample(layout, column)[0]))
    )
    formulas = {"Failure probability": f"1-{chance}", "Reliability": chance}
    labels = sorted(formulas, reverse=bool(re.search(r"\b(reliab|surviv|r\b)", words(header))))
    period = period.lstrip("/ ").removeprefix("per ")
    return [
        Answer(f"{each} over {period}", Recipe(derive=(f"Failure rate (per hour)=-ln({formulas[each]})/{hours:.15g}",)))
        for each in labels
    ]


def counts_failures(column: Column) -> bool:
    text = hints.phrase(column.header)
    return bool(re.search(r"\bfailures$|\bfailure count$|\bfailures observed$", text)) and "between" not in text
