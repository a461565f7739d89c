"""The meanings that a column can be given in the preview, and the words for the one that it has."""

from collections.abc import Sequence

from redalloc.errors import quoted
from redalloc.model import fields
from redalloc.tables.meaning import headers
from redalloc.tables.meaning.layout import Column
from redalloc.tables.table import MEANINGS

UNSETTLED = "Choose…"
_ROLES = {
    headers.REDUNDANCY: "Redundancy",
    headers.MIXING: "Mixing",
    **headers.TEXT_LABELS,
    **{role: role.capitalize() for role in headers.STRUCTURE_ROLES},
    fields.MISSION_TIME.key: fields.MISSION_TIME.label,
}
_ROLES = MEANINGS | {role: label for role, label in _ROLES.items() if role not in MEANINGS}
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
    for role, name in _ROLES.items()
    for label, meaning in (((each, each) for each in _labels(role)) if role in headers.FIELDS else [(name, role)])
}


def label_of(column: Column) -> str:
    meaning = column.meaning
    if meaning.role in (headers.UNSURE, headers.UNKNOWN):
        return UNSETTLED
    if meaning.role not in headers.FIELDS:
        return _ROLES.get(meaning.role) or meaning.role.replace("_", " ").capitalize()
    alike = (
        each
        for each in _labels(meaning.role)
        if (known := headers.detail_meaning(each) or headers.meaning_of(each)).role == meaning.role
        and known.scale == meaning.scale
    )
    return next(alike, f"{headers.FIELDS[meaning.role].label} ({meaning.unit})")


def reason_for(column: Column, notes: Sequence[str]) -> str:
    """Why a column is left out, or what the importer has to say of one that is not."""
    if column.meaning.role != headers.IGNORE:
        return ""
    if column.chosen:
        return "Left out, as you chose."
    name = quoted(column.header) if column.header else column.label
    return next((each for each in notes if name in each), "Left out: it holds nothing that the system needs.")
