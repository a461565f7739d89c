"""The columns of the system table: what each shows, and what typing into it does."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any

from redalloc import Block, Component, Problem, ProblemError
from redalloc.errors import quoted
from redalloc.models import failure_data
from redalloc.models.failure_data import Form
from redalloc.problem import fields
from redalloc.problem.fields import Field
from redalloc.problem.numbers import EXACT, Draft, number_text
from redalloc.text.grids import resource_label
from redalloc_gui.editing.units import other_unit, without_unit
from redalloc_gui.widgets.labels import decimal_mark

_SECOND_WORDS = {fields.MTTR: "MTTR", fields.WEIBULL_SHAPE: "shape", fields.TEST_HOURS: "hours"}


@dataclass(frozen=True, eq=False)
class Column:
    """`read` and `write` take a subsystem if the column is `of_subsystem`, and else a component.

    They take a block too if it is `of_block`.
    """

    key: str
    title: str
    help: str
    read: Callable[[Any], str]
    write: Callable[[Any, str], Any] | None = None
    of_subsystem: bool = False
    numeric: bool = True
    choices: tuple[str, ...] = ()
    resource: int | None = None
    of_block: bool = False
    unit: str = ""

    @property
    def identity(self) -> tuple[str, int | None]:
        return self.key, self.resource

    def unit_for(self, form: Form) -> str:
        """The unit of failure data depends on the row's form."""
        held = form.fields[FAILURE_KEYS.index(self.key) :] if self.key in FAILURE_KEYS else ()
        return _unit_of(held[0], form) if held else self.unit


def _unit_of(field: Field, form: Form) -> str:
    if field is fields.FAILURE_RATE:
        return "FIT" if form.rate_unit == "FIT" else ""
    return "h" if field in (fields.MTBF, fields.MTTR, fields.WEIBULL_SCALE, fields.TEST_HOURS) else ""


def _text(value: Any) -> str:
    return value if isinstance(value, str) else number_text(value, decimal_mark())


def _number(field: Field, of_subsystem: bool = True, title: str = "") -> Column:
    def write(record: Any, text: str) -> Any:
        unbounded = field is fields.MAX and isinstance(record, Block) and text.casefold() == fields.ANY
        return replace(record, **{field.key: fields.ANY if unbounded else field.read(text, decimal_mark())})

    return Column(
        field.key,
        title or field.label,
        field.help,
        lambda record: _text(getattr(record, field.key)),
        write,
        of_subsystem,
        of_block=of_subsystem or field is fields.OWN_COUNT,
    )


def _pick(options: dict[str, Any], text: str, title: str) -> Any:
    """Empty text picks the first."""
    for label, value in options.items():
        if not text or label.casefold() == text.casefold():
            return value
    raise ProblemError(f"{title} must be one of {', '.join(options)}, not {quoted(text)}.")


def _choice(key: str, title: str, help: str, options: dict[str, Any]) -> Column:
    return Column(
        key,
        title,
        help,
        lambda subsystem: next((label for label, value in options.items() if value == getattr(subsystem, key)), ""),
        lambda subsystem, text: replace(subsystem, **{key: _pick(options, text, title)}),
        of_subsystem=True,
        numeric=False,
        choices=tuple(options),
        of_block=hasattr(Block, key),
    )


def _words(key: str, title: str, help: str, attribute: str, of_subsystem: bool = False) -> Column:
    """A cell holds one line. Line ends are kept unless it is changed."""
    return Column(
        key,
        title,
        help,
        lambda record: " ".join(getattr(record, attribute).split()),
        lambda record, text: replace(record, **{attribute: text}),
        of_subsystem,
        numeric=False,
        of_block=of_subsystem,
    )


def _failure_values(part: Component) -> list[Any]:
    return [failure_data.as_typed(part, field) for field in failure_data.form_of(part).fields]


def _with_failure(part: Component, form: Form, values: list[Any]) -> Component:
    """An empty cell is kept as an empty draft, so that the component remembers its form."""
    data: dict[str, Any] = {field.key: None for field in fields.FAILURE_FIELDS}
    for field, value in zip(form.fields, [*values, None], strict=False):
        if field is fields.FAILURE_RATE and isinstance(value, Decimal):
            value = value.scaleb(-fields.RATE_UNITS[form.rate_unit], EXACT)
        data[field.key] = Draft() if value is None and form is not failure_data.PROBABILITY else value
    return replace(part, rate_unit=form.rate_unit, **data)


def with_form(part: Component, form: Form) -> Component:
    """Keeps what was typed, and reads it anew: the usual reason to change the form is that it was the wrong one."""
    if failure_data.form_of(part) is form:
        return part
    mark = decimal_mark()
    pairs = zip(form.fields, _failure_values(part), strict=False)
    return _with_failure(part, form, [field.read(_text(value), mark) for field, value in pairs])


def _failure_column(at: int, forms: Collection[Form]) -> Column:
    def write(part: Component, text: str) -> Component:
        form, values = failure_data.form_of(part), _failure_values(part)
        if at < len(values):
            field, unit = form.fields[at], _unit_of(form.fields[at], form)
            values[at] = Draft(text) if other_unit(text, unit) else field.read(without_unit(text, unit), decimal_mark())
        elif text:
            raise ProblemError(f"Failure data given as {form.label} takes only one number.")
        return _with_failure(part, form, values)

    held = {form.fields[at] for form in forms if len(form.fields) > at}
    if at == 0 and len(forms) > 1:
        title, help = "Value", "The failure data of one unit, in the form to its left."
    elif len(held) > 1:
        present = [(field, word) for field, word in _SECOND_WORDS.items() if field in held]
        title = " or ".join(word for _, word in present)
        title, help = title[0].upper() + title[1:], "\n".join(f"{field.label}: {field.help}" for field, _ in present)
    else:
        (field,), form = held, next(iter(forms))
        in_hours = field in (fields.MTBF, fields.MTTR, fields.WEIBULL_SCALE)
        title = form.label if field is fields.FAILURE_RATE else field.label + " (h)" * in_hours
        help = field.help
    units = {_unit_of(form.fields[at], form) for form in forms if len(form.fields) > at}
    unit = units.pop() if len(units) == 1 else ""
    return Column(
        FAILURE_KEYS[at], title, help, lambda part: _text([*_failure_values(part), None][at]), write, unit=unit
    )


def _use(problem: Problem, row: int) -> Column:
    resource = problem.resources[row]

    def write(part: Component, text: str) -> Component:
        amount = fields.USE.read_use(without_unit(text, resource.unit), decimal_mark())
        return replace(
            part, use={**part.use, resource.name: Draft(text) if other_unit(text, resource.unit) else amount}
        )

    return Column(
        "use",
        resource_label(resource),
        f"How much {resource.name} one unit takes. Empty means none. For a voter or a price break, right-click, "
        "or type the totals for 1, 2, 3… units: 1200; 2800; 4000.",
        lambda part: _text(part.use.get(resource.name)),
        write,
        unit=resource.unit,
        resource=row,
    )


def _rename(record: Any, text: str) -> Any:
    return replace(record, name=text)


FAILURE_KEYS = ("first_value", "second_value")
FORMS = {form.label: form for form in failure_data.FORMS}
NAME = Column(
    "name",
    "Name",
    "A subsystem is a place for redundant units, and a block groups several. Rows in no block are in series.",
    lambda each: each.name,
    _rename,
    True,
    False,
    of_block=True,
)
COMPONENT = Column("component", "Component", "The type of part.", lambda each: each.name, _rename, numeric=False)
RULE = Column("rule", "Rule", "How many units or copies, and how they back each other up.", lambda _: "", numeric=False)
FORM = Column(
    "form",
    "Given as",
    "The form of this row's failure data.",
    lambda part: failure_data.form_of(part).label,
    lambda part, text: with_form(part, _pick(FORMS, text, "The form")) if text else part,
    numeric=False,
    choices=tuple(FORMS),
)
DERIVED = Column(
    "q", "q", "The failure probability of one unit, worked out from what you typed, at the mean rate.", lambda _: ""
)
REQUIRED, SWITCH = _number(fields.REQUIRED), _number(fields.SWITCH_RELIABILITY, title="Switch")
COMMON_CAUSE, OWN = _number(fields.COMMON_CAUSE), _number(fields.OWN_COUNT, of_subsystem=False)
REDUNDANCY = _choice(
    "redundancy",
    "Redundancy",
    "Active: all units run. Cold standby: spares wait switched off, and cannot fail until they are switched in.",
    {label: key for key, label in fields.REDUNDANCY_LABELS.items()},
)
MIXING = _choice(
    "mixing", "Mixing", "No: one type of component is chosen. Yes: any blend of them.", {"No": False, "Yes": True}
)
DUTY, ERROR_FACTOR = (_number(field, of_subsystem=False) for field in (fields.DUTY_CYCLE, fields.ERROR_FACTOR))
PART_NUMBER = _words("part_number", "Part number", "Any text. It is kept, and shown in the report.", "part_number")
NOTES = _words("notes", "Notes", "On this component. The rules panel has room for more.", "notes")
SUBSYSTEM_NOTES = _words("subsystem_notes", "Subsystem notes", "On the subsystem as a whole.", "notes", True)
MIN, MAX = _number(fields.MIN), _number(fields.MAX)
_RULES = (REQUIRED, MIN, MAX, REDUNDANCY, SWITCH, COMMON_CAUSE, MIXING)
RULES = frozenset(_RULES)
_MOST_BESIDE_Q = 6  # Columns, not counting those that were asked for.

# The columns that stay out of the way until they are needed or asked for, with their menu entries.
OPTIONAL = {
    COMPONENT: "Component &name",
    FORM: "&Form of failure data, row by row",
    ERROR_FACTOR: "&Error factor of an uncertain rate",
    DUTY: "&Duty cycle",
    DERIVED: "Failure probability &q, worked out",
    REQUIRED: "Units &required (k-out-of-n)",
    MIN: "M&in",
    MAX: "Ma&x",
    REDUNDANCY: "Active or cold &standby",
    SWITCH: "S&witch reliability",
    COMMON_CAUSE: "&Common cause",
    MIXING: "&Mixing of alternatives",
    OWN: "&Own design",
    PART_NUMBER: "&Part number",
    NOTES: "Component no&tes",
    SUBSYSTEM_NOTES: "Su&bsystem notes",
}


def survey(problem: Problem) -> tuple[set[Form], set[Column]]:
    """The forms of failure data in a problem, and the optional columns that it needs."""
    subsystems = problem.subsystems
    parts = [part for each in subsystems for part in each.components]
    # Hashing a form is slow, and there may be thousands of parts.
    found = {id(form): form for form in map(failure_data.form_of, parts)}
    forms, several = set(found.values()), len(parts) > len(subsystems)
    needed = {
        COMPONENT: several or any(part.name for part in parts),
        FORM: len(forms) > 1,
        OWN: any(part.own_count is not None for part in parts),
    }
    others = 3 + len(problem.resources) + needed[COMPONENT] + needed[FORM] + any(len(form.fields) > 1 for form in forms)
    needed[DERIVED] = others <= _MOST_BESIDE_Q and any(form is not failure_data.PROBABILITY for form in forms)
    return forms, {column for column, is_needed in needed.items() if is_needed}


def columns_for(problem: Problem, forms: Collection[Form], optional: Collection[Column]) -> list[Column]:
    columns = [NAME, COMPONENT, FORM, _failure_column(0, forms)]
    if any(len(form.fields) > 1 for form in forms):
        columns.append(_failure_column(1, forms))
    columns += [ERROR_FACTOR, DUTY, DERIVED]
    columns += [_use(problem, row) for row in range(len(problem.resources))]
    columns += [*_RULES, OWN, RULE, PART_NUMBER, NOTES, SUBSYSTEM_NOTES]
    return [column for column in columns if column not in OPTIONAL or column in optional]
