"""The meanings that a column can be given in the preview, and the words for the one that it has."""

from redalloc.problem import fields
from redalloc.tables.cells.sheet import column_letter
from redalloc.tables.meaning import headers
from redalloc.tables.meaning.layout import Column
from redalloc.tables.table import MEANINGS, Choices

UNSETTLED = "Choose…"
_UNITS = {
    fields.FAILURE_PROBABILITY: ("0-1", "%"),
    fields.RELIABILITY: ("0-1", "%"),
    fields.FAILURE_RATE: ("per hour", "per million hours", "FIT", "per year"),
    fields.MTBF: ("hours", "years"),
    fields.MTTR: ("hours", "days"),
    fields.WEIBULL_SCALE: ("hours", "years"),
    fields.TEST_HOURS: ("hours", "years"),
    fields.DUTY_CYCLE: ("0-1", "%"),
}


def _labels(role: str) -> list[str]:
    field = headers.FIELDS[role]
    name = "Failure count" if field is fields.FAILURES else field.label  # "Failures" alone can mean a rate.
    return [f"{name} ({unit})" for unit in _UNITS.get(field, ())] or [name]


# By label, the meaning as `Choices.columns` takes it.
OFFERED = {
    label: meaning
    for role, name in MEANINGS.items()
    for label, meaning in (((each, each) for each in _labels(role)) if role in headers.FIELDS else [(name, role)])
}


def label_of(column: Column) -> str:
    meaning = column.meaning
    if meaning.role in (headers.UNSURE, headers.UNKNOWN):
        return UNSETTLED
    if meaning.role not in headers.FIELDS:
        return MEANINGS.get(meaning.role) or meaning.role.replace("_", " ").capitalize()
    alike = (
        each
        for each in _labels(meaning.role)
        if (known := headers.detail_meaning(each) or headers.meaning_of(each)).role == meaning.role
        and known.scale == meaning.scale
    )
    return next(alike, f"{headers.FIELDS[meaning.role].label} ({meaning.unit})")


def reason_for(column: Column, choices: Choices) -> str:
    """Why a column is left out, if it is."""
    if column.meaning.role != headers.IGNORE:
        return ""
    if column.chosen:
        said = choices.columns.get(column_letter(column.at)) or choices.columns.get(column.header)
        return "Left out, as you chose." if said == headers.IGNORE else "Left out: read that way, it changes nothing."
    if column.reason.startswith("which "):
        return f"Left out as a column {column.reason}."
    return f"Left out, {column.reason}." if column.reason else "Left out: it holds nothing that the system needs."
