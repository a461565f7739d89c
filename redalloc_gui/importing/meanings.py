"""The meanings that a column can be given in the preview, and the words for the one that it has."""

from redalloc.problem import fields
from redalloc.tables.meaning import headers
from redalloc.tables.meaning.headers import FIELDS, MEANINGS
from redalloc.tables.meaning.layout import FOR_LINE, Column

UNSETTLED = "Choose…"
_RATES, _TIMES = ("per hour", "per million hours", "FIT", "per year"), ("hours", "days", "years")
_FOR_LINE = ", for the whole quantity"


def _labels(role: str) -> list[str]:
    field, name = FIELDS.get(role), MEANINGS[role]
    if role == headers.REPAIR_RATE:
        return [f"{name} (per {each})" for each in ("hour", "day", "year")]
    if field is None:
        return [name]
    if field is fields.FAILURES:
        return ["Failure count"]  # "Failures" alone can mean a rate.
    units = (
        ("0-1", "%") if field.is_probability else {fields.PER_HOUR: _RATES, fields.HOURS: _TIMES}.get(field.unit, ())
    )
    return [f"{name} ({unit})" for unit in units] or [name]


# By label, the meaning as a recipe takes it.
OFFERED = {label: label if role in FIELDS or "(" in label else role for role in MEANINGS for label in _labels(role)}
OFFERED |= {
    label + _FOR_LINE: FOR_LINE + OFFERED[label]
    for role in (headers.RESOURCE, fields.FAILURE_RATE.key, fields.MTBF.key)
    for label in _labels(role)
}


def label_of(column: Column, said: str | None) -> str:
    """`said` is the meaning that the recipe gives it. A column that only feeds a formula still shows that."""
    meaning = column.meaning._replace(role=column.final_role)
    if said and column.reason and (label := next((key for key, each in OFFERED.items() if each == said), None)):
        return label
    if meaning.role in (headers.UNSURE, headers.UNKNOWN):
        return UNSETTLED
    if meaning.role not in FIELDS:
        return MEANINGS.get(meaning.role, meaning.role.replace("_", " ").capitalize()) + _FOR_LINE * meaning.for_line
    known = ((each, headers.detail_meaning(each) or headers.meaning_of(each)) for each in _labels(meaning.role))
    alike = (label for label, each in known if each.role == meaning.role and each.scale == meaning.scale)
    return next(alike, f"{FIELDS[meaning.role].label} ({meaning.unit})") + _FOR_LINE * meaning.for_line


def reason_for(column: Column, said: str | None) -> str:
    """Why a column is left out, if it is."""
    if column.final_role != headers.IGNORE:
        return ""
    if column.reason.startswith("which "):
        return f"Left out as a column {column.reason}."
    if said:
        return "Left out, as you chose." if said == headers.IGNORE else "Left out: read that way, it changes nothing."
    return f"Left out, {column.reason}." if column.reason else "Left out: it holds nothing that the system needs."
