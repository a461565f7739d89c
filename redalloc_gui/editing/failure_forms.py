"""A component's failure data as it is typed, and a change from one form to another."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from typing import Any

from redalloc import Component
from redalloc.models import failure_data
from redalloc.models.failure_data import Form
from redalloc.problem import fields
from redalloc.problem.fields import Field
from redalloc.problem.numbers import EXACT, Draft, Value, number_text
from redalloc_gui.widgets.labels import decimal_mark

FORMS = {form.label: form for form in failure_data.FORMS}
_RATE_SIGNS = {"per_hour": "per h", "per_million_hours": "per 10⁶ h"}


def unit_of(field: Field, form: Form) -> str:
    """That in which the field is typed, as a column's title gives it."""
    return _RATE_SIGNS.get(form.rate_unit, form.rate_unit) if field.unit == fields.PER_HOUR else field.unit


def typed_values(part: Component) -> dict[Field, Value]:
    """Those of its form's fields that are filled in, with rates in the form's unit."""
    values = ((field, failure_data.as_typed(part, field)) for field in failure_data.form_of(part).fields)
    return {field: value for field, value in values if value not in (None, Draft())}


def read_value(field: Field, form: Form, text: str) -> Value:
    """A rate may be typed in another unit than the form's."""
    typed_in = replace(field, unit=form.rate_unit) if field.unit == fields.PER_HOUR else field
    value = typed_in.read(text, decimal_mark())
    assert not isinstance(value, int)
    return value


def with_values(part: Component, form: Form, values: Mapping[Field, Value]) -> Component:
    """A cell that must be filled is kept as an empty draft, so that the component remembers its form."""
    data: dict[str, Any] = {field.key: None for field in fields.FAILURE_FIELDS}
    for field in form.fields:
        value = values.get(field)
        if field.unit == fields.PER_HOUR and isinstance(value, Decimal):
            value = value.scaleb(-fields.RATE_UNITS[form.rate_unit], EXACT)
        is_needed = field not in form.optional and form is not failure_data.PROBABILITY
        data[field.key] = Draft() if value is None and is_needed else value
    return replace(part, rate_unit=form.rate_unit, **data)


def blank_like(part: Component | None) -> Component:
    """An empty component that takes its failure data in the same form."""
    return with_values(Component(), failure_data.form_of(part or Component()), {})


def with_form(part: Component, form: Form) -> Component:
    """Keeps what was typed, and reads it anew: the usual reason to change the form is that it was the wrong one.

    A field that both forms have keeps its number. The other numbers fill the other fields in order.
    """
    old, values = failure_data.form_of(part), typed_values(part)
    if old is form:
        return part
    sources = [field for field in old.fields if field not in form.fields]
    targets = [field for field in form.fields if field not in old.fields]
    source_of = dict(zip(targets, sources, strict=False))
    texts = {field: number_text(values.get(source_of.get(field, field)), decimal_mark()) for field in form.fields}
    return with_values(part, form, {field: read_value(field, form, text) for field, text in texts.items()})


def rereading_note(before: Sequence[Component], form: Form) -> str:
    """What a change of form has done to these components, if any had data."""
    changed = [part for part in before if failure_data.form_of(part) is not form and typed_values(part)]
    if not changed:
        return ""
    dropped = any(len(typed_values(with_form(part, form))) < len(typed_values(part)) for part in changed)
    rest = " That has no place for some of them, which were dropped." * dropped
    return f"The numbers were kept as typed, and are now read as {form.label}.{rest} Undo if that is not what they are."


def in_form_for(part: Component, forms: Sequence[Form]) -> Component:
    """In the shortest of these forms in which each number keeps its meaning, if there is one. Else as it is."""
    values, old = typed_values(part), failure_data.form_of(part)
    if len(failure_data.forms_of(part)) > 1:
        return part
    fitting = [form for form in forms if values.keys() <= set(form.fields) and form.rate_unit == old.rate_unit]
    form = min(fitting, key=lambda each: len(each.fields), default=old) if values else forms[0]
    return part if form is old else with_values(part, form, values)
